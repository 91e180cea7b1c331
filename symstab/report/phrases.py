"""Turns of phrase that many pages share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..result import Certainty
from .arrangement import clauses
from .document import DIGITS, Block, Formula, Line, Paragraph, approximately, parts


def joined(lines: Iterable[Line], separator: Line = ", ", last: str | None = None) -> list[Line]:
    """The lines with `separator` between them, and `last` before the last one."""
    result = [piece for line in lines for piece in (separator, line)][1:]
    if last is not None and len(result) > 1:
        result[-2] = last
    return result


def hypotheses(condition: sp.Basic) -> Line:
    """`a > 0, 0 < b < 1 and c > 0`. With an `or` in it, the condition stays one formula."""
    return condition if condition.has(sp.Or) else joined(clauses(condition), last=" and ")


def equation(left: Any, right: Any) -> sp.Basic:
    """`left = right`, as it stands."""
    (value,) = parts(right)
    return sp.Eq(left, sp.nan if isinstance(value, str) else value, evaluate=False)


def assignments(values: Mapping[sp.Symbol, Any]) -> list[Line]:
    """`x = 1, y = 2`."""
    return joined(equation(symbol, value) for symbol, value in values.items())


def punctuated(formulas: Sequence[Formula], stop: str) -> list[Block]:
    """Displayed formulas within a sentence: with commas between them, and `stop` after the last."""
    return [replace(f, stop="," if at < len(formulas) else stop) for at, f in enumerate(formulas, 1)]


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 point`, `3 points`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def region(label: str, condition: sp.Basic, always: str = "", never: str = "") -> Block:
    """A condition under its label, or a sentence if it always or never holds."""
    if condition == sp.true:
        return Paragraph(always or f"{label}: always.")
    if condition == sp.false:
        return Paragraph(never or f"{label}: never.")
    return Formula(condition, label=label)


def with_decimal(number: sp.Expr) -> sp.Basic:
    """An exact number beside its decimal, unless it is short enough to need none."""
    if not number.is_number or number.is_Float or isinstance(number, sp.CRootOf):
        return number
    if number.is_Integer or (number.is_Rational and number.q <= 10):
        return number
    return approximately(number, number.evalf(DIGITS, chop=False))


def certainty_note(certainty: Certainty) -> str:
    """What a certainty promises, as a sentence."""
    return {
        "exact": "The result is exact.",
        "numerical": "The result is numerical, and is not a proof.",
        "undecided": "Part of the result is undecided.",
    }[certainty]


def kind_name(kind: str) -> str:
    """A kind of boundary as it is written in prose."""
    return kind.replace("neimark-sacker", "Neimark–Sacker")


def sentence(words: str) -> str:
    """A note with its full stop, and its capital unless it may start with one of the model's names."""
    is_word = re.match(r"(the|its?|not?|an|this|there|some|time) ", words)
    return (words[0].upper() + words[1:] if is_word else words) + "." * (words[-1:] not in ".?!")
