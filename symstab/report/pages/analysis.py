"""The report on an analysis: the model, the answer, and then the linearisation behind it."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...algebra.budget import DEFAULT_BUDGET
from ...local.results import Analysis, Boundary, Equilibrium, SpecialCase
from ..details import Details, details_of
from ..document import Block, Document, Formula, Items, Line, Paragraph, Section
from ..phrases import certainty_note, counted, joined, region, sentence, with_decimal
from . import jury
from . import model as model_page
from .boundaries import boundary_data, boundary_line, special_case_data, special_case_line
from .theorem import theorem_blocks

Reported = Analysis | Equilibrium | Boundary | SpecialCase
_LARGEST_SHOWN = 12
"""A larger Jacobian is shown only with the rest of the work."""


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
    equilibria = result.equilibria if isinstance(result, Analysis) else (result,)
    details = details or details_of(equilibria, work, saddles, budget)
    headings = [_heading(e, i if len(equilibria) > 1 else None) for i, e in enumerate(equilibria, 1)]
    behind = [
        Section(f"Linearisation at {heading[0].lower()}{heading[1:]}", _linearisation(equilibrium, more))
        for heading, equilibrium, more in zip(headings, equilibria, details, strict=True)
        if equilibrium.charpoly is not None and (work or more.jury or not theorem)
    ]
    names = dict(result.model.latex_names)
    if theorem:
        return Document("", [*theorem_blocks(result, details), *behind], names)
    blocks: list[Block] = [Section("Model", model_page.blocks(result.model))]
    for heading, equilibrium, more in zip(headings, equilibria, details, strict=True):
        blocks.append(Section(heading, [*state_blocks(equilibrium), *stability_blocks(equilibrium, more)]))
    if isinstance(result, Analysis):
        blocks.insert(1, Section("Summary", _summary(result)))
        if result.exceptions:
            blocks.append(Section("Exceptions", [Items([special_case_line(c) for c in result.exceptions])]))
    return Document(model_page.title(result.model, "Stability analysis"), [*blocks, *behind], names)


def _heading(equilibrium: Equilibrium, number: int | None) -> str:
    return (
        "Equilibrium"
        + (f" {number}" if number else "")
        + f" ({equilibrium.name})" * (equilibrium.name != "other")
    )


def _summary(analysis: Analysis) -> list[Block]:
    count = len(analysis.equilibria)
    families = any(e.defined_by or e.name == "continuum" for e in analysis.equilibria)
    found = counted(
        count,
        *(("family of equilibria", "families of equilibria") if families else ("equilibrium", "equilibria")),
    )
    proviso = ", apart from the exceptions below" if analysis.exceptions else ""
    if not analysis.complete:
        words = (
            f"{found} found. The list is NOT proved complete: there may be {'others' if count else 'some'}."
        )
    else:
        words = (
            f"{found}, and it is proved that there is no other{proviso}."
            if count
            else f"It is proved that there is no equilibrium{proviso}."
        )
    return [
        Paragraph([words, " ", certainty_note(analysis.certainty)]),
        *(Paragraph(sentence(note)) for note in analysis.notes),
    ]


def state_blocks(equilibrium: Any) -> list[Block]:
    """The state, and the equations that fix whatever has no closed form."""
    known = {name: value for name, value in equilibrium.state.items() if name != value}
    free = [name for name in equilibrium.state if name not in known]
    blocks: list[Block] = [Formula(with_decimal(value), name) for name, value in known.items()]
    if (
        len(known) > 1
        and not free
        and sum(map(sp.count_ops, known.values())) <= 4
        and all(v.is_rational_function() for v in known.values())
    ):
        blocks = [Formula(sp.Tuple(*known.values()), sp.Tuple(*known))]
    if equilibrium.defined_by:
        lead = [
            "where " if known else "",
            joined(free, last=" and "),
            " solves" if len(free) == 1 else " solve",
        ]
        blocks += [Formula(e, label=lead if not i else "") for i, e in enumerate(equilibrium.defined_by)]
    elif free:
        blocks.append(Paragraph(["for any " if known else "Any ", joined(free, last=" and "), "."]))
    return blocks


def stability_blocks(equilibrium: Any, details: Details | None = None) -> list[Block]:
    """Where an equilibrium or a cycle exists and is stable, the boundaries, and how sure that is."""
    always = "Every solution is in the state space." if equilibrium.defined_by else "Always exists."
    blocks = [region("Exists", equilibrium.exists, always, "Never exists.")]
    if equilibrium.stable is None:
        blocks.append(Paragraph("Stability is UNDECIDED."))
    elif equilibrium.stable == equilibrium.exists != sp.true:
        blocks.append(Paragraph("Stable wherever it exists."))
    else:
        blocks.append(region("Stable", equilibrium.stable, "Always stable.", "Never stable."))
    if equilibrium.boundaries:
        lines = [boundary_line(boundary) for boundary in equilibrium.boundaries]
        blocks += [Paragraph("Boundaries of the stable region:"), Items(lines)]
    if details and details.unstable:
        blocks += [
            Paragraph("Unstable, with no multiplier on the unit circle:"),
            Items(_unstable_lines(details)),
        ]
    blocks += [Paragraph(sentence(note)) for note in equilibrium.notes]
    if equilibrium.certainty != "exact" and equilibrium.stable is not None:
        blocks.append(Paragraph(certainty_note(equilibrium.certainty)))
    if count := equilibrium.check.count:
        blocks.append(
            Paragraph(f"Self-check: agrees with numerical eigenvalues at {counted(count, 'point')}.")
        )
    return blocks


def _unstable_lines(details: Details) -> list[Line]:
    words = {None: "undecided", sp.false: "never", sp.true: "always"}
    size = len(details.unstable)
    return [
        [
            f"{'source' if k == size else 'saddle'}, {k} of {counted(size, 'multiplier')} outside: ",
            words.get(where, where),
        ]
        for k, where in details.unstable.items()
    ]


def _linearisation(equilibrium: Equilibrium, details: Details) -> list[Block]:
    blocks: list[Block] = []
    jacobian, variables = equilibrium.jacobian, equilibrium.model.variables
    if jacobian is not None and jacobian.shape == (1, 1):
        blocks.append(Formula(jacobian[0], label="Multiplier"))
    else:
        if jacobian is not None and (jacobian.rows <= _LARGEST_SHOWN or details.jury):
            order = (
                [" in ", sp.Tuple(*variables)]
                if jacobian.rows == len(variables) > len(equilibrium.state)
                else ""
            )
            blocks.append(Formula(jacobian, label=["Jacobian", order]))
        blocks.append(Formula(equilibrium.charpoly, label="Characteristic polynomial"))
    return blocks + ([Section("Jury table", jury.blocks(details.jury))] if details.jury else [])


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


def equilibrium_data(equilibrium: Any, details: Details | None = None) -> dict[str, Any]:
    """The JSON fields that an equilibrium and a cycle share."""
    names = "name state defined_by exists stable boundaries jacobian charpoly certainty notes"
    fields = {name: getattr(equilibrium, name) for name in names.split() if hasattr(equilibrium, name)}
    fields["charpoly_variable"] = None if equilibrium.charpoly is None else equilibrium.charpoly.gen.name
    fields["checked_points"] = equilibrium.check.count
    if details and details.unstable:
        fields["unstable_dimension"] = details.unstable
    if details and details.jury:
        fields["jury"] = details.jury
    return fields
