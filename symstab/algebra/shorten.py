"""The shortest form of a condition that time allows. Its meaning never changes."""

from collections.abc import Iterator, Set
from contextlib import suppress
from functools import partial
from itertools import islice

import sympy as sp
from sympy.logic.boolalg import Boolean

from .budget import patience
from .certificates import tidied
from .clock import Clock, GaveUp
from .float_points import seems_inhabited
from .formulas import (
    Atom,
    Count,
    Formula,
    conjuncts,
    differ,
    every,
    leaves,
    mapped,
    negated,
    propagated,
    size,
    units,
    variables_of,
)
from .presentation import Presenter
from .problem import Problem
from .pruning import pruned
from .radicals import idle_factors, is_square_root, linear_in_square_roots, without_square_roots
from .regions import region_formula
from .rings import NotRational, Ring, coefficients
from .root_counts import expanded, substituted
from .satisfy import FEW_VARIABLES, eliminated, is_empty, linear_pivots
from .schur_cohn import unstable_count
from .space import NEGATIVE, POSITIVE, ZERO, Factor, Space
from .typesetting import tidy_expression

MOST_CHARTS = 3
PLAIN_LENGTH = 60
MANY_VARIABLES_SECONDS = 3.0
"""With more than a few variables, waiting longer than this seldom shortens anything."""


def _briefly(clock: Clock) -> Clock:
    return Clock(min(clock.left(), MANY_VARIABLES_SECONDS * patience()))


def _is_plain(formula: Formula) -> bool:
    return all(isinstance(part, Atom) and len(part.factors) == 1 for part in conjuncts(formula))


def _in_charts(space: Space, region: Formula, context: Formula, clock: Clock) -> Iterator[Formula]:
    """The region with one variable removed by an equation of the context, for a few choices of it."""
    pivots = linear_pivots([f for f, mask in units(context).items() if mask == ZERO], context)[:MOST_CHARTS]
    for at, (equation, v) in enumerate(pivots):
        if clock.left() <= 0:
            return
        share = clock.share(1.5 / (len(pivots) - at + 1))
        constant, slope = coefficients(equation.poly, v)
        generic, special = eliminated(space, context, equation, v)
        chart = substituted(space, region, v, -constant, slope)
        formula = _shortest(space, chart, tidied(generic, {}), share.share(0.8))
        if is_empty(space, every(special, differ(formula, region)), share):
            yield formula


def _shortest(
    space: Space, region: Formula, context: Formula, clock: Clock, idle: Set[Factor] = frozenset()
) -> Formula:
    known = units(context)
    region = False if context is False else tidied(region, known)
    if isinstance(region, bool):
        return region
    few = len(variables_of(region)) <= FEW_VARIABLES
    flat = ZERO not in known.values()
    if few and flat:
        with suppress(GaveUp):
            return region_formula(space, region, context, clock.share(0.8), idle)
    if not few:
        clock = _briefly(clock)
    found = [] if flat else list(_in_charts(space, region, context, clock.share(0.8)))
    if any(isinstance(formula, bool) for formula in found):
        return min(found, key=size)
    written = tidied(expanded(region, lambda part: tidied(part, known)), known)
    written = pruned(min(region, written, key=size), context, partial(is_empty, space), clock.share(0.7))
    if flat and not few and written is not False and not _is_plain(written):
        with suppress(GaveUp):
            found.append(region_formula(space, written, context, clock))
    return min([written, *found], key=size)


def _guarded(problem: Problem, formula: Formula, context: Formula, clock: Clock) -> Formula | None:
    """The formula with each function value's domain stated; None unless that is proved to change nothing."""
    plain = every(context, *(part for part in conjuncts(formula) if not problem.atoms_in(part)))
    guards: dict[int, Formula] = {}
    for v in variables_of(formula):
        guard = tidied(problem.defined(problem.space.symbols[v]), units(plain))
        if not is_empty(problem.space, every(plain, negated(guard)), Clock(0.3)):
            guards[v] = guard

    def guard_leaf(leaf: Atom | Count) -> Formula:
        return every(*(guards[v] for v in sorted(variables_of(leaf)) if v in guards), leaf)

    safe = propagated(mapped(formula, guard_leaf))
    lost = every(context, formula, negated(safe))
    return safe if not guards or is_empty(problem.space, lost, Clock(max(0.5, clock.left()))) else None


def _by_thresholds(problem: Problem, formula: Formula, given: Formula, clock: Clock) -> Formula:
    """With an inequality in a power replaced, if that changes nothing, by a bound of 1 on its exponent."""
    parts = list(conjuncts(formula))
    for at, part in enumerate(parts):
        powers = (atom for atom in problem.atoms_in(part) if atom.is_Pow and not atom.exp.is_Rational)
        for option in (
            problem.sign(power.exp - 1, mask) for power in powers for mask in (POSITIVE, NEGATIVE)
        ):
            around = every(given, *parts[:at], *parts[at + 1 :])
            cases = every(around, option, negated(part)), every(around, part, negated(option))
            if not any(seems_inhabited(problem, case) for case in cases) and all(
                problem.is_empty(case, clock) for case in cases
            ):
                parts[at] = tidied(option, units(given))
                break
    return every(*parts)


