"""The boundaries of a cycle's stable region, with the kinds that they have for the map's iterate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.clock import Clock
from ..algebra.eliminants import is_polynomial
from ..algebra.real_solutions import real_solutions
from ..algebra.shorten import shorten
from ..algebra.typesetting import tidy_expression
from ..model.model import Model
from ..result import Certainty
from .analyze import with_boundaries
from .branch_jacobian import jacobian_at
from .crossings import Curve, crossings, kind_at_one
from .cycle_results import Cycle
from .cycle_symmetry import Symmetric
from .results import Boundary, Kind, Solved
from .solving.conditions import compare
from .stability import Linearisation


def with_cycle_boundaries(cycle: Cycle, _: Sequence[Cycle]) -> Iterator[Cycle]:
    for step in with_boundaries(cycle, ()):
        yield (cycle := replace(cycle, **vars(step)))
    found = list(cycle.boundaries)
    for at, boundary in enumerate(found):
        if boundary.kind in ("undetermined", "border"):
            found[at] = _collapse(cycle, boundary) or replace(boundary, kind=_kind(cycle, boundary))
            yield replace(cycle, boundaries=tuple(found))
    assert cycle._linear
    if cycle._linear.branch.unknowns and not cycle._linear.branch.closed_form:
        found = [part for boundary in found for part in _split(cycle, boundary)]
        yield replace(cycle, boundaries=tuple(found))
        if len(cycle.model.parameters) == 1:
            yield replace(cycle, boundaries=tuple(b for boundary in found for b in _points(cycle, boundary)))


def _split(cycle: Cycle, boundary: Boundary) -> Iterator[Boundary]:
    """Where a multiplier is 1, one formula may hold both a fold of one cycle and the collapse of another."""
    assert cycle._family and cycle._linear
    linear, spread = cycle._linear, cycle._family.spread
    if boundary.kind in ("fold", "transcritical") and cycle._family.symmetric and spread != 1:
        on_it = sp.And(boundary.where, *(compare(e, "==") for e in (spread, *linear.branch.equations)))
        if (curve := Curve(linear.domain & boundary.equation & on_it)).decision.status != "unsatisfiable":
            certainty: Certainty = boundary.certainty if curve.inhabited else "undecided"
            yield Boundary(
                "pitchfork", boundary.equation, boundary.where & compare(spread, "=="), certainty=certainty
            )
            boundary = replace(boundary, where=boundary.where & compare(spread, "!="))
    yield boundary


def _points(cycle: Cycle, boundary: Boundary) -> list[Boundary]:
    """With one parameter, a boundary that holds unknowns is some values of that parameter."""
    assert cycle._linear
    branch, (parameter,) = cycle._linear.branch, cycle.model.parameters
    equations = [*branch.equations, boundary.equation.lhs - boundary.equation.rhs]
    if not boundary.equation.has(*branch.unknowns) or not all(map(is_polynomial, equations)):
        return [boundary]
    condition = cycle._linear.domain & branch.context & boundary.where
    found = real_solutions(equations, [parameter, *branch.unknowns], condition, Clock(3))
    if found.unresolved or not all(point.exact for point in found.points):
        return [boundary]
    values = [point.formulas[parameter] for point in sorted(found.points, key=lambda p: p.box([parameter]))]
    return [
        Boundary(boundary.kind, sp.Eq(parameter, value), sp.true, (Solved(parameter, value, sp.true),))
        for value in dict.fromkeys(values)
    ]


def _collapse(cycle: Cycle, boundary: Boundary) -> Boundary | None:
    """The boundary as a pitchfork, if the cycle shrinks there to one of half the period."""
    assert cycle._family and cycle._linear
    linear = cycle._linear
    curve = Curve(linear.premise & boundary.equation & boundary.where)
    if not curve.inhabited or not curve.zero(cycle._family.spread) or linear.branch.smooth != sp.true:
        return None
    if crossings(linear, curve)["one"]:
        return replace(boundary, kind="pitchfork")
    # The shorter orbit solves the same equation, but it is a limit of cycles only where a multiplier is 1.
    critical = boundary.where & compare(sp.Add(*linear.coefficients), "==")
    where = shorten(linear.explicit(critical), linear.given & boundary.equation, 1)
    return Boundary("pitchfork", boundary.equation, where)


def _kind(cycle: Cycle, boundary: Boundary) -> Kind:
    """Where a multiplier is 1, the kind is that of the unrolled map, which has the same solutions."""
    assert cycle._family and cycle._linear
    family, linear = cycle._family, cycle._linear
    curve = Curve(linear.premise & boundary.equation & boundary.where)
    if boundary.kind == "border" or not curve.inhabited or not crossings(linear, curve)["one"]:
        return boundary.kind
    if family.symmetric and _turns(family.symmetric, cycle.model, curve):
        return "fold"
    whole, jacobian = Linearisation.of(cycle.model, family.orbit), jacobian_at(cycle.model, family.orbit)
    if jacobian is None:
        return "undetermined"
    return kind_at_one(
        cycle.model, whole.with_jacobian(cycle.model, jacobian), Curve(curve.condition & whole.premise), ()
    )


def _turns(cycles: Symmetric, model: Model, curve: Curve) -> bool:
    """Whether two values of `sigma` meet at a simple turning point, while a multiplier passes through 1."""
    slope, at_one = cycles.equation.diff(cycles.sigma), sp.Add(*cycles.coefficients)
    rates = [tidy_expression(cycles.equation.diff(p)) for p in model.parameters]
    return (
        curve.zero(tidy_expression(slope)) is True
        and curve.all_zero(rates) is False
        and all(curve.zero(tidy_expression(e.diff(cycles.sigma))) is False for e in (slope, at_one))
    )
