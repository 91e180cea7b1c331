"""Ruling out the finitely many points where two plane curves meet, by ball arithmetic."""

from typing import Any

import flint

from .boxes import Box
from .cells import fibre
from .clock import Clock
from .formulas import Atom, Formula, leaves, restricted
from .real_roots import Root, isolate
from .rings import coefficients
from .space import ANY_SIGN, NEGATIVE, POSITIVE, Factor

ROOT_BITS = 320
MOST_PIECES = 1500


def _above(factor: Factor, x: int, y: int, value: Any) -> list[Any]:
    """The factor's coefficients in `y`, lowest first, at the ball `x = value`."""
    rows = [[0] * (factor.degrees[x] + 1) for _ in range(factor.degrees[y] + 1)]
    for powers, coefficient in factor.poly.terms():
        rows[powers[y]][powers[x]] = coefficient
    return [flint.fmpz_poly(row)(value) for row in rows]


def _signs(poly: Any, middle: Any, radius: Any) -> int:
    value = poly(flint.arb_poly([middle, 1]))(flint.arb(0, radius))
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else ANY_SIGN


def _line_is_empty(formula: Formula, curve: Factor, base: Factor, y: int, root: Root, clock: Clock) -> bool:
    (x,) = base.variables
    for _ in range(ROOT_BITS):
        root.halve()
    value = flint.arb(root.low).union(flint.arb(root.high))
    exact, balls = coefficients(curve.poly, y), _above(curve, x, y, value)
    while exact[len(balls) - 1].gcd(base.poly) == base.poly:
        balls.pop()
    bound = sum((abs(c / balls[-1]) for c in balls), flint.arb(1))
    if not bound.is_finite():
        return False
    factors = {f for leaf in leaves(formula) if isinstance(leaf, Atom) for f in leaf.factors} - {base}
    polys = {f: flint.arb_poly(_above(f, x, y, value)) for f in factors}
    pending = [(flint.arb(0), flint.arb(2) ** bound.upper().ceil().unique_fmpz().bit_length())]
    for _ in range(MOST_PIECES):
        clock.check()
        middle, radius = pending.pop()
        if restricted(formula, {f: _signs(p, middle, radius) for f, p in polys.items()}) is not False:
            if radius < flint.arb(2) ** (-ROOT_BITS // 4):
                return False
            pending += [(middle - radius / 2, radius / 2), (middle + radius / 2, radius / 2)]
        if not pending:
            return True
    return False


def none_satisfies(formula: Formula, curve: Factor, base: Factor, y: int, box: Box, clock: Clock) -> bool:
    """Whether a formula in two variables is proved empty.

    It must imply `curve = 0` and `base = 0`, where `base` is nonlinear, in the variable other than `y`.
    """
    (x,) = base.variables
    with flint.ctx.workprec(2 * ROOT_BITS):
        roots = isolate(fibre(base, (), x), box[x].low, box[x].high, clock)
        return all(_line_is_empty(formula, curve, base, y, root, clock) for root in roots)
