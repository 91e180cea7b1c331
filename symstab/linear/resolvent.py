"""The characteristic polynomial and the adjugate of `z*I - A`, by Faddeev and LeVerrier's recursion.

Where z is a simple eigenvalue the adjugate is `p'(z) * w * v.T`, for eigenvectors with `v.w = 1`. So
eigenvectors and sensitivities are rational in z, and no equation needs solving.
"""

from collections.abc import Sequence
from typing import Any

import flint
import sympy as sp

from ..algebra.factoring import factorise
from ..algebra.rings import Poly, Ring, coefficients, factored, generators, to_fmpq, to_sympy


def is_rational(*matrices: sp.MatrixBase) -> bool:
    return all(entry.is_Rational for matrix in matrices for entry in matrix.values())


def to_flint(matrix: sp.MatrixBase) -> Any:
    return flint.fmpq_mat(*matrix.shape, [to_fmpq(entry) for entry in matrix.flat()])


def from_flint(matrix: Any) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(matrix.nrows(), matrix.ncols(), [to_sympy(x) for x in matrix.entries()])


def adjugate_times(matrix: Any, charpoly: Any, vector: Sequence[int]) -> list[Any]:
    """`adj(z*I - matrix) * vector` for a rational FLINT matrix, as polynomials in z."""
    start = flint.fmpq_mat(len(vector), 1, list(vector))
    columns = [start]
    for c in charpoly.coeffs()[-2:0:-1]:
        columns.append(matrix * columns[-1] + start * c)
    return [flint.fmpq_poly([column[i, 0] for column in reversed(columns)]) for i in range(len(vector))]


class Resolvent:
    """`(z*I - matrix)**-1 = adjugate / determinant`, as polynomials of `ring`, whose first symbol is z."""

    def __init__(self, matrix: sp.MatrixBase, z: sp.Symbol, *others: sp.MatrixBase) -> None:
        atoms = set().union(*(generators(entry) for part in (matrix, *others) for entry in part.values()))
        ring = self.ring = Ring([z, *sp.ordered(atoms)])
        stages = range(size := matrix.rows)
        flat, scale = ring.cleared(matrix.flat())
        rows = [[(j, flat[i * size + j]) for j in stages if not flat[i * size + j].is_zero()] for i in stages]
        shift, self.determinant = scale * ring.gens[0], ring.one
        term = [[ring.one * int(i == j) for j in stages] for i in stages]
        self.adjugate = [[ring.zero] * size for _ in stages]
        for k in range(1, size + 1):
            self.adjugate = [
                [self.adjugate[i][j] * shift + term[i][j] * scale for j in stages] for i in stages
            ]
            term = [[sum((a * term[m][j] for m, a in row), ring.zero) for j in stages] for row in rows]
            c = -sum(term[i][i] for i in stages) / k
            self.determinant = self.determinant * shift + c
            for i in stages:
                term[i][i] += c

    def ratio(self, above: Poly, below: Poly) -> sp.Expr:
        """`above/below`, cancelled and factored."""
        shared = above.gcd(below)
        return _with_natural_signs(self.ring.factored(above / shared, below / shared))

    def monic(self, poly: Poly) -> list[sp.Expr]:
        """The coefficients in z, highest power first, divided by the first."""
        found = coefficients(poly, 0)[::-1]
        return [self.ratio(c, found[0]) for c in found]

    def factors(self) -> list[tuple[Poly, int]]:
        """The irreducible factors of the characteristic polynomial, with their multiplicities."""
        return [(f, int(k)) for f, k in factorise(self.determinant)[1] if f.degrees()[0]]


def tidy(expr: sp.Expr) -> sp.Expr:
    """A rational function, cancelled and factored. Radicals and functions in it are left alone."""
    return _with_natural_signs(factored(expr))


def _with_natural_signs(product: sp.Expr) -> sp.Expr:
    """`f/(1 - s)` for `-f/(s - 1)`: factors are turned round while that leaves no minus sign in front."""
    constant, factors = product.as_coeff_mul()
    powers = [factor.as_base_exp() for factor in factors]
    sums = [k for k, (base, power) in enumerate(powers) if base.is_Add and power.is_Integer]
    turned = {k for k in sums if powers[k][0].as_coeff_Add()[0] < 0}
    if bool(constant < 0) != bool(sum(powers[k][1] for k in turned) % 2):
        mixed = [
            k for k in sums if powers[k][1] % 2 and any(t.as_coeff_Mul()[0] < 0 for t in powers[k][0].args)
        ]
        turned ^= set(sorted(mixed, key=lambda k: (int(powers[k][1]) < 0, k not in turned))[:1])
    sign = sp.S.NegativeOne ** sum(powers[k][1] for k in turned)
    return sp.Mul(
        constant * sign, *((-b) ** e if k in turned else factors[k] for k, (b, e) in enumerate(powers))
    )


def determinant(matrix: sp.MatrixBase) -> sp.Expr:
    if not matrix.rows or is_rational(matrix):
        return to_sympy(to_flint(matrix).det()) if matrix.rows else sp.S.One
    resolvent = Resolvent(-matrix, sp.Dummy())
    return resolvent.monic(resolvent.determinant)[-1]


def fundamental_matrix(matrix: sp.MatrixBase) -> sp.ImmutableMatrix | None:
    """`(I - matrix)**-1`, or None if it does not exist."""
    if is_rational(matrix):
        shifted = to_flint(sp.eye(matrix.rows) - matrix)
        return from_flint(shifted.inv()) if shifted.det() else None
    resolvent = Resolvent(matrix, sp.Dummy())
    below = resolvent.determinant.subs({0: 1})
    if below.is_zero():
        return None
    return sp.ImmutableMatrix(
        [[resolvent.ratio(a.subs({0: 1}), below) for a in row] for row in resolvent.adjugate]
    )
