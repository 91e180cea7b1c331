"""Where an equilibrium is proved globally stable, where only locally, and where that is refuted."""

from typing import Any

import sympy as sp

from ...proofs.global_results import GlobalStability, Hypothesis
from ..document import Block, Document, Items, Line, Paragraph, Section
from ..phrases import counted, region
from . import model as model_page
from . import proof, second_attractor
from .equilibrium import state_blocks


def document(result: GlobalStability) -> Document:
    blocks = [Section("Model", model_page.blocks(result.model)), *sections(result)]
    return Document(
        model_page.title(result.model, "Global stability"), blocks, dict(result.model.latex_names)
    )


def sections(result: GlobalStability) -> list[Block]:
    name = "Equilibrium" + f" ({result.equilibrium.name})" * (result.equilibrium.name != "other")
    parts = {
        "Proofs": proof.blocks([p for p in result.proofs if p.whole and not p.conditional]),
        "Proofs under further assumptions": proof.blocks(
            [p for p in result.proofs if p.whole and p.conditional]
        ),
        "Proofs on smaller invariant sets": proof.blocks([p for p in result.proofs if not p.whole]),
        "Counterexample": [
            block for found in result.counterexamples for block in second_attractor.blocks(found)
        ],
    }
    inner = [Section(title, blocks) for title, blocks in parts.items() if blocks]
    return [Section(name, [*state_blocks(result.equilibrium), *_summary(result), *inner])]


def _summary(result: GlobalStability) -> list[Block]:
    equilibrium = result.equilibrium
    blocks = [
        region(
            "Proved to attract every interior start",
            result.condition,
            "It is proved always to attract every interior start.",
            "No proof was found that it attracts every interior start.",
        )
    ]
    if equilibrium.stable is None:
        blocks.append(Paragraph("Local stability is undecided."))
    else:
        blocks.append(
            region("Locally stable", equilibrium.stable, "Always locally stable.", "Never locally stable.")
        )
    if result.refuted != sp.false:
        blocks.append(region("Global stability is REFUTED", result.refuted, "Global stability is REFUTED."))
        blocks += [Items([*map(_reason, result.reasons)])] * bool(result.reasons)
    if result.open == sp.false:
        blocks += [Paragraph("Nothing is left open where it is locally stable.")] * (
            equilibrium.stable != sp.false
        )
    else:
        blocks.append(region("Global stability is OPEN", result.open, "Global stability is OPEN."))
    if result.counterexamples and result.open != sp.false:
        blocks.append(
            Paragraph("It is REFUTED at the point below, so it fails in a part of the open region.")
        )
    elif result.searched and not result.counterexamples:
        searched = f"A search at {counted(result.searched, 'point')} there certified no second attractor."
        blocks.append(Paragraph(f"{searched} That is evidence only."))
    return blocks + [Paragraph(note) for note in result.notes]


def _reason(reason: Hypothesis) -> Line:
    return [reason.statement, "" if reason.condition == sp.true else [" where ", reason.condition], "."]


def data(result: GlobalStability) -> dict[str, Any]:
    equilibrium = {
        name: getattr(result.equilibrium, name)
        for name in ("name", "state", "defined_by", "exists", "stable")
    }
    names = "model condition refuted open proofs counterexamples searched certainty notes"
    return {name: getattr(result, name) for name in names.split()} | {
        "equilibrium": equilibrium,
        "reasons": [*map(proof.hypothesis_data, result.reasons)],
    }
