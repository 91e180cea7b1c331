"""Every equilibrium of a model, as formulas in its parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..algebra.clock import Clock
from ..model.model import Model
from .branch import Branch
from .results import SpecialCase
from .solving.known_signs import is_power
from .solving.search import Search
from .solving.special_cases import special_cases
from .solving.system import System

SPECIAL_SECONDS = 2.0


@dataclass(frozen=True)
class Solutions:
    branches: tuple[Branch, ...] = ()
    """No two are the same for generic parameters. One may turn out to exist nowhere."""
    complete: bool = False
    """Outside `exceptions`, it is proved that every equilibrium in the state space lies on a branch."""
    exceptions: tuple[SpecialCase, ...] = ()
    notes: tuple[str, ...] = ()


def find_equilibria(model: Model) -> Iterator[Solutions]:
    """Ever fuller lists of the equilibria of a model on plain symbols. Only the last is complete.

    The equations are split into cases by factoring, eliminating and inverting, each step an equivalence
    (Wang, 1993). What has no closed form is left as an implicit branch that stands for all its roots.
    """
    search = Search(System.of(model))
    found: list[Branch] = []
    yield Solutions()
    for branch in search:
        found.append(branch)
        yield Solutions(tuple(found))
    notes = tuple(dict.fromkeys((*search.notes, *_readings(search))))
    yield Solutions(tuple(found), True, tuple(special_cases(search, found, Clock(SPECIAL_SECONDS))), notes)


def _readings(search: Search) -> Iterator[str]:
    signs, state_of = search.algebra.signs, search.system.state_of
    for power in sp.ordered(set().union(*(side.atoms(sp.Pow) for side in search.system.step))):
        if (
            is_power(power)
            and not power.exp.is_number
            and signs.weak(base := power.base.xreplace(state_of)) != 1
        ):
            yield f"A power with a symbolic exponent needs a base that is not negative, so {base} >= 0 is assumed."
