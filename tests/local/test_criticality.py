"""Normal forms against known coefficients, and against the size of what branches off in a simulation."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import root

from symstab import ModelError, analyze, criticality, cycles, load, parse
from symstab.algebra.truth import holds
from tests.local.literature import TEXTS

a, b, r, mu1, mu2, beta1 = sp.symbols("a b r mu1 mu2 beta1")
GROWTH = 2e-4
"""How far the critical multiplier's modulus is moved from 1."""


@cache
def whole(text):
    result = criticality(analyze(parse(TEXTS.get(text, text)), budget=600), budget=600)
    assert all(found.certainty == "exact" for found in result.bifurcations)
    return result


def bifurcation(text, kind):
    return next(found for found in whole(text).bifurcations if found.kind == kind)


class Nearby:
    """The map in floating point, with one parameter moved to the side on which something branches off."""

    def __init__(self, model, found, values, moved):
        kind = found.kind
        values = {sp.Symbol(name): sp.sympify(value, rational=True) for name, value in values.items()}
        assert holds(found.boundary.equation & found.boundary.where, values)
        self.supercritical, moved = holds(found.supercritical, values), sp.Symbol(moved)
        assert holds(found.subcritical, values) != self.supercritical and not holds(found.degenerate, values)

        def number(expr):
            return float(expr.subs(found.shorthand).subs(values))

        k, growth = number(found.coefficient), GROWTH if self.supercritical else -GROWTH
        self.size = growth / (k if kind == "flip" else -k)
        self.size = self.size if kind == "transcritical" else np.sqrt(self.size)
        self.size *= np.sqrt(2) if kind == "neimark-sacker" else 1
        """The root mean square deviation that the normal form predicts."""
        start = [number(found.state[x]) for x, _ in model.lags.values()]
        values[moved] += growth / number(found.transversality[moved])
        self.step = sp.lambdify(model.variables, [e.subs(values).n() for e in model.step], "math")
        self.centre = root(lambda x: self.step(*x) - x, start, tol=1e-14).x
        self.row = model.variables.index(found.coordinate)
        shifts = 1e-6 * np.eye(len(start))
        jacobian = [np.subtract(self.step(*(self.centre + h)), self.step(*(self.centre - h))) for h in shifts]
        multipliers, vectors = np.linalg.eig(np.transpose(jacobian) / 2e-6)
        top = np.abs(multipliers).argmax()
        assert abs(multipliers[top]) - 1 == pytest.approx(growth, rel=0.01)
        self.direction = (vectors[:, top] / vectors[self.row, top]).real
        self.direction *= np.sqrt(2) if kind == "neimark-sacker" else 1

    def final(self, start):
        """The size of the orbit after a long time, in units of the predicted size."""
        x, tail = (self.centre + start * self.size * self.direction).tolist(), []
        for _ in range(int(6 / GROWTH)):
            x = self.step(*x)
            tail.append((x[self.row] - self.centre[self.row]) / self.size)
            if abs(tail[-1]) > 5:
                return np.inf
        return np.sqrt(np.mean(np.square(tail[-600:])))


COD = {"P": "4/5", "beta1": 2, "mu1": "3/5", "mu2": "4/5", "F": "3*exp(35/12)/5"}
FLIP = "x[n+1] = -r*x[n] + a*x[n]^2 + b*x[n]^3; where 0 < r < 2, -1 < b < 1, x^2 < 1/100"
PITCHFORK = "x[n+1] = r*x[n] + x[n]^3 + a*x[n]*y[n]; y[n+1] = y[n]/2 + x[n]^2; where r > 0, a < 1"
ALLEE = "x[n+1] = x[n]*(r + a*x[n])/(1 + x[n]); where r > 0, a > 0; states nonnegative"
CURVE = "x[n+1] = x[n] - r*x[n-1] + a*x[n-1]^3; where 0 < r < 2"


@pytest.mark.parametrize(
    ("text", "kind", "values", "moved"),
    [
        ("logistic", "flip", {"r": 3}, "r"),
        ("logistic", "transcritical", {"r": 1}, "r"),
        ("ricker", "flip", {"r": 2, "K": 3}, "r"),
        ("luedeker", "flip", {"c": "8/5", "s": "1/5"}, "c"),
        ("luedeker", "flip", {"c": "9/4", "s": "1/4"}, "s"),
        ("luedeker", "transcritical", {"c": "4/5", "s": "1/5"}, "c"),
        ("henon", "flip", {"a": "3/16", "b": "1/2"}, "b"),
        ("delayed-logistic", "neimark-sacker", {"r": 2}, "r"),
        ("delayed-ricker-2", "neimark-sacker", {"r": "(sqrt(5) - 1)/2", "K": 1}, "r"),
        ("cod", "neimark-sacker", COD, "F"),
        (PITCHFORK, "pitchfork", {"r": 1, "a": -1}, "r"),
    ],
)
def test_what_branches_off_has_the_predicted_size(text, kind, values, moved):
    nearby = Nearby(whole(text).model, bifurcation(text, kind), values, moved)
    assert nearby.supercritical
    assert nearby.final(start=0.7) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("text", "kind", "values"),
    [
        (FLIP, "flip", {"r": 1, "a": "1/2", "b": "-3/4"}),
        (PITCHFORK, "pitchfork", {"r": 1, "a": "1/2"}),
        (ALLEE, "transcritical", {"r": 1, "a": 2}),
        (CURVE, "neimark-sacker", {"r": 1, "a": -1}),
    ],
)
def test_a_subcritical_branch_bounds_the_basin_at_the_predicted_size(text, kind, values):
    nearby = Nearby(whole(text).model, bifurcation(text, kind), values, "r")
    assert not nearby.supercritical
    assert nearby.final(start=0.97) < 0.2 and nearby.final(start=1.03) > 3


