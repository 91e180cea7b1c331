"""Saved results, and work that is cut short."""

import csv
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import symstab
from symstab import ModelError, load, load_sweep, sweep

LOGISTIC = load("logistic")
GRID = {"r": np.linspace(2, 4, 200), "x": np.linspace(0.1, 0.9, 200)}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_a_file_of_format_1_still_opens():
    """The file must never be made again: it stands for those that users hold."""
    result = load_sweep(Path(__file__).parent / "saved" / "sweep-format-1.npz")
    assert {name: axis.tolist() for name, axis in result.axes.items()} == {
        "r": [-1, 0.5, 2, 3.2, 3.9, 4.5],
        "x": [0.2, 0.4],
    }
    kinds = ["outside", "extinct", "equilibrium", "periodic", "chaotic", "unbounded"]
    assert result.kind.T.tolist() == [kinds] * 2
    assert result.period.T.tolist() == [[0, 1, 1, 2, 0, 0]] * 2
    assert (result.steps, result.fixed, result.complete) == (1000, {"K": 2}, True)
    np.testing.assert_allclose(result.tail[2], np.ones((2, 4, 1)), strict=True)
    assert 0.4 < result.lyapunov[4, 0] < 0.6
    r, K, x = sp.symbols("r K x")
    assert sp.expand(result.model.step[0] - r * x * (1 - x / K)) == 0
    assert "period 2" in str(result)


@pytest.mark.parametrize(
    ("text", "grid"),
    [
        (
            "title: Délai\nN[n+1] = lambda*N[n] + e*exp(-N[n-2])\nwhere 0 < lambda < 1\nstates nonnegative",
            {"lambda": [0.2, 0.7, 2], "e": [1, 9]},
        ),
        ("x' = Piecewise((a*x, x < 1/2), (a*abs(1 - x), True))", {"a": [0.5, 1.7], "x": 0.3}),
    ],
)
def test_a_sweep_comes_back_with_its_model(tmp_path, text, grid):
    result = sweep(symstab.parse(text), grid)
    result.save(tmp_path / "s.npz")
    loaded = load_sweep(tmp_path / "s.npz")
    assert (loaded.counts, loaded.model.title) == (result.counts, result.model.title)
    np.testing.assert_array_equal(loaded.tail, result.tail)


