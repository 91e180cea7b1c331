"""Normal forms along the boundaries of a stable region."""

from dataclasses import fields
from typing import Any

import sympy as sp

from ...local.criticality_results import Bifurcation, Criticality
from ..document import Block, Document, Formula, Items, Line, Paragraph, Section
from ..phrases import assignments, certainty_note, counted, joined, kind_name, with_decimal
from . import model as model_page
from .boundaries import boundary_line

_BRANCH = {
    "transcritical": "equilibrium enters the state space",
    "pitchfork": "pair of equilibria branches off",
    "flip": "two-cycle branches off",
    "neimark-sacker": "invariant closed curve branches off",
}


def document(result: Criticality | Bifurcation) -> Document:
    if isinstance(result, Bifurcation):
        return Document(
            _heading(result), _bifurcation(result, {x.name for x in (*result.state, *result.transversality)})
        )
    count = counted(len(result.bifurcations), "bifurcation") if result.bifurcations else "No bifurcation"
    blocks = model_page.blocks(result.model)
    blocks += [Paragraph(f"{count} on the edge of a stable region. {certainty_note(result.certainty)}")]
    blocks += map(Paragraph, result.notes)
    taken = {symbol.name for symbol in result.model.known_symbols()}
    blocks += [Section(_heading(found), _bifurcation(found, taken)) for found in result.bifurcations]
    return Document(model_page.title(result.model, "Criticality"), blocks, result.model.latex_names)


def data(result: Criticality | Bifurcation) -> dict[str, Any]:
    kind = {"kind": result.kind} if isinstance(result, Bifurcation) else {}
    return kind | {field.name: getattr(result, field.name) for field in fields(result)}


def _heading(found: Bifurcation) -> str:
    name = kind_name(found.kind) + f" ({found.equilibrium})" * (found.equilibrium != "other")
    verdicts = [
        word for word in ("supercritical", "subcritical", "degenerate") if getattr(found, word) == sp.true
    ]
    return ": ".join([name[0].upper() + name[1:], *verdicts])


def _bifurcation(found: Bifurcation, taken: set[str]) -> list[Block]:
    state = {x: value for x, value in found.state.items() if value != x}
    blocks: list[Block] = [Paragraph(["Boundary, ", boundary_line(found.boundary), "."])]
    blocks += [Paragraph(["Equilibrium there: ", assignments(state), "."])] if state else []
    unknowns = [x for x in found.state if x not in state]
    blocks += [Formula(e, label=["With ", joined(unknowns)]) for e in found.defined_by if unknowns]
    blocks += [
        Formula(value, name, label="Shorthand")
        for name, value in found.shorthand.items()
        if name not in state
    ]
    if found.cosine is not None:
        blocks.append(Formula(found.cosine, label="Real part of the critical pair"))
    if found.coefficient is not None:
        blocks += _normal_form(found, taken)
    if found.transversality:
        what = "the constant term" if found.kind == "fold" else "the multiplier's modulus"
        rates = [["in ", p, ": ", rate] for p, rate in found.transversality.items()]
        blocks += [Paragraph(f"Transversality, as the rate of change of {what}:"), Items(rates)]
    blocks += _parts(found)
    return blocks + [Paragraph(note) for note in found.notes]


def _normal_form(found: Bifurcation, taken: set[str]) -> list[Block]:
    u, k = (
        next(sp.Symbol(name) for name in names.split() if name not in taken or name[-1] == "0")
        for names in ("u w v xi u0", "k K eta k0")
    )
    where: Line = [u, " is the deviation of ", found.coordinate or ""]
    if found.kind == "neimark-sacker":
        where = [2 * u, " is the amplitude of ", found.coordinate or ""]
    linear = -u if found.kind == "flip" else u
    form = sp.Add(linear, k * u ** (2 if found.kind in ("fold", "transcritical") else 3), evaluate=False)
    return [
        Paragraph(["Normal form: ", u, " goes to ", form, ", where ", where, ", and"]),
        Formula(with_decimal(found.coefficient), k),
    ]


def _parts(found: Bifurcation) -> list[Block]:
    meaning = _BRANCH.get(found.kind)
    parts = {
        f"Supercritical (a stable {meaning})": found.supercritical,
        f"Subcritical (an unstable {meaning})": found.subcritical,
        "Degenerate (the coefficient does not decide)": found.degenerate,
    } | {f"Strong resonance {name}": where for name, where in found.resonances.items()}
    blocks: list[Block] = [
        Paragraph(f"{label} on the whole boundary.")
        if where == sp.true
        else Formula(where, label=f"{label} where")
        for label, where in parts.items()
        if where not in (None, sp.false)
    ]
    if found.degenerate == sp.false and not found.resonances:
        blocks.append(
            Paragraph("No point is degenerate" + " or strongly resonant" * (found.cosine is not None) + ".")
        )
    return blocks
