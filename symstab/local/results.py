"""What `analyze` returns."""

import numbers
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, within_budget
from ..algebra.jury import JuryTable, jury
from ..errors import ModelError
from ..model.model import Model
from ..result import Certainty, Result
from .branch import Branch
from .stability import Linearisation

Kind = Literal[
    "fold", "transcritical", "pitchfork", "flip", "neimark-sacker", "border", "escape", "degenerate",
    "undetermined",
]  # fmt: skip


@dataclass(frozen=True)
class Solved:
    """`parameter = value`, wherever `where` holds."""

    parameter: sp.Symbol
    value: sp.Expr
    where: Boolean


@dataclass(frozen=True)
class Parametric:
    """A curve or surface traced by the symbols in `along`, as they range over `where`."""

    along: tuple[sp.Symbol, ...]
    values: dict[sp.Symbol, sp.Expr]
    where: Boolean


@dataclass(frozen=True)
class Boundary(Result):
    """The part of `equation` on which `where` holds borders the stable region."""

    _page = "analysis"
    kind: Kind
    equation: sp.Eq
    where: Boolean
    solved: tuple[Solved, ...] = ()
    parametric: Parametric | None = None
    certainty: Certainty = "exact"
    """`undecided` if it is not proved that any such point exists and borders the region."""


@dataclass(frozen=True)
class SpecialCase(Result):
    """Parameter values at which the generic formulas fail."""

    _page = "analysis"
    where: Boolean
    description: str
    states: tuple[dict[sp.Symbol, sp.Expr], ...] = ()
    """Equilibria found there that no generic formula gives. A free state stands for itself."""
    certainty: Certainty = "exact"


@dataclass(frozen=True)
class SelfCheck:
    """Points at which the exact regions were compared with floating-point eigenvalues. All agreed."""

    points: tuple[dict[sp.Symbol, float], ...] = field(default=(), repr=False)
    stable: tuple[bool, ...] = field(default=(), repr=False)

    @property
    def count(self) -> int:
        return len(self.points)


@dataclass(frozen=True)
class Equilibrium(Result):
    """An equilibrium, where it exists and where it is stable. Conditions hold within `model.domain`."""

    _page = "analysis"
    model: Model = field(repr=False)
    name: str
    """`origin`, `positive`, `boundary` (some states are zero), `continuum` or `other`."""
    state: dict[sp.Symbol, sp.Expr]
    defined_by: tuple[sp.Eq, ...]
    exists: Boolean
    jacobian: sp.ImmutableMatrix | None
    """None, like `charpoly`, if the map has no derivative here or time ran out."""
    charpoly: sp.Poly | None = field(compare=False)
    stable: Boolean | None
    """None only if `certainty` is `undecided`; `notes` then says why."""
    boundaries: tuple[Boundary, ...] = ()
    certainty: Certainty = "exact"
    notes: tuple[str, ...] = ()
    check: SelfCheck = SelfCheck()
    _branch: Branch | None = field(default=None, repr=False, compare=False)
    _linear: Linearisation | None = field(default=None, repr=False, compare=False)
    _can_be_positive: bool = field(default=False, repr=False, compare=False)

    def unstable_dimension(self, k: int, budget: float = DEFAULT_BUDGET) -> Boolean:
        """Where it exists with exactly `k` multipliers outside the unit circle, and none on it."""
        if isinstance(k, bool) or not isinstance(k, numbers.Integral) or k < 0:
            raise ModelError(f"the number of unstable multipliers must be 0 or more, not {k!r}")
        kinked = self.charpoly is None and self.stable == sp.false and self.model.delay is None
        if self.stable is not None and (k == 0 or kinked):
            return self.stable
        linear = self._linearisation()
        try:
            return self.model.restore(within_budget(Linearisation.region, linear, int(k), budget=budget))
        except Exhausted:
            return self.model.restore(linear.explicit(linear.definition(int(k))))

    def jury(self, budget: float = DEFAULT_BUDGET) -> JuryTable:
        """The Jury table, with each condition shown to be binding or proved redundant where it exists."""
        linear = self._linearisation()
        return self.model.restore(jury(linear.coefficients, linear.premise & linear.exists, budget))

    def _linearisation(self) -> Linearisation:
        if self._linear is None or self.charpoly is None:
            raise ModelError(f"this equilibrium has no characteristic polynomial. {' '.join(self.notes)}")
        return self._linear


@dataclass(frozen=True)
class Analysis(Result):
    """Every equilibrium that was found."""

    _page = "analysis"
    model: Model
    equilibria: tuple[Equilibrium, ...]
    complete: bool
    """It is proved that there is no other equilibrium, outside `exceptions`."""
    exceptions: tuple[SpecialCase, ...] = ()
    certainty: Certainty = "exact"
    notes: tuple[str, ...] = ()

    def equilibrium(self, name: str) -> Equilibrium:
        """The one equilibrium of this name. "positive" is the one whose states can all be positive."""
        found = [e for e in self.equilibria if (e._can_be_positive if name == "positive" else e.name == name)]
        if len(found) == 1:
            return found[0]
        choices = "; ".join(f"equilibria[{at}] ({e.name}): {e.state}" for at, e in enumerate(self.equilibria))
        raise ModelError(f"{len(found)} equilibria fit {name!r}. The choices are: {choices or 'none'}")

    def in_terms_of(self, *names: str, budget: float = DEFAULT_BUDGET) -> "Analysis":
        """The same results written in quantities such as "R0", or "R0 = c/(1 - s)"."""
        return import_module("symstab.local.renaming").in_terms_of(self, *names, budget=budget)
