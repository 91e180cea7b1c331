"""A cycle of a rational map, written in its symmetric functions.

The points of `m` cycles of period `p` are the roots of one polynomial of degree `m*p`, which the map
permutes. A sum `sigma` round the cycle has only `m` values, and every symmetric function of the cycle is a
polynomial in it (Morton and Patel, 1994). The multipliers' polynomial is one, and so are these conditions:

- A real orbit has least period `p` if its steps of length `p/k` have a positive sum of squares, for each
  prime `k`. For even `p` that sum is negative on a complex orbit with real symmetric functions, since
  conjugation moves it half way round; for odd `p` there is no such orbit.
- Real numbers are all positive, or all nonnegative, if and only if their elementary symmetric functions are.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.characteristic import characteristic
from ..algebra.factoring import factorise
from ..algebra.ratios import Ratio
from ..algebra.signs import evident_sign
from .branch import Branch
from .cycle_field import RootField
from .solving.conditions import compare, guards
from .unrolled import Point, Unrolled, unused


@dataclass(frozen=True)
class Symmetric:
    """Cycles in terms of a symmetric function `sigma`, and of `root`, the value of a state at one point."""

    sigma: sp.Symbol
    equation: sp.Expr
    """It is zero, and fixes `sigma`. If it is linear, nothing else holds `sigma`."""
    root: sp.Symbol
    polynomial: tuple[sp.Expr, ...]
    """The coefficients of the monic polynomial in `root`."""
    points: list[Point]
    means: Point
    """For each copy of each variable, the variable's mean round the cycle."""
    jacobian: sp.ImmutableMatrix
    coefficients: tuple[sp.Expr, ...]
    exists: Boolean
    spread: sp.Expr
    """It is zero where the cycle shrinks to one of half the period; 1 if the period is odd."""
    divisors: frozenset[sp.Expr]
    """Polynomials in the parameters by which the formulas divide."""


def is_rational(unrolled: Unrolled, branch: Branch) -> bool:
    """Whether the map and its state space are rational, and the branch is the roots of one polynomial."""
    model = unrolled.model
    parts = sp.And.make_args(model.state_space) if model.state_space != sp.true else ()
    return (
        len(branch.unknowns) == len(branch.equations) == 1
        and all(part.is_Relational for part in parts)
        and all(
            e.is_rational_function(*model.variables) for e in (*model.step, *(r.lhs - r.rhs for r in parts))
        )
    )


