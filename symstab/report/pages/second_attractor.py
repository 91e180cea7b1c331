"""What a search for a second attractor found."""

from typing import Any

import sympy as sp

from ...proofs.global_results import SecondAttractor
from ..document import DIGITS, Block, Document, Line, Paragraph, Section, Table
from ..phrases import assignments, counted
from . import model as model_page


def document(result: SecondAttractor) -> Document:
    found = [Section("Model", model_page.blocks(result.model)), *sections(result)]
    return Document(
        model_page.title(result.model, "Search for a second attractor"), found, dict(result.model.latex_names)
    )


def sections(result: SecondAttractor) -> list[Block]:
    return [Section("Second attractor", blocks(result))]


def _short(value: sp.Expr) -> sp.Expr:
    return value if value.is_Rational and value.q < 1000 else value.evalf(DIGITS)


def blocks(result: SecondAttractor) -> list[Block]:
    if result.equilibrium is None:
        return [Paragraph("The budget ran out before the search was made.")]
    state = assignments({x: _short(value) for x, value in result.equilibrium.state.items()})
    at: Line = ["At ", assignments(result.values), " the"] if result.values else "The"
    found: list[Block] = [Paragraph([at, " equilibrium ", state, " is locally stable."])]
    orbits = f"{counted(result.starts, 'orbit')} of {counted(result.steps, 'step')}"
    if cycle := result.cycle:
        what = "equilibrium" if len(cycle.points) == 1 else f"cycle of period {len(cycle.points)}"
        radius: Line = (
            ""
            if cycle.spectral_radius is None
            else [", with spectral radius ", _short(cycle.spectral_radius)]
        )
        found.append(
            Paragraph(
                [f"It is not globally stable: this {what} is proved to exist and to be stable", radius, "."]
            )
        )
        found.append(Table(list(cycle.points[0]), [[*map(_short, point.values())] for point in cycle.points]))
    elif result.start:
        words = " reached something else, which could not be certified. That is numerical evidence only."
        found.append(Paragraph(["The orbit from ", assignments(result.start), words]))
    else:
        found.append(
            Paragraph(f"No second attractor was seen in {orbits}. That is evidence only, and not a proof.")
        )
    if result.escaped:
        found.append(
            Paragraph(f"Of {orbits}, {result.escaped:,} overflowed or ended outside the state space.")
        )
    return found


def data(result: SecondAttractor) -> dict[str, Any]:
    fields = {
        name: getattr(result, name)
        for name in ["model", "values", "status", "cycle", "start", "starts", "steps", "escaped", "certainty"]
    }
    return fields | {"equilibrium": result.equilibrium and result.equilibrium.state}
