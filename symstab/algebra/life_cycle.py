"""The life-cycle graph of a nonnegative matrix: an arrow leads from j to i if entry (i, j) is not zero."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class LifeCycle:
    """`classes` are the groups of stages that lead to each other. One with no loop has period 0."""

    classes: tuple[tuple[int, ...], ...]
    periods: tuple[int, ...]
    reaches: np.ndarray
    """Entry (i, j) is true if j leads to i, or is i."""

    @property
    def irreducible(self) -> bool:
        return len(self.classes) == 1 and self.periods[0] > 0

    def class_of(self, stage: int) -> tuple[int, ...]:
        return next(members for members in self.classes if stage in members)


def life_cycle(arrows: np.ndarray) -> LifeCycle:
    """The classes and periods of a square Boolean array."""
    reaches = arrows | np.eye(len(arrows), dtype=bool)
    for _ in range(len(arrows).bit_length()):
        if reaches.all():
            break
        paths = reaches.astype(np.float32)
        reaches = paths @ paths > 0
    leaders = (reaches & reaches.T).argmax(axis=1)
    classes = tuple(
        tuple(np.flatnonzero(leaders == first).tolist()) for first in sorted(set(leaders.tolist()))
    )
    return LifeCycle(classes, tuple(_period(arrows[np.ix_(c, c)]) for c in classes), reaches)


def _period(arrows: np.ndarray) -> int:
    """The greatest common divisor of the loop lengths, from one breadth-first search (Denardo 1977)."""
    if (loops := arrows.diagonal().any()) or len(arrows) == 1:
        return int(loops)
    depth = np.full(len(arrows), -1)
    front, level = np.arange(len(arrows)) == 0, 0
    while front.any():
        depth[front] = level
        front, level = arrows[:, front].any(axis=1) & (depth < 0), level + 1
    heads, tails = np.nonzero(arrows)
    return int(np.gcd.reduce(depth[tails] + 1 - depth[heads]))
