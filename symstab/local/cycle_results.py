"""What `cycles` returns."""

from dataclasses import dataclass, field

import sympy as sp

from ..model.model import Model
from ..result import Certainty, Result
from .cycle_families import Family
from .point_results import PointCycle
from .results import Equilibrium, SpecialCase


@dataclass(frozen=True)
class Cycle(Equilibrium):
    """A cycle, as an equilibrium of the map's iterate: `state` is its first point, and `jacobian` is there.

    `exists` holds where its points are real, distinct and in the state space.
    """

    _page = "cycles"
    points: tuple[dict[sp.Symbol, sp.Expr], ...] = ()
    """In the order of the orbit. Any symbol in them that is not a parameter solves `defined_by`."""
    polynomial: sp.Poly | None = field(default=None, compare=False)
    """Its roots are the values of one state, `polynomial.gen`, round the cycle. None if the points are
    given one by one."""
    _family: Family | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Cycles(Result):
    """The cycles of least period `period`. They are `PointCycle`s if every parameter has a value."""

    _page = "cycles"
    model: Model
    period: int
    values: dict[sp.Symbol, sp.Expr]
    cycles: tuple[Cycle, ...] | tuple[PointCycle, ...] = ()
    complete: bool = False
    """It is proved that there is no other cycle of this period, outside `exceptions`."""
    exceptions: tuple[SpecialCase, ...] = ()
    certainty: Certainty = "undecided"
    notes: tuple[str, ...] = ()
