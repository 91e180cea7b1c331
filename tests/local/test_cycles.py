"""Cycles against textbook regions, and against orbits found in floating point."""

import pickle
from functools import cache

import numpy as np
import pytest
import sympy as sp

from symstab import ModelError, cycles, load, parse
from symstab.algebra.decide import implies
from symstab.algebra.truth import holds
from tests.local.numerical_solution import NumericalMap, function_of, parameter_points

a, b, c, g, r, s = sp.symbols("a b c g r s")
DOUBLED = c * (1 - 3 * s) > (1 - s) ** 2


def classes(births, size=3, more=""):
    """The systems of Luedeker (2007), with `w` and `y` the last two classes."""
    last = f"x{size - 1}"
    lines = [f"x0[n+1] = {births}", *(f"x{i}[n+1] = x{i - 1}[n]" for i in range(1, size - 1))]
    lines += [f"{last}[n+1] = w + s*y", f"where c > 0, 0 < s < 1{more}", "states nonnegative"]
    return parse("\n".join(lines).replace("w ", f"x{size - 2}[n] ").replace("*y", f"*{last}[n]"))


@cache
def only_cycle(model):
    found = cycles(model, budget=600)
    assert found.complete and found.certainty == "exact"
    (cycle,) = found.cycles
    return cycle


def assert_same(model, found, expected):
    assert implies(model.domain & found, expected, seconds=60)
    assert implies(model.domain & expected, found, seconds=60)


def kinds(cycle):
    return [boundary.kind for boundary in cycle.boundaries]


def floating_radius(model, values, points):
    """That of a cycle, which is first checked to be one."""
    numerical, product = NumericalMap(model, values), np.eye(len(model.variables))
    orbit = [function_of([], [point[x] for x in model.states], values)([]) for point in points]
    for k, state in enumerate(orbit):
        lagged = np.array(
            [orbit[(k - lag) % len(orbit)][model.states.index(x)] for x, lag in model.lags.values()]
        )
        assert numerical.step(lagged)[: len(state)] == pytest.approx(orbit[(k + 1) % len(orbit)], rel=1e-8)
        assert k == 0 or np.abs(state - orbit[0]).max() > 1e-6
        steps = 1e-6 * np.eye(len(lagged))
        slopes = [(numerical.step(lagged + h) - numerical.step(lagged - h)) / 2e-6 for h in steps]
        product = np.transpose(slopes) @ product
    return np.abs(np.linalg.eigvals(product)).max()


def test_logistic_two_cycle():
    cycle = only_cycle(model := load("logistic"))
    assert_same(model, cycle.exists, r > 3)
    assert_same(model, cycle.stable, (r > 3) & (r < 1 + sp.sqrt(6)))
    assert kinds(cycle) == ["pitchfork", "flip"]
    assert sp.expand(cycle.charpoly.all_coeffs()[1]) == r**2 - 2 * r - 4
    assert pickle.loads(pickle.dumps(cycle)).points == cycle.points


def test_logistic_three_cycles_are_born_in_a_fold():
    found = cycles(model := load("logistic"), period=3, budget=600)
    stable, unstable = sorted(found.cycles, key=lambda cycle: cycle.stable == sp.false)
    assert found.complete and unstable.stable == sp.false
    assert_same(model, stable.exists, r >= 1 + sp.sqrt(8))
    fold, flip = stable.boundaries
    assert (fold.kind, fold.equation, flip.kind) == ("fold", sp.Eq(r, 1 + sp.sqrt(8)), "flip")
    assert float(flip.solved[0].value) == pytest.approx(3.8414990075)
    window = [holds(stable.stable, {r: sp.Rational(k, 10**4)}) for k in (38284, 38285, 38414, 38415)]
    assert window == [False, True, True, False]


def test_logistic_four_cycles_have_the_known_windows():
    (family,) = cycles(load("logistic"), period=4, budget=120).cycles
    ends = sorted((float(boundary.solved[0].value), boundary.kind) for boundary in family.boundaries)
    assert [kind for _, kind in ends] == ["pitchfork", "flip", "fold", "flip"]
    assert [value for value, _ in ends] == pytest.approx([3.4494897, 3.5440904, 3.9601019, 3.9607687])


def test_henon_two_cycle():
    cycle = only_cycle(model := load("henon"))
    born = 4 * a > 3 * (1 - b) ** 2
    assert_same(model, cycle.exists, born)
    assert_same(model, cycle.stable, born & (4 * a < 5 - 6 * b + 5 * b**2))


@pytest.mark.parametrize(
    ("model", "exists"),
    [
        (load("luedeker"), DOUBLED),
        (classes("c*(w + g*s*y)/(1 + 1*y)", more=", g > 0"), c * g * s * (1 + s) < (c - 1) * (1 - s) ** 2),
    ],
)
def test_a_two_cycle_that_is_stable_wherever_it_exists(model, exists):
    cycle = only_cycle(model)
    assert_same(model, cycle.exists, exists)
    assert cycle.stable == cycle.exists and cycle.check.count > 20
    points = [point for point in parameter_points(model, 150) if holds(exists, point)][:5]
    assert points and all(floating_radius(model, point, cycle.points) < 1 for point in points)


