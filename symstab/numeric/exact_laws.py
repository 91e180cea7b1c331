"""Closed forms for the law of a function of one random parameter. Call these inside a budgeted job."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.budget import attempt
from ..algebra.shorten import sample_points, tidy_within
from ..algebra.signs import evident_sign
from ..errors import ModelError
from ..model.abstract import AbstractFunction
from . import monotone
from .laws import Law
from .monotone import Ends, proposed
from .quantities import Quantity

Fields = Iterator[tuple[str, Any]]
_NOT_CLOSED = (sp.Integral, sp.meijerg, sp.hyper, sp.exp_polar, sp.I, sp.nan, sp.zoo, sp.AccumBounds)


def exact_fields(quantity: Quantity, t: sp.Symbol, functions: Sequence[AbstractFunction]) -> Fields:
    """The names and values of those fields of a `Distribution` that can be found, the quickest first.

    If symbols are left, the whole law is taken to lie in the domain, and where the equilibrium exists.
    """
    p, law, value = quantity.parameter, quantity.law, quantity.value
    if quantity.exists.equation:
        return
    allowed: Ends | None = law.support
    ends: Ends | None = law.support
    known = law.valid & quantity.present.condition
    if quantity.is_numeric:
        known = sp.true
        allowed = monotone.interval(quantity.domain, p, law.support, known)
        ends = allowed and monotone.interval(quantity.exists.condition, p, allowed, known)
    if allowed is None or ends is None:
        return
    given = known & monotone.between(p, ends)
    sign = monotone.direction(value, p, given, functions)
    limits: Any = (_limit(value, p, ends[0], "+"), _limit(value, p, ends[1], "-"))
    if sign and None not in limits:
        yield "support", tuple(map(_shortest, limits[::sign]))
    if not law.has_formula:
        return
    yield "exists", _shortest((total := _mass(law, ends)) / _mass(law, allowed))
    if sign and (back := monotone.inverse(value, p, t, given, functions)) is not None:
        cdf = _mass(law, (ends[0], back) if sign > 0 else (back, ends[1])) / total
        if cdf.is_rational_function() and None not in limits:
            yield "cdf", proposed(tidy_within, cdf, known & monotone.between(t, limits[::sign])) or cdf
        else:
            yield "cdf", _shortest(cdf)
    if quantity.stable and (part := monotone.interval(quantity.stable.condition, p, ends, known)):
        mass = _shortest(_mass(law, part) / _mass(law, allowed)) if part[0] != part[1] else sp.S.Zero
        yield "stable", mass if part == ends else sp.Piecewise((mass, part[0] < part[1]), (0, True))
    yield from _moments(quantity, law.density(p) / total, ends, given)


def _mass(law: Law, ends: Ends) -> sp.Expr:
    return law.cdf(ends[1]) - law.cdf(ends[0])


def _limit(value: sp.Expr, p: sp.Symbol, end: sp.Expr, side: str) -> sp.Expr | None:
    """The value at an end, or where it has none there and holds no other symbol, its limit."""
    if not end.is_infinite and not (found := value.xreplace({p: end})).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return found
    if value.free_symbols | end.free_symbols == {p}:
        found = proposed(sp.limit, value, p, end, side)
        if found is not None and found.is_extended_real and not found.has(*_NOT_CLOSED):
            return found
    return None


def _moments(quantity: Quantity, density: sp.Expr, ends: Ends, given: sp.Basic) -> Fields:
    """Closed forms that agree with quadrature. Failing that, and if symbols are left, integrals."""
    p, value = quantity.parameter, quantity.value
    first, second = (sp.Integral(sp.factor_terms(value) ** k * density, (p, *ends)) for k in (1, 2))
    if not quantity.is_numeric:
        yield from (("mean", first), ("variance", second - first**2))
    if first.has(AppliedUndef):
        return
    trials = [({}, quantity)] if quantity.is_numeric else attempt(_trials, quantity, ends, given, seconds=5)

    def confirmed(moment: sp.Expr | None, name: str) -> bool:
        pairs = [(point, getattr(trial, name)) for point, trial in trials or ()]
        return bool(pairs) and moment is not None and all(_agree(moment.xreplace(a), b) for a, b in pairs)

    if not confirmed(mean := proposed(_integrated, first, given, seconds=4), "mean"):
        return
    yield "mean", mean
    if mean.is_infinite:
        yield "variance", sp.oo
        return
    if not quantity.is_numeric:
        yield "variance", second - mean**2
    if confirmed(variance := proposed(_integrated, second, given, mean**2, seconds=6), "variance"):
        yield "variance", variance


def _trials(quantity: Quantity, ends: Ends, given: sp.Basic) -> list[tuple[dict, Quantity]]:
    """Numbers for the other symbols at which the assumptions hold, each with the quantity there."""
    p, found = quantity.parameter, []
    at_ends = [quantity.present.condition.xreplace({p: end}) for end in ends if end.free_symbols]
    for point in sample_points(sp.And(given, *at_ends), 8):
        point = dict.fromkeys(quantity.symbols, sp.Rational(3, 7)) | point
        point.pop(p, None)
        with suppress(ModelError):
            if (trial := quantity.given(point)).span.tolist() == [0, 1]:
                found.append((point, trial))
    return found[:3]


def _agree(exact: sp.Expr, approximate: float | None) -> bool:
    if approximate is None or exact.is_infinite:
        return approximate is None and exact in (sp.oo, -sp.oo)
    number = exact.evalf(30)
    return bool(number.is_Number) and math.isclose(number, approximate, rel_tol=1e-7, abs_tol=1e-13)


def _integrated(integral: sp.Integral, given: sp.Basic, less: sp.Expr = sp.S.Zero) -> sp.Expr | None:
    """`integral - less`. sympy does far better if it is told which symbols are positive."""
    symbols = sorted(integral.free_symbols | set(integral.variables), key=str)
    signed = {s: sp.Dummy(s.name, positive=True) for s in symbols if evident_sign(s, given) == 1}
    found = integral.xreplace(signed).doit()
    if found.has(sp.Piecewise, *_NOT_CLOSED):
        return None
    return _shortest(found - less.xreplace(signed)).xreplace({new: old for old, new in signed.items()})


def _shortest(expr: sp.Expr) -> sp.Expr:
    return proposed(_shorter_forms, expr, seconds=2) or expr


def _shorter_forms(expr: sp.Expr) -> Iterator[sp.Expr]:
    for rewritten in (sp.together, _collected, sp.factor, sp.simplify):
        yield (expr := min(expr, rewritten(expr), key=_length))


def _length(expr: sp.Expr) -> float:
    """A fraction inside a fraction counts against a form."""
    return sp.count_ops(expr) + 1.5 * sum(not number.is_Integer for number in expr.atoms(sp.Rational))


def _collected(expr: sp.Expr) -> sp.Expr:
    """With the logarithms split, so that they cancel, and then joined again."""
    terms = sp.Add.make_args(sp.expand(sp.expand_log(expr, factor=True)))
    groups = sp.sift(terms, lambda term: term.has(sp.log), binary=True)
    return sp.Add(*(sp.factor(sp.Add(*group)).replace(_is_log_ratio, sp.logcombine) for group in groups))


def _is_log_ratio(expr: sp.Basic) -> bool:
    return expr.is_Add and all(isinstance(term, sp.log) or isinstance(-term, sp.log) for term in expr.args)
