import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from sympy.utilities.lambdify import implemented_function

import symstab
from symstab.numeric.kernels import compile_expressions

x, y, a, e = sp.symbols("x y a e")

SMOOTH = [
    a * x * (1 - x) - y / (1 + x**2) ** 3,
    x**a / (1 + y ** sp.Rational(5, 2)) - sp.sqrt(2) / sp.sqrt(x),
    sp.exp(-a * x) * sp.log(1 + y) - x - y,
    sp.sin(x) * sp.cos(y) + sp.tan(x / 4) + sp.atan(y) + sp.tanh(x) + sp.cot(y) + sp.erf(x),
    sp.Abs(sp.log(x)) + sp.Min(x, y, a) * sp.Max(x, y**2),
    sp.Piecewise((x * y, x < y), (sp.sqrt(x - y), True)),
    sp.LambertW(x * y) + sp.LambertW(-x / 10, -1) + 2**x + x**y + x**100 / 10**30,
    sp.Mod(3 * x, 1) + sp.floor(y) + sp.atan2(y, x) + sp.CRootOf(x**5 + x - 1, 0) * y,
]


def value(expression, *point):
    return compile_expressions([x, y, a][: len(point)], [expression])(*point)[0]


@pytest.mark.parametrize("expression", SMOOTH)
def test_values_agree_with_sympy(expression):
    for point in np.random.default_rng(0).uniform(0.1, 2, (3, 3)):
        exact = expression.subs(dict(zip((x, y, a), map(sp.Float, point), strict=True)))
        assert value(expression, *point) == pytest.approx(complex(exact.evalf(25)).real, rel=1e-12)


def test_a_parameter_called_e_is_not_the_constant():
    assert compile_expressions([x, e], [e * x + sp.exp(1)])(1, 5)[0] == pytest.approx(5 + math.e)


def test_any_name_is_only_a_name():
    symbols = [sp.Symbol(name) for name in ("lambda", "exp", "v1", "t0", "1/0", "a b\n")]
    assert compile_expressions(symbols, [sp.exp(symbols[0]) + sum(symbols)])(0, 1, 2, 3, 4, 5)[0] == 16


def test_constants_broadcast():
    results = compile_expressions([x, y], [1, x, sp.true, x > 1])(np.zeros((3, 1)), np.zeros(4))
    assert [r.shape for r in results] == [(3, 4)] * 4
    assert [r.dtype for r in results] == [float, float, bool, bool]


def test_huge_rationals():
    assert value(x * sp.Rational(10**400 + 1, 3 * 10**400), 3) == 1
    assert value(x + 10**400, 3) == math.inf


@pytest.mark.parametrize(
    "undefined", [1 / x, 1 / (1 + 1 / x), sp.log(x), sp.sqrt(x - 4), x**a, sp.LambertW(x - 1), sp.I + x]
)
@pytest.mark.filterwarnings("error")
def test_undefined_is_nan_and_its_relations_are_false(undefined):
    assert np.isnan(value(undefined, 0, 0, -1))
    for relation in (sp.Lt, sp.Ge, sp.Eq, sp.Ne):
        condition = relation(undefined, 1, evaluate=False)
        assert not value(condition, 0, 0, -1)
        assert value(sp.Not(condition, evaluate=False), 0, 0, -1)


def test_logic():
    xs, ys = np.array([-1, -1, 1, 1]), np.array([-1, 1, -1, 1])
    for connective in (sp.And, sp.Or, sp.Xor, sp.Implies, sp.Equivalent):
        expected = [bool(connective(bool(p > 0), bool(q > 0))) for p, q in zip(xs, ys, strict=True)]
        assert value(connective(x > 0, y > 0), xs, ys).tolist() == expected


def test_a_function_with_its_own_implementation():
    scalar_only = implemented_function("f", lambda u: math.sqrt(u))
    np.testing.assert_array_equal(value(scalar_only(1 / x), [0.25, 0]), [2, np.nan])


@pytest.mark.parametrize("expression", SMOOTH[:6])
def test_model_jacobian_agrees_with_differences(expression):
    kernels = symstab.kernels(symstab.Model({x: expression, y: a * x}))
    state, h = np.random.default_rng(1).uniform(0.1, 2, (2, 20)), 1e-6
    jacobian = kernels.jacobian(state, {"a": 0.7})
    for column, shift in enumerate(h * np.eye(2)[:, :, None]):
        slope = (kernels.map(state + shift, [0.7]) - kernels.map(state - shift, [0.7])) / (2 * h)
        np.testing.assert_allclose(jacobian[:, :, column].T, slope, rtol=1e-5, atol=1e-7)


def test_model_jacobian_of_a_symbolic_power_at_zero():
    kernels = pickle.loads(pickle.dumps(symstab.kernels(symstab.Model({x: 2 * x / (1 + x**a)}))))
    assert kernels.jacobian(0, {a: 3}) == [[2]]
    with pytest.raises(symstab.ModelError, match="no value for a"):
        kernels.map(0, {})


def test_importing_kernels_loads_nothing_heavy():
    code = "import sys, symstab.numeric.kernels; print({'scipy', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
