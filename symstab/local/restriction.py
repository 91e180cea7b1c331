"""Expressions and conditions on one boundary, simplified by the equations that hold there."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.clock import Clock
from ..algebra.constants import tidy
from ..algebra.decide import implies
from ..algebra.factoring import factorise
from ..algebra.ratios import Ratio
from ..algebra.rings import Poly, coefficients
from ..algebra.shorten import length, shorten, tidy_within
from ..algebra.signs import evident_sign
from ..model.model import Model
from .crossings import Curve
from .results import Boundary
from .solving.conditions import compare, substituted
from .solving.elimination import pseudo_remainder
from .solving.known_signs import Signs
from .solving.rewriting import Rewriter
from .stability import Linearisation

SECONDS = 2.0
SHORT = 12
"""Terms in a value that is always worth putting in."""


class Restriction:
    """To the part of `boundary` on which the `tests` are zero. `exprs` are all that `ratio` will be given.

    The equations are solved for whatever they are linear in, with a coefficient that is never zero.
    `extra` gives the value of any further symbol in the tests. It is never solved for.
    """

    def __init__(
        self,
        model: Model,
        linear: Linearisation,
        boundary: Boundary,
        tests: Sequence[sp.Expr],
        exprs: Iterable[sp.Expr],
        extra: Mapping[sp.Symbol, sp.Expr],
    ) -> None:
        branch, gap = linear.branch, boundary.equation.lhs - boundary.equation.rhs
        self.values = {s: e.xreplace(branch.closed_form) for s, e in extra.items()} | branch.closed_form
        """The symbols that stand for formulas."""
        self._unknowns, self._extra = branch.unknowns, tuple(extra)
        zeros = [*tests, *branch.equations, *[gap] * bool(gap.is_rational_function() and not extra)]
        exprs = list(dict.fromkeys(map(sp.S, (*zeros, *exprs))))
        self.ring, fractions = Rewriter(Signs(model.domain & model.state_space, model.functions)).freeze(
            *exprs
        )
        self._fractions = dict(zip(exprs, fractions, strict=True))
        self._shortened: dict[tuple[Boolean, Boolean], Boolean] = {}
        self._finished = linear.given & boundary.equation & boundary.where
        self._whole = sp.And(
            linear.premise,
            boundary.where,
            *(compare(zero, "==") for zero in zeros),
            *((s >= -1) & (s <= 1) for s in extra),
        )
        self.known = self._whole
        """What holds on the boundary, in what has not been solved for."""
        self._whole &= boundary.equation
        self._solved: list[tuple[int, Ratio]] = []
        self.equations = self._eliminate([self.ratio(e).top for e in zeros])
        """Polynomials that are zero on the boundary, and are left over."""

    def ratio(self, expr: sp.Expr) -> Ratio:
        """With whatever was solved for put in. Raises `ZeroDivisionError` at a pole."""
        top, bottom = self._fractions[expr]
        # Putting in one value at a time may hide a 0/0, and the ring does not know that log(1) is zero.
        if self._solved and any(self.curve.zero(self.ring.expr(f)) for f in self._doubts(bottom)):
            raise ZeroDivisionError
        return self._substituted(Ratio(top, bottom))

    @cached_property
    def curve(self) -> Curve:
        return Curve(self._whole)

    def raw(self, ratio: Ratio) -> sp.Expr:
        for equation in self.equations:
            ratio = min(ratio, *self._remainders(ratio, equation), ratio, key=lambda form: form.size)
        return self.ring.factored(ratio.top, ratio.bottom)

    def expr(self, ratio: Ratio) -> sp.Expr:
        return self.shown(self.raw(ratio))

    def shown(self, found: sp.Expr) -> sp.Expr:
        """As the user is to see it. Short values go inside functions, and in place of symbols."""
        changes = [{self.ring.symbols[position]: self.raw(value)} for position, value in self._solved]
        for change in (*changes, self.values, *changes):
            inside = found.xreplace(change)
            found = (
                found
                if inside.has(sp.nan, sp.zoo)
                else min(inside, found, key=lambda e: length(e) + 5 * e.has(*self.values))
            )
        return tidy_within(found, self.known) if found.free_symbols else tidy(found)

    def vanishes(self, ratio: Ratio) -> Boolean:
        """The condition for it, which is just true if an equation shows it."""
        evident = not ratio or any((ratio.top % equation).is_zero() for equation in self.equations)
        return sp.true if evident else compare(self.raw(ratio), "==")

    def is_evidently_nonzero(self, ratio: Ratio) -> bool:
        return bool(ratio) and not self._doubts(ratio.top)

    def explicit(self, condition: Boolean) -> Boolean:
        return substituted(condition, self.values)

    def sign_factors(self, ratio: Ratio) -> sp.Expr:
        """An expression with the same sign, less the factors that hold a function and have a fixed sign."""
        parts = []
        for part in sp.Mul.make_args(self.raw(ratio)):
            signs = () if part.is_rational_function() else (1, -1)
            given = _near(self.known & self._whole, part)
            fixed = (s for s in signs if implies(given, compare(s * part, ">"), SECONDS / 4))
            parts.append(next(fixed, part))
        return sp.Mul(*parts)

    def shortener(self, clock: Clock, thorough: bool) -> Callable[[Boolean], Boolean]:
        """It gives a condition that is the same on the boundary, and has none of the symbols in `values`.

        Unless `thorough`, it uses only the rational part of what is known, which is far quicker.
        """

        def shortened(condition: Boolean, given: Boolean) -> Boolean:
            key = condition, given if thorough else _rational_part(given)
            if key not in self._shortened and clock.left() > 0 and condition not in (sp.true, sp.false):
                found = min(shorten(*key, min(SECONDS, clock.left() / 3)), condition, key=length)
                self._shortened[key] = self._shortened[found, key[1]] = found
            return self._shortened.get(key, condition)

        def short(condition: Boolean) -> Boolean:
            for given in (
                _rational_part(_near(self.known, condition)),
                _rational_part(self.known),
                self.known,
            ):
                condition = shortened(condition, given)
            condition = shortened(condition, self._whole) if thorough else condition
            return (
                shortened(self.explicit(condition), self._finished)
                if condition.has(*self.values)
                else condition
            )

        return short

    def _substituted(self, ratio: Ratio) -> Ratio:
        for position, value in self._solved:
            ratio = ratio.substituted(position, value)
        return ratio

    def _eliminate(self, zeros: list[Poly]) -> list[Poly]:
        while True:
            zeros = [self._substituted(Ratio(zero, self.ring.one)).top for zero in zeros]
            zeros = [self._vanishing_factor(zero) for zero in zeros if not zero.is_zero()]
            options = [option for zero in zeros for option in self._pivots(zero)]
            for _, position, slope, rest in sorted(options, key=lambda option: option[0]):
                if self._never_zero(slope):
                    self._solved.append((position, value := Ratio(-rest, slope)))
                    change = {self.ring.symbols[position]: self.ring.factored(value.top, value.bottom)}
                    self.known = self._changed(change) & compare(self.ring.factored(slope), "!=")
                    break
            else:
                return zeros

    def _changed(self, change: dict[sp.Expr, sp.Expr]) -> Boolean:
        """`known` with a value put in, less the parts that this leaves without meaning."""
        parts = []
        for part in sp.And.make_args(self.known):
            with suppress(TypeError):
                parts.append(substituted(part, change))
        return sp.And(*(part for part in parts if not part.has(sp.nan, sp.zoo)))

    def _doubts(self, poly: Poly) -> list[Poly]:
        return [f for f, _ in factorise(poly)[1] if not evident_sign(self.ring.expr(f), self.known)]

    def _vanishing_factor(self, zero: Poly) -> Poly:
        if len(factors := self._doubts(zero)) == 1:
            return factors[0]
        curve = Curve(self.known)
        return next((f for f in factors if curve.zero(self.ring.expr(f))), zero)

    def _pivots(self, zero: Poly) -> Iterator[tuple[tuple[object, ...], int, Poly, Poly]]:
        """A result reads best without unknowns and function values, unless their own values are long."""
        for position, symbol in enumerate(self.ring.symbols):
            if zero.degrees()[position] == 1 and not symbol.is_number and symbol not in self._extra:
                rest, slope = coefficients(zero, position)
                unwanted = symbol.has(*self._unknowns) and len(zero) <= SHORT
                yield (not unwanted, symbol.is_Symbol, len(zero) + len(slope)), position, slope, rest

    def _never_zero(self, poly: Poly) -> bool:
        nonzero = sp.And(*(compare(self.ring.expr(f), "!=") for f in self._doubts(poly)))
        return nonzero == sp.true or bool(implies(self.known, nonzero, SECONDS / 4))

    def _remainders(self, ratio: Ratio, equation: Poly) -> Iterator[Ratio]:
        for at, degree in enumerate(equation.degrees()):
            if degree > 0 and not self._doubts(coefficients(equation, at)[-1]):
                top, below = pseudo_remainder(ratio.top, equation, at)
                bottom, above = pseudo_remainder(ratio.bottom, equation, at)
                with suppress(ZeroDivisionError):
                    yield Ratio(top * above, bottom * below)


def _near(condition: Boolean, subject: sp.Basic) -> Boolean:
    """Those of its conjuncts that speak only of the subject's symbols."""
    return sp.And(*(c for c in sp.And.make_args(condition) if c.free_symbols <= subject.free_symbols))


def _rational_part(condition: Boolean) -> Boolean:
    """Those of its conjuncts that hold no function and no root."""
    return sp.And(*(
        part for part in sp.And.make_args(condition)
        if all((r.lhs - r.rhs).is_rational_function() for r in part.atoms(sp.Rel))
    ))  # fmt: skip
