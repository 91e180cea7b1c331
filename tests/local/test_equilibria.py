"""The equilibrium solver: known traps, special parameter values, and random maps against floating point."""

import random

import pytest
import sympy as sp

from symstab.algebra.truth import holds
from symstab.local.equilibria import find_equilibria
from symstab.local.evaluation import at_equilibrium
from symstab.local.solving import special_cases
from symstab.model.model import Model
from symstab.model.parse import parse
from tests.local.numerical_solution import NumericalMap, close, function_of, parameter_points, same_points

a, c, d, h, k, r, s, x, y = sp.symbols("a c d h k r s x y")


def solutions(model):
    *_, last = find_equilibria((parse(model) if isinstance(model, str) else model).plain)
    assert last.complete
    return last


def states_at(found, point):
    """The closed forms that are admissible at a point."""
    states = []
    for branch in found.branches:
        if holds(branch.real, point):
            at = point | {u: value.subs(point) for u, value in branch.closed_form.items()}
            if holds(branch.admissible, at):
                states.append(tuple(float(value.subs(at)) for value in branch.state.values()))
    return sorted(states)


def agrees_with_floating_point(model, count, seed=0):
    found = solutions(model)
    if any(len(b.equations) < len(b.unknowns) for b in found.branches):
        pytest.skip("a continuum of equilibria has no finite list to compare")
    for point in parameter_points(model, count, seed):
        if any(holds(case.where, point) for case in found.exceptions):
            continue
        numerical = NumericalMap(model, point)
        roots, claimed = numerical.equilibria(), []
        for branch in found.branches:
            condition = branch.admissible & branch.selector & branch.real
            for state, values in numerical.points_of(branch.state, branch.equations, condition, roots):
                claimed.append(state)
                for unknown, formula in branch.closed_form.items():
                    assert close(function_of([], [formula], point)([]), float(values[unknown]))
        same_points(claimed, numerical, roots)


def test_a_positive_state_symbol_keeps_the_origin():
    z = sp.Symbol("z", positive=True)
    found = solutions(Model({z: r * z * (1 - z)}, where=[r > 0]))
    assert {value for b in found.branches for value in b.state.values()} == {0, (r - 1) / r}


def test_a_quintic_stays_implicit():
    [branch] = solutions("x[n+1] = x[n]^5 + (a + 1)*x[n] - 1").branches
    assert not branch.closed_form
    assert sp.cancel(branch.equations[0] / (x**5 + a * x - 1)) in (1, -1)


def test_both_branches_of_lambert_w():
    found = solutions("x[n+1] = x[n] + x[n]*exp(-x[n]) - h; where 0 < h < exp(-1)")
    assert states_at(found, {h: sp.Rational(1, 4)}) == [
        (pytest.approx(0.3574029562),),
        (pytest.approx(2.1532923641),),
    ]


def test_a_continuum_at_a_special_value_is_listed():
    found = solutions("x[n+1] = x[n]/(1 + a*x[n])")
    assert [b.state for b in found.branches] == [{x: 0}]
    assert [(case.where, case.states) for case in found.exceptions] == [(sp.Eq(a, 0), ({x: x},))]


def test_each_piece_of_the_tent_map_has_its_own_equilibrium():
    found = solutions("x[n+1] = r*(1 - abs(2*x[n] - 1))/2; where r > 0")
    assert states_at(found, {r: sp.S.Half}) == [(0,)]
    assert states_at(found, {r: sp.S(3)}) == [(0,), (0.75,)]
    [upper] = (b for b in found.branches if b.state[x] != 0)
    assert holds(upper.admissible & ~upper.smooth, {r: sp.S.One})
    [continuum] = found.exceptions
    assert (continuum.where, continuum.states) == (sp.Eq(r, 1), ()), "only x <= 1/2 is fixed, not every x"


def test_a_pole_of_the_map_is_no_equilibrium():
    """Luedeker (2007), formula 5.3, is the pole y = -1 at d = 1."""
    found = solutions(
        """w[n+1] = c*x[n]/(1 + y[n]) + c*s*y[n]/(1 + d*y[n]); x[n+1] = w[n]; y[n+1] = x[n] + s*y[n]
        where c > 0, 0 < s < 1, d > 0"""
    )
    point = {c: sp.S(2), s: sp.S.Half, d: sp.S.One}
    assert states_at(found, point) == [(0, 0, 0), (1.5, 1.5, 3)]
    assert len(states_at(found, point | {d: sp.S(2)})) == 3


def test_radicals_are_guarded():
    found = solutions("x[n+1] = x[n] + x[n]^2 + 4 - a")
    assert states_at(found, {a: sp.S.Zero}) == []
    assert states_at(found, {a: sp.S(8)}) == [(-2,), (2,)]


def test_squaring_adds_no_root():
    assert states_at(solutions("x[n+1] = sqrt(x[n] + a)"), {a: sp.S(2)}) == [(2,)]


@pytest.mark.parametrize(
    ("text", "where", "description"),
    [
        ("x[n+1] = a*x[n] + 1", sp.Eq(a, 1), special_cases.ESCAPE),
        ("x[n+1] = x[n]^2/a", sp.Eq(a, 0), special_cases.UNDEFINED),
        ("x[n+1] = a*x[n]^2 + 1", sp.Eq(a, 0), special_cases.MISSED),
        ("x[n+1] = x[n]*exp(r*(1 - x[n]))", sp.Eq(r, 0), special_cases.CONTINUUM),
        ("x[n+1] = x[n]^k; where k > 0; states nonnegative", sp.Eq(k, 1), special_cases.CORNER),
    ],
)
def test_special_values(text, where, description):
    assert [(case.where, case.description) for case in solutions(text).exceptions] == [(where, description)]


