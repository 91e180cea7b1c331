"""A point of a semialgebraic set, or a proof that it is empty.

Open cells settle the points at which no non-strict relation is tight. Each tight relation is then a
smaller problem: a linear one is substituted, a nonlinear one is followed sheet by sheet and at its
singular points. z3 takes what is left.
"""

import math
import random
from collections.abc import Iterable, Iterator
from itertools import islice

from . import smt
from .boxes import box_of, is_bound, random_points
from .cells import Decomposition, eliminant, fibre
from .certificates import possible_signs, tidied
from .clock import Clock, GaveUp
from .formulas import (
    Atom,
    Count,
    Formula,
    Some,
    conjuncts,
    every,
    factors_of,
    has_sign,
    leaves,
    restricted,
    true_at,
    units,
    vanishes,
    variables_of,
)
from .isolated_points import none_satisfies
from .real_roots import gaps, roots_of
from .rings import Poly, coefficients, to_sympy
from .root_counts import expanded, substituted
from .space import NONZERO, ZERO, Factor, Point, Space, is_rational

MOST_CASES = 16
FEW_VARIABLES = 3
"""Up to this many variables, cells are expected to be quick."""


def find_point(space: Space, formula: Formula, clock: Clock) -> Point | None:
    """A point at which the formula holds, or None if there is none. Raises `GaveUp`."""
    return space.remember(("point", formula), lambda: _search(space, tidied(formula, {}), clock))


def is_empty(space: Space, formula: Formula, clock: Clock) -> bool:
    """Whether the formula is proved to hold nowhere."""
    try:
        return find_point(space, formula, clock) is None
    except GaveUp:
        return False


def _search(space: Space, formula: Formula, clock: Clock) -> Point | None:
    if formula is False:
        return None
    equations = sorted(f for f, mask in units(formula).items() if mask == ZERO)
    if pivots := linear_pivots(equations, formula):
        return _by_substitution(space, formula, *pivots[0], clock)
    many = len(variables_of(formula)) > FEW_VARIABLES
    if not equations:
        for point in trial_points(space, formula, 12 if many else 0, clock):
            if true_at(formula, point):
                return point
    clock.check()
    choices = [part for part in conjuncts(formula) if isinstance(part, Some)]
    if choices and math.prod(len(choice.parts) for choice in choices) <= MOST_CASES:
        choice = min(choices, key=lambda part: len(part.parts))
        rest = [part for part in conjuncts(formula) if part is not choice]
        return _first(space, [every(*rest, case) for case in choice.parts], clock)
    if many and (written := expanded(formula)) != formula:
        return find_point(space, written, clock)
    method = _in_open_cells if not equations else _on_hypersurface if len(equations) == 1 else _on_two_curves
    try:
        return method(space, formula, clock.share(0.4 if many else 0.7))
    except GaveUp:
        return smt.solve(space, expanded(formula), clock)


def _first(space: Space, cases: list[Formula], clock: Clock) -> Point | None:
    """A point of any of the cases. A case that is given up does not hide a later one."""
    cases = [case for case in (tidied(case, {}) for case in cases) if case is not False]
    undecided = False
    for position, case in enumerate(cases):
        try:
            if (point := find_point(space, case, clock.share(2 / (len(cases) - position + 1)))) is not None:
                return point
        except GaveUp:
            undecided = True
    if undecided:
        raise GaveUp
    return None


def trial_points(space: Space, formula: Formula, lines: int, clock: Clock, seed: int = 0) -> Iterator[Point]:
    """Some seeded points of the formula's box, and a point in every piece of `lines` lines through it."""
    box = box_of(space, units(formula))
    points, rng = random_points(box, seed), random.Random(seed)
    yield from islice(points, 8)
    factors = sorted(f for leaf in leaves(formula) if isinstance(leaf, Atom) for f in leaf.factors)
    variables = sorted({v for f in factors if not is_bound(f) for v in f.variables})
    for base in islice(points, lines if variables else 0):
        clock.check()
        v = rng.choice(variables)
        if not box[v].hollow:
            roots = roots_of(
                (fibre(f, base, v) for f in factors if v in f.variables), box[v].low, box[v].high, clock
            )
            yield from ((*base[:v], value, *base[v + 1 :]) for value in gaps(roots, box[v].low, box[v].high))
    yield from islice(points, 4 * lines)


def linear_pivots(equations: Iterable[Factor], formula: Formula) -> list[tuple[Factor, int]]:
    """Each equation with each variable that it is linear in; first those that need no case split."""
    known = {f: mask for f, mask in units(formula).items() if mask != ZERO}

    def cost(pivot: tuple[Factor, int]) -> tuple[int, ...]:
        equation, v = pivot
        slope = coefficients(equation.poly, v)[1]
        may_vanish = any(possible_signs(f, known) & ZERO for f in equation.space.factors([slope]))
        return may_vanish, not is_bound(equation), len(slope) * equation.size, -v

    return sorted(((e, v) for e in equations for v in e.variables if e.degrees[v] == 1), key=cost)


def eliminated(space: Space, formula: Formula, equation: Factor, v: int) -> tuple[Formula, Formula]:
    """The formula with `v` solved from `equation = 0`, and the case in which that cannot be done."""
    constant, slope = coefficients(equation.poly, v)
    rest = restricted(formula, {equation: ZERO})
    return (
        every(substituted(space, rest, v, -constant, slope), has_sign(space, slope, NONZERO)),
        every(rest, has_sign(space, slope, ZERO), has_sign(space, constant, ZERO)),
    )


