"""Rational maps: Luedeker (2007), the textbook maps, the traps, and random maps."""

import functools
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import symstab
from symstab.algebra.decide import implies
from symstab.local.self_check import self_check

a, b, c, d, g, r, s, x, y, w = sp.symbols("a b c d g r s x y w")
q = 1 - s


@functools.cache
def analysis_of(text):
    return symstab.analyze(symstab.parse(text.replace(" | ", "\n")))


@functools.cache
def luedeker(k, first=c * (w + s * y) / (1 + y), last=w + s * y, more=sp.true):
    states = sp.symbols(f"x:{k}")
    sides = [first, *states[:-2], last]
    step = {v: side.subs({w: states[-2], y: states[-1]}) for v, side in zip(states, sides, strict=True)}
    model = symstab.Model(step, where=[c > 0, s > 0, s < 1, more], nonnegative=True)
    return symstab.analyze(model)


def same(model, found, expected):
    return implies(model.domain, sp.Equivalent(found, expected), 30)


def kinds(equilibrium):
    return sorted(boundary.kind for boundary in equilibrium.boundaries)


def radius(equilibrium, point):
    """From finite differences of the map itself."""
    model = equilibrium.model
    step = sp.lambdify([model.variables], [side.subs(point) for side in model.step])
    at = np.array([float(equilibrium.state[model.lags[v][0]].subs(point)) for v in model.variables])
    assert np.allclose(step(at), at)
    columns = [np.imag(step(at + 1e-30j * unit)) * 1e30 for unit in np.eye(len(at))]
    return np.abs(np.linalg.eigvals(np.array(columns).T))


def test_system_4_3():
    analysis = luedeker(3)
    positive = analysis.equilibrium("positive")
    assert analysis.complete and analysis.certainty == "exact"
    assert positive.stable == (c > 1 - s) & (c * (1 - 3 * s) < (1 - s) ** 2)
    assert analysis.equilibrium("origin").stable == (c < 1 - s)
    transcritical, flip = positive.boundaries
    assert (transcritical.kind, flip.kind) == ("transcritical", "flip")
    assert flip.solved[0].value == q**2 / (1 - 3 * s) and flip.solved[0].where == (s < sp.Rational(1, 3))
    expected = [1, -s, s - 1, q * (c + s - 1) / c]
    assert [sp.cancel(u - v) for u, v in zip(positive.charpoly.all_coeffs(), expected, strict=True)] == [
        0
    ] * 4
    assert [condition.status for condition in positive.jury().conditions] == ["binding"] * 2 + [
        "redundant"
    ] * 3
    assert set(positive.check.stable) == {True, False}


K = q * (c - q) / c
FLIP = c * (1 - 3 * s) < q**2


@pytest.mark.parametrize(
    ("system", "stable", "boundaries"),
    [
        ((2,), c > q, []),
        ((4,), (c > q) & (K**3 - K**2 - (2 * s**2 - s + 1) * K + s * (3 - 2 * s) > 0), ["neimark-sacker"]),
        ((5,), (c > q) & FLIP, ["flip"]),
        ((4, c * s * y / (1 + y)), c * s > q, []),
        ((3, c * s * y / (1 + y), w + s * y / (1 + y)), c * s > q, []),
        (
            (3, c * (w + g * s * y) / (1 + y), w + s * y, g >= 0),
            (c * (q + g * s) > q) & (c * (1 - (2 + g) * s - (g - 1) * s**2) < q**2),
            ["flip"],
        ),
        ((3, c * w + c * s * y / (1 + y)), (c > q) & (c < 1), ["escape"]),
        (
            (3, c * w / (1 + y) + c * s * y),
            (c > q) & (c * s < q) & (3 * s * c**2 - (1 - s**2) * c + q**2 > 0),
            ["escape", "flip"],
        ),
    ],
    ids=["2x2", "4x4", "5x5", "3.4", "3.14", "4.10", "5.5", "5.13"],
)
def test_luedekers_other_systems(system, stable, boundaries):
    analysis = luedeker(*system)
    positive = analysis.equilibrium("positive")
    assert analysis.complete and same(analysis.model, positive.stable, stable)
    assert kinds(positive) == [*boundaries, "transcritical"]


def test_system_5_2_has_a_radical():
    analysis = luedeker(3, c * w / (1 + y) + c * s * y / (1 + d * y), w + s * y, d > 0)
    positive = analysis.equilibrium("positive")
    assert len(analysis.equilibria) == 2 and positive.exists == (c >= q)
    assert kinds(positive) == ["flip", "transcritical"]
    # The flip is at d = 1, 1.1459 and 8.4533 for the first three pairs, and at no positive d for the last.
    for values, below, above in [
        ("9/4 1/4", "0.999", "1"),
        ("2 1/4", "1.145", "1.146"),
        ("2 1/2", "8.453", "8.454"),
        ("2 1/20", None, "0.001"),
    ]:
        at = positive.stable.subs(dict(zip((c, s), map(sp.Rational, values.split()), strict=True)))
        assert not at.subs(d, sp.Rational(above)) and (below is None or at.subs(d, sp.Rational(below)))


