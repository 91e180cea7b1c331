"""The report on an analysis: the model, the answer, and then the linearisation behind it."""

from collections.abc import Sequence
from typing import Any

from ...algebra.budget import DEFAULT_BUDGET
from ...local.results import Analysis, Boundary, Equilibrium, SpecialCase
from ..details import Details, details_of
from ..document import Block, Document, Items, Paragraph, Section, Theorem
from ..phrases import certainty_note, counted, sentence
from . import model as model_page
from .boundaries import boundary_data, boundary_line, special_case_data, special_case_line
from .equilibrium import (
    MEANING,
    at_state,
    equilibrium_data,
    linearisation_blocks,
    stability_blocks,
    starred,
    state_blocks,
)
from .theorem import proof, remarks, setting, statement

Reported = Analysis | Equilibrium | Boundary | SpecialCase


def document(
    result: Reported,
    theorem: bool = False,
    work: bool = False,
    saddles: bool = False,
    budget: float = DEFAULT_BUDGET,
    details: Sequence[Details] = (),
) -> Document:
    """`work` adds the Jury tables and `saddles` the unstable regions, unless `details` holds them already."""
    if isinstance(result, Boundary):
        return Document("", [Paragraph(boundary_line(result))])
    if isinstance(result, SpecialCase):
        return Document("", [Paragraph(special_case_line(result))])
    model, equilibria = result.model, result.equilibria if isinstance(result, Analysis) else (result,)
    details = details or details_of(equilibria, work, saddles, budget)
    answers: list[Block] = []
    behind: list[Block] = []
    for number, (equilibrium, more) in enumerate(zip(equilibria, details, strict=True), 1):
        label = f" {number}" * (len(equilibria) > 1) + f" ({equilibrium.name})" * (
            equilibrium.name != "other"
        )
        said = at_state(stability_blocks(equilibrium, more), equilibrium)
        answers.append(Section(f"Equilibrium{label}", [*state_blocks(equilibrium), *said]))
        if equilibrium.charpoly is not None and (work or more.jury or not theorem):
            heading = "Linearisation" + f" at equilibrium{label}" * (len(equilibria) > 1)
            behind.append(Section(heading, at_state(linearisation_blocks(equilibrium, more), equilibrium)))
    if theorem:
        claimed = Theorem(statement(result, equilibria, details), proof(equilibria))
        first, *behind = model_page.shortened(starred([claimed, *behind], model), model)
        assert isinstance(first, Theorem)
        whole = Theorem([*setting(model), *first.statement], first.proof, model.title)
        return Document("", [whole, remarks(result, equilibria), *behind], model.latex_names)
    blocks: list[Block] = [Section("Model", model_page.blocks(model))]
    if isinstance(result, Analysis):
        blocks.append(Section("Summary", _summary(result)))
        if result.exceptions:
            answers.append(Section("Exceptions", [Items([special_case_line(c) for c in result.exceptions])]))
    blocks += model_page.shortened(starred([*answers, *behind], model), model)
    return Document(model_page.title(model, "Stability analysis"), blocks, model.latex_names)


def _summary(analysis: Analysis) -> list[Block]:
    families = sum(bool(e.defined_by) or e.name == "continuum" for e in analysis.equilibria)
    counts = [
        (len(analysis.equilibria) - families, "equilibrium", "equilibria"),
        (families, "family of equilibria", "families of equilibria"),
    ]
    found = " and ".join(counted(*count) for count in counts if count[0])
    proviso = ", apart from the exceptions below" if analysis.exceptions else ""
    if not found:
        words = f"It is proved that there is no equilibrium{proviso}."
        words = words if analysis.complete else "None found, but the search is NOT proved complete."
    elif analysis.complete:
        words = f"{found}, and it is proved that there is no other{proviso}."
    else:
        words = f"{found} found. The list is NOT proved complete: there may be others."
    notes = [MEANING] * bool(found) + list(map(sentence, analysis.notes))
    return [Paragraph([words, " ", certainty_note(analysis.certainty)]), *map(Paragraph, notes)]


def data(
    result: Reported,
    work: bool = False,
    saddles: bool = False,
    budget: float = DEFAULT_BUDGET,
    details: Sequence[Details] = (),
) -> dict[str, Any]:
    if isinstance(result, Boundary):
        return boundary_data(result)
    if isinstance(result, SpecialCase):
        return special_case_data(result)
    equilibria = result.equilibria if isinstance(result, Analysis) else (result,)
    found = list(map(equilibrium_data, equilibria, details or details_of(equilibria, work, saddles, budget)))
    if isinstance(result, Equilibrium):
        return {"model": result.model, **found[0]}
    fields = {name: getattr(result, name) for name in ("model", "complete", "exceptions", "notes")}
    return {**fields, "equilibria": found}
