"""The normal form along one boundary, and the parts of it on which that form has each sign."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.ratios import Complex, Ratio, horner
from ..algebra.schur_cohn import neimark_sacker, unstable_count
from ..model.model import Model
from .criticality_results import Bifurcation
from .evaluation import at_equilibrium
from .normal_forms import CentreManifold, Number, Vector, taylor_terms
from .restriction import Restriction
from .solving.conditions import compare
from .stability import Linearisation

MULTIPLIERS = {"fold": 1, "transcritical": 1, "pitchfork": 1, "flip": -1, "neimark-sacker": None}
_RESONANCES = {"1:1": 1, "1:2": -1, "1:3": sp.Rational(-1, 2), "1:4": 0}
"""The cosine at each strong resonance."""
_NOT_SMOOTH = "The map does not have the derivatives that a normal form needs."
_NOT_SIMPLE = "The critical multiplier could not be separated from the others."


def with_normal_form(model: Model, linear: Linearisation, start: Bifurcation) -> Iterator[Bifurcation]:
    """First with conditions as they are defined, and then with each in turn made short."""
    try:
        form = _NormalForm(model, linear, start)
        found, conditions = form.bifurcation(), form.conditions()
    except _NoForm as error:
        yield replace(start, notes=(str(error),))
        return
    except ZeroDivisionError:
        yield replace(start, notes=(_NOT_SIMPLE,))
        return
    shown = {name: form.on.explicit(condition) for name, condition in conditions.items()}
    for name in (None, *conditions):
        if name:
            shown[name] = form.on.short(conditions[name])
        resonances = {k: where for k, where in shown.items() if k in _RESONANCES and where != sp.false}
        parts = {k: where for k, where in shown.items() if k not in _RESONANCES}
        yield replace(found, resonances=resonances, **parts)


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
        test = neimark_sacker(charpoly) if real is None else sp.together(horner(charpoly, sp.S(real)))
        self.edges = [
            r.gts - r.lts for r in sp.And.make_args(model.state_space) if isinstance(r, sp.Ge | sp.Le)
        ]
        seen = [
            *entries,
            *charpoly,
            *branch.state.values(),
            *(e for row in self.changes.values() for e in row),
        ]
        self.on = on = Restriction(
            linear, start.boundary, test, [*seen, *map(self.value, self.edges), *model.parameters]
        )
        ratios = [{place: on.ratio(e) for place, e in tensor.items()} for tensor in tensors]
        self.centre = CentreManifold(ratios, [on.ratio(c) for c in charpoly], real)
        self.walls = self._walls() if self.kind == "transcritical" else {}
        self.q, self.row, self.scale = self._eigenvector()
        self.coefficient = self._coefficient()
        self.rates = self._rates()

    def value(self, expr: sp.Expr) -> sp.Expr:
        return at_equilibrium(self.model, self.branch, expr)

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
        walls = {}
        for edge in self.edges:
            moving = [i for i, x in enumerate(self.model.states) if edge.has(x)]
            if len(moving) == 1 and self.on.vanishes(self.on.ratio(self.value(edge))) == sp.true:
                slope = edge.diff(self.model.states[moving[0]])
                walls |= {moving[0]: int(sp.sign(slope))} if slope.is_Rational else {}
        return walls

    def _eigenvector(self) -> tuple[Vector, int, Ratio]:
        """With 1 in a row, for choice that of a wall, and what must not vanish for that to be possible."""
        on, options = self.on, []
        for column in self.centre.eigenvectors():
            for row, entry in enumerate(column[: len(self.model.states)]):
                size = _size(entry)
                sure = on.is_evidently_nonzero(size)
                if sure or (size and on.curve.zero(on.raw(size)) is not True):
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
            state |= {x: on.expr(on.ratio(value)) for x, value in self.branch.state.items()}
        notes = ("The transversality was not found, as the branch is singular here.",) * (self.rates is None)
        return replace(
            self.start,
            state=state,
            coordinate=self.model.states[self.row],
            coefficient=None if self.coefficient is None else on.expr(self.coefficient),
            transversality={p: on.expr(rate) for p, rate in (self.rates or {}).items()},
            cosine=on.expr(self.centre.multiplier.real) if self.centre.real is None else None,
            certainty=self.start.boundary.certainty,
            notes=notes + ("The abstract functions are taken to be smooth.",) * bool(self.model.functions),
        )

    def conditions(self) -> dict[str, Boolean]:
        """In the parameters and the unknowns, by the name of a field or of a resonance."""
        on, found = self.on, {}
        if self.centre.real is None:
            cosine = on.raw(self.centre.multiplier.real)
            found = {name: compare(cosine - value, "==") for name, value in _RESONANCES.items()}
        plain = sp.And(*(compare(resonance.lhs, "!=") for resonance in found.values()))
        coefficient = sp.S.Zero if self.coefficient is None else on.raw(self.coefficient)
        regular = plain & self._regular()
        resonant = sp.Or(*found.values())
        found["degenerate"] = sp.Not(resonant | (regular & compare(coefficient, "!=")), evaluate=False)
        if self.kind == "fold" or (self.kind == "transcritical" and self.row not in self.walls):
            return found
        if self.kind == "transcritical":
            inward = self.walls[self.row]
            coefficient *= inward
            regular &= sp.And(
                *(compare(on.raw(self.q[i] * (side * inward)), ">=") for i, side in self.walls.items())
            )
        outward = -coefficient if self.kind == "flip" else coefficient
        return {
            "supercritical": regular & compare(outward, "<"),
            "subcritical": regular & compare(outward, ">"),
        } | found

    def _regular(self) -> Boolean:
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
        return sp.And(*parts)


def _size(entry: Number) -> Ratio:
    """It is zero exactly where `entry` is."""
    return entry if isinstance(entry, Ratio) else (entry * entry.conjugate()).real
