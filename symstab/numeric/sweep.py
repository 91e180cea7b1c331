"""Classify the long-run behaviour at every point of a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ModelError
from ..model.model import Model
from .archives import Columns, FilePath, Labels, Numerical, earlier_work
from .blocks import gather, in_order, progress_bar
from .fates import KINDS, PENDING, Rules, tally
from .grids import Grid, Tail, block_size, fingerprint, read_grid, read_rules, read_tail, sweep_block
from .model_records import written


@dataclass(frozen=True, eq=False)
class Sweep(Numerical):
    """Each array has one axis for each of `axes`, in that order."""

    _page = "sweep"
    model: Model | None = field(repr=False)
    """None only in a loaded sweep whose model cannot be written as text."""
    axes: dict[str, np.ndarray] = field(repr=False)
    fixed: dict[str, float]
    start: dict[str, sp.Expr]
    steps: int
    max_steps: int
    max_period: int
    tolerance: float
    backend: str
    period: np.ndarray = field(repr=False)
    """1 at an equilibrium, the origin included; p on a cycle; 0 where none was found."""
    lyapunov: np.ndarray = field(repr=False)
    """An estimate of the largest exponent, where the orbit had not settled; NaN elsewhere."""
    keep: int
    tail_of: str
    """What `tail` holds, if it was asked for."""
    notes: tuple[str, ...]
    _code: np.ndarray = field(repr=False)
    _tail: np.ndarray | None = field(repr=False)
    _settings: str = field(repr=False)

    @cached_property
    def kind(self) -> np.ndarray:
        """extinct, equilibrium, periodic, invariant curve, chaotic, unbounded, undefined, undetermined, or
        outside (the domain). In the file of an unfinished sweep, also pending."""
        return np.array(KINDS)[self._code]

    @cached_property
    def counts(self) -> dict[str, int]:
        """The number of points of each kind that occurs. Cycles are counted as ``period 2``, and so on."""
        return tally(self._code, self.period)

    @property
    def complete(self) -> bool:
        return bool(self._code.min() != PENDING)

    @cached_property
    def tail(self) -> np.ndarray:
        """What `sweep` was asked to keep. Otherwise `[*grid, time, state]`, computed on first use."""
        if self._tail is not None:
            return self._tail
        if self.model is None:
            raise ModelError("this file holds neither the tails nor a model from which to compute them")
        grid = self.axes | self.fixed
        return sweep(self.model, grid, self._unswept_start, self.steps, self.keep, tail=True).tail

    @property
    def _unswept_start(self) -> dict[str, sp.Expr]:
        """Without the variables whose start the grid gives."""
        parameters = self.model.plain.parameters if self.model else ()
        swept = {*map(sp.Symbol, self.axes | self.fixed)} - {*parameters}
        return {name: value for name, value in self.start.items() if value not in swept}

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {name: getattr(self, name) for name in SAVED_AS_THEY_ARE}
        header |= {"axes": list(self.axes), "kinds": KINDS, "notes": self.notes, "settings": self._settings}
        header |= {
            "start": {name: written(value) for name, value in self.start.items()},
            "complete": self.complete,
        }
        arrays = {f"axis_{i}": axis for i, axis in enumerate(self.axes.values())}
        arrays |= {"kind": self._code, "period": self.period, "lyapunov": self.lyapunov}
        return header, arrays | ({} if self._tail is None else {"tail": self._tail})

    def _columns(self) -> Columns:
        columns: Columns = list(zip(self.axes, np.ix_(*self.axes.values()), strict=True))
        columns += [("kind", Labels(self._code, KINDS)), ("period", self.period), ("lyapunov", self.lyapunov)]
        if self._tail is not None:
            for index in np.ndindex(self._tail.shape[self.period.ndim :]):
                columns.append(("_".join(["tail", *map(str, index)]), self._tail[(..., *index)]))
        return columns


SAVED_AS_THEY_ARE = ("fixed", "steps", "max_steps", "max_period", "tolerance", "backend", "keep", "tail_of")


def sweep(
    model: Model,
    grid: Any,
    start: Any = None,
    steps: int = 1000,
    keep: int = 50,
    *,
    tail: bool | str | sp.Expr | Callable[[np.ndarray], Any] | None = None,
    max_steps: int | None = None,
    max_period: int = 32,
    tolerance: float = 1e-6,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    output: FilePath | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Iterate from `start` for `steps` at each point of `grid`, and say what the orbit does.

    `grid` maps each parameter to a sequence, which makes an axis, or to one value. A state may be a key too.
    Points on the edge of the domain are iterated, and those beyond it are marked. Orbits that have not
    settled go on to `max_steps`. `tolerance` is relative.

    `tail` stores the last `keep` steps: True for the states, an expression in them, or a function from an
    array `[point, time, state]` to one entry for each point, which is applied a block at a time.

    The work is shared among `workers` threads (by default, one a core) or by a Dask `client`; the result is
    the same. It is saved to `output` as it proceeds, and the same call resumes from that file.

    >>> import symstab
    >>> logistic = symstab.parse("x[n+1] = r*x[n]*(1 - x[n])")
    >>> result = sweep(logistic, {"r": [0.5, 2.8, 3.5, 3.9, 4.5]}, start=0.2)
    >>> result.kind.tolist(), result.period.tolist()
    (['extinct', 'equilibrium', 'periodic', 'chaotic', 'unbounded'], [1, 1, 4, 0, 0])
    """
    model, points, notes = read_grid(model, grid, start)
    size = math.prod(points.shape)
    rules = read_rules(points.dynamics, size, steps, max_steps, max_period, tolerance, backend)
    kept = read_tail(model, tail, keep, rules.steps)
    result = _unfinished(model, points, rules, kept, notes)
    result = _resumed(replace(result, keep=min(int(keep), rules.steps)), output, kept)
    arrays = {
        "kind": result._code,
        "period": result.period,
        "lyapunov": result.lyapunov,
        "tail": result._tail,
    }
    flat = {
        name: a.reshape(size, *a.shape[len(points.shape) :]) for name, a in arrays.items() if a is not None
    }

    length = block_size(points.dynamics, kept, rules)
    spans = [(first, min(first + length, size)) for first in range(0, size, length)]
    spans = [(first, last) for first, last in spans if flat["kind"][first:last].min() == PENDING]
    jobs = (partial(sweep_block, *points.part(*span), rules, kept) for span in spans)
    places = iter(spans)
    with progress_bar(size, "points", progress, size - sum(last - first for first, last in spans)) as advance:

        def store(block: dict[str, np.ndarray]) -> None:
            first, last = next(places)
            for name in reversed(flat):  # The kind comes last, since it marks the points as done.
                flat[name][first:last] = block[name]
            advance(last - first)

        gather(in_order(jobs, workers, client), store, partial(result.save, output) if output else None)
    return result


