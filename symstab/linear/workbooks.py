"""The cells of an .xlsx workbook. Formulas are never run: a cell has the value that was saved with it."""

import io
import warnings
import zipfile
from typing import Any

from .. import limits
from ..errors import ModelError
from .entries import exact
from .matrix_cells import is_numeric
from .matrix_table import MARGIN, Row

_CELLS = 3_000_000
"""Cells that may be looked at, empty ones included."""


def read_workbook(data: bytes, sheet: str | None) -> list[Row]:
    """The rows of the named sheet, or of the only one that holds more than notes."""
    import openpyxl

    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return _chosen({page.title: page for page in book.worksheets}, sheet)
    except ModelError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file provokes.
        raise ModelError(
            f"this is not a readable .xlsx workbook ({type(error).__name__}); save it as CSV"
        ) from None


def _check_archive(data: bytes) -> None:
    """zipfile never unpacks more than an entry's declared size, so this bounds the work."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > 1000 or sum(member.file_size for member in members) > limits.FILE_BYTES:
            raise ModelError(f"the workbook unpacks to more than the limit of {limits.FILE_BYTES:,} bytes")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise ModelError("this is not an .xlsx workbook; save it as CSV")
        for member in members:
            with archive.open(member) as part:
                if b"<!ENTITY" in part.read(member.file_size).replace(b"\0", b""):
                    raise ModelError("the workbook declares XML entities, which no spreadsheet writes")


def _chosen(pages: dict[str, Any], sheet: str | None) -> list[Row]:
    if sheet is not None:
        if sheet not in pages:
            raise ModelError(f"there is no sheet {sheet!r}; the workbook has {', '.join(pages)}")
        return _rows(pages[sheet])
    found: list[Row] = []
    for page in pages.values():
        rows = _rows(page)
        if len(pages) > 1 and all(_is_prose(row) for row in rows):
            continue
        if found:
            raise ModelError(f"the workbook has several sheets: {', '.join(pages)}. Choose one with --sheet")
        found = rows
    return found


def _is_prose(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    return len(cells) < 2 and not any(map(is_numeric, cells))


def _rows(page: Any) -> list[Row]:
    page.reset_dimensions()
    rows, seen = [], 0
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        filled = len(values) - values.count(None)
        if filled:
            rows.append(Row(line, [_text(value) for value in values]))
        seen += len(values) + 2
        if seen > _CELLS or max(len(rows), filled) > limits.STAGES + MARGIN:
            raise ModelError(f"the sheet has more rows or columns than the limit of {limits.STAGES} stages")
    return rows


def _text(value: Any) -> str:
    """A number becomes a fraction, which reads the same under any decimal mark."""
    if isinstance(value, float):
        return str(exact(value)) if abs(value) < float("inf") else str(value)
    return "" if value is None else str(value)
