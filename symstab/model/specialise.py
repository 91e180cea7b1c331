"""Putting a formula for an abstract function, after checking that it meets the hypotheses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .abstract import CURVATURES, AbstractFunction
from .arithmetic import Arithmetic, relation, substitute
from .bounds import ranges
from .calculus import derivative
from .draft import Draft

_SECONDS = 20.0


def specialised(draft: Draft, function: AbstractFunction, formula: sp.Expr) -> Draft:
    """The draft with G(w) = formula.

    A hypothesis that fails for every parameter value is an error. One that is not proved for all of them is
    named in a note: the new model is right as it stands, but results on the abstract one may not carry over.
    """
    from ..algebra.budget import Exhausted, within_budget

    w, stated = function.argument, f"{function.name}({function.argument}) = {formula}"
    given = sp.And(*(substitute(c, draft.written_out()) for c in draft.constraints if not c.has(w)))
    try:
        verdicts, inverse = within_budget(_examine, function, formula, given, budget=_SECONDS)
    except Exhausted:
        verdicts, inverse = {"all the hypotheses": None}, None
    for hypothesis in (hypothesis for hypothesis, verdict in verdicts.items() if verdict is False):
        raise ModelError(f"{stated} does not meet the hypothesis: {hypothesis}")
    unproved = [hypothesis for hypothesis, verdict in verdicts.items() if verdict is None]
    caveat = f" Not shown for every parameter value: {'; '.join(unproved)}." if unproved else ""

    def put(expr: Any) -> Any:
        return _written_out(expr, function, formula, inverse)

    named = {name: put(value) for name, value in draft.named.items()}
    claims = [
        replace(c, value=put(c.value), given=put(c.given), defined=put(c.defined)) for c in draft.claims
    ]
    return replace(
        draft,
        equations=tuple((put(left), put(right)) for left, right in draft.equations),
        constraints=tuple(map(put, draft.constraints)),
        provisos=tuple(map(put, draft.provisos)),
        named=named,
        claims=tuple(claims),
        functions=tuple(other for other in draft.functions if other != function),
        definitions={**draft.definitions, function.name: sp.Lambda(w, formula)},
        notes=(*draft.notes, f"With {stated}.{caveat}"),
    )


def _written_out(expr: Any, function: AbstractFunction, formula: sp.Expr, inverse: sp.Expr | None) -> Any:
    """G, its derivatives and its inverse, replaced from the inside out."""

    def value(call: AppliedUndef) -> sp.Expr:
        body = inverse if call.func == function.inverse else formula
        if body is None:
            raise ModelError(f"the model uses {call.name}, but the inverse of {formula} has no closed form")
        for _ in range(call.name.count("'")):
            body = derivative(body, function.argument)
        return Arithmetic().substitute(body, {function.argument: call.args[0]})

    names = (function.name, function.inverse.name)
    return expr.replace(lambda e: isinstance(e, AppliedUndef) and e.name.rstrip("'") in names, value)


def _examine(
    function: AbstractFunction, formula: sp.Expr, given: Boolean
) -> Iterator[tuple[dict[str, bool | None], sp.Expr | None]]:
    """For each hypothesis: True if it always holds, False if it never does, else None. And the inverse."""
    from ..algebra.budget import attempt

    checks = dict(_checks(function, formula, given))
    verdicts: dict[str, bool | None] = dict.fromkeys(checks)
    inverse = attempt(_inverse, function, formula, seconds=2) if function.direction else None
    yield verdicts, inverse
    for hypothesis, (job, *args) in checks.items():
        verdicts[hypothesis] = attempt(job, *args, seconds=3)
        yield verdicts, inverse


def _checks(
    function: AbstractFunction, formula: sp.Expr, given: Boolean
) -> Iterator[tuple[str, tuple[Any, ...]]]:
    w, name = function.argument, function.name
    inside = sp.true if function.on_reals else w > 0
    slope = derivative(formula, w)
    if function.direction:
        sign = relation(sp.Gt, function.direction * slope, sp.S.Zero)
        yield f"{name} is {function.shape}", (_everywhere, sign, w, inside, given)
    if function.shape == "unimodal":
        yield f"{name} is unimodal", (_unimodal, slope, w, inside, given)
    if function.curvature:
        bend = relation(sp.Gt, CURVATURES[function.curvature] * derivative(slope, w), sp.S.Zero)
        yield f"{name} is {function.curvature}", (_everywhere, bend, w, inside, given)
    if function.positive:
        zeros = [sp.Eq(w, at) for at, value in function.values if value == 0]
        yield (
            f"{name} is positive",
            (_everywhere, sp.Or(relation(sp.Gt, formula, sp.S.Zero), *zeros), w, inside, given),
        )
    for condition in function.conditions:
        yield (
            str(condition),
            (_everywhere, _written_out(condition, function, formula, None), w, inside, given),
        )
    for at, value in function.values:
        yield f"{name}({at}) = {value}", (_tends_to, formula, w, at, value, given)
    if function.limit is not None:
        yield f"{name} tends to {function.limit}", (_tends_to, formula, w, sp.oo, function.limit, given)
    if function.bound is not None and function.bound.is_Symbol and not given.has(function.bound):
        yield f"{w}*{name}({w}) is bounded", (_bounded, w * formula, w, given)
    elif function.bound is not None:
        below = relation(sp.Le, w * formula, function.bound)
        yield f"{w}*{name}({w}) <= {function.bound}", (_everywhere, below, w, inside, given)


def _everywhere(condition: Boolean, w: sp.Symbol, inside: Boolean, given: Boolean) -> bool | None:
    from ..algebra.decide import implies

    verdict = implies(sp.And(given, inside), condition, seconds=1.5)
    if verdict or condition.free_symbols <= {w}:
        return verdict
    return False if implies(sp.And(given, inside), sp.Not(condition), seconds=1) else None


def _unimodal(slope: sp.Expr, w: sp.Symbol, inside: Boolean, given: Boolean) -> bool | None:
    """The slope falls through each of its zeros, so it has at most one; and it takes both signs."""
    from ..algebra.decide import implies

    known = sp.And(given, inside)
    if any(implies(known, relation(kind, slope, sp.S.Zero), seconds=0.7) for kind in (sp.Ge, sp.Le)):
        return False
    falling = implies(sp.And(known, sp.Eq(slope, 0)), derivative(slope, w) < 0, seconds=1)
    signs = {sp.sign(slope.subs(w, sp.Rational(10) ** k)) for k in range(-3, 4)}
    return True if falling and {1, -1} <= signs else None


def _limit(expr: sp.Expr, w: sp.Symbol, at: sp.Expr, given: Boolean) -> sp.Expr | None:
    box = ranges([given])
    signed = {s: sp.Dummy(positive=True) for s in expr.free_symbols - {w} if s in box and box[s].positive}
    try:
        limit = sp.limit(expr.xreplace(signed), w, at)
    except (NotImplementedError, ValueError, sp.PoleError):
        return None
    unknown = limit.has(sp.Limit, sp.AccumBounds, sp.nan, sp.zoo) or (limit.has(sp.oo, -sp.oo) and limit.args)
    return None if unknown else limit.xreplace({dummy: s for s, dummy in signed.items()})


def _tends_to(formula: sp.Expr, w: sp.Symbol, at: sp.Expr, value: sp.Expr, given: Boolean) -> bool | None:
    limit = _limit(formula, w, at, given)
    if limit is None or limit == value:
        return None if limit is None else True
    if limit.is_infinite or value.is_infinite:
        return None if formula.free_symbols - {w} else False
    return _everywhere(relation(sp.Eq, limit, value), w, sp.true, given)


def _bounded(expr: sp.Expr, w: sp.Symbol, given: Boolean) -> bool | None:
    """A continuous function on w >= 0 is bounded above unless it grows without bound at infinity."""
    limit = _limit(expr, w, sp.oo, given)
    if limit == sp.oo:
        return None if expr.free_symbols - {w} else False
    return None if limit is None else True


def _inverse(function: AbstractFunction, formula: sp.Expr) -> sp.Expr | None:
    """The inverse on w >= 0, as an expression in the argument, if it is the only solution found."""
    w, y = sp.Dummy(positive=True), sp.Dummy(positive=function.positive or None)
    try:
        solutions = sp.solve(formula.xreplace({function.argument: w}) - y, w)
    except NotImplementedError:
        return None
    return solutions[0].xreplace({y: function.argument}) if len(solutions) == 1 else None
