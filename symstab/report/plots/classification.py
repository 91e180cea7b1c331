"""Multipliers against the unit circle."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...local.point_results import Classification, PointEquilibrium
from ..pages.classification import verdict_words
from .style import COLOURS, MARKERS, label, legend

_MOST_LABELS = 12


def draw(result: Classification | PointEquilibrium, ax: Axes) -> None:
    equilibria = result.equilibria if isinstance(result, Classification) else (result,)
    names = (f"{i}" + f" ({eq.name})" * (eq.name != "other") for i, eq in enumerate(equilibria, 1))
    draw_multipliers(dict(zip(names, equilibria, strict=True)), ax)


def draw_multipliers(named: Mapping[str, Any], ax: Axes) -> None:
    """One marker for each equilibrium or cycle: filled if it is stable, and hollow if not."""
    angles = np.linspace(0, 2 * np.pi, 361)
    ax.fill(np.cos(angles), np.sin(angles), facecolor="0.94", edgecolor="0.3", linewidth=1)
    for line in (ax.axhline, ax.axvline):
        line(0, color="0.75", linewidth=0.6, zorder=1)
    for i, (name, linear) in enumerate(named.items()):
        values = np.array([complex(m) for m in linear.multipliers if m.is_number], dtype=complex)
        colour = COLOURS[i % len(COLOURS)]
        ax.plot(
            values.real,
            values.imag,
            linestyle="none",
            marker=MARKERS[i % len(MARKERS)],
            color=colour,
            markerfacecolor=colour if linear.verdict == "stable" else "none",
            label=label(f"{name}: {verdict_words(linear)}") if i < _MOST_LABELS else None,
        )
    ax.set(xlabel="real part", ylabel="imaginary part")
    ax.set_aspect("equal", adjustable="datalim")
    legend(ax)
