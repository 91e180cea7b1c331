"""What is known of signs at a glance, for the choices that the solver makes."""

from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ...algebra import truth
from ...algebra.signs import evident_sign
from ...model.abstract import AbstractFunction
from .trials import Trials


def is_power(expr: sp.Basic) -> bool:
    """An exponential, or a power that is not a whole one."""
    return expr is sp.E or isinstance(expr, sp.exp) or (expr.is_Pow and not expr.exp.is_Integer)


class Signs:
    """Signs that are proved wherever `given` holds and the expression is defined."""

    def __init__(self, given: Boolean, functions: tuple[AbstractFunction, ...] = ()) -> None:
        self.given, self.functions = given, functions
        self._found: dict[sp.Expr, int | None] = {}
        self._inverses = {f.inverse for f in functions if not f.on_reals}
        orders = [c for c in sp.And.make_args(given) if isinstance(c, sp.Ge | sp.Le | sp.Gt | sp.Lt)]
        bounds = [c for c in orders if c.lts.is_Rational and c.lts >= 0]
        self._nonnegative = {c.gts for c in bounds}
        self._found |= {c.gts: 1 for c in bounds if c.lts > 0 or "=" not in c.rel_op}
        self._linked = set().union(*(c.free_symbols for c in orders if len(c.free_symbols) > 1))

    @cached_property
    def _trials(self) -> Trials:
        return Trials(self.given)

    def __call__(self, expr: sp.Expr) -> int | None:
        """1 or -1, or None if neither is evident."""
        if expr not in self._found:
            self._found[expr] = self._sign(expr)
        return self._found[expr]

    def _sign(self, expr: sp.Expr) -> int | None:
        if expr.is_Rational:
            return (expr.p > 0) - (expr.p < 0) or None
        if isinstance(expr, sp.exp) or any(self._is_positive_call(f, expr) for f in self.functions):
            return 1
        if expr.is_number and not expr.has(AppliedUndef):
            return truth.sign(expr) or None
        if expr.is_Mul:
            signs = [self(factor) or 0 for factor in expr.args]
            return None if 0 in signs else (-1) ** signs.count(-1)
        if expr.is_Pow:
            base = self(expr.base)
            if base == -1:
                return (-1 if expr.exp.p % 2 else 1) if expr.exp.is_Integer else None
            return base
        if expr.is_Add and (weak := self.weak(expr)) and any(map(self, expr.args)):
            return weak
        if (expr in self._nonnegative and not expr.free_symbols & self._linked) or self._trials.changes_sign(
            expr
        ):
            return None
        return evident_sign(expr, self.given)

    def _is_positive_call(self, function: AbstractFunction, expr: sp.Expr) -> bool:
        values = dict(function.values)
        if expr.func == function.inverse and not function.on_reals and 0 in values:
            return self(expr.args[0] - values[0]) is not None
        zeros = (at for at, value in values.items() if value == 0)
        return (
            expr.func == function.function
            and function.positive
            and all(self(expr.args[0] - at) for at in zeros)
        )

    def weak(self, expr: sp.Expr) -> int | None:
        """1 if `expr` is evidently never negative, -1 if never positive; a sum is judged term by term."""
        if expr in self._nonnegative or is_power(expr) or expr.func in self._inverses:
            return 1
        if expr.is_Pow:
            return (self.weak(expr.base) or self(expr.base)) if expr.exp.p % 2 else 1
        if expr.is_Mul:
            signs = [self.weak(factor) or (factor.is_Add and self(factor)) or 0 for factor in expr.args]
            return None if 0 in signs else (-1) ** signs.count(-1)
        if expr.is_Add:
            first = self.weak(expr.args[0])
            return first if first and all(self.weak(term) == first for term in expr.args[1:]) else None
        return self(expr)
