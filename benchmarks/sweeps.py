"""Sweeps against a plain numpy loop and against pynamicalsys, on two cores, and on a grid ten times as large.

Each ratio is of the best times in alternating runs. One-core runs are timed by the processor, the rest by the
clock, so run this on a quiet machine. pynamicalsys is timed on a hundredth of the grid, and scaled up.

python benchmarks/sweeps.py
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import symstab

STEPS, SIDE = 1000, 401
LUEDEKER = symstab.parse("""
    x0[n+1] = c*(x3[n] + s*x4[n])/(1 + x4[n])
    x1[n+1] = x0[n]
    x2[n+1] = x1[n]
    x3[n+1] = x2[n]
    x4[n+1] = x3[n] + s*x4[n]
    where c > 0, 0 < s < 1
    states nonnegative
""")
RICKER = symstab.load("ricker")
RICKER_GRID = {"r": np.linspace(0.01, 4, SIDE), "K": np.linspace(0.5, 3, SIDE)}


def luedeker_grid(side: int = SIDE) -> dict[str, np.ndarray]:
    return {"s": np.linspace(0, 1, side), "c": np.linspace(0, 3, side)}


def luedeker(side: int = SIDE, workers: int = 1) -> None:
    symstab.sweep(LUEDEKER, luedeker_grid(side), 10, STEPS, workers=workers)


def luedeker_loop() -> None:
    s, c = np.meshgrid(*luedeker_grid().values())
    x0 = x1 = x2 = x3 = x4 = np.full(s.shape, 10.0)
    for _ in range(STEPS):
        x0, x1, x2, x3, x4 = c * (x3 + s * x4) / (1 + x4), x0, x1, x2, x3 + s * x4


def ricker() -> None:
    symstab.sweep(RICKER, RICKER_GRID, 0.3, STEPS, workers=1)


def ricker_loop() -> None:
    r, K = np.meshgrid(*RICKER_GRID.values())
    x = np.full(r.shape, 0.3)
    for _ in range(STEPS):
        x = x * np.exp(r * (1 - x / K))


def peer() -> tuple[Callable[[], Any], float]:
    """The periods by pynamicalsys on part of the grid, and the share of the grid that this is."""
    import numba
    from pynamicalsys import DiscreteDynamicalSystem

    @numba.njit
    def step(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        s, c = parameters[0], parameters[1]
        return np.array([c * (x[3] + s * x[4]) / (1 + x[4]), x[0], x[1], x[2], x[3] + s * x[4]])

    system = DiscreteDynamicalSystem(mapping=step, system_dimension=5, number_of_parameters=2)
    points = np.array(np.meshgrid(*luedeker_grid().values())).reshape(2, -1).T[::100].copy()
    start = np.full(5, 10.0)

    def periods() -> list[int]:
        options = {"transient_time": STEPS - 50, "tolerance": 1e-6, "max_period": 32}
        return [system.period(start, STEPS, parameters=point, **options) for point in points]

    return periods, len(points) / SIDE**2


def best(
    *runs: Callable[[], Any], repeats: int, clock: Callable[[], float] = time.process_time
) -> np.ndarray:
    def seconds(run: Callable[[], Any]) -> float:
        start = clock()
        run()
        return clock() - start

    return np.min([[seconds(run) for run in runs] for _ in range(repeats)], axis=0)


def fresh_process(side: int, cache: str) -> tuple[float, float]:
    """The seconds of a first call, and the peak memory of its process in MB."""
    command = [sys.executable, __file__, str(side)]
    done = subprocess.run(command, env=os.environ | {"SYMSTAB_CACHE": cache}, capture_output=True, check=True)
    seconds, megabytes = map(float, done.stdout.split())
    return seconds, megabytes


def met(name: str, measured: float, least: float = 0, most: float = np.inf, detail: str = "") -> bool:
    target, good = f"at least {least:g}" if least else f"at most {most:g}", least <= measured <= most
    print(f"{name:<44}{measured:7.2f}   {target:<14}{'met' if good else 'MISSED':<8}{detail}", flush=True)
    return good


def main() -> int:
    large = round(SIDE * 10**0.5)
    with tempfile.TemporaryDirectory() as cache:
        (cold, _), (warm, _), (_, peak) = (fresh_process(side, cache) for side in (SIDE, SIDE, large))
    print(f"First call: {cold:.2f} s with compilation, {warm:.2f} s with the kernels cached on disk")
    verdicts = []
    for name, sweep, loop, least in (
        ("Luedeker 5x5", luedeker, luedeker_loop, 6),
        ("Ricker", ricker, ricker_loop, 8),
    ):
        sweep()
        *ours, theirs = best(sweep, sweep, loop, repeats=4)
        detail = f"{min(ours):.3f} s against {theirs:.2f} s"
        verdicts.append(met(f"{name}: times faster than numpy", theirs / min(ours), least, detail=detail))
    periods, share = peer()
    ours, theirs = best(luedeker, periods, repeats=5) / [1, share]
    detail = f"{ours:.3f} s against {theirs:.1f} s"
    verdicts.append(met("Luedeker 5x5: times faster than pynamicalsys", theirs / ours, 100, detail=detail))
    small, big = best(luedeker, lambda: luedeker(large), repeats=4)
    verdicts.append(met("Ten times the grid: times the time", big / small, most=11, detail=f"{big:.2f} s"))
    verdicts.append(met("Ten times the grid: peak memory in MB", peak, most=500))
    one, two = best(lambda: luedeker(large), lambda: luedeker(large, 2), repeats=4, clock=time.perf_counter)
    verdicts.append(
        met("Two cores: times faster than one", one / two, 1.6, detail=f"{two:.2f} s against {one:.2f} s")
    )
    return int(not all(verdicts))


if __name__ == "__main__":
    if len(sys.argv) == 1:
        sys.exit(main())
    (first,) = best(lambda: luedeker(int(sys.argv[1])), repeats=1, clock=time.perf_counter)
    print(
        first,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    )
