"""The report on a reproduction number."""

from typing import Any

import sympy as sp

from ...model.reproduction import ReproductionNumber
from ..document import Block, Document, Formula, Paragraph, Section
from ..phrases import assignments, certainty_note, joined
from . import model as model_page


def document(result: ReproductionNumber) -> Document:
    number = sp.Symbol("R0")
    fixed = {x: value for x, value in result.state.items() if x != value}
    threshold: list[Block] = [Formula(result.value, number)]
    if result.where != sp.true:
        threshold.append(Formula(result.where, label="Valid where"))
    rare = joined([x for x in result.classes if x in result.state], last=" and ")
    threshold.append(
        Paragraph(["Small numbers of ", rare, " grow if ", number > 1, ", and die out if ", number < 1, "."])
    )
    threshold += [Paragraph(certainty_note(result.certainty))] * (result.certainty != "exact")
    work: list[Block] = [
        Paragraph(
            ["At ", assignments(fixed), ", the Jacobian in ", joined(result.classes), " is the sum of:"]
        ),
        Formula(result.fertility, label="Births"),
        Formula(result.transition, label="Survival"),
    ]
    sections = [
        Section("Model", model_page.blocks(result.model)),
        Section("Threshold", threshold),
        Section("Next generation", work),
    ]
    return Document(model_page.title(result.model, "Reproduction number"), sections, result.model.latex_names)


def data(result: ReproductionNumber) -> dict[str, Any]:
    fields = {name: getattr(result, name) for name in ("model", "value", "state", "fertility", "transition")}
    return fields | {"classes": [x.name for x in result.classes], "where": result.where}
