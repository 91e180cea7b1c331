"""The report on basins of attraction."""

from typing import Any

import numpy as np

from ...numeric.basins import Attractor, Basins
from ..document import Document, Line, Table
from ..phrases import assignments
from . import sweep as sweep_page
from .runs import LISTED_IN_JSON, fields, number, percent, report


def document(result: Basins) -> Document:
    rows: list[list[Line]] = []
    for place, attractor in enumerate(result.attractors, 1):
        point = {state: number(values[0]) for state, values in list(attractor.points.items())[:4]}
        rows.append([place, name_of(attractor), percent(attractor.share), assignments(point)])
    rows += [["none", kind, percent(share), ""] for kind, share in unassigned(result).items()]
    table = Table(["attractor", "kind", "share", "through"], rows)
    return report("Basins of attraction", result, [*sweep_page.grid_blocks(result.sweep), table])


def name_of(attractor: Attractor) -> str:
    return f"period {attractor.period}" if attractor.kind == "periodic" else attractor.kind


def unassigned(result: Basins) -> dict[str, float]:
    """The share of the starts that reach no listed attractor, by what their orbits do."""
    kinds, counts = np.unique(result.sweep.kind[result.index < 0], return_counts=True)
    return dict(zip(kinds.tolist(), (counts / result.index.size).tolist(), strict=True))


def data(result: Basins) -> dict[str, Any]:
    attractors = [
        fields(a, "kind period share") | {"points": {x: values[:1000] for x, values in a.points.items()}}
        for a in result.attractors
    ]
    index = result.index if result.index.size <= LISTED_IN_JSON else None
    return sweep_page.data(result.sweep) | {"notes": result.notes, "attractors": attractors, "index": index}
