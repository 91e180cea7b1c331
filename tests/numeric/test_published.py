"""The computations of three papers. The expected figures come from separate, direct implementations."""

import numpy as np
import pytest
import sympy as sp

import symstab
from symstab import load

COD = load("cod")


def age_classes(k, d=1):
    w, y = f"x{k - 2}[n]", f"x{k - 1}[n]"
    births = f"c*({w} + s*{y})/(1 + {y})" if d == 1 else f"c*{w}/(1 + {y}) + c*s*{y}/(1 + {d}*{y})"
    steps = [births, *(f"x{i}[n]" for i in range(k - 2)), f"{w} + s*{y}"]
    lines = [f"x{i}[n+1] = {step}" for i, step in enumerate(steps)]
    return symstab.parse("\n".join([*lines, "where c > 0, 0 < s < 1", "states nonnegative"]))


def luedekers_rule(states):
    """0 for extinct, 1 to 4 for a period and 5 for undetermined, as in the appendix of Luedeker (2007)."""
    totals = states.sum(axis=2).T
    tests, squares = [abs(totals).max(axis=0) < 0.05], totals**2
    for j in range(1, 5):
        norms = np.sqrt(sum(squares[i : 51 - j + i] for i in range(j)))
        tests.append(abs(norms - norms[0]).max(axis=0) < 0.05)
    return np.select(tests, range(5), 5)


@pytest.mark.parametrize(
    ("k", "d", "counts"),
    [
        (2, 1, [27743, 131723, 0, 0, 0, 1335]),
        (3, 1, [27520, 108816, 22873, 0, 0, 1592]),
        (4, 1, [27389, 111602, 116, 12011, 0, 9683]),
        (5, 1, [27294, 108976, 4022, 1, 10405, 10103]),
        (3, 0, [27232, 36818, 9206, 0, 0, 87545]),
        (3, 0.5, [27395, 114393, 17274, 0, 0, 1739]),
        (3, 2, [27754, 101422, 30227, 0, 0, 1398]),
        (3, 10, [29448, 79668, 50626, 0, 0, 1059]),
        (3, 30, [32741, 62966, 64105, 0, 0, 989]),
    ],
)
def test_luedekers_counts(k, d, counts):
    grid = {"s": 0.0025 * np.arange(401), "c": 0.0075 * np.arange(401)}
    result = symstab.sweep(age_classes(k, d), grid, 10, 1000, 50, tail=luedekers_rule)
    np.testing.assert_allclose(np.bincount(result.tail.ravel()), counts, rtol=0, atol=0.0002 * 401**2)


@pytest.mark.parametrize(("name", "small", "large"), [("ricker", 72.03, 55.38), ("rational", 73.60, 85.02)])
def test_the_stated_sampling_of_carter_and_predescus_table(name, small, large):
    positive = symstab.analyze(load(f"carter-predescu-{name}")).equilibrium("positive")
    laws = dict.fromkeys(["gamma", "sigma", "c1", "c2"], "uniform(0, 1)")
    for phi, percentages in (("normal(8, 3)", [25.37, small]), ("normal(40, 10)", [10.86, large])):
        result = symstab.monte_carlo(positive, laws | {"Phi": phi}, ["R0 < 1", "stable"], 10**6)
        found = [100 * estimate.probability for estimate in result.estimates.values()]
        assert found == pytest.approx(percentages, abs=0.2)


@pytest.fixture(scope="module")
def total():
    """The law of x + y at the equilibrium, with every parameter a symbol."""
    return symstab.distribution(symstab.analyze(COD), {"F": "uniform(a, b)"}, "x + y", budget=120)


def scenario(mu1, mu2, F="uniform(10, 12)"):
    return {"F": F, "P": 0.8, "beta1": 2.2951, "mu1": mu1, "mu2": mu2}


def test_josephys_formulas(total):
    a, b, beta1, P, mu1, mu2 = symbols = sp.symbols("a b beta1 P mu1 mu2")
    c, t, scale = P / (mu1 * mu2), total.variable, (1 + mu2 / P) / beta1
    point = dict(zip((*symbols, t), (9, 13, 2.3, 0.7, 0.3, 0.6, 3), strict=True))
    for found, expected in [
        (total.cdf, (sp.exp(t / scale) / c - a) / (b - a)),
        (total.support[0], scale * sp.log(c * a)),
        (total.support[1], scale * sp.log(c * b)),
        (total.mean, scale * ((b * sp.log(c * b) - a * sp.log(c * a)) / (b - a) - 1)),
        (total.variance, scale**2 * (1 - a * b * sp.log(b / a) ** 2 / (b - a) ** 2)),
    ]:
        assert float(found.subs(point)) == pytest.approx(float(expected.subs(point)))


@pytest.mark.parametrize(
    ("mu1", "mu2", "support", "mean", "deviation", "stable"),
    [
        (0.2, 0.2, (0.57713 + 2.30853, 0.59699 + 2.38797), 0.587365 + 2.349460, 0.028641, 1),
        (0.99, 0.99, (1.13206 + 0.91479, 1.23036 + 0.99423), 1.182703 + 0.955719, 0.051268, 0),
        (0.6, 0.8, (2 * 1.22583, 2 * 1.30527), 2 * 1.266760, 0.045826, (11.087752 - 10) / 2),
    ],
)
def test_the_equilibrium_in_josephys_scenarios(total, mu1, mu2, support, mean, deviation, stable):
    point = {sp.Symbol(name): value for name, value in (scenario(mu1, mu2, 11) | {"a": 10, "b": 12}).items()}
    found = sp.Tuple(*total.support, total.mean, sp.sqrt(total.variance), total.stable).subs(point)
    assert list(map(float, found)) == pytest.approx([*support, mean, deviation, stable], abs=1e-5)


@pytest.mark.parametrize(
    ("mu1", "mu2", "deviation", "exponent"),
    [(0.2, 0.2, 0.0225, -0.102), (0.99, 0.99, 0.695, -0.209), (0.6, 0.8, 0.259, -0.012)],
)
def test_the_random_orbits_of_josephys_scenarios(mu1, mu2, deviation, exponent):
    starts = {"x": np.ones(100), "y": 1}
    orbits = symstab.simulate(COD, scenario(mu1, mu2), starts, 2000, keep=1000)
    assert orbits["x + y"].std() == pytest.approx(deviation, rel=0.03)
    spectra = symstab.lyapunov(COD, scenario(mu1, mu2), starts, 1000, transient=500, count=1)
    assert spectra.largest.mean() == pytest.approx(exponent, rel=0.05, abs=0.002)


def test_the_attractor_that_josephy_calls_quasi_periodic_is_a_4_cycle():
    result = symstab.sweep(COD, scenario(0.99, 0.99, [10, 10.5, 11, 11.5, 12]), 1, keep=4)
    assert result.counts == {"period 4": 5}
    cycle = [(0.596486, 0.531447), (0.646424, 1.430735), (1.732332, 0.482503), (1.771035, 1.390691)]
    np.testing.assert_allclose(sorted(result.tail[2].tolist()), cycle, atol=1e-6)
