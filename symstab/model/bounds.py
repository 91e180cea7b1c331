"""The constraints that bound one symbol by a rational: the ordinary case, decided at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp
from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Range:
    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    holes: frozenset[sp.Expr] = frozenset()
    """Excluded points; an open end is one."""

    @property
    def empty(self) -> bool:
        return bool(self.low > self.high or (self.low == self.high and self.low in self.holes))

    @property
    def positive(self) -> bool:
        return not self.admits("<=", sp.S.Zero)

    def narrowed(self, sign: str, value: sp.Expr) -> "Range":
        return replace(
            self,
            low=max(self.low, value) if sign in (">", ">=", "==") else self.low,
            high=min(self.high, value) if sign in ("<", "<=", "==") else self.high,
            holes=self.holes | {value} if sign in ("<", ">", "!=") else self.holes,
        )

    def admits(self, sign: str, value: sp.Expr) -> bool:
        return not self.narrowed(sign, value).empty

    def point(self, fraction: sp.Rational) -> sp.Expr:
        """The point that lies this fraction of the way along."""
        if self.low.is_finite and self.high.is_finite:
            return self.low + fraction * (self.high - self.low)
        odds = fraction / (1 - fraction)
        return (
            self.low + odds
            if self.low.is_finite
            else self.high - odds
            if self.high.is_finite
            else odds - 1 / odds
        )


def as_bound(condition: Boolean) -> tuple[sp.Symbol, str, sp.Expr] | None:
    """`1 - 2*s > 0` as (s, "<", 1/2)."""
    if not condition.is_Relational:
        return None
    constant, rest = (condition.lhs - condition.rhs).as_coeff_Add()
    slope, symbol = rest.as_coeff_Mul()
    if not symbol.is_Symbol or sp.Tuple(*condition.args).atoms(sp.Pow, sp.Function):
        return None
    return symbol, (condition if slope > 0 else condition.reversed).rel_op, -constant / slope


def ranges(conditions: Iterable[Boolean]) -> dict[sp.Symbol, Range]:
    """A box that contains the set where all the conditions hold."""
    box: dict[sp.Symbol, Range] = {}
    for part in (part for condition in conditions for part in sp.And.make_args(condition)):
        if bound := as_bound(part):
            box[bound[0]] = box.get(bound[0], Range()).narrowed(*bound[1:])
    return box


def evident(condition: Boolean, box: dict[sp.Symbol, Range]) -> bool:
    """Whether the box plainly implies the condition."""
    bound = as_bound(condition)
    if bound is None:
        return condition == sp.true
    opposite = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}[bound[1]]
    return not box.get(bound[0], Range()).admits(opposite, bound[2])
