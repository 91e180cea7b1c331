"""Whether a condition on real numbers can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from .budget import patience
from .certificates import tidied
from .clock import Clock, GaveUp
from .float_points import certified_point
from .formulas import Formula, every, negated
from .krawczyk import RealPoint
from .problem import Problem, Unconfirmed
from .radicals import without_square_roots
from .satisfy import is_empty
from .signs import evident_sign


@dataclass(frozen=True)
class Decision:
    status: Literal["satisfiable", "unsatisfiable", "unknown"]
    point: dict[sp.Symbol, sp.Expr] | None = None
    """If satisfiable, exact values at which the condition was confirmed; rational if some open set holds."""
    reason: str = ""
    plausible: bool = False
    """If unknown: the condition can hold, for all that is known of its functions."""


def _decided(conditions: tuple[Boolean, ...], join: Callable[..., Formula], seconds: float) -> Decision:
    clock = Clock(seconds * patience())
    try:
        problem = Problem(*conditions)
        point = problem.find(join(*problem.formulas), clock)
    except Unconfirmed:
        reason = "the bounds known for its functions neither rule it out nor give a point"
        return Decision("unknown", reason=reason, plausible=True)
    except GaveUp as error:
        return Decision("unknown", reason=str(error) or "the polynomials are too large for the time allowed")
    return Decision("unsatisfiable") if point is None else Decision("satisfiable", problem.witness(point))


def decide(condition: Boolean, seconds: float = 5) -> Decision:
    """Find a point of `condition`, or prove that it has none, boundaries and thin sets included.

    Complete for polynomials and radicals, given time. A relation is false where a side is undefined.

    >>> x, y = sp.symbols("x y")
    >>> decide((x**2 + y**2 <= 0) & (x + y > -1)).point
    {x: 0, y: 0}
    """
    return _decided((condition,), every, seconds)


def counterexample(given: Boolean, claim: Boolean, seconds: float = 5) -> Decision:
    """`decide` for the points of `given` at which `claim` is false or undefined."""
    return _decided((given, claim), lambda first, second: every(first, negated(second)), seconds)


def implies(given: Boolean, claim: Boolean, seconds: float = 5) -> bool | None:
    """Whether `claim` holds at every point of `given`; None if that was not decided."""
    return {"unsatisfiable": True, "satisfiable": False}.get(counterexample(given, claim, seconds).status)


def enclosed_point(condition: Boolean) -> RealPoint | None:
    """A quick search for a point of `condition`, which need have no closed form. None proves nothing.

    >>> x = sp.Symbol("x")
    >>> enclosed_point(sp.Eq(x, sp.exp(-x))).holds(x > sp.S.Half)
    True
    """
    try:
        problem = Problem(condition)
        return certified_point(problem, tidied(problem.formulas[0], {}))
    except GaveUp:
        return None


def follows_by_algebra(given: Boolean, claim: Boolean, seconds: float = 0.5) -> bool:
    """A quick `implies` that treats function values other than roots as unknowns. False proves nothing."""
    try:
        problem = Problem(given, claim)
        premise, conclusion = problem.formulas
        formula = without_square_roots(problem.space, tidied(every(premise, negated(conclusion)), {}))
        return is_empty(problem.space, formula, Clock(seconds * patience()))
    except GaveUp:
        return False


def sign_of(expr: sp.Expr, given: Boolean, seconds: float = 0.5) -> int | None:
    """The sign that `expr` is proved to have throughout `given`, or None."""
    if (sign := evident_sign(expr, given)) is not None:
        return sign
    for sign, op in ((1, ">"), (-1, "<"), (0, "==")):
        if implies(given, sp.Rel(expr, 0, op, evaluate=False), seconds / 2):
            return sign
    return None
