"""The derivative of a map at one point whose coordinates are numbers."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ..algebra import intervals as iv
from ..algebra.enclosures import Box, truth_on
from ..algebra.krawczyk import RealPoint
from ..algebra.truth import Undefined, Unsettled
from .germs import Entries, Expansion


def linearised(
    step: Sequence[sp.Expr], variables: Sequence[sp.Symbol], point: RealPoint, space: Box
) -> tuple[Entries, tuple[sp.Expr, ...] | None]:
    """The Jacobian's entries, as formulas valid at `point`, and the map's analytic form near it, if any.

    `space` holds the state space. Raises `Nonsmooth`, or `Unsettled` if a tie cannot be decided.
    """
    expansion = _AtPoint(variables, point, space)
    formulas = tuple(expansion.germ(e).formula for e in step)
    return expansion.jacobian(step), None if None in formulas else formulas


class _AtPoint(Expansion):
    def __init__(self, variables: Sequence[sp.Symbol], point: RealPoint, space: Box) -> None:
        super().__init__(variables)
        self.point = point
        self.near = {
            x: iv.meet(side, iv.add(here, (-1e-30, 1e-30)))
            for x, side, here in zip(variables, space, point.box(variables), strict=True)
        }

    def sign(self, expr: sp.Expr) -> int:
        found = self.point.sign(expr)
        if found is None:
            raise Unsettled
        return found

    def defined(self, expr: sp.Expr) -> bool:
        try:
            return self.point.balls([expr])[0].is_finite() or self.sign(expr) is not None
        except Undefined:
            return False

    def level(self, step: sp.Expr) -> sp.Expr:
        (value,) = self.point.balls([step])
        if not value.is_exact():
            raise Unsettled
        return sp.Integer(int(value.unique_fmpz()))

    def nearby(self, relation: Any) -> bool | None:
        gap = relation.lhs - relation.rhs
        if self.sign(gap):
            self.germ(gap)
            return self.point.holds(relation)
        return truth_on(relation.func(sp.factor_terms(gap), 0, evaluate=False), self.near)
