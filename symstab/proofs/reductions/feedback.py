"""Linear stages, with delays, and one nonlinear feedback: `x' = A*x + b*F(y)` with `y = c*x`.

Let `A`, `b` and `c` be nonnegative, and `A` have spectral radius below 1. Once scaled, each state is a
weighted average of earlier states and of `f(y)`, where `f = c*(I - A)^-1*b*F`. If `f` is continuous and
positive and crosses the diagonal once, from above, then every positive orbit is bounded and stays away from
zero, and the interval `J` from the liminf to the limsup of `y` lies in `f(J)`, whatever the delays (Giang and
Huong, 2005).

A single loop in which only one state survives a step is `A[n+1] = s*A[n] + (1 - s)*f(A[n-m])`. There an
extreme value comes `m + 1` steps after one on the other side of the equilibrium, so `J` lies in its image
under `q*y_eq + (1 - q)*f`, with `q = s^(m + 1)`. This is the argument of their delay-dependent criterion.
"""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ...algebra.rings import factored
from ..global_results import Hypothesis, Words
from ..interval_maps import IntervalMap
from ..nonnegative_matrices import Rows, all_nonnegative, radius_below_one, resolved, summed_over_lags
from ..setting import Fails, rel
from ..target import Target
from ..terms import linear_part

SOURCE = "Giang and Huong (2005)"


def reduce(target: Target) -> Iterator[IntervalMap]:
    if not target.is_orthant:
        raise Fails
    split = {state: linear_part(side, target.variables) for state, side in target.step.items()}
    rows, rests = {state: row for state, (row, _) in split.items()}, [rest for _, rest in split.values()]
    feedback = next((rest for rest in rests if rest.has(*target.variables)), None)
    if feedback is None or (len(target.variables) == 1 and not any(rows.values())):
        raise Fails
    shares, weights = _ratios(target, rests, feedback), _weights(target, feedback)
    matrix, y = summed_over_lags(target, rows), sp.Symbol(target.name("u"))
    signs = all_nonnegative(rows) & sp.And(*(rel(e, ">=") for e in (*shares, *weights.values())))
    stages = ("The linear terms form a nonnegative matrix ", matrix, " with spectral radius below 1.")
    if len(target.states) == 1:
        stages = ("The linear terms are nonnegative, with ", rel(matrix[0], "<", 1), ".")
    linear = target.check(stages, signs & radius_below_one(matrix))

    scales = dict(zip(target.states, resolved(matrix, shares), strict=True))
    output = sp.Add(*(weight * v for v, weight in weights.items()))
    gain = target.tidy(output.xreplace({v: scales[target.state_of[v]] for v in weights}))
    alone = dict.fromkeys(weights, sp.S.Zero) | {next(iter(weights)): y}
    f, named = gain * feedback.xreplace(alone), sp.Function(target.name("f"))(y)
    form: Words = ("The rest of the map is a function of ", rel(y, "==", output), " alone. With ", y)
    form += (" held fixed there, the linear terms bring back ", rel(named, "==", f), ".")
    positive = rel(f, ">=") & (rel(y, "==") | rel(f, ">"))
    hypotheses = (
        linear,
        Hypothesis(form, "its form"),
        target.check(("The feedback reaches every state.",), sp.And(*(rel(s, ">") for s in scales.values()))),
        target.invariance(strictly=False),
        target.check((rel(named, ">"), " for ", rel(y, ">"), "."), positive, where=rel(y, ">="), extra=[y]),
    )
    slope = target.at(gain * target.model.derivative(feedback, next(iter(weights))))
    fixed = factored(output.xreplace({v: target.point[target.state_of[v]] for v in weights}))
    averaged: Words = (" Each state is an average of earlier values of ", named, ", so the interval from")
    averaged += (" the liminf to the limsup of ", y, " is covered by its own image, and is a point.")
    name = "for every delay" if len(target.model.variables) > len(target.states) else "for the feedback map"
    found = IntervalMap(
        target, f, y, sp.S.Zero, sp.oo, fixed, slope, hypotheses, sp.S.One, name, SOURCE, averaged
    )
    yield found
    if len(weights) == 1 and sum(share != 0 for share in shares) == 1:
        yield _with_delay(found, rows, next(iter(weights)), target.states[rests.index(feedback)])


def _ratios(target: Target, parts: list[sp.Expr], unit: sp.Expr) -> list[sp.Expr]:
    """The constants by which `unit` is multiplied to give the parts."""
    ratios = [sp.S.One if part == unit else factored(part / unit) for part in parts]
    if any(ratio.has(*target.variables) for ratio in ratios):
        raise Fails
    return ratios


def _weights(target: Target, feedback: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    """The linear form, with first weight 1, of which the feedback is a function."""
    held = [v for v in reversed(target.variables) if feedback.has(v)]
    slopes = [target.model.derivative(feedback, v) for v in held]
    return dict(zip(held, _ratios(target, slopes, slopes[0]), strict=True))


def _with_delay(found: IntervalMap, rows: Rows, variable: sp.Symbol, fed: sp.Symbol) -> IntervalMap:
    """The map that counts the delay. The loop is followed back from `variable` to the state that is `fed`."""
    target, steps, survivals = found.target, sp.S.Zero, []
    waiting = set(target.states)
    while waiting:
        state, lag = target.model.lags[variable]
        inputs = [v for v in rows[state] if v != state]
        if state not in waiting or len(inputs) != (state != fed) or (state == fed) != (len(waiting) == 1):
            raise Fails
        waiting.remove(state)
        steps += lag + 1
        survivals += [rows[state][state]] if state in rows[state] else []
        variable = inputs[0] if inputs else variable
    if len(survivals) != 1:
        raise Fails
    weight = 1 - survivals[0] ** steps
    form = ("The model is one loop of ", steps, " steps, in which one state survives a step, at the rate ")
    loop = Hypothesis((*form, survivals[0], "."), "its form")
    share = sp.Symbol(target.name("w"))
    damped = share * found.shown() + (1 - share) * found.shown_fixed
    argument: Words = (" That holds for ", damped, " with ", rel(share, "==", weight), ", under which the")
    argument += (" interval from the liminf to the limsup of ", found.x, " is covered by its own image.")
    argument += (" So it is a point.",)
    return replace(
        found, weight=weight, hypotheses=(*found.hypotheses, loop), name="for this delay", argument=argument
    )
