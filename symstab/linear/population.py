"""The checked data behind a `MatrixModel`, and the choice between exact and numerical work."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.budget import Exhausted, within_budget
from ..algebra.life_cycle import LifeCycle, life_cycle
from ..errors import ModelError
from ..model.arithmetic import substitute
from ..model.expressions import read_condition
from ..model.symbols import unused_symbol
from .demography import Demography
from .eigenvectors import Eigenspace, exact_eigenspaces, numerical_eigenspaces
from .entries import EXACT_STAGES, Entries, listed, nonnegative
from .matrix_table import Table
from .matrix_text import read_matrix
from .perron import exact_demography
from .perron_floats import numerical_demography

EXACT_DIGITS = 3000
"""The longest coefficients, by estimate, that an exact characteristic polynomial may have."""


@dataclass(frozen=True, eq=False)
class Population:
    entries: Entries
    fertility: Entries | None
    stages: tuple[str, ...]
    where: sp.Basic
    title: str
    budget: float
    notes: tuple[str, ...] = field(default=())

    def _key(self) -> tuple[Any, ...]:
        return self.entries.matrix, self.births.matrix, self.stages, self.where, self.title

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Population) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @cached_property
    def births(self) -> Entries:
        return self.fertility or self.entries.first_row()

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return tuple(sorted(self.entries.symbols | self.births.symbols, key=str))

    @cached_property
    def graph(self) -> LifeCycle:
        return life_cycle(self.entries.arrows)

    @cached_property
    def domain(self) -> sp.Basic:
        """The constraints, with every entry that holds a parameter positive."""
        entries = self.entries.matrix.values() if self.parameters else ()
        return sp.And(self.where, *(entry > 0 for entry in entries if entry.free_symbols))

    @property
    def variable(self) -> sp.Symbol:
        return unused_symbol(["lambda", "z", "zeta"], self.parameters)

    def own(self, expr: sp.Basic) -> Any:
        """The same, with each plain Symbol that is named like a parameter replaced by that parameter."""
        return expr.xreplace({sp.Symbol(p.name): p for p in self.parameters})

    @cached_property
    def too_large(self) -> str:
        """Why exact algebra is not tried; empty if it is."""
        size = len(self.stages)
        if self.parameters:
            return ""
        if size > EXACT_STAGES:
            return f"the matrix has more than {EXACT_STAGES} stages"
        rationals = [x for x in self.entries.matrix.values() if x.is_Rational]
        largest = max((x.p // x.q + 1 for x in rationals), default=1) * math.lcm(*(x.q for x in rationals))
        return "exact values would have thousands of digits" * (size * math.log10(largest) > EXACT_DIGITS)

    def exactly(self, job: Callable[..., Any], *args: Any) -> Any:
        """The answer of `job` within the budget; None if there is none, or if the matrix is too large."""
        try:
            return None if self.too_large else within_budget(job, *args, budget=self.budget)
        except Exhausted:
            return None

    @cached_property
    def demography(self) -> Demography:
        found = None
        if not self.too_large:
            found = self.exactly(
                exact_demography, self.entries.matrix, self.births.matrix, self.variable, self.domain
            )
        found = found or Demography("undecided").unfinished()
        if found.certainty == "exact" or self.parameters:
            return found
        why = self.too_large or "exact algebra did not finish within the budget"
        return numerical_demography(self.entries.floats, self.births.floats, self.graph, why)

    def eigenspaces(self) -> tuple[Eigenspace, ...]:
        found = (
            None if self.too_large else self.exactly(exact_eigenspaces, self.entries.matrix, self.variable)
        )
        if found is None and self.parameters:
            raise ModelError(
                "the eigenvectors were not found within the budget; raise it, or fix some parameters"
            )
        return found or numerical_eigenspaces(self.entries.floats)

    def assumptions(self) -> list[str]:
        """What the quantities rest on, beyond the entries."""
        notes = []
        if self.fertility is None:
            notes.append(
                "The first row is assumed to be fertility, and the rest survival. "
                "R0 and the generation times depend on that."
            )
        if self.parameters:
            notes.append(
                "Entries with parameters are assumed positive, and R0 assumes that every cohort dies out."
            )
        elif not self.too_large.startswith("exact"):
            sums = (self.entries.floats - self.births.floats).sum(axis=0)
            if over := [name for name, total in zip(self.stages, sums, strict=True) if total > 1.005]:
                names = ", ".join(over[:5]) + ", ..." * (len(over) > 5)
                notes.append(
                    f"Survival adds up to more than 1 in stage {names}: "
                    "it may hold births, or the matrix may be transposed."
                )
        return notes

    def position(self, stage: Any) -> int:
        """The place, from 0, of a stage that is given by its name or by its number from 1."""
        if isinstance(stage, str) and stage in self.stages:
            return self.stages.index(stage)
        if isinstance(stage, str) and stage.isdecimal() and len(stage) < 9:
            stage = int(stage)
        if (
            isinstance(stage, numbers.Integral)
            and not isinstance(stage, bool)
            and 1 <= int(stage) <= len(self.stages)
        ):
            return int(stage) - 1
        names = ", ".join(self.stages[:12]) + ", ..." * (len(self.stages) > 12)
        raise ModelError(
            f"there is no stage {stage!r}: give a number from 1 to {len(self.stages)}, or one of {names}"
        )

    def vector(self, given: Any, what: str, default: int = 0) -> sp.ImmutableMatrix:
        """One nonnegative value a stage, from a list, or from a mapping that may leave stages out."""
        size = len(self.stages)
        if isinstance(given, Mapping):
            placed = {self.position(stage): value for stage, value in given.items()}
            given = [placed.get(i, default) for i in range(size)]
        values = listed(given, what)
        if len(values) != size:
            raise ModelError(f"{what} needs one value for each of the {size} stages, but has {len(values)}")
        pairs = zip(values, self.stages, strict=True)
        return self.own(
            sp.ImmutableMatrix([nonnegative(value, f"{what}, stage {name}") for value, name in pairs])
        )

    def substituted(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Population":
        for p, value in values.items():
            if broken := sp.failing_assumptions(value, **p.assumptions0) if value.is_number else None:
                raise ModelError(
                    f"{p} = {value} contradicts the assumptions on {p}: {', '.join(sorted(broken))}"
                )
        try:
            where = self.where.xreplace(values)
            parts = [part and substitute(part.matrix, values) for part in (self.entries, self.fertility)]
        except ModelError as error:
            raise ModelError(f"the matrix is undefined at these values: {error.cause}") from None
        except TypeError:
            raise ModelError("the constraints are undefined at these values") from None
        if where == sp.false:
            raise ModelError(f"these values are outside the domain, {self.where}")
        entries, fertility = Entries(parts[0]), None if parts[1] is None else Entries(parts[1], "fertility")
        if fertility:
            entries.plus(fertility, -1, "survival")
        return replace(self, entries=entries, fertility=fertility, where=where)

    def harvested(self, rates: sp.MatrixBase) -> "Population":
        """The population with these fractions removed after each step."""
        kept = sp.diag(*(1 - rate for rate in rates))

        def scaled(part: Entries) -> Entries:
            if part.is_array and not rates.free_symbols:
                return Entries(part.rows * [[float(k)] for k in kept.diagonal()])
            return Entries(
                [[k * x for x in row] for k, row in zip(kept.diagonal(), part.matrix.tolist(), strict=True)]
            )

        return replace(
            self, entries=scaled(self.entries), fertility=self.fertility and scaled(self.fertility), notes=()
        )


def read_population(
    matrix: Any,
    survival: Any,
    fertility: Any,
    stages: Sequence[str] | None,
    where: Any,
    title: str,
    budget: float,
) -> Population:
    """Check the arguments of `MatrixModel`. Each matrix may also be a `Table` that was read from a file."""
    if isinstance(budget, bool) or not isinstance(budget, numbers.Real) or not float(budget) > 0:
        raise ModelError(f"the budget must be a positive number of seconds, not {budget!r}")
    given = {"": matrix, "survival": survival, "fertility": fertility}
    tables = {name: _table(source) for name, source in given.items() if source is not None}
    if set(tables) not in ({""}, {"", "survival"}, {"", "fertility"}, {"survival", "fertility"}):
        raise ModelError("give the whole matrix, or two of matrix, survival and fertility")
    parts = {name: Entries(table.rows, name) for name, table in tables.items()}
    whole = parts.get("") or parts["survival"].plus(parts["fertility"], 1, "")
    if "" in parts and "survival" in parts:
        parts["fertility"] = whole.plus(parts["survival"], -1, "fertility (the matrix less survival)")
    elif "" in parts and "fertility" in parts:
        whole.plus(parts["fertility"], -1, "survival (the matrix less fertility)")
    population = Population(
        whole,
        parts.get("fertility"),
        _stage_names(stages, list(tables.values()), len(whole)),
        sp.true,
        str(title) or next((table.title for table in tables.values() if table.title), ""),
        float(budget),
        tuple(dict.fromkeys(note for table in tables.values() for note in table.notes)),
    )
    names = [p.name for p in population.parameters]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ModelError(f"two different Symbols are named {twice[0]}; give them the same assumptions")
    return replace(population, where=_constraints(where, population)) if where != () else population


def _table(source: Any) -> Table:
    if isinstance(source, str):
        return read_matrix(source)
    labels = tuple(getattr(source, "columns", ())) if hasattr(source, "to_numpy") else ()
    named = labels if all(isinstance(label, str) for label in labels) else ()
    return source if isinstance(source, Table) else Table(source, named)


def _stage_names(given: Sequence[str] | None, tables: Sequence[Table], size: int) -> tuple[str, ...]:
    found = list(dict.fromkeys(table.stages for table in tables if table.stages))
    if given is None and len(found) > 1:
        raise ModelError("the two matrices name their stages differently")
    names = tuple(
        map(str, listed(given, "stages") if given is not None else found[0] if found else range(1, size + 1))
    )
    if len(names) != size:
        raise ModelError(f"there are {len(names)} stage names for {size} stages")
    if len(set(names)) < size:
        raise ModelError(f"two stages are named {next(name for name in names if names.count(name) > 1)!r}")
    return names


def read_constraints(where: Any) -> sp.Basic:
    """One condition or several, as text or sympy."""
    parts = [where] if isinstance(where, str | sp.Basic) else listed(where, "where")
    conditions = [read_condition(part) if isinstance(part, str) else part for part in parts]
    if not all(
        isinstance(c, bool | sp.logic.boolalg.Boolean) and not isinstance(c, sp.Symbol) for c in conditions
    ):
        raise ModelError("each constraint must be a condition, such as 's < 1'")
    return sp.And(*conditions)


def _constraints(where: Any, population: Population) -> sp.Basic:
    condition = population.own(read_constraints(where))
    if unknown := sorted(condition.free_symbols - set(population.parameters), key=str):
        raise ModelError(f"a constraint names {unknown[0]}, which is not in the matrix")
    if condition == sp.false:
        raise ModelError("the constraints are never true")
    return condition
