"""Where an equilibrium with no closed form runs into another one.

`y = c*(1 - exp(-y))` holds at `y = 0` for every `c`, but the positive solution tends to 0 only as `c` tends
to 1. So the edge `y = 0` of its region is the set on which the equation has a multiple root there. Signs
close to that edge are read off Taylor series.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.decide import implies
from ..algebra.factoring import factorise
from ..algebra.rings import Ring
from ..algebra.shorten import balanced, length, shorten
from ..algebra.truth import Undefined
from ..model.calculus import derivative
from .crossings import SECONDS, Curve
from .solved_forms import roots_in
from .solving.conditions import compare, each_relation, substituted
from .solving.known_signs import Signs
from .solving.rewriting import Rewriter
from .stability import Linearisation

TERMS = 5
Values = dict[sp.Symbol, sp.Expr]


class Face(NamedTuple):
    """`unknown = value` solves `equation`, whatever the parameters."""

    unknown: sp.Symbol
    value: sp.Expr
    equation: sp.Expr

    @property
    def at(self) -> dict[sp.Symbol, sp.Expr]:
        return {self.unknown: self.value}

    def is_given_by(self, equation: sp.Eq, domain: Boolean) -> bool:
        roots = roots_in(self.unknown, equation.lhs - equation.rhs, domain)
        return any(value == self.value for value, _ in roots)


class Meeting(NamedTuple):
    """The parameter values at which the stable equilibrium tends to a face."""

    equation: sp.Eq
    where: Boolean
    certain: bool
    """Otherwise `where` may hold more than the part that has the region beside it."""


def faces(linear: Linearisation) -> Iterator[Face]:
    """The solutions that the branch's equations have, but that its existence condition leaves out."""
    edges = (r.lhs - r.rhs for r in sp.ordered(linear.branch.admissible.atoms(sp.Rel)))
    values = (
        (unknown, value)
        for edge in edges
        for unknown in linear.branch.unknowns
        for value, _ in roots_in(unknown, edge, linear.domain)
    )
    for unknown, value in dict.fromkeys(values):
        for equation in linear.branch.equations:
            with suppress(Undefined):
                if _at(equation, {unknown: value}).replace(_is_power_of_zero, lambda _: sp.S.Zero) == 0:
                    yield Face(unknown, value, equation)
                    break


def trivial_points(linear: Linearisation, others: Sequence[Values]) -> Iterator[Values]:
    """Other equilibria that solve a system of several equations, though they lie on none of its faces."""
    unknowns, known = linear.branch.unknowns, list(faces(linear))
    for other in others if 1 < len(unknowns) == len(linear.branch.equations) else ():
        if set(unknowns) <= other.keys() and not any(other[f.unknown] == f.value for f in known):
            point = {x: other[x] for x in unknowns}
            if all(vanishes_at(equation, point) for equation in linear.branch.equations):
                yield point


def vanishes_at(expr: sp.Expr, point: Values) -> bool:
    """Whatever the parameters."""
    try:
        return bool(_at(expr, point) == 0)
    except Undefined:
        return False


def branching(linear: Linearisation, point: Values) -> Iterator[sp.Eq]:
    """The only parameter values at which another solution can reach a trivial point, since the system's
    Jacobian must be singular there. Raises `Undefined` if it has none."""
    branch = linear.branch
    slopes = [[_at(derivative(e, x), point) for x in branch.unknowns] for e in branch.equations]
    ring = Ring.of(determinant := sp.Matrix(slopes).det(method="berkowitz"))
    top = ring.fraction(determinant)[0]
    if top.is_zero() or determinant.find(_is_power_of_zero):
        raise Undefined
    yield from (balanced(compare(ring.expr(factor), "==")) for factor, _ in factorise(top)[1])


def _is_power_of_zero(expr: sp.Expr) -> bool:
    return bool(expr.is_Pow and expr.base == 0)


