"""Closed forms against printed answers, and against iterating the recurrence."""

import pickle
import random

import pytest
import sympy as sp
from sympy import E, Rational, cos, exp, factorial, pi, sin, sqrt

from symstab import ModelError, SelfCheckError, solve_recurrence
from symstab.algebra.truth import holds
from symstab.linear.recurrence import _solutions
from symstab.linear.recurrences import constant_coefficients, real_form
from symstab.linear.recurrences.equations import read_recurrence
from symstab.model.symbols import CallerSymbols

n, a, b, c, d, m, r, w, x, y, x0, G = sp.symbols("n a b c d m r w x y x0 G")
half = Rational(1, 2)


def iterated(step, first, count, start=0):
    """`step(n, x[n], x[n+1], ...)` gives the next term."""
    terms = list(map(sp.S, first))
    while len(terms) < count:
        terms.append(sp.expand(step(sp.S(start + len(terms) - len(first)), *terms[-len(first) :])))
    return terms


def assert_terms(formula, terms, start=0, index=n):
    assert not formula.has(sp.I, sp.Float)
    for k, term in enumerate(terms, start):
        assert abs((formula.subs(index, k).doit() - term).evalf(40, maxn=60)) < 1e-25 * (1 + abs(term)), k


def case_at(result, point):
    (case,) = [case for case in result.cases if holds(case.condition, point)]
    return case


LYNCH = {
    "example 1": ("x[n+1] = 1.03*x[n]", {0: 10000}, 10000 * Rational(103, 100) ** n),
    "example 2(i)": ("x[n+2] = x[n+1] + 6*x[n]", {0: 1, 1: 2}, (4 * 3**n + (-2) ** n) / 5),
    "example 2(ii)": ("x[n+2] = 4*x[n+1] - 4*x[n]", {0: 1, 1: 3}, (1 + n / 2) * 2**n),
    "example 2(iii)": ("x[n+2] = x[n+1] - x[n]", {0: 1, 1: 2}, cos(n * pi / 3) + sqrt(3) * sin(n * pi / 3)),
    "example 3": ("Y[n+2] = 5*Y[n+1]/6 - Y[n]/6 + G", {0: G, 1: "3*G/2"}, G * (3 - 5 / 2**n + 3 / 3**n)),
    "exercise 1": ("l[n+1] = l[n] + pi*(4 + 2*c*n)", {0: x0}, x0 + pi * n * (4 + c * (n - 1))),
    "exercise 2a": ("x[n+2] = 5*x[n+1] - 6*x[n]", {0: 1, 1: 4}, 2 * 3**n - 2**n),
    "exercise 2b": ("x[n+2] = x[n+1] - x[n]/4", {0: 1, 1: 2}, (1 + 3 * n) / 2**n),
    "exercise 2c": (
        "x[n+2] = 2*x[n+1] - 2*x[n]",
        {0: 1, 1: 2},
        2 ** (n / 2) * (cos(n * pi / 4) + sin(n * pi / 4)),
    ),
    "exercise 2d": (
        "F[n+2] = F[n+1] + F[n]",
        {1: 1, 2: 1},
        (((1 + sqrt(5)) / 2) ** n - ((1 - sqrt(5)) / 2) ** n) / sqrt(5),
    ),
    "exercise 2e(i)": ("x[n+2] = x[n+1] + 2*x[n] - 2", {0: 2, 1: 3}, 2**n + 1),
    "exercise 2e(ii)": ("x[n+2] = x[n+1] + 2*x[n] - 2*n", {0: 2, 1: 3}, 2**n + (-1) ** n / 2 + n + half),
    "exercise 2e(iii)": (
        "x[n+2] = x[n+1] + 2*x[n] - exp(n)",
        {0: 2, 1: 3},
        (5 * E - 9) * 2**n / (3 * (E - 2)) + E * (-1) ** n / (3 * (E + 1)) - exp(n) / ((E - 2) * (E + 1)),
    ),
}


@pytest.mark.parametrize("name", LYNCH)
def test_lynch_2014(name):
    text, initial, printed = LYNCH[name]
    result = solve_recurrence(text, initial)
    assert result.certainty == "exact"
    assert sp.cancel(sp.expand(result.solution - printed)) == 0


def test_lynch_theorem_1_has_a_case_for_m_equal_to_1():
    result = solve_recurrence("x[n+1] = m*x[n] + c", {0: "x0"})
    usual, special = result.cases
    assert (usual.condition, special.condition) == (sp.Ne(m, 1), sp.Eq(m, 1))
    assert sp.cancel(usual.solutions[x] - m**n * x0 - c * (m**n - 1) / (m - 1)) == 0
    assert result.solution.subs(m, 1) == x0 + n * c
    assert usual.limits[x] == c / (1 - m)
    converges = [holds(result.limit_condition, {m: v, c: 1}) for v in (-2, -1, -half, 0, half, 1, 2)]
    assert converges == [False, False, True, True, True, False, False]


