"""The `where` constraints, sorted into the domain of the parameters and the state space."""

import random
import re
from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .arithmetic import substitute
from .bounds import Range, as_bound, evident, ranges
from .draft import Draft
from .first_order import FirstOrder
from .tokens import located

_SAMPLES = 60
_SECONDS = 5.0


@dataclass(frozen=True)
class Space:
    parameters: tuple[sp.Symbol, ...]
    domain: Boolean
    state_space: Boolean
    notes: tuple[str, ...]


def space_of(draft: Draft, system: FirstOrder) -> Space:
    states = set(system.states)
    notes: list[str] = []
    parameters = set(system.symbols) | {s for e in draft.eliminated.values() for s in e.free_symbols - states}
    for function in draft.functions:
        stated = [*function.conditions, *(side for pair in function.values for side in pair), function.limit]
        parameters |= {s for e in stated if e is not None for s in e.free_symbols} - {function.argument}
    provisos = _provisos(draft, system, notes)
    parameters |= sp.Tuple(*provisos).free_symbols - {*states, *draft.seasons, draft.index, system.delay}
    origins = _at_rest(draft, system)
    known = _linked(parameters | states, list(origins))
    for constraint in [c for c in origins if c.free_symbols and not c.free_symbols & known]:
        notes += _unused(constraint, origins.pop(constraint), known, draft, system)
    constraints = [state >= 0 for state in system.states if draft.nonnegative] + list(origins)
    box = ranges(constraints)
    for proviso in provisos:
        if proviso.free_symbols <= known and not evident(proviso, box) and proviso not in constraints:
            constraints.append(proviso)
            notes.append(f"Terms cancel that are defined only where {_words(proviso)}, so this is assumed.")
    _check_not_empty(constraints, origins, states, draft)
    return Space(
        parameters=tuple(sorted(known - states, key=natural_order)),
        domain=sp.And(*(c for c in constraints if not c.free_symbols & states)),
        state_space=sp.And(*(c for c in constraints if c.free_symbols & states)),
        notes=tuple(dict.fromkeys(notes)),
    )


def natural_order(symbol: sp.Symbol) -> tuple[list[str | int], str]:
    """Alphabetical, with p2 before p10."""
    parts = re.split("([0-9]{1,9})", symbol.name.lower())
    return [int(part) if position % 2 else part for position, part in enumerate(parts)], symbol.name


def _at_rest(draft: Draft, system: FirstOrder) -> dict[Boolean, Boolean]:
    """Each constraint in parameters and plain states, with the constraint as it was written."""
    named, found = draft.written_out(), {}
    for written in draft.constraints:
        with located(draft.places.get(written)):
            constraint = substitute(written, named)
            calls = draft.timed(constraint)
            if any(sp.Symbol(call.name) not in system.states for call in calls):
                raise ModelError("only the states of the model take a time")
            if len({call.args for call in calls}) > 1 or not all(call.has(draft.index) for call in calls):
                raise ModelError(
                    "a constraint on a state holds at all times; write it with no time, as x >= 0"
                )
            constraint = substitute(constraint, {call: sp.Symbol(call.name) for call in calls})
            for part in sp.And.make_args(constraint):
                for season in _each_season(part, draft):
                    found.update(dict.fromkeys(sp.And.make_args(season), written))
    return {part: written for part, written in found.items() if part != sp.true and not part.has(draft.index)}


def _each_season(constraint: Boolean, draft: Draft) -> list[Boolean]:
    seasonal = {name: turns for name, turns in draft.seasons.items() if constraint.has(name)}
    period = sp.lcm([len(turns) for turns in seasonal.values()] or [1])
    return [
        substitute(constraint, {s: v[k % len(v)] for s, v in seasonal.items()})
        for k in range(min(period, 99))
    ]


def _linked(symbols: set[sp.Symbol], constraints: list[Boolean]) -> set[sp.Symbol]:
    """`N` in `S + I <= N` is a parameter even if no equation has it."""
    groups = [group for constraint in constraints if len(group := constraint.free_symbols) > 1]
    while more := {symbol for group in groups if group & symbols for symbol in group - symbols}:
        symbols = symbols | more
    return symbols


