"""Population matrices from files."""

import os
from dataclasses import replace
from typing import Any

from .. import limits
from ..algebra.budget import DEFAULT_BUDGET
from ..errors import ModelError
from ..model.text_files import decode
from .matrix_model import MatrixModel
from .matrix_table import Table, find_matrix
from .matrix_text import read_matrix
from .workbooks import read_workbook

Path = str | os.PathLike[str]


def load_matrix(
    path: Path | None = None,
    *,
    survival: Path | None = None,
    fertility: Path | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    where: Any = (),
    budget: float = DEFAULT_BUDGET,
) -> MatrixModel:
    """The `MatrixModel` in a CSV, TSV, text or .xlsx file, or in two files that split it.

    Stage names and a title are taken from the file if it has them. `sheet` and `decimal` ("." or ",") are
    needed only if the file is ambiguous, and the error then asks for them.
    """
    whole, u, f = (None if p is None else read_file(p, sheet, decimal) for p in (path, survival, fertility))
    return MatrixModel(whole, survival=u, fertility=f, where=where, budget=budget)


def read_file(path: Path, sheet: str | None = None, decimal: str | None = None) -> Table:
    try:
        with open(os.fspath(path), "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        raise ModelError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    return read_bytes(data, sheet, decimal)


def read_bytes(data: bytes, sheet: str | None = None, decimal: str | None = None) -> Table:
    """The content tells the format, whatever the file is called."""
    if decimal not in (None, ".", ","):
        raise ModelError(f'the decimal mark must be "." or ",", not {decimal!r}')
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04") and len(data) <= limits.FILE_BYTES:
        return find_matrix(read_workbook(data, sheet), decimal)
    table = read_matrix(decode(data), decimal)
    if b"\0" not in data and data.decode("utf-8", "ignore").encode() != data:
        note = "The file is not UTF-8, and is read as Windows-1252. If names look wrong, save it as UTF-8."
        return replace(table, notes=(*table.notes, note))
    return table
