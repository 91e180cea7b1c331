"""Conserved totals. A map that keeps a sum of its states constant is analysed on one level set of it."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

import flint
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import attempt
from ..algebra.rings import Ring
from ..algebra.signs import evident_sign
from ..algebra.zeros import identically_zero
from .arithmetic import Arithmetic, substitute
from .draft import Draft
from .model import Model

MOST_STATES = 100
_SECONDS = 5.0
_PRIME = 2**61 - 1


def prepared(model: Model) -> Model:
    """The model that analyses work on: `model` itself unless a linear total of its states is conserved.

    Each total removes one state, which goes to `eliminated`. Its value is what `where S + I = N` says, or
    else a new parameter. Stability then refers to perturbations that keep the total.

    >>> from symstab import parse
    >>> sis = prepared(parse("S' = S - b*S*I + g*I; I' = I + b*S*I - g*I"))
    >>> sis.states, sis.eliminated
    ((I,), {S: -I + N})
    """
    plain = model.plain
    if not 1 < len(plain.states) <= MOST_STATES or not (_equalities(plain) or _may_conserve(plain)):
        return model
    draft = attempt(_on_level_set, plain, seconds=_SECONDS)
    return model if draft is None else prepared(model.rebuilt(draft))


def _equalities(model: Model) -> list[sp.Eq]:
    return [c for c in sp.ordered(sp.And.make_args(model.state_space)) if isinstance(c, sp.Eq)]


def _now(model: Model, shift: Any = 0) -> dict[sp.Symbol, sp.Expr]:
    return {state: sp.Function(state.name)(model.index + shift) for state in model.states}


def _increments(model: Model) -> list[sp.Expr]:
    following = model.following
    return [following[state] - now for state, now in _now(model).items()]


def _may_conserve(model: Model) -> bool:
    """A quick test modulo a prime that spares most models the algebra: are the increments dependent?"""
    generator, increments, index = random.Random(0), _increments(model), model.index
    constant: dict[sp.Basic, Any] = {}

    def value(expr: sp.Expr, known: dict[sp.Basic, Any]) -> Any:
        if expr not in known:
            if expr.is_Rational:
                known[expr] = flint.nmod(expr.p, _PRIME) / expr.q
            elif expr.is_Add or expr.is_Mul:
                known[expr] = (sum if expr.is_Add else sp.prod)(value(arg, known) for arg in expr.args)
            elif expr.is_Pow and expr.exp.is_Integer:
                known[expr] = value(expr.base, known) ** int(expr.exp)
            else:
                drawn = flint.nmod(generator.randrange(_PRIME), _PRIME)
                known[expr] = drawn if expr.has(index) else constant.setdefault(expr, drawn)
        return known[expr]

    points: list[dict[sp.Basic, Any]] = [{} for _ in increments]
    try:
        rows = [[int(value(increment, point)) for increment in increments] for point in points]
    except ZeroDivisionError:
        return False
    return bool(flint.nmod_mat(rows, _PRIME).rank() < len(rows))


def _on_level_set(model: Model) -> Draft | None:
    """The draft with one state less, if a stated equality is kept by the map or a total is conserved."""
    for equality in _equalities(model):
        law = equality.lhs - equality.rhs
        for state, value in _pivots(model, law):
            timed = _at_all_times(model, state, value)
            if identically_zero(law.xreplace(model.following).xreplace(timed)):
                note = f"The map keeps {equality.lhs} = {equality.rhs}"
                return _without(model, model.draft, state, value, note)
    for total in _conserved(model):
        name, draft = _level_name(model, total)
        for state, value in _pivots(model, total - name):
            if evident_sign(total, model.domain & _interior(model)) == 1:
                draft = replace(draft, constraints=(*draft.constraints, name > 0))
            note = f"The map keeps the total {total}, here called {name}"
            note += f" (write 'where {total} = ...' to give it a value of your own)"
            return _without(model, draft, state, value, note)
    return None


def _interior(model: Model) -> Boolean:
    """The states that cannot be negative are positive."""
    return sp.And(*(x > 0 for x in model.states if (x >= 0) in sp.And.make_args(model.state_space)))


def _conserved(model: Model) -> Iterator[sp.Expr]:
    """A basis of the sums of the states, with weights that may hold parameters, that no step changes."""
    increments = _increments(model)
    ring = Ring.of(*increments)
    moving = [symbol.has(model.index) for symbol in ring.symbols]
    rows: dict[tuple[int, ...], list[Any]] = defaultdict(lambda: [ring.zero] * len(increments))
    for column, numerator in enumerate(ring.cleared(increments)[0]):
        for powers, coefficient in numerator.terms():
            fixed = [0 if moves else k for k, moves in zip(powers, [*moving, False], strict=False)]
            monomial = tuple(k - rest for k, rest in zip(powers, fixed, strict=True))
            rows[monomial][column] += ring.context.from_dict({tuple(fixed): coefficient})
    matrix = sp.Matrix([list(map(ring.expr, row)) for row in rows.values()] or [[0] * len(increments)])
    for weights in matrix.to_DM().to_field().nullspace().rref()[0].to_Matrix().tolist():
        total = _weighted(weights, model.states)
        if identically_zero(total.xreplace(dict(zip(model.states, increments, strict=True)))):
            yield total


def _weighted(weights: Sequence[sp.Expr], states: Sequence[sp.Symbol]) -> sp.Expr:
    """The sum with no denominator in its weights, so that it is defined wherever the map is."""
    common = sp.lcm([sp.together(weight).as_numer_denom()[1] for weight in weights])
    return sp.Add(*(sp.factor(weight * common) * x for weight, x in zip(weights, states, strict=True)))


def _pivots(model: Model, law: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """The best state to solve `law = 0` for, if there is one, with its value.

    That is one that the others do not depend on, or else one that does not stay at zero: S and not I.
    """
    following, now = model.following, _now(model)

    def cost(state: sp.Symbol) -> tuple[bool, bool]:
        needed = any(value.has(now[state].func) for other, value in following.items() if other != state)
        return needed, following[state].xreplace({now[state]: sp.S.Zero}) == 0

    for state in sorted((x for x in model.states if law.has(x)), key=cost):
        slope = law.diff(state)
        if law.is_polynomial(state) and not slope.has(*model.states) and evident_sign(slope, model.domain):
            yield state, -law.xreplace({state: sp.S.Zero}) / slope
            return


def _level_name(model: Model, total: sp.Expr) -> tuple[sp.Symbol, Draft]:
    """The model's own name for the total, which then becomes a parameter; or else a new one."""
    draft = model.draft
    for name, value in model.named.items():
        if identically_zero(value - total):
            return name, replace(draft, named={k: v for k, v in draft.named.items() if k != name})
    usual = [f"{total}0"] if total.is_Symbol else ["N", "T"]
    return model.unused_name(chain(usual, (f"N{i}" for i in count(1)))), draft


