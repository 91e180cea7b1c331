"""A short formula that is true at some sample points and false at others.

Sets of samples are the bits of an integer.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from operator import and_, or_
from typing import NamedTuple

from .formulas import Atom, Formula, every, negated, size, some
from .space import NEGATIVE, NONZERO, POSITIVE, ZERO, Factor

MOST_SUBSETS = 14
_SIGNS = (NEGATIVE, ZERO, POSITIVE)

Column = dict[int, int]
"""For each sign, the samples at which a product of factors has it."""


class _Literal(NamedTuple):
    atom: Atom
    holds: int
    cost: int


def _product(first: Column, second: Column) -> Column:
    return {
        NEGATIVE: first[NEGATIVE] & second[POSITIVE] | first[POSITIVE] & second[NEGATIVE],
        ZERO: first[ZERO] | second[ZERO],
        POSITIVE: first[POSITIVE] & second[POSITIVE] | first[NEGATIVE] & second[NEGATIVE],
    }


def _literals(columns: dict[Factor, Column], products: Iterable[tuple[Factor, ...]]) -> list[_Literal]:
    varying = sorted(f for f, column in columns.items() if column[NEGATIVE] and column[POSITIVE])
    pairs = combinations(varying, 2) if len(varying) <= 16 else ()
    found = []
    for factors in dict.fromkeys([*((f,) for f in sorted(columns)), *products, *pairs]):
        column = reduce(_product, (columns[f] for f in factors))
        masks = [POSITIVE, NEGATIVE] + [POSITIVE | ZERO, NEGATIVE | ZERO] * bool(column[ZERO])
        for mask in masks + [ZERO, NONZERO] * bool(column[ZERO] and len(factors) == 1):
            atom = Atom(factors, mask)
            holds = reduce(or_, (column[sign] for sign in _SIGNS if sign & mask))
            found.append(_Literal(atom, holds, size(atom) + (mask == NONZERO)))
    return found


def _cheapest_cover(literals: Sequence[_Literal], false: int) -> list[_Literal]:
    """Few literals that between them exclude `false`. All of them together must."""
    literals = sorted((x for x in literals if false & ~x.holds), key=lambda x: x.cost)
    chosen, left = [], false
    while left:
        chosen.append(max(literals, key=lambda x: (left & ~x.holds).bit_count() / x.cost))
        left &= chosen[-1].holds
    for literal in sorted(chosen, key=lambda x: -x.cost):
        if not reduce(and_, (x.holds for x in chosen if x is not literal), false):
            chosen.remove(literal)
    pool = [*chosen, *[x for x in literals if x not in chosen][:MOST_SUBSETS]]
    covers = (
        s for k in (1, 2, 3) for s in combinations(pool, k) if not reduce(and_, (x.holds for x in s), false)
    )
    return list(min([chosen, *covers], key=lambda cover: sum(x.cost for x in cover)))


def _cube(literals: Sequence[_Literal], seed: int, true: int, false: int) -> list[_Literal]:
    """A conjunction that holds at sample `seed`, at no false sample, and at many true ones."""
    usable, chosen, left = [x for x in literals if x.holds & seed], [], false
    while left:

        def gain(x: _Literal, left: int = left, true: int = true) -> float:
            return (left & ~x.holds).bit_count() * (true & x.holds).bit_count() ** 2 / x.cost

        chosen.append(max(usable, key=gain))
        left, true = left & chosen[-1].holds, true & chosen[-1].holds
    return _cheapest_cover([x for x in usable if x.holds & true == true], false)


def _normal_form(literals: Sequence[_Literal], true: int, false: int) -> Formula:
    """What holds at all the true samples, and then a disjunction of conjunctions for the rest."""
    common = [x for x in literals if x.holds & true == true]
    stubborn = reduce(and_, (x.holds for x in common), false)
    cubes: list[tuple[list[_Literal], int]] = []
    left = true if stubborn else 0
    while left:
        seeds = dict.fromkeys((left & -left, 1 << left.bit_length() - 1))
        found = [
            (c, reduce(and_, (x.holds for x in c)))
            for c in (_cube(literals, s, left, stubborn) for s in seeds)
        ]
        cubes.append(max(found, key=lambda cube: (cube[1] & left).bit_count() / sum(x.cost for x in cube[0])))
        left &= ~cubes[-1][1]
    for cube in cubes[::-1]:
        if not true & ~reduce(or_, (other[1] for other in cubes if other is not cube), 0):
            cubes.remove(cube)
    either = some(*(every(*(x.atom for x in cube)) for cube, _ in cubes)) if cubes else True
    passing = reduce(or_, (holds for _, holds in cubes)) if cubes else -1
    return every(*(x.atom for x in _cheapest_cover(common, false & passing)), either)


def separating_formula(
    samples: Sequence[tuple[dict[Factor, int], bool]],
    factors: Iterable[Factor],
    products: Iterable[tuple[Factor, ...]],
) -> Formula:
    """A formula in `factors` with each sample's truth. Samples with equal signs must agree."""
    factors = sorted(factors)
    rows = dict.fromkeys((tuple(signs[f] for f in factors), truth) for signs, truth in samples)
    true = sum(1 << at for at, (_, truth) in enumerate(rows) if truth)
    false = (1 << len(rows)) - 1 & ~true
    if not true or not false:
        return bool(true)
    columns = {f: dict.fromkeys(_SIGNS, 0) for f in factors}
    for at, (signs, _) in enumerate(rows):
        for factor, sign in zip(factors, signs, strict=True):
            columns[factor][sign] |= 1 << at
    literals = _literals(columns, (p for p in products if columns.keys() >= set(p)))
    return min(_normal_form(literals, true, false), negated(_normal_form(literals, false, true)), key=size)
