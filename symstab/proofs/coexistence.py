"""A second attractor beside a stable equilibrium: looked for by simulation, and then certified."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import limits
from ..algebra.budget import DEFAULT_BUDGET, Exhausted, remaining, within_budget
from ..errors import ModelError
from ..local.classify import classify
from ..local.point_cycles import certify_cycle
from ..local.point_results import Linearised, PointCycle, PointEquilibrium
from ..local.point_values import at_point
from ..local.results import Equilibrium
from ..model.model import Model
from ..numeric import inputs
from ..numeric.fates import (
    CHAOTIC,
    CURVE,
    EQUILIBRIUM,
    EXTINCT,
    PERIODIC,
    UNBOUNDED,
    UNDEFINED,
    Fates,
    Rules,
    fates,
)
from ..numeric.implicit_states import defining_equation, real_roots
from ..numeric.kernels import compile_expressions
from .global_results import SecondAttractor
from .invariant_sets import Polytope, state_space

STEPS, LONGEST_CYCLE = 4000, 64
SCREENED_POINTS, SCREENING_STARTS, SCREENING_STEPS = 400, 12, 1000
_MOST_TRIED = 4


def second_attractor(
    subject: Equilibrium | Model,
    values: Mapping[Any, Any] | None = None,
    *,
    starts: int = 200,
    seed: int = 0,
    budget: float = DEFAULT_BUDGET,
) -> SecondAttractor:
    """Look for an attractor beside a stable equilibrium, at one parameter point.

    `subject` is an equilibrium from `analyze`, or a model, whose first stable equilibrium is then taken.
    Orbits are followed from random interior starts. A cycle that one of them reaches is proved to exist and
    to be stable by interval arithmetic (Krawczyk, 1969). If nothing is found, that is evidence and not a
    proof.

    >>> from symstab import parse
    >>> allee = parse("x[n+1] = r*x[n]^2/(1 + x[n]^2)", ["x >= 0"])
    >>> found = second_attractor(allee, {"r": "5/2"})
    >>> found.status, found.equilibrium.state, found.cycle.points
    ('certified', {x: 0}, ({x: 2},))
    """
    model: Any = subject.model if type(subject) is Equilibrium else subject
    shown, exact = at_point(model, {} if values is None else values)
    starts = inputs.count(starts, "starts", 1, limits.STORED_NUMBERS // (100 * len(shown.variables)))
    wanted = model.to_plain(subject) if isinstance(subject, Equilibrium) else None
    try:
        found = within_budget(
            _search, shown, exact, wanted, starts, inputs.count(seed, "the seed", 0, 2**64), budget=budget
        )
    except Exhausted:
        found = SecondAttractor(shown, exact, None, "none", certainty="undecided")
    return model.restore(found)


def _search(
    model: Model, values: dict[sp.Symbol, sp.Expr], wanted: Equilibrium | None, starts: int, seed: int
) -> Iterator[SecondAttractor]:
    listed = classify(model, values, budget=remaining() / 2)
    stable = [eq for eq in listed.equilibria if eq.verdict == "stable" or eq.attracts]
    own = next((eq for eq in stable if wanted is None or _is_on(eq, wanted, values)), None)
    if own is None:
        if listed.certainty == "undecided":
            return
        which = "no equilibrium is" if wanted is None else "the equilibrium is not"
        raise ModelError(
            f"{which} known to be stable at these values, so there is no attractor to be second to"
        )
    result = SecondAttractor(model, values, own, "none")
    if rival := next((eq for eq in stable if eq is not own and eq.verdict == "stable"), None):
        shared = {name: getattr(rival, name) for name in Linearised.__dataclass_fields__}
        cycle = PointCycle(points=(rival.state,), enclosures=(rival.enclosure,), **shared)
        yield replace(result, status="certified", cycle=cycle, certainty="exact")
        return
    point = np.array([float(values[p]) for p in model.parameters]).reshape(-1, 1)
    first, ends = _orbits(model, point, starts, STEPS, np.random.default_rng(seed))
    (inside,) = compile_expressions(model.states + model.parameters, [model.state_space])(
        *np.where(abs(ends.state) < 1e-9, 0, ends.state)[: len(model.states)], *point
    )
    followed = np.isfinite(first).all(axis=0)
    escaped = followed & (np.isin(ends.code, (UNBOUNDED, UNDEFINED)) | ~inside.astype(bool))
    result = replace(result, starts=int(followed.sum()), steps=STEPS, escaped=int(escaped.sum()))
    away = np.flatnonzero(np.isin(ends.code, (PERIODIC, CURVE, CHAOTIC)) & ~escaped)
    if not away.size:
        yield result
        return

    def seen(orbit: int) -> SecondAttractor:
        return replace(
            result, status="seen", start=dict(zip(model.variables, first[:, orbit].tolist(), strict=True))
        )

    yield seen(away[0])
    periods, places = np.unique(ends.period[away], return_index=True)
    for period, orbit in zip(periods.tolist(), away[places], strict=True):
        found = certify_cycle(model.subs(values), period, ends.state[:, orbit]) if period else None
        if found and found.verdict == "stable":
            yield replace(seen(orbit), status="certified", cycle=found, certainty="exact")
            return


def _is_on(found: PointEquilibrium, wanted: Equilibrium, values: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether an equilibrium at a point is, to rounding, the one that the formulas give there."""
    if wanted.model.functions:
        return found.name == wanted.name
    at = {**values, **found.state}
    sides = [*((found.state[x], value) for x, value in wanted.state.items() if x in found.state)]
    sides += [equation.args for equation in wanted.defined_by]
    pairs = np.array(compile_expressions(at, sp.flatten(sides))(*map(float, at.values()))).reshape(-1, 2)
    return bool(np.allclose(pairs[:, 0], pairs[:, 1], rtol=1e-7, atol=1e-12))


