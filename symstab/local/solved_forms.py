"""A boundary solved for a parameter, or traced by the equilibrium if that has no closed form."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.rings import Ring, coefficients
from ..algebra.shorten import length, shorten, tidy_within
from ..algebra.truth import holds
from .results import Parametric, Solved
from .solving.conditions import compare, each_relation, guards

MOST_PARAMETERS = 3
LONG = 80
"""A longer equation is solved for one parameter at most, and with no square root."""
SECONDS = 0.3
Root = tuple[sp.Expr, Boolean]
"""A value, and what must hold for it to be the solution."""


def roots_in(symbol: sp.Symbol, zero: sp.Expr, given: Boolean, degree: int = 1) -> list[Root]:
    """The values of `symbol` that make `zero` vanish, if `zero` has this degree in it.

    In place of the symbol itself, `zero` may be linear in one exponential or logarithm that holds it.
    """
    ring = Ring.of(zero)
    holders = [s for s in ring.symbols if s.has(symbol)]
    if len(holders) != 1:
        return []
    [holder], found = holders, coefficients(ring.fraction(zero)[0], ring.symbols.index(holders[0]))
    if len(found) != degree + 1 or (degree > 1 and holder != symbol):
        return []
    proper = compare(ring.factored(found[-1]), "!=")
    if degree == 2:
        c, b, a = map(ring.expr, found)
        middle, radicand, below = (tidy_within(e, given) for e in (-b, b**2 - 4 * a * c, 2 * a))
        return [((middle + side * sp.sqrt(radicand)) / below, proper) for side in (-1, 1)]
    value = tidy_within(ring.factored(-found[0], found[1]), given)
    if holder == symbol:
        return [(value, proper)]
    inverse = {sp.exp: sp.log, sp.log: sp.exp}.get(holder.func)
    if inverse is None or (inverse is sp.log and value.is_nonpositive):
        return []
    return [(v, proper & needs) for v, needs in roots_in(symbol, holder.args[0] - inverse(value), given)]


def _numbers(zero: sp.Expr, where: Boolean) -> list[sp.Expr]:
    """The real roots of a polynomial in one symbol, at which `where` is proved to hold."""
    if len(zero.free_symbols) != 1 or not where.free_symbols <= zero.free_symbols:
        return []
    (symbol,), ring = zero.free_symbols, Ring.of(zero)
    roots = sp.real_roots(ring.expr(ring.fraction(zero)[0])) if ring.symbols == (symbol,) else []
    return [root for root in dict.fromkeys(roots) if holds(where, {symbol: root})]


def _put(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    return expr.xreplace(values).replace(
        lambda e: e.func is sp.log and e.args[0].func is sp.exp, lambda e: e.args[0].args[0]
    )


def _is_finite(earlier: dict[sp.Symbol, sp.Expr], values: dict[sp.Symbol, sp.Expr]) -> bool:
    return not any(_put(value, values).has(sp.nan, sp.zoo) for value in earlier.values())


def _at(condition: Boolean, values: dict[sp.Symbol, sp.Expr]) -> Boolean:
    def put(relation: sp.Rel) -> Boolean:
        sides = sp.Tuple(*(_put(side, values) for side in relation.args))
        return sp.false if sides.has(sp.nan, sp.zoo) else relation.func(*sides, evaluate=False)

    return sp.And(each_relation(condition, put), *(g for value in values.values() for g in guards(value)))


def _restricted(domain: Boolean, where: Boolean, values: dict[sp.Symbol, sp.Expr]) -> Boolean:
    """Where the point with these values lies in the domain and in `where`."""
    rest = sp.And(*(part for part in sp.And.make_args(domain) if not part.has(*values)))
    return shorten(_at(domain & where, values), rest, SECONDS)


def solved(equation: sp.Eq, where: Boolean, domain: Boolean, parameters: Sequence[sp.Symbol]) -> list[Solved]:
    """The shortest solutions for parameters that enter linearly, or else for a quadratic one."""
    zero, present = equation.lhs - equation.rhs, [p for p in parameters if equation.has(p)]
    for degree, most in ((1, MOST_PARAMETERS), (2, 1)) if length(equation) <= LONG else ((1, 1),):
        found = [(p, roots) for p in present if (roots := roots_in(p, zero, domain, degree))]
        found.sort(key=lambda item: (equation.lhs != item[0], length(item[1][0][0])))
        forms = [
            Solved(p, value, _restricted(domain, where & needs, {p: value}))
            for p, roots in found[:most]
            for value, needs in roots
        ]
        if forms:
            return [form for form in forms if form.where != sp.false]
    return [Solved(p, root, sp.true) for p in present for root in _numbers(zero, domain & where)]


def graphs(
    zeros: Sequence[sp.Expr], groups: Sequence[Sequence[sp.Symbol]], given: Boolean
) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], Boolean, list[sp.Expr]]]:
    """The equations solved in turn, each for one symbol, from the first of the `groups` that allows it.

    For each order of the equations: the values, what they need, and the equations that were not solved.
    """
    for order in permutations(zeros) if len(zeros) < 4 else [zeros]:
        values: dict[sp.Symbol, sp.Expr] = {}
        needed, left = sp.true, []
        for zero in order:
            zero = _put(zero, values)
            options = ([(s, *root) for s in group for root in roots_in(s, zero, given)] for group in groups)
            usable = ([o for o in group if _is_finite(values, {o[0]: o[1]})] for group in options)
            if not (best := min(next(filter(None, usable), []), key=lambda o: length(o[1]), default=None)):
                left.append(zero)
                continue
            symbol, value, needs = best
            values = {s: tidy_within(_put(v, {symbol: value}), given) for s, v in values.items()}
            values[symbol], needed = value, needed & needs
        yield values, needed, [_put(zero, values) for zero in left]


def parametric(
    zeros: Sequence[sp.Expr],
    where: Boolean,
    domain: Boolean,
    parameters: Sequence[sp.Symbol],
    unknowns: Sequence[sp.Symbol],
) -> Parametric | None:
    """The common zeros as a graph over the unknowns and some parameters, if each equation can be solved."""
    values, needs, left = min(
        graphs(zeros, [parameters, unknowns[1:]], domain),
        key=lambda graph: (len(graph[2]), sum(map(length, graph[0].values()))),
    )
    if not left:
        traced = _restricted(domain, where & needs, values)
        along = [s for s in (*unknowns, *parameters) if sp.Tuple(*values.values()).has(s)]
        return None if traced == sp.false else Parametric(tuple(along), values, traced)
    if len(left) == 1 and len(roots := _numbers(left[0], _at(domain & where & needs, values))) == 1:
        point = dict.fromkeys(left[0].free_symbols, roots[0])
        return Parametric((), {s: _put(v, point) for s, v in values.items()} | point, sp.true)
    return None
