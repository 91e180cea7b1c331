"""Expressions and conditions on one boundary, simplified by the equations that hold there."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.decide import implies
from ..algebra.factoring import factorise
from ..algebra.ratios import Ratio
from ..algebra.rings import Poly, Ring, coefficients
from ..algebra.shorten import shorten, tidy_within
from ..algebra.signs import evident_sign
from .crossings import Curve
from .evaluation import closed
from .results import Boundary
from .solving.conditions import compare, substituted
from .solving.elimination import pseudo_remainder
from .stability import Linearisation

SECONDS = 2.0


class Restriction:
    """To the part of `boundary` on which `test` is zero. `exprs` has every atom that will be met."""

    def __init__(
        self, linear: Linearisation, boundary: Boundary, test: sp.Expr, exprs: Iterable[sp.Expr]
    ) -> None:
        self.branch = branch = linear.branch
        gap = boundary.equation.lhs - boundary.equation.rhs
        zeros = [test, *branch.equations, *[gap] * bool(branch.unknowns and gap.is_rational_function())]
        self.ring = Ring.of(*zeros, *exprs)
        self.finished = linear.given & boundary.equation & boundary.where
        self.context = linear.premise & boundary.equation & boundary.where
        if branch.unknowns:
            self.context &= compare(test, "==")
        self.curve = Curve(self.context)
        self._values: list[tuple[int, Ratio]] = []
        self.equations = self._eliminate([self.ratio(e).top for e in zeros])
        """Polynomials that are zero on the boundary, and could not be solved for anything."""

    def ratio(self, expr: sp.Expr) -> Ratio:
        """With whatever was solved for put in. Raises `ZeroDivisionError` at a pole."""
        return self._substituted(Ratio(*self.ring.fraction(expr)))

    def raw(self, ratio: Ratio) -> sp.Expr:
        """In the parameters and the branch's unknowns."""
        forms = [ratio]
        for equation in self.equations:
            forms += self._remainders(min(forms, key=lambda form: form.size), equation)
        shortest = min(forms, key=lambda form: form.size)
        return self.ring.factored(shortest.top, shortest.bottom)

    def expr(self, ratio: Ratio) -> sp.Expr:
        """As the user is to see it."""
        return tidy_within(closed(self.branch, self.raw(ratio)), self.finished)

    def vanishes(self, ratio: Ratio) -> Boolean:
        """The condition for it, which is just true if an equation shows it."""
        evident = not ratio or any((ratio.top % equation).is_zero() for equation in self.equations)
        return sp.true if evident else compare(self.raw(ratio), "==")

    def is_evidently_nonzero(self, ratio: Ratio) -> bool:
        return bool(ratio) and all(
            evident_sign(self.ring.expr(f), self.context) for f, _ in factorise(ratio.top)[1]
        )

    def explicit(self, condition: Boolean) -> Boolean:
        return substituted(condition, self.branch.closed_form)

    def short(self, condition: Boolean) -> Boolean:
        """The same on the boundary, and with no unknown that has a closed form."""
        # What is known of its own symbols is often enough, and far quicker to use.
        symbols = condition.free_symbols
        near = sp.And(*(part for part in sp.And.make_args(self.context) if part.free_symbols <= symbols))
        for given in dict.fromkeys((near, self.context)):
            condition = shorten(condition, given, SECONDS) if condition.free_symbols else shorten(condition)
        if condition.has(*self.branch.closed_form):
            return shorten(self.explicit(condition), self.finished, SECONDS)
        return condition

    def _substituted(self, ratio: Ratio) -> Ratio:
        for position, value in self._values:
            ratio = ratio.substituted(position, value)
        return ratio

    def _eliminate(self, zeros: list[Poly]) -> list[Poly]:
        """Solve the equations for whatever they are linear in, for as long as that is possible."""
        while True:
            zeros = [self._substituted(Ratio(zero, self.ring.one)).top for zero in zeros]
            zeros = [self._vanishing_factor(zero) for zero in zeros if not zero.is_zero()]
            options = sorted((o for zero in zeros for o in self._pivots(zero)), key=lambda option: option[0])
            pivot = next((option[1:] for option in options if self._never_zero(option[2].bottom)), None)
            if pivot is None:
                return zeros
            self._values.append(pivot)

    def _vanishing_factor(self, zero: Poly) -> Poly:
        factors = [f for f, _ in factorise(zero)[1] if not evident_sign(self.ring.expr(f), self.context)]
        return next((f for f in factors if len(factors) == 1 or self.curve.zero(self.ring.expr(f))), zero)

    def _pivots(self, zero: Poly) -> Iterator[tuple[tuple[bool, bool, int], int, Ratio]]:
        """Unknowns come first, and then function values, since a result reads best without them."""
        for position, symbol in enumerate(self.ring.symbols):
            if zero.degrees()[position] == 1 and not symbol.is_number:
                rest, slope = coefficients(zero, position)
                if rest.gcd(slope).is_constant():
                    rank = not symbol.has(*self.branch.unknowns), symbol.is_Symbol, len(zero) + len(slope)
                    yield rank, position, Ratio(-rest, slope)

    def _never_zero(self, poly: Poly) -> bool:
        expr = self.ring.factored(poly)
        return bool(
            evident_sign(expr, self.context) or implies(self.context, compare(expr, "!="), SECONDS / 4)
        )

    def _remainders(self, ratio: Ratio, equation: Poly) -> Iterator[Ratio]:
        for position, degree in enumerate(equation.degrees()):
            if degree > 0 and self.is_evidently_nonzero(
                Ratio(coefficients(equation, position)[-1], self.ring.one)
            ):
                (top, below), (bottom, above) = (
                    pseudo_remainder(p, equation, position) for p in (ratio.top, ratio.bottom)
                )
                with suppress(ZeroDivisionError):
                    yield Ratio(top * above, bottom * below)
