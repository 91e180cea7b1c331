"""Inequalities on Lambert's W as inequalities on its argument. Each real branch is monotone."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.rings import Ring, coefficients
from ..algebra.signs import evident_sign
from .solving.conditions import compare, each_relation


def without_lambert(condition: Boolean, given: Boolean) -> Boolean:
    """An equivalent condition, wherever each W is real, with no W in the relations that are linear in one.

    >>> h = sp.Symbol("h")
    >>> without_lambert(sp.LambertW(h) < 2, h > 0)
    h - 2*exp(2) < 0
    """

    def change(relation: Any) -> Boolean:
        ring = Ring.of(difference := relation.lhs - relation.rhs)
        holders = [s for s in ring.symbols if s.has(sp.LambertW)]
        if len(holders) != 1 or not isinstance(holders[0], sp.LambertW) or relation.rel_op in ("==", "!="):
            return relation
        w, at, (num, den) = holders[0], ring.symbols.index(holders[0]), ring.fraction(difference)
        found = coefficients(num, at)
        if len(found) != 2 or den.degrees()[at]:
            return relation
        slope, bound = ring.factored(found[1], den), ring.factored(-found[0], found[1])
        if sign := evident_sign(slope, given):
            return _bounded(w, bound, relation.rel_op, sign)
        flat = compare(slope, "==") & compare(ring.factored(found[0], den), relation.rel_op)
        return sp.Or(
            flat, *(compare(s * slope, ">") & _bounded(w, bound, relation.rel_op, s) for s in (1, -1))
        )

    return each_relation(condition, change) if condition.has(sp.LambertW) else condition


def _bounded(w: sp.LambertW, bound: sp.Expr, operator: str, sign: int) -> Boolean:
    """`sign*(w - bound)` against zero."""
    side = -1 if -1 in w.args[1:] else 1
    # `outwards`: the relation bounds W from the side of its branch point, -1.
    outwards = sign * side * (1 if ">" in operator else -1) > 0
    test = compare(w.args[0] - bound * sp.exp(bound), "<>"[outwards] + "=" * ("=" in operator))
    on_branch = side * (bound + 1)
    return (test | (on_branch < 0)) if outwards else (test & (on_branch >= 0))
