"""Which bifurcations are supercritical and which subcritical, from exact normal forms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, attempt, remaining, within_budget
from ..errors import ModelError
from ..result import weakest
from .bifurcations import MULTIPLIERS, with_normal_form
from .criticality_results import Bifurcation, Criticality
from .results import Analysis, Equilibrium
from .stability import Linearisation

_OUT_OF_TIME = "The budget ran out before the normal form was found; a larger one may settle it."
_UNKNOWN = "Some boundaries, or their kinds, were not found by the analysis, so they are left out."


def criticality(equilibrium: Equilibrium | Analysis, budget: float = DEFAULT_BUDGET) -> Criticality:
    """The normal form along each fold, transcritical, pitchfork, flip and Neimark-Sacker boundary.

    The coefficients are exact in any dimension (Kuznetsov, 2004, chapter 5). They split each boundary into
    its supercritical, subcritical and degenerate parts, and its strong resonances. Given a whole analysis,
    it takes the equilibria in turn.

    >>> from symstab import analyze, parse
    >>> delayed = parse("x[n+1] = r*x[n]*(1 - x[n-1]); where r > 1")
    >>> (found,) = criticality(analyze(delayed).equilibrium("positive")).bifurcations
    >>> found.kind, found.coefficient, found.supercritical
    ('neimark-sacker', -2, True)
    """
    if not isinstance(equilibrium, Equilibrium | Analysis) or hasattr(equilibrium, "points"):
        raise ModelError(
            f"criticality needs an analysis or one of its equilibria, not {type(equilibrium).__name__}"
        )
    model, tasks = equilibrium.model, []
    if model.delay is not None:
        raise ModelError(f"criticality needs a value for the delay {model.delay}")
    equilibria = equilibrium.equilibria if isinstance(equilibrium, Analysis) else (equilibrium,)
    for eq in equilibria:
        for boundary in (b for b in eq.boundaries if b.kind in MULTIPLIERS):
            start = Bifurcation(
                eq.name, boundary, eq.state, eq.defined_by, certainty="undecided", notes=(_OUT_OF_TIME,)
            )
            tasks.append((eq._linearisation(), model.to_plain(start)))
    known = equilibrium.certainty == "exact" and all(map(_has_all_boundaries, equilibria))
    whole = Criticality(model.plain, (), "exact" if known else "undecided", (_UNKNOWN,) * (not known))
    try:
        return model.restore(within_budget(_criticality, whole, tasks, budget=budget))
    except Exhausted:
        return model.restore(_assembled(whole, [start for _, start in tasks]))


def _has_all_boundaries(eq: Equilibrium) -> bool:
    listed = bool(eq.boundaries) or eq.stable in (sp.true, sp.false)
    return listed and all(boundary.kind != "undetermined" for boundary in eq.boundaries)


def _criticality(
    whole: Criticality, tasks: Sequence[tuple[Linearisation, Bifurcation]]
) -> Iterator[Criticality]:
    found = [start for _, start in tasks]
    yield _assembled(whole, found)
    for at, (linear, start) in enumerate(tasks):
        seconds = remaining() * min(0.8, 1.5 / (len(tasks) - at))
        found[at] = attempt(with_normal_form, whole.model, linear, start, seconds=seconds) or start
        yield _assembled(whole, found)


def _assembled(whole: Criticality, found: Sequence[Bifurcation]) -> Criticality:
    certainty = weakest(whole.certainty, *(bifurcation.certainty for bifurcation in found))
    return replace(whole, bifurcations=tuple(found), certainty=certainty)
