"""Formulas for the number of roots outside the unit circle."""

import itertools
from collections.abc import Callable, Sequence

from .factoring import factorise
from .formulas import (
    Atom,
    Count,
    Family,
    Formula,
    every,
    has_sign,
    mapped,
    negated,
    product_has,
    signed_product,
    size,
    some,
)
from .rings import Poly, coefficients, substitute
from .space import NEGATIVE, NONZERO, POSITIVE, ZERO, Space


def irreducible_parts(space: Space, polys: Sequence[Poly]) -> list[tuple[Family, int]]:
    """The factors, with their powers, of the polynomial in `z` that has these coefficients."""
    wider = space.context.append_gens("z")
    z, whole = wider.gens()[-1], wider.constant(0)
    for poly in polys:
        whole = whole * z + poly.project_to_context(wider)
    parts = []
    for part, power in factorise(whole)[1]:
        found = [c.project_to_context(space.context) for c in coefficients(part, space.dimension)][::-1]
        if len(found) > 1:
            family = Family(space, found)
            parts.append((space.remember(("family", str(part)), lambda: family), int(power)))  # noqa: B023
    return parts


def count_is(space: Space, polys: Sequence[Poly], outside: int) -> Formula:
    """Exactly `outside` roots lie outside the unit circle, and the rest inside.

    Factors of degree 1 and 2 are written out. Others stay a `Count`, which is cheaper to decide.
    """
    if polys[0].is_zero():
        return False
    parts = irreducible_parts(space, polys)

    def shared_out(position: int, left: int) -> Formula:
        if position == len(parts):
            return left == 0
        family, power = parts[position]
        room = sum(f.degree * k for f, k in parts[position + 1 :])
        shares = [k for k in range(family.degree + 1) if 0 <= left - k * power <= room]
        return some(*(every(_count(family, k), shared_out(position + 1, left - k * power)) for k in shares))

    return every(has_sign(space, polys[0], NONZERO), shared_out(0, outside))


def _count(family: Family, outside: int) -> Formula:
    q = family.half_plane
    if q[0].is_zero() or q[-1].is_zero():
        return False
    if family.degree <= 2:
        return _written_out(family, outside, lambda formula: formula)
    if list(family.coefficients) == list(family.coefficients)[::-1] and 2 * outside != family.degree:
        return False  # The roots come in pairs z, 1/z.
    return Count(family, outside)


def _stable(family: Family, flip: bool, tidy: Callable[[Formula], Formula]) -> Formula:
    """Liénard and Chipart's criterion; with `flip`, for the reversed polynomial."""
    space, n = family.space, family.degree
    a = list(family.coefficients)[::-1] if flip else list(family.coefficients)
    q = [-c if flip and (n - i) % 2 else c for i, c in enumerate(family.half_plane)]

    def positive(poly: Poly, order: int = 1) -> Formula:
        return signed_product(space, [poly, *[a[0]] * (order % 2)], POSITIVE)

    if n == 1:
        return every(positive(q[0]), positive(q[1]))
    if n == 2:
        return every(positive(q[0]), positive(q[2]), positive(a[0] - a[2]))
    if len(family.minors) < n - 1:
        return False
    minors = [
        positive(-minor if flip and (k * n + k * (k + 1) // 2) % 2 else minor, k)
        for k, minor in enumerate(family.minors, 1)
        if (n - 1 - k) % 2 == 0
    ]
    # Given the rest, these are equivalent to one another. The shortest is used.
    choices = [every(*map(positive, q[start:n:2])) for start in (1, 2)]
    if n == 3:
        choices += [positive(3 * a[0] - a[2]), every(positive(a[0] - a[3]), positive(a[0] + a[3]))]
    ends = every(positive(q[0]), positive(q[n]))
    return every(ends, *minors, min(choices, key=lambda choice: size(tidy(every(ends, choice)))))


def _written_out(family: Family, outside: int, tidy: Callable[[Formula], Formula]) -> Formula:
    """The count as polynomial signs. A mixed count of degree 5 or more has no short form, and is kept."""
    space, n, q = family.space, family.degree, family.half_plane
    finite = has_sign(space, family.coefficients[0], NONZERO)
    if outside == 0:
        return every(finite, _stable(family, False, tidy))
    if n > 4 and outside < n:
        return Count(family, outside)

    def sign(mask: int, *polys: Poly) -> Formula:
        return signed_product(space, polys, mask)

    # Routh's count, with its singular cases settled. `side` mirrors the half-plane.
    parity = every(finite, sign(NEGATIVE if outside % 2 else POSITIVE, q[0], q[n]))
    side = POSITIVE if 2 * outside < n else NEGATIVE
    other = NONZERO ^ side
    if n == 1 or (n, outside) == (2, 1):
        return parity
    if n == 2:
        return every(parity, sign(NEGATIVE, q[0], q[1]))
    if outside == n:
        return every(finite, _stable(family, True, tidy))
    determinant = family.determinant
    if n == 3:
        return every(parity, some(sign(side | ZERO, q[0], q[1]), sign(side, determinant)))
    above, below = sign(POSITIVE, q[0], determinant), sign(NEGATIVE, q[0], determinant)
    if outside == 2:
        all_on_circle = every(
            sign(ZERO, q[1]),
            sign(ZERO, q[3]),
            sign(POSITIVE, q[0], q[2]),
            sign(POSITIVE | ZERO, q[2] ** 2 - 4 * q[0] * q[4]),
        )
        return every(parity, some(sign(NEGATIVE | ZERO, q[1], q[3]), below), negated(all_on_circle))
    first, third = sign(side, q[0], q[1]), sign(other, q[0], q[3])
    return every(parity, some(every(above, first), every(below, third), every(first, third)))


def expanded(formula: Formula, tidy: Callable[[Formula], Formula] = lambda formula: formula) -> Formula:
    """The formula with its root counts as polynomial signs. `tidy` helps to choose among equal forms."""

    def expand(leaf: Atom | Count) -> Formula:
        if isinstance(leaf, Atom):
            return leaf
        written = _written_out(leaf.family, leaf.outside, tidy)
        return written if leaf.holds else negated(written)

    return mapped(formula, expand)


def substituted(space: Space, formula: Formula, variable: int, num: Poly, den: Poly) -> Formula:
    """The formula at `variable = num/den`, wherever `den` is not zero."""

    def change(leaf: Atom | Count) -> Formula:
        if isinstance(leaf, Count):
            if variable not in leaf.family.variables:
                return leaf
            degree = max(int(c.degrees()[variable]) for c in leaf.family.coefficients)
            polys = [substitute(c, variable, num, den, degree) for c in leaf.family.coefficients]
            count = count_is(space, polys, leaf.outside)
            return count if leaf.holds else negated(count)
        degree = sum(f.degrees[variable] for f in leaf.factors)
        if not degree:
            return product_has(leaf.factors, leaf.mask)
        polys = [substitute(f.poly, variable, num, den) for f in leaf.factors]
        return signed_product(space, list(itertools.chain(polys, [den] * (degree % 2))), leaf.mask)

    return mapped(formula, change)
