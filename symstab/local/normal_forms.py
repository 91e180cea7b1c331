"""Normal-form coefficients at a critical multiplier, in any dimension (Kuznetsov, 2004, chapter 5).

With `J`, `B` and `C` the first three derivatives of the map, `q` the critical eigenvector and `<p, .>` the
projection on it, the map on the centre manifold is

    u -> u + a*u^2       a = <p, B(q, q)>/2
    u -> u + c*u^3       c = <p, C(q, q, q) + 3*B(q, h)>/6,   (I - J)h = B(q, q),   if a = 0
    u -> -u + c*u^3      c = <p, C(q, q, q) + 3*B(q, h)>/6,   (I - J)h = B(q, q)
    w -> z*w*(1 + (d + ...i)*|w|^2)
                         d = Re <p, C(q, q, q*) + 2*B(q, h) + B(q*, k)>/(2*z),
                         (I - J)h = B(q, q*),   (z^2*I - J)k = B(q, q)

No eigenvector is solved for. The adjugate of `z*I - J` is a polynomial in `J`: at the multiplier it is a
multiple of the projection, and elsewhere of the resolvent.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import permutations
from typing import Any

import sympy as sp

from ..algebra.ratios import Complex, Ratio, horner, slope, unit_pair

Number = Ratio | Complex
Vector = list[Any]
Tensor = dict[tuple[int, ...], Any]
"""The derivatives of one order: the row first, and then the variables in ascending order."""


def taylor_terms(
    step: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    derivative: Callable[[sp.Expr, sp.Symbol], sp.Expr],
    value: Callable[[sp.Expr], sp.Expr],
    order: int = 3,
) -> list[Tensor]:
    """The `value` of each derivative of the map, up to `order`, leaving out those that are zero."""
    value, tensors = cache(value), []
    layer: Tensor = {(i,): e for i, e in enumerate(step)}
    for depth in range(order):
        layer = {
            (*place, j): derivative(e, x)
            for place, e in layer.items()
            for j, x in enumerate(variables)
            if (depth == 0 or j >= place[-1]) and x in e.free_symbols
        }
        tensors.append({place: value(e) for place, e in layer.items() if value(e) != 0})
    return tensors


class CentreManifold:
    """Near an equilibrium with a simple critical multiplier `real`, 1 or -1, or with one pair (None).

    Methods raise `ZeroDivisionError` if the multiplier is multiple or resonant for all parameter values.
    """

    def __init__(self, tensors: Sequence[Tensor], charpoly: Sequence[Ratio], real: int | None) -> None:
        self.tensors, self.charpoly, self.size = tensors, list(charpoly), len(charpoly) - 1
        self.zero, self.one, self.real = charpoly[0] * 0, charpoly[0], real
        self.multiplier: Number = unit_pair(charpoly) if real is None else self.one * real

    @cached_property
    def separation(self) -> Number:
        """The slope of the characteristic polynomial at the multiplier."""
        return horner(slope(self.charpoly), self.multiplier)

    def eigenvectors(self) -> Iterator[Vector]:
        """Multiples of the critical eigenvector. Where the multiplier is simple, one of them is not zero."""
        for j in range(self.size):
            column = self._adjugate([self.one * int(i == j) for i in range(self.size)], self.multiplier)
            if any(column):
                yield column

    def quadratic(self, q: Vector, row: int) -> Ratio:
        """`a`, for an eigenvector with `q[row] = 1`."""
        return self._projected(self._applied(q, q), row).real / 2

    def cubic(self, q: Vector, row: int) -> Ratio:
        """`c` or `d`, for an eigenvector with `q[row] = 1`."""
        if self.real is not None:
            total = _sum(
                self._applied(q, q, q), self._applied(q, self._solved(self._applied(q, q), self.one)), 3
            )
            return self._projected(total, row).real / 6
        z, bar = self.multiplier, [x.conjugate() for x in q]
        mean = self._solved([x.real for x in self._applied(q, bar)], self.one)
        total = _sum(self._applied(q, q, bar), self._applied(q, mean), 2)
        total = _sum(total, self._applied(bar, self._solved(self._applied(q, q), z * z)), 1)
        return (self._projected(total, row) * z.conjugate()).real / 2

    def push(self, force: Vector, row: int) -> Ratio:
        """How far a change `force` in the map moves `u`."""
        return self._projected(force, row).real

    def growth(self, changes: Sequence[Ratio]) -> Ratio:
        """The rate of change of the multiplier's modulus, from those of the polynomial's coefficients."""
        return (horner(changes, self.multiplier) * self.multiplier.conjugate() / self.separation).real * -1

    def others(self) -> list[Ratio]:
        """The polynomial of the remaining multipliers."""
        z = self.multiplier
        divisor = [z.real * -2, self.one] if self.real is None else [z * -1]
        quotient = list(self.charpoly)
        for i in range(len(quotient) - len(divisor)):
            for j, c in enumerate(divisor, i + 1):
                quotient[j] = quotient[j] - quotient[i] * c
        return quotient[: -len(divisor)]

    def _applied(self, *vectors: Vector) -> Vector:
        result = [self.zero] * self.size
        for (i, *columns), entry in self.tensors[len(vectors) - 1].items():
            for order in set(permutations(columns)):
                term = entry
                for vector, j in zip(vectors, order, strict=True):
                    term = vector[j] * term
                result[i] = result[i] + term
        return result

    def _powers(self, v: Vector) -> list[Vector]:
        """For each row, the coefficients of `adj(z*I - J) v` as a polynomial in `z`."""
        terms = [v]
        for c in self.charpoly[1:-1]:
            terms.append(_sum(self._applied(terms[-1]), v, c))
        return [list(row) for row in zip(*terms, strict=True)]

    def _adjugate(self, v: Vector, z: Number) -> Vector:
        return [horner(row, z) for row in self._powers(v)]

    def _projected(self, v: Vector, row: int) -> Number:
        return horner(self._powers(v)[row], self.multiplier) / self.separation

    def _solved(self, v: Vector, z: Number) -> Vector:
        """A solution `h` of `(z*I - J)h = v`. At the multiplier 1, the projection of `v` must be zero."""
        if not any(v):
            return v
        if self.real == 1:
            return [horner(slope(row), z) / self.separation for row in self._powers(v)]
        scale = horner(self.charpoly, z).inverse()
        return [x * scale for x in self._adjugate(v, z)]


def _sum(first: Vector, second: Vector, weight: Any) -> Vector:
    return [a + b * weight for a, b in zip(first, second, strict=True)]
