"""What the paper leaves open, and symstab settles."""

import sympy as sp

import symstab

from .models import (
    BUDGET,
    EXPONENTIAL,
    GENERAL,
    NAMED,
    RATIONAL,
    Phi,
    at,
    attraction,
    c1,
    c2,
    classified,
    covers,
    gamma,
    point,
    positive,
    sigma,
    verify,
)
from .simulations import LAWS, percentages

a, b, u = sp.symbols("a b u")
SCALED = {a: c1 / gamma**2, b: c2 / gamma}
LARGEST = (1 - sigma) / (1 + (1 - sigma) * (a + b))
U = LARGEST * (1 - (1 - sigma) / (Phi * gamma**2))
Q = (
    (1 - b * sigma) * (1 - a - b * sigma) * u**2
    - (2 - 3 * sigma - a + 2 * a * sigma - b - 2 * b * sigma + 3 * b * sigma**2) * u
    - sigma * (3 - 2 * sigma)
)
WIDER = "R0 > 1 and (c1 + c2*gamma)*(1 - sigma) < gamma^2"
RIVALS = {"exponential": "48, 0.8, 0.2, 0.8, 0.6", "rational": "50, 0.25, 0.2, 0.3, 0.9"}


def check(audit, quick):
    audit.section("Beyond the paper: the stable regions")
    regions(audit)
    audit.section("Beyond the paper: wider global theorems")
    theorems(audit, 10**5 if quick else 10**6)
    audit.section("Beyond the paper: local stability is not global")
    rivals(audit)


def regions(audit):
    names = "a = c1/gamma^2, b = c2/gamma, u = (1 - sigma)*(1 - 1/R0)/(1 + (1 - sigma)*(a + b))"
    eq = positive(RATIONAL)
    audit.require(
        f"In the rational model only 4.7 matters, so the equilibrium never flips. With ${names}$, it is "
        "stable just if $R0 > 1$ and",
        [
            verify(eq, stable=[RATIONAL.condition("R0 > 1"), Q.xreplace({u: U}).xreplace(SCALED) < 0]),
            {b.kind for b in eq.boundaries} == {"transcritical", "neimark-sacker"},
        ],
    )
    audit.show(Q < 0)
    bound = "0 < log(R0) < (2 - 3*sigma + sqrt(sigma^2 + 4))/(2*(1 - sigma))"
    audit.require(
        f"If only adults crowd, the exponential model is stable just if ${bound}$.",
        verify(EXPONENTIAL.subs({"c1": 0, "c2": 0}), stable=bound),
    )
    line = EXPONENTIAL.subs({"gamma": "1/2", "sigma": "1/2", "c1": "1/2", "c2": 0})
    audit.require(
        "Otherwise 4.4 can bind too: with $gamma = 1/2, sigma = 1/2, c1 = 1/2, c2 = 0$ it flips at $R0 = "
        "exp(2)$.",
        verify(line, flip="R0 = exp(2)"),
    )
    case = "30, 0.5, 0.02, 0.7, 0.1"
    exponential, rational = (classified(model, case) for model in NAMED.values())
    audit.require(
        f"The rational model is the more stable on average, but not at every point. At {at(case)} the "
        f"spectral radius is {float(exponential.spectral_radius):.4f} in the exponential model, and "
        f"{float(rational.spectral_radius):.4f} in the rational one.",
        (exponential.verdict, rational.verdict) == ("stable", "unstable"),
    )


def theorems(audit, samples):
    audit.require(
        "For every $G$, the population dies out whenever $R0 <= 1$. This adds $R0 = 1$ and $sigma = 0$ to "
        "Theorem 4.1, and is sharp, since for larger $R0$ it is permanent.",
        covers(attraction(GENERAL, "origin").condition, "R0 <= 1"),
    )
    found = attraction(RATIONAL, "positive")
    scaled = [sigma >= 0, sigma < 1, a >= 0, b >= 0, (a + b) * (1 - sigma) < 1, u > 0, u < LARGEST]
    shares = [percentages(RATIONAL, size, [WIDER], samples)[0] for size in LAWS]
    audit.require(
        f"In the rational model, the equilibrium is stable and attracts every positive start if ${WIDER}$. "
        "This contains Theorem 5.1 without its upper bound and Theorem 5.2, and allows $c1 > 0$. It covers "
        f"{shares[0]:.0f}% of the draws of Table 6.1 with small $Phi$, and {shares[1]:.0f}% with large.",
        [
            covers(found.condition, WIDER),
            verify(RATIONAL, holds=[c.xreplace({u: U}).xreplace(SCALED) for c in scaled], given=WIDER),
            verify(holds=Q < 0, given=scaled),
        ],
    )
    audit.show(found.proofs[0])
    audit.figure(
        "global",
        found,
        "The rational model with $sigma = 0.2, c1 = 0.3, c2 = 0.9$: where attraction is proved, and where "
        "it is open.",
        x="gamma",
        y="Phi",
        xlim=(0, 1),
        ylim=(0, 100),
        fixed={"sigma": "0.2", "c1": "0.3", "c2": "0.9"},
    )


def rivals(audit):
    for name, case in RIVALS.items():
        found = symstab.second_attractor(NAMED[name], point(case), budget=BUDGET)
        largest = max(found.cycle.points, key=lambda state: float(state[NAMED[name].states[0]]))
        through = ", ".join(f"{float(value):.5f}" for value in largest.values())
        audit.require(
            f"In the {name} model at {at(case)}, the equilibrium is stable, with spectral radius "
            f"{float(found.equilibrium.spectral_radius):.4f}. So is a cycle of period "
            f"{len(found.cycle.points)} through ({through}), with spectral radius "
            f"{float(found.cycle.spectral_radius):.3f}.",
            found.status == "certified",
        )
    audit.say(
        "Both cycles are proved to exist and to be stable by interval arithmetic. The exact region of "
        "global stability of either model remains open."
    )
