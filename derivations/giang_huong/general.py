"""Sections 1 to 4: the theorems on a general recruitment, tried on cases that meet their hypotheses."""

from typing import NamedTuple

import numpy as np
import sympy as sp

import symstab

from .models import BUDGET, QUAIL, equal, k, lam, m, q, r, verify

DRAWS = 20_000


class Family(NamedTuple):
    """A recruitment `f` in `u`, with its positive fixed point and its supremum."""

    f: str
    fixed: sp.Expr
    top: sp.Expr = sp.oo


HILL = Family("r*u/(1 + u^k)", (r - 1) ** (1 / k), r * (k - 1) ** (1 - 1 / k) / k)
RICKER = Family("r*u*exp(-u)", sp.log(r), r / sp.E)
WAVY = Family("r*u*(2 + sin(k*u))/3", sp.S.One)
FALLING = Family("(1 + exp(k*(1 - u)))/2", sp.S.One, (1 + sp.exp(k)) / 2)
STEEPNESS = k * (r - 1) / r
"""One minus the slope of HILL at its fixed point."""


def trials(quick, claim, *cases, undelayed_map=False):
    """Whether a claim on the liminf `low` and the limsup `high` holds in random runs, with a count of them.

    Each case is a family with a condition on its parameters. With `undelayed_map`, f itself is iterated.
    """
    rng, outcomes = np.random.default_rng(0), []
    size, steps = (25, 4000) if quick else (200, 20_000)
    for family, condition in cases:
        for delay in (0,) if undelayed_map else (0, 3) if quick else (0, 1, 2, 5, 12):
            drawn = {lam: rng.uniform(0.02, 0.9, DRAWS), m: np.full(DRAWS, delay)}
            drawn |= {r: 10 ** rng.uniform(-1, 1.5, DRAWS), k: 10 ** rng.uniform(-0.5, 1.2, DRAWS)}
            kept = np.flatnonzero(_evaluate(condition, drawn))[:size]
            if not kept.size:
                continue
            at = {name: values[kept] for name, values in drawn.items()}
            f = family.f.replace("u", f"A[n-{delay}]")
            model = symstab.parse("A[n+1] = " + (f if undelayed_map else f"lambda*A[n] + (1 - lambda)*{f}"))
            scale = np.nan_to_num(abs(_evaluate(family.fixed, at)), nan=1)
            start = {f"A[{-lag}]": scale * np.exp(rng.uniform(-4, 4, len(kept))) for lag in range(delay + 1)}
            values = {name: at[name] for name in model.parameters}
            tail = symstab.simulate(model, values, start, steps, keep=steps // 4, progress=False)["A"]
            at |= {LOW: tail.min(axis=0), HIGH: tail.max(axis=0)}
            outcomes += list(_evaluate(claim(family), at))
    failures = len(outcomes) - sum(outcomes)
    return bool(outcomes) and not failures, f"{failures} failures in {len(outcomes)} runs of {steps} steps."


def _evaluate(expression, values):
    with np.errstate(all="ignore"):
        return sp.lambdify(list(values), expression, dummify=True)(*values.values())


LOW, HIGH = sp.symbols("low high")
SLACK = 1 + 1e-6


def converges(family):
    return (family.fixed < LOW * SLACK) & (family.fixed * SLACK > HIGH)


def check(audit, quick):
    def simulated(item, statement, claim, *cases, **options):
        audit.numerical(item, statement, *trials(quick, claim, *cases, **options), reconstructed=True)

    audit.section("Sections 1 and 2: extinction and persistence")
    audit.say(
        "Throughout, $0 < lambda < 1$, and $F$ is continuous and nonnegative. Write $f = F/(1 - lambda)$ and "
        "$q = lambda^(m + 1)$. A solution is persistent if its liminf is positive and its limsup finite."
    )
    audit.say(
        "A theorem on every $F$ is beyond symstab, so we simulate random cases that meet its hypotheses, "
        f"with $f(u)$ one of ${HILL.f}$, ${RICKER.f}$, ${WAVY.f}$ and ${FALLING.f}$. The delays go up to "
        "12, $lambda$ up to 0.9, and the starts from $exp(-4)$ to $exp(4)$ times the equilibrium. The "
        "cases keep a little away from thresholds, where convergence is slow. Agreement supports a theorem "
        "and does not prove it."
    )
    n, i = sp.symbols("n i")
    recruits = lam ** (n - i) * sp.Function("F")(sp.IndexedBase("A")[i - m])
    audit.exact(
        "1.2",
        ["$A[n+1]$ is $lambda^(n + 1)*A[0]$ plus the sum of ", recruits, " for $i$ from 0 to $n$."],
        verify(holds=equal(lam * lam ** (n - i), lam ** (n + 1 - i)), given=lam > 0),
        "By induction: a step multiplies each weight by $lambda$, and adds a term of weight 1.",
    )
    simulated(
        "Theorem 1",
        "Every solution tends to 0 just if $f(u) < u$ for all $u > 0$. We simulate the sufficiency.",
        lambda _: HIGH < 1e-6,
        *((family, r < 0.9) for family in (HILL, RICKER, WAVY)),
    )
    simulated(
        "Theorem 2",
        "Let $F(x)$ be the value at $y = x$ of a positive $H$ that rises with $x$ and falls with $y$. If "
        "$H/x$ is below $1 - lambda$ near infinity (2.1) and above it near 0 (2.2), every solution is "
        "persistent.",
        lambda _: (LOW > 1e-30) & (HIGH < 1e30),
        *((family, r > 1.1) for family in (HILL, RICKER)),
    )
    audit.numerical(
        "Section 2, bounds",
        "The liminf and limsup of a solution lie between the infimum and the supremum of $f$.",
        *trials(quick, lambda f: (2 * LOW * SLACK >= 1) & (f.top * SLACK >= HIGH), (FALLING, k > 0)),
    )
    every_delay(audit, simulated)
    audit.section("Section 4: the effect of the delay")
    simulated(
        "Proposition 1",
        "If $f(y0) > y0$, a persistent solution has its liminf above $q*xbar$ and at most $xbar$, and its "
        "limsup between $xbar$ and $f(y0)$ (3.6, 3.7).",
        lambda f: (
            (q * f.fixed < LOW)
            & (f.fixed * SLACK >= LOW)
            & (f.fixed <= HIGH * SLACK)
            & (f.top * SLACK >= HIGH)
        ),
        (HILL, (r > 1.1) & (STEEPNESS > 1)),
        (RICKER, r > sp.E),
    )
    steepest = r * (k - 1) ** 2 / (4 * k)
    simulated(
        "Theorem 7",
        "Let $0 <= f(x) - xbar <= L1*(xbar - x)$ from $q*xbar$ to $xbar$, and $0 <= xbar - f(x) <= L2*(x - "
        "xbar)$ from there to $f(y0)$ (4.1). If $(1 - q)*sqrt(L1*L2) < 1$, every persistent solution tends "
        "to $xbar$.",
        converges,
        (HILL, (STEEPNESS > 2) & (q > 1 - 1 / steepest) & (r * q >= 1 + (r - 1) * q**k)),
    )
    periods(audit)


def every_delay(audit, simulated):
    audit.section("Section 3: convergence for every delay")
    audit.say(
        "From here on $f$ has just one positive fixed point $xbar$. From Theorem 5 on, it rises up to $y0$ "
        "and falls after it."
    )
    simulated(
        "Theorem 3",
        "If $f$ rises, and $f(x)/x$ is below 1 near infinity (3.1) and above 1 near 0 (3.2), every solution "
        "tends to $xbar$.",
        converges,
        (HILL, (r > 1.5) & (k <= 1)),
    )
    simulated(
        "Theorem 4",
        "If $f$ falls and has no two-cycle, every solution tends to $xbar$. That $f$ falls is the least "
        "certain of our readings.",
        converges,
        (FALLING, k < 1.9),
    )
    simulated(
        "Theorem 5",
        "If $f(y0) <= y0$, every persistent solution tends to $xbar$.",
        converges,
        (HILL, (r > 1.1) & (k > 1) & (STEEPNESS <= 1)),
        (RICKER, (r > 1.1) & (r <= sp.E)),
    )
    simulated(
        "Lemma 1",
        "If the iterates of $f$ tend to $xbar$ from every positive point up to $f(y0)$, so does every "
        "persistent solution.",
        converges,
        (HILL, (k < 2) & (STEEPNESS > 1) & (STEEPNESS < 1.9)),
    )
    humped = (
        (HILL, (r > 1.1) & (k >= 2) & (STEEPNESS > 1) & (STEEPNESS < 1.9)),
        (RICKER, (r > sp.E) & (r < 7)),
    )
    hypotheses = (
        "If $abs(f'(xbar)) <= 1$ and the Schwarzian of $f$ is negative up to $f(y0)$, away from $y0$, "
    )
    simulated(
        "Lemma 2", hypotheses + "the iterates of $f$ tend to $xbar$.", converges, *humped, undelayed_map=True
    )
    simulated("Theorem 6", hypotheses + "every persistent solution tends to $xbar$.", converges, *humped)
    audit.say(
        "Our copy twice leaves $xbar$ out of that interval, where we leave out $y0$, the pole of the "
        "Schwarzian. That looks like a misprint. Both lemmas must also leave out 0 if $f(0) = 0$."
    )


def periods(audit):
    """Theorem 7 covers the first quail up to the delay 2, and does not cover the second with no delay."""
    covered = QUAIL.subs({"lambda": "9/10", "mu": 1, "k": 3, "m": 8})
    steep = QUAIL.subs({"lambda": "1/2", "mu": 1, "k": 10, "m": 2})
    *none, some = (
        symstab.cycles(model, period, budget=BUDGET)
        for model, period in ((covered, 2), (covered, 3), (steep, 2))
    )
    audit.numerical(
        "Proposition 2",
        "If Theorem 7 applies for the delay $m0$, then for $m > m0$ no solution but a constant has a "
        "period that divides $m - m0$.",
        all(found.complete and not found.cycles for found in none) and bool(some.cycles),
        "One case, the quail model with $lambda = 9/10, mu = 1, k = 3, m0 = 2, m = 8$, is proved to have "
        "no cycle of period 2 or 3. Outside the hypothesis, $lambda = 1/2, mu = 1, k = 10, m = 2$ has a "
        "two-cycle.",
        reconstructed=True,
    )
