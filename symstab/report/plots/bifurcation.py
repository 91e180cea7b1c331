"""The attractor against one parameter, with the exact branches."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...numeric.bifurcation import BifurcationDiagram
from .branches import draw_branches
from .grids import caption, exact_equilibria, fixed_symbols, named, scale_of


def draw(result: BifurcationDiagram, ax: Axes, exact: Any = True) -> None:
    """The model is analysed for its branches, unless `exact` is False, or is an analysis or cycles."""
    model, sweep = result.model, result.sweep
    bounded = ~np.isin(sweep.kind, ("unbounded", "undefined"))[:, None] & (abs(result.points) < 1e100)
    across = np.broadcast_to(result.values[:, None], bounded.shape)
    size = float(np.clip(600 / len(result.values), 0.8, 3))
    look: dict[str, Any] = {"color": "#333333", "markeredgewidth": 0, "alpha": 0.7, "rasterized": True}
    ax.plot(across[bounded], result.points[bounded], "o", markersize=size, **look)
    ax.set_xscale(scale_of(np.unique(result.values)))
    limits = (float(result.values.min()), float(result.values.max()))
    equilibria, remarks = exact_equilibria(model, sweep.fixed, limits[0] < limits[1] and exact)
    if limits[0] < limits[1]:
        ax.set(xlim=limits, ylim=ax.get_ylim())
    of, parameter = model.to_plain((result.of, result.parameter))
    if equilibria:
        at_rest = of.xreplace({variable: state for variable, (state, _) in model.plain.lags.items()})
        draw_branches(ax, equilibria, parameter, limits, at_rest, fixed_symbols(sweep))
    ax.set(xlabel=named(model, parameter), ylabel=named(model, of))
    caption(ax, model, sweep.fixed, remarks)
