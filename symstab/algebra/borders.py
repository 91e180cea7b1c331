"""The curves that bound a region, each cut to the part that does so, and solved for a parameter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .certificates import tidied
from .formulas import every, factors_of, restricted, some, units, vanishes
from .presentation import Presenter
from .problem import Problem
from .rings import Ring, coefficients
from .shorten import length, shorten
from .space import NEGATIVE, POSITIVE
from .typesetting import Typesetter, tidy_expression


class Border(NamedTuple):
    equation: sp.Eq
    where: Boolean
    two_sided: bool
    """The region lies on both sides."""


def borders(region: Boolean, given: Boolean, seconds: float) -> Iterator[Border]:
    """Each factor's zero set that has the region on a side. `seconds` is for shortening each one."""
    problem = Problem(region, given)
    formula, premise = problem.formulas
    presenter = Presenter(problem.space, units(tidied(every(premise, problem.facts(formula)), {})))
    for factor in sorted(factors_of(formula)):
        sides = [restricted(formula, {factor: sign}) for sign in (POSITIVE, NEGATIVE)]
        equation = presenter.relation(vanishes(factor))
        on_curve = sp.And(given, equation)
        where = shorten(presenter.condition(some(*sides)), on_curve, seconds)
        if where is sp.false:
            continue
        one_side = shorten(presenter.condition(some(*sides)) & ~presenter.condition(every(*sides)), on_curve, seconds) if False not in sides else where
        if one_side is not sp.false:
            # Where both sides belong to the region, and the curve does too, it bounds nothing.
            yield Border(equation, one_side, False)
        if False not in sides:
            slit = every(*sides, _negated(restricted(formula, {factor: 2})))
            if (where := shorten(presenter.condition(slit), on_curve, seconds)) is not sp.false:
                yield Border(equation, where, True)
