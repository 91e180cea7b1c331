"""The first terms of a recurrence with constant coefficients, and a polynomial that continues them.

Write the equations as `P(E)*x = f`, where E moves the index on by one. Then `det(P(E))*x` is a sum of shifts
of f, so each sequence is annihilated by that determinant times the polynomials that annihilate f.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import sympy as sp

from ... import limits
from ...algebra.ratios import Ratio
from ...algebra.zeros import identically_zero
from ...errors import ModelError
from ..resolvent import determinant
from .equations import Place, Recurrence
from .field import Field, N, by_power, degree, monic, power, ring_for
from .forcing import Wave

Form = dict[Place | None, Ratio]
"""A linear combination of terms. The key None holds its constant part."""


class FirstTerms:
    """`terms[x]` are the first `order` terms of x, with `constants` for the initial values left open.

    They are the only such terms, provided that none of `pivots` is zero. The forcing of each row is given
    as `waves` in `n - origin`.
    """

    def __init__(self, recurrence: Recurrence, waves: Sequence[Sequence[Wave]], origin: int) -> None:
        self.recurrence, self.waves, self.origin = recurrence, waves, origin
        self.z = recurrence.unused("z", "lambda", "w")
        polynomial = determinant(self._operator())
        coefficients = [c for row in recurrence.rows for c in row.coefficients.values()]
        cosines = sp.Tuple(*coefficients).atoms(sp.cos)
        self.angles = list(sp.ordered({w.angle for row in waves for w in row} | {c.args[0] for c in cosines}))
        self._spare = [sp.Dummy() for x in recurrence.variables for _ in range(recurrence.order(x))]
        parts = [part for row in waves for wave in row for part in (wave.rate, wave.even, wave.odd)]
        parts += [f(angle) for angle in self.angles for f in (sp.cos, sp.sin)]
        everything = [polynomial, *coefficients, *parts, *recurrence.initial.values(), *self._spare]
        self.field = Field(ring_for(self.z, recurrence.index, everything))
        self.forcing = cache(self._forcing)
        characteristic = self.field.of(polynomial)
        if not characteristic:
            raise ModelError("the equations do not determine the sequences: one follows from the others")
        self.pivots = [by_power(characteristic)[-1]]
        self.characteristic, self.annihilators = monic(characteristic), self._annihilators()
        self.order = degree(characteristic) + sum(degree(q) * count for q, count in self.annihilators)
        if self.order > limits.RECURRENCE_ORDER:
            raise ModelError(
                f"with the forcing there are {self.order} roots; the limit is {limits.RECURRENCE_ORDER}"
            )
        self.constants: dict[sp.Dummy, Place] = {}
        self.terms = self._terms()

    def _operator(self) -> sp.Matrix:
        recurrence = self.recurrence
        matrix = sp.zeros(len(recurrence.rows))
        for i, row in enumerate(recurrence.rows):
            for (x, shift), c in row.coefficients.items():
                matrix[i, recurrence.variables.index(x)] += c * self.z ** (shift - recurrence.shifts(x)[0])
        return matrix

    def _annihilators(self) -> list[tuple[Ratio, int]]:
        of, z = self.field.of, self.field.z
        counts: dict[tuple[sp.Expr, sp.Expr], int] = {}
        for rate, angle, even, odd in (wave for row in self.waves for wave in row):
            count = 1 + max(degree(of(even), N), degree(of(odd), N))
            counts[rate, angle] = max(count, counts.get((rate, angle), 0))
        return [
            (
                (z - of(rate) * of(sp.cos(angle)) * 2) * z + power(of(rate), 2) if angle else z - of(rate),
                count,
            )
            for (rate, angle), count in counts.items()
        ]

    def _forcing(self, row: int, n: int) -> Ratio:
        """By Chebyshev's recursion, so that the sine and cosine of each angle are the only new constants."""
        of, k = self.field.of, n - self.origin
        total = of(0)
        for rate, angle, even, odd in self.waves[row]:
            cosine, sine = of(sp.cos(angle)), of(sp.sin(angle))
            now = of(even).substituted(N, of(k))
            after = now * cosine + of(odd).substituted(N, of(k)) * sine * (1 if k > 0 else -1)
            for _ in range(abs(k) if angle else 0):
                now, after = after, after * cosine * 2 - now
            total += now * power(of(rate), k)
        return total

    def instances(self, count: int) -> Iterator[tuple[int, int]]:
        """Each row with each index at which it applies, up to `count` steps past the first.

        A row also applies earlier, if all its terms exist by then and not all of them are given.
        """
        recurrence = self.recurrence
        reach = 0 if recurrence.chosen else max(map(recurrence.order, recurrence.variables))
        for n in range(recurrence.first - reach, recurrence.first + count):
            for i, row in enumerate(recurrence.rows):
                places = {(x, n + shift) for x, shift in row.coefficients}
                exist = all(k >= recurrence.start(x) for x, k in places)
                if n >= recurrence.first or (exist and not places <= recurrence.initial.keys()):
                    yield i, n

    def _terms(self) -> dict[sp.Symbol, list[Ratio]]:
        recurrence, of = self.recurrence, self.field.of
        solved: dict[Place, Form] = {place: {None: of(v)} for place, v in recurrence.initial.items()}
        needed = max([self.order, *(k - recurrence.start(x) + 1 for x, k in solved)])
        # Equations that hold no next value tie a term down only through later ones.
        ahead = len(self._spare) - degree(self.characteristic)
        for i, n in self.instances(needed + ahead):
            form: Form = {(x, n + shift): of(c) for (x, shift), c in recurrence.rows[i].coefficients.items()}
            self._eliminate(_substituted(form | {None: self.forcing(i, n) * -1}, solved), solved, n)
        values: dict[Place | None, Ratio] = {None: of(1)}
        terms: dict[sp.Symbol, list[Ratio]] = {x: [] for x in recurrence.variables}
        for x, k in ((x, recurrence.start(x) + k) for k in range(self.order) for x in terms):
            form = solved.get((x, k), {(x, k): of(1)})
            for place in (place for place in form if place and place not in values):
                constant = self._spare[len(self.constants)]
                self.constants[constant], values[place] = place, of(constant)
            terms[x].append(sum((c * values[place] for place, c in form.items()), of(0)))
        return terms

    def _eliminate(self, form: Form, solved: dict[Place, Form], n: int) -> None:
        """Solve `form = 0` for its latest unknown term."""
        ring = self.field.ring
        while unknowns := [place for place in form if place]:
            place = max(unknowns, key=lambda p: (p[1], form[p].top.is_constant()))
            pivot = form.pop(place)
            if pivot.top.is_constant() or not identically_zero(ring.expr(pivot.top)):
                self.pivots.append(pivot)
                value = {place: {other: c / pivot * -1 for other, c in form.items()}}
                solved |= {p: _substituted(f, value) for p, f in solved.items() if place in f} | value
                return
        if form and not identically_zero(excess := ring.expr(form[None].top)):
            unless = f", unless {excess} = 0" * bool(excess.free_symbols)
            raise ModelError(
                f"the initial values contradict the recurrence at {self.recurrence.index} = {n}{unless}; "
                "give fewer of them"
            )


def _substituted(form: Form, solved: dict[Place, Form]) -> Form:
    found: Form = {}
    for place, c in form.items():
        for other, value in solved[place].items() if place in solved else [(place, 1)]:
            found[other] = c * value + found.get(other, 0)
    return {place: c for place, c in found.items() if c}
