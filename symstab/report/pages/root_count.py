"""A root count that is too long to write out in the parameters, as conditions on named coefficients."""

from typing import Any

import sympy as sp

from ...algebra.rings import polynomial
from ...algebra.schur_cohn import unstable_count
from ...algebra.shorten import written_out
from ..document import Formula

_HIGHEST_DEGREE = 6


def in_coefficients(equilibrium: Any) -> tuple[sp.Basic, list[Formula]]:
    """The stability condition as it is to be shown, and what explains its new names."""
    stable, charpoly = equilibrium.stable, equilibrium.charpoly
    if charpoly is None or (degree := charpoly.degree()) > _HIGHEST_DEGREE:
        return stable, []
    parts = set(sp.And.make_args(stable))
    whole = {p for p in parts if isinstance(p, sp.Eq) and _counts(p.lhs, degree) and p.rhs == 0}
    if not whole:
        return stable, []
    letters = (*"abcpq", *("a" * k for k in range(2, 40)))
    families = ([sp.Symbol(f"{letter}{k}") for k in range(1, degree + 1)] for letter in letters)
    unused = equilibrium.model.unused_name
    names = next(f for f in families if all(unused([name.name, "-"]) == name for name in f))
    tests = sp.And.make_args(written_out(sp.Eq(unstable_count(1, *names), 0)))
    generic = sp.And(*(sp.Gt(test.gts - test.lts, 0, evaluate=False) for test in tests))
    label = "Here the characteristic polynomial is"
    return sp.And(*(parts - whole), generic), [
        Formula(polynomial([sp.S.One, *names], charpoly.gen), label=label)
    ]


def _counts(expr: sp.Expr, degree: int) -> bool:
    """A count is for a factor of the characteristic polynomial, so one of this degree is for all of it."""
    return isinstance(expr, unstable_count) and len(expr.args) == degree + 1