@pytest.mark.parametrize(
    ("text", "stable", "boundaries"),
    [
        ("x[n+1] = r*x[n]*(1 - x[n]) | where r > 0", (r > 1) & (r < 3), ["flip", "transcritical"]),
        ("x[n+1] = r*x[n]/(1 + x[n]) | where r > 0", r > 1, ["transcritical"]),
        (
            "x[n+1] = r*x[n]*(1 - x[n-1]) | where r > 0",
            (r > 1) & (r < 2),
            ["neimark-sacker", "transcritical"],
        ),
        ("x[n+1] = r*x[n] - x[n]^3", (r > 1) & (r < 2), ["flip", "pitchfork"]),
        ("x[n+1] = r*x[n] + 1", (r > -1) & (r < 1), ["escape", "flip"]),
        ("x[n+1] = x[n]/2 + r | states nonnegative", r >= 0, ["border"]),
    ],
)
def test_textbook_maps(text, stable, boundaries):
    positive = analysis_of(text).equilibrium("positive")
    assert (positive.stable, kinds(positive)) == (stable, boundaries)


@pytest.mark.parametrize(
    ("text", "stable"),
    [
        ("x' = a*x + x*abs(x)", (a > -1) & (a < 1)),
        ("x' = a*x + max(0, x)^2", (a > -1) & (a < 1)),
        ("x' = a*x + x*abs(x)^k | where k > 0", (a > -1) & (a < 1)),
        ("x' = a*x*(1 - x) - y*sqrt(x) | y' = y/2 + y*sqrt(x) | where a > 0 | states nonnegative", a < 1),
        ("x' = a*x + abs(x)/4", sp.false),
        ("x' = a*x + sqrt(x) | states nonnegative", sp.false),
    ],
)
def test_a_kink_counts_only_if_it_takes_the_derivative_away(text, stable):
    origin = analysis_of(text).equilibrium("origin")
    assert origin.stable == stable and (origin.jacobian is None) == (stable == sp.false)
    values = dict.fromkeys(origin.model.parameters, "1/2")
    verdict = symstab.classify(origin.model, values).equilibrium("origin").verdict
    assert verdict == ("nonsmooth" if stable == sp.false else "stable")


def test_no_normal_form_is_taken_from_one_side_of_a_kink():
    origin = analysis_of("x' = a*x + x*abs(x)").equilibrium("origin")
    assert kinds(origin) == ["flip", "undetermined"]
    assert [found.coefficient for found in symstab.criticality(origin).bifurcations] == [None]


def test_the_henon_map():
    analysis = analysis_of("x[n+1] = 1 - a*x[n]^2 + y[n] | y[n+1] = b*x[n]")
    never, sink = sorted(analysis.equilibria, key=lambda e: e.stable != sp.false)
    textbook = (b**2 < 1) & (4 * a > -((1 - b) ** 2)) & (4 * a < 3 * (1 - b) ** 2) & sp.Ne(a, 0)
    assert never.stable == sp.false and same(analysis.model, sink.stable, textbook)
    assert kinds(sink) == ["flip", "fold", "neimark-sacker"]
    assert [case.where for case in analysis.exceptions] == [sp.Eq(a, 0)]
    assert never.unstable_dimension(1).subs({a: sp.Rational(7, 5), b: sp.Rational(3, 10)})


def test_saddles_and_sources():
    origin = analysis_of("x[n+1] = a*x[n] | y[n+1] = b*y[n] | where a > 0, b > 0").equilibrium("origin")
    assert same(origin.model, origin.unstable_dimension(1), (a - 1) * (b - 1) < 0)
    assert origin.unstable_dimension(2) == (a > 1) & (b > 1)
    assert origin.unstable_dimension(3) == sp.false
    assert kinds(origin) == ["degenerate"] * 2


def test_a_multiplier_that_only_touches_the_circle():
    origin = analysis_of("x[n+1] = (1 - (a - 1)^2)*x[n] - x[n]^2 | where 0 < a < 2").equilibrium("origin")
    assert (origin.stable, kinds(origin)) == (sp.Ne(a, 1), ["degenerate"])


def test_a_quintic_stays_implicit_and_its_boundaries_are_points():
    [root] = analysis_of("x[n+1] = x[n] + x[n]^5 + a*x[n] - 1").equilibria
    assert root.state == {x: x} and root.defined_by
    for boundary in root.boundaries:
        at = {symbol: float(value) for symbol, value in boundary.parametric.values.items()}
        assert at[x] ** 5 + at[a] * at[x] == pytest.approx(1)
        assert 1 + 5 * at[x] ** 4 + at[a] == pytest.approx({"fold": 1, "flip": -1}[boundary.kind])
    assert kinds(root) == ["flip", "fold"]


