"""Closed forms of linear recurrences."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, within_budget
from ..model.symbols import CallerSymbols, replace_in
from .recurrences.constant_coefficients import OUT_OF_TIME, Solver
from .recurrences.equations import Recurrence, read_recurrence
from .recurrences.first_terms import FirstTerms
from .recurrences.forcing import waves
from .recurrences.results import Case, RecurrenceSolution
from .recurrences.variable_coefficients import FirstOrder

NEAR_ZERO = 3
"""Powers count from n = 0, unless the recurrence starts further from there than this."""


def solve_recurrence(
    recurrence: Any,
    initial: Mapping[Any, Any] | None = None,
    *,
    where: Any = (),
    budget: float = DEFAULT_BUDGET,
) -> RecurrenceSolution:
    """The closed form of a linear recurrence or system, given as model text or as sympy equations.

    The coefficients are constant, and the forcing is built from polynomials, exponentials, sines and cosines;
    or else there is one equation of first order. `initial` maps indices, or terms such as "x[0]", to values,
    and those left out become constants. Each case of the result is checked by substitution.

    >>> solve_recurrence("x[n+2] = 5*x[n+1] - 6*x[n]", {0: 1, 1: 4}).solution
    -2**n + 2*3**n
    >>> [case.condition for case in solve_recurrence("x[n+1] = m*x[n] + c").cases]
    [Ne(m, 1), Eq(m, 1)]
    """
    symbols = CallerSymbols()
    found = solve(read_recurrence(recurrence, initial, where, {}, symbols), budget)
    return replace_in(found, {plain: own for plain, own in symbols.by_plain.items() if plain != own})


def solve(recurrence: Recurrence, budget: float) -> RecurrenceSolution:
    try:
        return within_budget(_solutions, recurrence, budget=budget)
    except Exhausted:
        return _unsolved(recurrence, OUT_OF_TIME)


def _unsolved(recurrence: Recurrence, reason: str = "") -> RecurrenceSolution:
    starts = {x: recurrence.start(x) for x in recurrence.variables}
    cases = (Case(sp.true, reason=reason),)
    return RecurrenceSolution(
        recurrence.index, starts, recurrence.domain, cases, (), recurrence.notes, recurrence
    )


def _solutions(recurrence: Recurrence) -> Iterator[RecurrenceSolution]:
    n, origin = recurrence.index, 0 if abs(recurrence.first) <= NEAR_ZERO else recurrence.first
    constant = not any(c.has(n) for row in recurrence.rows for c in row.coefficients.values())
    forcing = [waves(row.forcing.subs(n, n + origin), n) for row in recurrence.rows]
    if constant and None not in forcing:
        yield from _with_constant_coefficients(FirstTerms(recurrence, [row or [] for row in forcing], origin))
    elif [recurrence.order(x) for x in recurrence.variables] == [1]:
        yield from _of_first_order(FirstOrder(recurrence))
    else:
        cause = (
            "forcing other than polynomials, exponentials and sines" if constant else "variable coefficients"
        )
        yield _unsolved(recurrence, f"with {cause}, only a single equation of first order is solved")


def _with_constant_coefficients(first: FirstTerms) -> Iterator[RecurrenceSolution]:
    solver, result = Solver(first), _unsolved(first.recurrence)
    notes = ["Values at which the equations do not fix the terms are left out."] * bool(solver.assumed)
    result = replace(
        result,
        domain=solver.domain,
        constants=tuple(solver.names.values()),
        notes=(*result.notes, *notes),
        _meanings={} if solver.general else {solver.names[c]: place for c, place in first.constants.items()},
    )
    return (replace(result, cases=cases) for cases in solver.cases())


def _of_first_order(equation: FirstOrder) -> Iterator[RecurrenceSolution]:
    result = replace(_unsolved(equation.recurrence), constants=equation.constants)
    if equation.regular(equation.a) != sp.true or equation.regular(equation.b) != sp.true:
        result = replace(
            result, notes=(*result.notes, "The solution holds as far as the recurrence is defined.")
        )
    return (replace(result, cases=cases) for cases in equation.cases())
