"""Harvests against Lynch (2014), and against a search over every policy of the optimal shape."""

import itertools
import random

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from sympy import Rational

from symstab import MatrixModel, ModelError
from symstab.algebra.truth import holds

EXAMPLE_6 = "[0 4 3; 1/2 0 0; 0 1/4 0]"
INSECTS = "[0 4 10; 0.4 0 0; 0 0.2 0]"
FISH = "[0 3 36; 1/3 0 0; 0 1/2 0]"


def shares(*parts):
    return [Rational(part, sum(parts)) for part in parts]


def fractions(text):
    return list(map(Rational, text.split()))


@pytest.mark.parametrize("size", [2, 3, 6])
def test_lynch_equation_2_7_as_corrected(size):
    b, c, h = (sp.symbols(f"{name}1:{size + 1}") for name in "bch")
    model = MatrixModel(sp.Matrix(size, size, lambda i, j: b[j] if i == 0 else c[j] if i == j + 1 else 0))
    found = model.sustainability([1 - kept for kept in h])
    stock = [sp.Mul(*c[:i], *h[1 : i + 1]) for i in range(size)]
    assert (list(found.stock), found.requires) == (stock, sp.true)
    assert sp.expand(found.condition.lhs - h[0] * sp.Matrix(b).dot(stock)) == 0


@pytest.mark.parametrize(
    ("matrix", "stage", "rates", "stock"),
    [
        (EXAMPLE_6, None, "1/3 1/3 1/3", (18, 6, 1)),
        (EXAMPLE_6, 1, "11/19 0 0", (8, 4, 1)),
        (EXAMPLE_6, 2, "0 11/19 0", (19, 4, 1)),
        (FISH, None, "1/2 1/2 1/2", (24, 4, 1)),
        (FISH, 1, "6/7 0 0", (6, 2, 1)),
        (FISH, 3, "0 0 1", (3, 1, 0)),
    ],
    ids=[
        "example 6(i)",
        "example 6(ii)",
        "example 6(iii)",
        "exercise 9a",
        "exercise 9b",
        "exercise 10, oldest",
    ],
)
def test_lynch_sustainable_policies(matrix, stage, rates, stock):
    model = MatrixModel(matrix)
    policy = model.single_class_harvest(stage) if stage else model.uniform_harvest()
    assert (policy.sustainable, policy.certainty, policy.model.growth_rate) == (True, "exact", 1)
    assert (list(policy.rates), list(policy.distribution)) == (fractions(rates), shares(*stock))
    assert model.matrix * policy.distribution == policy.distribution + policy.catch


def test_lynch_example_6_iv_is_not_sustainable():
    policy = MatrixModel(EXAMPLE_6).single_class_harvest(3)
    assert (policy.sustainable, policy.rates) == (False, None)
    assert (1 - policy.required, policy.growth_rate) == (Rational(-8, 3), sp.sqrt(2))


@pytest.mark.parametrize(
    ("matrix", "rates", "growth", "distribution"),
    [
        (INSECTS, "1/2 0 0", 1.081586, (0.695307, 0.257144, 0.047549)),
        (INSECTS, "0.1 0.4 0.6", 1.016828, (0.797068, 0.188130, 0.014801)),
        (FISH, "1/2 0 0", 1.557582, (0.779602, 0.166840, 0.053558)),
        (FISH, "29/48 0 0", 1.432927, (0.761154, 0.177063, 0.061784)),
        (FISH, "0 0 1/2", 1.671700, (0.813526, 0.162215, 0.024259)),
    ],
    ids=["exercise 7", "exercise 8", "exercise 9c", "exercise 9d", "exercise 9e"],
)
def test_lynch_given_policies(matrix, rates, growth, distribution):
    policy = MatrixModel(matrix).harvest(fractions(rates))
    assert (policy.sustainable, policy.reason) == (False, "the population still grows")
    found = [float(x) for x in (policy.growth_rate, *policy.distribution)]
    assert_allclose(found, [growth, *distribution], atol=6e-7)


