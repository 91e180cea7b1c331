"""Caps on time and memory for computer algebra.

FLINT, z3 and parts of sympy ignore signals, so only ending a process stops them. `within_budget` runs a
whole call in a reusable worker. Inside it, `attempt` gives one step a share of the time.

A job is a module-level function with picklable arguments and results. If it is a generator it yields
ever better answers, and the last one that arrives in time is the result.
"""

import math
import numbers
import os
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, overload

from ..errors import ModelError
from . import worker
from .worker import Exhausted as Exhausted

T = TypeVar("T")
DEFAULT_BUDGET = 60.0


@overload
def within_budget(job: Callable[..., Iterator[T]], *args: Any, budget: float) -> T: ...
@overload
def within_budget(job: Callable[..., T], *args: Any, budget: float) -> T: ...
def within_budget(job: Callable[..., Any], *args: Any, budget: float) -> Any:
    """The last answer of `job(*args)` within `budget` seconds; `Exhausted` if it gave none.

    Calls may nest, and an inner one never outlasts the outer one.
    """
    if isinstance(budget, bool) or not isinstance(budget, numbers.Real) or not float(budget) > 0:
        raise ModelError(f"the budget must be a positive number of seconds, not {budget!r}")
    return worker.run(job, args, min(float(budget), 1e6, 0.95 * remaining()), math.inf)


@overload
def attempt(job: Callable[..., Iterator[T]], *args: Any, seconds: float) -> T | None: ...
@overload
def attempt(job: Callable[..., T], *args: Any, seconds: float) -> T | None: ...
def attempt(job: Callable[..., Any], *args: Any, seconds: float) -> Any:
    """The last answer of `job(*args)` within `seconds` of work, or None if it gave none.

    The seconds are processor time, so that a busy machine gives the same answers, only later.
    """
    wall = min(0.9 * remaining(), seconds * (20 if hasattr(os, "fork") else 1))
    try:
        return worker.run(job, args, wall, seconds)
    except Exhausted:
        return None


def remaining() -> float:
    """Seconds left for the job that is running; infinite outside any job."""
    return max(0.0, worker.deadline - time.monotonic())


def patience() -> float:
    """The factor by which a budget above the default lengthens the time given to each small step."""
    return max(1.0, remaining() / DEFAULT_BUDGET) if remaining() < math.inf else 1.0
