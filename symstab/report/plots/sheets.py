"""Equilibria with no closed form, found numerically over many parameter points at once."""

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from .plane import Slice, residuals
from .tracing import projected

_SCAN = np.sinh(np.linspace(-23.1, 23, 700)) * 1e-4
_STARTS = 16
_AT_ONCE = 2000
_HIGHEST_DEGREE = 24


def solutions(
    equations: Sequence[sp.Eq], unknowns: Sequence[sp.Symbol], cut: Slice, points: np.ndarray
) -> np.ndarray:
    """Real solutions at `points[axis, point]`, as `[unknown, solution, point]`, padded with NaN.

    Every root of a polynomial is found. Otherwise the search is a scan, or Newton's method from many starts.
    """
    zeros = residuals(equations)
    if len(unknowns) > 1 or len(zeros) > 1:
        return _by_newton(cut.compiled(zeros, unknowns), len(unknowns), points)
    poly = zeros[0].as_poly(*unknowns) if zeros[0].is_polynomial(*unknowns) else None
    if poly is not None and 0 < poly.degree() <= _HIGHEST_DEGREE:
        return _polynomial_roots(np.array(cut.compiled(poly.all_coeffs())(*points)))[None]
    return _by_scan(cut.compiled(zeros, unknowns), points)[None]


def truth(
    conditions: Sequence[sp.Basic], equations: Sequence[sp.Eq], cut: Slice, points: np.ndarray
) -> np.ndarray:
    """`[condition, point]`: whether each condition holds there for some solution of the equations."""
    if not cut.unknowns(*conditions) or not equations:
        return np.array(cut.compiled(conditions)(*points), dtype=bool)
    unknowns = cut.unknowns(*conditions, *equations)
    found = solutions(equations, unknowns, cut, points)
    holds = np.array(cut.compiled(conditions, unknowns)(*points, *found), dtype=bool)
    return np.asarray((holds & np.isfinite(found[0])).any(axis=1))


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


def _by_scan(function: Callable[..., tuple[np.ndarray, ...]], points: np.ndarray) -> np.ndarray:
    """Bisect every change of sign, and drop those that prove to be poles."""
    count = points.shape[1]
    brackets = []
    for start in range(0, count, _AT_ONCE):
        (values,) = function(*points[:, start : start + _AT_ONCE, None], _SCAN)
        signs = np.sign(values)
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


def _by_newton(function: Callable[..., tuple[np.ndarray, ...]], size: int, points: np.ndarray) -> np.ndarray:
    random = np.random.default_rng(0)
    starts = np.exp(random.normal(0, 1.5, (size, _STARTS))) * np.where(
        random.random((size, _STARTS)) < 0.2, -1, 1
    )
    at = np.tile(points, _STARTS)
    guesses = np.arcsinh(np.repeat(starts, points.shape[1], axis=1))
    found = projected(lambda w, which: function(*at[:, which], *np.sinh(w)), guesses, longest=1.0, rounds=25)
    return np.sinh(found).reshape(size, _STARTS, -1)
