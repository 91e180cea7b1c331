"""Proofs and refutations of published claims."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, remaining, within_budget
from ..algebra.clock import Clock
from ..algebra.truth import holds
from ..errors import ModelError
from ..local.analyze import analyze
from ..local.results import Analysis
from ..model.claims import STABILITY_KINDS, VALUE_KINDS, Claim, read_claim, stated_claim, stated_condition
from ..model.model import Model
from ..model.symbols import CallerSymbols, replace_in
from .verification.conditions import at_state, fails
from .verification.emptiness import is_empty
from .verification.instances import instances
from .verification.questions import Topic, question_of
from .verification.results import Verification, Verifications
from .verification.verdict import undecided, verdicts

_MODES = ("equivalent", "sufficient", "necessary")
_OUT_OF_TIME = "The budget ran out; a larger one may settle this."


def verify(
    subject: Any = None,
    *lines: str,
    mode: str | None = None,
    given: Any = (),
    iff: Any = None,
    budget: float = DEFAULT_BUDGET,
    **claimed: Any,
) -> Any:
    """Prove or refute claims about an equilibrium, a cycle, an analysis or a model.

    A claim is a keyword (`stable`, `unstable`, `saddle`, `source`, `nonhyperbolic`, `exists`, `equilibrium`,
    `jacobian`, `charpoly`, `holds`, or a kind of boundary such as `flip` or `neimark_sacker`) with text or
    sympy as its value, or a line as in a model file. With none, those of the model file are checked. `mode`
    makes a condition `sufficient` or `necessary`; `given` adds hypotheses; `holds=A, iff=B` compares two
    conditions. With no subject, `holds` speaks of all real values of its names.

    One claim gives a `Verification`; several, or those of a file, give `Verifications`. `proved` covers
    the whole domain, thin sets included. A witness is exact, and is confirmed on the model's own equations.

    >>> from symstab import parse
    >>> logistic = parse("x[n+1] = r*x[n]*(1 - x[n])", where="r > 0", nonnegative=True)
    >>> verify(logistic, stable="1 < r < 3").status
    'proved'
    >>> verify(logistic, stable="1 < r <= 3").witness
    {r: 3}
    """
    within_budget(int, budget=budget)
    end, model, symbols = time.monotonic() + budget, _model_of(subject), CallerSymbols()
    plain = model and model.plain
    if not all(isinstance(line, str) for line in lines):
        raise ModelError(
            "name the kind of a claim, as in stable=r < 3, or write it as text: 'stable iff r < 3'"
        )
    claims = [read_claim(plain, line) for line in lines]
    claims += [stated_claim(model, keyword, value, symbols) for keyword, value in claimed.items()]
    single, claims = len(claims) == 1, claims or list(plain.claims if plain else ())
    if not claims:
        raise ModelError("there is nothing to verify; state a claim, such as: claim stable iff r < 3")
    other = None if iff is None else stated_condition(model, iff, symbols)
    hypotheses = stated_condition(model, given, symbols) & sp.And(
        *([] if model else symbols.assumptions(set()))
    )
    claims = [_amended(claim, mode, hypotheses, other, model is None) for claim in claims]

    if isinstance(subject, Model) and any(c.kind != "holds" or c.about is not None for c in claims):
        subject = analyze(subject, budget=budget / 2)
    targets = [_targets(subject, claim) for claim in claims]
    found = []
    for position, (claim, choices) in enumerate(zip(claims, targets, strict=True)):
        share = (end - time.monotonic()) * min(1, 2 / (len(claims) - position + 1))
        verdict, at = _within(share, plain, claim, model.to_plain(choices) if model else choices, _settled)
        verdict = replace(verdict, claim=claim)
        verdict = model.restore(verdict) if model else replace_in(verdict, symbols.by_plain)
        found.append(_attached(verdict, model, choices[at] if choices else None))
    return found[0] if single else Verifications(model, tuple(found))


def _attached(verdict: Verification, model: Model | None, equilibrium: Any) -> Verification:
    """With the caller's own model and equilibrium, which holds the correction of a formula."""
    verdict = replace(verdict, model=model, equilibrium=equilibrium)
    if verdict.status != "refuted" or equilibrium is None:
        return verdict
    kind, truth = verdict.claim.kind, verdict.correction
    if truth is None:
        state = Topic(verdict.claim, model, equilibrium).points[0]
        truth = state if kind == "equilibrium" else getattr(equilibrium, kind, None)
    if truth is not None and kind in ("exists", *STABILITY_KINDS):
        truth = sp.And(truth, *equilibrium.defined_by)
    return replace(verdict, correction=truth)


