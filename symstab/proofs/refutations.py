"""Regions in which a locally stable equilibrium is proved not to attract every interior start."""

from collections.abc import Iterator

import sympy as sp

from ..algebra.decide import decide
from ..model.symbols import replace_in
from .global_results import Hypothesis
from .setting import CHECK_SECONDS, rel
from .target import Target


def refutations(target: Target) -> list[Hypothesis]:
    """Each reason, with the part of the locally stable region in which it holds."""
    if target.stable is None:
        return []
    found = []
    for reason in (*_other_equilibria(target), *_departures(target)):
        if (region := target.shortened(target.stable & reason.condition)) != sp.false:
            found.append(Hypothesis(reason.statement, reason.method, region))
    return found


def _other_equilibria(target: Target) -> Iterator[Hypothesis]:
    """One in the interior is a start that stays put, and a stable one attracts some of the interior."""
    for other in target.others:
        state = {x: other.state[x] for x in target.states}
        differs = sp.Or(*(rel(state[x], "!=", target.point[x]) for x in state))
        inside = other.exists & target.space.holds(state, strictly=True)
        rival = inside if other.stable is None else inside | other.stable
        shown = sp.Tuple(*state.values()) if len(state) > 1 else state[target.states[0]]
        yield Hypothesis(
            ("The equilibrium at ", shown, " keeps some starts"), "the local analysis", differs & rival
        )


def _departures(target: Target) -> Iterator[Hypothesis]:
    """A start that leaves the state space in one step."""
    leaves = sp.Or(*(rel(side.xreplace(target.step), "<") for side in target.space.sides))
    point = decide(target.context & target.stable & target.interior & leaves, CHECK_SECONDS / 2).point
    if point is not None and set(target.variables) <= set(point):
        start = {v: _scaled(target, v, point) for v in target.variables}
        shown = sp.And(*(rel(v, "==", value) for v, value in start.items()))
        region = replace_in(target.interior & leaves, start)
        yield Hypothesis(("The start ", shown, " leaves the state space"), "taking one step", region)


def _scaled(target: Target, variable: sp.Symbol, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The variable's value at the point, as a fixed share of its range if that has two ends."""
    low, high = (target.box or {}).get(target.state_of[variable], (-sp.oo, sp.oo))
    if low.is_infinite or high.is_infinite:
        return point[variable]
    return low + ((variable - low) / (high - low)).xreplace(point) * (high - low)
