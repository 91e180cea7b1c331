"""Values for a model's parameters, and formulas for its abstract functions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction

from .. import limits
from ..errors import ModelError
from .abstract import AbstractFunction
from .arithmetic import Arithmetic, substitute
from .draft import Draft
from .from_sympy import value_of
from .specialise import specialised
from .symbols import CallerSymbols
from .tokens import spelled
from .vocabulary import loose, suggestion


def parameter_values(model: Any, mapping: Mapping[Any, Any], partial: bool) -> dict[sp.Symbol, sp.Expr]:
    """`Model.values`, for a plain model."""
    values = _read(model, mapping, list(model.parameters), CallerSymbols())
    if not partial:
        if missing := [parameter.name for parameter in model.parameters if parameter not in values]:
            raise ModelError(f"no value is given for {', '.join(missing)}")
        for parameter, value in values.items():
            if value.free_symbols:
                raise ModelError(f"the value of {parameter} must be a number, not {value}")
    _check_domain(model, values)
    return {parameter: values[parameter] for parameter in model.parameters if parameter in values}


def with_values(model: Any, mapping: Mapping[Any, Any], symbols: CallerSymbols) -> Draft:
    """The draft of `Model.subs`, for a plain model."""
    draft: Draft = model.draft
    abstract = {function.name: function for function in draft.functions}
    formulas = {name: value for key, value in items_of(mapping) if (name := _name(key)) in abstract}
    rest = {key: value for key, value in items_of(mapping) if _name(key) not in abstract}
    for name, formula in formulas.items():
        draft = specialised(draft, abstract[name], _formula(model, abstract[name], formula, symbols))
    if formulas:
        model = model.from_draft(draft)
        return with_values(model, rest, symbols) if rest else draft
    constants = [name for name, value in draft.named.items() if value.is_number]
    values = _read(model, rest, [*model.parameters, *constants, *filter(None, [model.delay])], symbols)
    if (delay := values.get(model.delay)) is not None and not (
        delay.is_Integer and 0 <= delay <= limits.DELAY
    ):
        raise ModelError(
            f"the delay {model.delay} must be a whole number from 0 to {limits.DELAY}, not {delay}"
        )
    _check_domain(model, values)
    try:
        return _substituted(draft, values)
    except ModelError as error:
        raise ModelError(f"with {_listing(values)}: {error.cause}") from None


def items_of(mapping: Any) -> list[tuple[Any, Any]]:
    if not isinstance(mapping, Mapping | sp.Dict):
        raise ModelError(f"expected a dict of values, such as {{'r': 2}}, not {mapping!r:.80}")
    return list(mapping.items())


def _name(key: Any) -> str:
    if isinstance(key, sp.Symbol | AbstractFunction | UndefinedFunction):
        return str(key.name)
    if not isinstance(key, str):
        raise ModelError(f"expected a name or a Symbol, not {key!r:.80}")
    return key


def _read(
    model: Any, mapping: Mapping[Any, Any], targets: list[sp.Symbol], symbols: CallerSymbols
) -> dict[sp.Symbol, sp.Expr]:
    known = {loose(spelled(t.name)): t for t in targets} | {target.name: target for target in targets}
    values = {}
    for key, value in items_of(mapping):
        name = _name(key)
        target = known.get(name, known.get(loose(spelled(name))))
        if target is None:
            raise ModelError(_not_a_parameter(model, name))
        if target in values:
            raise ModelError(f"{target} is given two values")
        try:
            values[target] = substitute(_value(model, value, symbols), model.resolve())
        except ModelError as error:
            raise ModelError(f"in the value of {target}: {error.cause}") from None
        if values[target].has(*model.variables, model.index):
            raise ModelError(f"the value of {target} cannot depend on a state or on time")
    numbers = {target: value for target, value in values.items() if not value.free_symbols}
    return {target: substitute(value, numbers) for target, value in values.items()}


def _value(model: Any, value: Any, symbols: CallerSymbols) -> sp.Expr:
    if not isinstance(value, str):
        return value_of(value, symbols)
    reader, tokens = model.reader(value)
    return reader.expression(reader.tree(tokens))


def _formula(model: Any, function: AbstractFunction, formula: Any, symbols: CallerSymbols) -> sp.Expr:
    """The formula, in the function's own argument."""
    if isinstance(formula, sp.Lambda):
        if len(formula.variables) != 1:
            raise ModelError(f"{function.name} has one argument")
        formula = formula(function.argument)
    elif isinstance(formula, sp.Basic):
        formula = formula.xreplace(
            {s: function.argument for s in formula.free_symbols if s.name == function.argument.name}
        )
    expr = _value(model, formula, symbols)
    if not expr.has(function.argument) and expr.free_symbols:
        raise ModelError(f"write {function.name} in terms of its argument {function.argument}")
    if (expr.free_symbols - {function.argument}) & set(model.variables):
        raise ModelError(
            f"{function.name} can depend on its argument {function.argument} and on parameters only"
        )
    return substitute(
        expr, {name: value for name, value in model.draft.fixed.items() if name != function.argument}
    )


