"""Proofs that a box holds exactly one solution of a square system, or none (Krawczyk, 1969)."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp
from flint import arb, arb_mat, ctx

from . import intervals as iv
from .balls import balls
from .derivatives import STEPS, derivative
from .enclosures import Box, Enclosure
from .truth import holds, sign

Balls = tuple[arb, ...]


class System:
    """Equations `expr = 0`, as many as there are variables."""

    def __init__(self, equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        self.equations, self.variables = tuple(equations), tuple(variables)
        position = {x: j for j, x in enumerate(self.variables)}
        self.slopes = {
            (i, position[x]): derivative(e, x) for i, e in enumerate(self.equations) for x in e.free_symbols
        }
        self._may_jump = any(e.has(sp.Piecewise, sp.Mod, *STEPS) for e in self.equations)

    @cached_property
    def value_ranges(self) -> Enclosure:
        return Enclosure(self.equations, self.variables)

    @cached_property
    def slope_ranges(self) -> Enclosure:
        return Enclosure(self.slopes.values(), self.variables)

    def image(self, box: Balls, prec: int, slopes: Sequence[arb] | None = None) -> Balls | None:
        """Krawczyk's operator. It holds every solution in `box`, and if it lies inside, there is just one.

        `slopes` may enclose the derivatives of equations that are known to be continuous on the box.
        """
        n = len(box)
        if slopes is None:
            values = balls([*self.equations, *self.slopes.values()], self.named(box), prec)
            if not all(v.is_finite() for v in values):
                return None
            if self._may_jump and not self.value_ranges.regular(tuple(map(iv.from_ball, box))):
                return None
            slopes = values[n:]
        middle = tuple(x.mid() for x in box)
        with ctx.workprec(prec):
            jacobian, identity = arb_mat(n, n), arb_mat(n, n, 1)
            for place, slope in zip(self.slopes, slopes, strict=True):
                jacobian[place] = slope
            try:
                inverse = jacobian.mid().solve(identity, algorithm="approx").mid()
            except ZeroDivisionError:
                return None
            residual = arb_mat(n, 1, balls(self.equations, self.named(middle), prec))
            spread = arb_mat(n, 1, [arb(0, x.rad()) for x in box])
            image = arb_mat(n, 1, middle) - inverse * residual + (identity - inverse * jacobian) * spread
        return tuple(image.entries()) if all(x.is_finite() for x in image.entries()) else None

    def named(self, box: Sequence[Any]) -> dict[sp.Symbol, Any]:
        return dict(zip(self.variables, box, strict=True))

    def root_near(self, guess: Sequence[Any], prec: int = 256) -> "RealPoint | None":
        """The regular solution that Newton's method reaches from `guess`, if it can be certified."""
        point = tuple(arb(x).mid() for x in guess)
        for _ in range(40):
            moved = self.image(point, prec)
            if moved is None:
                return None
            with ctx.workprec(prec):
                step = max((a - b).abs_upper() for a, b in zip(moved, point, strict=True))
                size = max(x.abs_upper() for x in moved) + arb(2) ** (-prec // 4)
                point = tuple(x.mid() for x in moved)
                if step < size * arb(2) ** (-prec // 2):
                    box = tuple(x + arb(0, 4 * step + size * arb(2) ** (-prec * 3 // 4)) for x in point)
                    image = self.image(box, prec)
                    return RealPoint({}, self, box, image) if image and inside(image, box) else None
        return None


def inside(inner: Balls, outer: Balls) -> bool:
    return all(b.contains_interior(a) for a, b in zip(inner, outer, strict=True))


def overlap(first: Sequence[arb], second: Sequence[arb]) -> bool:
    return all(a.overlaps(b) for a, b in zip(first, second, strict=True))


class RealPoint:
    """A point whose coordinates are exact constants, or are functions of a certified solution of `system`.

    That solution is the only one in `region`, and can be enclosed as tightly as a question needs.
    """

    def __init__(
        self,
        formulas: Mapping[sp.Symbol, sp.Expr],
        system: System | None = None,
        region: Balls = (),
        enclosure: Balls | None = None,
    ) -> None:
        self.system, self.region, self._enclosure = system, region, enclosure or region
        self.formulas = {**{x: x for x in (system.variables if system else ())}, **formulas}
        self._values: dict[int, dict[sp.Symbol, Any]] = {}
        self._boxes: dict[tuple[sp.Symbol, ...], Box] = {}

    @property
    def exact(self) -> bool:
        return not any(value.free_symbols for value in self.formulas.values())

    def extended(self, formulas: Mapping[sp.Symbol, sp.Expr]) -> "RealPoint":
        """The same point with further coordinates, each exact or a formula in the system's variables."""
        return RealPoint({**self.formulas, **formulas}, self.system, self.region, self._enclosure)

    def renamed(self, names: Mapping[sp.Symbol, sp.Symbol]) -> "RealPoint":
        """The same point, in which each key has the value of the coordinate that it names."""
        self.enclosure(128)
        return self.extended({new: self.formulas[old] for new, old in names.items()})

    def enclosure(self, prec: int) -> Balls:
        """The solution of the system, to about `prec` bits."""
        for _ in range(200):
            box = self._enclosure
            if self.system is None or all(x.rel_one_accuracy_bits() > prec for x in box):
                break
            image = self.system.image(box, prec + 64)
            if image is None:
                break
            with ctx.workprec(prec + 64):
                # Rounding can push an intersection a little outside its operands, where the proof may fail.
                both = [a.intersection(b) for a, b in zip(image, box, strict=True)]
                self._enclosure = tuple(a if b.contains(a) else b for a, b in zip(both, box, strict=True))
                if all(a.rad() >= 0.99 * b.rad() for a, b in zip(self._enclosure, box, strict=True)):
                    break
        return self._enclosure

    def values(self, prec: int = 128) -> dict[sp.Symbol, Any]:
        """Each coordinate: the exact number if there is one, and otherwise a ball."""
        if prec not in self._values:
            root = self.system.named(self.enclosure(prec)) if self.system else {}
            inexact = {x: value for x, value in self.formulas.items() if value.free_symbols}
            enclosed = balls(inexact.values(), root, prec + 32)
            self._values[prec] = {**self.formulas, **dict(zip(inexact, enclosed, strict=True))}
        return self._values[prec]

    def balls(self, exprs: Sequence[sp.Expr], prec: int = 128) -> list[arb]:
        return balls(exprs, self.values(prec), prec + 32)

    def box(self, variables: Sequence[sp.Symbol]) -> Box:
        key = tuple(variables)
        if key not in self._boxes:
            self._boxes[key] = tuple(map(iv.from_ball, self.balls(key)))
        return self._boxes[key]

    def coincides(self, other: "RealPoint", variables: Sequence[sp.Symbol]) -> bool | None:
        """Whether two points agree in `variables`, which must determine them. None if unknown."""
        if any(
            b < c or d < a for (a, b), (c, d) in zip(self.box(variables), other.box(variables), strict=True)
        ):
            return False
        if not overlap(self.balls(variables, 512), other.balls(variables, 512)):
            return False
        if self.exact and other.exact:
            signs = {sign(self.formulas[x] - other.formulas[x]) for x in variables}
            return False if signs & {-1, 1} else None if None in signs else True
        return self._isolates(other) or other._isolates(self) or None

    def _isolates(self, other: "RealPoint") -> bool:
        """Whether `other` solves this point's system, within the region where that has just one solution."""
        if self.system is None or not set(self.system.variables) <= set(other.formulas):
            return False
        if other.exact:
            root = {x: other.formulas[x] for x in self.system.variables}
            gaps = [
                *self.system.equations,
                *(f - other.formulas[x] for x, f in self.formulas.items() if x in other.formulas),
            ]
            same = holds(sp.And(*(sp.Eq(gap, 0, evaluate=False) for gap in gaps)), root)
        else:
            same = other.system is not None and (self.system.equations, self.formulas) == (
                other.system.equations,
                other.formulas,
            )
        return bool(same) and inside(tuple(other.balls(self.system.variables, 512)), self.region)

    def holds(self, condition: Any) -> bool | None:
        return self._ask(holds, condition)

    def sign(self, expr: sp.Expr) -> int | None:
        """The sign of `expr` here, or None if unknown. Raises `Undefined`."""
        return self._ask(sign, expr)

    def _ask(self, question: Any, subject: Any) -> Any:
        if self.system is None:
            return question(subject, self.formulas)
        answers = (question(subject, self.values(prec)) for prec in (128, 512))
        return next((answer for answer in answers if answer is not None), None)
