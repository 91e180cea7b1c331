"""Coefficients that repeat in time. Composing the maps of one cycle gives an autonomous map."""

import math
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from .. import limits
from ..errors import ModelError
from .arithmetic import Arithmetic
from .draft import Draft


def period_of(exprs: Sequence[sp.Expr], draft: Draft) -> int:
    """A common period of the coefficients; an error if time enters in any other way."""
    period = math.lcm(*(period for expr in exprs for period in _periods(expr, draft)))
    if period > limits.PERIOD:
        raise ModelError(f"the coefficients have period {period}, which is past the limit of {limits.PERIOD}")
    return period


def period_map(
    step: dict[sp.Symbol, sp.Expr], period: int, draft: Draft, arithmetic: Arithmetic
) -> dict[sp.Symbol, sp.Expr]:
    """The values `period` steps after time 0."""
    current = {variable: variable for variable in step}
    for time in range(period):
        values = {draft.index: sp.Integer(time)}
        for call in draft.timed(*step.values()):
            turns = draft.seasons[sp.Symbol(call.name)]
            values[call] = turns[call.args[0].subs(draft.index, time) % len(turns)]
        current = {variable: arithmetic.substitute(expr, values | current) for variable, expr in step.items()}
    return current


def _periods(expr: sp.Basic, draft: Draft) -> Iterator[int]:
    index = draft.index
    if not expr.has(index):
        return
    if isinstance(expr, AppliedUndef) and sp.Symbol(expr.name) in draft.seasons:
        yield len(draft.seasons[sp.Symbol(expr.name)])
    elif expr.is_Pow and expr.base == -1 and _rate(expr.exp, index).is_Integer:
        yield 2
    elif isinstance(expr, sp.sin | sp.cos) and (turn := _rate(expr.args[0], index) / (2 * sp.pi)).is_Rational:
        yield turn.q
    elif isinstance(expr, sp.Mod) and _rate(expr.args[0], index).is_Integer and expr.args[1].is_Integer:
        yield abs(int(expr.args[1]))
    elif expr == index:
        raise draft.error(
            f"the map depends on the time {index}, and only periodic dependence is supported: seasons, "
            f"(-1)^{index}, cos(2*pi*{index}/4). A linear equation can still be solved in closed form "
            f"(symstab solve). If {index} is meant as a parameter, use another letter for time",
            index,
        )
    else:
        for part in expr.args:
            yield from _periods(part, draft)


def _rate(expr: sp.Expr, index: sp.Symbol) -> sp.Expr:
    """The slope, which is free of the index if `expr` is linear in it."""
    return expr.diff(index) if expr.is_polynomial(index) else index
