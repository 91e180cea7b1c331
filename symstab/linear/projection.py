"""The numbers in each stage, step by step."""

import numbers
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from .. import limits
from ..algebra.rings import Ring
from ..errors import ModelError
from ..result import Certainty, Result
from .perron_floats import to_floats
from .population import Population
from .resolvent import from_flint, is_rational, to_flint

EXACT_STEPS = 500


@dataclass(frozen=True)
class Projection(Result):
    """`states[k]` is the column of numbers after k steps, unrounded. It stops early if `undecided`."""

    stages: tuple[str, ...]
    states: tuple[sp.ImmutableMatrix, ...]
    certainty: Certainty
    _page: ClassVar[str] = "projection"

    @property
    def final(self) -> sp.ImmutableMatrix:
        return self.states[-1]

    @property
    def totals(self) -> tuple[sp.Expr, ...]:
        return tuple(sp.Add(*state) for state in self.states)


def project(population: Population, start: Any, steps: int) -> Projection:
    """Exact for up to `EXACT_STEPS` steps if the matrix is worked exactly, and else in floating point."""
    most = limits.PROJECTED_VALUES // max(10, len(population.stages))
    if isinstance(steps, bool) or not isinstance(steps, numbers.Integral) or not 0 <= steps <= most:
        raise ModelError(f"the number of steps must be a whole number from 0 to {most:,}, not {steps!r}")
    first, steps = population.vector(start, "the start"), int(steps)
    symbolic = population.parameters or first.free_symbols
    if not population.too_large and (symbolic or steps <= EXACT_STEPS):
        states = population.exactly(_exact_states, population.entries.matrix, first, steps) or (first,)
        if len(states) > steps or symbolic:
            return Projection(population.stages, states, "exact" if len(states) > steps else "undecided")
    if symbolic:
        raise ModelError(f"the start must be numbers, because {population.too_large}")
    return Projection(population.stages, _float_states(population.entries.floats, first, steps), "numerical")


def _exact_states(
    matrix: sp.ImmutableMatrix, first: sp.ImmutableMatrix, steps: int
) -> tuple[sp.ImmutableMatrix, ...]:
    states = [first]
    if is_rational(matrix, first):
        step, state = to_flint(matrix), to_flint(first)
        return (first, *(from_flint(state := step * state) for _ in range(steps)))
    ring = Ring.of(*matrix, *first)
    (flat, scale), (state, below) = ring.cleared(matrix.flat()), ring.cleared(first)
    for _ in range(steps):
        state = [sum(flat[i * len(state) + j] * x for j, x in enumerate(state)) for i in range(len(state))]
        below *= scale
        states.append(sp.ImmutableMatrix([ring.factored(x, below) for x in state]))
    return tuple(states)


def _float_states(
    matrix: np.ndarray, first: sp.ImmutableMatrix, steps: int
) -> tuple[sp.ImmutableMatrix, ...]:
    """A common power of 2 is kept apart, so that no number overflows."""
    state, power, states = np.array(first, dtype=float).ravel(), 0, []
    for _ in range(steps + 1):
        states.append(to_floats(state, power))
        state = matrix @ state
        shift = int(np.frexp(state.max())[1])
        state, power = np.ldexp(state, -shift), power + shift
    return tuple(states)
