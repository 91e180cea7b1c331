"""A model with values for its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.high_roots import is_high, sealed
from ..errors import ModelError
from ..model.arithmetic import substitute
from ..model.level_sets import prepared
from ..model.model import Model


def at_point(
    model: Model, values: Mapping[Any, Any], partial: bool = False
) -> tuple[Model, dict[sp.Symbol, sp.Expr]]:
    """The model to report on, and the exact values of its parameters.

    `values` may also fix a symbolic delay, an abstract function or a conserved total. With `partial`,
    parameters and abstract functions may stay as they are.
    """
    if not isinstance(model, Model):
        raise ModelError(f"expected a Model, not {type(model).__name__}; symstab.parse reads one from text")
    if not isinstance(values, Mapping):
        raise ModelError(f"expected a dict of values, such as {{'r': 2}}, not {values!r:.80}")
    shown, values = model.plain, dict(values)
    special = {str(item.name) for item in (*shown.functions, shown.delay) if item is not None}
    special |= {name.name for name, value in shown.draft.named.items() if value.is_number}
    shown = shown.subs({key: values.pop(key) for key in list(values) if getattr(key, "name", key) in special})
    if shown.functions and not partial:
        name = shown.functions[0].name
        raise ModelError(
            f"no formula is given for the function {name}; give one as its value, such as exp(-w)"
        )
    if shown.delay is not None:
        raise ModelError(f"no value is given for the delay {shown.delay}")
    shown = prepared(shown)
    return shown, shown.values(values, partial)


def with_values(model: Model, values: Mapping[sp.Symbol, sp.Expr]) -> Model:
    """`model.subs(values)` without its claims, and with every root of high order sealed."""
    named = {name: value for name, value in model.resolve().items() if value.is_rational_function()}
    exponents = {power.exp for side in model.step for power in side.atoms(sp.Pow)}
    high = sp.Tuple(*(e for e in exponents if is_high(e.xreplace(values)))).free_symbols
    # Sealing the parameter keeps what exponents such as a and 1/a have in common.
    shared = {p: sealed(values[p]) for p in high if values[p].is_Rational and not values[p].is_Integer}

    def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        formula = exponent.xreplace(named)
        if not (value := formula.xreplace(values)).is_Rational or value.is_Integer:
            return base**exponent
        value = formula.xreplace(shared).xreplace(values)
        return base ** (sealed(value) if is_high(value) else value)

    draft = replace(
        model.draft,
        equations=tuple((left, right.replace(sp.Pow, power)) for left, right in model.draft.equations),
        named={name: value.replace(sp.Pow, power) for name, value in model.draft.named.items()},
        constraints=tuple(substitute(constraint, values) for constraint in model.draft.constraints),
        claims=(),
    )
    model = model.from_draft(draft)
    return model.subs({p: values[p] for p in model.parameters})
