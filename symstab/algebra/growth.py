"""The sign of an expression for all large values of one variable, from its dominant term.

On `x >= start`, each part is enclosed as an interval times a scale `exp(c*x) * x^a * log(x)^b`. A sum takes
the largest scale among its terms, and the others are bounded by their ratio to it at `start`.
"""

from collections.abc import Mapping, Sequence
from functools import cmp_to_key, reduce
from math import inf

import sympy as sp

from . import intervals as iv
from .balls import ball
from .enclosures import enclose, on_function
from .intervals import ENTIRE, NONNEGATIVE, ONE, Empty, Interval
from .truth import Undefined, sign

Scale = tuple[sp.Expr, ...]
Term = tuple[Interval, Scale]

_CONSTANT, _LINEAR, _LOGARITHMIC = (tuple(map(sp.S, s)) for s in ((0, 0, 0), (0, 1, 0), (0, 0, 1)))
START = 3.0


def eventual_sign(
    expr: sp.Expr, x: sp.Symbol, start: float, others: Mapping[sp.Symbol, Interval]
) -> int | None:
    """The strict sign that `expr` has wherever it is defined, for `x >= start` and the `others` in their box.

    >>> x = sp.Symbol("x")
    >>> eventual_sign(x**3 * sp.exp(-x) + sp.sin(x) - sp.log(x), x, 16.0, {})
    -1
    """
    if not START <= start < inf:
        return None
    try:
        return iv.strict_sign(_Growth(x, start, others).term(expr)[0])
    except (Empty, Undefined):
        return None


def _direction(scale: Scale) -> int | None:
    """1 if the scale tends to infinity, -1 if to zero, 0 if it is constant."""
    return next((s for s in map(sign, scale) if s != 0), 0)


def _ratio(first: Scale, second: Scale) -> Scale:
    return tuple(a - b for a, b in zip(first, second, strict=True))


def _order(first: Scale, second: Scale) -> int:
    return _direction(_ratio(first, second)) or 0


def _number(value: sp.Expr) -> Interval:
    return iv.from_ball(ball(value))


class _Growth:
    def __init__(self, x: sp.Symbol, start: float, others: Mapping[sp.Symbol, Interval]) -> None:
        self.x, self.start, self.others = x, (start, start), dict(others)

    def term(self, expr: sp.Expr) -> Term:
        if expr == self.x:
            return ONE, _LINEAR
        if self.x not in expr.free_symbols:
            return enclose(expr, self.others), _CONSTANT
        if expr.is_Add:
            return self.total([self.term(a) for a in expr.args])
        if expr.is_Mul:
            return self.product([self.term(a) for a in expr.args])
        if expr.is_Pow and not expr.exp.free_symbols:
            size, scale = self.term(expr.base)
            return on_function(lambda u: u**expr.exp, size), tuple(s * expr.exp for s in scale)
        if expr.is_Pow and self.term(expr.base)[0][0] > 0:
            return self.exponential(expr.exp * sp.log(expr.base))
        if isinstance(expr, sp.exp):
            return self.product([self.exponential(a) for a in sp.Add.make_args(expr.args[0])])
        if isinstance(expr, sp.log):
            size, (c, a, b) = self.term(expr.args[0])
            slow = iv.add(_number(a), iv.multiply(_number(b), (0.0, 1.0)))
            return self.total([(iv.log(size), _CONSTANT), (slow, _LOGARITHMIC), (_number(c), _LINEAR)])
        if isinstance(expr, sp.Abs):
            size, scale = self.term(expr.args[0])
            return iv.absolute(size), scale
        if isinstance(expr, sp.sinh | sp.cosh):
            return self.term(expr.rewrite(sp.exp))
        if isinstance(expr, sp.Function) and len(expr.args) == 1 and not isinstance(expr, sp.Piecewise):
            return on_function(expr.func, self.values(self.term(expr.args[0]))), _CONSTANT
        return enclose(expr, {**self.others, self.x: (self.start[0], inf)}), _CONSTANT

    def product(self, terms: Sequence[Term]) -> Term:
        sizes, scales = zip(*terms, strict=True)
        return reduce(iv.multiply, sizes), tuple(map(sum, zip(*scales, strict=True)))

    def total(self, terms: Sequence[Term]) -> Term:
        terms = [t for t in terms if t[0] != iv.ZERO] or terms
        top: Scale = max((scale for _, scale in terms), key=cmp_to_key(_order))
        return reduce(iv.add, (self.values((size, _ratio(scale, top))) for size, scale in terms)), top

    def exponential(self, exponent: sp.Expr) -> Term:
        rate = exponent / self.x
        if not rate.free_symbols:
            return ONE, (rate, sp.S.Zero, sp.S.Zero)
        size, scale = self.term(exponent)
        for base, position in ((_LINEAR, 0), (_LOGARITHMIC, 1)):
            low, high = self.values((size, _ratio(scale, base)))
            if low > 0 or high < 0:
                bound = sp.Rational(min(low, 1e6) if low > 0 else max(high, -1e6))
                return (1.0, inf) if low > 0 else (0.0, 1.0), tuple(
                    bound * int(i == position) for i in range(3)
                )
        return iv.exp(self.values((size, scale))), _CONSTANT

    def values(self, term: Term) -> Interval:
        size, scale = term
        return iv.multiply(size, self.spread(scale)) if size != ENTIRE else size

    def spread(self, scale: Scale) -> Interval:
        """The values of a scale on `x >= start`."""
        direction = _direction(scale)
        if not direction:
            return NONNEGATIVE if direction is None else ONE
        if direction > 0:
            return iv.reciprocal(self.spread(tuple(-s for s in scale)))
        c, a, b = map(_number, scale)
        logarithm = iv.log(self.start)
        # x times the derivative of the scale's logarithm is at most this, for all x >= start.
        slope = iv.add(iv.multiply(c, self.start), a)
        if iv.add(slope, iv.multiply((0.0, max(b[1], 0.0)), iv.reciprocal(logarithm)))[1] > 0:
            return NONNEGATIVE
        parts = iv.multiply(c, self.start), iv.multiply(a, logarithm), iv.multiply(b, iv.log(logarithm))
        return 0.0, iv.exp(reduce(iv.add, parts))[1]