@pytest.mark.parametrize(
    "values", [(1, 1, 6), (-2, 1, -6), (1, 4, -4), (2, 1, -3), (-1, 2, 5), (3, 1, 0), (1, 0, 0)]
)
def test_lynch_theorem_2_can_start_anywhere(values, general_second_order):
    point = dict(zip((a, b, c), map(sp.S, values), strict=True))
    formula = case_at(general_second_order, point).solutions[x].subs(point)
    (fit,) = sp.solve(
        [formula.subs(n, 0) - 3, formula.subs(n, 1) - 7], general_second_order.constants, dict=True
    )
    assert_terms(
        formula.subs(fit), iterated(lambda k, u, v: (point[b] * v + point[c] * u) / point[a], [3, 7], 7)
    )


@pytest.fixture(scope="module")
def general_second_order():
    result = solve_recurrence("a*x[n+2] = b*x[n+1] + c*x[n]")
    assert result.domain == sp.Ne(a, 0)
    return result


def test_lynch_example_3_as_described_in_words():
    Y = sp.Symbol("Y")
    text = "Y[n] = S[n] + P[n] + G; S[n+1] = Y[n]/6; P[n+1] = S[n+1] - S[n]"
    result = solve_recurrence(text, {"Y[0]": G, "Y[1]": 3 * G / 2})
    assert result.limits[Y] == 6 * G / 5
    assert_terms(
        result.solutions[Y].subs(G, 1), iterated(lambda k, u, v: v / 3 - u / 6 + 1, [1, 1 + half], 8)
    )


def test_roots_without_radicals_give_exact_terms():
    first = [1, 0, 2, -1, 3]
    solution = solve_recurrence("y[n+5] = y[n] + y[n+1] - 6*y[n+2]", dict(enumerate(first))).solution
    assert isinstance(solution, sp.RootSum)
    assert solution.poly.degree() == 5
    assert [solution.subs(n, k) for k in range(30)] == iterated(
        lambda k, p, q, s, *_: p + q - 6 * s, first, 30
    )


ITERATED = [
    ("u[n+1] = 3*u[n] + n*3^n", lambda k, u: 3 * u + k * 3**k, [1], 0),
    ("x[n+2] = -x[n] + n*cos(pi*n/2)", lambda k, u, v: -u + k * cos(pi * k / 2), [0, 1], 0),
    ("x[n+1] = x[n]/2 + 2^n*sin(n + 1)^2", lambda k, u: u / 2 + 2**k * sin(k + 1) ** 2, [1], -2),
    ("x[n+1] = -x[n] + cos(pi*n) + cosh(n)", lambda k, u: -u + cos(pi * k) + sp.cosh(k), [1], 1),
    (
        "x[n+2] = sqrt(3)*x[n+1] - x[n] + sin(pi*n/6)",
        lambda k, u, v: sqrt(3) * v - u + sin(pi * k / 6),
        [0, 0],
        0,
    ),
    ("x[n+2] = 2*sqrt(2)*x[n+1] - 2*x[n]", lambda k, u, v: 2 * sqrt(2) * v - 2 * u, [1, 0], 0),
    ("x[n+2] = exp(2)*x[n] + exp(n)", lambda k, u, v: exp(2) * u + exp(k), [0, 0], 0),
    ("x[n+4] = -2*x[n+2] - x[n]", lambda k, p, q, s, t: -2 * s - p, [1, 2, 3, 4], 0),
    ("x[n+4] = -2*x[n]", lambda k, p, *_: -2 * p, [1, 0, 3, 0], 1),
    ("x[n+1] = 1.05*x[n] + n + sin(n)", lambda k, u: u * Rational(21, 20) + k + sin(k), [7], 2020),
    ("x[n+1] = n*x[n]/(n + 1) + 4", lambda k, u: k * u / (k + 1) + 4, [1], 1),
    ("x[n] = n*x[n-1] + (-1)^n", lambda k, u: (k + 1) * u + (-1) ** (k + 1), [1], 0),
    ("x[n+1] = (n - 3)*x[n] + 1", lambda k, u: (k - 3) * u + 1, [2], 0),
    ("x[n+1] = (n - 3)*x[n]", lambda k, u: (k - 3) * u, [2], 0),
    ("x[n+1] = x[n] + 1/n", lambda k, u: u + 1 / k, [0], 1),
]


@pytest.mark.parametrize(("text", "step", "first", "start"), ITERATED, ids=[row[0] for row in ITERATED])
def test_against_iteration(text, step, first, start):
    result = solve_recurrence(text, dict(enumerate(first, start)))
    assert list(result.starts.values()) == [start]
    assert_terms(result.solution, iterated(step, first, 11, start), start)


