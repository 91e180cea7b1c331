"""The report on a rescaling or a delay form."""

from typing import Any

import sympy as sp

from ...model.transformation import Transformation
from ..document import Block, Document, Formula, Paragraph, Section
from ..phrases import certainty_note, counted, sentence
from . import model as model_page


def document(result: Transformation) -> Document:
    original, new = result.original, result.model
    blocks: list[Block] = [Section("Model", model_page.blocks(original))]
    changes: list[Block] = [Formula(value, name) for name, value in _definitions(result).items()]
    if result.where != sp.true:
        lead = "At every step, this needs" if result.where.has(original.index) else "This needs"
        changes.append(Formula(original.indexed(result.where), label=lead))
    before, after = len(original.parameters), counted(len(new.parameters), "parameter")
    if result.kind == "delay form":
        blocks.append(Section("Delay equation", model_page.blocks(new)))
        blocks += [Section("The other states", changes)] if changes else []
    elif new != original:
        blocks += [Section("Change of units", changes)]
        blocks += [Section(f"With {after} in place of {before}", model_page.blocks(new))]
    verdict = "Checked by substitution." if result.certainty == "exact" else certainty_note(result.certainty)
    blocks += [Paragraph(sentence(note)) for note in (*result.notes, *[verdict] * (new != original))]
    return Document(model_page.title(original, result.kind.capitalize()), blocks, original.latex_names)


def _definitions(result: Transformation) -> dict[sp.Expr, sp.Expr]:
    indexed = result.original.indexed
    return {indexed(name): indexed(value) for name, value in result.definitions.items()}


def data(result: Transformation) -> dict[str, Any]:
    fields = {name: getattr(result, name) for name in ("kind", "original", "model", "notes")}
    return fields | {"definitions": _definitions(result), "where": result.original.indexed(result.where)}
