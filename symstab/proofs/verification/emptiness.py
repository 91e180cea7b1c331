"""Proofs that a condition holds nowhere, and that an implicit equilibrium has a member."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, permutations

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...algebra.balls import SIGNS
from ...algebra.clock import Clock
from ...algebra.decide import Decision, decide
from ...algebra.positivity import signs_on
from ...algebra.schur_cohn import unstable_count
from ...algebra.shorten import length
from ...algebra.truth import Undefined
from ...algebra.typesetting import tidy_expression
from ...local.solving.conditions import each_relation
from ...local.solving.known_signs import Signs
from ...local.solving.rewriting import Rewriter
from ...model.bounds import ranges
from ...model.model import Model
from .conditions import at_state, compare, defined, fails, function_values

_FIRST_TURN = 0.4
_JUMPS = (sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)


def examine(model: Model | None, scope: Boolean, condition: Boolean, clock: Clock) -> Decision:
    """`decide` for `scope & condition`, with the help of identities and intervals for its functions."""
    if not function_values(scope & condition):
        return decide(scope & condition, clock.left())

    def ask(form: Boolean, seconds: float) -> Decision:
        facts = sp.true if model is None else model.facts(scope, form)
        return decide(scope & form & facts, min(seconds, clock.left()))

    # Each form gets a short turn first, since the right one is usually settled at once.
    unsettled, decision = [], Decision("unknown")
    for form in chain([condition], _other_forms(model, scope, condition, clock)):
        if (decision := ask(form, _FIRST_TURN)).status != "unknown":
            return decision
        if not decision.plausible:
            unsettled.append(form)
    for turn, form in enumerate(sorted(unsettled, key=length)):
        if (decision := ask(form, clock.left() / (len(unsettled) - turn))).status != "unknown":
            break
    return decision


def is_empty(model: Model | None, scope: Boolean, condition: Boolean, clock: Clock) -> bool:
    return examine(model, scope, condition, clock).status == "unsatisfiable"


def _other_forms(model: Model | None, scope: Boolean, condition: Boolean, clock: Clock) -> Iterator[Boolean]:
    """Conditions that are equivalent to this one in `scope`."""
    seen = {condition}
    for part in (None, *sp.And.make_args(scope & condition)):
        if part is None:
            form = condition
        elif isinstance(part, sp.Eq) and part.lhs.is_Symbol and not part.rhs.has(part.lhs):
            form = part & at_state(scope & condition, {part.lhs: part.rhs})
        else:
            continue
        form = normalised(model, scope, form, clock)
        if form not in seen:
            yield form
        seen.add(form)
    for form in (each_relation(f, lambda r: _on_box(r, scope, clock)) for f in sp.ordered(seen)):
        if form not in seen:
            yield form


def rewriter_for(model: Model | None, scope: Boolean, subject: sp.Basic, clock: Clock) -> Rewriter | None:
    """Normal forms that are valid in `scope`. There are none if a power's base may be negative."""
    bases = {power.base for power in subject.atoms(sp.Pow) if not power.exp.is_Rational}
    if any(decide(scope & compare(b, "<"), min(1, clock.left())).status != "unsatisfiable" for b in bases):
        return None
    return Rewriter(Signs(scope, () if model is None else model.functions))


def normalised(model: Model | None, scope: Boolean, condition: Boolean, clock: Clock) -> Boolean:
    """With `a < b` as `a - b < 0` in normal form, where that is defined wherever `a` and `b` are."""
    rewriter = rewriter_for(model, scope, condition, clock)

    def normal(relation: Relational) -> Boolean:
        if rewriter and function_values(relation) and all(map(_is_ordinary, relation.args)):
            with suppress(Undefined):
                gap, both = rewriter.tidy(relation.lhs - relation.rhs), defined(*relation.args)
                if gap.is_Rational:
                    return both if int(sp.sign(gap)) in SIGNS[relation.rel_op] else sp.false
                if (
                    decide(scope & both & fails(defined(gap)), min(0.5, clock.left())).status
                    == "unsatisfiable"
                ):
                    return both & compare(gap, relation.rel_op)
        return relation

    return each_relation(condition, normal)


