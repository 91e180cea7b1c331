"""Sections 1 to 4: what holds for every G."""

import sympy as sp

import symstab

from .models import (
    BUDGET,
    EXPONENTIAL,
    GENERAL,
    RATIONAL,
    TEXT,
    L,
    Phi,
    analysis,
    attraction,
    c1,
    c2,
    covers,
    equal,
    exponential,
    gamma,
    origin,
    positive,
    sigma,
    verify,
    x,
    y,
    z,
)

k, c3, M = sp.symbols("k c3 M")
SHARE = "(c1 + c2*gamma + gamma^2/(1 - sigma))"
COEFFICIENTS = (
    -sigma - k * c1,
    k * (sigma * c1 - gamma * c2),
    k * (gamma * sigma * c2 - gamma**2) - 1 + sigma,
)
SQUARE = "gamma^4 - 2*gamma^3*sigma*c2 + gamma^2*sigma^2*c2^2 - gamma^2*c1 + gamma*sigma*c1*c2"
LINEAR = "2*gamma^2 + 3*gamma*sigma^2*c2 - 3*gamma^2*sigma - 2*gamma*sigma*c2 + 2*sigma*c1 - gamma*c2 - c1"
CONDITIONS = {
    "4.4": ("half of the first", "k*(gamma*(sigma + 1)*c2 - (sigma + 1)*c1 - gamma^2) < 2"),
    "4.5": ("half of the second", "k*(3*gamma^2 - 3*sigma*gamma*c2 - c1 + sigma*c1 - gamma*c2) < 4*sigma"),
    "4.6": (
        "the rest of the second",
        "k*(3*gamma^2 - 3*sigma*gamma*c2 - c1 - sigma*c1 + gamma*c2) > 4*sigma - 6",
    ),
    "4.7": ("the third", f"k^2*({SQUARE}) + k*({LINEAR}) + 2*sigma^2 - 3*sigma + 1 < 1"),
}


def check(audit):
    audit.section("Sections 1 and 2: the model and its equilibria")
    audit.show(GENERAL)
    weight(audit)
    equilibria(audit)
    audit.section("Section 3: bounds and permanence")
    bounds(audit)
    audit.section("Section 4: local stability")
    linearisation(audit)
    conditions(audit)
    audit.section("Section 4.1: extinction")
    extinction(audit)


def weight(audit):
    weighted = symstab.parse(TEXT.replace("+ z[n])", "+ c3*z[n])"), where="0 < c3 < 1")

    def converts(units, parameters):
        """That the states times `units` obey 1.2 with these parameters, one equation at a time."""
        new = {state: unit * state for state, unit in zip(GENERAL.states, units, strict=True)} | parameters
        steps = zip(units, weighted.step, GENERAL.step, strict=True)
        return [equal(unit * old, step.xreplace(new)) for unit, old, step in steps]

    audit.exact(
        "Section 1, substitution",
        "A weight $c3$ on the adults is removed by rescaling $z$, $Phi$ and $gamma$ alone.",
        verify(weighted, holds=converts((1, 1, c3), {Phi: Phi / c3, gamma: c3 * gamma})[1]),
        "The last rule is printed with $c3$ on its left, where we read $gamma$. The equation of $y$ then "
        "fails.",
    )
    parameters = {Phi: Phi / c3**2, gamma: c3 * gamma, c1: c3 * c1}
    audit.exact(
        "Section 1, weight",
        "Such a weight would add nothing to the model.",
        verify(weighted, holds=[*converts((1 / c3, 1, c3), parameters), GENERAL.domain.xreplace(parameters)]),
        "Use the states $x/c3, y, c3*z$ and the parameters $Phi/c3^2, c3*gamma, sigma, c3*c1, c2$.",
    )


def equilibria(audit):
    formula = f"x = Ginv(1/R0)/{SHARE}, y = gamma*x, z = gamma^2*x/(1 - sigma)"
    eq, found = positive(GENERAL), analysis(GENERAL)
    audit.exact(
        "2.1",
        "Besides the origin there is just one equilibrium, {claim}.",
        [verify(eq, equilibrium=formula), found.complete and len(found.equilibria) == 2],
    )
    audit.exact(
        "2.1, existence",
        "It is positive just if $R0 > 1$.",
        [verify(eq, exists="R0 >= 1"), verify(eq, holds="x > 0", iff="R0 > 1")],
    )
    audit.exact(
        "Section 2, exponential",
        f"In the exponential model, $x = log(R0)/{SHARE}$.",
        verify(
            EXPONENTIAL,
            holds=equal(exponential(eq.state[x]), EXPONENTIAL.expression(f"log(R0)/{SHARE}")),
            given="R0 > 1",
        ),
    )
    audit.exact(
        "Section 2, rational",
        f"In the rational model, $x = (R0 - 1)/{SHARE}$.",
        verify(positive(RATIONAL), holds=f"x = (R0 - 1)/{SHARE}"),
    )


