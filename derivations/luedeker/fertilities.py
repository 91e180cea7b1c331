"""Section 4.4: adults are g times as fertile as the young."""

import sympy as sp

from .figures import curves, look, panels
from .systems import (
    c,
    dies_out,
    equal,
    follow,
    g,
    margins_at,
    positive,
    printed,
    rescales,
    system,
    two_cycle,
    verify,
)

RATIOS = tuple(map(sp.Rational, ("1/4", "1/2", "1", "2", "4")))
THRESHOLD = "(1 - s)/(1 - s + g*s)"
FLIP = "(1 - s)^2/(1 - (2 + g)*s - (g - 1)*s^2)"
EQUILIBRIUM = f"""
    "4.11" equilibrium x0 = x1 = c + s - 1 - c*s + c*g*s, x2 = (c + s - 1 - c*s + c*g*s)/(1 - s)
    "Figure 4.4" exists iff c > {THRESHOLD}
"""
JACOBIAN = """
    "4.12" jacobian [0, (1 - s)/(1 + (g - 1)*s), (s - 1)^2*(1 - c)/(c*(1 + (g - 1)*s)^2); 1, 0, 0; 0, 1, s]
"""
POLYNOMIAL = f"""
    "4.13, 4.14" charpoly lambda^3 - s*lambda^2 - (1 - s)*lambda/(1 + (g - 1)*s)
        + (1 - s)*(c + s - 1)/(c*(1 + (g - 1)*s))
    "Condition 2, Figure 4.5" flip iff c = {FLIP}
"""


def check(audit):
    model, eq = system("4.10"), positive("4.10")
    audit.section("Section 4.4: unequal fertilities")
    audit.show(model)
    audit.exact(
        "4.1, 4.10",
        "With $a = b$, a change of units leaves $c$, $s$ and $g = m2/m1$.",
        rescales("4.10", 3, "(m1*W + m2*s*Y)/(1 + a*Y)", "W + s*Y", "m1 m2 a", {c: "m1", g: "m2/m1"}),
    )
    printed(audit, eq, EQUILIBRIUM)
    printed(
        audit, eq, JACOBIAN, "One square is too many; 4.13 follows from the right matrix.", extraction=True
    )
    printed(audit, eq, POLYNOMIAL)
    audit.exact(
        "Condition 3 of 4.4",
        "It is an equality just where {claim}.",
        verify(
            holds=equal(margins_at(eq)[3], 0),
            iff="c = -(s - 1)^2/(g*s) or c = (s - 1)^2/(2 - 2*s + g*s)",
            given="0 < s < 1, g >= 0, c != 0",
        ),
    )
    audit.exact(
        "Conditions 3 to 5, Figure 4.6",
        "They follow from conditions 1 and 2, for every $g$.",
        follow(eq, (3, 4, 5)),
    )
    audit.exact(
        "Theorem 4.4.1 (1)",
        f"The population dies out if $c <= {THRESHOLD}$.",
        dies_out("4.10", f"c <= {THRESHOLD} and (g > 0 or c < 1)"),
        "The one edge $g = 0, c = 1$ is left out.",
    )
    audit.exact(
        "Theorem 4.4.1 (2), (3)",
        "The equilibrium is stable if {claim}, and unstable elsewhere.",
        verify(eq, stable=f"c > {FLIP}", given=f"c > {THRESHOLD}, (2 + g)*s + (g - 1)*s^2 < 1"),
        "We looked only where the equilibrium and the bound are positive. The inequality is reversed: the "
        "text before the theorem describes the unstable region correctly.",
    )
    audit.exact(
        "Conjecture of 4.4",
        "A stable two-cycle exists throughout the unstable region.",
        verify(two_cycle("4.10"), stable="c*(1 - (2 + g)*s - (g - 1)*s^2) > (1 - s)^2"),
        "It is locally stable there, for every $g$.",
    )
    audit.require(
        "The thesis notes that for large $g$ the threshold does not tend to that of chapter 3. The cause is "
        "the scaling: there $c$ stands for the adults' fertility, here $g*c$, whose threshold "
        "$(1 - s)/(s + (1 - s)/g)$ does tend to $(1 - s)/s$.",
        verify(eq, exists="g*c > (1 - s)/(s + (1 - s)/g)", given="g > 0"),
    )
    draw(audit, eq)


def draw(audit, eq):
    margin, axes = margins_at(eq), panels(3, columns=3, height=3.2)
    titles = {1: "extinction", 2: "flip", 4: "condition 4"}
    for ax, (number, title) in zip(axes, titles.items(), strict=True):
        for i, ratio in enumerate(RATIOS):
            label = f"$g = {ratio}$" if number == 1 else None
            curves(ax, margin[number].subs(g, ratio), label=label, **look(i))
        ax.set_title(title)
    audit.figure("4-4", axes[0], "Figures 4.4, 4.5 and 4.6: where conditions 1, 2 and 4 are equalities.")
