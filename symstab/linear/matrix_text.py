"""A matrix as text: delimited like a CSV file, or in brackets as in MATLAB, Python and COMPADRE."""

import csv
import io
import re

from .. import limits
from ..errors import ModelError
from .entries import check_stages
from .matrix_cells import is_numeric
from .matrix_table import MARGIN, Row, Table, find_matrix, read_entries

_OPENING = re.compile(r"(?:\w{1,30} ?= ?)?(?:[\w.]{1,30}\()?\"?(?=\[)")
_R_LABELS = re.compile(r"\[(?:,\d+|\d+,)\]")


def read_matrix(text: str, decimal: str | None = None) -> Table:
    """The matrix that `text` spells. Lines that start with # or % are comments.

    >>> read_matrix("[0 2; 0.5 0]").rows == read_matrix("0;2\\n0,5;0").rows == read_matrix("[0 2 1/2 0]").rows
    True
    """
    if len(text) > limits.FILE_BYTES:
        raise ModelError(f"the text is longer than the limit of {limits.FILE_BYTES:,} characters")
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
    if text.count("\n") > 1 << 20:
        raise ModelError("the text has more than a million lines")
    text = re.sub(r"(?m)^(?:#(?![A-Z/0]+[!?,;\t\n]|[,;\t])|%[ %]).*", "", text)
    whole = text.strip()
    if whole.startswith("[,1]"):
        text = _R_LABELS.sub("", text)
    elif (opening := _OPENING.match(whole)) and whole.rstrip('");, \n').endswith("]"):
        return _bracketed(whole[opening.end() + 1 : whole.rindex("]")], decimal)
    elif whole.startswith("[") and whole.count("[") > whole.count("]"):
        raise ModelError("the matrix opens with [ but is never closed")
    elif "\n" not in whole and re.search(r"[ ,][^;]{0,200};", whole.replace("; ", ";")):
        return _bracketed(whole, decimal)
    return find_matrix(_delimited(text), decimal)


def _bracketed(inside: str, decimal: str | None) -> Table:
    if inside.lstrip().startswith("[") and inside.rstrip(", \n").endswith("]"):
        lines = re.split(r"\][\s,;]{0,200}\[", inside.strip(", \n\t")[1:-1].replace("\n", " "))
    else:
        lines = re.split(r"[;\n]", inside.replace("...\n", " "))
    lines = [line.strip() for line in lines if line.strip()]
    if not lines:
        raise ModelError("there is no matrix here: the brackets are empty")
    check_stages(len(lines))
    most = limits.STAGES ** (2 if len(lines) == 1 else 1)
    return read_entries([Row(None, _split(line, most, decimal != ",")) for line in lines], decimal or ".")


def _split(line: str, most: int, at_commas: bool) -> list[str]:
    """At the commas outside brackets, or else at spaces, as MATLAB does: `a - b` is one entry, `a -b` two."""
    line = " ".join(line.split(maxsplit=8 * most))
    cells = _outside_brackets(line.rstrip(","), ",", most) if at_commas else [line]
    if len(cells) == 1:
        cells = _outside_brackets(re.sub(r" ?([*/^]) ?| ([-+−]) ", r"\1\2", cells[0]), " ", most)
    return [cell.strip() for cell in cells]


def _outside_brackets(line: str, separator: str, most: int) -> list[str]:
    groups: list[list[str]] = []
    depth = 0
    for piece in line.split(separator, 8 * most):
        if depth > 0:
            groups[-1].append(piece)
        else:
            groups.append([piece])
        depth += piece.count("(") - piece.count(")")
    if len(groups) > most:
        raise ModelError(f"a row has more than {most:,} entries, and the limit is {limits.STAGES} stages")
    return [separator.join(group) for group in groups]


def _delimited(text: str) -> list[Row]:
    """The cells, by the first delimiter that gives two rows with numbers in them."""
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=\n)', text, re.IGNORECASE):
        return _cells(text[declared.end() :], declared[1])
    sample = "\n".join(line[:2000] for line in text[:1_000_000].split("\n") if line.strip(" \t;,"))[:40_000]
    delimiters = ["\t", ";", "|", ",", " "]
    if re.search(r"\d +\d", sample) and not re.search(r"(?<!\d),|,(?!\d)", sample):
        delimiters.remove(",")

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [
            [cell.strip() for cell in row.cells if cell.strip()] for row in _cells(sample, delimiter, False)
        ]
        wide = [row for row in rows if len(row) > 1]
        return min(2, sum(any(map(is_numeric, row)) for row in wide)), min(2, len(wide))

    merits = {delimiter: merit(delimiter) for delimiter in delimiters}
    # Formulas and titles hold spaces too, so spaces delimit only if nothing else does.
    marked = [d for d in delimiters[:-1] if merits[d][1] == 2 and (merits[d][0] or merits[" "][0] < 2)]
    return _cells(text, max(marked or delimiters, key=merits.__getitem__))


def _cells(text: str, delimiter: str, checked: bool = True) -> list[Row]:
    if delimiter == " ":
        text = re.sub("[\t\xa0]", " ", text)
    if checked and text.count(delimiter) > 20 * limits.STAGES**2:
        raise ModelError(f"the table has too many cells; the limit is {limits.STAGES} stages")
    rows: list[Row] = []
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if filled := sum(map(bool, cells)):
                rows.append(Row(reader.line_num, cells))
            if checked and max(len(rows), filled if len(rows) > 1 else 0) > limits.STAGES + MARGIN:
                raise ModelError(
                    f"the table has more rows or columns than the limit of {limits.STAGES} stages"
                )
    except (csv.Error, ValueError, TypeError) as error:
        if isinstance(error, ModelError):
            raise
        if checked:
            raise ModelError(f"the table cannot be read: {error}") from None
    return rows
