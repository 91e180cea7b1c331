"""Section 4.5: system 4.3 with two to five classes, which the thesis simulates."""

import numpy as np
import sympy as sp

import symstab

from . import program
from .figures import panels
from .systems import c, positive, s, system, total, two_cycle

SIZES = (2, 3, 4, 5)
CLOSED_CURVES = ({"c": 2, "s": 0.15}, {"c": 2.5, "s": 0.2})


def check(audit, quick):
    runs = {k: program.run(system("4.3", k), quick) for k in SIZES}
    grid = program.grid(quick)
    audit.section("Section 4.5: two to five classes")
    audit.say(
        f"We ran the thesis's program on a grid of {runs[2].size:,} points: 1000 steps from 10 in each "
        "class, and its tests on the last 50 totals, with their tolerance of 0.05. The systems with two and "
        "four classes are not printed, and follow the pattern of the others."
    )
    program.report(
        audit,
        "4-7",
        {f"$k = {k}$": run for k, run in runs.items()},
        "Figure 4.7, and below it the count of each class.",
        columns=2,
    )

    ss, cs = np.meshgrid(grid["s"], grid["c"], indexing="ij")
    stable = sp.lambdify((s, c), positive("4.3").stable)(ss, cs)
    share = np.mean((runs[3] == 1) == stable)
    audit.numerical(
        "Figure 4.7 (b)",
        "For three classes the program finds the regions of Figure 4.2.",
        share > 0.95,
        f"Its stable region and the exact one agree at {share:.1%} of the points.",
    )
    left = ss[runs[2] == program.CLASSES.index("undetermined")]
    audit.numerical(
        "Figure 4.7 (a)",
        "For two classes every point is classified.",
        left.size == 0,
        f"The program leaves {left.size:,} points undetermined, all with $s$ at least "
        f"{left.min(initial=1):g}, where the total has not settled after 1000 steps. They would hardly "
        "show in the figure.",
    )
    kinds = {k: {b.kind for b in positive("4.3", k).boundaries} for k in (4, 5)}
    audit.exact(
        "Four classes",
        "The equilibrium loses its stability through a complex pair.",
        kinds[4] == {"transcritical", "neimark-sacker"},
    )
    audit.exact(
        "Five classes",
        "The period doubles twice.",
        "flip" in kinds[5]
        and any(b.kind == "flip" and b.certainty == "exact" for b in two_cycle("4.3", 5).boundaries),
    )
    closed_curves(audit)
    long_run(audit, quick)


def closed_curves(audit):
    model, axes = system("4.3", 4), panels(2)
    exponents = [
        float(symstab.lyapunov(model, at, start=10, steps=50_000, transient=5000).largest)
        for at in CLOSED_CURVES
    ]
    verdicts = [symstab.classify(model, at).equilibrium("positive") for at in CLOSED_CURVES]
    audit.numerical(
        "Figure 4.8",
        "With four classes, orbits fill closed curves at $c = 2, s = 3/20$ and $c = 5/2, s = 1/5$.",
        all(v.verdict == "unstable" for v in verdicts) and max(map(abs, exponents)) < 1e-3,
        f"The spectral radii are {' and '.join(f'{float(v.spectral_radius):.4f}' for v in verdicts)}, and "
        "the largest Lyapunov exponents are 0 to three places.",
    )
    for ax, at in zip(axes, CLOSED_CURVES, strict=True):
        sizes = symstab.simulate(model, at, start=10, steps=1000, keep=200)[total(model)]
        ax.plot(sizes[:-1], sizes[1:], ".", markersize=3)
        ax.set(title=f"$c = {at['c']}$, $s = {at['s']}$", xlabel="total at $n$", ylabel="total at $n + 1$")
    audit.figure("4-8", axes[0], "Figure 4.8: the last 200 of 1000 steps.")


def long_run(audit, quick):
    """What the program cannot see: periods above four, and chaos."""
    grid = {name: values[1 : -1 : 1 if quick else 4] for name, values in program.grid(quick).items()}
    sweeps = {
        k: symstab.sweep(system("4.3", k), grid, start=10, max_steps=20_000, progress=False) for k in SIZES
    }
    longest = {k: int(sweep.period.max()) for k, sweep in sweeps.items()}
    audit.numerical(
        "Longest cycle",
        "With $k$ classes, no stable cycle is longer than $k - 1$.",
        all(longest[k] <= k - 1 for k in SIZES),
        f"The program looks for periods up to 4. We looked for periods up to {sweeps[2].max_period} at "
        f"{sweeps[2].period.size:,} points, and the longest for 2 to 5 classes were "
        f"{', '.join(map(str, longest.values()))}.",
    )
    steps = 200_000 if quick else 5_000_000
    exponent = float(
        symstab.lyapunov(
            system("4.3", 5), {"c": 3, "s": 0.19}, start=10, steps=steps, count=1, progress=False
        ).largest
    )
    audit.numerical(
        "Section 5.3, chaos",
        "None of the systems is chaotic in the range simulated.",
        exponent < 0.002,
        f"With five classes, at $c = 3, s = 19/100$, the largest Lyapunov exponent is {exponent:.3f} over "
        f"{steps:,} steps. The thesis says only that it found no chaos, and an exponent is no proof.",
    )
