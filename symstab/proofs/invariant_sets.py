"""The convex sets of states on which a global theorem is tried."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.rings import factored
from ..model.model import Model
from ..model.symbols import replace_in


@dataclass(frozen=True)
class Polytope:
    """The states at which no one of the linear `sides` is negative."""

    sides: tuple[sp.Expr, ...]
    whole: bool = True
    """It is the model's state space, and not a part of it."""
    requires: Boolean = sp.true
    """Where it has an interior, and lies within the state space."""

    def ends(self, state: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
        """The bounds that are put on this state by sides with a numerical slope in it."""
        slopes = [(side, side.diff(state)) for side in self.sides]
        bounds = [(sp.expand(state - side / slope), slope) for side, slope in slopes if slope.is_nonzero]
        lows, highs = ([end for end, slope in bounds if slope * sign > 0] for sign in (1, -1))
        return lows[0] if lows else -sp.oo, highs[0] if highs else sp.oo

    def box(self, states: Sequence[sp.Symbol]) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] | None:
        """The range of each state, if the set is just their product."""
        ranges = {state: self.ends(state) for state in states}
        finite = [end for ends in ranges.values() for end in ends if not end.is_infinite]
        apart = sp.Tuple(*finite).free_symbols.isdisjoint(states)
        return ranges if len(finite) == len(self.sides) and apart else None

    def holds(self, values: dict[sp.Symbol, sp.Expr], strictly: bool) -> Boolean:
        """That the `values` of the states lie in the set, or in its interior."""
        found = []
        for side in self.sides:
            terms = sp.Add.make_args(side)
            less = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
            left, right = replace_in((side + less, less), values)
            relation = sp.Rel(
                left, right, ">" if strictly else ">=", evaluate=left.is_number and right.is_number
            )
            found.append(relation.reversed if relation.is_Relational and less.has(*values) else relation)
        return sp.And(*found)

    def cut(self, state: sp.Symbol, low: sp.Expr, high: sp.Expr) -> "Polytope":
        """The interval of a single state from `low` to `high`."""
        sides = (state - low, high - state)
        within = (self.holds({state: end}, strictly=False) for end in (low, high) if not end.is_infinite)
        wide = sp.true if (high - low).has(sp.oo) else sp.Lt(low, high, evaluate=False)
        return Polytope(
            tuple(side for side in sides if not side.has(sp.oo, -sp.oo)), False, sp.And(wide, *within)
        )


def state_space(model: Model) -> Polytope | None:
    """The closure of the state space, or None unless it is given by linear inequalities."""
    sides = []
    for part in sp.ordered(set(sp.And.make_args(model.state_space)) - {sp.true}):
        if not isinstance(part, sp.Ge | sp.Gt | sp.Le | sp.Lt):
            return None
        side = sp.expand(part.gts - part.lts)
        if any(side.diff(state).has(*model.variables) for state in model.states):
            return None
        sides.append(side)
    return Polytope(tuple(dict.fromkeys(sides)))


def orthant(model: Model, space: Polytope) -> Polytope | None:
    """The nonnegative part of a state space that puts no bound on the states."""
    return None if space.sides else Polytope(tuple(model.states), whole=False)


def smaller_sets(model: Model, space: Polytope, marks: Sequence[sp.Expr]) -> Iterator[Polytope]:
    """Parts of the state space that may be invariant.

    For one state they are intervals that end at a zero of the map, or at one of the `marks`.
    """
    if positive := orthant(model, space):
        yield positive
    box = (positive or space).box(model.states)
    if len(model.variables) == 1 and box:
        ((x, (low, high)),) = box.items()
        factors = sp.Mul.make_args(factored(model.step[0]))
        zeros = [sp.cancel(x - f / f.diff(x)) for f in factors if f.has(x) and not f.diff(x).has(x)]
        for end in dict.fromkeys(end for end in (*zeros, *marks) if end not in (low, high)):
            yield space.cut(x, low, end)
            if end in marks:
                yield space.cut(x, end, high)
