"""A sequence as a sum over the roots of a polynomial that annihilates it.

If Q annihilates u, the sum of `u[k]/z**(k + 1)` is a ratio `M/Q`, and `u[k]` is the sum of the residues of
`z**k*M/Q` (Jury 1964, chapter 1). All roots of one factor of Q are treated at once, modulo that factor.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ...algebra.factoring import factorise
from ...algebra.ratios import Ratio
from .field import Field, N, by_power, degree, derivative, divided, inverse, monic, power, remainder


class Factor(NamedTuple):
    """A monic factor of Q with its multiplicity, of which the characteristic polynomial has `own`."""

    poly: Ratio
    multiplicity: int
    own: int


class Mode(NamedTuple):
    """The sum of `weight(z, n) * z**(n - offset)` over the roots z of a factor."""

    factor: Factor
    weight: Ratio
    offset: int

    def values(self, field: Field, start: int) -> Iterator[Ratio]:
        """The values from `n = start` on. The sum of f over the roots is read off `f*q' mod q`."""
        q = self.factor.poly
        step = field.z if start >= self.offset else inverse(field.z, q)
        now = remainder(self.weight * derivative(q) * power(step, abs(start - self.offset)), q)
        while True:
            top = by_power(now)[-1] if degree(now) == degree(q) - 1 else field.of(0)
            yield top.substituted(N, field.of(start))
            now, start = remainder(now * field.z, q), start + 1


def factors(field: Field, characteristic: Ratio, annihilators: Sequence[tuple[Ratio, int]]) -> list[Factor]:
    """Factors of Q that share no root, for general values of the constants in this case."""
    found = [Factor(characteristic, 1, 1), *(Factor(q, count, 0) for q, count in annihilators)]
    found = _merged(found, field)
    while field.zeros and (finer := _split(found, field)):
        found = _merged(finer, field)
    return sorted(found, key=lambda factor: (not factor.own, degree(factor.poly)))


def _merged(products: Sequence[Factor], field: Field) -> list[Factor]:
    found: dict[str, Factor] = {}
    for product in products:
        for poly, k in factorise(field.of(product.poly).top)[1]:
            if degree(q := Ratio(poly, field.ring.one)) > 0:
                _, count, own = found.get(str(poly), (q, 0, 0))
                found[str(poly)] = Factor(
                    monic(q), count + int(k) * product.multiplicity, own + int(k) * product.own
                )
    return list(found.values())


def _split(found: list[Factor], field: Field) -> list[Factor] | None:
    """The same, with one repeated, shared or zero root taken out that only the field's relations reveal."""
    tests = [([f], other) for f in found if degree(f.poly) > 1 for other in (derivative(f.poly), field.z)]
    tests += [([f], field.z) for f in found if degree(f.poly) == 1 and f.poly - field.z]
    tests += [([f, g], g.poly) for f, g in combinations(found, 2)]
    for involved, other in tests:
        if degree(shared := field.gcd(involved[0].poly, other)) > 0:
            parts = [f._replace(poly=q) for f in involved for q in (shared, divided(f.poly, shared)[0])]
            return [f for f in found if f not in involved] + parts
    return None


def modes(
    field: Field, found: Sequence[Factor], terms: Sequence[Ratio], start: int, origin: int
) -> list[Mode]:
    """The modes of the sequence that begins with `terms` at `start`. The root 0 has none.

    Powers count from `origin`, or from `start` if a root could be zero.
    """
    whole = math.prod((power(f.poly, f.multiplicity) for f in found), start=field.of(1))
    top = sum((term * divided(whole, power(field.z, k + 1))[0] for k, term in enumerate(terms)), field.of(0))
    result = []
    for factor in (f for f in found if f.poly - field.z):
        q = factor.poly
        weight = _residue(field, top, whole, factor, start)
        movable = field.ring.expr(by_power(q)[0].top).is_number and not field.vanishes(by_power(q)[0])
        if movable and start != origin:
            step = field.z if origin > start else inverse(field.z, q)
            weight = remainder(weight * power(step, abs(origin - start)), q)
        result.append(Mode(factor, weight, origin if movable else start))
    return result


def _residue(field: Field, top: Ratio, bottom: Ratio, factor: Factor, start: int) -> Ratio:
    """The residue of `z**(n - start)*top/bottom` at a root z of the factor, over `z**(n - start)`."""
    q, count = factor.poly, factor.multiplicity
    above, below = _taylor(top, count, q), _taylor(bottom, 2 * count, q)[count:]
    series: list[Ratio] = []
    scale = inverse(below[0], q)
    for k in range(count):
        known = sum((below[k - j] * series[j] for j in range(k)), field.of(0))
        series.append(remainder((above[k] - known) * scale, q))
    weight, binomial = series[-1], field.of(1)
    for j in range(1, count):
        binomial = remainder(binomial * inverse(field.z, q) * (field.n - (start + j - 1)) / j, q)
        weight += series[-1 - j] * binomial
    return remainder(weight, q)


def _taylor(poly: Ratio, length: int, q: Ratio) -> list[Ratio]:
    found = []
    for k in range(length):
        found.append(remainder(poly, q))
        poly = derivative(poly) / (k + 1)
    return found
