"""The verdict on one claim about one equilibrium, with its witness and its correction."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.budget import remaining
from ...algebra.clock import Clock
from ...algebra.shorten import length, shorten, tidy_within
from ...algebra.truth import Undefined
from ...local.solving.conditions import each_relation
from ...model.claims import BOUNDARY_KINDS, VALUE_KINDS
from .boundaries import MULTIPLIERS, boundary_question
from .conditions import compare, fails, function_values
from .emptiness import examine, is_empty, rewriter_for
from .evidence import Disputed, confirmed, has_critical_multiplier, told, value_at
from .questions import Question, Topic, Unanswerable, question_of
from .results import Verification, Words
from .search import Hit, Search

_MOST_DISPUTES = 4
_LONGEST_REGION = 90
_SHORTENING_SECONDS = 3.0
_VACUOUS = "The claim says nothing, since no point of the domain meets its hypotheses."


def undecided(topic: Topic, *words: str | sp.Basic) -> Verification:
    return Verification(topic.claim, "undecided", _words=words)


def verdicts(topic: Topic) -> Iterator[Verification]:
    """Ever fuller verdicts. A claim with two readings is proved by either, and refuted only by both."""
    clock, readings = Clock(remaining()), topic.readings()
    try:
        boundary = topic.claim.kind in BOUNDARY_KINDS
        asked = [boundary_question(topic, clock.share(0.5))] if boundary else list(map(question_of, readings))
    except Unanswerable as error:
        yield undecided(topic, str(error))
        return
    found = []
    for position, question in enumerate(asked):
        found.append(_verdict(topic, question, clock.share(1 / (len(asked) - position))))
        if found[-1].status == "proved":
            yield found[-1]
            return
    if topic.claim.kind == "exists" and found[0].status == "undecided" and not topic.unknowns:
        at_origin = _verdict(topic, question_of(replace(topic, reading="limit")), clock)
        if at_origin.status == "proved":
            yield at_origin
            return
    if topic.claim.kind == "exists" and len(asked) > 1 and all(v.status == "refuted" for v in found):
        question, verdict = _on_both_readings(topic, asked, found, clock)
    elif topic.claim.kind == "exists":
        question, verdict = asked[0], next((v for v in found if v.status == "undecided"), found[0])
    elif _is_vacuous(found[-1]):
        question, verdict = asked[0], found[0]
    else:
        question, verdict = asked[-1], found[-1]
    yield verdict
    if verdict.status == "refuted":
        yield (verdict := replace(verdict, correction=_correction(topic, question)))
        yield _with_extent(topic, question, verdict)


def _is_vacuous(verdict: Verification) -> bool:
    return verdict._words == (_VACUOUS,)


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
    scope = topic.hypotheses if topic.claim.kind in ("stable", "exists") else question.scope
    if not search.sampled and is_empty(topic.model, sp.true, scope, Clock(min(1, clock.left()))):
        return undecided(topic, _VACUOUS)
    return Verification(topic.claim, "proved", _words=question.if_proved)


def _refuted(topic: Topic, question: Question, hit: Hit) -> Verification:
    fault, kind = hit.fault, topic.claim.kind
    linear = confirmed(topic, hit.point)
    lacking = kind in MULTIPLIERS and fault is question.faults[0] and topic.claim.mode != "necessary"
    if lacking and linear and has_critical_multiplier(kind, linear):
        raise Disputed
    place = [part for x, v in hit.values.items() for part in (", ", compare(x, "==", v))][1:]
    opening = ("At ", *place, ", ") if place else ("Here ",)
    words = (*opening, *told(topic, fault, hit.point, linear), *question.remark)
    claimed, actual = (value_at(value, hit.point) for value in (fault.claimed, fault.actual))
    return Verification(topic.claim, "refuted", hit.values, claimed, actual, _words=words)


def _on_both_readings(
    topic: Topic, readings: list[Question], found: list[Verification], clock: Clock
) -> tuple[Question, Verification]:
    """One witness against both readings of existence, if there is one."""
    weak, strict = readings
    shared = [replace(a, where=a.where & b.where) for a, b in zip(weak.faults, strict.faults, strict=True)]
    verdict = _verdict(topic, replace(weak, faults=tuple(shared)), clock.share(0.3))
    if verdict.status == "refuted":
        return (strict if topic.claim.value.atoms(sp.Lt, sp.Gt) else weak), verdict
    also = (" Nor is it right if strictly positive states are meant. ", *found[1]._words)
    return weak, replace(found[0], _words=(*found[0]._words, *also))


def _correction(topic: Topic, question: Question) -> Any:
    truth, kind = question.correction, topic.claim.kind
    if kind == "holds" and isinstance(truth, sp.Expr):
        rewriter = function_values(compare(truth, "==")) and rewriter_for(
            topic.model, question.scope, truth, Clock(1)
        )
        try:
            return tidy_within(rewriter.tidy(truth) if rewriter else truth, question.scope)
        except (Undefined, ZeroDivisionError):
            return None
    if truth is None or kind in BOUNDARY_KINDS or truth == getattr(topic.equilibrium, kind, None):
        return truth
    short = shorten(truth, question.scope if kind == "holds" else topic.hypotheses, _seconds())
    return None if kind == "holds" and _restates(topic, short) else short


def _restates(topic: Topic, region: Boolean) -> bool:
    """Whether the region is likely to be just a claimed inequality, or its opposite, in other words."""
    return bool(topic.claim.value.is_Relational and region.is_Relational and function_values(region))


def _seconds() -> float:
    return min(_SHORTENING_SECONDS, remaining() / 4)


def _with_extent(topic: Topic, question: Question, verdict: Verification) -> Verification:
    """Adds where the claim fails, and where it is right."""
    if topic.unknowns or topic.claim.kind in BOUNDARY_KINDS:
        if topic.claim.kind in MULTIPLIERS and topic.claim.mode != "necessary" and not topic.unknowns:
            on_curve = question.scope & topic.placed(topic.claim.value) & topic.equilibrium.exists
            wrong = shorten(question.faults[0].where, on_curve, _seconds())
            if wrong not in (sp.true, sp.false) and _is_readable(wrong):
                words = (" That happens on the part of the curve where ", wrong, ".")
                return replace(verdict, fails_where=wrong, _words=(*verdict._words, *words))
        return verdict
    wrong = shorten(sp.Or(*(fault.where for fault in question.faults)), question.scope, _seconds())
    if wrong.has(sp.Not):
        return verdict
    wrong = _with_equations(topic, question.scope, wrong)
    return replace(verdict, fails_where=wrong, _words=(*verdict._words, *_extent(topic, question, wrong)))


def _with_equations(topic: Topic, scope: Boolean, region: Boolean) -> Boolean:
    """`a <= 0` as `a = 0`, if `scope` does not allow `a < 0`."""

    def tight(relation: Boolean) -> Boolean:
        if isinstance(relation, sp.Le | sp.Ge) and is_empty(topic.model, scope, relation.strict, Clock(0.2)):
            return compare(relation.lhs, "==", relation.rhs)
        return relation

    return each_relation(region, tight) if _is_readable(region) else region


def _is_readable(region: Boolean) -> bool:
    return length(region) <= _LONGEST_REGION and not region.has(sp.Not)


def _extent(topic: Topic, question: Question, wrong: Boolean) -> Words:
    if wrong == sp.true or not _is_readable(wrong):
        return ()
    cases = [sp.And.make_args(case) for case in sp.Or.make_args(wrong)]
    if all(
        any(isinstance(part, sp.Eq) and not part.has(sp.Abs, sp.Min, sp.Max) for part in case)
        for case in cases
    ):
        return (" It fails only on a boundary or a thin set: where ", wrong, ".")
    words: Words = () if _restates(topic, wrong) else (" It fails exactly where ", wrong, ".")
    if topic.claim.kind in VALUE_KINDS or isinstance(topic.claim.value, sp.Eq):
        words = ()
    simple = [
        part
        for part in sp.And.make_args(wrong)
        if len(part.free_symbols) == 1 and part.atoms(sp.Lt, sp.Le, sp.Gt, sp.Ge)
    ]
    if (
        simple
        and not function_values(sp.And(*simple))
        and (len(question.scope.free_symbols) > 1 or not words)
    ):
        right = shorten(fails(sp.And(*simple)), question.scope, _seconds())
        if _is_readable(right) and right != sp.false and topic.claim.mode == "equivalent":
            return (*words, " It is right for ", right, ".")
    exists = topic.equilibrium.exists if topic.claim.kind == "stable" else sp.false
    if (
        exists != sp.false
        and examine(topic.model, question.scope, wrong & exists, Clock(_seconds())).status == "unsatisfiable"
    ):
        return (*words, f" It is right wherever {topic.noun} exists.")
    return words
