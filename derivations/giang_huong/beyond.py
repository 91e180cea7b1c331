"""Local against global stability in the quail model."""

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

import symstab

from .models import (
    BUDGET,
    DELAY_CONDITION,
    QUOTED_BOUND,
    SIDE_CONDITION,
    VIABLE,
    K,
    attraction,
    for_every_delay,
    k,
    lam,
    m,
    mu,
    positive,
    q,
    verify,
)

LINEAR = symstab.parse("y[n+1] = lambda*y[n] + b*y[n-m]", "0 < lambda < 1")
LOWER_BOUNDS = (
    "b > -1 - lambda",
    "b > -1",
    "b^2 - lambda*b < 1",
    "b > -1 and b^3 + b^2 < 1 + (1 + lambda^2)*b",
)
POWERS = np.arange(1.00005, 23, 1e-4)


def check(audit, quick):
    audit.section("Beyond the paper: exact local stability")
    local(audit)
    audit.section("Beyond the paper: a wider global region")
    wider(audit)
    audit.section("Beyond the paper: local against global")
    compared(audit, quick)


def local(audit):
    origins = [symstab.analyze(LINEAR.subs({m: delay}), BUDGET).equilibrium("origin") for delay in range(4)]
    audit.require(
        "The linearisation is $y[n+1] = lambda*y[n] + b*y[n-m]$, with $b = F'(xbar)$. It is stable just if "
        "$b < 1 - lambda$ and the condition in the table holds. For the quail, $b = (1 - lambda)*(1 - "
        "k/K)$, so only the table matters.",
        [
            verify(eq, stable=f"b < 1 - lambda and {low}")
            for eq, low in zip(origins, LOWER_BOUNDS, strict=True)
        ],
    )
    audit.table(["$m$", "condition"], [[str(delay), f"${low}$"] for delay, low in enumerate(LOWER_BOUNDS)])
    audit.say("For all delays at once, by the theorem of Kuruklis (1994), it is stable just if")
    audit.show(symstab.analyze(LINEAR, BUDGET).equilibrium("origin").stable)


def wider(audit):
    audit.require(
        "Every positive solution converges, whatever the delay, if $k <= 2*K$. That closes the paper's gap "
        "for $K < k < 2$. There the slope of $f$ on logarithmic scales is above $-1$, and no Schwarzian is "
        "needed.",
        verify(positive(), holds=for_every_delay(), iff=VIABLE & (k <= 2 * K)),
    )
    audit.require(
        "For a given delay it converges if $k <= K*(1 + 1/(1 - q))$, that is, if $(1 - q)*f'(xbar) >= -1$. "
        "So the slope at the equilibrium can replace the steepest slope $L$, and the side condition can go.",
        verify(positive(), holds=attraction().condition, iff=VIABLE & (k * (1 - q) <= K * (2 - q))),
    )
    audit.say(
        "This is the proof for $k >= 2$, as symstab writes it. The theorem's number is not the paper's."
    )
    audit.show(attraction().proofs[-1])


def holding(condition, survival, delay, powers=POWERS):
    """The values of k on a grid at which a condition holds, for mu = 1."""
    grid = np.broadcast_arrays(survival, 1.0, delay, powers)
    with np.errstate(all="ignore"):
        return powers[sp.lambdify((lam, mu, m, k), condition, dummify=True)(*grid)]


def compared(audit, quick):
    bounds = {
        "every delay": for_every_delay(),
        "Theorem 7": DELAY_CONDITION,
        "proved here": attraction().condition,
        "local": positive().stable,
        "quoted local": QUOTED_BOUND,
    }
    audit.say(
        "The table gives the largest $k$ that each result allows, for $mu = 1$. Theorem 7 also needs $k$ "
        "to be at least the value in the last column, for its side condition."
    )
    rows = []
    for survival, delay in [*((0.5, d) for d in range(4)), *((0.9, d) for d in (0, 1, 2, 3, 10))]:
        side = holding(SIDE_CONDITION, survival, delay)
        largest = [f"{holding(bound, survival, delay).max():.3f}" for bound in bounds.values()]
        rows.append([str(survival), str(delay), *largest, f"{side.min():.3f}" if side.size else "never"])
    audit.table(["$lambda$", "$m$", *bounds, "side"], rows)

    ax, delays = Figure(figsize=(6.4, 3.8), layout="constrained").add_subplot(), range(13)
    for (name, bound), marker in zip(bounds.items(), "_vos+", strict=True):
        largest = [holding(bound, 0.9, delay, POWERS[::100]).max() for delay in delays]
        ax.semilogy(delays, largest, marker=marker, markersize=4, linewidth=1, label=name)
    ax.set(xlabel="delay $m$", ylabel="largest $k$")
    ax.set_yticks([2, 3, 5, 10, 20], ["2", "3", "5", "10", "20"])
    ax.minorticks_off()
    ax.legend(loc="center right")
    audit.figure("delays", ax, "The same bounds against the delay, for $lambda = 0.9, mu = 1$.")

    results = [attraction(delay) for delay in ((1,) if quick else (1, 2, 3))]
    audit.require(
        "Between the proved bound and the local one, global stability stays open. For small delays, a "
        f"search at {sum(result.searched for result in results)} parameter points there certified no second "
        "attractor. That is evidence only.",
        [result.searched > 0 and not result.counterexamples for result in results],
    )
    view = {"x": "lambda", "y": "k", "xlim": (0, 1), "ylim": (0, 16), "fixed": {"mu": 1}}
    ax = symstab.plot(results[0], **view)
    survivals = np.linspace(0.01, 0.99, 200)
    ax.plot(survivals, 2 / survivals, "k:", survivals, 2 / (survivals * (1 - survivals)), "k--")
    audit.figure(
        "regions",
        ax,
        "The plane for $m = 1$. Below the dotted curve, $k = 2*K$, the delay does not matter. The dashed "
        "curve is the quoted local bound: in the white band beneath it the equilibrium is unstable.",
    )
