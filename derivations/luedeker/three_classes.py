"""Sections 4.2 and 4.3: the young breed too, and a two-cycle appears."""

import sympy as sp

import symstab

from .figures import curves, look, panels, regions, totals
from .systems import (
    BUDGET,
    L,
    c,
    dies_out,
    equal,
    follow,
    grows,
    margins,
    margins_at,
    p,
    positive,
    printed,
    rescales,
    s,
    system,
    total,
    two_cycle,
    verify,
)

BOUND = "(2*s - s^2 - 1)/(3*s - 1)"
THEOREM = f"1 - s < c < {BOUND}"
CURVES_3 = "c = -(s - 1)^2/s or c = (1 - s)^2/(2 - s)"
CURVES_4AB = " or ".join(f"c = (1 - s)^2*(s - 2 {e} sqrt(8 - 4*s + s^2))/2" for e in "-+")
CURVES_4CD = " or ".join(
    f"c = (1 - s)^2*(2 - 3*s {e} sqrt(s)*sqrt(4 + s))/(2*(1 - 4*s + 2*s^2))" for e in "-+"
)
CYCLE_FLIPS = [f"(2 - s^2 {e} sqrt(1 - 2*s + s^2 + 4*s^3 - 2*s^5 - s^6))/(3 + 2*s + s^2)" for e in "-+"]


def check(audit):
    audit.section("Section 4.2: the young breed too")
    audit.show(system("4.3"))
    equilibrium(audit)
    conditions(audit)
    theorem(audit)
    audit.section("Section 4.3: the two-cycle")
    cycle(audit)


def equilibrium(audit):
    eq = positive("4.3")
    audit.exact(
        "4.2, 4.3",
        "A change of units leaves only $c$ and $s$.",
        rescales("4.3", 3, "m*(W + s*Y)/(1 + a*Y)", "W + s*Y", "m a", {c: "m"}),
    )
    formulas = """
        "4.4" equilibrium x0 = x1 = c + s - 1, x2 = (c + s - 1)/(1 - s)
        "4.5" jacobian [0, 1 - s, (1 - c)*(s - 1)^2/c; 1, 0, 0; 0, 1, s]
        "4.6, 4.7" charpoly lambda^3 - s*lambda^2 + (s - 1)*lambda + (1 - s)*(c + s - 1)/c
    """
    printed(audit, eq, formulas)
    a = sp.symbols("a1:4")
    cubic = symstab.schur_stable(L**3 + a[0] * L**2 + a[1] * L + a[2], L)
    audit.exact(
        "Theorem 4.2.1",
        "Five conditions of Jury's say when a cubic has all its roots inside the unit circle.",
        verify(holds=cubic.condition, iff=[margin > 0 for margin in margins(a).values()]),
    )


def conditions(audit):
    eq = positive("4.3")
    margin, plane = margins_at(eq), "0 < s < 1, c != 0"
    audit.exact(
        "Condition 1",
        "With $p$ for that polynomial, $p(1)$ is {claim}.",
        verify(eq, holds=equal(p(eq, 1), (1 - s) * (c + s - 1) / c)),
    )
    audit.exact(
        "Condition 1, kind",
        "The bifurcation on {claim} is a saddle-node.",
        verify(eq, fold="c = 1 - s"),
        "The two equilibria cross and exchange their stability; neither vanishes. Only the name is affected.",
    )
    audit.exact(
        "Condition 2",
        "$-p(-1) > 0$ just if {claim}.",
        verify(eq.model, holds=-p(eq, -1) > 0, iff="c < (s - 1)^2/(1 - 3*s)"),
        "The inequality was divided by $1 - 3*s$, whose sign changes.",
    )
    printed(audit, eq, '"Condition 2, curve" flip iff c = (s - 1)^2/(1 - 3*s)')
    audit.exact(
        "Condition 3",
        "It is an equality just where {claim}.",
        verify(holds=equal(margin[3], 0), iff=CURVES_3, given=plane),
    )
    audit.exact(
        "Condition 4",
        "It is an equality just on the four curves listed, wherever they are defined.",
        verify(
            holds=equal(margin[4], 0),
            iff=f"{CURVES_4AB} or {CURVES_4CD}",
            given=[plane, "1 - 4*s + 2*s^2 != 0"],
        ),
    )
    audit.exact(
        "Condition 5",
        "It is an equality just on the six curves listed.",
        verify(
            holds=equal(margin[5], 0),
            iff=f"c = 1 - s or {CURVES_4AB} or c = {BOUND} or {CURVES_3}",
            given=plane,
        ),
    )
    audit.exact(
        "Conditions 3 to 5, Figure 4.1", "They follow from conditions 1 and 2.", follow(eq, (3, 4, 5))
    )
    (ax,) = panels(1, columns=1, height=3.4)
    curves(ax, margin[1] * margin[2], label="conditions 1 and 2", linestyle="dashed")
    curves(ax, margin[4], label="condition 4", **look(0))
    audit.figure("4-1", ax, "Figure 4.1: where each condition is an equality.")


