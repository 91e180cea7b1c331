"""Equations as written to a first-order map: solved for the next values, with a variable for each lag."""

from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean
from sympy.solvers.solveset import NonlinearError
from sympy.utilities.iterables import strongly_connected_components

from .. import limits
from ..errors import ModelError
from .arithmetic import Arithmetic
from .draft import Draft, Equation
from .seasons import period_map, period_of
from .tokens import located
from .vocabulary import suggestion


@dataclass(frozen=True)
class FirstOrder:
    states: tuple[sp.Symbol, ...]
    lags: dict[sp.Symbol, tuple[sp.Symbol, int | sp.Expr]]
    step: tuple[sp.Expr, ...]
    equations: tuple[Equation, ...]
    """As written, with a time on every state."""
    following: dict[sp.Symbol, sp.Expr]
    """Each state at time n + 1, written out in values at time n and before."""
    delay: sp.Symbol | None
    period: int
    symbols: frozenset[sp.Symbol]
    """Every other name in the equations, including any that cancel."""
    provisos: tuple[Boolean, ...]
    notes: tuple[str, ...]


def first_order(draft: Draft) -> FirstOrder:
    arithmetic, index = Arithmetic(), draft.index
    named = draft.written_out()
    written = _by_state(draft, named)
    now = {name: sp.Function(name.name)(index) for name in (*written, *draft.seasons)}
    named = {name: arithmetic.substitute(value, now) for name, value in named.items()}
    arithmetic.guards, shifted = {}, {}
    notes: list[str] = []
    for state, equation in written.items():
        with located(draft.places.get(equation)):
            left, right = (arithmetic.substitute(side, named | now) for side in equation)
            shifted[state] = _shifted(state, left, right, equation, draft, notes)
    provisos = arithmetic.forgotten(
        *(arithmetic.substitute(s, named | now) for e in written.values() for s in e)
    )
    everything = [side for equation in shifted.values() for side in equation]
    arithmetic.guards = {}
    lags, delay = _lags(everything, written, draft)
    following = _next_values(shifted, written, draft, arithmetic)
    at_time = {sp.Function(state.name)(index - lag): variable for variable, (state, lag) in lags.items()}
    step = {state: arithmetic.substitute(value, at_time) for state, value in following.items()}
    arithmetic.guards = {(kind, e.xreplace(at_time)): None for kind, e in arithmetic.guards}
    for variable, (state, lag) in lags.items():
        if lag != 0:
            step[variable] = lag_variable(state, lag - 1, index) if isinstance(lag, int) else state
    period = period_of(list(step.values()), draft)
    if any(value.has(index) for value in step.values()):
        if delay is not None:
            raise ModelError("periodic coefficients need a fixed delay")
        step = period_map(step, period, draft, arithmetic)
        notes.append(f"The coefficients have period {period}: one step is the whole cycle, from {index} = 0.")
    provisos += [proviso for proviso in arithmetic.forgotten(*step.values()) if not proviso.has(index)]
    untimed = [side.xreplace(at_time) for side in everything] + [v for s in draft.seasons.values() for v in s]
    return FirstOrder(
        states=tuple(written),
        lags=lags,
        step=tuple(step[variable] for variable in lags),
        equations=tuple((left.xreplace(now), right.xreplace(now)) for left, right in written.values()),
        following=following,
        delay=delay,
        period=period,
        symbols=frozenset().union(*(expr.free_symbols for expr in untimed)) - {index, *lags},
        provisos=tuple(provisos),
        notes=tuple(notes),
    )


def lag_variable(state: sp.Symbol, lag: int | sp.Expr, index: sp.Symbol) -> sp.Symbol:
    if lag == 0:
        return state
    behind = str(-lag).replace(" ", "")
    return sp.Symbol(f"{state}[{index}{behind if behind[0] == '-' else '+' + behind}]")


