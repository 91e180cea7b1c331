"""Chooses what a figure shows when the user has not: the axes, the fixed values and the ranges.

A view is good if it shows many of the cases that the conditions tell apart, in areas of similar size. That
is measured by their number and their entropy.
"""

import itertools
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ...errors import ModelError
from . import sheets
from .plane import Limits, Slice, with_interior

_SIMPLE = [
    sp.Rational(v)
    for v in ["1", "1/2", "2", "1/4", "3", "3/4", "5", "1/10", "3/2", "9/10", "10", "-1", "-1/2"]
]
_ROUND = np.outer(10.0 ** np.arange(-4, 5), [1, 1.5, 2, 3, 4, 5, 6, 8]).ravel()
_CANDIDATES = 14


class Region(NamedTuple):
    """A condition, and the equations that fix any states in it."""

    condition: sp.Basic
    defined_by: Sequence[sp.Eq] = ()


def bounds(domain: sp.Basic, parameter: sp.Symbol) -> Limits:
    """The constant bounds that the domain puts on a parameter."""
    parts = [p for p in sp.And.make_args(domain) if p.is_Relational and p.rel_op[0] in "<>"]
    lows = [float(p.lts) for p in parts if p.gts == parameter and p.lts.is_number]
    highs = [float(p.gts) for p in parts if p.lts == parameter and p.gts.is_number]
    return max(lows, default=-math.inf), min(highs, default=math.inf)


def by_importance(parameters: Sequence[sp.Symbol], regions: Sequence[Region]) -> list[sp.Symbol]:
    """The parameters, first those that occur in the most relations."""
    relations = {
        r for region in regions for e in (region.condition, *region.defined_by) for r in e.atoms(sp.Rel)
    }
    return sorted(parameters, key=lambda p: -sum(relation.has(p) for relation in relations))