@pytest.mark.parametrize("seed", range(8))
def test_random_systems(seed):
    generator = random.Random(seed)
    matrix = sp.Matrix(3, 3, lambda i, j: generator.choice([0, 0, 0, 1, 1, -1, 2]))
    forcing = sp.Matrix([generator.choice([0, 1, n, 2**n, (-1) ** n * n]) for _ in range(3)])
    names, state = (
        [sp.Function(name) for name in "uvw"],
        sp.Matrix(3, 1, lambda i, j: generator.randint(-3, 3)),
    )
    right = matrix * sp.Matrix([f(n) for f in names]) + forcing
    result = solve_recurrence(
        {f(n + 1): value for f, value in zip(names, right, strict=True)},
        {f(0): value for f, value in zip(names, state, strict=True)},
    )
    states = iterated(lambda k, now: matrix * now + forcing.subs(n, k), [state], 9)
    for i, name in enumerate("uvw"):
        assert_terms(result.solutions[sp.Symbol(name)], [now[i] for now in states])


@pytest.mark.parametrize(
    ("text", "step", "first", "points"),
    [
        ("x[n+1] = a*x[n] + b^n", lambda k, u: a * u + b**k, [1], [(2, 3), (2, 2), (0, 0), (0, 1), (1, 0)]),
        (
            "x[n+3] = a*x[n+1] + b*x[n]",
            lambda k, p, q, s: a * q + b * p,
            [1, 0, 1],
            [(1, 1), (3, 2), (3, -2), (0, 0), (1, 0), (7, 6)],
        ),
        (
            "x[n+2] = -x[n] + a*sin(b*n)",
            lambda k, u, v: -u + a * sin(b * k),
            [1, 0],
            [(1, 1), (1, pi / 2), (2, pi)],
        ),
        (
            "x[n+1] = a*(n + 1)*x[n]/(n + 2) + b",
            lambda k, u: a * (k + 1) * u / (k + 2) + b,
            [1],
            [(2, 1), (1, 1), (0, 1)],
        ),
    ],
)
def test_each_parameter_point_is_in_one_case_whose_formula_holds(text, step, first, points):
    result = solve_recurrence(text, dict(enumerate(first)))
    for values in points:
        point = dict(zip((a, b), map(sp.S, values), strict=True))
        terms = [term.subs(point) for term in iterated(step, first, 7)]
        assert_terms(case_at(result, point).solutions[x].subs(point), terms)
        assert_terms(result.solution.subs(point), terms)


def test_a_symbolic_system_and_its_limit():
    text = "x[n+1] = (1 - a)*x[n] + b*y[n]; y[n+1] = a*x[n] + (1 - b)*y[n]"
    result = solve_recurrence(text, {"x[0]": 1, "y[0]": 0}, where="0 < a < 1, 0 < b < 1")
    assert (result.limits, result.limit_condition) == ({x: b / (a + b), y: a / (a + b)}, sp.true)
    with pytest.raises(ModelError, match="solutions"):
        _ = result.solution


def test_a_singular_system_has_exceptional_first_terms():
    result = solve_recurrence("x[n+1] = x[n] + y[n]; y[n+1] = x[n] + y[n]", {"x[0]": 5})
    (y0,) = result.constants
    assert [result.solutions[y].subs(n, k) for k in range(3)] == [y0, 5 + y0, 10 + 2 * y0]


@pytest.mark.parametrize(
    ("text", "solution", "limit"),
    [
        ("p[n] = (p[n+1] + p[n-1])/2; p[0] = 0; p[10] = 1", n / 10, None),
        ("x[n+1] = x[n]/2 + 1; x[3] = 0; where n >= 0", 2 - 16 * half**n, 2),
        ("x[n+2] = x[n+1] + x[n]; x[0] = 1; x[1] = (1 - sqrt(5))/2", ((1 - sqrt(5)) / 2) ** n, 0),
        ("x[n+1] = -x[n]; x[0] = 1", (-1) ** n, None),
        (
            "C[n+1] = 2*(2*n + 1)*C[n]/(n + 2); C[0] = 1",
            factorial(2 * n) / factorial(n) / factorial(n + 1),
            None,
        ),
        ("x[n+1] = x[n] + 1/(n*(n + 1)); x[1] = 0", 1 - 1 / n, 1),
        ("x[n+1] = x[n]/n", sp.Symbol("C1") / factorial(n - 1), 0),
    ],
)
def test_closed_forms_and_limits(text, solution, limit):
    result = solve_recurrence(text)
    assert sp.expand(result.solution - solution) == 0
    assert (result.limit, result.limit_condition) == (limit, limit is not None)


