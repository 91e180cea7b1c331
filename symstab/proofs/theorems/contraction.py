"""A map that shrinks distances takes every orbit to its equilibrium (Edelstein, 1962).

The distance is the largest difference between two states, or between their logarithms (Thompson, 1963). It
never grows if in each equation the slopes, or the elasticities, have absolute values that sum to at most 1.
It tends to zero if each equation has a sum below 1, or always depends on a state whose distance does.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from ..global_results import Hypothesis, Proof, Words
from ..setting import Fails, rel
from ..target import Target

RANK = 8


def prove(target: Target) -> Iterator[Proof]:
    if target.nonnegative and target.box and 0 not in target.point.values():
        with suppress(Fails):
            hypotheses = [
                target.invariance(strictly=True),
                target.placed(strictly=True),
                *_sums(target, True),
            ]
            argument = (
                "The largest distance between the logarithms of the orbit and of the equilibrium shrinks.",
            )
            yield target.proof(
                "Contraction of ratios", "Edelstein (1962); Thompson (1963)", hypotheses, argument
            )
    hypotheses = [target.invariance(strictly=False), target.placed(strictly=False), *_sums(target, False)]
    argument = ("The largest distance between the orbit and the equilibrium shrinks.",)
    yield target.proof("Contraction", "Edelstein (1962)", hypotheses, argument, boundary=True)


def _sums(target: Target, logarithmic: bool) -> list[Hypothesis]:
    """A hypothesis for each equation."""
    what = "elasticities" if logarithmic else "slopes"
    where = target.interior if logarithmic else target.closure
    found: dict[sp.Symbol, Hypothesis] = {}
    passing = {}
    for state, side in target.step.items():
        slopes = {v: target.model.derivative(side, v) for v in target.variables if side.has(v)}
        sizes = (_size(target, side, v, slope) * (v if logarithmic else 1) for v, slope in slopes.items())
        total, bound = sp.Add(*sizes), side if logarithmic else sp.S.One
        if sp.expand(total - bound) == 0:
            passing[state] = slopes
        else:
            statement: Words = (f"The absolute {what} in the equation for ", state, " sum to less than 1.")
            found[state] = target.check(statement, rel(total, "<", bound), where=where)
    while passing:
        links = ((x, v) for x, slopes in passing.items() for v in slopes if target.state_of[v] in found)
        state, v = next(links, (None, None))
        if state is None:
            raise Fails
        statement = ("Those for ", state, " sum to 1, and the one in ", v, " is never zero.")
        found[state] = target.check(statement, rel(passing.pop(state)[v], "!="), where=where)
    return list(found.values())


def _size(target: Target, side: sp.Expr, variable: sp.Symbol, slope: sp.Expr) -> sp.Expr:
    sign = target.direction(side, variable, target.interior)
    return sp.Abs(slope, evaluate=False) if sign is None else sign * slope
