"""The parameters for which a claim holds at all values of some variables.

The variables are projected away, the claim is tested once in each open cell of the parameters, and a formula
is fitted to the answers. That is only a guess: it is returned once it is proved to imply the claim.
"""

from collections.abc import Collection, Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from .cells import Decomposition
from .certificates import tidied
from .clock import Clock, GaveUp
from .formulas import (
    Atom,
    Formula,
    conjuncts,
    every,
    factors_of,
    mapped,
    negated,
    true_at,
    units,
    variables_of,
)
from .presentation import Presenter
from .problem import Problem
from .root_counts import substituted
from .satisfy import find_point, is_empty
from .space import NONZERO, ZERO, Factor
from .synthesis import separating_formula

MOST_REPAIRS = 32


def for_all(
    variables: Collection[sp.Symbol],
    where: Boolean,
    claim: Boolean,
    given: Boolean = sp.true,
    seconds: float = 3,
    borders: Sequence[Boolean] = (),
) -> Boolean:
    """A condition under which, within `given`, `claim` holds at all the `variables` that satisfy `where`.

    It is always sufficient, and false if none was found. It is made of the polynomials in `borders`, if there
    are any, which spares the projection.

    >>> x, r = sp.symbols("x r")
    >>> for_all([x], (x > 0) & (x < 1), r * x * (1 - x) < 1, r > 0)
    r < 4
    """
    clock = Clock(seconds)
    try:
        problem = Problem(given, where, claim, *borders)
        premise, inside, wanted, *hints = problem.formulas
        broken = every(premise, inside, negated(wanted))
        if problem.is_empty(broken, clock.share(0.4)):
            return sp.true
        bound = {v for v, symbol in enumerate(problem.space.symbols) if symbol.has(*variables)}
        facts = problem.facts(every(tidied(broken, {}), *hints))
        own = (fact for fact in conjuncts(tidied(facts, units(premise))) if not variables_of(fact) & bound)
        context = _without_idle(problem, every(premise, *own), every(broken, facts))
        broken = _without_idle(problem, every(broken, facts), every(broken, facts))
        cutting = set().union(*map(factors_of, hints or [broken]))
        cells = Decomposition(problem.space, cutting | factors_of(context), context, clock, first=bound)
        factors = _separators(problem, cells, bound)
        samples = _samples(problem, broken, context, factors, clock)
        guess = mapped(separating_formula(samples, factors, ()), _closed)
        region = _repaired(problem, guess, broken, factors, clock)
        return Presenter(problem.space, units(context)).condition(tidied(region, units(context)))
    except GaveUp:
        return sp.false


def _without_idle(problem: Problem, formula: Formula, whole: Formula) -> Formula:
    """The formula, less its bounds on function values that `whole` ties to nothing else."""
    parts = [variables_of(part) for part in conjuncts(tidied(whole, {}))]
    used = set(range(len(problem.plain))).union(*(part for part in parts if len(part) > 1))
    formula = tidied(formula, {})
    return formula and every(*(part for part in conjuncts(formula) if variables_of(part) & used))


def _separators(problem: Problem, cells: Decomposition, bound: set[int]) -> set[Factor]:
    """The factors in the parameters, and their derivatives, whose signs tell their roots apart."""
    levels = [(v, f) for v, level in cells.levels if v not in bound for f in level]
    slopes = [f.poly.derivative(v) for v, f in levels if f.degrees[v] > 1]
    return {f for _, f in levels} | problem.space.factors(slopes)


def _samples(
    problem: Problem, broken: Formula, context: Formula, factors: set[Factor], clock: Clock
) -> list[tuple[dict[Factor, int], bool]]:
    """The signs of the factors in each cell, and whether the claim holds at the first point that has them."""
    space, found = problem.space, {}
    one, free = space.context.constant(1), {v for f in factors for v in f.variables}
    for point in Decomposition(space, factors | factors_of(context), context, clock).points():
        signs = {f: f.sign_at(point) for f in sorted(factors)}
        if (key := tuple(signs.values())) not in found and true_at(context, point):
            fibre = broken
            for v in free:
                fibre = substituted(space, fibre, v, one * point[v].p, one * point[v].q)
            found[key] = signs, is_empty(space, fibre, clock)
    return list(found.values())


def _closed(leaf: Formula) -> Formula:
    return Atom(leaf.factors, leaf.mask | ZERO) if isinstance(leaf, Atom) and leaf.mask != NONZERO else True


def _repaired(
    problem: Problem, guess: Formula, broken: Formula, factors: set[Factor], clock: Clock
) -> Formula:
    """The guess, less each face or cell on which the claim fails."""
    own = factors_of(guess)
    for _ in range(MOST_REPAIRS):
        point = find_point(problem.space, every(broken, guess), clock)
        if point is None:
            return guess
        signs = {f: f.sign_at(point) for f in sorted(factors)}
        face = (f for f, sign in signs.items() if sign == ZERO or f in own or ZERO not in signs.values())
        guess = every(guess, negated(every(*(Atom((f,), signs[f]) for f in face))))
    return False
