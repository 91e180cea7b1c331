"""The kind of a boundary: what happens to the equilibrium and its multipliers there.

Every statement is about the whole piece of curve. At the multiplier 1 the kinds are told apart on the
centre manifold, `u -> u + push + a*u^2 + c*u^3` (Kuznetsov, 2004): a fold has a push and `a`; with no
push, the equilibrium persists, and `a` makes the crossing transcritical and `c` a pitchfork.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..algebra.decide import Decision, decide, enclosed_point, follows_by_algebra, implies, sign_of
from ..algebra.factoring import factorise
from ..algebra.krawczyk import RealPoint
from ..algebra.ratios import Ratio
from ..algebra.rings import Ring, factored
from ..algebra.schur_cohn import neimark_sacker
from ..algebra.truth import Undefined
from ..model.model import Model
from .evaluation import at_equilibrium, closed
from .normal_forms import CentreManifold, taylor_terms
from .results import Kind
from .solved_forms import roots_in
from .solving.conditions import compare
from .solving.known_signs import Signs
from .solving.rewriting import Rewriter
from .stability import Linearisation

SECONDS = 0.6


class Curve:
    """A set of parameters and unknowns, on which expressions are tested.

    `values` are closed forms for unknowns that the condition does not hold.
    """

    def __init__(self, condition: Boolean, values: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        self.condition, self.values, self.zero = condition, values or {}, cache(self._zero)
        transcendental = condition.has(sp.exp, sp.log) or any(
            not p.exp.is_Rational for p in condition.atoms(sp.Pow)
        )
        self.point = enclosed_point(condition) if transcendental else None
        self.decision = Decision("satisfiable") if self.point else decide(condition, 2 * SECONDS)
        if self.decision.point is not None:
            self.point = RealPoint(self.decision.point)
        elif (
            self.decision.status == "unknown" and not transcendental and (point := enclosed_point(condition))
        ):
            self.point, self.decision = point, Decision("satisfiable")

    @property
    def inhabited(self) -> bool:
        """It has a point, at least for some abstract functions that meet the hypotheses used."""
        return self.decision.status == "satisfiable" or (
            self.decision.plausible and self.condition.has(AppliedUndef)
        )

    def _zero(self, expr: sp.Expr) -> bool | None:
        """True if `expr` is zero throughout, False if it has another value somewhere, else None."""
        if expr.is_Rational or expr.has(sp.nan, sp.zoo):
            return expr == 0 if expr.is_Rational else None
        top, bottom = (side.xreplace(self.values) for side in sp.fraction(expr))
        if self._seen_nonzero(expr := expr.xreplace(self.values)):
            return False
        if self.plainly_zero(top):
            return None if bottom != 1 and self.plainly_zero(bottom) else True
        if not self.inhabited:
            return None
        if implies(self.condition, compare(top, "=="), SECONDS):
            return None if bottom != 1 and self.zero(bottom) else True
        other = decide(self.condition & compare(expr, "!="), SECONDS)
        return False if other.point is not None or (other.plausible and expr.has(AppliedUndef)) else None

    def divides(self, expr: sp.Expr) -> bool | None:
        """Whether the one equation is a factor of `expr`. None if other relations might make it vanish."""
        equations = [
            part for part in sp.And.make_args(self.condition) if isinstance(part, sp.Eq) and part.free_symbols
        ]
        if len(equations) != 1 or self.values or expr.has(sp.nan, sp.zoo):
            return None
        ring = Ring.of(zero := equations[0].lhs - equations[0].rhs, expr)
        if not all(s.is_Symbol or (isinstance(s, AppliedUndef) and zero.has(s)) for s in ring.symbols):
            return None
        factors = factorise(ring.fraction(zero)[0])[1]
        return (ring.fraction(expr)[0] % factors[0][0]).is_zero() if len(factors) == 1 else None

    def plainly_zero(self, expr: sp.Expr) -> bool:
        """By algebra alone, which is quick also when it fails."""
        if (divides := self.divides(expr)) is not None:
            return divides
        return not self._seen_nonzero(expr) and (
            follows_by_algebra(self.condition, compare(expr, "=="), SECONDS) or self._cancels(expr)
        )

    def _seen_nonzero(self, expr: sp.Expr) -> bool:
        point = self.point
        return bool(point and expr.free_symbols <= point.formulas.keys() and point.holds(compare(expr, "!=")))

    def _cancels(self, expr: sp.Expr) -> bool:
        """Once an equation is put in, as `log(R) - 2` does for `R = exp(2)`."""
        for equation in sp.And.make_args(self.condition) if expr.has(sp.log, sp.exp) else ():
            if isinstance(equation, sp.Eq):
                for symbol in sp.ordered(equation.free_symbols & expr.free_symbols):
                    for value, needs in roots_in(symbol, equation.lhs - equation.rhs, self.condition):
                        with suppress(Undefined):
                            if Rewriter(Signs(sp.true)).tidy(expr.xreplace({symbol: value})) == 0:
                                return needs == sp.true or follows_by_algebra(self.condition, needs, SECONDS)
        return False

    def all_zero(self, exprs: Iterable[sp.Expr]) -> bool | None:
        answers = set()
        for expr in exprs:
            answers.add(self.zero(expr))
            if False in answers:
                return False
        return None if None in answers else True


def escapes(linear: Linearisation, curve: Curve) -> bool:
    """Whether a state is infinite on the curve, which is in the finished variables."""
    for value in linear.branch.state.values():
        top, bottom = sp.fraction(whole := factored(closed(linear.branch, value)))
        if curve.plainly_zero(bottom) and curve.zero(top) is False:
            return True
        if any(
            curve.plainly_zero(side)
            for log in top.atoms(sp.log)
            if value.is_polynomial(log)
            for side in sp.fraction(factored(log.args[0]))
        ):
            return True
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(whole)):
            if not exponent.is_Integer and base != sp.E and (sign := sign_of(exponent, curve.condition)):
                above, below = sp.fraction(factored(base**sign))
                if (
                    curve.plainly_zero(below)
                    and curve.zero(above) is False
                    and curve.zero(whole / base**exponent) is False
                ):
                    return True
    return False


def crossings(linear: Linearisation, curve: Curve) -> dict[str, bool | None]:
    """Whether, all along a border of the stable region, a multiplier is 1, is -1, or a pair crosses."""
    found = linear.coefficients
    tests = {
        "one": factored(sp.Add(*found)),
        "flip": factored(sp.Add(*(c * (-1) ** k for k, c in enumerate(found)))),
        "neimark-sacker": neimark_sacker(found),
    }
    divisible = {name: curve.divides(test) for name, test in tests.items()}
    return (
        divisible
        if None not in divisible.values()
        else {name: curve.zero(test) for name, test in tests.items()}
    )


def meets_edge(condition: Boolean, curve: Curve) -> bool:
    """Whether the two sides of a relation in `condition` are equal all along the curve."""
    edges = (factored(r.lhs - r.rhs) for r in sp.ordered(condition.atoms(sp.Rel)))
    return any(curve.divides(edge) is not False and curve.zero(edge) for edge in edges)


def kind_at_one(model: Model, linear: Linearisation, curve: Curve, others: Sequence[dict]) -> Kind:
    """The kind where a multiplier is 1. `others` are the states of the other equilibria."""
    size = len(linear.coefficients) - 1
    if curve.zero(factored(sp.Add(*(c * (size - k) for k, c in enumerate(linear.coefficients))))):
        return "degenerate"
    # An abstract function may hide the parameter that would make a fold.
    hidden = sp.Tuple(*linear.branch.equations).has(AppliedUndef)
    with suppress(ZeroDivisionError):
        smooth = len(linear.branch.step) == size and linear.branch.smooth != sp.false
        kind = _by_normal_form(model, linear, curve) if smooth else None
        if kind and not (hidden and kind == "transcritical"):
            return kind
    # With no second derivative, as for x**k at 0, what is left is that two branches exchange stability.
    return kind_by_meeting(linear, curve, others)


def kind_by_meeting(linear: Linearisation, curve: Curve, others: Sequence[dict]) -> Kind:
    meeting = sum(_same(curve, linear.branch.state, other) for other in others)
    return "transcritical" if meeting == 1 else "undetermined"


def _same(curve: Curve, own: dict, other: dict) -> bool:
    equal = sp.And(*(sp.Eq(own[x].xreplace(curve.values), other[x], evaluate=False) for x in own))
    return bool(implies(curve.condition, equal, SECONDS))


def _by_normal_form(model: Model, linear: Linearisation, curve: Curve) -> Kind | None:
    branch = linear.branch

    def value(expr: sp.Expr) -> sp.Expr:
        return at_equilibrium(model, branch, expr)

    forces = [[value(model.derivative(side, p)) for side in branch.step] for p in model.parameters]
    for order in (2, 3):
        tensors = taylor_terms(branch.step, model.variables, model.derivative, value, order)
        exprs = [
            *linear.coefficients,
            *(e for t in tensors for e in t.values()),
            *(e for f in forces for e in f),
        ]
        if any(e.has(sp.nan, sp.zoo) for e in exprs):
            return None
        ring = Ring.of(*exprs)

        def ratio(expr: sp.Expr, ring: Ring = ring) -> Ratio:
            return Ratio(*ring.fraction(expr))

        def zero(*items: Ratio, ring: Ring = ring) -> bool | None:
            return curve.all_zero(ring.factored(item.top, item.bottom) for item in items)

        manifold = CentreManifold(
            [{place: ratio(e) for place, e in t.items()} for t in tensors],
            list(map(ratio, linear.coefficients)),
            1,
        )
        columns = ((column, row) for column in manifold.eigenvectors() for row in range(len(column)))
        column, row = next(((c, row) for c, row in columns if zero(c[row]) is False), (None, 0))
        if column is None:
            return None
        q = [entry / column[row] for entry in column]
        if order == 3:
            return {False: "pitchfork", True: "degenerate", None: None}[zero(manifold.cubic(q, row))]
        persists = zero(*(manifold.push(list(map(ratio, force)), row) for force in forces))
        flat = zero(manifold.quadratic(q, row))
        if persists is None or flat is None:
            return None
        if not flat:
            return "transcritical" if persists else "fold"
        if not persists:
            return "degenerate"
    return None
