"""Floating-point values of an equilibrium that has no closed form, at many parameter points at once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from .kernels import Compiled

Compiler = Callable[[Sequence[sp.Expr], Sequence[sp.Symbol]], Compiled]
"""From expressions and unknowns to a function of one array for each parameter, and then for each unknown."""

_SCAN = np.sinh(np.linspace(-28.1, 28, 850)) * 1e-4
_ROUNDING = sp.Rational(1, 10**8)
_AT_ONCE = 2000
_HIGHEST_DEGREE = 24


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
            'ask monte_carlo about the orbits instead, with the event "equilibrium"'
        )
    return unknowns.pop(), equations[0].lhs - equations[0].rhs


def with_margin(relation: sp.Rel, margin: sp.Expr = _ROUNDING) -> sp.Basic:
    """A strict relation that rounding alone cannot make true."""
    if relation.rel_op == "!=":
        return sp.Gt(sp.Abs(relation.lhs - relation.rhs, evaluate=False), margin, evaluate=False)
    return sp.Gt(relation.gts - relation.lts, margin, evaluate=False)


def clear_of_edges(condition: sp.Basic, unknowns: Sequence[sp.Symbol]) -> sp.Basic:
    """The condition with a margin on each strict bound on an unknown.

    The equation of a positive equilibrium often has the root 0 too, which rounding may turn into 1e-17.
    """

    def is_bound(relation: sp.Rel) -> bool:
        present = relation.free_symbols & set(unknowns)
        return len(present) == 1 and abs((relation.lhs - relation.rhs).diff(*present)) == 1

    return condition.xreplace(
        {r: with_margin(r) for r in condition.atoms(sp.Lt, sp.Gt, sp.Ne) if is_bound(r)}
    )


def real_roots(residual: sp.Expr, unknown: sp.Symbol, compiled: Compiler, points: np.ndarray) -> np.ndarray:
    """The zeros at `points[parameter, point]`, as `[zero, point]`, padded with NaN.

    Every root of a polynomial is found. Other zeros come from a scan up to 7e7, which may miss a pair that
    lie within 7% of each other.
    """
    poly = residual.as_poly(unknown) if residual.is_polynomial(unknown) else None
    if poly is not None and 0 < poly.degree() <= _HIGHEST_DEGREE:
        return _polynomial_roots(np.array(compiled(poly.all_coeffs(), ())(*points)))
    return _by_scan(compiled([residual], [unknown]), points)


def _polynomial_roots(coefficients: np.ndarray) -> np.ndarray:
    degree, count = len(coefficients) - 1, coefficients.shape[1]
    with np.errstate(all="ignore"):
        leading = np.where(coefficients[0] == 0, 1e-13 * abs(coefficients).max(axis=0), coefficients[0])
        top = -(coefficients[1:] / leading).T
    defined = np.isfinite(top).all(axis=1)
    companions = np.tile(np.eye(degree, k=-1), (count, 1, 1))
    companions[defined, 0] = top[defined]
    roots = np.linalg.eigvals(companions).T
    return np.where(defined & (abs(roots.imag) <= 1e-5 * abs(roots)), roots.real, np.nan)


def _by_scan(function: Compiled, points: np.ndarray) -> np.ndarray:
    """Bisect every change of sign, and drop those that prove to be poles."""
    count = points.shape[1]
    brackets = []
    for start in range(0, count, _AT_ONCE):
        (values,) = function(*points[:, start : start + _AT_ONCE, None], _SCAN)
        signs = np.atleast_2d(np.sign(values))
        changes = (signs[:, :-1] * signs[:, 1:] < 0) | (np.isnan(signs[:, :-1]) != np.isnan(signs[:, 1:]))
        brackets.append(np.argwhere(changes) + np.array([start, 0]))
    owner, index = np.concatenate(brackets).T
    at, low, high = points[:, owner], _SCAN[index], _SCAN[index + 1]
    # A root may lie beside the edge of the function's domain, so start from the end that is defined.
    low, high = np.where(np.isnan(function(*at, low)[0]), (high, low), (low, high))
    (first,) = function(*at, low)
    for _ in range(40):
        middle = (low + high) / 2
        same = np.sign(function(*at, middle)[0]) == np.sign(first)
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    root = abs(function(*at, high)[0]) <= 1e-3 * abs(first)
    owner, low = owner[root], low[root]
    rank = np.arange(len(owner)) - np.searchsorted(owner, owner)
    found = np.full((rank.max(initial=0) + 1, count), np.nan)
    found[rank, owner] = low
    return found
