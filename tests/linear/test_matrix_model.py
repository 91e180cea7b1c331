"""Matrix models against Lynch (2014), matpopmod, and their own definitions in floating point."""

import pickle
import random

import matpopmod
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from sympy import Rational

from symstab import MatrixModel, ModelError

EXAMPLE_4 = "[0 3 1; 0.3 0 0; 0 0.5 0]"
EXERCISE_5 = "[0 1 1.5 0 0; 0.9 0 0 0 0; 0 0.8 0 0 0; 0 0 0.7 0 0; 0 0 0 0.5 0]"
BEETLE = "[0 0 6; 1/2 0 0; 0 1/3 0]"


def floats(values):
    return np.array(sp.Matrix(values).evalf().tolist(), dtype=complex).ravel()


def assert_eigenvectors(model):
    matrix = np.array(model.matrix, dtype=float)
    for value, _, vectors in model.eigenvectors():
        for vector in map(floats, vectors):
            assert_allclose(matrix @ vector, complex(value) * vector, atol=1e-11)


@pytest.mark.parametrize(
    ("matrix", "start", "printed"),
    [
        (
            EXAMPLE_4,
            [1000, 2000, 3000],
            {10: (5383, 2177, 712), 20: (7740, 2388, 1097), 50: (15695, 4603, 2249)},
        ),
        (
            "[0 1 0.5; 0.9 0 0; 0 0.8 0]",
            [10000, 15000, 8000],
            {
                15: (64932, 52799, 38156),
                50: (2271414, 1846842, 1334782),
                100: (364548328, 296406994, 214224560),
            },
        ),
    ],
    ids=["example 4", "exercise 3"],
)
def test_lynch_projections(matrix, start, printed):
    projection = MatrixModel(matrix).project(start, max(printed))
    assert projection.certainty == "exact"
    assert {k: tuple(map(sp.floor, projection.states[k])) for k in printed} == printed


@pytest.mark.parametrize(
    ("matrix", "charpoly", "growth", "distribution"),
    [
        (EXAMPLE_4, "1 0 -9/10 -3/20", 1.023045, (0.696107, 0.204128, 0.099765)),
        ("[0 4 3; 1/2 0 0; 0 1/4 0]", "1 0 -2 -3/8", 1.5, (0.72, 0.24, 0.04)),
        (EXERCISE_5, "1 0 -9/10 -27/25 0 0", 1.312562, (0.414699, 0.284352, 0.173311, 0.092428, 0.035209)),
        ("[0 4 10; 0.4 0 0; 0 0.2 0]", "1 0 -8/5 -4/5", 1.464955, (0.763171, 0.208381, 0.028449)),
        ("[0 3 36; 1/3 0 0; 0 1/2 0]", "1 0 -1 -6", 2, (24 / 29, 4 / 29, 1 / 29)),
    ],
    ids=["example 5", "example 6", "exercise 5", "exercise 7", "exercise 9"],
)
def test_lynch_long_run(matrix, charpoly, growth, distribution):
    model = MatrixModel(matrix)
    assert model.certainty == "exact"
    assert model.charpoly.all_coeffs() == list(map(Rational, charpoly.split()))
    assert_allclose(
        floats([model.growth_rate, *model.stable_distribution]), [growth, *distribution], atol=6e-7
    )
    assert_eigenvectors(model)


def test_lynch_exercise_4_cycles_with_period_3():
    model = MatrixModel(BEETLE)
    assert (model.growth_rate, model.period, model.damping_ratio) == (1, 3, 1)
    assert (model.irreducible, model.primitive) == (True, False)
    assert [sp.expand(z**3) for z in model.eigenvalues] == [1, 1, 1]
    states = model.project([5, 7, 11], 3).states
    assert states[3] == states[0] != states[1]
    assert "does not converge" in " ".join(str(model).split())


def test_lynch_exercise_5_has_classes_past_breeding_age():
    model = MatrixModel(EXERCISE_5)
    assert not model.irreducible
    assert [value == 0 for value in model.reproductive_value] == [False, False, False, True, True]
    assert model.eigenvectors()[-1] == (0, 2, (sp.Matrix([0, 0, 0, 0, 1]),))
    assert model.project({4: 1}, 2).final.is_zero_matrix


