"""A right-hand side taken apart: its terms, its linear part, and the powers that they share."""

from collections.abc import Collection
from typing import Any

import sympy as sp


def terms(expr: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """`expr` as a sum, with the coefficient of each part that holds the variables, and of 1.

    >>> x, y, a = sp.symbols("x y a")
    >>> terms(a * (x + y) / (1 + x) + x - a * x, [x, y])
    {x: 1 - a, x/(x + 1): a, y/(x + 1): a}
    """
    found: dict[sp.Expr, sp.Expr] = {}
    pending = [expr]
    while pending:
        term = pending.pop()
        sums = [f for f in sp.Mul.make_args(term) if f.is_Add and f.has(*variables)]
        if sums:
            rest = sp.Mul(*(f for f in sp.Mul.make_args(term) if f is not sums[0]))
            pending += [rest * part for part in sums[0].args]
        else:
            coefficient, part = term.as_independent(*variables, as_Add=False)
            found[part] = found.get(part, sp.S.Zero) + coefficient
    return {part: found[part] for part in sp.ordered(found) if part != 0 and sp.expand(found[part]) != 0}


def linear_part(expr: sp.Expr, variables: Collection[sp.Symbol]) -> tuple[dict[sp.Symbol, sp.Expr], sp.Expr]:
    """The coefficient of each variable that is a term by itself, and the sum of the other terms."""
    parts = terms(expr, variables)
    rest = sp.Add(*(coefficient * part for part, coefficient in parts.items() if part not in variables))
    return {part: coefficient for part, coefficient in parts.items() if part in variables}, rest


def with_shared_powers(item: Any) -> Any:
    """`x**(2*k - 1)` as `(x**k)**2/x`, unevaluated, so that a decision sees only one unknown power."""
    if item.is_Atom or not item.args or isinstance(item, sp.Piecewise):
        return item
    args = [with_shared_powers(arg) for arg in item.args]
    if item.is_Pow and not item.exp.is_number:
        whole, rest = sp.expand(item.exp).as_coeff_Add()
        times, exponent = rest.as_content_primitive()
        times, exponent = (-times, -exponent) if exponent.could_extract_minus_sign() else (times, exponent)
        if whole.is_Integer and times.is_Integer and (whole, times) != (0, 1):
            powers = (sp.Pow(args[0], exponent, evaluate=False), times), (args[0], whole)
            return sp.Mul(*(sp.Pow(base, k, evaluate=False) for base, k in powers if k), evaluate=False)
    if args == list(item.args):
        return item
    return item.func(*args) if isinstance(item, sp.And | sp.Or | sp.Not) else item.func(*args, evaluate=False)