def test_lynch_exercise_10():
    best = MatrixModel(FISH).optimal_harvest(protected=[1])
    assert (list(best.rates), best.share) == (fractions("0 6/7 0"), Rational(4, 19))
    assert list(best.distribution) == shares(42, 2, 1)
    other = MatrixModel(FISH).single_class_harvest(3)
    assert (other.share, other.model.period) == (Rational(1, 9), 2)


def best_by_search(matrix, values, spared, per):
    """The best vertex: in each stage either the stock or the catch may be set to zero."""
    size = len(matrix)
    sides, best = np.vstack([np.eye(size), matrix - np.eye(size)]), None
    unit = matrix.sum(axis=0) if per == "before" else np.ones(size)
    for rows in itertools.combinations(sides, size - 1):
        if abs(np.linalg.det(system := np.vstack([*rows, unit]))) > 1e-9:
            stock = np.linalg.solve(system, np.eye(size)[-1])
            catch = matrix @ stock - stock
            if (sides @ stock).min() > -1e-9 and np.allclose(catch[spared], 0):
                best = max(best or 0, values @ catch)
    return best


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_the_best_vertex(seed, exact, monkeypatch):
    generator = random.Random(seed)
    monkeypatch.setattr("symstab.linear.population.EXACT_STAGES", 40 * exact)
    matrix = sp.Matrix(
        4, 4, lambda i, j: Rational(generator.randint(1, 9), 15 if i else 2) * int(i in (0, j, j + 1))
    )
    values, spared = [generator.randint(0, 9) for _ in range(4)], generator.sample(range(4), seed % 3)
    per = ("after", "before")[seed % 2]
    policy = MatrixModel(matrix).optimal_harvest(values, [i + 1 for i in spared], per)
    expected = best_by_search(np.array(matrix, dtype=float), np.array(values), spared, per)
    assert policy.certainty == ("exact" if exact else "numerical")
    assert float(policy.value) == pytest.approx(expected)
    assert all(policy.rates[i] == 0 for i in spared)
    assert float(policy.model.growth_rate) == pytest.approx(1)


@pytest.mark.parametrize("policy", ["uniform_harvest", "optimal_harvest"])
def test_a_declining_population_sustains_nothing(policy):
    assert getattr(MatrixModel("[0 1; 1/2 0]"), policy)().sustainable is False


@pytest.mark.parametrize("stage", [1, 2, 3])
def test_a_symbolic_policy_holds_where_it_says(stage):
    model = MatrixModel("[0 f 2*f; s 0 0; 0 s p]", where="p < 1")
    policy = model.single_class_harvest(stage)
    for values in ("3 1/2 1/4", "1 1/2 1/2", "1/10 1/5 1/2"):
        point = dict(zip(sp.symbols("f s p"), fractions(values), strict=True))
        fixed = model.subs(point).single_class_harvest(stage)
        assert holds(policy.sustainable, point) == fixed.sustainable
        if fixed.sustainable:
            assert (policy.rates.subs(point), policy.catch.subs(point)) == (fixed.rates, fixed.catch)


def test_a_large_model_is_harvested_in_floating_point():
    matrix = np.diag(np.full(59, 0.9), -1)
    matrix[0, 3:] = 0.5
    model = MatrixModel(matrix)
    for policy in (model.uniform_harvest(), model.single_class_harvest(2), model.optimal_harvest()):
        assert (policy.certainty, policy.sustainable) == ("numerical", True)
        harvested = (1 - np.array(policy.rates, dtype=float)) * matrix
        assert abs(np.linalg.eigvals(harvested)).max() == pytest.approx(1)


@pytest.mark.parametrize(
    ("method", "arguments", "cause"),
    [
        ("harvest", [[0, 2, 0]], "between 0 and 1"),
        ("harvest", [[0, 0]], "3 stages"),
        ("single_class_harvest", ["adult"], "no stage"),
        ("single_class_harvest", [0], "no stage"),
        ("optimal_harvest", [["p", 1, 1]], "needs numbers"),
    ],
)
def test_bad_input_is_named(method, arguments, cause):
    with pytest.raises(ModelError, match=cause):
        getattr(MatrixModel(FISH), method)(*arguments)
