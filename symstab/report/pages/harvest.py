"""The report on a harvesting policy."""

from typing import Any

import sympy as sp

from ...linear.harvest_results import Harvest
from ...linear.roots import largest_root
from ..document import Block, Document, Formula, Items, Paragraph
from ..phrases import certainty_note, region
from .stage_values import beside_decimal, for_json, stage_table

_FIELDS = ("rates", "required", "growth_rate", "distribution", "catch", "share", "value")


def document(result: Harvest) -> Document:
    growth, result = result.growth_rate, result._brief or result
    blocks: list[Block] = [_verdict(result)]
    if result.required is not None:
        blocks.append(
            Formula(
                beside_decimal(result.required), label="The sustainability condition would need the fraction"
            )
        )
    if result.rates is not None:
        columns = {
            "fraction removed": result.rates,
            "stock after harvest": result.distribution,
            "catch": result.catch,
        }
        blocks += stage_table(
            result.stages, {name: column for name, column in columns.items() if column is not None}
        )
        if isinstance(growth, largest_root):
            polynomial = sp.Poly.from_list(growth.args, result.growth_rate, domain=sp.EX)
            blocks.append(Formula(polynomial, label="The growth rate is the largest real root of"))
            growth = None
        scalars = {
            "Growth rate": None if growth == 1 else growth,
            "Share of all individuals taken": result.share,
            "Value": result.value,
        }
        blocks += [Formula(beside_decimal(x), label=label) for label, x in scalars.items() if x is not None]
    if result.notes:
        blocks.append(Items(result.notes))
    if result.certainty != "exact":
        blocks.append(Paragraph(certainty_note(result.certainty)))
    return Document(f"Harvest: {result.policy[0].lower()}{result.policy[1:]}", blocks)


def _verdict(result: Harvest) -> Block:
    if result.sustainable is None:
        return Paragraph(f"Undecided: {result.reason}.")
    if result.rates is None:
        return Paragraph(f"Not sustainable: {result.reason}.")
    changing = f"The stock does not stay constant: {result.reason}."
    return region("Sustainable where", result.sustainable, "Sustainable: the stock stays constant.", changing)


def data(result: Harvest) -> dict[str, Any]:
    return {
        "policy": result.policy,
        "stages": result.stages,
        "sustainable": result.sustainable,
        "reason": result.reason,
        **{name: for_json(getattr(result, name)) for name in _FIELDS},
        "notes": result.notes,
    }
