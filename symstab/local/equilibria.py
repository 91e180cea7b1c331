"""Every equilibrium of a model, as formulas in its parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..algebra.clock import Clock
from ..model.model import Model
from .branch import Branch
from .results import SpecialCase
from .solving.search import Search
from .solving.special_cases import special_cases
from .solving.system import System, shortcuts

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
    system = search.system
    powers = {p for side in system.step for p in side.atoms(sp.Pow) if not p.exp.is_number}
    bases = (p.base.xreplace(shortcuts(system.step, system.states)).xreplace(system.state_of) for p in powers)
    if any(search.algebra.signs.weak(base) != 1 and search.algebra.signs(base) != 1 for base in bases):
        yield "A power with a symbolic exponent is taken to be defined only where its base is not negative."
