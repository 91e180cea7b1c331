"""The derivative of a map, also where its formula has a kink or a root of zero.

The chain rule is applied from the inside out, with three further rules. A factor that is zero needs only
a continuous cofactor, as in `x*sqrt(x + y)`. A kink is harmless if its pieces agree to first order, as in
`abs(x*y)`. And a piece that applies only outside the state space does not count, as in `max(0, x*(1 - x))`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..algebra.balls import kleene
from ..algebra.derivatives import STEPS, partial
from ..algebra.truth import Undefined

Gradient = dict[sp.Symbol, sp.Expr]
Entries = dict[tuple[int, int], sp.Expr]


class Nonsmooth(Exception):
    """The rules give the map no derivative here."""


@dataclass(frozen=True)
class Germ:
    gradient: Gradient | None
    """None if the expression is continuous, but not known to have a derivative."""
    formula: sp.Expr | None
    """An analytic formula that agrees with it near the point, within the state space, if there is one."""


class Expansion(ABC):
    """The rules, about a point of which a subclass knows the signs."""

    def __init__(self, variables: Sequence[sp.Symbol]) -> None:
        self.variables = variables
        self.known = {x: Germ({x: sp.S.One}, x) for x in variables}

    @abstractmethod
    def sign(self, expr: sp.Expr) -> int:
        """Raises `Unsettled` if it is not known."""

    @abstractmethod
    def defined(self, expr: sp.Expr) -> bool: ...

    @abstractmethod
    def level(self, step: sp.Expr) -> sp.Expr:
        """The value of a step function, which is not at a jump."""

    @abstractmethod
    def nearby(self, relation: Any) -> bool | None:
        """The truth of a relation at all points near this one, or None if it may vary."""

    def is_zero(self, expr: sp.Expr) -> bool:
        """False need prove nothing."""
        return self.sign(expr) == 0

    def jacobian(self, step: Sequence[sp.Expr]) -> Entries:
        """Formulas that are valid at the point. Raises `Nonsmooth`."""
        column, entries = {x: j for j, x in enumerate(self.variables)}, {}
        for i, germ in enumerate(map(self.germ, step)):
            if germ.gradient is None:
                raise Nonsmooth
            entries.update({(i, column[x]): slope for x, slope in germ.gradient.items()})
        return entries

    def germ(self, expr: sp.Expr) -> Germ:
        if expr not in self.known:
            moves = not expr.free_symbols.isdisjoint(self.variables)
            self.known[expr] = self._germ(expr) if moves else Germ({}, expr)
        return self.known[expr]

    def _germ(self, expr: sp.Expr) -> Germ:
        if isinstance(expr, sp.Piecewise):
            return self._joined(self._cases(expr))
        if isinstance(expr, sp.Abs | sp.Min | sp.Max):
            pieces = [expr.args[0], -expr.args[0]] if isinstance(expr, sp.Abs) else list(expr.args)
            return self._joined(self._leading(pieces, -1 if isinstance(expr, sp.Min) else 1))
        inner = [self.germ(a) for a in expr.args]
        if isinstance(expr, (*STEPS, sp.Mod)):
            return self._stepped(expr)
        formulas = [germ.formula for germ in inner]
        formula = None if None in formulas else expr if tuple(formulas) == expr.args else expr.func(*formulas)
        if (
            expr.is_Pow
            and (inner[0].gradient is None or not expr.exp.is_Integer)
            and self.sign(expr.base) == 0
        ):
            return self._power_of_zero(expr)
        gradient: Gradient = {}
        for i, germ in enumerate(inner):
            if germ.gradient is None:
                if not (expr.is_Mul and any(self._vanishes(a) for a in expr.args)):
                    return Germ(None, None)
            elif germ.gradient:
                slope = partial(expr, i)
                if not (expr.is_Add or expr.is_Mul or expr.is_Pow or self.defined(slope)):
                    return Germ(None, None)
                for x, rate in germ.gradient.items():
                    gradient[x] = gradient.get(x, 0) + slope * rate
        return Germ(gradient, formula)

    def _vanishes(self, expr: sp.Expr) -> bool:
        return self.germ(expr).gradient is not None and self.is_zero(expr)

    def _power_of_zero(self, expr: sp.Pow) -> Germ:
        if self.sign(expr.exp) <= 0:
            raise Nonsmooth
        inner = expr.base.args if isinstance(expr.base, sp.Abs | sp.Min | sp.Max) else (expr.base,)
        lipschitz = all(self.germ(a).gradient is not None for a in inner)
        return Germ({} if lipschitz and self.exceeds_one(expr.exp) else None, None)

    def exceeds_one(self, exponent: sp.Expr) -> bool:
        """False need prove nothing."""
        return self.sign(exponent - 1) > 0

    def _stepped(self, expr: sp.Expr) -> Germ:
        if isinstance(expr, sp.Mod):
            return self.germ(expr.args[0] - expr.args[1] * sp.floor(expr.args[0] / expr.args[1]))
        edge = expr.args[0] - expr if isinstance(expr, sp.floor | sp.ceiling) else expr.args[0]
        if self.sign(edge) == 0:
            raise Nonsmooth
        return Germ({}, self.level(expr))

    def _leading(self, pieces: list[sp.Expr], direction: int) -> list[sp.Expr]:
        """The pieces of a maximum or minimum that may apply somewhere near the point."""
        for piece in pieces:
            self.germ(piece)
        for piece in list(pieces):
            gaps = [direction * (other - piece) for other in pieces if other is not piece]
            if any(self.nearby(sp.Ge(gap, 0, evaluate=False)) for gap in gaps):
                pieces.remove(piece)
        return pieces

    def _cases(self, expr: sp.Piecewise) -> list[sp.Expr]:
        pieces = []
        for value, condition in expr.args:
            truth = kleene(condition, self.nearby)
            if truth is not False:
                pieces.append(value)
            if truth:
                break
        try:
            if len(pieces) > 1 and not all(self.is_zero(piece - expr) for piece in pieces):
                raise Nonsmooth
        except Undefined:
            raise Nonsmooth from None
        return pieces

    def _joined(self, pieces: list[sp.Expr]) -> Germ:
        """Pieces that join continuously, any of which may apply nearby."""
        first, *others = (self.germ(piece) for piece in pieces)
        for other in others:
            if first.gradient is None or other.gradient is None:
                return Germ(None, None)
            gaps = (
                sp.S(first.gradient.get(x, 0) - other.gradient.get(x, 0))
                for x in {*first.gradient, *other.gradient}
            )
            if not all(map(self.is_zero, gaps)):
                return Germ(None, None)
        return Germ(first.gradient, None) if others else first
