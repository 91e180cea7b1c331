"""Parameter values at which the generic solution fails, and what happens there.

Each factor that the search took to be nonzero is set to zero, and the system is solved again.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.clock import Clock
from ...algebra.decide import decide, implies
from ...algebra.truth import Undefined
from ..branch import Branch
from ..results import SpecialCase
from .cases import Algebra
from .conditions import compare, evaluated, guards, substituted
from .elimination import in_powers_of
from .known_signs import Signs
from .lattice import by_size
from .rewriting import Rewriter
from .search import Search
from .system import System

DEEPEST = 3
DECISION_SECONDS = 0.3
UNDEFINED = "the map is not defined"
UNEXAMINED = "the generic formulas may fail, and there may be other equilibria"
CONTINUUM = "there is a continuum of equilibria"
MISSED = "there is an equilibrium that the generic formulas miss"
ESCAPE = "the formula for an equilibrium breaks down, and it has no counterpart"
CORNER = (
    "a power of zero becomes linear, so the map may have a derivative there; set this value to analyse it"
)

Values = dict[sp.Symbol, sp.Expr]


def special_cases(search: Search, generic: list[Branch], clock: Clock) -> list[SpecialCase]:
    system, algebra = search.system, search.algebra
    poles = {
        factor
        for side in system.step
        for guard in guards(side)
        if isinstance(guard, sp.Ne)
        for factor in algebra.factors(guard.lhs) or ()
        if not factor.has(*system.state_of)
    }
    found = [
        SpecialCase(_equation(factor), description)
        for factors, description in ((poles, UNDEFINED), (algebra.corners, CORNER))
        for factor in by_size(factors)
        if _possible(system.domain & compare(factor, "=="))
    ]
    algebra.suspects -= poles
    found += _examined(search, generic, {}, sp.true, clock)
    return list({case.where: case for case in reversed(found)}.values())[::-1]


def _possible(condition: Boolean) -> bool:
    return condition != sp.false and decide(condition, seconds=DECISION_SECONDS).status != "unsatisfiable"


def _solution(algebra: Algebra, factor: sp.Expr) -> tuple[sp.Symbol, sp.Expr, sp.Expr] | None:
    """A parameter, its value where `factor` is zero, and the divisor that this needs."""
    linear = ((p, in_powers_of(algebra, factor, p)) for p in by_size(factor.free_symbols))
    options = [(p, algebra.rewriter.tidy(-c[0] / c[1]), c[1]) for p, c in linear if len(c) == 2]
    return min(options, key=lambda o: (len(algebra.factors(o[2]) or ()), sp.count_ops(o[1])), default=None)


def _equation(factor: sp.Expr) -> Boolean:
    """`factor = 0`, with the terms on the sides where they are positive."""
    right, left = sp.sift(sp.Add.make_args(factor), lambda t: t.could_extract_minus_sign(), binary=True)
    return sp.Eq(sp.Add(*left), -sp.Add(*right), evaluate=False)


def _examined(
    search: Search, generic: list[Branch], fixed: Values, where: Boolean, clock: Clock
) -> Iterator[SpecialCase]:
    system, algebra = search.system, search.algebra
    below = (value.as_numer_denom()[1] for branch in generic for value in branch.state.values())
    poles = {side * f for expr in below for f in algebra.factors(expr) or () for side in (1, -1)}
    factors = sorted(by_size(algebra.suspects), key=lambda factor: factor not in poles)
    for at, factor in enumerate(factors):
        rest = replace(system, domain=sp.And(system.domain, *(compare(f, "!=") for f in factors[:at])))
        zero = rest.domain & compare(factor, "==")
        if clock.left() > 0 and not _possible(zero):
            continue
        here, solution = where & _equation(factor), _solution(algebra, factor)
        if solution is None or len(fixed) >= DEEPEST or clock.left() <= 0:
            yield SpecialCase(here, UNEXAMINED)
            continue
        parameter, value, divisor = solution
        values = {p: v.xreplace({parameter: value}) for p, v in fixed.items()} | {parameter: value}
        yield from _at(_specialised(algebra, rest, {parameter: value}), generic, values, here, clock)
        if algebra.factors(divisor) and _possible(zero & compare(divisor, "==")):
            yield SpecialCase(here & _equation(divisor), UNEXAMINED)


def _specialised(algebra: Algebra, system: System, values: Values) -> System:
    def condition(c: Boolean) -> Boolean:
        return evaluated(c, lambda e: algebra.rewriter.tidy(e.xreplace(values)), Signs(sp.true))

    def changed(c: Boolean) -> Boolean:
        return sp.And(*(condition(part) if part.has(*values) else part for part in sp.And.make_args(c)))

    domain = changed(system.domain) & condition(sp.And(*(g for v in values.values() for g in guards(v))))
    step = tuple(side.xreplace(values) for side in system.step)
    return replace(system, step=step, domain=domain, space=changed(system.space))


def _at(
    system: System, generic: list[Branch], values: Values, where: Boolean, clock: Clock
) -> Iterator[SpecialCase]:
    if system.domain == sp.false or any(side.has(sp.zoo, sp.nan) for side in system.step):
        return
    search = Search(system, hard_seconds=clock.left() / 4)
    rewriter = search.algebra.rewriter
    missed = [
        b
        for b in search
        if not _covered(b, generic, values, search) and _possible(system.domain & b.admissible & b.context)
    ]
    listed = True
    if missed:
        states = tuple(_spelt(b, rewriter) for b in missed if _is_whole(system, b))
        yield SpecialCase(where, CONTINUUM if any(map(_dimension, missed)) else MISSED, states)
    elif len(values) == 1 and any(_breaks(b, values, rewriter) for b in generic):
        yield SpecialCase(where, ESCAPE)
    else:
        listed = False
    if not listed or (len(values) == 1 and not missed):
        deeper = _examined(search, generic, values, where, clock)
        yield from (case for case in deeper if not listed or case.description != UNEXAMINED)


def _dimension(branch: Branch) -> int:
    return max(0, len(branch.unknowns) - len(branch.equations))


def _is_whole(system: System, branch: Branch) -> bool:
    """Whether the branch has a formula, which is an equilibrium wherever it lies in the state space."""
    if branch.equations and not branch.closed_form:
        return False
    inside = system.domain & substituted(system.space, branch.state) & branch.context
    return implies(inside, branch.admissible, seconds=DECISION_SECONDS) is True


def _spelt(branch: Branch, rewriter: Rewriter) -> Values:
    return {x: rewriter.tidy(v.xreplace(branch.closed_form)) for x, v in branch.state.items()}


def _breaks(branch: Branch, values: Values, rewriter: Rewriter) -> bool:
    try:
        for value in (*branch.state.values(), *branch.closed_form.values()):
            rewriter.tidy(value.xreplace(values))
    except Undefined:
        return True
    return False


def _covered(special: Branch, generic: list[Branch], values: Values, search: Search) -> bool:
    """Whether the generic branches give every point of `special`."""
    algebra, domain = search.algebra, search.system.domain
    signs, places = Signs(domain, search.system.functions), []

    def vanishes(expr: sp.Expr) -> bool:
        factors = algebra.factors(expr)
        return factors is None or any(f in special.equations or -f in special.equations for f in factors)

    def value(at: Values, expr: sp.Expr) -> sp.Expr:
        return algebra.rewriter.tidy(expr.xreplace(at))

    for branch in generic:
        at = values | {x: special.state[x] for x in branch.unknowns}
        try:
            same = all(vanishes(e.xreplace(at)) for e in branch.equations) and all(
                vanishes(v.xreplace(at) - special.state[x]) for x, v in branch.state.items()
            )
        except Undefined:
            continue
        if same and _dimension(branch) >= _dimension(special):
            holds = branch.admissible & branch.selector
            places.append(evaluated(holds, partial(value, at), signs))
    anywhere, given = sp.Or(*places), special.admissible & special.context
    if anywhere == sp.true or set(sp.And.make_args(anywhere)) <= set(sp.And.make_args(given)):
        return True
    return anywhere != sp.false and implies(domain & given, anywhere, seconds=DECISION_SECONDS) is True
