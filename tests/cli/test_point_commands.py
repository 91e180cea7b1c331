"""`symstab classify`, `cycles` and `criticality`."""

import json

import pytest

COMMANDS = [
    ("classify", "luedeker", "--set", "c=2", "--set", "s=1/5"),
    ("classify", "x[n+1] = x[n]*exp(1 - x[n] - y[n]); y[n+1] = y[n]*exp(1 - x[n] - y[n])"),
    ("cycles", "henon"),
    ("cycles", "ricker", "--set", "r=2.6", "--set", "K=1", "--period", "4"),
    ("criticality", "delayed-logistic"),
]


def test_classify_says_what_is_proved(run):
    status, out, _ = run("classify", "logistic", "--set", "r=3")
    assert status == 0
    assert "it is proved that there is no other" in out and "marginal, and attracts" in out


def test_classify_as_json(run):
    status, out, _ = run(*COMMANDS[0], "--format", "json")
    data = json.loads(out)
    assert status == 0 and data["complete"] is True
    assert [(eq["name"], eq["shape"]) for eq in data["equilibria"]] == [
        ("origin", "saddle"),
        ("positive", "saddle"),
    ]


def test_a_list_is_incomplete_unless_the_user_chose_the_box(run):
    status, out, _ = run("classify", "x[n+1] = x[n] + sin(x[n])")
    assert status == 3 and "there may be more outside" in " ".join(out.split())
    status, out, _ = run("classify", "x[n+1] = x[n] + sin(x[n])", "--box", "x=1:2*pi")
    assert status == 0 and "2 equilibria found" in out


def test_cycles(run):
    status, out, _ = run("cycles", "logistic")
    assert status == 0 and "Stable: 3 < r < 1 + sqrt(6)" in out
    data = json.loads(run(*COMMANDS[3], "--format", "json").out)
    assert [(len(cycle["points"]), cycle["verdict"]) for cycle in data["cycles"]] == [(4, "stable")]


def test_criticality(run):
    status, out, _ = run(*COMMANDS[4])
    assert status == 0 and "Neimark–Sacker (positive): supercritical" in out and "k = -2" in out
    data = json.loads(run(*COMMANDS[4], "--format", "json").out)
    assert data["bifurcations"][-1]["kind"] == "neimark-sacker"


def test_the_latex_compiles(run, compile_latex):
    outcomes = [run(*command, "--format", "latex") for command in COMMANDS]
    assert {outcome.status for outcome in outcomes} == {0}
    assert compile_latex("\n".join(outcome.out for outcome in outcomes)).exists()


@pytest.mark.parametrize("command", [COMMANDS[0], COMMANDS[2], COMMANDS[3]])
def test_figures(run, tmp_path, command):
    assert run(*command, "--plot", tmp_path / "figure.png").status == 0
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("classify", "logistic"), "no value is given for r"),
        (("classify", "logistic", "--set", "r=-1"), "outside the domain"),
        (("classify", "logistic", "--set", "r=2", "--box", "x=1"), "is not a range"),
        (("classify", "cod-abstract"), "no formula is given for the function h"),
        (("cycles", "logistic", "--period", "0"), "--period"),
        (("cycles", "quail-delay"), "delay"),
        (("criticality", "quail-delay"), "delay"),
    ],
)
def test_bad_input(run, arguments, cause):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "") and cause in err and "Traceback" not in err
