"""The events whose probability a Monte Carlo run estimates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from ..model.arithmetic import substitute
from ..model.model import Model
from .fates import EXTINCT, KINDS, PERIODIC, Fates
from .grids import evaluate
from .implicit_states import clear_of_edges, defining_equation, real_roots
from .inputs import dynamics
from .kernels import Compiled, compile_expressions

_EXACT = re.compile(r"(?:(\w+) )?(stable|exists)")


@dataclass(frozen=True)
class Case:
    """A condition on the parameters, or on them and a root of `equation`, which is (unknown, residual)."""

    condition: sp.Basic
    equation: tuple[sp.Symbol, sp.Expr] | None = None

    def given(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Case":
        equation = self.equation and (self.equation[0], substitute(self.equation[1], values))
        return Case(substitute(self.condition, values), equation)

    def holds(self, symbols: tuple[sp.Symbol, ...], values: np.ndarray) -> np.ndarray:
        return self.evaluated(symbols, values)[0].any(axis=0)

    def evaluated(self, symbols: tuple[sp.Symbol, ...], values: np.ndarray, *others: sp.Expr) -> tuple:
        """The condition and the `others` at `values[symbol, point]`, each as `[root, point]`."""

        def compiled(expressions: Sequence[sp.Basic], unknowns: Sequence[sp.Symbol]) -> Compiled:
            return compile_expressions([*symbols, *unknowns], expressions)

        if self.equation is None:
            return compiled([self.condition, *others], ())(*values[:, None])
        unknown, residual = self.equation
        roots = real_roots(residual, unknown, compiled, values)
        holds, *rest = compiled([clear_of_edges(self.condition, [unknown]), *others], [unknown])(
            *values, roots
        )
        return holds & np.isfinite(roots), *rest


@dataclass(frozen=True)
class Event:
    """One of three: some of the `cases` holds; the orbit is of a `kind`; or its last state meets `at_end`."""

    cases: tuple[Case, ...] = ()
    kind: tuple[int, int] | None = None
    """Its code, and its period or 0 for any."""
    at_end: sp.Basic | None = None

    @property
    def simulated(self) -> bool:
        return self.kind is not None or self.at_end is not None

    def occurs(self, model: Model, parameters: np.ndarray, found: Fates | None) -> np.ndarray:
        if found is not None and self.kind is not None:
            return (found.code == self.kind[0]) & ((found.period == self.kind[1]) | (not self.kind[1]))
        if found is not None and self.at_end is not None:
            return evaluate(dynamics(model), self.at_end, found.state, parameters)
        result = np.zeros(parameters.shape[1], bool)
        for case in self.cases:
            result |= case.holds(model.parameters, parameters)
        return result


def read_events(subject: Any, model: Model, events: Any) -> dict[str, Event]:
    """By label. `subject` is what the caller gave for the model: perhaps an Analysis or an Equilibrium."""
    if events is None:
        if hasattr(subject, "equilibria"):
            named = {f"{_name(subject, e)} stable": e for e in subject.equilibria if e.stable is not None}
            events = named | ({"stable": "stable"} if len(named) == len(subject.equilibria) else {})
        else:
            events = ["exists", "stable"] if hasattr(subject, "exists") else KINDS[EXTINCT:]
    if not isinstance(events, Mapping):
        listed = events if isinstance(events, list | tuple) else [events]
        events = {f"{e.name} stable" if hasattr(e, "exists") else str(e): e for e in listed}
        if len(events) < len(listed):
            raise ModelError("two events have the same name; pass a mapping from labels to events")
    if not events:
        raise ModelError("there is no event to count")
    return {str(label): _event(subject, model, event) for label, event in events.items()}


def _name(analysis: Any, equilibrium: Any) -> str:
    if [other.name for other in analysis.equilibria].count(equilibrium.name) == 1:
        return equilibrium.name
    return f"equilibrium {[other is equilibrium for other in analysis.equilibria].index(True) + 1}"


def needs_equilibria(event: str) -> bool:
    """Whether an event, given in words, is decided by the exact conditions of an analysis."""
    return bool(_EXACT.fullmatch(" ".join(event.lower().split())))


def _event(subject: Any, model: Model, event: Any) -> Event:
    if hasattr(event, "exists"):
        return Event((case_of(event, "stable"),))
    word = " ".join(event.lower().split()) if isinstance(event, str) else ""
    word = "extinct" if word == "extinction" else word
    if word in KINDS[EXTINCT:]:
        return Event(kind=(KINDS.index(word), 0))
    if cycle := re.fullmatch(r"period ([2-9]|[1-9]\d{1,5})", word):
        return Event(kind=(PERIODIC, int(cycle[1])))
    if asked := _EXACT.fullmatch(word):
        equilibria = [subject] if hasattr(subject, "exists") else getattr(subject, "equilibria", None)
        if equilibria is None:
            raise ModelError(f"for the event {word!r}, pass symstab.analyze(model) or one of its equilibria")
        if not (chosen := [e for e in equilibria if asked[1] in (None, e.name)]) and asked[1]:
            raise ModelError(
                f"no equilibrium is called {asked[1]}; there are {', '.join(e.name for e in equilibria)}"
            )
        return Event(tuple(case_of(equilibrium, asked[2]) for equilibrium in chosen))
    condition = model.condition(event)
    if not condition.has(*model.plain.variables):
        return Event((Case(condition),))
    if not hasattr(subject, "exists"):
        return Event(at_end=condition)
    state, exists = model.to_plain(subject.state), case_of(subject, "exists")
    there = condition.xreplace({v: state[lag[0]] for v, lag in model.plain.lags.items()})
    return Event((Case(exists.condition & there, exists.equation),))


def case_of(equilibrium: Any, field: str) -> Case:
    """That it `exists`, or that it is `stable`."""
    if (condition := getattr(equilibrium, field)) is None:
        raise ModelError(f"the stable region of the {equilibrium.name} equilibrium is undecided")
    condition = equilibrium.model.to_plain(
        condition & equilibrium.exists if equilibrium.defined_by else condition
    )
    implicit = bool(equilibrium.defined_by) or condition.has(*equilibrium.model.plain.variables)
    return Case(condition, defining_equation(equilibrium) if implicit else None)
