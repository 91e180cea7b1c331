"""The curves that bound a region, each cut to the part that does so."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .certificates import possible_signs, tidied
from .decide import decide
from .formulas import (
    Count,
    Formula,
    conjuncts,
    differ,
    every,
    factors_of,
    leaves,
    negated,
    restricted,
    units,
    vanishes,
)
from .presentation import Presenter
from .problem import Problem
from .shorten import length, shorten
from .space import NEGATIVE, NONZERO, POSITIVE, ZERO, Factor

NEAR = sp.Rational(1, 1000)


class Border(NamedTuple):
    equation: sp.Eq
    where: Boolean
    crossed: bool
    """The region lies on one side and its outside on the other. Otherwise the border is a cut or a hole."""
    certain: bool = True
    """False if a function value is undefined on the curve, so that `where` may say too little."""


def borders(region: Boolean, given: Boolean, seconds: float) -> Iterator[Border]:
    """The zeros of each factor of the region's formula, where the region ends on them.

    Points where two borders meet may be left out. `seconds` is for shortening each `where`.

    >>> a, b = sp.symbols("a b")
    >>> [(border.equation, border.where) for border in borders((b > 0) & (b < a), sp.true, 1)]
    [(Eq(b, 0), a > 0), (Eq(a, b), b > 0)]
    """
    problem = Problem(region, given)
    premise = tidied(problem.formulas[1], {})
    formula = tidied(problem.formulas[0], units(premise))
    if any(isinstance(leaf, Count) for leaf in leaves(formula)):
        raise ValueError("the region has no formula in signs")
    presenter = Presenter(problem.space, units(tidied(every(premise, problem.facts(formula)), {})))
    for factor in sorted(factors_of(formula)):
        equation = presenter.equation(factor)
        below, on, above = (restricted(formula, {factor: sign}) for sign in (NEGATIVE, ZERO, POSITIVE))
        changes_sign = possible_signs(factor, {}) & NONZERO == NONZERO
        parts = (differ(below, above), changes_sign), (every(below, above, negated(on)), False)
        for part, is_crossed in parts:
            if tidied(every(premise, vanishes(factor), part), {}) is False:
                continue
            lost = {x for x in problem.atoms_in(part) if _undefined_on(problem, premise, factor, x)}
            if lost and not _comes_near(region, given, problem.space.expr(factor.poly), seconds):
                continue
            plain = presenter.condition(
                every(*(p for p in conjuncts(part) if not lost & {*problem.atoms_in(p)}))
            )
            where = min(shorten(plain, given & equation, seconds), plain, key=length)
            if where != sp.false and not any(isinstance(c, sp.Eq) for c in sp.And.make_args(where)):
                yield Border(equation, where, is_crossed, not lost)


def _undefined_on(problem: Problem, premise: Formula, factor: Factor, atom: sp.Expr) -> bool:
    return tidied(restricted(problem.defined(atom), units(premise) | {factor: ZERO}), {}) is False


def _comes_near(region: Boolean, given: Boolean, zero: sp.Expr, seconds: float) -> bool:
    """False only if the region is proved to keep away from the curve."""
    return decide(sp.And(region, given, zero < NEAR, zero > -NEAR), seconds).status != "unsatisfiable"
