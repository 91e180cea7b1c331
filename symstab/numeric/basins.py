"""Which attractor each start leads to."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from ..model.model import Model
from .archives import Columns, Labels, Numerical
from .dynamics import Dynamics
from .fates import CHAOTIC, CURVE, EQUILIBRIUM, EXTINCT, KINDS, PERIODIC, UNDETERMINED, Rules, fates
from .grids import LAST_STATE, read_grid
from .sweep import Sweep, sweep

MOST_ATTRACTORS = 24
_CLOUD = 20_000
_AT_ONCE = 65_536


@dataclass(frozen=True, eq=False)
class Attractor:
    kind: str
    """extinct, equilibrium, periodic, invariant curve or chaotic."""
    period: int
    points: dict[sp.Symbol, np.ndarray] = field(repr=False)
    """The values of each state on the cycle, or on a long orbit."""
    share: float
    """The fraction of the grid that it attracts."""


@dataclass(frozen=True, eq=False)
class Basins(Numerical):
    _page = "basins"
    model: Model = field(repr=False)
    attractors: tuple[Attractor, ...]
    index: np.ndarray = field(repr=False)
    """For each start, its place in `attractors`, or -1; `sweep.kind` then says what the orbit did."""
    sweep: Sweep = field(repr=False)
    notes: tuple[str, ...] = ()

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header, arrays = self.sweep._archive()
        listed = [{"kind": a.kind, "period": a.period, "share": a.share} for a in self.attractors]
        points = {f"attractor_{i}": np.transpose([*a.points.values()]) for i, a in enumerate(self.attractors)}
        return header | {"attractors": listed}, arrays | points | {"index": self.index}

    def _columns(self) -> Columns:
        columns: Columns = list(zip(self.sweep.axes, np.ix_(*self.sweep.axes.values()), strict=True))
        kind = Labels(self.sweep._code, KINDS)
        return [*columns, ("attractor", self.index), ("kind", kind), ("period", self.sweep.period)]


def basins(model: Model, grid: Any, start: Any = None, steps: int = 2000, **options: Any) -> Basins:
    """Follow each start of a grid, and group the starts by the attractor that they reach.

    `grid` gives a sequence for each state that varies, and one value for each parameter. Other states come
    from `start`. `options` are those of `sweep`. Attractors are listed by falling share, and two that lie
    closer than a thousandth of their size (a fiftieth, if they are not cycles) are taken for one.
    """
    iterated, points, _ = read_grid(model, grid, start)
    if varied := [p.name for p in iterated.parameters if p.name in points.axes]:
        raise ModelError(f"basins varies the start, so {varied[0]} needs a single value; sweep varies both")
    result = sweep(model, grid, start, steps, tail=LAST_STATE, **options)
    rules = Rules(max(result.steps, 4000), 0, result.max_period, result.tolerance, "numpy")
    last = result.tail.reshape(-1, points.dynamics.size)
    index, found = _grouped(points.dynamics, points.points(0, 1)[1], rules, last, result._code.ravel())
    shares = np.bincount(index + 1, minlength=len(found) + 1)[1:] / index.size
    order = [i for i in np.argsort(-shares, kind="stable") if shares[i]]
    attractors = tuple(
        Attractor(
            KINDS[found[i][0]],
            found[i][1],
            dict(zip(iterated.states, found[i][2].T, strict=False)),
            float(shares[i]),
        )
        for i in order
    )
    renumbered = np.full(len(found) + 1, -1, np.int8)
    renumbered[order] = range(len(order))
    crowded = [f"Only the first {MOST_ATTRACTORS} attractors are listed; there may be a continuum of them."]
    notes = (*result.notes, *crowded * (len(found) == MOST_ATTRACTORS))
    return Basins(iterated, attractors, renumbered[index].reshape(points.shape), result, notes)


def _grouped(
    dynamics: Dynamics, parameters: np.ndarray, rules: Rules, last: np.ndarray, code: np.ndarray
) -> tuple[np.ndarray, list[tuple[int, int, np.ndarray]]]:
    """An index for each orbit, and the kind, period and points `[point, variable]` of each attractor.

    One orbit that has no attractor yet is followed much further. Every orbit that ends near it joins it.
    """
    index = np.where(code == EXTINCT, 0, -1).astype(np.int8)
    found = [(EXTINCT, 1, np.zeros((1, dynamics.size)))] if (code == EXTINCT).any() else []
    waiting = np.isin(code, (EQUILIBRIUM, PERIODIC, CURVE, CHAOTIC, UNDETERMINED))
    rng, clouds = np.random.default_rng(0), [cloud for *_, cloud in found]
    for _ in range(2 * MOST_ATTRACTORS):
        if not waiting.any() or len(found) == MOST_ATTRACTORS:
            break
        chosen = rng.choice(np.flatnonzero(waiting))
        waiting[chosen] = False
        fate = fates(dynamics, last[chosen, :, None], parameters, rules)
        kind, period = int(fate.code[0]), int(fate.period[0])
        if kind not in (EQUILIBRIUM, PERIODIC, CURVE, CHAOTIC):
            continue
        cloud = _followed(dynamics, fate.state[:, 0], parameters[:, 0], period or _CLOUD)
        if not np.isfinite(cloud).all():
            continue
        known = [i for i, other in enumerate(clouds) if _near(other, cloud[-1:], 1e-3)[0]]
        if not known:
            found.append((kind, period, cloud))
            clouds.append(cloud)
        index[chosen] = place = known[0] if known else len(found) - 1
        # An orbit that converges slowly is still some way off, so a known attractor gets a wider net.
        reach = max(1e-3, 1.5 * _distances(clouds[place], last[chosen : chosen + 1])[0]) if period else 0
        candidates = np.flatnonzero(waiting)
        for part in np.split(candidates, range(_AT_ONCE, candidates.size, _AT_ONCE)):
            joined = part[_near(clouds[place], last[part], min(reach, 0.1))]
            index[joined], waiting[joined] = place, False
    return index, found


def _followed(dynamics: Dynamics, state: np.ndarray, parameters: np.ndarray, length: int) -> np.ndarray:
    states, constants = [tuple(state)], tuple(dynamics.constants(parameters))
    with np.errstate(all="ignore"):
        for _ in range(length - 1):
            states.append(dynamics.step(*states[-1], *constants))
    return np.array(states)


def _near(cloud: np.ndarray, points: np.ndarray, reach: float) -> np.ndarray:
    return _distances(cloud, points) < (0.02 if len(cloud) == _CLOUD else reach)


def _distances(cloud: np.ndarray, points: np.ndarray) -> np.ndarray:
    """From each point to the cloud, relative to its width if it is aperiodic, and else to its size."""
    from scipy.spatial import KDTree

    scale = np.ptp(cloud, axis=0) if len(cloud) == _CLOUD else np.abs(cloud).max(axis=0)
    scale = np.maximum(scale, 1e-3 * scale.max() + 1e-100)
    scaled = np.clip(points, -1e100, 1e100) / scale
    return KDTree(cloud / scale).query(scaled, eps=0.5, p=np.inf, distance_upper_bound=1)[0]
