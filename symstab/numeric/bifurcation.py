"""The attractor against one parameter."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from ..model.model import Model
from .archives import Columns, Labels, Numerical
from .fates import KINDS
from .grids import read_grid
from .inputs import observable
from .sweep import Sweep, sweep


@dataclass(frozen=True, eq=False)
class BifurcationDiagram(Numerical):
    """`points[i]` are the last values of `of` on the orbit at which `parameter` is `values[i]`."""

    _page = "bifurcation"
    model: Model = field(repr=False)
    parameter: sp.Symbol
    values: np.ndarray = field(repr=False)
    of: sp.Expr
    points: np.ndarray = field(repr=False)
    sweep: Sweep = field(repr=False)
    """The kind and the period of each orbit."""

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return self.sweep._archive()

    def _columns(self) -> Columns:
        times = np.arange(1 - self.sweep.keep, 1) + self.sweep.steps
        kind, period = Labels(self.sweep._code[:, None], KINDS), self.sweep.period[:, None]
        columns = [(self.parameter.name, self.values[:, None]), (self.model.index.name, times)]
        return [*columns, (str(self.of), self.points), ("kind", kind), ("period", period)]


def bifurcation_diagram(
    model: Any,
    values: Any,
    start: Any = None,
    steps: int = 1000,
    keep: int = 100,
    *,
    of: Any = None,
    **options: Any,
) -> BifurcationDiagram:
    """The last `keep` values of `of` (by default the first state) as one parameter varies.

    `values` gives a sequence for that parameter and a number for each other one. `options` are those of
    `sweep`. The figure shows the exact branches too.
    """
    iterated, grid, _ = read_grid(model, values, start)
    varied = [parameter for parameter in iterated.parameters if parameter.name in grid.axes]
    if len(varied) != 1 or len(grid.axes) != 1:
        raise ModelError(f"a bifurcation diagram varies exactly one parameter, not {', '.join(grid.axes)}")
    shown = observable(iterated, iterated.states[0] if of is None else of)
    result = sweep(model, values, start, steps, keep, tail=shown, **options)
    (axis,) = result.axes.values()
    return BifurcationDiagram(iterated, varied[0], axis, iterated.restore(shown), result.tail, result)
