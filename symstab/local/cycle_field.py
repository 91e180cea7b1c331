"""Arithmetic with one point of a cycle, which is a root of a polynomial over the parameters."""

from collections.abc import Iterable, Sequence

import sympy as sp

from ..algebra.ratios import Ratio
from ..algebra.rings import Ring, coefficients
from .solving.elimination import pseudo_remainder


class RootField:
    """Rational functions of the parameters and of `root`, where the irreducible `equation` holds.

    An element is a `Ratio` with no `root` below the line, and a lower power than the equation's above it.
    """

    def __init__(self, equation: sp.Expr, root: sp.Symbol, others: Iterable[sp.Expr]) -> None:
        self.ring = Ring.of(equation, *others)
        self._modulus, self._at = self.ring.fraction(equation)[0], self.ring.symbols.index(root)
        self.degree = int(self._modulus.degrees()[self._at])
        self.one = Ratio(self.ring.one, self.ring.one)
        self._powers = self.powers(self.element(root), self.degree)

    def element(self, expr: sp.Expr) -> Ratio:
        """Raises `ZeroDivisionError` if the expression has a pole at the root."""
        top, bottom = self.ring.fraction(expr)
        if bottom.degrees()[self._at] <= 0:
            return self._reduced(Ratio(top, bottom))
        divisor = Ratio(bottom, self.ring.one)
        multiples = [self.product(divisor, power) for power in self._powers]
        (weights,) = self.coordinates([self._reduced(Ratio(top, self.ring.one))], multiples)
        return sum((w * power for w, power in zip(weights, self._powers, strict=True)), self.one * 0)

    def expr(self, element: Ratio) -> sp.Expr:
        return self.ring.factored(element.top, element.bottom)

    def product(self, first: Ratio, second: Ratio) -> Ratio:
        return self._reduced(first * second)

    def powers(self, element: Ratio, count: int) -> list[Ratio]:
        """The first `count` powers, from 1."""
        found = [self.one]
        while len(found) < count:
            found.append(self.product(found[-1], element))
        return found

    def symmetric(self, elements: Sequence[Ratio]) -> list[Ratio]:
        """The elementary symmetric functions, from the sum to the product."""
        found = [self.one]
        for element in elements:
            raised = [self.product(element, e) for e in found]
            found = [self.one, *(a + b for a, b in zip(found[1:], raised, strict=False)), raised[-1]]
        return found[1:]

    def coordinates(self, elements: Sequence[Ratio], basis: Sequence[Ratio]) -> list[list[Ratio]]:
        """Each element's coefficients in a basis. Raises `ZeroDivisionError` if that is no basis."""
        rows = [list(row) for row in zip(*map(self._vector, (*basis, *elements)), strict=True)]
        for k in range(self.degree):
            at = min(range(k, self.degree), key=lambda i: (not rows[i][k], rows[i][k].size))
            rows[k], rows[at] = rows[at], rows[k]
            scale = rows[k][k].inverse()
            pivot = [entry * scale for entry in rows[k]]
            rows = [
                pivot if i == k else [a - row[k] * b if b else a for a, b in zip(row, pivot, strict=True)]
                for i, row in enumerate(rows)
            ]
        return [list(column) for column in zip(*rows, strict=True)][self.degree :]

    def transformed(self, element: Ratio, change: Sequence[Sequence[Ratio]]) -> list[Ratio]:
        """An element's coefficients in a basis, from the `coordinates` of the powers of the root in it."""
        terms = [[c * w for w in row] for c, row in zip(self._vector(element), change, strict=True) if c]
        return [sum((row[k] for row in terms), self.one * 0) for k in range(self.degree)]

    def _reduced(self, ratio: Ratio) -> Ratio:
        top, multiplier = pseudo_remainder(ratio.top, self._modulus, self._at)
        return Ratio(top, ratio.bottom * multiplier)

    def _vector(self, element: Ratio) -> list[Ratio]:
        found = coefficients(element.top, self._at)
        return [Ratio(c, element.bottom) for c in found + [self.ring.zero] * (self.degree - len(found))]
