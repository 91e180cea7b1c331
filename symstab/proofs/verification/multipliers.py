"""Where an equilibrium is stable, unstable, a saddle, a source or not hyperbolic."""

from collections.abc import Sequence
from math import comb
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.budget import remaining
from ...algebra.rings import Poly, Ring
from ...algebra.schur_cohn import unstable_count
from ...local.point_results import Linearised
from .conditions import compare, defined, fails

ADJECTIVES = {
    "stable": "stable",
    "unstable": "unstable",
    "saddle": "a saddle",
    "source": "a source",
    "nonhyperbolic": "nonhyperbolic",
}


def region_of(kind: str, equilibrium: Any) -> Boolean:
    """Where the equilibrium, which has a characteristic polynomial, exists and is of this kind."""
    coefficients = equilibrium.charpoly.all_coeffs()
    size = len(coefficients) - 1
    if kind == "stable":
        return equilibrium.exists & sp.Eq(unstable_count(*coefficients), 0)
    linear = equilibrium._linear
    smooth = sp.true if linear.differentiable == sp.true else linear.explicit(linear.differentiable)
    regular = sp.And(equilibrium.exists, smooth, defined(*equilibrium.jacobian))
    if kind == "unstable":
        return regular & has_root_outside(coefficients)
    counts = {"saddle": range(1, size), "source": [size], "nonhyperbolic": range(size + 1)}[kind]
    hyperbolic = sp.Or(*(equilibrium.unstable_dimension(k, remaining() / (2 * size + 2)) for k in counts))
    return regular & fails(hyperbolic) if kind == "nonhyperbolic" else hyperbolic


def is_of_kind(kind: str, linear: Linearised) -> bool:
    """The same, from the multipliers at one point."""
    if kind == "nonhyperbolic":
        return bool(linear.neutral_multipliers)
    return kind in (linear.verdict, linear.shape)


def has_root_outside(coefficients: Sequence[sp.Expr]) -> Boolean:
    """Whether a monic polynomial has a root outside the unit circle, whatever lies on it.

    Such a root is real, or has a product above 1 with its conjugate. So one of three real polynomials has a
    root above 1: those of the roots, of their negatives, and of their products in pairs. Each then has a
    negative coefficient in powers of `z - 1`, which it cannot have if all its roots lie in the closed disc.

    >>> [bool(has_root_outside(sp.S(row)).simplify()) for row in ([1, 0, 1], [1, -3, 2], [1, 2, 1])]
    [False, True, False]
    """
    ring = Ring.of(*coefficients)
    top, unit = ring.cleared(coefficients)
    scaled = [ring.one, *(c * unit**k for k, c in enumerate(top[1:]))]  # Its roots are `unit` times ours.
    mirrored = [c * (-1) ** k for k, c in enumerate(scaled)]
    found = []
    for row, one in ((scaled, unit), (mirrored, unit), (_pair_products(scaled), unit**2)):
        for k in range(1, len(row)):
            terms = (row[j] * one ** (k - j) * comb(len(row) - 1 - j, k - j) for j in range(1, k + 1))
            found.append(compare(ring.factored(sum(terms, one**k * comb(len(row) - 1, k)), one**k), "<"))
    return sp.Or(*found)


def _pair_products(monic: list[Poly]) -> list[Poly]:
    """The monic polynomial whose roots are the products of two roots, by Newton's identities."""
    size, zero = len(monic) - 1, monic[0] * 0
    sums, products = [zero], [monic[0]]
    for k in range(1, size * (size - 1) + 1):
        earlier = (monic[j] * sums[k - j] for j in range(1, min(k, size + 1)))
        sums.append(-sum(earlier, monic[k] * k if k <= size else zero))
    for k in range(1, comb(size, 2) + 1):
        terms = (products[k - j] * (sums[j] ** 2 - sums[2 * j]) for j in range(1, k + 1))
        products.append(-sum(terms, zero) / (2 * k))
    return products
