"""Chapter 3: only adults breed."""

import numpy as np
import sympy as sp

import symstab

from .figures import look, panels, regions, totals
from .systems import (
    L,
    analysis,
    c,
    dies_out,
    equal,
    grows,
    origin,
    p,
    positive,
    rescales,
    s,
    system,
    verify,
)

SURVIVALS = (0.2, 0.4, 0.6, 0.8, 1.0)


def companion(k, corner, last):
    """Ones below the diagonal, and two entries in the last column."""
    return sp.Matrix(
        k, k, lambda i, j: {(0, k - 1): corner, (k - 1, k - 1): last}.get((i, j), int(i == j + 1))
    )


def check(audit, quick):
    sizes = (3,) if quick else (3, 2, 4, 5)
    audit.section("Chapter 3: only adults breed")
    audit.say(
        f"The chapter treats any number $k$ of classes. Each row was checked for $k$ from {min(sizes)} to "
        f"{max(sizes)}, and is shown for $k = 3$. In system 3.4, crowding lowers fertility:"
    )
    audit.show(system("3.4"))
    crowded_births(audit, sizes)
    audit.say("In system 3.14 it lowers the adults' survival too:")
    audit.show(system("3.14"))
    crowded_adults(audit, sizes)
    draw(audit)


def crowded_births(audit, sizes):
    def each(item, statement, check, note=""):
        audit.exact(item, statement, [check(k, positive("3.4", k)) for k in sizes], note)

    corner = (1 - s) * (s + c * s - 1) / (c * s)
    each(
        "3.3, 3.4",
        "A change of units leaves only $c$ and $s$.",
        lambda k, _: rescales("3.4", k, "m*s*Y/(1 + a*Y)", "W + s*Y", "m a", {c: "m"}),
    )
    each(
        "3.5, 3.6",
        "The adults settle at {claim}.",
        lambda k, eq: verify(eq, equilibrium={f"x{k - 1}": "(c*s - 1 + s)/(1 - s)"}),
    )
    each(
        "3.6",
        "Each younger class settles at {claim}.",
        lambda _, eq: verify(eq, equilibrium="x0 = (c*s - 1 + s)/c"),
    )
    each("3.7", "The Jacobian there is {claim}.", lambda k, eq: verify(eq, jacobian=companion(k, corner, s)))
    each(
        "3.8",
        "Its characteristic polynomial $h$ is {claim}.",
        lambda k, eq: verify(eq, charpoly=(-1) ** k * (L**k - s * L ** (k - 1) - corner)),
    )
    each(
        "3.9",
        "Up to sign, its derivative is {claim}.",
        lambda k, eq: verify(holds=equal(p(eq).diff(L), L ** (k - 2) * (k * L - s * (k - 1)))),
    )
    each(
        "3.10",
        "Up to sign, $h(1)$ is {claim}.",
        lambda _, eq: verify(eq, holds=equal(p(eq, 1), (1 - s) ** 2 / (c * s))),
        "This value and the corner of 3.7 have changed places. Both are positive where it matters, so the "
        "conclusion stands.",
    )
    each(
        "3.11",
        "The Jacobian at the origin is {claim}.",
        lambda k, _: verify(origin("3.4", k), jacobian=companion(k, c, s)),
    )
    each(
        "3.12",
        "With $m = 1$, its characteristic polynomial is {claim}.",
        lambda k, _: verify(origin("3.4", k), charpoly=(-1) ** k * (L**k - s * L ** (k - 1) - c)),
        "The printed constant is $m*c$, but $c$ holds $m$ already. The threshold drawn from it is right.",
    )
    each(
        "Theorem 3.1.4 (1)",
        "The population dies out if $c <= (1 - s)/s$.",
        lambda k, _: dies_out("3.4", "c <= (1 - s)/s", k),
    )
    each(
        "Theorem 3.1.4 (2)",
        "There is one positive equilibrium, which is stable, just if {claim}.",
        lambda k, eq: [verify(eq, stable="c > (1 - s)/s", exists="c > (1 - s)/s"), is_alone("3.4", k)],
    )
    grows(audit, "Theorem 3.1.4 (3)", "For $s = 1$ it grows without bound.", "3.4", [(0.5, 1), (2, 1)])


