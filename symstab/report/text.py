"""Reports as text for a terminal."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from .document import Block, Figure, Formula, Items, Line, Paragraph, Section, Table, Theorem, parts
from .lookup import document_of
from .text_maths import text_maths

WIDTH = 100
_TIE = "\0"
"""Stands for a space at which a line is not broken."""
_OPERATORS = ("comma", "relation", "sum", "quotient", "product")
_BREAK = re.compile(
    rf"(?P<open>\()|(?P<close>\))|(?P<comma>(?<=[,;]){_TIE}|{_TIE}(?=if|else|for|over|of|near))"
    rf"|(?P<relation>{_TIE}(?=[<>=!≈]))|(?P<sum>{_TIE}(?=[+-]{_TIE}))|(?P<quotient>/(?=\())|(?P<product>\*(?=\w*\())"
)


def text(result: object, **options: Any) -> str:
    """The report on a result as plain text."""
    document = document_of(result, **options)
    title = _wrapped(_line(document.title), WIDTH)
    heading = [*title, "=" * max(map(len, title)), ""] if title else []
    return "\n".join(
        line.replace(_TIE, " ").rstrip() for line in [*heading, *_blocks(document.blocks, WIDTH)]
    )


def _printable(words: str) -> str:
    """Control characters could drive the terminal."""
    return "".join(c if c.isprintable() else " " for c in words)


def _line(line: Line) -> str:
    return "".join(_printable(part) if isinstance(part, str) else _tied(part) for part in parts(line))


def _tied(expr: sp.Basic) -> str:
    """A formula that may break before `and` and `or`, and elsewhere only if it must."""
    return re.sub(r" (?!(and|or) )", _TIE, _printable(text_maths(expr)))


def _wrapped(words: str, width: int, first: str = "", rest: str = "") -> list[str]:
    """Fill lines. A formula that is too long for one breaks before its operators."""
    lines: list[str] = []
    for piece in (
        piece for word in words.split() for piece in _broken(_TIE + word, width - max(len(first), len(rest)))
    ):
        if lines and len(lines[-1]) + len(piece) <= width:
            lines[-1] += piece
        else:
            lines.append((rest if lines else first) + piece.lstrip(_TIE))
    return lines


def _broken(formula: str, room: int) -> list[str]:
    """Pieces that fit, cut inside as few brackets as can be, and before the loosest operators there."""
    if len(formula.lstrip(_TIE)) <= room:
        return [formula]
    depth, cuts = 0, []
    for found in _BREAK.finditer(formula, 1):
        depth += {"open": 1, "close": -1}.get(str(found.lastgroup), 0)
        if found.lastgroup in _OPERATORS:
            cuts.append(((depth, _OPERATORS.index(found.lastgroup)), found.start()))
    if not cuts:
        return [formula]
    loosest, _ = min(cuts)
    edges = [0, *(at for rank, at in cuts if rank == loosest), len(formula)]
    pieces = [""]
    for start, end in itertools.pairwise(edges):
        if len((pieces[-1] + formula[start:end]).lstrip(_TIE)) <= room:
            pieces[-1] += formula[start:end]
        else:
            pieces += _broken(formula[start:end], room)
    return [piece for piece in pieces if piece]


def _blocks(blocks: Sequence[Block], width: int) -> list[str]:
    lines: list[str] = []
    apart = introduced = False
    for block in blocks:
        spaced = isinstance(block, Section | Table | Theorem)
        if lines and (spaced or apart):
            lines.append("")
        bare = isinstance(block, Formula) and not block.label
        lines += (
            ["  " + line for line in _block(block, width - 2)]
            if bare and introduced
            else _block(block, width)
        )
        apart, introduced = spaced, introduced if bare else not spaced
    return lines


def _indented(blocks: Sequence[Block], width: int) -> list[str]:
    return ["  " + line for line in _blocks(blocks, width - 2)]


def _block(block: Block, width: int) -> list[str]:
    match block:
        case Paragraph():
            return _wrapped(_line(block.text), width)
        case Formula():
            return _formula(block, width)
        case Items():
            return [line for item in block.items for line in _wrapped(_line(item), width, "- ", "  ")]
        case Table():
            return list(_table(block, width))
        case Section():
            return [*_wrapped(_line(block.title), width), *_indented(block.blocks, width)]
        case Theorem():
            title = _line(block.title)
            proof = ["Proof.", *_indented(block.proof, width)] if block.proof else []
            return [
                *_wrapped(f"Theorem ({title})." if title else "Theorem.", width),
                *_indented(block.statement, width),
                *proof,
            ]
        case Figure():
            return _wrapped(_line(["Figure (", block.path, "). ", block.caption]), width)


def _formula(formula: Formula, width: int) -> list[str]:
    label = _line(formula.label)
    lead = f"{label}: " if label else ""
    left = "" if formula.left is None else f"{_tied(formula.left)}{_TIE}={_TIE}"
    if isinstance(formula.value, sp.MatrixBase):
        return [*_wrapped(lead + left, width), *("  " + row for row in _matrix(formula.value, width - 2))]
    whole = left + _tied(formula.value)
    if len(lead + whole) <= width:
        return [lead + whole]
    rows = _conjuncts(whole) if len(whole) + 4 > width else [whole]
    first = "    " * bool(label)
    indents = (first, first + "  " if len(rows) > 1 else "    ")
    return [*_wrapped(lead, width), *(line for row in rows for line in _wrapped(row, width, *indents))]


def _conjuncts(condition: str) -> list[str]:
    """A condition cut before each `and` and `or` that is outside all brackets."""
    rows: list[str] = []
    for piece in condition.split():
        if rows and rows[-1].count("(") > rows[-1].count(")"):
            rows[-1] += " " + piece
        else:
            rows.append(piece)
    return rows


def _matrix(matrix: sp.MatrixBase, width: int) -> list[str]:
    """A grid if it fits, and otherwise the entries that are not zero."""
    cells = [[_tied(entry) for entry in row] for row in matrix.tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if sum(widths) + 2 * len(widths) + 2 <= width and matrix.cols <= 20:
        return ["[ " + "  ".join(map(str.ljust, row, widths)) + " ]" for row in cells]
    lines = [f"a {matrix.rows} by {matrix.cols} matrix, whose entries other than 0 are"]
    for i, j in sorted(matrix.todok()):
        lines += _wrapped(cells[i][j], width, f"({i + 1}, {j + 1}): ", " " * 8)
    return lines


def _table(table: Table, width: int) -> Iterator[str]:
    """Columns, of which the widest are narrowed to fit. If they cannot be, one record a row."""
    header = [_line(cell) for cell in table.header]
    count = max(map(len, [header, *table.rows]))
    rows = [[*map(_line, row), *[""] * (count - len(row))] for row in [table.header, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    while sum(widths) + 2 * (count - 1) > width and max(widths) > 12:
        widths[widths.index(max(widths))] -= 1
    cells = [[_wrapped(cell, room) for cell, room in zip(row, widths, strict=True)] for row in rows]
    widths = [
        max((len(line) for cell in column for line in cell), default=0) for column in zip(*cells, strict=True)
    ]
    if sum(widths) + 2 * (count - 1) > width + 20:
        for row in rows[1:]:
            for index, (name, cell) in enumerate(zip(rows[0], row, strict=True)):
                if cell:
                    entry = f"{name}: {cell}" if name else cell
                    yield from _wrapped(entry, width, "  " if index else "- ", "    ")
        return
    cells[:1] = [cells[0], [["-" * room] for room in widths]] if any(header) else []
    for row_cells in cells:
        for depth in range(max(map(len, row_cells), default=0)):
            line = ("".join(cell[depth : depth + 1]) for cell in row_cells)
            yield "  ".join(map(str.ljust, line, widths))
