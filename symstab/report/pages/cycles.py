"""Cycles: as formulas in the parameters, or certified at one parameter point."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...local.cycle_results import Cycle, Cycles
from ...local.point_results import PointCycle
from ..document import Block, Document, Formula, Items, Line, Paragraph, Section, term
from ..phrases import assignments, certainty_note, counted, joined
from . import model as model_page
from .analysis import equilibrium_data, stability_blocks
from .boundaries import special_case_line
from .classification import linear_data, multiplier_blocks, state_line, verdict_words


def document(result: Cycles | Cycle | PointCycle) -> Document:
    if not isinstance(result, Cycles):
        return Document(_heading(result), _cycle(result))
    blocks = model_page.blocks(result.model)
    if result.values:
        blocks.append(Paragraph(["At ", assignments(result.values), "."]))
    blocks += [Paragraph(_summary(result)), *map(Paragraph, result.notes)]
    found: Sequence[Cycle | PointCycle] = result.cycles
    for number, cycle in enumerate(found, 1):
        blocks.append(Section(_heading(cycle, number if len(result.cycles) > 1 else None), _cycle(cycle)))
    if result.exceptions:
        blocks.append(Section("Exceptions", [Items([special_case_line(c) for c in result.exceptions])]))
    title = model_page.title(result.model, f"Cycles of period {result.period}")
    return Document(title, blocks, result.model.latex_names)


def data(result: Cycles | Cycle | PointCycle) -> dict[str, Any]:
    if isinstance(result, PointCycle):
        return {"points": result.points, "enclosures": result.enclosures} | linear_data(result)
    if isinstance(result, Cycle):
        return {"points": result.points, "polynomial": result.polynomial} | equilibrium_data(result)
    names = ("model", "period", "values", "complete", "cycles", "exceptions", "notes")
    return {name: getattr(result, name) for name in names}


def _summary(result: Cycles) -> Line:
    several = any(
        isinstance(c, Cycle) and _unknowns(c) - {c.polynomial and c.polynomial.gen} for c in result.cycles
    )
    count = counted(
        len(result.cycles), *(("family of cycles", "families of cycles") if several else ("cycle",))
    )
    proviso = ", apart from the exceptions below" if result.exceptions else ""
    if not result.complete:
        return f"{count} found. The list is NOT proved complete."
    if not result.cycles:
        return f"It is proved that there is no cycle of least period {result.period}{proviso}."
    return f"{count}, and it is proved that there is no other{proviso}. {certainty_note(result.certainty)}"


def _heading(cycle: Cycle | PointCycle, number: int | None = None) -> str:
    name = f"Cycle {number}" if number else "Cycle"
    if isinstance(cycle, PointCycle):
        return f"{name}: {verdict_words(cycle)}"
    return name + f" ({cycle.name})" * (cycle.name != "other")


def _cycle(cycle: Cycle | PointCycle) -> list[Block]:
    if isinstance(cycle, PointCycle):
        lines = [state_line(*pair) for pair in zip(cycle.points, cycle.enclosures, strict=True)]
        return [Items(lines), *multiplier_blocks(cycle)]
    blocks = [*_points(cycle), *stability_blocks(cycle)]
    if any(boundary.kind == "pitchfork" for boundary in cycle.boundaries) and len(cycle.points) % 2 == 0:
        blocks.append(Paragraph(_PITCHFORK))
    if cycle.charpoly is not None and cycle.charpoly.degree() == 1:
        blocks.append(Formula(-cycle.charpoly.all_coeffs()[1], label="Multiplier"))
    elif cycle.charpoly is not None:
        blocks.append(Formula(cycle.charpoly, label="Polynomial of the multipliers"))
    return blocks


_PITCHFORK = "The kinds are those of the iterate, for which a birth by period doubling is a pitchfork."


def _unknowns(cycle: Cycle) -> set[sp.Symbol]:
    symbols = {s for point in cycle.points for value in point.values() for s in value.free_symbols}
    return symbols.union(*(e.free_symbols for e in cycle.defined_by)) - set(cycle.model.parameters)


def _points(cycle: Cycle) -> list[Block]:
    blocks: list[Block] = []
    if cycle.polynomial is not None:
        label = ["The values of ", cycle.polynomial.gen, " round the cycle are the roots of"]
        blocks.append(Formula(cycle.polynomial, label=label))
    blocks += [
        Formula(value, term(x, time)) for time, point in enumerate(cycle.points) for x, value in point.items()
    ]
    unknowns = list(sp.ordered(_unknowns(cycle)))
    if cycle.polynomial is not None and cycle.polynomial.gen in unknowns:
        unknowns.remove(cycle.polynomial.gen)
        blocks.append(Paragraph(["where ", cycle.polynomial.gen, " is any of those roots."]))
    equations = [e for e in cycle.defined_by if e.free_symbols - set(cycle.model.parameters) <= set(unknowns)]
    if equations:
        lead = ["where ", joined(unknowns, last=" and "), " solves" if len(unknowns) == 1 else " solve"]
        blocks += [Formula(e, label="" if i else lead) for i, e in enumerate(equations)]
    elif unknowns:
        blocks.append(Paragraph(["for any ", joined(unknowns, last=" and "), "."]))
    return blocks
