"""Functions known only by their hypotheses."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import combinations
from typing import Any, Literal

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .arithmetic import relation
from .symbols import exact

SHAPES = ("decreasing", "increasing", "unimodal")
CURVATURES = {"concave": -1, "convex": 1}


@dataclass(frozen=True)
class AbstractFunction:
    """A smooth function of one variable, with hypotheses that hold for w >= 0 (for all w if `on_reals`).

    `shape` is strict: the derivative is negative ("decreasing") or positive ("increasing") for w > 0, or
    positive before `.peak` and negative after it ("unimodal"). At w = 0 it may vanish, as for 1/(1 + w^2).
    So is `curvature`, the sign of the second derivative.
    `positive` means G(w) > 0, except where `values` gives a zero. `limit` is the limit at infinity, `bound`
    an M with w*G(w) <= M, and `conditions` are any further inequalities in `argument`.

    >>> G = AbstractFunction("G", "decreasing", positive=True, values={0: 1})
    >>> G(2), G.prime()(2), G.inverse(2)
    (G(2), G'(2), Ginv(2))
    """

    name: str
    shape: Literal["decreasing", "increasing", "unimodal"] | None = None
    _: KW_ONLY
    curvature: Literal["concave", "convex"] | None = None
    positive: bool = False
    values: Any = ()
    """Pairs (w, G(w)); a mapping may be given."""
    limit: Any = None
    bound: Any = None
    conditions: tuple[Boolean, ...] = ()
    on_reals: bool = False
    argument: sp.Symbol = sp.Symbol("w")  # noqa: RUF009 (Symbols are immutable)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.isidentifier() or self.name.endswith("inv"):
            raise ModelError(
                f"{self.name!r} cannot name a function: use letters and digits, not ending in 'inv'"
            )
        if self.shape not in (*SHAPES, None):
            raise ModelError(
                f"the shape of {self.name} must be one of {', '.join(SHAPES)}, not {self.shape!r}"
            )
        if self.curvature not in (*CURVATURES, None):
            raise ModelError(f"the curvature of {self.name} is concave or convex, not {self.curvature!r}")
        pairs = self.values.items() if isinstance(self.values, Mapping) else self.values
        object.__setattr__(self, "values", tuple((exact(w), exact(value)) for w, value in pairs))
        object.__setattr__(self, "conditions", tuple(map(exact, self.conditions)))
        for name in ("limit", "bound"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, exact(getattr(self, name)))
        try:
            at_values = [self._at(w).xreplace(self._known()) for w, _ in self.values]
        except TypeError:
            raise ModelError(f"a hypothesis on {self.name} is undefined at a stated value") from None
        if sp.false in (*self._pairwise(), *at_values):
            hint = " at a stated value; an inequality holds there too" * bool(self.conditions)
            raise ModelError(f"the hypotheses on {self.name} contradict each other{hint}")

    def __call__(self, argument: Any) -> sp.Expr:
        return self.function(argument)

    @property
    def function(self) -> Any:
        return sp.Function(self.name)

    def prime(self, order: int = 1) -> Any:
        return sp.Function(self.name + "'" * order)

    @property
    def inverse(self) -> Any:
        """Meaningful for a monotone function, on its range."""
        return sp.Function(self.name + "inv")

    @property
    def peak(self) -> sp.Symbol:
        """Where a unimodal function is largest."""
        return sp.Symbol(f"{self.name}_peak")

    @property
    def direction(self) -> int:
        """1 if increasing, -1 if decreasing, else 0."""
        return {"increasing": 1, "decreasing": -1}.get(self.shape or "", 0)

    def hypotheses(self) -> list[Boolean]:
        """What is assumed at a general argument, besides `values` and `limit`."""
        w, found = self.argument, list(self.conditions)
        slope = self.prime()(w)
        if self.direction:
            found.insert(0, self.direction * slope > 0 if self.direction > 0 else slope < 0)
        if self.shape == "unimodal":
            before, after = (w < self.peak) & (slope > 0), (w > self.peak) & (slope < 0)
            found.insert(0, before | after | (sp.Eq(w, self.peak) & sp.Eq(slope, 0)))
        if self.positive:
            found.append(self(w) > 0)
        if self.bound is not None:
            found.append(w * self(w) <= self.bound)
        return found

    def facts(self, exprs: Iterable[sp.Basic]) -> Boolean:
        """The hypotheses at each argument that occurs in `exprs`, and the order between their values.

        Nothing is said of Ginv(y) unless y is known to lie in the range, so the facts exclude no parameters.
        """
        calls = {call for expr in exprs for call in expr.atoms(AppliedUndef)}
        own = {call.args[0] for call in calls if call.name.rstrip("'") == self.name}
        inverses = sorted((call for call in calls if call.func == self.inverse), key=sp.default_sort_key)
        points = sorted(own - set(inverses), key=sp.default_sort_key)
        if not points and not inverses:
            return sp.true
        points += [w for w, _ in self.values if w not in points]
        found = [relation(sp.Eq, self(w), value) for w, value in self.values]
        found += [sp.Or(self._outside(w), self._at(w)) for w in points]
        found += [
            sp.Or(self._outside(u), self._outside(v), self._ordered(u, self(u), v, self(v)))
            for u, v in combinations(points[:6], 2)
        ]
        found += [sp.Or(sp.Not(self.in_range(w.args[0])), self.at_inverse(w.args[0])) for w in inverses]
        return sp.And(*found, self.peak > 0 if self.shape == "unimodal" and not self.on_reals else sp.true)

    def in_range(self, y: sp.Expr) -> Boolean:
        """Enough for G(w) = y to have a solution: y lies between stated values, or a value and the limit."""
        if not self.direction:
            return sp.false
        ends = [(value, sp.Ge if self.direction > 0 else sp.Le) for _, value in self.values]
        past_one = sp.Or(*(relation(kind, y, value) for value, kind in ends))
        short_of_one = [relation(kind, value, y) for value, kind in ends]
        if self.limit is not None:
            short = relation(sp.Lt if self.direction > 0 else sp.Gt, y, self.limit)
            short_of_one.append(short if self.limit.is_finite is not False else sp.true)
        elif self.bound is not None and self.positive and self.direction < 0:
            short_of_one.append(relation(sp.Gt, y, sp.S.Zero))
        return sp.And(past_one, sp.Or(*short_of_one))

    def at_inverse(self, y: sp.Expr) -> Boolean:
        """What holds at w = Ginv(y), given that it exists."""
        w = self.inverse(y)
        order = [self._ordered(w, y, at, value) for at, value in self.values]
        inside = sp.true if self.on_reals else w >= 0
        return sp.And(inside, sp.Eq(self(w), y), self._at(w).xreplace({self(w): y}), *order)

    def _outside(self, w: sp.Expr) -> Boolean:
        return sp.false if self.on_reals else relation(sp.Lt, w, sp.S.Zero)

    def _known(self) -> dict[sp.Expr, sp.Expr]:
        return {self(w): value for w, value in self.values}

    def _at(self, w: sp.Expr) -> Boolean:
        """The hypotheses at one point of the domain, with their stated exceptions."""
        found = [hypothesis.xreplace({self.argument: w}) for hypothesis in self.hypotheses()]
        if self.shape and not self.on_reals:
            slope = self.prime()(w)
            found[0] = sp.Or(found[0], sp.And(relation(sp.Eq, w, sp.S.Zero), sp.Eq(slope, 0)))
        if self.positive:
            zeros = [relation(sp.Eq, w, at) for at, value in self.values if value == 0]
            position = found.index(self(w) > 0) if (self(w) > 0) not in self.conditions else -1
            found[position] = sp.Or(found[position], *zeros) if position >= 0 else found[position]
        if self.direction and self.limit is not None and self.limit.is_finite is not False:
            found.append(relation(sp.Lt if self.direction > 0 else sp.Gt, self(w), self.limit))
        return sp.And(*found, *self._curved(w))

    def _curved(self, w: sp.Expr) -> Iterator[Boolean]:
        """The sign of the second derivative, and the side of the tangent on which each stated value lies."""
        if self.curvature is None:
            return
        side, bend = CURVATURES[self.curvature], self.prime(2)(w)
        flat = sp.false if self.on_reals else relation(sp.Eq, w, sp.S.Zero) & sp.Eq(bend, 0)
        yield relation(sp.Gt, side * bend, sp.S.Zero) | flat
        for at, value in self.values:
            above = value - self(w) - self.prime()(w) * (at - w)
            yield sp.Or(relation(sp.Eq, w, at), relation(sp.Gt, side * above, sp.S.Zero), self._outside(at))

    def _ordered(self, u: sp.Expr, at_u: sp.Expr, v: sp.Expr, at_v: sp.Expr) -> Boolean:
        same = sp.And(relation(sp.Eq, u, v), relation(sp.Eq, at_u, at_v))
        if not self.direction:
            return sp.Or(same, relation(sp.Ne, u, v))
        low, high = (at_u, at_v) if self.direction > 0 else (at_v, at_u)
        strict = (sp.And(relation(kind, u, v), relation(kind, low, high)) for kind in (sp.Lt, sp.Gt))
        return sp.Or(same, *strict)

    def _pairwise(self) -> Iterator[Boolean]:
        return (self._ordered(*first, *second) for first, second in combinations(self.values, 2))