def _not_a_parameter(model: Any, name: str) -> str:
    symbol = sp.Symbol(name)
    if symbol in model.states:
        return f"{name} is a state, not a parameter"
    if symbol == model.delay:
        return f"{name} is the delay; fix it first, with subs or --set"
    if symbol in model.named or symbol in model.draft.fixed:
        return f"{name} is not a parameter: it stands for {model.resolve()[symbol]}"
    names = [parameter.name for parameter in model.parameters]
    return f"{name} is not a parameter" + (
        suggestion(name, names) or f"; the model has {', '.join(names) or 'none'}"
    )


def _listing(values: Mapping[sp.Symbol, sp.Expr]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _check_domain(model: Any, values: Mapping[sp.Symbol, sp.Expr]) -> None:
    from ..algebra.truth import holds

    numbers = {name: value for name, value in values.items() if not value.free_symbols}
    for constraint in sp.And.make_args(model.domain):
        if constraint.free_symbols <= set(numbers) and holds(constraint, numbers) is False:
            involved = {name: value for name, value in numbers.items() if constraint.has(name)}
            shown = (
                f"{constraint.lhs} {constraint.rel_op} {constraint.rhs}"
                if constraint.is_Relational
                else constraint
            )
            raise ModelError(f"{_listing(involved)} is outside the domain, which needs {shown}")


def _substituted(draft: Draft, values: dict[sp.Symbol, sp.Expr]) -> Draft:
    arithmetic = Arithmetic()

    def put(expr: Any) -> Any:
        return arithmetic.substitute(expr, values)

    equations = tuple((put(left), put(right)) for left, right in draft.equations)
    named = {name: put(value) for name, value in draft.named.items() if name not in values}
    lost = arithmetic.forgotten(*(side for equation in equations for side in equation), *named.values())
    fixed = {name: value for name, value in values.items() if not any(v.has(name) for v in values.values())}
    return replace(
        draft,
        equations=equations,
        named=named,
        provisos=(*(substitute(proviso, values) for proviso in draft.provisos), *lost),
        constraints=tuple(substitute(constraint, values) for constraint in draft.constraints),
        seasons={name: tuple(map(put, turns)) for name, turns in draft.seasons.items()},
        functions=tuple(_function_with(function, values) for function in draft.functions),
        definitions={name: f.subs(values, simultaneous=True) for name, f in draft.definitions.items()},
        claims=tuple(claim.substituted(values) for claim in draft.claims),
        initial={at: put(value) for at, value in draft.initial.items()},
        eliminated={state: put(value) for state, value in draft.eliminated.items()},
        fixed={name: put(value) for name, value in draft.fixed.items()} | fixed,
        notes=draft.notes if fixed == values else (*draft.notes, f"With {_listing(values)}."),
    )


def _function_with(function: AbstractFunction, values: dict[sp.Symbol, sp.Expr]) -> AbstractFunction:
    outer = {name: value for name, value in values.items() if name != function.argument}
    return replace(
        function,
        values=[(substitute(w, outer), substitute(value, outer)) for w, value in function.values],
        conditions=tuple(substitute(condition, outer) for condition in function.conditions),
        **{
            name: substitute(v, outer)
            for name in ("limit", "bound")
            if (v := getattr(function, name)) is not None
        },
    )
