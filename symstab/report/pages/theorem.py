"""An analysis stated as a theorem. Only what is proved goes into the statement."""

from collections.abc import Sequence

import sympy as sp

from ...local.results import Analysis, Equilibrium
from ...model.model import Model
from ..details import Details
from ..document import Block, Formula, Items, Line, Paragraph, equalities
from ..phrases import counted, joined, punctuated, sentence
from . import model as model_page
from .boundaries import boundary_line, kind_of, locus, special_case_line
from .equilibrium import at_state, free_states, has_no_derivative, neutrality, state_formulas
from .root_count import in_coefficients

_MEANING = (
    "Here linearly stable means that every multiplier lies inside the unit circle, which implies local "
    "asymptotic stability."
)
_LONGEST_INLINE = 12


def setting(model: Model) -> list[Block]:
    noun = "equation" if len(model.equations) == 1 else "system"
    return [Paragraph(f"Consider the {noun}"), *model_page.blocks(model, notes=False)]


def statement(
    result: Analysis | Equilibrium, equilibria: Sequence[Equilibrium], details: Sequence[Details]
) -> list[Block]:
    blocks: list[Block] = [Paragraph(_scope(result))] if isinstance(result, Analysis) else []
    for number, (equilibrium, more) in enumerate(zip(equilibria, details, strict=True), 1):
        lead = f"({number}) " if len(equilibria) > 1 else ""
        said = [*_stability(equilibrium), *_boundaries(equilibrium), *_instability(more)]
        blocks += _run_on([*_existence(equilibrium, lead), *at_state(said, equilibrium)])
    if isinstance(result, Analysis) and result.exceptions:
        lines = [special_case_line(case) for case in result.exceptions]
        blocks += [Paragraph("The exceptions are as follows."), Items(lines)]
    return blocks


def remarks(result: Analysis | Equilibrium, equilibria: Sequence[Equilibrium]) -> Paragraph:
    notes = dict.fromkeys([*result.model.notes, *result.notes, *(n for e in equilibria for n in e.notes)])
    return Paragraph(" ".join([_MEANING, *map(sentence, notes)]))


def _scope(analysis: Analysis) -> str:
    lead = "Apart from the exceptions below, it" if analysis.exceptions else "It"
    if analysis.equilibria:
        return f"{lead} has the following equilibria, and {'no' if analysis.complete else 'possibly'} others."
    return (
        f"{lead} has no equilibrium."
        if analysis.complete
        else "Whether it has an equilibrium is not settled."
    )


def _ending(words: Line, condition: sp.Basic) -> list[Block]:
    """A sentence that ends in a condition, which is displayed unless it is short."""
    if sp.count_ops(condition) <= _LONGEST_INLINE:
        return [Paragraph([words, " ", condition, "."])]
    return [Paragraph(words), Formula(condition, stop=".")]


def _existence(equilibrium: Equilibrium, number: str) -> list[Block]:
    exists, free = equilibrium.exists, joined(free_states(equilibrium), last=" and ")
    values = state_formulas(equilibrium)
    if equilibrium.name == "origin":
        if exists == sp.true:
            return [Paragraph(f"{number}The origin is an equilibrium.")]
        return _ending(f"{number}The origin is an equilibrium if and only if", exists)
    if not free:
        blocks = [Paragraph(f"{number}The point"), *punctuated(values, "")]
        if len(values) == 1 and sp.count_ops(values[0].value) <= _LONGEST_INLINE / 2:
            blocks[1] = Paragraph(equalities(values[0].left, values[0].value))
        if exists == sp.true:
            return [*blocks, Paragraph("is an equilibrium.")]
        return blocks + _ending("is an equilibrium in the state space if and only if", exists)
    equations = [Formula(equation) for equation in equilibrium.defined_by]
    blocks = [
        Paragraph(
            [number, "Each solution " if equations else "Each value of ", free, " of" * bool(equations)]
        )
    ]
    blocks += punctuated(equations, "")
    gives = ["" if exists == sp.true else ["with ", exists, " "], "gives an equilibrium"]
    return [*blocks, Paragraph([gives, ", at which" if values else "."]), *punctuated(values, ".")]


def _stability(equilibrium: Equilibrium) -> list[Block]:
    stable, exists = equilibrium.stable, equilibrium.exists
    if stable is None or equilibrium.certainty != "exact":
        return [Paragraph("Its stability is not settled here.")]
    if has_no_derivative(equilibrium):
        return [Paragraph("The map has no linearisation there.")]
    reason = neutrality(equilibrium)
    words = {
        exists: "It is then linearly stable.",
        sp.true: "It is linearly stable.",
        sp.false: f"It is never linearly stable{', since ' * bool(reason)}{reason}.",
    }
    if stable in words:
        return [Paragraph(words[stable])]
    stable, names = in_coefficients(equilibrium)
    lead = f"It {'exists and ' * (exists != sp.true)}is linearly stable if and only if"
    return [*_ending(lead, stable), *punctuated(names, ".")]


def _boundaries(equilibrium: Equilibrium) -> list[Block]:
    proved = [boundary for boundary in equilibrium.boundaries if boundary.certainty == "exact"]
    if not proved or equilibrium.certainty != "exact":
        return []
    if len(equilibrium.boundaries) == 1:
        return [Paragraph([f"The boundary of this region ({kind_of(proved[0])}) is ", locus(proved[0]), "."])]
    verb = "include" if len(proved) < len(equilibrium.boundaries) else "are"
    lines = [[boundary_line(boundary), "." if boundary is proved[-1] else ";"] for boundary in proved]
    return [Paragraph(f"The boundaries of this region {verb}:"), Items(lines)]


def _instability(details: Details) -> list[Block]:
    blocks: list[Block] = []
    for k, where in details.unstable.items():
        claim = f"It has {counted(k, 'multiplier')} outside the unit circle, and none on it"
        if where not in (None, sp.false):
            blocks += (
                [Paragraph(claim + ".")] if where == sp.true else _ending(claim + ", if and only if", where)
            )
    return blocks


def _run_on(blocks: Sequence[Block]) -> list[Block]:
    """Neighbouring paragraphs as one."""
    merged: list[Block] = []
    for block in blocks:
        if merged and isinstance(last := merged[-1], Paragraph) and isinstance(block, Paragraph):
            merged[-1] = Paragraph([last.text, " ", block.text])
        else:
            merged.append(block)
    return merged


def proof(equilibria: Sequence[Equilibrium]) -> list[Block]:
    blocks: list[Block] = []
    for number, equilibrium in enumerate(equilibria, 1):
        if equilibrium.charpoly is not None and equilibrium.certainty == "exact":
            place = f"At ({number}) the" if len(equilibria) > 1 else "The"
            if equilibrium.jacobian is not None and equilibrium.jacobian.shape == (1, 1):
                said = _ending(f"{place} multiplier is", equilibrium.jacobian[0])
            else:
                lead = Paragraph(f"{place} characteristic polynomial of the Jacobian is")
                said = [lead, Formula(equilibrium.charpoly, stop=".")]
            blocks += at_state(said, equilibrium)
    method = "The conditions are those of Schur and Cohn, reduced in exact arithmetic by symstab."
    return _run_on([*blocks, Paragraph(method)]) if blocks else []
