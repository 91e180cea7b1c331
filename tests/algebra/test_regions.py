"""Decisions and shortened conditions, against direct evaluation on a grid that hits the boundaries."""

import itertools
import random

import numpy as np
import pytest
import sympy as sp

from symstab.algebra.borders import borders
from symstab.algebra.characteristic import characteristic
from symstab.algebra.decide import decide, implies
from symstab.algebra.schur_cohn import roots_outside, unstable_count
from symstab.algebra.shorten import shorten, tidy_within, written_out

a, b, c = sp.symbols("a b c")
HALVES = [sp.Rational(k, 2) for k in range(-4, 5)]


def true_at(condition, point):
    if not condition.is_Relational:
        return (
            bool(condition.func(*(true_at(part, point) for part in condition.args)))
            if condition.args
            else bool(condition)
        )
    left, right = (side.xreplace(point) for side in condition.args)
    return bool(left.is_real and right.is_real and condition.func(left, right))


def grid(*symbols, values=HALVES):
    return [dict(zip(symbols, v, strict=True)) for v in itertools.product(values, repeat=len(symbols))]


def random_polynomial(rng, symbols):
    terms = (
        rng.choice([-2, -1, 1, 2]) * sp.Mul(*rng.choices(symbols, k=rng.randint(1, 2))) for _ in range(2)
    )
    return sp.Add(*terms, rng.randint(-1, 1))


def random_condition(rng, symbols, roots=False, depth=2):
    if depth and rng.random() < 0.8:
        parts = [random_condition(rng, symbols, roots, depth - 1) for _ in range(2)]
        return rng.choice([sp.And, sp.And, sp.Or])(*parts)
    left = random_polynomial(rng, symbols)
    if rng.random() < 0.2:
        left /= rng.choice(symbols) + rng.randint(-1, 1)
    if roots and rng.random() < 0.5:
        left += rng.choice([-1, 1]) * sp.sqrt(rng.choice(symbols) + rng.randint(0, 2))
    return sp.Rel(left, 0, rng.choice(["<", ">", "<=", ">=", "<", ">", "==", "!="]), evaluate=False)


@pytest.mark.parametrize("seed", range(30))
def test_shortening_and_deciding_keep_the_set(seed):
    rng = random.Random(seed)
    condition = random_condition(rng, (a, b), roots=seed % 3 == 0)
    given = rng.choice([sp.true, a > 0, (a >= 0) & (b <= 1), sp.Eq(a + b, 1), a * b > -1])
    short, plain = shorten(condition, given, 1), written_out(condition, given)
    inside = [point for point in grid(a, b) if true_at(given, point)]
    truths = [true_at(condition, point) for point in inside]
    assert [true_at(short, point) for point in inside] == truths
    assert [true_at(plain, point) for point in inside] == truths
    decision = decide(condition & given, 1)
    assert decision.status != "unsatisfiable" or not any(truths)
    if decision.point and all(value.is_Rational for value in decision.point.values()):
        assert true_at(condition & given, {a: sp.S.One, b: sp.S.One} | decision.point)


def test_a_point_left_out_of_the_domain_does_not_take_its_interval_along():
    given = (a >= -1) & (a < 1) & sp.Ne(a, 0)
    assert shorten((8 * a**2 < 1) & (2 * a > -1), given).subs(a, sp.Rational(1, 10))


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_root_count_formulas_hold_also_on_the_circle(degree):
    symbols = sp.symbols(f"p:{degree + 1}")
    rng = random.Random(degree)
    for outside in range(degree + 1):
        formula = written_out(sp.Eq(unstable_count(*symbols), outside))
        assert not formula.has(unstable_count)
        holds = sp.lambdify(symbols, formula, "math")
        for _ in range(300):
            values = [sp.Integer(rng.randint(-3, 3)) for _ in symbols]
            assert bool(holds(*values)) == (roots_outside(values) == outside), values


@pytest.mark.parametrize(
    ("given", "claim", "expected"),
    [
        (sp.true, a**2 + b**2 > 0, False),
        (sp.true, (a**2 - 2) ** 2 + b**2 > 0, False),
        (a**2 + b**2 <= 1, a + b <= sp.sqrt(2), True),
        (a**2 + b**2 <= 1, a + b < sp.sqrt(2), False),
        (a > 1, sp.log(a) > 1 - 1 / a, True),
        (a > 1, sp.log(a) < 5, False),
        (sp.true, sp.sqrt(a) >= 0, False),
        (a >= 0, sp.Abs(a) / a >= 0, False),
        (a >= 0, a / sp.Max(a, 0) >= 0, False),
        (a > 0, sp.Abs(a) / a >= 0, True),
        (sp.true, a * sp.Piecewise((1 / a, a > 0), (0, True)) >= 0, True),
        (sp.true, a * sp.Piecewise((1 / a, a >= 0), (0, True)) >= 0, False),
        ((a > 0) & (b > 0), sp.exp(a + b) > sp.exp(a), True),
    ],
)
def test_implications_with_thin_sets_and_functions(given, claim, expected):
    assert implies(given, claim) is expected


def test_a_hole_is_a_border_that_is_not_crossed():
    found = list(borders((a**2 + b**2 > 0) & (a**2 + b**2 < 2), sp.true, 1))
    assert sorted(border.crossed for border in found) == [False, True]


@pytest.mark.parametrize("seed", range(8))
def test_characteristic_polynomial_agrees_with_numpy(seed):
    rng, size = random.Random(seed), 1 + seed % 5
    entries = [0, 0, 1, a, b / (1 + a), a * b - 2, sp.exp(a)]
    matrix, point = sp.Matrix(size, size, lambda *_: rng.choice(entries)), {a: 0.3, b: -1.7}
    found = [float(k.subs(point)) for k in characteristic(matrix)]
    assert np.allclose(found, np.poly(np.array(matrix.subs(point), dtype=float)))


@pytest.mark.parametrize("seed", range(15))
def test_tidying_keeps_the_value(seed):
    rng = random.Random(seed)
    top, other, bottom = (random_polynomial(rng, (a, b, c)) for _ in range(3))
    expr = (top * other**2 + rng.choice([0, a - 1])) / (bottom * (1 - a) + 7 * rng.randint(0, 1) * c or 1)
    assert sp.cancel(tidy_within(expr, (a > 0) & (a < 1) & (b > 0)) - expr) == 0
