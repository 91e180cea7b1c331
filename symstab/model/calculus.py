"""Derivatives of real expressions."""

from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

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
    args = expr.args
    if expr.is_Add:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*args[:position], *args[position + 1 :])
    if expr.is_Pow:
        return expr * sp.log(args[0]) if position else args[1] * args[0] ** (args[1] - 1)
    if isinstance(expr, sp.Abs):
        return sp.sign(args[0])
    if isinstance(expr, sp.sign | sp.Heaviside):
        return sp.S.Zero
    if isinstance(expr, AppliedUndef):
        if expr.name.endswith("inv"):
            return 1 / sp.Function(expr.name.removesuffix("inv") + "'")(expr)
        return sp.Function(expr.name + "'")(*args)
    if isinstance(expr, sp.Function) and not isinstance(expr, NO_DERIVATIVE):
        try:
            partial = expr.fdiff(position + 1)
        except ValueError:
            partial = None
        if partial is not None and not partial.has(sp.Derivative):
            return partial
    raise ModelError(
        f"{expr.func.__name__}() has no derivative rule, so stability cannot be analysed; "
        "the model can still be simulated and swept"
    )
