"""The real roots of one equation, each with a formula and with an inequality that picks it out."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.typesetting import tidy_expression
from .cases import Algebra, Case
from .conditions import compare
from .elimination import in_powers_of
from .inversion import power_law
from .rewriting import Rewriter, atoms_of

HIGHEST_NUMBERED_DEGREE = 40


class Root(NamedTuple):
    value: sp.Expr
    selector: Boolean = sp.true
    real: Boolean = sp.true


def roots(algebra: Algebra, case: Case, equation: sp.Expr, x: sp.Symbol) -> list[Root] | None:
    """Every real root in `x`, or None if they have no closed form."""
    found = in_powers_of(algebra, equation, x)
    if not found:
        return _lambert(algebra, case, equation, x) if case.unknowns_in(equation) == [x] else None
    gap = math.gcd(*(k for k, c in enumerate(found) if c != 0))
    if len(found[::gap]) > 3:
        rational = all(c.is_Rational for c in found) and len(found) <= HIGHEST_NUMBERED_DEGREE
        return _numbered(sp.Poly(found[::-1], x)) if rational else None
    if any(map(case.moves, algebra.doubts(case, found[-1]))):
        return None
    algebra.dividing(case, found[-1])
    return [r for power in _radicals(algebra, found[::gap], x**gap) for r in _pure(algebra, power, x, gap)]


def _radicals(algebra: Algebra, found: list[sp.Expr], w: sp.Expr) -> Iterator[Root]:
    """The roots of a polynomial in `w` of degree 1 or 2."""
    tidy, proper = algebra.rewriter.tidy, compare(found[-1], "!=")
    if len(found) == 2:
        yield Root(tidy(-found[0] / found[1]), real=proper)
        return
    c, b, a = (-k for k in found) if algebra.signs(found[-1]) == -1 else found
    discriminant = tidy(b**2 - 4 * a * c)
    if algebra.signs(discriminant) == -1:
        return
    for side in (-1, 1):
        if algebra.signs.weak(w) == 1 and algebra.signs(a) == 1 and _is_negative(algebra, side, b, c):
            continue
        value = tidy((-b + side * sp.sqrt(discriminant)) / (2 * a))
        value = written_out(value, [tidy_expression(b) ** 2 - 4 * tidy(a * c)], algebra.rewriter)
        yield Root(value, compare(side * (2 * a * w + b), ">="), proper & compare(discriminant, ">="))


def written_out(value: sp.Expr, radicands: list[sp.Expr], rewriter: Rewriter) -> sp.Expr:
    """`value` with its terms collected, and each radicand as the shortest of those that equal it."""
    roots = [atom for atom in atoms_of(value) if atom.is_Pow and atom.exp.is_Rational]
    holders = {root: sp.Dummy() for root in roots}
    back = {}
    for root, holder in holders.items():
        equal = [r for r in radicands if rewriter.tidy(r - root.base) == 0]
        back[holder] = min(root.base, tidy_expression(root.base), *equal, key=sp.count_ops) ** root.exp
    return min(value.xreplace(holders), tidy_expression(value.xreplace(holders)), key=sp.count_ops).xreplace(
        back
    )


def _is_negative(algebra: Algebra, side: int, b: sp.Expr, c: sp.Expr) -> bool:
    """Whether the lower or the upper root is evidently negative, the leading coefficient being positive."""
    if side < 0:
        return algebra.signs(c) == -1 or algebra.signs(b) == 1
    return algebra.signs(c) == 1 and algebra.signs(b) == 1


def _pure(algebra: Algebra, power: Root, x: sp.Symbol, degree: int) -> Iterator[Root]:
    """The real roots of `x**degree = power`."""
    if degree == 1:
        yield power
        return
    for side in (-1, 1):
        inside = algebra.rewriter.tidy(side**degree * power.value)
        if algebra.signs(inside) == -1 or (side < 0 and algebra.signs.weak(x) == 1):
            continue
        yield Root(
            side * algebra.rewriter.tidy(inside ** sp.Rational(1, degree)),
            power.selector & compare(x, ">=" if side > 0 else "<" if degree % 2 else "<="),
            power.real & compare(inside, ">" if side < 0 and degree % 2 else ">="),
        )


def _numbered(poly: sp.Poly) -> list[Root]:
    x = poly.gen
    return [
        Root(sp.CRootOf(poly, at), compare(x - low, ">") & compare(high - x, ">"))
        for at, ((low, high), _) in enumerate(poly.intervals())
    ]


def _lambert(algebra: Algebra, case: Case, equation: sp.Expr, x: sp.Symbol) -> list[Root] | None:
    """Both real branches for `base*exp(exponent) = value`, linear in `x` (Corless and others, 1996)."""
    law, tidy = power_law(algebra, case, equation), algebra.rewriter.tidy
    if law is None:
        return None
    moving, fixed = sp.sift(sp.Mul.make_args(law.value), case.moves, binary=True)
    powers = [*law.powers.items(), *((base, -k) for base, k in (f.as_base_exp() for f in moving))]
    if len(powers) != 1 or (moving and abs(powers[0][1]) != 1):
        return None
    [(base, power)] = powers
    slope, rate = tidy(base.diff(x)), tidy(law.exponent.diff(x) / power)
    if case.moves(slope) or case.moves(rate) or rate == 0:
        return None
    offset, value = tidy(base.xreplace({x: 0}) / slope), sp.Mul(*fixed)
    shift = sp.exp(rate * offset - law.exponent.xreplace({x: 0}) / power)
    argument = tidy(rate / slope * value ** (1 / power) * shift)
    divisors = [slope, rate, power, *([law.binomial.slope, law.binomial.rest] if law.binomial else [])]
    divisors = [f for divisor in divisors for f in algebra.doubts(case, divisor) if not case.moves(f)]
    algebra.suspects.update(divisors)
    real = sp.And(*(compare(f, "!=") for f in divisors), True if moving else compare(value, ">"))
    past_fold = tidy(rate * (x + offset) + 1)
    if algebra.signs(argument) == 1:
        return [Root(tidy(sp.LambertW(argument) / rate - offset), real=real)]
    if argument.has(sp.exp) and algebra.signs(argument) == -1:
        real &= compare(tidy(sp.log(-argument) + 1), "<=")
    else:
        real &= compare(argument + sp.exp(-1), ">=")
    return [
        Root(tidy(sp.LambertW(argument) / rate - offset), compare(past_fold, ">="), real),
        Root(
            tidy(sp.LambertW(argument, -1) / rate - offset),
            compare(past_fold, "<="),
            real & compare(argument, "<"),
        ),
    ]
