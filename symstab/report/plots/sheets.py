"""Equilibria with no closed form, found numerically over many parameter points at once."""

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from ...numeric.implicit_states import clear_of_edges, real_roots
from .plane import Slice, residuals
from .tracing import projected

_STARTS = 16


def solutions(
    equations: Sequence[sp.Eq], unknowns: Sequence[sp.Symbol], cut: Slice, points: np.ndarray
) -> np.ndarray:
    """Real solutions at `points[axis, point]`, as `[unknown, solution, point]`, padded with NaN.

    Every root of a polynomial is found. Otherwise the search is a scan, or Newton's method from many starts.
    """
    zeros = residuals(equations)
    if len(unknowns) > 1 or len(zeros) > 1:
        return _by_newton(cut.compiled(zeros, unknowns), len(unknowns), points)
    return real_roots(zeros[0], unknowns[0], cut.compiled, points)[None]


def truth(
    conditions: Sequence[sp.Basic], equations: Sequence[sp.Eq], cut: Slice, points: np.ndarray
) -> np.ndarray:
    """`[condition, point]`: whether each condition holds there for some solution of the equations."""
    if not cut.unknowns(*conditions) or not equations:
        return np.array(cut.compiled(conditions)(*points), dtype=bool)
    unknowns = cut.unknowns(*conditions, *equations)
    found = solutions(equations, unknowns, cut, points)
    conditions = [clear_of_edges(condition, unknowns) for condition in conditions]
    holds = np.array(cut.compiled(conditions, unknowns)(*points, *found), dtype=bool)
    return np.asarray((holds & np.isfinite(found[0])).any(axis=1))


def _by_newton(function: Callable[..., tuple[np.ndarray, ...]], size: int, points: np.ndarray) -> np.ndarray:
    random = np.random.default_rng(0)
    starts = np.exp(random.normal(0, 1.5, (size, _STARTS))) * np.where(
        random.random((size, _STARTS)) < 0.2, -1, 1
    )
    at = np.tile(points, _STARTS)
    guesses = np.arcsinh(np.repeat(starts, points.shape[1], axis=1))
    found = projected(lambda w, which: function(*at[:, which], *np.sinh(w)), guesses, longest=1.0, rounds=25)
    return np.sinh(found).reshape(size, _STARTS, -1)
