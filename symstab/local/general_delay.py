"""Stability for every value of a symbolic delay.

The linearisation y[n+1] = a*y[n] + b*y[n-m] is stable exactly when |a| + |b| < 1, or when a^(m+1)*b < 0 and
there is a triangle with sides |a|, |b| and 1 in which m times the angle facing |b| is less than the angle
facing 1 (Kuruklis, 1994, in the explicit form of Čermák and Jánský, 2014). For a = 1 this is the bound of
Levin and May (1976).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.decide import decide, implies
from ..algebra.shorten import balanced, shorten, tidy_within
from ..algebra.typesetting import tidy_expression
from ..model.arithmetic import relation
from ..model.model import Model
from .boundaries import boundaries_of
from .branch_jacobian import jacobian_at
from .evaluation import closed
from .results import Boundary, Equilibrium, Parametric, SelfCheck
from .self_check import self_check
from .solved_forms import parametric, solved
from .solving.conditions import compare, guards, substituted
from .stability import Linearisation

CHECKED_DELAYS = (2, 5)
SECONDS = 1.0
_AT_ONE = ("fold", "transcritical", "pitchfork", "degenerate")


@dataclass(frozen=True)
class _Trinomial:
    """z^(m+1) - a*z^m - b at an equilibrium. Conditions are in the parameters and the branch's unknowns."""

    model: Model
    linear: Linearisation
    a: sp.Expr
    b: sp.Expr
    lag: sp.Expr
    needed: Boolean
    """What every delay needs: the equilibrium exists, is smooth, and a + b < 1."""

    def short(self, condition: Boolean) -> Boolean:
        return shorten(condition, self.linear.premise & self.needed, SECONDS)

    def shown(self, expr: sp.Expr) -> sp.Expr:
        return tidy_within(closed(self.linear.branch, expr), self.model.domain)

    def always(self) -> Boolean:
        """Stable for every delay: |a| + |b| < 1."""
        sides = (s * self.a + t * self.b - 1 for s, t in ((1, -1), (-1, 1), (-1, -1)))
        return self.short(sp.And(*(compare(side, "<") for side in sides)))

    def wedges(self) -> Iterator[tuple[int, int, Boolean, Boolean]]:
        """The signs of a and b, where the triangle exists with those, and the parity that the delay needs."""
        for s, t, parity in ((1, -1, None), (-1, 1, 0), (-1, -1, 1)):
            a, b = s * self.a, t * self.b
            sides = compare(a + b - 1, ">=") & compare(a - b - 1, "<") & compare(b - a - 1, "<")
            wedge = self.short(sides if a != 1 else compare(b, ">"))
            if wedge != sp.false:
                yield s, t, wedge, sp.true if parity is None else sp.Eq(sp.Mod(self.lag, 2), parity)

    def limit(self, s: int, t: int) -> tuple[sp.Expr, sp.Expr]:
        """In the wedge with these signs, the first is less than the second exactly where it is stable."""
        a, b, m = s * self.a, t * self.b, self.lag
        if a == 1:
            return self.shown(b), 2 * sp.cos(m * sp.pi / (2 * m + 1))
        a, b = self.shown(a), self.shown(b)
        cosines = (1 + a**2 - b**2) / (2 * a), (a**2 + b**2 - 1) / (2 * a * b)
        small, large = (sp.acos(min(c, tidy_within(c, self.model.domain), key=sp.count_ops)) for c in cosines)
        return m * small, large


def for_every_delay(equilibrium: Equilibrium, others: Sequence[Equilibrium]) -> Iterator[Equilibrium]:
    """The equilibrium of a model with a symbolic delay, with what can be said for all its values at once.

    There is no Jacobian or polynomial, since their size depends on the delay.
    """
    assert equilibrium._linear
    model, linear = equilibrium.model, equilibrium._linear
    yield replace(equilibrium, notes=(f"This was not settled for a general {model.delay}; give it a value.",))
    jacobian = jacobian_at(model, linear.branch)
    delayed = [at for at, (_, lag) in enumerate(model.lags.values()) if sp.S(lag).has(model.delay)]
    if jacobian is None or not (jacobian.rows == 2 or jacobian[:, delayed].is_zero_matrix):
        return
    # The lagged value counts as one variable, so this is the linearisation for a lag of one step.
    linear = linear.with_jacobian(model, jacobian)
    states = [other.state for other in others if not other.defined_by]
    if jacobian[:, delayed].is_zero_matrix:
        *_, stable = linear.region(0)
        found = replace(equilibrium, stable=stable, notes=("The delay does not enter the linearisation.",))
        boundaries = _last(boundaries_of(model, linear, stable, states))
    else:
        trinomial = _trinomial(model, linear)
        found = replace(equilibrium, stable=_stable(trinomial), notes=(_note(trinomial),))
        yield replace(found, certainty="exact")
        boundaries = (*_lines(trinomial, states), *_curves(trinomial))
    yield (found := replace(found, boundaries=boundaries, certainty="exact"))
    yield replace(found, check=_checked(found))


def _last(versions: Iterator[tuple[Boundary, ...]]) -> tuple[Boundary, ...]:
    return [(), *versions][-1]


def _trinomial(model: Model, linear: Linearisation) -> _Trinomial:
    assert linear.jacobian is not None
    a, b = linear.jacobian[0, :]
    needed = sp.And(linear.exists, linear.differentiable, *guards(a), *guards(b), compare(a + b - 1, "<"))
    return _Trinomial(model, linear, a, b, model.lags[model.variables[1]][1], shorten(needed, linear.premise))


