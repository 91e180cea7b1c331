"""The Jury table of a polynomial, and which of its conditions matter."""

from typing import Any

import sympy as sp

from ..document import Block, Document, Line, Paragraph, Table
from ..phrases import assignments

_VERDICTS = {"binding": "binding", "redundant": "proved redundant", "undecided": "undecided"}
_MEANING = (
    "Every root is inside the unit circle exactly when all of these conditions hold. That of a row compares "
    "its first entry with its last. A redundant one follows from the others in the domain. A binding one "
    "cannot be dropped: it fails at the point shown."
)


def blocks(table: Any) -> list[Block]:
    width = max(map(len, table.rows), default=0)
    rows = [[str(i), *row] for i, row in enumerate(table.rows, 1)]
    verdicts = [
        [str(c.number), _test(c.number, width - 1), c.condition, _verdict(c)] for c in table.conditions
    ]
    return [
        *([Table(["row", *(str(j) for j in range(width))], rows)] if rows else []),
        Paragraph(_MEANING),
        Table(["", "test", "condition", "status"], verdicts),
    ]


def _test(number: int, degree: int) -> Line:
    p = sp.Function("p")
    tests = {1: sp.Gt(p(1), 0), 2: sp.Gt((-1) ** degree * p(-1), 0), 3: sp.Lt(abs(p(0)), 1)}
    return tests.get(number, f"row {number - 2}")


def _verdict(condition: Any) -> Line:
    witness = [" (", assignments(condition.witness), ")"] if condition.witness else ""
    return [_VERDICTS[condition.status], witness]


def document(table: Any) -> Document:
    return Document("Jury table", blocks(table))


def data(table: Any) -> dict[str, Any]:
    fields = ("number", "label", "condition", "status", "witness")
    return {
        "rows": table.rows,
        "conditions": [{name: getattr(c, name) for name in fields} for c in table.conditions],
    }
