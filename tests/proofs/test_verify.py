"""Verdicts on claims, against closed forms and textbook conditions."""

import json
import pickle
import random
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp

import symstab
from symstab import ModelError
from symstab.proofs.verification.multipliers import has_root_outside

BUDGET = 200
MODELS = {
    "logistic": ("x[n+1] = r*x[n]*(1 - x[n]); states nonnegative", "r > 0"),
    "second order": ("x[n+1] = t*x[n] - d*x[n-1]", ()),
    "disc": ("x[n+1] = (a^2 + b^2 - 1)*x[n-1]", ()),
    "Levin-May": ("x[n+1] = x[n] - b*x[n-2]", ()),
    "Hassell": ("x[n+1] = R*x[n]/(1 + x[n])^b; states nonnegative", "R > 0, b > 0"),
    "Nicholson-Bailey": (
        "H[n+1] = R*H[n]*exp(-P[n]); P[n+1] = H[n]*(1 - exp(-P[n])); states nonnegative",
        "R > 0",
    ),
    "quail": (
        "A[n+1] = lambda*A[n] + mu*A[n-1]/(1 + A[n-1]^k); states nonnegative",
        "0 < lambda < 1, mu > 0, k > 0",
    ),
    "any delay": ("x[n+1] = a*x[n] + b*x[n-k]", ()),
    "parasitoid": (
        "x[n+1] = x[n]*exp(1 - x[n] - a*y[n]); y[n+1] = x[n]*(1 - exp(-a*y[n])); states nonnegative",
        "a > 0",
    ),
    "harvested": ("x[n+1] = x[n]*exp(2*(1 - x[n])) - h; states nonnegative", "h > 0"),
    "quadratic": ("x[n+1] = x[n]^2 + c", ()),
    "implicit": ("x[n+1] = a*exp(-x[n]) + x[n]/(2 + x[n]); states nonnegative", "a > 0"),
}
K = "mu/(lambda + mu - 1)"


@cache
def analysis(name):
    return symstab.analyze(symstab.parse(*MODELS[name]), budget=BUDGET)


def verify(*arguments, **options):
    return symstab.verify(*arguments, budget=BUDGET, **options)


def named(witness):
    return {symbol.name: value for symbol, value in witness.items()}


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("sqrt(x^2) = abs(x)", ()),
        ("sqrt(a*b) <= (a + b)/2", "a > 0, b > 0"),
        ("log(x) <= x - 1", "x > 0"),
        ("log(x*y) = log(x) + log(y)", "x > 0, y > 0"),
        ("exp(x) >= 1 + x + x^2/2", "x >= 0"),
        ("x*exp(-x) <= exp(-1)", ()),
        ("(x^k)^(1/k) = x", "x > 0, k > 0"),
        ("x^k >= 1 + k*(x - 1)", "x > 0, k >= 1"),
        ("cos(pi/5) = (1 + sqrt(5))/4", ()),
        ("cos(2*x) = 1 - 2*sin(x)^2", ()),
        ("a/b < 1 iff a*b < b^2", ()),
    ],
)
def test_true_statements_are_proved(claim, given):
    verdict = verify(holds=claim, given=given)
    assert (verdict.status, verdict.certainty, verdict.witness) == ("proved", "exact", None)


@pytest.mark.parametrize(
    ("claim", "given", "is_false_at"),
    [
        ("sqrt(x^2) = x", (), lambda x: x < 0),
        ("sqrt(x)^2 = x", (), lambda x: x < 0),
        ("log(x*y) = log(x) + log(y)", "x*y > 0", lambda x, y: x < 0 and y < 0),
        ("exp(x) >= 1 + 1.000001*x", (), lambda x: mpmath.exp(x) < 1 + x + x / 10**6),
        ("x^k >= 1 + k*(x - 1)", "x > 0, k > 0", lambda x, k: x > 0 < k and x**k < 1 + k * (x - 1)),
        ("a/b < 1 iff a < b", "b != 0", lambda a, b: (a / b < 1) != (a < b)),
    ],
)
def test_false_statements_get_a_rational_witness(claim, given, is_false_at):
    witness = named(verify(holds=claim, given=given).witness)
    with mpmath.workdps(50):
        assert is_false_at(**{name: mpmath.mpf(value.p) / value.q for name, value in witness.items()})