def theorem(audit):
    eq = positive("4.3")
    audit.exact(
        "Theorem 4.2.2 (1)", "The population dies out if $c <= 1 - s$.", dies_out("4.3", "c <= 1 - s")
    )
    audit.exact(
        "Theorem 4.2.2 (2), (3)",
        "The equilibrium is stable if {claim}, and unstable for larger $c$.",
        refutation := verify(eq, stable=THEOREM),
        "The thesis's Figure 4.2, with its asymptote, describes the right region.",
    )
    grows(
        audit,
        "Theorem 4.2.2 (4)",
        "For $s = 1$ the population grows without bound.",
        "4.3",
        [(0.5, 1), (2, 1)],
    )
    audit.exact(
        "Figure 4.2",
        "The unstable region ends at an asymptote, $s = 1/3$.",
        [
            verify(eq, stable="c > 1 - s", given="s >= 1/3"),
            verify(eq, stable=False, given="s < 1/3, c > 1/(1 - 3*s)"),
        ],
    )
    regions(
        audit, "4-2", refutation, "Figure 4.2, from the exact regions, with the witness against the theorem."
    )
    (flip,) = (b for b in symstab.criticality(eq, budget=BUDGET).bifurcations if b.kind == "flip")
    audit.require(
        "Part (3) also calls the equilibrium unstable on the curve itself. It attracts there, since the flip "
        "is supercritical all along the curve.",
        verify(eq.model, holds=flip.supercritical, given=flip.boundary.equation),
    )


def cycle(audit):
    model, orbit = system("4.3"), two_cycle("4.3")
    twice = [after.xreplace(dict(zip(model.states, model.step, strict=True))) for after in model.step]
    steps = ["c*(x0 + s*(x1 + s*x2))/(1 + x1 + s*x2)", "c*(x1 + s*x2)/(1 + x2)", "x0 + s*(x1 + s*x2)"]
    audit.exact(
        "4.8, 4.9",
        "The formulas for two steps at once.",
        verify(model, holds=list(map(equal, twice, map(model.expression, steps)))),
        "One intermediate expression has the time $n + 2$ for $n + 1$.",
    )
    radicand = (1 + s) * (1 - c + s) * (1 - c - 2 * s + 3 * c * s + s**2)
    high, low = (point[model.states[-1]] for point in orbit.points)
    audit.exact(
        "Radicand",
        "There is one two-cycle, and its coordinates hold the square root of {claim}.",
        verify(orbit, holds=equal((s * (1 + s) * (high - low)) ** 2, radicand)),
    )
    audit.exact(
        "Sign of the radicand",
        "The radicand is nonnegative just if {claim}.",
        verify(model, holds=radicand >= 0, iff=f"c >= {BOUND}", given="s < 1/3"),
        "We took $s < 1/3$, as the text does. The further cycles are not positive, so no harm is done.",
    )
    audit.exact(
        "Flip of the cycle",
        "For $s < 1/3$, the cycle's $p(-1)$ vanishes only on two curves, both below the equilibrium's flip.",
        [
            verify(
                model,
                holds=equal(p(orbit, -1), 0),
                iff=" or ".join(f"c = {x}" for x in CYCLE_FLIPS),
                given="s < 1/3, c != 1",
            ),
            verify(model, holds=[f"{x} < {BOUND}" for x in CYCLE_FLIPS], given="s < 1/3"),
        ],
    )
    audit.skip(
        "Longer cycles",
        "So there is no cycle of period 4, 8, and so on.",
        "The argument rules out only those born from this two-cycle.",
    )
    audit.exact(
        "Conjecture of 4.3",
        "A stable two-cycle exists throughout the unstable region.",
        verify(orbit, stable="c*(1 - 3*s) > (1 - s)^2"),
        "It is locally stable there; that it attracts every start is not proved.",
    )
    values = {"c": 3, "s": 0.01}
    run = symstab.sweep(model, {name: [value] for name, value in values.items()}, start=10, tail=total(model))
    sizes = sorted(run.tail.ravel()[-2:])
    audit.numerical(
        "Figure 4.3",
        "For $c = 3, s = 1/100$ the population settles on a two-cycle.",
        run.period.item() == 2,
        f"Its total alternates between {sizes[0]:.4f} and {sizes[1]:.4f}.",
    )
    (ax,) = panels(1, columns=1, height=2.8)
    totals(ax, model, values, 10, 100, marker=".", linewidth=0.6)
    audit.figure("4-3", ax, "Figure 4.3: the first 100 steps from 10 in each class.")
