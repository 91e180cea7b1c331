"""Quick proofs that a polynomial keeps one sign.

A variable between two bounds is `(low + high*t)/(1 + t)` for some `t >= 0`. If after such changes all
the coefficients share a sign, so does the polynomial. The bounds may involve other variables, so an
existence condition such as `c > 1 - s` serves as one.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .boxes import Box, box_of, is_bound, trial_values
from .formulas import (
    Atom,
    Count,
    Every,
    Formula,
    Known,
    Some,
    every,
    propagated,
    restricted,
    size,
    some,
    units,
)
from .rings import Poly, coefficients, substitute
from .space import ANY_SIGN, NEGATIVE, NONZERO, POSITIVE, ZERO, Factor, Space, mask_of, times

MOST_TERMS = 60_000
MOST_TRIES = 24


class _Bound(NamedTuple):
    num: Poly
    den: Poly
    """Positive."""
    closed: bool


class _Ends(NamedTuple):
    """Whether a changed variable can be 0, and whether it can be infinite."""

    variable: int
    degree: int
    at_zero: bool
    at_infinity: bool


def _changed(poly: Poly, v: int, low: _Bound | None, high: _Bound | None) -> tuple[Poly, _Ends]:
    t, degree = poly.context().gen(v), int(poly.degrees()[v])
    if low and high:
        poly = substitute(poly, v, low.num + high.num * t, low.den + high.den * t)
        return poly, _Ends(v, degree, low.closed, high.closed)
    bound = low or high
    assert bound
    if high or not bound.num.is_zero():
        poly = substitute(poly, v, bound.num + (t if low else -t), bound.den)
    return poly, _Ends(v, degree, bound.closed, False)


def _survives(monomials: list[tuple[int, ...]], ends: Sequence[_Ends]) -> bool:
    """Whether some term is left at every closed corner."""
    if not monomials or not ends:
        return bool(monomials)
    v, degree, at_zero, at_infinity = ends[0]
    powers = [0] * at_zero + [degree] * at_infinity
    return all(_survives([m for m in monomials if m[v] == power], ends[1:]) for power in powers)


def _box_bounds(space: Space, box: Box, v: int) -> tuple[_Bound | None, _Bound | None]:
    side = box[v]
    low, high = (
        None if end is None else _Bound(space.one * end.p, space.one * end.q, closed)
        for end, closed in ((side.low, side.low_closed), (side.high, side.high_closed))
    )
    return low, high


def signs_on_box(space: Space, poly: Poly, box: Box, done: Sequence[_Ends] = ()) -> int:
    """A mask that holds every sign that `poly` takes in the box."""
    if poly.is_zero():
        return ZERO
    ends, free, degrees = list(done), [], poly.degrees()
    todo = [v for v in range(space.dimension) if degrees[v] > 0 and all(e.variable != v for e in done)]
    growth = math.prod(int(degrees[v]) + 1 for v in todo if box[v].high is not None or box[v].low)
    if len(poly) + growth > MOST_TERMS or len(poly) * growth > 300 * MOST_TERMS:
        return ANY_SIGN
    for v in todo:
        low, high = _box_bounds(space, box, v)
        if low or high:
            poly, end = _changed(poly, v, low, high)
        else:
            free.append(v)
            end = _Ends(v, 0, True, False)
        ends.append(end)
    if poly.is_zero():
        return ANY_SIGN
    terms = poly.coeffs()
    mask = POSITIVE if min(terms) > 0 else NEGATIVE if max(terms) < 0 else ANY_SIGN
    closed = [end for end in ends if end.at_zero or end.at_infinity]
    if mask == ANY_SIGN or not closed:
        return mask
    monomials = poly.monoms()
    if any(m[v] % 2 for v in free for m in monomials):
        return ANY_SIGN
    return mask if _survives(monomials, closed) else mask | ZERO


def box_signs(factor: Factor, box: Box) -> int:
    key = "box signs", factor, tuple(box[v] for v in factor.variables)
    return factor.space.remember(key, lambda: signs_on_box(factor.space, factor.poly, box))


def _bound_from(premise: Factor, mask: int, v: int, box: Box) -> tuple[bool, _Bound] | None:
    """The bound on `v` that a linear premise gives, and whether it is a lower one."""

    def compute() -> tuple[bool, _Bound] | None:
        constant, slope = coefficients(premise.poly, v)
        sign = signs_on_box(premise.space, slope, box)
        if sign not in (POSITIVE, NEGATIVE):
            return None
        unit = 1 if sign == POSITIVE else -1
        return bool(times(sign, mask) & POSITIVE), _Bound(-unit * constant, unit * slope, bool(mask & ZERO))

    return premise.space.remember(("bound", premise, mask, v, box), compute)


def _charts(
    space: Space, poly: Poly, premises: Known, box: Box, done: tuple[_Ends, ...]
) -> Iterator[tuple[Poly, tuple[_Ends, ...], Known]]:
    """The polynomial after each change of one variable that uses a premise as a bound."""
    for v, degree in enumerate(poly.degrees()):
        if degree <= 0:
            continue
        bounds = [b for p, m in premises.items() if p.degrees[v] == 1 and (b := _bound_from(p, m, v, box))]
        box_low, box_high = _box_bounds(space, box, v)
        lows, highs = ([b for lower, b in bounds if lower == side] for side in (True, False))
        pairs = [(low, high) for low in lows for high in (*highs, box_high)] + [(box_low, h) for h in highs]
        for low, high in pairs:
            if (
                len(poly) * max(len(b.num) + len(b.den) for b in (low, high) if b) ** min(degree, 2)
                < 20 * MOST_TERMS
            ):
                changed, end = _changed(poly, v, low, high)
                yield changed, (*done, end), {p: m for p, m in premises.items() if v not in p.variables}


def _trials_with(factor: Factor, mask: int, box: Box) -> int:
    """As bits, the box's trial points at which the factor has a sign in `mask`."""

    def compute() -> dict[int, int]:
        found = dict.fromkeys((NEGATIVE, ZERO, POSITIVE), 0)
        for at, point in enumerate(zip(*(trial_values(side, v) for v, side in enumerate(box)), strict=True)):
            found[mask_of(factor.rational(*point))] |= 1 << at
        return found

    signs = factor.space.remember(("trials", factor, tuple(box[v] for v in factor.variables)), compute)
    return sum(points for sign, points in signs.items() if sign & mask)