def _stable(p: _Trinomial) -> Boolean:
    finished = p.linear.finished
    limited = (
        sp.And(finished(wedge), parity, relation(sp.Lt, *p.limit(s, t))) for s, t, wedge, parity in p.wedges()
    )
    return finished(p.needed) & sp.Or(finished(p.always()), *limited)


def _note(p: _Trinomial) -> str:
    a, b = (str(p.shown(coefficient)).replace("**", "^") for coefficient in (p.a, p.b))
    return (
        f"The linearisation has the coefficient {a} on the present value and {b} on the delayed one. "
        f"The region holds for every whole {p.lag} >= 0, and its boundaries for {p.lag} >= 1."
    )


def _lines(p: _Trinomial, states: Sequence[dict]) -> Iterator[Boundary]:
    """Where a multiplier is 1 or -1, or the equilibrium ends."""
    linear, m, needed = p.linear, p.lag, p.linear.finished(p.needed)
    for boundary in _last(boundaries_of(p.model, linear, needed, states)) if needed.free_symbols else ():
        on = linear.premise & boundary.equation & boundary.where
        if boundary.kind in _AT_ONE:
            yield from _cut(p, boundary, on, p.a)
        elif implies(on, compare(sp.Abs(p.a) + sp.Abs(p.b) - 1, "<="), SECONDS):
            yield boundary
        else:
            yield replace(boundary, certainty="undecided")
    for sign, parity in ((1, 1), (-1, 0)):
        line = compare(tidy_within(sign * p.b - p.a - 1, p.model.domain).as_numer_denom()[0], "==")
        on = linear.premise & p.needed & line
        if line.lhs.free_symbols and decide(on & compare(p.a, "<="), SECONDS).status != "unsatisfiable":
            # With a = 0, all the multipliers reach the circle together.
            where = needed & (p.a == 0 or sp.Eq(sp.Mod(m, 2), parity))
            found = Boundary("degenerate" if p.a == 0 else "flip", linear.explicit(balanced(line)), where)
            yield from _cut(p, found, on, -p.a)


def _cut(p: _Trinomial, boundary: Boundary, on: Boolean, a: sp.Expr) -> Iterator[Boundary]:
    """The part of a line that borders the region: there 0 <= a <= 1 + 1/m."""
    low, within = (shorten(compare(side, ">="), on, SECONDS) for side in (a, 1 - a))
    high = sp.true if within == sp.true else relation(sp.Le, p.lag * p.shown(a), p.lag + 1)
    if low != sp.false:
        reached = decide(on & low & within, SECONDS).status == "satisfiable"
        cut = replace(boundary, where=boundary.where & p.linear.explicit(low) & high)
        cut = cut if cut.where == boundary.where else replace(cut, solved=())
        yield cut if reached else replace(cut, certainty="undecided")


def _curves(p: _Trinomial) -> Iterator[Boundary]:
    """Where a pair of multipliers crosses the circle."""
    linear, model = p.linear, p.model
    for s, t, wedge, parity in p.wedges():
        equation = relation(sp.Eq, *p.limit(s, t))
        where = linear.finished(p.needed) & linear.finished(wedge) & parity
        # With a lag of one step the curve is b = -1, and with two it is b^2 + |a*b| = 1.
        known = [p.b + 1] * (t < 0) + [p.b**2 + s * t * p.a * p.b - 1] * (s * t < 0)
        points = (decide(linear.premise & p.needed & wedge & compare(zero, "=="), SECONDS) for zero in known)
        reached = any(point.status == "satisfiable" for point in points)
        forms = solved(equation, sp.true, model.domain, model.parameters) if s * p.a == 1 else []
        traced = _traced(p, s, t, parity)
        yield Boundary(
            "neimark-sacker", equation, where, tuple(forms), traced, "exact" if reached else "undecided"
        )


def _traced(p: _Trinomial, s: int, t: int, parity: Boolean) -> Parametric | None:
    """The curve as the crossing multipliers ±exp(±i*angle) move, solved for two parameters."""
    model, branch, m = p.model, p.linear.branch, p.lag
    a, b = sp.Dummy("a"), sp.Dummy("b")
    zeros = [s * p.a - a, t * p.b - b, *branch.equations]
    given = model.domain & (a > 0) & (b > 0) & (b < 1 + a) & (a < 1 + b)
    graph = parametric(zeros, p.needed & branch.selector, given, model.parameters, branch.unknowns)
    if graph is None or {a, b} & set(graph.values):
        return None
    angle = model.unused_name(chain(("t", "theta"), (f"t{k}" for k in count())))
    sines = {a: sp.sin((m + 1) * angle) / sp.sin(m * angle), b: sp.sin(angle) / sp.sin(m * angle)}
    span = relation(sp.Gt, angle, sp.S.Zero) & relation(sp.Lt, angle, sp.pi / (m + 1))
    values = {name: tidy_expression(value.xreplace(sines)) for name, value in graph.values.items()}
    return Parametric((angle, *graph.along), values, span & parity & substituted(graph.where, sines))


def _checked(equilibrium: Equilibrium) -> SelfCheck:
    """The self-check of the models with a few fixed delays."""
    model, points = equilibrium.model, []
    verdicts: list[bool] = []
    for delay in CHECKED_DELAYS:
        at = {model.delay: sp.Integer(delay)}
        stable = substituted(equilibrium.stable, at)
        check = self_check(replace(equilibrium, model=model.subs(at), stable=stable, boundaries=()))
        points += [point | {model.delay: float(delay)} for point in check.points]
        verdicts += check.stable
    return SelfCheck(tuple(points), tuple(verdicts))