def test_the_callers_symbols_come_back_and_their_signs_count():
    k, rate, u = sp.Symbol("k", integer=True), sp.Symbol("r", positive=True), sp.Function("u")
    result = pickle.loads(pickle.dumps(solve_recurrence(sp.Eq(u(k + 1), (1 + rate) * u(k) - 1), {0: 0})))
    assert (result.index, len(result.cases)) == (k, 1)
    assert result.solution.subs({rate: 1, k: 3}) == -7


def test_an_angle_between_0_and_pi_gives_no_double_root():
    (case,) = solve_recurrence("x[n+2] = 2*cos(t)*x[n+1] - x[n]", {0: 0, 1: 1}, where="0 < t < pi").cases
    n, t, x = sp.symbols("n t x")
    assert complex(case.solutions[x].subs({n: 7, t: 1})) == pytest.approx(float(sp.sin(7) / sp.sin(1)))


def test_a_term_that_is_a_hidden_zero_raises_no_alarm():
    result = solve_recurrence("x[n+3] = -5/3*x[n+2] + 2*x[n+1] + 2/3*x[n] + 2/3", {0: 2, 1: 0, 2: 0})
    assert float(result.solution.subs(result.index, 3)) == pytest.approx(2)


def test_constants_avoid_the_users_names():
    result = solve_recurrence("x[n+3] = x[n+1] + x[n] + C1 + z")
    assert not set(result.constants) & set(sp.symbols("C1 z"))
    terms = [result.solution.subs(n, k) for k in range(4)]
    assert sp.expand(terms[3] - terms[1] - terms[0]) == sp.Symbol("C1") + sp.Symbol("z")


@pytest.mark.parametrize(
    ("text", "budget", "reason"),
    [
        ("x[n+2] = n*x[n]", 60, "variable coefficients"),
        ("x[n+2] = x[n] + 1/(n + 1)", 60, "forcing"),
        ("x[n+9] = a*x[n+8] + b*x[n+5] + c*x[n+3] + d*x[n+1] + f*x[n] + n^9*g^n", 0.5, "budget"),
    ],
)
def test_what_is_not_solved_says_why(text, budget, reason):
    result = solve_recurrence(text, budget=budget)
    assert (result.certainty, result.solution, result.limit_condition) == ("undecided", None, None)
    assert reason in result.cases[0].reason


@pytest.mark.parametrize(
    ("text", "initial", "cause"),
    [
        ("x[n+1] = x[n]^2", None, "not linear"),
        ("x[n+1] = abs(x[n])", None, "not linear"),
        ("x[n+1] = floor(x[n])", None, "not linear"),
        ("T[n] = 2*T[n/2] + n", None, "whole number"),
        ("x[n+1] = x[n-d]", None, "whole number"),
        ("x[n+2] = x[n+1] + x[n]", {0: 0, 1: 1, 2: 5}, "contradict"),
        ("x[n+1] = x[n]/(n - 2)", {0: 1}, "n = 2"),
        ("x[n+1] = n*x[n]", {0: 1, 1: 1}, "one initial value"),
        ("x[n+1] = x[n]", {"y[0]": 1}, "does not name"),
        ("x[n+1] = x[n]", {0: "n"}, "cannot depend"),
        ("x[n+1] = x[n]", [1], "dict"),
        ("x[n+1] = y[n]; y[n+1] = x[n]", {0: 1}, "does not name"),
        ("x[n+1] = y[n+1]; y[n] = x[n]", None, "do not determine"),
        ("x[n+61] = x[n]", None, "limit"),
        ("x[n+1] = x[n] + n^100", None, "limit"),
        ("x[n+1] = x[n] + (2^n + 3^n + sin(n))^50", None, "limit"),
        ("x[n+2] = x[n]", {0: 1, 10**6: 1}, "out of reach"),
    ],
)
def test_bad_input_is_named(text, initial, cause):
    with pytest.raises(ModelError, match=cause):
        solve_recurrence(text, initial)


@pytest.mark.parametrize("fault", ["in the algebra", "in the formula"])
def test_a_wrong_solution_is_caught(fault, monkeypatch):
    modes, total = constant_coefficients.modes, real_form.total
    if fault == "in the algebra":
        monkeypatch.setattr(constant_coefficients, "modes", lambda *given: modes(*given)[1:])
    else:
        monkeypatch.setattr(constant_coefficients, "total", lambda terms, k: total(terms, k) + k * (k - 1))
    recurrence = read_recurrence("x[n+2] = x[n+1] + 6*x[n]", {0: 1, 1: 2}, (), {}, CallerSymbols())
    with pytest.raises(SelfCheckError):
        list(_solutions(recurrence))