def test_csv_has_a_row_for_each_point(tmp_path):
    sweep(LOGISTIC, {"r": [-1, 2], "x": [0.25, 0.5]}, keep=1, tail="2*x").save(tmp_path / "s.csv")
    assert rows(tmp_path / "s.csv") == [
        ["r", "x", "kind", "period", "lyapunov", "tail_0"],
        *(["-1.0", x, "outside", "0", "", ""] for x in ("0.25", "0.5")),
        *(["2.0", x, "equilibrium", "1", "", "1.0"] for x in ("0.25", "0.5")),
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(1)", "\t=1+1", "a;=1+1", "a\r=1+1"])
def test_no_name_becomes_a_spreadsheet_formula(tmp_path, name):
    x, a = sp.symbols("x"), sp.Symbol(name)
    model = symstab.Model({x: a * x})
    results = [
        sweep(model, {a: [0.5]}),
        symstab.simulate(model, {a: [0.5, 2]}, steps=1),
        symstab.monte_carlo(model, {a: "uniform(0, 1)"}, {name: a > 0}, 10),
    ]
    for result in results:
        result.save(tmp_path / "r.csv")
        cells = [part for row in rows(tmp_path / "r.csv") for cell in row for part in cell.split(";")]
        assert not any(line.lstrip().startswith(tuple("=+-@")) for c in cells for line in c.splitlines())


def test_files_that_are_not_sweeps_are_refused(tmp_path):
    path = tmp_path / "s.npz"
    sweep(LOGISTIC, {"r": [2, 3.2]}).save(path)
    whole, entries = path.read_bytes(), dict(np.load(path))
    newer = json.dumps(json.loads(entries["header"].item()) | {"format_version": 2})
    for write, message in [
        (lambda: path.write_bytes(whole[:-30]), "damaged"),
        (lambda: np.savez(path, a=[1]), "not a result"),
        (lambda: np.savez(path, **entries | {"kind": np.array([None, None])}), "damaged"),
        (lambda: np.savez(path, **entries | {"period": [1]}), "do not fit"),
        (lambda: np.savez(path, **entries | {"header": newer}), "newer symstab"),
        (lambda: symstab.simulate(LOGISTIC, {"r": 2}).save(path), "does not hold a sweep"),
        (path.unlink, "cannot read"),
    ]:
        write()
        with pytest.raises(ModelError, match=message):
            load_sweep(path)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupted_sweep_resumes_where_it_stopped(tmp_path, workers):
    path, sizes, threads = tmp_path / "s.npz", [], threading.active_count()

    def last(states):
        sizes.append(len(states))
        if interrupting and len(sizes) > 3:
            raise KeyboardInterrupt
        return states[:, -1]

    options = {"steps": 100, "tail": last, "backend": "numpy", "workers": workers}
    interrupting = True
    with pytest.raises(KeyboardInterrupt):
        sweep(LOGISTIC, GRID, output=path, **options)
    assert (threading.active_count(), list(tmp_path.iterdir())) == (threads, [path])
    pending = load_sweep(path).counts["pending"]
    with pytest.raises(ModelError, match="unfinished work with other settings"):
        sweep(LOGISTIC, {"r": [2]}, output=path)

    interrupting, sizes[:] = False, []
    sweep(LOGISTIC, GRID, output=path, **options)
    assert sum(sizes[1:]) == pending < 40_000
    resumed, straight = load_sweep(path), sweep(LOGISTIC, GRID, **options)
    np.testing.assert_array_equal(resumed.kind, straight.kind)
    np.testing.assert_array_equal(resumed.tail, straight.tail)


def test_monte_carlo_resumes(tmp_path):
    path, arguments = tmp_path / "m.npz", (LOGISTIC, {"r": "uniform(0, 4)"}, "r > 1", 30_000)
    whole = symstab.monte_carlo(*arguments, output=path)
    entries = dict(np.load(path))
    entries["counts"][0, 0] += 1
    entries["counts"][2:] = -1
    np.savez(path, **entries)
    assert symstab.monte_carlo(*arguments, output=path)["r > 1"].count == whole["r > 1"].count + 1


@posix
def test_ctrl_c_on_the_command_line(tmp_path, run):
    """The process is made to wait after its first checkpoint, so that the signal finds it at work."""
    code = """
import sys, time
from symstab.cli.main import main
from symstab.numeric import archives, blocks
blocks.CHECKPOINT_SECONDS, write = -1, archives.write_archive
archives.write_archive = lambda *arguments: (write(*arguments), time.sleep(60))
sys.exit(main())
"""
    path = tmp_path / "s.npz"
    command = ["sweep", "logistic", "--vary", "r=2:4", "--vary", "x=0:1", "--steps", "100"]
    with subprocess.Popen(
        [sys.executable, "-c", code, *command, "-o", path], stderr=subprocess.PIPE
    ) as process:
        while list(tmp_path.iterdir()) != [path] and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"symstab: interrupted\n", 130)
    unfinished = run("sweep", path)
    assert (unfinished.status, "unfinished" in unfinished.out) == (3, True)
    assert run(*command, "-o", path) == run(*command)
    assert load_sweep(path).complete


@posix
@pytest.mark.parametrize("name", ["s.npz", "s.csv"])
def test_a_full_disk_leaves_the_old_file(tmp_path, run, name):
    import resource

    path, limit = tmp_path / name, resource.getrlimit(resource.RLIMIT_FSIZE)
    assert run("sweep", "logistic", "--vary", "r=2,3", "-o", path).status == 0
    old = path.read_bytes()
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, limit[1]))
    try:
        with pytest.raises(OSError, match=name):
            sweep(LOGISTIC, {"r": np.linspace(3.6, 4, 5000)}, steps=60, tail=True).save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], old)


def test_progress_goes_to_stderr(capsys):
    sweep(LOGISTIC, {"r": [2, 3]}, progress=True)
    out, err = capsys.readouterr()
    assert (out, "points" in err) == ("", True)
