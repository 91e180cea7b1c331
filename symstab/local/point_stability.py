"""The verdict on an equilibrium or a cycle whose points are known."""

from collections.abc import Mapping, Sequence

import sympy as sp

from ..algebra.balls import root_polynomial
from ..algebra.constants import bracket, decimal, tidy
from ..algebra.enclosures import Box
from ..algebra.high_roots import Sealed
from ..algebra.intervals import ENTIRE
from ..algebra.krawczyk import RealPoint
from ..algebra.real_solutions import bounding_box
from ..algebra.spectrum import Spectrum, spectrum
from ..algebra.truth import Undefined, Unsettled
from ..model.model import Model
from .germs import Nonsmooth
from .point_jacobian import linearised
from .point_results import Enclosure, Linearised, Verdict

Phase = Mapping[sp.Symbol, sp.Symbol]
"""For each variable of the first-order system, the coordinate of a point that gives its value."""


def space_box(model: Model) -> Box:
    """Bounds on each variable of the first-order system."""
    sides = bounding_box(model.state_space, model.states) or (ENTIRE,) * len(model.states)
    by_state = dict(zip(model.states, sides, strict=True))
    return tuple(by_state[state] for state, _ in model.lags.values())


def judged(model: Model, point: RealPoint, phases: Sequence[Phase]) -> Linearised:
    """The multipliers of an orbit that passes through `phases` in turn, and their verdict."""
    variables, space, factors = model.variables, space_box(model), []
    try:
        for phase in phases:
            entries, _ = linearised(model.step, variables, point.renamed(phase), space)
            factors.append({place: entry.xreplace(phase) for place, entry in entries.items()})
        return from_spectrum(spectrum(factors[::-1], len(variables), point))
    except (Nonsmooth, Undefined):
        return Linearised(verdict="nonsmooth")
    except Unsettled:
        return Linearised(
            verdict="undecided", notes=("It is too close to a kink to tell which piece applies.",)
        )


def from_spectrum(found: Spectrum) -> Linearised:
    verdict: Verdict = "unstable" if found.expanding else "marginal" if found.on else "stable"
    notes: tuple[str, ...] = ()
    if found.on is None:
        verdict = verdict if found.expanding else "undecided"
        notes = ("A multiplier could not be told from the unit circle, nor proved to lie on it.",)
    return Linearised(
        verdict=verdict,
        multipliers=found.eigenvalues,
        spectral_radius=found.radius,
        unstable_multipliers=found.outside,
        neutral_multipliers=found.on,
        attracts={"stable": True, "unstable": False}.get(verdict),
        notes=notes,
    )


def coordinates(
    point: RealPoint, names: Mapping[sp.Symbol, sp.Symbol]
) -> tuple[dict[sp.Symbol, sp.Expr], Enclosure]:
    """The value of each state, exact unless that is unwieldy, and rational bounds on it."""
    state, enclosure = {}, {}
    for x, name in names.items():
        formula, (value,) = point.formulas[name], point.balls([name], 256)
        exact = None if formula.free_symbols else tidy(formula)
        state[x] = exact if exact is not None and _manageable(exact) else decimal(value)
        enclosure[x] = (exact, exact) if exact is not None and exact.is_Rational else bracket(value)
    return state, enclosure


def _manageable(number: sp.Expr) -> bool:
    """Whether sympy evaluates it quickly."""
    small = sp.count_ops(number) <= 100 and not number.has(Sealed)
    return small and all(len(root_polynomial(r)) <= 13 for r in number.atoms(sp.CRootOf))
