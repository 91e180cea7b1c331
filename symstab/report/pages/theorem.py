"""An analysis stated as a theorem. Only what is proved goes into the statement."""

from collections.abc import Sequence

import sympy as sp

from ...local.results import Analysis, Equilibrium
from ..details import Details
from ..document import Block, Formula, Items, Line, Paragraph, Theorem
from ..phrases import counted, sentence
from . import model as model_page
from .boundaries import boundary_line, special_case_line

_MEANING = (
    "Here stable means that every multiplier lies inside the unit circle, which implies local asymptotic "
    "stability."
)


def theorem_blocks(result: Analysis | Equilibrium, details: Sequence[Details]) -> list[Block]:
    equilibria = result.equilibria if isinstance(result, Analysis) else (result,)
    noun = "equation" if len(result.model.equations) == 1 else "system"
    statement: list[Block] = [
        Paragraph(f"Consider the {noun}"),
        *model_page.blocks(result.model, notes=False),
    ]
    if isinstance(result, Analysis):
        statement.append(Paragraph(_scope(result)))
    for number, (equilibrium, more) in enumerate(zip(equilibria, details, strict=True), 1):
        statement += _clause(equilibrium, more, f"({number}) " if len(equilibria) > 1 else "")
    if isinstance(result, Analysis) and result.exceptions:
        statement += [
            Paragraph("The exceptions are as follows."),
            Items([special_case_line(c) for c in result.exceptions]),
        ]
    notes = dict.fromkeys(
        [*result.model.notes, *result.notes, *(note for e in equilibria for note in e.notes)]
    )
    remarks = [Paragraph(" ".join([_MEANING, *map(sentence, notes)]))]
    return [Theorem(statement, _proof(equilibria), result.model.title), *remarks]


def _scope(analysis: Analysis) -> str:
    lead = "Apart from the exceptions below, it" if analysis.exceptions else "It"
    if not analysis.equilibria:
        return (
            f"{lead} has no equilibrium."
            if analysis.complete
            else "Whether it has an equilibrium is not settled."
        )
    return (
        f"{lead} has the following equilibria, and {'no others' if analysis.complete else 'possibly others'}."
    )


def _clause(equilibrium: Equilibrium, details: Details, number: str) -> list[Block]:
    known = {name: value for name, value in equilibrium.state.items() if name != value}
    free = [name for name in equilibrium.state if name not in known]
    kind = f"{equilibrium.name} " if equilibrium.name in ("positive", "boundary") else ""
    if equilibrium.name == "origin":
        blocks: list[Block] = []
        subject: Line = [number, "The origin "]
    else:
        opening = f"Each {kind}point with" if free else f"The {kind}point"
        blocks = [Paragraph([number, opening if known or equilibrium.defined_by else "Each point"])]
        blocks += [Formula(value, name) for name, value in known.items()]
        blocks += [Formula(equation) for equation in equilibrium.defined_by]
        subject = ""
    exists = [
        "is an equilibrium",
        "" if equilibrium.exists == sp.true else [" in the state space if and only if ", equilibrium.exists],
        ". ",
    ]
    stable = equilibrium.stable
    if stable is None or equilibrium.certainty != "exact":
        return [*blocks, Paragraph([subject, exists, "Its stability is not settled here."])]
    words = {
        equilibrium.exists: "It is then stable.",
        sp.true: "It is always stable.",
        sp.false: "It is never stable.",
    }
    opening_words = (
        "It is stable if and only if"
        if equilibrium.exists == sp.true
        else "It exists and is stable if and only if"
    )
    blocks.append(Paragraph([subject, exists, words.get(stable, opening_words)]))
    blocks += [] if stable in words else [Formula(stable, stop=".")]
    if proved := [boundary for boundary in equilibrium.boundaries if boundary.certainty == "exact"]:
        blocks += [
            Paragraph(
                "The boundaries of this region include:"
                if len(proved) < len(equilibrium.boundaries)
                else "This region is bounded as follows."
            ),
            Items([boundary_line(b) for b in proved]),
        ]
    for k, where in details.unstable.items():
        if where not in (None, sp.false):
            claim = f"It has {counted(k, 'multiplier')} outside the unit circle, and none on it"
            blocks.append(Paragraph([claim, "" if where == sp.true else [", if and only if ", where], "."]))
    return blocks


def _proof(equilibria: Sequence[Equilibrium]) -> list[Block]:
    blocks: list[Block] = []
    for number, equilibrium in enumerate(equilibria, 1):
        if equilibrium.charpoly is not None and equilibrium.certainty == "exact":
            place = f"At ({number}) the" if len(equilibria) > 1 else "The"
            blocks += [
                Paragraph(f"{place} characteristic polynomial of the Jacobian is"),
                Formula(equilibrium.charpoly, stop="."),
            ]
    method = "The conditions are those of Schur and Cohn, reduced in exact arithmetic by symstab."
    return [*blocks, Paragraph(method)] if blocks else []