@pytest.mark.parametrize("size", [2, 3, 6])
def test_lynch_exercise_6_renewal_equation_and_eigenvector(size):
    b, c = sp.symbols(f"b1:{size + 1}"), sp.symbols(f"c1:{size}")
    model = MatrixModel(sp.Matrix(size, size, lambda i, j: b[j] if i == 0 else c[j] if i == j + 1 else 0))
    equation, vector = model.euler_lotka()
    z = sp.Symbol("lambda")
    assert list(vector) == [sp.Mul(*c[:i]) / z**i for i in range(size)]
    assert equation.lhs == sum(b[i] * sp.Mul(*c[:i]) / z ** (i + 1) for i in range(size))


PEERS = [
    name for name in dir(matpopmod.examples) if isinstance(getattr(matpopmod.examples, name), matpopmod.MPM)
]


def assert_agrees(model, peer):
    """matpopmod gives no eigenvectors for a periodic matrix."""
    names = {"growth_rate": "lmbd"} | ({"net_reproductive_rate": "R0"} if peer.split else {})
    if peer.aperiodic:
        names |= {"stable_distribution": "w", "reproductive_value": "v", "damping_ratio": "damping_ratio"}
        names |= {"sensitivities": "sensitivities", "elasticities": "elasticities"}
        names |= {"mean_age_of_parents": "T_a", "generation_time": "T_R0"} if peer.split else {}
    for ours, theirs in names.items():
        value = getattr(model, ours)
        found = floats(value if value.is_Matrix else [value])
        assert_allclose(found, np.ravel(getattr(peer, theirs)), rtol=1e-9, atol=1e-12, err_msg=ours)
    assert (model.irreducible, model.primitive) == (peer.irreducible, peer.primitive)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", PEERS)
def test_matpopmod_examples(name):
    peer = getattr(matpopmod.examples, name)
    model = MatrixModel(survival=peer.S, fertility=peer.F) if peer.split else MatrixModel(peer.A)
    assert model.certainty == "exact"
    assert_agrees(model, peer)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("size", [12, 50])
def test_matpopmod_on_a_matrix_of_full_precision_floats(size):
    generator = np.random.default_rng(size)
    survival, fertility = generator.random((size, size)) / size, np.zeros((size, size))
    fertility[:2] = generator.random((2, size))
    model = MatrixModel(survival=survival, fertility=fertility)
    assert size < 50 or model.certainty == "numerical"
    assert_agrees(model, matpopmod.MPM(S=survival, F=fertility))


SCALARS = ("growth_rate", "net_reproductive_rate", "generation_time", "mean_age_of_parents", "damping_ratio")
ARRAYS = ("stable_distribution", "reproductive_value", "sensitivities", "elasticities")


