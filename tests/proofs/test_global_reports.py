"""The pages, figures and command of the global results."""

import json
import pickle

import pytest
from matplotlib.figure import Figure

import symstab
from tests.proofs.orbits import global_result, model_of

ALLEE = "x[n+1] = r*x[n]^2/(1 + x[n]^2); where r > 0"


def test_results_compile_as_latex_and_survive_json_and_pickling(compile_latex):
    results = [
        global_result("cod"),
        global_result("cod").proofs[0],
        global_result("quail"),
        global_result(ALLEE, "origin"),
        symstab.permanence(model_of("cod")),
        symstab.second_attractor(model_of(ALLEE), {"r": 3}),
    ]
    compile_latex("\n".join(map(symstab.latex, results)))
    for result in results:
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
    (proof,) = json.loads(symstab.to_json(results[0]))["proofs"]
    assert "Singer (1978)" in proof["source"]
    assert all(hypothesis["method"] and not hypothesis["assumed"] for hypothesis in proof["hypotheses"])


@pytest.mark.parametrize(
    ("text", "which", "view", "labels"),
    [
        (ALLEE, "origin", {}, ["proved global", "refuted"]),
        ("quail", "positive", {"x": "lambda", "y": "k", "fixed": {"mu": 1}}, ["proved global", "open"]),
    ],
)
def test_the_figure_tells_the_regions_apart(text, which, view, labels):
    ax = Figure().add_subplot()
    symstab.plot(global_result(text, which), ax=ax, **view)
    legend = " ".join(t.get_text() for box in (ax.get_legend(), *ax.figure.legends) if box for t in box.texts)
    assert all(label in legend for label in labels), legend


def test_the_status_tells_proved_from_refuted_and_open(run):
    proved = run("global", "beverton-holt")
    assert proved.status == 0 and "Each class is permanent: r > 1" in proved.out
    refuted = run("global", "logistic", "--equilibrium", "positive")
    assert refuted.status == 1 and "leaves the state space" in refuted.out
    left = run("global", "x[n+1] = x[n]*exp(0.9 - x[n-1])", "--where", "x >= 0", "--equilibrium", "positive")
    assert left.status == 3 and "OPEN" in left.out
    assert run("global", "ricker", "--equilibrium", "nowhere").status == 2
