"""The boundaries of a stable region, each with its kind and its solved forms."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.borders import Border, borders
from ..algebra.budget import attempt, patience
from ..algebra.rings import Ring
from ..algebra.shorten import balanced, shorten
from ..algebra.truth import Undefined, holds
from ..model.model import Model
from ..result import Certainty
from .branch import Branch
from .branch_jacobian import jacobian_at
from .crossings import Curve, crossings, escapes, kind_at_one, kind_by_meeting, meets_edge
from .meetings import Face, Values, branching, faces, meeting, trivial_points, vanishes_at
from .results import Boundary, Kind
from .solved_forms import parametric, roots_in, solved
from .solving.conditions import compare, each_relation, substituted
from .stability import Linearisation

SECONDS = 0.6


def boundaries_of(
    model: Model, linear: Linearisation, stable: Boolean, others: Sequence[dict] = ()
) -> Iterator[tuple[Boundary, ...]]:
    """The whole list, first with no kinds, and then with one more boundary settled each time.

    `stable` is a finished condition of `linear`, and `others` are the states of the other equilibria.
    """
    radicals = {
        r for r in stable.atoms(sp.Pow) if r.exp.is_Rational and not r.exp.is_Integer and r.free_symbols
    }
    if sp.Tuple(*linear.branch.closed_form.values()).has(sp.LambertW, *radicals):
        yield from _through_unknowns(model, linear, others)
        return
    trivial = list(faces(linear)) if _left_over(linear) else []
    points = list(trivial_points(linear, others)) if _left_over(linear) else []
    pieces = [
        _without(points, piece)
        for piece in borders(stable, linear.given, SECONDS)
        if not any(face.is_given_by(piece.equation, linear.domain) for face in trivial)
    ]
    found: list[Boundary | None] = [None] * len(trivial)
    met = [boundary for point in points for boundary in _at_point(model, linear, point, others)]
    found += met
    found += [Boundary("undetermined", p.equation, p.where, certainty="undecided") for p in pieces]
    yield tuple(filter(None, found))
    settled = chain(
        (_at_face(model, linear, stable, face, others) for face in trivial),
        met,
        (_named(model, linear, piece, others) for piece in pieces),
    )
    for at, boundary in enumerate(settled):
        found[at] = boundary
        yield tuple(filter(None, found))
    for at, boundary in enumerate(found):
        if boundary and not boundary.equation.has(*_left_over(linear)):
            forms = solved(boundary.equation, boundary.where, model.domain, model.parameters)
            found[at] = replace(boundary, solved=tuple(forms))
            yield tuple(filter(None, found))


def real_boundaries(
    model: Model, linear: Linearisation, stable: Boolean, others: Sequence[dict] = ()
) -> Iterator[tuple[Boundary, ...]]:
    """For a `stable` that counts roots: the borders of a larger region, given by the signs of p(1), p(-1)."""
    ends = [sp.Add(*(c * side**k for k, c in enumerate(linear.coefficients))) for side in (1, -1)]
    needed = sp.And(linear.exists, linear.differentiable, *(compare(end, ">") for end in ends))
    needed = shorten(needed, linear.premise, 2 * SECONDS)
    arguments = model, replace(linear, stable=needed), linear.finished(needed), others

    def marked(boundary: Boundary) -> Boundary:
        kind = boundary.kind
        if kind == "undetermined":
            ring = Ring.of(zero := boundary.equation.lhs - boundary.equation.rhs, *ends)
            at_one, flips = ((ring.fraction(end)[0] % ring.fraction(zero)[0]).is_zero() for end in ends)
            if at_one:
                kind = kind_by_meeting(linear, Curve(linear.given & boundary.equation), others)
            elif flips:
                kind = "flip"
        return replace(boundary, kind=kind, certainty="undecided")

    yield tuple(map(marked, attempt(boundaries_of, *arguments, seconds=8 * SECONDS * patience()) or ()))


def _left_over(linear: Linearisation) -> tuple[sp.Symbol, ...]:
    """The unknowns that stay in the finished formulas."""
    return () if linear.branch.closed_form else linear.branch.unknowns


def _through_unknowns(
    model: Model, linear: Linearisation, others: Sequence[dict]
) -> Iterator[tuple[Boundary, ...]]:
    """The boundaries of the implicit equilibrium, where the algebra is simpler, and then its closed form."""
    implicit = replace(linear, branch=replace(linear.branch, closed_form={}))
    stable = [*implicit.region(0)][-1] if linear.stable is None else linear.stable

    finished = cache(linear.finished)

    def explicit(b: Boundary) -> Boundary:
        if not sp.Tuple(b.equation, b.where).has(*linear.branch.unknowns):
            return b
        return replace(b, equation=linear.spelled_out(b.equation), where=finished(b.where))

    # The unknowns cannot show a curve on which they are infinite.
    poles = [sp.Eq(*c.args) for c in sp.And.make_args(linear.branch.real) if isinstance(c, sp.Ne)]
    curves = ((pole, Curve(model.domain & pole)) for pole in poles)
    escaping = tuple(
        Boundary("escape", balanced(pole), sp.true, certainty="undecided")
        for pole, curve in curves
        if curve.inhabited and escapes(linear, curve)
    )
    for found in boundaries_of(model, implicit, stable, others):
        yield (*map(explicit, found), *escaping)


def _named(model: Model, linear: Linearisation, piece: Border, others: Sequence[dict]) -> Boundary | None:
    """None if the piece is empty, or if only a formula breaks down on it."""
    boundary = _in_parameters(linear, Boundary("undetermined", piece.equation, piece.where))
    if boundary.where == sp.false:
        return None
    traced = None
    if boundary.equation.has(*_left_over(linear)):
        zeros = [*linear.branch.equations, piece.equation.lhs - piece.equation.rhs]
        traced = parametric(zeros, piece.where, linear.domain, model.parameters, linear.branch.unknowns)
    outer = Curve(linear.given & piece.equation & piece.where)
    if outer.decision.status == "unsatisfiable":
        return None
    kind: Kind | None = "escape"
    if not escapes(linear, outer):
        if not piece.certain:
            return replace(boundary, certainty="undecided")
        values = linear.branch.closed_form
        curve = Curve(outer.condition & linear.branch.real, values) if values else outer
        kind = _kind(model, linear, curve, piece.crossed, others)
    certainty: Certainty = "exact" if outer.inhabited and piece.certain else "undecided"
    return kind and replace(boundary, kind=kind, parametric=traced, certainty=certainty)


def _at_face(
    model: Model, linear: Linearisation, stable: Boolean, face: Face, others: Sequence[dict]
) -> Boundary | None:
    branch, on_face = linear.branch, sp.Eq(face.unknown, face.value)
    try:
        met = meeting(linear, stable, face)
    except Undefined:
        unknown = Boundary("undetermined", on_face, sp.true, certainty="undecided")
        return unknown if Curve(on_face & each_relation(stable & linear.premise, _closed)).inhabited else None
    if met is None:
        return None
    if len(branch.unknowns) > 1:
        return Boundary("undetermined", on_face, met.equation & met.where, certainty="undecided")
    curve = Curve(substituted(linear.domain, face.at) & met.equation & met.where)
    if curve.decision.status == "unsatisfiable":
        return None
    certainty: Certainty = "exact" if curve.inhabited and met.certain else "undecided"
    kind = _kind_of_met(model, branch, face.at, curve, others)
    return Boundary(kind, met.equation, met.where, certainty=certainty)


def _at_point(
    model: Model, linear: Linearisation, point: Values, others: Sequence[dict]
) -> Iterator[Boundary]:
    """Where the equilibrium may run into a trivial one. Whether it is stable beside it is not worked out."""
    try:
        equations = list(branching(linear, point))
    except Undefined:
        first, *rest = (sp.Eq(x, value) for x, value in point.items())
        yield Boundary("undetermined", first, sp.And(*rest), certainty="undecided")
        return
    for equation in equations:
        curve = Curve(substituted(linear.domain, point) & equation)
        if curve.decision.status != "unsatisfiable":
            kind = _kind_of_met(model, linear.branch, point, curve, others)
            yield Boundary(kind, equation, sp.true, certainty="undecided")


def _without(points: Sequence[Values], piece: Border) -> Border:
    """Less the trivial points that lie on it, since they are not this equilibrium."""
    for point in points:
        on_curve = vanishes_at(piece.equation.lhs - piece.equation.rhs, point)
        tests = (test for test in sp.And.make_args(substituted(piece.where, point)) if not test.free_symbols)
        if on_curve and all(holds(test, {}) is not False for test in tests):
            apart = sp.Or(*(compare(x - value, "!=") for x, value in point.items()))
            piece = piece._replace(where=piece.where & apart)
    return piece


def _kind_of_met(model: Model, branch: Branch, at: Values, curve: Curve, others: Sequence[dict]) -> Kind:
    """The kind is that of the equilibrium which is met, whose Jacobian has no indeterminate form there."""
    other = Branch({x: value.xreplace(at) for x, value in branch.state.items()}, sp.true, branch.step)
    with suppress(Undefined):
        if (jacobian := jacobian_at(model, other)) is not None:
            linear = Linearisation.of(model, other).with_jacobian(model, jacobian)
            return _kind(model, linear, curve, True, others) or "undetermined"
    return "undetermined"


def _closed(relation: sp.Rel) -> Boolean:
    return sp.true if isinstance(relation, sp.Ne) else getattr(relation, "weak", relation)


def _kind(
    model: Model, linear: Linearisation, curve: Curve, crossed: bool, others: Sequence[dict]
) -> Kind | None:
    if curve.decision.status == "unsatisfiable":
        return "undetermined" if crossed else None
    tests = crossings(linear, curve)
    crossing = [name for name, vanishes in tests.items() if vanishes]
    if crossing and not crossed:
        return "degenerate"
    if "one" in crossing:
        return kind_at_one(model, linear, curve, others)
    if len(crossing) > 1:
        return "degenerate"
    if crossing:
        return "flip" if "flip" in crossing else "neimark-sacker"
    if meets_edge(linear.branch.smooth & (linear.branch.admissible if crossed else True), curve):
        return "border"
    # Away from the edges only a multiplier can end the region, so the curve is that of a redundant condition.
    redundant = not crossed or curve.decision.status != "satisfiable"
    return None if redundant and None not in tests.values() else "undetermined"


def _in_parameters(linear: Linearisation, boundary: Boundary) -> Boundary:
    """If the boundary fixes the one unknown, the equilibrium equation becomes the boundary's own."""
    branch, equation = linear.branch, boundary.equation
    if len(_left_over(linear)) != 1:
        return boundary
    for value, needs in roots_in(branch.unknowns[0], equation.lhs - equation.rhs, linear.domain):
        if value.is_rational_function() and shorten(needs, linear.premise & equation, SECONDS) == sp.true:
            at = {branch.unknowns[0]: value}
            whole = shorten(
                substituted(branch.context & boundary.where, at), substituted(linear.domain, at), SECONDS
            )
            equations, rest = sp.sift(sp.And.make_args(whole), lambda c: isinstance(c, sp.Eq), binary=True)
            if whole == sp.false:
                return replace(boundary, where=whole)
            if len(equations) == 1:
                return replace(boundary, equation=equations[0], where=sp.And(*rest))
    return boundary
