"""The simplest exact points at which a condition holds. Every one is evaluated, whatever found it."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import count, islice, pairwise

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...algebra import truth
from ...algebra.clock import Clock
from ...algebra.decide import decide
from ...algebra.real_roots import simplest
from ...algebra.rings import to_fmpq, to_sympy
from .conditions import compare

Values = dict[sp.Symbol, sp.Expr]
Test = Callable[[Values], bool]
_BISECTIONS = 60


def height(number: sp.Expr) -> float:
    """How awkward a number is to check by hand."""
    if not number.is_Rational:
        return 10**6 + sp.count_ops(number)
    return 4.5 if number == 0 else abs(number.p) + number.q + 2 * (number.p < 0) - (number.q == 1) / 2


@cache
def _simple_numbers() -> list[sp.Rational]:
    sizes = {sp.Rational(p, q) for p in range(12) for q in range(1, 13 - p)}
    sizes |= {sp.Integer(k) ** side for k in (15, 20, 30, 50, 100, 1000) for side in (1, -1)}
    sizes |= {1 - sp.Rational(1, k) for k in (10, 20, 100)}
    return sorted(sizes | {-size for size in sizes}, key=lambda v: (height(v), -v))


class Grid:
    """Small rationals for each variable, within the bounds that `scope` puts on it alone."""

    def __init__(self, variables: Sequence[sp.Symbol], scope: Boolean, whole: sp.Symbol | None) -> None:
        self.whole = whole
        """A variable that takes whole numbers only."""
        self.choices: dict[sp.Symbol, list[sp.Rational]] = {}
        for x in variables:
            own = sp.And(*(part for part in sp.And.make_args(scope) if part.free_symbols == {x}))
            allowed = (v for v in _simple_numbers() if x != whole or (v.is_Integer and v >= 0))
            self.choices[x] = [v for v in allowed if truth.holds(own, {x: v}) is not False]

    def __iter__(self) -> Iterator[Values]:
        """The points, simplest first."""
        lists = list(self.choices.values())
        for total in range(sum(map(len, lists)) - len(lists) + 1 if all(lists) else 0):
            for ranks in _compositions(total, [len(values) for values in lists]):
                yield {x: values[k] for (x, values), k in zip(self.choices.items(), ranks, strict=True)}

    def scattered(self) -> Iterator[Values]:
        """Seeded points from the whole grid, for when its simplest corner is too small a part of it."""
        rng = random.Random(0)
        for _ in count() if len(self.choices) > 1 and all(self.choices.values()) else ():
            yield {x: rng.choice(values) for x, values in self.choices.items()}

    def on_curve(self, equation: sp.Eq, limit: int) -> list[Values]:
        """Points at which a variable that the equation is linear in is solved for, simplest first."""
        gap, found = equation.lhs - equation.rhs, []
        for x in self.choices:
            slope = sp.diff(gap, x) if gap.is_polynomial(x) else sp.S.Zero
            if slope == 0 or slope.has(x):
                continue
            others = copy(self)
            others.choices = {y: values for y, values in self.choices.items() if y != x}
            for point in islice(others, limit):
                with suppress(truth.Undefined, truth.Unsettled):
                    point[x] = truth.exact_value(-gap.xreplace({x: sp.S.Zero}) / slope, point)
                    found.append({y: point[y] for y in self.choices})
        return sorted(found, key=lambda point: sum(map(height, point.values())))

    def near_crossings(self, condition: Boolean, clock: Clock) -> Iterator[Values]:
        """Points between the places where relations change sign along some lines. This finds thin slivers."""
        gaps = [r.lhs - r.rhs for r in sp.ordered(condition.atoms(Relational)) if not r.has(sp.oo, -sp.oo)]
        for base in islice(self.scattered(), 12) if len(self.choices) > 1 else islice(self, 1):
            for x in (x for x in self.choices if x != self.whole and clock.left() > 0):
                values = sorted(self.choices[x])
                cuts = sorted(cut for gap in gaps if gap.has(x) for cut in _crossings(gap, base, x, values))
                for (_, low), (high, _) in pairwise([(None, None), *cuts, (None, None)] if cuts else ()):
                    if low is None or high is None or low < high:
                        ends = (None if end is None else to_fmpq(end) for end in (low, high))
                        yield base | {x: to_sympy(simplest(*ends))}

    def simplified(self, point: Values, test: Test, clock: Clock) -> Values:
        """A point that passes `test` as this one does, made simpler one coordinate at a time."""
        for _ in range(2):
            for x in sorted(point, key=lambda x: -height(point[x])):
                options = sorted({*self.choices.get(x, ()), *_approximations(point[x])}, key=height)
                simpler = (point | {x: v} for v in options if height(v) < height(point[x]))
                point = next((p for p in simpler if clock.left() > 0 and test(p)), point)
        return point

    def pinned(self, condition: Boolean, point: Values, clock: Clock) -> Values:
        """A simpler point of a thin set: each variable in turn is fixed, and the others are solved for."""
        for x in sorted(self.choices, key=lambda x: (len(self.choices[x]), x.name)):
            for value in self.choices[x][:8]:
                if height(value) >= max(map(height, point.values())) or clock.left() <= 0:
                    break
                found = decide(condition & compare(x, "==", value), clock.left() / 4).point
                if found and sum(map(height, (point | found).values())) <= sum(map(height, point.values())):
                    point, condition = point | found, condition & compare(x, "==", value)
                    break
        return point


def _compositions(total: int, sizes: list[int]) -> Iterator[tuple[int, ...]]:
    if not sizes:
        yield ()
        return
    for first in range(max(0, total - sum(sizes[1:]) + len(sizes) - 1), min(total, sizes[0] - 1) + 1):
        yield from ((first, *rest) for rest in _compositions(total - first, sizes[1:]))


def _approximations(number: sp.Expr) -> Iterator[sp.Rational]:
    """The simplest rationals within ever smaller distances of a number, on either side."""
    centre = to_fmpq(number if number.is_Rational else sp.Rational(number.evalf(40)))
    for bits in range(0, 2 * min(40, int(math.log2(height(number))) + 1), 2):
        reach = (abs(centre) + 1) / 2**bits
        yield from (
            to_sympy(simplest(*ends)) for ends in ((centre - reach, centre), (centre, centre + reach))
        )


def _crossings(
    gap: sp.Expr, base: Values, x: sp.Symbol, values: list[sp.Rational]
) -> Iterator[tuple[sp.Rational, sp.Rational]]:
    def sign(value: sp.Rational) -> int | None:
        try:
            return truth.sign(gap, base | {x: value})
        except truth.Undefined:
            return None

    for (low, below), (high, above) in pairwise((value, sign(value)) for value in values):
        if below == 0:
            yield low, low
        elif below and above and below != above:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (middle, high) if sign(middle) == below else (low, middle)
            yield low, high