def _spread(
    low: np.ndarray, high: np.ndarray, rng: np.random.Generator, decades: tuple[int, int]
) -> np.ndarray:
    """Random values between the ends: uniform if both are finite, and otherwise over many decades."""
    size, share = 10 ** rng.uniform(*decades, low.shape), rng.uniform(0.005, 0.995, low.shape)
    with np.errstate(invalid="ignore"):
        ways = [low + share * (high - low), low + size, high - size]
    cases = [np.isfinite(low) & np.isfinite(high), np.isfinite(low), np.isfinite(high)]
    return np.select(cases, ways, size * np.sign(share - 0.5))


def _orbits(
    model: Model, points: np.ndarray, starts: int, steps: int, rng: np.random.Generator
) -> tuple[np.ndarray, Fates]:
    """Interior starts for each column of parameters in turn, NaN where none was found, and their fates."""
    space, states = state_space(model) or Polytope(()), model.states
    parameters = np.repeat(points, starts, axis=1)
    shape = (len(model.variables), parameters.shape[1])
    pairs = (pair for x in states for pair in zip(space.ends(x), (-sp.oo, sp.oo), strict=True))
    ends = [far if end.has(*states) else end for end, far in pairs]
    limits_ = [
        np.broadcast_to(
            float(end) if end.is_number else compile_expressions(model.parameters, [end])(*parameters)[0],
            shape[1:],
        )
        for end in ends
    ]
    rows = [states.index(state) for state, _ in model.lags.values()]
    low, high = np.array(limits_[::2])[rows], np.array(limits_[1::2])[rows]
    allowed, first = (
        compile_expressions(states + model.parameters, [model.state_space]),
        np.full(shape, np.nan),
    )
    for _ in range(20):
        drawn = _spread(low, high, rng, (-2, 2))
        fresh = np.isnan(first[0]) & allowed(*drawn[: len(states)], *parameters)[0].astype(bool)
        first[:, fresh] = drawn[:, fresh]
    return first, fates(
        inputs.dynamics(model), first, parameters, Rules(steps, 0, LONGEST_CYCLE, 1e-8, "numpy")
    )


