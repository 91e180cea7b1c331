"""A recurrence as linear equations in the terms of its sequences, with its initial values."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ... import limits
from ...algebra.truth import holds
from ...errors import ModelError
from ...model.arithmetic import substitute
from ...model.draft import Draft
from ...model.expressions import read_condition, read_expression, reader_of
from ...model.from_sympy import draft_of, listed, value_of
from ...model.statements import read_draft
from ...model.symbols import CallerSymbols, unused_symbol
from ...model.vocabulary import Vocabulary

Place = tuple[sp.Symbol, int]
"""A sequence, and an index or a shift."""


@dataclass(frozen=True)
class Row:
    """The sum of `coefficient * x[n + shift]`, over `coefficients`, equals `forcing`."""

    coefficients: dict[Place, sp.Expr]
    forcing: sp.Expr


@dataclass(frozen=True)
class Recurrence:
    """The rows hold from the index `first` on. `chosen` says that the user fixed that index."""

    equations: tuple[sp.Eq, ...]
    index: sp.Symbol
    variables: tuple[sp.Symbol, ...]
    rows: tuple[Row, ...]
    initial: dict[Place, sp.Expr]
    domain: Boolean
    title: str
    notes: tuple[str, ...]
    first: int = 0
    chosen: bool = False

    def shifts(self, variable: sp.Symbol) -> list[int]:
        return sorted(shift for row in self.rows for x, shift in row.coefficients if x == variable)

    def start(self, variable: sp.Symbol) -> int:
        """The index of the sequence's first term."""
        return self.first + self.shifts(variable)[0]

    def order(self, variable: sp.Symbol) -> int:
        return self.shifts(variable)[-1] - self.shifts(variable)[0]

    @property
    def expressions(self) -> list[sp.Expr]:
        parts = (e for row in self.rows for e in (*row.coefficients.values(), row.forcing))
        return [*parts, *self.initial.values()]

    def unused(self, *names: str) -> sp.Symbol:
        used = sp.Tuple(*self.expressions, self.domain, self.index, *self.variables).free_symbols
        return unused_symbol(names, used)


def read_recurrence(
    source: Any, initial: Any, where: Any, values: Mapping[str, str], symbols: CallerSymbols
) -> Recurrence:
    """The recurrence in a model text or in sympy equations, with `values` put for some parameters."""
    draft = read_draft(source) if isinstance(source, str) else draft_of(source, {}, {}, (), symbols)
    if draft.seasons:
        raise ModelError("a recurrence with seasons has no closed form here; write a period of 2 with (-1)^n")
    names = dict.fromkeys(call.name for left, _ in draft.equations for call in draft.timed(left))
    variables, n = tuple(map(sp.Symbol, names)), draft.index
    if len(variables) != len(draft.equations):
        raise ModelError(
            f"each sequence needs one equation, but there are {len(draft.equations)} for {', '.join(names)}"
        )
    given = _initial_values(draft, initial, variables, symbols)
    extra = [read_condition(c) if isinstance(c, str) else symbols.adopt(c) for c in listed(where)]
    if not all(isinstance(c, Boolean) and not c.is_Symbol for c in extra):
        raise ModelError("each constraint must be a condition, such as 'r > 0'")
    draft = _with_values(draft, given, values, variables)
    named, now = draft.written_out(), {x: sp.Function(x.name)(n) for x in variables}
    equations = tuple(
        sp.Eq(*(substitute(side, now) for side in equation.args), evaluate=False)
        for equation in draft.expanded()
    )
    stated = (*draft.constraints, *draft.provisos, *extra, *symbols.assumptions({n}))
    constraints = [part for c in stated for part in sp.And.make_args(substitute(c, named))]
    about_parameters = (c for c in constraints if not c.has(n, AppliedUndef, *variables))
    recurrence = Recurrence(
        equations,
        n,
        variables,
        tuple(_row(equation, variables, n) for equation in equations),
        {place: substitute(value, named) for place, value in given.items()},
        sp.And(*about_parameters),
        draft.title,
        draft.notes,
    )
    written = [part for c in (*draft.constraints, *extra) for part in sp.And.make_args(c)]
    return _checked(recurrence, [c for c in written if c.has(n) and not c.has(AppliedUndef)])


def _with_values(
    draft: Draft, given: Mapping[Place, sp.Expr], values: Mapping[str, str], variables: Sequence[sp.Symbol]
) -> Draft:
    parts = sp.Tuple(*draft.equations, *draft.named.values(), *given.values())
    known = parts.free_symbols - {draft.index, *variables}
    for name in values:
        if sp.Symbol(name) not in known:
            listing = ", ".join(sorted(map(str, known))) or "none"
            raise ModelError(f"{name} is not a parameter; the recurrence has {listing}")
    fixed = {sp.Symbol(name): read_expression(value) for name, value in values.items()}
    return replace(draft, named={**draft.named, **fixed})


