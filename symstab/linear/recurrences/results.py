"""What `solve_recurrence` returns."""

from dataclasses import dataclass, field
from typing import ClassVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...errors import ModelError
from ...result import Certainty, Result
from .equations import Place, Recurrence


@dataclass(frozen=True)
class Steps:
    """The working, as far as it applies. `factors` are those of the characteristic polynomial."""

    factors: tuple[tuple[sp.Poly, int], ...] = ()
    homogeneous: sp.Expr | None = None
    particular: sp.Expr = sp.S.Zero
    constants: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    iterated: sp.Expr | None = None
    """With variable coefficients, the solution as products and a sum."""


@dataclass(frozen=True)
class Case:
    """The solution where `condition` holds. If none was found, `solutions` is empty and `reason` says why.

    The sequences tend to `limits` where `limit_condition` holds too; it is None if that was not decided. If
    the solutions hold no symbol but the index, false means that some sequence has no finite limit. With
    symbols the condition may miss values at which a term of the solution vanishes or is constant.
    """

    condition: Boolean
    solutions: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    limits: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    limit_condition: Boolean | None = None
    reason: str = ""
    _steps: Steps = field(default=Steps(), repr=False, compare=False)


@dataclass(frozen=True)
class RecurrenceSolution(Result):
    """Closed forms in `index`, each from its index in `starts` on, for parameters in `domain`.

    The `cases` do not overlap, and cover the domain. `constants` are arbitrary: `C1`, `C2`, ... in the
    general solution of one equation, and otherwise such as `y0` for a value y[0] that was not given.
    """

    index: sp.Symbol
    starts: dict[sp.Symbol, int]
    domain: Boolean
    cases: tuple[Case, ...]
    constants: tuple[sp.Symbol, ...]
    notes: tuple[str, ...]
    _recurrence: Recurrence = field(repr=False, compare=False)
    _meanings: dict[sp.Symbol, Place] = field(default_factory=dict, repr=False, compare=False)
    _page: ClassVar[str] = "recurrence"

    @property
    def certainty(self) -> Certainty:
        return "exact" if all(case.solutions for case in self.cases) else "undecided"

    @property
    def solutions(self) -> dict[sp.Symbol, sp.Expr]:
        """Each sequence, as a Piecewise if several cases are solved; empty if none is."""
        return self._joined([(case.solutions, case.condition) for case in self.cases if case.solutions])

    @property
    def solution(self) -> sp.Expr | None:
        """The closed form of a single recurrence; None if it was not found."""
        return self.solutions.get(self._only("solution"))

    @property
    def limit_condition(self) -> Boolean | None:
        """Where the limits are proved; see `Case`."""
        if all(case.limit_condition is None for case in self.cases):
            return None
        return sp.Or(*(case.condition & case.limit_condition for case in self.cases if case.limits))

    @property
    def limits(self) -> dict[sp.Symbol, sp.Expr]:
        """The limit of each sequence, where `limit_condition` holds."""
        converging = [(case.limits, case.condition) for case in self.cases if case.limits]
        alike = converging and all(limits == converging[0][0] for limits, _ in converging)
        return converging[0][0] if alike else self._joined(converging)

    @property
    def limit(self) -> sp.Expr | None:
        """The limit of a single recurrence; None if it has none, or none was found."""
        return self.limits.get(self._only("limit"))

    def _joined(self, pieces: list[tuple[dict[sp.Symbol, sp.Expr], Boolean]]) -> dict[sp.Symbol, sp.Expr]:
        return {
            x: sp.Piecewise(*((values[x], where) for values, where in pieces)) for x in self.starts if pieces
        }

    def _only(self, name: str) -> sp.Symbol:
        if len(self.starts) > 1:
            raise ModelError(f"this is a system, so use .{name}s, which has one entry for each sequence")
        return next(iter(self.starts))
