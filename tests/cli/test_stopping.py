"""A real `symstab analyze` that is stopped, or cannot write, leaves no process and no damaged file."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
COMMAND = [sys.executable, "-m", "symstab", "analyze"]
ENDLESS = "x' = a + b*x^3*y^2 + c*z^4; y' = d*x^4 + y^3*z + f*z^2*x; z' = g*x^2*y*z + h*y^4 + z^3"
"""Far more work than the few moments for which it is left to run."""


@pytest.fixture
def report(tmp_path):
    """A file from an earlier run, which must be the only one afterwards too."""
    path = tmp_path / "report.txt"
    path.write_text("old")
    yield path
    assert list(tmp_path.iterdir()) == [path]


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def at_work(report):
    """The command, and its workers once they have begun on the model."""
    process = psutil.Popen(
        [*COMMAND, ENDLESS, "--budget", "600", "-o", report], stderr=subprocess.PIPE, text=True
    )
    family = []

    def has_begun():
        assert process.poll() is None, process.stderr.read()
        family[:] = process.children(recursive=True)
        return len(family) > 1

    try:
        wait_until(has_begun)
        yield process, family
        wait_until(lambda: not any(map(is_alive, family)))
    finally:
        for member in filter(is_alive, [process, *family]):
            member.kill()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_the_workers_too(at_work, report, name):
    process, _ = at_work
    process.send_signal(signal.Signals[name])
    assert process.communicate(timeout=120)[1] == "symstab: interrupted\n"
    assert (process.returncode, report.read_text()) == (128 + signal.Signals[name], "old")


def test_a_killed_worker_gives_an_undecided_report(at_work, report):
    process, _ = at_work
    process.children()[0].kill()
    assert (process.communicate(timeout=120)[1], process.returncode) == ("", 3)
    assert "NOT proved complete" in report.read_text()


def test_a_disk_that_fills_up_in_mid_report(report):
    import resource

    done = subprocess.run(
        [*COMMAND, "logistic", "-o", report],
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (2, f"symstab: error: {report}: File too large\n")
    assert report.read_text() == "old"
