"""`analyze` on published models, beside `python -c "import sympy"`.

Run `python -m benchmarks.literature [NAME]...` on a quiet machine. The models are the bundled examples and
those in tests/local/literature.txt. Each is parsed and analysed once, at the default budget, in one session
whose worker has already started; the wall-clock time includes the boundaries and the self-check. The unit is
the median time of a new process that imports sympy. The targets are a median under 3 units, and that no model
reaches the budget.

Outside the timing, each answer is compared with a floating-point solution at seeded points (unless the model
has an abstract function or a symbolic delay), and its length with that of the model's `claim` line.
"""

import statistics
import subprocess
import sys
import time

import symstab
from tests.local.literature import TEXTS, check_claims
from tests.local.numerical_solution import check_analysis, parameter_points

ROUNDS = 7
SLOWEST = 5


def timed(job, *arguments):
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


def analysed(name):
    return symstab.analyze(symstab.parse(TEXTS[name]))


def main(names):
    command = [sys.executable, "-c", "import sympy"]
    unit = statistics.median(timed(subprocess.check_call, command)[1] for _ in range(ROUNDS))
    symstab.analyze(symstab.parse("x[n+1] = a*x[n]*(1 - x[n]^2)"))
    times, ratios, settled, compared = {}, [], 0, 0
    for name in names:
        analysis, times[name] = timed(analysed, name)
        print(f"{name}: {times[name]:.2f} s, {analysis.certainty}", file=sys.stderr)
        settled += analysis.complete and analysis.certainty == "exact"
        if not analysis.model.functions and analysis.model.delay is None:
            check_analysis(analysis, parameter_points(analysis.model, 5))
            ratios += check_claims(analysis, parameter_points(analysis.model, 25))
            compared += 1
    rows = {"`import sympy`": unit, f"`analyze`, median of {len(times)}": statistics.median(times.values())}
    rows |= {f"`{name}`": times[name] for name in sorted(times, key=times.get, reverse=True)[:SLOWEST]}
    print("| | seconds | ratio |\n|---|---|---|")
    for label, seconds in rows.items():
        print(f"| {label} | {seconds:.2f} | {seconds / unit:.1f} |")
    print(f"\n{settled} of {len(times)} answers are complete and exact.", end=" ")
    print(f"All {compared} that were compared with floating point agree.")
    if ratios:
        middle, most = statistics.median(ratios), max(ratios)
        print(f"Length over that of {len(ratios)} textbook conditions: median {middle:.2f}, most {most:.2f}.")


if __name__ == "__main__":
    main(sys.argv[1:] or list(TEXTS))
