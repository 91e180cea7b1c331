"""The figures of an orbit: a time series, a phase plot or a cobweb."""

import warnings
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...errors import ModelError
from ...numeric.inputs import observable
from ...numeric.kernels import Kernels
from ...numeric.orbits import Orbit
from ..document import Line, term
from .grids import caption, named
from .style import COLOURS, DASHES, MARKERS

_SEPARATE_RUNS = 12
_NAMED_SERIES = 12


def draw(result: Orbit, ax: Axes, kind: str = "series", of: Any = None) -> None:
    """`kind` is ``series``, ``phase`` or ``cobweb``. `of` is an expression or a list; by default, the states.

    A phase plot takes two, or plots one against its previous value. A large ensemble is drawn as a band.
    """
    figures = {"series": _series, "phase": _phase, "cobweb": _cobweb}
    if kind not in figures:
        raise ModelError(f"the figure of an orbit is {', '.join(figures)}, not {kind!r}")
    listed = result.states if of is None else of if isinstance(of, list | tuple) else [of]
    shown = {}
    for expression in listed:
        values = result[expression].reshape(len(result.times), -1)
        shown[observable(result.model, expression)] = np.where(abs(values) < 1e100, values, np.nan)
    figures[kind](ax, result, shown)
    fixed = {p: value for p, value in result.parameters.items() if not value.ndim}
    laws: list[Line] = [[p, f" drawn from {law} at each step"] for p, law in result.laws.items()]
    caption(ax, result.model, fixed, laws)


def _series(ax: Axes, result: Orbit, shown: dict[sp.Expr, np.ndarray]) -> None:
    for i, (expression, values) in enumerate(shown.items()):
        name = named(result.model, expression) if 1 < len(shown) <= _NAMED_SERIES else ""
        look = {"color": COLOURS[i % 7], "linestyle": DASHES[i % len(DASHES)], "linewidth": 1, "label": name}
        if len(values) <= 120:
            look |= {"marker": MARKERS[i % len(MARKERS)], "markersize": 3}
        if values.shape[1] > _SEPARATE_RUNS:
            with warnings.catch_warnings(action="ignore"):
                low, values, high = np.nanpercentile(values, [5, 50, 95], axis=1)
            band = "" if i else "middle 90% of the orbits, around their median"
            ax.fill_between(
                result.times, low, high, color=COLOURS[i % 7], alpha=0.25, linewidth=0, label=band
            )
        ax.plot(result.times, values, **look)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(named(result.model, result.model.index))
    ax.set_ylabel(named(result.model, next(iter(shown))) if len(shown) == 1 else "")


def _phase(ax: Axes, result: Orbit, shown: dict[sp.Expr, np.ndarray]) -> None:
    names: list[Line] = list(shown)[:2]
    arrays = list(shown.values())[:2]
    if len(arrays) == 1:
        n, (of,) = result.model.index, shown
        names = [term(of, n - 1), term(of, n)] if of.is_Symbol else [["previous ", of], of]
        arrays = [arrays[0][:-1], arrays[0][1:]]
    few = arrays[0].size <= 500
    if few:
        ax.plot(*arrays, color="#BBBBBB", linewidth=0.5)
    look: dict[str, Any] = {
        "color": COLOURS[0],
        "markersize": 3.5 if few else 1.2,
        "markeredgewidth": 0,
        "rasterized": not few,
    }
    ax.plot(*(array.ravel() for array in arrays), "o", **look)
    ax.set(xlabel=named(result.model, names[0]), ylabel=named(result.model, names[1]))


def _cobweb(ax: Axes, result: Orbit, shown: dict[sp.Expr, np.ndarray]) -> None:
    model = result.model
    if (
        list(shown) != list(model.plain.variables)
        or len(shown) > 1
        or any(v.ndim for v in result.parameters.values())
    ):
        raise ModelError("a cobweb needs one state with no delay, and one value for each parameter")
    ((state, values),) = shown.items()
    low, high = np.fmin.reduce(values, axis=None, initial=0), np.fmax.reduce(values, axis=None, initial=0)
    margin = 0.15 * (high - low) or 1
    xs = np.linspace(low - margin * (low < 0), high + margin, 1001)
    ax.plot(xs, xs, color="#777777", linestyle=DASHES[1], linewidth=1, label="diagonal")
    ax.set(xlim=xs[[0, -1]], ylim=xs[[0, -1]])
    ax.plot(xs, Kernels(model).map([xs], list(result.parameters.values()))[0], color="black", label="map")
    doubled = values.repeat(2, axis=0)
    ax.plot(doubled[:-1], doubled[1:], color=COLOURS[0], linewidth=0.8, label="orbit")
    ax.plot(values[0], values[0], "o", color=COLOURS[1], markersize=5, label="first state")
    ax.set(xlabel=named(model, term(state, model.index)), ylabel=named(model, term(state, model.index + 1)))