def test_a_special_value_outside_the_domain_is_not_listed():
    assert not solutions("x[n+1] = a*x[n] + 1; where 0 < a < 1").exceptions


def test_closed_forms_are_kept_beside_an_implicit_equilibrium():
    found = solutions("x[n+1] = x[n]*(1 - x[n])*(a + cos(x[n])) + x[n]")
    assert [b.state[x] for b in found.branches if not b.equations] == [0, 1]
    assert [b.equations for b in found.branches if b.equations] == [(a + sp.cos(x),)]


@pytest.mark.parametrize(
    ("text", "closed_forms"),
    [
        ("x[n+1] = x[n]/2 + a*tanh(y[n]) + tanh(x[n]); y[n+1] = y[n]/2 + tanh(y[n]) - tanh(x[n])", 1),
        ("x[n+1] = a/(1 + y[n]^k); y[n+1] = a/(1 + x[n]^k); where a > 0, k > 0; states nonnegative", 0),
        ("x[n+1] = s*(x[n]^k + 1)^(1/k); where s > 0, k > 0; states nonnegative", 1),
        (
            """x[n+1] = (1 - d)*x[n]*exp(r - x[n]) + d*y[n]*exp(r - y[n])
            y[n+1] = (1 - d)*y[n]*exp(r - y[n]) + d*x[n]*exp(r - x[n])
            where r > 0, 0 < d < 1/2; states nonnegative""",
            2,
        ),
    ],
)
def test_symmetric_and_evident_solutions_are_split_off(text, closed_forms):
    assert sum(not b.equations for b in solutions(text).branches) == closed_forms
    agrees_with_floating_point(parse(text), 3)


@pytest.mark.parametrize(
    "text",
    [
        "x[n+1] = x[n] + a - k*sin(x[n]); where k > 0, -pi < x <= pi",
        "x[n+1] = x[n] + a - k*sin(2*pi*x[n])/(2*pi); where 0 < a < 1, k > 3, 0 <= x < 1",
        "x[n+1] = x[n] + k*cos(1 - 2*x[n]) - a; where k > 0, -1 <= x < 4",
        "x[n+1] = x[n] + a - k*tan(x[n]); where k > 0, -2 < x < 2",
        "x[n+1] = x[n] + a - k*tanh(x[n] - 1); where k > 0",
    ],
)
def test_a_bounded_angle_and_tanh_are_inverted(text):
    assert not any(b.equations for b in solutions(text).branches)
    agrees_with_floating_point(parse(text), 6)


@pytest.mark.parametrize(
    ("zero", "angles"), [("sin(x[n])", [0, 1, 2]), ("1 + cos(x[n])", [1]), ("2 + sin(x[n])", [])]
)
def test_each_angle_is_listed_once(zero, angles):
    found = solutions(f"x[n+1] = x[n] + {zero}; where 0 <= x <= 2*pi")
    assert [b.state[x] / sp.pi for b in found.branches] == angles


def test_an_absent_species_leaves_a_closed_form():
    """Two parasitoids on one host (May and Hassell 1981): only their coexistence is implicit."""
    found = solutions(
        """f(w) = (1 + w/k)^(-k)
        x' = r*x*f(a*y)*f(c*z); y' = x*(1 - f(a*y)); z' = x*f(a*y)*(1 - f(c*z))
        where r > 1, a > 0, c > 0, k > 0; states nonnegative"""
    )
    present = [[int(value != 0) for value in b.state.values()] for b in found.branches if not b.equations]
    assert sorted(present) == [[0, 0, 0], [1, 0, 1], [1, 1, 0]]


def test_the_hypotheses_of_two_functions_rule_out_an_exception():
    found = solutions(
        """x' = x*f(y); y' = x*g(y); states nonnegative
        function f(w): decreasing, positive, f(0) = 2, f(oo) = 0
        function g(w): increasing, positive, g(0) = 0"""
    )
    assert [b.admissible for b in found.branches] == [True, True] and not found.exceptions


def test_the_equilibrium_equation_removes_the_exponential_from_a_derivative():
    model = parse("x[n+1] = a*x[n]*exp(-x[n]); where a > 0")
    slopes = [at_equilibrium(model, b, model.step[0].diff(x)) for b in solutions(model).branches]
    assert slopes == [a, 1 - sp.log(a)]


def random_map(seed):
    """One or two species, each with a growth factor drawn from the forms that ecologists use."""
    rng = random.Random(seed)
    states = [x, y][: rng.choice([1, 2, 2])]

    def weight():
        return rng.choice([a, c, 1, 2, sp.S.Half])

    def crowding():
        return sum(weight() * u for u in rng.sample(states, rng.randint(1, len(states))))

    forms = [
        lambda: weight() - crowding(),
        lambda: weight() / (1 + crowding()),
        lambda: crowding() / (1 + rng.choice(states) ** 2),
        lambda: weight() * sp.exp(-crowding()),
        lambda: sp.exp(weight() - crowding()),
        lambda: weight() / (1 + rng.choice(states) ** k),
        lambda: weight() * (1 + crowding()) ** -k,
        lambda: weight() * sp.sqrt(1 + crowding()),
        lambda: sp.Max(weight() - crowding(), sp.Rational(1, 3)),
    ]
    step = {u: rng.choice([u, *states]) * rng.choice(forms)() + rng.choice([0, 0, u / 3, 1]) for u in states}
    used = sp.Tuple(*step.values()).free_symbols - set(states)
    return Model(step, where=[p > 0 for p in sp.ordered(used)], nonnegative=rng.random() < 0.8)


@pytest.mark.parametrize("seed", range(20, 50))
def test_random_maps_lose_and_invent_no_equilibrium(seed):
    agrees_with_floating_point(random_map(seed), 2, seed)
