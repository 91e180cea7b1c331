"""A map of an interval that never carries an orbit past its fixed point (Giang and Huong, 2005).

That is so if the fixed point is an end of the interval and the map moves every point towards it, or if the
map crosses the diagonal once and does not fall on the way up to the fixed point.
"""

from collections.abc import Iterator

from ..global_results import Proof
from ..interval_maps import IntervalMap
from ..setting import Fails, rel

RANK = 3
SOURCE = "Giang and Huong (2005)"


def prove_on_interval(h: IntervalMap) -> Iterator[Proof]:
    if h.weight != 1:
        raise Fails
    if h.at_an_end:
        op = "<" if h.fixed == h.low else ">"
        towards = h.check((rel(h.shown(), op, h.x), " inside the interval."), rel(h.f, op, h.x))
        argument = (
            "The orbits of that map are monotone, and have no fixed point to stop at before the end.",
        )
        yield h.proof("Monotone approach", SOURCE, [towards], argument)
        return
    crossing, rising = h.crossing(), rel(h.derivative(), ">=")
    statement = (rel(h.shown(1), ">="), " for ", rel(h.x, "<", h.shown_fixed), ".")
    before = h.check(statement, rising, rel(h.f, "<=", h.x) | rising)
    argument = (
        "An orbit of that map either falls to the fixed point, or gets below it and then rises to it.",
    )
    yield h.proof("Monotone map", SOURCE, [crossing, before], argument)
