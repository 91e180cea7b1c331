"""A map of an interval with no two-cycle takes every bounded orbit to a fixed point (Coppel, 1955).

The test is Sedaghat's (1997), which also keeps the orbits from the ends of an open or unbounded interval.
"""

from collections.abc import Iterator

import sympy as sp

from ...model.symbols import replace_in
from ..global_results import Proof
from ..interval_maps import IntervalMap
from ..setting import Fails, rel

RANK = 6


def prove_on_interval(h: IntervalMap) -> Iterator[Proof]:
    rational = h.f.is_rational_function(h.x)
    if h.weight != 1 or not (rational or h.f.has(sp.Abs, sp.Min, sp.Max) or h.f.free_symbols == {h.x}):
        raise Fails
    crossing, twice = h.crossing(), rel(replace_in(h.f, {h.x: h.f}), ">", h.x)
    statement = (rel(h.shown(at=h.shown()), ">", h.x), " for ", rel(h.x, "<", h.shown_fixed), ".")
    if h.fixed.is_number:
        none = h.target.check(statement, twice, where=h.inside & rel(h.x, "<", h.fixed), extra=[h.x])
    else:
        none = h.check(statement, rel(h.f, "<=", h.x) | twice)
    argument = (
        "Each orbit of that map stays in a compact interval that holds no two-cycle, so it converges.",
    )
    yield h.proof("No two-cycle", "Coppel (1955); Sedaghat (1997)", [crossing, none], argument)
