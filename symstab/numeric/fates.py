"""What becomes of each orbit in a block: the rules by which a sweep classifies.

They judge a finite stretch of a floating-point orbit, so they are evidence and never proof. Each asks for
positive signs of its class, and an orbit that shows none is left undetermined.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from .dynamics import STRIDE, TINY, Dynamics, generic_direction
from .loops import Loop, choose, largest, smallest

KINDS = (
    "pending", "outside", "extinct", "equilibrium", "periodic", "invariant curve", "chaotic", "unbounded",
    "undefined", "undetermined",
)  # fmt: skip
PENDING, OUTSIDE, EXTINCT, EQUILIBRIUM, PERIODIC, CURVE, CHAOTIC, UNBOUNDED, UNDEFINED, UNDETERMINED = range(
    10
)

_DECAY = 0.25
"""Over the second half of a run, geometric convergence must shrink distances by this factor. On a
bifurcation they shrink like 1/n or more slowly, and so by no more than a half."""
_HUGE = 1e60
_FEWEST_STEPS = 64
_FEWEST_FOR_A_CURVE = 400
"""In fewer steps, weak chaos and slow convergence too often look neutral."""
_NO_TAIL = np.empty(0)


@dataclass(frozen=True)
class Rules:
    steps: int
    max_steps: int
    max_period: int
    tolerance: float
    backend: str


@dataclass
class Fates:
    """For each orbit: its kind, its period or 0, its largest Lyapunov exponent or NaN, and its last state."""

    code: np.ndarray
    period: np.ndarray
    lyapunov: np.ndarray
    state: np.ndarray


class Orbits:
    """A block of orbits, one to a column."""

    def __init__(self, dynamics: Dynamics, backend: str, x: np.ndarray, constants: np.ndarray) -> None:
        self.dynamics, self.backend, self.c = dynamics, backend, constants
        self.x = np.array(x, order="C")
        self.broken = np.zeros(x.shape[1])
        self.time = 0

    def run(self, loop: Loop, steps: int, **arrays: np.ndarray) -> None:
        loop.run(self.backend, steps, x=self.x, c=self.c, **arrays)

    def advance(self, steps: int) -> None:
        passed = np.zeros(self.broken.size)
        self.run(self.dynamics.advance, steps, sound=self.x.copy(), broken=self.broken, passed=passed)
        self.time += steps

    def reach(self, time: int, tail: np.ndarray, end: int) -> np.ndarray:
        """The states at `time`. Those on the way go into `tail`, whose last entry is for the time `end`."""
        self.advance(max(0, min(time, end - len(tail)) - self.time))
        while self.time < time:
            self.advance(1)
            tail[self.time - end - 1] = np.where(self.broken, np.nan, self.x[: tail.shape[1]])
        return self.x.copy()

    def extent(self, steps: int) -> np.ndarray:
        size = np.zeros(self.x.shape[1])
        self.run(self.dynamics.extent, steps, size=size)
        return np.where(np.isfinite(self.x).all(axis=0), size, np.inf)

    def branch(self, x: np.ndarray, chosen: np.ndarray) -> "Orbits":
        """New orbits, from the columns of `x` with the `chosen` indices, and with their parameters."""
        return Orbits(self.dynamics, self.backend, x.take(chosen, axis=1), self.c.take(chosen, axis=1))


def fates(
    dynamics: Dynamics, start: np.ndarray, parameters: np.ndarray, rules: Rules, tail: np.ndarray = _NO_TAIL
) -> Fates:
    """Classify after `rules.steps`. Orbits that have not settled go on, doubling, to `rules.max_steps`.

    `tail[time, variable, orbit]` is filled with the last states of the first run.
    """
    with np.errstate(all="ignore"):
        result = _judge(dynamics, start, parameters, rules.steps, rules, tail)
        done = rules.steps
        while done < rules.max_steps:
            chosen = np.flatnonzero(np.isin(result.code, (UNDETERMINED, CURVE, CHAOTIC)))
            if not chosen.size:
                break
            more = done if 3 * done <= rules.max_steps else rules.max_steps - done
            origin = result.state[:, chosen]
            if more < done:  # Too short to judge by: run the whole orbit again.
                origin, done, more = start[:, chosen], 0, rules.max_steps
            later = _judge(dynamics, origin, parameters[:, chosen], more, rules, _NO_TAIL)
            for name, values in vars(later).items():
                getattr(result, name)[..., chosen] = values
            done += more
    return result


def tally(code: np.ndarray, period: np.ndarray) -> dict[str, int]:
    """How many orbits there are of each kind that occurs, with the cycles counted by period."""
    counts: dict[str, int] = {}
    for kind in (*range(EXTINCT, len(KINDS)), OUTSIDE, PENDING):
        if kind == PERIODIC:
            periods, numbers = np.unique(period[code == kind], return_counts=True)
            counts |= {f"period {p}": int(number) for p, number in zip(periods, numbers, strict=True)}
        elif number := int(np.count_nonzero(code == kind)):
            counts[KINDS[kind]] = number
    return counts


def _judge(
    dynamics: Dynamics, start: np.ndarray, parameters: np.ndarray, steps: int, rules: Rules, tail: np.ndarray
) -> Fates:
    orbits = Orbits(dynamics, rules.backend, start, dynamics.constants(parameters))
    quarter = steps // 4
    times = (steps - 2 * quarter - quarter // 4, steps - 2 * quarter, steps)
    early, middle, end = (orbits.reach(time, tail, steps) for time in times)
    period, size = _return_time(orbits, end, rules)
    code = np.where(period == 0, UNDETERMINED, np.where(period == 1, EQUILIBRIUM, PERIODIC))
    result = Fates(code, period, np.full(code.shape, np.nan), end)

    if (broken := np.flatnonzero(orbits.broken)).size:
        code[broken] = _breakdown(dynamics, end[:, broken], parameters[:, broken])
        end[:, broken] = np.nan
    if (vanished := size < 1e-12).any():
        vanished &= size <= 1e-6 * np.abs(start).max(axis=0)
    chosen = np.flatnonzero((orbits.broken == 0) & (vanished | (period == 0)))
    if chosen.size:
        run = SimpleNamespace(start=start, early=early, middle=middle, end=end, quarter=quarter)
        _trends(orbits, run, chosen, size[chosen], vanished[chosen], code, rules)
        chosen = np.flatnonzero((code == UNDETERMINED) & (size > 0))
        if chosen.size and steps >= _FEWEST_STEPS and dynamics.is_differentiable:
            _unsettled(orbits, run, chosen, size[chosen], result, rules)
    period[(code != EQUILIBRIUM) & (code != PERIODIC)] = 0
    period[code == EXTINCT] = 1
    return result


def _return_time(orbits: Orbits, home: np.ndarray, rules: Rules) -> tuple[np.ndarray, np.ndarray]:
    """The first return of every variable to within the tolerance, or 0; and the size of the orbit meanwhile.

    Each variable is compared with its own value, unless that is under a millionth of the largest. A return
    must also be far closer than any earlier one, or a slowly damped oscillation would pass for a cycle. The
    longer the run, the slower the drift that it must reveal, so the closer the return has to be.
    """
    weight = np.abs(home)
    size = weight.max(axis=0)
    np.divide(1 / rules.tolerance, np.maximum(weight, 1e-6 * size + 1e-280, out=weight), out=weight)
    lag, period = np.zeros((2, size.size))
    nearest = np.full(size.size, max(1e4, 0.1 / rules.tolerance))
    margin = np.full(size.size, max(1e3, 10.0 * orbits.time))
    seen = {"lag": lag, "period": period, "nearest": nearest, "size": size}
    orbits.run(
        _return_loop(orbits.dynamics), rules.max_period, home=home, weight=weight, margin=margin, **seen
    )
    return np.maximum(period, 0).astype(np.int32), size


@lru_cache(maxsize=32)
def _return_loop(dynamics: Dynamics) -> Loop:
    def step(now: SimpleNamespace) -> dict[str, Any]:
        x, lag = dynamics.image(now.x, now.c), now.lag + 1
        gaps = [abs(new - old) * weight for new, old, weight in zip(x, now.home, now.weight, strict=True)]
        distance = sum(gaps[1:], gaps[0])
        found = choose(now.margin * distance < now.nearest, lag, -1)
        return {
            "x": x,
            "lag": lag,
            "period": choose((now.period == 0) & (distance < 1), found, now.period),
            "nearest": smallest([now.nearest, distance]),
            "size": choose(now.period > 0, now.size, largest([now.size, *map(abs, x)])),
        }

    n = dynamics.size
    single = dict.fromkeys(["margin", "lag", "period", "nearest", "size"])
    loop = dynamics.loop(step, None, 4, home=n, weight=n, **single)
    return replace(loop, until="period0")


def _breakdown(dynamics: Dynamics, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Replay the last steps of orbits that stopped being finite, to tell overflow from an undefined map."""
    code, alive = np.full(x.shape[1], UNBOUNDED), np.arange(x.shape[1])
    for _ in range(STRIDE):
        new = dynamics.careful_step(x, parameters)
        finite = np.isfinite(new).all(axis=0)
        code[alive[np.isnan(new).any(axis=0) & (np.abs(x).max(axis=0) < _HUGE)]] = UNDEFINED
        x, parameters, alive = new[:, finite], parameters[:, finite], alive[finite]
        if not alive.size:
            break
    return code


