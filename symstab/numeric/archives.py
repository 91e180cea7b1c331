"""Numerical results as files: a versioned .npz that needs no pickle, and CSV that holds no formula."""

import csv
import json
import math
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from .. import __version__, limits
from ..atomic import replacing
from ..errors import ModelError
from ..result import Certainty, Result
from .model_records import model_record

FORMAT_VERSION = 1
"""Goes up only when an entry is removed or changes its meaning. Every earlier version must stay readable."""
FilePath = str | os.PathLike[str]
Columns = list[tuple[str, Any]]
_ROWS_AT_ONCE = 200_000


class Numerical(Result):
    """A result that rests on floating point, and can be saved."""

    certainty: ClassVar[Certainty] = "numerical"
    model: Any

    def save(self, path: FilePath) -> None:
        """Write a .npz or a .csv file, whole or not at all."""
        suffix = Path(path).suffix.lower()
        if suffix == ".npz":
            header, arrays = self._archive()
            write_archive(path, {"result": self._page, "model": model_record(self.model), **header}, arrays)
        elif suffix == ".csv":
            write_csv(path, self._columns())
        else:
            raise ModelError(f"results are saved as .npz or .csv, not as {os.fspath(path)!r}")

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """What JSON can hold, and the arrays."""
        raise NotImplementedError

    def _columns(self) -> Columns:
        """Named arrays that broadcast together. Each element is a row."""
        raise NotImplementedError


def write_archive(path: FilePath, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
    stamped = {"format": "symstab", "format_version": FORMAT_VERSION, "symstab": __version__, **header}
    entries = {"header": np.array(json.dumps(stamped, allow_nan=False)), **arrays}
    with (
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, array in entries.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(array), allow_pickle=False)


def read_archive(path: FilePath) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    name = os.fspath(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > 32 * limits.STORED_NUMBERS:
                raise ModelError(f"{name} unpacks to more than any result of symstab")
            arrays = {
                entry.removesuffix(".npy"): np.lib.format.read_array(archive.open(entry), allow_pickle=False)
                for entry in archive.namelist()
            }
        header = json.loads(arrays.pop("header").item())
        newer = {"symstab": header["format_version"]}[header["format"]] > FORMAT_VERSION
    except ModelError:
        raise
    except OSError as error:
        raise ModelError(f"cannot read {name}: {error.strerror}") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        MemoryError,
        RuntimeError,
        TypeError,
        ValueError,
    ):
        raise ModelError(f"{name} is damaged, or is not a result saved by symstab") from None
    if newer:
        raise ModelError(f"{name} has format {header['format_version']}, which needs a newer symstab")
    return header, arrays


def earlier_work(output: FilePath | None, settings: str) -> dict[str, np.ndarray] | None:
    """The arrays that a run with these settings left in `output`. Other unfinished work is protected."""
    if output is None:
        return None
    if Path(output).suffix.lower() != ".npz":
        raise ModelError(f"output must be a .npz file, not {os.fspath(output)!r}; .save() writes CSV")
    if not Path(output).parent.is_dir():
        raise ModelError(f"there is no folder {Path(output).parent}")
    if not os.path.exists(output) or not os.path.getsize(output):
        return None
    header, arrays = read_archive(output)
    if header.get("settings") == settings:
        return arrays
    if not header.get("complete", True):
        raise ModelError(
            f"{os.fspath(output)} holds unfinished work with other settings; choose another name"
        )
    return None


def write_csv(path: FilePath, columns: Columns) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(as_text(name) for name, _ in columns)
        writer.writerows(_rows([array for _, array in columns]))


def as_text(text: str) -> str:
    """A spreadsheet takes a cell that starts with one of these signs for a formula, but not after a quote."""
    text = " ".join(text.split()).replace(";", ",")
    return "'" + text if text.startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else text


class Labels:
    """A column of words, held as indices so that it takes little memory."""

    def __init__(self, indices: np.ndarray, words: Any) -> None:
        self.indices, self.words = indices, np.array([as_text(word) for word in words], dtype=object)


def _rows(columns: list[Any]) -> Iterator[tuple[Any, ...]]:
    arrays = np.broadcast_arrays(*(c.indices if isinstance(c, Labels) else c for c in columns))
    step = max(1, _ROWS_AT_ONCE // len(arrays))
    for first in range(0, math.prod(arrays[0].shape), step):
        parts = (array.flat[first : first + step] for array in arrays)
        cells = [
            c.words[p] if isinstance(c, Labels) else _cells(p) for c, p in zip(columns, parts, strict=True)
        ]
        yield from zip(*cells, strict=True)


def _cells(values: np.ndarray) -> Any:
    """Each number in the fewest digits that give it back. One that is not finite is an empty cell."""
    if values.dtype.kind != "f":
        return (values * 1).tolist()
    return np.where(np.isfinite(values), values.astype(str), "").tolist()
