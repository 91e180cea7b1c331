"""The report on the condition for a harvest to be sustainable."""

from typing import Any

import sympy as sp

from ...linear.harvest_results import Sustainability
from ..document import Block, Document, Formula, Paragraph
from .stage_values import stage_table


def document(result: Sustainability) -> Document:
    blocks: list[Block] = [Paragraph("A fraction of each stage is removed after each step's growth.")]
    if result.condition is None:
        blocks.append(
            Paragraph("Undecided: the matrix is too large for the condition to be found within the budget.")
        )
    elif result.requires == sp.false:
        blocks.append(
            Paragraph(
                "The other stages persist without the first, so no condition through the first stage applies."
            )
        )
    else:
        blocks.append(Formula(result.condition, label="The growth rate is 1 exactly where"))
        if result.requires != sp.true:
            blocks.append(
                Formula(
                    result.requires, label="Provided that the other stages would die out without the first"
                )
            )
        blocks += stage_table(result.stages, {"fraction removed": result.rates, "steady stock": result.stock})
    return Document("Sustainability condition", blocks)


def data(result: Sustainability) -> dict[str, Any]:
    stock = None if result.stock is None else list(result.stock)
    return {
        "stages": result.stages,
        "rates": list(result.rates),
        "condition": result.condition,
        "requires": result.requires,
        "stock": stock,
    }
