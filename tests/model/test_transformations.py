"""Rescaling, delay forms, reproduction numbers and families, against published formulas and orbits."""

import json
import random

import numpy as np
import pytest
import sympy as sp

from symstab import ModelError, leslie, load, parse, reduce_to_delay, reproduction_number, rescale, usher

n = sp.Symbol("n")
UNSCALED = """
N0' = m1*p1*N1/(1 + a*N2) + m2*s*N2/(1 + b*N2); N1' = p0*N0; N2' = p1*N1 + s*N2
where m1, m2, a, b > 0, p0, p1 in (0, 1], 0 < s < 1; states nonnegative
"""
STAGES = """
x' = Phi*z/(1 + c1*x + c2*y + z); y' = gamma*x; z' = gamma*y + sigma*z
where Phi > 0, c1, c2 >= 0, gamma, sigma in (0, 1); states nonnegative
"""
COD = """
x' = F*h(y)*y + (1 - mu1)*x; y' = P*x + (1 - mu2)*y
function h(w): decreasing, h(0) = 1
where F, P > 0, mu1, mu2 in (0, 1)
"""
HOST_PARASITOID = "H' = r*H*exp(-a*P); P' = c*H*(1 - exp(-a*P)); where r, a, c > 0"


def same(first, second):
    return sp.simplify(first - second) == 0


def drawn(symbols):
    generator = random.Random(1)
    return {symbol: generator.uniform(0.2, 0.9) for symbol in symbols}


def test_rescaling_gives_luedekers_variables():
    """Luedeker (2007), 3.3."""
    model = parse(UNSCALED)
    scaled = rescale(model)
    expected = ["a*p0*p1*N0", "a*p1*N1", "a*N2", "b/a", "m1*p0*p1", "m2*p0*p1"]
    assert list(scaled.definitions.values()) == list(map(model.expression, expected))
    assert (len(scaled.model.parameters), scaled.where, scaled.certainty) == (4, True, "exact")


@pytest.mark.parametrize(
    ("text", "left"),
    [
        (UNSCALED, 4),
        (HOST_PARASITOID, 1),
        ("x' = r*x/(1 + (a*x)^b)", 2),
        ("x' = min(r*x, K) + a*abs(x - b) + c*sqrt(x + d)", 5),
        ("x' = r*x/(1 + a*x); seasons r = r1, r2", 2),
        ("x' = r*x*(1 - x/K); where 0 <= x <= K", 1),
        ("x' = r*x*(1 - x/K); where 0 <= x <= 1", 2),
    ],
)
def test_a_rescaled_step_is_the_same_step(text, left):
    model = parse(text)
    scaled = rescale(model)
    assert (len(scaled.model.parameters), scaled.certainty) == (left, "exact")
    before = drawn((*model.parameters, *model.states))
    after = before | {x: side.subs(before) for x, side in zip(model.states, model.step, strict=True)}
    for x, side in zip(scaled.model.states, scaled.model.step, strict=True):
        expected = scaled.definitions.get(x, x).subs(after)
        assert float(side.xreplace(scaled.definitions).subs(before)) == pytest.approx(float(expected))


def test_rescaling_states_what_it_assumes_and_obeys_a_choice():
    model = parse("x' = r*x/(K + x) - h")
    assert rescale(model, remove="h").where == model.condition("h > 0")
    with pytest.raises(ModelError, match="no change of units removes r and K"):
        rescale(model, remove=["r", "K"])


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (parse(STAGES).subs({"c1": 0, "c2": 0}), "sigma*z[n] + gamma^2*Phi*z[n-2]/(1 + z[n-2])"),
        (
            parse(STAGES).subs({"c1": 0}),
            "sigma*z[n] + gamma^2*Phi*z[n-2]/(1 + c2/gamma*z[n-1] + (1 - c2*sigma/gamma)*z[n-2])",
        ),
        (parse(COD), "(2 - mu1 - mu2)*y[n] + (P*F*h(y[n-1]) - (1 - mu1)*(1 - mu2))*y[n-1]"),
    ],
    ids=["Carter and Predescu 5.2", "Carter and Predescu 5.6", "Josephy et al. 4.10"],
)
def test_published_delay_equations(model, expected):
    form = reduce_to_delay(model)
    assert same(form.model.step[0], form.model.expression(expected))
    assert (form.where, form.certainty) == (True, "exact")


@pytest.mark.parametrize(
    ("text", "state"),
    [(STAGES, None), (UNSCALED, "N2"), (HOST_PARASITOID, None), ("x' = 1 - a*x^2 + y; y' = b*x", "y")],
)
def test_an_orbit_satisfies_its_delay_equation(text, state):
    model = parse(text)
    form, values = reduce_to_delay(model, state), drawn(model.parameters)
    now, orbit = drawn(model.states), {}
    for time in range(10):
        orbit |= {sp.Function(x.name)(time): value for x, value in now.items()}
        now = {x: side.subs(values | now) for x, side in zip(model.states, model.step, strict=True)}
    ((kept, following),) = form.model.following.items()
    for left, right in {sp.Function(kept.name)(n + 1): following, **form.definitions}.items():
        assert float((left - right).subs(n, 5).subs(orbit).subs(values)) == pytest.approx(0, abs=1e-9)


