"""The numerical summary of a 100 x 100 matrix model, against matpopmod.

Each side starts from the same two arrays, and ends with the growth rate, both eigenvectors, R0, both
generation times, the damping ratio, the sensitivities, the elasticities and primitivity.

python benchmarks/matrices.py
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import matpopmod
import numpy as np

from symstab import MatrixModel

SIZE, REPEATS = 100, 25
NAMES = {
    "growth_rate": "lmbd",
    "stable_distribution": "w",
    "reproductive_value": "v",
    "net_reproductive_rate": "R0",
    "generation_time": "T_R0",
    "mean_age_of_parents": "T_a",
    "damping_ratio": "damping_ratio",
    "sensitivities": "sensitivities",
    "elasticities": "elasticities",
    "primitive": "primitive",
}


def matrices() -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The survival and fertility of an age-classified model, and of one with every transition."""
    generator, fertility = np.random.default_rng(0), np.zeros((SIZE, SIZE))
    fertility[0, 5:] = generator.uniform(0.1, 0.3, SIZE - 5)
    leslie = np.diag(generator.uniform(0.95, 0.99, SIZE - 1), -1)
    return {"Leslie": (leslie, fertility), "dense": (generator.random((SIZE, SIZE)) / SIZE, fertility)}


def ours(survival: np.ndarray, fertility: np.ndarray) -> list[Any]:
    model = MatrixModel(survival=survival, fertility=fertility)
    return [getattr(model, name) for name in NAMES]


def theirs(survival: np.ndarray, fertility: np.ndarray) -> list[Any]:
    model = matpopmod.MPM(S=survival, F=fertility)
    return [getattr(model, name) for name in NAMES.values()]


def seconds(summary: Callable[..., list[Any]], parts: tuple[np.ndarray, np.ndarray]) -> float:
    start = time.process_time()
    summary(*parts)
    return time.process_time() - start


def main() -> int:
    warnings.simplefilter("ignore")
    ratios = []
    print(f"Least processor time of {REPEATS} runs, taken in turn.")
    print("\n| Matrix | symstab | matpopmod | Ratio | Largest difference |\n" + "| --- " * 5 + "|")
    for name, parts in matrices().items():
        pairs = (
            (np.array(x, dtype=float).ravel() for x in pair)
            for pair in zip(ours(*parts), theirs(*parts), strict=True)
        )
        difference = max(abs(a - b).max() / abs(b).max() for a, b in pairs)
        mine, peer = np.min([[seconds(f, parts) for f in (ours, theirs)] for _ in range(REPEATS)], axis=0)
        ratios.append(mine / peer)
        print(
            f"| {name} | {1e3 * mine:.1f} ms | {1e3 * peer:.1f} ms | {mine / peer:.2f} | {difference:.1e} |"
        )
    return int(max(ratios) > 1)


if __name__ == "__main__":
    sys.exit(main())
