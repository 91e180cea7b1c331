"""The bounds that a formula puts on single variables, and seeded points inside them."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

import flint

from .formulas import Known
from .real_roots import Rational
from .space import NEGATIVE, POSITIVE, ZERO, Factor, Point, Space

TRIAL_POINTS = 24


@dataclass(frozen=True, eq=False)
class Interval:
    """Compared by identity, since FLINT's rationals are slow to hash. `box_of` reuses equal ones."""

    low: Rational = None
    high: Rational = None
    low_closed: bool = False
    high_closed: bool = False

    @property
    def hollow(self) -> bool:
        return self.low is not None and self.high is not None and self.low >= self.high

    def draw(self, rng: random.Random, height: int) -> Rational:
        """A rational inside, from a law that is spread over several orders of magnitude."""
        ratio = flint.fmpq(rng.randint(1, height), rng.randint(1, height))
        if height > 5:
            ratio *= flint.fmpq(rng.choice((3, 3, 10, 30))) ** rng.choice((-1, 0, 0, 1))
        if self.low is None:
            return ratio * rng.choice((-1, 1)) if self.high is None else self.high - ratio
        return self.low + ratio if self.high is None else (self.low + self.high * ratio) / (1 + ratio)


Box = tuple[Interval, ...]


def is_bound(factor: Factor) -> bool:
    return factor.root is not None


_LINE = Interval()


@lru_cache(maxsize=4096)
def _narrowed(side: Interval, num: int, den: int, mask: int) -> Interval:
    end, closed = flint.fmpq(num, den), bool(mask & ZERO)
    if not mask & NEGATIVE and (side.low is None or end > side.low):
        side = replace(side, low=end, low_closed=closed)
    if not mask & POSITIVE and (side.high is None or end < side.high):
        side = replace(side, high=end, high_closed=closed)
    return side


def box_of(space: Space, known: Known) -> Box:
    """The smallest box that the known signs of linear factors in one variable give."""
    box = [_LINE] * space.dimension
    for factor, mask in known.items():
        if factor.root is not None:
            (v,) = factor.variables
            box[v] = _narrowed(box[v], *factor.root, mask)
    return tuple(box)


@lru_cache(maxsize=4096)
def trial_values(side: Interval, seed: int) -> list[Rational]:
    return [value for (value,) in islice(random_points((side,), seed), TRIAL_POINTS)]


def interior(box: Box) -> Box:
    return tuple(Interval(s.low, s.high) if s.low_closed or s.high_closed else s for s in box)


def random_points(box: Box, seed: int = 0) -> Iterator[Point]:
    """An endless seeded stream of rational points, the simplest first."""
    rng, drawn = random.Random(seed), 0
    while True:
        yield tuple(side.draw(rng, min(3 + drawn // 2, 40)) for side in box)
        drawn += 1
