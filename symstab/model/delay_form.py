"""A system as one delay equation for one of its states."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET
from ..algebra.shorten import length, tidy_within
from ..algebra.signs import evident_sign
from ..algebra.zeros import identically_zero
from ..errors import ModelError
from .model import Model
from .transformation import Transformation, checked_model, chosen, transformed

Formulas = dict[sp.Symbol, sp.Expr]
"""States at time n."""
SPARE_STEPS = 15
"""Steps spent on other orders of elimination than the likeliest, for each state."""
FEW_STATES = 4
"""With more, the first state that has a delay equation is kept."""


def reduce_to_delay(model: Model, state: Any = None, budget: float = DEFAULT_BUDGET) -> Transformation:
    """One equation with delays that `state` satisfies along every orbit, after the first few steps.

    Each other state is removed by an equation that holds it at one time only, and linearly. `where` says
    what was divided by. With no `state`, the one with the plainest equation is kept.

    >>> from symstab import parse
    >>> reduce_to_delay(parse("x' = 1 - a*x^2 + y; y' = b*x"), "x").model
    <Model x[n + 1] = -a*x[n]**2 + b*x[n - 1] + 1>
    """
    states = chosen(state, checked_model(model).states, "state")
    if len(states) > 1:
        raise ModelError("a delay form keeps one state")
    if model.delay is not None:
        raise ModelError(f"give the delay {model.delay} a value first")
    return transformed(delay_form, model, *states, budget=budget)


def delay_form(model: Model, state: sp.Symbol | None = None) -> Transformation:
    """`reduce_to_delay` for a plain model, with no budget of its own."""
    residuals = [_at(x, model.index + 1) - value for x, value in model.following.items()]
    found = []
    for kept in [state] if state else reversed(model.states):
        others, steps = [x for x in model.states if x != kept], iter(range(len(model.states) + SPARE_STEPS))
        for residual, formulas, divisors in _eliminations(model, residuals, others, steps):
            if solved := _next_value(model, residual, kept):
                found.append((kept, solved[0], formulas, _nonzero(model, [*divisors, solved[1]])))
        if len(model.states) > FEW_STATES and found:
            break
    if not found:
        raise ModelError(
            f"no delay equation was found{f' for {state}' if state else ''}: that needs, for each other "
            "state, an equation that holds it at one time only, and linearly"
        )
    kept, value, formulas, where = min(
        found, key=lambda f: (f[3].has(model.index), length(f[3]), length(f[1]))
    )
    formulas = {x: _collected(model, formulas[x]) for x in model.states if x != kept}
    result = _result(model, kept, value, formulas, where)
    return result.checked(_gives_system(model, residuals, kept, value, formulas))


def _at(state: sp.Symbol, time: sp.Expr) -> sp.Expr:
    return sp.Function(state.name)(time)


def _calls(model: Model, expr: sp.Expr, state: sp.Symbol) -> list[sp.Expr]:
    """The values of a state in `expr`, earliest first."""
    calls = (call for call in model.draft.timed(expr) if call.name == state.name)
    return sorted(calls, key=lambda call: call.args[0] - model.index)


def _put(model: Model, expr: sp.Expr, state: sp.Symbol, formula: sp.Expr) -> sp.Expr:
    calls = _calls(model, expr, state)
    return expr.xreplace({call: formula.xreplace({model.index: call.args[0]}) for call in calls})


def _solved(model: Model, residual: sp.Expr, call: sp.Expr, shift: int) -> tuple[sp.Expr, sp.Expr] | None:
    """The value of `call` and the coefficient divided by, moved in time so that `call` is at n + shift."""
    unknown = sp.Dummy()
    linear = residual.xreplace({call: unknown})
    slope = linear.diff(unknown) if linear.is_polynomial(unknown) else unknown
    if slope.has(unknown) or identically_zero(slope):
        return None
    move = {model.index: 2 * model.index + shift - call.args[0]}
    return (-linear.xreplace({unknown: 0}) / slope).xreplace(move), slope.xreplace(move)


def _eliminations(
    model: Model, residuals: list[sp.Expr], others: list[sp.Symbol], steps: Iterator[int]
) -> Iterator[tuple[sp.Expr, Formulas, list[sp.Expr]]]:
    """The last equation, the formulas and the divisors, for each order in which `others` can be removed."""
    if not others:
        yield residuals[0], {}, []
        return
    pivots = [
        (solved, state, position)
        for state in others
        for position, residual in enumerate(residuals)
        if len(calls := _calls(model, residual, state)) == 1
        and (solved := _solved(model, residual, calls[0], 0))
    ]
    pivots.sort(
        key=lambda pivot: (pivot[0][1].has(model.index), not pivot[0][1].is_number, length(pivot[0][0]))
    )
    for ((formula, slope), state, position), _ in zip(pivots, steps, strict=False):
        rest = [_put(model, r, state, formula) for at, r in enumerate(residuals) if at != position]
        for last, formulas, divisors in _eliminations(model, rest, [x for x in others if x != state], steps):
            own = sp.Tuple(formula, slope)
            for x, value in formulas.items():
                own = _put(model, own, x, value)
            yield last, formulas | {state: own[0]}, [*divisors, own[1]]


def _next_value(model: Model, residual: sp.Expr, state: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    calls = _calls(model, residual, state)
    solved = _solved(model, residual, calls[-1], 1) if calls else None
    return solved and (_collected(model, solved[0]), solved[1])


def _nonzero(model: Model, divisors: list[sp.Expr]) -> Boolean:
    parts = (part for divisor in divisors for part in tidy_within(divisor, model.domain).as_numer_denom())
    factors = {f if isinstance(f, sp.exp) else f.as_base_exp()[0] for p in parts for f in sp.Mul.make_args(p)}
    return sp.And(*(sp.Ne(factor, 0) for factor in factors if not evident_sign(factor, model.domain)))


def _collected(model: Model, expr: sp.Expr) -> sp.Expr:
    """A sum over the parts that change with time, each with a tidy coefficient, unless that is longer."""
    if not expr.has(model.index) or expr in model.draft.timed(expr) or not isinstance(expr, sp.Expr):
        return expr
    if not (expr.is_Add or expr.is_Mul):
        return expr.func(*(_collected(model, arg) for arg in expr.args)) if expr.args else expr
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in _terms(expr, model.index):
        constant, moving = term.as_independent(model.index, as_Add=False)
        moving = sp.Mul(*(_collected(model, factor) for factor in sp.Mul.make_args(moving)))
        coefficients[moving] = coefficients.get(moving, sp.S.Zero) + constant
    return sp.Add(
        *(tidy_within(constant, model.domain) * moving for moving, constant in coefficients.items())
    )


def _terms(expr: sp.Expr, index: sp.Symbol) -> list[sp.Expr]:
    """The terms of a sum, with constant factors multiplied in."""
    constant, moving = expr.as_independent(index, as_Add=False)
    if moving.is_Add and moving.has(index):
        return [constant * term for part in moving.args for term in _terms(part, index)]
    return [expr]


def _gives_system(
    model: Model, residuals: list[sp.Expr], state: sp.Symbol, value: sp.Expr, formulas: Formulas
) -> bool:
    """With the formulas put in, each equation of the system follows from the delay equation."""
    for residual in residuals:
        for other, formula in formulas.items():
            residual = _put(model, residual, other, formula)
        for _ in range(len(model.variables) + 1):
            if identically_zero(residual):
                break
            for latest in _calls(model, residual, state)[-1:]:
                residual = residual.xreplace({latest: value.xreplace({model.index: latest.args[0] - 1})})
        else:
            return False
    return True


def _result(
    model: Model, state: sp.Symbol, value: sp.Expr, formulas: Formulas, where: Boolean
) -> Transformation:
    draft, others = model.draft.without_extras(), set(formulas)
    bounds = [c for c in sp.And.make_args(model.state_space) if not c.free_symbols & others]
    assumed = [c for c in sp.And.make_args(where) if not c.has(model.index)]
    equation = (_at(state, model.index + 1), value)
    reduced = replace(
        draft,
        equations=(equation,),
        constraints=(*sp.And.make_args(model.domain), *assumed, *bounds),
        named={name: expr for name, expr in model.named.items() if not expr.has(*model.variables)},
    )
    notes = ["A solution of the delay equation may give the other states values outside the state space."]
    return Transformation(
        "delay form",
        model,
        model.rebuilt(reduced),
        {_at(other, model.index): formula for other, formula in formulas.items()},
        where,
        tuple(notes if model.state_space.free_symbols & others else ()),
    )
