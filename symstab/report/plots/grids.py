"""What the figures of numerical results share: cells on a grid, exact overlays, and captions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle

from ...errors import ModelError
from ...local.analyze import analyze
from ...model.model import Model
from ...numeric.sweep import Sweep
from ..document import Line
from ..pages.runs import number
from ..phrases import assignments
from .style import label, legend

EXACT_SECONDS = 20
GREYS = {
    "unbounded": "#4D4D4D",
    "undefined": "#8C6D31",
    "undetermined": "#FFFFFF",
    "outside": "#B0B0B0",
    "pending": "#EBEBEB",
}
_MOST_CELLS = 2000


def paint(ax: Axes, axes: Mapping[str, np.ndarray], values: np.ndarray, **style: Any) -> Any:
    """One cell for each of `values[across, up]`. A single axis makes a strip."""
    ax.yaxis.set_visible(values.ndim > 1)
    coordinates, values = [], values.reshape(len(values), -1)
    for i, axis in enumerate([*axes.values(), np.zeros(1)][:2]):
        distinct, order = np.unique(axis, return_index=True)
        kept = slice(None, None, 1 + len(order) // _MOST_CELLS)
        values = values.take(order[kept], axis=i)
        coordinates.append(distinct[kept] if len(order) > 1 else distinct + np.array([-0.5, 0.5]))
        values = values if len(order) > 1 else values.repeat(2, axis=i)
        ax.set(**{f"{'xy'[i]}lim": coordinates[i][[0, -1]], f"{'xy'[i]}scale": scale_of(distinct)})
    return ax.pcolormesh(*coordinates, values.T, shading="nearest", rasterized=True, **style)


def paint_classes(
    ax: Axes, axes: Mapping[str, np.ndarray], classes: np.ndarray, looks: Sequence[tuple[str, str]]
) -> None:
    """`classes` holds indices into `looks`, which are names and colours. Those that occur get a legend."""
    colours = ListedColormap([colour for _, colour in looks])
    paint(ax, axes, classes, cmap=colours, vmin=-0.5, vmax=len(looks) - 0.5)
    for name, colour in (looks[i] for i in np.unique(classes)):
        key: dict[str, Any] = {"facecolor": colour, "edgecolor": "#777777", "linewidth": 0.5, "label": name}
        ax.add_patch(Rectangle((np.nan, np.nan), 0, 0, **key))


def scale_of(values: np.ndarray) -> str:
    """`log` for increasing values in geometric progression."""
    if len(values) < 4 or values[0] <= 0 or values[-1] < 10 * values[0]:
        return "linear"
    return "log" if np.allclose(np.diff(np.log(values), 2), 0) else "linear"


def exact_equilibria(
    model: Model | None, fixed: Mapping[str, float], exact: Any
) -> tuple[list[Any], list[Line]]:
    """The equilibria and cycles to draw over a figure, in plain Symbols, and what to say of those left out.

    `exact` is False, True (to analyse the model), an analysis, an equilibrium, cycles, or a list of these.
    """
    if exact is False or model is None:
        return [], []
    if exact is True:
        names = {parameter.name for parameter in model.parameters}
        try:
            exact = analyze(model.subs({k: v for k, v in fixed.items() if k in names}), budget=EXACT_SECONDS)
        except ModelError as error:
            return [], [f"No exact result is drawn: {error.cause}"]
    results = exact if isinstance(exact, list | tuple) else [exact]
    found = [e for r in results for e in getattr(r, "equilibria", getattr(r, "cycles", [r]))]
    if not all(hasattr(e, "boundaries") for e in found):
        raise ModelError("exact must be True, False, an analysis, an equilibrium, cycles, or a list of these")
    whole = all(getattr(r, "complete", True) for r in results) and all(e.stable is not None for e in found)
    return [e.model.to_plain(e) for e in found], [] if whole else ["The exact results are incomplete."]


def fixed_symbols(sweep: Sweep, more: Mapping[str, float] | None = None) -> dict[sp.Symbol, sp.Expr]:
    return {sp.Symbol(name): sp.Float(value) for name, value in (sweep.fixed | dict(more or {})).items()}


def caption(ax: Axes, model: Model | None, fixed: Mapping[Any, Any], remarks: Sequence[Line] = ()) -> None:
    """The title, the fixed values and the legend."""
    values = assignments({sp.Symbol(str(name)): number(value) for name, value in fixed.items()})
    lines = [model.title if model else "", values, *remarks]
    ax.set_title("\n".join(named(model, line) for line in lines if line), fontsize="medium", wrap=True)
    legend(ax)


def named(model: Model | None, line: Line) -> str:
    return label(line, model.latex_names if model else {})


def name_axes(ax: Axes, model: Model | None, names: Sequence[str]) -> None:
    ax.set(
        **{f"{letter}label": named(model, sp.Symbol(name)) for letter, name in zip("xy", names, strict=False)}
    )
