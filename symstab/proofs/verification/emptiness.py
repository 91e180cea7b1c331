"""Proofs that a condition holds nowhere."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...algebra.balls import SIGNS
from ...algebra.budget import attempt
from ...algebra.clock import Clock
from ...algebra.decide import Decision, decide, implies
from ...algebra.positivity import signs_on
from ...algebra.schur_cohn import unstable_count
from ...algebra.shorten import length
from ...algebra.truth import Undefined
from ...algebra.typesetting import tidy_expression
from ...local.solving.conditions import each_relation
from ...local.solving.known_signs import Signs
from ...local.solving.rewriting import Rewriter
from ...model.bounds import ranges
from .conditions import at_state, compare, defined, fails, function_values
from .questions import Topic

_SHORT_TURNS = (0.4, 1.5)
_HIGHEST_MULTIPLE = 24
JUMPS = (sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)


def examine(topic: Topic, scope: Boolean, condition: Boolean, clock: Clock) -> Decision:
    """`decide` for `scope & condition`, with the help of identities and intervals for its functions."""
    if not function_values(scope & condition):
        return decide(scope & condition, clock.left())

    def ask(form: Boolean, seconds: float) -> Decision:
        facts = sp.true if topic.model is None else topic.model.facts(scope, form)
        return decide(scope & form & facts, min(seconds, clock.left()))

    # Each form gets short turns first, since the right one is usually settled at once.
    forms: Iterable[Boolean] = _forms(topic, scope, condition, clock)
    decision = Decision("unknown")
    for seconds in _SHORT_TURNS:
        unsettled = []
        for form in forms:
            if (decision := ask(form, seconds)).status != "unknown":
                return decision
            if not decision.plausible:
                unsettled.append(form)
        forms = unsettled
    loose = _without_functions(scope & condition)
    if loose != scope & condition and decide(loose, min(seconds, clock.left())).status == "unsatisfiable":
        return Decision("unsatisfiable")
    for turn, form in enumerate(sorted(unsettled, key=length)):
        if (decision := ask(form, clock.left() / (len(unsettled) - turn))).status != "unknown":
            break
    return decision


def _without_functions(condition: Boolean) -> Boolean:
    """A weaker condition, in which a relation with a function that has no algebra may be true or false."""
    free: dict[Relational, Boolean] = {}

    def loosened(relation: Relational) -> Boolean:
        if all(isinstance(call, sp.Abs | unstable_count) for call in relation.atoms(sp.Function)):
            return relation
        return free.setdefault(relation, compare(sp.Dummy(), ">"))

    return each_relation(condition, loosened)


def is_empty(topic: Topic, scope: Boolean, condition: Boolean, clock: Clock) -> bool:
    return examine(topic, scope, condition, clock).status == "unsatisfiable"


def _forms(topic: Topic, scope: Boolean, condition: Boolean, clock: Clock) -> Iterator[Boolean]:
    """Conditions that are equivalent to this one in `scope`."""
    if (lifted := _lifted(topic, scope, scope & condition, clock)) is not None:
        yield lifted
    waves = {wave: sp.expand_trig(wave) for wave in condition.atoms(sp.sin, sp.cos) if _is_low(wave)}
    expanded = each_relation(
        condition, lambda r: compare(r.lhs.xreplace(waves), r.rel_op, r.rhs.xreplace(waves))
    )
    yield from (seen := dict.fromkeys((normalised(topic, scope, condition, clock), condition, expanded)))
    for part in sp.ordered(sp.And.make_args(scope & condition)):
        if isinstance(part, sp.Eq) and part.lhs.is_Symbol and not part.rhs.has(part.lhs):
            form = normalised(topic, scope, part & at_state(scope & condition, {part.lhs: part.rhs}), clock)
            if form not in seen:
                seen[form] = None
                yield form
    for form in (each_relation(f, lambda r: _on_box(r, scope, clock)) for f in seen):
        if form not in seen:
            yield form


def _is_low(wave: sp.Expr) -> bool:
    """Whether a sine or cosine of a variable has a short expansion in those of simple angles."""
    multiples = [abs(number.p) for number in wave.atoms(sp.Rational)]
    return bool(wave.free_symbols) and sum(multiples) <= _HIGHEST_MULTIPLE


def _lifted(topic: Topic, scope: Boolean, condition: Boolean, clock: Clock) -> Boolean | None:
    """With the square root in the equilibrium written in a coordinate, which is tied to the parameters.

    The quadratic is usually linear in some parameter, so that the engine need not square anything.
    """
    for value in (value for point in topic.points for value in point.values()):
        roots = [power for power in value.atoms(sp.Pow) if power.exp == sp.S.Half and power.free_symbols]
        if len(roots) != 1:
            continue
        (root,), t, y = roots, sp.Dummy(), sp.Dummy()
        slope = tidy_expression(value.xreplace({root: t}).diff(t))
        halves = (power for power in condition.atoms(sp.Pow) if power.exp.is_Rational and power.exp.q == 2)
        same = [power for power in halves if tidy_expression(power.base - root.base) == 0]
        if same and slope != 0 and not slope.has(t):
            linear = tidy_expression((y - value.xreplace({root: sp.S.Zero})) / slope)
            solvable = defined(value, linear) & compare(slope, "!=")
            tie = compare(tidy_expression(linear**2 - root.base), "==") & compare(linear, ">=")
            replaced = at_state(condition, {power: linear**power.exp.p for power in same})
            if implies(scope, solvable, min(0.3, clock.left())):
                return tie & replaced
            return (tie & replaced) | (condition & fails(solvable))
    return None


def rewriter_for(topic: Topic, scope: Boolean, subject: sp.Basic, clock: Clock) -> Rewriter | None:
    """Normal forms that are valid in `scope`. There are none if a power's base may be negative."""
    bases = {power.base for power in subject.atoms(sp.Pow) if not power.exp.is_Rational}
    if any(decide(scope & compare(b, "<"), min(1, clock.left())).status != "unsatisfiable" for b in bases):
        return None
    return Rewriter(Signs(scope, () if topic.model is None else topic.model.functions))


