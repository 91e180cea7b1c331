"""A map with one copy of its variables for each point of a cycle, so that its equilibria are the cycles."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..model.model import Model
from .branch import Branch
from .solving.conditions import compare, substituted

Point = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Unrolled:
    """Each multiplier of an equilibrium of `whole` is a root, of order the period, of one of the cycle."""

    model: Model
    copies: tuple[dict[sp.Symbol, sp.Symbol], ...]
    """For each time, the copy of each variable. At time 0 a state is its own copy."""
    whole: Model

    @classmethod
    def of(cls, model: Model, period: int) -> "Unrolled":
        copies: list[dict[sp.Symbol, sp.Symbol]] = []
        for time in range(period):
            taken = [copy for earlier in copies for copy in earlier.values()]
            copies.append({})
            for variable, (x, lag) in model.lags.items():
                name = f"{x}_{time}" + f"_{lag}" * bool(lag)
                fresh = unused(name, model, [*taken, *copies[-1].values()])
                copies[-1][variable] = fresh if time or lag else x
        # The solver keeps the unknowns that come first, so the lags go last.
        order = sorted(
            range(len(model.variables) * period), key=lambda k: k % len(model.step) >= len(model.states)
        )
        equations = [
            (copies[time][variable], side.xreplace(copies[time - 1]))
            for time in range(period)
            for variable, side in zip(model.variables, model.step, strict=True)
        ]
        where = [model.domain, *(substituted(model.state_space, copy) for copy in copies)]
        whole = Model(dict(equations[k] for k in order), where, functions=model.functions)
        return cls(model, tuple(copies), whole)

    @property
    def period(self) -> int:
        return len(self.copies)

    def points(self, state: Point) -> list[Point]:
        """The cycle that an equilibrium of `whole` stands for."""
        return [{variable: state[name] for variable, name in copy.items()} for copy in self.copies]

    def state(self, points: Sequence[Point]) -> Point:
        """The inverse of `points`. A shorter list is repeated."""
        return {
            name: points[time % len(points)][variable]
            for time, copy in enumerate(self.copies)
            for variable, name in copy.items()
        }

    def slopes(self, branch: Branch) -> list[sp.Matrix]:
        """The Jacobian of each step, from the first, in the copies."""
        sides = dict(zip(self.whole.states, branch.step, strict=True))
        return [
            sp.Matrix([[self.whole.derivative(sides[y], x) for x in now.values()] for y in after.values()])
            for now, after in zip(self.copies, (*self.copies[1:], self.copies[0]), strict=True)
        ]

    def shorter(self) -> list[Branch]:
        """Branches that hold every orbit whose least period is less."""
        found = []
        for prime in sp.primefactors(self.period):
            state = self.state(self.copies[: self.period // prime])
            found.append(Branch(state, sp.true, self.whole.step, tuple(dict.fromkeys(state.values()))))
        return found


def unused(name: str, model: Model, others: Iterable[sp.Symbol] = ()) -> sp.Symbol:
    """A symbol with this name, or a longer one if the model or `others` have it."""
    taken = {symbol.name for symbol in others}
    return model.unused_name(choice for k in count() if (choice := name + "_0" * k) not in taken)


def above(first: Point, second: Point) -> Boolean:
    """In the first variable in which two points differ, `first` is the larger."""
    condition = sp.false
    for x in reversed(first):
        if (gap := first[x] - second[x]) != 0:
            condition = compare(gap, ">") | (compare(gap, "==") & condition)
    return condition
