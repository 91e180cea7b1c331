"""Finding the matrix in a grid of cells: under a title, beside its stage names, above a footnote."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from unicodedata import normalize

from sympy.printing.latex import greek_letters_set

from .. import limits
from ..errors import ModelError
from .entries import check_square, check_stages, nonnegative
from .matrix_cells import decimal_mark, is_missing, is_numeric, read_cell

MARGIN = 50
"""Rows or columns around the matrix that may hold titles, names and notes."""
_CORNER = re.compile(
    r"|.*(stage|class|from|\bto\b|\bages?\b|name|unnamed|\brow|size|fate|matrix|\\).*|mat[aufc]|\.\.\.1",
    re.IGNORECASE,
)
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x1b\u200b\ufeff]")
_AUTOMATIC = re.compile(r"(?:V|X|Var|Column|Col|[AUF])?\s?\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """A matrix as it was read. `stages` is empty if they had no names."""

    rows: Any
    stages: tuple[str, ...] = ()
    title: str = ""
    notes: tuple[str, ...] = ()


class Row(NamedTuple):
    line: int | None
    cells: list[str]


class _Layout(NamedTuple):
    body: list[Row]
    column_names: list[str]
    row_names: list[str]


def find_matrix(grid: Sequence[Row], decimal: str | None) -> Table:
    """The matrix in rows of cells, with its names and title."""
    rows = _trimmed(grid)
    notes: list[str] = []
    while len(rows) > 1 and _is_remark(rows[-1]) and any(not _is_remark(row) for row in rows):
        notes.insert(0, f"Line {rows.pop().line} is read as a footnote, and left out.")
    width = _usual_width(rows)
    start = next((k for k, row in enumerate(rows) if not _is_remark(row, width)), len(rows) - 1)
    start = _under_title(rows, start)
    title = " ".join(", ".join(filter(None, row.cells)) for row in rows[:start]).lstrip("# ")[:300]
    rows = _trimmed(rows[start:])
    if len(rows) == 1 and all(map(is_numeric, rows[0].cells)):
        table = read_entries(rows, decimal)
        return Table(table.rows, (), title, (*table.notes, *notes))
    layout = _layout(rows)
    check_square([len(row.cells) for row in layout.body])
    stages = _stage_names(layout)
    table = read_entries(layout.body, decimal)
    return Table(table.rows, stages, title, (*table.notes, *notes))


def read_entries(body: Sequence[Row], decimal: str | None) -> Table:
    """The values of a square of cells, or of one row that lists a square row by row."""
    notes: tuple[str, ...] = ()
    if len(body) == 1 and len(flat := body[0].cells) > 1:
        size = round(len(flat) ** 0.5)
        if size * size != len(flat):
            raise ModelError(
                f"one row of {len(flat)} entries is no square matrix; separate rows by ; or by lines"
            )
        body = [Row(body[0].line, flat[i : i + size]) for i in range(0, len(flat), size)]
        notes = (f"The {len(flat)} entries are read row by row, as {size} rows.",)
    check_stages(len(body))
    check_square([len(row.cells) for row in body])
    distinct = dict.fromkeys(cell for row in body for cell in row.cells)
    if sum(len(cell) // 50 + (not is_numeric(cell)) for cell in distinct) > limits.MATRIX_FORMULAS:
        raise ModelError(
            f"the matrix holds more than the limit of {limits.MATRIX_FORMULAS:,} different formulas"
        )
    mark, known = decimal or decimal_mark(distinct), {}
    for i, row in enumerate(body, 1):
        for j, cell in enumerate(row.cells, 1):
            if cell not in known:
                known[cell] = _value(cell, mark, f"row {i}, column {j}", row.line)
    return Table([[known[cell] for cell in row.cells] for row in body], notes=notes)


def _value(cell: str, mark: str, place: str, line: int | None) -> Any:
    try:
        return nonnegative(read_cell(cell, mark), place)
    except ModelError as error:
        raise ModelError(
            error.cause if error.cause.startswith(place) else f"{place}: {error.cause}", line
        ) from None


def _trimmed(grid: Sequence[Row]) -> list[Row]:
    """Without spaces around cells, empty rows, or empty columns at either side."""
    rows = []
    for line, raw in grid:
        cells = [" ".join(normalize("NFC", _INVISIBLE.sub("", cell)).split()) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        rows += [Row(line, cells)] if cells else []
    if not rows:
        raise ModelError("there is no matrix here: the input is empty")
    indent = min(next(j for j, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(line, cells[indent:]) for line, cells in rows]


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _usual_width(rows: Sequence[Row]) -> int:
    counts = Counter(len(_filled(row)) for row in rows if len(_filled(row)) > 1)
    return max(counts, key=lambda width: (counts[width], width), default=1)


def _is_label(cell: str) -> bool:
    return not is_numeric(cell) and not is_missing(cell)


def _is_remark(row: Row, width: int = 0) -> bool:
    """Whether it starts with words and is too short to be part of a matrix `width` cells wide."""
    cells = _filled(row)
    return cells[0].startswith("# ") or (_is_label(cells[0]) and (len(cells) == 1 or len(cells) < width - 1))


def _under_title(rows: list[Row], start: int) -> int:
    """Where the table starts. A title as wide as the table is told from it by the header that follows."""
    for k in range(start, min(start + 10, len(rows))):
        try:
            layout = _layout(_trimmed(rows[k:]))
            check_square([len(row.cells) for row in layout.body])
            if k == start or layout.column_names:
                return k
        except ModelError:
            pass
        if not _is_label(_filled(rows[k])[0]) or sum(map(is_numeric, rows[k].cells)) > 1:
            break
    return start


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(cells) > 1 and any(
        list(cells) == [str(k + first) for k in range(len(cells))] for first in (0, 1)
    )


def _are_names(cells: Sequence[str]) -> bool:
    """Words, a count, or ages such as 0, 1, 2, 3+."""
    open_ended = len(cells) > 2 and _counts(cells[:-1]) and cells[-1].endswith("+")
    return bool(cells) and (all(map(_is_label, cells)) or _counts(cells) or open_ended)


def _layout(rows: list[Row]) -> _Layout:
    """Which of the first row and the first column hold names."""
    head, rest = rows[0].cells, rows[1:]
    firsts, inner = [row.cells[0] for row in rest], [Row(line, cells[1:]) for line, cells in rest]
    lengths = Counter(len(row.cells) for row in rest)
    width = max(lengths, key=lambda length: (lengths[length], length), default=1)
    if (
        len(head) == width - 1
        and all(head)
        and (
            head == firsts
            or (
                _are_names(head)
                and _are_names(firsts)
                and len(rest) == len(head)
                and (_is_label(head[0]) or _is_label(firsts[0]))
            )
        )
    ):
        return _Layout(inner, head, firsts)
    if rest and _has_both_names(head, firsts, inner):
        return _Layout(inner, head[1:], firsts)
    if len(rows) == len(head) and len(rest) != width:
        _refuse_stray_header(head, rest)
        return _Layout(rows, [], [])
    if rest and all(map(_is_label, [head[0], *firsts])) and width > len(rows):
        return _Layout([Row(rows[0].line, head[1:]), *inner], [], [head[0], *firsts])
    if rest and _are_names(head) and (len(rest) == len(head) or all(map(_is_word, head))):
        return _Layout(rest, head, [])
    return _Layout(rows, [], [])


def _is_word(cell: str) -> bool:
    """Whether it is more like a stage's name than a parameter's."""
    return (
        bool(re.fullmatch(r"[^\W\d_]{3}[\w ]*", cell))
        and re.sub(r"[\d_]", "", cell).lower() not in greek_letters_set
    )


def _has_both_names(head: list[str], firsts: list[str], inner: list[Row]) -> bool:
    """A table with both kinds of names is square, just like a matrix whose edges hold parameters."""
    corner, names = head[0], head[1:]
    same = [name.casefold() for name in names] == [name.casefold() for name in firsts]
    if is_numeric(corner) or not ((_are_names(names) and _are_names(firsts)) or (same and len(names) > 1)):
        return False
    if _CORNER.fullmatch(corner) or (same and len(names) > 1 and _is_word(corner)):
        return True
    if any(re.search(r"[^\W\d]{2} \w", cell) for cell in (*head, *firsts)) or (
        same and all(map(_is_word, names))
    ):
        return True
    numbers = all(not _is_label(cell) for row in inner for cell in row.cells)
    if (
        not numbers
        or len(names) < 2
        or (not same and any(re.search(r"[*/^(]", cell) for cell in (*head, *firsts)))
    ):
        return False
    if same or (
        all(map(_is_word, firsts)) and (all(map(_is_word, names)) or all(map(_AUTOMATIC.fullmatch, names)))
    ):
        return True
    raise ModelError(
        "the first row and column may be stage names or entries. For names, leave the top left cell empty; "
        "for entries, write the matrix in brackets, as [a, b; c, d]"
    )


def _refuse_stray_header(head: list[str], rest: list[Row]) -> None:
    labels = [cell for row in rest for cell in row.cells if _is_label(cell)]
    if all(map(_is_word, [*head, *labels])):
        raise ModelError(
            f"the first row looks like stage names, but then {len(head)} stages have only {len(rest)} rows. "
            "The rows' names go in the first column. "
            "If these are parameters, write the matrix in brackets, as [a, b; c, d]"
        )


def _stage_names(layout: _Layout) -> tuple[str, ...]:
    columns, rows = layout.column_names, layout.row_names
    if columns and len(columns) != len(layout.body):
        raise ModelError(
            f"the header names {len(columns)} stages, but the matrix has {len(layout.body)} rows"
        )
    folded = [[name.casefold() for name in names] for names in (columns, rows)]
    if folded[0] != folded[1] and sorted(folded[0]) == sorted(folded[1]):
        raise ModelError("the rows and the columns list the stages in different orders; sort them alike")
    return tuple(min((rows, columns), key=lambda names: (not names, all(map(_AUTOMATIC.fullmatch, names)))))
