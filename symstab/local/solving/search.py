"""The search through the cases of a system, easiest first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import sympy as sp

from ...algebra.budget import attempt, remaining
from ..branch import Branch
from . import angles, elimination, evident, inversion
from .assembly import branches
from .cases import Algebra, Case
from .pieces import Piece, pieces
from .rewriting import Rewriter
from .system import System, first_cases

MOST_MOVES = 200
"""On the way to any one case. Beyond it the equations are left as they stand."""
MOST_TERMS = 1500
"""A triangular system that is longer says less than the equations that it came from."""
HARD_SECONDS = 3.0

Move = Callable[[Algebra, Case], list[Case] | None]


def _moves(quick: bool) -> list[Move]:
    """In order of preference: those first that keep the formulas plain."""
    linear = elimination.linear_unknown
    return [
        partial(linear, atoms=False, splitting=False),
        partial(evident.evident_root, only_zero=True),
        inversion.constant_atom,
        angles.bounded_angle,
        elimination.settled_unknown,
        partial(linear, atoms=False, splitting=True),
        evident.symmetry,
        elimination.shared_atom,
        partial(linear, atoms=True, splitting=False),
        inversion.lone_base,
        inversion.nested_power,
        partial(evident.evident_root, only_zero=False),
        evident.evident_point,
        partial(linear, atoms=True, splitting=True),
        inversion.radical,
        partial(elimination.pseudo_division, quick=quick),
        inversion.lone_exponent,
    ]


def _final_cases(algebra: Algebra, case: Case, quick: bool, depth: int = 0) -> Iterator[Case]:
    for part in algebra.normalised(case):
        tried = (move(algebra, part) for move in _moves(quick) if part.equations and depth < MOST_MOVES)
        children = next((found for found in tried if found is not None), None)
        if children is None:
            yield part
        for child in children or ():
            yield from _final_cases(algebra, child, quick, depth + 1)


def _triangulated(system: System, case: Case) -> tuple[list[Case], set[sp.Expr]]:
    algebra = Algebra(Rewriter(system.signs()))
    found = list(_final_cases(algebra, case, quick=False))
    short = all(len(e.args) <= MOST_TERMS for c in found for e in c.equations)
    return (found, algebra.suspects) if short else ([case], set())


@dataclass
class Search:
    """Iterating gives the branches of `system`. Afterwards `algebra` holds what was assumed on the way."""

    system: System
    hard_seconds: float = HARD_SECONDS
    """For all the cases that need long eliminations. What is left stays implicit."""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.algebra = Algebra(Rewriter(self.system.signs()))

    def __iter__(self) -> Iterator[Branch]:
        system, hard = self.system, []
        for piece in pieces(Piece(system.step), system.state_of, self.algebra.signs):
            for first in first_cases(self.algebra, system, piece):
                for case in _final_cases(self.algebra, first, quick=True):
                    if case.layers()[1] and not case.live_atoms(*case.equations):
                        hard.append((piece, case))
                    else:
                        yield from self._branches(piece, case)
        for piece, case in hard:
            seconds = max(0.05, min(self.hard_seconds, remaining() / 4) / len(hard))
            cases, suspects = attempt(_triangulated, system, case, seconds=seconds) or ([case], set())
            self.algebra.suspects |= suspects
            for found in cases:
                yield from self._branches(piece, found)

    def _branches(self, piece: Piece, case: Case) -> list[Branch]:
        found = branches(self.algebra, self.system, piece, case)
        self.notes += case.notes if found else ()
        return found
