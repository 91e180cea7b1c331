"""Proofs that an equilibrium with no closed form exists, by the intermediate value theorem."""

from collections.abc import Iterator
from itertools import permutations

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...algebra.clock import Clock
from ...algebra.typesetting import tidy_expression
from .conditions import compare, defined, fails
from .emptiness import JUMPS, is_empty, is_ordinary
from .questions import Topic


def has_member(topic: Topic, where: Boolean, member: Boolean, clock: Clock) -> bool:
    """Whether, throughout `where`, the equilibrium's one equation has a root that satisfies `member`."""
    if len(topic.unknowns) != 1 or len(topic.equations) != 1:
        return False
    (x,), gap = topic.unknowns, topic.equations[0].lhs - topic.equations[0].rhs
    signs = {} if gap.has(*JUMPS) else _signs_at_ends(gap, x, member & topic.equilibrium.model.state_space)

    def always(given: Boolean, claim: Boolean) -> bool:
        return is_empty(topic, where & given, fails(claim), Clock(min(2, clock.left() / 4)))

    for low, high in permutations(signs, 2):
        if low == sp.oo or high == -sp.oo:
            continue
        for op in ("<", "<="):
            at_infinity = (compare(signs[end], "!=") for end in (low, high) if end.is_infinite)
            ends = [
                _just_inside(gap, x, end, side) if op == "<" and signs[end] == 0 else signs[end]
                for end, side in ((low, 1), (high, -1))
            ]
            change = sp.And(compare(ends[0] * ends[1], op), _ordered(op, low, high), *at_infinity)
            if (
                always(sp.true, change)
                and always(_ordered("<=", low, x) & _ordered("<=", x, high), defined(gap))
                and always(_ordered(op, low, x) & _ordered(op, x, high) & topic.equations[0], member)
            ):
                return True
    return False


def _just_inside(gap: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int) -> sp.Expr:
    """If it is not 0, this has the sign of `gap` just to one side of a root."""
    slope = sp.S.Zero if gap.has(sp.Abs, sp.Min, sp.Max, AppliedUndef) else gap.diff(x).xreplace({x: end})
    return sp.S.Zero if slope.has(sp.nan, sp.zoo) else side * slope


def _ordered(op: str, low: sp.Expr, high: sp.Expr) -> Boolean:
    return sp.true if low == -sp.oo or high == sp.oo else compare(low, op, high)


def _signs_at_ends(gap: sp.Expr, x: sp.Symbol, bounded_by: Boolean) -> dict[sp.Expr, sp.Expr]:
    """Some values of `x`, each with an expression that has the sign of `gap` there.

    They are 0, the bounds on `x`, and the infinities or else a point that grows with the parameters.
    """
    parameters = gap.free_symbols - {x}
    ends = [sp.S.Zero, *(bound for bound in _bounds(bounded_by, x) if bound.free_symbols <= parameters)]
    if not (cancelled := tidy_expression(gap)).is_polynomial(x):
        ends.append(sp.Add(1, *parameters))
    signs = {end: gap.xreplace({x: end}) for end in ends}
    if cancelled.is_polynomial(x):
        polynomial = sp.Poly(cancelled, x)
        signs |= {sp.oo: polynomial.LC(), -sp.oo: polynomial.LC() * (-1) ** polynomial.degree()}
    return {end: sign for end, sign in signs.items() if not sign.has(sp.nan, sp.zoo)}


def _bounds(condition: Boolean, x: sp.Symbol) -> Iterator[sp.Expr]:
    """The values of `x` at which a linear factor of a relation changes sign."""
    for relation in sp.ordered(condition.atoms(Relational)):
        if relation.has(x) and all(map(is_ordinary, relation.args)):
            for factor in sp.Mul.make_args(tidy_expression(relation.lhs - relation.rhs)):
                base = factor.base if factor.is_Pow else factor
                if base.is_polynomial(x) and sp.degree(base, x) == 1:
                    slope, constant = sp.Poly(base, x).all_coeffs()
                    yield -constant / slope
