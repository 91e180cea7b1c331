"""Every equilibrium of a model that has no parameters left."""

from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra import intervals as iv
from ..algebra.budget import attempt
from ..algebra.clock import Clock
from ..algebra.decide import decide
from ..algebra.enclosures import Box, Enclosure
from ..algebra.krawczyk import RealPoint, overlap
from ..algebra.real_solutions import Found, admitted, bounding_box, real_solutions
from ..algebra.truth import Undefined, Unsettled, exact_value
from ..errors import SelfCheckError
from ..model.model import Model
from .branch import Branch
from .equilibria import find_equilibria
from .orbit_equations import OrbitEquations


@dataclass
class Located(Found):
    """Isolated equilibria, continua of them, and boxes in the states that hold any others."""

    continua: list[Branch] = field(default_factory=list)


def locate(model: Model, region: Boolean, clock: Clock) -> Located:
    """The equilibria in `region`.

    Elimination comes first, since it gives closed forms and leaves few unknowns. If something stays open,
    the equations are searched as they stand, and last by Newton's method from many starts.
    """
    orbit = OrbitEquations(model, 1, region)
    located = on_branches(model, region, clock.share(0.5))
    for point in located.points:
        if any(residual != 0 for residual in point.balls(orbit.equations)):
            raise SelfCheckError(f"{point.values()} is not an equilibrium of {model!r}")
    if located.unresolved and not located.continua and not _only_far(located.unresolved):
        direct = real_solutions(orbit.equations, model.states, orbit.defined, clock.share(0.7))
        if not direct.unresolved and len(direct.points) < len(located.points):
            raise SelfCheckError(f"two methods disagree on the equilibria of {model!r}")
        located.unresolved = min(located.unresolved, direct.unresolved, key=_extent)
        _merge(located, direct.points, model)
        if located.unresolved:
            guesses = (guess for guess in orbit.sampled(clock) if clock.left() > 0)
            _merge(located, [point for point in map(orbit.certified, guesses) if point], model)
    return located


def nearest(boxes: list[Box]) -> float:
    """How far the boxes keep from the origin, in the largest coordinate."""
    return min(max(iv.absolute(side)[0] for side in box) for box in boxes)


def _only_far(boxes: list[Box]) -> bool:
    return nearest(boxes) >= 10 and not all(iv.bounded(side) for box in boxes for side in box)


def _extent(boxes: list[Box]) -> tuple[float, float]:
    return (
        (-nearest(boxes), max(high - low for box in boxes for low, high in box))
        if boxes
        else (-float("inf"), 0)
    )


def _merge(located: Located, points: list[RealPoint], model: Model) -> None:
    for point in points:
        here = point.balls(model.states)
        if not any(overlap(here, other.balls(model.states)) for other in located.points):
            located.points.append(point)


def on_branches(model: Model, region: Boolean, clock: Clock) -> Located:
    """By elimination alone."""
    located = Located()
    solutions = attempt(find_equilibria, model, seconds=max(0.01, clock.left() / 2))
    if solutions is None or not solutions.complete or solutions.exceptions:
        located.unresolved += filter(None, [bounding_box(region, model.states)])
    branches = solutions.branches if solutions else ()
    for position, branch in enumerate(branches):
        condition = (
            branch.admissible
            & branch.selector
            & (sp.true if region == model.state_space else region.xreplace(branch.state))
        )
        if len(branch.equations) < len(branch.unknowns):
            _add_continuum(located, replace(branch, admissible=condition), model)
            continue
        found = _closed_form(branch, condition)
        if found is None:
            share = clock.share(2 / (len(branches) - position + 1))
            found = real_solutions(branch.equations, branch.unknowns, condition, share)
        for point in found.points:
            located.add(_state(branch, point), model.states)
        located.unresolved += _in_states(branch, found.unresolved, model)
    return located


def _closed_form(branch: Branch, condition: Boolean) -> Found | None:
    if set(branch.closed_form) != set(branch.unknowns):
        return None
    try:
        point = RealPoint({x: exact_value(value, {}) for x, value in branch.closed_form.items()})
    except Undefined:
        return Found()
    except Unsettled:
        return None
    # The selector is left out: the closed form has already chosen the root.
    rest = sp.And(
        *(set(sp.And.make_args(condition)) - set(sp.And.make_args(branch.selector))), branch.admissible
    )
    verdict = admitted(point, list(branch.state.values()), rest & branch.real)
    if verdict is None:
        return Found(unresolved=[point.box(branch.unknowns)])
    return Found([point] if verdict else [])


def _state(branch: Branch, point: RealPoint) -> RealPoint:
    exact = {x: value for x, value in point.formulas.items() if not value.free_symbols}
    return point.extended({
        x: exact_value(value, exact) if value.free_symbols <= set(exact) else value.xreplace(point.formulas)
        for x, value in branch.state.items()
    })  # fmt: skip


def _in_states(branch: Branch, boxes: list[Box], model: Model) -> list[Box]:
    states, found = Enclosure([branch.state[x] for x in model.states], branch.unknowns), []
    for box in boxes:
        try:
            found.append(tuple(states.ranges(box)))
        except iv.Empty:
            continue
    return found


def _add_continuum(located: Located, branch: Branch, model: Model) -> None:
    status = decide(branch.admissible & branch.context, seconds=2).status
    if status == "satisfiable":
        located.continua.append(branch)
    elif status == "unknown":
        box = bounding_box(branch.admissible, branch.unknowns)
        located.unresolved += _in_states(branch, [box] if box else [], model)
