"""Exact numbers that have no short form in radicals.

sympy's `CRootOf` takes no symbolic coefficients, and needs minutes for the complex roots of a large
polynomial. The expressions here stay exact under `subs`, and are evaluated by FLINT's certified balls.
Coefficients come highest power first.
"""

from collections.abc import Sequence
from functools import cmp_to_key, lru_cache
from typing import Any

import flint
import sympy as sp

from ..algebra.rings import to_fmpq, to_sympy

Coefficients = tuple[int, ...]
PLAIN_DEGREE, PLAIN_BITS = 12, 130
"""Up to this size a real root is sympy's own `CRootOf`."""


def integral(poly: Any) -> Coefficients:
    """The coefficients of a FLINT polynomial, as coprime integers of which the first is positive."""
    whole = flint.fmpq_poly(poly).numer()
    scale = whole.content() * (1 if whole.leading_coefficient() > 0 else -1)
    return tuple(int(c // scale) for c in reversed(whole.coeffs()))


def rational_polynomial(coefficients: Sequence[Any]) -> Any:
    return flint.fmpq_poly([to_fmpq(sp.Rational(c)) for c in reversed(coefficients)])


def _precedes(a: Any, b: Any) -> int:
    for x, y in ((abs(a), abs(b)), (a.real, b.real), (-abs(a.imag), -abs(b.imag)), (a.imag, b.imag)):
        if x > y or x < y:
            return -1 if x > y else 1
    return 0


@lru_cache(maxsize=256)
def _enclosures(coefficients: Coefficients, prec: int) -> list[Any]:
    """Disjoint balls around the roots, in the order of `root`, each as often as its multiplicity."""
    with flint.ctx.workprec(prec):
        found = flint.fmpz_poly(list(coefficients[::-1])).complex_roots()
        if prec == 256:
            return sorted((z for z, k in found for _ in range(k)), key=cmp_to_key(_precedes))
        # The order is fixed once, so that a root keeps its number at every precision.
        return [
            min((z for z, _ in found), key=lambda z: abs(z - old).mid())
            for old in _enclosures(coefficients, 256)
        ]


def enclosure(coefficients: Coefficients, index: int, prec: int = 256) -> Any:
    return _enclosures(coefficients, max(256, 1 << (prec - 1).bit_length()))[index]


def _to_float(ball: Any, prec: int) -> sp.Expr:
    parts = [tuple(map(int, part.mid().man_exp())) for part in (ball.real, ball.imag)]
    real, imaginary = (sp.Float(m, precision=prec) * sp.Float(2, precision=prec) ** e for m, e in parts)
    return (
        (0 if ball.real.contains(0) else real)
        + (0 if ball.imag.contains(0) else imaginary * sp.I)
        + sp.S.Zero
    )


@lru_cache(maxsize=256)
def located_roots(coefficients: Coefficients) -> list[tuple[Coefficients, int]]:
    """Every root, in the order of `root`, as its minimal polynomial and its number there."""
    factors = [(integral(f), k) for f, k in flint.fmpz_poly(list(coefficients[::-1])).factor()[1]]
    places = [(f, i) for f, k in factors for i in range(len(f) - 1) for _ in range(k)]
    prec = 256
    while True:
        balls = {place: enclosure(*place, prec) for place in places}
        if not any(a < b and balls[a].overlaps(balls[b]) for a in balls for b in balls):
            break
        prec *= 4
    with flint.ctx.workprec(prec):
        order = cmp_to_key(_precedes)
        return sorted(places, key=lambda place: order(balls[place]))


def _plain_root(minimal: Coefficients, index: int) -> sp.Expr | None:
    """The root as a rational, a radical or a `CRootOf`, if that is short."""
    degree, ball = len(minimal) - 1, enclosure(minimal, index)
    if degree == 1:
        return sp.Rational(-minimal[1], minimal[0])
    if degree == 2:
        a, b, c = map(sp.Integer, minimal)
        upper = index == 0 if b * b < 4 * a * c or b <= 0 else index == 1
        return -b / (2 * a) + (1 if upper else -1) * sp.sqrt(b * b - 4 * a * c) / (2 * a)
    if not ball.imag.is_zero() or degree > PLAIN_DEGREE or max(map(abs, minimal)) >> PLAIN_BITS:
        return None
    if not any(minimal[1:-1]):
        return (1 if ball.real > 0 else -1) * sp.root(abs(sp.Rational(minimal[-1], minimal[0])), degree)
    below = sum(z.imag.is_zero() and z.real < ball.real for z in _enclosures(minimal, 256))
    return sp.CRootOf(sp.Poly(minimal, sp.Symbol("z")), below)


def algebraic(minimal: Coefficients, index: int) -> sp.Expr:
    """Root number `index` of an irreducible polynomial, in its shortest exact form."""
    plain = _plain_root(minimal, index)
    return root(index, *minimal) if plain is None else plain


class root(sp.Function):
    """`root(k, *coefficients)`: root number k, from 0, by falling modulus and then falling real part.

    >>> a = sp.Symbol("a")
    >>> root(1, 1, 0, -a).subs(a, 2)
    -sqrt(2)
    """

    @classmethod
    def eval(cls, index: sp.Integer, *coefficients: sp.Expr) -> sp.Expr | None:
        if not all(c.is_Rational for c in coefficients) or coefficients[0] == 0:
            return None
        minimal, number = located_roots(integral(rational_polynomial(coefficients)))[index]
        plain = _plain_root(minimal, number)
        return root(number, *minimal) if plain is None and minimal != coefficients else plain

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _numerical_root(int(self.args[0]), self.args[1:], prec)

    def _eval_is_extended_real(self) -> bool | None:
        if all(c.is_Integer for c in self.args):
            return bool(enclosure(tuple(map(int, self.args[1:])), int(self.args[0])).imag.is_zero())
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _implicit_slope(self, self.args[1:], argindex - 2)


class largest_root(sp.Function):
    """The largest real root of the characteristic polynomial of a nonnegative matrix."""

    is_real = is_nonnegative = True

    @classmethod
    def eval(cls, *coefficients: sp.Expr) -> sp.Expr | None:
        return root(0, *coefficients) if all(c.is_Rational for c in coefficients) else None

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _numerical_root(0, self.args, prec)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _implicit_slope(self, self.args, argindex - 1)


def _implicit_slope(value: sp.Expr, coefficients: Sequence[sp.Expr], position: int) -> sp.Expr:
    degree = len(coefficients) - 1
    slope = sum((degree - i) * c * value ** (degree - i - 1) for i, c in enumerate(coefficients[:-1]))
    return -(value ** (degree - position)) / slope


@lru_cache(maxsize=1024)
def _numerical_root(index: int, coefficients: tuple[sp.Expr, ...], prec: int) -> sp.Expr | None:
    if not all(c.is_number for c in coefficients):
        return None
    # A root of multiplicity m moves by the m-th root of an error in the coefficients.
    digits = (prec // 3 + 30) * len(coefficients)
    close = [c if c.is_Number else c.evalf(digits) for c in coefficients]
    if not all(c.is_Number and c.is_finite for c in close) or close[0] == 0:
        return None
    return _to_float(enclosure(integral(rational_polynomial(close)), index, prec + 20), prec)


class root_sum(sp.RootSum):
    """A `RootSum` that evaluates quickly: the sum of f over the roots of q is read off `f*q' mod q`.

    >>> z, n = sp.symbols("z n")
    >>> root_sum(z**3 - z - 1, sp.Lambda(z, z**n)).subs(n, 20)  # a Perrin number
    277
    """

    def __new__(cls, polynomial: Any, function: sp.Lambda, z: sp.Symbol | None = None) -> Any:
        z = function.variables[0]
        q, f = polynomial.as_expr(), function.expr
        if not f.has(z) or not f.is_rational_function(z):
            return cls._new(sp.PurePoly(q, z), function) if f.has(z) else f * sp.degree(q, z)
        exact = {x: sp.Rational(x) for x in q.atoms(sp.Float) | f.atoms(sp.Float)}
        parts = [*f.xreplace(exact).as_numer_denom(), q.xreplace(exact)]
        above, below, modulus = sp.parallel_poly_from_expr(parts, z, field=True)[0]
        slope, below = modulus.diff().cancel(below, include=True)
        total = (above * slope * below.invert(modulus) % modulus).nth(modulus.degree() - 1) / modulus.LC()
        return total.evalf() if exact else total


class at_root(sp.Expr):
    """`p(z)/q(z)` at root number `index` of an irreducible polynomial, kept as lists of coefficients.

    Written out, it would be pages long and would lose its digits to cancellation. `doit` writes it out.
    """

    is_commutative = is_number = is_finite = True
    free_symbols: frozenset[sp.Symbol] = frozenset()

    def doit(self, **hints: Any) -> sp.Expr:
        above, below, minimal, index = self.args
        value = root(index, *minimal)
        return _written_out(above, value) / _written_out(below, value)

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return _ratio_at_root(self, prec)

    def _eval_is_extended_real(self) -> bool | None:
        return enclosure(tuple(map(int, self.args[2])), int(self.args[3])).imag.is_zero() or None

    def _sympystr(self, printer: Any) -> str:
        return f"at_root({printer._print(self.evalf(12))}...)"

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self.evalf(12))}\ldots\right)"


