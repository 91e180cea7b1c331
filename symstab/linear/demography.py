"""The long-run quantities of a matrix model, and why some may be undefined (Caswell 2001)."""

from dataclasses import dataclass, field, replace
from typing import Any

from ..result import Certainty

NEED_EIGENVECTORS = (
    "stable_distribution",
    "reproductive_value",
    "sensitivities",
    "elasticities",
    "mean_age_of_parents",
)
QUANTITIES = (
    "growth_rate",
    "eigenvalues",
    "charpoly",
    "period",
    "damping_ratio",
    "net_reproductive_rate",
    "generation_time",
    *NEED_EIGENVECTORS,
)

DIES_OUT = "the life cycle has no loop, so every population is gone after a few steps"
REPEATED = (
    "the matrix is reducible, and more than one group of stages has the largest growth rate, "
    "which is then a repeated eigenvalue"
)
IMMORTAL = "the survival matrix has a growth rate of 1 or more, so a cohort never dies out"
BARREN = "births play no part in the long-run growth"
NO_DESCENDANTS = "no newborn ever breeds, so R0 is 0"
ONE_STAGE = "a matrix with one stage has no second eigenvalue"


@dataclass(frozen=True)
class Demography:
    """Each of `QUANTITIES` has a value, or a reason in `undefined`.

    `formulas` gives those that depend on the growth rate in terms of the variable of `charpoly`.
    """

    certainty: Certainty
    values: dict[str, Any] = field(default_factory=dict)
    undefined: dict[str, str] = field(default_factory=dict)
    formulas: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def without(self, reason: str, *names: str) -> None:
        """Record why these quantities have no value, unless they have one or a reason already."""
        self.undefined.update({name: reason for name in names if name not in self.values | self.undefined})

    def unfinished(self) -> "Demography":
        """What is known so far, as the answer if time runs out."""
        partial = replace(
            self, certainty="undecided", values=dict(self.values), undefined=dict(self.undefined)
        )
        partial.without("the budget ran out; raise it, or give the parameters values", *QUANTITIES)
        return partial
