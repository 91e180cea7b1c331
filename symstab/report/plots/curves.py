"""Exact boundary curves in a plane of two parameters."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...numeric.implicit_states import clear_of_edges, with_margin
from ..phrases import kind_name
from . import sheets, tracing
from .plane import Limits, Plane, Slice, residuals, stretches, with_interior
from .style import KINDS

_SEEDS = 400
_SLACK = sp.Rational(1, 10**8)


def traced(
    equations: Sequence[sp.Eq], cut: Slice, limits: Sequence[Limits], seeded_by: Sequence[sp.Eq] = ()
) -> Iterator[np.ndarray]:
    """The curves on which the equations hold, as `[axes and then unknowns, point]`.

    The search starts from solutions of `seeded_by`, which are the equations that fix the unknowns.
    """
    unknowns, shown = cut.unknowns(*equations), len(cut.axes)
    function = cut.compiled(residuals(equations), unknowns)
    low, high = np.array(limits, dtype=float).T
    guesses = np.random.default_rng(0).random((shown, _SEEDS))
    scale = np.ones(0)
    if unknowns:
        found = sheets.solutions(seeded_by, unknowns, cut, (low + guesses.T * (high - low)).T)
        guesses = np.vstack([np.tile(guesses, found.shape[1]), found.reshape(len(unknowns), -1)])
        guesses = guesses[:, np.isfinite(guesses).all(axis=0)]
        if not guesses.size:
            return
        guesses = guesses[:, :: 1 + guesses.shape[1] // (3 * _SEEDS)]
        scale = np.maximum(np.median(abs(guesses[shown:]), axis=1), 1e-6)
        guesses[shown:] = np.arcsinh(guesses[shown:] / scale[:, None]) / 5

    def unscaled(points: np.ndarray) -> np.ndarray:
        return np.vstack(
            [(low + points[:shown].T * (high - low)).T, (scale * np.sinh(5 * points[shown:].T)).T]
        )

    yield from map(unscaled, tracing.curves(lambda points, _: function(*unscaled(points)), guesses, shown))


def loosened(condition: sp.Basic) -> sp.Basic:
    """A condition with a little slack wherever it allows equality, which rounding would otherwise decide."""

    def loose(relation: sp.Rel) -> sp.Basic:
        if isinstance(relation, sp.Eq):
            return sp.Le(sp.Abs(relation.lhs - relation.rhs, evaluate=False), _SLACK, evaluate=False)
        return sp.Le(relation.lts, relation.gts + _SLACK, evaluate=False)

    return condition.xreplace(
        {relation: loose(relation) for relation in condition.atoms(sp.Eq, sp.Le, sp.Ge)}
    )


def curve_pieces(
    equation: sp.Eq, where: sp.Basic, plane: Plane, defined_by: Sequence[sp.Eq] = ()
) -> list[np.ndarray]:
    """The parts of a curve on which `where` holds, each as `[x or y, point]`."""
    cut, limits, where = plane.slice, (plane.xlim, plane.ylim), loosened(where)
    implicit = bool(cut.unknowns(equation))
    equations = [*defined_by, equation] if implicit else [equation]
    unknowns = cut.unknowns(*equations)
    if len(equations) <= len(unknowns) or set(cut.unknowns(where)) - set(cut.unknowns(*defined_by)):
        return []
    pieces = []
    for curve in traced(equations, cut, limits, defined_by):
        keep = (
            cut.compiled([clear_of_edges(where, unknowns)], unknowns)(*curve)[0]
            if implicit
            else sheets.truth([where], defined_by, cut, curve)[0]
        )
        pieces += [curve[:2, part] for part in stretches(keep) if part.stop - part.start > 2]
    return pieces


def _off_open_edges(domain: sp.Basic, plane: Plane) -> sp.Basic:
    """On an edge that the domain leaves out, an equation may hold for no better reason than 0 = 0."""
    spans = {axis: high - low for axis, (low, high) in ((plane.x, plane.xlim), (plane.y, plane.ylim))}
    margins = {
        bound: with_margin(bound, sp.Rational(span) / 2000)
        for bound in domain.atoms(sp.Lt, sp.Gt)
        for axis, span in spans.items()
        if bound.free_symbols == {axis} and axis in bound.args
    }
    return with_interior(domain).xreplace(margins)


def draw_boundaries(ax: Axes, equilibria: Iterable[Any], plane: Plane, **style: Any) -> None:
    """The boundaries of each stable region, with the dashes and the label of their kind.

    A part that two equilibria share is drawn once. The limits of the axes are left alone.
    """
    spans = np.array([[plane.xlim[1] - plane.xlim[0]], [plane.ylim[1] - plane.ylim[0]]])
    drawn: dict[str, np.ndarray] = {}
    for equilibrium in equilibria:
        for boundary in equilibrium.boundaries:
            where = boundary.where & _off_open_edges(equilibrium.model.domain, plane)
            kind = boundary.kind
            name = kind_name(kind) + " (unproved)" * (boundary.certainty != "exact")
            for piece in curve_pieces(boundary.equation, where, plane, equilibrium.defined_by):
                earlier = drawn.get(kind, np.full((2, 1), np.inf))
                gaps = np.linalg.norm((piece / spans)[:, :, None] - earlier[:, None], axis=0).min(axis=1)
                drawn[kind] = np.hstack([earlier, piece / spans])
                for part in stretches(gaps > 0.0015):
                    settings = {"label": name, "zorder": 3, **KINDS[kind], **style}
                    ax.plot(*piece[:, part], scalex=False, scaley=False, **settings)