def _at(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    if (found := expr.xreplace(values)).has(sp.nan, sp.zoo):
        raise Undefined
    if found.find(_is_power_of_zero):
        return found
    found = sp.powsimp(found, combine="exp").replace(sp.exp, lambda power: sp.exp(sp.cancel(power)))
    return Rewriter(Signs(sp.true)).tidy(found)


@cache
def _series(expr: sp.Expr, face: Face) -> tuple[int, tuple[sp.Expr, ...]]:
    """The order to which `expr` vanishes for all parameters, and its Taylor coefficients from there on."""
    terms = [_at(expr.diff(face.unknown, k) / sp.factorial(k), face.at) for k in range(TERMS)]
    order = next((k for k, term in enumerate(terms) if term != 0), None)
    if order is None or sp.Tuple(*terms).find(_is_power_of_zero):
        raise Undefined
    return order, tuple(terms[order:])


def _is_kept_off(face: Face, domain: Boolean) -> bool:
    """Whether one power of the unknown outweighs the rest of the equation at 0, as `k**beta` does `k`."""
    unknown, terms = face.unknown, []
    for term in sp.Add.make_args(sp.expand_mul(face.equation)):
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
        own, rest = sp.sift(powers, lambda power: power[0] == unknown, binary=True)
        terms.append((sp.Add(*(e for _, e in own)), sp.Mul(*(b**e for b, e in rest)).xreplace(face.at)))
    if (
        face.value != 0
        or sp.Tuple(*terms).has(sp.nan, sp.zoo, unknown)
        or all(e.is_Integer for e, _ in terms)
    ):
        return False
    for lowest in dict.fromkeys(e for e, _ in terms):
        leading = compare(sp.Add(*(c for e, c in terms if e == lowest)), "!=")
        higher = (compare(e - lowest, ">") for e, _ in terms if e != lowest)
        if implies(domain, sp.And(leading, *higher), SECONDS):
            return True
    return False


def meeting(linear: Linearisation, stable: Boolean, face: Face) -> Meeting | None:
    """None if there is no meeting. Raises `Undefined` if the equation has no Taylor series on the face."""
    domain = substituted(linear.domain, face.at)
    if _is_kept_off(face, domain):
        return None
    first = _series(face.equation, face)[1][0]
    vanishing = shorten(compare(first, "=="), domain, SECONDS)
    if vanishing == sp.false:
        return None
    vanishing = vanishing if isinstance(vanishing, sp.Eq) else compare(first, "==")
    curve, doubts = Curve(domain & vanishing), []
    leading = cache(partial(_leading, face, curve, len(linear.branch.unknowns) == 1))

    def limit(side: int, relation: sp.Rel) -> Boolean:
        if (found := leading(relation.lhs - relation.rhs)) is None:
            doubts.append(relation)
            return sp.true
        order, coefficient = found
        return compare(side**order * coefficient, relation.rel_op)

    beside = sp.Or(
        *(each_relation(stable & linear.branch.selector, partial(limit, side)) for side in (1, -1))
    )
    where = min(shorten(beside, curve.condition, SECONDS), beside, key=length)
    return None if where == sp.false else Meeting(vanishing, where, not doubts)


def _leading(face: Face, curve: Curve, alone: bool, expr: sp.Expr) -> tuple[int, sp.Expr] | None:
    """The first term of `expr` along the equilibrium, as a power of the unknown's distance from the face."""
    if not curve.plainly_zero(plain := _at(expr, face.at)):
        return 0, plain
    (order, terms), equation = _series(expr, face), _series(face.equation, face)[1]
    if not curve.plainly_zero(terms[0]):
        return order, terms[0]
    slopes = ((p, equation[0].diff(p)) for p in sp.ordered(equation[0].free_symbols))
    moving = next((p for p, slope in slopes if implies(curve.condition, compare(slope, "!="), SECONDS)), None)
    # That parameter leaves the curve as this power of the distance.
    power = next((k for k, term in enumerate(equation) if k and not curve.plainly_zero(term)), None)
    if moving is None or power is None or not alone or face.value.has(moving):
        return None
    drift = -equation[power] / equation[0].diff(moving)
    for k, term in enumerate(terms[1 : power + 1], 1):
        if not curve.plainly_zero(
            term := sp.together(term + int(k == power) * terms[0].diff(moving) * drift)
        ):
            return order + k, term
    return None
