"""The parts of a report that are computed only on request, within one shared budget."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..algebra.budget import Exhausted

_LEAST_SECONDS = 0.5


@dataclass
class Details:
    """For one equilibrium: its Jury table, and its regions by the number of unstable multipliers.

    A region is None if it is undecided.
    """

    jury: Any = None
    unstable: dict[int, sp.Basic | None] = field(default_factory=dict)

    @property
    def decided(self) -> bool:
        conditions = self.jury.conditions if self.jury else ()
        return None not in self.unstable.values() and all(c.status != "undecided" for c in conditions)


def details_of(equilibria: Sequence[Any], work: bool, saddles: bool, budget: float) -> list[Details]:
    """Each step may take twice its even share of the time that is left."""
    found = [Details() for _ in equilibria]
    steps = [
        (details, equilibrium, k)
        for details, equilibrium in zip(found, equilibria, strict=True)
        if equilibrium.charpoly is not None
        for k in [0] * work + list(range(1, equilibrium.charpoly.degree() + 1)) * saddles
    ]
    end = time.monotonic() + budget
    for done, (details, equilibrium, k) in enumerate(steps):
        seconds = max((end - time.monotonic()) * min(1, 2 / (len(steps) - done)), _LEAST_SECONDS)
        if k:
            details.unstable[k] = None
        try:
            if not k:
                details.jury = equilibrium.jury(budget=seconds)
            elif time.monotonic() < end + _LEAST_SECONDS:
                details.unstable[k] = equilibrium.unstable_dimension(k, budget=seconds)
        except Exhausted:
            continue
    return found
