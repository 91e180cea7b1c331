"""Reports as LaTeX. A fragment needs amsmath, amssymb, amsthm and booktabs, and graphicx for figures."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from ..errors import ModelError
from .document import Block, Document, Figure, Formula, Items, Line, Paragraph, Section, Table, Theorem, parts
from .latex_maths import latex_maths
from .latex_names import escape
from .latex_tables import latex_table
from .lookup import document_of
from .typesetting import INLINE_ROOM, Typesetter, aligned

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb,amsthm,booktabs,graphicx}
\newtheorem{theorem}{Theorem}
\addtolength{\topmargin}{-1.5cm}
\addtolength{\textheight}{3cm}
\raggedbottom
\begin{document}"""
_THEOREM = r"\ifcsname theorem\endcsname\else\newtheorem{theorem}{Theorem}\fi"
_SPACING = r"\setlength{\parindent}{0pt}\setlength{\parskip}{0.4em plus 0.2em}"
_HEADINGS = ("section*", "subsection*", "subsubsection*", "paragraph*")
_ROWS_AT_ONCE = 200
_LONGEST_TITLE = 40


def latex(result: object, document: bool = False, theorem: bool = False, **options: Any) -> str:
    r"""LaTeX for any result, a model or a Document: a fragment, or with `document` a file that compiles.

    With `theorem`, the result is stated as a theorem. A bare sympy expression gives maths-mode LaTeX on
    one line, unless a document or a theorem is asked for.

    >>> latex(1 - sp.Symbol("mu1") ** 2)
    '1 - \\mu_{1}^{2}'
    """
    if isinstance(result, sp.Basic | sp.MatrixBase) and not (document or theorem or options):
        return latex_maths(result, {})
    report = document_of(result, theorem, **options)
    writer = _Writer(report)
    body = writer.blocks([Section(report.title, report.blocks)] if report.title else report.blocks, 0)
    declared = [_THEOREM] if writer.has_theorem and not document else []
    # The stretch lets TeX set a loose line where it would otherwise run into the margin.
    opening = r"\begingroup\allowdisplaybreaks[1]\setlength{\emergencystretch}{\linewidth}"
    spacing = [] if writer.has_theorem else [_SPACING]
    fragment = [*declared, opening, *spacing, body, r"\par\endgroup"]
    return "\n".join([_PREAMBLE, *fragment, r"\end{document}"] if document else fragment)


class _Writer:
    def __init__(self, document: Document) -> None:
        self.typesetter = Typesetter(document.latex_names)
        self.has_theorem = False

    def line(self, line: Line, room: float = INLINE_ROOM) -> str:
        written = (
            escape(part) if isinstance(part, str) else f"${self.typesetter.inline(part, room)}$"
            for part in parts(line)
        )
        return "".join(written).replace("$$", "{}")

    def blocks(self, blocks: Sequence[Block], depth: int) -> str:
        written = ""
        for is_formula, run in itertools.groupby(blocks, lambda block: isinstance(block, Formula)):
            for piece in self._formulas(list(run)) if is_formula else (self._block(b, depth) for b in run):
                # A blank line beside a display would start a paragraph in the middle of a sentence.
                follows = piece.startswith((r"\[", r"\begin{align", r"\begin{itemize")) or piece[:1].islower()
                written += (("\n" if follows else "\n\n") if written and piece else "") + piece
        return written

    def _formulas(self, formulas: Sequence[Any]) -> Iterator[str]:
        """Formulas with no label between them share one display."""
        starts = [i for i, formula in enumerate(formulas) if formula.label or not i]
        for start, end in itertools.pairwise([*starts, len(formulas)]):
            first = formulas[start]
            if end == start + 1 and self.typesetter.is_short(first):
                yield self.line([first.label, ": ", first.value, first.stop or "."])
                continue
            label = self.line(first.label)
            display = _display([self.typesetter.display(formula) for formula in formulas[start:end]])
            yield (f"{label}:\n" if label else "") + display + self._definitions("where")

    def _definitions(self, lead: str = "Here") -> str:
        formulas = list(self.typesetter.definitions())
        return f"\n{lead}\n{_display(formulas)}" if formulas else ""

    def _block(self, block: Block, depth: int) -> str:
        match block:
            case Paragraph():
                return self.line(block.text) + self._definitions()
            case Items() if block.items:
                items = "".join(f"\\item {self.line(item)}\n" for item in block.items)
                return f"\\begin{{itemize}}\n{items}\\end{{itemize}}" + self._definitions()
            case Table() if block.header or block.rows:
                return latex_table(block, self.typesetter.printer, self.line) + self._definitions()
            case Section():
                title = self.line(block.title)
                title = r"\raggedright " * (len(title) > _LONGEST_TITLE and depth < 3) + title
                heading = f"\\{_HEADINGS[min(depth, 3)]}{{{title}}}" + self._definitions()
                return f"{heading}\n{self.blocks(block.blocks, depth + 1)}"
            case Theorem():
                return self._theorem(block)
            case Figure():
                return self._figure(block)
        return ""

    def _theorem(self, theorem: Theorem) -> str:
        self.has_theorem = True
        title = self.line(theorem.title)
        # The head of a theorem is a box, which cannot break.
        short = (
            sum(len(part) if isinstance(part, str) else math.inf for part in parts(theorem.title))
            <= _LONGEST_TITLE
        )
        head = "" if not title else f"[{{{title}}}]" if short else f"\n({title})"
        written = f"\\begin{{theorem}}{head}\n{self.blocks(theorem.statement, 3)}\n\\end{{theorem}}"
        if theorem.proof:
            written += f"\n\\begin{{proof}}\n{self.blocks(theorem.proof, 3)}\n\\end{{proof}}"
        return written

    def _figure(self, figure: Figure) -> str:
        if not re.fullmatch(r"[\w ./:+-]+", figure.path):
            raise ModelError(
                f"LaTeX cannot include a figure named {figure.path!r}; use letters, digits, - and _"
            )
        picture = (
            rf"\includegraphics[width=\linewidth,height=0.4\textheight,keepaspectratio]{{{figure.path}}}"
        )
        caption = self.line(figure.caption)
        caption = caption and f"\\\\*\n{{\\small {caption}}}"
        return f"\\begin{{center}}\n{picture}{caption}\n\\end{{center}}" + self._definitions()


def _display(formulas: list[list[str]]) -> str:
    rows = aligned(formulas)
    if len(rows) == 1:
        return f"\\[ {formulas[0][0]} \\]"
    groups = (" \\\\\n".join(rows[i : i + _ROWS_AT_ONCE]) for i in range(0, len(rows), _ROWS_AT_ONCE))
    return "\n".join(f"\\begin{{align*}}\n{group}\n\\end{{align*}}" for group in groups)