@pytest.mark.parametrize(
    ("claim", "given", "zero_there"),
    [
        ("x^2 + y^2 > 0", (), "x**2 + y**2"),
        ("(x^2 - 2)^2 > 0", (), "x**2 - 2"),
        ("(x^2 - 1)/(x - 1) = x + 1", (), "x - 1"),
        ("sqrt(a*b) < (a + b)/2", "a > 0, b > 0", "a - b"),
        ("log(x) < x - 1", "x > 0", "x - 1"),
    ],
)
def test_a_fault_on_a_thin_set_is_found_and_named(claim, given, zero_there):
    verdict = verify(holds=claim, given=given)
    assert sp.sympify(zero_there).subs(verdict.witness) == 0
    assert "only on a boundary or a thin set" in verdict.reason


def test_a_decimal_is_not_an_algebraic_constant():
    assert verify(holds="cos(pi/5) = 0.809016994374947424").status == "refuted"


def test_sampling_is_no_proof():
    """False, but only near points that are too far out for any sample to hit."""
    verdict = verify(holds="sin(x) + sin(sqrt(2)*x) < 2 - 1/10^30")
    assert (verdict.status, verdict.certainty) == ("undecided", "undecided")
    assert "which is no proof" in verdict.reason


@pytest.mark.parametrize(
    ("model", "claim"),
    [
        ("logistic", "stable iff 1 < r < 3"),
        ("logistic", "stable if 2 < r < 3"),
        ("logistic", "stable only if r < 4"),
        ("logistic", "origin stable iff r < 1"),
        ("logistic", "stable iff x < 2/3 given r > 1"),
        ("logistic", "exists iff r > 1"),
        ("logistic", "exists iff r >= 1"),
        ("logistic", "equilibrium x = 1 - 1/r"),
        ("logistic", "equilibrium x = 0"),
        ("logistic", "jacobian [2 - r]"),
        ("logistic", "charpoly -3*r*(z + r - 2)"),
        ("logistic", "flip iff r = 3"),
        ("logistic", "transcritical r = 1"),
        ("logistic", "positive holds x < 1"),
        ("second order", "stable iff abs(t) < 1 + d < 2"),
        ("second order", "neimark-sacker iff d = 1 and -2 < t < 2"),
        ("second order", "neimark-sacker only if d = 1"),
        ("second order", "sink iff abs(t) < 1 + d < 2"),
        ("second order", "saddle iff abs(t) > abs(1 + d)"),
        ("second order", "source iff abs(d) > 1 and abs(t) < abs(1 + d)"),
        ("second order", "unstable iff abs(t) > 1 + d or d > 1"),
        ("second order", "non-hyperbolic iff abs(t) = abs(1 + d) or (d = 1 and abs(t) < 2)"),
        ("Nicholson-Bailey", "unstable iff R > 1"),
        ("disc", "stable iff 0 < a^2 + b^2 < 2"),
        ("Levin-May", "stable iff 0 < b < 2*cos(2*pi/5)"),
        ("Levin-May", "hopf b = 2*cos(pi/5) - 1"),
        ("Hassell", "equilibrium x = R^(1/b) - 1"),
        ("Hassell", "stable iff R > 1 and (b <= 2 or R < (b/(b - 2))^b)"),
        ("Nicholson-Bailey", "charpoly z^2 - (1 + log(R)/(R - 1))*z + R*log(R)/(R - 1)"),
        ("Nicholson-Bailey", "stable only if R < 0"),
        ("quail", "equilibrium A = ((lambda + mu - 1)/(1 - lambda))^(1/k)"),
        ("quail", f"stable iff k < {K}*(2 - lambda)/(1 - lambda) given lambda + mu > 1"),
        ("quadratic", "equilibrium x = (1 + sqrt(1 - 4*c))/2"),
        ("implicit", "exists iff a > 0"),
        ("parasitoid", "exists iff a > 1"),
        ("any delay", "stable if abs(a) + abs(b) < 1"),
    ],
)
def test_true_claims_about_models_are_proved(model, claim):
    assert verify(analysis(model), claim).status == "proved"


