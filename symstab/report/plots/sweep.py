"""The figure of a sweep: each point coloured by what its orbit does, under the exact boundaries."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ...errors import ModelError
from ...numeric.fates import KINDS, PERIODIC
from ...numeric.kernels import real_array
from ...numeric.sweep import Sweep
from .curves import draw_boundaries
from .grids import GREYS, caption, exact_equilibria, fixed_symbols, name_axes, paint_classes
from .plane import Plane

_KINDS = {
    "extinct": "#E3E3F0",
    "equilibrium": "#A6D3EF",
    "invariant curve": "#8C5FA8",
    "chaotic": "#A50F15",
} | GREYS
_PERIODS = {2: "#F0E442", 3: "#3DB893", 4: "#E69F00", 5: "#0072B2", 6: "#E3A9CB", 7: "#A5B452", 8: "#D55E00"}
_LONGER = "#00563F"


def draw(result: Sweep, ax: Axes, exact: Any = True, fixed: Mapping[Any, Any] | None = None) -> None:
    """The first axis runs across and the second up. `fixed` picks the nearest value on each further one.

    The model is analysed for its boundaries, unless `exact` is False, or is an analysis or cycles.
    """
    axes, chosen, index = _section(result, fixed or {})
    looks = [(kind, _KINDS.get(kind, "")) for kind in KINDS]
    cycles = [(f"period {period}", colour) for period, colour in _PERIODS.items()]
    looks[PERIODIC : PERIODIC + 1] = [*cycles, (f"period over {max(_PERIODS)}", _LONGER)]
    code, period = result._code[index], np.minimum(result.period[index], max(_PERIODS) + 1)
    shift = np.select([code == PERIODIC, code > PERIODIC], [period - 2, len(cycles)])
    paint_classes(ax, axes, code + shift, looks)
    parameters = {p.name for p in result.model.parameters} if result.model else set()
    overlaid = len(axes) == 2 and set(axes) <= parameters
    equilibria, remarks = exact_equilibria(result.model, result.fixed | chosen, overlaid and exact)
    if equilibria:
        x, y = map(sp.Symbol, axes)
        plane = Plane(x, y, ax.get_xlim(), ax.get_ylim(), fixed_symbols(result, chosen))
        draw_boundaries(
            ax, equilibria, plane, color="black", path_effects=[withStroke(linewidth=3.2, foreground="white")]
        )
    name_axes(ax, result.model, list(axes))
    caption(ax, result.model, result.fixed | chosen, remarks)


def _section(
    result: Sweep, fixed: Mapping[Any, Any]
) -> tuple[dict[str, np.ndarray], dict[str, float], tuple]:
    """The axes that are shown, the value on each other one, and the index of that part of the grid."""
    places = {name: 0 for name, axis in result.axes.items() if len(axis) == 1 < result.period.size}
    for key, value in fixed.items():
        if (axis := result.axes.get(str(key))) is None:
            raise ModelError(f"{key} is not an axis of the sweep; they are {', '.join(result.axes)}")
        places[str(key)] = int(np.abs(axis - real_array(value)).argmin())
    axes = {name: axis for name, axis in result.axes.items() if name not in places}
    if not 1 <= len(axes) <= 2:
        raise ModelError(f"a figure shows one or two of the axes {', '.join(result.axes)}; fix the others")
    chosen = {name: float(result.axes[name][place]) for name, place in places.items()}
    return axes, chosen, tuple(places.get(name, slice(None)) for name in result.axes)