def _at_all_times(model: Model, state: sp.Symbol, value: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """What to put for `state`, with no time and at every time at which the model mentions it."""
    draft = model.draft
    written = (*chain(*draft.equations), *model.following.values(), *draft.named.values(), *draft.constraints)
    calls = [call for call in draft.timed(*written) if call.name == state.name]
    return {state: value} | {call: value.xreplace(_now(model, call.args[0] - model.index)) for call in calls}


def _without(model: Model, draft: Draft, state: sp.Symbol, value: sp.Expr, note: str) -> Draft:
    timed, upcoming, arithmetic = _at_all_times(model, state, value), _now(model, 1), Arithmetic()
    equations = []
    for x, (left, right) in zip(model.states, draft.equations, strict=True):
        explicit = left == upcoming[x] and not right.xreplace(draft.written_out()).has(upcoming[state])
        following = arithmetic.substitute(right if explicit else model.following[x], timed)
        equations += [(upcoming[x], following)] * (x != state)
    named = {name: arithmetic.substitute(expr, timed) for name, expr in draft.named.items()}
    lost = arithmetic.forgotten(*(right for _, right in equations), *named.values())
    constraints = [*draft.constraints, *[state >= 0] * draft.nonnegative]
    constraints = [part for c in constraints for part in sp.And.make_args(substitute(c, timed))]
    return replace(
        draft,
        equations=tuple(equations),
        named=named,
        constraints=tuple(
            c for c in constraints if not (isinstance(c, sp.Eq) and identically_zero(c.lhs - c.rhs))
        ),
        provisos=(*(substitute(proviso, timed) for proviso in draft.provisos), *lost),
        initial={at: start for at, start in draft.initial.items() if at.name != state.name},
        eliminated={x: expr.xreplace(timed) for x, expr in draft.eliminated.items()} | {state: value},
        notes=(*draft.notes, f"{note}. So {state} is left out, and stability means stability at that total."),
    )
