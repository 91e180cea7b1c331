"""A map with constant terms, on the set above them that every orbit enters.

For `x[n+1] = a + x[n-1]/x[n]` this removes the pole at zero, and bounds the growth rate by `1/a`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from .global_results import Hypothesis, Proof, Words
from .setting import Fails, rel
from .target import Target
from .terms import terms


class AboveInflow(Target):
    """Each state is measured from the constant term of its equation. Raises `Fails` if there is none."""

    def __init__(self, whole: Target) -> None:
        super().__init__(whole.equilibrium, whole.space)
        floors = {x: terms(side, self.variables).get(sp.S.One, sp.S.Zero) for x, side in self.step.items()}
        if not self.is_orthant or len(self.variables) == 1 or not any(floors.values()):
            raise Fails
        above = sp.And(*(rel(self.step[x], ">", floor) & rel(floor, ">=") for x, floor in floors.items()))
        raised = sp.And(*(rel(x, ">", floor) for x, floor in floors.items()))
        statement: Words = ("After one step ", raised, ".")
        statement += (" In the hypotheses that follow, each state stands for its excess over that bound.",)
        self.entry = whole.invariance(strictly=True), whole.check(statement, above, where=whole.interior)
        self.floors = {v: floors[self.state_of[v]] for v in self.variables}
        shift = {v: v + floor for v, floor in self.floors.items()}
        self.step = {x: side.xreplace(shift) - floors[x] for x, side in self.step.items()}
        self.point = {x: value - floors[x] for x, value in self.point.items()}

    def at(self, expr: sp.Expr) -> sp.Expr:
        return super().at(expr.xreplace({v: v - floor for v, floor in self.floors.items()}))

    def proof(
        self, theorem: str, source: str, hypotheses: Sequence[Hypothesis], *args: Any, **kw: Any
    ) -> Proof:
        """It holds for interior starts, since only those are known to rise above the constants."""
        found = super().proof(theorem, source, [*self.entry, *hypotheses], *args, **kw)
        return replace(found, starts=self._at_every_lag(self.model.variables, strictly=True))
