"""The report on Lyapunov exponents."""

from typing import Any

import numpy as np

from ...numeric.lyapunov import LyapunovSpectrum
from ..document import Block, Document, Paragraph, Table
from .runs import fields, percent, present, report, settings


def document(result: LyapunovSpectrum) -> Document:
    blocks = settings("At", result.parameters) + settings(
        f"At each step, with seed {result.seed}:", result.laws
    )
    blocks += settings("From", present(result.start, result.model))
    words = f"Natural logarithms per step, over {result.steps:,} steps after the first {result.transient:,}."
    blocks += [Paragraph(words), *(_spectrum(result) if result.exponents.ndim == 1 else _ranges(result))]
    return report("Lyapunov exponents", result, blocks)


def _spectrum(result: LyapunovSpectrum) -> list[Block]:
    pairs = enumerate(zip(result.exponents, result.errors, strict=True), 1)
    rows = [[place, value, float(f"{error:.2g}")] for place, (value, error) in pairs]
    blocks: list[Block] = [Table(["rank", "exponent", "standard error"], rows)]
    if result.largest > 3 * result.errors[0] and np.isfinite(result.dimension):
        blocks.append(Paragraph(f"Kaplan–Yorke dimension: {result.dimension:.3f}."))
    return blocks


def _ranges(result: LyapunovSpectrum) -> list[Block]:
    exponents = result.exponents.reshape(-1, result.exponents.shape[-1]).T
    rows = [[place, np.fmin.reduce(row), np.fmax.reduce(row)] for place, row in enumerate(exponents, 1)]
    share = percent(float(np.mean(result.largest > 3 * result.errors[..., 0])))
    words = f"In {share} of the orbits the largest is positive, by over three standard errors."
    return [Table(["rank", "least", "greatest"], rows), Paragraph(words)]


def data(result: LyapunovSpectrum) -> dict[str, Any]:
    return fields(result, "model parameters laws seed start steps transient exponents errors dimension notes")
