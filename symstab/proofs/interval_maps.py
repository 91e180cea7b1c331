"""A map of an open interval that decides whether a model's orbits converge.

Let `h` be continuous, take the interval into itself, and lie above the diagonal left of its fixed point and
below it on the right. If `h(h(x)) > x` left of the fixed point, then all orbits of `h` converge to it
(Coppel, 1955; Sedaghat, 1997), and no compact interval but that point is covered by its own image. Each
theorem on interval maps gives a reason for that inequality, and each reduction says why it settles the model.
"""

from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..model.symbols import replace_in
from .global_results import Hypothesis, Proof, Words
from .setting import Fails, rel
from .target import Target


@dataclass(frozen=True)
class IntervalMap:
    """`h = weight*f + (1 - weight)*fixed` on `(low, high)`, which `f` takes into itself."""

    target: Target
    f: sp.Expr
    x: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    fixed: sp.Expr
    slope: sp.Expr
    """Of `f` at the fixed point."""
    hypotheses: tuple[Hypothesis, ...]
    """Those of the reduction."""
    weight: sp.Expr = sp.S.One
    name: str = ""
    source: str = ""
    argument: Words = ()

    @property
    def inside(self) -> Boolean:
        ends = (self.low, ">"), (self.high, "<")
        return sp.And(*(rel(self.x, op, end) for end, op in ends if not end.is_infinite))

    @property
    def at_an_end(self) -> bool:
        return self.fixed in (self.low, self.high)

    def shown(self, order: int = 0, at: sp.Expr | None = None) -> sp.Expr:
        """`f(x)` or a derivative of it, by name."""
        return sp.Function(self.target.name("f") + "'" * order)(self.x if at is None else at)

    @property
    def shown_fixed(self) -> sp.Symbol:
        return sp.Symbol(self.target.name(f"{self.x}_eq"))

    def derivative(self, order: int = 1) -> sp.Expr:
        return self.target.model.derivative(self.derivative(order - 1), self.x) if order else self.f

    def check(self, statement: Words, *claims: Boolean) -> Hypothesis:
        """One of the claims holds throughout the interval. Of an abstract function it may be assumed."""
        extra = () if self.x in self.target.variables else (self.x,)
        try:
            return self.target.check(statement, *claims, where=self.inside, extra=extra)
        except Fails:
            if not self.f.has(AppliedUndef):
                raise
            return Hypothesis(statement, "assumption", assumed=True)

    def crossing(self) -> Hypothesis:
        """The fixed point is inside the interval, and `f` passes there from above the diagonal to below."""
        if self.at_an_end:
            raise Fails
        x, f, fixed, slope = self.x, self.f, self.fixed, self.derivative()
        reasons = [rel(x * slope, "<", f)] * (self.low == 0) + [rel(slope, "<", 1)]
        reasons.append(rel(x, "==", fixed) | rel((f - x) * (x - fixed), "<"))
        within = replace_in(self.inside, {x: fixed})
        above, left = rel(self.shown(), ">", x), rel(x, "<", self.shown_fixed)
        statement: Words = ("The fixed point ", self.shown_fixed, " is inside the interval, with ", above)
        statement += (" for ", left, " and ", rel(self.shown(), "<", x), " beyond it.")
        return self.check(statement, *(within & reason for reason in reasons))

    def proof(self, theorem: str, source: str, hypotheses: list[Hypothesis], argument: Words) -> Proof:
        """The proof for the model, from one for the interval map."""
        theorem = f"{theorem}, {self.name}" if self.name else theorem
        source = "; ".join(dict.fromkeys(filter(None, (source, self.source))))
        return self.target.proof(
            theorem, source, [*self.hypotheses, *hypotheses], (*argument, *self.argument)
        )
