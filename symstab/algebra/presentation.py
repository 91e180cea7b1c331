"""Formulas as the sympy conditions that a paper would print."""

from collections.abc import Iterator
from functools import reduce
from itertools import groupby

import sympy as sp
from sympy.logic.boolalg import Boolean

from .boxes import box_of, is_bound
from .cells import fibre
from .certificates import box_signs, possible_signs
from .clock import Clock
from .formulas import (
    Atom,
    Count,
    Every,
    Formula,
    Known,
    Some,
    every,
    factors_of,
    leaves,
    true_at,
    variables_of,
)
from .real_roots import gaps, roots_of
from .rings import Poly, coefficients, to_sympy
from .schur_cohn import unstable_count
from .space import ANY_SIGN, NEGATIVE, NONZERO, POSITIVE, ZERO, Factor, Space, flipped, times
from .translation import MASKS
from .typesetting import SEARCH_TERMS, Typesetter, Written

_OPERATORS = {mask: op for op, mask in MASKS.items()}


def _relation(left: sp.Expr, mask: int, right: sp.Expr) -> Boolean:
    # A logarithm is undone only if that leaves some symbol on one side alone.
    if isinstance(left, sp.log) and not right.has(sp.log) and left.free_symbols - right.free_symbols:
        left, right = left.args[0], sp.exp(right)
    return sp.Rel(left, right, _OPERATORS[mask], evaluate=False)