def tied(domain: sp.Basic, free: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """Parameters among `free` that an equation of the domain gives in terms of the others."""
    values: dict[sp.Symbol, sp.Expr] = {}
    for equation in (part for part in sp.And.make_args(domain) if isinstance(part, sp.Eq)):
        parameter, value = sp.solve_linear((equation.lhs - equation.rhs).xreplace(values), symbols=free[::-1])
        if parameter in free:
            values = {p: v.xreplace({parameter: value}) for p, v in values.items()} | {parameter: value}
    return values


def choose(
    parameters: Sequence[sp.Symbol],
    domain: sp.Basic,
    regions: Sequence[Region],
    axes: Mapping[sp.Symbol, Limits | None],
    fixed: Mapping[sp.Symbol, Any],
) -> tuple[dict[sp.Symbol, Any], list[Limits]]:
    """A value for each parameter that is not on an axis, and a range for each that is."""
    free = [p for p in parameters if p not in axes and p not in fixed]
    ties = tied(domain, free) if free else {}
    best: tuple[float, dict[sp.Symbol, Any], list[Limits]] | None = None
    tried = 0
    for values in _candidates([p for p in free if p not in ties], domain):
        values = {**fixed, **values}
        values |= {p: value.xreplace(values) for p, value in ties.items()}
        view = _best_window(Slice(tuple(axes), values), list(axes.values()), domain, regions)
        if view is None:
            continue
        # Simpler values come first, and give way only to a clearly better view.
        if best is None or view[0] > best[0] + 0.1:
            best = view[0], values, view[1]
        tried += 1
        if tried >= (4 if any(region.defined_by for region in regions) else _CANDIDATES):
            break
    if best is None:
        raise ModelError(
            "no point of the figure lies in the model's domain; choose other ranges or fixed values"
        )
    return best[1], best[2]


def _candidates(parameters: Sequence[sp.Symbol], domain: sp.Basic) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    choices = []
    for parameter in parameters:
        low, high = bounds(domain, parameter)
        middle = (
            (low + high) / 2 if high - low < math.inf else 2 * low + 1 if low > -math.inf else 2 * high - 1
        )
        simple = [value for value in _SIMPLE if low < value < high]
        choices.append(simple or [sp.Rational(f"{middle:.12g}")])
    picker = random.Random(0)
    picks = (tuple(c[min(int(picker.expovariate(0.3)), len(c) - 1)] for c in choices) for _ in range(300))
    for values in dict.fromkeys([tuple(c[0] for c in choices), *picks]):
        yield dict(zip(parameters, values, strict=True))


def _edges(limits: Limits | None, low: float, high: float) -> tuple[np.ndarray, list[bool]]:
    """Round numbers that cut an axis into cells, and which of its two ends are still to be chosen."""
    if limits or high - low < math.inf:
        return np.linspace(*(limits or (low, high)), 41), [False, False]
    base = low if low > -math.inf else high if high < math.inf else 0.0
    edges = np.concatenate([base - _ROUND[::-1], [base], base + _ROUND])
    return edges[(edges >= low) & (edges <= high)], [low == -math.inf, high == math.inf]


def _best_window(
    cut: Slice, limits: Sequence[Limits | None], domain: sp.Basic, regions: Sequence[Region]
) -> tuple[float, list[Limits]] | None:
    """The score and the ranges of the best view, by moving one end at a time. None outside the domain."""
    edges, loose = zip(
        *(_edges(given, *bounds(domain, p)) for p, given in zip(cut.axes, limits, strict=True)), strict=True
    )
    # Off the centres of the cells, so that a boundary such as a = b does not pass through them.
    grid = np.array(
        np.meshgrid(*(e[:-1] + (0.47 + 0.05 * i) * np.diff(e) for i, e in enumerate(edges)), indexing="ij")
    )
    inside = cut.compiled([with_interior(domain)])(*grid)[0]
    if not inside.any():
        return None
    cases, wanted = np.zeros(inside.shape, dtype=int), np.zeros(inside.shape, dtype=bool)
    cases[inside], wanted[inside] = _cases(regions, cut, grid[:, inside])
    area = np.prod(np.meshgrid(*map(np.diff, edges), indexing="ij"), axis=0)
    window = [
        [_nearest(e, -3) if ends[0] else 0, _nearest(e, 3) if ends[1] else len(e) - 1]
        for e, ends in zip(edges, loose, strict=True)
    ]

    def score(trial: list[list[int]]) -> float:
        part = tuple(slice(*ends) for ends in trial)
        shares = np.bincount(cases[part].ravel(), area[part].ravel())[1:] / area[part].sum()
        shares = shares[shares > 0]
        oddness = sum(abs(math.log((e[b] - e[a]) / 4)) for e, (a, b) in zip(edges, trial, strict=True))
        entropy = -shares @ np.log(shares / (shares.sum() or 1))
        visible = np.minimum(shares / 0.015, 1).sum()
        return float(shares.sum() * (1 + entropy) + 0.4 * visible - 0.03 * oddness)

    ends = [(axis, side) for axis in range(len(edges)) for side in (0, 1) if loose[axis][side]]
    for axis, side in ends * 3:
        base = _nearest(edges[axis], 0)
        indices = range(base + 3, len(edges[axis])) if side else range(base - 2)
        window = max([window, *(_moved(window, axis, side, i) for i in indices)], key=score)
    value = score(window)
    for axis, side in ends:
        window = _moved(window, axis, side, _with_all_of(wanted, window, edges[axis], axis, side))
    return value, [(float(e[a]), float(e[b])) for e, (a, b) in zip(edges, window, strict=True)]


def _nearest(edges: np.ndarray, offset: float) -> int:
    """The edge at `offset` from the base: zero, or the one bound that the axis has."""
    base = edges[len(_ROUND)] if len(edges) > 2 * len(_ROUND) else edges[0 if edges[1] - edges[0] < 1 else -1]
    return int(abs(edges - base - offset).argmin())


def _moved(window: list[list[int]], axis: int, side: int, index: int) -> list[list[int]]:
    moved = [list(ends) for ends in window]
    moved[axis][side] = index
    return moved


def _with_all_of(wanted: np.ndarray, window: list[list[int]], edges: np.ndarray, axis: int, side: int) -> int:
    """The end of an axis, moved out to show the whole of the regions if they stop not far beyond it."""
    strip = tuple(slice(None) if i == axis else slice(*ends) for i, ends in enumerate(window))
    used = np.nonzero(wanted[strip])[axis]
    start, stop = window[axis]
    if not used.size:
        return window[axis][side]
    end = int(min(max(stop, used.max() + 2), len(edges) - 1) if side else max(min(start, used.min() - 1), 0))
    near = abs(edges[end] - edges[window[axis][1 - side]]) <= 2.1 * (edges[stop] - edges[start])
    return end if near else window[axis][side]


def _cases(regions: Sequence[Region], cut: Slice, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number from 1 for each point, and whether it is in any region.

    Points differ if they lie in different regions, or are kept out of one by different single conditions.
    """
    rows, wanted = [np.ones(points.shape[1], dtype=bool)], np.zeros(points.shape[1], dtype=bool)
    for condition, defined_by in regions:
        parts = sp.And.make_args(condition)
        others = (sp.And(*rest) for rest in itertools.combinations(parts, len(parts) - 1))
        holds = sheets.truth([condition, *(others if 1 < len(parts) < 8 else ())], defined_by, cut, points)
        rows += list(holds)
        wanted |= holds[0]
    return np.unique(np.packbits(rows, axis=0), axis=1, return_inverse=True)[1].ravel() + 1, wanted
