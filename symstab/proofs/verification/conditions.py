"""Building conditions in which a relation with an undefined side stays false.

sympy would turn `not a < b` into `a >= b`, which differs just there.
"""

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...algebra.rings import generators
from ...algebra.schur_cohn import unstable_count
from ...local.solving.conditions import each_relation


def compare(left: sp.Expr, op: str, right: sp.Expr | int = 0) -> Boolean:
    return sp.Rel(left, right, op, evaluate=False)


def fails(condition: Boolean) -> Boolean:
    """True where `condition` is false or undefined."""
    return sp.Not(condition, evaluate=condition in (sp.true, sp.false))


def defined(*exprs: sp.Expr) -> Boolean:
    """True where every expression has a real value."""
    return sp.And(*(compare(e, ">", -sp.oo) for e in exprs if not e.is_Atom))


def at_state(condition: Boolean, state: dict[sp.Symbol, sp.Expr]) -> Boolean:
    """The condition with formulas put for some symbols. A relation is false where they are undefined."""

    def put(relation: Relational) -> Boolean:
        used = [value for symbol, value in state.items() if value != symbol and relation.has(symbol)]
        if not used:
            return relation
        with sp.evaluate(False):
            poles = [p.xreplace(state) for p in relation.atoms(sp.Pow, sp.log) if p.has(*state)]
        left, right = (side.xreplace(state) for side in relation.args)
        if sp.Tuple(left, right).has(sp.nan, sp.zoo, sp.I):
            return sp.false
        lost = [part for part in (*used, *poles) if not part.is_polynomial()]
        return sp.And(compare(left, relation.rel_op, right), defined(*lost))

    return each_relation(condition, put)


def off_edges(*conditions: Boolean) -> Boolean:
    """True where no inequality of the conditions is an equality."""
    orders = (r for r in sp.Tuple(*conditions).atoms(sp.Lt, sp.Le, sp.Gt, sp.Ge) if not r.has(sp.oo, -sp.oo))
    return sp.And(*(compare(r.lhs, "!=", r.rhs) for r in orders))


def function_values(condition: Boolean) -> set[sp.Expr]:
    """The roots, powers and function values in a condition. Without any, it is about polynomials."""
    sides = (
        side
        for relation in condition.atoms(Relational)
        for side in relation.args
        if side.is_finite is not False
    )
    parts = (part for side in sides for part in (side.args if isinstance(side, unstable_count) else [side]))
    return {atom for part in parts for atom in generators(part) if not atom.is_Symbol}
