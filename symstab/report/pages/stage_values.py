"""Exact values of a matrix model as a reader wants them: in full if short, and otherwise as decimals."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ...linear.roots import at_root, largest_root, root
from ..document import DIGITS, Block, Formula, Table, approximately
from ..phrases import with_decimal


def is_short(value: sp.Expr, size: int = 60) -> bool:
    """Whether it can be written out in elementary terms, with few enough parts and digits."""
    if value.has(at_root, largest_root, root, sp.CRootOf, sp.Float):
        return False
    if not value.is_number:
        return bool(sp.count_ops(value) <= size)
    return sum(max(abs(x.p), x.q).bit_length() + 3 for x in value.atoms(sp.Rational)) <= size * 2 // 3


def decimal(value: sp.Expr, digits: int = DIGITS) -> sp.Expr:
    return value.evalf(15).evalf(digits)


def brief(value: sp.Expr) -> sp.Expr:
    """A formula or a short fraction as it is; any other number as a decimal."""
    simple = value.is_Rational and value.q < 1000 and abs(value.p) < 10**9 // value.q**2
    return value if simple or not value.is_number else decimal(value)


def beside_decimal(value: sp.Expr, name: sp.Symbol | None = None) -> sp.Basic:
    if not value.is_number or value is sp.oo:
        return value
    if name is not None:
        return approximately(name, decimal(value))
    return with_decimal(value) if is_short(value) else decimal(value)


def stage_table(stages: Sequence[str], columns: Mapping[str, sp.MatrixBase]) -> list[Block]:
    """One row a stage. A column of long formulas is set below the table instead."""
    long = {
        name
        for name, column in columns.items()
        if any(x.free_symbols and not is_short(x, 10) for x in column)
    }
    cells = {name: _column(column) for name, column in columns.items() if name not in long}
    rows = [[stage, *(column[i] for column in cells.values())] for i, stage in enumerate(stages)]
    formulas = [
        Formula(value, label=f"{name.capitalize()}, stage {stage}")
        for name in columns
        if name in long
        for stage, value in zip(stages, columns[name], strict=True)
    ]
    return [Table(["stage", *cells], rows), *formulas] if cells else list(formulas)


def _column(values: sp.MatrixBase) -> list[sp.Basic]:
    if all(brief(x) == x and not x.is_Float for x in values):
        return [with_decimal(x) for x in values]
    return [decimal(x) if x.is_number and not x.is_Integer else x for x in values]


def for_json(value: Any) -> Any:
    """The same, with each number whose exact form runs to pages replaced by its decimal."""
    if isinstance(value, sp.MatrixBase):
        return (
            [for_json(x) for x in value]
            if value.cols == 1 < value.rows
            else list(map(for_json, value.tolist()))
        )
    if isinstance(value, list | tuple):
        return [for_json(x) for x in value]
    if isinstance(value, dict):
        return {key: for_json(x) for key, x in value.items()}
    if isinstance(value, sp.Expr) and value.is_number and (value.is_Float or value.has(at_root, root)):
        decimal = complex(value.evalf(17))
        return {"value": decimal if decimal.imag else decimal.real}
    return value
