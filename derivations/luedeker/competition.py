"""Chapter 5: crowding acts on the adults' fertility d times as strongly as on that of the young."""

import sympy as sp

import symstab

from . import program
from .figures import curves, look, panels, regions
from .systems import (
    BUDGET,
    L,
    analysis,
    c,
    d,
    dies_out,
    equal,
    follow,
    grows,
    margins_at,
    origin,
    p,
    positive,
    printed,
    rescales,
    s,
    system,
    total,
    verify,
)
from .three_classes import THEOREM

R = "(-1 + s + c*s + d*(-1 + c + s - c*s))"
RADICAND = f"{R}^2 - 4*d*(s - 1)*(c + s - 1)"
STRENGTHS = (0, 0.5, 1, 2, 10, 30)
FLIP_REGION = "3*s*c^2 - (1 - s^2)*c + (1 - s)^2"


def check(audit, quick):
    audit.section("Section 5.1: unequal crowding")
    audit.show(system("5.2"))
    equilibria(audit)
    simulations(audit, quick)
    audit.section("Sections 5.1.1 to 5.1.3: special cases")
    audit.say("With $a = 0$, crowding spares the young:")
    audit.show(system("5.5"))
    young_spared(audit)
    earlier_cases(audit)
    audit.section("Section 5.2: crowding spares the adults")
    audit.show(system("5.13"))
    adults_spared(audit)
    flip_region(audit)


def equilibria(audit):
    model, eq = system("5.2"), positive("5.2")
    audit.exact(
        "5.1, 5.2",
        "A change of units leaves $c$, $s$ and $d = b/a$.",
        rescales("5.2", 3, "m*W/(1 + a*Y) + m*s*Y/(1 + b*Y)", "W + s*Y", "m a b", {c: "m", d: "b/a"}),
    )
    roots = (model.expression(f"({R} {e} sqrt({RADICAND}))/(2*d)") for e in "-+")
    low, high = (dict(zip(model.states, (x, x, x / (1 - s)), strict=True)) for x in roots)
    fixed = [equal(after.xreplace(low), low[x]) for x, after in zip(model.states, model.step, strict=True)]
    audit.exact(
        "5.3",
        f"One solution has $x0 = (r - sqrt(r^2 - 4*d*(s - 1)*(c + s - 1)))/(2*d)$, where $r = {R}$.",
        verify(model, holds=fixed, given="d != 1"),
        "We left out $d = 1$, where it is a pole of the map.",
    )
    audit.exact("5.4", "The other has the opposite sign before the root.", verify(eq, equilibrium=high))
    audit.exact("Radicand of 5.4", "The radicand is always positive.", verify(model, holds=f"{RADICAND} > 0"))
    audit.exact(
        "Existence",
        "There is a positive equilibrium, and only one, just if {claim}.",
        [verify(eq, exists="c > 1 - s"), analysis("5.2").complete, len(analysis("5.2").equilibria) == 2],
    )
    bound = "(-1 - d + s + d*s)/(-d - s + d*s)"
    audit.exact("Sign of r", "$r > 0$ just if {claim}.", verify(model, holds=f"{R} > 0", iff=f"c > {bound}"))
    audit.exact(
        "Form of the bound",
        f"The bound ${bound}$ equals {{claim}}.",
        verify(model, holds=f"{bound} = 1 - 1/(d*(s - 1) - s)"),
        "The argument needs only that it exceeds $1 - s$.",
    )
    audit.exact("Size of the bound", "The bound exceeds $1 - s$.", verify(model, holds=f"{bound} > 1 - s"))


def simulations(audit, quick):
    runs = {strength: program.run(system("5.2"), quick, d=strength) for strength in STRENGTHS}
    program.report(
        audit,
        "5-2",
        {f"$d = {x}$": run for x, run in runs.items()},
        "Figure 5.2, and below it the count of each class.",
        columns=3,
    )
    cycles = [program.counts(run)["period 2"] for run in runs.values()]
    audit.numerical(
        "Figure 5.2, cycles",
        "The region of two-cycles grows with $d$.",
        cycles == sorted(cycles),
        "See the table.",
    )
    at = {"c": "3/5", "s": "1/2"}
    small = symstab.classify(system("5.2"), at | {"d": 30}).equilibrium("positive")
    same = verify(origin("5.2"), stable="c < 1 - s").status == "proved" and dies_out("5.2", "c <= 1 - s")
    audit.exact(
        "Figure 5.2, extinction",
        "The region of extinction grows with $d$.",
        False if same else None,
        "It is $c <= 1 - s$ for every $d$. The program takes a small equilibrium for extinction: at "
        f"$c = 3/5, s = 1/2, d = 30$ there is a {small.verdict} one, whose total "
        f"{float(sum(small.state.values())):.4f} is below the tolerance.",
    )


def young_spared(audit):
    eq = positive("5.5")
    formulas = """
        "5.6" positive equilibrium x0 = x1 = (1 - c - s)/(c - 1), x2 = (c + s - 1)/((c - 1)*(s - 1))
        "5.7" origin jacobian [0, c, c*s; 1, 0, 0; 0, 1, s]
        "5.8" origin charpoly -lambda*(lambda^2 - s*lambda - c)
        "5.9" jacobian [0, c, (c - 1)^2*(s - 1)^2/(c*s); 1, 0, 0; 0, 1, s]
        "5.10" charpoly -lambda^3 + s*lambda^2 + c*lambda + (c^2*(1 - 2*s) + (s - 1)^2 - 2*c*(s - 1)^2)/(c*s)
    """
    printed(audit, analysis("5.5"), formulas)
    audit.exact(
        "5.11",
        "That polynomial $h$ has the derivative {claim}.",
        verify(holds=equal(-p(eq).diff(L), -3 * L**2 + 2 * s * L + c)),
    )
    audit.exact(
        "After 5.11",
        "$h(1)$ is {claim}.",
        verify(eq, holds=equal(-p(eq, 1), (c - 1) * (s - 1) * (1 - c - s) / (c * s))),
    )
    audit.exact(
        "Figure 5.1",
        "The population dies out if $c < 1 - s$, and is stable if {claim}.",
        [verify(eq, stable="1 - s < c < 1"), dies_out("5.5", "c < 1 - s")],
    )
    grows(audit, "Figure 5.1, growth", "It grows without bound if $c > 1$.", "5.5", [(1.1, 0.1), (2, 0.5)])
    regions(audit, "5-1", analysis("5.5"), "Figure 5.1, from the exact regions.", top=2)


