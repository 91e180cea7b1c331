"""Where stability is proved global, where it is known only locally, and where it is refuted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from ...errors import ModelError
from ...proofs.coexistence import rival_seen
from ...proofs.global_results import GlobalReport, GlobalStability
from . import sheets
from .analysis import frame_of, mark_witness
from .branches import names_of
from .frame import Frame, Name, finish, named
from .plane import Slice, stretches, with_interior
from .regions import shade, shade_outside
from .style import COLOURS, HATCHES, label

_KINDS = {"condition": "proved global", "open": "only local, open", "refuted": "global stability refuted"}
_GRID = 36


def draw(
    result: GlobalStability | GlobalReport,
    ax: Axes,
    x: Name | None = None,
    y: Name | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    fixed: Mapping[Name, Any] | None = None,
) -> None:
    """Draw the regions in the plane of the parameters `x` and `y`, or along the only parameter.

    Dots show where a simulation found another attractor. Unless `fixed` gives values to other parameters, the
    figure passes through a certified counterexample, if there is one.
    """
    model = result.model
    results = result.equilibria if isinstance(result, GlobalReport) else (result,)
    if model.delay is not None:
        raise ModelError(f"a figure needs a value for the delay {model.delay}")
    if y is not None:
        named(y, model.parameters)
    witness = next((found.values for one in results for found in one.counterexamples if not fixed), None)
    cases = [replace(one.equilibrium, stable=getattr(one, kind)) for one in results for kind in _KINDS]
    frame = frame_of(model, cases, x=x, y=y, xlim=xlim, ylim=ylim, fixed=fixed, witness=witness)
    names, domain = names_of([one.equilibrium for one in results]), with_interior(model.domain)
    seen = 0
    for row, (one, name) in enumerate(zip(results, names, strict=True)):
        for index, (kind, words) in enumerate(_KINDS.items()):
            region, equations = getattr(one, kind) & domain, one.equilibrium.defined_by
            if region == sp.false:
                continue
            if len(frame.axes) == 1:
                seen += _band(ax, frame, region, equations, row, index, words)
            else:
                seen += shade(ax, region, frame.plane, seen, label(f"{name}: {words}"), equations)
        _dots(ax, frame, one, row)
    if len(frame.axes) == 1:
        ax.set(yticks=range(len(names)), yticklabels=map(label, names), ylim=(-0.6, len(names) - 0.4))
    else:
        shade_outside(ax, domain, frame.plane)
    if witness:
        mark_witness(ax, frame, witness)
    finish(ax, frame, model.latex_names, model.title, [] if seen else ["No stable region is in view."])


def _band(
    ax: Axes, frame: Frame, region: sp.Basic, equations: Sequence[sp.Eq], row: int, index: int, words: str
) -> bool:
    values = np.linspace(*frame.limits[0], 2001)
    (holds,) = sheets.truth([region], equations, Slice(frame.axes, frame.fixed), values[None])
    spans = [(values[run][0], np.ptp(values[run])) for run in stretches(holds)]
    if spans:
        colour, hatch = COLOURS[index], HATCHES[index]
        ax.broken_barh(spans, (row - 0.25, 0.5), label=words, fc=(colour, 0.3), ec=colour, hatch=hatch)
    return bool(spans)


def _dots(ax: Axes, frame: Frame, result: GlobalStability, row: int) -> None:
    """The points of a grid, within the open region, at which orbits were seen to go elsewhere."""
    if result.open == sp.false:
        return
    model, cut = result.model, Slice(frame.axes, frame.fixed)
    centres = (np.linspace(*limits, 2 * _GRID + 1)[1::2] for limits in frame.limits)
    grid = np.array(np.meshgrid(*centres)).reshape(len(frame.axes), -1)
    (inside,) = sheets.truth(
        [result.open & with_interior(model.domain)], result.equilibrium.defined_by, cut, grid
    )
    if inside.any():
        grid = grid[:, inside]
        across, *up = grid[:, rival_seen(model.plain, np.array(cut.compiled(model.parameters)(*grid)))]
        if across.size:
            heights = up[0] if up else np.full(across.shape, row)
            ax.plot(across, heights, "k.", markersize=3.5, label="second attractor seen (numerical)")
