"""The figure of a harvest: what is left of each stage, and what is taken."""

from matplotlib.axes import Axes

from ...errors import ModelError
from ...linear.harvest_results import Harvest
from .matrix import as_floats, name_stages
from .style import COLOURS, label, legend


def draw(result: Harvest, ax: Axes) -> None:
    if result.distribution is None or result.catch is None:
        raise ModelError(
            f"this policy has no stock to draw: {result.reason or 'it has no stable distribution'}"
        )
    stock, catch = as_floats(result.distribution).ravel(), as_floats(result.catch).ravel()
    ax.bar(range(len(stock)), stock, color=COLOURS[0], label="left")
    (taken,) = catch.nonzero()
    ax.bar(
        taken,
        catch[taken],
        bottom=stock[taken],
        color="white",
        edgecolor=COLOURS[1],
        hatch="//",
        label="taken",
    )
    name_stages(ax.xaxis, result.stages)
    ax.set(xlabel="stage", ylabel="per individual left after the harvest", title=label(result.policy[:70]))
    ax.set_ylim(0, 1.05 * (stock + catch).max())
    legend(ax, loc="best")
