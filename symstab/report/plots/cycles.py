"""Cycles against their parameters, or their multipliers at one parameter point."""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes

from ...errors import ModelError
from ...local.cycle_results import Cycle, Cycles
from ...local.point_results import PointCycle
from ..lookup import check_options
from . import analysis
from .classification import draw_multipliers


def draw(result: Cycles | Cycle | PointCycle, ax: Axes, **options: Any) -> None:
    """The options are those for an analysis."""
    check_options(analysis.draw, options)
    found = result.cycles if isinstance(result, Cycles) else (result,)
    model = None if isinstance(result, PointCycle) else result.model
    if isinstance(result, Cycles):
        model = result.model.subs(result.values)
    if model is not None and model.parameters:
        analysis.draw_equilibria(model, [_each_point_once(cycle) for cycle in found], ax, **options)
    elif options:
        raise ModelError("with every parameter set, the figure has no axes to choose")
    else:
        draw_multipliers({f"cycle {number}": cycle for number, cycle in enumerate(found, 1)}, ax)


def _each_point_once(cycle: Any) -> Any:
    """If the first point is any root of the polynomial, it runs through the others too."""
    any_root = cycle.polynomial is not None and any(e.has(cycle.polynomial.gen) for e in cycle.defined_by)
    return replace(cycle, points=cycle.points[:1]) if any_root else cycle
