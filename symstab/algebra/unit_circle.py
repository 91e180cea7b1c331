"""How many roots of a real polynomial lie outside the unit circle, and how many on it.

Coefficients come highest power first, and the first is not zero.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import arb, ctx

from .balls import balls
from .rings import Ring
from .zeros import identically_zero, is_zero

_MOST_TERMS = 400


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


def outside_and_on(
    coefficients: Sequence[sp.Expr], values: Callable[[int], Mapping[Any, Any]] = lambda prec: {}
) -> tuple[int, int] | None:
    """The numbers of roots outside and on the circle, with multiplicity. None if a tie is not settled.

    The coefficients are exact constants, or formulas in symbols that `values(prec)` encloses. The roots on
    the circle are shared with the reversed polynomial. Their common divisor has as many roots outside as
    inside, and as many outside as its derivative has (Cohn, 1922).

    >>> outside_and_on([sp.S(1), -sp.sqrt(2), sp.S(1)])
    (0, 2)
    """
    try:
        return _Counter(values).count(list(coefficients))
    except _Unknown:
        return None


class _Unknown(Exception):
    pass


class _Counter:
    def __init__(self, values: Callable[[int], Mapping[Any, Any]]) -> None:
        self.values = values

    def count(self, p: list[sp.Expr]) -> tuple[int, int]:
        for prec in (128, 1024):
            if (outside := self.by_balls(p, prec + 8 * len(p))) is not None:
                return outside, 0
        for root in (1, -1):
            quotient, rest = self.divide(p, [sp.S.One, sp.Integer(-root)])
            if not rest:
                outside, on = self.count(quotient)
                return outside, on + 1
        common = self.shared_with_reverse(p)
        degree = len(common) - 1
        if degree == 0:
            if (outside := self.by_balls(p, 1 << 14)) is None:
                raise _Unknown
            return outside, 0
        paired = self.count([(degree - i) * c for i, c in enumerate(common[:-1])])[0]
        return self.count(self.divide(p, common)[0])[0] + paired, degree - 2 * paired

    def by_balls(self, p: list[sp.Expr], prec: int) -> int | None:
        return outside_by_balls(balls(p, self.values(prec), prec), prec)

    def shared_with_reverse(self, p: list[sp.Expr]) -> list[sp.Expr]:
        a, b = p, self.trimmed(p[::-1])
        while b:
            a, b = b, self.divide(a, b)[1]
        return a

    def divide(self, a: list[sp.Expr], b: list[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
        quotient, rest = [], list(a)
        while len(rest) >= len(b):
            k = _cancelled(rest.pop(0) / b[0])
            quotient.append(k)
            for i, c in enumerate(b[1:]):
                rest[i] -= k * c
        return quotient, self.trimmed([_cancelled(c) for c in rest])

    def trimmed(self, p: list[sp.Expr]) -> list[sp.Expr]:
        for i, c in enumerate(p):
            if c.free_symbols:
                zero = False if balls([c], self.values(512), 512)[0] != 0 else identically_zero(c) or None
            else:
                zero = is_zero(c)
            if zero is None:
                raise _Unknown
            if not zero:
                return p[i:]
        return []


def _cancelled(c: sp.Expr) -> sp.Expr:
    if c.is_Rational:
        return c
    ring = Ring.of(c)
    top, bottom = ring.fraction(c)
    if len(top) + len(bottom) > _MOST_TERMS:
        raise _Unknown
    return ring.expr(top) / ring.expr(bottom)
