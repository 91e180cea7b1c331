"""The verdict on a curve or surface of equilibria. One multiplier is 1, so none of them attracts."""

from dataclasses import replace

import sympy as sp

from ..algebra.decide import implies
from ..algebra.derivatives import derivative
from ..algebra.high_roots import Sealed
from ..algebra.krawczyk import RealPoint
from ..algebra.schur_cohn import unstable_count
from ..algebra.shorten import shorten
from ..algebra.spectrum import characteristic, spectrum
from ..model.model import Model
from .branch import Branch
from .evaluation import at_equilibrium
from .point_results import Linearised, PointEquilibrium
from .point_stability import from_spectrum


def continuum(model: Model, branch: Branch) -> PointEquilibrium:
    where = branch.admissible & branch.context
    linear = _verdict(model, branch, where)
    notes = linear.notes
    if branch.smooth != sp.true and not implies(where, branch.smooth, seconds=1):
        notes += ("The verdict leaves out its points on a kink of the map.",)
    state = branch.state | {x: value.xreplace(branch.state) for x, value in model.eliminated.items()}
    state = {x: value.xreplace({s: s.evalf() for s in value.atoms(Sealed)}) for x, value in state.items()}
    linear = replace(linear, attracts=None if branch.equations else False, notes=notes)
    return PointEquilibrium(name="continuum", state=state, where=shorten(where, seconds=1), **vars(linear))


def _verdict(model: Model, branch: Branch, where: sp.Basic) -> Linearised:
    jacobian = {
        (i, j): at_equilibrium(model, branch, derivative(value, x))
        for i, value in enumerate(branch.step)
        for j, x in enumerate(model.variables)
        if value.has(x)
    }
    if any(entry.has(sp.nan) for entry in jacobian.values()):
        return Linearised(verdict="nonsmooth")
    p = characteristic(jacobian, range(len(model.variables)))
    if not any(c.free_symbols for c in p):
        companion = {(0, j): -c for j, c in enumerate(p[1:])} | {
            (j + 1, j): sp.S.One for j in range(len(p) - 2)
        }
        return from_spectrum(spectrum([companion], len(p) - 1, RealPoint({})))
    ones = 0
    while len(p) > 1 and sp.cancel(sum(p)) == 0:
        p, ones = [sp.factor(sum(p[: k + 1])) for k in range(len(p) - 1)], ones + 1
    multipliers = (*[sp.S.One] * ones, -p[1]) if len(p) == 2 else ()
    count = unstable_count(*p)
    inside = sp.Eq(count, 0, evaluate=False)
    if ones and implies(where, inside, seconds=2):
        return Linearised(verdict="marginal", multipliers=multipliers, spectral_radius=sp.S.One)
    if implies(where, sp.Ge(count, 1, evaluate=False), seconds=2):
        return Linearised(verdict="unstable", multipliers=multipliers)
    note = (
        "No one verdict was proved for all its points. The multipliers other than 1 are inside the unit "
        f"circle where {shorten(inside, where, seconds=2)}."
    )
    return Linearised(verdict="undecided", multipliers=multipliers, notes=(note,))