def _model_of(subject: Any) -> Model | None:
    if subject is None or isinstance(subject, Model):
        return subject
    if isinstance(subject, Analysis) or all(
        hasattr(subject, name) for name in ("model", "exists", "charpoly")
    ):
        return subject.model
    raise ModelError(
        f"expected a model, an analysis, or one of its equilibria or cycles, not {type(subject).__name__}"
    )


def _amended(claim: Claim, mode: Any, given: Any, other: Any, modelless: bool) -> Claim:
    if modelless and (claim.kind != "holds" or claim.about is not None):
        raise ModelError(f"a claim of the kind '{claim.kind}' needs a model or an equilibrium")
    if mode is not None and (mode not in _MODES or claim.kind in (*VALUE_KINDS, "holds")):
        raise ModelError(f"mode is one of {', '.join(_MODES)}, and goes with a condition or a boundary")
    if other is not None and (claim.kind != "holds" or isinstance(claim.value, sp.Tuple)):
        raise ModelError("iff goes with holds, as in holds=A, iff=B")
    value = claim.value if other is None else sp.Tuple(claim.value, other)
    return replace(claim, value=value, mode=mode or claim.mode, given=claim.given & given)


def _targets(subject: Any, claim: Claim) -> list[Any]:
    """The equilibria that the claim may be about, the likeliest first. None stands for the model itself."""
    if not isinstance(subject, Analysis):
        return [None if isinstance(subject, Model) else subject]
    if claim.about is None and claim.kind == "holds":
        return [None]
    unnamed_point = claim.about is None and claim.kind == "equilibrium"
    try:
        chosen = [_named(subject, claim.about)]
    except ModelError as error:
        if subject.complete and not unnamed_point:
            choices = "; ".join(f"{k} ({e.name}) {e.state}" for k, e in enumerate(subject.equilibria, 1))
            hint = f"Give the number of one, as in 'claim 1 {claim.kind} ...': {choices or 'there is none'}"
            raise ModelError(f"{error.cause.partition('. ')[0]}. {hint}", claim.line) from None
        chosen = []
    return [*chosen, None, *(e for e in subject.equilibria if e not in chosen)] if unnamed_point else chosen


def _named(analysis: Analysis, about: str | int | None) -> Any:
    found = analysis.equilibria
    if isinstance(about, int):
        if not 1 <= about <= len(found):
            raise ModelError(f"there is no equilibrium {about}; the model has {len(found)}")
        return found[about - 1]
    others = [equilibrium for equilibrium in found if equilibrium.name != "origin"] or found
    if about is None and len(others) == 1 and analysis.complete:
        return others[0]
    return analysis.equilibrium(about or "positive")


def _within(
    seconds: float, model: Model | None, claim: Claim, choices: list[Any], job: Callable[..., Any]
) -> tuple[Verification, int]:
    if not choices:
        return undecided(Topic(claim), "The analysis did not finish, and has not found this equilibrium."), 0
    try:
        return within_budget(job, model, claim, choices, budget=max(seconds, 1e-3))
    except Exhausted:
        return undecided(Topic(claim), _OUT_OF_TIME), 0


def _settled(model: Model | None, claim: Claim, choices: list[Any]) -> Iterator[tuple[Verification, int]]:
    """Ever better verdicts, each with the position of the equilibrium that it is about."""
    if len(choices) > 1:
        yield (found := _about_any(model, claim, choices))
        if found[0].status == "refuted":
            yield from ((verdict, found[1]) for verdict, _ in _settled(model, claim, [choices[found[1]]]))
        return
    general = model is not None and bool(model.functions or model.delay is not None)
    topic, verdict = Topic(claim, model, choices[0]), None
    if not general:
        yield from ((verdict, 0) for verdict in verdicts(topic))
        return
    verdict = _within_share(topic, 0.4)
    yield verdict, 0
    if verdict.status == "undecided" and (refutation := _on_instances(topic)):
        yield refutation, 0


