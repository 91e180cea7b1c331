"""`symstab analyze` and `symstab examples`, as a user types them."""

import json

import pytest

from symstab import parse
from symstab.model.parse import example_names

LOGISTIC = "x[n+1] = r*x[n]*(1 - x[n])"


def test_an_equation_a_file_and_standard_input_agree(run, tmp_path):
    path = tmp_path / "model.txt"
    path.write_text(LOGISTIC + "\r\n", encoding="utf-16")
    typed = run("analyze", LOGISTIC, "--where", "r > 0")
    assert (typed.status, typed.err) == (0, "")
    assert "Stable: 1 < r < 3" in typed.out
    assert run("analyze", path, "--where", "r > 0") == typed
    assert run("analyze", "-", "--where", "r > 0", stdin=path.read_bytes()) == typed


def test_set_may_fix_some_parameters(run):
    data = json.loads(run("analyze", "luedeker", "--set", "s=1/5", "--format", "json").out)
    assert data["model"]["parameters"] == ["c"]
    assert data["equilibria"][1]["stable"]["text"] == "4/5 < c < 8/5"


def test_work_marks_each_jury_condition(run):
    data = json.loads(run("analyze", "luedeker", "--work", "--format", "json").out)
    statuses = [condition["status"] for condition in data["equilibria"][1]["jury"]["conditions"]]
    assert statuses.count("redundant") >= len(statuses) - 2 > 0
    assert "proved redundant" in run("analyze", "luedeker", "--work").out


def test_saddles(run):
    out = run("analyze", "x' = a*x; y' = y/2", "--where", "a > 0", "--saddles").out
    assert "saddle, 1 of 2 multipliers outside: a > 1" in out
    assert "source, 2 of 2 multipliers outside: never" in out


def test_in_terms_of(run):
    assert "Stable: R0 < 1" in run("analyze", "luedeker", "--in-terms-of", "R0 = c/(1 - s)").out


def test_the_suffix_chooses_the_format(run, tmp_path):
    for name, start in (("a.json", "{"), ("a.md", "# "), ("a.tex", "\\begingroup"), ("a.out", "Stability")):
        assert run("analyze", "logistic", "-o", tmp_path / name) == (0, "", "")
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


def test_a_standalone_theorem_compiles(run, compile_latex):
    out = run("analyze", "luedeker", "--theorem", "--standalone", "--work", "--saddles").out
    assert out.startswith("\\documentclass") and "\\begin{theorem}" in out
    compile_latex(out)


def test_a_figure(run, tmp_path):
    flags = ["--x", "c", "--xlim", "0:7", "--y", "x0", "--fix", "s=1/5", "--points"]
    assert run("analyze", "luedeker", "--plot", tmp_path / "figure.svg", *flags).status == 0
    assert "positive, unstable" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_running_out_of_time_is_status_3(run):
    outcome = run("analyze", "luedeker", "--budget", "0.001")
    assert outcome.status == 3
    assert "NOT proved complete" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["x[n+1] = r*(1 - "], "line 1"),
        (["luedekr"], "did you mean 'luedeker'?"),
        (["modle.txt"], "did you mean 'model.txt'?"),
        (["r*x*(1 - x)"], "neither a file nor an equation"),
        (["."], "is a folder"),
        (["logistic", "--set", "r"], "NAME=VALUE"),
        (["logistic", "--set", "r=1,r=2"], "two values"),
        (["logistic", "--set", "r=-1"], "r"),
        (["logistic", "--budget", "nan"], "positive number"),
        (["logistic", "-o", "missing/out.txt"], "no folder"),
        (["model.txt", "-o", "model.txt"], "overwrite the input"),
        (["logistic", "--standalone", "--format", "json"], "--format latex"),
        (["logistic", "--plot", "figure.gif"], ".png"),
        (["logistic", "--plot", "figure.png", "--x", "q"], "q is not a parameter"),
        (["logistic", "--plot", "figure.png", "--xlim", "4:0"], "larger"),
        (["logistic", "--xlim", "0:4"], "needs --plot"),
    ],
)
def test_bad_input_is_refused_before_the_work(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("symstab.local.analyze.analyze", lambda *_, **__: pytest.fail("the work began"))
    (tmp_path / "model.txt").write_text(LOGISTIC)
    outcome = run("analyze", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err and "Traceback" not in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["model.txt"]


def test_examples(run):
    assert [line.split()[0] for line in run("examples").out.splitlines()] == example_names()
    assert [state.name for state in parse(run("examples", "luedeker").out).states] == ["x0", "x1", "x2"]
    assert run("examples", "nothing").status == 2
