"""`classify` against floating point, closed forms, and points where rounding would mislead."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp

from symstab import Model, ModelError, classify, load, parse
from tests.local.literature import TEXTS
from tests.local.numerical_solution import NumericalMap, parameter_points, same_points

LOGISTIC = "x[n+1] = r*x[n]*(1 - x[n])"
NONNEGATIVE = "; states nonnegative"


def states(point):
    return [np.array([float(eq.state[x].n(30)) for x in point.model.states]) for eq in point.equilibria]


def assert_agrees_with_floating_point(model, values):
    point = classify(model, values, budget=600)
    numerical, claimed = NumericalMap(model, point.values), states(point)
    assert point.complete and point.certainty == "exact"
    same_points(claimed, numerical, numerical.equilibria(claimed))
    for eq, state in zip(point.equilibria, claimed, strict=True):
        for x, value in zip(model.states, state, strict=True):
            low, high = map(float, eq.enclosure[x])
            assert low - 1e-13 * abs(low) <= value <= high + 1e-13 * abs(high)
        if eq.verdict != "nonsmooth":
            radius = numerical.spectral_radius(state)
            assert float(eq.spectral_radius) == pytest.approx(radius, rel=1e-3, abs=1e-4)
            assert eq.verdict == ("stable" if radius < 1 else "unstable")
    return point


@pytest.mark.parametrize(
    "name",
    ["luedeker", "henon", "cod-cannibalism", "lpa", "beddington", "allee-mating", "kopel", "lozi", "kaldor",
     "threshold-harvest", "lasota-wazewska", "ricker-competition", "delayed-ricker-2"],
)  # fmt: skip
def test_published_models(name):
    model = parse(TEXTS[name])
    assert_agrees_with_floating_point(model, parameter_points(model, 1, seed=3)[0])


@pytest.mark.parametrize("name", ["cod", "quail", "hassell", "theta-ricker", "solow", "hassell-varley"])
def test_values_with_sixteen_digits_also_in_exponents(name):
    model = parse(TEXTS[name])
    values = {p: float(value) * (1 - 1e-5 / math.pi) for p, value in parameter_points(model, 1, 3)[0].items()}
    point = assert_agrees_with_floating_point(model, values)
    assert len(pickle.dumps(point.equilibria)) < 5000


def test_an_exponent_and_its_reciprocal_stay_related():
    model = parse("k[n+1] = (0.33*k[n]^rho + 0.67)^(1/rho)/5 + 0.9*k[n]; where k > 0")
    assert len(assert_agrees_with_floating_point(model, {"rho": -0.4137}).equilibria) == 1


def test_a_tie_is_exact_with_a_long_exponent():
    point = classify(parse(TEXTS["theta-ricker"]), {"r": "2/1.234567", "theta": 1.234567, "K": 7}, budget=600)
    assert point.equilibrium("positive").multipliers == (-1,)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("x[n+1] = cos(x[n])", 1),
        ("x[n+1] = 10*sin(x[n])", 7),
        ("x[n+1] = x[n] + x[n]*exp(-x[n]) - 1/4", 2),
        ("x[n+1] = x[n]^5 + 4*x[n] - 1", 1),
        ("x[n+1] = x[n] + exp(x[n])", 0),
        ("x[n+1] = x[n] + 0.1 - 0.8*sin(2*pi*x[n])/(2*pi); where 0 <= x < 1", 2),
        ("x[n+1] = tanh(2*x[n] - y[n]); y[n+1] = tanh(x[n] + 3*y[n])", 5),
        ("x[n+1] = 0.9*x[n] + 0.2*x[n-17]/(1 + x[n-17]^9.65)" + NONNEGATIVE, 2),
    ],
)
def test_equations_with_no_closed_form(text, count):
    assert len(assert_agrees_with_floating_point(parse(text), {}).equilibria) == count


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        ("exp(-x[n]) - 1e-200", [200 * math.log(10)]),
        ("exp(x[n]/1000) - x[n]^3", [1.000333500, 31027.8]),
        ("exp(x[n]) - 1 - x[n] - 1e-20", [-math.sqrt(2e-20), math.sqrt(2e-20)]),
        ("(x[n] - 1)*(x[n] - 1 - 1e-25)*exp(x[n])", [1, 1]),
        ("(x[n]^2 - 1)/(x[n] - 1)", [-1]),
    ],
)
def test_a_complete_list_has_the_distant_and_the_crowded_equilibria(gap, expected):
    point = classify(parse(f"x[n+1] = x[n] + {gap}"), budget=600)
    assert point.complete
    assert [float(low) for eq in point.equilibria for low, _ in eq.enclosure.values()] == pytest.approx(
        expected, rel=1e-5, abs=0
    )


def test_an_endless_row_of_equilibria_is_not_called_complete():
    point = classify(parse("x[n+1] = x[n] + sin(x[n])"), budget=600)
    ((low, high),) = point.box.values()
    assert not point.complete and point.complete_in_box
    assert [value for eq in point.equilibria for value in eq.state.values()] == [
        k * sp.pi for k in range(math.ceil(low / math.pi), math.floor(high / math.pi) + 1)
    ]


def test_a_box_limits_the_search_and_the_claim():
    point = classify(parse("x[n+1] = 10*sin(x[n])"), box={"x": (1, 8)}, budget=600)
    assert np.ravel(states(point)) == pytest.approx([2.852342, 7.068174])
    assert not point.complete and point.complete_in_box and list(point.box.values()) == [(1, 8)]


def test_no_time_gives_no_claim():
    point = classify(load("lpa"), dict.fromkeys(load("lpa").parameters, "1/3"), budget=1e-4)
    assert (point.complete, point.certainty, point.equilibria) == (False, "undecided", ())


@pytest.mark.parametrize(
    ("r", "verdict"), [("3 - 1e-30", "stable"), (3, "marginal"), ("3 + 1e-30", "unstable")]
)
def test_rounding_never_picks_the_side(r, verdict):
    eq = classify(parse(LOGISTIC), {"r": r}, budget=600).equilibrium("positive")
    assert eq.verdict == verdict
    assert eq.multipliers == (2 - sp.sympify(r, rational=True),)


@pytest.mark.parametrize(
    ("text", "attracts"),
    [
        ("x[n+1] = -x[n-1]", False),
        ("x[n+1] = x[n]*(1 - x[n])", False),
        ("x[n+1] = x[n]*(1 - x[n])" + NONNEGATIVE, True),
        ("x[n+1] = x[n]*(1 + x[n])" + NONNEGATIVE, False),
        ("x[n+1] = 3*x[n]*(1 - x[n])", True),
        ("x[n+1] = -x[n] - x[n]^3", False),
        ("x[n+1] = x[n]*exp(2*(1 - x[n]))", True),
        ("x[n+1] = sin(x[n])", True),
        ("x[n+1] = x[n] - x[n]^5", True),
        ("x[n+1] = x[n] + x[n]*exp(-x[n]) - exp(-1)", False),
        ("x[n+1] = 2*x[n]*(1 - x[n-1])", True),
        ("x[n+1] = x[n] - x[n-1] - x[n-1]^3", False),
        ("x[n+1] = x[n]*exp((sqrt(5) - 1)/2*(1 - x[n-2]))", True),
        ("x[n+1] = x[n] - x[n]^3 + x[n]*y[n]; y[n+1] = y[n]/2 + x[n]^2", False),
        ("x[n+1] = x[n] + x[n]^3 - x[n]*y[n]; y[n+1] = y[n]/2 + x[n]^2", True),
    ],
)
def test_whether_a_marginal_point_attracts(text, attracts):
    model = parse(text)
    eq = classify(model, budget=600).equilibrium("marginal")
    assert (eq.attracts, eq.spectral_radius) == (attracts, 1)

    centre = np.array([float(eq.state[model.lags[v][0]]) for v in model.variables])[:, None]
    step = sp.lambdify([model.variables], list(model.step))
    x, sizes = centre + np.array([0.1] if NONNEGATIVE in text else [0.1, -0.1]), []
    with np.errstate(all="ignore"):
        for _ in range(3000):
            x = np.array(step(x))
            sizes.append(np.abs(x - centre).max())
    assert (np.max(sizes[-50:]) < 0.9 * np.max(sizes[50:100]) < 1) == attracts


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        ("x[n+1] = abs(x[n])/2", ["nonsmooth"]),
        ("x[n+1] = sqrt(x[n])", ["nonsmooth", "stable"]),
        ("x[n+1] = min(2*x[n], 1)", ["unstable", "stable"]),
        ("x[n+1] = x[n]*abs(x[n])", ["unstable", "stable", "unstable"]),
        ("x[n+1] = max(0, x[n]*(1 - x[n])/2)" + NONNEGATIVE, ["stable"]),
        ("x[n+1] = max(0, x[n]/2)", ["nonsmooth"]),
    ],
)
def test_a_kink_counts_only_where_it_takes_the_derivative_away(text, verdicts):
    assert [eq.verdict for eq in classify(parse(text), budget=600).equilibria] == verdicts


def test_a_continuum_is_listed_as_one():
    (eq,) = classify(parse("x[n+1] = x[n]/(1 + a*x[n])"), {"a": 0}, budget=600).equilibria
    assert (eq.name, eq.verdict, eq.attracts) == ("continuum", "marginal", False)


def test_the_callers_symbols_come_back_and_the_origin_is_kept():
    x, r = sp.symbols("x r", positive=True)
    point = classify(Model({x: r * x * (1 - x)}), {r: 2}, budget=600)
    assert [eq.state[x] for eq in pickle.loads(pickle.dumps(point)).equilibria] == [0, sp.S.Half]


def test_an_abstract_function_takes_a_formula():
    values = {"h": "1/(1 + w)", "F": 3, "P": 1, "mu1": 0.5, "mu2": 0.5}
    eq = classify(load("cod-abstract"), values, budget=600).equilibrium("positive")
    assert list(eq.state.values()) == [sp.Rational(11, 2), 11]


@pytest.mark.parametrize(
    ("values", "box", "cause"),
    [
        ({}, None, "no value is given for r"),
        ({"r": -1}, None, "outside the domain"),
        ({"r": 2, "q": 1}, None, "q is not a parameter"),
        ([2], None, "expected a dict"),
        ({"r": 2}, {"y": (0, 1)}, "the states are x"),
        ({"r": 2}, {"x": (1, 0)}, "to a larger one"),
        ({"r": 2}, {"x": 1}, "must be a pair"),
    ],
)
def test_bad_input(values, box, cause):
    with pytest.raises(ModelError, match=cause):
        classify(load("logistic"), values, box=box)


def test_a_value_that_leaves_the_map_undefined_is_bad_input():
    with pytest.raises(ModelError, match="division by zero"):
        classify(parse("x[n+1] = x[n]/a"), {"a": 0})
