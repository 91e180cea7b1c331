"""Boolean combinations of polynomial signs and root counts, in negation normal form."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import sympy as sp

from . import truth
from .clock import GaveUp
from .rings import Poly
from .schur_cohn import half_plane, hurwitz_minors, inner_determinant, roots_outside, unstable_count
from .space import (
    ANY_SIGN,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Factor,
    Point,
    Space,
    flipped,
    is_rational,
    times,
)


class Family:
    """A polynomial in `z`, irreducible over the space that its coefficients live in."""

    def __init__(self, space: Space, coefficients: Sequence[Poly]) -> None:
        self.space, self.coefficients, self.degree = space, coefficients, len(coefficients) - 1
        self.half_plane = half_plane(coefficients)
        self.variables = frozenset(v for c in coefficients for v, d in enumerate(c.degrees()) if d > 0)

    @cached_property
    def minors(self) -> list[Poly]:
        return hurwitz_minors(self.half_plane)

    @cached_property
    def determinant(self) -> Poly:
        return inner_determinant(self.coefficients, self.minors)

    @cached_property
    def real_crossings(self) -> set[Factor]:
        """Where a root is 1, -1 or infinite."""
        return self.space.factors([self.coefficients[0], self.half_plane[0], self.half_plane[-1]])

    @cached_property
    def critical(self) -> set[Factor]:
        """Off the zeros of these, no root crosses the unit circle."""
        if self.determinant.is_zero():
            raise GaveUp
        return self.real_crossings | self.space.factors([self.determinant])

    def count_at(self, point: Point) -> int | None:
        values = [self.space.value(c, point) for c in self.coefficients]
        if is_rational(point):
            return roots_outside(values)
        for k in range(-1, self.degree + 1):
            if truth.holds(sp.Eq(unstable_count(*values), k), {}):
                return None if k < 0 else k
        raise GaveUp


@dataclass(frozen=True)
class Atom:
    """The product of `factors` has a sign in `mask`."""

    factors: tuple[Factor, ...]
    mask: int


@dataclass(frozen=True)
class Count:
    """If `holds`: exactly `outside` roots are outside the unit circle, and the others inside."""

    family: Family
    outside: int
    holds: bool = True

    @property
    def fatal(self) -> set[Factor]:
        """Where one of these is zero, the count is not `outside`."""
        one_side = self.outside in (0, self.family.degree) and "determinant" in vars(self.family)
        return self.family.critical if one_side else self.family.real_crossings


@dataclass(frozen=True)
class Every:
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Some:
    parts: tuple["Formula", ...]


Formula = bool | Atom | Count | Every | Some
Known = Mapping[Factor, int]
"""The signs that some factors can take."""


def _joined(parts: Iterable[Formula], conjunction: bool) -> Formula:
    kind = Every if conjunction else Some
    masks: dict[tuple[Factor, ...], int] = {}
    others: dict[Formula, None] = {}
    for part in parts:
        for item in part.parts if isinstance(part, kind) else (part,):
            if isinstance(item, Atom):
                before = masks.get(item.factors, item.mask)
                masks[item.factors] = before & item.mask if conjunction else before | item.mask
            elif item is (not conjunction):
                return item
            elif item is not conjunction:
                others[item] = None
    if (0 if conjunction else ANY_SIGN) in masks.values():
        return not conjunction
    found = (*(Atom(factors, mask) for factors, mask in masks.items()), *others)
    return conjunction if not found else found[0] if len(found) == 1 else kind(found)


def every(*parts: Formula) -> Formula:
    return _joined(parts, True)


def some(*parts: Formula) -> Formula:
    return _joined(parts, False)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    if isinstance(formula, Atom):
        return product_has(formula.factors, ANY_SIGN ^ formula.mask)
    if isinstance(formula, Count):
        return Count(formula.family, formula.outside, not formula.holds)
    return _joined(map(negated, formula.parts), isinstance(formula, Some))


def differ(first: Formula, second: Formula) -> Formula:
    return some(every(first, negated(second)), every(negated(first), second))


def vanishes(factor: Factor) -> Atom:
    return Atom((factor,), ZERO)


def product_has(factors: Sequence[Factor], mask: int, squares: Sequence[Factor] = ()) -> Formula:
    """The product of `factors`, and of the squares of `squares`, has a sign in `mask`."""
    if mask in (0, ANY_SIGN):
        return mask == ANY_SIGN
    if mask in (ZERO, NONZERO):
        factors, squares = (), (*factors, *squares)
    main = Atom(tuple(sorted(factors)), mask) if factors else bool(mask & POSITIVE)
    if mask & ZERO:
        return some(main, *map(vanishes, squares))
    return every(main, *(Atom((f,), NONZERO) for f in squares))


def has_sign(space: Space, poly: Poly, mask: int) -> Formula:
    constant, found = space.split(poly)
    if constant == ZERO:
        return bool(mask & ZERO)
    odd, even = [f for f, k in found if k % 2], [f for f, k in found if k % 2 == 0]
    return product_has(odd, times(constant, mask), even)


def signed_product(space: Space, polys: Sequence[Poly], mask: int) -> Formula:
    """`has_sign` for a product, without multiplying it out."""
    powers: dict[Factor, int] = {}
    for poly in polys:
        constant, found = space.split(poly)
        if constant == ZERO:
            return bool(mask & ZERO)
        mask = times(constant, mask)
        for factor, power in found:
            powers[factor] = powers.get(factor, 0) + power
    return product_has([f for f in powers if powers[f] % 2], mask, [f for f in powers if powers[f] % 2 == 0])


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Every) else () if formula is True else (formula,)


def leaves(formula: Formula) -> Iterator[Atom | Count]:
    if isinstance(formula, Atom | Count):
        yield formula
    elif not isinstance(formula, bool):
        for part in formula.parts:
            yield from leaves(part)


def mapped(formula: Formula, change: Callable[[Atom | Count], Formula]) -> Formula:
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Atom | Count):
        return change(formula)
    return _joined((mapped(part, change) for part in formula.parts), isinstance(formula, Every))


def factors_of(formula: Formula) -> set[Factor]:
    """Off the zeros of these, the formula is locally constant."""
    return {f for x in leaves(formula) for f in (x.factors if isinstance(x, Atom) else x.family.critical)}


def variables_of(formula: Formula) -> set[int]:
    holders = (h for x in leaves(formula) for h in (x.factors if isinstance(x, Atom) else (x.family,)))
    return {v for holder in holders for v in holder.variables}


def size(formula: Formula) -> int:
    """Roughly the length in print. A root count is longer than any readable formula."""
    return sum(
        sum(10 + f.size for f in leaf.factors) - 6 if isinstance(leaf, Atom) else 20_000
        for leaf in leaves(formula)
    )


def units(formula: Formula) -> dict[Factor, int]:
    """What the formula says outright about single factors."""
    return {c.factors[0]: c.mask for c in conjuncts(formula) if isinstance(c, Atom) and len(c.factors) == 1}


def restricted(formula: Formula, known: Known) -> Formula:
    """An equivalent formula wherever the factors have the known signs."""

    def restrict(leaf: Atom | Count) -> Formula:
        if isinstance(leaf, Count):
            zeros = {factor for factor, mask in known.items() if mask == ZERO}
            return not leaf.holds if zeros and zeros & leaf.fatal else leaf
        masks = [known.get(f, ANY_SIGN) for f in leaf.factors]
        possible = reduce(times, masks)
        if possible & leaf.mask in (0, possible):
            return bool(possible & leaf.mask)
        if len(masks) == 1:
            return Atom(leaf.factors, leaf.mask & possible)
        mask, free, squares = leaf.mask, [], []
        for factor, signs in zip(leaf.factors, masks, strict=True):
            if signs & NONZERO == NONZERO:
                free.append(factor)
                continue
            mask = flipped(mask) if signs & NEGATIVE else mask
            squares += [factor] if signs & ZERO else []
        return leaf if len(free) == len(masks) else restricted(product_has(free, mask, squares), known)

    return mapped(formula, restrict)


def propagated(formula: Formula) -> Formula:
    """Each conjunction's outright signs, applied to its other parts."""
    if isinstance(formula, Some):
        return some(*map(propagated, formula.parts))
    while isinstance(formula, Every):
        known = units(formula)
        changed = every(*(p if units(p) else propagated(restricted(p, known)) for p in formula.parts))
        if units(changed) == known:
            return changed
        formula = changed
    return formula


def true_at(formula: Formula, point: Point, signs: dict[Factor, int] | None = None) -> bool:
    """Exact truth at a point. `signs` holds those of factors already known there, and is added to."""
    signs = {} if signs is None else signs
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Atom):
        for factor in formula.factors:
            if factor not in signs:
                signs[factor] = factor.sign_at(point)
        return bool(reduce(times, (signs[f] for f in formula.factors), POSITIVE) & formula.mask)
    if isinstance(formula, Count):
        return (formula.family.count_at(point) == formula.outside) == formula.holds
    results = (true_at(part, point, signs) for part in formula.parts)
    return all(results) if isinstance(formula, Every) else any(results)
