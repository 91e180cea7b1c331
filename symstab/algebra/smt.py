"""z3's complete procedure for real arithmetic, for what cells cannot answer."""

import importlib
from typing import Any

import flint

from .clock import Clock, GaveUp
from .formulas import Atom, Count, Every, Formula
from .real_roots import algebraic_number
from .rings import Poly
from .space import NEGATIVE, NONZERO, POSITIVE, ZERO, Point, Space

MOST_CHARACTERS = 400_000
_RELATIONS = {
    NEGATIVE: "<", NEGATIVE | ZERO: "<=", ZERO: "=", NONZERO: "distinct",
    POSITIVE | ZERO: ">=", POSITIVE: ">",
}  # fmt: skip


def _polynomial(poly: Poly) -> str:
    terms = (
        f"(* {c if c > 0 else f'(- {-c})'} 1{''.join(f' x{v}' * int(k) for v, k in enumerate(powers))})"
        for powers, c in poly.terms()
    )
    return f"(+ 0 {' '.join(terms)})"


def _text(formula: Formula) -> str:
    if isinstance(formula, bool):
        return str(formula).lower()
    if isinstance(formula, Count):
        raise GaveUp
    if isinstance(formula, Atom):
        return (
            f"({_RELATIONS[formula.mask]} (* 1 {' '.join(_polynomial(f.poly) for f in formula.factors)}) 0)"
        )
    return f"({'and' if isinstance(formula, Every) else 'or'} {' '.join(map(_text, formula.parts))})"


def _solve(script: str, dimension: int) -> tuple[str, list[Any]]:
    import z3

    context = z3.Context()
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.from_string(script)
    status = str(solver.check())
    values: list[Any] = []
    for v in range(dimension if status == "sat" else 0):
        value = solver.model().eval(z3.Real(f"x{v}", context), model_completion=True)
        if z3.is_algebraic_value(value):
            values.append(([c.numerator_as_long() for c in value.poly()], value.index() - 1))
        else:
            values.append((value.numerator_as_long(), value.denominator_as_long()))
    return status, values


def solve(space: Space, formula: Formula, clock: Clock) -> Point | None:
    """A point of a formula without root counts, or None if there is none."""
    script = (
        "".join(f"(declare-const x{v} Real)" for v in range(space.dimension)) + f"(assert {_text(formula)})"
    )
    if len(script) > MOST_CHARACTERS:
        raise GaveUp
    importlib.import_module("z3")  # Before the fork, so that it is loaded once.
    status, values = clock.run(_solve, script, space.dimension)
    if status == "unsat":
        return None
    if status != "sat":
        raise GaveUp
    return tuple(algebraic_number(a, b) if isinstance(a, list) else flint.fmpq(a, b) for a, b in values)
