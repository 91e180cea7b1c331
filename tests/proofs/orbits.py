"""Cached global results, and a plain numpy simulation that shares no code with the proofs."""

from functools import cache
from pathlib import Path

import numpy as np
import sympy as sp

import symstab

EXAMPLES = Path(symstab.__file__).parent / "examples"


@cache
def model_of(text):
    """A bundled example, or equations and constraints with semicolons between them."""
    if "=" not in text:
        return symstab.load(EXAMPLES / f"{text}.txt")
    return symstab.parse(text.replace(";", "\n"), nonnegative="states real" not in text)


@cache
def analysis_of(text):
    return symstab.analyze(model_of(text))


@cache
def global_result(text, which="positive"):
    analysis = analysis_of(text)
    equilibrium = analysis.equilibrium(which) if isinstance(which, str) else analysis.equilibria[which]
    return symstab.global_stability(equilibrium, budget=120)


def same(model, condition, expected):
    """Whether two conditions are proved to agree throughout the model's domain."""
    return symstab.verify(model, holds=condition, iff=expected, budget=120).status == "proved"


def evaluate(expr, values):
    """`values` has an array for each symbol."""
    with np.errstate(all="ignore"):
        return sp.lambdify(list(values), expr, "numpy", dummify=True)(*values.values())


def sample(symbols, condition, rng, given=None, count=40):
    """Points of a condition, each with its own column of the `given` values."""
    size, values = 40000, dict(given or {})
    if values:
        columns = rng.integers(len(next(iter(values.values()))), size=size)
        values = {symbol: row[columns] for symbol, row in values.items()}
    for symbol in symbols:
        kinds = [rng.uniform(0.03, 0.97, size), 10 ** rng.uniform(-1.3, 1.7, size), rng.normal(0, 3, size)]
        values[symbol] = np.choose(rng.integers(3, size=size), kinds)
    kept = np.flatnonzero(np.broadcast_to(evaluate(condition, values), size))[:count]
    assert len(kept), f"no point was found with {condition}"
    return {symbol: row[kept] for symbol, row in values.items()}


def orbits(proof, steps, seed=0, count=40):
    """Random parameters and starts that the proof covers, and the states at each step from them."""
    model, rng = proof.model, np.random.default_rng(seed)
    values = sample(model.parameters, model.domain & proof.condition, rng, count=count)
    values = sample(model.variables, proof.starts, rng, values, 3 * count)
    step = sp.lambdify([*model.variables, *model.parameters], list(model.step), "numpy", dummify=True)
    state, parameters = [values[v] for v in model.variables], [values[p] for p in model.parameters]
    path = np.empty((steps, len(model.states), len(state[0])))
    with np.errstate(all="ignore"):
        for row in path:
            state = np.broadcast_arrays(*step(*state, *parameters))
            row[:] = state[: len(row)]
    return values, path


def assert_orbits_converge(result, steps=2000, seed=0):
    """In each proof's region every orbit reaches the equilibrium, or is slow and still closing in.

    One that crashes to almost nothing at once may underflow or take very long to recover, and is excused.
    """
    for proof in result.proofs:
        values, path = orbits(proof, steps, seed)
        point = [evaluate(result.equilibrium.state[x], values) for x in proof.model.states]
        point = np.array([np.broadcast_to(value, path.shape[2]) for value in point])
        gaps = (abs(path - point) / (1 + abs(point))).max(axis=1).reshape(4, steps // 4, -1).max(axis=1)
        arrived = gaps[3] < 1e-6
        crashed = (abs(path[:5]) < 1e-20).all(axis=1).any(axis=0)
        failed = np.flatnonzero(~arrived & ~crashed & ~(gaps[3] < 0.999 * gaps[1]))
        assert not len(failed), (proof.theorem, {str(s): row[failed[0]] for s, row in values.items()})
        assert arrived.mean() > 0.6, proof.theorem
