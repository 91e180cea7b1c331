"""One global theorem: its statement, its hypotheses and how each was checked."""

from typing import Any

import sympy as sp

from ...proofs.global_results import Hypothesis, Proof, Words
from ..document import Block, Document, Formula, Items, Line, Paragraph, Theorem
from ..text_maths import text_maths
from . import model as model_page


def document(proof: Proof) -> Document:
    return Document(
        "",
        [Paragraph("Consider the model"), *model_page.blocks(proof.model), block(proof)],
        dict(proof.model.latex_names),
    )


def block(proof: Proof) -> Block:
    starts: Line = (
        ["from every start with ", proof.starts, ","] if proof.starts != sp.true else "from every start"
    )
    statement: list[Block] = [Paragraph(["For all the parameters, ", starts, " ", proof.conclusion, "."])]
    if proof.condition != sp.true:
        statement = [
            Formula(proof.condition, label="Suppose that", stop="."),
            Paragraph(["Then, ", starts, " ", proof.conclusion, "."]),
        ]
    steps = [
        Paragraph("These hypotheses hold."),
        Items([*map(_checked, proof.hypotheses)]),
        Paragraph(proof.argument),
    ]
    return Theorem(statement, steps, f"{proof.theorem}; {proof.source}")


def _checked(hypothesis: Hypothesis) -> Line:
    if hypothesis.assumed:
        return ["Assumed, not checked: ", hypothesis.statement]
    where: Line = "" if hypothesis.condition == sp.true else [" where ", hypothesis.condition, ","]
    return [hypothesis.statement, " Shown", where, f" by {hypothesis.method}."]


def _text(words: Words) -> str:
    return "".join(part if isinstance(part, str) else text_maths(part) for part in words)


def data(proof: Proof) -> dict[str, Any]:
    fields = {name: getattr(proof, name) for name in ("theorem", "source", "condition", "starts", "whole")}
    hypotheses = [
        vars(hypothesis) | {"statement": _text(hypothesis.statement)} for hypothesis in proof.hypotheses
    ]
    return fields | {
        "conclusion": _text(proof.conclusion),
        "hypotheses": hypotheses,
        "argument": _text(proof.argument),
    }
