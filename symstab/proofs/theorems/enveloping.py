"""A map of an interval that a falling involution envelops has no two-cycle (Cull, 1981).

The involutions used here are the reflections in the fixed point, on the linear and on the logarithmic scale.
"""

from collections.abc import Iterator
from contextlib import suppress

from ..global_results import Proof
from ..interval_maps import IntervalMap
from ..setting import Fails, rel

RANK = 4
SOURCE = "Cull (1981)"


def prove_on_interval(h: IntervalMap) -> Iterator[Proof]:
    crossing, x = h.crossing(), h.x
    if h.low == 0 and h.weight == 1:
        with suppress(Fails):
            statement = (rel(x * h.shown(1), ">", -h.shown()), " throughout the interval.")
            bound = h.check(statement, rel(x * h.derivative(), ">", -h.f))
            argument = ("Each step of that map brings the logarithm nearer to that of the fixed point.",)
            yield h.proof("Bounded elasticity", SOURCE, [crossing, bound], argument)
    statement = (rel(h.weight * h.shown(1), ">", -1), " throughout the interval.")
    bound = h.check(statement, rel(h.weight * h.derivative(), ">", -1))
    argument = ("Each step brings a point nearer to the fixed point.",)
    yield h.proof("Bounded slope", SOURCE, [crossing, bound], argument)