def _candidates(problem: Problem, region: Formula, given: Formula, clock: Clock) -> Iterator[Formula]:
    """Short forms: one free of square roots, and one that keeps them."""
    space, both = problem.space, every(region, given)
    if both is False:
        yield False
        return
    forms = [(linear_in_square_roots(space, region), every(given, problem.facts(both)))]
    idle: set[Factor] = set()
    if any(map(is_square_root, problem.atoms_in(both))):
        idle = idle_factors(space, region)
        rest = every(given, problem.facts(both, square_roots=False))
        forms.insert(0, (without_square_roots(space, region), without_square_roots(space, rest)))
    for at, (form, context) in enumerate(forms):
        context = tidied(context, {})
        share = clock.share(0.7 if at + 1 < len(forms) else 1)
        linked = any(not is_square_root(atom) for atom in problem.atoms_in(form))
        formula = _shortest(space, form, context, share.share(0.6 if linked else 1), set() if at else idle)
        if not isinstance(formula, bool) and (
            linked or not all(map(is_square_root, problem.atoms_in(given)))
        ):
            formula = pruned(formula, given, problem.is_empty, _briefly(share.share(1 if linked else 0.1)))
            formula = _by_thresholds(problem, formula, given, _briefly(share))
        safe = _guarded(problem, formula, context, clock)
        yield tidied(expanded(region), units(given)) if safe is None else safe
        if safe is not None and (safe is False or _is_plain(safe)) and size(safe) <= 80:
            return


def length(condition: sp.Basic) -> int:
    """A measure of how long a condition or an expression is in print."""
    return sum(1 for _ in sp.preorder_traversal(condition))


def shorten(condition: Boolean, given: Boolean = sp.true, seconds: float = 3) -> Boolean:
    """A short condition that is equivalent to `condition` at every point of `given`.

    >>> c, s = sp.symbols("c s")
    >>> shorten((c * s > 0) & (c + s > 1) & (c + 2 * s > 1), (s > 0) & (s < 1))
    c > 1 - s
    """
    clock = Clock(seconds * patience())
    try:
        problem = Problem(condition, given)
        region, premise = problem.formulas
        premise = tidied(premise, {})
        region = tidied(region, units(premise))
        presenter = Presenter(problem.space, units(tidied(every(premise, problem.facts(region)), {})))
        return min(map(presenter.condition, _candidates(problem, region, premise, clock)), key=length)
    except GaveUp:
        return condition


def written_out(condition: Boolean, given: Boolean = sp.true) -> Boolean:
    """`condition` with root counts as inequalities, factored, and less what is plain from `given`."""
    try:
        problem = Problem(condition, given)
    except GaveUp:
        return condition
    region, known = problem.formulas[0], units(tidied(problem.formulas[1], {}))
    region = tidied(expanded(tidied(region, known), lambda part: tidied(part, known)), known)
    if size(region) > size(problem.formulas[0]) and any(
        isinstance(x, Count) for x in leaves(problem.formulas[0])
    ):
        return condition
    safe = _guarded(problem, region, problem.formulas[1], Clock(0.5))
    return condition if safe is None else Presenter(problem.space, known).condition(safe)


def sample_points(
    condition: Boolean, count: int, seed: int = 0, seconds: float = 3
) -> list[dict[sp.Symbol, sp.Expr]]:
    """Up to `count` seeded exact points at which `condition` holds."""
    found = []
    with suppress(GaveUp):
        problem = Problem(condition)
        for point in islice(problem.points(problem.formulas[0], Clock(seconds), seed), count):
            found.append(problem.witness(point))
    return found


def shorter_forms(condition: Boolean, given: Boolean, seconds: float) -> Iterator[Boolean]:
    """`condition` written out, which is quick, and then shortened."""
    yield (written := written_out(condition, given))
    if length(written) <= PLAIN_LENGTH and not written.has(unstable_count, sp.exp):
        condition = written  # Certificates have done most of the work.
    yield min(shorten(condition, given, seconds), written, key=lambda c: (c.has(unstable_count), length(c)))


def tidy_within(expr: sp.Expr, given: Boolean) -> sp.Expr:
    """`expr` factored and collected, with each bracket that has a fixed sign in `given` written positive.

    >>> s = sp.Symbol("s")
    >>> tidy_within((s - 2) / (s**2 - 1), (s > 0) & (s < 1))
    (2 - s)/(1 - s**2)
    """
    if expr.is_Atom:
        return expr
    try:
        problem = Problem(given, sp.Gt(expr, 0, evaluate=False))
        fraction = problem.space.fraction(expr)
    except (GaveUp, ZeroDivisionError, NotRational):
        return tidy_expression(expr)
    found = Presenter(problem.space, units(problem.formulas[0])).typesetter.ratio(*fraction).expr()
    roots = (r for r in found.atoms(sp.Pow) if is_square_root(r) and not r.base.is_polynomial())
    return found.xreplace({root: sp.sqrt(tidy_within(root.base, given)) for root in roots})


def balanced(equation: sp.Eq) -> sp.Eq:
    """The same equation, with its terms shared between the two sides."""
    ring = Ring.of(equation.lhs - equation.rhs)
    space = Space(ring.symbols)
    return Presenter(space, {}).sides(space.fraction(equation.lhs - equation.rhs)[0], ZERO)