def with_ratio(space: Space, point: Point, v: int, num: Poly, den: Poly) -> Point:
    top, bottom = space.value(num, point), space.value(den, point)
    value = top / bottom if is_rational(point) else to_sympy(top) / to_sympy(bottom)
    return (*point[:v], value, *point[v + 1 :])


def _by_substitution(space: Space, formula: Formula, equation: Factor, v: int, clock: Clock) -> Point | None:
    generic, special = eliminated(space, formula, equation, v)
    special = tidied(special, {})
    try:
        point = find_point(space, generic, clock.share(1 if special is False else 0.7))
    except GaveUp:
        if (point := find_point(space, special, clock)) is None:
            raise
        return point
    if point is None:
        return find_point(space, special, clock)
    constant, slope = coefficients(equation.poly, v)
    return with_ratio(space, point, v, -constant, slope)


def tight_factors(formula: Formula, with_box: bool = False) -> list[Factor]:
    """Where none of these is zero, a point of the formula has whole open cells of it nearby.

    The faces of the formula's box are left out unless asked for, since the box's interior is near them.
    """
    found: set[Factor] = set()
    for part in conjuncts(formula):
        if with_box or not (isinstance(part, Atom) and len(part.factors) == 1 and is_bound(part.factors[0])):
            for leaf in leaves(part):
                if leaf.mask & ZERO if isinstance(leaf, Atom) else not leaf.holds:
                    found |= factors_of(leaf)
    return sorted(found)


def _faces(formula: Formula, factors: list[Factor]) -> list[Formula]:
    return [
        every(formula, vanishes(factor), *(Atom((earlier,), NONZERO) for earlier in factors[:position]))
        for position, factor in enumerate(factors)
    ]


def _in_open_cells(space: Space, formula: Formula, clock: Clock) -> Point | None:
    for point in Decomposition(space, factors_of(formula), formula, clock).points():
        if true_at(formula, point):
            return point
    return _first(space, _faces(formula, tight_factors(formula)), clock)


def _on_hypersurface(space: Space, formula: Formula, clock: Clock) -> Point | None:
    (surface,) = (f for f, mask in units(formula).items() if mask == ZERO)
    rest = restricted(formula, {surface: ZERO})
    if any(isinstance(leaf, Count) and surface in leaf.family.critical for leaf in leaves(rest)):
        raise GaveUp
    v = min(surface.variables, key=lambda u: (max(f.degrees[u] for f in factors_of(formula)), u))
    for root, below in Decomposition(space, factors_of(rest) | {surface}, rest, clock, v).sections(surface):
        if true_at(rest, below):
            return (*below[:v], root.number(), *below[v + 1 :])
    # Sheets reach every smooth point of the surface in an open set, so only these are left.
    cases = _faces(formula, tight_factors(rest, with_box=True))
    if len(surface.variables) == 1:
        return _first(space, cases, clock)
    singular = every(formula, *(has_sign(space, surface.poly.derivative(u), ZERO) for u in surface.variables))
    if len(surface.variables) == 2:
        # A singular point of a plane curve lies over a multiple root of the discriminant.
        bases = [base for base, power in eliminant(surface, None, v, clock) if power > 1]
        return _first(space, cases + [every(singular, vanishes(base)) for base in bases], clock)
    slope = [f for f, _ in space.split(surface.poly.derivative(v))[1]]
    return _first(space, cases + [every(singular, vanishes(f)) for f in slope], clock)


def _on_two_curves(space: Space, formula: Formula, clock: Clock) -> Point | None:
    known = units(formula)
    equations = sorted((f for f in known if known[f] == ZERO), key=lambda f: (len(f.variables), f))
    variables = variables_of(formula)
    if len(variables) > 2:
        raise GaveUp
    base, curve = equations[0], equations[-1]
    if len(base.variables) == 2:
        y = min(variables, key=lambda v: base.degrees[v] * curve.degrees[v])
        return _first(
            space, [every(formula, vanishes(f)) for f, _ in eliminant(base, curve, y, clock)], clock
        )
    if any(other.variables == base.variables for other in equations[1:]):
        return None  # Different irreducible polynomials in one variable share no root.
    (y,) = variables - base.variables
    if none_satisfies(formula, curve, base, y, box_of(space, known), clock):
        return None
    raise GaveUp


def generic_points(space: Space, formula: Formula, clock: Clock, seed: int = 0) -> Iterator[Point]:
    """Seeded rational points that satisfy the formula. Linear equations are solved for; it may end early."""
    formula = tidied(formula, {})
    equations = [f for f, mask in units(formula).items() if mask == ZERO]
    if pivots := linear_pivots(equations, formula):
        equation, v = pivots[0]
        constant, slope = coefficients(equation.poly, v)
        for point in generic_points(space, eliminated(space, formula, equation, v)[0], clock, seed):
            yield with_ratio(space, point, v, -constant, slope)
    elif formula is not False and not equations:
        for batch in range(40):
            points = trial_points(space, formula, 10, clock, 100 * seed + batch)
            yield from (point for point in points if true_at(formula, point))
