"""The report on a Monte Carlo run."""

from typing import Any

from ...numeric.monte_carlo import MonteCarlo
from ..document import Document, Paragraph, Table
from ..phrases import counted
from .runs import fields, percent, report, settings


def document(result: MonteCarlo) -> Document:
    rows = [
        [label, percent(e.probability), f"{percent(e.low)} to {percent(e.high)}", e.count]
        for label, e in result.estimates.items()
    ]
    redrawn = f" Draws outside the domain were made again: {result.rejected:,}." * bool(result.rejected)
    blocks = settings("With", result.laws | result.fixed)
    blocks.append(Paragraph(f"{counted(result.samples, 'sample')}, with seed {result.seed}.{redrawn}"))
    blocks.append(Table(["event", "probability", f"{100 * result.confidence:g}% interval", "count"], rows))
    return report("Monte Carlo", result, blocks)


def data(result: MonteCarlo) -> dict[str, Any]:
    return fields(result, "model laws fixed samples seed confidence rejected estimates notes")
