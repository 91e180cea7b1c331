"""Real decisions on conditions that hold roots and functions.

The polynomial problem with the functions' links is solved first. If it is empty, so is the real one. A
point of it counts only once the real functions confirm it; otherwise a lemma rules it out and the
search is repeated (incremental linearisation; Cimatti et al. 2018).
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from . import truth
from .boxes import box_of, random_points
from .certificates import tidied
from .clock import Clock, GaveUp
from .float_points import rounded_points, seems_inhabited
from .formulas import Formula, every, true_at, units, variables_of
from .links import Links, Pair
from .radicals import is_square_root, without_square_roots
from .rings import Ring, coefficients, to_fmpq, to_sympy
from .satisfy import find_point, generic_points, is_empty, linear_pivots, with_ratio
from .space import ZERO, Factor, Point
from .translation import Translation

MOST_LEMMAS = 14


class Unconfirmed(GaveUp):
    """The polynomial problem has points, but none was confirmed on the real functions."""


class Problem(Translation):
    """Conditions in one space, with the means to search them."""

    def __init__(self, *conditions: Boolean) -> None:
        super().__init__(*conditions)
        self.links = Links(self)

    def atoms_in(self, formula: Formula) -> list[sp.Expr]:
        """The function values that a formula depends on, directly or through their facts."""
        found: set[int] = set()
        fresh = variables_of(formula)
        while fresh := {v for v in fresh - found if v >= len(self.plain)}:
            found |= fresh
            fresh = {u for v in fresh for u in variables_of(self.links.facts[self.space.symbols[v]])}
        return [self.space.symbols[v] for v in sorted(found)]

    def _pairs(self, atoms: list[sp.Expr]) -> list[Pair]:
        return [pair for pair in self.links.pairs if pair.value in atoms or pair.logarithm in atoms]

    def facts(self, formula: Formula, square_roots: bool = True) -> Formula:
        atoms = self.atoms_in(formula)
        own = (self.links.facts[atom] for atom in atoms if square_roots or not is_square_root(atom))
        return every(*own, self.links.identities(self._pairs(atoms)))

    def _relaxed(self, formula: Formula) -> Formula:
        plain = without_square_roots(self.space, tidied(every(formula, self.facts(formula, False)), {}))
        roots = (self.links.facts[atom] for atom in self.atoms_in(plain) if is_square_root(atom))
        return every(plain, *roots)

    def find(self, formula: Formula, clock: Clock) -> Point | None:
        """A real point of the formula, or None if there is none. Raises `GaveUp` or `Unconfirmed`."""
        if not self.atoms_in(formula):
            return find_point(self.space, formula, clock)
        formula = tidied(formula, {})
        if any(atom.has(AppliedUndef) for atom in self.atoms_in(formula)):
            return self._refined(formula, clock, confirming=False)
        if not seems_inhabited(self, formula):
            with suppress(GaveUp):
                return self._refined(formula, clock.share(0.8), confirming=False)
        elif ZERO not in units(formula).values():
            simple = islice(random_points(box_of(self.space, units(formula))), 12)
            for point in chain(simple, rounded_points(self, formula)):
                if real := self._confirmed(formula, [point]):
                    return real
        return self._refined(formula, clock, confirming=True)

    def _refined(self, formula: Formula, clock: Clock, confirming: bool) -> Point | None:
        atoms, lemmas = self.atoms_in(formula), list[Formula]()
        for turn in range(MOST_LEMMAS):
            relaxed = self._relaxed(every(formula, *lemmas))
            if (point := find_point(self.space, relaxed, clock)) is None:
                return None
            near = [point]
            if turn in (0, 3) and confirming:
                with suppress(GaveUp):
                    near.extend(islice(generic_points(self.space, relaxed, clock.share(0.2)), 25))
            if confirming and (real := self._confirmed(formula, near)):
                return real
            point = self._realised(point, roots_only=True)
            candidates = self.links.lemmas(atoms, self._pairs(atoms), point, 12 + 6 * turn)
            lemma = next((c for c in candidates if c not in lemmas and not true_at(c, point)), None)
            if lemma is None:
                break
            lemmas.append(lemma)
        raise Unconfirmed

    def is_empty(self, formula: Formula, clock: Clock) -> bool:
        """Whether the formula is proved to hold nowhere."""
        if not self.atoms_in(formula):
            return is_empty(self.space, formula, clock)
        formula = tidied(formula, {})
        try:
            return not seems_inhabited(self, formula) and self._refined(formula, clock, False) is None
        except GaveUp:
            return False

    def points(self, formula: Formula, clock: Clock, seed: int) -> Iterator[Point]:
        """Seeded real points of the formula."""
        if not self.atoms_in(formula):
            yield from generic_points(self.space, formula, clock, seed)
            return
        for point in generic_points(self.space, self._relaxed(formula), clock, seed):
            if real := self._confirmed(formula, [point]):
                yield real

    def witness(self, point: Point) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.plain, map(to_sympy, point), strict=False))

    def _confirmed(self, formula: Formula, points: list[Point]) -> Point | None:
        for point in points:
            with suppress(GaveUp, truth.Unsettled):
                for moved in self._adjustments(formula, point):
                    if true_at(formula, real := self._realised(moved)):
                        return real
        return None

    def _realised(self, point: Point, roots_only: bool = False) -> Point:
        """The point with the real function values. An undefined one is guarded, so any will do."""
        values, symbols = list(point), self.witness(point)
        for v, atom in enumerate(self.atoms, len(self.plain)):
            if roots_only and is_square_root(atom):
                num, den = (
                    to_sympy(self.space.value(p, tuple(values))) for p in self.space.fraction(atom.base)
                )
                value = sp.sqrt(num / den) if truth.sign(num * den) == 1 else sp.S.Zero
            elif roots_only or atom.has(AppliedUndef):
                continue
            else:
                try:
                    value = truth.exact_value(atom, symbols)
                except truth.Undefined:
                    value = sp.S.Zero
            values[v] = to_fmpq(value) if value.is_Rational else value
        return tuple(values)

    def _adjustments(self, formula: Formula, point: Point) -> Iterator[Point]:
        """The point, and then the point with symbols moved so that the links and the equations are met."""
        atoms = self.atoms_in(formula)
        for start in chain([point], *(self._meeting(pair, point) for pair in self._pairs(atoms))):
            yield start
            yield from self._solving(formula, atoms, self._realised(start))

    def _solving(self, formula: Formula, atoms: list[sp.Expr], point: Point) -> Iterator[Point]:
        inside = {self.plain.index(s) for atom in atoms for s in atom.free_symbols}
        equations, used = [f for f, mask in units(formula).items() if mask == ZERO], set[Factor]()
        for equation, v in linear_pivots(equations, formula):
            earlier = {u for other in used for u in other.variables}
            if v < len(self.plain) and v not in inside | earlier and equation not in used:
                constant, slope = coefficients(equation.poly, v)
                if equation.sign_at(point) != ZERO and truth.sign(to_sympy(self.space.value(slope, point))):
                    used.add(equation)
                    yield (point := with_ratio(self.space, point, v, -constant, slope))

    def _meeting(self, pair: Pair, point: Point) -> Iterator[Point]:
        """Points at which a function takes the value that its variable has at `point`."""
        is_log = isinstance(pair.logarithm, sp.log)
        atom, argument = (pair.logarithm, pair.value) if is_log else (pair.value, pair.logarithm)
        value = to_sympy(point[self.space.symbols.index(atom)])
        if atom.is_Pow or (not is_log and truth.sign(value) != 1):
            return
        target, symbols = sp.exp(value) if is_log else sp.log(value), self.witness(point)
        ring = Ring.of(argument, goal := sp.Dummy())
        equation = ring.fraction(argument - goal)[0]
        for u, symbol in enumerate(ring.symbols):
            if symbol in symbols and equation.degrees()[u] == 1:
                constant, slope = map(ring.expr, coefficients(equation, u))
                with suppress(truth.Undefined):
                    v = self.plain.index(symbol)
                    solved = truth.exact_value(-constant / slope, symbols | {goal: target})
                    yield (*point[:v], to_fmpq(solved) if solved.is_Rational else solved, *point[v + 1 :])