def _shift(call: AppliedUndef, draft: Draft) -> sp.Expr:
    """k in x(n + k): an integer, less a symbolic delay if there is one."""
    shift = call.args[0] - draft.index if len(call.args) == 1 else draft.index
    whole, rest = shift.as_coeff_Add()
    if shift.has(draft.index) or not whole.is_Integer or not (rest == 0 or (-rest).is_Symbol):
        name, n = call.name, draft.index
        hint = f"; for a product write {name}*(...)" if not call.has(n) else ""
        raise draft.error(f"expected a time such as {name}[{n}], {name}[{n}-2] or {name}[{n}-m]{hint}", call)
    if abs(whole) > limits.DELAY:
        raise draft.error(f"this delay is longer than the limit of {limits.DELAY} steps", call)
    return shift


def _by_state(draft: Draft, named: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, Equation]:
    """Each equation belongs to the state that is latest on its left side."""
    found: dict[sp.Symbol, Equation] = {}
    if len(draft.equations) > limits.DIMENSION:
        raise ModelError(f"there are more equations than the limit of {limits.DIMENSION}")
    for equation in draft.equations:
        calls = [call for call in draft.timed(equation[0]) if sp.Symbol(call.name) not in draft.seasons]
        shifts = {call: shift for call in calls if (shift := _shift(call, draft)).is_Integer}
        latest = [sp.Symbol(call.name) for call, shift in shifts.items() if shift == max(shifts.values())]
        if not latest:
            raise draft.error(
                f"the left side needs a state's next value, such as x[{draft.index}+1]", equation
            )
        state = next((state for state in latest if state not in found), None)
        if state is None:
            raise draft.error(f"{latest[0]} has two equations", equation)
        if state in draft.named or state == draft.index:
            raise draft.error(f"{state} is a state, and also has another meaning", equation)
        found[state] = equation
    turns = [value for values in draft.seasons.values() for value in values]
    for call in draft.timed(*(side for equation in draft.equations for side in equation), *named.values()):
        if sp.Symbol(call.name) not in found and sp.Symbol(call.name) not in draft.seasons:
            hint = suggestion(call.name, map(str, found)) or (
                f"; add one, or write {call.name} for a constant, or put * between the factors of a product"
            )
            raise draft.error(f"{call.name} changes with time but has no equation{hint}", call)
        if not _shift(call, draft).is_Integer and sp.Symbol(call.name) in draft.seasons:
            raise draft.error("a periodic coefficient needs a fixed delay", call)
    if any(draft.timed(value) or value.has(draft.index, *found, *draft.seasons) for value in turns):
        raise draft.error("the values of a periodic coefficient are constants or parameters", *draft.seasons)
    return found


def _shifted(
    state: sp.Symbol, left: sp.Expr, right: sp.Expr, written: Equation, draft: Draft, notes: list[str]
) -> Equation:
    """The equation at the time that makes the state's latest value x(n + 1)."""
    index = draft.index
    calls = {call: _shift(call, draft) for call in draft.timed(left, right)}
    own = {call: shift for call, shift in calls.items() if call.name == state.name and shift.is_Integer}
    if not own:
        raise ModelError(f"{state} cancels from its own equation")
    latest = max(own, key=lambda call: own[call])
    untimed = any(side.has_free(state) for side in written)
    if untimed and own[latest] != 1:
        raise ModelError(f"{state} has no time here; write {state}[{index}] or {state}[{index}-1]")
    if all(shift == own[latest] for shift in calls.values()) and own[latest] == 0 and left != latest:
        raise ModelError(f"this equation takes no step in time; write the next value as {state}[{index}+1]")
    if not left.has(latest):
        notes.append(f"The equation of {state} is solved for its latest value.")
    move = {index: index + 1 - own[latest]}
    return left.xreplace(move), right.xreplace(move)


