"""Moves that split off solutions which no factor shows: those at landmarks, and the symmetric ones."""

from collections.abc import Iterator
from itertools import islice, permutations, product

import sympy as sp

from ...algebra.truth import Undefined
from .cases import Algebra, Case
from .conditions import compare
from .elimination import pivots

MOST_TRIALS = 720


def _landmarks(algebra: Algebra, case: Case, equation: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Values of one unknown at which atoms have known values."""
    yield from ((x, sp.S.Zero) for x in case.unknowns_in(equation))
    for atom in case.live_atoms(equation):
        if not all(isinstance(arg, sp.Expr) for arg in atom.args):
            continue
        places = [atom.args[0] - 1 if atom.is_Pow or atom.func is sp.log else atom.args[0]]
        places += [
            atom.args[0] - at
            for f in algebra.signs.functions
            if atom.func == f.function
            for at in dict(f.values)
        ]
        for factor in (f for place in places for f in algebra.factors(place) or ()):
            for pivot in pivots(algebra, case, factor):
                if len(case.unknowns_in(factor)) == 1:
                    yield pivot.unknown, algebra.rewriter.tidy(-pivot.rest / pivot.slope)


def evident_root(algebra: Algebra, case: Case, *, only_zero: bool) -> list[Case] | None:
    """Split off a root that no factor shows, such as 0 in `x = 1 - exp(-r*x)`.

    Zero is tried before eliminations can hide it, since a species that is absent often leaves a closed form.
    """
    for equation in filter(case.live_atoms, case.equations):
        for x, value in _landmarks(algebra, case, equation):
            if only_zero and value != 0:
                break
            try:
                if algebra.doubts(case, x - value) and algebra.factors(equation.xreplace({x: value})) is None:
                    return [case.eliminating(x, value), case.avoiding(x - value)]
            except Undefined:
                continue
    return None


def _split(algebra: Algebra, case: Case, values: dict[sp.Symbol, sp.Expr]) -> list[Case] | None:
    """The case in which unknowns take these values, and the rest; None if it is the rest already."""
    gaps = [x - value for x, value in values.items()]
    apart = sp.Or(*(compare(gap, "!=") for gap in gaps))
    if apart in case.conditions or not all(algebra.doubts(case, gap) for gap in gaps):
        return None
    special = case
    for x, value in values.items():
        special = special.eliminating(x, value)
    telling = (x - value for x, value in values.items() if _forces(algebra, case, x, values))
    return [special, case.requiring(apart).avoiding(*telling)]


def _forces(algebra: Algebra, case: Case, first: sp.Symbol, values: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether one unknown has its value only if all do, as the stages of a life cycle vanish together."""
    if case.moves(sp.Tuple(*values.values())):
        return False
    left, x = dict(values), first
    while True:
        case = case.eliminating(x, left.pop(x))
        forced = [y for y, value in left.items() if not algebra.normalised(case.avoiding(y - value))]
        if not forced:
            return not left
        x = forced[0]


def evident_point(algebra: Algebra, case: Case) -> list[Case] | None:
    """Split off a point that solves several equations together, such as the origin of coupled maps."""
    if len(case.equations) < 2 or not case.live_atoms(*case.equations):
        return None
    marks = dict.fromkeys(mark for e in case.equations for mark in _landmarks(algebra, case, e))
    unknowns = case.unknowns_in(sp.Tuple(*case.equations))
    for values in islice(product(*([v for y, v in marks if y == x] for x in unknowns)), MOST_TRIALS):
        point = dict(zip(unknowns, values, strict=True))
        try:
            solves = all(algebra.factors(e.xreplace(point)) is None for e in case.equations)
        except Undefined:
            continue
        if solves and (cases := _split(algebra, case, point)):
            return cases
    return None


def symmetry(algebra: Algebra, case: Case) -> list[Case] | None:
    """Split off the solutions fixed by every permutation of the unknowns that keeps the equations."""
    if len(case.equations) < 2 or not case.live_atoms(*case.equations):
        return None
    kept = {side * e for e in case.equations for side in (1, -1)}
    unknowns = case.unknowns_in(sp.Tuple(*case.equations))
    orbits = {x: {x} for x in unknowns}
    for image in islice(permutations(unknowns), 1, MOST_TRIALS):
        change = dict(zip(unknowns, image, strict=True))
        if all(e.xreplace(change) in kept for e in case.equations):
            for x, y in change.items():
                merged = orbits[x] | orbits[y]
                orbits |= dict.fromkeys(merged, merged)
    first = {x: min(orbit, key=unknowns.index) for x, orbit in orbits.items()}
    values = {x: y for x, y in first.items() if x != y}
    return _split(algebra, case, values) if values else None