def _written_out(coefficients: Sequence[Any], value: sp.Expr) -> sp.Expr:
    return sp.Add(*(c * value**k for k, c in enumerate(reversed(coefficients))))


@lru_cache(maxsize=4096)
def _ratio_at_root(number: at_root, prec: int) -> sp.Expr:
    above, below, minimal = (tuple(map(int, part)) for part in number.args[:3])
    working = 256
    while True:
        with flint.ctx.workprec(working):
            z = enclosure(minimal, int(number.args[3]), working)
            value = flint.acb_poly(list(above[::-1]))(z) / flint.acb_poly(list(below[::-1]))(z)
            if value.rel_accuracy_bits() > prec + 4:
                return _to_float(value, prec)
        working *= 2


class NumberField:
    """Rational functions of one algebraic number, each brought to a short exact form."""

    def __init__(self, minimal: Coefficients, index: int) -> None:
        self.minimal, self.index = minimal, index
        self.modulus = rational_polynomial(minimal)
        self.generator = algebraic(minimal, index)
        self.small = len(minimal) <= 3 or (len(minimal) <= 7 and not max(map(abs, minimal)) >> 40)

    def number(self, above: Any, below: Any = 1) -> sp.Expr:
        """`above/below`, for FLINT polynomials in the generator. `below` must not vanish there."""
        above, below = flint.fmpq_poly(above) % self.modulus, flint.fmpq_poly(below) % self.modulus
        ratio = above.leading_coefficient() / below.leading_coefficient()
        if above == ratio * below:
            return to_sympy(ratio)
        if self.small:
            reduced = above * below.xgcd(self.modulus)[1] % self.modulus
            if len(self.minimal) <= 3 or reduced.numer().height_bits() < 100:
                value = _written_out([to_sympy(c) for c in reversed(reduced.coeffs())], self.generator)
                return sp.expand_mul(value)
        parts = (above.numer() * below.denom(), below.numer() * above.denom())
        lists = [sp.Tuple(*map(int, reversed(part.coeffs()))) for part in parts]
        return at_root(*lists, sp.Tuple(*self.minimal), sp.Integer(self.index))

    def outer(self, left: Sequence[Any], below_left: Any, right: Sequence[Any], below_right: Any) -> Any:
        """The matrix of the products `left[i]/below_left * right[j]/below_right`."""
        if self.small:
            return sp.ImmutableMatrix(
                [[self.number(a * b, below_left * below_right) for b in right] for a in left]
            )
        row = [self.number(b, below_right) for b in right]
        return sp.ImmutableMatrix([[a * b for b in row] for a in (self.number(a, below_left) for a in left)])
