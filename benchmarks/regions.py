"""From a polynomial to its stable region: symstab beside gcad and QEPCAD, in processor time.

The polynomials are those of Luedeker's (2007) system 4.3 with k classes; "g" adds the parameter of his 4.10.
symstab and QEPCAD give a formula, and gcad gives cells. The peers are handed the Schur-Cohn determinants
ready made, and symstab only the polynomial. No start-up is timed but QEPCAD's.

Run `python benchmarks/regions.py` with the extra `bench` installed and `qepcad` on the path.
"""

import math
import multiprocessing
import os
import re
import signal
import statistics
import subprocess
import time

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symstab.algebra.schur_cohn import unstable_count
from symstab.algebra.shorten import shorten

LIMIT, LONG, REPEATS = 30, 3, 3
CASES = [(8, False), (12, False), (16, False), (4, True), (6, True)]
c, s, g = sp.symbols("c s g")


def problem(k, with_g):
    """The coefficients, highest power first and free of fractions, and the domain as positive expressions."""
    weight = 1 - s + g * s if with_g else 1
    coefficients = [c * weight, -s * c * weight, *[0] * (k - 3), -(1 - s) * c, (1 - s) * (c + s - 1)]
    return [sp.expand(e) for e in coefficients], [c, s, 1 - s, c * weight - (1 - s), *[g] * with_g]


def jury_conditions(coefficients):
    """Expressions that are all positive exactly where the polynomial is stable (Jury, 1974, inner form)."""
    n, ring = len(coefficients) - 1, sp.ZZ[c, s, g]
    found = [sum(coefficients), sum(e * (-1) ** i for i, e in enumerate(coefficients))]
    for sign in (1, -1):
        inners = sp.Matrix(
            n - 1,
            n - 1,
            lambda i, j, sign=sign: (
                (coefficients[j - i] if j >= i else 0)
                + sign * (coefficients[2 * n - 2 - i - j] if i + j >= n - 2 else 0)
            ),
        )
        for cut in range(n // 2):
            inner = DomainMatrix.from_Matrix(inners[cut : n - 1 - cut, cut : n - 1 - cut]).convert_to(ring)
            found.append(ring.to_sympy(inner.det()))
    return [sp.expand(e) for e in found]


def with_symstab(coefficients, domain, _):
    given = sp.And(*(e > 0 for e in domain))
    assert not shorten(sp.Eq(unstable_count(*coefficients), 0), given, LIMIT).has(unstable_count)


def with_gcad(_, domain, jury):
    from gcad.gcad import GCAD

    assert GCAD([e > 0 for e in (*domain, *jury)], [s, *[g] * (g in domain), c])


def with_qepcad(_, domain, jury):
    def conjunction(exprs):
        text = r" /\ ".join(f"{sp.expand(e)} > 0" for e in exprs)
        return "[" + re.sub(r"\*", " ", text.replace("**", "^")) + "]"

    order = ["s", *"g" * (g in domain), "c"]
    script = (
        f"[]\n({','.join(order)})\n{len(order)}\n{conjunction(jury)}.\nassume {conjunction(domain)}\nfinish\n"
    )
    done = subprocess.run(["qepcad", "+N20000000", "+L20000"], input=script, capture_output=True, text=True)
    assert "An equivalent quantifier-free formula" in done.stdout, done.stdout[-500:]


def _timed(method, arguments, pipe):
    os.setsid()
    if method is with_gcad:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # It draws its progress there.
    start = time.process_time() + sum(os.times()[2:4])
    method(*arguments)
    pipe.send(time.process_time() + sum(os.times()[2:4]) - start)


def seconds(method, *arguments):
    """The best of a few runs, unless the first is long."""
    first = _once(method, arguments)
    return min([first, *(_once(method, arguments) for _ in range(REPEATS - 1 if first < LONG else 0))])


def _once(method, arguments):
    """In a process of its own, so that nothing is cached. Infinite past the limit."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=_timed, args=(method, arguments, writer))
    process.start()
    process.join(LIMIT)
    if process.is_alive():
        os.killpg(process.pid, signal.SIGKILL)
        process.join()
        return math.inf
    assert process.exitcode == 0, f"{method.__name__} failed"
    return reader.recv()


def main():
    import gcad.gcad  # noqa: F401
    import z3  # noqa: F401

    from symstab.algebra import worker

    worker._may_fork = True  # As in symstab's own worker, which is where this step runs.
    print(f"{'case':10}{'symstab':>9}{'gcad':>9}{'QEPCAD':>9}")
    ratios = []
    for k, with_g in CASES:
        coefficients, domain = problem(k, with_g)
        jury = jury_conditions(coefficients)
        times = [seconds(m, coefficients, domain, jury) for m in (with_symstab, with_gcad, with_qepcad)]
        cells = "".join(f"{t:9.2f}" if t < math.inf else f"{f'>{LIMIT}':>9}" for t in times)
        print(f"{f'k = {k}' + ', g' * with_g:10}{cells}", flush=True)
        ratios.append([min(t, LIMIT) / times[0] for t in times[1:]])
    gcad_ratios, qepcad_ratios = zip(*ratios, strict=True)
    print(f"gcad / symstab, geometric mean: at least {statistics.geometric_mean(gcad_ratios):.1f} (target 3)")
    print(f"QEPCAD / symstab, worst row: {min(qepcad_ratios):.1f} (target above 1)")


if __name__ == "__main__":
    main()