class Orbit:
    """The points of a branch for which `is_rational` holds, as elements of a field."""

    def __init__(self, unrolled: Unrolled, branch: Branch) -> None:
        self.unrolled, self.branch, model = unrolled, branch, unrolled.model
        self.limits = [c for c in sp.And.make_args(model.state_space) if c != sp.true]
        self.limits += dict.fromkeys(g for side in model.step for g in guards(side))
        self.slopes = unrolled.slopes(branch)
        seen = [*branch.state.values(), *model.step, *(r.lhs - r.rhs for r in self.limits), *model.parameters]
        self.field = RootField(branch.equations[0], branch.unknowns[0], seen)
        self.values = {x: self.field.element(value) for x, value in branch.state.items()}
        self.state = {x: self.field.expr(value) for x, value in self.values.items()}
        self.divisors: set[sp.Expr] = set()

    def round(self, expr: sp.Expr) -> list[Ratio]:
        """The values of a function of the model's variables at each point in turn."""
        return [self.at(expr.xreplace(copy)) for copy in self.unrolled.copies]

    def at(self, expr: sp.Expr) -> Ratio:
        return self.field.element(expr.xreplace(self.state))

    def is_shorter(self) -> bool:
        points = self.unrolled.points(self.state)
        return any(points[0] == point for point in points[1:])

    def is_closed(self) -> bool:
        """Whether the next point of the cycle is on the same branch."""
        copies, (root,) = self.unrolled.copies, self.branch.unknowns
        onward = self.unrolled.state([*copies[1:], copies[0]])
        moved = {root: onward[root]}
        gaps = (value.xreplace(moved) - onward[x] for x, value in self.state.items())
        return not any(self.at(gap) for gap in (self.branch.equations[0].xreplace(moved), *gaps))

    def symmetric(self) -> Symmetric | None:
        """The plainest form, for a closed branch; None if no one state tells its points apart."""
        choice = min(self._bases(), key=lambda option: option[0], default=None)
        return choice and self._written(*choice[1:])

    def _bases(self) -> Iterator[tuple[tuple[int, int], sp.Symbol, Ratio, list[Ratio]]]:
        """Each state that can be the root, with a cost, a sum for `sigma`, and the basis that they give."""
        field, period, domain = self.field, self.unrolled.period, self.unrolled.model.domain
        for x in self.unrolled.model.states:
            values = self.round(x)
            for sigma in field.symmetric(values):
                sums = field.powers(sigma, field.degree // period)
                basis = [field.product(a, b) for a in field.powers(values[0], period) for b in sums]
                with suppress(ZeroDivisionError):
                    found = [c for row in field.coordinates(list(self.values.values()), basis) for c in row]
                    doubtful = [f for f in self._below(found) if not evident_sign(f, domain)]
                    yield (len(doubtful), sum(c.size for c in found)), x, sigma, basis
                    break

    def _below(self, ratios: Sequence[Ratio]) -> set[sp.Expr]:
        return {self.field.ring.expr(f) for ratio in ratios for f, _ in factorise(ratio.bottom)[1]}

    def _written(self, root: sp.Symbol, total: Ratio, basis: list[Ratio]) -> Symmetric:
        field, unrolled, period = self.field, self.unrolled, self.unrolled.period
        count = field.degree // period
        sigma = unused("sigma", unrolled.model, unrolled.whole.states)
        monomials = [root**i * sigma**j for i in range(period) for j in range(count)]
        change = field.coordinates(field.powers(field.element(self.branch.unknowns[0]), field.degree), basis)

        def write(element: Ratio) -> sp.Expr:
            weights = field.transformed(element, change)
            self.divisors |= self._below(weights)
            return sp.Add(*(field.expr(w) * m for w, m in zip(weights, monomials, strict=True)))

        values = self.round(root)
        spreads = {k: write(self._spread(values, period // k)) for k in sp.primefactors(period)}
        conditions = [compare(spread, ">") for spread in spreads.values()]
        for limit in self.limits:
            relation = limit.reversed if limit.rel_op in ("<", "<=") else limit
            functions = field.symmetric(self.round(relation.lhs - relation.rhs))
            needed = functions[-1:] if relation.rel_op == "!=" else functions
            conditions += [compare(write(function), relation.rel_op) for function in needed]
        jacobian = reduce(lambda a, b: self._on_orbit(b * a), map(self._on_orbit, self.slopes))
        return Symmetric(
            sigma,
            sigma**count - write(field.powers(total, count + 1)[-1]),
            root,
            (sp.S.One, *(write(e * (-1) ** k) for k, e in enumerate(field.symmetric(values), 1))),
            unrolled.points({x: write(value) for x, value in self.values.items()}),
            unrolled.state(
                [{x: write(field.symmetric(self.round(x))[0] / period) for x in unrolled.copies[0]}]
            ),
            sp.ImmutableMatrix(jacobian.applyfunc(lambda e: write(field.element(e)))),
            tuple(write(field.element(c)) for c in characteristic(jacobian)),
            sp.And(*conditions),
            spreads.get(2, sp.S.One),
            frozenset(self.divisors),
        )

    def _spread(self, values: list[Ratio], shift: int) -> Ratio:
        gaps = (value - values[k - shift] for k, value in enumerate(values))
        return sum((self.field.product(gap, gap) for gap in gaps), self.field.one * 0)

    def _on_orbit(self, matrix: sp.Matrix) -> sp.Matrix:
        return matrix.applyfunc(lambda entry: self.field.expr(self.at(entry)))
