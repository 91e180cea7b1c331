"""Forcing as a sum of polynomials times exponentials times cosines."""

from functools import reduce
from typing import NamedTuple

import sympy as sp

from ... import limits
from ...errors import ModelError

Waves = dict[tuple[sp.Expr, sp.Expr, sp.Expr], sp.Expr]
"""The amplitude for each rate, angle and phase, in `amplitude * rate**n * cos(angle*n + phase)`."""
ONE, ZERO = sp.S.One, sp.S.Zero


class Wave(NamedTuple):
    """`rate**n * (even*cos(angle*n) + odd*sin(angle*n))`, where `even` and `odd` are polynomials in n."""

    rate: sp.Expr
    angle: sp.Expr
    even: sp.Expr
    odd: sp.Expr


class _OtherKind(Exception):
    pass


def waves(forcing: sp.Expr, n: sp.Symbol) -> list[Wave] | None:
    """The forcing at whole numbers n, as a sum of waves; None if it is not one.

    >>> n = sp.Symbol("n")
    >>> waves(n * 2 ** (n + 1) * sp.cos(sp.pi * n), n)
    [Wave(rate=-2, angle=0, even=2*n, odd=0)]
    """
    try:
        parts = _parts(forcing, n)
    except _OtherKind:
        return None
    found: dict[tuple[sp.Expr, sp.Expr], sp.Matrix] = {}
    for (rate, angle, phase), amplitude in parts.items():
        if (angle / sp.pi).is_Rational:
            angle = ((angle / sp.pi + 1) % 2 - 1) * sp.pi
        if angle.could_extract_minus_sign():
            angle, phase = -angle, -phase
        key = (rate * sp.cos(angle), ZERO) if sp.sin(angle) == 0 else (rate, angle)
        pair = sp.Matrix([sp.cos(phase), -sp.sin(phase) if key[1] else 0]) * amplitude
        found[key] = found.get(key, sp.zeros(2, 1)) + pair
    return [Wave(*key, *pair) for key, pair in found.items() if any(part != 0 for part in pair)]


def _parts(expr: sp.Expr, n: sp.Symbol) -> Waves:
    if expr.is_polynomial(n) or not expr.has(n):
        return {(ONE, ZERO, ZERO): expr}
    if expr.is_Add:
        return _collected([item for term in expr.args for item in _parts(term, n).items()])
    if expr.is_Mul:
        return reduce(_product, (_parts(factor, n) for factor in expr.args))
    if isinstance(expr, sp.sin | sp.cos):
        angle, phase = _slope_and_intercept(expr.args[0], n)
        return {(ONE, angle, phase - sp.pi / 2 * int(isinstance(expr, sp.sin))): ONE}
    if isinstance(expr, sp.sinh | sp.cosh):
        return _parts(expr.rewrite(sp.exp), n)
    if isinstance(expr, sp.binomial) and expr.args[1].is_Integer:
        return _parts(sp.expand_func(expr), n)
    base, exponent = expr.as_base_exp()
    if exponent.is_Integer and exponent > 1:
        return reduce(_product, [_parts(base, n)] * int(exponent))
    slope, intercept = _slope_and_intercept(exponent, n)
    if base.has(n) or False in ((base**slope).is_real, (base**intercept).is_real):
        raise _OtherKind
    return {(base**slope, ZERO, ZERO): base**intercept}


def _slope_and_intercept(expr: sp.Expr, n: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    if not expr.is_polynomial(n) or (slope := sp.expand_mul(expr.diff(n))).has(n):
        raise _OtherKind
    return slope, expr.subs(n, 0)


def _product(first: Waves, second: Waves) -> Waves:
    """By `2*cos(a)*cos(b) = cos(a + b) + cos(a - b)`."""
    items = []
    for (r, w, p), a in first.items():
        for (s, v, q), b in second.items():
            signs = (1, -1) if w and v else (1,)
            items += [((r * s, w + sign * v, p + sign * q), a * b / len(signs)) for sign in signs]
    return _collected(items)


def _collected(items: list[tuple[tuple[sp.Expr, sp.Expr, sp.Expr], sp.Expr]]) -> Waves:
    found: Waves = {}
    for key, amplitude in items:
        found[key] = found.get(key, ZERO) + amplitude
    if len(found) > 4 * limits.RECURRENCE_ORDER:
        raise ModelError(f"the forcing has more than the limit of {limits.RECURRENCE_ORDER} roots")
    return found
