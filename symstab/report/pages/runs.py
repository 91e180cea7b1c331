"""What the reports on numerical results share: the model with its settings, and the closing notes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..document import Block, Document, Line, Paragraph
from ..phrases import certainty_note, counted, equation, joined
from . import model as model_page

LISTED_IN_JSON = 250_000


def report(title: str, result: Any, blocks: Sequence[Block]) -> Document:
    """`blocks`, between the model and the notes. A loaded sweep may have no model."""
    notes = [*map(Paragraph, result.notes), Paragraph(certainty_note(result.certainty))]
    if (model := result.model) is None:
        return Document(title, [*blocks, *notes])
    return Document(
        model_page.title(model, title), [*model_page.blocks(model), *blocks, *notes], model.latex_names
    )


def settings(lead: str, values: Mapping[Any, Any]) -> list[Block]:
    """`At a = 1, b from 0 to 2 (5 values), c drawn from uniform(0, 1).`, or nothing."""
    clauses = [_setting(sp.Symbol(str(name)), value) for name, value in values.items()]
    return [Paragraph([f"{lead} ", joined(clauses), "."])] if clauses else []


def number(value: float) -> Line:
    """A whole number is shown without decimals."""
    return int(value) if float(value).is_integer() and abs(value) < 1e6 else float(value)


def _setting(name: sp.Symbol, value: Any) -> Line:
    if isinstance(value, str):
        return [name, f" drawn from {value}"]
    if isinstance(value, sp.Basic):
        return equation(name, number(value) if value.is_Rational and 10**6 % value.q == 0 else value)
    distinct = np.unique(value)
    if distinct.size == 1:
        return equation(name, number(distinct[0]))
    return [
        name,
        " from ",
        number(distinct[0]),
        " to ",
        number(distinct[-1]),
        f" ({counted(distinct.size, 'value')})",
    ]


def present(start: Mapping[Any, Any], model: Any) -> dict[Any, Any]:
    """The start without those lags that repeat their state."""
    values = {str(name): value for name, value in start.items()}
    lags = {} if model is None else {v.name: state.name for v, (state, lag) in model.lags.items() if lag != 0}
    return {
        name: v for name, v in values.items() if not np.array_equal(v, values.get(lags.get(name, ""), ()))
    }


def percent(share: float) -> str:
    """With enough decimals that a small share does not look like none."""
    return f"{100 * share:.2f}%" if share == 0 or share >= 1e-4 else f"{100 * share:.2g}%"


def fields(result: Any, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}
