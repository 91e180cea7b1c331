"""The real solutions of equations with no parameters: exact if they are polynomial, else by intervals."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from . import intervals as iv
from .budget import attempt
from .clock import Clock
from .eliminants import is_polynomial, polynomial_solutions
from .enclosures import Box, Enclosure, constraints, truth_on
from .factoring import factorise
from .krawczyk import RealPoint, System
from .rings import Ring
from .root_search import recognised, search
from .zeros import is_zero

_MOST_CASES = 64
_MOST_ROOTS = 300


@dataclass
class Found:
    """Distinct solutions, and boxes that hold any others. With no boxes the list is complete."""

    points: list[RealPoint] = field(default_factory=list)
    unresolved: list[Box] = field(default_factory=list)

    def add(self, point: RealPoint, variables: Sequence[sp.Symbol]) -> None:
        """Add a point unless it is there already. If that cannot be told, its place is unresolved."""
        verdicts = {point.coincides(other, variables) for other in self.points}
        if verdicts <= {False}:
            self.points.append(point)
        elif True not in verdicts:
            self.unresolved.append(point.box(variables))


def real_solutions(
    equations: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    condition: Any,
    clock: Clock,
    hints: Sequence[tuple[sp.Expr, iv.Interval]] = (),
) -> Found:
    """The points where every equation is defined and zero, and `condition` holds.

    A point may be left out if the expression of one of the `hints` is outside its interval there.

    >>> x = sp.Symbol("x")
    >>> found = real_solutions([x * sp.exp(-x) - sp.Rational(1, 4)], [x], sp.true, Clock(60))
    >>> sorted(round(float(p.values()[x]), 4) for p in found.points), found.unresolved
    ([0.3574, 2.1533], [])
    """
    found, limits = Found(), [*constraints(condition), *hints]
    box = bounding_box(condition, variables)
    if box is None:
        return found
    cases = _cases(equations)
    for position, case in enumerate(cases):
        points, left = _solve(case, variables, box, limits, clock.share(2 / (len(cases) - position + 1)))
        found.unresolved += [
            b for b in left if truth_on(condition, dict(zip(variables, b, strict=True))) is not False
        ]
        for point in points:
            verdict = admitted(point, equations, condition)
            if verdict is None:
                found.unresolved.append(point.box(variables))
            elif verdict:
                found.add(point, variables)
    return found


def admitted(point: RealPoint, exprs: Sequence[sp.Expr], condition: Any) -> bool | None:
    """Whether `condition` holds at a point, and every one of `exprs` is defined there."""
    doubtful = [e for e, value in zip(exprs, point.balls(exprs), strict=True) if not value.is_finite()]
    return point.holds(sp.And(condition, *(sp.Gt(e, -sp.oo, evaluate=False) for e in doubtful)))


def bounding_box(condition: Any, variables: Sequence[sp.Symbol]) -> Box | None:
    """A box round the set where `condition` holds. None if that set is evidently empty."""
    limits = constraints(condition)
    enclosure = Enclosure([e for e, _ in limits], variables)
    box: Box | None = (iv.ENTIRE,) * len(variables)
    for _ in range(3):
        box = None if box is None else enclosure.contract(box, [target for _, target in limits])
    return box


def _solve(
    equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol], box: Box, limits: Any, clock: Clock
) -> tuple[list[RealPoint], list[Box]]:
    if (
        equations
        and all(map(is_polynomial, equations))
        and (len(variables) == 1 or _bezout(equations, variables) <= _MOST_ROOTS)
    ):
        if len(variables) == 1:
            points = polynomial_solutions(equations, variables, box)
        else:
            exact = attempt(_exact_solutions, equations, variables, box, seconds=max(0.1, clock.left() / 2))
            points = None if exact is None else [RealPoint(values) for values in exact]
        if points is not None:
            return points, []
    if len(equations) < len(variables):
        return [], [box]
    square, extra = equations[: len(variables)], [(e, iv.ZERO) for e in equations[len(variables) :]]
    roots, left = search(System(square, variables), box, [*limits, *extra], clock)
    points = []
    for root in map(recognised, roots):
        verdict = root.holds(sp.And(*(sp.Eq(e, 0, evaluate=False) for e, _ in extra)))
        points += [root] if verdict else []
        left += [root.box(variables)] if verdict is None else []
    return points, left


def _bezout(equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> int:
    """A bound on the number of isolated complex solutions, and so on the cost of resultants."""
    ring = Ring.of(*variables, *equations)
    return math.prod(sorted(int(ring.fraction(e)[0].total_degree()) for e in equations)[-len(variables) :])


def _exact_solutions(
    equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol], box: Box
) -> list[dict] | None:
    points = polynomial_solutions(equations, variables, box)
    return None if points is None else [p.formulas for p in points]


def _cases(equations: Sequence[sp.Expr]) -> list[tuple[sp.Expr, ...]]:
    """Systems without denominators, one for each choice of a factor from every equation."""
    factors = [f for f in map(_factors, equations) if f is not None]
    while math.prod(map(len, factors)) > _MOST_CASES:
        longest = max(factors, key=len)
        longest[:] = [sp.Mul(*longest)]
    return [tuple(dict.fromkeys(case)) for case in itertools.product(*factors)]


def _factors(equation: sp.Expr) -> list[sp.Expr] | None:
    """Expressions, one of which is zero wherever the equation is. None if it is zero everywhere."""
    equation = equation.replace(sp.tan, lambda u: sp.sin(u) / sp.cos(u))
    if not equation.free_symbols:
        return None if is_zero(equation) else []
    ring = Ring.of(equation)
    top = ring.fraction(equation)[0]
    if top.is_zero():
        return None
    parts = [ring.expr(f) for f, _ in factorise(top)[1]]
    if any(not p.free_symbols and is_zero(p) for p in parts):
        return None
    parts = [p.base if p.is_Pow else p for p in parts if p.free_symbols and not isinstance(p, sp.exp)]
    if len(parts) == 1 and not is_polynomial(parts[0]):
        # Expanding makes ranges wider, so a short form as it was written is better.
        parts = [min(equation.as_numer_denom()[0], parts[0], key=sp.count_ops)]
    return list(dict.fromkeys(p for p in parts if p.free_symbols))
