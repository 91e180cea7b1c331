"""Relations among exponentials, powers and logarithms.

The logarithm of a product of powers is a linear form in the logarithms of irreducible factors. So every
multiplicative relation is a linear one over the rationals (Risch, 1979), and row reduction finds it.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import flint
import sympy as sp

from ...algebra.factoring import factorise
from ...algebra.rings import Ring, generators, to_sympy
from .known_signs import is_power

Combination = dict[int, sp.Rational]
FINEST_ROOT = 6
LogAbs = sp.Function("log|.|")


@lru_cache(maxsize=4096)
def logarithm(expr: sp.Expr) -> sp.Expr:
    """`log(abs(expr))`, split as far as it goes. Only for comparison with others of its kind."""
    if is_power(expr):
        base, exponent = expr.as_base_exp()
        exponent = exponent.xreplace(
            {g: logarithm(g.args[0]) for g in generators(exponent) if g.func is sp.log}
        )
        return exponent if base is sp.E else exponent * logarithm(base)
    if expr.is_Rational:
        return sp.Add(*(k * LogAbs(p) for p, k in sp.factorrat(abs(expr), limit=1000).items()))
    if expr.is_Mul:
        return sp.Add(*map(logarithm, expr.args))
    if expr.is_Pow:
        return expr.exp * logarithm(expr.base)
    if not expr.is_Add:
        return LogAbs(expr)
    ring, total = Ring.of(expr), sp.S.Zero
    for poly, side in zip(ring.fraction(expr), (1, -1), strict=True):
        content, factors = factorise(poly)
        total += side * logarithm(sp.Integer(int(content)))
        for factor, power in factors:
            part = ring.expr(factor)
            total += side * int(power) * (LogAbs(part) if len(factor) > 1 else logarithm(part))
    return total


@lru_cache(maxsize=1024)
def combinations(exprs: tuple[sp.Expr, ...]) -> list[Combination]:
    """Each expression as a product of rational powers of the earliest independent ones, by position."""
    forms = [logarithm(e) for e in exprs]
    columns = [p.to_dict() for p in Ring.of(*forms).cleared(forms)[0]]
    rows = [[column.get(monomial, 0) for column in columns] for monomial in set().union(*columns)]
    reduced, rank = flint.fmpq_mat(rows or [[0] * len(exprs)]).rref()
    pivots = [next(j for j in range(len(exprs)) if reduced[i, j]) for i in range(rank)]
    return [
        {pivot: to_sympy(reduced[i, j]) for i, pivot in enumerate(pivots) if reduced[i, j]}
        for j in range(len(exprs))
    ]


def by_size(exprs: object) -> list[sp.Expr]:
    return list(sp.ordered(exprs))


def raised(expr: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power of something that is not negative."""
    if expr.is_Mul and all(map(is_power, expr.args)):
        return sp.Mul(*(raised(factor, exponent) for factor in expr.args))
    if is_power(expr):
        base, inner = expr.as_base_exp()
        return base ** (inner * exponent)
    return expr**exponent


def bases_of(powers: Sequence[sp.Expr]) -> list[sp.Expr]:
    return by_size({p.base for p in powers if p.is_Pow})


def independent(powers: Sequence[sp.Expr]) -> list[list[tuple[sp.Expr, int]]]:
    """Each power as a product of whole powers of its bases and of generators with no relation left."""
    bases = bases_of(powers)
    columns = (*bases, *powers)
    found = combinations(columns)[len(bases) :]
    roots = {j: math.lcm(*(c[j].q for c in found if j in c)) for j in set().union(*found)}
    products = []
    for combination in found:
        product = []
        for j, exponent in combination.items():
            whole = exponent.p // exponent.q if j < len(bases) or roots[j] > FINEST_ROOT else 0
            rest = exponent - whole
            unit = sp.Rational(1, roots[j]) if roots[j] <= FINEST_ROOT else rest
            product += [(columns[j], whole)] if whole else []
            product += [(raised(columns[j], unit), int(rest / unit))] if rest else []
        products.append(product)
    return products
