"""Recurrences with constant coefficients, case by case.

The solution for general constants holds wherever its denominators are not zero. Each factor of a denominator
gives a special case, which is solved again with that factor known to vanish.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.decide import decide, implies
from ...algebra.ratios import Ratio
from ...algebra.rings import Poly
from ...algebra.shorten import shorten
from ...algebra.truth import holds
from ...algebra.zeros import identically_zero
from ...errors import SelfCheckError
from .field import Field, by_power, degree, irreducible_factors
from .first_terms import FirstTerms
from .modes import Factor, Mode, factors, modes
from .real_form import Term, Writer, total
from .results import Case, Steps
from .substitution import check_at_a_point

OUT_OF_TIME = "the budget ran out; raise it, or give the parameters values"
DEEPEST, LONGEST_RELATION = 6, 12
"""Special cases of special cases go this deep, and are defined by polynomials with up to this many terms."""
SECONDS = 1.0


class Solver:
    """`domain` is the recurrence's own, less the values at which the equations do not fix the next terms."""

    def __init__(self, first: FirstTerms) -> None:
        self.first, self.recurrence = first, first.recurrence
        assumed = self._nonzero(irreducible_factors(pivot.top for pivot in first.pivots))
        self.assumed = [c for _, c in assumed if not implies(self.recurrence.domain, c, SECONDS)]
        self.domain = sp.And(self.recurrence.domain, *self.assumed)
        inner = [
            t for t in first.angles if t.free_symbols and implies(self.domain, (t > 0) & (t < sp.pi), SECONDS)
        ]
        self.known = sp.And(self.domain, *((sp.cos(t) ** 2 < 1) & (sp.sin(t) > 0) for t in inner))
        self.single = len(self.recurrence.variables) == 1
        self.general = self.single and not self.recurrence.initial
        self.names = {
            spare: self._constant(i) if self.general else self.recurrence.unused(_name(*place))
            for i, (spare, place) in enumerate(first.constants.items())
        }

    def _constant(self, position: int) -> sp.Symbol:
        return self.recurrence.unused(*(f"{letter}{position + 1}" for letter in "CKk"))

    def cases(self) -> Iterator[tuple[Case, ...]]:
        """Ever more solved cases, followed by those still open."""
        done: list[Case] = []
        waiting = deque([(self.first.field, sp.true, 0)])
        while waiting:
            yield (*done, *(Case(where, reason=OUT_OF_TIME) for _, where, _ in waiting))
            field, where, depth = waiting.popleft()
            tractable = depth < DEEPEST and all(len(zero) <= LONGEST_RELATION for zero in field.zeros)
            found, needs = self._solved(field, where) if tractable else (None, [])
            if found is None:
                done.append(
                    Case(
                        self._short(where),
                        reason="this special case is too intricate; give the parameters values",
                    )
                )
                continue
            done += found
            for poly, nonzero in needs:
                if self._possible(special := where & ~nonzero):
                    waiting.append((field.with_zero(poly), special, depth + 1))
                where &= nonzero
        yield tuple(done)

    def _possible(self, where: Boolean) -> bool:
        return where != sp.false and decide(self.known & where, SECONDS).status != "unsatisfiable"

    def _short(self, condition: Boolean, given: Boolean = sp.true) -> Boolean:
        if not condition.free_symbols and (truth := holds(condition, {})) is not None:
            return sp.true if truth else sp.false
        return shorten(condition, self.known & given, SECONDS)

    def _nonzero(self, polys: Sequence[Poly]) -> list[tuple[Poly, Boolean]]:
        """The condition for each polynomial not to vanish, unless it plainly never does."""
        found = []
        for poly in polys:
            value = self.first.field.ring.expr(poly)
            truth = holds(sp.Ne(value, 0, evaluate=False), {}) if value.is_number else None
            if not truth:
                found.append((poly, sp.false if truth is False else sp.Ne(value, 0)))
        return found

    def _solved(self, field: Field, where: Boolean) -> tuple[list[Case] | None, list[tuple[Poly, Boolean]]]:
        """The cases within `where` that the signs of discriminants make, and what they need to be nonzero."""
        first, recurrence = self.first, self.recurrence
        found = factors(field, first.characteristic, first.annihilators)
        terms = {x: [field.of(term) for term in first.terms[x]] for x in recurrence.variables}
        sums = {x: modes(field, found, terms[x], recurrence.start(x), first.origin) for x in terms}
        sums = {x: [m for m in sums[x] if m.weight or (self.single and m.factor.own)] for x in terms}
        transient = sum(f.multiplicity for f in found if not f.poly - field.z)
        early = {x: _early_terms(field, sums[x], terms[x][:transient], recurrence.start(x)) for x in terms}
        if not self._is_solution(field, sums, early, where):
            if field.zeros:
                return None, []
            raise SelfCheckError(f"the closed form does not satisfy {recurrence.equations}")
        writer = Writer(field, first.angles, [])
        radicands = {pair[1]: None for x in sums for m in sums[x] if (pair := writer.radicand(m.factor.poly))}
        written = []
        for signs in product(*(self._signs(radicand, where) for radicand in radicands)):
            real = dict(zip(radicands, signs, strict=True))
            parts = {x: [term for mode in sums[x] for term in writer.terms(mode, real)] for x in sums}
            written.append((sp.And(*(d > 0 if sign else d < 0 for d, sign in real.items())), parts))
        starts = {x: {k: writer.expr(value) for k, value in early[x].items()} for x in early}
        steps = Steps(tuple((self._polynomial(writer, f), f.own) for f in found if f.own))
        needs = self._nonzero(irreducible_factors(writer.needs))
        generic = sp.And(where, *(nonzero for _, nonzero in needs))
        possible = [(generic & signs, parts) for signs, parts in written if self._possible(generic & signs)]
        return [
            self._case(condition, parts, starts, steps, transient) for condition, parts in possible
        ], needs

    def _polynomial(self, writer: Writer, factor: Factor) -> sp.Poly:
        return sp.Poly.from_list(
            [writer.expr(c) for c in reversed(by_power(factor.poly))], self.first.z, domain=sp.EX
        )

    def _signs(self, radicand: sp.Expr, where: Boolean) -> list[bool]:
        options = {True: radicand > 0, False: radicand < 0}
        return (
            [sign for sign, condition in options.items() if self._possible(where & condition)]
            if radicand
            else []
        )

    def _is_solution(
        self,
        field: Field,
        sums: Mapping[sp.Symbol, Sequence[Mode]],
        early: Mapping[sp.Symbol, Mapping[int, Ratio]],
        where: Boolean,
    ) -> bool:
        """A proof by substitution. Whatever an equation leaves over is annihilated by a polynomial of known
        degree, so it is always zero if it is zero that many times in a row."""
        first, recurrence = self.first, self.recurrence
        steps = 2 * first.order - degree(first.characteristic) if field.zeros else first.order
        values = {}
        for x in sums:
            start = recurrence.start(x)
            count = max(
                [steps + recurrence.order(x), *(k - start + 1 for y, k in recurrence.initial if y == x)]
            )
            for k, value in enumerate(islice(_values(field, sums[x], start), count), start):
                values[x, k] = early[x].get(k, value)
        left = [values[place] - field.of(given) for place, given in recurrence.initial.items()]
        for i, n in first.instances(steps):
            row = recurrence.rows[i].coefficients.items()
            terms = (field.of(c) * values[x, n + shift] for (x, shift), c in row)
            left.append(sum(terms, field.of(first.forcing(i, n)) * -1))
        doubtful = (field.ring.expr(rest.top) for rest in left if not field.vanishes(rest))
        return all(
            identically_zero(rest) or implies(self.domain & where, sp.Eq(rest, 0), SECONDS)
            for rest in doubtful
        )

    def _case(
        self,
        where: Boolean,
        parts: Mapping[sp.Symbol, Sequence[Term]],
        early: Mapping[sp.Symbol, Mapping[int, sp.Expr]],
        steps: Steps,
        transient: int,
    ) -> Case:
        n, solutions = self.recurrence.index, {}
        parts = {
            x: [t._replace(coefficient=t.coefficient.xreplace(self.names)) for t in parts[x]] for x in parts
        }
        if self.single and not transient:
            ((x, terms),) = parts.items()
            free, constants = self._with_constants(terms)
            homogeneous, forced = ([t for t in free if t.own == own] for own in (True, False))
            steps = Steps(
                steps.factors, total(homogeneous, n), total(forced, n), {} if self.general else constants
            )
            parts = {x: free} if self.general else parts
        parts = {x: [term for term in terms if term.coefficient != 0] for x, terms in parts.items()}
        for x, terms in parts.items():
            exceptions = [(value.xreplace(self.names), sp.Eq(n, k)) for k, value in early[x].items()]
            solutions[x] = sp.Piecewise(*exceptions, (total(terms, n), True))
        check_at_a_point(self.recurrence, solutions, self.domain & where, min(self.first.order + 1, 6))
        return self._with_limits(Case(self._short(where), solutions, _steps=steps), parts)

    def _with_constants(self, terms: Sequence[Term]) -> tuple[list[Term], dict[sp.Symbol, sp.Expr]]:
        """The terms with a constant for each coefficient that the initial values fix, and its value."""
        free: list[Term] = []
        values: dict[sp.Symbol, sp.Expr] = {}
        for term in terms:
            if term.own:
                z, size = self.first.z, 1 if term.over is None else term.over.degree()
                names = [self._constant(len(values) + i) for i in range(size)]
                values |= {name: term.coefficient.coeff(z, i) for i, name in enumerate(names)}
                term = term._replace(coefficient=sp.Add(*(name * z**i for i, name in enumerate(names))))
            free.append(term)
        return free, values

    def _with_limits(self, case: Case, parts: Mapping[sp.Symbol, Sequence[Term]]) -> Case:
        """Every term but the constant one must die out."""
        changing = [t for terms in parts.values() for t in terms if (t.shape, t.power) != (1, 0)]
        needed = (sp.Eq(t.coefficient, 0) if t.shape == 1 else t.decays for t in changing)
        condition = self._short(sp.And(*needed), case.condition)
        limits = {
            x: sp.Add(*(t.coefficient for t in parts[x] if (t.shape, t.power) == (1, 0))) for x in parts
        }
        return replace(case, limits={} if condition == sp.false else limits, limit_condition=condition)


def _name(variable: sp.Symbol, k: int) -> str:
    """`x0` for x[0], `x1_0` for x1[0], and `x_m1` for x[-1]."""
    return f"{variable}{'_' * (k < 0 or variable.name[-1].isdigit())}{str(k).replace('-', 'm')}"


def _values(field: Field, sum_of: Sequence[Mode], start: int) -> Iterator[Ratio]:
    columns = [mode.values(field, start) for mode in sum_of]
    while True:
        yield sum(map(next, columns), field.of(0))


def _early_terms(
    field: Field, sum_of: Sequence[Mode], terms: Sequence[Ratio], start: int
) -> dict[int, Ratio]:
    """Those of the terms that the modes do not give. A root 0 of multiplicity m shows in the first m."""
    pairs = enumerate(zip(terms, _values(field, sum_of, start), strict=False), start)
    return {k: term for k, (term, value) in pairs if not field.vanishes(term - value)}
