"""Polynomials in z and n whose coefficients are rational functions of a recurrence's constants.

Each parameter, radical and function value is an independent generator. A relation among them is taken into
account once it is listed in `zeros`; until then a formula merely fails to exist where the relation holds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from ...algebra.factoring import factorise
from ...algebra.ratios import Ratio
from ...algebra.rings import Poly, Ring, coefficients, generators

Z, N = 0, 1
"""The places of z and n among the generators."""


def ring_for(z: sp.Symbol, n: sp.Symbol, exprs: Iterable[sp.Expr]) -> Ring:
    return Ring([z, n, *sp.ordered(set().union(*map(generators, exprs)) - {z, n})])


def degree(poly: Ratio, variable: int = Z) -> int:
    """-1 for the zero polynomial."""
    return int(poly.top.degrees()[variable]) if poly else -1


def by_power(poly: Ratio, variable: int = Z) -> list[Ratio]:
    """The coefficients, lowest power first."""
    return [Ratio(c, poly.bottom) for c in coefficients(poly.top, variable)]


def monic(poly: Ratio) -> Ratio:
    return poly / by_power(poly)[-1]


def derivative(poly: Ratio) -> Ratio:
    return Ratio(poly.top.derivative(Z), poly.bottom)


def power(base: Ratio, exponent: int) -> Ratio:
    base = base if exponent >= 0 else base.inverse()
    return Ratio(base.top ** abs(exponent), base.bottom ** abs(exponent))


def divided(poly: Ratio, divisor: Ratio) -> tuple[Ratio, Ratio]:
    """The quotient and the remainder, by pseudo-division of the numerators."""
    z, size = poly.top.context().gen(Z), degree(divisor)
    lead = divisor.top // z**size
    quotient, rest, scale = poly.top * 0, poly.top, poly.bottom
    while not rest.is_zero() and (top := rest.degrees()[Z]) >= size:
        term = rest // z**top * z ** (top - size)
        quotient, rest, scale = quotient * lead + term, rest * lead - term * divisor.top, scale * lead
    return Ratio(quotient * divisor.bottom, scale), Ratio(rest, scale)


def remainder(poly: Ratio, divisor: Ratio) -> Ratio:
    return divided(poly, divisor)[1]


def inverse(poly: Ratio, modulus: Ratio) -> Ratio:
    """By the extended algorithm of Euclid. Raises `ZeroDivisionError` if the two share a factor."""
    (a, s), (b, t) = (modulus, modulus * 0), (remainder(poly, modulus), modulus * 0 + 1)
    while degree(b) > 0:
        lead = by_power(b)[-1]
        b, t = b / lead, t / lead
        quotient, rest = divided(a, b)
        (a, s), (b, t) = (b, t), (rest, s - quotient * t)
    return t / b


@dataclass(frozen=True)
class Field:
    """The constants in one special case: some generators have `values`, and the `zeros` vanish."""

    ring: Ring
    values: tuple[tuple[int, Ratio], ...] = ()
    zeros: tuple[Poly, ...] = ()

    @property
    def z(self) -> Ratio:
        return Ratio(self.ring.gens[Z], self.ring.one)

    @property
    def n(self) -> Ratio:
        return Ratio(self.ring.gens[N], self.ring.one)

    def of(self, value: sp.Expr | int | Ratio) -> Ratio:
        """An expression, or an element of the general case, in this case."""
        found = value if isinstance(value, Ratio) else Ratio(*self.ring.fraction(sp.S(value)))
        for place, replacement in self.values:
            found = found.substituted(place, replacement)
        return found

    def vanishes(self, value: Ratio) -> bool:
        """Whether it is plainly zero in this case."""
        return not value or any((value.top % zero).is_zero() for zero in self.zeros)

    def reduced(self, poly: Poly) -> Poly:
        """A polynomial that equals this one in this case, with as few generators and terms as is easy."""
        for zero in self.zeros:
            options = (poly, poly % zero) if poly % zero else (poly,)
            poly = min(options, key=lambda p: (sum(map(bool, p.degrees())), len(p)))
        return poly

    def gcd(self, first: Ratio, second: Ratio) -> Ratio:
        """The monic greatest common divisor in z, with coefficients that vanish here dropped."""
        while True:
            while second and self.vanishes(lead := by_power(second)[-1]):
                second -= lead * power(self.z, degree(second))
            if not second:
                return monic(first)
            first, second = monic(second), remainder(first, second)

    def with_zero(self, poly: Poly) -> "Field":
        """The case in which an irreducible polynomial vanishes too. If it is easy, it is solved."""
        for place, symbol in reversed(list(enumerate(self.ring.symbols))):
            if poly.degrees()[place] == 1 and not symbol.is_number:
                rest, slope = coefficients(poly, place)
                if slope.is_constant():
                    value = Ratio(-rest, slope)
                    found = Field(self.ring, (*self.values, (place, value)))
                    left = [Ratio(zero, self.ring.one).substituted(place, value).top for zero in self.zeros]
                    return found._with_zeros(left)
        return Field(self.ring, self.values, (*self.zeros, poly))

    def _with_zeros(self, polys: Sequence[Poly]) -> "Field":
        """A product that vanishes says nothing of any one factor, so it is passed over."""
        found = self
        for poly in polys:
            factors = irreducible_factors([found.of(Ratio(poly, self.ring.one)).top])
            found = found.with_zero(factors[0]) if len(factors) == 1 else found
        return found


def irreducible_factors(polys: Iterable[Poly]) -> list[Poly]:
    """Each factor once, the simplest first."""
    distinct = {str(poly): poly for poly in polys if not poly.is_constant()}
    found = {str(factor): factor for poly in distinct.values() for factor, _ in factorise(poly)[1]}
    return sorted(found.values(), key=lambda factor: (factor.total_degree(), len(factor), str(factor)))