def assert_same(found, expected, point=()):
    for name in SCALARS + ARRAYS:
        ours, theirs = getattr(found, name), getattr(expected, name)
        ours = ours.subs(point) if point and ours is not None else ours
        assert (ours in (None, sp.zoo)) == (theirs is None), name
        if theirs is not None:
            values = [floats(x if x.is_Matrix else [x]) for x in (ours, theirs)]
            assert_allclose(*values, rtol=1e-7, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("seed", range(25))
def test_exact_and_floating_point_agree_on_sparse_matrices(seed, monkeypatch):
    generator = random.Random(seed)
    entry = lambda i, j: Rational(generator.randint(1, 9), 30 if i else 3) * int(generator.random() < 0.4)  # noqa: E731
    matrix = sp.Matrix(4, 4, entry)
    exact = MatrixModel(matrix)
    assert exact.certainty == "exact"
    assert_eigenvectors(exact)
    monkeypatch.setattr("symstab.linear.population.EXACT_STAGES", 0)
    numerical = MatrixModel(matrix)
    assert (numerical.certainty, numerical.period) == ("numerical", exact.period)
    assert_same(numerical, exact)


@pytest.mark.parametrize(
    "matrix",
    [
        "[0 f; s p]",
        "[0 f 2*f; s 0 0; 0 s p]",
        "[0 f 0; s 0 0; 0 s p]",
        "[p*(1 - s), f; p*s, exp(-f)]",
        "[f 0; s p]",
    ],
)
def test_formulas_agree_with_the_numbers_put_in_first(matrix):
    model = MatrixModel(matrix)
    assert model.certainty == "exact"
    for values in [(3, "1/2", "1/4"), ("1/10", "1/5", "9/10")]:
        point = dict(zip(sp.symbols("f s p"), map(Rational, values), strict=True))
        assert_same(model, model.subs(point), point)


def test_sensitivities_to_parameters_are_derivatives():
    text = "[sigma*(1 - gamma), f; sigma*gamma, 0.8]"
    point = {"sigma": 0.5, "gamma": 0.3, "f": 2}
    model = MatrixModel(text).subs(point)

    def growth(sigma, gamma, f):
        return max(np.linalg.eigvals([[sigma * (1 - gamma), f], [sigma * gamma, 0.8]]))

    for symbol, sensitivity in model.parameter_sensitivities.items():
        value = point[symbol.name]
        up, down = (growth(**point | {symbol.name: value + step}) for step in (1e-6, -1e-6))
        assert float(sensitivity) == pytest.approx((up - down) / 2e-6)
        assert float(model.parameter_elasticities[symbol]) == pytest.approx(
            (up - down) / 2e-6 * value / up, 1e-5
        )
    assert len(model.parameter_sensitivities) == 3


@pytest.mark.parametrize(
    ("matrix", "name", "why"),
    [
        ("[1 0; 0 1]", "stable_distribution", "reducible"),
        ("[0 0; 1 0]", "reproductive_value", "no loop"),
        ("[0 1; 1 1]", "net_reproductive_rate", "never dies out"),
        ("[0 0; 1/2 1/2]", "generation_time", "R0 is 0"),
        ("[2]", "damping_ratio", "one stage"),
    ],
)
def test_an_undefined_quantity_says_why(matrix, name, why):
    model = MatrixModel(matrix)
    assert getattr(model, name) is None
    assert why in model.undefined[name]
    assert why in " ".join(str(model).split())


def test_the_split_decides_r0_and_an_assumed_one_is_stated():
    assumed, given = MatrixModel("[1/2 2; 1/4 0]"), MatrixModel("[1/2 2; 1/4 0]", fertility="[0 2; 0 0]")
    assert (assumed.net_reproductive_rate, given.net_reproductive_rate) == (1, 1)
    assert (assumed.mean_age_of_parents, given.mean_age_of_parents) == (Rational(3, 2), 3)
    assert ("assumed to be fertility" in assumed.notes[0], given.notes) == (True, ())


def test_a_model_survives_pickling_with_the_callers_symbols():
    s = sp.Symbol("s", positive=True)
    model = MatrixModel([[0, 4], [s, 0]])
    assert model.growth_rate == 2 * sp.sqrt(s)
    copy = pickle.loads(pickle.dumps(model))
    assert (copy, copy.growth_rate) == (model, 2 * sp.sqrt(s))


def test_out_of_time_numbers_go_to_floating_point_and_formulas_stay_undecided():
    numbers = MatrixModel(EXAMPLE_4, budget=1e-6)
    assert (numbers.certainty, float(numbers.growth_rate)) == ("numerical", pytest.approx(1.023045))
    formulas = MatrixModel(sp.Matrix(9, 9, sp.symbols("a:81")), budget=0.3)
    assert formulas.certainty == "undecided"
    assert "budget" in formulas.undefined["elasticities"]


def test_a_long_projection_does_not_overflow():
    final = MatrixModel("[0 4; 1 0]").project([2, 1], 4000).final
    assert float(final[1] / sp.Integer(2) ** 4000) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: MatrixModel([[0, -1], [1, 0]]), "row 1, column 2: .* negative"),
        (lambda: MatrixModel([[0, 1], [None, 0]]), "row 2, column 1: the value is missing"),
        (lambda: MatrixModel(np.full((50, 50), np.nan)), "row 1, column 1: the value is missing"),
        (lambda: MatrixModel([[0, 1], [np.inf, 0]]), "row 2, column 1: .*infinite"),
        (lambda: MatrixModel([[0, 1j], [1, 0]]), "row 1, column 2"),
        (lambda: MatrixModel([[0, 1], [1]]), "row 2, column 2 is missing"),
        (lambda: MatrixModel(np.zeros((501, 501))), "limit"),
        (lambda: MatrixModel(survival="[0]"), "two of"),
        (lambda: MatrixModel("[1]", fertility="[2]"), "negative"),
        (lambda: MatrixModel("[s]", where="s < 1").subs({"s": 2}), "outside the domain"),
        (lambda: MatrixModel("[1 - s]").subs({"s": 2}), "negative"),
        (lambda: MatrixModel("[s]").subs({"t": 2}), "not a parameter"),
        (lambda: MatrixModel(BEETLE).project([1, 2], 3), "3 stages"),
        (lambda: MatrixModel(BEETLE).project([1, 2, 3], 10**9), "steps"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ModelError, match=cause):
        call()
