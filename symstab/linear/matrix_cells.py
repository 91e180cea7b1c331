"""The cells of a matrix file: numbers as spreadsheets write them, formulas, and missing values."""

import re
from collections.abc import Iterable
from fractions import Fraction

import sympy as sp

from .. import limits
from ..errors import ModelError
from ..model.expressions import read_expression

_MISSING = re.compile(r"|na|n/a|n\.a\.|nan|null|none|missing|#\w[\w/!?]*|[-–—?.]+", re.IGNORECASE)
_NUMERIC = re.compile(r"[-+−]?[.,]?[0-9][0-9.,'’ ]*(?:[eE][-+−]?[0-9]+)?(?: ?%|/[0-9.,]+)?")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]{1,60}(?:\.[0-9]{0,60})?|\.[0-9]{1,60})(?:[eE][-+]?[0-9]{1,2})?")
_FRACTION = re.compile(r"[0-9]{1,400}/[1-9][0-9]{0,400}")
_MONTH = "(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}(?:[ T].*)?"
    rf"|\d\d?[-./ ]+{_MONTH}(?:[-./ ]+\d+)?|{_MONTH}[-./ ]+\d+",
    re.IGNORECASE,
)
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?:[.,][0-9]+)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[^{mark}0-9][0-9]+)?")
    for mark in ".,"
}


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_numeric(cell: str) -> bool:
    """Whether it is written as a number, under any convention."""
    return bool(_NUMERIC.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that the numbers show to be decimal. `1,234` alone could be read either way."""
    numbers = [cell for cell in dict.fromkeys(cells) if is_numeric(cell)]
    sure: dict[str, str] = {}
    for cell in numbers:
        marks = [c for c in cell.partition("/")[0] if c in ".,"] or [c for c in cell if c in ".,"]
        if len(set(marks)) == 2 or (len(marks) == 1 and not _GROUPED[marks[0]].fullmatch(cell)):
            sure.setdefault(marks[-1], cell)
    if len(sure) == 2:
        raise ModelError(
            f"{sure['.']} has a decimal point and {sure[',']} a decimal comma; use one of the two throughout"
        )
    mark = next(iter(sure), None)
    other = "." if mark == "," else ","
    for cell in numbers:
        if cell.count(other) == 1 and (mark is None or mark not in cell) and _GROUPED[other].fullmatch(cell):
            raise ModelError(
                f"{cell} may be {cell.replace(other, '')} or {cell.replace(other, '.')} with three decimals; "
                f"write it without a thousands separator, or name the decimal mark (--decimal {mark or ','})"
            )
    return mark or "."


def read_cell(cell: str, mark: str) -> sp.Expr:
    """The exact value of a cell whose decimal mark is `mark`."""
    if len(cell) > limits.CELL_CHARACTERS:
        raise ModelError(f"the cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters")
    if mark == "." and _DECIMAL.fullmatch(cell):
        return _rational(cell)
    if is_missing(cell):
        raise ModelError(
            f"the value is missing{f' ({cell})' if cell else ''}; write 0 if there is no such transition"
        )
    thousands = _GROUPED["." if mark == "," else ","].fullmatch(cell)
    if not thousands and _DATE.fullmatch(cell):
        raise ModelError(
            f"{cell} is a date, perhaps a fraction that a spreadsheet converted; write it as a decimal"
        )
    if cell.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        raise ModelError("the value is infinite")
    if not is_numeric(cell):
        if re.search(r"[^\W\d]{2}\s+\w|\w\s+[^\W\d]{2}|^[0-9.,]+\s+[^\W\d]", cell):
            raise ModelError(f"{cell[:40]!r} is neither a number nor a formula; write a product with *")
        return read_expression(re.sub(r"(?<=\d),(?=\d)", ".", cell) if mark == "," else cell)
    digits = cell.rstrip("% ").replace("−", "-")
    if thousands or _SPACED.fullmatch(digits):
        digits = re.sub(rf"[^-+0-9{mark}]", "", digits)
    elif ("." if mark == "," else ",") in digits:
        raise ModelError(f"{cell[:40]} is not a number with the decimal mark '{mark}'")
    digits = digits.replace(",", ".")
    value = (
        _rational(digits)
        if _DECIMAL.fullmatch(digits) or _FRACTION.fullmatch(digits)
        else read_expression(digits)
    )
    return value / 100 if cell.endswith("%") else value


def _rational(text: str) -> sp.Rational:
    value = Fraction(text)
    return sp.Rational(value.numerator, value.denominator)
