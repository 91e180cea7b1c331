"""Panels and curves for redrawing the thesis's figures."""

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

import symstab

from .systems import c, s

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
DASHES = ("solid", "dashed", "dashdot", "dotted", (0, (8, 2, 1, 2, 1, 2)))


def panels(count, columns=2, height=3.0):
    rows = -(-count // columns)
    figure = Figure(figsize=(7.2, height * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def look(i):
    return {"color": COLOURS[i], "linestyle": DASHES[i]}


def curves(ax, expression, top=3, label=None, color="black", linestyle="solid"):
    """Draw where an expression in s and c is zero."""
    ss, cs = np.meshgrid(np.linspace(1e-4, 1 - 1e-4, 500), np.linspace(1e-4, top, 500))
    for factor, _ in sp.factor_list(sp.numer(sp.together(expression)))[1]:
        values = sp.lambdify((s, c), factor)(ss, cs)
        if values.min() < 0 < values.max():
            ax.contour(ss, cs, values, [0], colors=[color], linestyles=[linestyle], linewidths=1.4)
    if label:
        ax.plot([], [], color=color, linestyle=linestyle, label=label)
        ax.legend(fontsize="small", loc="upper right")
    ax.set(xlabel="$s$", ylabel="$c$", xlim=(0, 1), ylim=(0, top))


def regions(audit, name, result, caption, top=3, right=1):
    """symstab's own diagram of the plane."""
    audit.figure(name, result, caption, x="s", y="c", xlim=(0, right), ylim=(0, top))


def totals(ax, model, values, start, steps, **style):
    orbit = symstab.simulate(model, values, start=start, steps=steps)
    ax.plot(orbit.times, orbit[sum(model.states)], **style)
    ax.set(xlabel="$n$", ylabel="total population")
