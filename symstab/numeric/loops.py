"""Loops over many orbits at once, written once and run by any back end.

A loop's body is ordinary arithmetic on `Value`s, which records itself in a `Program`. So numpy and numba
carry out the same operations in the same order, and on a rational map they agree to the last bit.
"""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from types import SimpleNamespace
from typing import Any

import numpy as np

from .array_functions import ArrayFunction, array_function
from .program import INFIX, Program, literal

_OPERATIONS = {
    "add": "add", "subtract": "sub", "multiply": "mul", "divide": "div", "less": "<", "less_equal": "<=",
    "equal": "==", "bitwise_and": "and", "bitwise_or": "or", "absolute": "fabs", "log": "log",
    "sqrt": "sqrt",
}  # fmt: skip

current = threading.local()
"""In a worker thread, ``current.stop`` is the Event that is set when its work is no longer wanted."""


class Cancelled(Exception):
    """The work was abandoned, because the user interrupted it or another part of it failed."""


class Value(np.lib.mixins.NDArrayOperatorsMixin):
    """One number for each orbit."""

    def __init__(self, program: Program, name: str) -> None:
        self.program, self.name = program, name

    def apply(self, operation: str, *arguments: Any) -> "Value":
        names = [a.name if isinstance(a, Value) else literal(float(a)) for a in arguments]
        return Value(self.program, self.program.apply(operation, *names))

    def __array_ufunc__(self, ufunc: Any, method: str, *arguments: Any, **options: Any) -> "Value":
        if ufunc in (np.greater, np.greater_equal):
            return self.apply("<" if ufunc is np.greater else "<=", *arguments[::-1])
        return self.apply(_OPERATIONS[ufunc.__name__], *arguments)


def choose(condition: Any, yes: Any, no: Any) -> Any:
    return condition.apply("where", condition, yes, no)


def largest(values: Iterable[Any]) -> Any:
    """The greatest, by comparisons that the processor does in one instruction. NaN may be lost."""
    return reduce(lambda a, b: a.apply("larger", a, b), values)


def smallest(values: Iterable[Any]) -> Any:
    return reduce(lambda a, b: a.apply("smaller", a, b), values)


Body = Callable[[SimpleNamespace], Mapping[str, Any]]


@dataclass(frozen=True)
class Loop:
    """`step` is repeated. `pause` follows every `stride` steps, and the last.

    Each maps the names of rows to their new values. `groups` names the rows of each array that is passed in.
    """

    program: Program
    groups: dict[str, list[str]]
    step: dict[str, str]
    pause: dict[str, str]
    stride: int
    until: str | None = None
    """An orbit need go no further once this row is positive. What is wanted of it must then be final."""

    @classmethod
    def trace(cls, sizes: Mapping[str, int | None], step: Body, pause: Body | None, stride: int) -> "Loop":
        """A body sees each group as a list of `Value`s, or as a single one if its size is None."""
        program = Program(strict=False)
        groups = {g: [f"{g}{i}" for i in range(1 if size is None else size)] for g, size in sizes.items()}
        values = {g: [Value(program, name) for name in names] for g, names in groups.items()}
        given = SimpleNamespace(**{g: v[0] if sizes[g] is None else v for g, v in values.items()})

        def updates(body: Body | None) -> dict[str, str]:
            changed = body(given) if body else {}
            return {
                row: value.name
                for group, new in changed.items()
                for row, value in zip(groups[group], new if isinstance(new, list) else [new], strict=True)
            }

        return cls(program, groups, updates(step), updates(pause), stride)

    @cached_property
    def rows(self) -> list[str]:
        return [row for names in self.groups.values() for row in names]

    @cached_property
    def cost(self) -> int:
        """About how many operations a step takes."""
        return len(self.program.needed(self.step.values())) + len(self.step)

    @property
    def is_arithmetic(self) -> bool:
        """Whether each operation of a step is one instruction, and none a function such as ``exp``."""
        operations = {self.program.operations[name][0] for name in self.program.needed(self.step.values())}
        return operations <= {*INFIX, "fabs", "larger", "smaller", "where"}

    def run(self, backend: str, steps: int, **arrays: np.ndarray) -> None:
        """Update the arrays, which have one column for each orbit, in place. It can be interrupted."""
        ordered = tuple(a if a.ndim == 2 else a[None] for a in map(arrays.__getitem__, self.groups))
        if not (lanes := ordered[0].shape[1]):
            return
        kernel = self._compiled if backend == "numba" else self._run_arrays
        burst = 10**9 // (self.cost * lanes) if backend == "numba" else 10**8 // (self.cost * (lanes + 1000))
        burst = max(1, burst // self.stride) * self.stride
        for done in range(0, steps, burst):
            if hasattr(current, "stop") and current.stop.is_set():
                raise Cancelled
            kernel(min(burst, steps - done), ordered)

    @cached_property
    def _compiled(self) -> Callable[..., None]:
        from .compiled_loops import compile_loop

        return compile_loop(self)

    @cached_property
    def _array_bodies(self) -> list[ArrayFunction]:
        bodies = [[updates.get(row, row) for row in self.rows] for updates in (self.step, self.pause)]
        return [array_function(self.program, self.rows, outputs) for outputs in bodies]

    def _run_arrays(self, steps: int, arrays: tuple[np.ndarray, ...]) -> None:
        step, pause = self._array_bodies
        targets = [row for array in arrays for row in array]
        values = tuple(row[0] if row.size == 1 else row.copy() for row in targets)
        with np.errstate(all="ignore"):
            for done in range(0, steps, self.stride):
                for _ in range(min(self.stride, steps - done)):
                    values = step(*values)
                values = pause(*values)
        for target, value in zip(targets, values, strict=True):
            target[:] = value
