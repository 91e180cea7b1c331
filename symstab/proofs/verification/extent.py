"""What a refutation goes on to say: the true statement, and where the claim fails or is right."""

from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.budget import remaining
from ...algebra.clock import Clock
from ...algebra.shorten import length, shorten, tidy_within
from ...algebra.truth import Undefined
from ...local.solving.conditions import each_relation
from ...model.claims import BOUNDARY_KINDS, STABILITY_KINDS, VALUE_KINDS
from .boundaries import MULTIPLIERS
from .conditions import compare, fails, function_values
from .emptiness import examine, is_empty, rewriter_for
from .questions import Question, Topic
from .results import Verification, Words

_LONGEST_REGION = 90
_SHORTENING_SECONDS = 3.0


def correction(topic: Topic, question: Question) -> Any:
    """The true condition or formula, in a short form. None if there is none, or the equilibrium holds it."""
    truth, kind = question.correction, topic.claim.kind
    if kind == "holds" and isinstance(truth, sp.Expr):
        rewriter = function_values(compare(truth, "==")) and rewriter_for(
            topic, question.scope, truth, Clock(1)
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


def with_extent(topic: Topic, question: Question, verdict: Verification) -> Verification:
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
        if isinstance(relation, sp.Le | sp.Ge) and is_empty(topic, scope, relation.strict, Clock(0.2)):
            return compare(relation.lhs, "==", relation.rhs)
        return relation

    return each_relation(region, tight) if _is_readable(region) else region


def _is_readable(region: Boolean) -> bool:
    return length(region) <= _LONGEST_REGION and not region.has(sp.Not)


def _extent(topic: Topic, question: Question, wrong: Boolean) -> Words:
    if wrong == sp.true or not _is_readable(wrong):
        return (" It fails everywhere.",) if wrong == sp.true and question.scope.free_symbols else ()
    cases = [sp.And.make_args(case) for case in sp.Or.make_args(wrong)]
    if all(
        any(isinstance(part, sp.Eq) and not part.has(sp.Abs, sp.Min, sp.Max) for part in case)
        for case in cases
    ):
        return (" It fails only on a boundary or a thin set: where ", wrong, ".")
    words: Words = () if _restates(topic, wrong) else (" It fails exactly where ", wrong, ".")
    if isinstance(wrong, sp.Ne):
        words = (" It fails everywhere but where ", compare(wrong.lhs, "==", wrong.rhs), ".")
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
        thin = right == sp.false or isinstance(_with_equations(topic, question.scope, right), sp.Eq)
        if _is_readable(right) and not thin and topic.claim.mode == "equivalent":
            return (*words, " It is right for ", right, ".")
    exists = topic.equilibrium.exists if topic.claim.kind in STABILITY_KINDS else sp.false
    if (
        exists != sp.false
        and examine(topic, question.scope, wrong & exists, Clock(_seconds())).status == "unsatisfiable"
    ):
        return (*words, f" It is right wherever {topic.noun} exists.")
    return words