def _is_ordinary(side: sp.Expr) -> bool:
    return not side.has(sp.oo, -sp.oo, *_JUMPS) and not isinstance(side, unstable_count)


def _on_box(relation: Relational, scope: Boolean, clock: Clock) -> Boolean:
    """True or false, if intervals show that the relation is so on a box that holds `scope`."""
    symbols = relation.free_symbols
    if not function_values(relation) or len(symbols) > 2 or not all(map(_is_ordinary, relation.args)):
        return relation
    known = ranges([scope])
    box = dict.fromkeys(symbols, sp.Interval(-sp.oo, sp.oo)) | {
        x: sp.Interval(r.low, r.high, r.low in r.holes, r.high in r.holes)
        for x, r in known.items()
        if x in symbols
    }
    if not all(isinstance(side, sp.Interval) for side in box.values()):
        return relation
    signs, wanted = (
        signs_on(relation.lhs - relation.rhs, box, min(2, clock.left() / 8)),
        set(SIGNS[relation.rel_op]),
    )
    if signs is None:
        return relation
    if signs <= wanted or not signs & wanted:
        return defined(*relation.args) if signs & wanted else sp.false
    return compare(relation.lhs, "==" if 0 in wanted else "!=", relation.rhs)


def has_member(
    model: Model, where: Boolean, x: sp.Symbol, equation: sp.Eq, member: Boolean, clock: Clock
) -> bool:
    """Whether, throughout `where`, the equation is proved to have a root `x` that satisfies `member`.

    By the intermediate value theorem, between two of: 0, the bounds that `member` puts on `x`, and infinity
    or, if the equation is not rational, a point that grows with the parameters.
    """
    gap = equation.lhs - equation.rhs
    if gap.has(*_JUMPS):
        return False
    ends = {sp.S.Zero: None} | dict.fromkeys(_bounds(member & model.state_space, x, model))
    if not gap.is_rational_function(x):
        ends[sp.Add(1, *(gap.free_symbols - {x}))] = None
    signs = {end: gap.xreplace({x: end}) for end in ends}
    if (top := tidy_expression(gap)).is_polynomial(x):
        lead = (polynomial := sp.Poly(top, x)).LC()
        signs |= {sp.oo: lead, -sp.oo: lead * (-1) ** polynomial.degree()}

    def always(given: Boolean, claim: Boolean) -> bool:
        return is_empty(model, where & given, fails(claim), Clock(min(2, clock.left() / 4)))

    for low, high in permutations(signs, 2):
        if (
            low == sp.oo
            or high == -sp.oo
            or signs[low].has(sp.nan, sp.zoo)
            or signs[high].has(sp.nan, sp.zoo)
        ):
            continue
        for op in ("<", "<="):
            finite = [end for end in (low, high) if end in ends]
            between = sp.And(*(compare(*((end, op, x) if end == low else (x, op, end))) for end in finite))
            closed = sp.And(*(compare(*((end, "<=", x) if end == low else (x, "<=", end))) for end in finite))
            change = sp.And(
                compare(signs[low] * signs[high], op),
                *(compare(signs[end], "!=") for end in (low, high) if end not in ends),
                compare(low, op, high) if len(finite) == 2 else sp.true,
            )
            if (
                always(sp.true, change)
                and always(closed, defined(gap))
                and always(between & equation, member)
            ):
                return True
    return False


def _bounds(condition: Boolean, x: sp.Symbol, model: Model) -> Iterator[sp.Expr]:
    """The values of `x`, in terms of the parameters, at which a factor of a relation changes sign."""
    for relation in sp.ordered(condition.atoms(Relational)):
        if relation.has(x) and all(map(_is_ordinary, relation.args)):
            for factor in sp.Mul.make_args(tidy_expression(relation.lhs - relation.rhs)):
                base = factor.base if factor.is_Pow else factor
                if base.is_polynomial(x) and sp.degree(base, x) == 1:
                    slope, constant = sp.Poly(base, x).all_coeffs()
                    if not (root := -constant / slope).has(*model.variables):
                        yield root
