"""A function of one random parameter, and its law and moments in floating point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import ModelError
from ..model.arithmetic import substitute
from .events import Case
from .laws import Law

_TAIL = np.logspace(-15, -3.75, 46)
_LEVELS = np.concatenate([_TAIL, (np.arange(2000) + 0.5) / 2000, 1 - _TAIL[::-1]])


@dataclass(frozen=True)
class Quantity:
    """`value` as a function of `parameter`, whose `law` is truncated to where the value is `present`.

    Points are named by their level under the law, which runs from 0 to 1, so a length is a probability.
    """

    parameter: sp.Symbol
    law: Law
    value: sp.Expr
    domain: sp.Basic
    exists: Case
    stable: Case | None

    def given(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Quantity":
        """With these values for other symbols."""
        value, domain = substitute(self.value, values), substitute(self.domain, values)
        exists, stable = self.exists.given(values), self.stable and self.stable.given(values)
        return Quantity(self.parameter, self.law.given(values), value, domain, exists, stable)

    @cached_property
    def present(self) -> Case:
        return self._within(self.exists)

    def _within(self, case: Case) -> Case:
        return replace(case, condition=case.condition & self.domain)

    @property
    def _formulas(self) -> sp.Tuple:
        stable = self.stable.condition if self.stable else sp.true
        return sp.Tuple(self.value, self.present.condition, stable, *self.exists.equation or ())

    @property
    def symbols(self) -> set[sp.Symbol]:
        """Those that still need a number."""
        own = {self.parameter, *(self.exists.equation or ())[:1]}
        return (self._formulas.free_symbols | self.law.symbols) - own

    @property
    def is_numeric(self) -> bool:
        return not (self.symbols or self.law.family == "general" or self._formulas.has(AppliedUndef))

    def _parameter_at(self, levels: np.ndarray) -> np.ndarray:
        return self.law.quantile(levels, *map(float, self.law.support))

    def stretches(self, case: Case) -> np.ndarray:
        """The intervals of levels on which `case` holds, one to a row. Any under 1/2000 may be missed."""

        def holds(levels: np.ndarray) -> np.ndarray:
            return case.holds((self.parameter,), self._parameter_at(levels)[None])

        seen = holds(_LEVELS)
        ends = np.flatnonzero(np.diff(seen))
        inner = _bisected(lambda u: holds(u) == seen[ends], _LEVELS[ends], _LEVELS[ends + 1])
        return np.array([*[0.0] * int(seen[0]), *inner, *[1.0] * int(seen[-1])]).reshape(-1, 2)

    def probability(self, case: Case) -> float:
        """Under the law truncated to the domain."""
        part, whole = (np.diff(self.stretches(c)).sum() for c in (self._within(case), Case(self.domain)))
        return float(part / whole)

    @cached_property
    def span(self) -> np.ndarray:
        """The first and the last level at which the quantity has a value."""
        found = self.stretches(self.present)
        found = found[np.diff(found)[:, 0] > 1e-7]
        if len(found) != 1:
            cause = "in several separate ranges of" if len(found) else "for hardly any"
            raise ModelError(
                f"the domain, or the equilibrium, is there {cause} {self.parameter} under {self.law}; "
                "narrow or move the law, or use monte_carlo"
            )
        return found[0]

    def _parameter_within(self, shares: np.ndarray) -> np.ndarray:
        """At these shares of the way through `span`."""
        return self._parameter_at(self.span[0] + shares * np.ptp(self.span))

    def _values(self, parameter: np.ndarray) -> np.ndarray:
        holds, values = self.present.evaluated((self.parameter,), parameter.reshape(1, -1), self.value)
        if (holds.sum(axis=0) > 1).any():
            raise ModelError("the equation of this equilibrium has several roots, so it has no single law")
        return np.fmax.reduce(np.where(holds, values, np.nan)).reshape(parameter.shape)

    @cached_property
    def direction(self) -> int:
        """1 if the values rise with the parameter, and -1 if they fall."""
        values = self._values(self._parameter_within(_LEVELS))
        if np.isnan(values[_TAIL.size : -_TAIL.size]).any():
            raise ModelError(f"{self.value} is undefined for some {self.parameter} under {self.law}")
        values = values[np.isfinite(values)]
        steps, noise = np.diff(values), 1e-12 * (np.abs(values[1:]) + np.median(np.abs(values)))
        rises, falls = (steps > noise).any(), (steps < -noise).any()
        if rises == falls:
            cause = "is not monotone in" if rises else "does not vary with"
            raise ModelError(f"{self.value} {cause} {self.parameter} under {self.law}; use monte_carlo")
        return 1 if rises else -1

    def quantile(self, levels: np.ndarray) -> np.ndarray:
        shares = np.clip(levels if self.direction > 0 else 1 - levels, _TAIL[0], 1 - _TAIL[0])
        return self._values(self._parameter_within(shares))

    def support(self) -> np.ndarray | None:
        """None unless the values settle towards both ends."""
        ends, near, quartiles = self.quantile(
            np.array([[1e-14, 1 - 1e-14], [1e-12, 1 - 1e-12], [0.25, 0.75]])
        )
        doubt = 1e-9 * np.ptp(quartiles)
        return np.where(abs(ends) < doubt, 0, ends) if (abs(ends - near) < doubt).all() else None

    def cdf(self, t: np.ndarray) -> np.ndarray:
        levels = _bisected(lambda u: self.quantile(u) <= t, np.zeros(t.shape), np.ones(t.shape))
        return np.where(np.isnan(t), np.nan, levels.round(13))

    @cached_property
    def mean(self) -> float | None:
        return self._expectation(lambda value: value)

    @cached_property
    def variance(self) -> float | None:
        mean = self.mean
        return None if mean is None else self._expectation(lambda value: (value - mean) * (value - mean))

    def _expectation(self, function: Callable[[float], float]) -> float | None:
        """By adaptive quadrature; None if that does not converge."""
        from scipy.integrate import quad

        cuts = self._parameter_within(np.array([0, 0.05, 0.5, 0.95, 1]))
        scale = cuts[3] - cuts[1]

        def integrand(u: float) -> float:
            parameter = np.array(cuts[2] + scale * u)
            with np.errstate(all="ignore"):
                density = float(self.law.frozen.pdf(parameter))
            return density and density * scale * function(float(self._values(parameter)))

        mass = abs(np.diff(self.law.tail(cuts[0])[0](cuts[[0, -1]]))[0])
        size = mass * max(abs(function(float(value))) for value in self._values(cuts[1:-1]))
        total = 0.0
        for low, high in pairwise((cuts - cuts[2]) / scale):
            part, _, _, *trouble = quad(integrand, low, high, epsabs=1e-10 * size, epsrel=1e-9, full_output=1)
            total += np.nan if trouble else part
        return float(total / mass) if np.isfinite(total) else None


def _bisected(before: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """For each interval, the point at which `before` stops being true."""
    for _ in range(52 if low.size else 0):
        middle = (low + high) / 2
        early = before(middle)
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return (low + high) / 2
