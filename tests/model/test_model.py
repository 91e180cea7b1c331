"""Models from sympy: names, numbers, delays, seasons and values."""

import json
import pickle

import numpy as np
import pytest
import sympy as sp

import symstab
from symstab import AbstractFunction, Model, ModelError, parse

x, y, r, n, a = sp.symbols("x y r n a")


def test_a_parameter_e_beside_the_constant():
    model = parse("x' = e*x + exp(1)")
    assert symstab.kernels(model).map([1.0], {"e": 5})[0] == pytest.approx(7.71828, abs=1e-5)


def test_e_and_pi_are_constants_unless_they_are_names():
    assert parse("x' = e^x + pi").parameters == ()
    assert [p.name for p in parse("x' = e^x + e + pi; where pi > 0").parameters] == ["e", "pi"]
    assert [p.name for p in parse("pi[t+1] = a*pi[t]").states] == ["pi"]


def test_names_that_sympy_and_python_reserve():
    names = ["beta", "E", "gamma", "I", "lambda", "N", "S"]
    model = parse(f"x' = {'*'.join(names)}*x")
    assert model.parameters == tuple(map(sp.Symbol, names))
    assert symstab.kernels(model).map([1.0], dict.fromkeys(names, 2))[0] == 128
    assert json.loads(symstab.to_json(model))["parameters"] == names
    assert all(letter in symstab.latex(model) for letter in (r"\beta", r"\gamma", r"\lambda"))


def test_names_are_typeset_as_typed():
    source = symstab.latex(parse("x' = cabs*fdot*max_rate*x"))
    assert "cabs" in source
    assert "fdot" in source
    assert r"max\_rate" in source


def test_the_polynomial_takes_a_free_letter():
    (origin,) = symstab.analyze(parse("x' = lambda*z*x/2; where 0 < z < 1, 0 < lambda < 1")).equilibria
    assert origin.charpoly.gen.name not in ("lambda", "z", "x")


def test_two_symbols_that_print_alike():
    with pytest.raises(ModelError, match="both named r"):
        Model({x: r * x + sp.Symbol("r", positive=True)})


def test_assumptions_become_constraints_on_the_callers_symbols():
    rate, size = sp.symbols("r x", positive=True)
    model = Model({size: rate * size * (1 - size)})
    assert (model.states, model.parameters) == ((size,), (rate,))
    assert (model.plain.domain, model.plain.state_space) == (r > 0, x >= 0)
    assert pickle.loads(pickle.dumps(model)) == model


def test_floats_are_made_exact():
    assert Model({x: 0.1 * 3 * x + 1 / 3}).step == (3 * x / 10 + sp.Rational(1, 3),)
    assert parse("x' = r*x").values({"r": 0.1}) == {r: sp.Rational(1, 10)}


def test_a_constant_jacobian_entry_is_broadcast():
    kernels = symstab.kernels(parse("x' = y; y' = x^2"))
    jacobians = kernels.jacobian([np.arange(3.0), np.zeros(3)], {})
    assert jacobians.tolist() == [[[0, 1], [2 * k, 0]] for k in range(3)]


def test_delays_from_sympy_and_from_text_agree():
    u = sp.Function("u")
    written = Model({u(n + 2): r * u(n + 1) * (1 - u(n - 1))})
    assert written.step == parse("u[n+1] = r*u[n]*(1 - u[n-2])").step
    now, last, oldest = written.variables
    assert written.step == (r * now * (1 - oldest), now, last)


def test_a_value_that_is_already_updated():
    assert parse("x' = a*y; y' = x' + y").step == (a * y, a * y + y)


def test_seasons_compose_the_maps():
    model = parse("x' = r*x + 1; seasons r = 2, 3")
    assert (model.period, sp.expand(model.step[0])) == (2, 6 * x + 4)
    assert sp.expand(parse("x[n+1] = (5 - (-1)^n)/2*x[n] + 1").step[0]) == 6 * x + 4


def test_a_matrix_model():
    model = Model.from_matrix([[0, r / (1 + y)], [a, 0]], [x, y])
    assert model.step == (r * y / (1 + y), a * x)


def test_a_pole_that_cancels_is_kept():
    assert parse("x' = r*x*a/a").domain == sp.Ne(a, 0)
    assert not parse("x' = r*x/(1 + a*x)^b").notes


def test_a_formula_for_an_abstract_function():
    function = AbstractFunction("G", "decreasing", values={0: 1})
    model = Model({x: r * x * function(x)}, functions=[function])
    assert model.subs({"G": "exp(-w)"}).step == (r * x * sp.exp(-x),)
    with pytest.raises(ModelError, match="does not meet the hypothesis: G is decreasing"):
        model.subs({"G": "1 + w"})


def test_a_value_is_reported_once():
    model = parse("x' = r*x")
    assert str(model.subs({"r": 2})).count("r = 2") == 1
    assert str(model.subs({"r": "2*r"})).count("r = 2*r") == 1


def test_a_model_is_immutable():
    model = parse("x' = r*x")
    with pytest.raises(AttributeError):
        model.title = "changed"
    assert (model.restrict("r > 0").domain, model.domain) == (r > 0, sp.true)


@pytest.mark.parametrize("equations", ["x' = r*x", {}, [x], {x: x > 1}, {x: None}, {x: sp.I * x}, {x + y: x}])
def test_what_is_not_a_model(equations):
    with pytest.raises(ModelError):
        Model(equations)
