"""The starts, coloured by the attractor that they reach."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb

from ...errors import ModelError
from ...numeric.basins import Basins
from ...numeric.fates import KINDS
from ..pages.basins import name_of
from .grids import GREYS, caption, name_axes, paint_classes
from .style import COLOURS, MARKERS

_NAMED = 8


def draw(result: Basins, ax: Axes) -> None:
    """The attractors themselves are marked, if both axes are states."""
    axes, code = result.sweep.axes, result.sweep._code
    if len(axes) > 2:
        raise ModelError("a figure of basins has one or two axes")
    colours = [*COLOURS[:6], *colormaps["tab20"](range(20))]
    looks = [
        (
            f"{i + 1}: {name_of(a)}" if i < _NAMED else "",
            to_hex(tuple(0.5 + np.array(to_rgb(colours[i])) / 2)),
        )
        for i, a in enumerate(result.attractors)
    ]
    looks += [
        (kind, GREYS[kind]) if kind in GREYS else ("undetermined", GREYS["undetermined"]) for kind in KINDS
    ]
    paint_classes(ax, axes, np.where(result.index < 0, len(result.attractors) + code, result.index), looks)
    for i, attractor in enumerate(result.attractors):
        points = {state.name: values for state, values in attractor.points.items()}
        if len(axes) == 2 and set(axes) <= set(points):
            cycle = {"marker": MARKERS[i % len(MARKERS)], "markerfacecolor": colours[i], "markersize": 7}
            look = cycle if attractor.period else {"marker": ",", "rasterized": True}
            ax.plot(
                *(points[name] for name in axes),
                linestyle="",
                color="black",
                scalex=False,
                scaley=False,
                **look,
            )
    name_axes(ax, result.model, list(axes))
    caption(ax, result.model, result.sweep.fixed)