@pytest.mark.parametrize(
    ("text", "kind", "coefficient"),
    [("logistic", "flip", 9), ("ricker", "flip", "2/(3*K**2)"), ("delayed-logistic", "neimark-sacker", -2)],
)
def test_textbook_coefficients(text, kind, coefficient):
    found = bifurcation(text, kind)
    assert found.coefficient == sp.sympify(coefficient) and found.supercritical == sp.true


def test_the_flip_of_three_classes_is_supercritical_all_along():
    found = bifurcation("luedeker", "flip")
    assert (found.supercritical, found.subcritical, found.degenerate) == (sp.true, sp.false, sp.false)


def test_the_cod_model_is_supercritical_on_the_whole_square():
    found, s, m = bifurcation("cod", "neimark-sacker"), mu1 + mu2, mu1 * mu2
    assert (found.supercritical, found.degenerate, found.resonances) == (sp.true, sp.false, {})
    assert sp.cancel(found.coefficient / beta1**2 + (s * (s - 2 * m) ** 2 + m * (4 * m - s)) / (4 * s)) == 0


def test_the_coefficient_splits_a_boundary():
    found = bifurcation(FLIP, "flip")
    assert sp.expand(found.coefficient) == a**2 + b
    for side, part in ((1, found.supercritical), (0, found.degenerate), (-1, found.subcritical)):
        for gap in (-1, 0, 1):
            assert holds(part, {r: 1, a: sp.S.Half, b: sp.Rational(gap - 2, 8)}) == (gap == side)


def test_strong_resonances_are_set_apart():
    found = bifurcation(
        "x[n+1] = a*x[n] - r*x[n-1] + x[n-1]^3; where 0 < r < 2, -2 < a < 2", "neimark-sacker"
    )
    for name, value in {"1:3": -1, "1:4": 0}.items():
        point = {a: sp.Integer(value), r: sp.S.One}
        assert holds(found.resonances[name], point)
        assert not any(
            holds(part, point) for part in (found.supercritical, found.subcritical, found.degenerate)
        )
    assert set(found.resonances) == {"1:3", "1:4"}


def test_a_fold_gives_the_distance_between_the_equilibria():
    found = bifurcation("x[n+1] = x[n]*(r + x[n])/(1 + x[n]^2); where r > 0; states nonnegative", "fold")
    assert found.boundary.equation == sp.Eq(r, sp.Rational(3, 4)) and found.supercritical is None
    predicted = 2 * sp.sqrt(-1e-6 * found.transversality[r] / found.coefficient)
    assert np.ptp(np.roots([1, -1, 0.25 - 1e-6])) == pytest.approx(float(predicted), rel=1e-3)


def test_a_map_that_keeps_area_is_degenerate():
    found = bifurcation("x[n+1] = x[n] - r*x[n-1] + x[n]^3; where 0 < r < 2", "neimark-sacker")
    assert (found.coefficient, found.degenerate, found.supercritical) == (0, sp.true, sp.false)


def test_a_power_of_zero_has_no_normal_form():
    analysis = analyze(parse(TEXTS["maynard-smith-slatkin"]), budget=600)
    crossing, flip = criticality(analysis.equilibrium("positive"), budget=600).bifurcations
    assert (crossing.coefficient, crossing.degenerate, crossing.certainty) == (None, None, "undecided")
    assert flip.supercritical == sp.true


def test_a_delayed_map_with_a_symbolic_power():
    analysis = analyze(load("quail"), budget=600)
    found = criticality(analysis.equilibrium("positive"), budget=600).bifurcations[-1]
    assert (found.kind, found.supercritical, found.degenerate) == ("neimark-sacker", sp.true, sp.false)
    nearby = Nearby(analysis.model, found, {"lambda": "9/20", "mu": "11/10", "k": "54/11"}, "k")
    assert nearby.final(start=0.7) == pytest.approx(1, abs=0.01)


def test_no_time_gives_no_verdict():
    result = criticality(analyze(load("logistic"), budget=600), budget=1e-4)
    assert result.certainty == "undecided" and {found.supercritical for found in result.bifurcations} == {
        None
    }


def test_bad_input():
    for wrong in (load("logistic"), cycles(load("logistic"), at={"r": 3.2}).cycles[0]):
        with pytest.raises(ModelError, match="needs an analysis"):
            criticality(wrong)
