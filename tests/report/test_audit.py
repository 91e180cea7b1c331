"""The rows of an audit, and its pages."""

import json

import pytest
import sympy as sp
from matplotlib.figure import Figure

import symstab
from symstab import Audit, ModelError
from symstab.report.markdown import markdown


@pytest.fixture(scope="module")
def checks():
    claims = ('"Lemma 1" holds x^2 >= 0', '"Lemma 2" holds x^2 > 0')
    return symstab.verify(None, *claims, budget=200)


def verdicts(audit):
    return [row.verdict for row in audit.rows]


def test_a_row_takes_its_worst_outcome(checks):
    audit, (true, false) = Audit("A"), checks
    for outcome in (true, [true, True], [true, None], [None, false], False, checks):
        audit.exact("1", "So.", outcome)
    assert verdicts(audit) == ["proved", "proved", "not checked", "refuted", "refuted", "refuted"]


def test_labelled_claims_become_rows(checks):
    audit = Audit("A")
    audit.claims(checks, extraction=True)
    assert [(row.item, row.verdict) for row in audit.rows] == [("Lemma 1", "proved"), ("Lemma 2", "refuted")]
    assert "Lemma 2: refuted. At x = 0" in str(audit)
    assert "(extraction?)" in str(audit)


@pytest.mark.parametrize(
    ("printed", "computed", "within", "verdict"),
    [
        ("3.449", 1 + sp.sqrt(6), 0, "agrees"),
        ("3.450", 1 + sp.sqrt(6), 0, "disagrees"),
        ("3.45", 1 + sp.sqrt(6), 0, "agrees"),
        ("0.791, 0.167", [19 / 24, 4 / 24], 0, "disagrees"),
        ("0.791, 0.167", [19 / 24, 4 / 24], 0.001, "agrees"),
        ("1", float("nan"), 0, "disagrees"),
    ],
)
def test_numbers_are_compared_to_the_printed_digits(printed, computed, within, verdict):
    audit = Audit("A")
    audit.compare("1", "So.", printed, computed, within)
    assert verdicts(audit) == [verdict]


def test_a_statement_of_ones_own_must_be_proved(checks):
    audit = Audit("A")
    for name, outcome in {"First.": checks[0], "Second.": checks[1], "Third.": None}.items():
        audit.require(name, outcome)
    assert audit.failures == ["Second.", "Third."]


def test_the_pages_are_written_with_their_figures(checks, tmp_path, compile_latex):
    audit, ax = Audit("Cod & 50% of $1"), Figure().add_subplot()
    audit.section("Squares")
    audit.exact("(1)", "If $abs(x) < 1$ | not, then {claim}.", checks[1])
    audit.skip("(2)", "A theorem.", "It is quoted.")
    audit.show(symstab.parse("x[n+1] = y[n]; y[n+1] = a*x[n]"))
    audit.figure("line", ax, "For $a = 2$.")
    for name in ("a.md", "a.json", "a.tex", "a.pdf"):
        audit.write(tmp_path / name)
    page = (tmp_path / "a.md").read_text(encoding="utf-8")
    assert page == markdown(audit) + "\n"
    assert {line.replace(r"\|", "").count("|") for line in page.splitlines() if line.startswith("|")} == {4}
    assert page.count("$$") == 2  # The two equations share one display.
    assert "![For a = 2.](figures/line.png)" in page
    assert json.loads((tmp_path / "a.json").read_text())["counts"]["not checked"] == 1
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    compile_latex((tmp_path / "a.tex").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "misuse",
    [
        lambda audit: audit.exact("1", "So.", "proved"),
        lambda audit: audit.exact("1", "So.", []),
        lambda audit: audit.exact("1", "So.", sp.Symbol("x") > 0),
        lambda audit: audit.exact("1", "So {claim}.", True),
        lambda audit: audit.claims(True),
        lambda audit: audit.numerical("1", "So.", 0.3, "Sampled."),
        lambda audit: audit.compare("1", "So.", "1, 2", [1]),
        lambda audit: audit.compare("1", "So.", "one", 1),
        lambda audit: audit.say("It costs $1."),
        lambda audit: audit.figure("../up", Figure(), ""),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(ModelError):
        misuse(Audit("A"))