def _signs_under(factor: Factor, premises: Known, box: Box) -> int:
    space, allowed = factor.space, -1
    if len(factor.poly) < 10 and box_signs(factor, box) in (POSITIVE, NEGATIVE):
        return box_signs(factor, box)
    for premise, mask in premises.items():
        allowed &= _trials_with(premise, mask, box)
    if all(allowed & _trials_with(factor, sign, box) for sign in (POSITIVE, NEGATIVE)):
        return ANY_SIGN
    mask = box_signs(factor, box)
    pending = [_charts(space, factor.poly, premises, box, ())]
    for _ in range(MOST_TRIES):
        if not pending or not mask & ZERO:
            break
        if (chart := next(pending[0], None)) is None:
            pending.pop(0)
            continue
        poly, done, unused = chart
        mask &= signs_on_box(space, poly, box, done)
        if len(poly) < MOST_TERMS // 100:
            pending.append(_charts(space, poly, unused, box, done))
    return mask


def _implied_bounds(premises: Known, box: Box) -> Iterator[tuple[Factor, int]]:
    """Bounds that follow where a premise and the box hold a variable from opposite sides (Fourier, 1826)."""
    for premise, mask in premises.items():
        space = premise.space
        for v in (v for v in premise.variables if premise.degrees[v] == 1):
            found = _bound_from(premise, mask, v, box)
            if found is None or (other := _box_bounds(space, box, v)[found[0]]) is None:
                continue
            low, high = (found[1], other) if found[0] else (other, found[1])
            sign, parts = space.split(high.num * low.den - low.num * high.den)
            unsigned = []
            for part, power in parts:
                if (signs := box_signs(part, box)) not in (POSITIVE, NEGATIVE):
                    unsigned += [part] * power
                elif power % 2:
                    sign = times(sign, signs)
            if len(unsigned) == 1 and is_bound(unsigned[0]):
                yield unsigned[0], sign | ZERO * (low.closed and high.closed)


def possible_signs(factor: Factor, known: Known) -> int:
    """A mask that holds every sign that `factor` takes where the factors have the known signs."""
    own = known.get(factor, ANY_SIGN)
    if own in (NEGATIVE, ZERO, POSITIVE):
        return own
    box = box_of(factor.space, known)
    premises = {f: m for f, m in known.items() if not is_bound(f) and m & NONZERO in (NEGATIVE, POSITIVE)}
    given = frozenset(premises.items())
    if bounds := factor.space.remember(("implied", box, given), lambda: dict(_implied_bounds(premises, box))):
        box = box_of(factor.space, {**known, **{f: m & known.get(f, ANY_SIGN) for f, m in bounds.items()}})
    key = "signs", factor, box, given
    return own & factor.space.remember(key, lambda: _signs_under(factor, premises, box))


def tidied(formula: Formula, known: Known) -> Formula:
    """An equivalent formula, where the known signs hold, without what certificates settle."""
    if isinstance(formula, bool | Count):
        return restricted(formula, known)
    if isinstance(formula, Atom):
        signs = {f: possible_signs(f, known) for f in formula.factors}
        return False if 0 in signs.values() else restricted(formula, signs)
    if isinstance(formula, Some):
        return some(*(tidied(part, known) for part in formula.parts))
    while isinstance(formula := propagated(restricted(formula, known)), Every):
        parts = sorted(formula.parts, key=size)
        for at in reversed(range(len(parts))):
            others = dict(known)
            for part in parts[:at] + parts[at + 1 :]:
                others |= {f: m & others.get(f, ANY_SIGN) for f, m in units(part).items()}
            parts[at] = False if 0 in others.values() else tidied(parts[at], others)
            if parts[at] is False:
                return False
        before, formula = units(formula), every(*parts)
        if units(formula).items() <= before.items():
            return formula
    return tidied(formula, known)
