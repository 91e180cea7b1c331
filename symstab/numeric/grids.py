"""A grid of parameter values and starts, and the work that a sweep does on one block of it."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ModelError
from ..model.model import Model
from . import inputs
from .dynamics import Dynamics
from .fates import OUTSIDE, Rules, fates
from .kernels import compile_expressions
from .laws import Law
from .model_records import model_record

LAST_STATE = "last state"
"""A `Tail.of` that keeps every variable, lags included, where the classification left it."""
_BLOCK_NUMBERS = 2_000_000


@dataclass(frozen=True)
class Grid:
    """Points are numbered in C order. Everything is in plain Symbols."""

    dynamics: Dynamics
    axes: dict[str, np.ndarray]
    fixed: dict[str, float]
    start: tuple[sp.Expr, ...]
    """One for each variable, in the parameters and the names of the axes."""
    allowed: sp.Basic
    """The closure of the domain and of the state space."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes.values())

    def part(self, first: int, last: int) -> tuple["Grid", int, int]:
        """A smaller grid to send to a worker, and the numbers that these points have in it."""
        (name, axis), row = next(iter(self.axes.items())), math.prod(self.shape[1:])
        skipped = first // row
        smaller = replace(self, axes=self.axes | {name: axis[skipped : (last - 1) // row + 1]})
        return smaller, first - skipped * row, last - skipped * row

    def points(self, first: int, last: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The starts and the parameters, one point to a column, and whether each point is allowed."""
        values: dict[str, Any] = dict(self.fixed)
        index = np.arange(first, last, dtype=np.uint32)
        for name, axis in reversed(self.axes.items()):
            rest = index // len(axis)
            values[name], index = axis.take(index - rest * len(axis)), rest
        # What is the same at every point stays a single number until the end.
        used = sorted(symbol.name for symbol in sp.Tuple(*self.start).free_symbols)
        start = compile_expressions(map(sp.Symbol, used), self.start)(*map(values.get, used))
        rows = [*start, *(values[parameter.name] for parameter in self.dynamics.parameters)]
        (allowed,) = compile_expressions(
            (*self.dynamics.variables, *self.dynamics.parameters), [self.allowed]
        )(*rows)
        columns = np.empty((len(rows), last - first))
        for row, value in enumerate(rows):
            columns[row] = value
        return columns[: len(start)], columns[len(start) :], np.broadcast_to(allowed, last - first)


def evaluate(
    dynamics: Dynamics, expression: sp.Basic, state: np.ndarray, parameters: np.ndarray
) -> np.ndarray:
    """`state` holds the leading variables, or all of them."""
    symbols = (*dynamics.variables[: len(state)], *dynamics.parameters)
    return compile_expressions(symbols, [expression])(*state, *parameters)[0]


def read_grid(subject: Any, values: Any, start: Any) -> tuple[Model, Grid, list[str]]:
    """The model, the grid, and notes. A sequence of values makes an axis, and a single value is fixed."""
    model, given = inputs.read_values(subject, values, states=True)
    for name, value in given.items():
        if isinstance(value, Law):
            raise ModelError(
                f"{name} is random, but a grid needs numbers; monte_carlo takes random parameters"
            )
        if value.ndim > 1:
            raise ModelError(
                f"the values of {name} must be a number or a flat sequence; each key is one axis"
            )
    axes = {name: value.copy() for name, value in given.items() if value.ndim}
    if not axes:
        raise ModelError("nothing varies: give a sequence of values for a parameter or a state")
    if (size := math.prod(map(len, axes.values()))) > limits.GRID_POINTS:
        raise ModelError(f"the grid has {size:,} points, and the limit is {limits.GRID_POINTS:,}")
    fixed = {name: value for name, value in given.items() if not value.ndim}
    notes = inputs.check_domain(model, fixed)
    plain = model.plain
    swept = {name: sp.Symbol(name) for name in given if sp.Symbol(name) not in plain.parameters}
    starts = inputs.read_start(model, start, swept)
    if not all(isinstance(s, sp.Expr) or (isinstance(s, np.ndarray) and s.size == 1) for s in starts):
        raise ModelError("the start must be one point; to vary it, make the state an axis of the grid")
    exact = tuple(s if isinstance(s, sp.Expr) else sp.Rational(repr(s.item())) for s in starts)
    allowed = inputs.closure(plain.domain & plain.state_space)
    return (
        model,
        Grid(inputs.dynamics(model), axes, {k: float(v) for k, v in fixed.items()}, exact, allowed),
        notes,
    )


def read_rules(
    dynamics: Dynamics, orbits: int, steps: Any, max_steps: Any, max_period: Any, tolerance: Any, backend: str
) -> Rules:
    steps = inputs.count(steps, "steps", 1, limits.STEPS)
    max_steps = steps if max_steps is None else inputs.count(max_steps, "max_steps", steps, limits.STEPS)
    max_period = inputs.count(max_period, "max_period", 1, limits.SWEEP_PERIOD)
    if not isinstance(tolerance, int | float) or not 0 < tolerance < 1:
        raise ModelError(f"the tolerance is relative, and must lie between 0 and 1, not {tolerance!r}")
    chosen = dynamics.backend(backend, steps + max_period + (max_steps - steps) / 4, orbits)
    return Rules(steps, max_steps, max_period, float(tolerance), chosen)


@dataclass(frozen=True)
class Tail:
    """What is kept of the last `keep` steps, in which the first `width` variables are recorded.

    `of` is None for nothing, True for the states, an expression, a function, or `LAST_STATE`.
    """

    of: Any = None
    keep: int = 0
    width: int = 0

    def kept(self, dynamics: Dynamics, recorded: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """From `recorded[time, variable, point]` to an array whose first axis is the point."""
        if isinstance(self.of, sp.Basic):
            return evaluate(dynamics, self.of, recorded.transpose(1, 0, 2), parameters).T
        states = recorded.transpose(2, 0, 1)
        if self.of is True:
            return states
        with np.errstate(all="ignore"):
            result = np.asarray(self.of(states))
        if result.shape[:1] != states.shape[:1] or result.dtype.kind not in "biuf":
            raise ModelError(
                "the tail function is given an array [point, time, state], and must return numbers with one "
                f"entry for each point; for shape {states.shape} it gave {result.dtype} {result.shape}"
            )
        return result

    def __str__(self) -> str:
        if isinstance(self.of, sp.Basic | str):
            return str(self.of)
        if callable(self.of):
            return f"function {getattr(self.of, '__name__', type(self.of).__name__)}"
        return "states" if self.of else ""


def read_tail(model: Model, of: Any, keep: Any, steps: int) -> Tail:
    keep = min(inputs.count(keep, "keep", 1, limits.STORED_NUMBERS), steps)
    if of is None or of is False or of is LAST_STATE:
        return Tail(of or None)
    if of is True or (callable(of) and not isinstance(of, sp.Basic)):
        return Tail(of, keep, len(model.states))
    expression = inputs.observable(model, of)
    used = [i for i, variable in enumerate(model.plain.variables) if expression.has(variable)]
    return Tail(expression, keep, max(used, default=0) + 1)


def block_size(dynamics: Dynamics, tail: Tail, rules: Rules) -> int:
    """Points in a block: enough to outweigh Python's share of the work, and few enough to stay in cache.

    Long compiled orbits make small blocks, so that even a small grid is shared out and shows progress.
    """
    most = int(np.clip(32_000_000 // rules.steps, 128, 32_000)) if rules.backend == "numba" else 8000
    return int(np.clip(_BLOCK_NUMBERS // (12 * dynamics.size + tail.keep * tail.width), 1, most))


def sweep_block(grid: Grid, first: int, last: int, rules: Rules, tail: Tail) -> dict[str, np.ndarray]:
    """The arrays of a sweep, for the points from `first` up to `last`."""
    # Once it has freed this much at once, glibc stops handing a block's memory back to the system, from
    # which it would have to be fetched again page by page. The array is never touched.
    np.empty(3_900_000)
    start, parameters, allowed = grid.points(first, last)
    inside: Any = slice(None) if allowed.all() else np.flatnonzero(allowed)

    def spread(values: np.ndarray, fill: float) -> np.ndarray:
        if isinstance(inside, slice):
            return values
        whole = np.full((*values.shape[:-1], last - first), fill, values.dtype)
        whole[..., inside] = values
        return whole

    recorded = np.empty((tail.keep, tail.width, int(allowed.sum())))
    found = fates(grid.dynamics, start[:, inside], parameters[:, inside], rules, recorded)
    result = {
        "kind": spread(found.code, OUTSIDE),
        "period": spread(found.period, 0),
        "lyapunov": spread(found.lyapunov, np.nan),
    }
    if isinstance(tail.of, str):
        result["tail"] = spread(found.state, np.nan).T
    elif tail.of is not None:
        result["tail"] = tail.kept(grid.dynamics, spread(recorded, np.nan), parameters)
    return result


def fingerprint(model: Model, settings: Any, arrays: Mapping[str, np.ndarray]) -> str:
    """The same for two runs only if one may finish the other's work."""
    digest = hashlib.sha256(repr(((model_record(model) or {})["text"], settings)).encode())
    for name, array in arrays.items():
        digest.update(f"{name} {array.shape}".encode() + array.tobytes())
    return digest.hexdigest()
