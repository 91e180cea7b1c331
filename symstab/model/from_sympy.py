"""Equations given as sympy objects to a `Draft`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .abstract import AbstractFunction
from .arithmetic import Arithmetic
from .draft import Draft
from .expressions import read_expression
from .symbols import CallerSymbols, replace_in


def draft_of(
    equations: Any,
    named: Mapping[Any, Any],
    seasons: Mapping[Any, Iterable[Any]],
    functions: Iterable[AbstractFunction],
    symbols: CallerSymbols,
) -> Draft:
    pairs = _pairs(equations)
    signed = {call.name for pair in pairs for call in _calls(pair) if call.is_nonnegative}
    pairs = [(value_of(left, symbols), value_of(right, symbols)) for left, right in pairs]
    named = {name_of(name, symbols): value_of(value, symbols) for name, value in named.items()}
    turns = {
        name_of(name, symbols): tuple(value_of(v, symbols) for v in listed(values))
        for name, values in seasons.items()
    }
    if not all(turns.values()):
        raise ModelError("a periodic coefficient needs at least one value")
    declared = [_adopted(function, symbols) for function in listed(functions)]
    index = _index(pairs, named, declared)
    pairs = [(sp.Function(left.name)(index + 1) if left.is_Symbol else left, right) for left, right in pairs]
    draft = Draft(tuple(pairs), index, named=named, seasons=turns, functions=tuple(declared))
    states = {call.name for left, _ in pairs for call in draft.timed(left)}
    undeclared = {
        call.name.rstrip("'"): None
        for call in draft.timed(*chain(*pairs), *named.values())
        if call.name not in states and not _is_time(call, index)
    }
    return replace(
        draft,
        functions=(*declared, *map(AbstractFunction, undeclared)),
        constraints=tuple(sp.Symbol(name) >= 0 for name in sorted(signed & states)),
    )


def listed(items: Any) -> list[Any]:
    """One item or several, as a list."""
    if items is None:
        return []
    single = isinstance(items, str | Boolean | sp.Expr) and not isinstance(items, sp.MatrixBase)
    return [items] if single or not isinstance(items, Iterable | sp.MatrixBase) else list(items)


def value_of(value: Any, symbols: CallerSymbols) -> sp.Expr:
    """A number, a text or a sympy expression, as a checked expression in plain Symbols."""
    try:
        expr = read_expression(value) if isinstance(value, str) else symbols.adopt(value)
        if (
            not isinstance(expr, sp.Expr)
            or expr.is_Matrix
            or expr.has(sp.Derivative, sp.Integral, sp.Sum, sp.Lambda)
        ):
            raise ModelError(f"expected a number or an expression in closed form, not {value!r:.80}")
        Arithmetic().check(expr)
    except RecursionError:
        raise ModelError("this expression is nested too deeply") from None
    return expr


def name_of(name: Any, symbols: CallerSymbols) -> sp.Symbol:
    symbol = value_of(name, symbols)
    if not symbol.is_Symbol:
        raise ModelError(f"expected a name or a Symbol, not {name!r:.80}")
    return symbol


def _calls(pair: tuple[Any, Any]) -> set[sp.Expr]:
    return {call for side in pair if isinstance(side, sp.Basic) for call in side.atoms(AppliedUndef)}


def _pairs(equations: Any) -> list[tuple[Any, Any]]:
    if isinstance(equations, str):
        raise ModelError("Model takes sympy expressions; symstab.parse reads the model text")
    pairs = []
    for equation in equations.items() if isinstance(equations, Mapping | sp.Dict) else listed(equations):
        pair = equation.args if isinstance(equation, sp.Eq) else equation
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ModelError(
                f"expected a dict such as {{x: r*x}} or a list of Eq, but found {equation!r:.80}"
            )
        pairs.append((pair[0], pair[1]))
    if not pairs:
        raise ModelError("there is no difference equation")
    return pairs


def _adopted(function: AbstractFunction, symbols: CallerSymbols) -> AbstractFunction:
    if not isinstance(function, AbstractFunction):
        raise ModelError(f"expected an AbstractFunction, not {function!r:.80}")
    plain = replace_in(function, {function.argument: sp.Symbol(function.argument.name)})
    stated = [*plain.conditions, *chain(*plain.values), plain.limit, plain.bound]
    others = {s for expr in stated if expr is not None for s in expr.free_symbols} - {plain.argument}
    return replace_in(plain, {symbol: symbols.adopt(symbol) for symbol in others})


def _index(
    pairs: list[tuple[sp.Expr, sp.Expr]], named: Mapping[Any, Any], declared: list[AbstractFunction]
) -> sp.Symbol:
    """The symbol in x(n + 1); or, where states are plain Symbols, a letter that is free."""
    abstract = {function.name for function in declared}
    calls = [call for left, _ in pairs for call in left.atoms(AppliedUndef) if call.name not in abstract]
    if not calls and all(left.is_Symbol for left, _ in pairs):
        taken = sp.Tuple(*chain(*pairs, *named.items())).free_symbols
        letters = map(sp.Symbol, chain("ntk", (f"n{i}" for i in count())))
        return next(letter for letter in letters if letter not in taken)
    common = set.intersection(*(call.free_symbols for call in calls)) if calls else set()
    if len(common) != 1:
        raise ModelError(
            "each left side must be a Symbol, or a next value such as x(n + 1), all with one index"
        )
    return common.pop()


def _is_time(call: AppliedUndef, index: sp.Symbol) -> bool:
    if len(call.args) != 1:
        raise ModelError(f"{call.name} must have one argument: a time, or that of an abstract function")
    return bool(call.args[0].has(index) and not call.args[0].has(AppliedUndef))
