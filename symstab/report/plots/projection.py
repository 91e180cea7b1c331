"""The figure of a projection: each stage's numbers, or its share of the total, step by step."""

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...linear.projection import Projection
from .matrix import as_floats
from .style import COLOURS, DASHES, label, legend

NAMED_STAGES = 12


def draw(result: Projection, ax: Axes, *, shares: bool = False, log: bool | None = None) -> None:
    """By default the scale is logarithmic if the total changes by a factor of more than 1000."""
    as_floats(result.states[min(1, len(result.states) - 1)])
    states = [state / (sp.Add(*state) or 1) for state in result.states] if shares else result.states
    counts = np.array([as_floats(state).ravel() for state in states])
    counts[counts > 1e200] = np.nan
    totals = counts.sum(axis=1)
    for k, name in enumerate(result.stages):
        style = {
            "color": COLOURS[k % 6],
            "linestyle": DASHES[(k + k // 6) % len(DASHES)],
            "label": label(f"stage {name}" if name.isdigit() else name[:40]),
        }
        ax.plot(
            counts[:, k],
            **(
                style
                if len(result.stages) <= NAMED_STAGES
                else {"color": "#999999", "linewidth": 0.6, "label": "stages"}
            ),
        )
    if not shares:
        ax.plot(totals, color="black", linewidth=2.2, label="total")
    present = totals[totals > 0]
    if len(present) and (present.max() / 1000 > present.min() if log is None else log):
        ax.set_yscale("log", nonpositive="mask")
    else:
        ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="step", ylabel="share of the population" if shares else "individuals")
    legend(ax)
