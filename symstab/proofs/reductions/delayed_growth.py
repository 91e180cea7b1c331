"""A growth rate that falls with a delayed density: `x[n+1] = x[n]*g(x[n-m])`.

The orbit rises only `m + 1` steps after a value below the equilibrium, and falls only after one above it. So
it is bounded, stays away from zero, and the interval from its liminf to its limsup is covered by its image
under `x_eq*g^(m + 1)`. If `x*g(x)` rises, the power `m` will do (Kocic and Ladas, 1993, section 2.3).
"""

from collections.abc import Iterator

import sympy as sp

from ..global_results import Hypothesis
from ..interval_maps import IntervalMap
from ..setting import Fails, rel
from ..target import Target


def reduce(target: Target) -> Iterator[IntervalMap]:
    if len(target.states) > 1 or len(target.variables) != 2 or not target.is_orthant:
        raise Fails
    x, lag = target.variables
    rate, fixed, delay = sp.factor_terms(target.step[x]) / x, target.point[x], target.model.lags[lag][1]
    if rate.has(x) or fixed == 0:
        raise Fails
    slope, g = target.model.derivative(rate, lag), sp.Function(target.name("g"))
    falling = rel(rate, ">") & (rel(lag, "==") | rel(slope, "<"))
    statement = ("The growth rate ", rel(g(lag), "==", rate), " is positive and falls.")
    hypotheses = [target.invariance(strictly=False), target.check(statement, falling, where=target.closure)]
    power = delay + 1
    if target.direction(lag * rate, lag, target.interior) == 1:
        hypotheses.append(Hypothesis((x * g(x), " never falls."), "the sign of its derivative"))
        power = delay
    u = sp.Symbol(target.name("u"))
    f = fixed * rate.xreplace({lag: u}) ** power
    named = rel(sp.Function(target.name("f"))(u), "==", sp.Symbol(target.name(f"{u}_eq")) * g(u) ** power)
    hypotheses.append(Hypothesis(("The extremes of an orbit are bounded through ", named, "."), "its form"))
    argument = (
        " The interval from the liminf to the limsup of an orbit is covered by its image, so it is a point.",
    )
    yield IntervalMap(
        target, f, u, sp.S.Zero, sp.oo, fixed, power * target.at(lag * slope), tuple(hypotheses),
        name="for a delayed growth rate", source="Kocic and Ladas (1993)", argument=argument,
    )  # fmt: skip
