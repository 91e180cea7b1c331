"""The distribution function of a random quantity."""

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...numeric.random_parameters import Distribution
from .grids import caption, named
from .style import COLOURS, DASHES


def draw(result: Distribution, ax: Axes) -> None:
    levels = np.linspace(0.002, 0.998, 499)
    ax.plot(result.quantile(levels), levels, color=COLOURS[0], linewidth=2)
    if result.mean is not None and result.mean.is_infinite is not True:
        ax.axvline(float(result.mean), color="#555555", linestyle=DASHES[1], linewidth=1, label="mean")
    event = sp.Le(result.of, result.variable, evaluate=False)
    ax.set(
        xlabel=named(result.model, result.variable),
        ylabel=named(result.model, ["probability that ", event]),
        ylim=(0, 1),
    )
    caption(ax, result.model, result.fixed, [[result.parameter, f" drawn from {result.law}"]])
