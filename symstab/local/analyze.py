"""Every equilibrium of a model, where it exists, and exactly where it is stable."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, attempt, remaining, within_budget
from ..algebra.decide import decide, implies
from ..algebra.high_roots import high_roots_sealed
from ..algebra.rings import polynomial
from ..algebra.schur_cohn import unstable_count
from ..algebra.shorten import balanced, tidy_within
from ..algebra.typesetting import tidy_expression
from ..errors import ModelError, SelfCheckError
from ..model.level_sets import prepared
from ..model.model import Model
from ..result import weakest
from .boundaries import boundaries_of, real_boundaries
from .branch import Branch
from .branch_jacobian import jacobian_at, jacobian_on_kinks
from .equilibria import Solutions, find_equilibria
from .evaluation import closed
from .general_delay import for_every_delay
from .long_exponents import has_long_exponents, unsealed, with_sealed_exponents
from .results import Analysis, Equilibrium
from .self_check import self_check
from .solving.conditions import compare
from .solving.pieces import KINKS
from .stability import Linearisation

Stage = Callable[[Equilibrium, Sequence[Equilibrium]], Iterator[Equilibrium]]
NAMES = ("origin", "boundary", "positive", "other", "continuum")
_OUT_OF_TIME = "The budget ran out before {}; a larger one may settle it."
_NO_BOUNDARIES = _OUT_OF_TIME.format("the boundaries were found")
_TOO_LONG = (
    "The condition is too long to write out in the parameters, so a Neimark–Sacker boundary is not listed, "
    "and the others may be given with parts that do not border the region."
)
_SHORT = 0.3


def analyze(model: Model, budget: float = DEFAULT_BUDGET) -> Analysis:
    """The equilibria, with their Jacobians, stable regions and boundaries, as exact formulas.

    What is not settled within `budget` seconds is marked undecided, or comes in a longer form. Each region
    is compared with floating-point eigenvalues, and a disagreement raises `SelfCheckError`.

    >>> x, r = sp.symbols("x r")
    >>> logistic = Model({x: r * x * (1 - x)}, where=[r > 0], nonnegative=True)
    >>> positive = analyze(logistic).equilibrium("positive")
    >>> positive.stable, [boundary.kind for boundary in positive.boundaries]
    ((r > 1) & (r < 3), ['transcritical', 'flip'])
    """
    if not isinstance(model, Model):
        raise ModelError(f"analyze needs a Model, not {type(model).__name__}; use parse() for text")
    try:
        found = within_budget(_analysis, model.plain, budget=budget)
    except Exhausted:
        found = _assembled(model.plain, Solutions(), [])
    return model.restore(found)


def _analysis(model: Model) -> Iterator[Analysis]:
    model = prepared(model)
    if not has_long_exponents(model):
        yield from _staged(model)
        return
    with high_roots_sealed():
        yield from (unsealed(found, model) for found in _staged(with_sealed_exponents(model)))


def _staged(model: Model) -> Iterator[Analysis]:
    solutions = attempt(find_equilibria, model, seconds=0.4 * remaining()) or Solutions()
    found = [sketch(model, branch) for branch in solutions.branches]
    yield _assembled(model, solutions, found)
    stages: Sequence[tuple[Stage, float]]
    stages = ((with_existence, 0.2), (with_stability, 0.5), (with_boundaries, 0.3), (_check, 0.1))
    if model.delay is not None:
        stages = ((with_existence, 0.2), (for_every_delay, 0.9))
    yield from (_assembled(model, solutions, later) for later in in_stages(found, stages))


def in_stages(found: list[Equilibrium], stages: Sequence[tuple[Stage, float]]) -> Iterator[list[Equilibrium]]:
    """Each stage is run for every equilibrium before the next, so that a hard one cannot starve the rest."""
    for stage, share in stages:
        found = [equilibrium for equilibrium in found if equilibrium.exists != sp.false]
        for at, equilibrium in enumerate(found):
            seconds = share * remaining() * min(1, 3 / (len(found) - at + 1))
            others = found[:at] + found[at + 1 :]
            found[at] = attempt(_surviving, stage, equilibrium, others, seconds=seconds) or equilibrium
            yield found


def _surviving(
    stage: Stage, equilibrium: Equilibrium, others: Sequence[Equilibrium]
) -> Iterator[Equilibrium]:
    """A fault in one step marks this equilibrium undecided, and costs nothing that is proved already."""
    last = equilibrium
    try:
        for last in stage(equilibrium, others):
            yield last
    except (ModelError, SelfCheckError, Exhausted, MemoryError, RecursionError):
        raise
    except Exception as error:
        if os.environ.get("SYMSTAB_DEBUG"):
            raise
        note = f"A step failed with {type(error).__name__}. Please report it, with the model."
        kept = (old for old in last.notes if not old.startswith(_OUT_OF_TIME.partition("{")[0]))
        yield replace(last, certainty="undecided", notes=(*kept, note))


def _assembled(model: Model, solutions: Solutions, found: Sequence[Equilibrium]) -> Analysis:
    found = sorted((e for e in found if e.exists != sp.false), key=lambda e: NAMES.index(e.name))
    certainty = weakest("exact" if solutions.complete else "undecided", *(e.certainty for e in found))
    notes = solutions.notes + (_OUT_OF_TIME.format("every equilibrium was found"),) * (not solutions.complete)
    return Analysis(model, tuple(found), solutions.complete, solutions.exceptions, certainty, notes)


def sketch(model: Model, branch: Branch) -> Equilibrium:
    """What is known with no algebra at all."""
    linear = Linearisation.of(model, branch)
    state = whole_state(model, {x: value.xreplace(branch.closed_form) for x, value in branch.state.items()})
    zeros = [value == 0 for value in state.values()]
    name = "origin" if all(zeros) else "boundary" if any(zeros) else "other"
    return Equilibrium(
        model,
        "continuum" if len(branch.equations) < len(branch.unknowns) else name,
        state,
        () if branch.closed_form else tuple(compare(e, "==") for e in branch.equations),
        linear.explicit(linear.exists),
        None,
        None,
        None,
        certainty="undecided",
        notes=(_OUT_OF_TIME.format("the characteristic polynomial was found"),),
        _branch=branch,
        _linear=linear,
        _can_be_positive=not any(zeros),
    )


def whole_state(model: Model, state: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """With the states that a conservation law removed."""
    return state | {x: tidy_expression(value.xreplace(state)) for x, value in model.eliminated.items()}


def with_existence(equilibrium: Equilibrium, _: Sequence[Equilibrium]) -> Iterator[Equilibrium]:
    assert equilibrium._linear
    linear = equilibrium._linear.with_short_existence()
    branch, there = linear.branch, linear.premise & linear.exists
    yield (equilibrium := replace(equilibrium, exists=linear.finished(linear.exists), _linear=linear))
    if equilibrium.exists == sp.false:
        return
    state = whole_state(equilibrium.model, {x: closed(branch, value) for x, value in branch.state.items()})
    state = {x: tidy_within(value, linear.given & equilibrium.exists) for x, value in state.items()}
    equilibrium = replace(equilibrium, state=state, defined_by=tuple(map(balanced, equilibrium.defined_by)))
    yield equilibrium
    if equilibrium.name == "other":
        values = whole_state(equilibrium.model, branch.state).values()
        can = decide(sp.And(there, *(compare(v, ">") for v in values)), _SHORT).status != "unsatisfiable"
        never_negative = can and implies(there, sp.And(*(compare(v, ">=") for v in values)), _SHORT)
        yield replace(equilibrium, name="positive" if never_negative else "other", _can_be_positive=can)


def with_stability(equilibrium: Equilibrium, _: Sequence[Equilibrium]) -> Iterator[Equilibrium]:
    assert equilibrium._linear
    model, linear = equilibrium.model, equilibrium._linear
    branch, there = linear.branch, linear.premise & linear.exists
    smooth = branch.smooth == sp.true or implies(there, branch.smooth, _SHORT)
    jacobian = linear.jacobian or jacobian_at(model, branch)
    if not smooth and decide(there & branch.smooth, 1).status == "unsatisfiable":
        jacobian, linear = None, replace(linear, branch=replace(branch, smooth=sp.false))
    of_the_map = linear.jacobian is None and branch.state.keys() == {*model.states}
    if of_the_map and not (smooth and jacobian) and (on_kinks := jacobian_on_kinks(model, branch, there)):
        jacobian = jacobian if jacobian and on_kinks.has(*KINKS) else on_kinks
        smooth, linear = True, replace(linear, harmless_kinks=True)
    if jacobian is None:
        note = (
            "The map has no derivative here, so there are no multipliers, and they cannot decide stability."
        )
        yield replace(equilibrium, stable=sp.false, certainty="exact", notes=(note,))
        return
    notes = []
    if not smooth:
        notes.append("Where it lies on a kink or a root of zero, it is not counted as stable.")
    if equilibrium.name == "continuum":
        notes.append("Along a continuum of equilibria one multiplier is 1, so none attracts its neighbours.")
    linear = linear if linear.coefficients else linear.with_jacobian(model, jacobian)
    equilibrium = replace(equilibrium, certainty="exact", _linear=linear)
    equilibrium = _with_polynomial(equilibrium, linear, lambda e: e.xreplace(branch.closed_form))
    for implicit, stable in linear.conditions(0):
        pending = () if stable in (sp.true, sp.false) else (_NO_BOUNDARIES,)
        linear = replace(linear, stable=implicit)
        yield (equilibrium := replace(equilibrium, stable=stable, notes=(*notes, *pending), _linear=linear))
    if branch.closed_form:
        yield _with_polynomial(equilibrium, linear, lambda e: closed(branch, e))


def _with_polynomial(
    equilibrium: Equilibrium, linear: Linearisation, write: Callable[[sp.Expr], sp.Expr]
) -> Equilibrium:
    assert linear.jacobian is not None
    charpoly = polynomial(list(map(write, linear.coefficients)), _variable(equilibrium.model))
    return replace(equilibrium, jacobian=linear.jacobian.applyfunc(write), charpoly=charpoly)


def _variable(model: Model) -> sp.Symbol:
    """A name for the polynomial's variable that the model does not use."""
    used = {symbol.name for symbol in (*model.known_symbols(), *model.named, *model.draft.fixed)}
    names = ("lambda", "z", "w", "mu", "zeta", *(f"z{k}" for k in range(len(used) + 1)))
    return sp.Symbol(next(name for name in names if name not in used))


def with_boundaries(equilibrium: Equilibrium, others: Sequence[Equilibrium]) -> Iterator[Equilibrium]:
    linear, stable = equilibrium._linear, equilibrium.stable
    notes = tuple(note for note in equilibrium.notes if note != _NO_BOUNDARIES)
    if linear is None or stable is None or stable in (sp.true, sp.false):
        return
    find = boundaries_of
    if stable.has(unstable_count):
        find, notes = real_boundaries, (*notes, _TOO_LONG)
        yield replace(equilibrium, notes=notes)
    states = [other.state for other in others if not other.defined_by]
    for boundaries in find(equilibrium.model, linear, stable, states):
        yield replace(equilibrium, boundaries=boundaries, notes=notes)


def _check(equilibrium: Equilibrium, _: Sequence[Equilibrium]) -> Iterator[Equilibrium]:
    if equilibrium.charpoly is not None:
        yield replace(equilibrium, check=self_check(equilibrium))
