"""Derivatives of the formulas of a model, in the form that users see."""

from contextlib import suppress
from functools import lru_cache

import sympy as sp

from ..algebra.derivatives import partial
from ..errors import ModelError

NO_DERIVATIVE = (sp.floor, sp.ceiling, sp.Mod, sp.frac, sp.factorial, sp.binomial)


@lru_cache(maxsize=4096)
def derivative(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, wherever `expr` is smooth.

    It differs from `diff` in taking every symbol to be real, in writing the derivative of an abstract G
    as a function named G', and in not dividing by the base of a power, which may be zero.

    >>> x, k = sp.symbols("x k")
    >>> derivative(x**k + sp.Function("G")(2 * x), x)
    k*x**(k - 1) + 2*G'(2*x)
    """
    if not expr.has(variable):
        return sp.S.Zero
    if expr == variable:
        return sp.S.One
    if isinstance(expr, sp.Min | sp.Max):
        first, rest = expr.args[0], expr.func(*expr.args[1:])
        chosen = sp.Le(*((first, rest) if isinstance(expr, sp.Min) else (rest, first)), evaluate=False)
        return sp.Piecewise((derivative(first, variable), chosen), (derivative(rest, variable), True))
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((derivative(piece, variable), where) for piece, where in expr.args))
    moving = [i for i, arg in enumerate(expr.args) if arg.has(variable)]
    return sp.Add(*(_partial(expr, i) * derivative(expr.args[i], variable) for i in moving))


def _partial(expr: sp.Expr, position: int) -> sp.Expr:
    if isinstance(expr, sp.Abs):
        return sp.sign(expr.args[0])
    if isinstance(expr, sp.sign | sp.Heaviside):
        return sp.S.Zero
    if not isinstance(expr, NO_DERIVATIVE):
        with suppress(ValueError, AttributeError):
            if not (found := partial(expr, position)).has(sp.Derivative):
                return found
    raise ModelError(
        f"{expr.func.__name__}() has no derivative rule, so stability cannot be analysed; "
        "the model can still be simulated and swept"
    )
