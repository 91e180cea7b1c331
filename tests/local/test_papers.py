"""The local results of three papers whose models have abstract functions, exponentials or symbolic powers."""

import functools
import random

import numpy as np
import pytest
import sympy as sp

import symstab
from symstab.algebra.truth import holds
from tests.local.numerical_solution import check_analysis, parameter_points

Phi, gamma, sigma, c1, c2 = sp.symbols("Phi gamma sigma c1 c2")
F, P, mu1, mu2, beta1, lam, mu, k, x, y, z, A = sp.symbols("F P mu1 mu2 beta1 lambda mu k x y z A")
RICKER = (lambda v: -sp.log(v)), (lambda w: -sp.exp(-w))
BEVERTON_HOLT = (lambda v: 1 / v - 1), (lambda w: -1 / (1 + w) ** 2)


@functools.cache
def analysis_of(name):
    analysis = symstab.analyze(symstab.load(name))
    assert analysis.complete and analysis.certainty == "exact"
    return analysis


def equal(found, expected):
    return all(sp.cancel(u - v) == 0 for u, v in zip(found, expected, strict=True))


def specialised(expr, function, inverse, slope):
    return expr.replace(function.inverse, inverse).replace(function.prime(), slope)


def points(names, count, scales):
    rng = random.Random(0)
    for _ in range(count):
        yield {p: sp.Rational(rng.randint(1, 100), 101) * rng.choice(scales.get(p, [1])) for p in names}


@pytest.fixture(scope="module")
def stages():
    """Carter and Predescu (2010): the positive equilibrium, G, and their k = Phi*z*G'(W)."""
    positive = analysis_of("carter-predescu").equilibrium("positive")
    (G,) = positive.model.functions
    W = G.inverse((1 - sigma) / (Phi * gamma**2))
    first = W / (c1 + c2 * gamma + gamma**2 / (1 - sigma))
    state = [first, gamma * first, gamma**2 * first / (1 - sigma)]
    assert equal([positive.state[v] for v in (x, y, z)], state)
    return positive, G, Phi * state[2] * G.prime()(W)


def test_carter_and_predescu_4_2_and_4_3(stages):
    positive, _, k = stages
    origin = analysis_of("carter-predescu").equilibrium("origin")
    assert equal(origin.charpoly.all_coeffs(), [1, -sigma, 0, -Phi * gamma**2])
    last = k * (gamma * sigma * c2 - gamma**2) - 1 + sigma
    assert equal(positive.charpoly.all_coeffs(), [1, -sigma - k * c1, k * (sigma * c1 - gamma * c2), last])


def test_carter_and_predescu_4_4_to_4_7(stages):
    """G is any function, so its slope at the equilibrium is drawn freely."""
    positive, G, k = stages
    g, s = gamma, sigma
    square = g**4 - 2 * g**3 * s * c2 + g**2 * s**2 * c2**2 - g**2 * c1 + g * s * c1 * c2
    linear = 2 * g**2 + 3 * g * s**2 * c2 - 3 * g**2 * s - 2 * g * s * c2 + 2 * s * c1 - g * c2 - c1
    printed = [
        k * (-(s + 1) * c1 + g * (s + 1) * c2 - g**2) < 2,
        k * (3 * g**2 - 3 * s * g * c2 - c1 + s * c1 - g * c2) < 4 * s,
        k * (3 * g**2 - 3 * s * g * c2 - c1 - s * c1 + g * c2) > 4 * s - 6,
        k**2 * square + k * linear + 2 * s**2 - 3 * s + 1 < 1,
    ]
    W, steepness = sp.symbols("W steepness")
    found, expected = (
        condition.replace(G.prime(), lambda _: -steepness).replace(G.inverse, lambda _: W)
        for condition in (positive.stable, sp.And(Phi * g**2 > 1 - s, *printed))
    )
    sample = points([Phi, g, s, c1, c2, W, steepness], 100, {Phi: [5, 30], W: [1, 4]})
    verdicts = [(holds(found, point), holds(expected, point)) for point in sample]
    assert set(verdicts) == {(True, True), (False, False)}