def _trends(
    orbits: Orbits, run: Any, chosen: np.ndarray, size: np.ndarray, vanished: np.ndarray, code: np.ndarray,
    rules: Rules,
) -> None:  # fmt: skip
    """Mark the orbits that shrink to nothing or grow without bound.

    A trend counts only if it would go on: a copy of the orbit that is scaled far down, or far up, must keep
    it. So a small equilibrium is not extinction, and a large one is not unbounded growth.
    """
    change = np.log(size / orbits.branch(run.middle, chosen).extent(rules.max_period + 1))
    length = max(run.quarter // 4, STRIDE, 2 * orbits.dynamics.size)
    expected = change * length / max(2 * run.quarter, 1)

    if (falling := np.flatnonzero(vanished | (change < np.log(_DECAY)))).size:
        copies = orbits.branch(run.end, chosen[falling])
        zero = np.flatnonzero(~copies.x.any(axis=0))
        copies.x[:, zero] = run.start[:, chosen[falling[zero]]]
        rate, peak, last = _probe(copies, 1 / _HUGE, length)
        # Rounding can wipe out a small copy, as in 1 - abs(2*x - 1). The tangent map then gives the rate.
        if (lost := np.flatnonzero(last == 0)).size and orbits.dynamics.is_differentiable:
            rate[lost] = _stretching(copies.branch(copies.x, lost), length)[1].growth
        alike = (rate < expected[falling] / 2) & (rate > 2 * expected[falling])
        dies = (peak < _HUGE**-0.5) & np.where(vanished[falling], ~(rate >= 0), alike)
        code[chosen[falling[size[falling] == 0]]] = UNDETERMINED  # unless it dies, it merely underflowed
        code[chosen[falling[dies]]] = EXTINCT

    if (rising := np.flatnonzero((change > np.log(1.2)) & ~vanished)).size:
        rate, _, last = _probe(orbits.branch(run.end, chosen[rising]), _HUGE, length)
        grows = (last > _HUGE / 1000) & (rate > -1e-9) & (rate < 2 * expected[rising])
        code[chosen[rising[size[rising] > _HUGE]]] = UNBOUNDED
        # A slow transient of a homogeneous map, such as an epidemic, looks the same at any scale.
        growing = chosen[rising[grows & (size[rising] <= _HUGE)]]
        later = orbits.branch(run.end, growing)
        soon, late = (later.extent(quarters * run.quarter) for quarters in (2, 6))
        code[growing[late >= 1.2 * soon]] = UNBOUNDED


def _probe(orbits: Orbits, size: float, length: int) -> tuple[np.ndarray, ...]:
    """Scale the orbits to `size`. Their logarithmic growth over `length` steps, peak and final size."""
    orbits.x /= np.abs(orbits.x).max(axis=0) + TINY
    orbits.x *= size
    sizes = [orbits.extent(length) for _ in range(3)]
    return np.log(sizes[2] / sizes[1]), np.max(sizes, axis=0), sizes[2]


def _unsettled(
    orbits: Orbits, run: Any, chosen: np.ndarray, size: np.ndarray, result: Fates, rules: Rules
) -> None:
    """Tell slow convergence, invariant curves and chaos apart, by how a tangent vector grows."""
    first, second = _stretching(orbits.branch(run.early, chosen), run.quarter)
    growth = first.growth + second.growth
    returns = _compare_returns(orbits.branch(run.end, chosen), run.middle.take(chosen, axis=1), size, rules)
    closing = returns.nearest / returns.formerly
    width = second.high - second.low
    drift = np.abs(second.high - first.high) + np.abs(second.low - first.low)

    chaotic = (growth > 9) & (first.growth > 0) & (second.growth > 0) & (np.abs(np.log10(closing)) < 4)
    chaotic &= drift < 2 * width
    curve = (np.abs(growth) < 4) & (drift < 0.05 * width)
    curve &= 4 * run.quarter >= max(_FEWEST_FOR_A_CURVE, 40 * orbits.dynamics.size)
    # Returns that close in suggest a cycle, unless the range is far too steady for that.
    curve &= (np.abs(np.log(closing)) < 1.5) | (drift < 0.05 * returns.nearest)
    curve &= returns.nearest > 1e-3 * width
    curve &= orbits.dynamics.size > 1 or bool({"mod", "floor", "ceil"} & {*orbits.dynamics.operations})
    travelled = np.abs(run.end.take(chosen, axis=1) - run.middle.take(chosen, axis=1)).max(axis=0)
    steady = (returns.period == 1) & (growth < np.log(_DECAY)) & (travelled * np.exp(growth) < 0.1 * size)
    steady &= width <= 0.6 * (first.high - first.low)
    cycle = (returns.period > 1) & (growth < 2 * np.log(_DECAY))

    conditions, kinds = [steady, cycle, chaotic, curve], [EQUILIBRIUM, PERIODIC, CHAOTIC, CURVE]
    result.code[chosen] = np.select(conditions, kinds, UNDETERMINED)
    result.period[chosen] = np.maximum(returns.period, 0)
    result.lyapunov[chosen] = growth / (2 * run.quarter)


def _stretching(orbits: Orbits, length: int) -> list[SimpleNamespace]:
    """The growth of a tangent vector, and the orbit's range, over two stretches after one to align it."""
    count = orbits.x.shape[1]
    v = np.repeat(generic_direction(orbits.dynamics.size)[:, None], count, axis=1)
    stretches = []
    for steps in (length // 4, length, length):
        seen = {"growth": np.zeros(count), "low": np.full(count, np.inf), "high": np.full(count, -np.inf)}
        orbits.run(orbits.dynamics.stretch, steps, v=v, **seen)
        stretches.append(SimpleNamespace(**seen))
    return stretches[1:]


def _compare_returns(orbits: Orbits, middle: np.ndarray, size: np.ndarray, rules: Rules) -> SimpleNamespace:
    """How closely each orbit comes back to itself, now (`nearest`) and half-way through (`formerly`).

    `period` is the first lag at which the distance is small and has shrunk, if no earlier one is shrinking.
    """
    (lag, period), (nearest, formerly) = np.zeros((2, size.size)), np.full((2, size.size), np.inf)
    seen = {"period": period, "nearest": nearest, "formerly": formerly}
    homes = {"home": orbits.x.copy(), "origin": middle.copy()}
    orbits.run(
        _comparison_loop(orbits.dynamics), rules.max_period, y=middle, lag=lag, size=size, **homes, **seen
    )
    return SimpleNamespace(**seen)


@lru_cache(maxsize=32)
def _comparison_loop(dynamics: Dynamics) -> Loop:
    def step(now: SimpleNamespace) -> dict[str, Any]:
        x, y, lag = dynamics.image(now.x, now.c), dynamics.image(now.y, now.c), now.lag + 1
        distance = largest(abs(a - b) for a, b in zip(x, now.home, strict=True))
        before = largest(abs(a - b) for a, b in zip(y, now.origin, strict=True))
        shrunk = distance < choose(lag == 1, _DECAY, _DECAY**2) * before
        clear = (distance < 0.05 * now.size) & (10 * distance < now.nearest)
        found = choose(shrunk & clear, lag, choose(distance < 0.7 * before, -1, 0))
        return {
            "x": x,
            "y": y,
            "lag": lag,
            "period": choose(now.period == 0, found, now.period),
            "nearest": smallest([now.nearest, distance]),
            "formerly": smallest([now.formerly, before]),
        }

    n = dynamics.size
    return dynamics.loop(
        step, y=n, home=n, origin=n, lag=None, size=None, period=None, nearest=None, formerly=None
    )
