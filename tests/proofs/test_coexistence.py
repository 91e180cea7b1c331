"""Second attractors beside a stable equilibrium."""

import pytest

import symstab
from tests.proofs.orbits import analysis_of, model_of

NAMES = ("Phi", "gamma", "sigma", "c1", "c2")


@pytest.mark.parametrize(
    ("text", "values", "period", "point", "radius"),
    [
        ("carter-predescu-ricker", "48 0.8 0.2 0.8 0.6", 4, (13.75717, 0.04948, 0.35723), 0.378),
        ("carter-predescu-rational", "50 0.25 0.2 0.3 0.9", 3, (17.73595, 0.35273, 0.41050), 0.770),
    ],
)
def test_cycles_beside_a_stable_equilibrium_are_certified(text, values, period, point, radius):
    found = symstab.second_attractor(
        model_of(text), dict(zip(NAMES, values.split(), strict=True)), budget=120
    )
    assert (found.status, found.certainty, found.equilibrium.verdict) == ("certified", "exact", "stable")
    assert len(found.cycle.points) == period
    assert [*map(float, found.cycle.points[0].values())] == pytest.approx(point, abs=1e-5)
    assert float(found.cycle.spectral_radius) == pytest.approx(radius, abs=1e-3)


def test_slow_convergence_is_not_certified_as_a_cycle():
    found = symstab.second_attractor(model_of("ricker"), {"r": "1.99999", "K": 1}, starts=20)
    assert found.status != "certified"


def test_finding_nothing_is_only_evidence():
    found = symstab.second_attractor(model_of("ricker"), {"r": 1, "K": 1}, starts=20)
    assert (found.status, found.certainty, found.starts) == ("none", "numerical", 20)
    assert "evidence only" in str(found)


def test_the_rival_is_second_to_the_equilibrium_that_was_given():
    upper = analysis_of("x[n+1] = r*x[n]^2/(1 + x[n]^2); where r > 0").equilibria[-1]
    found = symstab.second_attractor(upper, {"r": "5/2"})
    assert ([*found.equilibrium.state.values()], [*found.cycle.points[0].values()]) == ([2], [0])


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ({"r": 3, "K": 1}, {}, "known to be stable"),
        ({"r": 1}, {}, "K"),
        ({"r": 1, "K": 1}, {"starts": 0}, "starts"),
    ],
)
def test_bad_input(values, options, words):
    with pytest.raises(symstab.ModelError, match=words):
        symstab.second_attractor(model_of("ricker"), values, **options)
