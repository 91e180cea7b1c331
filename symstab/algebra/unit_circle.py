"""How many roots of a real polynomial lie outside the unit circle, and how many on it.

Coefficients come highest power first, and the first is not zero.
"""

from collections.abc import Sequence

import sympy as sp
from flint import arb, ctx

from .balls import balls
from .zeros import is_zero

_MAX_EXACT_DEGREE = 8


def outside_by_balls(coefficients: Sequence[arb], prec: int) -> int | None:
    """The number of roots outside, if it is proved that none is on the circle, for all the balls hold."""
    with ctx.workprec(prec):
        count = beyond_radius(coefficients, arb(1))
        if count is not None:
            return count
        # The recursion also stops at harmless ties, as for z^2 - 3z + 1: show that a thin ring has no root.
        for bits in (6, 20, prec // 4):
            gap = arb(2) ** -bits
            count = beyond_radius(coefficients, 1 + gap)
            if count is not None and count == beyond_radius(coefficients, 1 - gap):
                return count
    return None


def beyond_radius(coefficients: Sequence[arb], radius: arb) -> int | None:
    """The number of roots beyond `radius`, with none at it, by the recursion of Schur and Cohn (1922)."""
    row = [c / radius**i for i, c in enumerate(coefficients)]
    count, reversed_ = 0, False
    while len(row) > 1:
        k = row[-1] / row[0]
        if abs(k) > 1:
            reversed_ = not reversed_
        elif not abs(k) < 1:
            return None
        count += reversed_
        row = [a - k * b for a, b in zip(row[:-1], row[:0:-1], strict=True)]
    return count


def outside_and_on(coefficients: Sequence[sp.Expr]) -> tuple[int, int] | None:
    """The numbers of roots outside and on the circle, with multiplicity, for exact constant coefficients.

    The roots on the circle are shared with the reversed polynomial. Their common divisor has as many roots
    outside as inside, and as many outside as its derivative has (Cohn, 1922). None if a tie is not settled.

    >>> outside_and_on([sp.S(1), -sp.sqrt(2), sp.S(1)])
    (0, 2)
    """
    p = list(coefficients)
    for prec in (128, 1024):
        count = outside_by_balls(balls(p, prec=prec + 8 * len(p)), prec + 8 * len(p))
        if count is not None:
            return count, 0
    try:
        for root in (1, -1):
            quotient, rest = _divide(p, [sp.S.One, sp.Integer(-root)])
            if not rest:
                counts = outside_and_on(quotient)
                return counts and (counts[0], counts[1] + 1)
        common = _shared_with_reverse(p)
        degree = len(common) - 1
        if degree == 0:
            count = outside_by_balls(balls(p, prec=1 << 14), 1 << 14)
            return None if count is None else (count, 0)
        others = outside_and_on(_divide(p, common)[0])
    except _Unknown:
        return None
    slope = outside_and_on([(degree - i) * c for i, c in enumerate(common[:-1])])
    return others and slope and (others[0] + slope[0], others[1] + degree - 2 * slope[0])


class _Unknown(Exception):
    pass


def _shared_with_reverse(p: list[sp.Expr]) -> list[sp.Expr]:
    a, b = p, _trimmed(p[::-1])
    steps = 0
    while b:
        steps += 1
        if steps > _MAX_EXACT_DEGREE and not all(c.is_Rational for c in b):
            raise _Unknown
        a, b = b, _divide(a, b)[1]
    return a


def _divide(a: list[sp.Expr], b: list[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    quotient, rest = [], list(a)
    while len(rest) >= len(b):
        k = rest.pop(0) / b[0]
        quotient.append(k)
        for i, c in enumerate(b[1:]):
            rest[i] -= k * c
    return quotient, _trimmed(rest)


def _trimmed(p: list[sp.Expr]) -> list[sp.Expr]:
    for i, c in enumerate(p):
        zero = is_zero(c)
        if zero is None:
            raise _Unknown
        if not zero:
            return p[i:]
    return []
