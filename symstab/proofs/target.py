"""A setting with the equilibrium that its orbits are to reach."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import attempt
from ..algebra.decide import implies
from ..local.analyze import sketch, with_existence, with_stability
from ..local.equilibria import find_equilibria
from ..local.evaluation import at_equilibrium, closed
from ..local.results import Equilibrium
from ..model.symbols import replace_in
from .global_results import Hypothesis
from .invariant_sets import Polytope
from .setting import CHECK_SECONDS, Setting, rel


class Target(Setting):
    """The context is where the equilibrium exists.

    A state `x` that has no closed form there is called `x_eq`, since `x` is now a variable.
    """

    def __init__(self, equilibrium: Equilibrium, space: Polytope) -> None:
        model = equilibrium.model
        super().__init__(model, space)
        self.equilibrium = equilibrium
        self.unknowns = {x: sp.Symbol(self.name(f"{x}_eq")) for x in model.states}
        self.point = {x: self.renamed(equilibrium.state[x]) for x in self.states}
        self.stable = self.renamed(equilibrium.stable)
        self.context = self.domain & self.renamed(sp.And(equilibrium.exists, *equilibrium.defined_by))
        # A check is given only the part of the context that is in its own parameters.
        weak = (part for part in sp.And.make_args(self.domain) if isinstance(part, sp.Ge | sp.Le))
        strict = [rel(part.gts, ">", part.lts) for part in weak]
        self.context &= sp.And(*(part for part in strict if self.implied(sp.true, part)))

    @cached_property
    def others(self) -> list[Equilibrium]:
        """The other equilibria that have a closed form."""
        return attempt(_others, self.equilibrium, seconds=3 * CHECK_SECONDS) or []

    def renamed(self, item: Any) -> Any:
        return replace_in(item, self.unknowns)

    def named_back(self, item: Any) -> Any:
        return replace_in(item, {unknown: state for state, unknown in self.unknowns.items()})

    def at(self, expr: sp.Expr) -> sp.Expr:
        """The value at the equilibrium of an expression in the variables. It may be undefined."""
        branch = self.equilibrium._branch
        if branch is not None and branch.smooth == sp.true:
            value = closed(branch, at_equilibrium(self.model, branch, expr))
            if not value.has(sp.nan) and not value.free_symbols & set(branch.closed_form):
                return self.renamed(value)
        try:
            return expr.xreplace({v: self.point[state] for v, state in self.state_of.items()})
        except (TypeError, ValueError):  # A kink compares something that has a pole there.
            return sp.nan

    def placed(self, strictly: bool) -> Hypothesis:
        """The equilibrium lies in the closed set, or in its interior."""
        statement = (f"The equilibrium lies in {'the interior of ' * strictly}that set.",)
        return self.check(statement, self.space.holds(self.point, strictly))

    def implied(self, premise: Boolean, claim: Boolean) -> bool:
        """Whether one condition on the parameters is proved to imply another, within the context."""
        if (key := ("implied", premise, claim)) not in self._memo:
            given = self.context & premise
            self._memo[key] = implies(given & self.model.facts(given, claim), claim, CHECK_SECONDS / 2)
        return bool(self._memo[key])


def _others(own: Equilibrium) -> Iterator[list[Equilibrium]]:
    """Ever fuller answers. The analysis of `own`, which is often the long one, is not repeated."""
    solutions = attempt(find_equilibria, own.model, seconds=CHECK_SECONDS)
    found = [sketch(own.model, branch) for branch in (solutions.branches if solutions else ())]
    found = [e for e in found if e._branch != own._branch and not e.defined_by and e.name != "continuum"]
    for stage in (with_existence, with_stability):
        for at, other in enumerate(found):
            for found[at] in stage(other, ()) if other.exists != sp.false else ():
                yield [e for e in found if e.exists != sp.false and e.state != own.state]
