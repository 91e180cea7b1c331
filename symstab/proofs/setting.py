"""A map on a convex set of states, with the means to check a theorem's hypotheses on it."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..algebra.decide import implies
from ..algebra.for_all import for_all
from ..algebra.positivity import proves_positive
from ..algebra.shorten import shorten, tidy_within
from ..model.model import Model
from .global_results import Hypothesis, Proof, Words
from .invariant_sets import Polytope
from .terms import with_shared_powers

T = TypeVar("T")
CHECK_SECONDS = 2.0
_CONTINUOUS = (
    sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.Abs,
    sp.Min, sp.Max, AppliedUndef,
)  # fmt: skip


class Fails(Exception):
    """A theorem does not apply, or one of its hypotheses could be proved nowhere."""


def rel(left: Any, op: str, right: Any = 0) -> Boolean:
    """A relation that sympy leaves as it is, unless it is between numbers."""
    left, right = sp.S(left), sp.S(right)
    return sp.Rel(left, right, op, evaluate=left.is_Rational and right.is_Rational)


def defined(expr: sp.Expr) -> Boolean:
    """That an expression has a real value. Beside a kink each power is named, lest `abs(x)/x` cancel."""
    powers = expr.atoms(sp.Pow) if expr.has(sp.Abs, sp.Min, sp.Max) else ()
    return sp.And(*(sp.Lt(part, sp.oo, evaluate=False) for part in (expr, *powers)))


class Setting:
    """A plain model on the set `space`, for the parameters that satisfy `context`.

    Lags count as variables, so that a proof which never asks how long they are holds for every delay.
    """

    def __init__(self, model: Model, space: Polytope) -> None:
        self.model, self.space = model, space
        sizes = (model.delay, *(g.bound for g in model.functions))
        peaks = (g.peak > 0 for g in model.functions if g.shape == "unimodal" and not g.on_reals)
        self.domain = sp.And(model.domain, *peaks, *(size >= 0 for size in sizes if size is not None))
        self.context = self.domain
        self.states = model.states
        self.step = dict(zip(model.states, model.step, strict=False))
        self.state_of = {variable: state for variable, (state, _) in model.lags.items()}
        self.variables = tuple(
            v for v in model.variables if v in self.step or sp.Tuple(*self.step.values()).has(v)
        )
        self.box = space.box(model.states)
        self._memo: dict[Any, Any] = {}

    def _at_every_lag(self, variables: Sequence[sp.Symbol], strictly: bool) -> Boolean:
        times: dict[Any, dict[sp.Symbol, sp.Expr]] = {}
        for variable in variables:
            times.setdefault(self.model.lags[variable][1], {})[self.state_of[variable]] = variable
        return sp.And(*(
            Polytope((side,)).holds(values, strictly)
            for values in times.values()
            for side in self.space.sides
            if side.free_symbols & set(self.states) <= set(values)
        ))  # fmt: skip

    @cached_property
    def interior(self) -> Boolean:
        return self._at_every_lag(self.variables, strictly=True)

    @cached_property
    def closure(self) -> Boolean:
        return self._at_every_lag(self.variables, strictly=False)

    @property
    def nonnegative(self) -> bool:
        return set(self.states) <= set(self.space.sides)

    @property
    def is_orthant(self) -> bool:
        return set(self.states) == set(self.space.sides)

    def name(self, wanted: str) -> str:
        """A name that the model does not use."""
        model = self.model
        taken = {s.name for s in (*model.known_symbols(), *model.named, *model.functions, model.index)}
        return wanted if wanted not in taken else self.name(wanted + "1")

    def once(self, job: Callable[["Setting"], T]) -> T:
        """`job(self)`, remembered even if it fails."""
        if job not in self._memo:
            try:
                self._memo[job] = job(self)
            except Fails:
                self._memo[job] = Fails
        if self._memo[job] is Fails:
            raise Fails
        return self._memo[job]

    def _premises(self, claim: Boolean, where: Boolean, extra: Iterable[sp.Symbol]) -> tuple[Any, ...]:
        """The variables, their range with the facts on abstract functions, and the context that matters."""
        variables = {*self.model.variables, *extra}
        ranges = [p for p in sp.And.make_args(where) if claim.has(*(p.free_symbols & variables))]
        where = sp.And(*ranges) if self.box and not extra else where
        symbols = claim.free_symbols | where.free_symbols
        given = sp.And(*(part for part in sp.And.make_args(self.context) if part.free_symbols <= symbols))
        return variables, where & self.model.facts(claim, where, given), given

    def holds(self, claim: Boolean, where: Boolean = sp.true, extra: Iterable[sp.Symbol] = ()) -> bool:
        """Whether the claim is proved for all the parameters, at all the variables that satisfy `where`."""
        claim = with_shared_powers(claim)
        _, where, given = self._premises(claim, where, extra)
        return bool(implies(given & where, claim, CHECK_SECONDS / 2))

    def direction(self, expr: sp.Expr, variable: sp.Symbol, where: Boolean) -> int | None:
        """1 if `expr` is proved never to fall as the variable rises, -1 if never to rise, and else None."""
        slope = self.model.derivative(expr, variable)
        return next((sign for sign in (1, -1) if self.holds(rel(sign * slope, ">="), where)), None)

    def check(
        self,
        statement: Words,
        *claims: Boolean,
        where: Boolean = sp.true,
        extra: Iterable[sp.Symbol] = (),
        borders: Sequence[Boolean] = (),
    ) -> Hypothesis:
        """The hypothesis, with the region on which one of the claims holds throughout `where`.

        `extra` are further variables. Raises `Fails` if the region is empty.
        """
        regions, method = [], ""
        for claim in claims:
            parts = []
            for part in [claim] if borders else sp.ordered(sp.And.make_args(claim)):
                parts.append(self._region(part, where, tuple(extra), borders))
                if parts[-1][0] == sp.false:
                    break
            region = sp.And(*(found for found, _ in parts))
            region = region if region in (sp.true, sp.false) else self.shortened(region)
            if region != sp.false:
                regions.append(region)
                method = max(method, *(how for _, how in parts), key=len)
            if region == sp.true:
                break
        if not regions:
            raise Fails
        return Hypothesis(
            statement, method, regions[0] if len(regions) == 1 else self.shortened(sp.Or(*regions))
        )

    def _region(
        self, claim: Boolean, where: Boolean, extra: tuple[sp.Symbol, ...], borders: Sequence[Boolean]
    ) -> tuple[Boolean, str]:
        if not claim.has(*self.model.variables, *extra):
            return claim, "real algebra on the parameters"
        if (key := (claim, where)) not in self._memo:
            shared = with_shared_powers(claim)
            variables, inside, given = self._premises(shared, where, extra)
            given = self.context if borders else given
            seconds = CHECK_SECONDS * (3 if borders else 1)
            region = for_all(variables, inside, shared, given, seconds, borders)
            method = "real algebra over the whole range of the variables"
            if region != sp.true and _by_intervals(claim, inside & given):
                region, method = sp.true, "interval branch and bound over the whole range of the variables"
            self._memo[key] = region, method
        return self._memo[key]

    def shortened(self, condition: Boolean) -> Boolean:
        """A condition that says the same within the context."""
        if condition not in self._memo:
            given = self.context & self.model.facts(condition, self.context)
            short = shorten(condition, given, CHECK_SECONDS / 2)
            self._memo |= {condition: short, short: short}
        return self._memo[condition]

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        return tidy_within(expr, self.domain)

    def invariance(self, strictly: bool) -> Hypothesis:
        """The map is continuous on the set, or on its interior, and takes it into itself."""
        sides = sp.Tuple(*self.step.values())
        calls = [call for call in sides.atoms(sp.Function, sp.Min, sp.Max) if call.has(*self.variables)]
        if not all(isinstance(call, _CONTINUOUS) for call in calls):
            raise Fails
        # A power whose exponent varies jumps at 0^0.
        bases = [rel(power.base, ">") for power in sides.atoms(sp.Pow) if power.exp.has(*self.variables)]
        where = self.interior if strictly else self.closure
        claim = sp.And(self.space.holds(self.step, strictly), *map(defined, sides), *bases)
        statement: Words = ("The map is continuous on ", where, " and takes that set into itself.")
        if where == sp.true:
            statement = ("The map is defined and continuous everywhere.",)
        return self.check(statement, claim, where=where)

    def proof(
        self,
        theorem: str,
        source: str,
        hypotheses: Sequence[Hypothesis],
        argument: Words,
        conclusion: Words = ("the orbit converges to the equilibrium",),
        boundary: bool = False,
    ) -> Proof:
        """The proof, for interior starts or those on the `boundary` too. `Fails` if it holds nowhere."""
        condition = sp.And(self.space.requires, *(hypothesis.condition for hypothesis in hypotheses))
        if (condition := self.shortened(condition)) == sp.false:
            raise Fails
        assumed = [
            Hypothesis(
                (g(g.argument), " has the properties that the model states."), "assumption", assumed=True
            )
            for g in self.model.functions
        ]
        listed = tuple(dict.fromkeys((*assumed, *hypotheses)))
        starts = self._at_every_lag(self.model.variables, strictly=not boundary)
        reach = self.space.whole, any(hypothesis.assumed for hypothesis in hypotheses)
        return Proof(self.model, theorem, source, conclusion, starts, condition, listed, argument, *reach)


def _by_intervals(claim: Boolean, premise: Boolean) -> bool:
    """Whether an inequality in one or two symbols, which holds some function, is proved on their bounds."""
    if not isinstance(claim, sp.Gt | sp.Lt | sp.Ge | sp.Le) or len(claim.free_symbols) > 2:
        return False
    difference = claim.gts - claim.lts
    if difference.is_rational_function() or difference.has(AppliedUndef, sp.oo, sp.Piecewise):
        return False
    box = dict.fromkeys(claim.free_symbols, sp.Interval(-sp.oo, sp.oo))
    for part in sp.And.make_args(premise):
        if isinstance(part, sp.Gt | sp.Lt | sp.Ge | sp.Le):
            strict = isinstance(part, sp.Gt | sp.Lt)
            if part.gts in box and part.lts.is_number:
                box[part.gts] &= sp.Interval(part.lts, sp.oo, left_open=strict)
            elif part.lts in box and part.gts.is_number:
                box[part.lts] &= sp.Interval(-sp.oo, part.gts, right_open=strict)
    if not all(isinstance(side, sp.Interval) for side in box.values()):
        return False
    return proves_positive(difference, box, CHECK_SECONDS / 4, strict=isinstance(claim, sp.Gt | sp.Lt))