def _unused(
    constraint: Boolean, written: Boolean, known: set[sp.Symbol], draft: Draft, system: FirstOrder
) -> list[str]:
    """A constraint on names that the equations lack is dropped, unless it looks like a slip of the pen."""
    bounds = {s for f in draft.functions if f.bound is not None for s in f.bound.free_symbols}
    constrained = {symbol for other in draft.constraints for symbol in other.free_symbols}
    names = sorted(constraint.free_symbols - bounds - {system.delay}, key=str)
    for name in names:
        for twin in known - constrained:
            if twin.name.lower() == name.name.lower():
                raise draft.error(f"{name} is not in the equations; did you mean {twin}?", name, written)
    return [f"{name} is not in the equations, so its constraint is left out." for name in names]


def _provisos(draft: Draft, system: FirstOrder, notes: list[str]) -> list[Boolean]:
    found, named = [], draft.written_out()
    for proviso in (substitute(proviso, named) for proviso in (*draft.provisos, *system.provisos)):
        calls = draft.timed(proviso)
        times = {call.args[0] for call in calls}
        times |= {draft.index - lag for variable, (_, lag) in system.lags.items() if proviso.has(variable)}
        if len(times) > 1:
            notes.append(
                f"Terms cancel that are defined only where {_words(proviso)}; the cancelled form is used."
            )
            continue
        at_rest = {call: sp.Symbol(call.name) for call in calls}
        at_rest |= {variable: state for variable, (state, _) in system.lags.items()}
        found += sp.And.make_args(substitute(proviso, at_rest))
    return found


def _words(condition: Boolean) -> str:
    return f"{condition.lhs} != {condition.rhs}" if isinstance(condition, sp.Ne) else str(condition)


def _check_not_empty(
    constraints: list[Boolean], origins: dict[Boolean, Boolean], states: set[sp.Symbol], draft: Draft
) -> None:
    """Bounds are intersected; anything else is shown possible by a point, or impossible by a decision."""

    def empty(constraint: Boolean, cause: str) -> ModelError:
        space = "state space" if constraint.free_symbols & states else "domain"
        return draft.error(f"the {space} is empty: {cause}", constraint, origins.get(constraint))

    box: dict[sp.Symbol, Range] = {}
    for constraint in constraints:
        if constraint == sp.false:
            raise empty(constraint, "a constraint never holds")
        if bound := as_bound(constraint):
            box[bound[0]] = box.get(bound[0], Range()).narrowed(*bound[1:])
            if box[bound[0]].empty:
                raise empty(constraint, f"no value of {bound[0]} meets all its constraints")
    others = [constraint for constraint in constraints if not as_bound(constraint)]
    if others and not _has_point(others, box) and _proved_empty(sp.And(*constraints)):
        raise empty(others[-1], "the constraints cannot all hold")


def _has_point(constraints: list[Boolean], box: dict[sp.Symbol, Range]) -> bool:
    """A quick search. A miss costs only time, and a false hit only a missed warning."""
    generator = random.Random(0)
    for equality in (c for c in constraints if isinstance(c, sp.Eq)):
        if all(term.as_coeff_Mul()[1].is_Atom for side in equality.args for term in sp.Add.make_args(side)):
            difference = equality.lhs - equality.rhs
            for symbol in sorted(difference.free_symbols, key=str)[:1]:
                value = symbol - difference / difference.coeff(symbol)
                rest = box.get(symbol, Range())
                inside = [value > end for end in [rest.low] if end.is_finite] + [
                    value < end for end in [rest.high] if end.is_finite
                ]
                return _has_point(
                    [c.xreplace({symbol: value}) for c in constraints if c != equality] + inside, box
                )
    symbols = sorted(sp.Tuple(*constraints).free_symbols, key=str)
    for _ in range(_SAMPLES):
        point = {s: box.get(s, Range()).point(sp.Rational(generator.randint(1, 100), 101)) for s in symbols}
        try:
            if all(_true_at(constraint, point) for constraint in constraints):
                return True
        except (ModelError, TypeError):
            continue
    return False


def _true_at(constraint: Boolean, point: dict[sp.Symbol, sp.Expr]) -> bool:
    from ..algebra.truth import holds

    return holds(constraint, point) is not False


def _proved_empty(condition: Boolean) -> bool:
    from ..algebra.budget import Exhausted, within_budget
    from ..algebra.decide import decide

    try:
        return bool(within_budget(decide, condition, 1, budget=_SECONDS).status == "unsatisfiable")
    except Exhausted:
        return False
