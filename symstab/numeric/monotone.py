"""Exact facts about a function of one parameter: its direction, its inverse, and where a condition holds.

sympy proposes each answer, and it is kept only once it has been proved. Each function gives None otherwise.
Call them inside a budgeted job.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.budget import attempt, patience
from ..algebra.decide import implies
from ..model.abstract import AbstractFunction
from ..model.calculus import derivative

Ends = tuple[sp.Expr, sp.Expr]
_SECONDS = 3
_KINKED = (sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign, sp.floor, sp.ceiling, sp.Heaviside, sp.Mod)


def proposed(heuristic: Callable[..., Any], *arguments: Any, seconds: float = _SECONDS) -> Any:
    """What one of sympy's heuristics gives in that time, or None. They fail with errors of every kind."""
    with suppress(Exception):
        return attempt(heuristic, *arguments, seconds=seconds * patience())
    return None


def between(p: sp.Symbol, ends: Ends) -> sp.Basic:
    """The open interval."""
    low, high = ends
    return sp.And(*[sp.Gt(p, low)] * (low != -sp.oo), *[sp.Lt(p, high)] * (high != sp.oo))


def direction(g: sp.Expr, p: sp.Symbol, given: sp.Basic, functions: Sequence[AbstractFunction]) -> int | None:
    """1 or -1 if the derivative of `g` exists and keeps that sign, or vanishes, wherever `given` holds."""
    if layers := _layers(g, p, functions):
        outer, w, function, call = layers
        first, last = direction(call.args[0], p, given, functions), direction(outer, w, given & (w > 0), ())
        return first * function.direction * last if first and last else None
    if any(part.has(p) for part in g.atoms(AppliedUndef, *_KINKED)):
        return None
    slope = derivative(g, p)
    return next((sign for sign in (1, -1) if _proved(given, sp.Ge(sign * slope, 0, evaluate=False))), None)


def inverse(
    g: sp.Expr, p: sp.Symbol, t: sp.Expr, given: sp.Basic, functions: Sequence[AbstractFunction] = ()
) -> sp.Expr | None:
    """The `p` of `given` at which `g` equals `t`."""
    if layers := _layers(g, p, functions):
        outer, w, function, call = layers
        argument = inverse(outer, w, t, given & (w > 0))
        return None if argument is None else inverse(call.args[0], p, function(argument), given, functions)
    value = sp.Dummy()
    for root in _roots(g - value, p):
        back = root.xreplace({value: g})
        if proposed(sp.simplify, back - p, seconds=1) == 0 or _proved(given, sp.Eq(back, p, evaluate=False)):
            return root.xreplace({value: t})
    return None


def interval(condition: sp.Basic, p: sp.Symbol, ends: Ends, given: sp.Basic) -> Ends | None:
    """The part of `ends` on which `condition` holds, up to its end points, if that is one interval.

    It is empty where the lower end is past the upper one. `given` is a condition on the other symbols.
    """
    within = given & between(p, ends)
    if _proved(within, condition):
        return ends
    if _proved(within & condition, sp.false):
        return (sp.S.Zero, sp.S.Zero)
    if any(part.has(p) for part in condition.atoms(AppliedUndef)):
        return None
    relations = sorted((r for r in condition.atoms(sp.Rel) if r.has(p)), key=sp.default_sort_key)
    lows, highs, inner = [ends[0]], [ends[1]], within
    for root in dict.fromkeys(root for r in relations for root in _roots(r.lhs - r.rhs, p)):
        if not _proved(within, sp.Gt(root**2 + 1, 0, evaluate=False)):
            continue
        for side, kind in ((lows, sp.Ge), (highs, sp.Le)):
            bound = kind(p, root, evaluate=False)
            if _proved(within & condition, bound):
                inner &= sp.Ne(p, root, evaluate=False) & bound
                side += [] if _proved(within, bound) else [root]
                break
    return (sp.Max(*lows), sp.Min(*highs)) if _proved(inner, condition) else None


def fails_near(condition: sp.Basic, p: sp.Symbol, end: sp.Expr, given: sp.Basic) -> bool:
    """Whether it is proved that `condition` fails for `p` near `end`, whatever the other symbols are."""
    place = sp.sign(end) * sp.Integer(10) ** 30 if end.is_infinite else end

    def closed(part: sp.Basic) -> sp.Basic:
        if not part.has(p):
            return part
        if isinstance(part, sp.And | sp.Or):
            return part.func(*map(closed, part.args))
        if not isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            return sp.true
        gap = (part.gts - part.lts).xreplace({p: place})
        return sp.true if gap.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I, *_KINKED) else gap >= 0

    return _proved(given & closed(condition), sp.false)


def _layers(g: sp.Expr, p: sp.Symbol, functions: Sequence[AbstractFunction]) -> tuple | None:
    """`g` as an outer function of `w`, if `p` occurs only in one call of an abstract function's inverse."""
    w = sp.Dummy("w")
    for function in functions:
        for call in g.atoms(function.inverse):
            if function.direction and not function.on_reals and not (outer := g.xreplace({call: w})).has(p):
                return outer, w, function, call
    return None


def _proved(given: sp.Basic, claim: sp.Basic) -> bool:
    seconds = _SECONDS * patience()
    return bool(attempt(implies, given, claim, seconds, seconds=1.5 * seconds))


def _roots(expr: sp.Expr, p: sp.Symbol) -> list[sp.Expr]:
    return proposed(_solved, expr, p) or []


def _solved(expr: sp.Expr, p: sp.Symbol) -> list[sp.Expr]:
    numerator = sp.together(expr).as_numer_denom()[0]
    poly = numerator.as_poly(p)
    if poly is not None and (poly.domain.is_ZZ or poly.domain.is_QQ) and poly.degree() > 2:
        return poly.real_roots()
    roots = sp.solve(expr, p, check=False, cubics=False, quartics=False)
    return [root for root in roots if not root.has(sp.I, sp.nan, sp.zoo)]