class Presenter:
    """Writes formulas for a reader who knows these signs. It divides only by what they keep from zero."""

    def __init__(self, space: Space, known: Known) -> None:
        self.space, self.known, self.box = space, known, box_of(space, known)
        self.typesetter = Typesetter(space, lambda poly: self._sign(poly, weak=True))

    def _sign(self, poly: Poly, weak: bool = False) -> int:
        """1 or -1 if the sign is fixed, else 0. A `weak` one may vanish, and is only looked for briefly."""
        if weak and len(poly) > SEARCH_TERMS:
            return 0
        constant, factors = self.space.split(poly)
        masks = (
            self.known.get(f, ANY_SIGN) & box_signs(f, self.box) if weak else possible_signs(f, self.known)
            for f, power in factors
            for _ in range(2 - power % 2)
        )
        signs = reduce(times, masks, constant) & (NONZERO if weak else ANY_SIGN)
        return {POSITIVE: 1, NEGATIVE: -1}.get(signs, 0)

    def condition(self, formula: Formula) -> Boolean:
        if isinstance(formula, bool):
            return sp.S(formula)
        if isinstance(formula, Count):
            count = unstable_count(*(self.typesetter.write(c).expr() for c in formula.family.coefficients))
            return _relation(count, ZERO if formula.holds else NONZERO, sp.Integer(formula.outside))
        if (v := self._sole_variable(formula)) is not None and not all(map(_is_bound, leaves(formula))):
            return self._intervals(formula, v)
        if isinstance(formula, Atom):
            return self._atom(formula)
        if isinstance(formula, Some):
            return sp.Or(*map(self.condition, formula.parts))
        groups: dict[object, list[Formula]] = {}
        for part in formula.parts:
            groups.setdefault(part if (v := self._sole_variable(part)) is None else v, []).append(part)
        parts = formula.parts if len(groups) == 1 else [every(*group) for group in groups.values()]
        return sp.And(*map(self.condition, parts))

    def equation(self, factor: Factor) -> sp.Eq:
        return self._atom(Atom((factor,), ZERO))

    @staticmethod
    def _sole_variable(formula: Formula) -> int | None:
        """The variable of a formula in one variable whose end points need at most a square root."""
        variables = variables_of(formula)
        if len(variables) == 1 and all(isinstance(leaf, Atom) for leaf in leaves(formula)):
            return variables.pop() if all(sum(f.degrees) <= 2 for f in factors_of(formula)) else None
        return None

    def _intervals(self, formula: Atom | Every | Some, v: int) -> Boolean:
        side, symbol = self.box[v], self.space.symbols[v]
        low, high = (None if end is None else end + step for end, step in ((side.low, -1), (side.high, 1)))
        ends = [(end.q * self.space.gens[v] - end.p) for end in (side.low, side.high) if end is not None]
        lines = [fibre(f, (), v) for f in factors_of(formula) | self.space.factors(ends)]
        roots = roots_of(lines, low, high, Clock(60))
        # A point that is left out might be the one sample of its gap.
        bounds = {f: mask for f, mask in self.known.items() if is_bound(f) and mask != NONZERO}
        inside = every(*(Atom((f,), mask) for f, mask in bounds.items() if f.variables == {v}))
        # Gaps and roots alternate, starting and ending with a gap.
        values = [
            x
            for pair in zip(gaps(roots, low, high), [*(r.number() for r in roots), None], strict=True)
            for x in pair
        ][:-1]
        points = [(*[values[0]] * v, x, *[values[0]] * (self.space.dimension - v - 1)) for x in values]
        places = [at for at, point in enumerate(points) if true_at(inside, point)]
        pieces = []
        for holds, run in groupby(places, key=lambda at: true_at(formula, points[at])):
            first, *_, last = [*run] * 2
            if holds and first == last and first % 2:
                pieces.append(_relation(symbol, ZERO, to_sympy(values[first])))
            elif holds:
                lower = _relation(
                    symbol, POSITIVE | ZERO * (first % 2), to_sympy(values[first - 1 + first % 2])
                )
                upper = _relation(
                    symbol,
                    NEGATIVE | ZERO * (last % 2),
                    to_sympy(values[(last + 1 - last % 2) % len(values)]),
                )
                pieces.append(sp.And(*[lower] * (first != places[0]), *[upper] * (last != places[-1])))
        return sp.Or(*pieces)

    def _atom(self, atom: Atom) -> Boolean:
        for symbol in self.space.symbols:
            # The threshold of a quantity whose logarithm appears reads best as `R0 > 1`.
            if isinstance(symbol, sp.log) and len(atom.factors) == 1 and not _is_bound(atom):
                num, den = self.space.fraction(symbol.args[0])
                side = {str(num - den): 1, str(den - num): -1}.get(str(atom.factors[0].poly), 0)
                if side and (side := side * self._sign(den)):
                    return _relation(symbol.args[0], atom.mask if side > 0 else flipped(atom.mask), sp.S.One)
        if len(atom.factors) > 1:
            parts = [self.typesetter.write(f.poly) for f in atom.factors]
            mask = flipped(atom.mask) if sum(part.sign < 0 for part in parts) % 2 else atom.mask
            return _relation(sp.Mul(*(part.build() for part in parts)), mask, sp.S.Zero)
        return self.sides(atom.factors[0].poly, atom.mask)

    def sides(self, poly: Poly, mask: int) -> Boolean:
        """The polynomial's sign condition, with its terms shared between two sides."""
        _, left, mask, right = min(self._sides(poly, mask), key=lambda option: option[0])
        if left.sign < 0 or (right.sign < 0 and left.opposite and not right.opposite):
            left, mask, right = left.negated(), flipped(mask), right.negated()
        return _relation(left.expr(), mask, right.expr())

    def _sides(self, poly: Poly, mask: int) -> Iterator[tuple[float, Written, int, Written]]:
        """Ways to write `poly ~ 0` as `left ~ right`, each with a cost."""
        write, context = self.typesetter.write, self.space.context
        splits = [context.from_dict({m: c for m, c in poly.terms() if c > 0}), poly]
        for v, degree in enumerate(poly.degrees()):
            if degree <= 0 or (degree > 1 and len(poly) > 4 * SEARCH_TERMS):
                continue
            constant, slope, *_ = coefficients(poly, v)
            splits.append(poly - constant)
            if degree == 1 and not self.space.symbols[v].is_number and (sign := self._sign(slope)):
                left, right = write(self.space.gens[v]), self.typesetter.ratio(-constant, slope)
                # A reader likes a bound on the quantity that has none yet, and a logarithm undone.
                side, symbol = self.box[v], self.space.symbols[v]
                bonus = (4.5 if side.high is None else 1) + 8 * isinstance(symbol, sp.log)
                bonus -= (
                    5 * (mask == NONZERO or (len(constant) > 2 and not slope.is_constant())) * (slope != 1)
                )
                # A threshold in many parameters reads as `R0 < 1` does, with no fraction.
                bonus -= 9 * (
                    sum(map(bool, poly.degrees())) > 3 and len(constant) > 1 and not slope.is_constant()
                )
                yield left.length + right.length - bonus, left, mask if sign > 0 else flipped(mask), right
        for part in splits:
            left, right = write(part), write(part - poly)
            if part.is_constant():
                left, right = right.negated(), left.negated()
            cost = left.length + right.length + 4 * (left.sign != right.sign and part != poly)
            # Two products, as in a*(b - 1) < c*(d - 1), are easier to read than their length suggests.
            yield (
                cost - 5 * all(len(p) > 1 and len(self.space.split(p)[1]) > 1 for p in (part, part - poly)),
                left,
                mask,
                right,
            )


def _is_bound(leaf: Atom | Count) -> bool:
    return isinstance(leaf, Atom) and len(leaf.factors) == 1 and is_bound(leaf.factors[0])
