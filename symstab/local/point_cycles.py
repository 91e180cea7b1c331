"""Certified cycles of any supported map whose parameters all have values.

Each point of the cycle is an unknown of its own (multiple shooting), which keeps the system well
conditioned however unstable the cycle is. Krawczyk's operator then proves that it exists.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..algebra import intervals as iv
from ..algebra.clock import Clock
from ..algebra.krawczyk import RealPoint, inside, overlap
from ..algebra.real_solutions import Found, real_solutions
from ..errors import SelfCheckError
from ..model.model import Model
from .orbit_equations import OrbitEquations
from .point_results import PointCycle
from .point_search import on_branches
from .point_stability import coordinates, judged
from .unrolled import Unrolled

_MOST_PIECES = 64
_MOST_UNKNOWNS = 16
"""Beyond this, no attempt is made to prove that the list is complete."""


@dataclass(frozen=True)
class PointCycles:
    cycles: tuple[PointCycle, ...] = ()
    complete: bool = False
    """It is proved that the state space holds no other cycle of this least period."""


def certify_cycle(model: Model, period: int, guess: Any) -> PointCycle | None:
    """The cycle of least period `period` near `guess`, or None if none can be certified.

    `model` is plain and has no parameters. `guess` is one point of the cycle, with a value for each of
    `model.variables`, or all `period` points in order, each starting with a value for each state.
    """
    orbit, guess = OrbitEquations(model, period, model.state_space), np.asarray(guess, dtype=float)
    flat = orbit.segments(guess[:, None], 0)[0] if guess.ndim == 1 else guess[:, : len(model.states)].ravel()
    point = orbit.certified(flat) if np.isfinite(flat).all() else None
    return _cycle(orbit, point) if point and _repeats(orbit, point, point) is False else None


def point_cycles(model: Model, period: int, seconds: float = 10) -> Iterator[PointCycles]:
    """Ever fuller lists of the cycles of least period `period`, for a plain model with no parameters.

    Newton's method from many starts comes first, since it is quick. It also checks the exhaustive search.
    """
    orbit, clock = OrbitEquations(model, period, model.state_space), Clock(seconds)
    sampled, share = _Distinct(orbit), clock.share(0.4)
    yield PointCycles()
    for guess in orbit.sampled(share):
        if share.left() <= 0:
            break
        if not _seen(orbit, guess, sampled.points) and (point := orbit.certified(guess)):
            sampled.add(point)
    yield PointCycles(sampled.cycles())
    if len(orbit.unknowns) <= _MOST_UNKNOWNS:
        found = _piece_by_piece(orbit, clock.share(0.4)) or _by_intervals(orbit, clock.share(0.8))
        every = _Distinct(orbit)
        complete = [every.add(point) for point in found.points].count(False) == 0 and not found.unresolved
        count = len(every.points)
        for point in sampled.points:
            every.add(point)
        if complete and len(every.points) > count:
            raise SelfCheckError(f"two methods disagree on the cycles of {model!r}")
        yield PointCycles(every.cycles(), complete)


class _Distinct:
    """One point of each cycle whose least period is that of `orbit`."""

    def __init__(self, orbit: OrbitEquations) -> None:
        self.orbit = orbit
        self.points: list[RealPoint] = []

    def add(self, point: RealPoint) -> bool:
        """False if the point could not be told from a shorter or an earlier cycle."""
        verdicts = {_repeats(self.orbit, point, other) for other in (point, *self.points)}
        if verdicts == {False}:
            self.points.append(point)
        return True in verdicts or None not in verdicts

    def cycles(self) -> tuple[PointCycle, ...]:
        found = (_cycle(self.orbit, point) for point in self.points)
        return tuple(sorted(found, key=lambda cycle: [low for low, _ in cycle.enclosures[0].values()]))


def _by_intervals(orbit: OrbitEquations, clock: Clock) -> Found:
    first = [time[orbit.model.states[0]] for time in orbit.times]
    largest_first = [(first[0] - other, iv.NONNEGATIVE) for other in first[1:]]
    return real_solutions(orbit.equations, orbit.unknowns, orbit.defined, clock, largest_first)


def _piece_by_piece(orbit: OrbitEquations, clock: Clock) -> Found | None:
    """Every periodic point, exactly, of a map with few rational pieces. Intervals cannot follow its kinks
    to infinity, nor certify a point on one."""
    step = sp.Tuple(*orbit.model.step)
    kinks = step.atoms(sp.Abs, sp.Min, sp.Max, sp.Piecewise)
    pieces = math.prod(max(2, len(kink.args)) for kink in kinks)
    if not kinks or pieces**orbit.period > _MOST_PIECES or step.atoms(sp.Function) - kinks:
        return None
    unrolled = Unrolled.of(orbit.model, orbit.period)
    located = on_branches(unrolled.whole, unrolled.whole.state_space, clock)
    if located.unresolved or located.continua or not all(point.exact for point in located.points):
        return None
    names = {
        u: copy[x] for time, copy in zip(orbit.times, unrolled.copies, strict=True) for x, u in time.items()
    }
    return Found([point.renamed(names) for point in located.points])


def _shifted(orbit: OrbitEquations, shift: int) -> list[sp.Symbol]:
    cut = shift * len(orbit.model.states)
    return orbit.unknowns[cut:] + orbit.unknowns[:cut]


def _seen(orbit: OrbitEquations, guess: Any, points: Sequence[RealPoint]) -> bool:
    """Whether a guess is, to rounding, of shorter period or on a cycle that is known."""
    shifts = np.array([np.roll(guess, k * len(orbit.model.states)) for k in range(orbit.period)])
    known = [[low for low, _ in point.box(orbit.unknowns)] for point in points]
    pairs = [(guess, shifts[1:]), *((other, shifts) for other in known)]
    return any((abs(rows - row).max(axis=1) <= 1e-9 * abs(guess).max() + 1e-20).any() for row, rows in pairs)


def _repeats(orbit: OrbitEquations, point: RealPoint, other: RealPoint) -> bool | None:
    """Whether `point` is a shift of `other` (a proper one, if they are one object). None if unknown."""
    verdict: bool | None = False
    for shift in range(point is other, orbit.period):
        names = _shifted(orbit, shift)
        moved = other.renamed(dict(zip(orbit.unknowns, names, strict=True)))
        if not overlap(point.balls(orbit.unknowns), other.balls(names)):
            continue
        if point.exact and other.exact:
            same = point.coincides(moved, orbit.unknowns)
        else:
            both = point.balls(orbit.unknowns, 512), other.balls(names, 512)
            root = orbit.system.root_near(both[0]) if overlap(*both) else None
            same = overlap(*both) and (
                (root is not None and all(inside(tuple(b), root.region) for b in both)) or None
            )
        if same:
            return True
        verdict = None if same is None else verdict
    return verdict


def _cycle(orbit: OrbitEquations, point: RealPoint) -> PointCycle:
    start = max(range(orbit.period), key=lambda k: point.box(_shifted(orbit, k)))
    states, enclosures = zip(
        *(coordinates(point, t) for t in orbit.times[start:] + orbit.times[:start]), strict=True
    )
    return PointCycle(points=states, enclosures=enclosures, **vars(judged(orbit.model, point, orbit.phases)))
