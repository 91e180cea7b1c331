"""Where all the roots of a polynomial lie inside the unit circle."""

from typing import Any

import sympy as sp

from ...algebra.budget import DEFAULT_BUDGET
from ..document import Block, Document, Formula, Paragraph, Section, Theorem
from ..phrases import certainty_note, joined, region
from . import jury


def document(
    result: Any, theorem: bool = False, work: bool = False, budget: float = DEFAULT_BUDGET
) -> Document:
    claim = "Every root is inside the unit circle"
    domain = "" if result.domain == sp.true else ["Let ", result.domain, ". "]
    blocks: list[Block] = [
        Paragraph([domain, "Consider the polynomial in ", result.polynomial.gen]),
        Formula(result.polynomial),
    ]
    if result.condition is None:
        blocks.append(Paragraph("Where its roots are inside the unit circle is undecided."))
    else:
        never = "Never stable: some root is always on or outside the unit circle."
        blocks.append(region(f"{claim} if and only if", result.condition, f"{claim}, always.", never))
    if result.exceptions:
        blocks.append(
            Paragraph(
                [
                    "The degree drops, which does not count as stable, where ",
                    joined(result.exceptions, "; or "),
                    ".",
                ]
            )
        )
    exact = result.certainty == "exact"
    blocks = (
        [Theorem(blocks)] if theorem and exact else [*blocks, Paragraph(certainty_note(result.certainty))]
    )
    if work:
        blocks.append(Section("Jury table", jury.blocks(result.jury(budget=budget))))
    return Document("" if theorem else "Stability of a polynomial", blocks)


def data(result: Any, work: bool = False, budget: float = DEFAULT_BUDGET) -> dict[str, Any]:
    fields = {name: getattr(result, name) for name in ("polynomial", "domain", "condition", "exceptions")}
    return {
        "variable": result.polynomial.gen.name,
        **fields,
        **({"jury": result.jury(budget=budget)} if work else {}),
    }
