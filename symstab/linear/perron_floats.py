"""The long-run quantities in floating point, for matrices that are too large for exact algebra."""

import math

import numpy as np
import sympy as sp
from mpmath.libmp import MPZ
from sympy.polys.matrices import DomainMatrix

from ..algebra.life_cycle import LifeCycle, life_cycle
from . import demography
from .demography import NEED_EIGENVECTORS, Demography

TIE = 1e-10
"""Growth rates that differ by a smaller fraction than this count as equal."""


def to_floats(array: np.ndarray, power: int = 0) -> sp.ImmutableMatrix:
    """`array * 2**power` as a sympy matrix, a vector as a column.

    The Floats are filled in directly, since sympy's constructors would take far longer than the eigenvalues.

    >>> to_floats(np.array([0, -0.1, 6]), 1) == sp.Matrix([0, -0.2, 12.0])
    True
    """
    table = array.reshape(len(array), -1)
    if not np.isfinite(table).all():
        return sp.ImmutableMatrix(table)
    fractions, exponents = np.frexp(abs(table))
    whole = np.ldexp(fractions, 53).astype(np.int64)
    # mpmath's form of a float: its sign, an odd mantissa, an exponent, and the mantissa's length in bits.
    zeros = np.frexp(whole & -whole)[1].clip(1) - 1
    shifts = exponents.astype(np.int64) + zeros + (power - 53)
    signs, odd, powers, bits = (
        part.tolist() for part in ((table < 0) * 1, whole >> zeros, shifts, 53 - zeros)
    )
    entries: dict[int, dict[int, sp.Float]] = {}
    new, kind = sp.Expr.__new__, sp.Float
    for i in np.flatnonzero(table.any(axis=1)).tolist():
        row = entries[i] = {}
        for j, form in enumerate(zip(signs[i], map(MPZ, odd[i]), powers[i], bits[i], strict=True)):
            if form[1]:
                number = row[j] = new(kind)
                number._mpf_, number._prec = form, 53
    return sp.ImmutableMatrix._fromrep(DomainMatrix(entries, table.shape, sp.EXRAW))


def _spectra(matrix: np.ndarray, graph: LifeCycle) -> list[np.ndarray]:
    return [np.linalg.eigvals(matrix[np.ix_(members, members)]) for members in graph.classes]


def spectral_radius(matrix: np.ndarray) -> float:
    return max(float(abs(part).max()) for part in _spectra(matrix, life_cycle(matrix != 0)))


def numerical_demography(matrix: np.ndarray, fertility: np.ndarray, graph: LifeCycle, why: str) -> Demography:
    """The quantities as floats and arrays. Each class of the life cycle is solved alone."""
    result = Demography("numerical", notes=(f"All values are computed in floating point, because {why}.",))
    values, spectra = result.values, _spectra(matrix, graph)
    radii = np.array([abs(part).max() for part in spectra])
    growth = values["growth_rate"] = float(radii.max())
    dominant = np.flatnonzero(radii >= growth * (1 - TIE))
    found = np.concatenate(spectra)
    values["eigenvalues"] = found[
        np.lexsort((-found.imag, -found.real, -np.round(abs(found) / (growth or 1), 10)))
    ]
    result.without("the matrix is treated numerically", "charpoly")
    if growth == 0:
        result.without(demography.DIES_OUT, "period", "damping_ratio", *NEED_EIGENVECTORS)
    else:
        values["period"] = math.lcm(*(graph.periods[k] for k in dominant))
        if len(dominant) > 1:
            result.without(demography.REPEATED, *NEED_EIGENVECTORS)
        else:
            _add_eigenvectors(result, matrix, fertility, graph, graph.classes[dominant[0]][0])
        if len(matrix) == 1:
            result.without(demography.ONE_STAGE, "damping_ratio")
        elif len(dominant) > 1 or values["period"] > 1:
            values["damping_ratio"] = 1.0
        else:
            second = float(abs(values["eigenvalues"][1]))
            values["damping_ratio"] = growth / second if second else math.inf
    _add_generations(result, matrix - fertility, fertility)
    return result


def _add_eigenvectors(
    result: Demography, matrix: np.ndarray, fertility: np.ndarray, graph: LifeCycle, stage: int
) -> None:
    """By inverse iteration. The graph says which entries are exactly zero."""
    values, growth = result.values, result.values["growth_rate"]
    resolvent = np.linalg.inv((1 + 2.0**-40) * np.eye(len(matrix)) - matrix / growth)
    w, v = graph.reaches[:, stage] * 1.0, graph.reaches[stage] * 1.0
    for _ in range(8):
        w, v = abs(resolvent @ w) * graph.reaches[:, stage], abs(v @ resolvent) * graph.reaches[stage]
        w, v = w / w.sum(), v / v.sum()
    v /= v @ w
    values.update(stable_distribution=w, reproductive_value=v, sensitivities=np.outer(v, w))
    values["elasticities"] = values["sensitivities"] * matrix / growth
    if births := float(v @ fertility @ w):
        values["mean_age_of_parents"] = growth / births
    result.without(demography.BARREN, "mean_age_of_parents")


def _add_generations(result: Demography, survival: np.ndarray, fertility: np.ndarray) -> None:
    values, growth = result.values, result.values["growth_rate"]
    if survival.sum(axis=0).max() >= 1 - TIE and spectral_radius(survival) >= 1 - TIE:
        result.without(demography.IMMORTAL, "net_reproductive_rate", "generation_time")
        return
    born = np.flatnonzero(fertility.any(axis=1))
    starts = np.eye(len(survival))[:, born]
    visits = np.linalg.solve(np.eye(len(survival)) - survival, starts)
    visits *= life_cycle(survival != 0).reaches[:, born]
    rate = values["net_reproductive_rate"] = spectral_radius(fertility[born] @ visits) if len(born) else 0.0
    if rate == 0:
        result.without(demography.NO_DESCENDANTS, "generation_time")
    elif abs(growth - 1) > 1e-8:
        values["generation_time"] = math.log(rate) / math.log(growth)
    elif "mean_age_of_parents" in values:
        values["generation_time"] = values["mean_age_of_parents"]
    result.without(demography.REPEATED, "generation_time")
