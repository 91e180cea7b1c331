"""Section 6: how often each model is stable. Then the appendix."""

import sympy as sp

import symstab

from .figures import UNKNOWN, diagram
from .models import (
    EXPONENTIAL,
    GENERAL,
    NAMED,
    RATIONAL,
    START,
    Phi,
    exponential,
    gamma,
    point,
    positive,
    verify,
)

MEANS = {"small": 8, "large": 40}
LAWS = {"small": "normal(8, 3)", "large": "normal(40, 10)"}
UNIFORM = dict.fromkeys(["gamma", "sigma", "c1", "c2"], "uniform(0, 1)")
EXTINCT = {"small": "18.78", "large": "8.84"}
STABLE_AND_TOTAL = {
    ("exponential", "small"): ("75.46", "94.24"),
    ("exponential", "large"): ("48.01", "56.85"),
    ("rational", "small"): ("79.52", "98.30"),
    ("rational", "large"): ("86.33", "95.17"),
}
ALLOWED = 0.5
"""Percentage points. It is ten standard errors at the paper's million samples."""


def check(audit, quick):
    audit.section("Section 6: Table 6.1")
    table(audit, 10**5 if quick else 10**6)
    impossible(audit)
    audit.section("Section 6: bifurcation diagrams")
    diagrams(audit)
    audit.section("The appendix")
    audit.skip(
        "Appendix",
        "Definitions 8.1 and 8.2, and Theorems 8.1, 8.2 and 8.4 to 8.6, are quoted from other works.",
        "They speak of whole classes of equations. What the paper deduces from them is checked above.",
    )


def percentages(subject, size, events, samples, **options):
    found = symstab.monte_carlo(subject, UNIFORM | {"Phi": LAWS[size]}, events, samples, **options)
    return [100 * estimate.probability for estimate in found.estimates.values()]


def table(audit, samples):
    audit.say(
        "The paper draws $gamma, sigma, c1, c2$ uniformly from [0, 1], and $Phi$ from a normal law with "
        "mean 8 and standard deviation 3 (small), or 40 and 10 (large), redrawing negative values. We do "
        f"the same {samples:,} times, and test each draw against the exact condition for local stability."
    )
    stable = {"exponential": exponential(positive(GENERAL).stable), "rational": positive(RATIONAL).stable}
    ours = {
        (name, size): percentages(NAMED[name], size, {"extinct": "R0 < 1", "stable": stable[name]}, samples)
        for name, size in STABLE_AND_TOTAL
    }
    for size, printed in EXTINCT.items():
        statement = f"The percentage of models that die out, for {size} $Phi$."
        audit.compare(f"Table 6.1, extinct, {size}", statement, printed, ours["rational", size][0], ALLOWED)
    for (name, size), (printed, _) in STABLE_AND_TOTAL.items():
        statement = (
            f"The percentage of {name} models that settle at the positive equilibrium, for {size} $Phi$."
        )
        audit.compare(f"Table 6.1, {name}, {size}", statement, printed, ours[name, size][1], ALLOWED)
    sums = {key: [*map(sp.Rational, (EXTINCT[key[1]], *row))] for key, row in STABLE_AND_TOTAL.items()}
    gain = sums["rational", "small"][2] - sums["exponential", "small"][2]
    audit.exact(
        "Table 6.1, totals",
        "The printed totals are the sums of the printed rows, and those for small $Phi$ differ by 4.06.",
        [*(first + second == total for first, second, total in sums.values()), gain == sp.Rational("4.06")],
    )
    audit.skip(
        "Table 6.1, heading",
        "The counts are of global stability.",
        "No test of it is described. In both models, local stability does not imply it, as shown below.",
    )
    gains = [ours["rational", size][1] - ours["exponential", size][1] for size in LAWS]
    audit.numerical(
        "Section 6, conclusion",
        "The rational model is stable more often: slightly for small $Phi$, and greatly for large.",
        0 < gains[0] < 5 < gains[1],
        f"It gains {gains[0]:.1f} and {gains[1]:.1f} percentage points.",
    )
    rows = []
    for (name, size), (extinct, settled) in ours.items():
        orbits = percentages(
            NAMED[name], size, ["extinct", "equilibrium"], samples // 50, start=START, steps=1000
        )
        printed = STABLE_AND_TOTAL[name, size]
        rows.append(
            [
                f"{name}, {size}",
                f"{EXTINCT[size]} + {printed[0]}",
                f"{extinct:.1f} + {settled:.1f}",
                "{:.1f} + {:.1f}".format(*orbits),
            ]
        )
    audit.say(
        "Counting orbits does not give the printed table either. Each entry below is the percentage that "
        "dies out, plus the percentage at the positive equilibrium. The last column follows "
        f"{samples // 50:,} orbits from (10, 20, 30)."
    )
    audit.table(["Model, $Phi$", "Printed", "Locally stable", "Orbits"], rows)


def impossible(audit):
    """Given Phi, the population dies out if sigma < 1 - Phi*gamma^2."""
    below, above = (sp.integrate(1 - Phi * gamma**2, (gamma, 0, end)) for end in (1, 1 / sp.sqrt(Phi)))
    tangents = [
        above.subs(Phi, mean) + above.diff(Phi).subs(Phi, mean) * (Phi - mean) for mean in MEANS.values()
    ]
    least = [100 * float(above.subs(Phi, mean)) for mean in MEANS.values()]
    audit.require(
        [
            "No law of $Phi$ with those means can give the printed rates of extinction. Given $Phi$, the "
            "chance that $R0 < 1$ is ",
            below,
            " up to $Phi = 1$, and ",
            above,
            " beyond. This lies above its tangents at 8 and 40, so its average is at least "
            f"{least[0]:.2f}% and {least[1]:.2f}%.",
        ],
        [
            *(verify(holds=below >= line, given="0 < Phi <= 1") for line in tangents),
            *(verify(holds=above >= line, given="Phi >= 1") for line in tangents),
            *(float(printed) < bound for printed, bound in zip(EXTINCT.values(), least, strict=True)),
        ],
    )


def diagrams(audit):
    chaotic = "0.8, 0.2, 0.8, 0.6"
    exponent = float(symstab.lyapunov(EXPONENTIAL, point(f"200, {chaotic}"), START).largest)
    audit.skip("Figure 3", "An exponential model shows signs of chaos.", UNKNOWN)
    audit.require(
        f"In ours, the largest Lyapunov exponent at $Phi = 200$ is about {exponent:.2f}.", exponent > 0.1
    )
    diagram(audit, 3, EXPONENTIAL, [chaotic], top=200)
    audit.skip("Figure 4", "Two rational models oscillate in an orderly way.", UNKNOWN)
    diagram(audit, 4, RATIONAL, ["0.4, 0.1, 0.3, 0.9", "0.25, 0.2, 0.3, 0.9"], top=100)