def rival_seen(model: Model, points: np.ndarray) -> np.ndarray:
    """A quick numerical screen of each column of parameters.

    It is true where orbits settled on a cycle or on two equilibria. A slow spiral can pass for a cycle, so
    those columns are run again for longer.
    """
    seen = _screen(model, points, SCREENING_STEPS)
    if seen.any():
        seen[seen] = _screen(model, points[:, seen], 12 * SCREENING_STEPS)
    return seen


def _screen(model: Model, points: np.ndarray, steps: int) -> np.ndarray:
    _, ends = _orbits(model, points, SCREENING_STARTS, steps, np.random.default_rng(0))
    code = ends.code.reshape(-1, SCREENING_STARTS)
    last, resting = ends.state.reshape(-1, *code.shape), np.isin(code, (EQUILIBRIUM, EXTINCT))
    top, bottom = np.where(resting, last, -np.inf).max(axis=2), np.where(resting, last, np.inf).min(axis=2)
    apart = (top - bottom > 1e-2 * (1e-3 + np.minimum(abs(top), 1e100))).any(axis=0)
    return apart | (code == PERIODIC).any(axis=1)


def _sampled(equilibrium: Equilibrium, region: Boolean) -> np.ndarray:
    """Seeded points of a region, as columns, with two significant digits."""
    model, rng = equilibrium.model, np.random.default_rng(0)
    bounds = Polytope(tuple(
        part.gts - part.lts for part in sp.And.make_args(model.domain)
        if isinstance(part, sp.Ge | sp.Gt | sp.Le | sp.Lt) and len(part.free_symbols) == 1
    ))  # fmt: skip
    ends = np.array([[float(end) for end in bounds.ends(p)] for p in model.parameters]).reshape(-1, 2, 1)
    ends = np.repeat(ends, 25 * SCREENED_POINTS, axis=2)
    drawn = _spread(ends[:, 0], ends[:, 1], rng, (-1, 2))
    points = np.unique(np.char.mod("%.2g", drawn).astype(float), axis=1) if model.parameters else drawn[:, :1]
    symbols, columns, values = model.parameters, np.arange(points.shape[1]), points
    if implicit := defining_equation(equilibrium):
        unknown, residual = implicit
        roots = real_roots(
            residual, unknown, lambda e, more: compile_expressions((*model.parameters, *more), e), points
        )
        columns, roots = np.nonzero(np.isfinite(roots))[1], roots[np.isfinite(roots)]
        symbols, values = (*symbols, unknown), np.vstack([points[:, columns], roots])
    (inside,) = compile_expressions(symbols, [region & model.domain])(*values)
    chosen = np.unique(columns[np.broadcast_to(inside, columns.shape).astype(bool)])
    return points[:, rng.permutation(chosen)[:SCREENED_POINTS]]


def counterexamples(
    equilibrium: Equilibrium, region: Boolean
) -> Iterator[tuple[int, tuple[SecondAttractor, ...]]]:
    """How many points of a locally stable region were searched, and any certified second attractor."""
    model = equilibrium.model
    try:
        points = _sampled(equilibrium, region)
    except ModelError:
        return
    if not points.shape[1]:
        return
    seen = _screen(model, points, SCREENING_STEPS) if model.parameters else np.array([True])
    yield points.shape[1], ()
    for column in np.flatnonzero(seen)[:_MOST_TRIED]:
        values = {
            p: sp.Rational(f"{value:.2g}")
            for p, value in zip(model.parameters, points[:, column], strict=True)
        }
        with suppress(ModelError):
            found = second_attractor(equilibrium, values, budget=max(min(remaining(), 15), 1e-3))
            if found.status == "certified":
                yield points.shape[1], (found,)
                return