def test_five_parameters_give_an_exact_answer():
    positive = symstab.analyze(symstab.load("carter-predescu-rational")).equilibrium("positive")
    assert positive.certainty == "exact" and len(positive.model.parameters) == 5
    rng, seen = random.Random(0), set()
    for _ in range(150):
        point = {p: sp.Rational(rng.randint(1, 99), 100) for p in positive.model.parameters}
        point[sp.Symbol("Phi")] *= 200
        stable = bool(positive.exists.subs(point) and max(radius(positive, point)) < 1)
        assert bool(positive.stable.subs(point)) == stable
        seen.add(stable)
    assert seen == {True, False}


def test_the_callers_symbols_and_names_are_kept():
    state, rate, z = sp.symbols("N lambda z", positive=True)
    analysis = symstab.analyze(symstab.Model({state: rate * state * (1 - state / z)}))
    positive = analysis.equilibrium("positive")
    assert analysis.equilibrium("origin").state == {state: 0}
    assert positive.stable.subs(rate, 2) == sp.true and positive.stable.subs(rate, 3) == sp.false
    assert positive.charpoly.gen.name not in ("lambda", "z", "N")
    copy = pickle.loads(pickle.dumps(analysis))
    assert copy == analysis and copy.equilibrium("positive").unstable_dimension(1) == (rate > 3)


def test_an_ambiguous_name_lists_the_choices():
    analysis = analysis_of("x[n+1] = r*x[n]^2/(1 + x[n]^2) | where r > 0 | states nonnegative")
    with pytest.raises(symstab.ModelError, match=r"2 equilibria fit.*equilibria\[2\]"):
        analysis.equilibrium("positive")


def test_too_small_a_budget_gives_an_undecided_result():
    analysis = symstab.analyze(symstab.load("lpa"), budget=0.01)
    assert analysis.certainty == "undecided" and not analysis.complete


@pytest.mark.parametrize(
    "change",
    [{"stable": (r > 1) & (r < sp.Rational(301, 100))}, {"stable": r < 3}, {"state": {x: (r - 1) / 2}}],
)
def test_the_self_check_catches_a_wrong_result(change):
    positive = analysis_of("x[n+1] = r*x[n]*(1 - x[n]) | where r > 0").equilibrium("positive")
    assert self_check(positive).count >= 40
    with pytest.raises(symstab.SelfCheckError):
        self_check(replace(positive, **change))


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 8, 10, 11])
def test_random_rational_maps_agree_with_eigenvalues(seed):
    rng = random.Random(seed)

    def number():
        return rng.choice([a, b, 1, sp.Rational(rng.randint(-3, 3), 4)])

    step = {
        x: (a * x + number() * y) / (1 + rng.choice([x, y])),
        y: number() * x + b * y / 2 + rng.choice([0, 0, 1]),
    }
    analysis = symstab.analyze(symstab.Model(step, where=[a > 0], nonnegative=seed % 2 == 0), budget=60)
    assert analysis.complete
    for equilibrium in (e for e in analysis.equilibria if e.name != "continuum"):
        saddle = equilibrium.unstable_dimension(1, budget=5)
        for _ in range(15):
            point = {a: sp.Rational(rng.randint(1, 400), 101), b: sp.Rational(rng.randint(-300, 300), 103)}
            if not equilibrium.exists.subs(point):
                assert not equilibrium.stable.subs(point)
            elif min(abs((moduli := radius(equilibrium, point)) - 1)) > 1e-9:
                assert bool(equilibrium.stable.subs(point)) == (max(moduli) < 1)
                assert bool(saddle.subs(point)) == (sum(moduli > 1) == 1)


REFUGE = (
    "x' = r*x*(g + (1 - g)*exp(-y)) | y' = (1 - g)*x*(1 - exp(-y)) | where r > 1, 0 < g < 1, x > 0, y > 0"
)


def test_a_boundary_is_listed_also_where_a_logarithm_is_infinite():
    positive = analysis_of(REFUGE).equilibrium("positive")
    assert kinds(positive) == ["escape", "neimark-sacker"]
    (escape,) = (boundary for boundary in positive.boundaries if boundary.kind == "escape")
    assert sp.solve(escape.equation, r) == [1 / g]
    assert max(radius(positive, {r: sp.Rational(199, 100), g: sp.S.Half})) < 1


def test_no_curve_is_drawn_along_an_edge_that_the_domain_leaves_out():
    ax = symstab.plot(analysis_of(REFUGE), x="g", y="r", ylim=(1, 2.5))
    points = np.concatenate([line.get_xydata() for line in ax.lines])
    # The two curves reach the edge r = 1 at g = 1/2 and g = 1.
    low = points[points[:, 1] < 1.002, 0]
    assert len(points) > 100 and np.all((abs(low - 0.5) < 0.01) | (low > 0.99))


def test_concave_production_makes_solows_equilibrium_stable():
    text = "k' = (1 - d)*k + s*f(k) | function f(k): increasing, {}f(0) = 0 | where d, s in (0, 1), k > 0"
    concave, any_curvature = (analysis_of(text.format(word)).equilibria[0] for word in ("concave, ", ""))
    assert concave.stable == concave.exists and any_curvature.stable != any_curvature.exists
    assert "increasing and concave" in str(concave.model)
    with pytest.raises(symstab.ModelError, match="f is concave"):
        concave.model.subs({"f": "k^2"})
