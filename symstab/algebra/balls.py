"""Certified enclosures of real expressions, in the ball arithmetic of Arb (Johansson, 2017).

Everything is real. A ball is finite only if the expression is defined at every point of the input balls.
`0^a` is 0 for `a > 0`, and a negative base has integer powers only.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import arb, arb_poly, ctx, fmpq, fmpz_poly
from sympy.logic.boolalg import Boolean

from .high_roots import Sealed

NAN = arb("nan")

_SAME_NAME = (
    "exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch",
    "asin", "acos", "atan", "asinh", "acosh", "atanh", "erf", "erfc", "gamma", "floor",
)  # fmt: skip
FUNCTIONS: dict[Any, Callable[[arb], arb]] = {
    **{getattr(sp, name): getattr(arb, name) for name in _SAME_NAME},
    sp.ceiling: arb.ceil,
    sp.sign: arb.sgn,
    sp.Abs: lambda x: abs(x).nonnegative_part(),
    sp.acot: lambda x: (1 / x).atan(),
    sp.re: lambda x: x,
    sp.conjugate: lambda x: x,
    sp.im: lambda x: arb(0),
}
SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
"""The signs of `left - right` that satisfy each relation."""

_CONSTANTS: dict[Any, Callable[[], arb]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}


def ball(expr: Any, values: Mapping[Any, Any] | None = None, prec: int = 64) -> arb:
    """A ball that holds `expr` at `values` (balls or exact numbers); not finite where it may be undefined.

    >>> x = sp.Symbol("x")
    >>> ball(sp.log(x) - 1, {x: 3}) > 0, ball(sp.sqrt(x), {x: -1}).is_finite()
    (True, False)
    """
    return balls([expr], values, prec)[0]


def balls(exprs: Iterable[Any], values: Mapping[Any, Any] | None = None, prec: int = 64) -> list[arb]:
    """`ball` of each expression, with common subexpressions evaluated once."""
    with ctx.workprec(prec):
        evaluate = _Evaluator(values or {})
        return [evaluate(e) for e in exprs]


def possible_signs(x: arb) -> set[int]:
    """The signs that a point of the ball can have."""
    return {s for s, excluded in ((-1, x >= 0), (0, x != 0), (1, x <= 0)) if not excluded}


def to_rational(x: arb) -> sp.Rational:
    """The midpoint of a finite ball, exactly."""
    mantissa, exponent = x.mid().man_exp()
    return sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)


def kleene(condition: Any, atom: Callable[[Any], bool | None]) -> bool | None:
    """A Boolean formula in three-valued logic, given the truth of its atoms. None is unknown."""
    if condition in (True, False):
        return bool(condition)
    if isinstance(condition, sp.Not):
        inner = kleene(condition.args[0], atom)
        return None if inner is None else not inner
    if isinstance(condition, sp.And | sp.Or):
        decisive = isinstance(condition, sp.Or)
        answer: bool | None = not decisive
        for part in condition.args:
            value = kleene(part, atom)
            if value is decisive:
                return decisive
            if value is None:
                answer = None
        return answer
    if isinstance(condition, sp.Implies | sp.Xor | sp.Equivalent | sp.ITE):
        parts = [kleene(part, atom) for part in condition.args]
        known = condition.func(*(sp.Dummy() if part is None else part for part in parts))
        return bool(known) if known in (True, False) else None
    return atom(condition)


def real_roots(coefficients: tuple[int, ...], prec: int = 64) -> tuple[arb, ...]:
    """Disjoint balls round the real roots, ascending, of a squarefree polynomial (lowest power first)."""
    return _real_roots(coefficients, max(64, 1 << (prec - 1).bit_length()))


@lru_cache(maxsize=1024)
def _real_roots(coefficients: tuple[int, ...], prec: int) -> tuple[arb, ...]:
    poly = fmpz_poly(list(coefficients))
    if prec > 128:
        with ctx.workprec(prec + poly.height_bits() + 4 * poly.degree()):
            p = arb_poly(poly)
            steps = [x.mid() - p(x.mid()) / p.derivative()(x) for x in _real_roots(coefficients, prec // 2)]
            for _ in range(2):
                steps = [x.mid() - p(x.mid()) / p.derivative()(x) for x in steps]
        if all(x.is_finite() and x.rel_accuracy_bits() >= prec for x in steps):
            return tuple(steps)
    with ctx.workprec(prec):
        return tuple(sorted((z.real for z, _ in poly.complex_roots() if z.imag.is_zero()), key=arb.mid))


@lru_cache(maxsize=1024)
def root_polynomial(root: sp.CRootOf) -> tuple[int, ...]:
    """The integer coefficients, lowest power first, of the polynomial that defines a root."""
    return tuple(int(c) for c in reversed(root.poly.clear_denoms()[1].all_coeffs()))


def power(base: arb, exponent: arb) -> arb:
    """The real power."""
    whole = exponent.unique_fmpz() if exponent.is_exact() else None
    if whole is not None:
        return base**whole if whole >= 0 or base != 0 else NAN
    if base > 0:
        return base**exponent
    if base >= 0 and exponent > 0:
        return base if base.is_zero() else (base.upper() ** exponent).union(0).nonnegative_part()
    return NAN


class _Evaluator:
    def __init__(self, values: Mapping[Any, Any]) -> None:
        self.values = values
        self.known: dict[sp.Basic, arb] = {}

    def __call__(self, expr: Any) -> arb:
        if not isinstance(expr, sp.Basic):
            return arb(fmpq(expr.numerator, expr.denominator)) if isinstance(expr, Fraction) else arb(expr)
        if expr.is_Rational:
            return arb(fmpq(expr.p, expr.q))
        if expr not in self.known:
            self.known[expr] = self._value(expr)
        return self.known[expr]

    def _value(self, expr: sp.Basic) -> arb:
        if expr in self.values:
            value = self.values[expr]
            return _Evaluator({})(value)
        if isinstance(expr, sp.CRootOf):
            roots = real_roots(root_polynomial(expr), ctx.prec)
            return roots[expr.index] if expr.index < len(roots) else NAN
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(expr)
        if expr.is_Float:
            return self(sp.Rational(expr))
        if isinstance(expr, Sealed):
            return self(expr.value)
        if not expr.args:
            return _CONSTANTS[expr]() if expr in _CONSTANTS else NAN
        args = [self(a) for a in expr.args]
        return _apply(expr.func, args) if all(a.is_finite() for a in args) else NAN

    def _piecewise(self, expr: sp.Piecewise) -> arb:
        candidates = []
        for value, condition in expr.args:
            truth = kleene(condition, self._relation)
            if truth is not False:
                candidates.append(self(value))
            if truth:
                return reduce(arb.union, candidates) if all(c.is_finite() for c in candidates) else NAN
        return NAN

    def _relation(self, relation: Boolean) -> bool | None:
        if not relation.is_Relational:
            return None
        signs, wanted = possible_signs(self(relation.lhs) - self(relation.rhs)), SIGNS[relation.rel_op]
        return True if signs <= wanted else None if signs & wanted else False


def _apply(function: Any, args: list[arb]) -> arb:
    if function is sp.Add:
        return reduce(operator.add, args)
    if function is sp.Mul:
        return math.prod(args)
    if function is sp.Pow:
        return power(*args)
    if function in (sp.Min, sp.Max):
        return reduce(arb.min if function is sp.Min else arb.max, args)
    if function is sp.LambertW:
        branch = 0 if len(args) == 1 else args[1].unique_fmpz()
        return args[0].lambertw(int(branch)) if branch in (0, -1) else NAN
    if function is sp.Heaviside:
        return args[1] if args[0].is_zero() else arb(1) if args[0] > 0 else arb(0) if args[0] < 0 else NAN
    if function is sp.Mod:
        return args[0] - args[1] * (args[0] / args[1]).floor()
    if function in FUNCTIONS and len(args) == 1:
        return FUNCTIONS[function](args[0])
    return NAN
