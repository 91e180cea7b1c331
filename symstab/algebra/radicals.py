"""Square roots removed from a formula, by the signs of `A`, `B` and `A**2 - B**2*D` in `A + B*sqrt(D)`."""

import math

import sympy as sp

from .formulas import (
    Atom,
    Count,
    Formula,
    every,
    factors_of,
    has_sign,
    leaves,
    mapped,
    negated,
    signed_product,
    some,
    variables_of,
)
from .rings import Poly, coefficients
from .root_counts import expanded
from .space import NEGATIVE, POSITIVE, ZERO, Factor, Space


def is_square_root(atom: sp.Expr) -> bool:
    return bool(atom.is_Pow and atom.exp == sp.S.Half)


def _split(poly: Poly, v: int, num: Poly, den: Poly) -> tuple[Poly, Poly]:
    """`A` and `B` in `poly = A + B*w` where `w**2 = num/den`, times one even power of `den`."""
    found, parts = coefficients(poly, v), [poly * 0, poly * 0]
    top = (len(found) - 1) // 2
    top += top % 2
    for power, coefficient in enumerate(found):
        parts[power % 2] += coefficient * num ** (power // 2) * den ** (top - power // 2)
    shared = parts[0].gcd(parts[1]).content() or 1
    return parts[0] / shared, parts[1] / shared


def _without_root(space: Space, leaf: Atom | Count, v: int) -> Formula:
    if isinstance(leaf, Count) or all(v not in f.variables for f in leaf.factors):
        return leaf
    if (leaf.mask & NEGATIVE and leaf.mask != NEGATIVE) or leaf.mask == POSITIVE | ZERO:
        return negated(_without_root(space, Atom(leaf.factors, 7 ^ leaf.mask), v))
    num, den = space.fraction(space.symbols[v].base)
    a, b = _split(math.prod(f.poly for f in leaf.factors if v in f.variables), v, num, den)
    outer = [f.poly for f in leaf.factors if v not in f.variables]
    if a.is_zero() or b.is_zero():
        return signed_product(space, [*outer, a] if b.is_zero() else [*outer, b, num, num], leaf.mask)
    shared = a.gcd(b)
    a, b, outer = a / shared, b / shared, [*outer, shared]
    norm = [a * a * den - b * b * num, den]
    if leaf.mask == ZERO:
        cancel = every(has_sign(space, norm[0], ZERO), signed_product(space, [a, b], NEGATIVE | ZERO))
        return some(signed_product(space, outer, ZERO), cancel)
    first, second = (signed_product(space, [*outer, part], leaf.mask) for part in (a, b))
    return some(
        every(first, some(signed_product(space, norm, POSITIVE), signed_product(space, [a, b], POSITIVE))),
        every(second, signed_product(space, norm, NEGATIVE)),
    )


def without_square_roots(space: Space, formula: Formula) -> Formula:
    """An equivalent formula, given that each root is guarded. Roots stay in a count that has no formula."""
    for v, atom in reversed(list(enumerate(space.symbols))):
        if is_square_root(atom) and v in variables_of(formula):
            formula = mapped(expanded(formula), lambda leaf: _without_root(space, leaf, v))  # noqa: B023
    return formula


def idle_factors(space: Space, formula: Formula) -> set[Factor]:
    """The factors that `without_square_roots` brings in, across which the truth cannot change.

    `A + B*sqrt(D)` is continuous, so its sign changes only at zeros of `D` and of `A**2 - B**2*D`.
    """
    written = expanded(formula)
    if any(isinstance(leaf, Count) for leaf in leaves(written)):
        return set()
    polys = [f.poly for f in factors_of(written)]
    for v, atom in reversed(list(enumerate(space.symbols))):
        if is_square_root(atom):
            num, den = space.fraction(atom.base)
            parts = [_split(poly, v, num, den) for poly in polys if poly.degrees()[v] > 0]
            polys = [num, den, *(poly for poly in polys if poly.degrees()[v] <= 0)]
            polys += [a * a * den - b * b * num for a, b in parts]
    if any(poly.is_zero() for poly in polys):
        return set()
    return factors_of(without_square_roots(space, written)) - space.factors(polys)


def linear_in_square_roots(space: Space, formula: Formula) -> Formula:
    """An equivalent formula, given that each root is guarded, in which no polynomial squares a root."""

    def reduced(poly: Poly) -> Poly:
        for v, atom in reversed(list(enumerate(space.symbols))):
            if is_square_root(atom) and poly.degrees()[v] > 1:
                a, b = _split(poly, v, *space.fraction(atom.base))
                poly = a + b * space.gens[v]
        return poly

    def change(leaf: Atom | Count) -> Formula:
        if isinstance(leaf, Count):
            return leaf
        return signed_product(space, [reduced(f.poly) for f in leaf.factors], leaf.mask)

    return mapped(formula, change)
