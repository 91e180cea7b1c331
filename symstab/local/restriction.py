"""Expressions and conditions on one boundary, simplified by the equations that hold there."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

import sympy as sp
from sympy.logic.boolalg import Boolean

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
        self._fractions, self.short = dict(zip(exprs, fractions, strict=True)), cache(self._short)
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
        return self._substituted(Ratio(*self._fractions[expr]))

    def raw(self, ratio: Ratio) -> sp.Expr:
        for equation in self.equations:
            ratio = min(ratio, *self._remainders(ratio, equation), ratio, key=lambda form: form.size)
        return self.ring.factored(ratio.top, ratio.bottom)

    def expr(self, ratio: Ratio) -> sp.Expr:
        """As the user is to see it. Short values go inside functions, and in place of symbols."""
        found = self.raw(ratio)
        changes = [{self.ring.symbols[position]: self.raw(value)} for position, value in self._solved]
        for change in (*changes, self.values):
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

    def _short(self, condition: Boolean) -> Boolean:
        """The same on the boundary, and with none of the symbols in `values`."""
        # What is known of its own symbols is often enough, and far quicker to use.
        near = (part for part in sp.And.make_args(self.known) if part.free_symbols <= condition.free_symbols)
        for given in dict.fromkeys((sp.And(*near), self.known, self._whole)):
            if condition not in (sp.true, sp.false):
                condition = min(shorten(condition, given, SECONDS), condition, key=length)
        if not condition.has(*self.values):
            return condition
        return min(
            shorten(self.explicit(condition), self._finished, SECONDS), self.explicit(condition), key=length
        )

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