@pytest.mark.parametrize(
    ("claim", "witness", "claimed", "actual"),
    [
        ("stable iff 1 < r <= 3", 3, True, False),
        ("stable if r < 3 given r >= 1", 1, True, False),
        ("stable only if r > 2", 2, False, True),
        ("exists iff r > 2", 2, False, True),
        ("positive equilibrium x = 1/r", 3, "1/3", "2/3"),
        ("jacobian [r - 2]", 3, 1, -1),
        ("charpoly z - r + 2", 3, -1, 1),
        ("charpoly (r - 2)*(z + r - 2)", 2, 0, 1),
        ("jacobian [(2 - r)^2/(2 - r)]", 2, "nan", 0),
    ],
)
def test_a_refutation_says_what_is_claimed_and_what_is_true(claim, witness, claimed, actual):
    verdict = verify(analysis("logistic"), claim)
    if isinstance(claimed, bool) and "<=" not in claim and ">=" not in claim:
        assert 1 < named(verdict.witness)["r"] <= witness
    else:
        assert named(verdict.witness) == {"r": witness}
    assert (verdict.claimed, verdict.actual) == (sp.sympify(claimed), sp.sympify(actual))


def test_the_quail_bound_fails_with_a_delay_of_one():
    """Giang and Huong (2005) quote a bound that is right only with no delay."""
    verdict = verify(analysis("quail"), f"stable if k < 2*{K}/(1 - lambda) given lambda + mu > 1")
    k, survival, mu = (named(verdict.witness)[name] for name in ("k", "lambda", "mu"))
    ratio = mu / (survival + mu - 1)
    assert k < 2 * ratio / (1 - survival)
    assert max(abs(np.roots([1, -float(survival), -float((1 - survival) * (1 - k / ratio))]))) > 1.001


def test_a_claim_for_every_delay_is_refuted_by_one():
    model = symstab.parse(MODELS["quail"][0].replace("n-1", "n-m"), MODELS["quail"][1])
    verdict = verify(model, f"stable if k < 2*{K}/(1 - lambda) given lambda + mu > 1")
    k, survival, mu, m = (named(verdict.witness)[name] for name in ("k", "lambda", "mu", "m"))
    slope = (1 - survival) * (1 - k * (survival + mu - 1) / mu)
    assert m >= 1
    assert max(abs(np.roots([1, -float(survival), *[0] * (m - 1), -float(slope)]))) > 1 - 1e-9


def test_a_claim_for_every_function_is_refuted_by_one():
    model = symstab.parse(
        "x[n+1] = r*x[n]*G(x[n]); function G(w): decreasing, positive, G(0) = 1; states nonnegative", "r > 1"
    )
    assert verify(model, "origin stable iff r < 1").status == "proved"
    verdict = verify(model, "stable if r > 1")
    assert verdict.status == "refuted"
    assert verdict.reason.startswith("Take G(w) = ")


def test_a_multiplier_that_touches_the_circle_is_not_missed():
    verdict = verify(analysis("disc"), stable="a^2 + b^2 < 2")
    assert named(verdict.witness) == {"a": 0, "b": 0}
    assert "only on a boundary or a thin set" in verdict.reason


