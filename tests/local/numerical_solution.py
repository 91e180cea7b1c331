"""Equilibria and multipliers by floating point alone, to compare the symbolic answers with."""

import random
from fractions import Fraction

import numpy as np
import sympy as sp
from scipy.optimize import root

from symstab.algebra.truth import holds

STARTS = 40
TINY = sp.Rational(1, 10**18)
"""A computed root meets an inequation only if the square of the gap is larger."""


def function_of(symbols, exprs, point):
    """A vector function that is NaN where it is undefined."""
    symbols, fixed = [*symbols, *point], [float(value) for value in point.values()]
    names = [sp.Symbol(f"v{i}") for i in range(len(symbols))]
    exprs = [sp.S(e).xreplace(dict(zip(symbols, names, strict=True))) for e in exprs]
    exprs = [e.xreplace({r: r.n(20) for r in e.atoms(sp.CRootOf)}) for e in exprs]
    compiled = sp.lambdify(names, exprs, ["scipy", "numpy"])

    def evaluate(values):
        with np.errstate(all="ignore"):
            found = np.array(compiled(*np.array([*values, *fixed], float)), complex)
        return np.where(np.abs(found.imag) < 1e-12, found.real, np.nan)

    return evaluate


def parameter_points(model, count, seed=0):
    """Seeded rational points of the domain, mostly of order one."""
    rng, points = random.Random(seed), []

    def draw(symbol):
        bounds = [c for c in sp.And.make_args(model.domain) if c.free_symbols == {symbol}]
        while True:
            size = rng.choice([rng.uniform(0.03, 0.97), rng.uniform(0.1, 4), rng.uniform(1, 12)])
            value = sp.Rational(round(1009 * size), 1009) * rng.choice([1, 1, -1])
            if value != 1 and all(holds(c, {symbol: value}) for c in bounds):
                return value

    while len(points) < count:
        point = {p: draw(p) for p in model.parameters}
        if holds(model.domain, point):
            points.append(point)
    return points


def exact(value):
    """A float as a rational; a simple one if that is within rounding, so that zero is zero."""
    simple = Fraction(value).limit_denominator(1009)
    return sp.Rational(simple if abs(simple - value) < 1e-10 else Fraction(value))


def close(a, b):
    return np.allclose(a, b, rtol=1e-5, atol=1e-7)


def roots(residual, size, extra=()):
    """The distinct roots that Powell's method finds from seeded starts, some on the coordinate planes."""
    rng, found = np.random.default_rng(1), []
    starts = np.exp(rng.uniform(-4, 4, (STARTS, 1)) + rng.uniform(-1.5, 1.5, (STARTS, size)))
    starts *= rng.choice([1, 1, 1, 1, 0, -1], (STARTS, size))
    for start in [np.zeros(size), *extra, *starts]:
        x = start if not np.any(residual(start)) else root(residual, start, tol=1e-13).x
        x = np.where(np.abs(x) < 1e-10, 0, x)
        if _is_root(residual, x) and not any(close(x, y) for y in found):
            found.append(x)
    return found


def _is_root(residual, x):
    """The residual is small beside its change nearby, which rules out a slow decay towards infinity."""
    error, nearby = (
        np.abs(residual(x)).max(),
        np.abs(residual(x * (1 + 1e-7 * np.arange(1, len(x) + 1)))).max(),
    )
    return np.abs(x).max() < 1e7 and (error == 0 == np.abs(x).max() or error < 1e-3 * nearby)


class NumericalMap:
    """A model at one parameter point."""

    def __init__(self, model, point):
        self.model, self.point = model, point
        self.step = function_of(model.variables, model.step, point)
        self.positions = [model.states.index(model.lags[v][0]) for v in model.variables]

    def residual(self, state):
        return self.step(state[self.positions])[: len(state)] - state

    def inside(self, state):
        return holds(
            self.model.state_space, self.point | dict(zip(self.model.states, map(exact, state), strict=True))
        )

    def equilibria(self, hints=()):
        return [x for x in roots(self.residual, len(self.model.states), hints) if self.inside(x)]

    def is_equilibrium(self, state):
        return self.inside(state) and np.allclose(
            self.residual(state), 0, atol=1e-7 * (1 + np.abs(state).max())
        )

    def jacobian(self, state):
        """By one-sided differences of second order, since a power may be undefined below zero."""
        x = state[self.positions]
        steps = np.diag(1e-6 * np.where(x == 0, 1e-3, np.abs(x)) + 1e-10 * np.abs(x).max())
        return np.transpose(
            [(4 * self.step(x + h) - self.step(x + 2 * h) - 3 * self.step(x)) / (2 * h.max()) for h in steps]
        )

    def spectral_radius(self, state):
        return np.abs(np.linalg.eigvals(self.jacobian(state))).max()

    def points_of(self, state, equations, condition, hints=()):
        """The states that a symbolic description gives here, each with the values of its unknowns."""
        unknowns = [x for x in self.model.states if any(e.has(x) for e in equations)]
        solutions = [()]
        if unknowns:
            residual = function_of(unknowns, equations, self.point)
            near = [hint[[self.model.states.index(x) for x in unknowns]] for hint in hints]
            solutions = roots(residual, len(unknowns), near)
            condition = condition.replace(sp.Ne, lambda u, v: sp.Gt((u - v) ** 2, TINY, evaluate=False))
        for solution in solutions:
            values = self.point | dict(zip(unknowns, map(exact, solution), strict=True))
            if holds(condition, values):
                yield function_of([], [state[x] for x in self.model.states], values)([]), values


def same_points(claimed, numerical, found):
    """Every claimed point is an equilibrium, none is claimed twice, and none that was found is left out."""
    for at, state in enumerate(claimed):
        assert numerical.is_equilibrium(state), f"false equilibrium {state} at {numerical.point}"
        assert not any(np.allclose(state, other, rtol=1e-5, atol=0) for other in claimed[:at]), (
            f"{state} twice at {numerical.point}"
        )
    for state in found:
        assert any(close(state, other) for other in claimed), f"{state} is lost at {numerical.point}"


def check_analysis(analysis, points):
    """At each point, the same equilibria exist, and the same ones are stable, as floating point finds."""
    for point in points:
        if any(holds(case.where, point) for case in analysis.exceptions):
            continue
        numerical = NumericalMap(analysis.model, point)
        found, claimed = numerical.equilibria(), []
        for equilibrium in analysis.equilibria:
            equations = [e.lhs - e.rhs for e in equilibrium.defined_by]
            for state, values in numerical.points_of(equilibrium.state, equations, equilibrium.exists, found):
                claimed.append(state)
                radius = numerical.spectral_radius(state) if equilibrium.jacobian is not None else 1
                if abs(radius - 1) > 1e-3:
                    assert holds(equilibrium.stable, values) == (radius < 1), f"{state} at {point}: {radius}"
        same_points(claimed, numerical, found)