def normalised(topic: Topic, scope: Boolean, condition: Boolean, clock: Clock) -> Boolean:
    """With `a < b` as `a - b < 0` in normal form, where that is defined wherever `a` and `b` are."""
    rewriter = rewriter_for(topic, scope, condition, clock)

    def normal(relation: Relational) -> Boolean:
        if rewriter and function_values(relation) and all(map(is_ordinary, relation.args)):
            with suppress(Undefined):
                gap, both = rewriter.tidy(relation.lhs - relation.rhs), defined(*relation.args)
                if gap.is_Rational:
                    return both if int(sp.sign(gap)) in SIGNS[relation.rel_op] else sp.false
                if implies(scope & both, defined(gap), min(0.5, clock.left())):
                    return both & compare(gap, relation.rel_op)
        return relation

    return each_relation(condition, normal)


def is_ordinary(side: sp.Expr) -> bool:
    return not side.has(sp.oo, -sp.oo, *JUMPS) and not isinstance(side, unstable_count)


def _on_box(relation: Relational, scope: Boolean, clock: Clock) -> Boolean:
    """True or false, if intervals show that the relation is so on a box that holds `scope`."""
    symbols = relation.free_symbols
    if not function_values(relation) or len(symbols) > 2 or not all(map(is_ordinary, relation.args)):
        return relation
    known = ranges([scope])
    box = dict.fromkeys(symbols, sp.Interval(-sp.oo, sp.oo)) | {
        x: sp.Interval(r.low, r.high, r.low in r.holes, r.high in r.holes)
        for x, r in known.items()
        if x in symbols
    }
    if not all(isinstance(side, sp.Interval) for side in box.values()):
        return relation
    seconds = min(2, clock.left() / 8)
    signs = attempt(signs_on, relation.lhs - relation.rhs, box, seconds, seconds=2 * seconds)
    wanted = set(SIGNS[relation.rel_op])
    if signs is None:
        return relation
    if signs <= wanted or not signs & wanted:
        return defined(*relation.args) if signs & wanted else sp.false
    return compare(relation.lhs, "==" if 0 in wanted else "!=", relation.rhs)
