"""Orbits: single ones and ensembles, with fixed parameters or with some drawn afresh at each step."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ModelError
from ..model.model import Model
from . import inputs
from .archives import Columns, Numerical
from .blocks import progress_bar
from .dynamics import Dynamics
from .grids import evaluate
from .kernels import compile_expressions
from .laws import Law, draw_parameters


@dataclass(frozen=True, eq=False)
class Orbit(Numerical):
    """Arrays have time on the first axis, and the ensemble, if there is one, on the rest."""

    _page = "orbit"
    model: Model = field(repr=False)
    steps: int
    times: np.ndarray = field(repr=False)
    """From 0, or from the time of the latest initial value if the model's text gave the start."""
    states: dict[sp.Symbol, np.ndarray] = field(repr=False)
    parameters: dict[sp.Symbol, np.ndarray]
    """A random one has a time axis: the value that led to each state, which is NaN at time 0."""
    laws: dict[sp.Symbol, str]
    start: dict[sp.Symbol, np.ndarray] = field(repr=False)
    seed: int
    notes: tuple[str, ...]
    _variables: np.ndarray = field(repr=False)
    """`[time, variable, ...]`, lags included."""

    def __getitem__(self, expression: Any) -> np.ndarray:
        """A state, or any expression in the states and parameters, along the orbit: ``orbit["x + y"]``."""
        plain = self.model.plain
        shown = inputs.observable(self.model, expression)
        compiled = compile_expressions((*plain.variables, *plain.parameters), [shown])
        return compiled(*self._variables.swapaxes(0, 1), *self.parameters.values())[0]

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {
            "laws": {p.name: law for p, law in self.laws.items()},
            "seed": self.seed,
            "notes": self.notes,
        }
        arrays = {"times": self.times, "states": self._variables[:, : len(self.states)]}
        return header, arrays | {f"parameter_{i}": value for i, value in enumerate(self.parameters.values())}

    def _columns(self) -> Columns:
        shape = self._variables.shape[2:]
        columns: Columns = [(self.model.index.name, self.times.reshape(-1, *[1] * len(shape)))]
        columns += [("run", np.arange(math.prod(shape)).reshape(shape))] if shape else []
        varying = {symbol: value for symbol, value in self.parameters.items() if value.ndim}
        return columns + [(symbol.name, values) for symbol, values in (self.states | varying).items()]


