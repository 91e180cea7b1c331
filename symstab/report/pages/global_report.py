"""The global results for a whole model: each equilibrium, and then bounds and permanence."""

from typing import Any

from ...proofs.global_results import GlobalReport
from ..document import Block, Document, Paragraph, Section
from . import global_stability, permanence
from . import model as model_page


def document(report: GlobalReport) -> Document:
    blocks: list[Block] = [Section("Model", model_page.blocks(report.model))]
    blocks += [Paragraph("No equilibrium was found.")] * (not report.equilibria)
    blocks += [Paragraph("The list of equilibria is NOT proved complete.")] * (not report.complete)
    blocks += [block for result in report.equilibria for block in global_stability.sections(result)]
    blocks += permanence.sections(report.permanence) if report.permanence else []
    return Document(model_page.title(report.model, "Global results"), blocks, dict(report.model.latex_names))


def data(report: GlobalReport) -> dict[str, Any]:
    return {name: getattr(report, name) for name in ("model", "equilibria", "permanence", "complete")}
