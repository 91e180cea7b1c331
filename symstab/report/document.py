"""A report before it has a format. Text, LaTeX and Markdown are all written from these blocks.

A `str` is always plain text and is escaped by each format; mathematics is always a sympy object.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

Maths = sp.Basic | sp.MatrixBase
Line = str | Maths | Sequence[str | Maths]
"""Running text: words and inline mathematics, joined with nothing between them."""


@dataclass(frozen=True)
class Paragraph:
    text: Line


@dataclass(frozen=True)
class Formula:
    """Displayed mathematics, as `label: left = value`. Long formulas are broken by the format."""

    value: Maths
    left: Maths | None = None
    label: Line = ""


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


Block = Paragraph | Formula | Items | Table | Section | Theorem


@dataclass(frozen=True)
class Document:
    title: Line
    blocks: Sequence[Block]
    latex_names: dict[str, str] = field(default_factory=dict)
