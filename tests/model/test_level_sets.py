"""Conserved totals."""

import pytest
import sympy as sp

from symstab import analyze, classify, parse
from symstab.model.level_sets import prepared

S, I, R, N, T, b, g = sp.symbols("S I R N T b g")  # noqa: E741
SIS = "S' = S - b*S*I/N + g*I; I' = I + b*S*I/N - g*I; states nonnegative; where b > 0, 0 < g < 1, N > 0"


@pytest.mark.parametrize("total", ["where S + I = N", "N = S + I"])
def test_the_closed_sis_model_has_allens_region(total):
    """Allen (1994): the endemic state is stable for g < b < 2 + g."""
    endemic = analyze(parse(f"{SIS}; {total}")).equilibrium("positive")
    assert sp.simplify(endemic.state[S] - g * N / b) == 0
    verdicts = [endemic.stable.subs({b: rate, g: 0.5, N: 7}) for rate in (0.4, 0.6, 2.4, 2.6)]
    assert verdicts == [False, True, True, False]


def test_a_parameter_is_not_mistaken_for_the_total():
    model = prepared(parse(SIS))
    assert model.eliminated == {S: T - I}
    assert "here called T" in model.notes[-1]


def test_the_total_is_given_a_value_like_any_parameter():
    point = classify(parse(SIS), {"b": 1, "g": "1/2", "N": 10, "T": 20})
    assert [(e.state[S], e.state[I], e.verdict) for e in point.equilibria] == [
        (20, 0, "unstable"),
        (5, 15, "stable"),
    ]


@pytest.mark.parametrize(
    ("text", "start", "values"),
    [
        ("S' = S*exp(-b*I); I' = I + S - S' - g*I; R' = R + g*I", (5, 2, 1), {"N": 8}),
        ("S' = g*N + (1 - g)*S*(1 - b*I); I' = (1 - g)*(I + b*S*I); where S + I = N", (5, 3), {"N": 8}),
        ("S' = S - b*S*I; I' = I + g*S*I; where b, g > 0", (4, 3), {"N": sp.Rational(13, 10)}),
        ("S' = b*S/(b*S + g*I); I' = g*I/(b*S + g*I); where S + I = 1", (0.25, 0.75), {}),
        ("S' = S - b*S*V; I' = I + b*S*V; U' = U - g*U*I; V' = V + g*U*I", (3, 1, 5, 2), {"N": 4, "T": 7}),
    ],
)
def test_orbits_on_the_level_set_are_those_of_the_model(text, start, values):
    model = parse(text)
    reduced = prepared(model)
    rates = {b: sp.Rational(1, 10), g: sp.Rational(1, 4)} | {sp.Symbol(k): v for k, v in values.items()}
    whole = dict(zip(model.states, start, strict=True))
    part = {x: whole[x] for x in reduced.states}
    assert len(part) < len(whole)
    for _ in range(3):
        whole = {x: side.subs(rates | whole).n() for x, side in zip(model.states, model.step, strict=True)}
        part = {x: side.subs(rates | part).n() for x, side in zip(reduced.states, reduced.step, strict=True)}
    part |= {x: value.subs(rates | part) for x, value in reduced.eliminated.items()}
    assert {x: float(v) for x, v in part.items()} == pytest.approx({x: float(v) for x, v in whole.items()})


def test_lags_and_seasons_are_kept():
    model = prepared(parse("S[n+1] = S[n] - b*S[n-1]*I[n]; I[n+1] = I[n] + b*S[n-1]*I[n]; seasons b = 1, 2"))
    assert ([x.name for x in model.variables], model.period) == (["I", "I[n-1]"], 2)


@pytest.mark.parametrize(
    "text",
    [
        "S' = S - b*S*I; I' = I + b*S*I - g*I",
        "S' = S - b*S*I; I' = I + b*S*I - g*I; where S + I = N",
        "x' = y; y' = r*x",
        "x' = x",
    ],
)
def test_a_model_that_keeps_no_total_is_left_alone(text):
    model = parse(text)
    assert prepared(model) is model
