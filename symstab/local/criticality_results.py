"""What `criticality` returns."""

from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..model.model import Model
from ..result import Certainty, Result
from .results import Boundary, Kind


@dataclass(frozen=True)
class Bifurcation(Result):
    """The normal form along one boundary. Formulas and conditions hold on that boundary.

    With `u` the deviation of `coordinate` from the equilibrium, and `coefficient` written `k`, it is

        fold, transcritical   u -> u + k*u^2
        pitchfork             u -> u + k*u^3
        flip                  u -> -u + k*u^3
        neimark-sacker        |w| -> |w| + k*|w|^3,   where u = w + conjugate(w)
    """

    _page = "criticality"
    equilibrium: str
    """Its name."""
    boundary: Boundary
    state: dict[sp.Symbol, sp.Expr]
    """The equilibrium on the boundary."""
    defined_by: tuple[sp.Eq, ...] = ()
    """As for the equilibrium."""
    coordinate: sp.Symbol | None = None
    coefficient: sp.Expr | None = None
    transversality: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """For each parameter, the rate at which the critical multiplier's modulus grows; at a fold, the rate at
    which a constant term appears in the normal form. Rates that are always zero are left out."""
    supercritical: Boolean | None = None
    """What branches off is stable, and lies where the equilibrium is not. None if undecided, or if the word
    has no meaning: at a fold, and at a transcritical crossing that is not on the edge of the state space."""
    subcritical: Boolean | None = None
    degenerate: Boolean | None = None
    """The coefficient does not decide: it or every rate is zero, or a further multiplier is on the circle."""
    cosine: sp.Expr | None = None
    """The real part of the critical pair of multipliers."""
    resonances: dict[str, Boolean] = field(default_factory=dict)
    """Where there is a strong resonance, `1:1` to `1:4`. These points are in none of the other three sets."""
    shorthand: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """The values of symbols that keep `coefficient`, `transversality` and `cosine` short."""
    certainty: Certainty = "exact"
    notes: tuple[str, ...] = ()

    @property
    def kind(self) -> Kind:
        return self.boundary.kind


@dataclass(frozen=True)
class Criticality(Result):
    """One bifurcation for each boundary on which a multiplier crosses the unit circle."""

    _page = "criticality"
    model: Model
    bifurcations: tuple[Bifurcation, ...]
    certainty: Certainty = "exact"
    notes: tuple[str, ...] = ()
