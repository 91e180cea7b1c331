"""Points of a condition found in floating point, and proofs that a real one lies beside them.

A floating-point point alone can only spare an attempt to prove the condition empty.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from .balls import possible_signs
from .boxes import Box, box_of
from .formulas import Atom, Count, Every, Formula, factors_of, restricted, units, variables_of
from .krawczyk import RealPoint, System
from .root_counts import expanded
from .space import NEGATIVE, NONZERO, POSITIVE, ZERO, Factor, Point, mask_of
from .translation import Translation

DRAWS, NEWTON_STEPS, CANDIDATES = 120, 16, 3
SPREADS = (2.0, 1.0, 1.0)
REACH = 6.0
"""The largest logarithm of a coordinate's distance from its bound. Further out, rounding mimics a zero."""
MARGIN, RESIDUAL, DIFFERENCE = 1e-7, 1e-11, 1e-7

_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(np.add, terms),
    sp.Mul: lambda *factors: reduce(np.multiply, factors),
    sp.Pow: np.power,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tan: np.tan,
    sp.atan: np.arctan,
    sp.tanh: np.tanh,
}


def evaluate(expr: sp.Basic, known: dict[sp.Basic, Any]) -> Any:
    """`expr` on the arrays in `known`, which keeps the values of its parts. NaN for an unknown function."""
    if expr not in known:
        if expr.is_Rational:
            return np.float64(expr.p / expr.q)
        if expr.func in _FUNCTIONS:
            known[expr] = _FUNCTIONS[expr.func](*(evaluate(arg, known) for arg in expr.args))
        else:
            known[expr] = np.float64(expr) if isinstance(expr, sp.NumberSymbol) else np.float64("nan")
    return known[expr]


def _inside(box: Box, coordinates: np.ndarray) -> list[np.ndarray]:
    """The point of the box for any real coordinates."""
    found = []
    for side, t in zip(box, coordinates, strict=False):
        low, high, size = *(None if end is None else float(end) for end in (side.low, side.high)), np.exp(t)
        if low is None:
            found.append(np.sinh(t) if high is None else high - size)
        else:
            found.append(low + size if high is None else (low + high * size) / (1 + size))
    return found


def _expression(factor: Factor) -> sp.Expr:
    return factor.space.remember(("expression", factor), lambda: factor.space.expr(factor.poly))


