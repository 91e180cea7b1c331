"""Where an expression is defined, and what a condition becomes at an equilibrium."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ...algebra import truth
from ...algebra.truth import Undefined, holds
from ...model.abstract import AbstractFunction
from .known_signs import Signs, is_power

_POLES = {sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin, sp.coth: sp.sinh, sp.csch: sp.sinh}
_ARCS = {
    sp.asin: (sp.sin, -sp.pi / 2, sp.pi / 2, 1),
    sp.acos: (sp.cos, sp.S.Zero, sp.pi, -1),
    sp.atan: (sp.tan, -sp.pi / 2, sp.pi / 2, 1),
}
"""The function that each inverts, the ends of its range, and whether it rises or falls."""
_TRUE_AT = {"==": {0}, "!=": {-1, 1}, ">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}


def compare(expr: sp.Expr, operator: str) -> Boolean:
    """`expr` against zero, as it stands."""
    return sp.Rel(expr, sp.S.Zero, operator, evaluate=False)


def guards(expr: sp.Basic, functions: tuple[AbstractFunction, ...] = ()) -> Iterator[Boolean]:
    """Conditions that together say that every part of `expr` is defined and real."""
    if isinstance(expr, sp.Piecewise | sp.CRootOf):
        return
    for arg in expr.args:
        yield from guards(arg, functions)
    if expr.is_Pow and not expr.base.is_number:
        base, exponent = expr.args
        if exponent.is_Integer:
            yield from [compare(base, "!=")] if exponent < 0 else []
        elif exponent.is_Rational:
            yield compare(base, ">=" if exponent > 0 else ">")
        else:
            yield compare(base, ">=")
            yield sp.Or(compare(base, "!="), compare(exponent, ">="))
    elif expr.func is sp.log:
        yield compare(expr.args[0], ">")
    elif expr.func in _POLES:
        yield compare(_POLES[expr.func](expr.args[0]), "!=")
    elif expr.func in (sp.asin, sp.acos, sp.atanh):
        yield compare(1 - expr.args[0] ** 2, ">" if expr.func is sp.atanh else ">=")
    elif expr.func is sp.acosh:
        yield compare(expr.args[0] - 1, ">=")
    elif isinstance(expr, AppliedUndef) and any(
        f.function == expr.func and (f.shape or f.positive) and not f.on_reals for f in functions
    ):
        yield compare(expr.args[0], ">=")


def each_relation(condition: Boolean, change: Callable[[Any], Boolean]) -> Boolean:
    if condition.is_Relational:
        return change(condition)
    if isinstance(condition, sp.Not):
        inner = each_relation(condition.args[0], change)
        return sp.Not(inner, evaluate=not inner.is_Relational)
    if isinstance(condition, sp.logic.boolalg.BooleanFunction):
        return condition.func(*(each_relation(part, change) for part in condition.args))
    return condition


def substituted(condition: Boolean, values: dict[sp.Symbol, sp.Expr]) -> Boolean:
    """`condition` with the values put in, and no relation evaluated."""
    return each_relation(
        condition, lambda r: r.func(*(side.xreplace(values) for side in r.args), evaluate=False)
    )


def evaluated(condition: Boolean, value: Callable[[sp.Expr], sp.Expr], signs: Signs) -> Boolean:
    """`condition` with `value` applied to each side, without the factors whose sign is evident."""

    def change(relation: Any) -> Boolean:
        try:
            return _reduced(value(relation.lhs - relation.rhs), relation.rel_op, signs)
        except Undefined:
            return sp.false

    return each_relation(condition, change)


def _reduced(product: sp.Expr, operator: str, signs: Signs) -> Boolean:
    if product == 0:
        return sp.S(0 in _TRUE_AT[operator])
    sign, kept = 1, []
    for factor in sp.Mul.make_args(product):
        if known := signs(factor):
            sign *= known
        else:
            kept.append(_of_same_sign(factor, signs))
    if not kept:
        return sp.S(sign in _TRUE_AT[operator])
    if operator == "!=":
        return sp.And(*(compare(f.base if f.is_Pow and f.exp.is_Integer else f, "!=") for f in kept))
    rest = sp.Mul(*kept)
    if weak := signs.weak(rest):
        possible = {0, sign * weak}
        if possible <= _TRUE_AT[operator] or not possible & _TRUE_AT[operator]:
            return sp.S(possible <= _TRUE_AT[operator])
    relation = compare(rest, operator if sign > 0 else operator.translate(str.maketrans("<>", "><")))
    if rest.is_number and not rest.has(AppliedUndef) and (answer := holds(relation, {})) is not None:
        return sp.S(answer)
    return relation


def _of_same_sign(factor: sp.Expr, signs: Signs) -> sp.Expr:
    """Something plainer with the sign of `factor`, wherever that is defined."""
    if factor.func is sp.log:
        return sp.together(factor.args[0] - 1)
    if len(angles := factor.atoms(*_ARCS)) == 1 and (plainer := _without_angle(factor, *angles)) is not None:
        return plainer
    return factor.base if is_power(factor) and signs(factor.exp) else factor


def _without_angle(factor: sp.Expr, arc: sp.Expr) -> sp.Expr | None:
    """Something with the sign of `slope*arc + rest`, where `slope` and `rest` are numbers."""
    rest, term = factor.as_independent(arc, as_Add=True)
    slope, (function, low, high, direction) = term / arc, _ARCS[arc.func]
    if not (slope.is_comparable and rest.is_comparable):
        return None
    zero = sp.cancel(-rest / slope)
    above, below, side = map(truth.sign, (zero - low, high - zero, slope))
    if above is None or below is None or side is None:
        return None
    if min(above, below) < (1 if function is sp.tan else 0):
        return sp.Integer(side if below > 0 else -side)
    return side * direction * sp.together(arc.args[0] - function(zero))
