"""Where an equilibrium attracts every orbit, where it does not, and what is left open."""

import pkgutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, remaining, within_budget
from ..algebra.clock import Clock
from ..algebra.shorten import shorten
from ..errors import ModelError
from ..local.results import Equilibrium
from . import reductions, theorems
from .above_inflow import AboveInflow
from .coexistence import counterexamples
from .global_results import GlobalStability, Hypothesis, Proof
from .invariant_sets import smaller_sets, state_space
from .refutations import refutations
from .setting import CHECK_SECONDS, Fails
from .target import Target

_OUT_OF_TIME = "The budget ran out before every theorem was tried; a larger one may prove more."
_SHORT_SECONDS = 4.0
"""For smaller invariant sets, and for an equilibrium that is never locally stable."""
_LONG = 60
"""A local region with more operations than this is not worth shortening again."""


def global_stability(equilibrium: Equilibrium, budget: float = DEFAULT_BUDGET) -> GlobalStability:
    """Where an equilibrium from `analyze` attracts every start in the interior of the state space.

    Each theorem in `symstab.proofs.theorems` is tried, and `condition` is the union of the regions in which
    all the hypotheses of one are proved. They include that orbits stay in the state space. Where the
    equilibrium is locally stable and nothing is proved, a second attractor is looked for.

    >>> from symstab import analyze, parse
    >>> ricker = parse("x[n+1] = x[n]*exp(r - x[n])", ["r > 0", "x >= 0"])
    >>> global_stability(analyze(ricker).equilibrium("positive")).condition
    r <= 2
    """
    if type(equilibrium) is not Equilibrium:
        example = 'analyze(model).equilibrium("positive")'
        raise ModelError(
            f"global_stability needs an equilibrium, such as {example}, not {type(equilibrium).__name__}"
        )
    model = equilibrium.model
    try:
        found = within_budget(_answers, model.to_plain(replace(equilibrium, charpoly=None)), budget=budget)
    except Exhausted:
        found = _nothing(equilibrium, _OUT_OF_TIME)
    return replace(model.restore(found), model=model, equilibrium=equilibrium)


def _nothing(equilibrium: Equilibrium, note: str) -> GlobalStability:
    stable = equilibrium.exists if equilibrium.stable is None else equilibrium.stable
    return GlobalStability(equilibrium.model, equilibrium, open=stable, notes=(note,))


def _answers(equilibrium: Equilibrium) -> Iterator[GlobalStability]:
    model, space = equilibrium.model, state_space(equilibrium.model)
    if equilibrium.name == "continuum":
        yield _nothing(equilibrium, "No one point of a continuum of equilibria attracts the others.")
        return
    if space is None or (model.period > 1 and len(model.variables) > len(model.states)):
        yield _nothing(
            equilibrium, "The theorems need linear bounds on the states, and no seasons beside delays."
        )
        return
    target = Target(equilibrium, space)
    refuted: list[Hypothesis] = []
    proofs: list[Proof] = []
    for proof in _until_failure(_whole_proofs, target):
        proofs.append(proof)
        yield _result(target, proofs, refuted, finished=False)
    if target.stable == sp.false or _settled(target, proved := _union(proofs)):
        proofs = [proof for proof in proofs if not proof.conditional]
    else:
        refuted = refutations(target)
        yield _result(target, proofs, refuted, finished=False)
        clock = Clock(_SHORT_SECONDS)
        for smaller in smaller_sets(model, space, [other.state[model.states[0]] for other in target.others]):
            proofs += _useful_proofs(Target(equilibrium, smaller), proved, clock) if clock.left() > 0 else ()
    yield (result := _result(target, proofs, refuted, finished=True))
    if result.open != sp.false and not model.functions and model.delay is None:
        for searched, found in counterexamples(equilibrium, result.open):
            if found and not model.parameters:
                result = replace(result, refuted=sp.true, open=sp.false, certainty="exact")
            yield replace(result, searched=searched, counterexamples=found)


def _modules(package: ModuleType) -> list[Any]:
    return [
        import_module(f"{package.__name__}.{module.name}")
        for module in pkgutil.iter_modules(package.__path__)
    ]


def _until_failure(job: Callable[..., Iterator[Any]], *args: Any) -> Iterator[Any]:
    with suppress(Fails):
        yield from job(*args)


def _attempts(target: Target) -> Iterator[Callable[[], Iterator[Proof]]]:
    """Each theorem in its turn. Those on interval maps are taken together, one map after another."""
    ranked = sorted(_modules(theorems), key=lambda module: module.RANK)
    on_intervals = [module for module in ranked if hasattr(module, "prove_on_interval")]
    for module in ranked:
        if hasattr(module, "prove"):
            yield partial(module.prove, target)
        elif module is on_intervals[0]:
            for reduction in reversed(_modules(reductions)):
                for interval_map in _until_failure(reduction.reduce, target):
                    yield from (partial(other.prove_on_interval, interval_map) for other in on_intervals)


def _whole_proofs(target: Target) -> Iterator[Proof]:
    clock, proofs = Clock(remaining() if target.stable != sp.false else _SHORT_SECONDS), []
    for proof in _useful_proofs(target, sp.false, clock):
        proofs.append(proof)
        yield proof
    if target.stable != sp.false and not _settled(target, _union(proofs)) and clock.left() > 0:
        yield from _useful_proofs(AboveInflow(target), _union(proofs), clock)


def _useful_proofs(target: Target, proved: Boolean, clock: Clock) -> Iterator[Proof]:
    """The proofs that add to what is `proved`, until local stability is all accounted for."""
    for job in _attempts(target):
        for proof in _until_failure(job):
            if proved == sp.false or not target.implied(proof.condition, proved):
                proved |= sp.false if proof.conditional else proof.condition
                yield proof
        if _settled(target, proved) or clock.left() <= 0:
            return


def _settled(target: Target, proved: Boolean) -> bool:
    return proved != sp.false and target.implied(sp.true if target.stable is None else target.stable, proved)


def _union(proofs: Sequence[Proof]) -> Boolean:
    return sp.Or(*(proof.condition for proof in proofs if proof.whole and not proof.conditional))


def _result(
    target: Target, proofs: Sequence[Proof], reasons: Sequence[Hypothesis], finished: bool
) -> GlobalStability:
    equilibrium, model = target.equilibrium, target.model
    exists = target.renamed(equilibrium.exists)
    given = target.domain & target.renamed(sp.And(*equilibrium.defined_by))

    def written(condition: Boolean) -> Boolean:
        if condition != sp.false and finished:
            condition = target.shortened(condition)
            return target.named_back(shorten(exists & condition, given & model.facts(exists), CHECK_SECONDS))
        return target.named_back(exists & condition)

    condition, refuted = _union(proofs), sp.Or(*(reason.condition for reason in reasons))
    stable = sp.true if target.stable is None else target.stable
    if finished and target.implied(stable, condition | refuted):
        left = sp.false
    elif finished and sp.count_ops(stable) > _LONG:
        left = target.named_back(stable & target.shortened(~target.shortened(condition | refuted)))
    else:
        left = written(stable & ~condition & ~refuted)
    return GlobalStability(
        model,
        equilibrium,
        written(condition),
        tuple(replace(proof, condition=written(proof.condition)) for proof in proofs),
        written(refuted),
        tuple(replace(reason, condition=written(reason.condition)) for reason in reasons),
        left,
        certainty="exact" if left == sp.false else "undecided",
        notes=() if finished else (_OUT_OF_TIME,),
    )
