"""Floating-point values of an equilibrium that has no closed form, at many parameter points at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from .kernels import compile_expressions

_MAGNITUDES = np.logspace(-8, 8, 16 * 24 + 1)
_NODES = np.concatenate([-_MAGNITUDES[::-1], _MAGNITUDES])


def defining_equation(equilibrium: Any) -> tuple[sp.Symbol, sp.Expr] | None:
    """The state that is left in the equilibrium's formulas, and what vanishes there, in plain Symbols."""
    model = equilibrium.model
    state, equations = model.to_plain((equilibrium.state, equilibrium.defined_by))
    unknowns = sp.Tuple(*state.values(), *equations).free_symbols & set(model.plain.variables)
    if not unknowns:
        return None
    if len(unknowns) != 1 or len(equations) != 1:
        raise ModelError(
            "this equilibrium is a continuum, or is fixed by several implicit equations; "
            'ask about the orbits instead, with the event "equilibrium"'
        )
    return unknowns.pop(), equations[0].lhs - equations[0].rhs


def real_roots(
    unknown: sp.Symbol, residual: sp.Expr, symbols: Sequence[sp.Symbol], values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The column of `values[symbol, point]` to which each root belongs, and the root.

    A polynomial's come from its companion matrix. Others come from changes of sign, at 24 nodes a decade
    between 1e-8 and 1e8, so two roots within a tenth of each other may be missed.
    """
    numerator = sp.together(residual).as_numer_denom()[0]
    if numerator.is_polynomial(unknown) and 1 <= sp.degree(numerator, unknown) <= 30:
        return _polynomial_roots(
            np.array(compile_expressions(symbols, sp.Poly(numerator, unknown).all_coeffs())(*values))
        )
    function = compile_expressions([unknown, *symbols], [residual])
    columns, cells = [], []
    for first in range(0, values.shape[1], 256):
        signs = np.sign(function(_NODES[:, None], *values[:, first : first + 256])[0])
        cell, column = np.nonzero(
            (signs[:-1] * signs[1:] < 0) | ((signs[1:] == 0) & (np.abs(signs[:-1]) == 1))
        )
        columns.append(column + first)
        cells.append(cell)
    column, cell = np.concatenate(columns), np.concatenate(cells)
    low, high, at = _NODES[cell], _NODES[cell + 1], values[:, column]
    initial = function(low, *at)[0]
    for _ in range(52):
        middle = (low + high) / 2
        same = np.sign(function(middle, *at)[0]) == np.sign(initial)
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    root = np.abs(function(high, *at)[0]) <= np.abs(initial)  # and not a pole
    return column[root], high[root]


def _polynomial_roots(coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with np.errstate(all="ignore"):
        top = -(coefficients[1:] / coefficients[0]).T
    usable = np.flatnonzero(np.isfinite(top).all(axis=1))
    companion = np.tile(np.eye(top.shape[1], k=-1), (usable.size, 1, 1))
    companion[:, 0] = top[usable]
    roots = np.linalg.eigvals(companion)
    return usable[np.nonzero(roots.imag == 0)[0]], roots.real[roots.imag == 0]
