"""Exact derivatives of a straight-line program, by the chain rule applied to each operation.

The formulas share the work of the map itself, and owe nothing to the algebra that finds the exact regions,
so they are an independent check on it. At a kink one of the one-sided derivatives, or their mean, is taken.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

from ..errors import ModelError
from .program import LOGICAL, ONE, UNARY, ZERO, Program

_U, _V, _VALUE = sp.symbols("u v value", real=True)
_FLAT = {"sign", "floor", "ceil", "heaviside", *LOGICAL}


def tangent(program: Program, outputs: Sequence[str], direction: Mapping[str, str]) -> list[str]:
    """The derivatives of `outputs` when each input in `direction` changes at the rate given for it."""
    rates = dict(direction)
    for name in program.needed(outputs):
        operation, *arguments = program.operations[name]
        moving = [rates.get(argument, ZERO) for argument in arguments]
        if operation not in _FLAT and any(rate != ZERO for rate in moving):
            rates[name] = _rate(program, name, moving)
    return [rates.get(name, ZERO) for name in outputs]


def jacobian(program: Program, outputs: Sequence[str], inputs: Sequence[str]) -> list[list[str]]:
    """One row for each output, and one column for each input."""
    columns = [tangent(program, outputs, {name: ONE}) for name in inputs]
    return [list(row) for row in zip(*columns, strict=True)]


def _rate(program: Program, name: str, rates: list[str]) -> str:
    operation, *arguments = program.operations[name]
    if operation == "where":
        return program.apply("where", arguments[0], *rates[1:])
    if operation in ("minimum", "maximum"):
        first_is_less = program.apply("<", *arguments)
        return program.apply("where", first_is_less, *(rates if operation == "minimum" else rates[::-1]))
    if operation == "sub" and ZERO not in rates:
        return program.apply("sub", *rates)
    if operation == "div":  # in one division, the slowest of the arithmetic operations
        above = rates[0]
        if rates[1] != ZERO:
            above = program.apply("sub", above, program.apply("mul", name, rates[1]))
        return program.apply("div", above, arguments[1])
    if operation not in _partials():
        raise ModelError("the map holds a function whose derivative is not known")
    known = {**dict(zip((_U, _V), arguments, strict=False)), _VALUE: name}
    terms = [
        program.apply("mul", program.lower(partial, known), rate)
        for partial, rate in zip(_partials()[operation], rates, strict=False)
        if rate != ZERO
    ]
    return program.apply("add", *terms) if len(terms) == 2 else terms[0]


@cache
def _partials() -> dict[str, tuple[sp.Expr, ...]]:
    """For each operation, its derivative in each argument."""
    u, v, value, one = _U, _V, _VALUE, sp.S.One
    power = (v * u ** (v - 1), value * sp.log(u))
    by_hand = {
        "add": (one, one),
        "sub": (one, -one),
        "mul": (v, u),
        "nonzero": (one,),
        "exp": (value,),
        "expm1": (sp.exp(u),),
        "log": (1 / u,),
        "sqrt": (1 / value / 2,),
        "fabs": (sp.sign(u),),
        "power": power,
        "real_power": power,
        "mod": (one, -sp.floor(u / v)),
        "arctan2": (v / (u**2 + v**2), -u / (u**2 + v**2)),
        "lambert": (sp.exp(-value) / (1 + value),),
    }
    rest = {name: f for f, name in UNARY.items() if name not in {*by_hand, *_FLAT, "gamma"}}
    return by_hand | {name: (f(u).fdiff(),) for name, f in rest.items()}
