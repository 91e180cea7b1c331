"""Floating-point trials that spare the search for a proof of a sign that is plainly not fixed.

They can only make the solver claim less, so nothing exact depends on them.
"""

import math
import operator
import random
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

DRAWS = 120
POINTS = 24
_OPERATIONS: dict[Any, Any] = {
    sp.Add: lambda *terms: sum(terms),
    sp.Mul: lambda *factors: math.prod(factors),
    sp.Pow: math.pow,
    sp.exp: math.exp,
    sp.log: math.log,
    sp.sin: math.sin,
    sp.cos: math.cos,
    sp.Abs: abs,
    sp.And: lambda *parts: all(parts),
    sp.Or: lambda *parts: any(parts),
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Ne: operator.ne,
}
_FAILURES = ArithmeticError, ValueError, KeyError, TypeError


class Trials:
    """Seeded points at which `given` holds."""

    def __init__(self, given: Boolean) -> None:
        self._random = random.Random(0)
        self._bounds: dict[sp.Basic, list[float]] = {}
        others = [part for part in sp.And.make_args(given) if part != sp.true and not self._bounding(part)]
        self._points: list[dict[sp.Basic, float]] = []
        for _ in range(DRAWS):
            point: dict[sp.Basic, float] = {}
            if len(self._points) < POINTS and all(self._try(part, point) for part in others):
                self._points.append(point)

    def changes_sign(self, expr: sp.Expr) -> bool:
        seen = set()
        for point in self._points:
            if (value := self._try(expr, point)) is not None and abs(value) > 1e-9:
                seen.add(value > 0)
            if len(seen) == 2:
                return True
        return False

    def _bounding(self, condition: Any) -> bool:
        if not isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
            return False
        for symbol, end, side, tighter in (
            (condition.gts, condition.lts, 0, max),
            (condition.lts, condition.gts, 1, min),
        ):
            if symbol.is_Symbol and end.is_Rational:
                ends = self._bounds.setdefault(symbol, [-math.inf, math.inf])
                ends[side] = tighter(ends[side], float(end))
                return True
        return False

    def _draw(self, symbol: sp.Basic) -> float:
        low, high = self._bounds.get(symbol, (-math.inf, math.inf))
        size = math.exp(self._random.uniform(-3, 3))
        if math.isinf(high):
            return size * self._random.choice((-1, 1)) if math.isinf(low) else low + size
        return high - size if math.isinf(low) else (low + high * size) / (1 + size)

    def _try(self, expr: sp.Basic, point: dict[sp.Basic, float]) -> float | None:
        try:
            return self._value(expr, point)
        except _FAILURES:
            return None

    def _value(self, expr: Any, point: dict[sp.Basic, float]) -> float:
        if expr not in point:
            if expr.is_Symbol:
                point[expr] = self._draw(expr)
            elif isinstance(expr, AppliedUndef):
                point[expr] = abs(self._draw(expr))
            elif expr.is_Atom:
                return expr.p / expr.q if expr.is_Rational else float(expr)
            else:
                point[expr] = _OPERATIONS[expr.func](*(self._value(arg, point) for arg in expr.args))
        return point[expr]
