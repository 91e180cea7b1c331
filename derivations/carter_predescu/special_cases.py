"""Section 5: the rational model, where juveniles do not add to the crowding."""

import sympy as sp

import symstab

from .any_function import CONDITIONS
from .figures import convergence
from .models import (
    BUDGET,
    RATIONAL,
    at,
    attraction,
    classified,
    covers,
    equal,
    point,
    positive,
    verify,
    x,
    y,
    z,
)

FIRST = "c1 = 0, c2 = 0, sigma > 0, 1 - sigma < gamma^2*Phi <= (1 - sigma)/(1 - sigma^3)"
SECOND = "c1 = 0, R0 > 1, c2*(1 + sigma)/gamma < 1"


def check(audit):
    audit.section("Section 5: the rational model")
    unstable = "60, 0.3, 0.1, 0, 0.9"
    found = classified(RATIONAL, unstable)
    audit.exact(
        "Section 5, instability",
        "The equilibrium of the rational model can be unstable.",
        found.verdict == "unstable",
        f"At {at(unstable)} the spectral radius is {float(found.spectral_radius):.4f}.",
    )
    audit.section("Section 5: only adults crowd")
    adults(audit)
    audit.section("Section 5: subadults crowd too")
    subadults(audit)


def reduces(audit, item, values, printed):
    ours = symstab.reduce_to_delay(RATIONAL.subs(values), "z", budget=BUDGET).model
    theirs = symstab.parse(f"z[n+1] = {printed}")
    audit.exact(
        item,
        f"The adults then obey $z[n+1] = {printed}$.",
        verify(
            holds=equal(ours.step[0], theirs.step[0]),
            given=[RATIONAL.domain, *(v >= 0 for v in ours.variables), "c2*sigma < gamma"],
        ),
    )


def adults(audit):
    audit.say("Here $c1 = 0, c2 = 0$.")
    _, next_y, next_z = RATIONAL.step
    audit.exact(
        "Line before 5.2",
        "$z[n+1] = gamma*x[n-1] + sigma*z[n]$.",
        verify(RATIONAL, holds=equal(next_z.xreplace({y: next_y}), RATIONAL.expression("gamma*x + sigma*z"))),
        "Here $x$ is $x[n-1]$ and $z$ is $z[n]$. The factor should be $gamma^2$, as in the paper's next "
        "step.",
    )
    reduces(audit, "5.1, 5.2", {"c1": 0, "c2": 0}, "sigma*z[n] + gamma^2*Phi*z[n-2]/(1 + z[n-2])")
    eq = positive(RATIONAL)
    audit.exact(
        "Theorem 5.1",
        "If $sigma > 0$ and $1 - sigma < gamma^2*Phi <= (1 - sigma)/(1 - sigma^3)$, then $z = R0 - 1$ is "
        "stable and attracts every positive solution.",
        [
            verify(eq, holds="z = R0 - 1", given=FIRST),
            verify(eq, stable=True, given=FIRST),
            covers(attraction(RATIONAL, "positive").condition, FIRST),
        ],
    )
    left = "u*(u - 2 + 3*sigma) + sigma*(2*sigma - 3)"
    span = "0 < sigma < 1, 0 < u < 1 - sigma"
    audit.exact(
        "5.3",
        "With $u = (1 - sigma)*(1 - 1/R0)$, condition 4.7 becomes {claim}, which holds.",
        [
            verify(holds=f"{left} < 0", given=span),
            verify(holds=CONDITIONS["4.7"][1], iff=f"{left} < 0", given="c1 = 0, c2 = 0, u = -gamma^2*k"),
        ],
    )
    gap = verify(holds=f"{left} <= -1", given=span)
    audit.require(
        [
            "The paper checks 5.3 only at $u = 1 - sigma$, where its left side is $-1$. That leaves a gap, "
            "since the left side is larger elsewhere, as at ",
            sp.And(*(sp.Eq(*pair) for pair in gap.witness.items())),
            ". It is convex in $u$, so checking $u = 0$ too closes the gap.",
        ],
        gap.status == "refuted",
    )
    audit.exact(
        "Theorem 5.1, last step",
        "Its hypotheses give that of Theorem 8.6: {claim} for $w > 0$.",
        verify(
            holds="gamma^2*Phi*(1 + 2*w)/(1 + w)^2 < (1 - sigma)/(1 - sigma^3)",
            given="w > 0, 0 < sigma < 1, 0 < gamma^2*Phi <= (1 - sigma)/(1 - sigma^3)",
        ),
    )
    cases = ["2.2, 0.5, 0.5, 0, 0", "0.7, 0.7, 0.8, 0, 0", "1.4, 0.6, 0.6, 0, 0", "0.4, 0.9, 0.9, 0, 0"]
    convergence(audit, 1, "5.1", FIRST, cases, steps=250)


def subadults(audit):
    audit.say("Here $c1 = 0$.")
    level = "z = (R0 - 1)/(c2*(1 - sigma)/gamma + 1)"
    eq = positive(RATIONAL)
    audit.exact(
        "5.4, 5.5",
        f"The equilibrium has ${level}$.",
        verify(eq, holds=level, given="c1 = 0"),
    )
    delayed = "sigma*z[n] + gamma^2*Phi*z[n-2]/(1 + c2*z[n-1]/gamma + (1 - c2*sigma/gamma)*z[n-2])"
    reduces(audit, "5.6", {"c1": 0}, delayed)
    audit.exact(
        "Theorem 5.2",
        "If $R0 > 1$ and $c2*(1 + sigma)/gamma < 1$, every positive orbit converges to the equilibrium.",
        covers(attraction(RATIONAL, "positive").condition, SECOND),
    )
    side = "(1 - sigma)*(1 + c2*{}/gamma + (1 - c2*sigma/gamma)*{})".format
    audit.exact(
        "5.7 to 5.9",
        "The inequalities for the limsup $S$ and the liminf $I$ give {claim}.",
        verify(
            holds="(c2*sigma/gamma + c2/gamma - 1)*(S - I) >= 0",
            given=f"gamma > 0, sigma < 1, {side('S', 'I')} >= gamma^2*Phi >= {side('I', 'S')}",
        ),
        "The text assumes $S > I$ where it means $S >= I$.",
    )
    corner = "10, 0.5, 0, 0, 0.25"
    model, orbit = RATIONAL.subs(point(corner)), [(0, 0, sp.Rational(3, 2))]
    for _ in range(3):
        orbit.append(tuple(step.subs(zip((x, y, z), orbit[-1], strict=True)) for step in model.step))
    audit.require(
        "The proof takes $I > 0$ from Remark 3.1, which bounds only the total. That is not enough for "
        f"$sigma = 0$: at {at(corner)} the start (0, 0, 1.5) has period three, with no adults in two years "
        "of the three. The theorem holds there all the same, for starts that are positive.",
        [
            orbit[3] == orbit[0],
            orbit[1][2] == orbit[2][2] == 0,
            bool(RATIONAL.condition(SECOND).subs(point(corner))),
        ],
    )
    cases = ["8, 0.6, 0.4, 0, 0.3", "3, 0.8, 0.1, 0, 0.5", "20, 0.3, 0.5, 0, 0.1", "2, 0.9, 0.7, 0, 0.4"]
    convergence(audit, 2, "5.2", SECOND, cases, steps=50)
