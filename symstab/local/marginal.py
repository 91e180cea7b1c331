"""Whether a marginal equilibrium attracts, from the first nonlinear term that does not vanish.

It attracts exactly if it does so on its centre manifold (the reduction principle; Carr, 1981). At the edge
of the state space only one side of that manifold may count.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ..algebra import intervals as iv
from ..algebra.constants import tidy
from ..algebra.decide import implies
from ..algebra.derivatives import derivative
from ..algebra.enclosures import truth_on
from ..algebra.krawczyk import RealPoint
from ..algebra.ratios import Ratio, horner
from ..algebra.rings import Ring
from ..algebra.spectrum import characteristic
from ..algebra.truth import Undefined, Unsettled, exact_value
from ..model.model import Model
from .normal_forms import CentreManifold, taylor_terms
from .point_jacobian import linearised
from .point_stability import space_box

Answer = tuple[bool, str]
_HIGHEST_ORDER = 7


@dataclass(frozen=True)
class _Term:
    """The leading nonlinear term on the centre manifold."""

    real: int | None
    order: int
    outward: int
    """1 if it drives `u > 0`, or `|w|`, away from the equilibrium, and -1 if towards it."""
    direction: Sequence[sp.Expr] = ()


def settled(model: Model, point: RealPoint, neutral: int) -> Answer | None:
    """Whether an equilibrium attracts, and why, with `neutral` multipliers on the circle and none outside."""
    step = linearised(model.step, model.variables, point, space_box(model))[1]
    if step is None:
        return None
    try:
        near = _Neighbourhood(model, step, point)
        if not any(derivative(e, x).free_symbols for e in step for x in e.free_symbols):
            return (
                None
                if near.walls
                else (False, "The map is linear here, so some orbits near it do not converge.")
            )
        term = near.leading_term(neutral) if neutral <= 2 else None
        return near.verdict(term) if term else None
    except (Undefined, Unsettled, ZeroDivisionError):
        return None


class _Neighbourhood:
    def __init__(self, model: Model, step: Sequence[sp.Expr], point: RealPoint) -> None:
        self.model, self.step, self.point = model, step, point
        self.walls: list[sp.Expr] = []
        """Expressions that are zero at the point, and not negative in the state space."""
        for part in sp.And.make_args(model.state_space):
            if any(self.sign(r.lhs - r.rhs) == 0 for r in part.atoms(sp.core.relational.Relational)):
                if not part.is_Relational or part.rel_op not in (">=", "<="):
                    raise Unsettled
                self.walls.append(part.gts - part.lts)

    def sign(self, expr: sp.Expr) -> int:
        found = self.point.sign(expr)
        if found is None:
            raise Unsettled
        return found

    def value(self, expr: sp.Expr) -> sp.Expr:
        formulas = self.point.formulas
        return tidy(exact_value(expr, formulas)) if self.point.exact else expr.xreplace(formulas)

    def leading_term(self, neutral: int) -> _Term | None:
        variables = self.model.variables
        tensors = taylor_terms(self.step, variables, derivative, self.value)
        charpoly = characteristic(tensors[0], range(len(variables)))
        ring = Ring.of(*(e for tensor in tensors for e in tensor.values()))

        def written(x: Ratio) -> sp.Expr:
            return ring.expr(x.top) / ring.expr(x.bottom)

        real = next((z for z in (1, -1) if self.sign(horner(charpoly, sp.S(z))) == 0), None)
        if (real is None) != (neutral == 2):
            return None
        ratios = [{place: Ratio(*ring.fraction(e)) for place, e in tensor.items()} for tensor in tensors]
        centre = CentreManifold(ratios, [Ratio(*ring.fraction(c)) for c in charpoly], real)
        if real is None and any(self.sign(written(centre.multiplier.real * 2 + k)) == 0 for k in (0, 1)):
            return None
        column, row = next(
            (v, i)
            for v in centre.eigenvectors()
            for i, x in enumerate(v)
            if self.sign(written((x * x.conjugate()).real))
        )
        q = [x / column[row] for x in column]
        direction = [written(x) for x in q] if real else []
        if real == 1 and (outward := self.sign(written(centre.quadratic(q, row)))):
            return _Term(real, 2, outward, direction)
        if outward := self.sign(written(centre.cubic(q, row))) * (real or 1):
            return _Term(real, 3, outward, direction)
        return self.higher_term(real) if len(variables) == 1 else None

    def higher_term(self, real: int | None) -> _Term | None:
        """In one dimension the map, or its second iterate, is its own centre manifold."""
        (x,), (f,) = self.model.variables, self.step
        remainder = (f if real == 1 else f.xreplace({x: f})) - x
        for order in range(1, _HIGHEST_ORDER + 1):
            remainder = derivative(remainder, x)
            if sp.count_ops(remainder) > 3000:
                break
            if outward := self.sign(remainder):
                return _Term(real, order, outward, [sp.S.One])
        return None

    def verdict(self, term: _Term) -> Answer | None:
        reason = f"The first nonlinear term of its normal form has degree {term.order}"
        if term.order % 2 and term.outward < 0:
            kinked = self.walls and tuple(self.step) != self.model.step
            return None if kinked and not self.is_invariant() else (True, f"{reason}, and draws orbits in.")
        if term.real is None:
            return None if self.walls else (False, f"{reason}, and drives orbits away.")
        slopes = {
            self.sign(
                sp.Add(
                    *(
                        derivative(wall, x) * dx
                        for x, dx in zip(self.model.variables, term.direction, strict=True)
                    )
                )
            )
            for wall in self.walls
        }
        if 0 in slopes and any(derivative(w, x).free_symbols for w in self.walls for x in w.free_symbols):
            return None
        if term.order % 2:
            blocked = slopes - {0} if term.real == -1 else slopes >= {-1, 1}
            return None if blocked else (False, f"{reason}, and drives orbits away.")
        if -term.outward not in slopes:
            return False, f"{reason}, so orbits on one side move away."
        if self.is_invariant():
            return True, f"{reason}. It repels on one side only, and that side is outside the state space."
        return None

    def is_invariant(self) -> bool:
        """Whether orbits near the point cannot pass through the walls."""
        model = self.model
        sides = zip(model.variables, space_box(model), self.point.box(model.variables), strict=True)
        near = {x: iv.meet(space, iv.add(here, (-(2.0**-30), 2.0**-30))) for x, space, here in sides}
        following = dict(zip(model.states, model.step, strict=False))
        stays = sp.And(
            *(sp.Ge(sp.factor_terms(wall.xreplace(following)), 0, evaluate=False) for wall in self.walls)
        )
        if truth_on(stays, near):
            return True
        bounds = (sp.And(x >= sp.Rational(low), x <= sp.Rational(high)) for x, (low, high) in near.items())
        return bool(implies(sp.And(model.state_space, *bounds), stays, seconds=2))