def test_a_delay_form_states_its_divisors():
    model = parse("x' = a*x + y^2; y' = b*x + c*y")
    assert reduce_to_delay(model, "y").where == model.condition("b != 0")
    with pytest.raises(ModelError, match="no delay equation was found for x"):
        reduce_to_delay(model, "x")


SEIR = """
S' = L + (1 - m)*S*exp(-b*I); E' = (1 - m)*(S*(1 - exp(-b*I)) + (1 - a)*E); I' = (1 - m)*(a*E + (1 - g)*I)
where L, b > 0, m, a, g in (0, 1)
"""
VECTORS = """
S' = S - b*S*V + g*I; I' = I + b*S*V - g*I; U' = U - c*U*I + m*V; V' = V + c*U*I - m*V
where b, c, N, M > 0, g, m in (0, 1), S + I = N, U + V = M
"""


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (STAGES, {}, "Phi*gamma^2/(1 - sigma)"),
        (COD, {}, "P*F/(mu1*mu2)"),
        (UNSCALED, {}, "p0*p1*(m1 + m2*s/(1 - s))"),
        ("A[n+1] = s*A[n] + mu*A[n-2]/(1 + A[n-2]^k); where k > 0", {}, "mu/(1 - s)"),
        ("x' = f1*x + f2*y + f3*z; y' = s1*x; z' = s2*y", {}, "f1 + f2*s1 + f3*s1*s2"),
        ("x' = f1*x + f2*y; y' = s*x", {"births": "f2"}, "f2*s/(1 - f1)"),
        ("S' = S - b*S*I/N + g*I; I' = I + b*S*I/N - g*I; N = S + I", {}, "b/g"),
        (SEIR, {}, "a*b*L*(1 - m)^2/(m*(a + m - a*m)*(g + m - g*m))"),
        (VECTORS, {}, "sqrt(b*c*M*N/(g*m))"),
        ("x' = a*x/(1 + x + c*y); y' = b*y/(1 + y + d*x)", {"classes": "y"}, "b/(1 + d*(a - 1))"),
        ("S' = S - b*S*I; I' = I + b*S*I - g*I", {"classes": "I", "at": {"S": 100}}, "100*b/g"),
    ],
)
def test_textbook_reproduction_numbers(text, options, expected):
    model = parse(text)
    number = reproduction_number(model, **options)
    assert same(number.value, model.expression(expected))
    assert number.certainty == "exact"


def test_the_reproduction_number_is_a_threshold_for_the_jacobian():
    model = parse(SEIR)
    number, generator, sides = reproduction_number(model), np.random.default_rng(0), set()
    jacobian = sp.Matrix(model.step).jacobian(model.states)[1:, 1:].subs(number.state)
    for _ in range(30):
        values = dict(zip(model.parameters, generator.uniform(0.05, 0.95, 5), strict=True))
        grows = max(abs(np.linalg.eigvals(np.array(jacobian.subs(values), float)))) > 1
        assert grows == (number.value.subs(values) > 1)
        sides.add(grows)
    assert sides == {True, False}


@pytest.mark.parametrize(
    ("text", "cause"), [("x' = 1 + a*x", "do not stay at zero"), ("x' = x + x^2", "births and survival")]
)
def test_models_with_no_reproduction_number(text, cause):
    with pytest.raises(ModelError, match=cause):
        reproduction_number(parse(text))


def test_a_leslie_model_is_luedekers_system():
    built = leslie([0, "c/(1 + x3)", "c*s/(1 + x3)"], [1, 1, "s"], where="c > 0, 0 < s < 1")
    typed = load("luedeker")
    renamed = dict(zip(built.states, typed.states, strict=True))
    assert all(same(a.xreplace(renamed), b) for a, b in zip(built.step, typed.step, strict=True))
    assert (built.domain, built.state_space.xreplace(renamed)) == (typed.domain, typed.state_space)


def test_an_usher_model_keeps_the_callers_symbols():
    f, total = sp.Symbol("f", positive=True), sp.Symbol("N")
    model = usher([0, f / (1 + total)], ["1/2"], [0.25, 0.5])
    assert model.parameters == (f,)
    assert reproduction_number(model).value == 4 * f / 3
    with pytest.raises(ModelError, match="2 classes need 1 rates of growth"):
        usher([0, f], [], [0, 0])


@pytest.mark.parametrize(
    ("move", "text", "shown"),
    [
        ("rescale", HOST_PARASITOID, "x1 = a*c*H"),
        ("delay", "luedeker", "x2[n+1] = s*x2[n] + c*x2[n-1]/(1 + x2[n-2])"),
        ("r0", "luedeker", "R0 = c/(1 - s)"),
    ],
)
def test_the_command(run, compile_latex, move, text, shown):
    status, out, _ = run("transform", move, text)
    assert status == 0
    assert shown in out
    assert json.loads(run("transform", move, text, "--format", "json").out)["certainty"] == "exact"
    compile_latex(run("transform", move, text, "--format", "latex").out)


def test_a_flag_of_another_move_is_refused(run):
    status, _, err = run("transform", "rescale", "luedeker", "--state", "x0")
    assert status == 2
    assert "--state does not go with rescale" in err


def test_text_in_place_of_a_model():
    with pytest.raises(ModelError, match="expected a Model"):
        rescale("x' = r*x")
