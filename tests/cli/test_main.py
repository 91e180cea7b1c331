"""The command ends cleanly, whatever happens to it."""

import os
import signal
import subprocess
import sys

import pytest

from symstab import SelfCheckError

COMMAND = [sys.executable, "-m", "symstab"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def imported_by(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_help_loads_no_heavy_library():
    modules = imported_by("--help")
    assert "click" in modules
    assert not modules & {"sympy", "numpy", "flint"}


def test_an_analysis_loads_no_library_that_it_does_not_need():
    modules = imported_by("analyze", "luedeker")
    assert "sympy" in modules
    assert not modules & {"matplotlib", "scipy", "numba", "z3"}


def test_an_unknown_command(run):
    outcome = run("analyse", "logistic")
    assert outcome.status == 2
    assert "analyze" in outcome.err


@pytest.mark.parametrize(
    ("error", "message"),
    [(SelfCheckError("at r = 2"), "SELF-CHECK FAILED: at r = 2"), (KeyError("q"), "Traceback")],
)
def test_a_fault_is_loud_and_is_not_a_refutation(run, monkeypatch, error, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("symstab.local.analyze.analyze", fail)
    outcome = run("analyze", "logistic")
    assert (outcome.status, outcome.out) == (4, "")
    assert message in outcome.err


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_the_old_file(run, tmp_path, monkeypatch, number):
    path = tmp_path / "report.txt"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(number))
    assert run("analyze", "logistic", "-o", path) == (128 + number, "", "symstab: interrupted\n")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.txt", "old")]


@posix
def test_a_closed_pipe_is_silent():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "--help"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk(run):
    assert run("analyze", "logistic", "-o", "/dev/full") == (
        2,
        "",
        "symstab: error: output: No space left on device\n",
    )
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "--help"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "symstab: error: output: No space left on device\n")


def test_a_terminal_that_has_only_ascii():
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*COMMAND, "analyze", "-"],
        input="title: café ≈\nx' = a*x".encode(),
        capture_output=True,
        env=environment,
    )
    assert done.returncode == 0
    assert b"caf\\xe9 ~" in done.stdout
