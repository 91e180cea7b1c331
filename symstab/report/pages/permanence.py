"""Where orbits are bounded, and where the population persists."""

from typing import Any

import sympy as sp

from ...proofs.global_results import Permanence
from ..document import Block, Document, Items, Paragraph, Section
from ..phrases import region
from . import model as model_page
from . import proof


def document(result: Permanence) -> Document:
    blocks = [Section("Model", model_page.blocks(result.model)), *sections(result)]
    return Document(model_page.title(result.model, "Permanence"), blocks, dict(result.model.latex_names))


def sections(result: Permanence) -> list[Block]:
    regions = {
        "Orbits are bounded": result.bounded,
        "The total is permanent": result.total,
        "Each class is permanent": result.each_class,
    }
    blocks = [
        region(label, where, f"{label}: always.", f"{label}: not proved.") for label, where in regions.items()
    ]
    if result.box:
        bounds = [sp.Le(state, bound, evaluate=False) for state, bound in result.box.items()]
        blocks[1:1] = [Paragraph("An invariant attracting box:"), Items(bounds)]
    blocks += map(Paragraph, result.notes)
    blocks += [Section("Proofs", proof.blocks(result.proofs))] * bool(result.proofs)
    return [Section("Bounds and permanence", blocks)]


def data(result: Permanence) -> dict[str, Any]:
    names = "model bounded box total each_class proofs certainty notes"
    return {name: getattr(result, name) for name in names.split()}
