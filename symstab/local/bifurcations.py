"""The normal form along one boundary, and the parts of it on which that form has each sign."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import patience
from ..algebra.clock import Clock
from ..algebra.ratios import Complex, Ratio, horner, unit_pair
from ..algebra.rings import Ring
from ..algebra.schur_cohn import neimark_sacker, unstable_count
from ..algebra.shorten import length
from ..algebra.typesetting import tidy_expression
from ..model.model import Model
from .criticality_results import Bifurcation
from .evaluation import at_equilibrium
from .normal_forms import CentreManifold, Number, Vector, taylor_terms
from .restriction import Restriction
from .solving.conditions import compare
from .stability import Linearisation
from .unrolled import unused

MULTIPLIERS = {"fold": 1, "transcritical": 1, "pitchfork": 1, "flip": -1, "neimark-sacker": None}
_RESONANCES = {"1:1": 1, "1:2": -1, "1:3": sp.Rational(-1, 2), "1:4": 0}
"""The cosine at each strong resonance."""
_NOT_SMOOTH = "The map may lack the derivatives that a normal form needs, as at a kink or a power of zero."
_NOT_SIMPLE = "The formulas are singular here, or the critical multiplier is not simple."


def with_normal_form(model: Model, linear: Linearisation, start: Bifurcation) -> Iterator[Bifurcation]:
    """First with the conditions as they are defined, and then with short ones."""
    try:
        form = _NormalForm(model, linear, start)
        found = form.bifurcation()
        yield form.divided(found, form.on.explicit)
        for thorough, seconds in ((False, 8), (True, 3)):
            yield form.divided(found, form.on.shortener(Clock(seconds * patience()), thorough))
    except _NoForm as error:
        yield replace(start, notes=(str(error),))
    except ZeroDivisionError:
        yield replace(start, notes=(_NOT_SIMPLE,))


class _NoForm(Exception):
    """Its message says why."""


class _NormalForm:
    def __init__(self, model: Model, linear: Linearisation, start: Bifurcation) -> None:
        self.model, self.branch, self.start, self.kind = model, linear.branch, start, start.kind
        branch, charpoly, real = linear.branch, linear.coefficients, MULTIPLIERS[start.kind]
        order = 2 if self.kind in ("fold", "transcritical") else 3
        tensors = taylor_terms(branch.step, model.variables, model.derivative, self.value, order)
        entries = [entry for tensor in tensors for entry in tensor.values()]
        if any(entry.has(sp.nan, sp.zoo) for entry in entries):
            raise _NoForm(_NOT_SMOOTH)
        self.changes = {p: self._changes(p, charpoly) for p in model.parameters}
        self.edges = [
            r.gts - r.lts for r in sp.And.make_args(model.state_space) if isinstance(r, sp.Ge | sp.Le)
        ]
        seen = [
            *entries,
            *charpoly,
            *branch.state.values(),
            *(e for row in self.changes.values() for e in row),
        ]
        seen += [*map(self.value, self.edges), *model.parameters]
        self.on = on = self._restriction(linear, seen)
        if not self._is_smooth(order):
            raise _NoForm(_NOT_SMOOTH)
        ratios = [{place: on.ratio(e) for place, e in tensor.items()} for tensor in tensors]
        self.centre = CentreManifold(ratios, [on.ratio(c) for c in charpoly], real)
        self.walls = self._walls() if self.kind == "transcritical" else {}
        self.q, self.row, self.scale = self._eigenvector()
        self.coefficient = self._coefficient()
        self.rates = self._rates()
        self.sign = sp.S.Zero if self.coefficient is None else on.sign_factors(self.coefficient)

    def value(self, expr: sp.Expr) -> sp.Expr:
        return at_equilibrium(self.model, self.branch, expr)

    def _is_smooth(self, order: int) -> bool:
        """Whether it is off the kinks, and no power that may lack `order` derivatives has the base 0."""
        powers = (p for p in sp.Tuple(*self.branch.step).atoms(sp.Pow) if p.base.has(*self.model.variables))
        rough = (p for p in powers if not (p.exp.is_Integer or (p.exp.is_Rational and p.exp > order)))
        return self.branch.smooth != sp.false and not any(
            self.on.curve.zero(self.value(p.base)) for p in rough
        )

    def _restriction(self, linear: Linearisation, seen: list[sp.Expr]) -> Restriction:
        """A Neimark-Sacker boundary that is solved for nothing may be solved in terms of the angle."""
        charpoly, real, boundary = linear.coefficients, MULTIPLIERS[self.kind], self.start.boundary
        test = neimark_sacker(charpoly) if real is None else horner(charpoly, sp.S(real))
        plain = Restriction(self.model, linear, boundary, [test], seen, {})
        if real is not None or len(charpoly) <= 3 or not plain.equations or len(self.model.parameters) < 2:
            return plain
        kappa = unused("kappa", self.model)
        ring = Ring.of(kappa, *charpoly)
        p = [Ratio(*ring.fraction(c)) for c in charpoly]
        cosine, rest = unit_pair(p).cosine, horner(p, Complex(p[0] * 0, p[0], Ratio(*ring.fraction(kappa))))
        tests = [ring.factored(part.top) for part in (rest.plain, rest.turned)]
        by_angle = Restriction(
            self.model,
            linear,
            boundary,
            tests,
            seen,
            {kappa: tidy_expression(ring.factored(cosine.top, cosine.bottom))},
        )
        return by_angle if len(by_angle.equations) < len(plain.equations) else plain

    def _changes(self, parameter: sp.Symbol, charpoly: tuple[sp.Expr, ...]) -> list[sp.Expr]:
        """How a parameter changes the map, at a fold, or else the polynomial along the branch."""
        branch, derivative = self.branch, self.model.derivative
        if self.kind == "fold":
            return [self.value(derivative(side, parameter)) for side in branch.step]
        speeds = {parameter: sp.S.One}
        if branch.unknowns:
            slopes = sp.Matrix(
                [
                    [self.value(derivative(e, x)) for x in (*branch.unknowns, parameter)]
                    for e in branch.equations
                ]
            )
            solution = -slopes[:, :-1].adjugate() * slopes[:, -1] / slopes[:, :-1].det(method="berkowitz")
            speeds |= dict(zip(branch.unknowns, solution, strict=True))
        return [
            self.value(sp.Add(*(derivative(c, x) * speed for x, speed in speeds.items()))) for c in charpoly
        ]

    def _walls(self) -> dict[int, int]:
        """The states that are at an end of their range, with the sign of a step into it."""
        walls: dict[int, int] = {}
        for edge in self.edges:
            moving = [i for i, x in enumerate(self.model.states) if edge.has(x)]
            if len(moving) == 1 and self._is_zero(self.value(edge)):
                slope = edge.diff(self.model.states[moving[0]])
                walls |= {moving[0]: int(sp.sign(slope))} if slope.is_Rational else {}
        return walls

    def _is_zero(self, expr: sp.Expr) -> bool:
        return self.on.vanishes(self.on.ratio(expr)) == sp.true or bool(self.on.curve.zero(expr))

    def _eigenvector(self) -> tuple[Vector, int, Ratio]:
        """With 1 in a row, for choice that of a wall, and what must not vanish for that to be possible."""
        on, options = self.on, []
        for column in self.centre.eigenvectors():
            for row, entry in enumerate(column[: len(self.model.states)]):
                size = _size(entry)
                sure = on.is_evidently_nonzero(size)
                if sure or on.vanishes(size) != sp.true:
                    q = [x / entry for x in column]
                    options.append(
                        ((row not in self.walls, not sure, sum(_size(x).size for x in q)), q, row, size)
                    )
            if any(not rank[1] and not (self.walls and rank[0]) for rank, *_ in options):
                break
        if not options:
            raise _NoForm(_NOT_SIMPLE)
        return min(options, key=lambda option: option[0])[1:]

    def _coefficient(self) -> Ratio | None:
        """None at a resonance that lasts along the whole boundary. The row may change to a plainer one."""
        if self.kind in ("fold", "transcritical"):
            return self.centre.quadratic(self.q, self.row)
        try:
            found = self.centre.cubic(self.q, self.row)
        except ZeroDivisionError:
            if self.kind != "neimark-sacker":
                raise
            return None
        squares = [(x * x.conjugate()).real for x in self.q[: len(self.model.states)]]
        scaled = {
            row: found / square for row, square in enumerate(squares) if self.on.is_evidently_nonzero(square)
        }
        self.row = min(scaled, key=lambda row: len(str(self.on.raw(scaled[row]))))
        self.q = [x / self.q[self.row] for x in self.q]
        return scaled[self.row]

    def _rates(self) -> dict[sp.Symbol, Ratio] | None:
        """None if the branch is not a differentiable function of the parameters here."""
        if any(e.has(sp.nan, sp.zoo) for row in self.changes.values() for e in row):
            return None
        with suppress(ZeroDivisionError):
            rows = {p: [self.on.ratio(e) for e in row] for p, row in self.changes.items()}
            fold = self.kind == "fold"
            rates = {
                p: self.centre.push(r, self.row) if fold else self.centre.growth(r) for p, r in rows.items()
            }
            return {p: rate for p, rate in rates.items() if self.on.vanishes(rate) != sp.true}
        return None

    def bifurcation(self) -> Bifurcation:
        on, state = self.on, dict(self.start.state)
        with suppress(ZeroDivisionError):
            there = {x: on.expr(on.ratio(value)) for x, value in self.branch.state.items()}
            state |= {
                x: min(on.shown(value.xreplace(on.values)).xreplace(on.values), state[x], key=length)
                for x, value in there.items()
            }
        notes = ("The transversality was not found, as the branch is singular here.",) * (self.rates is None)
        found = replace(
            self.start,
            state=state,
            coordinate=self.model.states[self.row],
            coefficient=None if self.coefficient is None else on.expr(self.coefficient),
            transversality={p: on.expr(rate) for p, rate in (self.rates or {}).items()},
            cosine=on.expr(self.centre.multiplier.real) if self.centre.real is None else None,
            certainty=self.start.boundary.certainty,
            notes=notes + ("The abstract functions are taken to be smooth.",) * bool(self.model.functions),
        )
        shown = sp.Tuple(found.coefficient or 0, found.cosine or 0, *found.transversality.values())
        return replace(found, shorthand={name: value for name, value in on.values.items() if shown.has(name)})

    def divided(self, found: Bifurcation, settle: Callable[[Boolean], Boolean]) -> Bifurcation:
        """With the parts of the boundary. Each test is settled alone, which is quicker, and then together."""
        on, resonances = self.on, {}
        inward = self.walls.get(self.row, -1 if self.kind == "flip" else 1)
        below = settle(compare(inward * self.sign, "<"))
        above = sp.false if below == sp.true else settle(compare(inward * self.sign, ">"))
        if self.centre.real is None:
            cosine = on.raw(self.centre.multiplier.real)
            resonances = {name: settle(compare(cosine - value, "==")) for name, value in _RESONANCES.items()}
        resonant, regular = sp.Or(*resonances.values()), sp.And(*map(settle, self._regular()))
        found = replace(
            found,
            degenerate=settle(_negation(resonant | (regular & (below | above)))),
            resonances={name: where for name, where in resonances.items() if where != sp.false},
        )
        if self.kind == "fold" or (self.kind == "transcritical" and self.row not in self.walls):
            return found
        steps = (on.raw(self.q[row] * (side * inward)) for row, side in self.walls.items())
        regular = sp.And(regular, _negation(resonant), *(settle(compare(step, ">=")) for step in steps))
        return replace(found, supercritical=settle(regular & below), subcritical=settle(regular & above))

    def _regular(self) -> list[Boolean]:
        """Where the formulas are valid, the multiplier is alone on the circle, and it crosses."""
        on, centre = self.on, self.centre
        residual = horner(centre.charpoly, centre.multiplier)
        zeros = [residual.plain, residual.turned] if isinstance(residual, Complex) else [residual]
        zeros += [centre.quadratic(self.q, self.row)] if self.kind == "pitchfork" else []
        parts = [self.branch.smooth, *map(on.vanishes, zeros), compare(on.raw(self.scale), "!=")]
        if len(others := centre.others()) > 1:
            parts.append(sp.Eq(unstable_count(*map(on.raw, others)), 0))
        if self.rates is not None and not any(map(on.is_evidently_nonzero, self.rates.values())):
            parts.append(sp.Or(*(compare(on.raw(rate), "!=") for rate in self.rates.values())))
        return parts


def _negation(condition: Boolean) -> Boolean:
    """True also where a side of a relation is undefined."""
    return sp.Not(condition, evaluate=not condition.is_Relational)


def _size(entry: Number) -> Ratio:
    """It is zero exactly where `entry` is."""
    return entry if isinstance(entry, Ratio) else (entry * entry.conjugate()).real
