"""A piecewise map as smooth maps, each with the part of the state space where it applies."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.rings import factored
from .conditions import compare, each_relation, guards
from .known_signs import Signs

KINKS = (sp.Abs, sp.Min, sp.Max, sp.Piecewise, sp.sign, sp.Heaviside)
Choice = tuple[sp.Expr, Boolean]


@dataclass(frozen=True)
class Piece:
    step: tuple[sp.Expr, ...]
    where: Boolean = sp.true
    """The pieces of a map do not overlap."""
    interior: Boolean = sp.true
    """Where `step` is the map on a whole neighbourhood within the state space."""


def pieces(piece: Piece, states: dict[sp.Symbol, sp.Symbol], signs: Signs) -> Iterator[Piece]:
    """The smooth pieces. `states` gives the state that each variable is a value of.

    The outermost kink goes first, so that a kink in an alternative that is not taken does not count.
    """
    kinks = (e for s in piece.step for e in sp.preorder_traversal(s) if isinstance(e, KINKS))
    kink = next((e for e in kinks if e.has(*states)), None)
    if kink is None:
        yield piece
        return
    defined = sp.And(*guards(kink))
    for value, where in _choices(kink, states, signs):
        step = tuple(s.xreplace({kink: value}) for s in piece.step)
        if where != sp.false and not any(s.has(sp.nan, sp.zoo) for s in step):
            inside = piece.interior & _interior(where, states)
            yield from pieces(Piece(step, piece.where & where & defined, inside), states, signs)


def _choices(kink: Any, states: dict[sp.Symbol, sp.Symbol], signs: Signs) -> Iterator[Choice]:
    if isinstance(kink, sp.Piecewise):
        untaken = sp.true
        for value, where in kink.args:
            yield value, sp.to_nnf(untaken & where, simplify=False)
            untaken &= ~where
    elif isinstance(kink, sp.sign | sp.Heaviside):
        for side, operator in ((1, ">"), (0, "=="), (-1, "<")):
            yield kink.func(side, *kink.args[1:]), compare(kink.args[0], operator)
    else:
        values = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
        side = -1 if isinstance(kink, sp.Min) else 1
        for i, value in enumerate(values):
            gaps = {j: _crossing(side * (value - v), states, signs) for j, v in enumerate(values) if j != i}
            tests = ((gap, ">" if j < i else ">=") for j, gap in gaps.items())
            yield value, sp.And(*(sp.Rel(g, 0, op) if g.is_Rational else compare(g, op) for g, op in tests))


def _crossing(gap: sp.Expr, states: dict[sp.Symbol, sp.Symbol], signs: Signs) -> sp.Expr:
    """`gap` without the factors that never change sign. Where those vanish, the alternatives agree."""
    kept = []
    for factor in sp.Mul.make_args(factored(gap)):
        separate = len({states.get(s, s) for s in factor.free_symbols}) == len(factor.free_symbols)
        kept.append((separate and signs.weak(factor.xreplace(states))) or factor)
    return sp.Mul(*kept) if gap != 0 else gap


def _interior(where: Boolean, states: dict[sp.Symbol, sp.Symbol]) -> Boolean:
    def strict(relation: Any) -> Boolean:
        if not relation.has(*states):
            return relation
        if relation.rel_op == "==":
            return sp.false
        return compare(relation.lhs - relation.rhs, relation.rel_op.replace(">=", ">").replace("<=", "<"))

    return each_relation(where, strict)