def test_a_rounded_bound_is_refuted_inside_the_sliver():
    (b,) = verify(analysis("Levin-May"), stable="0 < b < 0.618034").witness.values()
    assert (sp.sqrt(5) - 1) / 2 < b < sp.Rational(618034, 10**6)


def test_a_divisor_that_changes_sign_is_right_on_part_of_the_domain():
    c, s = sp.symbols("c s")
    verdict = verify(holds="c*(1 - 3*s) < (1 - s)^2", iff="c < (1 - s)^2/(1 - 3*s)", given="c > 0, 0 < s < 1")
    assert "It is right for s < 1/3" in verdict.reason
    survivals = [sp.Rational(k, 6) for k in (1, 2, 3)]
    assert [verdict.fails_where.subs({c: 1, s: value}) for value in survivals] == [False, True, True]


@pytest.mark.parametrize("curve", ["d = 1", "d = 1 and t > 2"])
def test_real_multipliers_whose_product_is_one_make_no_bifurcation(curve):
    verdict = verify(analysis("second order"), neimark_sacker=curve)
    at = named(verdict.witness)
    assert at["d"] == 1
    assert at["t"] ** 2 > 4
    assert "lacks a complex pair" in verdict.reason


@pytest.mark.parametrize(
    ("model", "claim", "why"),
    [
        ("Levin-May", "neimark-sacker b = -2*cos(pi/5)", "is no Neimark–Sacker boundary"),
        ("logistic", "fold r = 1", "kind is transcritical"),
        ("logistic", "flip r = 4", "lacks the multiplier -1"),
        ("logistic", "neimark-sacker r = 3", "lacks a complex pair"),
        ("second order", "flip iff 1 + t + d = 0 and t < -1", "lies off this curve"),
    ],
)
def test_false_boundaries_are_refuted(model, claim, why):
    verdict = verify(analysis(model), claim)
    assert verdict.status == "refuted"
    assert why in verdict.reason


def test_a_point_that_names_no_equilibrium_is_refuted_where_it_is_none():
    """The formula is the origin at r = 2, so that is no witness."""
    (r,) = verify(analysis("logistic"), equilibrium="x = r - 2").witness.values()
    assert r * (r - 2) * (3 - r) != r - 2


def test_the_root_outside_the_state_space_is_no_equilibrium():
    text, point = "x[n+1] = (p + x[n])/(2 + x[n-1]); where p > 0", "x = -(1 + sqrt(1 + 4*p))/2"
    models = (symstab.parse(text, "p != 2", nonnegative=nonnegative) for nonnegative in (False, True))
    assert [verify(model, equilibrium=point).status for model in models] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("claim", "is_false"),
    [
        ("unstable iff abs(t) >= 1 + d or d >= 1", lambda low, high: high == pytest.approx(1)),
        ("unstable only if d > 1", lambda low, high: high > 1),
        ("saddle if t > 1 + d", lambda low, high: not low < 1 < high),
        ("source if d > 1", lambda low, high: low < 1 + 1e-9),
        ("nonhyperbolic if d = 1", lambda low, high: low < 0.99),
    ],
)
def test_false_kinds_of_instability_are_refuted(claim, is_false):
    at = named(verify(analysis("second order"), claim).witness)
    assert is_false(*sorted(abs(np.roots([1, -float(at["t"]), float(at["d"])]))))


def test_roots_outside_are_seen_beside_roots_on_the_circle():
    z, rng = sp.Symbol("z"), random.Random(1)
    within = [z - 1, z + 1, z, 2 * z + 1, z**2 + 1, z**2 - z + 1, 4 * z**2 + 2 * z + 3]
    beyond = [10 * z - 11, z + 2, 100 * z**2 + 101, z**2 - 2 * z + 2]
    for extra in [1, *beyond] * 8:
        polynomial = sp.Poly(sp.Mul(*rng.choices(within, k=rng.randint(1, 3)), extra), z).monic()
        assert has_root_outside(polynomial.all_coeffs()).simplify() == (extra != 1)


