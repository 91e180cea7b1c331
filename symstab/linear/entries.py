"""The entries of a population matrix, from whatever the caller holds them in."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from .. import limits
from ..errors import ModelError
from ..model import symbols
from ..model.expressions import read_expression

EXACT_STAGES = 40
"""A matrix of numbers with more stages than this is treated in floating point."""
LARGEST = 1e100


def exact(value: Any) -> sp.Expr:
    """A number or formula, exactly. A float is the decimal that it prints as, or the fraction that it rounds.

    >>> exact(0.1), exact(1 / 3), exact("s/2")
    (1/10, 1/3, s/2)
    """
    if isinstance(value, str):
        return read_expression(value)
    if (
        value is None
        or value is np.ma.masked
        or (isinstance(value, float | np.floating) and math.isnan(value))
    ):
        raise ModelError("the value is missing")
    found = symbols.exact(int(value) if isinstance(value, bool | np.bool_) else value)
    if not isinstance(found, sp.Expr) or found.is_Matrix:
        raise ModelError(f"expected a real number or a formula, not {type(value).__name__}")
    return found


def nonnegative(value: Any, place: str) -> sp.Expr:
    """`exact(value)`, which must be real and not negative. An error names `place`."""
    try:
        entry = exact(value)
    except ModelError as error:
        raise ModelError(f"{place}: {error.cause}") from None
    if entry.is_Rational and 0 <= entry.p < entry.q * int(LARGEST):
        return entry
    if entry.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I) or (entry.is_number and not entry.evalf(15).is_real):
        raise ModelError(f"{place}: the value is missing, infinite or not real")
    if entry.has(AppliedUndef, sp.Indexed):
        raise ModelError(
            f"{place}: an entry may hold numbers and parameters, but no state or unknown function"
        )
    if entry.is_negative:
        raise ModelError(f"{place}: {format(float(entry), 'g') if entry.is_number else entry} is negative")
    if entry.is_number and entry.evalf(15) >= LARGEST:
        raise ModelError(f"{place}: the value is above the limit of {LARGEST:g}")
    return entry


def check_stages(count: int) -> None:
    if count > limits.STAGES:
        raise ModelError(f"the matrix has {count:,} rows or columns, and the limit is {limits.STAGES} stages")


def listed(values: Any, what: str) -> list[Any]:
    """The items of a list, array or matrix."""
    if (
        isinstance(values, str | bytes | set | dict)
        or not isinstance(values, Iterable)
        or np.isscalar(values)
    ):
        raise ModelError(f"{what} must be a list, not {type(values).__name__}")
    if isinstance(values, np.ndarray):
        return list(np.ma.ravel(values) if np.ma.isMaskedArray(values) else np.asarray(values).ravel())
    return list(values)


class Entries:
    """A square nonnegative matrix. A large array of floats becomes exact only if that is asked for."""

    def __init__(self, source: Any, name: str = "") -> None:
        label = f"{name}, " if name else ""
        for length in getattr(source, "shape", ()):
            check_stages(length)
        if hasattr(source, "to_numpy") or hasattr(source, "toarray"):
            source = source.toarray() if hasattr(source, "toarray") else source.to_numpy()
        if _is_large_array(source):
            self.rows: Any = np.array(source, dtype=float)
            for i, j in np.argwhere(~((self.rows >= 0) & (self.rows < LARGEST)))[:1]:
                nonnegative(self.rows[i, j], f"{label}row {i + 1}, column {j + 1}")
            return
        rows = _square(source, name or "the matrix")
        self.rows = tuple(
            tuple(nonnegative(value, f"{label}row {i}, column {j}") for j, value in enumerate(row, 1))
            for i, row in enumerate(rows, 1)
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def is_array(self) -> bool:
        return isinstance(self.rows, np.ndarray)

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(
            [[exact(x) for x in row] for row in self.rows] if self.is_array else self.rows
        )

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        return (
            set()
            if self.is_array
            else {s for row in self.rows for x in row if not x.is_Rational for s in x.free_symbols}
        )

    @cached_property
    def arrows(self) -> np.ndarray:
        return (
            self.rows != 0
            if self.is_array
            else np.array([[x is not sp.S.Zero for x in row] for row in self.rows])
        )

    @cached_property
    def floats(self) -> np.ndarray:
        if self.is_array:
            return self.rows
        table = np.array([[x.p / x.q if x.is_Rational else float(x) for x in row] for row in self.rows])
        for i, j in np.argwhere(self.arrows & (table < 1e-300))[:1]:
            raise ModelError(f"row {i + 1}, column {j + 1}: the value is too small for floating point")
        return table

    def plus(self, other: "Entries", sign: int, name: str) -> "Entries":
        """The sum or difference, which must be nonnegative too."""
        if len(other) != len(self):
            raise ModelError(f"the matrices differ in size: {len(self)} and {len(other)} stages")
        if self.is_array and other.is_array:
            total = self.rows + sign * other.rows
            return Entries(np.where(abs(total) < 1e-14 * self.rows, 0, total), name)
        return Entries(self.matrix + sign * other.matrix, name)

    def first_row(self) -> "Entries":
        """The same, with every other row zero."""
        if self.is_array:
            return Entries(self.rows * (np.arange(len(self)) == 0)[:, None])
        return Entries([self.rows[0], *[[sp.S.Zero] * len(self)] * (len(self) - 1)])


def _is_large_array(source: Any) -> bool:
    plain = isinstance(source, np.ndarray) and not np.ma.isMaskedArray(source) and source.dtype.kind in "fiub"
    return plain and source.ndim == 2 and source.shape[0] == source.shape[1] > EXACT_STAGES


def _square(source: Any, name: str) -> Sequence[Sequence[Any]]:
    if isinstance(source, sp.MatrixBase):
        source = source.tolist()
    if (
        not isinstance(source, Sequence | np.ndarray)
        or isinstance(source, bytes)
        or getattr(source, "ndim", 2) != 2
    ):
        raise ModelError(f"{name} must be a list of rows, a two-dimensional array, a sympy matrix or text")
    check_stages(len(source))
    rows = [listed(row, f"row {i} of {name}") for i, row in enumerate(source, 1)]
    if not rows:
        raise ModelError(f"{name} is empty")
    check_square([len(row) for row in rows], name)
    return rows


def check_square(lengths: Sequence[int], name: str = "the matrix") -> None:
    """Name the first row of the wrong length."""
    size = len(lengths)
    if len(set(lengths)) == 1 and lengths[0] != size:
        raise ModelError(f"{name} is {size} by {lengths[0]}, but it must be square, with no totals or notes")
    for i, length in enumerate(lengths, 1):
        if length != size:
            fault = "is missing" if length < size else "is one too many"
            raise ModelError(
                f"row {i}, column {min(length, size) + 1} {fault}: {name} has {size} rows, "
                f"so each needs {size} entries, and this one has {length}"
            )
