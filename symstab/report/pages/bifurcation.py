"""The report on a bifurcation diagram: the ranges of the parameter with one kind of orbit."""

from itertools import groupby
from typing import Any

import numpy as np

from ...numeric.bifurcation import BifurcationDiagram
from ..document import Document, Table
from . import sweep as sweep_page
from .runs import LISTED_IN_JSON, number, report

ROWS = 40


def document(result: BifurcationDiagram) -> Document:
    order, sweep = np.argsort(result.values), result.sweep
    pairs = zip(sweep.kind[order].tolist(), sweep.period[order].tolist(), strict=True)
    names = [f"period {period}" if kind == "periodic" else kind for kind, period in pairs]
    rows = []
    for name, group in groupby(zip(names, result.values[order], strict=True), key=lambda pair: pair[0]):
        values = [value for _, value in group]
        rows.append([number(values[0]), number(values[-1]), name])
    ranges = Table([[result.parameter, " from"], "to", "orbit"], rows)
    found = [ranges] if len(rows) <= ROWS else sweep_page.count_blocks(sweep)
    return report("Bifurcation diagram", sweep, [*sweep_page.grid_blocks(sweep), *found])


def data(result: BifurcationDiagram) -> dict[str, Any]:
    points = result.points if result.points.size <= LISTED_IN_JSON else None
    return sweep_page.data(result.sweep) | {"of": result.of, "points": points}
