"""Where all the roots of a polynomial with parameters lie inside the unit circle."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, remaining, within_budget
from ..algebra.jury import JuryTable, jury
from ..algebra.rings import Ring, coefficients, lowest_terms, polynomial
from ..algebra.schur_cohn import unstable_count
from ..algebra.shorten import shorten, shorter_forms
from ..algebra.typesetting import Typesetter
from ..errors import ModelError
from ..model.model import Model
from ..result import Certainty, Result


@dataclass(frozen=True)
class PolynomialStability(Result):
    """Within `domain`, `condition` holds exactly where every root is inside the unit circle."""

    _page = "polynomial"
    polynomial: sp.Poly = field(compare=False)
    domain: Boolean
    condition: Boolean | None
    """None only if the budget ran out before the coefficients were found."""
    exceptions: tuple[Boolean, ...] = ()
    """Where the leading coefficient vanishes. A root is then infinite, which is not stable."""
    certainty: Certainty = "exact"

    def jury(self, budget: float = DEFAULT_BUDGET) -> JuryTable:
        """The Jury table of the monic polynomial, each condition binding or proved redundant."""
        return jury(tuple(self.polynomial.all_coeffs()), self.domain, budget)


def schur_stable(
    poly: Any, z: Any = None, where: Any = (), budget: float = DEFAULT_BUDGET
) -> PolynomialStability:
    """The exact condition for all roots in `z` of a real polynomial to lie inside the unit circle.

    Only the length of the condition depends on the budget. `z` may be left out for a Poly.

    >>> a, z = sp.symbols("a z")
    >>> schur_stable(z**2 - z + a, z).condition
    (a > 0) & (a < 1)
    """
    if isinstance(poly, sp.Poly):
        poly, z = poly.as_expr(), poly.gen if z is None and poly.is_univariate else z
    if z is None:
        raise ModelError("name the polynomial's variable, as in schur_stable(z**2 + a, z)")
    model = Model({z: poly}, where=where)
    plain = model.plain
    if len(plain.variables) > 1:
        raise ModelError(f"expected a polynomial in {z}, not an equation with delays")
    try:
        found = within_budget(_stability, plain.step[0], plain.states[0], plain.domain, budget=budget)
    except Exhausted:
        unexpanded = polynomial([plain.step[0]], sp.Dummy(plain.states[0].name))
        found = PolynomialStability(unexpanded, plain.domain, None, certainty="undecided")
    return model.restore(found)


def _coefficients(poly: sp.Expr, z: sp.Symbol) -> list[sp.Expr]:
    ring = Ring.of(poly, z)
    (num, den), at = ring.fraction(poly), ring.symbols.index(z)
    if num.is_zero():
        raise ModelError("the polynomial is zero")
    if den.degrees()[at] > 0 or any(symbol != z and symbol.has(z) for symbol in ring.symbols):
        raise ModelError(f"{poly} is not a polynomial in {z}")
    write = Typesetter(ring).ratio
    return [write(*lowest_terms(c, den)).expr() for c in coefficients(num, at)[::-1]]


def _stability(poly: sp.Expr, z: sp.Symbol, domain: Boolean) -> Iterator[PolynomialStability]:
    found = _coefficients(poly, z)
    drop, stable = sp.Eq(found[0], 0), sp.Eq(unstable_count(*found), 0)
    result = PolynomialStability(polynomial(found, z), domain, stable, (drop,) * (drop != sp.false))
    yield result
    drop = shorten(drop, domain, 1)
    result = replace(result, exceptions=(drop,) * (drop != sp.false))
    for condition in shorter_forms(stable, domain, remaining() / 3):
        yield replace(result, condition=condition)
