"""With a negative Schwarzian derivative and at most one turning point, local stability is global.

This is the theorem of Allwright (1978) and Singer (1978). A two-cycle would give the second iterate a slope
above 1 on both sides of the fixed point, within one rising branch, and so a positive minimum of that slope,
which a negative Schwarzian rules out. Scaling the map and adding a constant leaves the Schwarzian as it is.
"""

from collections.abc import Iterator

import sympy as sp

from ..global_results import Proof
from ..interval_maps import IntervalMap
from ..setting import Fails, rel

RANK = 2


def prove_on_interval(h: IntervalMap) -> Iterator[Proof]:
    if h.f.has(sp.Abs, sp.Min, sp.Max):
        raise Fails
    crossing = h.crossing()
    first, second, third = map(h.derivative, (1, 2, 3))
    smooth = sp.And(*(rel(p.base, ">") for p in h.f.atoms(sp.Pow) if p.has(h.x) and not p.exp.is_Integer))
    shown = 2 * h.shown(1) * h.shown(3), 3 * h.shown(2) ** 2
    negative = h.check(
        (
            "The Schwarzian is negative: ",
            rel(shown[0], "<", shown[1]),
            " wherever ",
            rel(h.shown(1), "!="),
            ".",
        ),
        smooth & (rel(first, "==") | rel(2 * first * third - 3 * second**2, "<")),
    )
    turning = h.check(
        ("There is at most one turning point, since all are strict maxima or all are strict minima.",),
        *(rel(first, "!=") | rel(second, op) for op in "<>"),
    )
    slope = rel(h.weight * h.shown(1, h.shown_fixed), ">=", -1)
    stable = h.check(
        (slope, ", where ", rel(h.shown(1, h.shown_fixed), "==", h.slope), "."),
        rel(h.weight * h.slope, ">=", -1),
    )
    argument = ("A map with these properties has no two-cycle, and takes every orbit to its fixed point.",)
    hypotheses = [crossing, negative, turning, stable]
    yield h.proof("Negative Schwarzian", "Allwright (1978); Singer (1978)", hypotheses, argument)
