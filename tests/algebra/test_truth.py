import random

import numpy as np
import pytest
import sympy as sp
from flint import arb
from sympy import CRootOf, LambertW, Rational, cos, exp, log, pi, sin, sqrt

from symstab.algebra.balls import ball
from symstab.algebra.schur_cohn import unstable_count
from symstab.algebra.truth import Undefined, holds, sign
from symstab.algebra.unit_circle import outside_and_on

x, y = sp.symbols("x y")
ROOT = CRootOf(x**5 - x - 1, 0)
TINY = Rational(1, 10**200)


@pytest.mark.parametrize(
    "expr",
    [
        exp(x) * log(x) / (1 + x**y),
        sp.tan(x) + sp.asin(x) - sp.acosh(1 + y) * sp.tanh(y),
        sp.Abs(x - y) + sp.Min(x, y) * sp.Max(x, y, 1) + sp.sign(x - y),
        sp.Piecewise((x, x > y), (pi * sp.E, True)),
        LambertW(y) + LambertW(-x / 2, -1) + ROOT,
    ],
)
def test_balls_hold_the_value(expr):
    point = {x: Rational(1, 3), y: Rational(7, 5)}
    enclosure = ball(expr, point, prec=100)
    assert enclosure.rad() < 1e-25
    assert enclosure.overlaps(arb(str(expr.subs(point).evalf(50)), 1e-45))


@pytest.mark.parametrize(
    "expr, value",
    [
        (x**3 - 2 * x - (1 + sqrt(6)) * (5 + 2 * sqrt(6)), 1 + sqrt(6)),
        (x - sqrt(2) - sqrt(3), sqrt(5 + 2 * sqrt(6))),
        (x**4 - 1 - 1 / x, ROOT),
        (sqrt(x**6 - x) - x, ROOT),
        (8 * x**3 + 4 * x**2 - 4 * x - 1, cos(2 * pi / 7)),
        (log(x) - 2, exp(2)),
        (log(x) - 2 * log(2), 4),
        (log(x + 1) + log(x - 1), sqrt(2)),
        (x * exp(x) - 3, LambertW(3)),
        (log(x) + x - log(3), LambertW(3)),
        (LambertW(x * exp(x), -1) - x, Rational(-7, 2)),
        (LambertW(x) + 1, -exp(-1)),
        (2**x - 3, log(3) / log(2)),
        (sin(x) ** 2 + cos(x) ** 2 - 1, 1),
        (sqrt(x**2 - 2 * x - 1), 1 + sqrt(2)),
        (x ** sqrt(2), 0),
    ],
)
def test_zeros_are_exact_and_near_misses_are_not(expr, value):
    assert sign(expr, {x: value}) == 0
    assert sign(expr + TINY, {x: value}) == 1
    assert sign(expr - TINY, {x: value}) == -1


@pytest.mark.parametrize(
    "expr, value",
    [
        (1 / (1 + 1 / x), 0),
        (sqrt(x) * sqrt(x - 1), -1),
        (x ** Rational(1, 3), -8),
        (x * log(x), 0),
        (1 / (x**2 - 2 * x - 1), 1 + sqrt(2)),
        (LambertW(x, -1), 1),
        (LambertW(x), -1),
        (sp.tan(x), pi / 2),
        (sp.asin(x), 2),
    ],
)
def test_a_relation_with_an_undefined_side_is_false(expr, value):
    with pytest.raises(Undefined):
        sign(expr, {x: value})
    assert holds(sp.Ne(expr, 7), {x: value}) is False
    assert holds(sp.Not(sp.And(expr > 0, x < 9)), {x: value}) is True


def test_balls_as_values_leave_ties_open():
    assert holds(x > 0, {x: arb(1, 0.5)}) is True
    assert holds(x > 1, {x: arb(1, 0.5)}) is None
    assert holds((x > 1) | (x > 0), {x: arb(1, 0.5)}) is True


def test_unstable_count_agrees_with_floating_point_roots():
    rng = random.Random(0)
    for _ in range(60):
        coefficients = [1] + [rng.randint(-3, 3) + rng.randint(-2, 2) * x for _ in range(rng.randint(1, 7))]
        value = rng.choice([Rational(3, 7), sqrt(2) / 3, log(2)])
        moduli = abs(np.roots([float(sp.sympify(c).subs(x, value)) for c in coefficients]))
        count = -1 if min(abs(moduli - 1)) < 1e-7 else int(sum(moduli > 1))
        assert holds(sp.Eq(unstable_count(*coefficients), count), {x: value}) is True


@pytest.mark.parametrize(
    "poly, counts",
    [
        ((x**2 - sqrt(2) * x + 1) ** 2 * (x - 3), (1, 4)),
        ((x**2 - sqrt(7) * x + 1) * (x + 1), (1, 1)),
        ((x**2 - log(2) * x + 1) * (2 * x - 1) * x, (0, 2)),
        (x**2 - x + 1 - TINY, (0, 0)),
    ],
)
def test_roots_on_the_circle_are_counted(poly, counts):
    assert outside_and_on(sp.Poly(poly, x).all_coeffs()) == counts
