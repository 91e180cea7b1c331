"""What the paper leaves open, and symstab settles."""

import numpy as np
import sympy as sp

import symstab

from .simulations import NOISE, long_run, share_in_support
from .systems import (
    BUDGET,
    RICKER,
    SCENARIOS,
    attraction,
    equal,
    follows,
    mu1,
    mu2,
    number,
    positive,
    uniform_law,
    verify,
    y,
)


def check(audit, quick):
    audit.section("Beyond the paper: the bifurcation is supercritical")
    bifurcation(audit)
    audit.section("Beyond the paper: a part of the conjecture")
    conjecture(audit)
    audit.section("Beyond the paper: two different laws")
    laws(audit, quick)


def bifurcation(audit):
    result = symstab.criticality(positive(RICKER), budget=BUDGET)
    (found,) = (found for found in result.bifurcations if found.kind == "neimark-sacker")
    s, m, beta1 = sp.symbols("s m beta1")
    short = -(beta1**2) * (s * (s - 2 * m) ** 2 + m * (4 * m - s)) / (4 * s)
    audit.require(
        "For every $mu1$ and $mu2$, the Neimark–Sacker bifurcation at $R0 = K$ is supercritical and has no "
        "strong resonance. So no counterexample to the conjecture is born there. Let $2*r$ be the amplitude "
        "of $y$. At the bifurcation a step takes $r$ to $r + k*r^3$, where, with $s = mu1 + mu2$ and $m = "
        "mu1*mu2$,",
        [
            found.supercritical == sp.true and not found.resonances and found.coordinate == y,
            verify(RICKER, holds=equal(found.coefficient, short.subs({s: mu1 + mu2, m: mu1 * mu2}))),
        ],
    )
    audit.show(short, "k")
    growth = 5e-4
    rates = np.array([(0.6, 0.8), (0.2, 0.2), (0.1, 0.9), (0.9, 0.95), (0.3, 0.5)]).T
    values = {"mu1": rates[0], "mu2": rates[1], "P": 1, "beta1": 1}
    deaths = rates.prod(axis=0)
    values["F"] = deaths * np.exp((rates.sum(axis=0) + (1 + growth) ** 2 - 1) / deaths)
    there = symstab.simulate(RICKER, values, steps=0)
    k, centre = (there[e][0] for e in (found.coefficient, positive(RICKER).state[y]))
    start = {"x": centre * rates[1], "y": centre + 0.1}
    curve = symstab.simulate(RICKER, values, start, steps=25_000, keep=5000)
    measured = -2 * growth / curve["y"].var(axis=0)
    audit.require(
        "The size of the simulated curve confirms this. With $beta1 = 1$ and a spectral radius of "
        f"{1 + growth}:",
        bool(np.allclose(measured, k, rtol=0.02)),
    )
    rows = [
        [f"{a:g}", f"{b:g}", sp.Float(ours, 4), sp.Float(seen, 4)]
        for a, b, ours, seen in zip(*rates, k, measured, strict=True)
    ]
    audit.table(["$mu1$", "$mu2$", "$k$", "$k$ from the curve"], rows)


def conjecture(audit):
    result = attraction(RICKER, "positive")
    audit.require(
        "For Ricker, the positive equilibrium attracts every positive start if $1 < R0 <= exp(2)$, whatever "
        "the death rates. That is nearly all of the stable region when both are close to 1.",
        [
            follows(RICKER, result.condition, "1 < R0 <= exp(2)"),
            verify(positive(RICKER), stable="1 < R0 <= exp(2)", mode="sufficient"),
        ],
    )
    audit.show(result.proofs[0])
    audit.require(
        f"The rest, $exp(2) < R0 < K$, stays open. A search at {result.searched} points of it found no "
        "second attractor.",
        not result.counterexamples,
    )
    caption = "Where the Ricker equilibrium is proved to attract every positive start."
    fixed = {"mu2": 0.8, "P": 0.8, "beta1": 2.2951}
    audit.figure("global", result, caption, x="mu1", y="F", xlim=(0.3, 1), ylim=(0, 20), fixed=fixed)


def laws(audit, quick):
    adults, steps = uniform_law("y"), 20_000 if quick else 1_000_000
    audit.say(
        "For Ricker with $F$ drawn once, uniformly from $a$ to $b$, the adults' equilibrium has mean $E$ and "
        "variance $V$:"
    )
    audit.show(adults.mean, "E")
    audit.show(adults.variance, "V")
    rows, exponents = [], []
    for scenario, values in SCENARIOS.items():
        spread = number(sp.sqrt(adults.variance) * RICKER.expression("1 + mu2/P"), scenario)
        exponent = symstab.lyapunov(RICKER, values | NOISE, 1, steps=steps // 4, count=1).exponents[0]
        exponents.append(exponent)
        total, share = long_run(scenario, steps)["x + y"].std(), share_in_support(scenario, steps)
        rows.append([scenario, f"{spread:.4f}", f"{total:.4f}", f"{share:.1%}", sp.Float(exponent, 2)])
    audit.require(
        "That is not the long-run law of the orbit when $F$ is drawn at each step. In simulations the "
        "largest Lyapunov exponent is negative in each scenario, so nearby orbits that share the same noise "
        "merge.",
        max(exponents) < 0,
    )
    audit.table(
        ["scenario", "s.d. of the total: equilibrium", "orbit", "steps within the supports", "exponent"], rows
    )
