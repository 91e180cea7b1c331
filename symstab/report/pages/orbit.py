"""The report on an orbit or an ensemble."""

import warnings
from typing import Any

import numpy as np

from ...numeric.orbits import Orbit
from ..document import Block, Document, Line, Paragraph, Table
from ..phrases import counted
from .runs import fields, number, present, report, settings

ROWS, COLUMNS = 21, 7


def document(result: Orbit) -> Document:
    fixed = {p: value for p, value in result.parameters.items() if p not in result.laws}
    blocks = settings("At", fixed) + settings(f"At each step, with seed {result.seed}:", result.laws)
    blocks += settings("From", present(result.start, result.model))
    first = next(iter(result.states.values()))
    runs, steps = first[0].size, counted(result.steps, "step")
    if first.ndim == 1 and len(result.states) <= COLUMNS:
        blocks.append(_listing(result))
    if first.ndim > 1 or len(result.states) > COLUMNS or len(first) > ROWS:
        blocks += _summary(result, ensemble=first.ndim > 1)
    return report(f"{f'{runs:,} orbits' if runs > 1 else 'Orbit'} of {steps}", result, blocks)


def _listing(result: Orbit) -> Table:
    rows: list[list[Line]] = []
    count = len(result.times)
    for i in range(count) if count <= ROWS else [*range(5), -1, *range(count - 10, count)]:
        cells = [number(values[i]) for values in result.states.values()]
        rows.append([int(result.times[i]), *cells] if i >= 0 else ["..."] * (len(cells) + 1))
    return Table([result.model.index, *result.states], rows)


def _summary(result: Orbit, ensemble: bool) -> list[Block]:
    first = len(result.times) - 1 if ensemble else len(result.times) // 2
    rows: list[list[Line]] = []
    for state, values in result.states.items():
        if (finite := values[first:][np.isfinite(values[first:])]).size:
            with warnings.catch_warnings(action="ignore"):
                rows.append([state, *map(number, (finite.min(), finite.mean(), finite.max(), finite.std()))])
    words = "Among the orbits, at the last step:" if ensemble else f"From step {result.times[first]:,} on:"
    return [Paragraph(words), Table(["state", "least", "mean", "greatest", "s.d."], rows)] if rows else []


def data(result: Orbit) -> dict[str, Any]:
    return fields(result, "model parameters laws seed start steps times states notes")
