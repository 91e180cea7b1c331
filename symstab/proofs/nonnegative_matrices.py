"""Conditions on the spectral radius and the graph of a nonnegative matrix with symbolic entries."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, islice

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.life_cycle import LifeCycle, life_cycle
from ..algebra.rings import factored
from .setting import Setting, rel

Rows = Mapping[sp.Symbol, Mapping[sp.Symbol, sp.Expr]]
"""For each state, the coefficient of each variable in its next value."""
MOST_PATTERNS = 256


def summed_over_lags(setting: Setting, rows: Rows) -> sp.ImmutableMatrix:
    """The matrix on the states of `rows`. Its spectral radius is on the same side of 1 as that with lags."""
    return sp.ImmutableMatrix([
        [sp.Add(*(entry for v, entry in row.items() if setting.state_of[v] == state)) for state in rows]
        for row in rows.values()
    ])  # fmt: skip


def all_nonnegative(rows: Rows) -> Boolean:
    return sp.And(*(rel(entry, ">=") for row in rows.values() for entry in row.values()))


def radius_below_one(matrix: sp.MatrixBase, or_equal: bool = False) -> Boolean:
    """The leading minors of `I - matrix` are positive (Berman and Plemmons, 1994, chapter 6).

    With `or_equal` the last may be zero, which for an irreducible matrix says that the radius is at most 1.
    """
    gap = sp.eye(matrix.rows) - matrix
    minors = [factored(gap[:k, :k].det(method="berkowitz")) for k in range(1, gap.rows + 1)]
    return sp.And(*(rel(minor, ">") for minor in minors[:-1]), rel(minors[-1], ">=" if or_equal else ">"))


def resolved(matrix: sp.MatrixBase, vector: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The solution of `x = matrix*x + vector`, for a matrix whose radius is below 1."""
    gap = sp.eye(matrix.rows) - matrix
    top = gap.adjugate(method="berkowitz") * sp.Matrix(vector)
    return [factored(entry / gap.det(method="berkowitz")) for entry in top]


def pattern_condition(
    setting: Setting,
    entries: Mapping[tuple[int, int], sp.Expr],
    size: int,
    wanted: Callable[[LifeCycle], bool],
) -> Boolean:
    """Which entries must be positive for the graph of the positive ones to be as `wanted`."""
    optional = [e for e in dict.fromkeys(entries.values()) if not setting.holds(rel(e, ">"))]
    enough: list[set[sp.Expr]] = []
    for chosen in islice(_subsets(optional), MOST_PATTERNS):
        arrows = np.zeros((size, size), dtype=bool)
        for place, entry in entries.items():
            arrows[place] = entry in chosen or entry not in optional
        if not any(smaller <= chosen for smaller in enough) and wanted(life_cycle(arrows)):
            enough.append(chosen)
    return sp.Or(*(sp.And(*(rel(entry, ">") for entry in chosen)) for chosen in enough))


def _subsets(items: Sequence[sp.Expr]) -> Iterator[set[sp.Expr]]:
    """Smallest first, but from all but two of the items if they are many."""
    sizes = range(0 if 2 ** len(items) <= MOST_PATTERNS else len(items) - 2, len(items) + 1)
    return (set(chosen) for size in sizes for chosen in combinations(items, size))


def irreducible(setting: Setting, matrix: sp.MatrixBase) -> Boolean:
    return pattern_condition(setting, matrix.todok(), matrix.rows, lambda graph: graph.irreducible)
