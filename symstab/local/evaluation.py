"""Expressions at an equilibrium, in the forms that a paper would print."""

from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.factoring import factorise
from ..algebra.rings import Ring, coefficients, generators
from ..algebra.truth import Undefined
from ..model.abstract import AbstractFunction
from ..model.model import Model
from .branch import Branch
from .solving.closed_forms import written_out
from .solving.elimination import pseudo_remainder
from .solving.known_signs import Signs
from .solving.rewriting import Rewriter
from .solving.system import shortcuts

Pairs = tuple[tuple[sp.Expr, sp.Expr], ...]


@lru_cache(maxsize=64)
def _rewriter(
    given: Boolean, functions: tuple[AbstractFunction, ...], rules: Pairs, seen: tuple[sp.Expr, ...]
) -> Rewriter:
    return Rewriter(Signs(given, functions)).knowing(rules, seen)


def at_equilibrium(model: Model, branch: Branch, expr: sp.Expr) -> sp.Expr:
    """`expr`, written in the model's variables, on the branch: factored, in the parameters and the unknowns.

    The equilibrium equations remove exponentials, powers and abstract functions. The value is right
    wherever the branch is admissible and smooth, and is `nan` if it is nowhere defined.
    """
    seen = (*branch.state.values(), *branch.equations)
    rewriter = _rewriter(model.domain & model.state_space, model.functions, tuple(branch.rules.items()), seen)
    at = {variable: branch.state[model.lags[variable][0]] for variable in model.variables}
    try:
        value = rewriter.tidy(sp.S(expr).xreplace(shortcuts(branch.step, model.states)).xreplace(at))
        if zeros := [power for power in value.atoms(sp.Pow) if power.base == 0]:
            signs = Signs(model.domain & branch.admissible & branch.smooth)
            known = {zero: sp.S.Zero if sign > 0 else sp.nan for zero in zeros if (sign := signs(zero.exp))}
            value = rewriter.tidy(value.xreplace(known))
        for equation in branch.equations:
            for unknown in branch.unknowns:
                value = _reduced(rewriter, value, equation, unknown)
    except Undefined:
        return sp.nan
    return value


def _reduced(rewriter: Rewriter, value: sp.Expr, equation: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The remainder of `value` by a polynomial equation, if that is shorter."""
    if not value.has(unknown) or any(g.has(unknown) and g != unknown for g in generators(equation)):
        return value
    ring, [(num, den), (poly, _)] = rewriter.freeze(value, equation)
    if (
        poly.is_zero()
        or not equation.has(unknown)
        or not rewriter.signs(ring.expr(coefficients(poly, at := ring.symbols.index(unknown))[-1]))
    ):
        return value
    (top, below), (bottom, above) = pseudo_remainder(num, poly, at), pseudo_remainder(den, poly, at)
    if bottom.is_zero() or (top == num and bottom == den):
        return value
    top, bottom = top * above, bottom * below
    shared = top.gcd(bottom)
    return min(value, rewriter.factored(ring, top / shared, bottom / shared), key=sp.count_ops)


def closed(branch: Branch, expr: sp.Expr) -> sp.Expr:
    """`expr` with the branch's closed forms for its unknowns, factored. `nan` if it is nowhere defined."""
    if not sp.S(expr).has(*branch.closed_form):
        return expr
    rewriter = _rewriter(sp.true, (), (), tuple(branch.closed_form.values()))
    direct = expr.xreplace(branch.closed_form)
    try:
        tidied = rewriter.tidy(direct)
        radicands = [root.base for value in branch.closed_form.values() for root in value.atoms(sp.Pow)]
        forms = (
            written_out(v, radicands, rewriter) for v in {tidied, _rationalised(rewriter, tidied, branch)}
        )
        return min(*sp.ordered(forms), direct, key=sp.count_ops)
    except Undefined:
        return sp.nan


def _rationalised(rewriter: Rewriter, value: sp.Expr, branch: Branch) -> sp.Expr:
    """With no square root below the line, if that brings in no new pole."""
    ring, [(_, den)] = rewriter.freeze(value)
    below = (s for s, degree in zip(ring.symbols, den.degrees(), strict=False) if degree > 0)
    root = next((s for s in below if s.is_Pow and s.exp == sp.S.Half), None)
    if root is None:
        return value
    rest, slope = map(ring.expr, coefficients(den, ring.symbols.index(root))[:2])
    norm = rewriter.tidy(rest**2 - slope**2 * root.base)
    if norm == 0:
        return value
    found = rewriter.tidy(value * ring.expr(den) * (rest - slope * root) / norm)
    return found if _poles(found) <= _poles(value).union(*map(_poles, branch.closed_form.values())) else value


def _poles(expr: sp.Expr) -> set[sp.Expr]:
    ring = Ring.of(expr)
    return {ring.expr(factor) for factor, _ in factorise(ring.fraction(expr)[1])[1]}
