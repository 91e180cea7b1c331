"""With a negative Schwarzian derivative and at most one turning point, local stability is global.

This is the theorem of Allwright (1978) and Singer (1978). A two-cycle would give the second iterate a slope
above 1 on both sides of the fixed point, within one rising branch, and so a positive minimum of that slope,
which a negative Schwarzian rules out. Scaling the map and adding a constant leaves the Schwarzian as it is.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from ..global_results import Proof, Words
from ..interval_maps import IntervalMap
from ..setting import Fails, rel

RANK = 2


def prove_on_interval(h: IntervalMap) -> Iterator[Proof]:
    shown = rel(2 * h.shown(1) * h.shown(3), "<", 3 * h.shown(2) ** 2)
    statement = ("The Schwarzian is negative: ", shown, " wherever ", rel(h.shown(1), "!="), ".")
    yield by_schwarzian(h, "Negative Schwarzian", statement, [*map(h.derivative, (1, 2, 3))])


def by_schwarzian(h: IntervalMap, theorem: str, statement: Words, derivatives: Sequence[sp.Expr]) -> Proof:
    """The first three `derivatives` of the map may be taken in any smooth coordinate."""
    if h.f.has(sp.Abs, sp.Min, sp.Max):
        raise Fails
    crossing, (first, second, third) = h.crossing(), derivatives
    smooth = sp.And(*(rel(p.base, ">") for p in h.f.atoms(sp.Pow) if p.has(h.x) and not p.exp.is_Integer))
    negative = h.check(statement, smooth & (rel(first, "==") | rel(2 * first * third - 3 * second**2, "<")))
    turning = h.check(
        ("There is at most one turning point, since all are strict maxima or all are strict minima.",),
        *(rel(first, "!=") | rel(second, op) for op in "<>"),
    )
    slope = h.shown(1, h.shown_fixed)
    stable = h.check(
        (rel(h.weight * slope, ">=", -1), ", where ", rel(slope, "==", h.slope), "."),
        rel(h.weight * h.slope, ">=", -1),
    )
    argument = ("A map with these properties has no two-cycle, and takes every orbit to its fixed point.",)
    hypotheses = [crossing, negative, turning, stable]
    return h.proof(theorem, "Allwright (1978); Singer (1978)", hypotheses, argument)