def _bare_verdict(model: Model | None, claim: Claim, choices: list[Any]) -> tuple[Verification, int]:
    """With no time spent on a correction."""
    return next(_settled(model, claim, choices))


def _within_share(topic: Topic, share: float) -> Verification:
    try:
        return within_budget(verdicts, topic, budget=max(remaining() * share, 1e-3))
    except Exhausted:
        return undecided(topic, _OUT_OF_TIME)


def _about_any(model: Model | None, claim: Claim, choices: list[Any]) -> tuple[Verification, int]:
    """A point that names no equilibrium is right if it is any of them, or solves their equations."""
    order = sorted(range(len(choices)), key=lambda at: choices[at] is None)
    found = {}
    for turn, at in enumerate(order):
        share = remaining() * 1.5 / (len(order) - turn + 1)
        found[at], _ = _within(share, model, claim, [choices[at]], _bare_verdict)
        if found[at].status == "proved" and choices[at] is not None:
            return found[at], at
    *named, unnamed = order
    at = next((at for at in named if found[at].status == "undecided"), 0)
    witness, topic = found[at].witness, Topic(claim, model)
    if found[unnamed].status == "undecided" or (at != unnamed and witness and _is_never_a_state(topic)):
        return found[at], at
    if found[unnamed].status == "proved" or (witness and _is_fixed_near(topic, witness)):
        at = unnamed
    return found[at], at


def _is_never_a_state(topic: Topic) -> bool:
    """Whether the claimed point lies outside the state space, as the wrong root of a quadratic may."""
    assert topic.model is not None
    inside = at_state(topic.model.state_space, dict(topic.claim.value))
    return is_empty(topic, question_of(topic).scope, inside, Clock(2))


def _is_fixed_near(topic: Topic, values: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether the claimed point is fixed at these values or beside them, and so is some other equilibrium."""
    question = question_of(topic)
    fixed = sp.And(question.scope, *(fails(fault.where) for fault in question.faults))
    beside = {x: value + sp.Rational(1, 100 + k) for k, (x, value) in enumerate(values.items())}
    return any(holds(fixed, point) for point in (values, beside))


def _like(equilibrium: Any, model: Model) -> list[Any]:
    """The model's equilibria in which just the same states are zero; none unless all are known."""
    analysis = analyze(model, remaining() / 4)
    zeros = [{x for x, value in e.state.items() if value == 0} for e in (equilibrium, *analysis.equilibria)]
    same = [e for e, own in zip(analysis.equilibria, zeros[1:], strict=True) if own == zeros[0]]
    return same if analysis.complete else []


def _on_instances(topic: Topic) -> Verification | None:
    """A refutation of a claim on all delays or functions, by one of them."""
    assert topic.model is not None
    general = topic.equilibrium
    if len(topic.points) > 1 or (general and len(_like(general, topic.model)) != 1):
        return None
    for settings, special in instances(topic.model, replace(topic.claim, about=None)):
        equilibria = _like(general, special) if general else [None]
        if len(equilibria) != 1:
            continue
        verdict = _within_share(Topic(special.claims[0], special, equilibria[0]), 0.3)
        if verdict.status == "refuted" and verdict.witness is not None:
            functions = {f.name: f(f.argument) for f in topic.model.functions}
            chosen = [
                sp.Eq(functions.get(key, key), value, evaluate=False) for key, value in settings.items()
            ]
            words = ("Take ", *[part for setting in chosen for part in (" and ", setting)][1:], ". ")
            delays = {key: value for key, value in settings.items() if key not in functions}
            return replace(
                verdict,
                claim=topic.claim,
                witness=verdict.witness | delays,
                fails_where=None,
                correction=None,
                _words=(*words, *verdict._words),
            )
    return None
