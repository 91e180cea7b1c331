"""Modes as real formulas: powers, damped sines and cosines, or a sum over roots that have no radicals."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.factoring import factorise
from ...algebra.ratios import Ratio
from ...algebra.rings import Poly
from ...algebra.schur_cohn import unstable_count
from ...algebra.zeros import is_zero
from ..resolvent import tidy
from ..roots import enclosure, integral, rational_polynomial, root_sum
from .field import Field, N, Z, by_power, degree, derivative, power, remainder
from .modes import Mode

LONGEST_PERIOD = 120


class Term(NamedTuple):
    """`coefficient * n**power * shape`, summed over the roots z of `over` if that is given.

    `own` says that it solves the equation without forcing. The shape tends to 0 exactly where it `decays`.
    """

    coefficient: sp.Expr
    power: int
    shape: sp.Expr
    own: bool
    decays: Boolean
    over: sp.Poly | None = None


def total(terms: Sequence[Term], n: sp.Symbol) -> sp.Expr:
    """The sum, with one polynomial in n before each shape."""
    parts = []
    for (over, shape), group in groupby(terms, key=lambda term: (term.over, term.shape)):
        weight = sp.Add(*(term.coefficient * n**term.power for term in group))
        parts.append(weight * shape if over is None else root_sum(over, sp.Lambda(over.gen, weight * shape)))
    return sp.Add(*parts)


@dataclass
class Writer:
    """Writes the modes of one case. `needs` collects the polynomials that its formulas need to be nonzero."""

    field: Field
    angles: Sequence[sp.Expr]
    needs: list[Poly]

    def expr(self, value: Ratio) -> sp.Expr:
        self.needs.append(value.bottom)
        if self.field.vanishes(value):
            return sp.S.Zero
        return _short(self.field.ring.factored(*map(self.field.reduced, (value.top, value.bottom))))

    def radicand(self, q: Ratio) -> tuple[Ratio, sp.Expr] | None:
        """`(s, d)` if the roots are `a ± s*sqrt(d)` with no square factor in d, and no angle is known."""
        if degree(q) != 2 or self._angle(q):
            return None
        constant, slope, _ = by_power(q)
        gap = power(slope / 2, 2) - constant
        self.needs += [gap.top, gap.bottom]
        product, one = gap.top * gap.bottom, self.field.ring.one
        content, parts = factorise(product)
        whole = int(sp.sqrt(abs(int(content))).as_coeff_Mul()[0])
        square = math.prod((f ** (int(k) // 2) for f, k in parts), start=one * whole)
        return Ratio(square, gap.bottom), self.expr(Ratio(product / square**2, one))

    def terms(self, mode: Mode, real: Mapping[sp.Expr, bool]) -> Iterator[Term]:
        """`real` says of each radicand whether it is positive. A term that is `own` is kept even if zero."""
        q, k = mode.factor.poly, self.field.ring.symbols[N] - mode.offset
        weights = by_power(mode.weight, N)
        weights += [self.field.of(0)] * (mode.factor.own - len(weights))
        coefficients = [self.expr(c) for c in reversed(by_power(q))]
        decays = sp.Eq(unstable_count(*coefficients), 0)
        if degree(q) > 2 and not _polar_roots(coefficients):
            yield from self._over_roots(mode, weights, sp.Poly(coefficients, self.field.ring.symbols[Z]))
            return
        columns = zip(*(self._explicit(q, weight, real, k) for weight in weights), strict=True)
        for column in columns:
            for j, (coefficient, shape, size) in enumerate(column):
                inside = decays if size is None or not size.is_number else sp.Lt(size**2, 1, evaluate=False)
                yield Term(coefficient, j, shape, j < mode.factor.own, inside)

    def _explicit(
        self, q: Ratio, weight: Ratio, real: Mapping[sp.Expr, bool], k: sp.Expr
    ) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr | None]]:
        """Each coefficient and shape, with the root or its modulus."""
        if degree(q) == 1:
            root = self.expr(self.field.z - q)
            yield self.expr(weight), root**k, root
        elif degree(q) == 2:
            yield from self._pair(q, weight, real, k)
        else:
            parts = [self.expr(c) for c in by_power(weight)]
            for size, angle in _polar_roots([self.expr(c) for c in reversed(by_power(q))]):
                waves = [(1, sp.cos)] if sp.sin(angle) == 0 else [(2, sp.cos), (-2, sp.sin)]
                for scale, wave in waves:
                    value = sp.Add(*(scale * c * size**j * wave(j * angle) for j, c in enumerate(parts)))
                    shape = (size * sp.cos(angle)) ** k if scale == 1 else size**k * wave(angle * k)
                    yield sp.expand_mul(value), shape, size

    def _pair(
        self, q: Ratio, weight: Ratio, real: Mapping[sp.Expr, bool], k: sp.Expr
    ) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr | None]]:
        constant, slope, _ = by_power(q)
        centre, odd = slope / -2, derivative(weight)
        even, middle = self.expr(weight + odd * (centre - self.field.z)), self.expr(centre)
        if known := self._angle(q):
            angle, size = known[0], self.expr(known[1])
            sine = self.expr(self._times_sine(odd * known[1] * -2, angle))
        else:
            scale, radicand = self.radicand(q) or (odd, sp.S.Zero)
            radical = sp.sqrt(radicand if real[radicand] else tidy(-radicand))
            height, spread = self.expr(scale) * radical, _short(self.expr(odd * scale) * radicand) / radical
            if real[radicand]:
                for sign in (1, -1):
                    root = _short(sp.together(middle + sign * height), symbols=False)
                    yield _short(even + sign * spread, symbols=False), root**k, root
                return
            size, sine = sp.sqrt(self.expr(constant)), _short(2 * spread, symbols=False)
            angle = sp.acos(middle / size)
            if not self.expr(scale).is_positive or (angle.is_number and not (angle / sp.pi).is_Rational):
                angle = sp.atan2(height, middle)
        yield _short(2 * even), size**k * sp.cos(angle * k), size
        yield sine, size**k * sp.sin(angle * k), size

    def _angle(self, q: Ratio) -> tuple[sp.Expr, Ratio] | None:
        """The angle and the rate, if the roots are `rate*exp(±i*angle)` for an angle that the user wrote."""
        constant, slope, _ = by_power(q)
        for angle in self.angles:
            if angle and (cosine := self.field.of(sp.cos(angle))):
                rate = slope / cosine / -2
                if not power(rate, 2) - constant:
                    self.needs += [(power(cosine, 2) - 1).top * rate.top] if self.field.zeros else []
                    return angle, rate
        return None

    def _times_sine(self, value: Ratio, angle: sp.Expr) -> Ratio:
        """`value*sin(angle)`, with the square of the sine written through the cosine."""
        sine, cosine = self.field.of(sp.sin(angle)), self.field.of(sp.cos(angle))
        symbols = self.field.ring.symbols
        if sp.sin(angle) not in symbols or value.bottom.degrees()[symbols.index(sp.sin(angle))]:
            return value * sine
        rest = value.substituted(symbols.index(sp.sin(angle)), self.field.of(0))
        return rest * sine + ((value - rest) / sine * (power(cosine, 2) - 1) * -1 if value - rest else 0)

    def _over_roots(self, mode: Mode, weights: Sequence[Ratio], over: sp.Poly) -> Iterator[Term]:
        """Weights are written over q'(z), which keeps their coefficients as small as the initial values."""
        q, z = mode.factor.poly, over.gen
        self.needs.append(q.top.discriminant(Z))
        shape = z ** (self.field.ring.symbols[N] - mode.offset) / over.diff().as_expr()
        decays = sp.Eq(unstable_count(*over.all_coeffs()), 0)
        for j, weight in enumerate(weights):
            parts = [
                self.expr(c) * z**i for i, c in enumerate(by_power(remainder(weight * derivative(q), q)))
            ]
            yield Term(sp.Add(*parts), j, shape, j < mode.factor.own, decays, over)


