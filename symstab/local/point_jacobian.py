"""The derivative of a map at one point, also where its formula has a kink or a root of zero.

The chain rule is applied from the inside out, with three further rules. A factor that is zero needs only
a continuous cofactor, as in `x*sqrt(x + y)`. A kink is harmless if its pieces agree to first order, as in
`abs(x*y)`. And a piece that applies only outside the state space does not count, as in `max(0, x*(1 - x))`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..algebra import intervals as iv
from ..algebra.balls import kleene
from ..algebra.derivatives import STEPS, partial
from ..algebra.enclosures import Box, truth_on
from ..algebra.krawczyk import RealPoint
from ..algebra.truth import Undefined, Unsettled

Gradient = dict[sp.Symbol, sp.Expr]


class Nonsmooth(Exception):
    """The rules give the map no derivative here."""


@dataclass(frozen=True)
class _Germ:
    gradient: Gradient | None
    """None if the expression is continuous, but not known to have a derivative."""
    formula: sp.Expr | None
    """An analytic formula that agrees with it near the point, within the state space, if there is one."""


def linearised(
    step: Sequence[sp.Expr], variables: Sequence[sp.Symbol], point: RealPoint, space: Box
) -> tuple[dict[tuple[int, int], sp.Expr], tuple[sp.Expr, ...] | None]:
    """The Jacobian's entries, as formulas valid at `point`, and the map's analytic form near it, if any.

    `space` holds the state space. Raises `Nonsmooth`, or `Unsettled` if a tie cannot be decided.
    """
    expansion = _Expansion(variables, point, space)
    germs = [expansion.germ(e) for e in step]
    column = {x: j for j, x in enumerate(variables)}
    entries = {}
    for i, germ in enumerate(germs):
        if germ.gradient is None:
            raise Nonsmooth
        entries.update({(i, column[x]): slope for x, slope in germ.gradient.items()})
    formulas = tuple(germ.formula for germ in germs)
    return entries, None if None in formulas else formulas


class _Expansion:
    def __init__(self, variables: Sequence[sp.Symbol], point: RealPoint, space: Box) -> None:
        self.point = point
        self.known = {x: _Germ({x: sp.S.One}, x) for x in variables}
        self.near = {
            x: iv.meet(side, iv.add(here, (-1e-30, 1e-30)))
            for x, side, here in zip(variables, space, point.box(variables), strict=True)
        }

    def sign(self, expr: sp.Expr) -> int:
        found = self.point.sign(expr)
        if found is None:
            raise Unsettled
        return found

    def germ(self, expr: sp.Expr) -> _Germ:
        if expr not in self.known:
            self.known[expr] = self._germ(expr) if expr.free_symbols else _Germ({}, expr)
        return self.known[expr]

    def _germ(self, expr: sp.Expr) -> _Germ:
        if isinstance(expr, sp.Piecewise):
            return self.joined(self.cases(expr))
        if isinstance(expr, sp.Abs | sp.Min | sp.Max):
            pieces = [expr.args[0], -expr.args[0]] if isinstance(expr, sp.Abs) else list(expr.args)
            return self.joined(self.leading(pieces, -1 if isinstance(expr, sp.Min) else 1))
        inner = [self.germ(a) for a in expr.args]
        if isinstance(expr, (*STEPS, sp.Mod)):
            return self.stepped(expr)
        formulas = [germ.formula for germ in inner]
        formula = None if None in formulas else expr if tuple(formulas) == expr.args else expr.func(*formulas)
        if (
            expr.is_Pow
            and (inner[0].gradient is None or not expr.exp.is_Integer)
            and self.sign(expr.base) == 0
        ):
            return self.power_of_zero(expr)
        gradient: Gradient = {}
        for i, germ in enumerate(inner):
            if germ.gradient is None:
                if not (expr.is_Mul and any(self.vanishes(a) for a in expr.args)):
                    return _Germ(None, None)
            elif germ.gradient:
                slope = partial(expr, i)
                if not (expr.is_Add or expr.is_Mul or expr.is_Pow or self.defined(slope)):
                    return _Germ(None, None)
                for x, rate in germ.gradient.items():
                    gradient[x] = gradient.get(x, 0) + slope * rate
        return _Germ(gradient, formula)

    def vanishes(self, expr: sp.Expr) -> bool:
        return self.germ(expr).gradient is not None and self.sign(expr) == 0

    def defined(self, expr: sp.Expr) -> bool:
        try:
            return self.point.balls([expr])[0].is_finite() or self.sign(expr) is not None
        except Undefined:
            return False

    def power_of_zero(self, expr: sp.Pow) -> _Germ:
        if self.sign(expr.exp) <= 0:
            raise Nonsmooth
        inner = expr.base.args if isinstance(expr.base, sp.Abs | sp.Min | sp.Max) else (expr.base,)
        lipschitz = all(self.germ(a).gradient is not None for a in inner)
        return _Germ({} if lipschitz and self.sign(expr.exp - 1) > 0 else None, None)

    def stepped(self, expr: sp.Expr) -> _Germ:
        if isinstance(expr, sp.Mod):
            return self.germ(expr.args[0] - expr.args[1] * sp.floor(expr.args[0] / expr.args[1]))
        (value,) = self.point.balls([expr])
        edge = expr.args[0] - expr if isinstance(expr, sp.floor | sp.ceiling) else expr.args[0]
        if self.sign(edge) == 0:
            raise Nonsmooth
        if not value.is_exact():
            raise Unsettled
        return _Germ({}, sp.Integer(int(value.unique_fmpz())))

    def leading(self, pieces: list[sp.Expr], direction: int) -> list[sp.Expr]:
        """The pieces of a maximum or minimum that apply somewhere near the point."""
        for piece in pieces:
            self.germ(piece)
        for piece in list(pieces):
            gaps = [direction * (other - piece) for other in pieces if other is not piece]
            if any(self.nearby(sp.Ge(gap, 0, evaluate=False)) for gap in gaps):
                pieces.remove(piece)
        return pieces

    def cases(self, expr: sp.Piecewise) -> list[sp.Expr]:
        pieces = []
        for value, condition in expr.args:
            truth = kleene(condition, self.nearby)
            if truth is not False:
                pieces.append(value)
            if truth:
                break
        try:
            if any(self.sign(piece - expr) for piece in pieces if len(pieces) > 1):
                raise Nonsmooth
        except Undefined:
            raise Nonsmooth from None
        return pieces

    def nearby(self, relation: Any) -> bool | None:
        """The truth of a relation at all points near this one, or None if it may vary."""
        gap = relation.lhs - relation.rhs
        if self.sign(gap):
            self.germ(gap)
            return self.point.holds(relation)
        return truth_on(relation.func(sp.factor_terms(gap), 0, evaluate=False), self.near)

    def joined(self, pieces: list[sp.Expr]) -> _Germ:
        """Pieces that have the same value here, any of which may apply nearby."""
        first, *others = (self.germ(piece) for piece in pieces)
        for other in others:
            if first.gradient is None or other.gradient is None:
                return _Germ(None, None)
            gaps = (
                sp.S(first.gradient.get(x, 0) - other.gradient.get(x, 0))
                for x in {*first.gradient, *other.gradient}
            )
            if any(map(self.sign, gaps)):
                return _Germ(None, None)
        return _Germ(first.gradient, None) if others else first
