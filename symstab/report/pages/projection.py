"""The report on the projection of a matrix model."""

from typing import Any

import sympy as sp

from ...linear.projection import Projection
from ..document import Block, Document, Paragraph, Table
from ..phrases import certainty_note, counted
from .stage_values import decimal, for_json, stage_table

ROWS, COLUMNS = 12, 6


def document(result: Projection) -> Document:
    last = len(result.states) - 1
    blocks: list[Block]
    if len(result.stages) > COLUMNS or result.final.free_symbols:
        blocks = stage_table(result.stages, {"start": result.states[0], f"step {last}": result.final})
    else:
        stride = next(k * 10**e for e in range(9) for k in (1, 2, 5) if last <= ROWS * k * 10**e)
        steps = [*range(0, last, stride), last]
        rows = [[k, *map(_count, (*result.states[k], sp.Add(*result.states[k])))] for k in steps]
        blocks = [Table(["step", *result.stages, "total"], rows)]
    if result.certainty != "exact":
        blocks.append(Paragraph(certainty_note(result.certainty)))
    return Document(f"Projection over {counted(last, 'step')}", blocks)


def _count(value: sp.Expr) -> sp.Expr:
    return value if value.is_Integer and value < 10**9 else decimal(value, 8)


def data(result: Projection) -> dict[str, Any]:
    states = [[x.evalf(17) if x.is_number else x for x in state] for state in result.states]
    return {"stages": result.stages, "states": for_json(states), "final": for_json(list(result.final))}
