"""A bounded set that holds the limit points of every orbit, by comparison with a linear system.

If `0 <= F(x) <= A*x + c` with a nonnegative `A` of spectral radius below 1, then the box from 0 to the
solution of `b = A*b + c` is invariant and attracts every orbit. A term that grows more slowly than its
variable is below `eps*x` plus some constant, which gives a box but not its size.
"""

from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean

from .global_results import Hypothesis, Words
from .nonnegative_matrices import all_nonnegative, radius_below_one, resolved, summed_over_lags
from .setting import Fails, Setting, defined, rel
from .suprema import supremum, vanishing, without_falling
from .terms import terms


@dataclass(frozen=True)
class Attracting:
    hypotheses: tuple[Hypothesis, ...]
    region: Boolean = sp.true
    """What the variables satisfy at every limit point, besides lying in the closed set."""
    box: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)


@dataclass
class _Majorant:
    """A bound on a right-hand side: linear terms, a constant, and terms that grow more slowly."""

    linear: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    constant: sp.Expr = sp.S.Zero
    slow: sp.Expr = sp.S.Zero
    condition: Boolean = sp.true

    @property
    def value(self) -> sp.Expr:
        return sp.Add(*(a * v for v, a in self.linear.items()), self.constant, self.slow)


def attracting(setting: Setting) -> Attracting:
    """Why the orbits in the closed set are bounded. Raises `Fails` if that is not proved."""
    if not setting.nonnegative:
        raise Fails
    invariance = setting.invariance(strictly=False)
    capping = [s for s in setting.space.sides if all(s.diff(x).is_nonpositive for x in setting.states)]
    if all(any(side.has(x) for side in capping) for x in setting.states):
        return Attracting((invariance,), box={x: high for x, (_, high) in (setting.box or {}).items()})
    found = []
    for method in (_by_classes, _by_total):
        with suppress(Fails):
            found.append(method(setting))
    if not found:
        raise Fails
    first, *others = sorted(found, key=lambda one: any(h.condition != sp.true for h in one.hypotheses))
    sharper = [one for one in others if all(h.condition == sp.true for h in one.hypotheses)]
    hypotheses = (invariance, *first.hypotheses, *(h for one in sharper for h in one.hypotheses))
    return Attracting(hypotheses, sp.And(first.region, *(one.region for one in sharper)), first.box)


def _by_classes(setting: Setting) -> Attracting:
    bounds = {state: _majorant(setting, side, state) for state, side in setting.step.items()}
    rows = {state: bound.linear for state, bound in bounds.items()}
    matrix = summed_over_lags(setting, rows)
    constants = [bound.constant for bound in bounds.values()]
    compared = _comparison(setting, {setting.step[state]: bound for state, bound in bounds.items()})
    signs = all_nonnegative(rows) & sp.And(*(rel(constant, ">=") for constant in constants))
    words = "The linear terms of these bounds form a nonnegative matrix with spectral radius below 1"
    if any(bound.slow != 0 for bound in bounds.values()):
        claim = signs & radius_below_one(matrix)
        return Attracting((compared, setting.check((words, ", so every orbit is bounded."), claim)))
    box = dict(zip(setting.states, map(setting.tidy, resolved(matrix, constants)), strict=True))
    region = sp.And(*(rel(v, "<=", box[setting.state_of[v]]) for v in setting.variables))
    statement = (words, ", so the box ", region, " is invariant and attracting.")
    return Attracting((compared, setting.check(statement, signs & radius_below_one(matrix))), region, box)


def _by_total(setting: Setting) -> Attracting:
    """The same for the sum of the states, in which what passes from one class to another cancels."""
    if len(setting.states) == 1 or len(setting.variables) > len(setting.states):
        raise Fails
    total = sp.Add(
        *(a * part for part, a in terms(sp.Add(*setting.step.values()), setting.variables).items())
    )
    bound = _majorant(setting, total, None)
    rates = [sp.S.Zero, *bound.linear.values()]
    rate = next((a for a in rates if setting.holds(sp.And(*(rel(a - b, ">=") for b in rates)))), None)
    if rate is None or rate == 1 or bound.slow != 0:
        raise Fails
    region = rel(sp.Add(*setting.states), "<=", setting.tidy(bound.constant / (1 - rate)))
    statement = (
        "The bound on the total has ",
        rel(rate, "<", 1),
        ", so ",
        region,
        " is invariant and attracting.",
    )
    return Attracting(
        (_comparison(setting, {total: bound}), setting.check(statement, rel(rate, "<", 1))), region
    )


def _comparison(setting: Setting, bounds: dict[sp.Expr, _Majorant]) -> Hypothesis:
    shown = [
        rel(side, "<=", bound.value) for side, bound in bounds.items() if sp.expand(side - bound.value) != 0
    ]
    slow = [bound.slow for bound in bounds.values() if bound.slow != 0]
    statement: Words = ("On that set ", sp.And(*shown)) if shown else ("The map is its own bound",)
    statement += (", and ", sp.Add(*slow), " grows more slowly than the states.") if slow else (".",)
    condition = setting.check((), sp.And(*(bound.condition for bound in bounds.values()))).condition
    return Hypothesis(statement, "bounding each term, from the signs of its derivatives", condition)


def _majorant(setting: Setting, side: sp.Expr, state: sp.Symbol | None) -> _Majorant:
    bound, parts = _Majorant(), terms(side, setting.variables)
    for part, coefficient in parts.items():
        if part in setting.variables or part == 1:
            kept = sp.S.Zero if setting.holds(rel(coefficient, "<=")) and part != 1 else coefficient
            _add(bound, part, kept)
        elif not setting.holds(rel(coefficient * part, "<="), setting.closure):
            bound.condition &= rel(coefficient, ">=")
            _add_nonlinear(setting, bound, part, coefficient, state if len(parts) == 1 else None)
    return bound


def _add(bound: _Majorant, part: sp.Expr, coefficient: sp.Expr) -> None:
    if part == 1:
        bound.constant += coefficient
    elif coefficient != 0:
        bound.linear[part] = bound.linear.get(part, sp.S.Zero) + coefficient


def _add_nonlinear(
    setting: Setting, bound: _Majorant, part: sp.Expr, coefficient: sp.Expr, alone: sp.Symbol | None
) -> None:
    """`alone` is the state whose next value is just this term, if there is one."""
    if (top := supremum(setting, part)) is not None:
        return _add(bound, sp.S.One, coefficient * top)
    if not setting.holds(defined(part), setting.closure):
        raise Fails
    held = [v for v in setting.variables if part.has(v)]
    rates = {v: supremum(setting, sp.powsimp(part / v)) for v in held}
    # With a bounded growth rate a state is large only if it was a moment ago, so its lag may stand for it.
    lags = [v for v in held if setting.state_of[v] == alone and rates.get(alone) is not None]
    for v, large in [*((v, v) for v in held), *((alone, lag) for lag in lags)]:
        rate = sp.powsimp(without_falling(setting, part, v) / v if v == large else part / v)
        rate = rate if v == large else without_falling(setting, rate, large)
        if rate.free_symbols & set(held) == {large} and (slow := vanishing(setting, rate, large)) != sp.false:
            bound.slow += coefficient * v * rate
            bound.condition &= slow
            return None
    for v, rate in rates.items():
        if rate is not None:
            return _add(bound, v, coefficient * rate)
    raise Fails