@dataclass(frozen=True)
class Ensemble:
    """Orbits that are ready to start. Arrays are `[variable or parameter, *shape]`."""

    model: Model
    dynamics: Dynamics
    values: dict[str, Any]
    laws: dict[sp.Symbol, str]
    start: np.ndarray
    parameters: np.ndarray
    """A random one has one draw here, from which the start was computed."""
    rng: np.random.Generator
    notes: list[str]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.start.shape[1:]

    def stretches(self, steps: int) -> Iterator[tuple[int, np.ndarray]]:
        """Stretches of steps: a length, and `[parameter, time, *shape]` with one time if none is random."""
        length = max(1, min(4096, 2**18 // self.start.size))
        for done in range(0, steps, length):
            count = min(length, steps - done)
            if self.laws:
                yield (
                    count,
                    draw_parameters(self.model, self.values, self.rng, (length, *self.shape))[0][:, :count],
                )
            else:
                yield count, self.parameters[:, None]


def read_ensemble(subject: Any, values: Any, start: Any, runs: Any, seed: Any) -> Ensemble:
    """Arrays among the parameters and the start broadcast together, and with `runs`."""
    model, given = inputs.read_values(subject, values)
    starts = inputs.read_start(model, start)
    shapes = [value.shape for value in (*given.values(), *starts) if isinstance(value, np.ndarray)]
    shapes += [] if runs is None else [(inputs.count(runs, "runs", 1, limits.STORED_NUMBERS),)]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(str(shape) for shape in shapes if shape)
        raise ModelError(
            f"the parameters, the start and runs must broadcast, but have shapes {listed}"
        ) from None
    if math.prod(shape) * len(starts) > limits.STORED_NUMBERS:
        raise ModelError(f"the ensemble is too large: the limit is {limits.STORED_NUMBERS:,} numbers")
    notes = inputs.check_domain(model, given)
    rng = np.random.default_rng(inputs.count(seed, "the seed", 0, 2**64))
    parameters, _ = draw_parameters(model, given, rng, shape)
    dynamics, first = inputs.dynamics(model), inputs.start_arrays(model, starts, parameters, rng)
    inputs.check_start(model, first, parameters)
    laws = {p: str(given[p.name]) for p in model.parameters if isinstance(given[p.name], Law)}
    return Ensemble(model, dynamics, given, laws, first, parameters, rng, notes)


def simulate(
    model: Model,
    values: Any = None,
    start: Any = None,
    steps: int = 100,
    *,
    keep: int | None = None,
    runs: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Orbit:
    """The orbit from `start`, at times 0 to `steps`, or at the last `keep` of them.

    Arrays in `values` or in `start` make an ensemble, and so does `runs`. A parameter that is given a law,
    such as ``"uniform(10, 12)"``, is drawn afresh at each step, within the domain. Overflow and NaN raise no
    warning: they stay in the orbit, and `notes` reports them.

    >>> import symstab
    >>> simulate(symstab.parse("x[n+1] = x[n] + x[n-1]"), start={"x": 1, "x[-1]": 0}, steps=6)["x"].tolist()
    [1.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0]
    """
    ensemble = read_ensemble(model, values, start, runs, seed)
    model, steps = ensemble.model, inputs.count(steps, "steps", 0, limits.STEPS)
    keep = steps + 1 if keep is None else min(inputs.count(keep, "keep", 1, limits.STEPS), steps + 1)
    if (
        numbers := keep * math.prod(ensemble.shape) * (len(ensemble.start) + len(ensemble.laws))
    ) > limits.STORED_NUMBERS:
        raise ModelError(
            f"the orbit would hold {numbers:,} numbers, past {limits.STORED_NUMBERS:,}; set keep"
        )
    times = np.arange(steps + 1 - keep, steps + 1)
    variables = np.empty((keep, *ensemble.start.shape))
    draws = {
        row: np.full((keep, *ensemble.shape), np.nan)
        for row, p in enumerate(model.parameters)
        if p in ensemble.laws
    }
    variables[0], time, events = ensemble.start, 1, dict[str, int]()
    with progress_bar(steps, "steps", progress) as advance:
        for stretch, parameters in _iterated(ensemble, steps):
            _watch(ensemble, stretch, parameters, time, events)
            skipped, end = max(0, times[0] - time), max(0, time + len(stretch) - times[0])
            place = slice(max(0, time - times[0]), end)
            variables[place] = stretch[skipped:]
            for row, drawn in draws.items():
                drawn[place] = parameters[row, skipped:]
            time += len(stretch)
            advance(len(stretch))
    who = "An orbit" if ensemble.shape else "The orbit"
    notes = [*ensemble.notes, *(f"{who} {event} at step {when}." for event, when in events.items())]
    return Orbit(
        model,
        steps,
        times + (inputs.written_time(model) if start is None else 0),
        {state: variables[:, row] for row, state in enumerate(model.states)},
        {p: draws.get(row, ensemble.values[p.name]) for row, p in enumerate(model.parameters)},
        ensemble.laws,
        dict(zip(model.variables, ensemble.start, strict=True)),
        int(seed),
        tuple(notes),
        variables,
    )


def _iterated(ensemble: Ensemble, steps: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Stretches of states, `[time, variable, *shape]`, each with its parameters."""
    x, step = tuple(ensemble.start), ensemble.dynamics.step
    for count, parameters in ensemble.stretches(steps):
        constants = [tuple(c) for c in ensemble.dynamics.constants(parameters).swapaxes(0, 1)]
        stretch = np.empty((count, *ensemble.start.shape))
        with np.errstate(all="ignore"):
            for time, c in enumerate(constants if ensemble.laws else constants * count):
                x = step(*x, *c)
                for row, value in enumerate(x):
                    stretch[time, row] = value
        yield stretch, parameters


def _watch(
    ensemble: Ensemble, stretch: np.ndarray, parameters: np.ndarray, time: int, events: dict[str, int]
) -> None:
    """Note when an orbit first leaves the state space, and first stops being finite."""
    space = inputs.closure(ensemble.model.plain.state_space)
    finite = np.isfinite(stretch).all(axis=1)
    inside = evaluate(ensemble.dynamics, space, stretch.swapaxes(0, 1), parameters)
    for event, happens in {
        "leaves the state space": finite & ~inside,
        "overflows or is undefined": ~finite,
    }.items():
        if happens.any():
            events.setdefault(event, time + int(np.argwhere(happens)[0, 0]))
