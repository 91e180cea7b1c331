"""Orbits, Lyapunov exponents, bifurcation diagrams and basins."""

import math

import numpy as np
import pytest

import symstab
from symstab import ModelError, load, lyapunov, parse, simulate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LOGISTIC = load("logistic")


def test_a_delay_with_its_history():
    history = [3, 2, 1]
    for _ in range(30):
        history.append(0.5 * history[-1] + 2 * history[-3] / (1 + history[-3] ** 2.5))
    start = {"A": 1, "A[-1]": 2, "A[n-2]": 3}
    orbit = simulate(load("quail"), {"lambda": "1/2", "mu": 2, "k": 2.5}, start, 30)
    np.testing.assert_allclose(orbit["A"], history[2:])


def test_initial_values_in_the_text_keep_their_times():
    orbit = simulate(parse("x[n+2] = x[n+1] + x[n]; x[0] = 0; x[1] = 1"), steps=9)
    assert (orbit.times[-1], orbit["x"][-1]) == (10, 55)


def test_an_ensemble_broadcasts_and_keep_takes_the_end():
    orbit = simulate(parse("x' = a*x"), {"a": [[1.0001], [-1]]}, [1, 2, 3], 9000, keep=5000)
    assert orbit.times[[0, -1]].tolist() == [4001, 9000]
    expected = np.array([[1.0001], [-1]]) ** orbit.times[:, None, None] * [1, 2, 3]
    np.testing.assert_allclose(orbit["x"], expected)


def test_a_random_parameter_is_redrawn_and_recorded():
    orbit = simulate(parse("x' = a*x"), {"a": "uniform(1, 2)"}, 1, 20, runs=3, seed=4)
    np.testing.assert_allclose(orbit["x"][1:], np.cumprod(orbit["a"][1:], axis=0))
    assert np.unique(orbit["a"][1:]).size == 60
    again = simulate(parse("x' = a*x"), {"a": "uniform(1, 2)"}, 1, 40, runs=3, seed=4)
    np.testing.assert_array_equal(again["x"][:21], orbit["x"])


def test_overflow_is_an_outcome():
    orbit = simulate(LOGISTIC, {"r": 5}, 0.5)
    assert orbit.notes[0] == "The orbit leaves the state space at step 2."
    assert "overflows" in orbit.notes[1]
    assert np.isnan(lyapunov(LOGISTIC, {"r": 5}, 0.3, 100).largest)


def test_the_spectrum_of_henons_map():
    spectrum = lyapunov(load("henon"), {"a": 1.4, "b": 0.3})
    assert spectrum.exponents.sum() == pytest.approx(math.log(0.3))
    assert (spectrum.largest, spectrum.dimension) == pytest.approx((0.419, 1.258), abs=0.015)


def test_exponents_at_an_equilibrium_and_at_a_kink():
    np.testing.assert_allclose(lyapunov(LOGISTIC, {"r": [0.5, 2.8]}, steps=50).largest, np.log([0.5, 0.8]))
    assert lyapunov(load("tent"), {"r": 1.7}, steps=50).largest == pytest.approx(math.log(1.7))


def test_a_bifurcation_diagram_finds_the_two_cycle():
    diagram = symstab.bifurcation_diagram(LOGISTIC, {"r": [2.5, 3.2]}, keep=2)
    cycle = (4.2 + np.array([-1, 1]) * math.sqrt(0.2 * 4.2)) / 6.4
    np.testing.assert_allclose(np.sort(diagram.points), [[0.6, 0.6], cycle])


def test_basins_are_split_by_the_allee_threshold():
    starts = np.linspace(0.01, 3, 100)
    result = symstab.basins(parse("x' = 3*x^2/(1 + x^2)"), {"x": starts})
    assert [attractor.kind for attractor in result.attractors] == ["equilibrium", "extinct"]
    assert [*result.attractors[0].points.values()] == pytest.approx([(3 + math.sqrt(5)) / 2])
    np.testing.assert_array_equal(result.index, starts < (3 - math.sqrt(5)) / 2)


def test_mirrored_chaotic_attractors_are_told_apart():
    """Below a = 3*sqrt(3)/2 the map keeps the sign of x."""
    starts = np.linspace(-1.2, 1.3, 101) + 0.001
    result = symstab.basins(parse("x' = a*x - x^3"), {"a": 2.5, "x": starts})
    assert [attractor.kind for attractor in result.attractors] == ["chaotic"] * 2
    np.testing.assert_array_equal(result.index, starts < 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": -1}, "outside the state space"),
        ({"start": {"y": 1}}, "y is not a variable"),
        ({"start": [1, 2], "runs": 3}, "broadcast"),
        ({"steps": 10**9}, "set keep"),
        ({"runs": 10**9}, "runs must be"),
        ({"steps": 1.5}, "whole number"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ModelError, match=message):
        simulate(LOGISTIC, {"r": 2}, **options)
