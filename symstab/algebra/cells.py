"""One rational point in each open cell of a cylindrical decomposition (Strzeboński 2000).

Over an open connected set on which the leading coefficients, discriminants and pairwise resultants
have no zero, the real roots of a set of polynomials never meet. So the points found here reach every
connected piece of the complement of the polynomials' zeros.
"""

import math
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any

import flint

from .boxes import box_of, interior
from .certificates import box_signs
from .clock import Clock, GaveUp
from .factoring import factorise
from .formulas import Formula, restricted, units
from .real_roots import Root, gaps, roots_of, simplest
from .rings import Poly, coefficients, substitute
from .space import ZERO, Factor, Point, Space

IN_PROCESS_WORK = 20_000
MOST_TERMS = 2_000_000
Terms = dict[tuple[int, ...], int]


def _terms(poly: Poly) -> Terms:
    return {tuple(map(int, powers)): int(c) for powers, c in poly.terms()}


def _eliminated(first: Poly, second: Poly | None, v: int) -> Poly:
    if second is None:
        return first.discriminant(v)
    if second.degrees()[v] == 1:
        constant, slope = coefficients(second, v)
        return substitute(first, v, -constant, slope)
    return first.resultant(second, v)


def _eliminant_job(dimension: int, first: Terms, second: Terms | None, v: int) -> list[tuple[Terms, int]]:
    context = flint.fmpz_mpoly_ctx.get(("x", dimension), "lex")
    poly = _eliminated(context.from_dict(first), None if second is None else context.from_dict(second), v)
    return [(_terms(factor), int(power)) for factor, power in factorise(poly)[1]]


def _expected_terms(first: Factor, second: Factor, v: int) -> int:
    m, n = first.degrees[v], second.degrees[v]
    others = (first.variables | second.variables) - {v}
    dense = math.prod(m * second.degrees[u] + n * first.degrees[u] + 1 for u in others)
    return min(dense, math.comb(len(first.poly) + n, n) * math.comb(len(second.poly) + m, m))


def eliminant(first: Factor, second: Factor | None, v: int, clock: Clock) -> list[tuple[Factor, int]]:
    """The factors of a resultant in variable `v`, or with no `second`, of the discriminant."""
    space = first.space
    if second is not None and (second.degrees[v], second) > (first.degrees[v], first):
        first, second = second, first

    def compute() -> list[tuple[Factor, int]]:
        clock.check()
        other = second or first
        terms = _expected_terms(first, other, v)
        if terms * first.degrees[v] * other.degrees[v] < IN_PROCESS_WORK:
            return space.split(_eliminated(first.poly, second and second.poly, v))[1]
        if terms > MOST_TERMS and first.degrees[v] * other.degrees[v] > 4:
            raise GaveUp
        partner = None if second is None else _terms(second.poly)
        found = clock.run(_eliminant_job, space.dimension, _terms(first.poly), partner, v)
        return [(space.factor(space.context.from_dict(factor)), power) for factor, power in found]

    return space.remember(("eliminant", first, second, v), compute)


def fibre(factor: Factor, point: Point, v: int) -> Any:
    """The factor on the line through `point` along variable `v`, as an `fmpz_poly`."""
    on_line = factor.rational.subs({u: point[u] for u in factor.variables if u != v})
    found = [0] * (factor.degrees[v] + 1)
    for powers, coefficient in on_line.terms():
        found[powers[v]] = coefficient
    return flint.fmpq_poly(found).numer()


def _cheapest_variable(factors: set[Factor], first: Collection[int]) -> int:
    """Brown's (2004) rule: eliminate the variable of least degree first."""

    def cost(v: int) -> tuple[int, ...]:
        holders = [f for f in factors if v in f.variables]
        return max(f.degrees[v] for f in holders), sum(f.degrees[v] * f.size for f in holders), v

    return min({v for f in factors for v in f.variables}, key=lambda v: (v not in first, cost(v)))


class Decomposition:
    """Open cells on which `factors` keep their signs, except where `care` is plainly false.

    `factors` must include those of `care`'s atoms. The variable `top`, if given, is the last one lifted.
    Those in `first` are eliminated before any other.
    """

    def __init__(
        self,
        space: Space,
        factors: set[Factor],
        care: Formula,
        clock: Clock,
        top: int | None = None,
        first: Collection[int] = (),
    ) -> None:
        self.care, self.clock, self.given = care, clock, set(factors)
        self.box = interior(box_of(space, units(care)))
        self.levels: list[tuple[int, list[Factor]]] = []
        factors = set(factors)
        while factors:
            v = _cheapest_variable(factors, first) if top is None or self.levels else top
            level = sorted(f for f in factors if v in f.variables)
            factors = factors.difference(level) | self._projection(space, level, v)
            self.levels.insert(0, (v, level))

    def _projection(self, space: Space, level: list[Factor], v: int) -> set[Factor]:
        side = self.box[v]
        ends = [end.q * space.gens[v] - end.p for end in (side.low, side.high) if end is not None]
        cutting = [f for f in level if box_signs(f, self.box) & ZERO]
        found = space.factors([coefficients(f.poly, v)[-1] for f in cutting])
        pairs: list[tuple[Factor, Factor | None]] = [(f, None) for f in cutting if f.degrees[v] > 1]
        pairs += [*combinations(cutting, 2), *((f, space.factor(end)) for f in cutting for end in ends)]
        for first, second in pairs:
            if first.variables != {v} or (second is not None and second.variables != {v}):
                found |= {factor for factor, _ in eliminant(first, second, v, self.clock)}
        return {f for f in found if box_signs(f, self.box) & ZERO}

    def _roots(self, depth: int, point: Point) -> list[Root]:
        self.clock.check()
        v, level = self.levels[depth]
        return roots_of((fibre(f, point, v) for f in level), self.box[v].low, self.box[v].high, self.clock)

    def _lifted(self, depth: int) -> Iterator[tuple[Point, Formula]]:
        """A point in each cell of the first `depth` variables, and what is left of `care` there."""
        if depth == 0:
            if not any(side.hollow for side in self.box):
                yield tuple(simplest(side.low, side.high) for side in self.box), self.care
            return
        v, level = self.levels[depth - 1]
        for base, care in self._lifted(depth - 1):
            for value in gaps(self._roots(depth - 1, base), self.box[v].low, self.box[v].high):
                point = (*base[:v], value, *base[v + 1 :])
                left = restricted(care, {f: f.sign_at(point) for f in level if f in self.given})
                if left is not False:
                    yield point, left

    def points(self) -> Iterator[Point]:
        return (point for point, _ in self._lifted(len(self.levels)))

    def sections(self, factor: Factor) -> Iterator[tuple[Root, Point]]:
        """Each sheet of `factor = 0`: its top coordinate, and a point in the cell just below it."""
        v = self.levels[-1][0]
        for base, _ in self._lifted(len(self.levels) - 1):
            roots, own = self._roots(len(self.levels) - 1, base), fibre(factor, base, v)
            for root, below in zip(roots, gaps(roots, self.box[v].low, self.box[v].high), strict=False):
                if own.gcd(root.poly).degree() > 0:
                    yield root, (*base[:v], below, *base[v + 1 :])
