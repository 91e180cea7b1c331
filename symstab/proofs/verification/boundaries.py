"""Claims that a curve is a boundary of the stable region, of a given kind."""

from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.clock import Clock
from ...algebra.rings import Ring
from ...algebra.schur_cohn import half_plane, hurwitz_minors
from ...algebra.shorten import length, shorten
from ...algebra.typesetting import tidy_expression
from .conditions import compare, fails
from .emptiness import examine, is_empty
from .questions import Fault, Question, Topic
from .results import Words

MULTIPLIERS = {
    "fold": "the multiplier 1",
    "transcritical": "the multiplier 1",
    "pitchfork": "the multiplier 1",
    "flip": "the multiplier -1",
    "neimark-sacker": "a complex pair of multipliers on the unit circle",
}
"""What each kind of bifurcation needs."""


def boundary_question(topic: Topic, clock: Clock) -> Question:
    """The multiplier of the claimed kind lies on the whole curve, and some of it bounds the stable region.

    Parts of the curve on which the equilibrium does not exist are passed over, unless there is no other.
    """
    claim, equilibrium, scope = topic.claim, topic.equilibrium, topic.hypotheses
    curve, name = topic.placed(claim.value), claim.kind.replace("neimark-sacker", "Neimark–Sacker")
    own = [b for b in equilibrium.boundaries if b.kind == claim.kind]
    others = [b for b in equilibrium.boundaries if b.kind != claim.kind]
    true = sp.Or(*(b.equation & b.where for b in own))
    missed = Fault(true & fails(curve), sp.false, sp.true, (f"the {name} boundary lies off this curve",))
    unsure = equilibrium.stable is None or equilibrium.certainty != "exact"
    doubt = ("The analysis left the boundaries of the stable region undecided.",) if unsure else ()
    if claim.mode == "necessary":
        if any(b.kind == "undetermined" for b in others):
            doubt = ("The analysis left the kind of a boundary undetermined.",)
        return Question(
            scope, (missed,), (f"The whole {name} boundary lies on this curve.",), true, doubt=doubt
        )

    def empty(condition: Boolean) -> bool:
        return is_empty(topic, scope, condition, clock.share(0.2))

    on = curve if claim.kind not in MULTIPLIERS else curve & equilibrium.exists
    faults = _wrong_points(topic, on, true, sp.Or(*(b.equation for b in own)))
    covered = [empty(b.equation & b.where & fails(curve)) for b in own]
    meets = (
        any(yes and b.certainty == "exact" for yes, b in zip(covered, own, strict=True))
        and claim.given == sp.true
    )
    status = "satisfiable" if meets else examine(topic, scope, curve & true, clock.share(0.3)).status
    unnamed = sp.Or(*(b.equation & b.where for b in others if b.kind == "undetermined"))
    if status == "satisfiable":
        doubt = ()
    elif status == "unsatisfiable" and not unsure and empty(curve & unnamed):
        nowhere = (f"the curve is no {name} boundary of the stable region",)
        faults.append(next((Fault(part, subject=nowhere) for part in (on, curve) if not empty(part)), missed))
        doubt = ("The curve does not meet the domain.",)
    else:
        doubt = (f"It was not decided whether the curve bounds the stable region as a {name} boundary.",)
    if claim.mode == "equivalent" and missed not in faults:
        faults.append(missed)
    words = _if_proved(topic, name, on, true, all(covered), clock) if not doubt else ()
    question = Question(scope, tuple(faults), words, true, doubt=doubt)
    return (
        question
        if own or unsure
        else replace(question, remark=(f" The stable region has no {name} boundary.",))
    )


def _wrong_points(topic: Topic, on: Boolean, true: Boolean, own_curves: Boolean) -> list[Fault]:
    kind = topic.claim.kind
    if kind not in MULTIPLIERS:
        return [Fault(on & fails(own_curves), subject=(f"the curve is off the {kind} boundary",))]
    lacks = (f"on the curve, {topic.noun} lacks {MULTIPLIERS[kind]}",)
    faults = [Fault(on & fails(_crossing(kind, topic.coefficients())) & fails(true), subject=lacks)]
    for other in topic.equilibrium.boundaries:
        if other.kind != kind and (
            other.kind == "degenerate" or MULTIPLIERS.get(other.kind) == MULTIPLIERS[kind]
        ):
            where = sp.And(on, other.equation, other.where, fails(own_curves))
            faults.append(
                Fault(where, actual=sp.Symbol(other.kind), subject=(f"the boundary's kind is {other.kind}",))
            )
    return faults


def _crossing(kind: str, coefficients: list[sp.Expr]) -> Boolean:
    """A condition under which the polynomial has the multiplier that this kind needs."""
    if kind != "neimark-sacker":
        z = -1 if kind == "flip" else 1
        return compare(tidy_expression(sp.Add(*(c * z**k for k, c in enumerate(coefficients[::-1])))), "==")
    if (n := len(coefficients) - 1) < 2:
        return sp.false
    # The last minor vanishes where two roots have the product 1. Routh's row for the second degree then
    # divides the transformed polynomial, and has imaginary roots if its two entries have one sign.
    ring = Ring.of(*coefficients)
    q = half_plane(ring.cleared(coefficients)[0])
    minors = [q[0], ring.one, *hurwitz_minors(q)]
    if len(minors) < n + 1:
        return sp.false
    entries = sp.Mul(*map(ring.factored, (minors[-2], minors[-3], q[-1])))
    return compare(ring.factored(minors[-1]), "==") & compare(entries, ">")


def _if_proved(topic: Topic, name: str, on: Boolean, true: Boolean, whole: bool, clock: Clock) -> Words:
    kind, words = topic.claim.kind, list[str | sp.Basic]()
    if kind in MULTIPLIERS:
        words.append(f"Wherever {topic.noun} exists on this curve, it has {MULTIPLIERS[kind]}. ")
    if is_empty(topic, topic.hypotheses, on & fails(true), clock.share(0.1)):
        words.append(f"The curve is {'the whole' if whole else 'a'} {name} boundary of the stable region.")
    else:
        part = shorten(true, topic.hypotheses & on, min(1.0, clock.left() / 10))
        where = ("Where ", part, ", the curve") if length(part) < 60 else ("Part of the curve",)
        words += [*where, f" is {'the whole' if whole else 'a'} {name} boundary of the stable region."]
    return tuple(words)
