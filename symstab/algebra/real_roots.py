"""Real roots of univariate polynomials, and the simplest rationals between them."""

from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import pairwise
from typing import Any

import flint
import sympy as sp

from .clock import Clock

Rational = Any
"""A `flint.fmpq`. As the end of an interval, None is infinity."""
_SHIFT = flint.fmpz_poly([1, 1])


class Root:
    """The only root of an irreducible polynomial between `low` and `high`, or a rational if they agree."""

    def __init__(self, poly: Any, low: Rational, high: Rational) -> None:
        self.poly, self.low, self.high = poly, low, high
        self._rising = poly is not None and poly(high) > 0

    def cut(self, at: Rational) -> None:
        if self.low < at < self.high:
            if (self.poly(at) > 0) == self._rising:
                self.high = at
            else:
                self.low = at

    def halve(self) -> None:
        self.cut((self.low + self.high) / 2)

    def number(self) -> Any:
        """The root as a rational, a square root or a sympy `CRootOf`."""
        if self.low == self.high:
            return self.low
        index = len(isolate(self.poly, None, self.low, Clock(60)))
        return algebraic_number([int(c) for c in self.poly.coeffs()], index)


def algebraic_number(coefficients: list[int], index: int) -> sp.Expr:
    """A polynomial's real root, counted from the left. The coefficients start with the constant."""
    return sp.rootof(sp.Poly(coefficients[::-1], sp.Symbol("x")), index, radicals=len(coefficients) <= 3)


def _root_bound(poly: Any) -> Rational:
    """A power of two beyond every root (Fujiwara's bound)."""
    *others, leading = (c.bit_length() for c in poly.coeffs())
    return flint.fmpq(2) ** max(1, *(2 + (bits - leading + 1) // k for k, bits in enumerate(others[::-1], 1)))


def isolate(poly: Any, low: Rational, high: Rational, clock: Clock) -> list[Root]:
    """The roots of an irreducible `fmpz_poly` in an open interval, by Descartes's rule and bisection."""
    degree = poly.degree()
    if degree == 1:
        root = flint.fmpq(-poly[0], poly[1])
        return (
            [Root(poly, root, root)] if (low is None or low < root) and (high is None or root < high) else []
        )
    bound = _root_bound(poly)
    low, high = -bound if low is None else max(low, -bound), bound if high is None else min(high, bound)
    if low >= high:
        return []
    roots, pending = [], [(flint.fmpq_poly(poly)(flint.fmpq_poly([low, high - low])).numer(), low, high)]
    while pending:
        unit, low, high = pending.pop()
        terms = unit.coeffs()
        signs = [c > 0 for c in flint.fmpz_poly(terms[::-1])(_SHIFT).coeffs() if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 1:
            roots.append(Root(poly, low, high))
        elif changes:
            clock.check()
            left, middle = flint.fmpz_poly([c << (degree - k) for k, c in enumerate(terms)]), (low + high) / 2
            pending += [(left(_SHIFT), middle, high), (left, low, middle)]
    return roots


def _compare(first: Root, second: Root) -> int:
    while first.high > second.low and second.high > first.low:
        max(first, second, key=lambda root: root.high - root.low).halve()
    return -1 if first.low + first.high < second.low + second.high else 1


def in_order(roots: Iterable[Root]) -> list[Root]:
    """Distinct roots from left to right."""
    return sorted(roots, key=cmp_to_key(_compare))


def roots_of(polys: Iterable[Any], low: Rational, high: Rational, clock: Clock) -> list[Root]:
    """The distinct roots of any nonzero `fmpz_poly`s in an open interval, in order."""
    distinct: list[Any] = []
    for poly in polys:
        for factor, _ in poly.factor()[1]:
            if factor not in distinct:
                distinct.append(factor)
    return in_order(root for factor in distinct for root in isolate(factor, low, high, clock))


def simplest(low: Rational, high: Rational) -> Rational:
    """The rational of least height in an open interval."""
    if (low is None or low < 0) and (high is None or high > 0):
        return flint.fmpq(0)
    if high is not None and high <= 0:
        return -simplest(-high, None if low is None else -low)
    wholes = []
    while high is not None and low.floor() + 1 >= high:
        wholes.append(whole := low.floor())
        low, high = 1 / (high - whole), None if low == whole else 1 / (low - whole)
    value = flint.fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def _between(left: Root | None, right: Root | None) -> Rational:
    while True:
        value = simplest(left and left.low, right and right.high)
        unclear = left if left and value < left.high else right if right and value > right.low else None
        if unclear is None:
            return value
        unclear.cut(value)
        unclear.halve()


def gaps(roots: list[Root], low: Rational, high: Rational) -> Iterator[Rational]:
    """The simplest rational in each piece that ordered roots cut an interval into."""
    first, last = (None if end is None else Root(None, end, end) for end in (low, high))
    return (_between(left, right) for left, right in pairwise([first, *roots, last]))
