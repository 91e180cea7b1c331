"""`symstab simulate`, `sweep` and `random`, with their reports and figures."""

import json
import shlex

import numpy as np
import pytest

import symstab
from symstab import load


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("simulate logistic --set r=2 --start 1/4 --steps 2", "0.46875"),
        ("simulate henon --set b=0.3 --vary a=0.2,1.4 --lyapunov --steps 500", "50.00% of the orbits"),
        ("sweep logistic --vary r=0.5,2,3.2", "period 2"),
        ("sweep ricker --vary r=0.5:2.4:3 --vary K=1:100:3:log", "9 points"),
        ("sweep logistic --set r=3.2 --vary x=0.1:1.3:4", "75.00%"),
        ("random logistic --set 'r=uniform(0, 1)' --event 'r < 2' --samples 1e3", "100.00%"),
    ],
)
def test_every_result_in_every_form(run, tmp_path, line, shown):
    command = shlex.split(line)
    status, out, err = run(*command, "-o", tmp_path / "r.csv")
    assert (status, err, shown in out) == (0, "", True)
    assert len((tmp_path / "r.csv").read_text().splitlines()) > 1
    status, out, _ = run(*command, "-o", tmp_path / "r.npz", "--format", "json")
    assert (status, json.loads(out)["certainty"]) == (0, "numerical")
    assert json.loads(np.load(tmp_path / "r.npz")["header"].item())["format_version"] == 1


def test_an_exact_law(run):
    status, out, _ = run("random", "logistic", "--set", "r=uniform(2, 4)", "--of", "x")
    assert (status, "0.653426" in out) == (0, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep logistic", "say what varies"),
        ("sweep logistic --vary r=4:0", "not a range"),
        ("sweep logistic --vary r=0:4:1e12", "10,000,000"),
        ("sweep ricker --vary r=0:4:1e6 --vary K=1:2:1e6", "the limit is"),
        ("sweep logistic --vary r=0:4 --set r=2", "both"),
        ("sweep missing.npz", "cannot read"),
        ("simulate logistic", "no value for r"),
        ("simulate logistic --set r=2 --kind phase", "needs --plot"),
        ("random logistic --set r=2", "nothing is random"),
    ],
)
def test_bad_input(run, line, message):
    status, out, err = run(*shlex.split(line))
    assert (status, out, message in err) == (2, "", True)


def results():
    logistic, ricker = load("logistic"), load("ricker")
    return [
        symstab.simulate(logistic, {"r": 3.2}, steps=30),
        symstab.lyapunov(logistic, {"r": [3.2, 4]}, steps=100),
        symstab.basins(logistic, {"r": 3.2, "x": [0.3, 0.6, 2]}),
        symstab.monte_carlo(logistic, {"r": "uniform(0, 4)"}, "r < 1", 100),
        symstab.distribution(logistic, {"r": "uniform(0, 4)"}, "2*r"),
        symstab.bifurcation_diagram(logistic, {"r": np.linspace(0.5, 3.4, 9)}),
        symstab.sweep(ricker, {"r": np.linspace(1, 2.4, 9), "K": [1, 2, 3]}),
    ]


def test_reports_compile(compile_latex):
    compile_latex("\n".join(map(symstab.latex, results())))


def test_figures():
    def lines(result, **options):
        ax = symstab.plot(result, **options)
        return {line.get_label(): line.get_xydata() for line in ax.lines}

    orbit, *others, diagram, grid = results()
    assert all(symstab.plot(result).has_data() for result in others)
    across, up = lines(orbit, kind="cobweb")["map"].T
    np.testing.assert_allclose(up, 3.2 * across * (1 - across))
    (previous, following), *_ = (points.T for points in lines(orbit, kind="phase").values())
    np.testing.assert_allclose(following, 3.2 * previous * (1 - previous))
    r, x = lines(diagram)["positive, stable"].T
    np.testing.assert_allclose(x, np.where(np.isnan(x), np.nan, 1 - 1 / r), atol=1e-6)
    flip = lines(grid)["flip"][:, 0]
    np.testing.assert_allclose(flip[np.isfinite(flip)], 2, atol=1e-3)
    assert not lines(grid, exact=False)