def test_the_correction_is_proved_and_holds_the_callers_symbols():
    x, r = sp.Symbol("x"), sp.Symbol("r", positive=True)
    model = symstab.Model({x: r * x * (1 - x)}, nonnegative=True)
    verdict = verify(model, stable=r < 4)
    assert set(verdict.witness) == {r}
    assert [bool(verdict.correction.subs(r, value)) for value in (1, 2, 3)] == [False, True, False]
    assert verify(model, stable=verdict.correction).status == "proved"
    assert pickle.loads(pickle.dumps(verdict)).witness == verdict.witness


def test_the_correction_for_an_implicit_equilibrium_holds_its_equation():
    verdict = verify(analysis("harvested"), exists=True)
    sizes = np.linspace(0, 1, 1001)
    assert named(verdict.witness)["h"] > max(sizes * np.exp(2 * (1 - sizes)) - sizes) + 0.01
    x, h = sp.symbols("x h")
    assert verdict.correction.subs({x: sp.S.Half, h: (sp.E - 1) / 2}).simplify() == sp.true
    assert verdict.correction.subs({x: sp.S.Half, h: 1}).simplify() == sp.false
    assert "for some x" in str(verdict)


def test_claims_about_a_cycle():
    (cycle,) = symstab.cycles(analysis("logistic").model, period=2, budget=BUDGET).cycles
    verdicts = verify(cycle, "exists iff r > 3", "stable iff 3 < r < 1 + sqrt(6)", "stable iff 3 < r < 3.45")
    assert [verdict.status for verdict in verdicts] == ["proved", "proved", "refuted"]
    assert 1 + sp.sqrt(6) < named(verdicts[2].witness)["r"] < 3.45


def test_a_claim_with_impossible_hypotheses_is_not_called_proved():
    assert verify(analysis("logistic"), stable="r > 7", given="r < 0").status == "undecided"


def test_no_time_gives_no_verdict():
    verdict = symstab.verify(analysis("logistic").model, stable="1 < r < 3", budget=1e-3)
    assert (verdict.status, verdict.certainty) == ("undecided", "undecided")


def test_a_referees_table_compiles(compile_latex):
    verdicts = verify(
        analysis("second order"),
        '"Theorem 1 & 50%" stable iff d < 1',
        '"Eq_2" jacobian [t, d; 1, 0]',
        "charpoly z^2 - t*z + d",
        "hopf d = 1",
    )
    assert verdicts.status == "refuted"
    compile_latex(symstab.latex(verdicts))
    data = json.loads(symstab.to_json(verdicts))
    assert [item["status"] for item in data["verifications"]] == ["refuted", "refuted", "proved", "refuted"]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((), {}, "nothing to verify"),
        ((), {"stabel": "r < 3"}, "stable"),
        ((), {"stable": "q < 3"}, "q is not a name"),
        ((), {"stable": "r + 3"}, "condition|relation|inequality"),
        ((), {"flip": "r < 3"}, "a boundary is an equation"),
        ((), {"jacobian": "[1, 0; 0, 1]"}, "1 by 1"),
        ((), {"charpoly": "r - 2"}, "needs a variable"),
        ((), {"charpoly": "exp(z)"}, "polynomial in z"),
        ((), {"equilibrium": "y = 1"}, "states x"),
        ((), {"stable": "r < 3", "mode": "maybe"}, "mode is one of"),
        ((), {"stable": "r < 3", "iff": "r < 2"}, "iff goes with holds"),
        (("3 stable iff r < 3",), {}, "no equilibrium 3"),
        (("stable iff",), {}, "unfinished"),
        (("",), {}, ""),
        ((sp.Symbol("r") < 3,), {}, "name the kind"),
    ],
)
def test_bad_claims_are_refused(arguments, options, message):
    with pytest.raises(ModelError, match=message or None):
        verify(analysis("logistic"), *arguments, **options)
