"""The one place where sympy expressions become FLINT polynomials, and back."""

from collections.abc import Iterable, Sequence
from typing import Any

import flint
import sympy as sp

from . import pickling  # noqa: F401
from .factoring import factorise

Poly = Any
"""A `flint.fmpz_mpoly`."""
Fraction = tuple[Poly, Poly]


class NotRational(ValueError):
    """An expression is not a ratio of polynomials in a ring's generators."""


class Ring:
    """Integer polynomials in `symbols`, which may be any sympy atoms, such as `exp(x)`.

    >>> x, y = sp.symbols("x y")
    >>> ring = Ring([x, y])
    >>> ring.factored(*ring.fraction(1 / x - x / y**2))
    -(x - y)*(x + y)/(x*y**2)
    """

    def __init__(self, symbols: Iterable[sp.Expr]) -> None:
        self.symbols = tuple(symbols)
        self.context = flint.fmpz_mpoly_ctx.get(("x", max(1, len(self.symbols))), "lex")
        self.gens = self.context.gens()[: len(self.symbols)]
        self.zero, self.one = self.context.constant(0), self.context.constant(1)
        self._known = {s: (g, self.one) for s, g in zip(self.symbols, self.gens, strict=True)}

    @classmethod
    def of(cls, *exprs: sp.Expr) -> "Ring":
        """The ring in whatever these expressions are rational in."""
        return cls(sp.ordered(set().union(*map(generators, exprs))))

    def fraction(self, expr: sp.Expr) -> Fraction:
        """Numerator and denominator in lowest terms. Raises `NotRational` or `ZeroDivisionError`."""
        if expr not in self._known:
            self._known[expr] = self._convert(sp.S(expr))
        return self._known[expr]

    def alias(self, expr: sp.Expr, generator: sp.Expr, power: int) -> None:
        """Read `expr` as a power of a generator."""
        gen = self.gens[self.symbols.index(generator)]
        self._known[expr] = (gen**power, self.one) if power > 0 else (self.one, gen**-power)

    def _convert(self, expr: sp.Expr) -> Fraction:
        if expr.is_Rational:
            return self.one * expr.p, self.one * expr.q
        if expr.is_Add:
            num, den = self.zero, self.one
            for n, d in map(self.fraction, expr.args):
                shared = den.gcd(d)
                num, den = num * (d / shared) + n * (den / shared), den * (d / shared)
            return lowest_terms(num, den)
        if expr.is_Mul:
            num, den = self.one, self.one
            for n, d in map(self.fraction, expr.args):
                num, den = num * n, den * d
            return lowest_terms(num, den)
        if expr.is_Pow and expr.exp.is_Integer:
            (num, den), power = self.fraction(expr.base), int(expr.exp)
            return (num**power, den**power) if power >= 0 else lowest_terms(den**-power, num**-power)
        raise NotRational(expr)

    def cleared(self, exprs: Iterable[sp.Expr]) -> tuple[list[Poly], Poly]:
        """The numerators of `exprs` over their least common denominator, and that denominator."""
        fractions, common = [self.fraction(e) for e in exprs], self.one
        for _, den in fractions:
            common *= den / common.gcd(den)
        return [num * (common / den) for num, den in fractions], common

    def expr(self, poly: Poly) -> sp.Expr:
        """The polynomial, expanded."""
        return sp.Add(*(int(c) * self._monomial(powers) for powers, c in poly.terms()))

    def _monomial(self, powers: Iterable[int]) -> sp.Expr:
        return sp.Mul(*(s ** int(k) for s, k in zip(self.symbols, powers, strict=False) if k))

    def factored(self, num: Poly, den: Poly | None = None) -> sp.Expr:
        """`num/den` as a product of irreducible factors."""
        parts, constant = [], sp.S.One
        for poly, side in ((num, 1), (self.one if den is None else den, -1)):
            content, factors = factorise(poly)
            constant *= sp.Integer(int(content)) ** side
            parts += [self.expr(f) ** (side * int(k)) for f, k in factors]
        return sp.Mul(constant, *parts)


def factored(expr: sp.Expr) -> sp.Expr:
    """A rational function of its atoms, in irreducible factors. sympy's `factor` can stall on these."""
    ring = Ring.of(expr)
    return ring.factored(*ring.fraction(expr))


def generators(expr: sp.Expr) -> set[sp.Expr]:
    """The largest subexpressions that are not built by arithmetic."""
    if expr.is_Rational:
        return set()
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return set().union(*map(generators, expr.args))
    return {expr}


def lowest_terms(num: Poly, den: Poly) -> Fraction:
    if den.is_zero():
        raise ZeroDivisionError
    shared = num.gcd(den)
    if den.leading_coefficient() < 0:
        shared = -shared
    return num / shared, den / shared


def coefficients(poly: Poly, variable: int) -> list[Poly]:
    """The coefficients of `poly` in one variable, lowest power first."""
    gen, found = poly.context().gen(variable), []
    while not poly.is_zero():
        poly, rest = divmod(poly, gen)
        found.append(rest)
    return found


def substitute(poly: Poly, variable: int, num: Poly, den: Poly, degree: int | None = None) -> Poly:
    """`den**degree * poly` at `variable = num/den`; by default the degree is that of `poly`."""
    found = coefficients(poly, variable)
    total, power = poly * 0, den ** (0 if degree is None else degree + 1 - len(found))
    for position, coefficient in enumerate(reversed(found)):
        power = power * den if position else power
        total = total * num + coefficient * power
    return total


def polynomial(coefficients: Sequence[sp.Expr], variable: sp.Symbol) -> sp.Poly:
    """A sympy Poly, highest power first, whose coefficients stay as they are written."""
    domain = None if all(c.is_Rational for c in coefficients) else sp.EX
    return sp.Poly.from_list(list(coefficients), variable, domain=domain)


def to_fmpq(number: sp.Rational) -> Any:
    return flint.fmpq(number.p, number.q)


def to_sympy(number: Any) -> sp.Expr:
    """A FLINT rational as a sympy one; a sympy number as it is."""
    return number if isinstance(number, sp.Basic) else sp.Rational(int(number.p), int(number.q))