def _initial_values(
    draft: Draft, initial: Any, variables: Sequence[sp.Symbol], symbols: CallerSymbols
) -> dict[Place, sp.Expr]:
    """Those in the text, overridden by those in `initial`."""
    if not isinstance(initial, Mapping | None):
        raise ModelError(f"the initial values must be a dict such as {{0: 1, 1: 2}}, not {initial!r:.80}")
    found = {}
    for key, value in (*draft.initial.items(), *(initial or {}).items()):
        at = _term(key, variables, draft.index) if isinstance(key, str) else value_of(key, symbols)
        if at.is_Integer and len(variables) == 1:
            at = sp.Function(variables[0].name)(at)
        if not (isinstance(at, AppliedUndef) and at.args[0].is_Integer and sp.Symbol(at.name) in variables):
            raise ModelError(f"{key} does not name an initial value; write, say, {variables[0]}[0]")
        found[sp.Symbol(at.name), int(at.args[0])] = value_of(value, symbols)
    return found


def _term(text: str, variables: Sequence[sp.Symbol], n: sp.Symbol) -> sp.Expr:
    with suppress(ModelError):
        reader, tokens = reader_of(text, Vocabulary(index=n.name, states={x.name for x in variables}))
        return reader.expression(reader.tree(tokens))
    return sp.nan


def _row(equation: sp.Eq, variables: Sequence[sp.Symbol], n: sp.Symbol) -> Row:
    difference = equation.lhs - equation.rhs
    calls = [call for call in sp.ordered(difference.atoms(AppliedUndef)) if sp.Symbol(call.name) in variables]
    unknowns = {call: sp.Dummy(real=True) for call in calls}
    linear, coefficients = difference.xreplace(unknowns), {}
    for call, unknown in unknowns.items():
        shift, slope = call.args[0] - n, linear.diff(unknown)
        if not shift.is_Integer:
            raise ModelError(
                f"{call.name}[{call.args[0]}]: an index must be {n} plus or minus a whole number"
            )
        steps = linear.atoms(sp.Piecewise, sp.sign, sp.floor, sp.ceiling)
        if slope.has(*unknowns.values()) or any(step.has(unknown) for step in steps):
            raise ModelError(
                f"the recurrence is not linear in {call.name}, so no closed form is sought; "
                "`analyze` finds its equilibria, and `simulate` its terms"
            )
        if slope != 0:
            coefficients[sp.Symbol(call.name), int(shift)] = slope
    return Row(coefficients, -linear.xreplace(dict.fromkeys(unknowns.values(), sp.S.Zero)))


def _checked(recurrence: Recurrence, bounds: Sequence[Boolean]) -> Recurrence:
    """The same, with its first index: the stated one, or the latest that reaches every initial value."""
    n, variables, initial = recurrence.index, recurrence.variables, recurrence.initial
    if not all(row.coefficients for row in recurrence.rows) or not all(map(recurrence.shifts, variables)):
        raise ModelError("the equations do not determine the sequences: their terms cancel")
    if sum(max(1, recurrence.order(x)) for x in variables) > limits.RECURRENCE_ORDER:
        raise ModelError(f"the order of the recurrence is above the limit of {limits.RECURRENCE_ORDER}")
    if not recurrence.domain.free_symbols and holds(recurrence.domain, {}) is False:
        raise ModelError("the constraints do not hold")
    lowest = {x: recurrence.shifts(x)[0] for x in variables}
    first = min((k - lowest[x] for x, k in initial), default=-min(lowest.values()))
    if bounds:
        first = max(_lower_bound(bound, n) for bound in bounds)
    for (x, k), value in initial.items():
        if value.has(n, AppliedUndef, *variables):
            raise ModelError(f"the value of {x}[{k}] cannot depend on {n} or on a sequence")
        if not 0 <= k - lowest[x] - first <= limits.DELAY:
            span = f"{first + lowest[x]} to {first + lowest[x] + limits.DELAY}"
            raise ModelError(f"{x}[{k}] is out of reach: the initial values of {x} need indices from {span}")
    if abs(first) > limits.DEGREE:
        raise ModelError(f"the first index is beyond the limit of {limits.DEGREE:,}")
    return replace(recurrence, first=first, chosen=bool(bounds))


def _lower_bound(bound: Boolean, n: sp.Symbol) -> int:
    if not (isinstance(bound, sp.Ge | sp.Gt | sp.Le | sp.Lt) and bound.gts == n and bound.lts.is_Integer):
        raise ModelError(f"the only constraint that the index takes is a first value, such as {n} >= 1")
    return int(bound.lts) + isinstance(bound, sp.Gt | sp.Lt)
