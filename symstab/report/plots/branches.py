"""Equilibria and cycles against one parameter: solid where stable, dashed where not."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...numeric.implicit_states import clear_of_edges
from ...numeric.kernels import Compiled
from ..pages.equilibrium import has_no_derivative, neutrality
from ..phrases import kind_name
from .curves import loosened, traced
from .plane import Limits, Slice, residuals, stretches, with_interior
from .style import COLOURS, KINDS, MARKERS, STABLE, UNSTABLE, label

_SAMPLES = 801
_JUMP = 0.03
_UNDECIDED = {"linestyle": (0, (1, 2)), "linewidth": 1.3}


def names_of(equilibria: Sequence[Any]) -> list[str]:
    """What a legend calls each: its name if that tells it apart, and otherwise its number in the report."""
    names = [getattr(equilibrium, "name", "other") for equilibrium in equilibria]
    nouns = ["cycle" if hasattr(equilibrium, "points") else "equilibrium" for equilibrium in equilibria]
    return [
        name if names.count(name) == 1 and name != "other" else noun + f" {i + 1}" * (len(names) > 1)
        for i, (name, noun) in enumerate(zip(names, nouns, strict=True))
    ]


def states_of(equilibrium: Any) -> Sequence[Mapping[sp.Symbol, sp.Expr]]:
    """The points of a cycle, or the one point of an equilibrium."""
    return getattr(equilibrium, "points", None) or [equilibrium.state]


def is_isolated(equilibrium: Any) -> bool:
    """False for a continuum, which has more free states than equations."""
    symbols = {s for state in states_of(equilibrium) for value in state.values() for s in value.free_symbols}
    return len(symbols - set(equilibrium.model.parameters)) <= len(equilibrium.defined_by)


def draw_branches(
    ax: Axes,
    equilibria: Iterable[Any],
    parameter: sp.Symbol,
    limits: Limits,
    state: sp.Symbol,
    fixed: Mapping[sp.Symbol, Any] | None = None,
    **style: Any,
) -> np.ndarray:
    """Draw `state` along each branch, and mark where stability ends. Returns a sample of the heights."""
    equilibria, cut = list(equilibria), Slice((parameter,), fixed or {})
    heights = [np.empty(0)]
    for index, (equilibrium, name) in enumerate(zip(equilibria, names_of(equilibria), strict=True)):
        look = {"color": COLOURS[index % len(COLOURS)], "zorder": 3}
        rest = _where_not_stable(equilibrium)
        for points, height, exists, stable in _branches(equilibrium, cut, limits, state):
            for keep, (dashes, verdict) in ((exists & stable, (STABLE, "stable")), (exists & ~stable, rest)):
                for part in (
                    part
                    for part in stretches(keep)
                    if np.ptp(points[0, part]) + np.ptp(height[part]) > 1e-7 * np.ptp(limits)
                ):
                    settings = {
                        **look,
                        **dashes,
                        "label": label(f"{name}, {verdict}".removeprefix("equilibrium, ")),
                        **style,
                    }
                    ax.plot(points[0, part], height[part], scalex=False, scaley=False, **settings)
            _mark_boundaries(ax, equilibrium, cut, points, height, exists & stable)
            even = np.diff(np.round(points[0] / np.ptp(limits) * 200), prepend=np.nan) != 0
            heights.append(height[exists & even])
    return np.concatenate(heights)


def _where_not_stable(equilibrium: Any) -> tuple[dict[str, Any], str]:
    """The dashes and the words. Only a multiplier outside the unit circle shows that it is unstable."""
    if equilibrium.stable is None:
        return _UNDECIDED, "undecided"
    if has_no_derivative(equilibrium):
        return _UNDECIDED, "no linearisation"
    return (_UNDECIDED, "not linearly stable") if neutrality(equilibrium) else (UNSTABLE, "unstable")


def _branches(
    equilibrium: Any, cut: Slice, limits: Limits, state: sp.Symbol
) -> Iterator[tuple[np.ndarray, ...]]:
    """Curves as `[parameter and unknowns, point]`, with the height, existence and stability along them."""
    if not is_isolated(equilibrium):
        return
    equations = equilibrium.defined_by
    exists = clear_of_edges(equilibrium.exists, cut.unknowns(*equations)) & with_interior(
        equilibrium.model.domain
    )
    stable = sp.false if equilibrium.stable is None else equilibrium.stable
    curves = list(traced(equations, cut, [limits], equations)) if equations else []
    for point in states_of(equilibrium):
        function = cut.compiled([state.xreplace(point), exists, stable], cut.unknowns(*equations))
        for curve in curves if equations else [_sampled(function, limits)[None]]:
            height, is_there, is_stable = function(*curve)
            yield curve, height, is_there & np.isfinite(height) & np.isfinite(curve[0]), is_stable


def _sampled(function: Compiled, limits: Limits) -> np.ndarray:
    """Parameter values, crowded wherever something changes, with NaN at each pole or jump."""
    values = np.linspace(*limits, _SAMPLES)
    heights = abs(function(values)[0])
    scale = np.median(heights[heights > 0]) if (heights > 0).any() else 1.0
    for last in [False] * 24 + [True]:
        height, exists, stable = function(values)
        jumps = (abs(np.diff(np.arctan(height / scale))) > _JUMP) & exists[1:] & exists[:-1]
        changes = np.flatnonzero(jumps if last else jumps | np.diff(exists) | np.diff(stable))[:_SAMPLES]
        values = np.insert(
            values, changes + 1, np.nan if last else (values[changes] + values[changes + 1]) / 2
        )
    return values


def _mark_boundaries(
    ax: Axes, equilibrium: Any, cut: Slice, points: np.ndarray, height: np.ndarray, stable: np.ndarray
) -> None:
    """Mark each end of a stable stretch at which the branch crosses a boundary."""
    unknowns = cut.unknowns(*equilibrium.defined_by)
    for end in np.flatnonzero(np.diff(stable)):
        inside = end if stable[end] else end + 1
        around = points[:, max(end - 2, 0) : end + 4]
        for boundary in equilibrium.boundaries:
            gap, applies = cut.compiled(
                [*residuals([boundary.equation]), loosened(boundary.where)], unknowns
            )(*around)
            gap = gap[np.isfinite(gap)]
            if (
                gap.size
                and applies.any()
                and abs(gap).max() == abs(gap[[0, -1]]).max()  # At a pole it would be largest in the middle.
                and (gap.min() <= 0 <= gap.max() or abs(gap).min() <= np.ptp(gap) / 20)
            ):
                marker = MARKERS[list(KINDS).index(boundary.kind) % len(MARKERS)]
                look: dict[str, Any] = {
                    "color": "black",
                    "markerfacecolor": "white",
                    "linestyle": "",
                    "zorder": 4,
                }
                name = kind_name(boundary.kind)
                ax.plot(
                    points[0, inside],
                    height[inside],
                    marker=marker,
                    label=name,
                    scalex=False,
                    scaley=False,
                    **look,
                )
                break
