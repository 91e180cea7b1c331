"""The verdict on one claim about one equilibrium."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import sympy as sp

from ...algebra.budget import attempt, remaining
from ...algebra.clock import Clock
from ...algebra.truth import holds
from ...model.claims import BOUNDARY_KINDS, STABILITY_KINDS
from .boundaries import MULTIPLIERS, boundary_question
from .conditions import compare
from .emptiness import is_empty
from .evidence import Disputed, confirmed, has_critical_multiplier, told, value_at
from .extent import correction, with_extent
from .multipliers import is_of_kind
from .questions import Question, Reading, Topic, Unanswerable, question_of
from .results import Verification
from .search import Hit, Search

_MOST_DISPUTES = 4
_EXTENT_SECONDS = 5.0
_VACUOUS = "The claim says nothing, since no point of the domain meets its hypotheses."


def undecided(topic: Topic, *words: str | sp.Basic) -> Verification:
    return Verification(topic.claim, "undecided", _words=words)


def verdicts(topic: Topic) -> Iterator[Verification]:
    """Ever fuller verdicts. A claim with several readings is proved by any, and refuted only by all."""
    clock = Clock(remaining())
    try:
        if topic.claim.kind in BOUNDARY_KINDS:
            question = boundary_question(topic, clock.share(0.5))
            verdict = _verdict(topic, question, clock)
        else:
            question, verdict = (_on_existence if topic.claim.kind == "exists" else _on_values)(topic, clock)
    except Unanswerable as error:
        yield undecided(topic, str(error))
        return
    yield verdict
    if verdict.status == "refuted":
        yield (verdict := replace(verdict, correction=correction(topic, question)))
        yield attempt(with_extent, topic, question, verdict, seconds=_EXTENT_SECONDS) or verdict


def _on_values(topic: Topic, clock: Clock) -> tuple[Question, Verification]:
    """What fails only where the equilibrium meets the boundary is right for the strictly positive one."""
    question, strict = question_of(topic), replace(topic, reading="strict")
    if topic.claim.kind in STABILITY_KINDS or not topic.may_be_strict:
        return question, _verdict(topic, question, clock)
    verdict = _verdict(topic, question, clock.share(0.6))
    if verdict.status == "proved":
        return question, verdict
    narrower = question_of(strict)
    if verdict.witness is not None and holds(strict.exists, verdict.witness):
        return narrower, verdict
    second = _verdict(topic, narrower, clock)
    return (question, verdict) if second._words == (_VACUOUS,) else (narrower, second)


def _on_existence(topic: Topic, clock: Clock) -> tuple[Question, Verification]:
    readings: list[Reading] = ["plain", "strict"] if topic.may_be_strict else ["plain"]
    if topic.claim.value.atoms(sp.Lt, sp.Gt):
        readings.reverse()
    asked, found = [question_of(replace(topic, reading=reading)) for reading in readings], []
    for position, question in enumerate(asked):
        found.append(_verdict(topic, question, clock.share(1 / (len(asked) - position + 1))))
        if found[-1].status == "proved":
            return question, found[-1]
    if unsettled := [verdict for verdict in found if verdict.status == "undecided"]:
        limit = question_of(replace(topic, reading="limit"))
        merged = unsettled[0] if topic.unknowns else _verdict(topic, limit, clock)
        return limit, merged if merged.status == "proved" else unsettled[0]
    if len(asked) == 1:
        return asked[0], found[0]
    first, second = asked
    shared = [replace(a, where=a.where & b.where) for a, b in zip(first.faults, second.faults, strict=True)]
    common = replace(first, faults=tuple(shared), scope=first.scope & second.scope, promised=sp.false)
    if not topic.unknowns and (verdict := _verdict(topic, common, clock.share(0.3))).status == "refuted":
        return first, verdict
    if found[0].witness == found[1].witness:
        return first, found[0]
    plain, strict = found if readings[0] == "plain" else found[::-1]
    words = (*plain._words, " Nor is it right if strictly positive states are meant. ", *strict._words)
    return asked[readings.index("plain")], replace(plain, _words=words)


def _verdict(topic: Topic, question: Question, clock: Clock) -> Verification:
    search, disputed = Search(topic, question, clock), False
    for hit in islice(search, _MOST_DISPUTES):
        with suppress(Disputed):
            return _refuted(topic, question, hit)
        disputed = True
    if disputed:
        return undecided(
            topic, "A witness was found, but a direct check of the model there did not bear it out."
        )
    if search.open:
        sampled = f" It holds at all {search.sampled:,} exact points that were tried, which is no proof."
        return undecided(topic, " ".join(dict.fromkeys(search.open)), sampled * bool(search.sampled))
    if question.doubt:
        return undecided(topic, *question.doubt)
    scope = topic.hypotheses if topic.claim.kind in (*STABILITY_KINDS, "exists") else question.scope
    if not search.sampled and is_empty(topic, sp.true, scope, Clock(min(1, clock.left()))):
        return undecided(topic, _VACUOUS)
    return Verification(topic.claim, "proved", _words=question.if_proved)


def _refuted(topic: Topic, question: Question, hit: Hit) -> Verification:
    fault, kind = hit.fault, topic.claim.kind
    linear = confirmed(topic, hit.point)
    lacking = kind in MULTIPLIERS and fault is question.faults[0] and topic.claim.mode != "necessary"
    if lacking and linear and has_critical_multiplier(kind, linear):
        raise Disputed
    judged = linear and linear.verdict not in ("nonsmooth", "undecided")
    if (
        kind in STABILITY_KINDS
        and linear
        and judged
        and is_of_kind(kind, linear) != (fault.actual == sp.true)
    ):
        raise Disputed
    place = [part for x, v in hit.values.items() for part in (", ", compare(x, "==", v))][1:]
    opening = ("At ", *place, ", ") if place else ("Here ",)
    words = (*opening, *told(topic, fault, hit.point, linear), *question.remark)
    claimed, actual = (value_at(value, hit.point) for value in (fault.claimed, fault.actual))
    return Verification(topic.claim, "refuted", hit.values, claimed, actual, _words=words)
