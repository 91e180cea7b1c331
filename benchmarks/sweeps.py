"""Sweeps against a plain numpy loop and against pynamicalsys, on two cores, and on a grid ten times as large.

    python benchmarks/sweeps.py

It prints a Markdown table, and exits with 1 if a target is missed. Each sweep has 401 x 401 points and 1000
steps, and classifies every orbit; the numpy loops only iterate. The models are system 4.3 of Luedeker (2007)
with five classes, and the Ricker map for r up to 4, which is chaotic on over a quarter of the grid.

Every time is the best of several. One-core runs are timed by the processor; first calls and the comparison of
two cores with one are timed by the clock, so they need a quiet machine. pynamicalsys finds the periods on a
hundredth of the grid, and its time is scaled up. Peak memory is that of a whole process.

Each numpy loop is timed twice. As a script, in a process of its own, it spends part of its time fetching
memory for temporary arrays from the system; the targets refer to this figure. With a warm heap, after the
process has freed a large array (as a sweep does), glibc keeps that memory, and the loop is faster.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

import symstab

STEPS, SIDE, LARGE = 1000, 401, 1268
LUEDEKER = """
    x0[n+1] = c*(x3[n] + s*x4[n])/(1 + x4[n])
    x1[n+1] = x0[n]
    x2[n+1] = x1[n]
    x3[n+1] = x2[n]
    x4[n+1] = x3[n] + s*x4[n]
    where c > 0, 0 < s < 1
    states nonnegative
"""
RICKER = "x[n+1] = x[n]*exp(r*(1 - x[n]/K)); where r > 0, K > 0; states nonnegative"
RICKER_GRID = {"r": np.linspace(0.01, 4, SIDE), "K": np.linspace(0.5, 3, SIDE)}


@cache
def model(text: str) -> Any:
    return symstab.parse(text)


def luedeker_grid(side: int = SIDE) -> dict[str, np.ndarray]:
    return {"s": np.linspace(0, 1, side), "c": np.linspace(0, 3, side)}


def luedeker(side: int = SIDE, workers: int = 1) -> None:
    symstab.sweep(model(LUEDEKER), luedeker_grid(side), 10, STEPS, workers=workers, progress=False)


def luedeker_large() -> None:
    luedeker(LARGE)


def luedeker_loop() -> None:
    s, c = np.meshgrid(*luedeker_grid().values())
    x0 = x1 = x2 = x3 = x4 = np.full(s.shape, 10.0)
    for _ in range(STEPS):
        x0, x1, x2, x3, x4 = c * (x3 + s * x4) / (1 + x4), x0, x1, x2, x3 + s * x4


def ricker() -> None:
    symstab.sweep(model(RICKER), RICKER_GRID, 0.3, STEPS, workers=1, progress=False)


def ricker_loop() -> None:
    r, K = np.meshgrid(*RICKER_GRID.values())
    x = np.full(r.shape, 0.3)
    for _ in range(STEPS):
        x = x * np.exp(r * (1 - x / K))


def divisions() -> Callable[[], None]:
    """One vector division for each step of Luedeker's sweep, in the first-level cache, and nothing else."""
    import numba

    @numba.njit(error_model="numpy")
    def divide(x: np.ndarray, y: np.ndarray) -> None:
        for _ in range(SIDE**2 * STEPS // x.size):
            for i in range(x.size):
                x[i] = y[i] / x[i]

    return lambda: divide(*np.linspace(1, 2, 1024).reshape(2, -1))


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
    """The runs alternate, so that a busy moment hits them alike."""

    def seconds(run: Callable[[], Any]) -> float:
        start = clock()
        run()
        return clock() - start

    return np.min([[seconds(run) for run in runs] for _ in range(repeats)], axis=0)


def in_a_new_process(run: Callable[[], None], cache: str = "") -> list[float]:
    """Seconds by the clock and by the processor, and the peak memory in MB. Imports on first use count."""
    command = [sys.executable, __file__, run.__name__]
    return list(
        map(float, subprocess.check_output(command, env=os.environ | {"SYMSTAB_CACHE": cache}).split())
    )


def measure_once(run: Callable[[], None]) -> None:
    start = time.perf_counter()
    (processor,) = best(run, repeats=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(time.perf_counter() - start, processor, peak)


def row(
    name: str, measured: float, unit: str, detail: str = "", least: float = 0, most: float = np.inf
) -> bool:
    good = least <= measured <= most
    target = f"at least {least:g}" if least else f"at most {most:g}" if most < np.inf else ""
    verdict = f"{target}: {'met' if good else 'MISSED'}" if target else ""
    print(f"| {name} | {measured:.3g}{unit} | {detail} | {verdict} |", flush=True)
    return good


def faster(name: str, ours: float, theirs: float, least: float = 0) -> bool:
    return row(name, theirs / ours, "x", f"{ours:.3g} s against {theirs:.3g} s", least)


def main() -> int:
    print("| measure | result | times | target |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as cache:
        row("Luedeker 5x5, first call: imports and compilation", in_a_new_process(luedeker, cache)[0], " s")
        row("Luedeker 5x5, first call with the kernels on disk", in_a_new_process(luedeker, cache)[0], " s")
        met = [
            row(
                "Ten times the grid: peak memory", in_a_new_process(luedeker_large, cache)[2], " MB", most=500
            )
        ]
    for name, sweep, loop, least in (
        ("Luedeker 5x5", luedeker, luedeker_loop, 6),
        ("Ricker", ricker, ricker_loop, 8),
    ):
        script = min(in_a_new_process(loop)[1] for _ in range(3))
        *ours, warm = best(sweep, sweep, loop, repeats=4)
        met.append(faster(f"{name} against a numpy script", min(ours), script, least))
        faster(f"{name} against that loop with a warm heap", min(ours), warm)
    faster("Its divisions alone against Luedeker's loop", *best(divisions(), luedeker_loop, repeats=4))
    periods, share = peer()
    met.append(
        faster("Luedeker 5x5 against pynamicalsys", *best(luedeker, periods, repeats=5) / [1, share], 100)
    )
    small, large = best(luedeker, luedeker_large, repeats=4)
    met.append(
        row("Ten times the grid: time", large / small, "x", f"{large:.3g} s against {small:.3g} s", most=11)
    )
    two, one = best(lambda: luedeker(LARGE, 2), luedeker_large, repeats=4, clock=time.perf_counter)
    met.append(faster("Ten times the grid: two cores against one", two, one, 1.6))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(measure_once(globals()[sys.argv[1]]) if sys.argv[1:] else main())
