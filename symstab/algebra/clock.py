"""Shares of processor time for the steps of a real decision."""

import os
import time
from collections.abc import Callable
from typing import Any, TypeVar

from .budget import attempt, remaining

T = TypeVar("T")


class GaveUp(Exception):
    """A method is out of time, or does not apply. Nothing was decided."""


def _now() -> float:
    used = os.times()
    return time.process_time() + used.children_user + used.children_system


class Clock:
    """A limit that loops check for themselves. It ends well before the budget of the running job."""

    def __init__(self, seconds: float) -> None:
        self._end = _now() + seconds
        self._wall_end = time.monotonic() + 0.7 * remaining()

    def left(self) -> float:
        return min(self._end - _now(), self._wall_end - time.monotonic())

    def check(self) -> None:
        if self.left() <= 0:
            raise GaveUp

    def share(self, fraction: float) -> "Clock":
        return Clock(self.left() * min(1.0, fraction))

    def run(self, job: Callable[..., T], *args: Any) -> T:
        """Run a step that cannot check the clock in a process that can be stopped."""
        self.check()
        seconds = self.left()
        answer = attempt(job, *args, seconds=seconds)
        if answer is None:
            raise GaveUp
        return answer
