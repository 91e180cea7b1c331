"""The region of a plane in which a condition holds."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from . import sheets
from .plane import Plane
from .style import COLOURS, HATCHES

_FINEST = 1025


def shade(
    ax: Axes,
    condition: sp.Basic,
    plane: Plane,
    index: int = 0,
    name: str = "",
    defined_by: Sequence[sp.Eq] = (),
    **style: Any,
) -> bool:
    """Tint and hatch the region in style number `index`. Returns whether any of it is in view.

    `name` is its label in the legend. States in the condition are solutions of `defined_by`.
    """

    def holds(points: np.ndarray) -> np.ndarray:
        return np.asarray(sheets.truth([condition], defined_by, plane.slice, points)[0])

    xs, ys = (np.linspace(*limits, _FINEST) for limits in (plane.xlim, plane.ylim))
    # The edge of the view is often the edge of an open domain, so it is sampled from just inside.
    across, up = (np.clip(v, v[0] + (v[1] - v[0]) / 100, v[-1] - (v[1] - v[0]) / 100) for v in (xs, ys))
    stride = 16 if len(defined_by) > 1 else 8 if defined_by else 2
    mask = _refined(holds, across, up, stride)
    outlines: Any = contour_generator(xs, ys, _blurred(mask), fill_type="OuterCode").filled(0.5, 2)
    vertices, codes = outlines
    if not vertices:
        return False
    colour = COLOURS[index % len(COLOURS)]
    look: dict[str, Any] = {
        "facecolor": to_rgba(colour, 0.13 if index else 0.25),
        "edgecolor": to_rgba(colour, 0.55),
    }
    look |= {"hatch": HATCHES[index % len(HATCHES)], "linewidth": 0, "label": name, "zorder": 1}
    ax.add_patch(PathPatch(Path(np.concatenate(vertices), np.concatenate(codes)), **(look | style)))
    return True


def _refined(
    holds: Callable[[np.ndarray], np.ndarray], xs: np.ndarray, ys: np.ndarray, stride: int
) -> np.ndarray:
    """The condition on the whole grid, from a coarse one that is refined only where the answer changes."""
    coarse = np.array(np.meshgrid(xs[::stride], ys[::stride]))
    mask = holds(coarse.reshape(2, -1)).reshape(coarse.shape[1:])
    while stride > 1:
        stride //= 2
        mask = mask.repeat(2, axis=0).repeat(2, axis=1)[:-1, :-1]
        settled = np.zeros(mask.shape, dtype=bool)
        # Repeating the test follows a thin tip beyond the coarse cell in which it was first seen.
        for _ in range(12):
            near = _blurred(_blurred(mask))
            rows, columns = np.nonzero((near > 0.01) & (near < 0.99) & ~settled)
            if len(rows) < 3:
                break
            mask[rows, columns] = holds(np.array([xs[columns * stride], ys[rows * stride]]))
            settled[rows, columns] = True
    return mask


def _blurred(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values.astype(np.float32), 1, mode="edge")
    across = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
    return np.asarray((across[:-2] + across[1:-1] + across[2:]) / 9)


def shade_outside(ax: Axes, domain: sp.Basic, plane: Plane) -> None:
    """Grey out whatever part of the view is not in the domain."""
    shade(ax, ~domain, plane, name="outside the domain", facecolor="#999999", hatch="")
