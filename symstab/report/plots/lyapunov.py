"""Lyapunov exponents: one spectrum, or the exponents against whatever varies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.ticker import MaxNLocator

from ...errors import ModelError
from ...numeric.lyapunov import LyapunovSpectrum
from .grids import caption, name_axes, paint, scale_of
from .style import COLOURS, DASHES


def draw(result: LyapunovSpectrum, ax: Axes) -> None:
    """With two axes, only the largest exponent is shown."""
    exponents = np.where(np.isfinite(result.exponents), result.exponents, np.nan)
    axes = _axes(result)
    if len(axes) == 2:
        low, high = np.nanpercentile(np.append(exponents[..., 0], 0), [2, 100])
        norm = TwoSlopeNorm(0, min(low, -0.01), max(high, 0.01))
        cells = paint(ax, axes, exponents[..., 0], cmap="RdBu_r", norm=norm)
        ax.set_facecolor("#B0B0B0")
        ax.figure.colorbar(cells, ax=ax, label="largest Lyapunov exponent").ax.set_yscale("linear")
    else:
        ax.axhline(0, color="#777777", linewidth=0.8)
        ax.set_ylabel("Lyapunov exponent")
    if len(axes) == 1:
        (values,) = axes.values()
        for i, row in enumerate(exponents[np.argsort(values)].T):
            name = f"exponent {i + 1}" if exponents.shape[1] > 1 else ""
            look = {"color": COLOURS[i % 7], "linestyle": DASHES[i % len(DASHES)], "linewidth": 1}
            ax.plot(np.sort(values), row, label=name, **look)
        ax.set_xscale(scale_of(np.unique(values)))
    if not axes:
        ax.errorbar(
            1 + np.arange(len(exponents)), exponents, 2 * result.errors, fmt="o", color=COLOURS[0], capsize=4
        )
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set(xlabel="rank (bars are two standard errors)", xlim=(0.5, len(exponents) + 0.5))
    name_axes(ax, result.model, list(axes))
    caption(ax, result.model, {p: value for p, value in result.parameters.items() if not value.ndim})


def _axes(result: LyapunovSpectrum) -> dict[str, np.ndarray]:
    """For each axis of the ensemble, a parameter or a start that varies along it alone."""
    shape, axes = result.exponents.shape[:-1], {}
    for axis in range(len(shape)):
        for symbol, values in (result.parameters | result.start).items():
            rows = np.moveaxis(np.broadcast_to(values, shape), axis, 0).reshape(shape[axis], -1)
            if np.ptp(rows[:, 0]) and not np.ptp(rows, axis=1).any():
                axes[symbol.name] = rows[:, 0]
                break
    if not len(shape) == len(axes) <= 2:
        raise ModelError("a figure needs one or two axes, with one parameter or start varying along each")
    return axes
