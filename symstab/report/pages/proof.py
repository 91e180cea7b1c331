"""One global theorem: its statement, its hypotheses and how each was checked."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...proofs.global_results import Hypothesis, Proof, Words
from ..document import Block, Document, Formula, Items, Line, Paragraph, Theorem
from ..phrases import joined
from ..text_maths import text_maths
from . import model as model_page


def document(proof: Proof) -> Document:
    return Document(
        "",
        [Paragraph("Consider the model"), *model_page.blocks(proof.model), *blocks([proof])],
        dict(proof.model.latex_names),
    )


def blocks(proofs: Sequence[Proof]) -> list[Block]:
    """A theorem for each proof. The hypotheses are numbered throughout, and each is stated once."""
    stated: list[Hypothesis] = []
    return [_theorem(proof, stated) for proof in proofs]


def _theorem(proof: Proof, stated: list[Hypothesis]) -> Block:
    starts: Line = (
        ["from every start with ", proof.starts, ","] if proof.starts != sp.true else "from every start"
    )
    statement: list[Block] = [Paragraph(["For all the parameters, ", starts, " ", proof.conclusion, "."])]
    if proof.condition != sp.true:
        statement = [
            Formula(proof.condition, label="Suppose that", stop="."),
            Paragraph(["Then, ", starts, " ", proof.conclusion, "."]),
        ]
    if proof.conditional:
        statement.insert(0, Paragraph("This rests on the further assumptions that are listed in the proof."))
    fresh = [hypothesis for hypothesis in proof.hypotheses if hypothesis not in stated]
    stated += fresh
    tags = {hypothesis: f"(H{stated.index(hypothesis) + 1})" for hypothesis in proof.hypotheses}
    steps: list[Block] = [Paragraph(["The hypotheses are ", joined(tags.values(), last=" and "), "."])]
    steps += [Items([[tags[hypothesis], " ", _checked(hypothesis)] for hypothesis in fresh])] * bool(fresh)
    steps.append(Paragraph(proof.argument))
    return Theorem(statement, steps, f"{proof.theorem}; {proof.source}")


def _checked(hypothesis: Hypothesis) -> Line:
    if hypothesis.assumed:
        return ["Assumed, not checked: ", hypothesis.statement]
    where: Line = "" if hypothesis.condition == sp.true else [" where ", hypothesis.condition, ","]
    return [hypothesis.statement, " Shown", where, f" by {hypothesis.method}."]


def _text(words: Words) -> str:
    return "".join(part if isinstance(part, str) else text_maths(part) for part in words)


def hypothesis_data(hypothesis: Hypothesis) -> dict[str, Any]:
    return vars(hypothesis) | {"statement": _text(hypothesis.statement)}


def data(proof: Proof) -> dict[str, Any]:
    fields = {
        name: getattr(proof, name)
        for name in ("theorem", "source", "condition", "starts", "whole", "conditional")
    }
    hypotheses = [*map(hypothesis_data, proof.hypotheses)]
    return fields | {
        "conclusion": _text(proof.conclusion),
        "hypotheses": hypotheses,
        "argument": _text(proof.argument),
    }
