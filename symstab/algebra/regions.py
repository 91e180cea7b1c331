"""A short exact formula for a region, from one test in each cell.

The formula is fitted to the open cells. It is then compared with the region on the zeros of every
factor involved, and any point where they differ joins the samples. Where that comparison is not
decided, the formula falls back on the region's own definition, so it is exact in every case.
"""

from collections import defaultdict
from collections.abc import Iterable, Set

from .cells import Decomposition
from .certificates import tidied
from .clock import Clock, GaveUp
from .formulas import (
    Atom,
    Count,
    Formula,
    differ,
    every,
    factors_of,
    leaves,
    negated,
    restricted,
    some,
    true_at,
    units,
    vanishes,
)
from .root_counts import expanded
from .satisfy import find_point, tight_factors
from .space import ZERO, Factor, Point, Space
from .synthesis import separating_formula

MOST_CELLS = 20_000
MOST_ROUNDS = 20


class _Samples:
    """Points of the context, each with the region's truth and the signs asked for so far."""

    def __init__(self, region: Formula, context: Formula) -> None:
        self.region, self.context = region, context
        self.points: dict[Point, tuple[dict[Factor, int], bool]] = {}

    def add(self, points: Iterable[Point]) -> None:
        for point in points:
            signs: dict[Factor, int] = {}
            if point not in self.points and true_at(self.context, point, signs):
                self.points[point] = signs, true_at(self.region, point, signs)
            if len(self.points) > MOST_CELLS:
                raise GaveUp

    def clashes(self, factors: set[Factor]) -> int:
        """How many pairs of a true and a false sample the factors cannot tell apart."""
        groups: dict[tuple[int, ...], list[int]] = defaultdict(lambda: [0, 0])
        for point, (signs, truth) in self.points.items():
            signs.update((f, f.sign_at(point)) for f in factors if f not in signs)
            groups[tuple(signs[f] for f in factors)][truth] += 1
        return sum(false * true for false, true in groups.values())


def _separators(space: Space, region: Formula, cells: Decomposition) -> set[Factor]:
    """Factors that may tell apart cells on which the region's own factors have the same signs."""
    found = {f for _, level in cells.levels for f in level if f.size <= 16} | factors_of(region)
    for leaf in leaves(region):
        if isinstance(leaf, Count):
            family = leaf.family
            first, *_, last = family.coefficients
            found |= space.factors([*family.half_plane, *family.minors, first - last, first + last])
    return found


def _fitted(
    space: Space, region: Formula, samples: _Samples, factors: set[Factor], cells: Decomposition
) -> Formula:
    factors = set(factors)
    while clashes := samples.clashes(factors):
        gains = {
            f: clashes - samples.clashes(factors | {f}) for f in sorted(_separators(space, region, cells))
        }
        if not any(gains.values()):
            raise GaveUp
        factors.add(max(gains, key=lambda f: gains[f] ** 2 / (f.size + 10)))
    products = [leaf.factors for leaf in leaves(region) if isinstance(leaf, Atom)]
    for leaf in leaves(region):
        if isinstance(leaf, Count):
            family = leaf.family
            for poly in (family.half_plane[0], family.half_plane[-1], family.determinant):
                odd = {f for f, power in space.split(poly)[1] if power % 2}
                products.append(tuple(sorted(odd ^ space.factors([family.coefficients[0]]))))
    return separating_formula(list(samples.points.values()), factors, [p for p in products if len(p) > 1])


def _patched(formula: Formula, region: Formula, context: Formula, factor: Factor) -> Formula:
    """The formula off the factor's zeros, and the region's definition on them."""
    exact = tidied(expanded(restricted(region, {factor: ZERO})), units(context) | {factor: ZERO})
    return some(every(formula, negated(vanishes(factor))), every(vanishes(factor), exact))


def region_formula(
    space: Space, region: Formula, context: Formula, clock: Clock, idle: Set[Factor] = frozenset()
) -> Formula:
    """A formula equivalent to `region` within `context`, which holds no equation outright.

    The region is known to be the same on the zeros of the `idle` factors as beside them.
    """
    borders = factors_of(region) - idle
    own = borders | {f for leaf in leaves(context) if isinstance(leaf, Atom) for f in leaf.factors}
    decomposed, samples = own | factors_of(context), _Samples(region, context)
    cells = Decomposition(space, decomposed, context, clock)
    samples.add(cells.points())
    for _ in range(MOST_ROUNDS):
        formula = _fitted(space, region, samples, own, cells)
        if not factors_of(formula) <= {f for _, level in cells.levels for f in level}:
            decomposed |= factors_of(formula)
            cells = Decomposition(space, decomposed, context, clock)
            samples.add(cells.points())
            continue
        faces = sorted(borders | factors_of(formula) | set(tight_factors(context)))
        wrong, undecided = [], []
        for at, face in enumerate(faces):
            on_face = restricted(differ(formula, region), {face: ZERO})
            try:
                share = clock.share(3 / (len(faces) - at + 3))
                point = find_point(space, every(context, vanishes(face), on_face), share)
                wrong += [] if point is None else [point]
            except GaveUp:
                undecided.append(face)
        if not wrong:
            for face in undecided:
                formula = _patched(formula, region, context, face)
            return formula
        samples.add(wrong)
    raise GaveUp