def bounds(audit):
    found = symstab.permanence(GENERAL, budget=BUDGET)
    box = {x: Phi * M, y: gamma * Phi * M, z: gamma**2 * Phi * M / (1 - sigma)}
    audit.exact(
        "Lemma 3.1",
        ["The box ", sp.And(*(v <= box[v] for v in box)), " is invariant and attracts every orbit."],
        [covers(found.bounded, True), covers([equal(found.box[v], box[v]) for v in box], True)],
    )
    audit.exact(
        "Lemma 3.1, proof",
        "$y[n+1] = gamma*x[n+1]$.",
        verify(RATIONAL, holds=equal(RATIONAL.step[1], gamma * RATIONAL.step[0])),
        "It should be $gamma*x[n]$, which gives the same bound.",
    )
    audit.exact(
        "Remark 3.1",
        "If $R0 > 1$, the total population ends up between two positive constants.",
        covers(found.total, "R0 > 1"),
    )
    audit.exact(
        "Remark 3.1, proof",
        "The Jacobian $A0$ at the origin has $(A0 + I)^2 > 0$, and a real eigenvalue above 1 if $R0 > 1$.",
        [
            verify(GENERAL, holds=[entry > 0 for entry in (sp.eye(3) + origin(GENERAL).jacobian) ** 2]),
            verify(GENERAL, holds=origin(GENERAL).charpoly.eval(1) < 0, iff="R0 > 1"),
        ],
    )


def linearisation(audit):
    eq, (G,) = positive(GENERAL), GENERAL.functions
    matrix = sp.Matrix([[0, 0, Phi * G(c1 * x + c2 * y + z)], [gamma, 0, 0], [0, gamma, sigma]])
    audit.exact(
        "4.1",
        "The model is a matrix times the state, and that matrix at the origin is the Jacobian, {claim}.",
        [
            verify(origin(GENERAL), jacobian="[0, 0, Phi; gamma, 0, 0; 0, gamma, sigma]"),
            verify(GENERAL, holds=list(map(equal, matrix * sp.Matrix([x, y, z]), GENERAL.step))),
        ],
    )
    audit.exact(
        "4.2",
        "Its characteristic polynomial is {claim}.",
        verify(origin(GENERAL), charpoly="lambda^3 - sigma*lambda^2 - Phi*gamma^2"),
    )
    slope = Phi * z * G.prime()(G.inverse((1 - sigma) / (Phi * gamma**2)))
    pairs = zip(eq.charpoly.all_coeffs()[1:], COEFFICIENTS, strict=True)
    audit.exact(
        "4.3",
        ["At the positive equilibrium it is ", sp.Poly([1, *COEFFICIENTS], L), "."],
        verify(eq, holds=[equal(ours, theirs.xreplace({k: slope})) for ours, theirs in pairs]),
        "We write $k$ for $Phi*z*g$, where $g < 0$ is the slope of $G$ there.",
    )


def criteria(a2, a1, a0):
    """Lemma 8.3, with each absolute value as two inequalities."""
    return {
        "automatic": -a2 - a0 < 1 + a1,
        "4.4": a2 + a0 < 1 + a1,
        "4.5": a2 - 3 * a0 < 3 - a1,
        "4.6": 3 * a0 - a2 < 3 - a1,
        "4.7": a0**2 + a1 - a0 * a2 < 1,
    }


def conditions(audit):
    a = sp.symbols("a2 a1 a0")
    cubic = symstab.schur_stable(sp.Poly([1, *a], L).as_expr(), L, budget=BUDGET)
    lemma = "abs(a2 + a0) < 1 + a1 and abs(a2 - 3*a0) < 3 - a1 and a0^2 + a1 - a0*a2 < 1"
    audit.exact(
        "Lemma 8.3",
        ["The roots of ", sp.Poly([1, *a], L), f" are inside the unit circle just if ${lemma}$."],
        [verify(holds=cubic.condition, iff=form) for form in (lemma, list(criteria(*a).values()))],
    )
    own = criteria(*COEFFICIENTS)
    for item, (part, printed) in CONDITIONS.items():
        audit.exact(item, f"For 4.3, {part} criterion is ${printed}$.", verify(holds=printed, iff=own[item]))
    audit.exact(
        "4.4 to 4.7",
        "These four are all that stability needs.",
        verify(holds=own["automatic"], given=[GENERAL.domain, k < 0]),
        "The other half of the first criterion, which is not mentioned, follows from $g < 0$.",
    )


def extinction(audit):
    audit.exact(
        "Theorem 4.1",
        "If $R0 < 1$ and $sigma != 0$, the origin is stable and attracts every orbit.",
        [
            verify(origin(GENERAL), stable="R0 < 1", mode="sufficient"),
            covers(attraction(GENERAL, "origin").condition, "R0 < 1, sigma != 0"),
        ],
    )
    audit.exact("4.8", "$x[n+1] <= Phi*z[n]$.", verify(GENERAL, holds=GENERAL.step[0] <= Phi * z))
    comparison = "r[n+1] = gamma^2*Phi*r[n-2] + sigma*r[n]"
    linear = symstab.parse(comparison, "Phi > 0, 0 < gamma < 1, 0 < sigma < 1")
    audit.exact(
        "4.9",
        f"The solutions of ${comparison}$ tend to zero if $R0 < 1$.",
        verify(linear, "origin stable if Phi*gamma^2 < 1 - sigma"),
    )
