"""The derivative of a map along a whole branch of equilibria."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.decide import implies, sign_of
from ..algebra.truth import Undefined, Unsettled
from ..model.model import Model
from .branch import Branch
from .evaluation import at_equilibrium
from .germs import Entries, Expansion, Nonsmooth
from .solving.conditions import compare

SECONDS = 0.3


def jacobian_at(model: Model, branch: Branch) -> sp.ImmutableMatrix | None:
    """In the parameters and the unknowns, where the branch is smooth; None if that is nowhere."""
    if branch.smooth == sp.false:
        return None
    slopes = {
        (i, j): model.derivative(side, variable)
        for i, side in enumerate(branch.step)
        for j, variable in enumerate(model.variables)
        if side.has(variable)
    }
    return _matrix(model, branch, slopes)


def jacobian_on_kinks(model: Model, branch: Branch, given: Boolean) -> sp.ImmutableMatrix | None:
    """The Jacobian, if the map is shown to have one wherever `given` holds, as `x*abs(x)` has at 0."""
    branch = replace(branch, smooth=sp.true)  # So that no value below assumes that it is off the kinks.
    try:
        expansion = _OnBranch(model, lambda expr: at_equilibrium(model, branch, expr), given)
        return _matrix(model, branch, expansion.jacobian(model.step))
    except (Nonsmooth, Undefined, Unsettled):
        return None


def _matrix(model: Model, branch: Branch, slopes: Entries) -> sp.ImmutableMatrix | None:
    size = len(model.variables)
    entries = {place: at_equilibrium(model, branch, slope) for place, slope in slopes.items()}
    if any(entry.has(sp.nan, sp.zoo) for entry in entries.values()):
        return None
    return sp.ImmutableMatrix(size, size, lambda i, j: entries.get((i, j), 0))


class _OnBranch(Expansion):
    """Only what holds all along the branch counts as known."""

    def __init__(self, model: Model, value: Callable[[sp.Expr], sp.Expr], given: Boolean) -> None:
        super().__init__(model.variables)
        self.value, self.given = cache(value), given

    def _holds(self, expr: sp.Expr, operator: str) -> bool:
        return bool(implies(self.given, compare(self.value(expr), operator), SECONDS))

    def sign(self, expr: sp.Expr) -> int:
        if self.value(expr).has(sp.nan) or (found := sign_of(self.value(expr), self.given, SECONDS)) is None:
            raise Unsettled
        return found

    def is_zero(self, expr: sp.Expr) -> bool:
        return self._holds(expr, "==")

    def exceeds_one(self, exponent: sp.Expr) -> bool:
        return self._holds(exponent - 1, ">")

    def defined(self, expr: sp.Expr) -> bool:
        return self._holds(expr**2, ">=")

    def level(self, step: sp.Expr) -> sp.Expr:
        return self.value(step)

    def nearby(self, relation: Any) -> bool | None:
        gap = relation.lhs - relation.rhs
        for side, operator in ((1, ">"), (-1, "<")):
            if self._holds(gap, operator):
                self.germ(gap)
                return bool(relation.func(side, 0))
        return None
