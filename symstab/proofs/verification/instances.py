"""Particular delays and functions, on which a claim about them all may be refuted."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import sympy as sp

from ...errors import ModelError
from ...model.abstract import AbstractFunction
from ...model.claims import Claim
from ...model.model import Model

_DELAYS = range(5)


def instances(model: Model, claim: Claim) -> Iterator[tuple[dict[sp.Symbol | str, sp.Expr], Model]]:
    """Settings proved to meet the hypotheses, each with the model that results, holding only this claim."""
    general = model.rebuilt(replace(model.draft, claims=(claim,)))
    choices: dict[sp.Symbol | str, list[sp.Expr]] = {f.name: _formulas(f) for f in model.functions}
    if model.delay is not None:
        choices[model.delay] = [sp.Integer(delay) for delay in _DELAYS]
    for values in product(*choices.values()) if choices else ():
        settings = dict(zip(choices, values, strict=True))
        try:
            special = general.subs(settings)
        except ModelError:
            continue
        if not any("Not shown" in note for note in special.notes):
            yield settings, special


def _formulas(function: AbstractFunction) -> list[sp.Expr]:
    """Familiar functions of the right shape, scaled to the first stated value."""
    w = function.argument
    shapes = {
        "decreasing": [1 / (1 + w), sp.exp(-w), 1 / (1 + w**4), 1 - w],
        "increasing": [w / (1 + w), w, 1 + w, 1 - sp.exp(-w), w**2 / (1 + w**2)],
        "unimodal": [w / (1 + w**2), w * sp.exp(-w)],
    }
    found = shapes[function.shape] if function.shape else [f for group in shapes.values() for f in group]
    at, value = next(((at, value) for at, value in function.values if value != 0), (None, None))
    return found if at is None else [value * f / f.subs(w, at) for f in found if f.subs(w, at) != 0]
