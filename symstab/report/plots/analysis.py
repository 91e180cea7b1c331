"""Stability diagrams in two parameters, and branch diagrams in one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...errors import ModelError
from ...model.model import Model
from ..document import Line
from ..pages.equilibrium import has_no_derivative
from . import sheets
from .branches import draw_branches, is_isolated, names_of
from .curves import draw_boundaries
from .frame import Frame, Name, checked, choose_frame, finish, named, values_of
from .plane import Slice, with_interior
from .regions import shade, shade_outside
from .style import label
from .view import Region

_USUAL_DELAY = sp.Integer(2)


def draw(
    result: Any,
    ax: Axes,
    x: Name | None = None,
    y: Name | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    fixed: Mapping[Name, Any] | None = None,
    points: bool = False,
    witness: Mapping[Name, Any] | None = None,
) -> None:
    """Draw an analysis or one equilibrium.

    `x` is a parameter. If `y` is another, the figure shows where each equilibrium is stable; if it is a
    state, or there is no other parameter, it shows the branches. `fixed` gives values to other parameters.
    `points` adds the points of the self-check, and `witness` marks one parameter point.
    """
    if not hasattr(result, "model"):
        raise ModelError(f"there is no figure for a {type(result).__name__}; plot its equilibrium")
    options = {
        "x": x,
        "y": y,
        "xlim": xlim,
        "ylim": ylim,
        "fixed": fixed,
        "points": points,
        "witness": witness,
    }
    draw_equilibria(result.model, getattr(result, "equilibria", [result]), ax, **options)


def draw_equilibria(model: Model, equilibria: Sequence[Any], ax: Axes, **options: Any) -> Frame:
    """`draw` for equilibria or cycles, with the same options. Returns what the figure shows."""
    equilibria = model.restore(model.to_plain(equilibria))
    frame = frame_of(model, equilibria, **options)
    remarks: list[Line] = (
        [] if all(map(is_isolated, equilibria)) else ["A continuum of equilibria is not drawn."]
    )
    if len(frame.axes) == 2:
        remarks += _stability_diagram(ax, model, equilibria, frame)
    else:
        state = next((s for s in model.states if s.name == str(options.get("y"))), model.states[0])
        remarks += _branch_diagram(ax, model, equilibria, frame, state, checked(options.get("ylim")))
    if options.get("points"):
        remarks += _checked_points(ax, equilibria, frame)
    if frame.witness:
        mark_witness(ax, frame, frame.witness)
    finish(ax, frame, model.latex_names, model.title, remarks)
    return frame


def frame_of(model: Model, equilibria: Sequence[Any], **options: Any) -> Frame:
    """What a figure with these options shows. With no equilibria, this only checks the options."""
    if model.functions:
        name = model.functions[0].function.__name__
        raise ModelError(f'a figure needs a formula for {name}, such as --set "{name}=exp(-w)"')
    y, states = options.get("y"), {state.name for state in model.states}
    parameters, domain = tuple(dict.fromkeys([*model.parameters, *filter(None, [model.delay])])), model.domain
    if y is not None:
        named(y, (*parameters, *model.states), "parameter or state")
    names = [options.get("x")] + ([] if str(y) in states else [y])
    witness = {
        name: value for name, value in (options.get("witness") or {}).items() if str(name) not in states
    }
    regions = [
        Region(
            e.exists if e.stable is None else e.stable & e.exists if e.defined_by else e.stable, e.defined_by
        )
        for e in equilibria
        if is_isolated(e)
    ]
    limits, marked = [options.get("xlim"), options.get("ylim")], values_of(witness, parameters)
    fixed = values_of(options.get("fixed"), parameters)
    if model.delay is not None:
        domain &= sp.Ge(model.delay, 0, evaluate=False)
        if model.delay.name not in map(str, [*names, *marked]):
            fixed.setdefault(model.delay, _USUAL_DELAY)
    return choose_frame(parameters, domain, regions, names, limits, fixed, marked)


def _stability_diagram(ax: Axes, model: Model, equilibria: Sequence[Any], frame: Frame) -> list[Line]:
    remarks: list[Line] = []
    plane, domain, seen = frame.plane, with_interior(model.domain), False
    for index, (equilibrium, name) in enumerate(zip(equilibria, names_of(equilibria), strict=True)):
        if equilibrium.stable is None:
            remarks.append(f"Undecided, and not drawn: {name}.")
        elif has_no_derivative(equilibrium):
            remarks.append(f"No linearisation, and not drawn: {name}.")
        elif is_isolated(equilibrium):
            stable, words = (
                equilibrium.stable & equilibrium.exists & domain,
                label("stable" if name == "equilibrium" else f"{name} stable"),
            )
            seen |= shade(ax, stable, plane, index, words, equilibrium.defined_by)
    shade_outside(ax, domain, plane)
    draw_boundaries(ax, equilibria, plane)
    return remarks if seen or remarks else ["No stable region is in view."]


def _branch_diagram(
    ax: Axes, model: Model, equilibria: Sequence[Any], frame: Frame, state: sp.Symbol, ylim: Any
) -> list[Line]:
    heights = draw_branches(ax, equilibria, frame.axes[0], frame.limits[0], state, frame.fixed)
    ax.set_ylabel(label(state, model.latex_names))
    if not heights.size:
        return ["No branch is in view."]
    # A branch that runs off to infinity must not flatten the others.
    low, high = np.percentile(heights, [8, 92])
    reach = 1.2 * (high - low) or np.inf
    low, high = max(heights.min(), low - reach), min(heights.max(), high + reach)
    margin = 0.06 * (high - low) or 0.5
    ax.set_ylim(ylim or (low - margin, high + margin))
    return []


def _checked_points(ax: Axes, equilibria: Sequence[Any], frame: Frame) -> list[Line]:
    """The points of the self-check. They are projected, if the figure fixes some parameter."""
    verdicts = [pair for e in equilibria for pair in zip(e.check.points, e.check.stable, strict=True)]
    # Where one equilibrium is stable, a cross for another would seem to contradict the shading.
    regions = [(e.stable, e.defined_by) for e in equilibria if e.stable is not None and is_isolated(e)]
    verdicts = [(point, stable) for point, stable in verdicts if stable or not _in_any(regions, point)]
    looks: dict[bool, dict[str, Any]] = {
        True: {"marker": "o", "color": "black"},
        False: {"marker": "x", "color": "#555555"},
    }
    for stable, look in looks.items():
        chosen = [point for point, verdict in verdicts if verdict == stable and set(frame.axes) <= set(point)]
        if chosen:
            name = f"checked: {'stable' if stable else 'not stable'}"
            _mark(ax, frame, chosen, markersize=3.0 if stable else 4.0, label=name, **look)
    return ["The checked points have other values of the fixed parameters."] * bool(verdicts and frame.fixed)


def _in_any(regions: Sequence[tuple[sp.Basic, Sequence[sp.Eq]]], point: Mapping[sp.Symbol, float]) -> bool:
    values = np.array([*point.values()], dtype=float)[:, None]
    return any(
        sheets.truth([stable], equations, Slice(tuple(point)), values).any() for stable, equations in regions
    )


def mark_witness(ax: Axes, frame: Frame, witness: Mapping[sp.Symbol, Any]) -> None:
    """A star at one parameter point."""
    if missing := [axis for axis in frame.axes if axis not in witness]:
        raise ModelError(f"the witness has no value for {missing[0]}")
    _mark(
        ax,
        frame,
        [witness],
        marker="*",
        markersize=13,
        color="black",
        markerfacecolor="#F0E442",
        label="witness",
    )


def _mark(ax: Axes, frame: Frame, points: Sequence[Mapping[sp.Symbol, Any]], **look: Any) -> None:
    """Points in the plane, or along the foot of a branch diagram."""
    places = [[float(point[axis]) for point in points] for axis in frame.axes]
    if len(places) == 1:
        places.append([0.025] * len(points))
        look["transform"] = ax.get_xaxis_transform()
    ax.plot(*places, linestyle="", zorder=5, scalex=False, scaley=False, **look)
