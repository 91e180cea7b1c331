"""Section 5.1: the law of the equilibrium when F is drawn once."""

import sympy as sp

import symstab

from .systems import ABSTRACT, BUDGET, F, P, equal, mu2, number, positive, uniform_law, verify, y

LEAST = "min(y, P*x/mu2)"
REGIONS = {
    "y < l or x < mu2*l/P": f"{LEAST} < l",
    "l < y < u and mu2*l/P < x < mu2*y/P": f"{LEAST} = P*x/mu2",
    "l < y < u and x >= mu2*y/P": f"{LEAST} = y",
    "y > u and x < mu2*u/P": f"{LEAST} = P*x/mu2",
    "y > u and x >= mu2*u/P": f"{LEAST} >= u",
}
"""Regions A to E of Theorem 5.1, each with what makes its printed value the true one."""


def check(audit):
    audit.section("A random equilibrium")
    audit.say(
        "Here $F$ is drawn once, from a law on an interval with distribution function $G$, and $R0 > 1$ "
        "throughout. The adults' equilibrium then ranges from $l$ to $u$. The paper asks only that $h$ be "
        "positive and decreasing. Its formulas also need $h$ to be continuous, and to take each value of "
        "$1/R0$."
    )
    laws = {
        of: symstab.distribution(positive(ABSTRACT), {"F": "general(a, b)"}, of=of, budget=BUDGET)
        for of in ("R0", "x", "y", "x + y")
    }
    theorem(audit, laws)
    corollary(audit, laws)
    example(audit)


def has_law(law, argument, value):
    """Whether its distribution function at y is G(argument), and its support is the range of `value`."""
    ends = [end.xreplace(dict.fromkeys(sp.symbols("a b"), F)) for end in law.support]
    return [
        verify(
            ABSTRACT, holds=equal(law.cdf.args[0].xreplace({law.variable: y}), ABSTRACT.expression(argument))
        ),
        verify(ABSTRACT, holds=[equal(end, ABSTRACT.expression(value)) for end in ends], given="R0 > 1"),
        law.cdf.name == "G"
        and [str(*end.free_symbols - set(ABSTRACT.parameters)) for end in law.support] == ["a", "b"],
    ]


def theorem(audit, laws):
    audit.exact(
        "Theorem 5.1 (1)",
        "$R0$ is at most $t$ with probability $G(mu1*mu2*t/P)$.",
        has_law(laws["R0"], "mu1*mu2*y/P", "R0"),
    )
    given = "0 < l < u, P > 0, mu2 > 0, x >= 0, y >= 0"
    audit.exact(
        "Theorem 5.1 (2), values",
        "The joint distribution function of the equilibrium has the printed value in each of five regions.",
        [
            verify(positive(ABSTRACT), holds="x = mu2*y/P"),
            *has_law(laws["y"], "mu1*mu2/(P*h(y))", "hinv(1/R0)"),
            *(verify(holds=value, given=[given, region]) for region, value in REGIONS.items()),
        ],
        f"One formula covers them all: $G(mu1*mu2/(P*h(z)))$, with $z = {LEAST}$.",
    )
    audit.exact(
        "Theorem 5.1 (2), regions",
        "The five regions cover the quadrant.",
        verify(holds=" or ".join(f"({region})" for region in REGIONS), given=given),
        "They leave out parts of the lines $y = l$, $y = u$ and $x = mu2*l/P$. This is harmless.",
    )
    audit.exact(
        "Theorem 5.1 (2), support",
        "The support runs from $mu2*l/P$ to $mu2*u/P$.",
        has_law(laws["x"], "mu1*mu2/(P*h(P*y/mu2))", "mu2*hinv(1/R0)/P"),
        "We read this as the support of $x$ alone. The pair lies on a segment of the line $x = mu2*y/P$, and "
        "has no joint density.",
    )


def corollary(audit, laws):
    for part, (of, scale) in enumerate({"x": "mu2/P", "y": "1", "x + y": "1 + mu2/P"}.items(), 1):
        audit.exact(
            f"Corollary 5.2 ({part})",
            [f"At the equilibrium, ${of}$ is at most $t$ with probability ", laws[of].cdf, "."],
            has_law(laws[of], f"mu1*mu2/(P*h(y/({scale})))", f"({scale})*hinv(1/R0)"),
        )
    audit.exact(
        "Corollary 5.2 (4)",
        "The total has the adults' mean times $1 + mu2/P$, and their variance times the square of that.",
        verify(
            ABSTRACT,
            holds=equal(laws["x + y"].expression, (1 + mu2 / P) * laws["y"].expression),
            given="R0 > 1",
        ),
        "The total is that multiple of the adults for every $F$.",
    )
    gamma, beta = sp.symbols("gamma beta")
    printed = F * (1 - gamma * beta * y) ** (1 / gamma)
    given = "F > 0, beta > 0, y >= 0"
    audit.exact(
        "Remark 5.1, decrease",
        ["The recruitment of Deriso and Schnute, $h(y)$ = ", printed, ", decreases if $gamma < 0$."],
        verify(holds=printed.diff(y) < 0, given=[given, "gamma < 0"]),
    )
    audit.exact(
        "Remark 5.1, special case",
        "For $gamma = -1$ it is the $h$ of Beverton and Holt.",
        verify(holds=equal(1 / (1 + beta * y), printed.subs(gamma, -1)), given=given),
        "The factor $F$ is already in system 1.2, and should be left out of $h$.",
    )


def example(audit):
    juveniles, adults = uniform_law("x"), uniform_law("y")
    a, b, beta1, mu1 = sp.symbols("a b beta1 mu1")
    printed = [
        equal(law.cdf, (mu1 * mu2 * sp.exp(beta1 * law.variable / scale) / P - a) / (b - a))
        for law, scale in ((juveniles, mu2 / P), (adults, 1))
    ]
    audit.exact(
        "Example 5.3, 5.2",
        "For Ricker with $F$ uniform from $a$ to $b$, the joint distribution function is "
        "$(mu1*mu2*exp(beta1*z) - P*a)/(P*(b - a))$.",
        verify(holds=printed, given="0 < a < b, P > 0, mu1 > 0, mu2 > 0, beta1 > 0"),
        "The equilibrium is positive for every $F$ only if $mu1*mu2 < P*a$, strictly.",
    )
    (curve,) = adults.cdf.atoms(sp.exp)
    rates = [sp.log(*law.cdf.atoms(sp.exp)).expand(force=True) / law.variable for law in (juveniles, adults)]
    offset = -adults.cdf.xreplace({curve: 0})
    parts = [adults.cdf.xreplace({curve: 1}) + offset, *rates, offset]
    audit.compare(
        "Example 5.3, formula",
        "In the stable scenario below, its factor, its rates in $x$ and $y$, and its offset.",
        "0.025, 9.18, 2.295, 5",
        [number(part, "stable") for part in parts],
    )
