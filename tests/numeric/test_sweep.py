"""The classes of a sweep, against known dynamics and against the exact regions."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest
import sympy as sp

import symstab
from symstab import ModelError, load, parse, sweep

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LOGISTIC = load("logistic")


@pytest.mark.parametrize(
    ("text", "a", "start", "kind", "period"),
    [
        ("x' = a*x*(1 - x)", 0.99, 0.2, "extinct", 1),
        ("x' = a*x*(1 - x)", 2.995, 0.2, "equilibrium", 1),
        ("x' = a*x*(1 - x)", 3.83, 0.2, "periodic", 3),
        ("x' = a*x*(1 - x)", 3.565, 0.2, "periodic", 16),
        ("x' = a*x*(1 - x)", 4, 0.2, "chaotic", 0),
        ("x' = a*x*(1 - x)", 4.5, 0.2, "unbounded", 0),
        ("x' = a*x*(1 - x)", 1, 0.2, "undetermined", 0),
        ("x' = a*x*(1 - x)", 3, 0.2, "undetermined", 0),
        ("x' = 2*x/(1 + a*x)", 1e30, 1, "equilibrium", 1),
        ("x' = 2*x/(1 + a*x)", 1e-30, 1, "equilibrium", 1),
        ("x' = a*x*(1 - 10^20*x)", 3.2, 1e-21, "periodic", 2),
        ("x' = a*x", 1.001, 1, "unbounded", 0),
        ("x' = x + a", 1, 1, "unbounded", 0),
        ("x' = a*x", -1, 1, "periodic", 2),
        ("x' = log(x) - a", 1, 1, "undefined", 0),
        ("x' = a/(x - 1)", 1, 2, "undefined", 0),
        ("x' = a*x^2/(1 + x^2)", 3, 0.3, "extinct", 1),
        ("x[n+1] = a*x[n]*(1 - x[n-1])", 1.99, 0.2, "equilibrium", 1),
        ("x[n+1] = a*x[n]*(1 - x[n-1])", 2.1, 0.2, "invariant curve", 0),
        ("x[n+1] = (a + x[n])/x[n-1]", 1, 0.2, "periodic", 5),
        ("x' = 1 - a*x^2 + y; y' = 0.3*x", 1.4, 0.1, "chaotic", 0),
        ("x' = x/2 + a*(10^7 - x)*(1 - exp(-x/10^7))", 0.45, 10, "extinct", 1),
        ("x' = a*(1 - abs(2*x - 1))/2", 0.99, 0.2, "extinct", 1),
        ("x' = max(0, 2*x - a)", 1, 0.9, "extinct", 1),
        # Rounding alone sends these orbits to zero, which repels.
        ("x' = a*(1 - abs(2*x - 1))/2", 2, 0.2, "undetermined", 0),
        ("x' = a*min(x, 1 - x)", 2, 0.2, "undetermined", 0),
        ("x' = x*exp(a*(1 - x))", 30, 0.2, "undetermined", 0),
    ],
)
def test_known_fates(text, a, start, kind, period):
    result = sweep(parse(text), {"a": [a]}, start)
    assert (result.kind[0], result.period[0], result.certainty) == (kind, period, "numerical")


def test_a_period_beyond_the_limit_is_not_misnamed():
    assert sweep(LOGISTIC, {"r": [3.565]}, max_period=8).counts == {"undetermined": 1}


def test_slow_transients_run_longer_on_request():
    grid = {"r": [0.9999, 2.9999, 3.0001]}
    assert sweep(LOGISTIC, grid, steps=200).counts == {"undetermined": 3}
    longer = sweep(LOGISTIC, grid, steps=200, max_steps=100_000)
    assert longer.counts == {"extinct": 1, "equilibrium": 1, "period 2": 1}


def test_a_long_run_does_not_take_slow_drift_for_rest():
    assert sweep(parse("x' = x + a"), {"a": [1]}, 1, 200_000, tolerance=1e-4).counts == {"unbounded": 1}


def test_bounded_transients_are_not_unbounded():
    epidemic = parse("S' = S - a*S*I/(S + I + R); I' = I + a*S*I/(S + I + R) - I/400; R' = R + I/400")
    assert "unbounded" not in sweep(epidemic, {"a": np.linspace(0.005, 0.05, 30)}, [1, 0.01, 0]).counts
    delayed = sweep(load("quail-delay"), {"m": 100, "lambda": 0.5, "mu": [2, 3], "k": 2}, steps=250)
    assert "unbounded" not in delayed.counts


def test_a_function_with_no_derivative():
    x, a = sp.symbols("x a")
    model = symstab.Model({x: a * x / sp.gamma(x + 2)})
    assert sweep(model, {a: [0.5, 2, 40]}).kind.tolist() == ["extinct", "equilibrium", "undetermined"]


def test_the_edge_of_the_domain_is_iterated_and_the_rest_is_marked():
    result = sweep(LOGISTIC, {"r": [-1, 0, 2], "x": [-0.1, 0.3]})
    assert result.kind.tolist() == [["outside"] * 2, ["outside", "extinct"], ["outside", "equilibrium"]]
    assert np.isnan(result.tail[0]).all()
    assert sweep(LOGISTIC, {"r": [-2, -1]}, tail=True).counts == {"outside": 2}


def test_classes_agree_with_the_exact_regions():
    model, grid = load("luedeker"), {"s": np.linspace(0.01, 0.99, 70), "c": np.linspace(0.01, 3, 71)}
    result, analysis = sweep(model, grid, 10), symstab.analyze(model)
    points = dict(zip(grid, np.meshgrid(*grid.values(), indexing="ij"), strict=True))
    decided = result.kind != "undetermined"
    for which, kind in (("origin", "extinct"), ("positive", "equilibrium")):
        exact = symstab.kernels(analysis.equilibrium(which))
        stable = exact.stable(points)
        radius = abs(np.linalg.eigvals(exact.jacobian(exact.state(points), points))).max(axis=-1)
        assert ((result.kind == kind) == stable)[decided].all()
        assert decided[stable & (radius < 0.99)].all()
    assert decided.mean() > 0.98


def test_tails():
    rates, x, history = np.array([2.5, 3.2, 3.5]), 0.2, []
    for _ in range(100):
        history.append(x := rates * x * (1 - x))
    expected = np.transpose(history[-7:])

    def tail(of):
        return sweep(LOGISTIC, {"r": rates}, 0.2, 100, 7, tail=of).tail

    np.testing.assert_allclose(tail(None), expected[..., None])
    np.testing.assert_allclose(tail("x/r"), expected / rates[:, None])
    np.testing.assert_allclose(tail(lambda states: states.max(axis=(1, 2))), expected.max(axis=1))


def test_delays_seasons_and_starts_that_depend_on_parameters():
    quail = sweep(load("quail-delay"), {"m": 2, "lambda": 0.5, "k": 2, "mu": [0.4, 1]}, start="2*mu")
    assert quail.kind.tolist() == ["extinct", "equilibrium"]
    assert quail.tail[1, -1, 0] == pytest.approx(1)
    # One step is a whole year, so the attenuated cycle of Cushing and Henson (2002) is an equilibrium.
    assert sweep(load("seasonal"), {"r": [2], "K1": 1, "K2": 3}).counts == {"equilibrium": 1}


def test_the_exponent_of_an_unsettled_orbit():
    assert sweep(LOGISTIC, {"r": [4]}, steps=4000).lyapunov[0] == pytest.approx(math.log(2), abs=0.01)


def test_a_result_survives_pickling():
    result = sweep(LOGISTIC, {"r": [2, 3.2]})
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_memory_beyond_the_result_does_not_grow_with_the_grid():
    def overhead(rows):
        grid = {"r": np.linspace(1.5, 2.5, rows), "x": np.linspace(0.1, 0.9, 1000)}
        tracemalloc.start()
        try:
            sweep(LOGISTIC, grid, steps=48, backend="numpy", workers=1)
            return tracemalloc.get_traced_memory()[1] - 9 * 1000 * rows
        finally:
            tracemalloc.stop()

    assert overhead(50) > overhead(1000) - 500_000


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"r": 2}, {}, "nothing varies"),
        ({"q": [1]}, {}, "q is not a parameter"),
        ({"x": [1]}, {}, "no value for r"),
        ({"r": []}, {}, "at least one"),
        ({"r": [1, np.nan]}, {}, "finite"),
        ({"r": [[1, 2]]}, {}, "flat sequence"),
        ({"r": "uniform(0, 1)"}, {}, "monte_carlo"),
        ({"r": -1, "x": [0.5]}, {}, "outside the domain"),
        ({"r": [1]}, {"steps": 0}, "steps must be"),
        ({"r": [1]}, {"tolerance": 2}, "relative"),
        ({"r": [1]}, {"backend": "gpu"}, "back end"),
        ({"r": [1]}, {"client": "here"}, "Client"),
        ({"r": [1]}, {"tail": lambda states: 0}, "each point"),
        ({"r": np.ones(10**5), "x": np.ones(10**5)}, {}, "the limit is 200,000,000"),
        ({"r": range(10**12)}, {}, "limit"),
        ({"r": np.ones(10**4), "x": np.ones(10**4)}, {"tail": True}, "lower keep"),
    ],
)
def test_bad_input(grid, options, message):
    with pytest.raises(ModelError, match=message):
        sweep(LOGISTIC, grid, **options)
