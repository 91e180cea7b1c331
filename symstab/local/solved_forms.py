"""A boundary solved for a parameter, or traced by the equilibrium if that has no closed form."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.rings import Ring, coefficients, lowest_terms
from ..algebra.shorten import length, shorten, tidy_within
from .results import Parametric, Solved
from .solving.conditions import compare, guards, substituted

MOST_PARAMETERS = 3
SECONDS = 0.3


def _without(domain: Boolean, symbols: Sequence[sp.Symbol]) -> Boolean:
    return sp.And(*(part for part in sp.And.make_args(domain) if not part.has(*symbols)))


def roots_in(
    symbol: sp.Symbol, zero: sp.Expr, given: Boolean, degree: int = 1
) -> list[tuple[sp.Expr, Boolean]]:
    """The values of `symbol` that make `zero` vanish, each with what it needs, if `zero` has this degree.

    In place of the symbol itself, `zero` may be linear in one exponential or logarithm that holds it.
    """
    ring = Ring.of(zero)
    holders = [s for s in ring.symbols if s.has(symbol)]
    if len(holders) != 1:
        return []
    [holder], found = holders, coefficients(ring.fraction(zero)[0], ring.symbols.index(holders[0]))
    if len(found) != degree + 1:
        return []
    proper = compare(ring.factored(found[-1]), "!=")
    if degree == 2:
        c, b, a = map(ring.expr, found)
        root = sp.sqrt(tidy_within(b**2 - 4 * a * c, given))
        values = [(tidy_within(-b, given) + side * root) / tidy_within(2 * a, given) for side in (-1, 1)]
        return [(value, proper) for value in values] if holder == symbol else []
    value = tidy_within(
        -sp.Mul(*(ring.expr(p) ** k for p, k in zip(lowest_terms(*found), (1, -1), strict=True))), given
    )
    if holder == symbol:
        return [(value, proper)]
    if inverse := {sp.exp: sp.log, sp.log: sp.exp}.get(holder.func):
        inner = (
            roots_in(symbol, holder.args[0] - inverse(value), given)
            if value != 0 or inverse is sp.exp
            else []
        )
        return [(v, proper & needs) for v, needs in inner]
    return []


def _at(condition: Boolean, values: dict[sp.Symbol, sp.Expr]) -> Boolean:
    return sp.And(substituted(condition, values), *(g for value in values.values() for g in guards(value)))


def solved(
    equation: sp.Eq, where: Boolean, domain: Boolean, parameters: Sequence[sp.Symbol]
) -> Iterator[Solved]:
    """The shortest solutions for parameters that enter linearly, or else for a quadratic one."""
    zero, present = equation.lhs - equation.rhs, [p for p in parameters if equation.has(p)]
    for degree, most in ((1, MOST_PARAMETERS), (2, 1)):
        found = [(p, roots) for p in present if (roots := roots_in(p, zero, domain, degree))]
        for p, roots in sorted(found, key=lambda item: (equation.lhs != item[0], length(item[1][0][0])))[
            :most
        ]:
            for value, needs in roots:
                if (
                    holds := shorten(needs & _at(domain & where, {p: value}), _without(domain, [p]), SECONDS)
                ) != sp.false:
                    yield Solved(p, value, holds)
        if found:
            return


def parametric(
    zeros: Sequence[sp.Expr],
    where: Boolean,
    domain: Boolean,
    parameters: Sequence[sp.Symbol],
    unknowns: Sequence[sp.Symbol],
) -> Parametric | None:
    """The common zeros as a graph over the unknowns and some parameters, if each equation can be solved."""
    for order in (list(zeros), list(zeros)[::-1]):
        values: dict[sp.Symbol, sp.Expr] = {}
        for zero in order:
            zero = zero.xreplace(values)
            # A parameter comes before an unknown, since the unknowns are to trace the curve.
            options = [(s, *root) for s in (*parameters, *unknowns[1:]) for root in roots_in(s, zero, domain)]
            if not options:
                break
            symbol, value, needs = min(options, key=lambda o: (o[0] in unknowns, length(o[1])))
            values = {s: tidy_within(v.xreplace({symbol: value}), domain) for s, v in values.items()} | {
                symbol: value
            }
            where &= needs
        else:
            holds = shorten(_at(domain & where, values), _without(domain, list(values)), SECONDS)
            along = tuple(
                s for s in (*unknowns, *parameters) if s not in values and sp.Tuple(*values.values()).has(s)
            )
            return Parametric(along, values, holds) if holds != sp.false else None
    return None
