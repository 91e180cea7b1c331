"""Figures of a matrix population model: its life cycle, stable distribution and elasticities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from ...errors import ModelError
from ...linear.matrix_model import MatrixModel
from ..pages.stage_values import brief
from .style import COLOURS, DASHES, label, legend

LABELLED_ARROWS = 30
DRAWN_ARROWS = 1700


def draw(result: MatrixModel, ax: Axes, *, kind: str = "life-cycle") -> None:
    """`kind` is "life-cycle", "distribution" or "elasticities"."""
    figures = {"life-cycle": _life_cycle, "distribution": _distribution, "elasticities": _elasticities}
    if kind not in figures:
        raise ModelError(f"kind must be one of {', '.join(figures)}, not {kind!r}")
    figures[kind](result, ax)
    ax.set_title(label(result.title[:70]))


def as_floats(values: Any) -> np.ndarray:
    if values.free_symbols:
        raise ModelError(
            f"this figure needs numbers; give {', '.join(sorted(map(str, values.free_symbols)))} a value"
        )
    return np.array(values, dtype=float)


def name_stages(axis: Any, stages: Sequence[str]) -> None:
    """Ticks at 0, 1, ... with the stages' names, thinned out if there are many."""
    places = range(0, len(stages), -(-len(stages) // 20))
    crowded = axis.axis_name == "x" and len(places) * max(map(len, stages)) > 45
    turned = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(places, [label(stages[i][:30]) for i in places], **turned)


def _defined(model: MatrixModel, name: str) -> np.ndarray:
    if name in model.undefined:
        raise ModelError(f"the {name.replace('_', ' ')} cannot be drawn: {model.undefined[name]}")
    return as_floats(getattr(model, name))


def _distribution(model: MatrixModel, ax: Axes) -> None:
    shares = _defined(model, "stable_distribution").ravel()
    bars = ax.bar(range(len(shares)), shares, color=COLOURS[0])
    if len(shares) <= 10:
        ax.bar_label(bars, fmt="%.3g", fontsize="small")
    name_stages(ax.xaxis, model.stages)
    ax.set(xlabel="stage", ylabel="share of the stable population")


def _elasticities(model: MatrixModel, ax: Axes) -> None:
    values, arrows = _defined(model, "elasticities"), model._population.entries.arrows
    image = ax.imshow(np.ma.masked_where(~arrows, values), cmap="viridis", vmin=0)
    ax.figure.colorbar(image, ax=ax, label="elasticity of the growth rate", ticks=MaxNLocator(6))
    for i, j in np.argwhere(arrows) if len(values) <= 10 else ():
        colour = "black" if values[i, j] > values.max() / 2 else "white"
        ax.text(
            j,
            i,
            f"{values[i, j]:.3f}",
            ha="center",
            va="center",
            color=colour,
            fontsize=min(10, 66 / len(values)),
        )
    name_stages(ax.xaxis, model.stages)
    name_stages(ax.yaxis, model.stages)
    ax.set(xlabel="from stage", ylabel="to stage")


def _life_cycle(model: MatrixModel, ax: Axes) -> None:
    """Stages on a line. Arrows to later stages run on or below it, and arrows back run above."""
    size, population = len(model.stages), model._population
    arrows, births = np.argwhere(population.entries.arrows), population.births.arrows
    if len(arrows) > DRAWN_ARROWS:
        raise ModelError(
            f"the life cycle has {len(arrows):,} arrows, too many to draw; draw the elasticities instead"
        )
    font, heights = min(10.0, max(3.0, 60 / size)), [0.3, -0.3]
    for i, j in arrows:
        points, (x, y) = _route(j, i)
        mixed = births[i, j] and size <= 40 and model.matrix[i, j] != model.fertility[i, j]
        name, k = ("both", 2) if mixed else ("fertility", 1) if births[i, j] else ("survival", 0)
        style = {"color": COLOURS[k], "linestyle": DASHES[k], "linewidth": font / 8}
        path = Path(points, [Path.MOVETO, *[Path.CURVE4] * 3])
        ax.add_patch(FancyArrowPatch(path=path, arrowstyle="-", **style))
        tip = (points[3] + 0.02 * (points[2] - points[3]), points[3])
        ax.add_patch(
            FancyArrowPatch(
                *tip, arrowstyle="-|>", mutation_scale=1.3 * font, color=COLOURS[k], shrinkA=0, shrinkB=0
            )
        )
        ax.plot([], [], label=name, **style)
        heights.append(y)
        if len(arrows) <= LABELLED_ARROWS and size <= 40:
            entry = brief(model.matrix[i, j])
            text = (
                label(entry)
                if entry.free_symbols or (entry.is_Rational and 1000 % entry.q)
                else f"{float(entry):.4g}"
            )
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            ax.text(
                x,
                y,
                text,
                ha="center",
                va="bottom" if i == j + 1 else "center",
                fontsize=0.9 * font,
                bbox=box,
            )
    short = max(map(len, model.stages)) <= 3
    for i, name in enumerate(model.stages):
        ax.add_patch(
            Circle((i, 0), 0.17, facecolor="#F2F2F2", edgecolor="black", linewidth=font / 10, zorder=3)
        )
        ax.text(i, 0, label(name) if short else str(i + 1), ha="center", va="center", fontsize=font, zorder=4)
    ax.set(
        xlim=(-0.5, size - 0.5),
        ylim=(min(heights) - 0.2, max(heights) + 0.2),
        aspect="equal",
        yticks=[],
        xticks=[],
    )
    ax.spines[:].set_visible(False)
    if not short:
        name_stages(ax.xaxis, model.stages)
        ax.tick_params(length=0)
    legend(ax, loc="upper center", bbox_to_anchor=(0.5, 1.0), ncols=3)
    ax.set_ylim(top=max(heights) + 0.2 + 0.08 * size)


def _route(start: int, end: int) -> tuple[np.ndarray, tuple[float, float]]:
    """The control points of a cubic curve between the rims of two stages, and a place for its label."""
    if start == end:
        points = np.array([(-0.1, -0.14), (-0.33, -0.52), (0.33, -0.52), (0.1, -0.14)]) + np.array([start, 0])
        return points, (start, -0.43)
    if end == start + 1:
        return np.array([(start + t, 0) for t in (0.17, 0.4, 0.6, 0.83)]), (start + 0.5, 0.04)
    span, side = abs(end - start), 1 if end < start else -1
    angle = min(1.5, 0.45 + 0.3 * span**0.9) if side > 0 else min(0.8, 0.3 + 0.12 * span)
    out = np.array([-side * np.cos(angle), side * np.sin(angle)])
    first, last = np.array([start, 0]), np.array([end, 0])
    reach = (0.17, 0.17 + 0.4 * span)
    points = np.array(
        [
            first + reach[0] * out,
            first + reach[1] * out,
            last + reach[1] * out * (-1, 1),
            last + reach[0] * out * (-1, 1),
        ]
    )
    return points, tuple(np.array([1, 3, 3, 1]) @ points / 8)
