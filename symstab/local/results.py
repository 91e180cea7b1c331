"""What `analyze` returns."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..model.model import Model
from ..result import Certainty, Result
from .branch import Branch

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
    """`undecided` if it is not proved that any point of the curve satisfies `where`."""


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
    charpoly: sp.Poly | None
    stable: Boolean | None
    """None only if `certainty` is `undecided`; `notes` then says why."""
    boundaries: tuple[Boundary, ...] = ()
    certainty: Certainty = "exact"
    notes: tuple[str, ...] = ()
    check: SelfCheck = SelfCheck()
    _branch: Branch | None = field(default=None, repr=False, compare=False)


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
