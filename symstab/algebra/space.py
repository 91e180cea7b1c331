"""A polynomial ring that keeps one object for each irreducible factor, so that work on it is done once."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import flint
import sympy as sp

from . import truth
from .balls import ball
from .clock import GaveUp
from .factoring import factorise
from .rings import Poly, Ring, to_sympy

T = TypeVar("T")

# A set of signs is a mask of these bits.
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
NONZERO, ANY_SIGN = NEGATIVE | POSITIVE, 7

Point = tuple[Any, ...]
"""A value for each variable: a `flint.fmpq`, or a sympy number if it is irrational."""


def flipped(mask: int) -> int:
    return mask & ZERO | (mask & NEGATIVE) << 2 | (mask & POSITIVE) >> 2


def times(first: int, second: int) -> int:
    """The signs that a product can take."""
    return (second if first & POSITIVE else 0) | (flipped(second) if first & NEGATIVE else 0) | first & ZERO


def mask_of(number: Any) -> int:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO


def is_rational(point: Point) -> bool:
    return not any(isinstance(value, sp.Basic) for value in point)


def _evaluated(poly: Poly, values: Sequence[Any]) -> Any:
    return sum(
        math.prod((x ** int(k) for x, k in zip(values, powers, strict=True) if k), start=int(c))
        for powers, c in poly.terms()
    )


class Factor:
    """An irreducible polynomial with positive leading coefficient."""

    def __init__(self, space: "Space", poly: Poly, number: int) -> None:
        self.space, self.poly, self.number = space, poly, number
        self.degrees = tuple(int(d) for d in poly.degrees())
        self.variables = frozenset(v for v, d in enumerate(self.degrees) if d)
        self.size = 2 * len(poly) + int(poly.total_degree()) + sum(space.widths[v] for v in self.variables)
        self.root: tuple[int, int] | None = None
        """Numerator and denominator of the zero of a linear factor in one variable."""
        if sum(self.degrees) == 1:
            slope, *constant = map(int, poly.coeffs())
            self.root = -sum(constant), slope

    def __hash__(self) -> int:
        return self.number

    def __lt__(self, other: "Factor") -> bool:
        return (self.size, self.number) < (other.size, other.number)

    def __repr__(self) -> str:
        return str(self.space.expr(self.poly))

    @cached_property
    def rational(self) -> Any:
        return self.space.over_rationals(self.poly)

    def sign_at(self, point: Point) -> int:
        if is_rational(point):
            return mask_of(self.rational(*point))
        enclosure = _evaluated(self.poly, self.space.enclosures(point))
        if enclosure > 0 or enclosure < 0:
            return mask_of(enclosure)
        sign = truth.sign(self.space.value(self.poly, point))
        if sign is None:
            raise GaveUp
        return mask_of(sign)


class Space(Ring):
    """The real space with these coordinates."""

    def __init__(self, symbols: Iterable[sp.Expr]) -> None:
        super().__init__(symbols)
        self.dimension = self.context.nvars()
        self.widths = [sum(1 for _ in sp.preorder_traversal(s)) - 1 for s in self.symbols]
        self._rationals = flint.fmpq_mpoly_ctx.from_context(self.context)
        self._probe = [1009 + 30 * v * v + 14 * v for v in range(self.dimension)]
        self._factors: dict[str, Factor] = {}
        self._splits: dict[int, tuple[Poly, tuple[int, list[tuple[Factor, int]]]]] = {}
        self._memo: dict[Any, Any] = {}

    def remember(self, key: Any, compute: Callable[[], T]) -> T:
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def factor(self, irreducible: Poly) -> Factor:
        key = str(irreducible) if len(irreducible) < 20 else hex(int(irreducible(*self._probe)))
        while key in self._factors and self._factors[key].poly != irreducible:
            key += "'"
        if key not in self._factors:
            self._factors[key] = Factor(self, irreducible, len(self._factors))
        return self._factors[key]

    def split(self, poly: Poly) -> tuple[int, list[tuple[Factor, int]]]:
        """The sign of the constant factor, as a mask, and the irreducible factors with their powers."""
        key = int(poly(*self._probe))
        if key not in self._splits or self._splits[key][0] != poly:
            content, found = factorise(poly)
            self._splits[key] = poly, (mask_of(content), [(self.factor(f), int(k)) for f, k in found])
        return self._splits[key][1]

    def factors(self, polys: Sequence[Poly]) -> set[Factor]:
        return {factor for poly in polys for factor, _ in self.split(poly)[1]}

    def over_rationals(self, poly: Poly) -> Any:
        return flint.fmpq_mpoly(poly, self._rationals)

    def value(self, poly: Poly, point: Point) -> Any:
        if is_rational(point):
            return self.over_rationals(poly)(*point)
        return sp.S(_evaluated(poly, [to_sympy(value) for value in point]))

    def enclosures(self, point: Point) -> list[Any]:
        return self.remember(("balls", point), lambda: [ball(to_sympy(value)) for value in point])
