"""The formulas of one document, laid out in lines. LaTeX and Markdown both set their mathematics so."""

import re
from collections.abc import Iterator, Mapping

import sympy as sp

from .document import Formula, Maths
from .latex_maths import MathsPrinter
from .latex_names import escape
from .latex_size import LINE, RELATION, lines, mark, pieces, size, unmarked

INLINE_ROOM = 24.0


class Typesetter:
    def __init__(self, names: Mapping[str, str]) -> None:
        self.printer = MathsPrinter(names)

    def inline(self, expr: Maths, room: float = INLINE_ROOM) -> str:
        """Mathematics for running text. TeX breaks it after operators; a wide one may break elsewhere too."""
        latex = self.printer.settled(self.printer.marked(expr, room)).replace(r"\ \text{ ", r"\text{ ")
        latex = latex.replace(r" }\ ", " }")
        if size(latex).width <= room:
            return unmarked(latex)
        first, *rest = (piece for _, piece in pieces(latex))
        return first + "".join(piece if piece[:1] in "+-<>=" else r"\allowbreak " + piece for piece in rest)

    def is_short(self, formula: Formula) -> bool:
        """Whether a labelled formula reads well in the line of its label."""
        width, height = size(self.printer.marked(formula.value))
        return bool(formula.label) and formula.left is None and width <= INLINE_ROOM - 6 and height < 2

    def display(self, formula: Formula) -> list[str]:
        """The lines of a displayed formula."""
        left = "" if formula.left is None else self.printer.marked(formula.left)
        *first, last = self._broken(left and f"{left} {mark(RELATION)}= ", formula.value)
        return [*first, last + escape(formula.stop)]

    def definitions(self) -> Iterator[list[str]]:
        """The lines that define each name given since the last call."""
        while self.printer.undefined:
            name, expr = self.printer.undefined.pop(0)
            condition = isinstance(expr, sp.logic.boolalg.Boolean) and not expr.is_Symbol
            yield self._broken(name + (r" \iff " if condition else " = "), expr, room=LINE - 8)

    def _broken(self, lead: str, value: Maths, room: float = LINE - 4) -> list[str]:
        broken = lines(self.printer.settled(lead + self.printer.marked(value, room)))
        return [re.sub(r"^\\ \\text\{ ", r"\\text{", line) for line in broken]


def aligned(formulas: list[list[str]]) -> list[str]:
    """The rows of an alignment. Short equations line up at their signs, and anything else at the margin."""
    sides = [formula[0].rsplit(" = ", 1) for formula in formulas if len(formula) == 1]
    simple = [pair for pair in sides if len(pair) == 2 and not re.search(r"\\(left|begin|sum|text)", pair[0])]
    if (
        len(simple) == len(formulas)
        and sum(max(size(side).width for side in column) for column in zip(*simple, strict=True)) < LINE - 2
    ):
        return [f"{left} &= {right}" for left, right in simple]
    return [
        (r"&\quad " if index and not line.startswith(r"\text") else "& ") + line
        for formula in formulas
        for index, line in enumerate(formula)
    ]
