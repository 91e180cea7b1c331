"""Expressions print as a paper writes them, and read back as what they were."""

import random

import pytest
import sympy as sp

from symstab.model.expressions import read_condition, read_expression
from symstab.report.document import term
from symstab.report.phrases import with_decimal
from symstab.report.text_maths import text_maths

a, b, c, n, r, s, x, z = sp.symbols("a b c n r s x z")


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (1 - s, "1 - s"),
        (s - 1, "s - 1"),
        (1 - a**2 - b**2, "1 - a^2 - b^2"),
        (2**n * (n + 1), "2^n*(n + 1)"),
        (-a / (2 * b * (1 + c)), "-a/(2*b*(1 + c))"),
        ((a - sp.sqrt(a**2 - 4 * b)) / 2, "(a - sqrt(a^2 - 4*b))/2"),
        ((a**b) ** c, "(a^b)^c"),
        (sp.Rational(1, 2) ** n + (-1) ** n, "(1/2)^n + (-1)^n"),
        (sp.Mul(2, 1 - s, evaluate=False), "2*(1 - s)"),
        (c * (1 - 3 * s) < (1 - s) ** 2, "c*(1 - 3*s) < (1 - s)^2"),
        ((r > 0) & (r <= 2), "0 < r <= 2"),
        ((c > 1 - s) & (c < 2) & sp.Ne(s, 0), "1 - s < c < 2 and s != 0"),
        (((a > 0) & (b < 1)) | (c > 1), "c > 1 or (a > 0 and b < 1)"),
        (((a > 0) | (b < 1)) & (c > 1), "c > 1 and (a > 0 or b < 1)"),
        (r * term("x", n) * (1 - term("x", n - 1)), "r*x[n]*(1 - x[n-1])"),
        (sp.Poly(z**3 - s * z**2 + (s - 1) * z / c + 1 - a, z), "z^3 - s*z^2 + ((s - 1)/c)*z + 1 - a"),
        (sp.Function("G'")(x) * sp.Function("Ginv")(a), "G^-1(a)*G'(x)"),
        (sp.LambertW(-a, -1), "LambertW(-a, -1)"),
        (sp.CRootOf(x**5 + x - 3, 0), "(root of x^5 + x - 3 near 1.133)"),
        (sp.CRootOf(x**3 - x - 1, 0), "(root of x^3 - x - 1 near 1.32472)"),
        (with_decimal(sp.sqrt(2)), "sqrt(2) ≈ 1.41421"),
    ],
)
def test_as_a_paper_would(expr, expected):
    assert text_maths(expr) == expected


def test_a_long_number_is_cut_and_never_rounded_up():
    nearly_three = 3 - sp.Rational(1, 10**30)
    assert text_maths(nearly_three) == "2.99999999999..."
    assert read_expression(text_maths(nearly_three, exact=True)) == nearly_three
    assert text_maths(sp.Integer(10) ** 5000) == "1e5000"
    assert text_maths(sp.Integer(10) ** 5000, exact=True) == "1" + "0" * 5000


SYMBOLS = sp.symbols("a E I lambda beta_2 x0 max_rate")


def random_expression(picker, depth):
    if not depth:
        return picker.choice([*SYMBOLS, sp.Rational(picker.randint(-5, 5) or 7, picker.randint(1, 4))])
    u, v = (random_expression(picker, picker.randrange(depth)) for _ in range(2))
    forms = [u + v, u - v, u * v, u / v, -u, u**2, u**-3, sp.sqrt(u), u ** picker.choice(SYMBOLS)]
    return picker.choice([*forms, sp.exp(-picker.choice(SYMBOLS)) * u, (u + v) / 2])


def test_expressions_read_back_with_the_same_value():
    picker = random.Random(1)
    point = {symbol: sp.Rational(picker.randint(11, 99), 37) for symbol in SYMBOLS}
    expressions = [random_expression(picker, 4) for _ in range(250)]
    real = [e for e in expressions if all(p.xreplace(point).is_real for p in sp.preorder_traversal(e))]
    assert len(real) > 150
    for expr in real:
        read = read_expression(text_maths(expr, exact=True))
        assert float(read.xreplace(point)) == pytest.approx(float(expr.xreplace(point))), text_maths(expr)


def test_conditions_read_back_with_the_same_truth():
    picker = random.Random(2)
    sides = [a, b, 1 - a, a * b, sp.Integer(0), sp.Integer(1)]

    def condition(depth):
        if not depth:
            return picker.choice([sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Ne])(
                picker.choice(sides[:4]), picker.choice(sides)
            )
        return picker.choice([sp.And, sp.And, sp.Or])(*(condition(picker.randrange(depth)) for _ in range(3)))

    points = [{a: sp.Rational(i, 2), b: sp.Rational(j, 2)} for i in range(-1, 4) for j in range(-1, 4)]
    for original in (condition(2) for _ in range(40)):
        read = read_condition(text_maths(original, exact=True))
        assert [read.xreplace(p) for p in points] == [original.xreplace(p) for p in points], text_maths(
            original
        )