def earlier_cases(audit):
    audit.exact(
        "Section 5.1.2",
        "With $a = b$, the equilibrium is stable just if {claim}.",
        verify(positive("4.3"), stable=THEOREM),
        "This repeats Theorem 4.2.2.",
    )
    eq = positive("3.4")
    audit.exact(
        "5.12",
        "For system 3.4, $p(1)$ is {claim}.",
        verify(eq, holds=equal(p(eq, 1), (1 - s) * (c * s + s - 1) / (c * s))),
    )
    audit.exact(
        "Section 5.1.3",
        "It has no flip, since {claim} is never zero.",
        [
            verify(eq, holds=equal(-p(eq, -1), 1 + s + (s - 1) ** 2 / (c * s))),
            verify(eq, holds=p(eq, -1) < 0),
        ],
        "That is $-p(-1)$, which the text calls $p(-1)$.",
    )


def adults_spared(audit):
    eq = positive("5.13")
    formulas = """
        "5.14" equilibrium x0 = x1 = (s - 1)*(c + s - 1)/(c*s + s - 1), x2 = (1 - c - s)/(c*s + s - 1)
        "After 5.14" exists iff 1 - s < c < (1 - s)/s
        "5.15" jacobian [0, (s + c*s - 1)/(s - 1), (c - (s - 1)^2 + c^2*(s - 2)*s - c*s^2)/(c*(s - 1));
            1, 0, 0; 0, 1, s]
    """
    printed(audit, eq, formulas)
    polynomial = """
        "5.16" charpoly -lambda^3 + s*lambda^2 + (c*s + s - 1)*lambda/(s - 1)
            + (-(s - 1)^2 - 2*c^2*s + c*(1 + 2*s - 2*s^2))/(c*(s - 1))
    """
    note = "The bracket should be $1 + s - 2*s^2$. What follows uses the right polynomial."
    printed(audit, eq, polynomial, note, extraction=True)
    flips = " or ".join(f"c = (1 - s^2 {e} (s - 1)*sqrt(1 - 10*s + s^2))/(6*s)" for e in "+-")
    printed(audit, eq, f'"Condition 2, Figure 5.3" flip iff {flips}')
    audit.exact("Condition 3, Figure 5.4", "It follows from condition 1.", follow(eq, [3], earlier=[1]))
    audit.exact("Condition 4, Figure 5.5", "It follows from conditions 1 and 2.", follow(eq, [4]))
    audit.exact("Condition 5 of 5.2", "It follows from the earlier conditions.", follow(eq, [5]))
    audit.exact(
        "Figure 5.6",
        "Condition 5 fails only where condition 1 does.",
        verify(eq, holds=margins_at(eq)[5] > 0, given=margins_at(eq)[1] > 0),
        "Condition 5 also fails where condition 2 does, and is still not needed.",
    )
    audit.exact(
        "Figure 5.7",
        "The equilibrium is stable wherever it is positive and outside the flip curves.",
        verify(eq, stable=f"1 - s < c < (1 - s)/s and {FLIP_REGION} > 0"),
    )
    margin, axes = margins_at(eq), panels(3, columns=3, height=3.2)
    for ax, number in zip(axes, (3, 4, 5), strict=True):
        curves(ax, margin[number], top=12, **look(0))
        curves(ax, margin[1] * margin[2], top=12, linestyle="dashed")
        ax.set(title=f"condition {number}", xlim=(0, 0.5))
    audit.figure(
        "5-4", axes[0], "Figures 5.4, 5.5 and 5.6. Conditions 1 and 2 are dashed. We chose the ranges."
    )
    regions(audit, "5-7", analysis("5.13"), "Figures 5.3 and 5.7, from the exact regions.", top=12, right=0.4)


def flip_region(audit):
    model, at = system("5.13"), {"c": 10, "s": sp.Rational(1, 100)}
    found = symstab.cycles(model, period=2, at=at, budget=BUDGET)
    inside = verify(model.subs(at), holds=f"{FLIP_REGION} < 0").status == "proved"
    repelling = inside and found.complete and all(cycle.verdict == "unstable" for cycle in found.cycles)
    audit.exact(
        "Section 5.2, cycles",
        "Between the flip curves the population settles on a two-cycle.",
        False if repelling else None,
        "The thesis offers this as an observation. At $c = 10, s = 1/100$, between the curves but beyond the "
        "range that it simulates, the only two-cycle is unstable, with the spectral radius "
        f"{float(found.cycles[0].spectral_radius):.4f}.",
    )
    sizes = symstab.simulate(model, at, start=10, steps=6000, keep=2000)[total(model)]
    (ax,) = panels(1, columns=1, height=2.8)
    ax.plot(sizes[:-2], sizes[2:], ".", markersize=2)
    ax.set(xlabel="total at $n$", ylabel="total at $n + 2$")
    audit.figure("5-13", ax, "What the orbit from 10 does there instead: it moves between two closed curves.")
