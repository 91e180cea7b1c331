"""Exact signs of real constants, and the truth of conditions at a point.

Each question is put to rational arithmetic first, then to balls, and only at a tie to exact algebra.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb, fmpq

from .balls import SIGNS, ball, balls, kleene, possible_signs
from .schur_cohn import roots_outside, unstable_count
from .unit_circle import outside_and_on, outside_by_balls
from .zeros import MAX_BITS, is_zero

Point = Mapping[Any, Any]


class Undefined(ArithmeticError):
    """The expression has no real value here."""


class Unsettled(ArithmeticError):
    """It is not known whether the expression has a real value here, or which of its cases applies."""


def sign(number: Any, point: Point | None = None) -> int | None:
    """The sign of a constant, or of an expression at `point`. None if unknown; `Undefined` if not real.

    >>> sign(sp.log(4) - 2 * sp.log(2)), sign(sp.pi - 3)
    (0, 1)
    """
    return _Evaluation(point or {}).sign(_sympy(number), sp.S.Zero)


def holds(condition: Any, point: Point) -> bool | None:
    """Whether `condition` is true at `point`; None if unknown. A relation with an undefined side is false.

    >>> a = sp.Symbol("a")
    >>> holds(sp.sqrt(a - 4) > 1, {a: 0}), holds(a**2 <= 2, {a: sp.sqrt(2)})
    (False, True)
    """
    return kleene(condition, _Evaluation(point).relation)


def exact_value(expr: sp.Expr, point: Point) -> sp.Expr:
    """`expr` at an exact point, with every kink and case resolved. Raises `Undefined` or `Unsettled`.

    Unlike `subs`, it never lets a pole or an imaginary part cancel.
    """
    return _Evaluation(point).exact(expr)


class _Irrational(Exception):
    pass


class _Evaluation:
    def __init__(self, point: Point) -> None:
        self.point = point
        self.rationals: dict[sp.Basic, fmpq] = {}
        self.constants: dict[sp.Basic, sp.Expr] = {}

    def relation(self, relation: Any) -> bool | None:
        if not relation.is_Relational:
            return None
        try:
            found = self.sign(relation.lhs, relation.rhs)
        except Undefined:
            return False
        return None if found is None else found in SIGNS[relation.rel_op]

    def sign(self, left: sp.Expr, right: sp.Expr) -> int | None:
        """The sign of `left - right`."""
        try:
            if left.is_Atom and left in _INFINITIES:
                self.sign(right if right not in _INFINITIES else sp.S.Zero, sp.S.Zero)
                return 0 if left == right else _INFINITIES[left]
            if right.is_Atom and right in _INFINITIES:
                return None if (found := self.sign(right, left)) is None else -found
            try:
                difference = self.rational(left) - self.rational(right)
                return (difference > 0) - (difference < 0)
            except _Irrational:
                pass
            for prec in (64, 512):
                a, b = balls((left, right), self.point, prec)
                if a.is_finite() and b.is_finite() and len(signs := possible_signs(a - b)) == 1:
                    return signs.pop()
            return _constant_sign(self.exact(left) - self.exact(right))
        except Unsettled:
            return None

    def rational(self, expr: sp.Basic) -> fmpq:
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr not in self.rationals:
            self.rationals[expr] = self._rational(expr)
        return self.rationals[expr]

    def _rational(self, expr: sp.Basic) -> fmpq:
        if expr.is_Add:
            return sum(map(self.rational, expr.args))
        if expr.is_Mul:
            return math.prod(map(self.rational, expr.args))
        if expr in self.point:
            value = self.point[expr]
            if isinstance(value, fmpq):
                return value
            if not isinstance(value, arb) and (value := _sympy(value)).is_Rational:
                return fmpq(value.p, value.q)
        elif expr.is_Pow and expr.exp.is_Integer and abs(expr.exp.p) <= 10**4:
            base = self.rational(expr.base)
            if base == 0 and expr.exp.p < 0:
                raise Undefined(f"{expr.base} is zero")
            return base**expr.exp.p
        elif isinstance(expr, unstable_count):
            return fmpq(self._unstable_count(expr.args))
        raise _Irrational

    def _unstable_count(self, coefficients: tuple[sp.Expr, ...]) -> int:
        try:
            values = [self.rational(c) for c in coefficients]
            count = roots_outside([sp.Rational(int(v.p), int(v.q)) for v in values]) if values[0] else None
            return -1 if count is None else count
        except _Irrational:
            pass
        prec = 128 + 8 * len(coefficients)
        enclosures = balls(coefficients, self.point, prec)
        count = outside_by_balls(enclosures, prec) if enclosures[0] != 0 else None
        if count is not None:
            return count
        exact = [self.exact(c) for c in coefficients]
        if _known_sign(exact[0]) == 0:
            return -1
        counts = outside_and_on(exact)
        if counts is None:
            raise Unsettled
        return -1 if counts[1] else counts[0]

    def exact(self, expr: sp.Basic) -> sp.Expr:
        if expr.is_Rational:
            return expr
        if expr not in self.constants:
            self.constants[expr] = self._exact(expr)
        return self.constants[expr]

    def _exact(self, expr: sp.Basic) -> sp.Expr:
        if expr in self.point:
            value = self.point[expr]
            if isinstance(value, arb):
                raise Unsettled
            return _Evaluation({}).exact(_sympy(value))
        if isinstance(expr, unstable_count):
            return sp.Integer(self._unstable_count(expr.args))
        if isinstance(expr, sp.Piecewise):
            for value, condition in expr.args:
                truth = kleene(condition, self.relation)
                if truth is None:
                    raise Unsettled
                if truth:
                    return self.exact(value)
            raise Undefined("no case applies")
        if expr.is_Float:
            return _sympy(expr)
        if isinstance(expr, sp.CRootOf) or expr.is_Atom:
            if ball(expr).is_finite():
                return expr
            raise Unsettled if expr.is_Symbol else Undefined(f"{expr} is not a real number")
        return _applied(expr.func, [self.exact(a) for a in expr.args])


_INFINITIES = {sp.oo: 1, -sp.oo: -1}


def _sympy(number: Any) -> sp.Expr:
    if isinstance(number, fmpq | Fraction):
        return sp.Rational(int(number.numerator), int(number.denominator))
    number = sp.sympify(number, strict=True)
    return sp.Rational(number) if number.is_Float else number


def _constant_sign(number: sp.Expr) -> int | None:
    zero = is_zero(number)
    if zero is not False:
        return 0 if zero else None
    prec = 64
    while prec <= MAX_BITS:
        value = ball(number, prec=prec)
        if value != 0:
            return 1 if value > 0 else -1
        prec *= 2
    return None


def _known_sign(number: sp.Expr) -> int:
    found = _constant_sign(number)
    if found is None:
        raise Unsettled
    return found


def _applied(function: Any, args: list[sp.Expr]) -> sp.Expr:
    """A function of real constants, checked to be real."""
    if function in (sp.Add, sp.Mul, sp.exp):
        return function(*args)
    x = args[0]
    if function is sp.Pow:
        return _power(*args)
    if function in (sp.Min, sp.Max):
        for other in args[1:]:
            if _known_sign(other - x) == (1 if function is sp.Max else -1):
                x = other
        return x
    if function in (sp.Abs, sp.sign, sp.Heaviside):
        s = sp.Integer(_known_sign(x))
        return s * x if function is sp.Abs else function(s, *args[1:])
    if function in (sp.floor, sp.ceiling):
        return _floor(x) if function is sp.floor else -_floor(-x)
    if function is sp.Mod:
        return x - args[1] * _floor(x * _power(args[1], sp.S.NegativeOne))
    if function in _DOMAINS:
        low, high, closed = _DOMAINS[function]
        if function is sp.LambertW and args[1:] == [-1] and _known_sign(x) >= 0:
            raise Undefined(f"the lower branch of Lambert W is not real at {x}")
        for end, side in ((low, 1), (high, -1)):
            found = side if end is None else _known_sign(x - end)
            if found == 0 and closed:
                return sp.S.NegativeOne if function is sp.LambertW else function(end)
            if found != side:
                raise Undefined(f"{function.__name__} is not real at {x}")
    if function in _POLES and _known_sign(_POLES[function](x)) == 0:
        raise Undefined(f"{function.__name__} has a pole at {x}")
    value = function(*args)
    if not any(ball(value, prec=prec).is_finite() for prec in (64, 4096)):
        raise Unsettled
    return value


_DOMAINS = {
    sp.log: (0, None, False),
    sp.asin: (-1, 1, True),
    sp.acos: (-1, 1, True),
    sp.atanh: (-1, 1, False),
    sp.acosh: (1, None, True),
    sp.LambertW: (-1 / sp.E, None, True),
}
_POLES = {sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin, sp.coth: sp.sinh, sp.csch: sp.sinh}


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if exponent.is_Rational and abs(exponent) > 1000 and _too_long(base, exponent):
        raise Unsettled
    if exponent.is_Integer and exponent >= 0:
        return base**exponent
    base_sign = _known_sign(base)
    if base_sign == 0:
        exponent_sign = _known_sign(exponent)
        if exponent_sign < 0:
            raise Undefined("division by zero")
        return sp.Integer(1 - exponent_sign)
    if base_sign < 0:
        whole = _floor(exponent)
        if _known_sign(exponent - whole) != 0:
            raise Undefined(f"the power {exponent} of the negative number {base} is not real")
        return base**whole
    if base.is_Rational and exponent.is_Rational and exponent.q > 12:
        # sympy would factor out powers such as p^(q-1), which are huge for a long decimal exponent.
        return sp.exp(exponent * sp.log(base), evaluate=False) if exponent.q > 1000 else base**exponent
    return base**exponent


def _too_long(base: sp.Expr, exponent: sp.Rational) -> bool:
    """Whether writing the power out would take more digits than any test could use."""
    factor = base.as_coeff_Mul()[0]
    bits = max(abs(factor.p), factor.q).bit_length() - (base in (0, 1, -1))
    return bool(bits * abs(exponent) > MAX_BITS)


def _floor(x: sp.Expr) -> sp.Integer:
    if x.is_Rational:
        return sp.Integer(x.p // x.q)
    nearest = (ball(x, prec=512).mid() + 0.5).floor().unique_fmpz()
    if nearest is None:
        raise Unsettled
    return sp.Integer(int(nearest) - (_known_sign(x - int(nearest)) < 0))
