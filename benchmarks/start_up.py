"""A cold `symstab analyze luedeker` beside `python -c "import sympy"`: time, and memory of all its processes.

Run `python benchmarks/start_up.py` on a quiet machine. The targets are 4 times the time, and 400 MB.
"""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time

import psutil

ROUNDS = 9
COMMANDS = {
    "import sympy": ["-c", "import sympy"],
    "symstab --help": ["-m", "symstab", "--help"],
    "symstab analyze luedeker": ["-m", "symstab", "analyze", "luedeker"],
}


def seconds(arguments, environment):
    """Wall-clock and processor time of a new process and its children."""
    start, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run([sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - used


def megabytes(arguments, environment):
    """The peak of the summed resident sets. Shared pages count once for each process, so it errs high."""
    process, peak = psutil.Popen([sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        time.sleep(0.002)
    return peak / 1e6


def main():
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has its bytecode, so the first run, which writes it, is not timed.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        rounds = [[seconds(command, environment) for command in COMMANDS.values()] for _ in range(1 + ROUNDS)]
        memory = [megabytes(command, environment) for command in COMMANDS.values()]
    medians = [[*map(statistics.median, zip(*runs, strict=True))] for runs in zip(*rounds[1:], strict=True)]
    print(f"Medians of {ROUNDS} runs, taken in turn.")
    print(f"{'':26}{'wall s':>8}{'ratio':>7}{'CPU s':>8}{'ratio':>7}{'MB':>6}")
    base_wall, base_cpu = medians[0]
    for name, (wall, cpu), peak in zip(COMMANDS, medians, memory, strict=True):
        print(f"{name:26}{wall:8.2f}{wall / base_wall:7.2f}{cpu:8.2f}{cpu / base_cpu:7.2f}{peak:6.0f}")


if __name__ == "__main__":
    main()
