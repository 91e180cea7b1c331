"""Proved regions against the literature and against simulation, and models that must not be called global."""

import pytest
import sympy as sp

import symstab
from tests.proofs.orbits import assert_orbits_converge, global_result, model_of, same

QUAIL_FOR_THIS_DELAY = "lambda + mu > 1 and k*(lambda + mu - 1)*(1 - lambda^3) <= mu*(2 - lambda^3)"
KNOWN = [
    ("ricker", "positive", "r <= 2", "Negative Schwarzian"),
    ("beverton-holt", "positive", "r > 1", "Monotone map"),
    (
        "x[n+1] = r*x[n]/(1 + x[n]^b); where r > 0, b > 0",
        "positive",
        "r > 1 and b*(r - 1) <= 2*r",
        "Bounded el",
    ),
    ("k[n+1] = s*k[n]^a + (1 - d)*k[n]; where s > 0, 0 < a < 1, 0 < d < 1", "positive", True, "Monotone map"),
    ("x[n+1] = a*x[n]/(1 + x[n-1]); where a > 0", "origin", "a <= 1", "Extinction, up to"),
    ("x[n+1] = a*x[n]/(1 + x[n-1]); where a > 0", "positive", "a > 1", "delayed growth rate"),
    ("x[n+1] = (p + x[n-1])/(q + x[n]); where p > 0, q > 0", "positive", "q > 1", "Mixed-monotone"),
    ("x[n+1] = a*x[n] + b*x[n-1] + 1; where b < 0; states real", 0, "b > -1 and abs(a) < 1 - b", "Linear"),
    (
        "x[n+1] = a*sin(y[n]); y[n+1] = a*sin(x[n]); where 0 < a < 1; states real",
        "origin",
        True,
        "Contraction",
    ),
    ("x[n+1] = 1/x[n] + a; where a > 0, x > 0", "positive", True, "Bounded el"),
    ("x[n+1] = x[n]*exp(-1.9*(x[n] - 1) + 7.6*(x[n] - 1)^3 - 8*(x[n] - 1)^5)", "positive", True, "No two-"),
    ("x[n+1] = a + x[n-1]/x[n]; where a > 0, x > 0", "positive", "a > 1", "Mixed-monotone"),
    ("x[n+1] = x[n]*exp(r*(1 - x[n]^t)); where r > 0, t > 0", "positive", "r*t <= 2", "logarithmic"),
    ("seasonal", "positive", True, "Monotone map"),
    ("sis", "boundary", "beta <= gamma", "Extinction"),
    ("carter-predescu-rational", "origin", "R0 <= 1", "Extinction"),
    ("carter-predescu-rational", "positive", "R0 >= 1 and (c1 + c2*gamma)*(1 - sigma) < gamma^2", "Mixed"),
    ("cod", "origin", "R0 <= 1", "Extinction"),
    ("cod", "positive", "1 < R0 <= exp(2)", "Negative Schwarzian, for the feedback map"),
    ("cod-beverton-holt", "origin", "R0 <= 1", "Extinction"),
    ("cod-beverton-holt", "positive", "R0 > 1", "Monotone map, for the feedback map"),
    ("quail", "origin", "lambda + mu <= 1", "Extinction"),
    ("quail", "positive", QUAIL_FOR_THIS_DELAY, "for this delay"),
]


@pytest.mark.parametrize(("text", "which", "expected", "theorem"), KNOWN)
def test_known_regions_are_proved_and_orbits_converge_in_them(text, which, expected, theorem):
    result = global_result(text, which)
    assert same(result.model, result.condition, expected), result.condition
    assert any(theorem in proof.theorem for proof in result.proofs), result.proofs
    assert_orbits_converge(result)


@pytest.mark.parametrize(
    "hypotheses",
    [
        "c1 = 0, c2 = 0, sigma > 0, 1 - sigma < gamma^2*Phi <= (1 - sigma)/(1 - sigma^3)",
        "c1 = 0, sigma > 0, R0 > 1, c2*(1 + sigma) < gamma",
    ],
)
def test_the_two_convergence_theorems_of_carter_and_predescu_follow(hypotheses):
    result = global_result("carter-predescu-rational")
    assert symstab.verify(result.model, holds=result.condition, given=hypotheses).status == "proved"


def test_a_counterexample_in_the_open_region_is_found_unprompted():
    result = global_result("carter-predescu-rational")
    (found,) = result.counterexamples
    assert found.status == "certified"
    assert result.open.subs(found.values) and not result.condition.subs(found.values)


def test_the_cod_conjecture_is_left_open():
    result = global_result("cod")
    assert same(result.model, result.open, "exp(2) < R0 < exp(1/mu1 + 1/mu2)")
    assert (result.certainty, result.refuted, result.counterexamples) == ("undecided", sp.false, ())
    assert result.searched > 0


def test_the_quail_converges_for_every_delay_wherever_it_is_stable_for_every_delay():
    result = global_result("quail")
    every = sp.Or(*(proof.condition for proof in result.proofs if "every delay" in proof.theorem))
    assert same(result.model, every, "lambda + mu > 1 and k*(lambda + mu - 1) <= 2*mu")


def test_a_symbolic_delay_gives_the_bound_of_kocic_and_ladas():
    result = global_result("x[n+1] = a*x[n]/(1 + x[n-m]); where a > 0")
    a, m = sp.symbols("a m")
    for delay in range(5):
        assert same(None, result.condition.subs(m, delay) & (a > 0), (a > 1) & (delay * (a - 1) <= a))


