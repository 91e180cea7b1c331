"""Models with a fitted exponent such as 2.6571, which is analysed as a constant and not as a radical."""

from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.high_roots import Sealed, is_high, sealed
from ..model.model import Model
from ..model.symbols import replace_in
from .results import Analysis

HIGHEST_ORDER = 100
"""Up to here, radicals still give closed forms in good time."""


def has_long_exponents(model: Model) -> bool:
    return any(p.exp.is_Rational and p.exp.q > HIGHEST_ORDER for p in sp.Tuple(*model.step).atoms(sp.Pow))


def with_sealed_exponents(model: Model) -> Model:
    def seal(expr: sp.Expr) -> sp.Expr:
        return expr.replace(lambda p: p.is_Pow and is_high(p.exp), lambda p: p.base ** sealed(p.exp))

    draft = model.draft
    equations = tuple((seal(left), seal(right)) for left, right in draft.equations)
    return model.rebuilt(
        replace(draft, equations=equations, named={k: seal(v) for k, v in draft.named.items()})
    )


def unsealed(analysis: Analysis, model: Model) -> Analysis:
    """The analysis as one of `model`, with rational exponents again. Call it inside `high_roots_sealed`."""
    values = {number: number.value for number in sp.Tuple(*analysis.model.step).atoms(Sealed)}

    def opened(result: Any, **parts: Any) -> Any:
        bare = replace_in(replace(result, model=None, **dict.fromkeys(parts, ())), values)
        return replace(bare, model=model, **parts)

    return opened(analysis, equilibria=tuple(map(opened, analysis.equilibria)))
