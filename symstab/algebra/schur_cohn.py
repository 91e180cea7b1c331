"""Counting the roots of a real polynomial outside the unit circle, exactly.

The map `z = (1 + w)/(1 - w)` takes the unit disc to the left half-plane, where Routh's scheme applies
(Gantmacher 1959, chapter 15). Coefficients are listed from the highest power down.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import flint
import sympy as sp

from .rings import Poly, Ring


@cache
def _half_plane_weights(degree: int) -> list[list[int]]:
    plus, minus = flint.fmpz_poly([1, 1]), flint.fmpz_poly([1, -1])
    return [[int(c) for c in (plus ** (degree - i) * minus**i).coeffs()][::-1] for i in range(degree + 1)]


def half_plane(coefficients: Sequence[Any]) -> list[Any]:
    """The transformed polynomial. It starts with `(-1)**n * p(-1)` and ends with `p(1)`."""
    weights = _half_plane_weights(len(coefficients) - 1)
    present = [(c, row) for c, row in zip(coefficients, weights, strict=True) if c != 0]
    return [sum((c * row[j] for c, row in present), coefficients[0] * 0) for j in range(len(coefficients))]


def _cauchy_index(denominator: Any, numerator: Any) -> tuple[int, Any]:
    """The Cauchy index over the real line, by Sturm's chain, and the greatest common divisor."""
    chain = [denominator]
    while not numerator.is_zero():
        chain.append(numerator / abs(numerator.leading_coefficient()))
        numerator = -(chain[-2] % chain[-1])
    index = sum(
        1 if f.leading_coefficient() * g.leading_coefficient() > 0 else -1
        for f, g in pairwise(chain)
        if (f.degree() - g.degree()) % 2
    )
    return index, chain[-1]


def roots_outside(coefficients: Sequence[Any]) -> int | None:
    """How many roots lie outside the unit circle; None if one is on it, or at infinity.

    >>> roots_outside([2, -5, 2]), roots_outside([1, 0, 1])
    (1, None)
    """
    exact = [flint.fmpq(int(c.numerator), int(c.denominator)) for c in coefficients]
    q = half_plane(exact)
    if exact[0] == 0 or q[0] == 0 or q[-1] == 0:
        return None
    parts = [[0 if i % 2 != odd else -c if i // 2 % 2 else c for i, c in enumerate(q)] for odd in (0, 1)]
    index, shared = _cauchy_index(*(flint.fmpq_poly(part[::-1]) for part in parts))
    if _cauchy_index(shared, shared.derivative())[0]:
        return None
    return (len(q) - 1 - index) // 2


def hurwitz_minors(q: Sequence[Poly]) -> list[Poly]:
    """The leading Hurwitz minors of orders 1 to n - 1, by Routh's scheme without fractions.

    The list stops early, on a zero, if a minor vanishes identically.
    """
    upper, lower, zero = list(q[::2]), list(q[1::2]), q[0] * 0
    minors = [lower[0]]
    while len(minors) < len(q) - 2 and not minors[-1].is_zero():
        divisor = minors[-3] if len(minors) > 2 else 1
        padded = [*lower, zero]
        row = [(lower[0] * upper[j] - upper[0] * padded[j]) / divisor for j in range(1, len(upper))]
        upper, lower = lower, row
        minors.append(row[0])
    return minors


def inner_determinant(coefficients: Sequence[Poly], minors: Sequence[Poly] | None = None) -> Poly:
    """`a_n**(n - 1)` times the product of `1 - z_i*z_j` over all pairs of roots (Jury 1974)."""
    n, zero = len(coefficients) - 1, coefficients[0] * 0
    if n < 2:
        return zero + 1
    minors = hurwitz_minors(half_plane(coefficients)) if minors is None else minors
    if len(minors) == n - 1:
        return minors[-1] / 2 ** (n * (n - 1) // 2)
    rows = [
        [
            (coefficients[j - i] if j >= i else zero)
            - (coefficients[2 * n - 2 - i - j] if i + j >= n - 2 else zero)
            for j in range(n - 1)
        ]
        for i in range(n - 1)
    ]
    return _determinant(rows)


def _determinant(rows: list[list[Poly]]) -> Poly:
    """Bareiss's elimination."""
    previous, sign = 1, 1
    while len(rows) > 1:
        at = next((i for i, row in enumerate(rows) if not row[0].is_zero()), None)
        if at is None:
            return rows[0][0]
        pivot, sign = rows.pop(at), sign * (-1) ** at
        rows = [[(pivot[0] * r[j] - r[0] * pivot[j]) / previous for j in range(1, len(r))] for r in rows]
        previous = pivot[0]
    return rows[0][0] * sign


def neimark_sacker(coefficients: Sequence[sp.Expr]) -> sp.Expr:
    """The inner determinant of order n - 1, which is zero where two roots have product 1.

    >>> neimark_sacker(sp.symbols("a b c"))
    a - c
    """
    ring = Ring.of(*map(sp.S, coefficients))
    numerators, den = ring.cleared(coefficients)
    top, bottom = inner_determinant(numerators), den ** max(0, len(numerators) - 2)
    return ring.factored(top, bottom)


def _count_in_floats(*coefficients: Any) -> Any:
    import numpy as np

    def count(*values: float) -> float:
        if not np.isfinite(values).all():
            return np.nan
        outside = roots_outside([sp.Rational(v) for v in values])
        return -1 if outside is None else outside

    return np.vectorize(count, otypes=[float])(*(np.asarray(c, dtype=float) for c in coefficients))


class unstable_count(sp.Function):
    """`roots_outside` as a sympy function of the coefficients, with -1 for None.

    It states a condition exactly where no formula of usable size is known.
    """

    _imp_ = staticmethod(_count_in_floats)

    @classmethod
    def eval(cls, *coefficients: sp.Expr) -> sp.Integer | None:
        if not all(c.is_Rational or c.is_Float for c in coefficients):
            return None
        outside = roots_outside([sp.Rational(c) for c in coefficients])
        return sp.Integer(-1 if outside is None else outside)
