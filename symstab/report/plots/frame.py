"""The user's options for a figure, checked and completed, and the labels that say what was chosen."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp
from matplotlib.axes import Axes

from ...errors import ModelError
from ...model.expressions import read_expression
from ..document import Line
from ..phrases import assignments
from . import view
from .plane import Limits, Plane
from .style import label, legend

Name: TypeAlias = str | sp.Symbol
_TITLE_WIDTH = 72


@dataclass(frozen=True)
class Frame:
    """Axes in one or two parameters, their ranges, and the values of the other parameters."""

    axes: tuple[sp.Symbol, ...]
    limits: list[Limits]
    fixed: dict[sp.Symbol, Any]
    witness: Mapping[sp.Symbol, Any]

    @property
    def plane(self) -> Plane:
        return Plane(self.axes[0], self.axes[1], self.limits[0], self.limits[1], self.fixed)


def named(name: Name, symbols: Sequence[sp.Symbol], what: str = "parameter") -> sp.Symbol:
    """The symbol with this name."""
    for symbol in symbols:
        if symbol.name == str(name):
            return symbol
    raise ModelError(f"{name} is not a {what}; choose from: {', '.join(map(str, symbols)) or 'none'}")


def checked(limits: Any) -> Limits | None:
    if limits is None:
        return None
    try:
        low, high = map(float, limits)
    except (TypeError, ValueError):
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise ModelError(f"a range must be two finite numbers, the smaller first, not {limits!r}")
    return low, high


def values_of(given: Mapping[Name, Any] | None, parameters: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """Numbers or their text, by parameter."""
    values = {}
    for name, value in (given or {}).items():
        number = value if isinstance(value, sp.Expr) else read_expression(str(value))
        if not (number.is_number and number.is_real):
            raise ModelError(f"the figure needs a real number for {name}, not {value}")
        values[named(name, parameters)] = number
    return values


def choose_frame(
    parameters: Sequence[sp.Symbol],
    domain: sp.Basic,
    regions: Sequence[view.Region],
    names: Sequence[Name | None],
    limits: Sequence[Any],
    fixed: Mapping[sp.Symbol, Any],
    witness: Mapping[sp.Symbol, Any] | None = None,
) -> Frame:
    """Fill in whatever is None. There are fewer axes than `names` if there are too few parameters.

    A witness lies in the frame: it gives the fixed values, and the ranges reach it.
    """
    given = [name if name is None else named(name, parameters) for name in names]
    if clash := [p for p in given if p is not None and (p in fixed or given.count(p) > 1)]:
        raise ModelError(
            f"{clash[0]} cannot be both on an axis and {'fixed' if clash[0] in fixed else 'on the other'}"
        )
    spare = view.by_importance([p for p in parameters if p not in given and p not in fixed], regions)
    spare = [p for p in spare if p not in view.tied(domain, spare)][: given.count(None)]
    # A bounded parameter reads best across the page.
    spare.sort(key=lambda p: math.isinf(view.bounds(domain, p)[1] - view.bounds(domain, p)[0]))
    axes = [spare.pop(0) if p is None else p for p in given if p is not None or spare]
    if not axes:
        raise ModelError("a figure needs a parameter that is not fixed")
    witness = witness or {}
    ranges = dict(zip(axes, map(checked, limits), strict=False))
    values, chosen = view.choose(
        parameters, domain, regions, ranges, {p: v for p, v in witness.items() if p not in axes} | dict(fixed)
    )
    for i, axis in enumerate(axes):
        if axis in witness and ranges[axis] is None:
            (low, high), at = chosen[i], float(witness[axis])
            margin = 0.1 * (max(high, at) - min(low, at))
            chosen[i] = (at - margin if at < low else low), (at + margin if at > high else high)
    return Frame(tuple(axes), chosen, {p: values[p] for p in parameters if p in values}, witness)


def finish(
    ax: Axes, frame: Frame, names: Mapping[str, str], title: str = "", remarks: Sequence[Line] = ()
) -> None:
    """Set the limits, labels and legend, and say above the axes what is fixed and what is left out."""
    for axis, limits, letter in zip(frame.axes, frame.limits, "xy", strict=False):
        ax.set(**{f"{letter}lim": limits, f"{letter}label": label(axis, names)})
    values = [sp.Float(v, 6) if v.is_Rational and 10**6 % v.q == 0 else v for v in frame.fixed.values()]
    pairs = list(zip(frame.fixed, values, strict=True))
    settings = (assignments(dict(pairs[at : at + 6])) for at in range(0, len(pairs), 6))
    lines = [textwrap.fill(title, _TITLE_WIDTH), *settings, *remarks]
    ax.set_title("\n".join(label(line, names) for line in lines if line), fontsize="medium")
    legend(ax)