def _short(value: sp.Expr, symbols: bool = True) -> sp.Expr:
    """A formula factored, if `symbols`; a number with its surds collected."""
    if not value.is_number:
        return tidy(value) if symbols else value
    if value.is_Rational or value.has(sp.Function, sp.NumberSymbol):
        return sp.S.Zero if is_zero(value) else tidy(value) if symbols else value
    return sp.S.Zero if is_zero(value) else sp.expand(sp.radsimp(sp.sqrtdenest(value)))


def _polar_roots(coefficients: Sequence[sp.Expr]) -> list[tuple[sp.Expr, sp.Expr]]:
    """The modulus and angle of each root not below the real axis, if a power of the roots is rational."""
    if not all(c.is_Rational for c in coefficients):
        return []
    q, z = rational_polynomial(coefficients), rational_polynomial([1, 0])
    rest = z
    for k in range(2, LONGEST_PERIOD):
        if (rest := rest * z % q).degree() == 0:
            # Each angle is a whole multiple of pi/k, so a rough value identifies it.
            roots = (complex(enclosure(integral(q), i)) for i in range(q.degree()))
            turns = {round(abs(math.atan2(root.imag, root.real)) * k / math.pi) for root in roots}
            size = sp.root(abs(coefficients[-1]), q.degree())
            return [(size, sp.pi * turn / k) for turn in sorted(turns)]
    return []
