"""Results in terms of named quantities."""

import random

import pytest
import sympy as sp

import symstab
from symstab import ModelError, analyze, load, parse
from symstab.model.naming import Naming

R0, c, s, mu1, mu2 = sp.symbols("R0 c s mu1 mu2")


@pytest.fixture(scope="module")
def three_classes():
    return analyze(load("luedeker"))


def test_the_cod_model_reads_as_josephy_prints_it(run):
    status, out, _ = run("analyze", "cod")
    assert status == 0
    assert "where R0 = F*P/(mu1*mu2)" in out
    assert "Stable: 1 < R0 < exp(1/mu1 + 1/mu2)" in out
    assert "y = log(R0)/beta1" in out


@pytest.mark.parametrize("text", ["R0", "R0 = c/(1-s)"])
def test_renamed_results_mean_the_same(three_classes, text):
    renamed = three_classes.in_terms_of(text)
    assert renamed.model.named == {R0: c / (1 - s)}
    assert renamed.equilibrium("origin").stable == (R0 < 1)
    generator = random.Random(0)
    for _ in range(30):
        point = {c: sp.Rational(generator.randint(1, 40), 10), s: sp.Rational(generator.randint(1, 9), 10)}
        both = point | {R0: point[c] / (1 - point[s])}
        for old, new in zip(three_classes.equilibria, renamed.equilibria, strict=True):
            before, after = (
                sp.Tuple(e.exists, e.stable, *e.state.values(), *e.jacobian, *e.charpoly.all_coeffs())
                + sp.Tuple(*(boundary.equation & boundary.where for boundary in e.boundaries))
                for e in (old, new)
            )
            assert before.subs(point) == after.subs(both)


def test_a_renamed_result_can_be_verified_and_drawn(three_classes):
    renamed = three_classes.in_terms_of("R0 = c/(1-s)")
    assert symstab.verify(renamed.equilibrium("origin"), stable="c < 1 - s").status == "proved"
    assert symstab.plot(renamed).get_xlabel() == symstab.plot(three_classes).get_xlabel()


def test_names_build_on_each_other():
    level, top = sp.symbols("L K")
    rate = c / (mu1 * mu2)
    definitions = {R0: rate, level: sp.log(rate), top: sp.exp(1 / mu1 + 1 / mu2)}
    naming = Naming(definitions, (c > 0) & (mu1 > 0) & (mu2 > 0))
    assert naming.expression(s * sp.log(rate)) == s * level
    assert (
        naming.condition(c < mu1 * mu2 * sp.exp((mu1 + mu2) / (mu1 * mu2))).canonical == (top > R0).canonical
    )


def test_a_factor_that_changes_sign_is_not_divided_out():
    renamed = Naming({R0: c / s}, sp.Ne(s, 0)).condition(c > s)
    assert not renamed.subs({c: -2, s: -1, R0: 2})
    assert renamed.subs({c: 2, s: 1, R0: 2})


def test_a_name_that_may_be_undefined_is_not_used():
    analysis = analyze(parse("x' = (c + s)*x"))
    renamed = analysis.in_terms_of("R0 = c/(1 - s)")
    assert renamed.equilibria[0].stable == analysis.equilibria[0].stable
    assert "R0 is not used" in renamed.notes[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Q", "does not define Q"),
        ("c = 2*s", "already has a meaning"),
        ("Q = x0*c", "depends on the states"),
        ("Q = d", "d is not a name"),
        ("c/(1 - s)", "expected a name or a definition"),
        ("", "expected a name or a definition"),
    ],
)
def test_bad_names(three_classes, text, cause):
    with pytest.raises(ModelError, match=cause):
        three_classes.in_terms_of(text)
