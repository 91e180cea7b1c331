"""Equilibria with no closed form: their edges, their self-check, and a fault in a step."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import symstab
from symstab.local.analyze import _surviving
from symstab.local.self_check import self_check

a, b, c, r, K = sp.symbols("a b c r K")


def edges(text):
    """The boundaries of the implicit equilibrium that are in the parameters alone."""
    analysis = symstab.analyze(symstab.parse(text))
    [implicit] = [e for e in analysis.equilibria if e.defined_by]
    assert "border" not in [boundary.kind for boundary in implicit.boundaries]
    return [edge for edge in implicit.boundaries if not edge.equation.has(*analysis.model.states)]


def test_a_parasitoid_invades_at_its_threshold():
    [edge] = edges(
        "x[n+1] = x[n]*exp(r*(1 - x[n]/K) - y[n]); y[n+1] = c*x[n]*(1 - exp(-y[n]))\n"
        "where r, K, c > 0; states nonnegative"
    )
    assert (edge.kind, edge.where, edge.certainty) == ("transcritical", r < 2, "exact")
    assert sp.solve(edge.equation, K) == [1 / c]


def test_a_symmetric_pair_is_born_in_a_pitchfork():
    [edge] = edges("x[n+1] = a*tanh(x[n]); where a > 0")
    assert (edge.kind, edge.equation, edge.where) == ("pitchfork", sp.Eq(a, 1), sp.true)


def test_a_backward_bifurcation_is_no_boundary():
    [edge] = edges("x[n+1] = (1 - exp(-a*x[n]))*(1 + c*x[n])/(1 + x[n]); where a, c > 0; states nonnegative")
    assert edge.equation == sp.Eq(a, 1)
    seen = set()
    for value in (0.5, 1.4, 1.6, 4):

        def excess(x, value=value):
            return -np.expm1(-1.0001 * x) * (1 + value * x) / (1 + x) - x

        forward = bool(excess(0.01) < 0 and brentq(excess, 1e-9, 0.01) > 0)
        assert bool(edge.where.subs({a: 1, c: value})) == forward
        seen.add(forward)
    assert seen == {True, False}


def test_a_fault_in_one_step_loses_nothing_that_was_proved(monkeypatch):
    positive = symstab.analyze(symstab.load("logistic")).equilibrium("positive")

    def stage(equilibrium, _):
        yield replace(equilibrium, boundaries=())
        raise TypeError

    with pytest.raises(TypeError):
        list(_surviving(stage, positive, []))
    monkeypatch.delenv("SYMSTAB_DEBUG")
    *_, last = _surviving(stage, positive, [])
    assert (last.stable, last.boundaries, last.certainty) == (positive.stable, (), "undecided")
    assert "TypeError" in last.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "x[n+1] = a*x[n]/(1 + x[n-1])^a + a; where a > 0; states nonnegative",
        "x[n+1] = x[n]*exp(3 - x[n]) + 1",
    ],
)
def test_the_self_check_solves_an_equation_that_no_parameter_can(text):
    found = next(e for e in symstab.analyze(symstab.parse(text)).equilibria if e.check.count)
    wrong = replace(found, stable=found.exists & ~found.stable if found.stable != sp.false else found.exists)
    with pytest.raises(symstab.SelfCheckError):
        self_check(wrong)


def test_a_power_of_a_pole_escapes():
    model = symstab.parse("k[t+1] = (a*k[t]^r + 1)^(1/r)/2; where a > 0, 0 < r < 1, k > 0")
    assert [edge.kind for edge in symstab.analyze(model).equilibria[0].boundaries] == ["escape"]


def test_monte_carlo_does_not_count_the_trivial_root():
    model = symstab.parse("x[n+1] = a*(1 - exp(-x[n]))/(1 + x[n]); where a > 0; states nonnegative")
    positive = symstab.analyze(model).equilibrium("positive")
    assert positive.defined_by
    found = symstab.monte_carlo(positive, {"a": "uniform(0, 2)"}, "stable", samples=4000)
    assert abs(found["stable"].probability - 0.5) < 0.04


def test_a_fitted_exponent():
    model = symstab.parse("x[n+1] = x[n]*exp(r*(1 - (x[n]/5.07)^2.6571)); where r > 0; states nonnegative")
    analysis = symstab.analyze(model)
    positive = analysis.equilibrium("positive")
    assert positive.stable == (r < 2 / sp.Rational("2.6571")) and positive.model == analysis.model == model
    assert float(positive.state[model.states[0]]) == pytest.approx(5.07)
    for report in (str(analysis), symstab.latex(analysis, saddles=True), symstab.to_json(analysis)):
        assert "26571" in report and "Sealed" not in report


def test_stages_that_vanish_together_leave_no_exponential_in_the_jacobian():
    """Ebenman's (1988) competition between juveniles and adults."""
    text = "J' = b*A*exp(-A - p*J); A' = s*J*exp(-J - q*A); where b, p, q > 0, 0 < s < 1; states nonnegative"
    positive = symstab.analyze(symstab.parse(text)).equilibrium("positive")
    assert not positive.jacobian.has(sp.exp) and positive.check.count > 30
    assert sorted(boundary.kind for boundary in positive.boundaries) == [
        "flip",
        "neimark-sacker",
        "transcritical",
    ]
    (meeting,) = (boundary for boundary in positive.boundaries if boundary.kind == "transcritical")
    assert sp.solve(meeting.equation, sp.Symbol("b")) == [1 / sp.Symbol("s")]