class _Search:
    def __init__(self, problem: Translation, formula: Formula) -> None:
        self.problem, self.formula, known = problem, formula, units(formula)
        self.box = box_of(problem.space, known)
        self.equations = sorted(f for f, mask in known.items() if mask == ZERO)

    def values(self, factors: list[Factor], coordinates: np.ndarray) -> np.ndarray:
        """Each factor over the sum of the sizes of its terms."""
        known = dict(zip(self.problem.plain, _inside(self.box, coordinates), strict=True))
        found = np.empty((len(factors), *coordinates.shape[1:]))
        for at, factor in enumerate(factors):
            terms = [evaluate(term, known) for term in sp.Add.make_args(_expression(factor))]
            found[at] = sum(terms) / (sum(map(np.abs, terms)) + (len(terms) == 1))
        return found

    def slopes(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The equations' values and Jacobians, the draws first."""
        shifts = DIFFERENCE * np.eye(len(coordinates), len(coordinates) + 1, 1)
        found = np.nan_to_num(self.values(self.equations, coordinates[:, None] + shifts[:, :, None]), nan=1)
        found = found.transpose(2, 0, 1)
        return found[:, :, :1], (found[:, :, 1:] - found[:, :, :1]) / DIFFERENCE

    def projected(self, points: np.ndarray) -> np.ndarray:
        """Moved onto the equations by shortest Newton steps."""
        for _ in range(NEWTON_STEPS if self.equations else 0):
            residual, slopes = self.slopes(points)
            gram = slopes @ slopes.mT
            gram += (1e-12 * gram.max(axis=(1, 2), keepdims=True) + 1e-30) * np.eye(len(self.equations))
            step = (slopes.mT @ np.linalg.solve(gram, residual))[:, :, 0].T
            points = points - step / np.maximum(1, np.abs(step).max(axis=0))
        return points

    def points(self) -> np.ndarray:
        """Seeded points at which the formula holds. Each round draws near the nearest misses of the last."""
        rng, factors = np.random.default_rng(0), sorted(factors_of(self.formula))
        centres = np.zeros((len(self.problem.plain), DRAWS if self.equations else 5 * DRAWS))
        for spread in SPREADS:
            points = self.projected(rng.normal(centres, spread))
            margins = _margin(self.formula, dict(zip(factors, self.values(factors, points), strict=True)))
            margins = np.where((np.abs(points) < REACH).all(axis=0), margins, -2)
            if (margins > MARGIN).any():
                break
            centres = np.repeat(points[:, np.argsort(-margins)[: len(margins) // 10]], 10, axis=1)
        return points[:, margins > MARGIN]

    def certified(self, coordinates: np.ndarray) -> RealPoint | None:
        """Rationals for most symbols, and for the others a solution of the equations near this point."""
        plain, guess = self.problem.plain, [float(x) for x in _inside(self.box, coordinates)]
        rows: Any = self.slopes(coordinates[:, None])[1][0] if self.equations else []
        moving = []
        for at, row in enumerate(rows):
            moving.append(v := int(np.abs(row).argmax()))
            rows[at + 1 :] -= np.outer(rows[at + 1 :, v], row / row[v])
        fixed = [s - sp.Rational(guess[v]) for v, s in enumerate(plain) if v not in moving]
        equations = [*map(_expression, self.equations), *fixed]
        if len(equations) != len(plain) or not (point := System(equations, plain).root_near(guess, 96)):
            return None
        others = sorted(factors_of(self.formula) - set(self.equations))
        known = dict.fromkeys(self.equations, ZERO)
        for factor, value in zip(others, point.balls(list(map(_expression, others))), strict=True):
            known[factor] = sum(map(mask_of, possible_signs(value)))
        return point if restricted(self.formula, known) is True else None


def _margin(formula: Formula, values: dict[Factor, np.ndarray]) -> Any:
    """Between -1 and 1, and positive where the formula holds."""
    if isinstance(formula, bool | Count):
        return 1 if formula is True else -1
    if isinstance(formula, Atom):
        found = np.array([values[f] for f in formula.factors])
        size, side = np.abs(found).min(axis=0), np.sign(found).prod(axis=0)
        if formula.mask == ZERO:
            return np.where(size < RESIDUAL, 1, -1)
        wanted = {POSITIVE: 1, NEGATIVE: -1}.get(formula.mask & NONZERO, side)
        return np.nan_to_num(size * side * wanted, nan=-1)
    parts = (_margin(part, values) for part in formula.parts)
    return reduce(np.minimum if isinstance(formula, Every) else np.maximum, parts)


def _searches(problem: Translation, formula: Formula) -> Iterator[tuple[_Search, np.ndarray]]:
    symbols = sp.Tuple(*(problem.space.symbols[v] for v in variables_of(formula)))
    if symbols.free_symbols and not symbols.has(AppliedUndef):
        search = _Search(problem, expanded(formula))
        with suppress(np.linalg.LinAlgError, OverflowError):
            yield from ((search, point) for point in search.points().T)


@np.errstate(all="ignore")
def seems_inhabited(problem: Translation, formula: Formula) -> bool:
    """Whether floating point finds a point of the formula, on the real functions."""
    return any(_searches(problem, formula))


@np.errstate(all="ignore")
def rounded_points(problem: Translation, formula: Formula) -> list[Point]:
    """Rational points at which the formula may well hold. The function values in them are zero."""
    points = (_inside(search.box, point) for search, point in islice(_searches(problem, formula), CANDIDATES))
    fractions = ([Fraction(f"{x:.{digits}g}") for x in point] for point in points for digits in (1, 2, 4))
    rest = (fmpq(0),) * len(problem.atoms)
    return [(*(fmpq(x.numerator, x.denominator) for x in point), *rest) for point in fractions]


@np.errstate(all="ignore")
def certified_point(problem: Translation, formula: Formula) -> RealPoint | None:
    """A point that is proved to satisfy the formula, though it may have no closed form (Krawczyk, 1969)."""
    found = (search.certified(point) for search, point in islice(_searches(problem, formula), CANDIDATES))
    return next(filter(None, found), None)
