"""Lyapunov exponents, by the method of Benettin et al. (1980) on the exact Jacobian."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

from .. import limits
from ..model.model import Model
from . import inputs
from .archives import Columns, Numerical
from .blocks import progress_bar
from .dynamics import TINY, Dynamics, carried
from .fates import Orbits
from .loops import Loop
from .orbits import Ensemble, read_ensemble

_BATCHES = 10


@dataclass(frozen=True, eq=False)
class LyapunovSpectrum(Numerical):
    """Natural logarithms per step, largest first, on the last axis. An ensemble has the axes before it.

    They are NaN for an orbit that overflows, and may be -inf where the Jacobian is singular.
    """

    _page = "lyapunov"
    model: Model = field(repr=False)
    exponents: np.ndarray
    errors: np.ndarray
    """Standard errors, from the scatter among ten stretches of the orbit."""
    parameters: dict[sp.Symbol, np.ndarray]
    laws: dict[sp.Symbol, str]
    start: dict[sp.Symbol, np.ndarray] = field(repr=False)
    steps: int
    transient: int
    seed: int
    notes: tuple[str, ...]

    @property
    def largest(self) -> Any:
        return self.exponents[..., 0][()]

    @property
    def dimension(self) -> Any:
        """That of Kaplan and Yorke (1979); NaN if too few exponents were computed to tell."""
        sums = np.cumsum(self.exponents, axis=-1)
        with np.errstate(all="ignore"):
            shares = np.clip((sums - self.exponents) / np.abs(self.exponents), 0, 1)
        shares = np.where(sums >= 0, 1, np.nan_to_num(shares))
        whole = self.exponents.shape[-1] == len(self.model.variables)
        return np.where((sums[..., -1] < 0) | (whole & (sums[..., -1] >= 0)), shares.sum(axis=-1), np.nan)[()]

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {name: getattr(self, name) for name in ("steps", "transient", "seed", "notes")}
        numbers = {f"parameter_{self.model.parameters.index(p)}": v for p, v in self.parameters.items()}
        laws = {p.name: law for p, law in self.laws.items()}
        return header | {"laws": laws}, {"exponents": self.exponents, "errors": self.errors, **numbers}

    def _columns(self) -> Columns:
        varied = {x: values for x, values in self.start.items() if np.ptp(values)}
        columns: Columns = [(p.name, np.atleast_1d(v)) for p, v in (self.parameters | varied).items()]
        for name, array in (("exponent", self.exponents), ("error", self.errors)):
            columns += [(f"{name}_{i + 1}", np.atleast_1d(array[..., i])) for i in range(array.shape[-1])]
        return columns


def lyapunov(
    model: Model,
    values: Any = None,
    start: Any = None,
    steps: int = 10_000,
    *,
    transient: int = 1000,
    count: int | None = None,
    seed: int = 0,
    backend: str = "auto",
    progress: bool | None = None,
) -> LyapunovSpectrum:
    """The `count` largest exponents, averaged over `steps` after a `transient`.

    By default that is all of them, or three if there are more than ten variables. `values` and `start` are as
    for `simulate`, so arrays give many spectra, and a parameter with a law is redrawn at each step.

    >>> import symstab
    >>> round(float(lyapunov(symstab.parse("x[n+1] = 4*x[n]*(1 - x[n])")).largest), 3)
    0.693
    """
    ensemble = read_ensemble(model, values, start, None, seed)
    dynamics, size, lanes = ensemble.dynamics, ensemble.dynamics.size, math.prod(ensemble.shape)
    steps = inputs.count(steps, "steps", _BATCHES, limits.STEPS)
    transient = inputs.count(transient, "transient", 0, limits.STEPS)
    count = (size if size <= 10 else 3) if count is None else inputs.count(count, "count", 1, size)
    work = (steps + transient) * (1 + count**2) * (not ensemble.laws)
    orbits = Orbits(
        dynamics,
        dynamics.backend(backend, work, lanes),
        ensemble.start.reshape(size, lanes),
        dynamics.constants(ensemble.parameters.reshape(len(ensemble.parameters), lanes)),
    )
    lengths = np.diff(np.linspace(0, steps, _BATCHES + 1).astype(int))
    with progress_bar(steps + transient, "steps", progress) as advance:
        growth = np.array(list(_growths(ensemble, orbits, count, transient, lengths.tolist(), advance)))
    with np.errstate(all="ignore"):
        exponents = np.where(np.isfinite(orbits.x).all(axis=0), growth.sum(axis=0) / steps, np.nan)
        errors = (growth / lengths[:, None, None]).std(axis=0, ddof=1) / math.sqrt(_BATCHES)
    order = np.argsort(-exponents, axis=0, kind="stable")
    exponents, errors = (
        np.take_along_axis(array, order, axis=0).T.reshape(*ensemble.shape, count)
        for array in (exponents, errors)
    )
    model = ensemble.model
    fixed = {p: ensemble.values[p.name] for p in model.parameters if p not in ensemble.laws}
    failed = ["An orbit overflows or is undefined, and has no exponents."] * bool(np.isnan(exponents).any())
    notes = (*ensemble.notes, *failed)
    origin = dict(zip(model.variables, ensemble.start, strict=True))
    return LyapunovSpectrum(
        model, exponents, errors, fixed, ensemble.laws, origin, steps, transient, int(seed), notes
    )


def _growths(
    ensemble: Ensemble, orbits: Orbits, count: int, transient: int, lengths: list[int], advance: Any
) -> Iterator[np.ndarray]:
    """For each batch, the logarithmic growth `[vector, orbit]` of a frame of tangent vectors.

    The frame is aligned over the second half of the transient, and starts again if it collapses there.
    """
    dynamics, lanes = orbits.dynamics, orbits.x.shape[1]
    frame = np.linalg.qr(np.random.default_rng(0).normal(size=(dynamics.size, count)))[0]
    fresh = np.repeat(frame.T.reshape(-1, 1), lanes, axis=1)
    loop, v = _frame_loop(dynamics, count), fresh.copy()
    for batch, length in enumerate([transient // 2, transient - transient // 2, *lengths], -2):
        growth = np.zeros((count, lanes))
        for steps, parameters in ensemble.stretches(length):
            constants = dynamics.constants(parameters.reshape(*parameters.shape[:2], lanes))
            for c in constants.swapaxes(0, 1):
                orbits.c = np.ascontiguousarray(c)
                orbits.run(loop, 1 if ensemble.laws else steps, v=v, growth=growth)
            advance(steps)
        if batch == -2:
            np.copyto(v, fresh, where=~np.isfinite(growth).all(axis=0))
        if batch >= 0:
            yield growth


@lru_cache(maxsize=32)
def _frame_loop(dynamics: Dynamics, count: int) -> Loop:
    """A step of the orbit and of the frame, which modified Gram-Schmidt then makes orthonormal again."""
    size = dynamics.size

    def dot(first: list[Any], second: list[Any]) -> Any:
        products = [a * b for a, b in zip(first, second, strict=True)]
        return sum(products[1:], products[0])

    def step(now: SimpleNamespace) -> dict[str, Any]:
        image = dynamics.image(now.x, now.c)
        frame: list[list[Any]] = []
        growth = []
        for i in range(count):
            vector = carried(now.v[i * size : (i + 1) * size], now.x, image)
            for earlier in frame:
                overlap = dot(vector, earlier)
                vector = [a - overlap * b for a, b in zip(vector, earlier, strict=True)]
            length = np.sqrt(dot(vector, vector))
            frame.append([entry * (1 / (length + TINY)) for entry in vector])
            growth.append(now.growth[i] + np.log(length))
        return {"x": image, "v": [entry for vector in frame for entry in vector], "growth": growth}

    return dynamics.loop(step, v=size * count, growth=count)