def test_the_second_doubling_of_five_classes():
    cycle = only_cycle(model := classes("c*(w + s*y)/(1 + 1*y)", size=5))
    second = (1 - 2 * s - 5 * s**2) * c**2 + 2 * (s**3 + 4 * s**2 + s - 1) * c + (1 - s**2) ** 2
    assert_same(model, cycle.stable, DOUBLED & (second < 0))
    assert kinds(cycle) == ["pitchfork", "flip"]
    radii = [floating_radius(model, {c: value, s: 0.2}, cycle.points) for value in (2, 3)]
    assert radii == pytest.approx([0.9958, 1.0910], abs=1e-4)


def test_a_two_cycle_that_is_lost_through_a_complex_pair():
    cycle = only_cycle(model := classes("c*w /(1 + 1*y) + c*s*y"))
    assert_same(model, cycle.exists, 3 * s * c**2 - (1 - s**2) * c + (1 - s) ** 2 < 0)
    assert "neimark-sacker" in kinds(cycle)
    for value in (3, 4, 10, 16, 17):
        point = {c: sp.Integer(value), s: sp.Rational(1, 100)}
        assert holds(cycle.stable, point) == (floating_radius(model, point, cycle.points) < 1)
    (there,) = cycles(model, at={c: 10, s: "1/100"}, budget=600).cycles
    assert there.verdict == "unstable" and float(there.spectral_radius) == pytest.approx(1.0427, abs=1e-4)


def test_a_monotone_map_has_none():
    found = cycles(load("beverton-holt"), budget=600)
    assert found.complete and found.cycles == ()


def test_the_tent_map_has_its_cycle_on_two_pieces():
    cycle = only_cycle(model := load("tent"))
    assert_same(model, cycle.exists, r > 1)
    assert cycle.stable == sp.false
    assert floating_radius(model, {r: 1.5}, cycle.points) == pytest.approx(2.25)


@pytest.mark.parametrize(("period", "count"), [(1, 2), (2, 1), (3, 2), (4, 3), (5, 6)])
def test_the_full_logistic_map_has_a_cycle_for_each_binary_necklace(period, count):
    found = cycles(load("logistic"), period, {"r": 4}, budget=600)
    assert found.complete and len(found.cycles) == count
    assert period == 1 or all(float(k.spectral_radius) == pytest.approx(2**period) for k in found.cycles)


@pytest.mark.parametrize(
    ("model", "values", "period", "verdicts"),
    [
        (load("ricker"), {"r": 2.6, "K": 1}, 4, ["stable"]),
        (load("ricker"), {"r": 3.12, "K": 1}, 3, ["stable", "unstable"]),
        (load("ricker"), {"r": 1.9, "K": 1}, 2, []),
        (load("hassell"), {"lambda": 60, "a": 1, "b": 3.14159265}, 2, ["stable"]),
        (load("henon"), {"a": 1.4, "b": 0.3}, 3, []),
        (load("henon"), {"a": 1.4, "b": 0.3}, 4, ["unstable"]),
        (parse("x[n+1] = 2.5*sin(x[n])"), {}, 2, ["stable", "stable"]),
        (parse("x[n+1] = 1 - 1.7*abs(x[n]) + x[n-1]/2"), {}, 2, ["unstable"]),
    ],
)
def test_cycles_at_a_point(model, values, period, verdicts):
    found = cycles(model, period, values, budget=600)
    assert found.complete and sorted(cycle.verdict for cycle in found.cycles) == verdicts
    for cycle in found.cycles:
        radius = floating_radius(model, found.values, cycle.points)
        assert float(cycle.spectral_radius) == pytest.approx(radius, rel=1e-5)


def test_a_cycle_exactly_at_its_doubling_is_marginal():
    (cycle,) = cycles(load("logistic"), at={"r": "1 + sqrt(6)"}, budget=600).cycles
    assert (cycle.verdict, cycle.multipliers) == ("marginal", (-1,))


def test_a_continuum_of_cycles_is_not_called_a_complete_list():
    assert not cycles(parse("x[n+1] = 1/x[n]"), budget=8).complete


@pytest.mark.parametrize("period", [0, -1, 1.5, True, "2", 10**6])
def test_a_bad_period(period):
    with pytest.raises(ModelError, match="period"):
        cycles(load("logistic"), period)


def test_the_self_check_takes_no_rounded_equilibrium_for_a_cycle():
    model = parse("x' = (a + b)*tanh(x) - a*(1 - x); where 0 < a <= 1, b > 0; states nonnegative")
    found = cycles(model, period=2, budget=8)
    assert found.complete and not any(cycle.check and cycle.check.count for cycle in found.cycles)
