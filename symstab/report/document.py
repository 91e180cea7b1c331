"""A report before it has a format. Text, LaTeX and Markdown are all written from these blocks.

A `str` is always plain text and is escaped by each format; mathematics is always a sympy object.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Complex, Integral, Real
from typing import TypeAlias

import sympy as sp

Maths: TypeAlias = sp.Basic | sp.MatrixBase
Line: TypeAlias = str | Maths | complex | Sequence["Line"]
"""Running text: words, numbers and inline mathematics, joined with nothing between them."""

DIGITS = 6


class approximately(sp.Basic):
    """`a ≈ b`, for display."""


class equalities(sp.Basic):
    """`a = b = c`, for display. One side alone stands for itself."""


class Starred(sp.Symbol):
    """A state at an equilibrium, which LaTeX marks with a star."""


def term(name: str | sp.Symbol, index: sp.Expr | int) -> sp.Indexed:
    """The term `name[index]` of a sequence, for display."""
    return sp.IndexedBase(sp.Symbol(str(name)))[index]


def parts(line: Line) -> Iterator[str | Maths]:
    """The words and the mathematics of a line, in order. A Python or numpy number is mathematics."""
    if isinstance(line, str | sp.Basic | sp.MatrixBase):
        yield line
    elif isinstance(line, bool):
        yield "yes" if line else "no"
    elif isinstance(line, Integral):
        yield sp.Integer(int(line))
    elif isinstance(line, Real):
        yield "undefined" if line != line else sp.Float(float(line), DIGITS)
    elif isinstance(line, Complex):
        yield sp.Float(line.real, DIGITS) + sp.Float(line.imag, DIGITS) * sp.I
    elif isinstance(line, Sequence):
        for part in line:
            yield from parts(part)
    else:
        yield str(line)


@dataclass(frozen=True)
class Paragraph:
    text: Line


@dataclass(frozen=True)
class Formula:
    """Displayed mathematics, as `label: left = value`. Long formulas are broken by the format."""

    value: Maths
    left: Maths | None = None
    label: Line = ""
    stop: str = ""
    """The punctuation after it, where it is part of a sentence. Plain text leaves that out."""


@dataclass(frozen=True)
class Items:
    items: Sequence[Line]


@dataclass(frozen=True)
class Table:
    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]


@dataclass(frozen=True)
class Section:
    title: Line
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Theorem:
    statement: Sequence["Block"]
    proof: Sequence["Block"] = ()
    title: Line = ""


@dataclass(frozen=True)
class Figure:
    """A picture that is already saved. `path` is relative to the written document."""

    path: str
    caption: Line = ""


Block = Paragraph | Formula | Items | Table | Section | Theorem | Figure


@dataclass(frozen=True)
class Document:
    title: Line
    blocks: Sequence[Block]
    latex_names: dict[str, str] = field(default_factory=dict)