def _unfinished(model: Model, points: Grid, rules: Rules, tail: Tail, notes: list[str]) -> Sweep:
    """The result, with every point pending."""
    shape, tails = points.shape, None
    if tail.of is not None:
        if tail.keep * tail.width > limits.STORED_NUMBERS:
            raise ModelError(f"one tail would hold over {limits.STORED_NUMBERS:,} numbers; lower keep")
        (sample,) = sweep_block(points, 0, 1, replace(rules, max_steps=rules.steps), tail)["tail"]
        if (numbers := math.prod(shape) * sample.size) > limits.STORED_NUMBERS:
            raise ModelError(
                f"the tails would hold {numbers:,} numbers, and the limit is {limits.STORED_NUMBERS:,}; "
                "lower keep, or pass as tail a function that reduces them"
            )
        tails = np.zeros((*shape, *sample.shape), sample.dtype)
    code = getattr(tail.of, "__code__", None)
    function = code and (
        code.co_code,
        code.co_names,
        [c for c in code.co_consts if isinstance(c, int | float)],
    )
    settings = (points.fixed, points.start, replace(rules, backend=""), str(tail), tail.keep, function)
    return Sweep(
        model, points.axes, points.fixed,
        {variable.name: value for variable, value in zip(model.variables, points.start, strict=True)},
        rules.steps, rules.max_steps, rules.max_period, rules.tolerance, rules.backend,
        period=np.zeros(shape, np.int32), lyapunov=np.full(shape, np.nan, np.float32), keep=tail.keep,
        tail_of=str(tail), notes=tuple(notes), _code=np.zeros(shape, np.int8), _tail=tails,
        _settings=fingerprint(model, settings, points.axes),
    )  # fmt: skip


def _resumed(result: Sweep, output: FilePath | None, tail: Tail) -> Sweep:
    """With the work that `output` holds. A function may have changed unseen, so finished work is redone."""
    saved = earlier_work(output, result._settings)
    if saved is None or (str(tail).startswith("function ") and saved["kind"].min() != PENDING):
        return result
    return replace(
        result,
        period=saved["period"],
        lyapunov=saved["lyapunov"],
        _code=saved["kind"],
        _tail=saved.get("tail"),
    )
