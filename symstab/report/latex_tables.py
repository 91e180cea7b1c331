"""Tables that fit the page with booktabs alone: wide cells wrap, and a large table is set in parts."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from .document import Line, Table, parts
from .latex_maths import MathsPrinter
from .latex_size import LINE, pieces, size, text_width

_GAP = 1.2
_TALLEST_PART = 26.0
_TALLEST_CELL = 30.0
_NARROWEST_ROOM = 6.0


class _Cell(NamedTuple):
    """Widths on one line and when broken wherever it can be, and the height of a line."""

    natural: float
    least: float
    height: float


def latex_table(table: Table, printer: MathsPrinter, write: Callable[[Line, float], str]) -> str:
    """`write(line, room)` gives the LaTeX of a cell, with no unbreakable part wider than `room`."""
    count = max(map(len, [table.header, *table.rows]))
    rows = [[*row, *[""] * (count - len(row))] for row in [table.header, *table.rows]]
    for room in (20.0, 13.0, 9.0, _NARROWEST_ROOM):
        cells = [[_measured(cell, printer, room) for cell in row] for row in rows]
        least = [max(cell.least for cell in column) for column in zip(*cells, strict=True)]
        if _total(least) <= LINE:
            break
    written: list[str] = []
    for group in _column_groups(least):
        chosen = [[row[j] for j in group] for row in cells]
        widths = _widths(chosen)
        heights = [max(map(_height, row, widths)) for row in chosen]
        text = [[write(row[j], room) for j in group] for row in rows]
        if max(heights) > _TALLEST_CELL:
            written += _records(text)
        else:
            written += _parts(text, heights, _columns(chosen, widths))
    return "\n".join(written)


def _measured(line: Line, printer: MathsPrinter, room: float) -> _Cell:
    natural, least, height, run = 0.0, 0.0, 1.25, 0.0
    for part in parts(line):
        if isinstance(part, str):
            natural += text_width(part)
            widths = [min(text_width(word), 11.0) for word in part.split(" ")]
        else:
            latex = printer.marked(part, room)
            width, tall = size(latex)
            natural, height = natural + width, max(height, 0.7 * tall)
            widths = [width] if width <= room else [size(piece).width + 1.4 for _, piece in pieces(latex)]
        widths[0] += run
        least, run = max(least, *widths), widths[-1]
    return _Cell(natural, least, height)


def _total(widths: Sequence[float]) -> float:
    return sum(widths) + _GAP * (len(widths) - 1)


def _column_groups(least: Sequence[float]) -> Iterator[list[int]]:
    """Columns that fit side by side. A narrow first column is repeated, since it names the rows."""
    group = [0]
    for j in range(1, len(least)):
        if _total([least[i] for i in [*group, j]]) > LINE:
            yield group
            group = [0] if _total([least[0], least[j]]) <= LINE else []
        group.append(j)
    yield group


def _widths(cells: Sequence[Sequence[_Cell]]) -> list[float]:
    """Each column gets its least width, and what is left goes where it saves the most lines."""
    columns = list(zip(*cells, strict=True))
    natural = [max(cell.natural for cell in column) for column in columns]
    if _total(natural) <= LINE:
        return natural
    widths = [max(cell.least for cell in column) for column in columns]

    def gain(j: int) -> float:
        return sum(cell.natural for cell in columns[j] if cell.natural > widths[j]) / max(widths[j], 1) ** 2

    while _total(widths) + 0.25 <= LINE:
        widths[max(range(len(widths)), key=gain)] += 0.25
    return widths


def _height(cell: _Cell, width: float) -> float:
    return cell.height * (1 if cell.natural <= width else 1 + int(1.4 * cell.natural / width))


def _columns(cells: Sequence[Sequence[_Cell]], widths: Sequence[float]) -> list[float | None]:
    """The width of each column that wraps, and None for the others."""
    natural = (max(cell.natural for cell in column) for column in zip(*cells, strict=True))
    return [None if whole <= width else width for whole, width in zip(natural, widths, strict=True)]


def _parts(text: list[list[str]], heights: list[float], columns: list[float | None]) -> Iterator[str]:
    """Tabulars, each short enough for a page and with the header."""
    kinds = "".join("l" if width is None else f"p{{{width:.1f}em}}" for width in columns)
    wraps = any(columns)
    ending = r" \tabularnewline" if wraps else r" \\"
    header, *body = (
        " & ".join(
            rf"\raggedright\hspace{{0pt}}{cell}" if width else cell
            for cell, width in zip(row, columns, strict=True)
        )
        + ending
        for row in text
    )
    groups: list[list[str]] = [[]]
    used = 0.0
    for row, height in zip(body, heights[1:], strict=True):
        if groups[-1] and used + height > _TALLEST_PART:
            groups, used = [*groups, []], 0.0
        groups[-1].append(row)
        used += height + 0.4 * wraps
    top = [r"\toprule", header, r"\midrule"] if any(text[0]) else [r"\toprule"]
    between = "\n\\addlinespace[0.3em]\n" if wraps or max(heights) > 1.5 else "\n"
    for group in groups:
        tabular = [rf"\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", *top, between.join(group), r"\bottomrule"]
        yield "\n".join([r"\begin{center}", *filter(None, tabular), r"\end{tabular}", r"\end{center}"])


def _records(text: list[list[str]]) -> Iterator[str]:
    """A paragraph for each row, when some cell would be taller than a page."""
    for row in text[1:]:
        fields = (
            rf"\emph{{{name}}}: {cell}" if name else cell
            for name, cell in zip(text[0], row, strict=True)
            if cell
        )
        yield "\n" + r"\noindent " + "; ".join(fields) + "\n"
