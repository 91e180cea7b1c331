"""Monte Carlo and exact laws, against closed forms and scipy."""

import math

import numpy as np
import pytest
import scipy.stats
import sympy as sp

import symstab
from symstab import ModelError, distribution, load, monte_carlo, parse

LINEAR = parse("x' = a*x")


@pytest.fixture(scope="module")
def logistic():
    return symstab.analyze(load("logistic"))


def assert_covers(estimate, probability):
    assert estimate.low <= probability <= estimate.high


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ("uniform(0, 2)", scipy.stats.uniform(0, 2)),
        ("normal(1, 2) in [0, 2]", scipy.stats.truncnorm(-0.5, 0.5, 1, 2)),
        ("normal(-9, 1) in [0.4, inf]", scipy.stats.truncnorm(9.4, np.inf, -9, 1)),
        ("lognormal(0, 2)", scipy.stats.lognorm(2)),
        ("loguniform(0.1, 10)", scipy.stats.loguniform(0.1, 10)),
        ("exponential(3)", scipy.stats.expon(scale=1 / 3)),
        ("gamma(2, 3)", scipy.stats.gamma(2, scale=3)),
        ("beta(2, 5)", scipy.stats.beta(2, 5)),
        ("triangular(0, 1, 4)", scipy.stats.triang(0.25, 0, 4)),
        (scipy.stats.weibull_min(2), scipy.stats.weibull_min(2)),
        (scipy.stats.poisson(1), scipy.stats.poisson(1)),
    ],
)
def test_laws_are_sampled_faithfully(law, reference):
    assert_covers(
        monte_carlo(LINEAR, {"a": law}, "a < 1/2", confidence=0.9999)["a < 1/2"], reference.cdf(0.5)
    )


def test_a_law_is_truncated_to_the_domain():
    result = monte_carlo(load("logistic"), {"r": "uniform(-2, 2)"}, "r < 1", confidence=0.9999)
    assert_covers(result["r < 1"], 0.5)
    assert result.rejected == pytest.approx(result.samples, rel=0.02)


def test_the_interval_is_that_of_clopper_and_pearson():
    for estimate in monte_carlo(LINEAR, {"a": "uniform(0, 1)"}, ["a < 0.3", "a < 0"], 50).estimates.values():
        expected = scipy.stats.binomtest(estimate.count, 50).proportion_ci()
        assert (estimate.low, estimate.high) == pytest.approx(tuple(expected))


def test_exact_and_simulated_events(logistic):
    expected = {
        "extinct": 0.25,
        "origin stable": 0.25,
        "positive exists": 0.75,
        "equilibrium": 0.5,
        "positive stable": 0.5,
        "period 2": (math.sqrt(6) - 2) / 4,
    }
    result = monte_carlo(logistic, {"r": "uniform(0, 4)"}, list(expected), 8000, confidence=0.9999)
    for event, probability in expected.items():
        assert_covers(result[event], probability)
    above = monte_carlo(
        logistic.equilibrium("positive"), {"r": "uniform(0, 4)"}, "x > 2/3", confidence=0.9999
    )
    assert_covers(above["x > 2/3"], 0.25)


def test_a_random_start():
    allee = parse("x' = 3*x^2/(1 + x^2)")
    result = monte_carlo(allee, {}, "extinct", 8000, start="uniform(0, 1)", confidence=0.9999)
    assert_covers(result["extinct"], (3 - math.sqrt(5)) / 2)


def test_an_equilibrium_with_no_closed_form():
    """x = a*exp(-x) + b*exp(-2*x) is stable while x + b*exp(-2*x) < 1, which is linear in a."""
    analysis = symstab.analyze(parse("x' = a*exp(-x) + exp(-2*x); where a > 0; states nonnegative"))
    edge = scipy.optimize.brentq(lambda x: x + math.exp(-2 * x) - 1, 0.5, 1)
    share = (edge * math.exp(edge) - math.exp(-edge)) / 4
    assert_covers(monte_carlo(analysis, {"a": "uniform(0, 4)"}, "stable", 3000)["stable"], share)
    law = distribution(analysis, {"a": "uniform(0, 4)"})
    assert (float(law.stable), law.at_most(edge)) == pytest.approx((share, share))
    assert law.certainty == "numerical"


def test_a_law_is_conditional_on_existence(logistic):
    law = distribution(logistic, {"r": "uniform(0, 4)"})
    found = [law.exists, law.stable, *law.support, law.mean, law.cdf.subs(law.variable, 0.5)]
    assert list(map(float, found)) == pytest.approx([0.75, 0.5, 0, 0.75, 1 - math.log(4) / 3, 1 / 3])
    assert "conditional" in str(law)


@pytest.mark.parametrize("law", ["uniform(0, q)", "normal(m, 1)"])
def test_a_symbolic_law_must_be_able_to_fit_the_equilibrium(logistic, law):
    with pytest.raises(ModelError, match="truncate the law"):
        distribution(logistic, {"r": law})


def test_a_falling_function():
    law = distribution(LINEAR, {"a": "uniform(1, 2)"}, "1/a")
    assert (law.support, law.mean, law.certainty) == ((sp.S.Half, 1), sp.log(2), "exact")
    assert float(law.cdf.subs(law.variable, 0.8)) == pytest.approx(0.75) == law.at_most(0.8)
    assert law.quantile(0.75) == pytest.approx(0.8)


def test_quadrature_where_there_is_no_closed_form():
    reference = scipy.stats.weibull_min(2, loc=1)
    law = distribution(LINEAR, {"a": reference}, "log(a)")
    assert float(law.mean) == pytest.approx(reference.expect(np.log))
    assert law.certainty == "numerical"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: distribution(LINEAR, {"a": "uniform(-1, 1)"}, "a^2"), "not monotone"),
        (lambda: distribution(LINEAR, {"a": 2}, "a"), "exactly one"),
        (lambda: monte_carlo(LINEAR, {"a": 2}), "nothing is random"),
        (lambda: monte_carlo(LINEAR, {"a": "uniform(2, 1)"}), "not a law"),
        (lambda: monte_carlo(LINEAR, {"a": "cauchy(0, 1)"}), "no law named"),
        (lambda: monte_carlo(LINEAR, {"a": "uniform(0, 1) in [2, 3]"}), "overlap"),
        (lambda: monte_carlo(LINEAR, {"a": "uniform(0, 1)"}, "stable"), "analyze"),
        (lambda: monte_carlo(load("logistic"), {"r": "uniform(-2, -1)"}, samples=10), "hardly any"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ModelError, match=message):
        call()
