"""The cycles of a given period, where they exist, and exactly where they are stable."""

import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from .. import limits
from ..algebra.budget import DEFAULT_BUDGET, Exhausted, attempt, remaining, within_budget
from ..algebra.high_roots import high_roots_sealed
from ..algebra.rings import polynomial
from ..algebra.shorten import tidy_within
from ..errors import ModelError
from ..model.model import Model
from ..result import weakest
from .analyze import in_stages, sketch, whole_state, with_existence, with_stability
from .cycle_boundaries import with_cycle_boundaries
from .cycle_families import Families, Family, find_families
from .cycle_results import Cycle, Cycles
from .evaluation import closed
from .point_cycles import point_cycles
from .point_values import at_point, with_values
from .self_check import self_check
from .unrolled import Unrolled

_UNFINISHED = (
    "The budget ran out before every cycle was found. Give more parameters values, or allow more time."
)
_SEARCHED = "Each cycle listed is proved to exist. The search for others was not exhaustive."
_SEASONS = "One step is a whole round of the seasons."


def cycles(
    model: Model, period: int = 2, at: Mapping[Any, Any] | None = None, budget: float = DEFAULT_BUDGET
) -> Cycles:
    """The cycles whose least period is `period`, each listed once.

    While parameters remain, each cycle has the fields of an equilibrium, as exact formulas. Those of a
    rational map are found from the cycle's symmetric functions. `at` gives values to parameters. Once all
    have one, the cycles of any map are certified by interval arithmetic, with verdicts as in `classify`.

    >>> from symstab import parse
    >>> logistic = parse("x[n+1] = r*x[n]*(1 - x[n]); where r > 0")
    >>> (cycle,) = cycles(logistic).cycles
    >>> cycle.exists, [boundary.kind for boundary in cycle.boundaries]
    (r > 3, ['pitchfork', 'flip'])
    >>> sorted(cycle.verdict for cycle in cycles(logistic, period=3, at={"r": 3.83}).cycles)
    ['stable', 'unstable']
    """
    if isinstance(period, bool) or not isinstance(period, numbers.Integral) or period < 1:
        raise ModelError(f"the period must be a positive whole number, not {period!r}")
    shown, values = at_point(model, {} if at is None else at, partial=True)
    if period * len(shown.variables) > limits.DIMENSION:
        raise ModelError(f"a cycle of period {period} is past the limit of {limits.DIMENSION} coordinates")
    start = Cycles(shown, int(period), values, notes=(_SEASONS,) * (shown.period > 1))
    try:
        return model.restore(within_budget(_cycles, start, budget=budget))
    except Exhausted:
        return model.restore(replace(start, notes=(*start.notes, _UNFINISHED)))


def _cycles(start: Cycles) -> Iterator[Cycles]:
    model, values = start.model, start.values
    if model.functions or any(values.get(p, p).free_symbols for p in model.parameters):
        yield from _in_formulas(start, model.subs(values))
    else:
        with high_roots_sealed():
            yield from _at_a_point(start, with_values(model, values))


def _at_a_point(start: Cycles, model: Model) -> Iterator[Cycles]:
    for found in point_cycles(model, start.period, remaining() / 3):
        yield replace(
            start,
            cycles=found.cycles,
            complete=found.complete,
            certainty=weakest(
                "exact" if found.complete else "undecided", *(c.certainty for c in found.cycles)
            ),
            notes=start.notes + (_SEARCHED,) * (not found.complete),
        )


def _in_formulas(start: Cycles, model: Model) -> Iterator[Cycles]:
    """Each cycle goes through the stages of an equilibrium of the unrolled map."""
    unrolled = Unrolled.of(model, start.period)
    families = attempt(find_families, unrolled, seconds=0.4 * remaining()) or Families()

    def assembled(found: Sequence[Any]) -> Cycles:
        listed = tuple(_presented(unrolled, cycle) for cycle in found if cycle.exists != sp.false)
        return replace(
            start,
            cycles=listed,
            complete=families.complete,
            exceptions=families.exceptions,
            certainty=weakest("exact" if families.complete else "undecided", *(c.certainty for c in listed)),
            notes=start.notes + (_UNFINISHED,) * (not families.complete),
        )

    found: list[Any] = [_sketch(unrolled, family) for family in families.found]
    yield assembled(found)
    stages: list[tuple[Any, float]] = [
        (with_existence, 0.2),
        (with_stability, 0.5),
        (_with_points, 0.2),
        (with_cycle_boundaries, 0.4),
        (_with_check, 0.1),
    ]
    yield from map(assembled, in_stages(found, stages))


def _sketch(unrolled: Unrolled, family: Family) -> Cycle:
    orbit, linear = family.orbit, family.linear
    state = {x: value.xreplace(orbit.closed_form) for x, value in orbit.state.items()}
    known = {"defined_by": family.definition, "exists": linear.explicit(linear.exists), "_linear": linear}
    return Cycle(**(vars(sketch(unrolled.whole, linear.branch)) | known), points=(state,), _family=family)


def _presented(unrolled: Unrolled, cycle: Cycle) -> Cycle:
    """From the unrolled map's terms to the model's."""
    model, (state,) = unrolled.model, cycle.points
    points = tuple(
        whole_state(model, {x: point[x] for x in model.states}) for point in unrolled.points(state)
    )
    name = "boundary" if any(value == 0 for value in state.values()) else "other"
    return replace(
        cycle,
        model=model,
        name="continuum" if cycle.name == "continuum" else name,
        state=points[0],
        points=points,
        notes=tuple(_about_cycles(note) for note in cycle.notes),
        _branch=None,
        _family=None,
    )


def _about_cycles(note: str) -> str:
    return note.replace("equilibrium", "cycle").replace("equilibria", "cycles")


def _with_points(cycle: Cycle, _: Sequence[Cycle]) -> Iterator[Cycle]:
    assert cycle._family and cycle._linear
    orbit, symmetric = cycle._family.orbit, cycle._family.symmetric
    given = cycle._linear.given & cycle.exists

    def tidy(expr: sp.Expr) -> sp.Expr:
        return tidy_within(closed(orbit, expr), given)

    if symmetric:
        cycle = replace(cycle, polynomial=polynomial(list(map(tidy, symmetric.polynomial)), symmetric.root))
    yield (cycle := replace(cycle, points=({x: tidy(value) for x, value in orbit.state.items()},)))
    if symmetric and cycle.jacobian:
        yield replace(cycle, jacobian=symmetric.jacobian.applyfunc(tidy))


def _with_check(cycle: Cycle, _: Sequence[Cycle]) -> Iterator[Cycle]:
    if cycle.charpoly is not None:
        yield replace(cycle, check=self_check(replace(cycle, state=cycle.points[0])))
