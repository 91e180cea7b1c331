"""Curves given by equations, followed by pseudo-arclength continuation (Allgower and Georg, 1990).

Every point that is drawn solves the equations, so no line is drawn across an asymptote, and a curve is
followed round its folds. Coordinates are scaled so that the figure is the unit square.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

System = Callable[[np.ndarray, Any], Sequence[np.ndarray]]
"""Residuals at `[coordinate, ..., point]`. The second argument says which of the given points they are."""

_STEP = 1 / 120
_SHORTEST_STEP = 1e-6
_NUDGE = 1e-7
_MOST_STEPS = 1500
_MOST_CURVES = 24
_SUBDIVISIONS = 6


def _linearised(system: System, points: np.ndarray, which: Any) -> tuple[np.ndarray, np.ndarray]:
    """Residuals `[point, equation]` and Jacobians `[point, equation, coordinate]`, with rows of length 1."""
    size = len(points)
    shifts = _NUDGE * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    with np.errstate(all="ignore"):
        values = np.array(system(points[:, None] + shifts[..., None], which), dtype=float).transpose(2, 0, 1)
        jacobians = (values[..., 1 : size + 1] - values[..., size + 1 :]) / (2 * _NUDGE)
        lengths = np.linalg.norm(jacobians, axis=2)
        lengths[np.isinf(lengths)] = np.nan  # Beside a singularity, a residual would pass for zero.
        return values[..., 0] / lengths, jacobians / lengths[..., None]


def projected(system: System, points: np.ndarray, longest: float = 0.15, rounds: int = 40) -> np.ndarray:
    """Each point moved to a nearby solution by the Gauss-Newton method, or NaN if it reaches none."""
    points, found = points.copy(), np.full(points.shape, np.nan)
    active = np.arange(points.shape[1])
    for _ in range(rounds):
        values, jacobians = _linearised(system, points[:, active], active)
        usable = np.isfinite(jacobians).all(axis=(1, 2)) & np.isfinite(values).all(axis=1)
        active, values, jacobians = active[usable], values[usable], jacobians[usable]
        done = abs(values).max(axis=1) < 1e-10
        found[:, active[done]] = points[:, active[done]]
        active, values, jacobians = active[~done], values[~done], jacobians[~done]
        if not active.size:
            break
        gram = jacobians @ jacobians.mT + 1e-13 * np.eye(values.shape[1])
        steps = (jacobians.mT @ np.linalg.solve(gram, values[..., None]))[..., 0].T
        points[:, active] -= steps * longest / np.maximum(np.hypot.reduce(abs(steps), axis=0), longest)
    return found


def curves(system: System, guesses: np.ndarray, shown: int) -> Iterator[np.ndarray]:
    """The curves that the guesses lead to, as `[coordinate, point]`. The first `shown` are the axes."""
    seeds = projected(system, guesses)
    seeds = seeds[:, _inside(seeds, shown, margin=0.0)]
    for _ in range(_MOST_CURVES):
        if not seeds.size:
            return
        seed = seeds[:, 0]
        ahead, closed = _followed(system, seed, 1.0, shown)
        behind = [] if closed else _followed(system, seed, -1.0, shown)[0][:0:-1]
        curve = _subdivided(system, np.array([*behind, *ahead]).T)
        gaps = np.linalg.norm(seeds[:, 1:, None] - curve[:, None], axis=0).min(axis=1)
        seeds = seeds[:, 1:][:, gaps > _STEP / _SUBDIVISIONS]
        if curve.shape[1] > 1:
            yield curve


def _inside(points: np.ndarray, shown: int, margin: float) -> np.ndarray:
    on_axes = (abs(points[:shown] - 0.5) <= 0.5 + margin + 1e-9).all(axis=0)
    return np.asarray(on_axes & (abs(points[shown:]) < 2).all(axis=0))


def _tangent(system: System, point: np.ndarray) -> np.ndarray:
    jacobian = _linearised(system, point[:, None], slice(None))[1][0]
    return np.linalg.svd(np.nan_to_num(jacobian, posinf=0, neginf=0))[2][-1]


def _followed(system: System, seed: np.ndarray, way: float, shown: int) -> tuple[list[np.ndarray], bool]:
    """The points on one side of the seed, and whether the curve came back to it."""
    path, step, direction = [seed], _STEP, way * _tangent(system, seed)
    travelled = 0.0
    for _ in range(_MOST_STEPS):
        guess = path[-1] + step * direction
        point = projected(system, guess[:, None], rounds=8)[:, 0]
        if not np.linalg.norm(point - guess) < 0.15 * step:
            step /= 2
            if step < _SHORTEST_STEP:
                break
            continue
        travelled += step
        if travelled > 4 * step and np.linalg.norm(point - seed) < 0.7 * step:
            return [*path, seed], True
        tangent = _tangent(system, point)
        direction, step = tangent * np.copysign(1, tangent @ direction), min(1.6 * step, _STEP)
        path.append(point)
        if not _inside(point, shown, margin=_STEP):
            break
    return path, False


def _subdivided(system: System, curve: np.ndarray) -> np.ndarray:
    """More points on the curve, so that a condition cuts it in the right place."""
    known = np.arange(curve.shape[1])
    wanted = np.linspace(0, known[-1], known[-1] * _SUBDIVISIONS + 1)
    between = np.array([np.interp(wanted, known, coordinate) for coordinate in curve])
    exact = projected(system, between, rounds=8)
    return np.where(np.linalg.norm(exact - between, axis=0) < _STEP, exact, between)
