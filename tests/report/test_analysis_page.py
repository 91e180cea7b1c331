"""The report on an analysis says what is known, and no more."""

import json
from dataclasses import replace

import pytest
import sympy as sp

import symstab
from symstab import analyze, latex, load, parse, schur_stable, to_json
from symstab.model.expressions import read_condition, read_expression
from symstab.model.parse import example_names
from symstab.report.text import text

a, c, s, z = sp.symbols("a c s z")


@pytest.fixture(scope="module")
def luedeker():
    return analyze(load("luedeker"))


def words(result, **options):
    return " ".join(text(result, **options).split())


def test_the_report_reads_as_the_paper_does(luedeker):
    report = words(luedeker)
    for expected in (
        "x0[n+1] = c*(x1[n] + s*x2[n])/(1 + x2[n])",
        "where c > 0 and 0 < s < 1; the states are nonnegative.",
        "it is proved that there is no other",
        "Stable: c > 1 - s and c*(1 - 3*s) < (1 - s)^2",
        "flip: c*(1 - 3*s) = (1 - s)^2; that is, c = (1 - s)^2/(1 - 3*s) if s < 1/3",
        f"at {luedeker.equilibria[1].check.count} points",
    ):
        assert expected in report
    assert report.index("Stable:") < report.index("Jacobian")


def test_what_is_undecided_is_never_claimed(luedeker):
    undecided = replace(
        luedeker.equilibria[1], stable=None, certainty="undecided", notes=("the time ran out",)
    )
    partial = replace(luedeker, equilibria=(undecided,), complete=False, certainty="undecided")
    report, theorem = words(partial), words(partial, theorem=True)
    assert "NOT proved complete" in report and "UNDECIDED" in report and "The time ran out." in report
    assert "possibly others" in theorem and "not settled" in theorem and "stable if" not in theorem
    assert json.loads(to_json(partial))["equilibria"][0]["stable"] is None


def test_regions_that_are_everything_or_nothing():
    assert "Always stable." in words(analyze(parse("x[n+1] = x[n]/2 + a")))
    assert "Never stable." in words(analyze(parse("x[n+1] = 2*x[n] + a")))
    assert "proved that there is no equilibrium" in words(analyze(parse("x[n+1] = x[n] + 1")))


def test_exceptions_are_reported():
    analysis = analyze(parse("x[n+1] = x[n]/(1 + a*x[n])"))
    assert "apart from the exceptions" in words(analysis)
    assert "Where a = 0" in words(analysis) and "Where a = 0" in words(analysis, theorem=True)


def test_the_echo_of_a_model_reads_back_as_the_same_model():
    model = parse("A_{t+1} = λ A_t + μ A_{t-2}/(1 + A_{t-2}^k); B' = 2A' - B")
    equations = [item["text"] for item in json.loads(to_json(model))["equations"]]
    assert parse("\n".join(equations)).step == model.step


def test_the_echo_holds_hypotheses_and_fixed_values():
    model = parse("x[n+1] = a*b*G(x[n]); function G(w): decreasing, positive, G(0) = 1").subs({"b": 2})
    assert "b = 2; a is real" in words(model)
    assert "G(w) is smooth, decreasing and positive for w >= 0, with G(0) = 1" in words(model)


def test_json_is_strict_and_reads_back(luedeker):
    data = json.loads(to_json(luedeker), parse_constant=pytest.fail)
    assert (data["format_version"], data["certainty"], data["complete"]) == (1, "exact", True)
    for fields, equilibrium in zip(data["equilibria"], luedeker.equilibria, strict=True):
        read = read_condition(fields["stable"]["text"])
        points = [{c: sp.Rational(i, 3), s: sp.Rational(j, 7)} for i in range(1, 9) for j in range(1, 7)]
        assert [bool(read.subs(p)) for p in points] == [bool(equilibrium.stable.subs(p)) for p in points]
        assert sp.cancel(read_expression(fields["charpoly"]["text"]) - equilibrium.charpoly.as_expr()) == 0


@pytest.mark.parametrize(
    ("number", "value"),
    [
        (sp.sqrt(2), 2**0.5),
        (1 + 2 * sp.I, {"re": 1, "im": 2}),
        (sp.oo, None),
        (sp.nan, None),
        (sp.Integer(10) ** 400, None),
    ],
)
def test_numbers_in_json(number, value):
    assert json.loads(to_json(number), parse_constant=pytest.fail)["expression"]["value"] == value


def test_parts_of_an_analysis_have_reports_too(luedeker):
    positive = luedeker.equilibrium("positive")
    assert "$$" in positive._repr_markdown_()
    assert {str(boundary).split(":")[0] for boundary in positive.boundaries} == {"flip", "transcritical"}
    assert json.loads(to_json(positive))["name"] == "positive"


def test_a_polynomial_with_its_work(compile_latex):
    result = schur_stable(a * z**2 + z + sp.Rational(1, 4), z)
    assert "a*z^2 + z + 1/4" in words(result) and "where a = 0" in words(result)
    assert json.loads(to_json(result, work=True))["jury"]["conditions"]
    compile_latex(latex(result, theorem=True, work=True))


@pytest.mark.parametrize("name", example_names())
def test_every_example_compiles(name, compile_latex):
    analysis = analyze(load(name), budget=10)
    compile_latex(f"{latex(analysis)}\n{latex(analysis, theorem=True)}")


def test_a_condition_too_long_for_the_parameters_is_given_in_the_coefficients(compile_latex):
    model = symstab.parse("""
        S' = S + L - b*S*I - m*S + w*R
        E' = E + b*S*I - (m + s)*E
        I' = I + s*E - (m + g + d)*I
        R' = R + g*I - (m + w)*R
        where L, b > 0, m, s, g, d, w in (0, 1); states nonnegative
    """)
    analysis = symstab.analyze(model)
    report = str(analysis)
    assert "a1 + a2 + a3 + a4 + 1 > 0" in report and "unstable_count" not in report
    assert {b.kind for b in analysis.equilibrium("positive").boundaries} == {"flip", "transcritical"}
    compile_latex(symstab.latex(analysis, theorem=True, document=True))