def _lags(
    exprs: list[sp.Expr], states: dict[sp.Symbol, Equation], draft: Draft
) -> tuple[dict[sp.Symbol, tuple[sp.Symbol, int | sp.Expr]], sp.Symbol | None]:
    deepest, symbolic = dict.fromkeys(states, 0), []
    for call in draft.timed(*exprs):
        state, lag = sp.Symbol(call.name), draft.index - call.args[0]
        if state in states and not lag.is_Integer:
            symbolic.append((state, lag))
        elif state in states and lag < -1:
            raise draft.error(
                f"an equation needs a value of {state} that lies in its future", call, states[state]
            )
        elif state in states:
            deepest[state] = max(deepest[state], int(lag))
    if max(deepest.values()) > limits.DELAY:
        raise ModelError(f"a delay is longer than the limit of {limits.DELAY} steps")
    if len(states) + sum(deepest.values()) > limits.DIMENSION:
        raise ModelError(f"with its lags, the model has more variables than the limit of {limits.DIMENSION}")
    delays = {symbol for _, lag in symbolic for symbol in lag.free_symbols}
    if len({lag for _, lag in symbolic}) > 1 or delays & set(states):
        raise ModelError(
            "only one symbolic delay is supported, and it is a parameter; give the others values"
        )
    pairs: list[tuple[sp.Symbol, int | sp.Expr]] = [(state, 0) for state in states]
    pairs += [(state, lag) for state in states for lag in range(1, deepest[state] + 1)] + symbolic
    return {lag_variable(state, lag, draft.index): (state, lag) for state, lag in pairs}, min(
        delays, default=None
    )


def _next_values(
    equations: dict[sp.Symbol, Equation],
    written: dict[sp.Symbol, Equation],
    draft: Draft,
    arithmetic: Arithmetic,
) -> dict[sp.Symbol, sp.Expr]:
    """Substitute the values that are already updated, and solve where an equation is implicit."""
    upcoming = {sp.Function(state.name)(draft.index + 1): state for state in equations}
    edges = [
        (state, upcoming[call])
        for state, sides in equations.items()
        for call in draft.timed(*sides)
        if call in upcoming
    ]
    solved: dict[sp.Expr, sp.Expr] = {}
    for group in strongly_connected_components((list(equations), edges)):
        with located(draft.places.get(written[group[0]])):
            unknowns = [sp.Function(state.name)(draft.index + 1) for state in group]
            system = [[arithmetic.substitute(side, solved) for side in equations[state]] for state in group]
            (left, right), *_ = system
            explicit = len(group) == 1 and left == unknowns[0] and not right.has(left)
            values = [right] if explicit else _solve_linear([a - b for a, b in system], unknowns, arithmetic)
            solved.update(zip(unknowns, values, strict=True))
    return {state: solved[call] for call, state in upcoming.items()}


def _solve_linear(residuals: list[sp.Expr], unknowns: list[sp.Expr], arithmetic: Arithmetic) -> list[sp.Expr]:
    """Cramer's rule, which divides only by the determinant."""
    names = ", ".join(unknown.name for unknown in unknowns)
    if len(unknowns) > limits.SIMULTANEOUS:
        raise ModelError(f"more next values depend on each other than the limit of {limits.SIMULTANEOUS}")
    dummies = [sp.Dummy() for _ in unknowns]
    residuals = [residual.xreplace(dict(zip(unknowns, dummies, strict=True))) for residual in residuals]
    for attempt in (residuals, (residual.as_numer_denom()[0] for residual in residuals)):
        try:
            matrix, constants = sp.linear_eq_to_matrix(list(attempt), dummies)
            break
        except NonlinearError:
            continue
    else:
        raise ModelError(
            f"the next value of {names} is given implicitly, and only an equation that is linear in it can "
            "be solved; write it on the left, alone"
        )
    determinant = _determinant(matrix)
    if determinant == 0:
        raise ModelError(f"the equations do not determine the next value of {names}")
    tops = [
        _determinant(matrix[:, :i].row_join(constants).row_join(matrix[:, i + 1 :]))
        for i in range(len(dummies))
    ]
    return [
        arithmetic.apply(sp.Mul, top, arithmetic.apply(sp.Pow, determinant, sp.S.NegativeOne)) for top in tops
    ]


def _determinant(matrix: sp.Matrix) -> sp.Expr:
    """By minors, with no expansion of the entries."""
    if matrix.rows == 1:
        return matrix[0, 0]
    terms = (
        (-1) ** j * entry * _determinant(matrix.minor_submatrix(0, j))
        for j, entry in enumerate(matrix[0, :])
        if entry != 0
    )
    return sp.Add(*terms)
