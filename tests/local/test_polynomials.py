import pickle
import random

import numpy as np
import pytest
import sympy as sp

import symstab

a, b, t, z = sp.symbols("a b t z")


def test_a_root_that_only_touches_the_circle_leaves_a_hole():
    condition = symstab.schur_stable(z**2 + 1 - a**2 - b**2, z).condition
    assert condition == (a**2 + b**2 > 0) & (a**2 + b**2 < 2)


def test_roots_with_product_one_are_never_stable():
    assert symstab.schur_stable(z**2 - t * z + 1, z).condition == sp.false


def test_a_leading_coefficient_of_either_sign():
    result = symstab.schur_stable(a * z**2 + z + sp.Rational(1, 4), z)
    assert result.condition == (a > sp.Rational(3, 4)) | (a < -sp.Rational(5, 4))
    assert result.exceptions == (sp.Eq(a, 0),)


def test_an_equation_in_the_domain():
    condition = symstab.schur_stable(z**2 - a * z - b / 2, z, where=[sp.Eq(a + b, 1)]).condition
    found = [bool(condition.subs({a: k, b: 1 - k})) for k in map(sp.Rational, ("-1/3", "-0.3", "0.99", "1"))]
    assert found == [False, True, True, False]


def test_the_callers_symbols_floats_and_polys():
    r = sp.Symbol("r", positive=True)
    result = symstab.schur_stable(sp.Poly(z - 0.1 * r, z))
    assert result.condition == (r < 10)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("poly", "cause"), [(sp.exp(z) - a, "not a polynomial"), (z + 1 / z, "not a polynomial"), (0, "zero")]
)
def test_bad_input(poly, cause):
    with pytest.raises(symstab.ModelError, match=cause):
        symstab.schur_stable(poly, z)


def test_the_jury_conditions_of_a_general_cubic():
    p, q, r = sp.symbols("p q r")
    table = symstab.schur_stable(z**3 + p * z**2 + q * z + r, z).jury()
    assert table.rows[0] == (r, q, p, 1)
    assert [condition.status for condition in table.conditions] == ["binding"] * 4 + ["redundant"]
    for binding in table.conditions[:4]:
        assert [bool(c.condition.subs(binding.witness)) for c in table.conditions[:4]].count(False) == 1


@pytest.mark.parametrize("seed", range(16))
def test_random_polynomials_agree_with_numpy(seed):
    rng = random.Random(seed)
    terms = [
        rng.choice([0, 1, a, b, a, b, a * b, a - b]) * sp.Rational(rng.randint(-3, 3), 4)
        for _ in range(2 + seed % 4)
    ]
    coefficients = [rng.choice([1, 1, 2, a + 2]), *terms]
    condition = symstab.schur_stable(sp.Poly(coefficients, z).as_expr(), z, budget=20).condition
    for _ in range(60):
        point = {a: sp.Rational(rng.randint(-199, 199), 100), b: sp.Rational(rng.randint(-199, 199), 100)}
        radius = max(abs(np.roots([float(sp.S(c).subs(point)) for c in coefficients])))
        assert abs(radius - 1) < 1e-9 or bool(condition.subs(point)) == (radius < 1), point
