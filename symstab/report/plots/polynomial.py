"""Where a polynomial in two or more parameters is stable."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from matplotlib.axes import Axes

from ...errors import ModelError
from .frame import Name, choose_frame, finish, values_of
from .plane import with_interior
from .regions import shade, shade_outside
from .view import Region


def draw(
    result: Any,
    ax: Axes,
    x: Name | None = None,
    y: Name | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    fixed: Mapping[Name, Any] | None = None,
) -> None:
    if result.condition is None:
        raise ModelError("the stable region is undecided, so there is nothing to draw")
    coefficients = sp.Tuple(*result.polynomial.all_coeffs(), result.domain)
    parameters = sorted(coefficients.free_symbols, key=str)
    values = values_of(fixed, parameters)
    frame = choose_frame(parameters, result.domain, [Region(result.condition)], [x, y], [xlim, ylim], values)
    if len(frame.axes) < 2:
        raise ModelError("the figure of a polynomial needs two parameters that are not fixed")
    domain = with_interior(result.domain)
    seen = shade(
        ax, result.condition & domain, frame.plane, name="every root inside the unit circle", linewidth=1
    )
    shade_outside(ax, domain, frame.plane)
    finish(ax, frame, {}, remarks=[] if seen else ["No stable region is in view."])
