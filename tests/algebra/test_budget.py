"""The caps on time and memory, from the places that users call from."""

import os
import subprocess
import sys
import threading

import pytest
import sympy as sp

import symstab
from symstab.algebra.budget import Exhausted, within_budget

SCRIPT = """
import multiprocessing, symstab
from symstab.algebra import worker
multiprocessing.set_start_method("spawn")
print(symstab.analyze(symstab.parse("x[n+1] = a*x[n]")).equilibria[0].stable)
print(*(idle.process.pid for idle in worker._idle))
"""


def test_a_job_that_ignores_signals_is_stopped_and_the_next_one_runs():
    with pytest.raises(Exhausted):
        within_budget(pow, 3, 10**10, budget=0.5)
    assert within_budget(pow, 3, 2, budget=60) == 9


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_memory_is_capped():
    with pytest.raises(Exhausted):
        within_budget(bytearray, 5 << 30, budget=60)


def test_a_jobs_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        within_budget(divmod, 1, 0, budget=60)


@pytest.mark.parametrize("budget", [0, -1, "5", None, float("nan")])
def test_a_budget_must_be_a_positive_number(budget):
    with pytest.raises(symstab.ModelError, match="budget"):
        within_budget(abs, 1, budget=budget)


def test_threads_get_their_own_answers():
    a, z = sp.symbols("a z")
    found = {}

    def solve(k):
        found[k] = symstab.schur_stable(k * z - a, z, where=[a > 0]).condition

    threads = [threading.Thread(target=solve, args=(k,)) for k in (2, 3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {2: a < 2, 3: a < 3}


@pytest.mark.skipif(os.name != "posix", reason="looks for the process by a signal")
def test_a_script_needs_no_main_guard_and_leaves_no_process(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=200, check=True)
    condition, worker = done.stdout.splitlines()
    assert condition == "(a > -1) & (a < 1)"
    with pytest.raises(ProcessLookupError):
        os.kill(int(worker), 0)
