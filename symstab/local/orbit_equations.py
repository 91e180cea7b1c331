"""The equations of a periodic orbit, with one unknown for each state at each time, and their solutions.

A delay only shifts the time, so it adds no unknown. Period 1 gives the equilibria.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.clock import Clock
from ..algebra.krawczyk import RealPoint, System
from ..algebra.real_solutions import admitted, bounding_box
from ..algebra.root_search import recognised
from ..model.model import Model
from ..numeric.kernels import compile_expressions, kernels
from .point_stability import Phase
from .solving.conditions import guards

_MOST_ENTRIES = 400_000


class OrbitEquations:
    """For a model with no parameters. `region` says what each state satisfies at every time."""

    def __init__(self, model: Model, period: int, region: Boolean) -> None:
        self.model, self.period, self.region = model, period, region
        self.times = [
            {x: x if period == 1 else sp.Dummy(f"{x}_{k}") for x in model.states} for k in range(period)
        ]
        self.unknowns = [u for time in self.times for u in time.values()]
        self.phases: list[Phase] = [
            {variable: self.times[(k - lag) % period][x] for variable, (x, lag) in model.lags.items()}
            for k in range(period)
        ]
        self.equations = [
            value.xreplace(phase) - self.times[(k + 1) % period][x]
            for k, phase in enumerate(self.phases)
            for x, value in zip(model.states, model.step, strict=False)
        ]
        # Giving several lags one value can cancel a pole, as in x[n]/x[n-1].
        poles = [guard for value in model.step for guard in guards(value)]
        defined = (
            sp.Rel(g.lhs.xreplace(p), 0, g.rel_op, evaluate=False)
            for g in poles
            if g.is_Relational
            for p in self.phases
        )
        self.defined = sp.And(*(region.xreplace(time) for time in self.times), *defined)

    @cached_property
    def system(self) -> System:
        return System(self.equations, self.unknowns)

    def certified(self, guess: Sequence[float]) -> RealPoint | None:
        """The solution in the region that Newton's method reaches from `guess`."""
        root = self.system.root_near([float(x) for x in guess], 256 + 2 * self.period)
        point = root and recognised(root)
        return point if point and admitted(point, self.equations, self.defined) else None

    def segments(self, starts: Any, skip: int) -> Any:
        """Guesses from orbits: a row for each column of `starts`, which has a row for each variable."""
        step, count = kernels(self.model).map, len(self.model.states)
        for _ in range(skip):
            starts = step(starts, ())
        rows = []
        for _ in range(self.period):
            rows.append(starts[:count])
            starts = step(starts, ())
        return np.concatenate(rows).T

    def sampled(self, clock: Clock) -> Iterator[Any]:
        """Approximate solutions, by Newton's method from seeded starts and from where their orbits lead."""
        sides = bounding_box(self.region, self.model.states)
        if sides is None:
            return
        by_state, rng = dict(zip(self.model.states, sides, strict=True)), np.random.default_rng(0)
        count = max(4, min(200, _MOST_ENTRIES // len(self.unknowns) ** 2))
        scales = 10 ** rng.uniform(-1.5, 3, count)
        starts = np.array([_draw(rng, by_state[x], scales) for x, _ in self.model.lags.values()])
        for skip in (600, 0, 7):
            if clock.left() > 0:
                yield from self.polished(self.segments(starts, skip))

    def polished(self, guesses: Any) -> Iterator[Any]:
        """The distinct rows to which Newton's method converges."""
        size, slopes = len(self.unknowns), self.system.slopes
        evaluate = compile_expressions(self.unknowns, [*self.equations, *slopes.values()])
        rows, columns = zip(*slopes, strict=True) if slopes else ((), ())
        seen = np.empty((0, size))
        with np.errstate(all="ignore"):
            for _ in range(40):
                values = np.array(evaluate(*guesses.T)).T
                usable = (abs(values) < 1e100).all(axis=1)
                guesses, values = guesses[usable], values[usable]
                jacobians = np.zeros((len(guesses), size, size))
                jacobians[:, list(rows), list(columns)] = values[:, size:]
                regular = np.linalg.slogdet(jacobians)[0] != 0
                steps = np.linalg.solve(jacobians[regular], values[regular, :size, None])[..., 0]
                guesses = guesses[regular] - steps
                done = abs(steps).max(axis=1) <= 1e-10 * abs(guesses).max(axis=1) + 1e-30
                for guess in guesses[done]:
                    if not (abs(seen - guess).max(axis=1) <= 1e-7 * abs(guess).max() + 1e-20).any():
                        seen = np.vstack([seen, guess])
                        yield guess
                guesses = guesses[~done]
                if not len(guesses):
                    return


def _draw(rng: Any, side: tuple[float, float], scales: Any) -> Any:
    low, high = side
    if high - low < np.inf:
        return rng.uniform(low, high, len(scales))
    sizes = scales * rng.exponential(size=len(scales))
    return (
        low + sizes
        if low > -np.inf
        else high - sizes
        if high < np.inf
        else sizes * rng.choice([-1, 1], len(sizes))
    )
