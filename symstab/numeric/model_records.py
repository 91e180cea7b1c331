"""A model inside a saved result: its equations in the model syntax, which any release can read."""

from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from ..errors import ModelError
from ..model.model import Model
from ..model.parse import parse


class _Printer(StrPrinter):
    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.Basic) -> str:
        return " and ".join(f"({self._print(part)})" for part in expr.args)

    def _print_Or(self, expr: sp.Basic) -> str:
        return " or ".join(f"({self._print(part)})" for part in expr.args)

    def _print_Not(self, expr: sp.Basic) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_Abs(self, expr: sp.Expr) -> str:
        return f"abs({self._print(expr.args[0])})"


def written(expr: sp.Basic) -> str:
    """An expression or a condition in the model syntax."""
    return _Printer().doprint(expr)


def model_record(model: Model | None) -> dict[str, Any] | None:
    if model is None:
        return None
    plain, n = model.plain, model.index.name
    now = {state: sp.Symbol(f"{state}[{n}]") for state in plain.states}
    steps = zip(plain.states, plain.step, strict=False)
    lines = [f"{state}[{n}+1] = {written(step.xreplace(now))}" for state, step in steps]
    constraints = [*sp.And.make_args(plain.domain), *sp.And.make_args(plain.state_space)]
    lines += sorted(
        f"where {written(c)}"
        for c in constraints
        if c != sp.true and c.free_symbols <= {*now, *plain.parameters}
    )
    return {
        "title": model.title,
        "text": "\n".join(lines),
        "states": [state.name for state in plain.states],
        "parameters": [parameter.name for parameter in plain.parameters],
    }


def recorded_model(record: dict[str, Any] | None) -> Model | None:
    """None if the text does not give the same model back, as when a name in it cannot be typed."""
    if record is None:
        return None
    title = f"title: {' '.join(record['title'].split())}\n" if record["title"] else ""
    try:
        model = parse(title + record["text"])
    except ModelError:
        return None
    names = ([s.name for s in model.states], {p.name for p in model.parameters})
    return model if names == (record["states"], set(record["parameters"])) else None
