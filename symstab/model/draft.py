"""A model as it was written, before it is checked and brought to first order."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .abstract import AbstractFunction
from .arithmetic import Arithmetic
from .claims import Claim
from .tokens import Token, located

Equation = tuple[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Draft:
    """Everything is in plain Symbols, and a state at a time is an applied Function: x(n + 1)."""

    equations: tuple[Equation, ...]
    index: sp.Symbol
    constraints: tuple[Boolean, ...] = ()
    nonnegative: bool = False
    provisos: tuple[Boolean, ...] = ()
    """What the equations needed in order to be defined, before terms cancelled."""
    named: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    seasons: Mapping[sp.Symbol, tuple[sp.Expr, ...]] = field(default_factory=dict)
    functions: tuple[AbstractFunction, ...] = ()
    definitions: Mapping[str, Any] = field(default_factory=dict)
    """Defined functions, as Lambdas. They are already written out in the equations."""
    claims: tuple[Claim, ...] = ()
    initial: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    fixed: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """Former parameters and their values."""
    eliminated: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """Former states, in terms of the others."""
    title: str = ""
    notes: tuple[str, ...] = ()
    latex_names: Mapping[str, str] = field(default_factory=dict)
    places: Mapping[Any, Token] = field(default_factory=dict, compare=False)
    """Where equations, constraints, names and timed values stand in the text."""

    def error(self, cause: str, *subjects: Any) -> ModelError:
        """An error at the place of the first of `subjects` that has one."""
        place = next((self.places[subject] for subject in subjects if subject in self.places), None)
        return place.error(cause) if place else ModelError(cause)

    def without_extras(self) -> "Draft":
        """Less whatever would be wrong or meaningless in other variables."""
        return replace(self, provisos=(), claims=(), notes=(), initial={}, eliminated={})

    def written_out(self, arithmetic: Arithmetic | None = None) -> dict[sp.Symbol, sp.Expr]:
        """The named subexpressions, free of each other."""
        return write_out(self.named, self.places, arithmetic or Arithmetic())

    def expanded(self) -> tuple[sp.Eq, ...]:
        """The equations, with the named subexpressions written out."""
        named, arithmetic = self.written_out(), Arithmetic()
        return tuple(
            sp.Eq(*(arithmetic.substitute(side, named) for side in equation), evaluate=False)
            for equation in self.equations
        )

    def timed(self, *exprs: sp.Basic) -> list[AppliedUndef]:
        """The values at a time, such as x(n - 1), in `exprs`."""
        abstract = {name for f in self.functions for name in (f.name, f.inverse.name)}
        calls = {c for expr in exprs for c in expr.atoms(AppliedUndef) if c.name.rstrip("'") not in abstract}
        return sorted(calls, key=lambda call: (call.name, sp.default_sort_key(call.args)))


def write_out(
    named: Mapping[sp.Symbol, sp.Expr], places: Mapping[Any, Token], arithmetic: Arithmetic
) -> dict[sp.Symbol, sp.Expr]:
    done: dict[sp.Symbol, sp.Expr] = {}
    for name in in_order({name: value.free_symbols for name, value in named.items()}, places):
        with located(places.get(name)):
            done[name] = arithmetic.substitute(named[name], done)
    return {name: done[name] for name in named}


def in_order(needs: Mapping[Any, Iterable[Any]], places: Mapping[Any, Token]) -> list[Any]:
    """The definitions, each after those that it needs."""
    graph = {name: sorted((n for n in needed if n in needs), key=str) for name, needed in needs.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as cycle:
        name = cycle.args[1][0]
        cause = f"{name} is defined in terms of itself; for a difference equation write {name}[n+1] = ..."
        raise (places[name].error(cause) if name in places else ModelError(cause)) from None
