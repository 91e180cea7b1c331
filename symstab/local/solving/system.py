"""The equilibrium equations of a model, and the cases that solving them starts from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...model.abstract import AbstractFunction
from ...model.model import Model
from .cases import Algebra, Case
from .conditions import compare, each_relation, guards
from .known_signs import Signs, is_power
from .lattice import by_size
from .pieces import Piece


@dataclass(frozen=True)
class System:
    """What the solver needs of a model."""

    states: tuple[sp.Symbol, ...]
    state_of: dict[sp.Symbol, sp.Symbol]
    """The state that each variable of the first-order system is a value of, in the order of `step`."""
    step: tuple[sp.Expr, ...]
    domain: Boolean
    space: Boolean
    functions: tuple[AbstractFunction, ...]

    @classmethod
    def of(cls, model: Model) -> "System":
        state_of = {variable: model.lags[variable][0] for variable in model.variables}
        return cls(
            model.states, state_of, tuple(model.step), model.domain, model.state_space, model.functions
        )

    def signs(self) -> Signs:
        return Signs(self.domain & self.space, self.functions)


def shortcuts(step: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]) -> dict[sp.Expr, sp.Symbol]:
    """Right-hand sides that may recur inside others. At an equilibrium each equals its state."""
    return {value: x for x, value in zip(states, step, strict=False) if value.args and value.free_symbols}


def _right_sides(system: System, piece: Piece) -> list[sp.Expr]:
    known = shortcuts(piece.step, system.states)
    return [
        value.xreplace({k: x for k, x in known.items() if k != value}).xreplace(system.state_of)
        for value in piece.step[: len(system.states)]
    ]


def first_cases(algebra: Algebra, system: System, piece: Piece) -> Iterator[Case]:
    """Cases in which the base of each power is known to be zero or to be positive."""
    sides = _right_sides(system, piece)
    defined = dict.fromkeys(g for side in sides for g in guards(side, system.functions))
    case = Case(
        system.states,
        tuple(side - x for x, side in zip(system.states, sides, strict=True)),
        {x: x for x in system.states},
        frozenset(g.lhs for g in defined if g.is_Relational and g.rel_op in ("!=", ">")),
        (*defined, piece.where),
    )
    powers = {p for side in sides for p in side.atoms(sp.Pow) if is_power(p) and case.moves(p.base)}
    yield from _by_base(algebra, case, by_size(powers))


def _by_base(algebra: Algebra, case: Case, powers: list[sp.Expr]) -> Iterator[Case]:
    if not powers:
        yield case
        return
    base = powers[-1].base
    same, others = sp.sift(powers, lambda p: p.base == base, binary=True)
    if algebra.signs(base) != 1:
        exponents = [p.exp for p in same]
        if not any(algebra.signs(e) == -1 for e in exponents):
            algebra.suspects.update(
                f for e in exponents if not case.moves(e) for f in algebra.doubts(case, e)
            )
            zeros = dict.fromkeys(same, sp.S.Zero)
            vanishing = replace(
                case,
                equations=(*(e.xreplace(zeros) for e in case.equations), base),
                nonzero=frozenset(e.xreplace(zeros) for e in case.nonzero),
                conditions=(
                    *(_zeroed(c, zeros) for c in case.conditions),
                    *(compare(e, ">") for e in exponents),
                ),
                zero_base=True,
            )
            yield from _by_base(algebra, vanishing, others)
        case = case.avoiding(base).requiring(compare(base, ">"))
    yield from _by_base(algebra, case, others)


def _zeroed(condition: Boolean, zeros: dict[sp.Expr, sp.Expr]) -> Boolean:
    return each_relation(condition, lambda r: compare((r.lhs - r.rhs).xreplace(zeros), r.rel_op))
