"""What `global_stability`, `permanence` and `second_attractor` return."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..local.point_results import PointCycle, PointEquilibrium
from ..local.results import Equilibrium
from ..model.model import Model
from ..result import Certainty, Result

Words = tuple[str | sp.Basic, ...]
"""A sentence: its words, and the mathematics between them."""


@dataclass(frozen=True)
class Hypothesis:
    """A statement about the model, such as a hypothesis of a theorem, and how it was checked."""

    statement: Words
    method: str
    condition: Boolean = sp.true
    """Enough for the statement to hold, within the domain and where the equilibrium exists."""
    assumed: bool = False
    """It speaks of an abstract function, and was not checked."""


@dataclass(frozen=True)
class Proof(Result):
    """Wherever `condition` holds, so do all the hypotheses, and `conclusion` follows for the `starts`."""

    _page = "proof"
    model: Model = field(repr=False)
    theorem: str
    source: str
    conclusion: Words
    starts: Boolean
    """What the starting values, lags included, satisfy."""
    condition: Boolean
    hypotheses: tuple[Hypothesis, ...] = field(repr=False)
    argument: Words = field(default=(), repr=False)
    """Why the conclusion follows from the hypotheses."""
    whole: bool = True
    """False if `starts` is a smaller invariant set than the interior of the state space."""
    conditional: bool = False
    """True if it assumes more of an abstract function than the model states."""
    certainty: Certainty = "exact"


@dataclass(frozen=True)
class SecondAttractor(Result):
    """What a search at one parameter point found beside a stable equilibrium."""

    _page = "second_attractor"
    model: Model = field(repr=False)
    values: dict[sp.Symbol, sp.Expr]
    equilibrium: PointEquilibrium | None
    status: Literal["certified", "seen", "none"]
    """`certified` refutes global stability. `seen` and `none` are numerical evidence only."""
    cycle: PointCycle | None = None
    """The certified attractor. A second equilibrium is a cycle of one point."""
    start: dict[sp.Symbol, float] | None = None
    """A start whose simulated orbit stayed away from the equilibrium."""
    starts: int = 0
    """How many orbits were followed, for `steps` steps each."""
    steps: int = 0
    escaped: int = 0
    """How many of them overflowed or left the state space."""
    certainty: Certainty = "numerical"


@dataclass(frozen=True)
class GlobalStability(Result):
    """Where an equilibrium is proved to attract every start in the interior of the state space.

    Conditions hold within `model.domain`. Like `equilibrium.stable`, they may hold a state that has no
    closed form.
    """

    _page = "global_stability"
    model: Model = field(repr=False)
    equilibrium: Equilibrium = field(repr=False)
    condition: Boolean = sp.false
    """Enough for the equilibrium to exist and attract every interior start. False if no proof was found."""
    proofs: tuple[Proof, ...] = ()
    refuted: Boolean = sp.false
    """Where it is locally stable, and yet some interior start goes elsewhere or leaves the state space."""
    reasons: tuple[Hypothesis, ...] = ()
    """What happens in each part of `refuted`."""
    open: Boolean = sp.true
    """Where it is locally stable, and neither of those is known to hold."""
    counterexamples: tuple[SecondAttractor, ...] = ()
    """Points of `open` at which a second attractor was certified."""
    searched: int = 0
    """At how many points of `open` one was looked for. Finding none proves nothing."""
    certainty: Certainty = "undecided"
    """`exact` if nothing is open. `condition` and `refuted` are proved in any case."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Permanence(Result):
    """Where orbits stay bounded, and away from extinction. Each condition is sufficient."""

    _page = "permanence"
    model: Model = field(repr=False)
    bounded: Boolean = sp.false
    """Every orbit has its limit points in one bounded set."""
    box: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """If that set is known to be an invariant box, the upper bound on each state."""
    total: Boolean = sp.false
    """The total population ends up between two positive constants that do not depend on the start.

    With delays, the total includes the lagged values.
    """
    each_class: Boolean = sp.false
    """So does every state."""
    proofs: tuple[Proof, ...] = ()
    certainty: Certainty = "undecided"
    """`undecided` if permanence was proved nowhere."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class GlobalReport(Result):
    """All that `symstab global` finds for one model."""

    _page = "global_report"
    model: Model = field(repr=False)
    equilibria: tuple[GlobalStability, ...]
    permanence: Permanence | None
    complete: bool
    """It is proved that no equilibrium is missing."""
    certainty: Certainty
