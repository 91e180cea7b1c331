"""Derivatives of real expressions, away from their kinks and jumps."""

from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

STEPS = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
"""Functions that are constant between their jumps."""


@lru_cache(maxsize=1 << 14)
def derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Unlike `diff`, it takes every part to be real, and leaves `x^(k - 1)` defined at 0 for `k > 1`.

    >>> x = sp.Symbol("x")
    >>> derivative(sp.Abs(sp.log(x)), x)
    sign(log(x))/x
    """
    if expr == x:
        return sp.S.One
    if isinstance(expr, STEPS) or x not in expr.free_symbols:
        return sp.S.Zero
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((derivative(value, x), where) for value, where in expr.args), evaluate=False)
    inner = [derivative(a, x) for a in expr.args]
    return sp.Add(*(partial(expr, i) * d for i, d in enumerate(inner) if d != 0))


def partial(expr: sp.Expr, position: int) -> sp.Expr:
    """The derivative of the outermost operation with respect to one of its arguments.

    That of an abstract G is a function named G'.
    """
    argument, others = expr.args[position], expr.args[:position] + expr.args[position + 1 :]
    if expr.is_Add:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*others)
    if expr.is_Pow:
        return expr * sp.log(expr.base) if position else expr.exp * expr.base ** (expr.exp - 1)
    if isinstance(expr, sp.Abs):
        return sp.sign(argument, evaluate=False)
    if isinstance(expr, sp.Min | sp.Max):
        lead = argument - expr.func(*others)
        return (1 + sp.sign(lead if isinstance(expr, sp.Max) else -lead, evaluate=False)) / 2
    if isinstance(expr, sp.LambertW):
        return sp.exp(-expr) / (1 + expr)
    if isinstance(expr, sp.Mod):
        return -sp.floor(expr.args[0] / argument) if position else sp.S.One
    if isinstance(expr, AppliedUndef):
        if expr.name.endswith("inv"):
            return 1 / sp.Function(expr.name.removesuffix("inv") + "'")(expr)
        return sp.Function(expr.name + "'")(*expr.args)
    return expr.fdiff(position + 1)
