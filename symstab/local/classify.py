"""Every equilibrium at one parameter point, each with a certified verdict."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra import intervals as iv
from ..algebra.budget import DEFAULT_BUDGET, Exhausted, remaining, within_budget
from ..algebra.clock import Clock
from ..algebra.enclosures import Box
from ..algebra.high_roots import high_roots_sealed
from ..algebra.krawczyk import RealPoint
from ..algebra.real_solutions import bounding_box
from ..algebra.truth import sign
from ..errors import ModelError
from ..model.model import Model
from ..result import weakest
from .continua import continuum
from .marginal import settled
from .point_results import Classification, Enclosure, Linearised, PointEquilibrium
from .point_search import Located, locate, nearest
from .point_stability import coordinates, judged
from .point_values import at_point, with_values

_OUT_OF_TIME = "The budget ran out; a larger one may settle this."


def classify(
    model: Model,
    values: Mapping[Any, Any] | None = None,
    budget: float = DEFAULT_BUDGET,
    box: Mapping[Any, tuple[Any, Any]] | None = None,
) -> Classification:
    """The equilibria of `model` at the given parameter values, with their multipliers and verdicts.

    The values are put in first, so those at which a general formula fails need no special care. Polynomial
    equations are solved exactly, and others by interval arithmetic. `box` limits the search to a range for
    some of the states. The result says whether the list is proved complete, and if not, where it looked.

    >>> from symstab import parse
    >>> point = classify(parse("x[n+1] = r*x[n]*(1 - x[n])"), {"r": 3})
    >>> [(eq.multipliers, eq.verdict, eq.attracts) for eq in point.equilibria]
    [((3,), 'unstable', False), ((-1,), 'marginal', True)]
    """
    shown, exact = at_point(model, {} if values is None else values)
    limits = _limits(shown, {} if box is None else box)
    start = Classification(shown, exact, (), False, None, False, "undecided", (_OUT_OF_TIME,))
    try:
        return model.restore(within_budget(_classified, start, limits, budget=budget))
    except Exhausted:
        return model.restore(start)


def _limits(model: Model, box: Mapping[Any, tuple[Any, Any]]) -> Enclosure:
    states, limits = {x.name: x for x in model.states}, {}
    if not isinstance(box, Mapping):
        raise ModelError(f"the box must be a dict of ranges, such as {{'x': (0, 10)}}, not {box!r:.80}")
    for key, ends in box.items():
        name = getattr(key, "name", key)
        if name not in states:
            raise ModelError(f"the box names {name}, but the states are {', '.join(states)}")
        if isinstance(ends, str) or not hasattr(ends, "__len__") or len(ends) != 2:
            raise ModelError(f"the range of {name} must be a pair (low, high), not {ends!r:.80}")
        low, high = (
            sp.S(end) if end in (math.inf, -math.inf, sp.oo, -sp.oo) else model.expression(end)
            for end in ends
        )
        if (
            low.free_symbols
            or high.free_symbols
            or low == sp.oo
            or high == -sp.oo
            or (low.is_finite and high.is_finite and sign(high - low) != 1)
        ):
            raise ModelError(f"the range of {name} must go from a number to a larger one")
        limits[states[name]] = low, high
    return limits


def _classified(start: Classification, limits: Enclosure) -> Iterator[Classification]:
    with high_roots_sealed():
        yield from _stages(start, with_values(start.model, start.values), limits)


def _stages(start: Classification, model: Model, limits: Enclosure) -> Iterator[Classification]:
    region = sp.And(model.state_space, _inside(limits))
    located = locate(model, region, Clock(remaining() / 5))
    result, reach = _coverage(start, model, located, limits)
    points = sorted(
        (p for p in located.points if nearest([p.box(model.states)]) <= reach),
        key=lambda p: p.box(model.states),
    )
    pending = Linearised(verdict="undecided", notes=(_OUT_OF_TIME,))
    found = [_equilibrium(model, point, pending) for point in points]

    def so_far() -> Classification:
        return replace(
            result,
            equilibria=tuple(found),
            certainty=weakest(result.certainty, *(eq.certainty for eq in found)),
        )

    yield so_far()
    phase = {variable: state for variable, (state, _) in model.lags.items()}
    for i, point in enumerate(points):
        found[i] = replace(found[i], **vars(judged(model, point, [phase])))
        if len(points) < 50:
            yield so_far()
    found += [continuum(model, branch) for branch in located.continua]
    yield so_far()
    for i, point in enumerate(points):
        eq = found[i]
        if eq.verdict == "marginal" and (
            answer := settled(model, point.renamed(phase), eq.neutral_multipliers or 0)
        ):
            found[i] = replace(eq, attracts=answer[0], notes=(*eq.notes, answer[1]))
            yield so_far()


def _inside(limits: Enclosure) -> Boolean:
    lows = (x >= low for x, (low, _) in limits.items() if low != -sp.oo)
    return sp.And(*lows, *(x <= high for x, (_, high) in limits.items() if high != sp.oo))


def _equilibrium(model: Model, point: RealPoint, linear: Linearised) -> PointEquilibrium:
    point = point.extended({x: value.xreplace(point.formulas) for x, value in model.eliminated.items()})
    state, enclosure = coordinates(point, {x: x for x in (*model.states, *model.eliminated)})
    name = _NAMES.get(frozenset(map(point.sign, state)), "other")
    return PointEquilibrium(name=name, state=state, enclosure=enclosure, **vars(linear))


_NAMES: dict[frozenset[int | None], str] = {
    frozenset({0}): "origin",
    frozenset({1}): "positive",
    frozenset({0, 1}): "boundary",
}


def _coverage(
    start: Classification, model: Model, located: Located, limits: Enclosure
) -> tuple[Classification, float]:
    """What is proved of the list's completeness, and how far from the origin it goes."""
    whole = bounding_box(model.state_space, model.states) or ()
    space = {x: tuple(map(_exact, side)) for x, side in zip(model.states, whole, strict=False)}
    searched = _clipped(space, limits)
    if not located.unresolved:
        complete = searched == space
        return replace(
            start,
            complete=complete,
            box=None if complete else searched,
            complete_in_box=True,
            certainty="exact",
            notes=(),
        ), math.inf
    distance = nearest(located.unresolved)
    bounded = all(iv.bounded(side) for box in located.unresolved for side in box)
    if distance >= 10 and not bounded:
        reach = sp.Integer(10) ** min(int(math.log10(distance)), 100)
        box = _clipped(searched, dict.fromkeys(model.states, (-reach, reach)))
        if all(low < high for low, high in box.values()):
            return replace(start, box=box, complete_in_box=True, certainty="exact", notes=()), _listed(
                located, model, reach
            )
    note = f"Further equilibria were not ruled out{_place(model, located.unresolved)}."
    return replace(start, box=searched, notes=(note,)), math.inf


def _listed(located: Located, model: Model, reach: sp.Integer) -> float:
    """Equilibria beyond the box are listed too, unless they are some of an endless row."""
    beyond = sum(nearest([point.box(model.states)]) > float(reach) for point in located.points)
    return float(reach) if beyond and any(e.has(sp.sin, sp.cos, sp.tan) for e in model.step) else math.inf


def _exact(end: float) -> sp.Expr:
    return sp.S(end) if math.isinf(end) else sp.Rational(f"{end:.15g}")


def _clipped(box: Enclosure, limits: Enclosure) -> Enclosure:
    return {
        x: (sp.Max(low, limits[x][0]), sp.Min(high, limits[x][1])) if x in limits else (low, high)
        for x, (low, high) in box.items()
    }


def _place(model: Model, boxes: list[Box]) -> str:
    sides = [
        (min(box[i][0] for box in boxes), max(box[i][1] for box in boxes)) for i in range(len(model.states))
    ]
    if not all(map(iv.bounded, sides)):
        return "; a larger budget or a smaller box may settle it"
    return " for " + ", ".join(
        f"{x} from about {low:.7g} to {high:.7g}" for x, (low, high) in zip(model.states, sides, strict=True)
    )