def test_extinction_needs_only_the_stated_properties_of_an_abstract_function():
    text = "x[n+1] = s*x[n] + r*x[n-1]*G(x[n-1]); function G(w): decreasing, positive, G(0) = 1"
    result = global_result(text + "; where r > 0, 0 < s < 1", "origin")
    assert same(result.model, result.condition, "r + s <= 1")
    assert not result.proofs[0].conditional
    assert "Assumed, not checked: G(w) has the properties" in " ".join(str(result).split())


def test_further_assumptions_never_enter_the_condition():
    result = global_result("giang-huong", "origin")
    assert result.condition == sp.false
    assert result.proofs and all(proof.conditional for proof in result.proofs)


def test_an_allee_effect_is_global_only_while_there_is_no_other_equilibrium():
    text = "x[n+1] = r*x[n]^2/(1 + x[n]^2); where r > 0"
    origin, upper = global_result(text, "origin"), global_result(text, -1)
    assert same(origin.model, origin.condition, "r < 2") and same(origin.model, origin.refuted, "r >= 2")
    assert upper.condition == sp.false and same(upper.model, upper.refuted, "r > 2")
    assert [proof.whole for proof in upper.proofs] == [False]
    assert_orbits_converge(origin)
    assert_orbits_converge(upper)


def test_the_logistic_map_attracts_its_unit_interval_but_not_the_half_line():
    result = global_result("logistic")
    (proof,) = result.proofs
    assert result.condition == sp.false and same(result.model, result.refuted, "1 < r < 3")
    assert same(result.model, proof.condition, "1 < r <= 3") and not proof.whole
    assert_orbits_converge(result)


def test_competitors_exclude_each_other_globally_unless_both_can():
    text = "x[n+1] = 2*x[n]/(1 + x[n] + a*y[n]); y[n+1] = 2*y[n]/(1 + y[n] + b*x[n]); where a > 0, b > 0"
    result = global_result(text, 1)
    loser, winner = "ab" if result.equilibrium.state[sp.Symbol("x")] == 0 else "ba"
    assert same(result.model, result.condition, f"{loser} >= 1 and {winner} < 1")
    assert same(result.model, result.refuted, "a > 1 and b > 1")
    assert_orbits_converge(result)


BISTABLE = [
    ("x[n+1] = 1/10 + 2*x[n]^4/(1 + x[n]^4)", 0),
    ("x[n+1] = x[n]/5 + 2*x[n-1]^2/(1 + x[n-1]^2)", "origin"),
    ("x[n+1] = -x[n]/2 - 2*x[n]^3/(1 + x[n]^2)^2*3; states real", "origin"),
    ("x[n+1] = x[n]*exp(-1.9*(x[n] - 1) + (7.6 - 8*log(3))*(x[n] - 1)^3)", "positive"),
]


@pytest.mark.parametrize(("text", "which"), BISTABLE)
def test_bistable_models_are_never_called_globally_stable(text, which):
    result = global_result(text, which)
    assert result.equilibrium.stable != sp.false
    assert result.condition == sp.false
    assert result.refuted != sp.false


def test_a_jump_is_not_mistaken_for_a_contraction():
    assert global_result("x[n+1] = x[n]/2 + (2 if x[n] > 1 else 0)", "origin").condition == sp.false


def test_a_jump_that_is_written_with_abs_is_not_either():
    relay = "x[n+1] = x[n]/2 + 2 + abs(x[n] - 3)/(x[n] - 3)"
    assert global_result(relay, 0).condition == sp.false


def test_a_ceiling_on_growth():
    text = "x[n+1] = min(5*x[n-1], 1/2)"
    assert (global_result(text, "origin").condition, global_result(text).condition) == (sp.false, sp.true)


def test_a_spent_budget_leaves_everything_open():
    equilibrium = global_result("cod").equilibrium
    result = symstab.global_stability(equilibrium, budget=1e-3)
    assert (result.condition, result.open, result.certainty) == (sp.false, equilibrium.stable, "undecided")
    assert "budget" in result.notes[0]


def test_the_callers_symbols_are_kept():
    x, r = sp.symbols("x r", positive=True)
    equilibrium = symstab.analyze(symstab.Model({x: r * x / (1 + x)})).equilibrium("positive")
    condition = symstab.global_stability(equilibrium).condition
    assert (condition.subs(r, 2), condition.subs(r, 1)) == (True, False)


def test_a_model_in_place_of_an_equilibrium_is_refused():
    with pytest.raises(symstab.ModelError, match="needs an equilibrium"):
        symstab.global_stability(model_of("ricker"))


def test_a_pole_inside_a_kink_stops_no_other_theorem():
    found = global_result("x' = y/(1 + x) + 1; y' = a*y*min(1, 1/(x + y)) + y/2; where a > 0", "boundary")
    assert found.condition.subs("a", sp.Rational(1, 4)) and not found.condition.subs("a", 1)


def test_a_search_needs_no_parameter_where_the_equilibrium_is_implicit():
    found = global_result("x[n+1] = x[n-1]*exp(-x[n-1]/2)/2 + min(x[n], 2)")
    assert found.counterexamples == () and found.refuted == sp.false
