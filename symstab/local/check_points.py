"""Seeded floating-point samples of an equilibrium's parameters, some of them just beside each boundary."""

import numpy as np
import sympy as sp

from ..algebra.shorten import sample_points
from ..model.bounds import Range, ranges
from ..numeric.kernels import compile_expressions
from .results import Boundary, Equilibrium
from .solved_forms import graphs

DRAWS = 3000
SPREAD, BESIDE = 40, 8
BISECTIONS = 14
NEWTON_STEPS = 25


class CheckPoints:
    """Samples are columns with a row for each `free` symbol. The equations fix the `tied` symbols.

    Those that give no parameter are `unsolved`, and Newton's method moves the states onto them.
    """

    def __init__(self, equilibrium: Equilibrium) -> None:
        self.equilibrium, model = equilibrium, equilibrium.model
        formulas = sp.Tuple(equilibrium.exists, equilibrium.stable, *equilibrium.state.values())
        equations = [c for c in (*sp.And.make_args(model.domain), *equilibrium.defined_by) if c.func is sp.Eq]
        self.symbols = list(sp.ordered({*model.parameters, *sp.Tuple(*formulas, *equations).free_symbols}))
        options = graphs([e.lhs - e.rhs for e in equations], [model.parameters], model.domain)
        self.tied, _, self.unsolved = min(options, key=lambda graph: len(graph[2]))
        self.free = [s for s in self.symbols if s not in self.tied]
        self.inside = sp.And(*(c for c in sp.And.make_args(model.domain) if c not in equations))
        self.rng = np.random.default_rng(0)

    def values(self, samples: np.ndarray) -> np.ndarray:
        """With a row for each of `symbols`."""
        samples = self._projected(samples) if self.unsolved else samples
        found = compile_expressions(self.free, [self.tied.get(s, s) for s in self.symbols])(*samples)
        return np.array([np.broadcast_to(v, samples.shape[1]) for v in found]).reshape(-1, samples.shape[1])

    def _projected(self, samples: np.ndarray) -> np.ndarray:
        """NaN where Newton's method does not converge."""
        rows = [at for at, s in enumerate(self.free) if s in self.equilibrium.model.states]
        residual, samples = compile_expressions(self.free, self.unsolved), samples.copy()
        if len(rows) != len(self.unsolved):
            return samples * np.nan
        active = np.arange(samples.shape[1])
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                at = samples[:, active]
                value, sizes = np.array(residual(*at)), 1e-7 * (1e-3 + np.abs(at))
                nudged = (at + sizes * (np.arange(len(at)) == row)[:, None] for row in rows)
                slopes = np.array(
                    [(residual(*near) - value) / sizes[row] for near, row in zip(nudged, rows, strict=True)]
                ).T
                regular = np.abs(np.linalg.det(slopes)) > 0
                step = np.full(value.shape, np.nan)
                step[:, regular] = np.linalg.solve(slopes[regular], value.T[regular, :, None])[..., 0].T
                samples[np.ix_(np.array(rows), active)] -= step
                if not (active := active[(np.abs(step) > 1e-13 * np.abs(at[rows])).any(axis=0)]).size:
                    break
        samples[:, active] = np.nan
        return samples

    def exact(self, sample: np.ndarray) -> dict[sp.Symbol, sp.Expr]:
        """It meets the `unsolved` equations only to rounding."""
        sample = self._projected(sample[:, None])[:, 0] if self.unsolved else sample
        point = dict(zip(self.free, map(sp.Rational, sample), strict=True))
        return point | {s: value.xreplace(point) for s, value in self.tied.items()}

    def _evaluate(self, item: sp.Basic, samples: np.ndarray) -> np.ndarray:
        (found,) = compile_expressions(self.symbols, [item])(*self.values(samples))
        return np.broadcast_to(found, samples.shape[1])

    def _where(self, condition: sp.Basic, samples: np.ndarray) -> np.ndarray:
        return samples[:, self._evaluate(self.inside & condition, samples)] if samples.size else samples

    def samples(self) -> np.ndarray:
        """Points of the domain where the equilibrium is said to exist, or to be stable."""
        equilibrium = self.equilibrium
        if not self.free:
            return np.empty((0, 0 if self.unsolved else 1))
        drawn = self._drawn()
        if self.unsolved:
            drawn = self._projected(drawn[:, : DRAWS // 5])
            # Newton's method may also end at a trivial solution, which is not this equilibrium.
            drawn = drawn[:, (np.abs(drawn) > 1e-6).all(axis=0)]
            drawn = drawn[:, np.sort(np.unique(drawn.round(9), axis=1, return_index=True)[1])]
        stable = self._where(equilibrium.stable, drawn)
        if not stable.size and equilibrium.stable != sp.false and not (self.tied or self.unsolved):
            points = sample_points(self.inside & equilibrium.stable, BESIDE, seconds=0.5)
            stable = np.array([[float(p.get(s, 1)) for p in points] for s in self.free])
        parts = [self._where(equilibrium.exists, drawn)[:, :SPREAD], stable[:, -BESIDE:]]
        parts += [self._beside(b, stable, drawn) for b in equilibrium.boundaries if stable.size]
        return np.unique(np.concatenate(parts, axis=1), axis=1)

    def _drawn(self) -> np.ndarray:
        model, rows = self.equilibrium.model, []
        box = ranges(sp.And.make_args(model.domain & model.state_space))
        for symbol in self.free:
            side = box.get(symbol, Range())
            low, high = float(side.low), float(side.high)
            size = np.exp(self.rng.normal(0, 1.5, DRAWS))
            if np.isfinite(low):
                rows.append((low + high * size) / (1 + size) if np.isfinite(high) else low + size)
            else:
                rows.append(high - size if np.isfinite(high) else size * self.rng.choice((-1, 1), DRAWS))
        return np.array(rows)

    def _beside(self, boundary: Boundary, stable: np.ndarray, drawn: np.ndarray) -> np.ndarray:
        """Pairs of points across a boundary, by bisection between stable points and others."""
        gap = boundary.equation.lhs - boundary.equation.rhs
        near = stable[:, self.rng.integers(stable.shape[1], size=drawn.shape[1])]
        side = np.sign(self._evaluate(gap, near))
        across = np.flatnonzero(side * self._evaluate(gap, drawn) < 0)[: 25 * BESIDE]
        near, far, side = near[:, across], drawn[:, across], side[across]
        if not across.size:
            return near
        for _ in range(BISECTIONS):
            middle = (near + far) / 2
            same = np.sign(self._evaluate(gap, middle)) == side
            near, far = np.where(same, middle, near), np.where(same, far, middle)
        on_it = np.flatnonzero(self._evaluate(self.equilibrium.stable, near))[: BESIDE // 2]
        return self._where(sp.true, np.concatenate([near[:, on_it], far[:, on_it]], axis=1))
