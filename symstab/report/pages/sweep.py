"""The report on a sweep: how many points there are of each kind."""

from typing import Any

from ...numeric.sweep import Sweep
from ..document import Block, Document, Paragraph, Table
from ..phrases import counted
from .runs import LISTED_IN_JSON, fields, percent, present, report, settings


def document(result: Sweep) -> Document:
    blocks = [*grid_blocks(result), *count_blocks(result)]
    return report(f"Sweep of {counted(result.period.size, 'point')}", result, blocks)


def grid_blocks(result: Sweep) -> list[Block]:
    start = present(result._unswept_start, result.model)
    longer = f", or up to {result.max_steps:,} if it has not settled" * (result.max_steps > result.steps)
    rule = (
        f"Each orbit runs for {counted(result.steps, 'step')}{longer}. Periods up to {result.max_period:,} "
        f"are sought, to a relative tolerance of {result.tolerance:g}."
    )
    return [*settings("At", result.axes | result.fixed), *settings("From", start), Paragraph(rule)]


def count_blocks(result: Sweep) -> list[Block]:
    rows = [[kind, count, percent(count / result.period.size)] for kind, count in result.counts.items()]
    blocks: list[Block] = [Table(["orbit", "points", "share"], rows)]
    if "undetermined" in result.counts:
        blocks.append(
            Paragraph("An undetermined orbit may settle if it is given more steps, or a longer period.")
        )
    if not result.complete:
        blocks.append(
            Paragraph("The sweep is unfinished. Run it again, with the same output file, to resume.")
        )
    return blocks


def data(result: Sweep) -> dict[str, Any]:
    listed = result.period.size <= LISTED_IN_JSON
    arrays = fields(result, "kind period") if listed else {"kind": None, "period": None}
    names = "model axes fixed start steps max_steps max_period tolerance backend complete counts notes"
    return fields(result, names) | arrays
