"""The probability of each event, with its confidence interval."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ...numeric.monte_carlo import MonteCarlo
from ..pages.runs import percent
from .grids import caption
from .style import COLOURS, label


def draw(result: MonteCarlo, ax: Axes) -> None:
    estimates = result.estimates
    middle, low, high = np.array([(e.probability, e.low, e.high) for e in estimates.values()]).T
    bars = ax.barh(
        range(len(middle)), middle, 0.6, xerr=[middle - low, high - middle], color=COLOURS[5], capsize=4
    )
    ax.bar_label(bars, [percent(share) for share in middle], padding=4)
    ax.set_yticks(range(len(middle)), [label(name[:50]) for name in estimates])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlim=(0, 1.15), xticks=np.linspace(0, 1, 6), ylim=(len(middle) - 0.3, -0.7))
    ax.set_xlabel(
        f"probability, with its {100 * result.confidence:g}% interval, from {result.samples:,} samples"
    )
    caption(ax, result.model, result.fixed)
