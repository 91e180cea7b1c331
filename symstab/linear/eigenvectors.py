"""All eigenvectors of a matrix: exactly, once for each irreducible factor of its polynomial."""

from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix

from .perron import roots_of
from .perron_floats import TIE
from .resolvent import Resolvent, adjugate_times, is_rational, tidy, to_flint
from .roots import NumberField, integral, located_roots, rational_polynomial


class Eigenspace(NamedTuple):
    """An eigenvalue, its algebraic multiplicity, and independent eigenvectors that each lead with 1."""

    value: sp.Expr
    multiplicity: int
    vectors: tuple[sp.ImmutableMatrix, ...]


def exact_eigenspaces(matrix: sp.ImmutableMatrix, z: sp.Symbol) -> tuple[Eigenspace, ...]:
    """With parameters, these are the eigenspaces for general values of them."""
    if is_rational(matrix):
        return _rational_eigenspaces(matrix, z)
    resolvent, spaces = Resolvent(matrix, z), []
    for factor, multiplicity in resolvent.factors():
        monic = resolvent.monic(factor)
        columns = [c for c in zip(*resolvent.adjugate, strict=True) if any(a % factor != 0 for a in c)]
        if columns:
            column = [a * int(a % factor != 0) for a in columns[0]]
            lead = next(a for a in column if not a.is_zero())
            basis = [[resolvent.ratio(a, lead) for a in column]]
        else:
            basis = _null_space(matrix, z, monic)
        for value in roots_of(monic):
            vectors = (sp.ImmutableMatrix([tidy(a.xreplace({z: value})) for a in vector]) for vector in basis)
            spaces.append(Eigenspace(value, multiplicity, tuple(vectors)))
    return tuple(spaces)


def _rational_eigenspaces(matrix: sp.ImmutableMatrix, z: sp.Symbol) -> tuple[Eigenspace, ...]:
    exact = to_flint(matrix)
    charpoly = exact.charpoly()
    places = located_roots(integral(charpoly))

    def basis_for(minimal: tuple[int, ...]) -> list[list[Any]]:
        modulus = rational_polynomial(minimal)
        for stage in range(matrix.rows):
            unit = [int(i == stage) for i in range(matrix.rows)]
            column = [part % modulus for part in adjugate_times(exact, charpoly, unit)]
            if not all(part.is_zero() for part in column):
                return [column]
        vectors = _null_space(matrix, z, list(minimal))
        return [[rational_polynomial(sp.Poly(a, z).all_coeffs()) for a in vector] for vector in vectors]

    bases = {minimal: basis_for(minimal) for minimal in {minimal for minimal, _ in places}}
    spaces = []
    for place in dict.fromkeys(places):
        field, vectors = NumberField(*place), []
        for vector in bases[place[0]]:
            lead = next(part for part in vector if not part.is_zero())
            vectors.append(sp.ImmutableMatrix([field.number(part, lead) for part in vector]))
        spaces.append(Eigenspace(field.generator, places.count(place), tuple(vectors)))
    return tuple(spaces)


def _null_space(matrix: sp.MatrixBase, z: sp.Symbol, factor: list[Any]) -> list[list[sp.Expr]]:
    """The eigenvectors at a root z of an irreducible factor, by elimination."""
    if len(factor) == 2:
        shifted = DomainMatrix.from_Matrix(matrix + sp.eye(matrix.rows) * factor[1] / factor[0]).to_field()
    else:
        ground = DomainMatrix.from_Matrix(matrix).to_field().domain
        field = FiniteExtension(sp.Poly(factor, z, domain=ground))
        rows = (matrix - z * sp.eye(matrix.rows)).tolist()
        shifted = DomainMatrix([[field.from_sympy(a) for a in row] for row in rows], matrix.shape, field)
    return shifted.nullspace().rref(method="GJ")[0].to_Matrix().tolist()


def numerical_eigenspaces(matrix: np.ndarray) -> tuple[Eigenspace, ...]:
    """One vector for each computed eigenvalue; floating point cannot tell multiplicities."""
    values, vectors = np.linalg.eig(matrix)
    spaces = []
    for k in np.lexsort((-values.imag, -values.real, -np.round(abs(values) / (abs(values).max() or 1), 10))):
        vector = vectors[:, k]
        lead = vector[np.argmax(abs(vector) > TIE * abs(vector).max())]
        spaces.append(Eigenspace(sp.S(values[k].item()), 1, (sp.ImmutableMatrix((vector / lead).tolist()),)))
    return tuple(spaces)
