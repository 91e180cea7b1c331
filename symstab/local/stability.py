"""Where a linearised equilibrium, or cycle, has a given number of unstable multipliers."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import remaining
from ..algebra.characteristic import characteristic
from ..algebra.decide import implies
from ..algebra.schur_cohn import unstable_count
from ..algebra.shorten import length, shorten, shorter_forms, written_out
from ..model.model import Model
from .branch import Branch
from .lambert import without_lambert
from .solving.conditions import guards, substituted

EXISTENCE_SECONDS = 2.0
REGION_SECONDS = 15.0
CLOSED_FORM_SECONDS = 2.0
GUARD_SECONDS = 0.2
SHORT_PART = 45


@dataclass(frozen=True)
class Linearisation:
    """A branch with its characteristic polynomial. Everything is in plain Symbols.

    The algebra is done with the branch's unknowns, tied to the parameters by `premise`. The methods
    that yield conditions give ever shorter ones, all exact, with closed forms put in where there are any.
    """

    branch: Branch
    domain: Boolean
    """The model's domain, with what is assumed of its abstract functions."""
    exists: Boolean
    """In the parameters and the unknowns."""
    jacobian: sp.ImmutableMatrix | None = None
    coefficients: tuple[sp.Expr, ...] = ()
    stable: Boolean | None = None
    """In the parameters and the unknowns, once it is known."""
    originals: dict[Boolean, Boolean] = field(default_factory=dict, compare=False)
    """For each long condition with closed forms put in, the one in the unknowns. Reports print that."""

    harmless_kinks: bool = False
    """The map has a first derivative also where the branch is not smooth."""

    @classmethod
    def of(cls, model: Model, branch: Branch) -> "Linearisation":
        """The branch alone. `with_jacobian` completes it."""
        facts = model.facts(branch.admissible, branch.context, *branch.state.values())
        return cls(branch, model.domain & facts, branch.admissible)

    def with_jacobian(self, model: Model, jacobian: sp.ImmutableMatrix) -> "Linearisation":
        facts = model.facts(
            self.branch.admissible, self.branch.context, *self.branch.state.values(), jacobian
        )
        return replace(
            self, domain=model.domain & facts, jacobian=jacobian, coefficients=characteristic(jacobian)
        )

    def with_short_existence(self) -> "Linearisation":
        return replace(self, exists=shorten(self.exists, self.premise, EXISTENCE_SECONDS))

    @property
    def premise(self) -> Boolean:
        return self.domain & self.branch.context

    @property
    def differentiable(self) -> Boolean:
        return sp.true if self.harmless_kinks else self.branch.smooth

    @property
    def given(self) -> Boolean:
        """Where the finished conditions apply."""
        return substituted(self.domain, self.branch.closed_form) if self.branch.closed_form else self.premise

    def definition(self, outside: int) -> Boolean:
        """It exists and has a Jacobian, with so many multipliers outside the circle and the rest inside."""
        assert self.jacobian is not None
        entries = () if all(e.is_rational_function() for e in self.branch.step) else set(self.jacobian)
        count = sp.Eq(unstable_count(*self.coefficients), outside)
        return sp.And(self.exists, self.differentiable, *(g for e in entries for g in guards(e)), count)

    def explicit(self, condition: Boolean) -> Boolean:
        """`condition` with the closed forms for the unknowns, and false where those are not real."""
        values = self.branch.closed_form
        return self.branch.real & substituted(condition, values) if values else condition

    def spelled_out(self, condition: Boolean) -> Boolean:
        """With the closed forms put in, and nothing else changed."""
        return self._remembered(substituted(condition, self.branch.closed_form), condition)

    def _remembered(self, found: Boolean, condition: Boolean) -> Boolean:
        if found.has(sp.LambertW) or length(found) > 2 * max(SHORT_PART, length(condition)):
            self.originals[found] = condition
        return found

    def finished(self, condition: Boolean) -> Boolean:
        """`explicit`, with the radicals removed where that leaves it short.

        With many parameters, a long part reads better with the closed form standing whole in it.
        """
        if not self.branch.closed_form:
            return condition
        if (whole := without_lambert(self.explicit(condition), self.given)).has(sp.LambertW):
            idle = (c for c in sp.And.make_args(self.branch.real) if implies(self.given, c, GUARD_SECONDS))
            whole = sp.And(*({*sp.And.make_args(whole)} - {*idle}))
            return self._remembered(written_out(whole, self.given), condition)
        few = len(whole.free_symbols) <= 2
        short, long = sp.sift(
            sp.And.make_args(condition), lambda c: few or length(c) <= SHORT_PART, binary=True
        )
        found = without_lambert(self.explicit(sp.And(*short)), self.given)
        found = shorten(found, self.given, CLOSED_FORM_SECONDS)
        for part in long:
            kept = self.spelled_out(part)
            other = shorten(kept, self.given & found, CLOSED_FORM_SECONDS / 4)
            found &= other if length(other) <= 2 * length(part) else kept
        return found

    def conditions(self, outside: int) -> Iterator[tuple[Boolean, Boolean]]:
        """Ever shorter forms of `definition`: each in the unknowns, and as the user is to see it."""
        definition = condition = self.definition(outside)
        yield condition, self.explicit(condition)
        for condition in shorter_forms(definition, self.premise, min(REGION_SECONDS, remaining() / 3)):
            yield condition, self.explicit(condition)
        if self.branch.closed_form:
            yield condition, self.finished(condition)

    def region(self, outside: int) -> Iterator[Boolean]:
        yield from (explicit for _, explicit in self.conditions(outside))
