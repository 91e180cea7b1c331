"""Matrix population models: `X[n+1] = A*X[n]`, with a nonnegative matrix `A` (Caswell 2001)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET
from ..errors import ModelError
from ..result import Certainty, Result
from . import harvesting, projection
from .demography import Demography
from .eigenvectors import Eigenspace
from .entries import exact
from .harvest_results import Harvest, Sustainability
from .optimal_harvest import optimal_harvest
from .perron_floats import to_floats
from .population import Population, read_population
from .projection import Projection


class _Quantity:
    """An attribute that is computed on first use, and is None if `undefined` has a reason for it."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, model: "MatrixModel | None", owner: type | None = None) -> Any:
        if model is None:
            return self
        value = model._demography.values.get(self.name)
        if isinstance(value, np.ndarray):
            value = tuple(map(sp.S, value.tolist())) if self.name == "eigenvalues" else to_floats(value)
        return model.__dict__.setdefault(self.name, sp.S(value) if isinstance(value, float) else value)


@dataclass(frozen=True, init=False, repr=False)
class MatrixModel(Result):
    """A Leslie, Usher or general stage model. Entry (i, j) is what one of stage j adds to stage i in a step.

    Give the whole `matrix`, or any two of it, `survival` and `fertility`: as rows, arrays, sympy matrices
    or text. With `matrix` alone, its first row is taken to be fertility. An entry that holds parameters
    is taken to be positive, and `where` may constrain them further.

    Quantities are exact sympy objects, computed on first use within `budget` seconds. A matrix of numbers
    that is too large for that is treated in floating point, and `certainty` says so.

    >>> fish = MatrixModel("[0 4 3; 1/2 0 0; 0 1/4 0]")
    >>> fish.growth_rate, list(fish.stable_distribution)
    (3/2, [18/25, 6/25, 1/25])
    """

    _population: Population
    _origin: "tuple[Population, dict[sp.Symbol, sp.Expr]] | None" = field(compare=False)
    _page: ClassVar[str] = "matrix"

    growth_rate = _Quantity("The dominant eigenvalue.")
    eigenvalues = _Quantity("All eigenvalues, with multiplicity. Numbers come in order of falling modulus.")
    charpoly = _Quantity("det(z*I - A), a Poly in `charpoly.gen`.")
    stable_distribution = _Quantity("The right eigenvector w of the growth rate, summing to 1.")
    reproductive_value = _Quantity("The left eigenvector v of the growth rate, with v.w = 1.")
    net_reproductive_rate = _Quantity("R0, the growth rate of F*(I - U)**-1 (Cushing and Zhou 1994).")
    generation_time = _Quantity("log(R0)/log(growth rate): the steps in which numbers grow by the factor R0.")
    mean_age_of_parents = _Quantity(
        "growth rate/(v.F.w), in the stable population (Bienvenu and Legendre 2015)."
    )
    damping_ratio = _Quantity("The growth rate over the modulus of the next eigenvalue; 1 if periodic.")
    sensitivities = _Quantity("The derivative of the growth rate with respect to each entry.")
    elasticities = _Quantity("The same for their logarithms. They sum to 1.")
    period = _Quantity("The length of the cycle that the stage distribution tends to; 1 if it settles.")

    def __init__(
        self,
        matrix: Any = None,
        *,
        survival: Any = None,
        fertility: Any = None,
        stages: Sequence[str] | None = None,
        where: Any = (),
        title: str = "",
        budget: float = DEFAULT_BUDGET,
    ) -> None:
        self._adopt(read_population(matrix, survival, fertility, stages, where, title, budget))

    def _adopt(self, population: Population, origin: Any = None) -> "MatrixModel":
        self.__dict__.update(_population=population, _origin=origin)
        return self

    @classmethod
    def _of(cls, population: Population, origin: Any = None) -> "MatrixModel":
        return object.__new__(cls)._adopt(population, origin)

    def __repr__(self) -> str:
        return (
            f"MatrixModel({self.matrix.tolist() if len(self.stages) < 7 else f'<{len(self.stages)} stages>'})"
        )

    @property
    def matrix(self) -> sp.ImmutableMatrix:
        return self._population.entries.matrix

    @property
    def fertility(self) -> sp.ImmutableMatrix:
        return self._population.births.matrix

    @property
    def survival(self) -> sp.ImmutableMatrix:
        return self.matrix - self.fertility

    @property
    def stages(self) -> tuple[str, ...]:
        return self._population.stages

    @property
    def title(self) -> str:
        return self._population.title

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return self._population.parameters

    @property
    def irreducible(self) -> bool:
        """Whether every stage leads to every stage."""
        return self._population.graph.irreducible

    @property
    def primitive(self) -> bool:
        """Whether some power of the matrix is positive: it is irreducible, with period 1."""
        return self._population.graph.periods == (1,)

    @property
    def _demography(self) -> Demography:
        return self._population.demography

    @property
    def certainty(self) -> Certainty:
        return self._demography.certainty

    @property
    def undefined(self) -> dict[str, str]:
        """The reason for each quantity that is None."""
        return dict(self._demography.undefined)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the input was read, and what was assumed."""
        return (*self._population.notes, *self._population.assumptions(), *self._demography.notes)

    @cached_property
    def parameter_sensitivities(self) -> dict[sp.Symbol, sp.Expr] | None:
        """The derivative of the growth rate by each parameter, also by those that `subs` has fixed."""
        if self.sensitivities is None:
            return None
        source, values = self._origin or (self._population, {})
        entries = source.entries.matrix.todok().items() if source.parameters else ()
        return {
            p: sp.Add(*(self.sensitivities[at] * a.diff(p).subs(values) for at, a in entries if a.has(p)))
            for p in source.parameters
        }

    @cached_property
    def parameter_elasticities(self) -> dict[sp.Symbol, sp.Expr] | None:
        """The same for their logarithms."""
        if self.parameter_sensitivities is None:
            return None
        values = self._origin[1] if self._origin else {}
        return {p: values.get(p, p) * s / self.growth_rate for p, s in self.parameter_sensitivities.items()}

    def subs(self, values: Mapping[Any, Any]) -> "MatrixModel":
        """The model with some parameters fixed. Keys are names or Symbols."""
        known = {p.name: p for p in self.parameters}
        for key in values:
            if str(key) not in known:
                raise ModelError(f"{key} is not a parameter; the matrix has {', '.join(known) or 'none'}")
        fixed = {known[str(key)]: self._population.own(exact(value)) for key, value in values.items()}
        if any(value.free_symbols for value in fixed.values()):
            return self._of(self._population.substituted(fixed))
        source, earlier = self._origin or (self._population, {})
        return self._of(self._population.substituted(fixed), (source, earlier | fixed))

    def eigenvectors(self) -> tuple[Eigenspace, ...]:
        """`(value, multiplicity, vectors)` for each eigenvalue. Each vector leads with 1."""
        return self._population.eigenspaces()

    def euler_lotka(self) -> tuple[sp.Eq, sp.ImmutableMatrix]:
        """The renewal equation `f(z) = 1` through the first stage, and the eigenvector at its roots.

        `z` is `charpoly.gen`. Its roots are eigenvalues; it misses only some of those, such as 0 for a
        Leslie matrix, that remain when the first stage is struck out.
        """
        return harvesting.euler_lotka(self._population)

    def project(self, start: Any, steps: int) -> Projection:
        """The numbers in each stage at steps 0 to `steps`. `start` is a list, or a mapping from stages."""
        return projection.project(self._population, start, steps)

    def sustainability(self, rates: Any = None) -> Sustainability:
        """The condition for a harvest to leave a growth rate of 1, in `rates` (by default d1, d2, ...)."""
        return harvesting.sustainability(self._population, rates)

    def harvest(self, rates: Any) -> Harvest:
        """The effect of removing these fractions of the stages after each step's growth.

        `rates` is one fraction for all, a list, or a mapping from stages (names, or numbers from 1).
        """
        return self._with_model(harvesting.given_policy(self._population, rates))

    def uniform_harvest(self) -> Harvest:
        """The sustainable policy that takes the same fraction of every stage, if there is one."""
        return self._with_model(harvesting.uniform_policy(self._population))

    def single_class_harvest(self, stage: str | int) -> Harvest:
        """The sustainable policy that takes from this stage alone (a name, or a number from 1), if any."""
        return self._with_model(harvesting.single_class_policy(self._population, stage))

    def optimal_harvest(
        self, values: Any = None, protected: Sequence[str | int] = (), per: str = "after"
    ) -> Harvest:
        """The sustainable policy with the most valuable catch, by an exact linear programme.

        `values` is the worth of one individual of each stage (1 by default), and `protected` stages are
        spared. The catch is counted per individual alive just `"after"` or just `"before"` the harvest.
        """
        return self._with_model(optimal_harvest(self._population, values, protected, per))

    def _with_model(self, policy: Harvest) -> Harvest:
        return replace(policy, model=self._of(policy._harvested) if policy._harvested else None)
