"""What is known of equilibria and cycles once every parameter has a value."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from ..model.model import Model
from ..result import Certainty, Result

Verdict = Literal["stable", "unstable", "marginal", "nonsmooth", "undecided"]
Enclosure = dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]


@dataclass(frozen=True, kw_only=True)
class Linearised:
    """The verdict of the multipliers. Decimals are certified, and the verdict never rests on rounding."""

    verdict: Verdict
    """`marginal` if the spectral radius is exactly 1, and `nonsmooth` if the map has no derivative."""
    multipliers: tuple[sp.Expr, ...] = ()
    """By falling modulus: exact where that is readable, and otherwise Floats."""
    spectral_radius: sp.Expr | None = None
    unstable_multipliers: int | None = None
    """How many lie outside the unit circle."""
    neutral_multipliers: int | None = None
    """How many lie on it."""
    attracts: bool | None = None
    """Whether orbits that start near it in the state space stay near and converge to it. None if unknown."""
    notes: tuple[str, ...] = ()

    @property
    def certainty(self) -> Certainty:
        return "undecided" if self.verdict == "undecided" else "exact"

    @property
    def shape(self) -> Literal["sink", "saddle", "source"] | None:
        """None if a multiplier is, or may be, on the unit circle."""
        if self.neutral_multipliers != 0:
            return None
        outside = self.unstable_multipliers
        return "sink" if outside == 0 else "source" if outside == len(self.multipliers) else "saddle"


@dataclass(frozen=True, kw_only=True)
class PointEquilibrium(Linearised, Result):
    """An equilibrium at one parameter point."""

    _page = "classification"
    name: str
    """`origin`, `positive`, `boundary` (some states are zero), `continuum` or `other`."""
    state: dict[sp.Symbol, sp.Expr]
    """Exact numbers, or Floats if there is no closed form. On a continuum a free state is itself."""
    enclosure: Enclosure = field(default_factory=dict, repr=False)
    """Rational bounds on each state."""
    where: Boolean = sp.true
    """What the free states of a continuum satisfy."""


@dataclass(frozen=True, kw_only=True)
class PointCycle(Linearised, Result):
    """A cycle at one parameter point. Its multipliers are those of the map's `len(points)`-th iterate."""

    _page = "cycles"
    points: tuple[dict[sp.Symbol, sp.Expr], ...]
    """In the order of the orbit, from the point with the largest first state."""
    enclosures: tuple[Enclosure, ...] = field(default=(), repr=False)
    """Rational bounds on each point."""

    @property
    def exists(self) -> Boolean:
        return sp.true

    @property
    def stable(self) -> Boolean | None:
        """As for a cycle with parameters: None if it is undecided."""
        return None if self.verdict == "undecided" else sp.S(self.verdict == "stable")


@dataclass(frozen=True)
class Classification(Result):
    """The equilibria of `model` at `values`."""

    _page = "classification"
    model: Model
    values: dict[sp.Symbol, sp.Expr]
    equilibria: tuple[PointEquilibrium, ...]
    complete: bool
    """It is proved that the state space holds no other equilibrium."""
    box: Enclosure | None = None
    """Where they were looked for, if the list is not complete."""
    complete_in_box: bool = False
    """It is proved that `box` holds no other equilibrium."""
    certainty: Certainty = "exact"
    notes: tuple[str, ...] = ()

    def equilibrium(self, name: str) -> PointEquilibrium:
        """The one equilibrium with this name, such as `positive` or `origin`, or with this verdict."""
        fitting = [eq for eq in self.equilibria if name in (eq.name, eq.verdict)]
        if len(fitting) != 1:
            choices = ", ".join(f"{eq.name} ({eq.verdict})" for eq in self.equilibria) or "none"
            raise ModelError(f"{len(fitting)} equilibria fit {name!r}; the equilibria are: {choices}")
        return fitting[0]
