"""The eigenvalues of a product of matrices at a point, and how many lie outside or on the unit circle.

The product is split into diagonal blocks. The counts come from balls, or at a tie from exact algebra.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import mul
from typing import Any

import sympy as sp
from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq_mat, fmpq_poly
from sympy.utilities.iterables import strongly_connected_components

from .balls import ball, to_rational
from .constants import DIGITS, decimal, readable, tidy
from .krawczyk import RealPoint
from .rings import Ring, to_fmpq, to_sympy
from .truth import exact_value, sign
from .unit_circle import outside_and_on, outside_by_balls

Sparse = Mapping[Any, Any]
"""A matrix, by the row and column of each entry that is not zero."""


@dataclass(frozen=True)
class Spectrum:
    eigenvalues: tuple[sp.Expr, ...]
    """By falling modulus, with multiplicity: exact if that is readable, and otherwise certified decimals."""
    radius: sp.Expr
    outside: int | None
    on: int | None
    expanding: bool
    """It is proved that some eigenvalue is outside, even if the counts are unknown."""


@dataclass(frozen=True)
class _Eigenvalue:
    enclosure: acb
    exact: sp.Expr | None = None
    modulus: sp.Expr | None = None


def spectrum(factors: Sequence[Sparse], size: int, point: RealPoint) -> Spectrum:
    """Of the product of `factors`, from left to right, whose entries are formulas in the coordinates."""
    product = _Product(factors, size, point)
    blocks = [_Block(product, sorted(rows)) for rows in product.components()]
    return _collected(
        [e for block in blocks for e in block.eigenvalues()], [block.counts() for block in blocks]
    )


def characteristic(matrix: Sparse, rows: Sequence[int]) -> list[sp.Expr]:
    """The characteristic polynomial of a diagonal block, highest power first, by Faddeev and LeVerrier."""
    block = {(i, j): e for (i, j), e in matrix.items() if i in rows and j in rows}
    ring = Ring.of(*block.values())
    numerators, denominator = ring.cleared(block.values())
    whole = dict(zip(block, numerators, strict=True))
    coefficients = [sp.S.One]
    power: Sparse = whole
    for k in range(1, len(rows) + 1):
        c = -sum((power.get((i, i), ring.zero) for i in rows), ring.zero) / k
        coefficients.append(ring.factored(c, denominator**k))
        power = multiplied(whole, {**power, **{(i, i): power.get((i, i), ring.zero) + c for i in rows}})
    return coefficients


def multiplied(left: Sparse, right: Sparse) -> Sparse:
    by_row: dict[int, list[tuple[int, Any]]] = {}
    for (k, j), value in right.items():
        by_row.setdefault(k, []).append((j, value))
    product: dict[tuple[int, int], Any] = {}
    for (i, k), factor in left.items():
        for j, value in by_row.get(k, ()):
            product[i, j] = product.get((i, j), 0) + factor * value
    return {place: value for place, value in product.items() if value != 0}


class _Product:
    def __init__(self, factors: Sequence[Sparse], size: int, point: RealPoint) -> None:
        self.size, self.point = size, point
        exact = {x: value for x, value in point.formulas.items() if not value.free_symbols}

        def entry(e: sp.Expr) -> sp.Expr:
            return tidy(exact_value(e, exact)) if e.free_symbols <= set(exact) else e.xreplace(exact)

        entries = ({place: entry(e) for place, e in factor.items()} for factor in factors)
        self.factors = [{place: e for place, e in factor.items() if e != 0} for factor in entries]
        self.is_rational = all(e.is_Rational for factor in self.factors for e in factor.values())
        self._balls: dict[int, arb_mat] = {}

    def components(self) -> list[list[int]]:
        patterns: list[Sparse] = [dict.fromkeys(factor, 1) for factor in self.factors]
        return strongly_connected_components((list(range(self.size)), list(reduce(multiplied, patterns))))

    @cached_property
    def formulas(self) -> Sparse:
        return reduce(multiplied, self.factors)

    @property
    def is_small(self) -> bool:
        """Whether the formulas are cheap to write out."""
        return self.is_rational or len(self.factors) <= (2 if self.size > 2 else 8)

    def balls(self, prec: int) -> arb_mat:
        if prec not in self._balls:
            matrices = [arb_mat(self.size, self.size) for _ in self.factors]
            for matrix, factor in zip(matrices, self.factors, strict=True):
                for place, value in zip(factor, self.point.balls(list(factor.values()), prec), strict=True):
                    matrix[place] = value
            with ctx.workprec(prec):
                self._balls[prec] = reduce(mul, matrices)
        return self._balls[prec]


class _Block:
    def __init__(self, product: _Product, rows: list[int]) -> None:
        self.product, self.rows = product, rows
        self.prec = 256 + 8 * len(rows) + 4 * len(product.factors)

    @cached_property
    def polynomial(self) -> list[sp.Expr]:
        matrix = self.product.formulas
        entries = [matrix.get((i, j), sp.S.Zero) for i in self.rows for j in self.rows]
        if all(e.is_Rational for e in entries):
            rational = fmpq_mat(len(self.rows), len(self.rows), [to_fmpq(e) for e in entries])
            return [to_sympy(c) for c in rational.charpoly().coeffs()[::-1]]
        return [c if c.free_symbols else tidy(c) for c in characteristic(matrix, self.rows)]

    @cached_property
    def enclosure(self) -> list[arb]:
        with ctx.workprec(self.prec):
            if self.product.is_rational:
                return [arb(to_fmpq(c)) for c in self.polynomial]
            matrix = self.product.balls(self.prec)
            return arb_mat([[matrix[i, j] for j in self.rows] for i in self.rows]).charpoly().coeffs()[::-1]

    def counts(self) -> tuple[int, int] | None:
        outside = outside_by_balls(self.enclosure, self.prec)
        if outside is not None:
            return outside, 0
        return outside_and_on(self.polynomial, self.product.point.values) if self.product.is_small else None

    def eigenvalues(self) -> list[_Eigenvalue]:
        if self.product.is_rational or (
            len(self.rows) <= 4 and self.product.is_small and self.product.point.exact
        ):
            p = self.polynomial
            if all(c.is_Rational for c in p):
                factors = fmpq_poly([to_fmpq(c) for c in p[::-1]]).factor()[1]
                return [e for f, k in factors for e in _of_irreducible(f, self.prec) * k]
            if len(p) <= 3 or not any(p[3:]):
                return _in_radicals(p[:3], self.prec) + [_Eigenvalue(acb(0), sp.S.Zero, sp.S.Zero)] * len(
                    p[3:]
                )
        elif len(self.rows) == 1 and self.product.is_small and not self.polynomial[1].free_symbols:
            return _in_radicals(self.polynomial, self.prec)
        return [_Eigenvalue(z) for z in _enclosed_roots(self.enclosure, self.prec)]


def _of_irreducible(factor: fmpq_poly, prec: int) -> list[_Eigenvalue]:
    p = [to_sympy(c / factor.leading_coefficient()) for c in factor.coeffs()[::-1]]
    if len(p) <= 3:
        return _in_radicals(p, prec)
    with ctx.workprec(min(prec, 256)):
        return [_Eigenvalue(z) for z, _ in factor.complex_roots()]


def _in_radicals(p: Sequence[sp.Expr], prec: int) -> list[_Eigenvalue]:
    """The roots of a monic polynomial of degree 1 or 2."""
    if len(p) == 2:
        parts = [(tidy(-p[1]), sp.S.Zero)]
    else:
        middle, square = tidy(-p[1] / 2), tidy(p[1] ** 2 / 4 - p[2])
        side = sign(square)
        if side is None or not (readable(square) and readable(middle)):
            return [_Eigenvalue(z) for z in _enclosed_roots([ball(c, prec=prec) for c in p], prec)]
        root = sp.sqrt(side * square)
        parts = [(middle, s * root) if side < 0 else (tidy(middle + s * root), sp.S.Zero) for s in (1, -1)]
    found = []
    for re, im in parts:
        with ctx.workprec(prec):
            z, exact = acb(ball(re, prec=prec), ball(im, prec=prec)), re + sp.I * im
        modulus = tidy(sp.sqrt(p[2])) if im != 0 else -re if z.real < 0 else re
        shown = [x if x.is_Rational or readable(x) else None for x in (exact, modulus)]
        found.append(_Eigenvalue(z, *shown))
    return found


def _enclosed_roots(p: Sequence[arb], prec: int) -> list[acb]:
    """Balls that can be matched one to one with the roots of a monic polynomial, even multiple ones.

    Discs of radius `n*|W_i|` round any distinct points hold the roots, as many in each connected group as
    it has discs, where the `W_i` are Weierstrass's corrections (Braess and Hadeler, 1973).
    """
    zeros = next(k for k, c in enumerate(reversed(p)) if not c.is_zero())
    with ctx.workprec(prec):
        poly = acb_poly(list(p[: len(p) - zeros][::-1]))
        degree = poly.degree()
        try:
            return [acb(0)] * zeros + poly.roots(tol=arb(2) ** -100 * poly.root_bound(), maxprec=prec)
        except ValueError:
            pass
        nudged = acb_poly([c.mid() for c in poly.coeffs()]) + arb(2) ** (32 - prec) * (1 + abs(poly[0]).mid())
        centres = [z.mid() for z in nudged.roots(tol=arb(2) ** -prec, maxprec=8 * prec)]
        radii = [
            degree * abs(poly(z) / reduce(mul, (z - w for w in centres if w is not z), acb(1)))
            for z in centres
        ]
        reach = (2 * sum(radii, arb(0))).upper()
        return [acb(0)] * zeros + [z + acb(arb(0, reach), arb(0, reach)) for z in centres]


def _collected(eigenvalues: list[_Eigenvalue], counts: list[tuple[int, int] | None]) -> Spectrum:
    with ctx.workprec(512):
        moduli = [abs(e.enclosure) for e in eigenvalues]
        radius = reduce(arb.max, moduli)
        gap = abs(radius - 1)
        # Enough digits to show on which side of 1 the radius lies.
        digits = max(DIGITS, 3 - int(float(gap.log()) / 2.3)) if gap > 0 else DIGITS
    largest = {e.modulus for e, m in zip(eigenvalues, moduli, strict=True) if m.overlaps(radius)}
    shown = largest.pop() if len(largest) == 1 else None
    known = [c for c in counts if c is not None]
    outside, on = map(sum, zip(*known, strict=True)) if len(known) == len(counts) else (None, None)
    if outside == 0 and on:
        shown = sp.S.One

    def order(e: _Eigenvalue) -> tuple[sp.Expr, ...]:
        z = e.enclosure
        return -decimal(abs(z), 12), -decimal(z.real, 12), -to_rational(z.imag)

    values = [
        decimal(e.enclosure.real, digits) + sp.I * decimal(e.enclosure.imag, digits)
        if e.exact is None
        else e.exact
        for e in sorted(eigenvalues, key=order)
    ]
    expanding = bool(radius > 1) or any(c[0] for c in known)
    return Spectrum(
        tuple(values), decimal(radius, digits) if shown is None else shown, outside, on, expanding
    )
