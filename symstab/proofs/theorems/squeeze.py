"""The limsup and the liminf of a bounded positive orbit squeeze each other (Smith, 2008).

Write the map as `H(x, x)`, where `H` rises with its first argument and falls with its second. The limsups `S`
and liminfs `I` then satisfy `S <= H(S, I)` and `I >= H(I, S)`. If only the equilibrium does so, it attracts.
A map that needs no second argument is monotone.

Where `H` is a state times a growth rate, that rate is at most 1 at `(I, S)` even if the state's liminf is
zero, since otherwise the state would grow whenever it is small. So persistence needs no proof of its own.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.rings import factored
from ...model.symbols import replace_in
from ..attracting_box import attracting
from ..global_results import Hypothesis, Proof, Words
from ..setting import Fails, defined, rel
from ..target import Target
from ..terms import linear_part

RANK = 7
Sides = dict[sp.Symbol, sp.Expr]


def prove(target: Target) -> Iterator[Proof]:
    if len(target.variables) == 1 or not target.box or not target.nonnegative:
        raise Fails
    if target.stable == sp.false and target.model.parameters:
        raise Fails  # The search is long, and all but sure to find nothing.
    positive, bounded = target.invariance(strictly=True), target.once(attracting)
    squeeze = _Squeeze(target)
    with suppress(Fails):
        sides = {x: squeeze.largest(side) for x, side in target.step.items()}
        yield squeeze.proof(sides, [positive, *bounded.hypotheses], {})
        if not squeeze.by_parts:
            return
    if bounded.box and bounded.region != sp.true:
        sides, signs = squeeze.largest_on(target.interior & bounded.region)
        yield squeeze.proof(sides, [positive, *bounded.hypotheses, *signs], bounded.box)


class _Squeeze:
    def __init__(self, target: Target) -> None:
        self.target, self.by_parts = target, False
        self.sup, self.inf = (
            {x: sp.Symbol(target.name(f"{x}_{end}")) for x in target.states} for end in ("sup", "inf")
        )
        self.swap = {a[x]: b[x] for a, b in ((self.sup, self.inf), (self.inf, self.sup)) for x in a}

    def at_corner(self, expr: sp.Expr, signs: dict[sp.Symbol, int | None]) -> sp.Expr:
        state_of = self.target.state_of
        return expr.xreplace(
            {v: (self.sup if sign == 1 else self.inf)[state_of[v]] for v, sign in signs.items()}
        )

    def largest(self, expr: sp.Expr, sign: int = 1) -> sp.Expr:
        """An upper bound on `expr` between the liminfs and the limsups; a lower one if `sign` is -1."""
        target = self.target
        signs = {
            v: target.direction(sign * expr, v, target.interior) for v in target.variables if expr.has(v)
        }
        if None not in signs.values():
            return self.at_corner(expr, signs)
        self.by_parts = True
        if expr.is_Add:
            return sp.Add(*(self.largest(term, sign) for term in expr.args))
        if expr.is_Mul and target.holds(sp.And(*(rel(f, ">=") for f in expr.args)), target.closure):
            return sp.Mul(*(self.largest_factor(factor, sign) for factor in expr.args))
        raise Fails

    def largest_factor(self, factor: sp.Expr, sign: int) -> sp.Expr:
        """Only a bound that is a value of the factor is sure to be nonnegative."""
        target = self.target
        signs = {
            v: target.direction(sign * factor, v, target.interior) for v in target.variables if factor.has(v)
        }
        if None in signs.values():
            raise Fails
        return self.at_corner(factor, signs)

    def largest_on(self, box: Boolean) -> tuple[Sides, list[Hypothesis]]:
        """The bounds for a map that is monotone in each variable on a box, and where it is so."""
        target, sides, hypotheses = self.target, {}, []
        for x, side in target.step.items():
            signs = {v: target.direction(side, v, box) for v in target.variables if side.has(v)}
            for v in (v for v, sign in signs.items() if sign is None):
                statement = ("In that box the next value of ", x, " does not fall as ", v, " rises.")
                hypotheses.append(
                    target.check(statement, rel(target.model.derivative(side, v), ">="), where=box)
                )
            sides[x] = self.at_corner(side, {v: sign or 1 for v, sign in signs.items()})
        return sides, hypotheses

    def without_stages(self, sides: Sides) -> Sides:
        """The bounds, less those that only pass on the limsups of other states, with fixed weights."""
        sides = dict(sides)
        for x in reversed(self.target.states):
            row, rest = linear_part(sides[x], list(self.swap))
            own = row.pop(self.sup[x], sp.S.Zero)
            weights = sp.And(
                *(rel(w, ">=") for w in row.values()), rel(sp.Add(*row.values()), ">"), rel(own, "<", 1)
            )
            if (
                len(sides) > 1
                and rest == 0
                and set(row) <= set(self.sup.values())
                and self.target.holds(weights)
            ):
                value = sp.Add(*(w * v for v, w in row.items())) / (1 - own)
                values = {self.sup[x]: value, self.inf[x]: value.xreplace(self.swap)}
                sides = {other: side.xreplace(values) for other, side in sides.items() if other != x}
        return sides

    def rate(self, x: sp.Symbol, side: sp.Expr, only: bool) -> sp.Expr | None:
        """The growth rate in the bound for `x`, if the argument for a liminf of zero applies to it."""
        target, rate = self.target, sp.factor_terms(side) / self.sup[x]
        nonnegative = sp.And(*(rel(v, ">=") for v in self.swap))
        if not target.holds(defined(rate), nonnegative, self.swap):
            return None
        own = sp.factor_terms(target.step[x]) / x
        return rate if only or target.holds(rel(own, ">") & defined(own), target.closure) else None

    def proof(self, sides: Sides, hypotheses: list[Hypothesis], box: Sides) -> Proof:
        """`box` bounds the states if the map is known to be monotone only within it."""
        target, falling = self.target, sp.Tuple(*sides.values()).has(*self.inf.values())
        sides = self.without_stages(sides) if target.is_orthant and not box else sides
        highs = box or {x: high for x, (_, high) in (target.box or {}).items()}
        rates = {x: self.rate(x, side, len(sides) == 1 and not box) for x, side in sides.items()}
        known, ordered = [], []
        for x, side in sides.items():
            low, high, rate = self.inf[x], self.sup[x], rates[x]
            below = rel(high, ">=", side) if rate is None else rel(rate, "<=", 1)
            known += [rel(high, "<=", side), replace_in(below, self.swap)]
            ordered += [
                rel(low, ">="),
                rel(low, "<=", high),
                *[rel(high, "<=", highs[x])] * (highs[x] != sp.oo),
            ]
        limits = Hypothesis(
            ("The limsups and liminfs satisfy ", sp.And(*known), "."), "the signs of the derivatives"
        )
        only = self.only_equilibrium(sides, rates, sp.And(*known), sp.And(*ordered))
        argument: Words = ("So the limsup and the liminf of each state are its value at the equilibrium.",)
        if any(rate is not None for rate in rates.values()):
            argument += (
                " The bound on a growth rate holds even if a liminf is zero, since a rate above 1 would make"
                " that state rise whenever it is small.",
            )
        theorem = "Mixed-monotone squeeze" if falling else "Monotone system"
        return target.proof(theorem, "Smith (2008)", [*hypotheses, limits, only], argument)

    def only_equilibrium(self, sides: Sides, rates: Sides, known: Boolean, ordered: Boolean) -> Hypothesis:
        """With several states a projection is too large, so the region is made of the local conditions."""
        target, statement = self.target, ("Only the equilibrium satisfies these inequalities.",)
        point, (x, *others) = target.point, sides
        equal = sp.And(*(rel(self.sup[y], "<=", point[y]) & rel(self.inf[y], ">=", point[y]) for y in sides))
        if not others and point[x] != 0:
            low, high = self.inf[x], self.sup[x]
            rate = sides[x] / high if rates[x] is None else rates[x]
            gap = factored((rate.xreplace(self.swap) - rate) * (low * high if rates[x] is None else 1))
            claims = [rel(gap, ">"), *[~known] * gap.is_rational_function(low, high)]
            met = target.check(statement, *claims, where=ordered & rel(low, "<", high), extra=self.swap)
            on_diagonal = replace_in(known & ordered, {low: high})
            unique = target.check(statement, rel(high, "==", point[x]), where=on_diagonal, extra=self.swap)
            return replace(met, condition=met.condition & unique.condition)
        local = [target.context, target.stable, *(c for e in target.others for c in (e.exists, e.stable))]
        borders = [condition for condition in local if condition is not None]
        return target.check(statement, equal, where=known & ordered, extra=self.swap, borders=borders)
