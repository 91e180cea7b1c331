"""Regions for a symbolic delay, against the roots of z^(m+1) - a*z^m - b."""

import numpy as np
import pytest
import sympy as sp

from symstab import ModelError, analyze, parse

a, b, m, r, k, mu, lam = sp.symbols("a b m r k mu lam")


def roots(first, second, delay):
    coefficients = np.zeros(delay + 2)
    coefficients[:2] = 1, -first
    coefficients[-1] -= second
    return np.roots(coefficients)


def holds(condition, symbols):
    function = sp.lambdify(symbols, condition, "numpy")
    return np.errstate(all="ignore")(function)


@pytest.fixture(scope="module")
def trinomial():
    return analyze(parse("x[n+1] = a*x[n] + b*x[n-m]")).equilibrium("origin")


@pytest.fixture(scope="module")
def quail():
    text = "A[n+1] = lam*A[n] + mu*A[n-m]/(1 + A[n-m]^k); where 0 < lam < 1, mu > 0, k > 0"
    return analyze(parse(text, nonnegative=True)).equilibrium("positive")


@pytest.mark.parametrize("delay", range(13))
def test_the_whole_plane(trinomial, delay):
    stable = holds(trinomial.stable, (a, b, m))
    for first, second in np.random.default_rng(delay).uniform(-1.6, 1.6, (400, 2)):
        assert stable(first, second, delay) == (max(abs(roots(first, second, delay))) < 1)


@pytest.mark.parametrize("delay", [1, 2, 3, 4])
def test_the_boundaries_are_the_edge_of_the_region(trinomial, delay):
    """Along rays from the origin, the first unstable point lies on a boundary of the right kind."""
    for angle in np.linspace(0.1, 6.2, 40):
        low, high = 0.0, 3.0
        for _ in range(45):
            point = (middle := (low + high) / 2) * np.cos(angle), middle * np.sin(angle)
            multiplier = max(roots(*point, delay), key=abs)
            low, high = (middle, high) if abs(multiplier) < 1 else (low, middle)
        kind = "neimark-sacker" if multiplier.imag else "flip" if multiplier.real < 0 else "degenerate"
        at = dict(zip((a, b, m), (*point, delay), strict=True))
        # `where` must hold on both sides, since rounding may put the point beside a line that it excludes.
        around = [at | {a: point[0] + step} for step in (-1e-8, 1e-8)]
        on = [
            boundary.kind
            for boundary in trinomial.boundaries
            if abs((boundary.equation.lhs - boundary.equation.rhs).xreplace(at).n()) < 1e-6
            and all(boundary.where.xreplace(near) for near in around)
        ]
        assert on == [kind]


@pytest.mark.parametrize("delay", range(1, 13))
def test_the_quail_model(quail, delay):
    """Giang and Huong (2005). The slope at the equilibrium is (1 - lam)*(1 - k*(lam + mu - 1)/mu)."""
    stable = holds(quail.stable, (lam, mu, k, m))
    for survival, births, power in np.random.default_rng(delay).uniform(0.02, (0.98, 3, 10), (200, 3)):
        slope = (1 - survival) * (1 - power * (survival + births - 1) / births)
        expected = survival + births > 1 and max(abs(roots(survival, slope, delay))) < 1
        assert stable(survival, births, power, delay) == expected


def test_the_quail_condition_takes_exact_values(quail):
    at = {lam: sp.Rational(1, 2), mu: 1, m: 2}
    assert [quail.stable.subs(at | {k: power}) for power in (1, 5, sp.Rational(26, 5), 99)] == [
        True,
        True,
        False,
        False,
    ]


def test_the_parametric_boundary(quail):
    (curve,) = (boundary.parametric for boundary in quail.boundaries if boundary.kind == "neimark-sacker")
    for delay in (1, 3, 10):
        angle = np.pi / (1.5 * delay + 1)
        at = {curve.along[0]: angle, m: delay, mu: 1}
        assert curve.where.subs(at)
        survival, power = (float(curve.values[name].subs(at)) for name in (lam, k))
        largest = max(roots(survival, (1 - survival) * (1 - power * survival), delay), key=abs)
        assert (abs(largest), abs(np.angle(largest))) == pytest.approx((1, angle))


def test_the_bound_of_levin_and_may():
    analysis = analyze(parse("N[n+1] = N[n]*exp(r*(1 - N[n-m]))", where="r > 0", nonnegative=True))
    assert analysis.equilibrium("positive").stable == (r < 2 * sp.cos(m * sp.pi / (2 * m + 1)))
    assert analysis.equilibrium("positive").check.count > 0
    assert analysis.equilibrium("origin").stable == sp.false
    with pytest.raises(ModelError, match="no characteristic polynomial"):
        analysis.equilibrium("origin").unstable_dimension(1)


def test_more_lags_are_undecided():
    analysis = analyze(parse("x[n+1] = a*x[n] + x[n-1]/4 + b*x[n-m]"))
    assert (analysis.certainty, analysis.equilibria[0].stable) == ("undecided", None)
