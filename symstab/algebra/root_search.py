"""All solutions of a square system in a box that may be unbounded, by interval branch and prune.

A part of the box is discarded when constraint propagation, the dominant term at infinity or Krawczyk's
operator excludes it. A regular solution is certified by the same operator. A multiple one is found if it is
a simple exact number, and in one variable it is then isolated by the signs of the derivatives.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from math import inf

import sympy as sp
from flint import arb, ctx

from . import intervals as iv
from .balls import ball, balls
from .budget import attempt
from .clock import Clock
from .constants import guesses
from .enclosures import Box, Enclosure
from .growth import eventual_sign
from .intervals import Empty, Interval
from .krawczyk import Balls, RealPoint, System, inside, overlap
from .positivity import positive_off_edges
from .truth import Undefined, holds, sign

MOST_ROOTS = 400
ENDLESS = 2
"""With this many solutions and an unbounded part left, a periodic system is taken to have no end of them."""
_FAR_BOXES = 3000
_REACH_SECONDS = 1.5
_OFFSET = sp.Dummy("t", positive=True)


def search(
    system: System, box: Box, limits: Sequence[tuple[sp.Expr, Interval]], clock: Clock
) -> tuple[list[RealPoint], list[Box]]:
    """Distinct solutions, and boxes that hold all others in `box` that keep each of `limits` in its range.

    The search moves outwards from the origin, so that what is left when time runs out is far away.
    """
    return _Search(system, limits).run(box, clock)


def distance(box: Box) -> float:
    return max(iv.absolute(side)[0] for side in box)


def recognised(point: RealPoint) -> RealPoint:
    """The same solution, with as many coordinates as possible replaced by exact numbers."""
    system = point.system
    if system is None:
        return point
    found = {x: next(guesses(b), None) for x, b in system.named(point.enclosure(256)).items()}
    exact = {x: value for x, value in found.items() if value is not None}
    region = system.named(point.region)
    if not exact or not all(region[x].contains(ball(value, prec=1024)) for x, value in exact.items()):
        return point
    if len(exact) == len(found):
        return RealPoint(exact) if _solves(system, exact) else point
    rational = {x: value for x, value in exact.items() if value.is_Rational}
    free = [x for x in found if x not in rational]
    rest = [e for e in (e.xreplace(rational) for e in system.equations) if e != 0]
    if rational and len(rest) == len(free):
        enclosure = system.named(point.enclosure(256))
        root = System(rest, free).root_near([enclosure[x] for x in free], 512)
        if root and inside(root.enclosure(256), tuple(region[x] for x in free)):
            return root.extended(rational)
    return point


def _solves(system: System, values: dict[sp.Symbol, sp.Expr]) -> bool | None:
    return holds(sp.And(*(sp.Eq(e, 0, evaluate=False) for e in system.equations)), values)


class _Search:
    def __init__(self, system: System, limits: Sequence[tuple[sp.Expr, Interval]]) -> None:
        self.system = system
        self.contractor = Enclosure([*system.equations, *(e for e, _ in limits)], system.variables)
        self.targets = [iv.ZERO] * len(system.equations) + [target for _, target in limits]
        self.roots: list[RealPoint] = []
        self.settled: list[Box] = []
        self.stuck: list[Box] = []
        self.tried: set[tuple[sp.Expr, ...]] = set()

    def run(self, whole: Box, clock: Clock) -> tuple[list[RealPoint], list[Box]]:
        periodic = any(e.has(sp.sin, sp.cos, sp.Mod, sp.floor) for e in self.system.equations)
        order = itertools.count(0, -1)
        heap, shell, far = [(1, 0, whole)], 1, 0
        while heap and len(self.roots) < MOST_ROOTS and len(self.stuck) < 40 and clock.left() > 0:
            if heap[0][0] > shell or far > _FAR_BOXES:
                unbounded = not all(iv.bounded(side) for _, _, box in heap for side in box)
                if unbounded and (far > _FAR_BOXES or (periodic and len(self.roots) >= ENDLESS)):
                    break
                shell, far = heap[0][0], 0
            far += shell > 1
            for part in self.parts(heapq.heappop(heap)[2]):
                # The tails of a periodic system come first: whether they close decides how far to go.
                early = periodic and not all(map(iv.bounded, part)) and distance(part) < 1e9
                rank = 1 if early else math.ceil(math.log10(max(distance(part), 10)))
                heapq.heappush(heap, (rank, next(order), part))
        left = (self.contractor.contract(box, self.targets) for _, _, box in heap)
        return self.roots, self.stuck + [box for box in left if box is not None]

    def parts(self, given: Box) -> list[Box]:
        """What remains to be searched of a box."""
        box = self.contracted(given)
        if box is None or any(_within(box, done) for done in (*self.settled, *self.stuck)):
            return []
        if not all(map(iv.bounded, box)):
            if self.dominated(box):
                return []
            if distance(box) >= 1e300:
                self.stuck.append(box)
                return []
            return _halves(box, max(range(len(box)), key=lambda i: _breadth(box[i])))
        weights = [0.0] * len(box)
        narrowed = self.narrowed(box, weights)
        if narrowed is None:
            return []
        if all(high - low <= 1e-5 * max(1, abs(low)) for low, high in narrowed):
            self.try_exact(narrowed)
            if any(_within(narrowed, done) for done in (*self.settled, *self.stuck)):
                return []
        wide = [i for i, (low, high) in enumerate(narrowed) if high - low > max(1e-9 * abs(low), 1e-40)]
        if _shrunk(narrowed, box, 0.4):
            return [narrowed]
        if not wide:
            self.magnify(narrowed)
            return []
        return _halves(narrowed, max(wide, key=lambda i: weights[i] + 0.1 * _breadth(narrowed[i])))

    def contracted(self, box: Box) -> Box | None:
        for _ in range(12):
            smaller = self.contractor.contract(box, self.targets)
            if smaller is None or not _shrunk(smaller, box, 0.8):
                break
            box = smaller
        return smaller

    def dominated(self, box: Box) -> bool:
        sides = self.system.named(box)
        for x, (low, high) in sides.items():
            if (high == inf and low > 0) or (low == -inf and high < 0):
                others = {y: side for y, side in sides.items() if y != x}
                for e in self.system.equations:
                    if eventual_sign(e if low > 0 else e.xreplace({x: -x}), x, max(low, -high), others):
                        return True
        return False

    def narrowed(self, box: Box, weights: list[float]) -> Box | None:
        """Krawczyk's step. `weights` gains each variable's share in the spread of the equations."""
        region = tuple(arb(a / 2 + b / 2, 0.55 * (b - a) + 1e-13 * abs(a) + 1e-60) for a, b in box)
        outer = tuple(map(iv.from_ball, region))
        try:
            slopes = self.system.slope_ranges.ranges(outer)
        except Empty:
            return box
        if not all(map(iv.bounded, slopes)) or not self.system.value_ranges.regular(outer):
            return box
        shares = {
            p: iv.absolute(s)[1] * (box[p[1]][1] - box[p[1]][0])
            for p, s in zip(self.system.slopes, slopes, strict=True)
        }
        totals = [1e-300] * len(box)
        for (i, _), share in shares.items():
            totals[i] += share
        for (i, j), share in shares.items():
            weights[j] += share / totals[i] if totals[i] < inf else 0
        enclosed = [iv.to_ball(s) for s in slopes]
        if self.excluded(region, enclosed, 80):
            return None
        image = self.system.image(region, 80, enclosed)
        if image is None:
            return box
        if inside(image, region):
            root = RealPoint({}, self.system, region, image)
            if all(x.rel_one_accuracy_bits() > 100 for x in root.enclosure(128)):
                self.add(root)
                return None
        try:
            return tuple(iv.meet(side, iv.from_ball(x)) for side, x in zip(box, image, strict=True))
        except Empty:
            return None

    def excluded(self, region: Balls, slopes: Sequence[arb], prec: int) -> bool:
        """Whether the mean value theorem keeps some equation away from zero."""
        values = balls(self.system.equations, self.system.named([x.mid() for x in region]), prec)
        with ctx.workprec(prec):
            for (i, j), slope in zip(self.system.slopes, slopes, strict=True):
                values[i] += slope * arb(0, region[j].rad())
        return any(value != 0 for value in values)

    def add(self, root: RealPoint) -> None:
        verdicts = {root.coincides(other, self.system.variables) for other in self.roots}
        if verdicts <= {False}:
            self.roots.append(root)
        elif True not in verdicts:
            self.stuck.append(root.box(self.system.variables))

    def try_exact(self, box: Box) -> None:
        """Test the simplest point near a small box, and in one variable clear the space round it."""
        near = (iv.to_ball(side) + arb(0, 1e-5 * max(1, abs(side[0]))) for side in box)
        guess = tuple(next(guesses(x), None) for x in near)
        if None in guess or guess in self.tried:
            return
        self.tried.add(guess)
        values = self.system.named(guess)
        solves = _solves(self.system, values)
        if solves:
            self.add(RealPoint(values))
        if len(box) > 1:
            if solves and not self.is_regular(guess):
                self.stuck.append(tuple(iv.add(iv.from_ball(ball(c)), (-1e-3, 1e-3)) for c in guess))
        elif solves is not None and (solves or not self.system.value_ranges.regular(box)):
            (centre,), (x,) = guess, self.system.variables
            sides = (self.system.equations[0].xreplace({x: centre + s * _OFFSET}) for s in (-1, 1))
            reach = [attempt(_clear_reach, side, seconds=_REACH_SECONDS) or 0.0 for side in sides]
            low, high = (iv.from_ball(ball(centre + sp.Rational(r), prec=256)) for r in (-reach[0], reach[1]))
            self.settled.append(((low[1], high[0]),))

    def is_regular(self, solution: Sequence[sp.Expr]) -> bool:
        with ctx.workprec(256):
            region = tuple(x + arb(0, 1e-30) for x in balls(solution, prec=256))
        image = self.system.image(region, 256)
        return image is not None and inside(image, region)

    def magnify(self, box: Box) -> None:
        """Go on in high precision where floating point cannot tell solutions apart."""
        margin = 1e-7 * 4.0 ** len(self.stuck)
        box = tuple((a - margin * abs(a) - 1e-30, b + margin * abs(b) + 1e-30) for a, b in box)
        prec, stack = 512, [tuple(map(iv.to_ball, box))] if self.system.value_ranges.regular(box) else None
        for _ in range(1500 if len(self.stuck) < 2 else 0):
            if not stack or max(x.rad() for x in stack[-1]) < 2.0**-200:
                break
            part = stack.pop()
            with ctx.workprec(prec):
                region = tuple(arb(x.mid(), x.rad() * 1.125) for x in part)
                if self.excluded(
                    part, balls(self.system.slopes.values(), self.system.named(part), prec), prec
                ):
                    continue
                image = self.system.image(region, prec)
                if image is not None and inside(image, region):
                    self.add(RealPoint({}, self.system, region, image))
                elif image is None or overlap(image, part):
                    i = max(range(len(part)), key=lambda i: part[i].rad())
                    ends = part[i].lower(), part[i].upper()
                    stack += [(*part[:i], end.union(part[i].mid()), *part[i + 1 :]) for end in ends]
        (self.settled if stack == [] else self.stuck).append(box)


def _clear_reach(expr: sp.Expr) -> float:
    """A distance within which `expr` has no zero at positive offsets; 0 if none is found."""
    for reach in (2.0**-4, 2.0**-10, 2.0**-16, 2.0**-30, 2.0**-60, 2.0**-120):
        try:
            side = sign(expr, {_OFFSET: sp.Rational(reach)})
        except Undefined:
            continue
        if side and positive_off_edges(side * expr, {_OFFSET: (0.0, reach)}):
            return reach
    return 0.0


def _within(box: Box, outer: Box) -> bool:
    return all(c <= a and b <= d for (a, b), (c, d) in zip(box, outer, strict=True))


def _shrunk(new: Box, old: Box, factor: float) -> bool:
    return any(
        b - a < factor * (d - c) and d - c > max(1e-12 * abs(a), 1e-45)
        if b - a < inf
        else (a > c == -inf or b < d == inf)
        for (a, b), (c, d) in zip(new, old, strict=True)
    )


def _breadth(side: Interval) -> float:
    """A width on a scale where every side, however far out or close to zero, is eventually split."""
    near, far = iv.absolute(side)
    if far == inf:
        return 2 / (1 + math.log10(max(near, 1)))
    return (side[1] - side[0]) / far if near else min(far, 1.0) ** 0.3


def _halves(box: Box, i: int) -> list[Box]:
    return [(*box[:i], half, *box[i + 1 :]) for half in iv.split(box[i])]
