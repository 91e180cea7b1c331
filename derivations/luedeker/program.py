"""The thesis's MATLAB program, which sorts the points of a grid by their last 50 totals."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from numpy.lib.stride_tricks import sliding_window_view

import symstab

from .figures import panels

CLASSES = ("extinct", "equilibrium", "period 2", "period 3", "period 4", "undetermined")
COLOURS = ("#1B3A6B", "#A6DBA0", "#D55E00", "#CC79A7", "#000000", "#FFFFFF")
TOLERANCE = 0.05


def grid(quick):
    size = 41 if quick else 401
    return {"s": np.linspace(0, 1, size), "c": np.linspace(0, 3, size)}


def sorted_by_totals(states):
    """The position in CLASSES of the first test that each orbit passes."""
    totals = states.sum(axis=-1)
    tests = [np.abs(totals), np.abs(totals - totals[:, :1])]
    with np.errstate(over="ignore", invalid="ignore"):
        for period in (2, 3, 4):
            norms = np.linalg.norm(sliding_window_view(totals, period, axis=1), axis=-1)
            tests.append(np.abs(norms - norms[:, :1]))
    return np.select([test.max(axis=1) < TOLERANCE for test in tests], range(5), 5)


def run(model, quick, **fixed):
    """An array over s and c of positions in CLASSES."""
    options = {"steps": 1000, "max_steps": 1000, "keep": 50, "tail": sorted_by_totals, "progress": False}
    return symstab.sweep(model, grid(quick) | fixed, start=10, **options).tail.astype(int)


def counts(classes):
    return dict(zip(CLASSES, np.bincount(classes.ravel(), minlength=len(CLASSES)).tolist(), strict=True))


def report(audit, name, runs, caption, columns):
    """The pictures and the counts of several runs, each under its title."""
    axes = panels(len(runs), columns, height=6 / columns)
    for ax, (title, classes) in zip(axes, runs.items(), strict=True):
        look = {"cmap": ListedColormap(COLOURS), "vmin": -0.5, "vmax": 5.5, "interpolation": "nearest"}
        ax.imshow(classes.T, origin="lower", extent=(0, 1, 0, 3), aspect="auto", **look)
        ax.set(title=title, xlabel="$s$", ylabel="$c$")
    keys = [Patch(facecolor=x, edgecolor="grey", label=y) for x, y in zip(COLOURS, CLASSES, strict=True)]
    axes[0].figure.legend(handles=keys, loc="outside lower center", ncols=6, fontsize="small", frameon=False)
    audit.figure(name, axes[0], caption)
    header = ["", "extinct", "steady", "period 2", "period 3", "period 4", "other"]
    audit.table(header, [[title, *counts(classes).values()] for title, classes in runs.items()])
