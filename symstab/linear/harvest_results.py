"""What the harvesting methods of `MatrixModel` return.

Harvest follows growth: `X[n+1] = (I - D)*A*X[n]`, where D is diagonal and holds the fractions removed.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import sympy as sp

from ..result import Certainty, Result
from .population import Population


@dataclass(frozen=True)
class Sustainability(Result):
    """Provided that `requires` holds, the harvested growth rate is 1 exactly where `condition` does.

    Its left side is the number by which the first stage renews itself. `requires` says that the other
    stages would die out without the first; it is always true of a Leslie matrix. `stock` is the steady
    population just after a harvest, for one individual in the first stage. If `undecided`, all are None.
    """

    stages: tuple[str, ...]
    rates: sp.ImmutableMatrix
    condition: sp.Eq | None
    requires: sp.Basic | None
    stock: sp.ImmutableMatrix | None
    certainty: Certainty
    _page: ClassVar[str] = "sustainability"


@dataclass(frozen=True)
class Harvest(Result):
    """A policy and its effect in the long run.

    `sustainable` says whether the stock stays constant. It is a condition if there are parameters, and None
    if `undecided`. If no policy of the kind asked for is sustainable, `rates` is None and `reason` says why;
    `required` is then the fraction, outside [0, 1], that the sustainability condition asks for.

    `distribution` is the stock just after a harvest and sums to 1. `catch` is taken from each stage at that
    harvest, and `share` is the fraction of all individuals taken. An optimal policy maximises `value`.
    `model` is the harvested `MatrixModel`.
    """

    policy: str
    stages: tuple[str, ...]
    certainty: Certainty
    sustainable: Any
    reason: str = ""
    rates: sp.ImmutableMatrix | None = None
    required: sp.Expr | None = None
    growth_rate: sp.Expr | None = None
    distribution: sp.ImmutableMatrix | None = None
    catch: sp.ImmutableMatrix | None = None
    share: sp.Expr | None = None
    value: sp.Expr | None = None
    notes: tuple[str, ...] = ()
    model: Any = None
    _harvested: Population | None = field(default=None, repr=False, compare=False)
    _brief: "Harvest | None" = field(default=None, repr=False, compare=False)
    """The same in terms of a symbol for a growth rate that has parameters, as the report shows it."""
    _page: ClassVar[str] = "harvest"
