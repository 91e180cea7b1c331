import random
from math import inf

import pytest
import sympy as sp
from sympy import Interval, Rational, cos, exp, log, oo, pi, sin, sqrt

from symstab.algebra import intervals
from symstab.algebra.balls import ball
from symstab.algebra.enclosures import Enclosure
from symstab.algebra.growth import eventual_sign
from symstab.algebra.positivity import proves_positive
from symstab.algebra.truth import Undefined, sign

x, y = sp.symbols("x y")
POSITIVE, ABOVE_ONE, UNIT = Interval.open(0, oo), Interval.open(1, oo), Interval.open(0, 1)


@pytest.mark.parametrize(
    "expr, box",
    [
        (x * log(x) - x + 1, {x: ABOVE_ONE}),
        (x * log(x) - x + 1, {x: UNIT}),
        (x * log(x) / (x - 1) - 1, {x: ABOVE_ONE}),
        (1 - log(x) / (x - 1), {x: ABOVE_ONE}),
        (exp(x) - 1 - x - x**2 / 2 - x**3 / 6, {x: POSITIVE}),
        (1 - x * log(1 + 1 / x), {x: POSITIVE}),
        (x - sin(x), {x: POSITIVE}),
        (sp.tan(x) - x, {x: Interval.open(0, pi / 2)}),
        (sqrt(x) - log(x), {x: POSITIVE}),
        (x**x - Rational(69, 100), {x: POSITIVE}),
        (log(x) - 2 * (x - 1) / (x + 1), {x: ABOVE_ONE}),
        (2 - log(x), {x: Interval.open(0, exp(2))}),
        (exp(x) + x**2 - cos(x) + 1, {x: Interval(-oo, oo)}),
        (1 - (1 + x) * exp(-x), {x: POSITIVE}),
        (1 + x * y - (1 + x) ** y, {x: Interval.Lopen(0, 5), y: Interval(Rational(1, 10), Rational(9, 10))}),
        (exp(x * y) - 1 - x * y, {x: UNIT, y: UNIT}),
        (x * log(x) - y * (x - 1), {x: ABOVE_ONE, y: UNIT}),
    ],
)
def test_true_inequalities_are_proved(expr, box):
    assert proves_positive(expr, box, seconds=20)


@pytest.mark.parametrize(
    "expr, box",
    [
        (x * log(x) - x + 1, {x: Interval(1, oo)}),
        (x * log(x) - x + 1, {x: POSITIVE}),
        (x * log(x) - x + 1 - Rational(1, 10**40), {x: ABOVE_ONE}),
        (10**9 - log(x), {x: ABOVE_ONE}),
        (x**x - Rational(6923, 10000), {x: POSITIVE}),
        (1 + log(x) ** 2, {x: Interval(-1, 1)}),
        (1 + 1 / (x - Rational(1, 3)) ** 2, {x: UNIT}),
        (x**2 + y**2 - 2 * x * y, {x: UNIT, y: UNIT}),
    ],
)
def test_false_or_undefined_ones_are_not(expr, box):
    assert not proves_positive(expr, box, seconds=0.5)


def test_an_inner_zero_is_allowed_when_not_strict():
    assert proves_positive(x * log(x) - x + 1, {x: POSITIVE}, seconds=20, strict=False)
    assert proves_positive(exp(x) - 1 - x, {x: Interval(-oo, oo)}, seconds=20, strict=False)


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice([x, x, y, Rational(rng.randint(-9, 9) or 1, rng.randint(1, 4))])
    a, b = (random_expression(rng, rng.randint(0, depth - 1)) for _ in range(2))
    functions = [exp, log, sin, cos, sp.tanh, sp.atan, sqrt, sp.tan]
    powers = [a**k for k in (2, 3, -1, -2, Rational(-3, 2))]
    return rng.choice([a + b, a - b, a * b, a + b, a * b, rng.choice(functions)(a), rng.choice(powers), x**b])


def test_ranges_and_contraction_never_lose_a_point():
    rng, checked = random.Random(1), 0
    for _ in range(500):
        expr = random_expression(rng, 3)
        point = {v: rng.uniform(-3, 6) for v in (x, y)}
        box = tuple(
            (c - rng.choice([0, 0.1, 5, inf]), c + rng.choice([0, 0.1, 5, inf])) for c in point.values()
        )
        value = ball(expr, point, prec=200)
        if value.is_finite():
            enclosure, checked = Enclosure([expr], [x, y]), checked + 1
            low, high = enclosure.ranges(box)[0]
            assert not (value < low or value > high), expr
            narrowed = enclosure.contract(box, [intervals.from_ball(value)])
            assert all(a <= c <= b for (a, b), c in zip(narrowed, point.values(), strict=True)), expr
    assert checked > 300


def test_eventual_signs_hold_at_sampled_points():
    rng, checked = random.Random(2), 0
    for _ in range(300):
        expr = random_expression(rng, 3) - random_expression(rng, 2)
        claimed = eventual_sign(expr, x, 5.0, {y: (0.5, 2.0)})
        for value in (5, 7, 30, 400) if claimed and not expr.has(sp.zoo, sp.nan) else ():
            try:
                assert sign(expr, {x: value, y: Rational(rng.randint(5, 20), 10)}) in (claimed, None), expr
                checked += 1
            except Undefined:
                continue
    assert checked > 300