def is_alone(number, k):
    return analysis(number, k).complete and len(analysis(number, k).equilibria) == 2


def crowded_adults(audit, sizes):
    def each(item, statement, check):
        audit.exact(item, statement, [check(k, positive("3.14", k)) for k in sizes])

    last = 1 / ((c + 1) ** 2 * s)
    each(
        "3.13, 3.14",
        "The same change of units applies.",
        lambda k, _: rescales("3.14", k, "m*s*Y/(1 + a*Y)", "W + s*Y/(1 + a*Y)", "m a", {c: "m"}),
    )
    each(
        "3.15",
        "The equilibrium is {claim}.",
        lambda k, eq: verify(eq, equilibrium=[c * s - 1 + s / (s + c * s)] * (k - 1) + [c * s + s - 1]),
    )
    each(
        "3.16",
        "The Jacobian there is {claim}.",
        lambda k, eq: verify(eq, jacobian=companion(k, c * last, last)),
    )
    each(
        "3.17",
        "Its characteristic polynomial $h$ is {claim}.",
        lambda k, eq: verify(eq, charpoly=(-1) ** k * (L**k - last * L ** (k - 1) - c * last)),
    )
    each(
        "3.18",
        "Up to sign, its derivative is {claim}.",
        lambda k, eq: verify(
            holds=equal(p(eq).diff(L), L ** (k - 2) * (k * L - last * (k - 1))), given=eq.model.domain
        ),
    )
    each(
        "3.19",
        "Up to sign, $h(1)$ is {claim}.",
        lambda _, eq: verify(eq, holds=equal(p(eq, 1), (c * s + s - 1) / ((1 + c) * s))),
    )
    each(
        "Theorem 3.2.1 (1)",
        "The population dies out if $c <= (1 - s)/s$.",
        lambda k, _: dies_out("3.14", "c <= (1 - s)/s", k),
    )
    each(
        "Theorem 3.2.1 (2)",
        "There is one positive equilibrium, which is stable, just if {claim}, even for $s = 1$.",
        lambda k, eq: [verify(eq, stable="c > (1 - s)/s", exists="c > (1 - s)/s"), is_alone("3.14", k)],
    )
    expected = {
        "3.4": ["extinct", *["equilibrium"] * 3, "unbounded"],
        "3.14": ["extinct", *["equilibrium"] * 4],
    }
    found = {n: symstab.sweep(system(n), {"s": SURVIVALS, "c": 2}, start=1).kind.tolist() for n in expected}
    audit.numerical(
        "Figures 3.3, 3.4",
        "Orbits for $c = 2$ behave as the two theorems say.",
        found == expected,
        f"Simulated at {len(SURVIVALS)} values of $s$ for each system.",
    )


def draw(audit):
    roots, axes = np.linspace(-1, 1.25, 200), panels(2)
    for ax, k in zip(axes, (2, 3), strict=True):
        ax.plot(roots, sp.lambdify(L, p(positive("3.4", k)).subs({c: 2, s: sp.S.Half}))(roots))
        ax.axhline(0, color="black", linewidth=0.6)
        ax.axvline(1, color="black", linestyle=":")
        ax.set(title=f"$k = {k}$", xlabel=r"$\lambda$")
    audit.figure("3-1", axes[0], "Figure 3.1, from the corrected 3.8. We chose $c = 2, s = 1/2$.")
    regions(audit, "3-2", analysis("3.4"), "Figure 3.2, from the exact regions.", top=4)
    axes = panels(2)
    for ax, number in zip(axes, ("3.4", "3.14"), strict=True):
        for i, survival in enumerate(SURVIVALS):
            totals(ax, system(number), {"c": 2, "s": survival}, 1, 50, label=f"$s = {survival}$", **look(i))
        ax.set(title=f"system {number}", ylim=(0, 12 if number == "3.4" else 7))
    axes[1].legend(fontsize="small", ncols=2, loc="upper center")
    audit.figure(
        "3-3", axes[0], "Figures 3.3 and 3.4. The start, 1 in each class, and the values of $s$ are ours."
    )
