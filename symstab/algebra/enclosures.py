"""Ranges of expressions over boxes, and the part of a box where they can take given values.

Expressions are compiled once to a list of interval operations. Running it backwards narrows the box: the
HC4 contractor of Benhamou, Goualard, Granvilliers and Puget (1999).
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial, reduce
from math import inf
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from . import intervals as iv
from .balls import FUNCTIONS, SIGNS, ball, kleene
from .intervals import ENTIRE, NONNEGATIVE, Empty, Interval

Box = tuple[Interval, ...]


class _Operation(NamedTuple):
    forward: Callable[..., Interval]
    regular: Callable[..., bool] | None = None
    """Whether it is defined and continuous on all of its arguments; None if it always is."""
    backward: Callable[..., Sequence[Interval]] | None = None
    """From the result and the arguments, intervals that the arguments must meet."""


class Enclosure:
    """Interval forms of `exprs`, as functions of `variables`.

    >>> x = sp.Symbol("x")
    >>> Enclosure([x * sp.exp(x) - 2], [x]).contract(((1.0, inf),), [iv.ZERO]) is None
    True
    """

    def __init__(self, exprs: Iterable[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        self.variables = tuple(variables)
        self._slots: dict[sp.Basic, int] = {v: i for i, v in enumerate(self.variables)}
        self._start: list[Interval] = [ENTIRE] * len(self.variables)
        self._steps: list[tuple[int, _Operation, tuple[int, ...]]] = []
        self._outputs = [self._slot(sp.S(e)) for e in exprs]

    def ranges(self, box: Box) -> list[Interval]:
        """Intervals that hold each expression wherever all are defined. `Empty` if that is nowhere."""
        values = self._forward(box)
        return [values[i] for i in self._outputs]

    def regular(self, box: Box) -> bool:
        """Whether every expression is proved defined and continuous on the whole box."""
        try:
            values = self._forward(box)
        except Empty:
            return False
        return all(
            op.regular is None or op.regular(*(values[i] for i in args)) for _, op, args in self._steps
        )

    def contract(self, box: Box, targets: Sequence[Interval]) -> Box | None:
        """A box that holds every point of `box` where each expression lies in its target, or None."""
        try:
            values = self._forward(box)
            for i, target in zip(self._outputs, targets, strict=True):
                values[i] = iv.meet(values[i], target)
            for slot, op, args in reversed(self._steps):
                if op.backward is not None:
                    for i, limit in zip(
                        args, op.backward(values[slot], *[values[i] for i in args]), strict=True
                    ):
                        values[i] = iv.meet(values[i], limit)
        except Empty:
            return None
        return tuple(values[: len(box)])

    def _forward(self, box: Box) -> list[Interval]:
        values = [*box, *self._start[len(box) :]]
        for slot, op, args in self._steps:
            values[slot] = op.forward(*[values[i] for i in args])
        return values

    def _slot(self, expr: sp.Expr) -> int:
        if expr not in self._slots:
            self._slots[expr] = self._compile(expr)
        return self._slots[expr]

    def _push(self, op: _Operation, *args: int) -> int:
        self._start.append(ENTIRE)
        self._steps.append((len(self._start) - 1, op, args))
        return len(self._start) - 1

    def _compile(self, expr: sp.Expr) -> int:
        if not expr.free_symbols and (value := ball(expr, prec=128)).is_finite():
            self._start.append(iv.from_ball(value))
            return len(self._start) - 1
        if expr.func in _REWRITTEN:
            return self._slot(_REWRITTEN[expr.func](*expr.args))
        if isinstance(expr, sp.Piecewise):
            cases = _Cases(expr, self.variables)
            return self._push(_Operation(cases.forward, cases.regular), *range(len(self.variables)))
        if expr.func in _BINARY:
            return reduce(partial(self._push, _BINARY[expr.func]), [self._slot(a) for a in expr.args])
        if expr.is_Pow and expr.exp.is_Integer:
            return self._push(_integer_power(int(expr.exp)), self._slot(expr.base))
        if expr.is_Pow:
            return self._push(_REAL_POWER, self._slot(expr.base), self._slot(expr.exp))
        if expr.func in _UNARY and (len(expr.args) == 1 or expr.func is sp.Heaviside):
            return self._push(_UNARY[expr.func], self._slot(expr.args[0]))
        if expr.func in FUNCTIONS and len(expr.args) == 1:
            return self._push(_by_ball(FUNCTIONS[expr.func]), self._slot(expr.args[0]))
        if isinstance(expr, sp.LambertW) and expr.args[1] == -1:
            return self._push(_by_ball(lambda x: x.lambertw(-1)), self._slot(expr.args[0]))
        return self._push(_Operation(lambda: ENTIRE, lambda: False))


@lru_cache(maxsize=4096)
def compiled(expr: sp.Expr, variables: tuple[sp.Symbol, ...]) -> Enclosure:
    return Enclosure([expr], variables)


def enclose(expr: sp.Expr, box: Mapping[sp.Symbol, Interval]) -> Interval:
    """The range of `expr` over the points of `box` where it is defined. `Empty` if there are none."""
    return compiled(expr, tuple(box)).ranges(tuple(box.values()))[0]


def on_function(function: Any, x: Interval) -> Interval:
    """The range of a sympy function of one argument."""
    return enclose(function(_ARGUMENT), {_ARGUMENT: x})


def truth_on(condition: Any, box: Mapping[sp.Symbol, Interval]) -> bool | None:
    """True if `condition` holds on the whole box, False if nowhere on it, None if neither is evident."""

    def atom(relation: Any) -> bool | None:
        if not relation.is_Relational:
            return None
        sides = _sides(relation, tuple(box))
        try:
            low, high = iv.subtract(*sides.ranges(tuple(box.values())))
        except Empty:
            return False
        signs = {s for s, possible in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0)) if possible}
        if not signs & SIGNS[relation.rel_op]:
            return False
        return (signs <= SIGNS[relation.rel_op] and sides.regular(tuple(box.values()))) or None

    return kleene(condition, atom)


def constraints(condition: Any) -> list[tuple[sp.Expr, Interval]]:
    """Expressions and closed intervals that they lie in wherever `condition` holds."""
    targets = {"==": iv.ZERO, "<": (-inf, 0.0), "<=": (-inf, 0.0), ">": NONNEGATIVE, ">=": NONNEGATIVE}
    return [
        (part.lhs - part.rhs, targets[part.rel_op])
        for part in sp.And.make_args(condition)
        if part.is_Relational and part.rel_op in targets and not part.has(sp.oo, -sp.oo)
    ]


@lru_cache(maxsize=1024)
def _sides(relation: Any, variables: tuple[sp.Symbol, ...]) -> Enclosure:
    return Enclosure(relation.args, variables)


class _Cases:
    def __init__(self, expr: sp.Piecewise, variables: tuple[sp.Symbol, ...]) -> None:
        self.variables = variables
        self.cases = [(compiled(value, variables), where) for value, where in expr.args]

    def _possible(self, box: Box) -> Iterable[tuple[Enclosure, bool]]:
        for value, where in self.cases:
            truth = truth_on(where, dict(zip(self.variables, box, strict=True)))
            if truth is not False:
                yield value, bool(truth)
            if truth:
                return

    def forward(self, *box: Interval) -> Interval:
        found = []
        for value, _ in self._possible(box):
            try:
                found += value.ranges(box)
            except Empty:
                continue
        if not found:
            raise Empty
        return reduce(iv.hull, found)

    def regular(self, *box: Interval) -> bool:
        return next((sure and value.regular(box) for value, sure in self._possible(box)), False)


def _quotient(z: Interval, y: Interval) -> Interval:
    return ENTIRE if z[0] <= 0 <= z[1] and y[0] <= 0 <= y[1] else iv.multiply(z, iv.reciprocal(y))


def _either_sign(size: Interval, x: Interval) -> Interval:
    """What is left of `x`, given that its absolute value lies in `size`."""
    return size if x[0] > -size[0] else iv.negative(size) if x[1] < size[0] else (-size[1], size[1])


def _integer_power(n: int) -> _Operation:
    def backward(z: Interval, x: Interval) -> list[Interval]:
        if n == -1:
            return [iv.reciprocal(z)]
        size = iv.real_power(iv.absolute(z), iv.reciprocal((n, n)))
        if n % 2 and (z[0] >= 0 or z[1] <= 0):
            return [size if z[0] >= 0 else iv.negative(size)]
        return [_either_sign(size, x)]

    return _Operation(lambda x: iv.integer_power(x, n), _nonzero if n < 0 else None, backward)


def _nonzero(x: Interval) -> bool:
    return x[0] > 0 or x[1] < 0


def _may_be_whole(y: Interval) -> bool:
    return not iv.bounded(y) or math.ceil(y[0]) <= y[1]


def _power(x: Interval, y: Interval) -> Interval:
    return ENTIRE if x[0] < 0 and _may_be_whole(y) else iv.real_power(x, y)


def _power_backward(z: Interval, x: Interval, y: Interval) -> list[Interval]:
    if x[0] < 0 and _may_be_whole(y):
        return [x, y]
    return [
        iv.real_power(z, iv.reciprocal(y)) if _nonzero(y) else NONNEGATIVE,
        _quotient(iv.log(z), iv.log(x)) if x[0] > 0 else y,
    ]


def _by_ball(function: Callable[[arb], arb]) -> _Operation:
    return _Operation(
        lambda x: iv.from_ball(function(iv.to_ball(x))), lambda x: function(iv.to_ball(x)).is_finite()
    )


def _step(function: Callable[[float], float]) -> _Operation:
    def forward(x: Interval) -> Interval:
        return tuple(float(function(end)) if abs(end) < inf else end for end in x)  # type: ignore[return-value]

    return _Operation(forward, lambda x: forward(x)[0] == forward(x)[1])


def _monotone(function: Any, domain: Interval, values: Interval, closed: bool = True) -> _Operation:
    def regular(x: Interval) -> bool:
        return domain[0] <= x[0] and x[1] <= domain[1] if closed else domain[0] < x[0] and x[1] < domain[1]

    return _Operation(iv.increasing(function, domain, values), regular, lambda z, x: [domain])


def _signs(x: Interval) -> Interval:
    return float((x[0] > 0) - (x[0] < 0)), float((x[1] > 0) - (x[1] < 0))


_ARGUMENT = sp.Dummy()
_UNIT = (-1.0, 1.0)
_QUARTER_TURN = (-1.5707963267948968, 1.5707963267948968)
_REAL_POWER = _Operation(_power, lambda x, y: x[0] > 0 or (x[0] == 0 and y[0] > 0), _power_backward)
_BINARY = {
    sp.Add: _Operation(iv.add, None, lambda z, x, y: [iv.subtract(z, y), iv.subtract(z, x)]),
    sp.Mul: _Operation(iv.multiply, None, lambda z, x, y: [_quotient(z, y), _quotient(z, x)]),
    sp.Min: _Operation(
        lambda x, y: (min(x[0], y[0]), min(x[1], y[1])), None, lambda z, x, y: [(z[0], inf)] * 2
    ),
    sp.Max: _Operation(
        lambda x, y: (max(x[0], y[0]), max(x[1], y[1])), None, lambda z, x, y: [(-inf, z[1])] * 2
    ),
}
_UNARY = {
    sp.exp: _Operation(iv.exp, None, lambda z, x: [iv.log(z)]),
    sp.log: _Operation(iv.log, lambda x: x[0] > 0, lambda z, x: [iv.exp(z)]),
    sp.sin: _Operation(iv.sin),
    sp.cos: _Operation(iv.cos),
    sp.Abs: _Operation(iv.absolute, None, lambda z, x: [_either_sign(z, x)]),
    sp.cosh: _Operation(lambda x: iv.increasing(arb.cosh, values=(1.0, inf))(iv.absolute(x))),
    sp.sign: _Operation(_signs, _nonzero),
    sp.Heaviside: _Operation(lambda x: (float(x[0] > 0), float(x[1] >= 0)), _nonzero),
    sp.floor: _step(math.floor),
    sp.ceiling: _step(math.ceil),
    sp.sinh: _monotone(arb.sinh, ENTIRE, ENTIRE),
    sp.tanh: _monotone(arb.tanh, ENTIRE, _UNIT),
    sp.erf: _monotone(arb.erf, ENTIRE, _UNIT),
    sp.atan: _monotone(arb.atan, ENTIRE, _QUARTER_TURN),
    sp.asin: _monotone(arb.asin, _UNIT, _QUARTER_TURN),
    sp.asinh: _monotone(arb.asinh, ENTIRE, ENTIRE),
    sp.acosh: _monotone(arb.acosh, (1.0, inf), NONNEGATIVE),
    sp.atanh: _monotone(arb.atanh, _UNIT, ENTIRE, closed=False),
    sp.LambertW: _monotone(arb.lambertw, (-0.36787944117144233, inf), (-1.0, inf), closed=False),
}
_REWRITTEN: dict[Any, Callable[..., sp.Expr]] = {
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.acos: lambda x: sp.pi / 2 - sp.asin(x),
    sp.erfc: lambda x: 1 - sp.erf(x),
    sp.Mod: lambda x, y: x - y * sp.floor(x / y),
}
