"""The move that inverts a sine, cosine or tangent, where the state space bounds its angle."""

from typing import Any

import sympy as sp

from .cases import Algebra, Case
from .conditions import compare
from .elimination import in_powers_of

MOST_TURNS = 4


def _one_turn(function: Any, value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The angles from -pi to 3*pi/2 at which the function takes the value."""
    if function is sp.sin:
        return sp.asin(value), sp.pi - sp.asin(value)
    if function is sp.cos:
        return -sp.acos(value), sp.acos(value)
    return sp.atan(value), sp.pi + sp.atan(value)


def _span(algebra: Algebra, angle: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Numbers that bound an angle, if it is linear in one bounded state."""
    if len(angle.free_symbols) != 1:
        return None
    [x] = angle.free_symbols
    orders = [
        c for c in sp.And.make_args(algebra.signs.given) if isinstance(c, sp.Ge | sp.Le | sp.Gt | sp.Lt)
    ]
    lows = [c.lts for c in orders if c.gts == x and c.lts.is_comparable]
    highs = [c.gts for c in orders if c.lts == x and c.gts.is_comparable]
    if not lows or not highs or not angle.diff(x).is_comparable:
        return None
    ends = [angle.xreplace({x: end}) for end in (max(lows), min(highs))]
    return (min(ends), max(ends)) if all(end.is_comparable for end in ends) else None


def bounded_angle(algebra: Algebra, case: Case) -> list[Case] | None:
    """A case for each angle that may solve `sin(angle) = constant`. The state space then rules some out."""
    for equation in case.equations:
        atoms = case.live_atoms(equation)
        if len(atoms) != 1 or atoms[0].func not in (sp.sin, sp.cos, sp.tan):
            continue
        function, angle = atoms[0].func, atoms[0].args[0]
        found, span = in_powers_of(algebra, equation, atoms[0]), _span(algebra, angle)
        if len(found) != 2 or any(map(case.moves, found)) or span is None:
            continue
        first, last = (int(sp.floor(end / (2 * sp.pi))) for end in span)
        if last - first > MOST_TURNS:
            continue
        case, value = algebra.dividing(case, found[1])[0], algebra.rewriter.tidy(-found[0] / found[1])
        if function is not sp.tan:
            if algebra.signs(1 - value**2) == -1:
                return []
            case = case.requiring(compare(1 - value**2, ">="))
        angles = (a + 2 * sp.pi * k for k in range(first - 1, last + 2) for a in _one_turn(function, value))
        return [case.trading(equation, angle - a) for a in dict.fromkeys(angles)]
    return None