@pytest.mark.parametrize(
    ("form", "point", "radius"),
    [
        (BEVERTON_HOLT, "60 0.3 0.1 0 0.9", 1.0265),
        (BEVERTON_HOLT, "50 0.25 0.2 0.3 0.9", 0.9878),
        (BEVERTON_HOLT, "30 0.5 0.02 0.7 0.1", 1.0123),
        (RICKER, "30 0.5 0.02 0.7 0.1", 0.9916),
        (RICKER, "48 0.8 0.2 0.8 0.6", 0.7212),
    ],
)
def test_the_result_for_any_g_specialises(stages, form, point, radius):
    positive, G, _ = stages
    at = dict(zip((Phi, gamma, sigma, c1, c2), map(sp.Rational, point.split()), strict=True))
    coefficients = [float(specialised(c, G, *form).subs(at)) for c in positive.charpoly.all_coeffs()]
    assert max(abs(np.roots(coefficients))) == pytest.approx(radius, abs=1e-4)
    assert holds(specialised(positive.stable, G, *form), at) == (radius < 1)


def test_josephy_with_any_recruitment():
    """Formula 2.1 and Remark 4.1; then 5.3 and the local part of Theorem 4.4, by choosing h."""
    origin, positive = analysis_of("cod-abstract").equilibria
    (h,), R0 = positive.model.functions, P * F / (mu1 * mu2)
    assert equal([positive.state[x], positive.state[y]], [mu2 * h.inverse(1 / R0) / P, h.inverse(1 / R0)])
    assert equal(origin.charpoly.all_coeffs(), [1, mu1 + mu2 - 2, (1 - mu1) * (1 - mu2) - P * F])
    ricker, rational = (specialised(positive.stable, h, *form) for form in (RICKER, BEVERTON_HOLT))
    seen = set()
    for point in points([F, P, mu1, mu2], 60, {F: [1, 100]}):
        number, limit = float(R0.subs(point)), np.exp(float(1 / point[mu1] + 1 / point[mu2]))
        assert holds(origin.stable, point) == (number < 1)
        if number > 1:
            assert (holds(ricker, point), holds(rational, point)) == (number < limit, True)
            seen.add(number < limit)
    assert seen == {True, False}


def test_josephy_5_3():
    positive, R0 = analysis_of("cod").equilibrium("positive"), P * F / (mu1 * mu2)
    assert positive.state[y] == sp.log(R0) / beta1
    assert positive.stable == (R0 > 1) & sp.Lt(R0, sp.exp(1 / mu1 + 1 / mu2))
    assert equal(positive.charpoly.all_coeffs(), [1, mu1 + mu2 - 2, 1 - mu1 - mu2 + mu1 * mu2 * sp.log(R0)])
    assert sorted(b.kind for b in positive.boundaries) == ["neimark-sacker", "transcritical"]


def test_josephy_1_1_has_no_closed_form():
    analysis = analysis_of("cod-cannibalism")
    assert [bool(e.defined_by) for e in analysis.equilibria] == [False, True]
    check_analysis(analysis, parameter_points(analysis.model, 6))


def test_giang_and_huong_with_any_recruitment():
    positive = analysis_of("giang-huong").equilibrium("positive")
    (F,), (equation,) = positive.model.functions, positive.defined_by
    slope = F.prime()(A)
    assert sp.cancel((equation.lhs - equation.rhs) / (F(A) - (1 - lam) * A)) in (1, -1)
    assert positive.charpoly.all_coeffs() == [1, -lam, -slope]
    assert positive.stable == (A > 0) & (slope > -1) & (slope < 1 - lam)


@pytest.mark.parametrize(("delay", "limit"), [(0, "8"), (1, "6"), (2, "5.1231"), (3, "4.7267")])
def test_the_quail_model_for_a_symbolic_power(delay, limit):
    """Giang and Huong (2005) quote the bound for no delay, 8 at this point, as if it held for all."""
    model = symstab.load("quail-delay").subs({"m": delay})
    positive = symstab.analyze(model).equilibrium("positive")
    assert positive.state[A] == ((lam + mu - 1) / (1 - lam)) ** (1 / k)
    assert equal(
        [positive.jacobian[0, -1] - (0 if delay else lam)], [(1 - lam) * (1 - k * (lam + mu - 1) / mu)]
    )
    at, limit, step = positive.stable.subs({lam: sp.S.Half, mu: 1}), sp.Rational(limit), sp.Rational(1, 10**4)
    assert at.subs(k, limit - step) and not at.subs(k, limit + step)
    assert {b.kind for b in positive.boundaries} == {"transcritical", "neimark-sacker" if delay else "flip"}
