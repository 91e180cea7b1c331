"""The Schwarzian depends on the coordinate, so a positive map is also tried on logarithmic scales."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.rings import factored
from ..global_results import Proof
from ..interval_maps import IntervalMap
from ..setting import Fails
from .schwarzian import by_schwarzian

RANK = 5


def prove_on_interval(h: IntervalMap) -> Iterator[Proof]:
    if h.low != 0 or h.weight != 1 or h.f.has(AppliedUndef, sp.Abs, sp.Min, sp.Max):
        raise Fails
    derivatives = [factored(sp.powsimp(sp.expand_mul(h.x * h.derivative() / h.f)))]
    for _ in range(2):
        derivatives.append(h.x * h.target.model.derivative(derivatives[-1], h.x))
    named = sp.log(h.shown()), " as a function of ", sp.log(h.x)
    statement = ("The Schwarzian of ", *named, " is negative away from turning points.")
    yield by_schwarzian(h, "Negative Schwarzian on logarithmic scales", statement, derivatives)
