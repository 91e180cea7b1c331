"""Exact regions compared with the eigenvalues of the numpy kernels, on both sides of every boundary."""

from dataclasses import replace

import flint
import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra import truth
from ..algebra.balls import balls, to_rational
from ..algebra.schur_cohn import roots_outside
from ..errors import ModelError, SelfCheckError
from ..model.model import Model
from ..numeric.implicit_states import with_margin
from ..numeric.kernels import compile_expressions, kernels
from .check_points import CheckPoints
from .results import Equilibrium, SelfCheck
from .solving.conditions import each_relation

Point = dict[sp.Symbol, sp.Expr]
MARGIN = 1e-7
"""A floating-point spectral radius closer than this to 1 says nothing."""
ROUNDED_MARGIN = 1e-3

_w = sp.Dummy("w")
_EXAMPLES = (
    (sp.exp(-_w), -sp.log(_w)),
    (1 / (1 + _w), 1 / _w - 1),
    (_w / (1 + _w), _w / (1 - _w)),
    (1 - sp.exp(-_w), -sp.log(1 - _w)),
    (sp.sqrt(_w), _w**2),
    (_w * sp.exp(-_w), sp.nan),
)
"""Functions, with their inverses, that may stand for an abstract one. The one with a peak has it at 1."""


def self_check(equilibrium: Equilibrium) -> SelfCheck:
    """The points at which the check could be made. Raises `SelfCheckError` if one disagrees."""
    if (concrete := _concrete(equilibrium)) is None:
        return SelfCheck()
    model, points = concrete.model, CheckPoints(concrete)
    samples, symbols = points.samples(), points.symbols
    if not (count := samples.shape[1]):
        return SelfCheck()
    values = points.values(samples)
    state = [concrete.state[model.lags[v][0]] for v in model.variables]
    outputs = compile_expressions(symbols, [concrete.exists, concrete.stable, *state])(*values)
    exists, claimed, *at = (np.broadcast_to(output, count) for output in outputs)
    parameters, numeric = dict(zip(symbols, values, strict=True)), kernels(model)
    jacobians = numeric.jacobian(at, parameters)
    usable = exists & np.isfinite(jacobians).all(axis=(1, 2))
    radius = np.full(count, np.nan)
    radius[usable] = np.abs(np.linalg.eigvals(jacobians[usable])).max(axis=1)
    with np.errstate(all="ignore"):
        moved = ~np.isclose(numeric.map(at, parameters), at, rtol=1e-6, atol=1e-9).all(axis=0)
    clear = usable & (np.abs(radius - 1) > MARGIN)
    doubtful = (claimed & ~exists) | (usable & moved) | (clear & (claimed != (radius < 1)))
    # A point that is an equilibrium only to rounding can show no more than a plain disagreement.
    plain = np.full(count, True)
    if points.unsolved:
        margins = {r: with_margin(r) for r in concrete.exists.atoms(sp.Lt, sp.Gt, sp.Ne)}
        (inside,) = compile_expressions(symbols, [concrete.exists.xreplace(margins)])(*values)
        clear &= inside
        plain = clear & ~moved & (np.abs(radius - 1) > ROUNDED_MARGIN)
    for k in np.flatnonzero(doubtful & plain):
        if fault := _fault(concrete, state, point := points.exact(samples[:, k]), not points.unsolved):
            raise SelfCheckError(
                f"at {point}, the equilibrium {concrete.state} {fault}. This is a fault in symstab."
            )
    agreed = np.flatnonzero(clear & ~doubtful)
    return SelfCheck(
        tuple(dict(zip(symbols, map(float, values[:, k]), strict=True)) for k in agreed),
        tuple(bool(claimed[k]) for k in agreed),
    )


def _concrete(equilibrium: Equilibrium) -> Equilibrium | None:
    """With each abstract function replaced by the first example that meets its hypotheses."""
    model, calls, peaks = equilibrium.model, dict[sp.Expr, sp.Expr](), {}
    for function in model.functions:
        for formula, inverse in _EXAMPLES:
            try:
                model = model.subs({function.name: sp.Lambda(_w, formula)})
            except ModelError:
                continue
            forms = {
                function.function: formula,
                function.prime(): formula.diff(_w),
                function.inverse: inverse,
            }
            calls |= {name: sp.Lambda(_w, form) for name, form in forms.items()}
            peaks[function.peak] = sp.S.One
            break
        else:
            return None
    if not calls:
        return equilibrium

    def put(expr: sp.Expr) -> sp.Expr:
        return expr.replace(lambda e: e.func in calls, lambda e: calls[e.func](*e.args)).xreplace(peaks)

    def within(condition: Boolean) -> Boolean:
        return each_relation(condition, lambda r: r.func(*map(put, r.args), evaluate=False))

    return replace(
        equilibrium,
        model=model,
        state={x: put(value) for x, value in equilibrium.state.items()},
        defined_by=tuple(map(within, equilibrium.defined_by)),
        exists=within(equilibrium.exists),
        stable=within(equilibrium.stable),
        boundaries=tuple(
            replace(b, equation=within(b.equation), where=within(b.where)) for b in equilibrium.boundaries
        ),
    )


def _fault(equilibrium: Equilibrium, state: list[sp.Expr], point: Point, exact: bool) -> str | None:
    """What is wrong at a point, found again in high precision so that rounding raises no alarm."""
    model: Model = equilibrium.model
    exists, claimed = (truth.holds(c, point) for c in (equilibrium.exists, equilibrium.stable))
    if not exists or claimed is None:
        return "is said to be stable where it does not exist" if claimed and exists is False else None
    try:
        at = point | {v: truth.exact_value(e, point) for v, e in zip(model.variables, state, strict=True)}
        if exact and any(
            truth.sign(side - v, at) for side, v in zip(model.step, model.variables, strict=True)
        ):
            return "is not a fixed point"
    except truth.Undefined:
        return "is not defined"
    except truth.Unsettled:
        return None
    entries = balls([model.derivative(side, v) for side in model.step for v in model.variables], at, prec=400)
    if not all(entry.is_finite() and entry.rad() < 1e-60 for entry in entries):
        return None
    size = len(model.variables)
    matrix = flint.fmpq_mat(size, size, [flint.fmpq(m.p, m.q) for m in map(to_rational, entries)])
    # The multipliers are scaled by a hair, against the claim, so that one on the circle is no fault.
    scale = 1 + flint.fmpq(1, 10**9) * (-1 if claimed else 1)
    outside = roots_outside((matrix * scale).charpoly().coeffs()[::-1])
    if outside is None or (outside == 0) == claimed:
        return None
    return f"is said to be {'stable' if claimed else 'unstable'}, but its multipliers say otherwise"
