"""Sections 2 to 4, and the appendix: equilibria, bounds and global stability."""

from functools import cache

import numpy as np
import sympy as sp

import symstab

from .systems import (
    ABSTRACT,
    BUDGET,
    HOLT,
    RICKER,
    K,
    P,
    analysis,
    attraction,
    equal,
    follows,
    mu1,
    origin,
    positive,
    verify,
    x,
    y,
)  # fmt: skip

BOTH = (RICKER, HOLT)
BOX = ("F/(beta1*mu1)", "P*F/(beta1*mu1*mu2)")


def check(audit, quick):
    audit.section("Equilibria and bounds")
    equilibria(audit)
    bounds(audit)
    audit.section("Extinction")
    extinction(audit)
    audit.section("The positive equilibrium")
    persistence(audit)
    ricker(audit, quick)


def equilibria(audit):
    eq = positive(ABSTRACT)
    audit.exact(
        "2.1, 5.1",
        "For any such $h$, the equilibria are the origin and {claim}.",
        [
            verify(eq, equilibrium="x = mu2*hinv(1/R0)/P, y = hinv(1/R0)"),
            analysis(ABSTRACT).complete and len(analysis(ABSTRACT).equilibria) == 2,
        ],
    )
    audit.exact(
        "Section 2, existence",
        "The second is positive just if $R0 > 1$.",
        [verify(model, holds=positive(model).state[y] > 0, iff="R0 > 1") for model in BOTH],
    )
    for name, model, inverse, adults in (
        ("Ricker", RICKER, "-log(w)/beta1", "log(R0)/beta1"),
        ("Beverton–Holt", HOLT, "(1 - w)/(beta1*w)", "(R0 - 1)/beta1"),
    ):
        recruitment = "exp(-beta1*y)" if model is RICKER else "1/(1 + beta1*y)"
        audit.exact(
            f"Section 2, {name}",
            f"The inverse of $h$ is ${inverse}$, so the equilibrium has $y = {adults}$.",
            [
                verify(
                    holds=f"{recruitment.replace('y', f'({inverse})')} = w", given="beta1 > 0, 0 < w <= 1"
                ),
                verify(positive(model), holds=f"y = {adults}"),
            ],
        )


def bounds(audit):
    audit.exact(
        "Section 3, M",
        "$y*h(y) <= 1/beta1$, and for Ricker even $y*h(y) <= 1/(beta1*exp(1))$.",
        [
            verify(RICKER, holds="beta1*y*exp(1 - beta1*y) <= 1"),
            verify(HOLT, holds="y/(1 + beta1*y) <= 1/beta1"),
        ],
    )
    inside = f"x <= {BOX[0]}, y <= {BOX[1]}"
    audit.exact(
        "Lemma 3.1 (i)",
        f"The box $x <= {BOX[0]}$, $y <= {BOX[1]}$ is invariant.",
        [verify(model, holds=below(model, model.step), given=inside) for model in BOTH],
    )
    audit.exact(
        "Lemma 3.1 (ii)",
        "It holds every limit point.",
        [follows(model, sp.And(*below(model, permanence(model).box.values())), ()) for model in BOTH],
        "For Ricker, symstab's own attracting box is smaller by a factor of $exp(1)$.",
    )


def below(model, point):
    return [value <= model.expression(side) for value, side in zip(point, BOX, strict=True)]


@cache
def permanence(model):
    return symstab.permanence(model, budget=BUDGET)


def dies_out(model):
    return follows(model, attraction(model, "origin").condition, "R0 <= 1")


def settles():
    return follows(HOLT, attraction(HOLT, "positive").condition, "R0 > 1")


def extinction(audit):
    audit.exact(
        "Proposition 4.1, 4.1 to 4.5",
        "For Beverton–Holt, the upper limits of an orbit satisfy $mu1*x <= F*y/(1 + beta1*y)$ and "
        "$mu2*y <= P*x$, and the lower limits satisfy the reverse.",
        [
            dies_out(HOLT),
            settles(),
            verify(HOLT, holds=[side > 0 for side in HOLT.step], given="x + y > 0"),
            verify(positive(HOLT), holds="mu1*x = F*y/(1 + beta1*y) and mu2*y = P*x"),
        ],
        "The paper gives no proof. By symstab's own proofs of Theorems 4.3 and 4.4 every orbit converges to "
        "an equilibrium, where equality holds.",
    )
    start = {-1: "u", 0: "v"}
    solved = symstab.solve_recurrence("z[n+1] = A*z[n] + (1 - A)*z[n-1]", start, where="0 < A < 2")
    A, u, v = sp.symbols("A u v")
    audit.exact(
        "Lemma 4.2, 4.6",
        "If $0 < A < 2$, the solution of $z[n+1] = A*z[n] + (1 - A)*z[n-1]$ from $z[-1] = u$, $z[0] = v$ "
        "tends to $((1 - A)*u + v)/(2 - A)$.",
        verify(
            holds=[solved.limit_condition, equal(solved.limit, ((1 - A) * u + v) / (2 - A))],
            given="0 < A < 2",
        ),
    )
    audit.exact(
        "Theorem 4.3, 4.7 to 4.9",
        "If $R0 <= 1$, the origin is globally asymptotically stable.",
        [
            dies_out(ABSTRACT),
            verify(
                ABSTRACT,
                holds=P * ABSTRACT.step[0] + mu1 * ABSTRACT.step[1] <= P * x + mu1 * y,
                given="R0 <= 1",
            ),
        ],
        "This holds for any such $h$. The paper shows attraction only. Stability follows too, since "
        "$P*x + mu1*y$ never grows. The paper's comparison at $R0 = 1$ has a negative coefficient if "
        "$mu1 + mu2 < 1$, and then needs a further argument.",
    )
    delayed = symstab.reduce_to_delay(ABSTRACT, "y", budget=BUDGET).model
    for item, printed, extraction in (
        (
            "Line before 4.10",
            "(1 - mu2)*y[n] + P*F*h(y[n-1])*y[n-1] + (1 - mu2)*y[n] - (1 - mu1)*(1 - mu2)*y[n-1]",
            True,
        ),
        ("4.10", "(2 - mu1 - mu2)*y[n] + (P*F*h(y[n-1]) - (1 - mu1)*(1 - mu2))*y[n-1]", False),
    ):
        audit.exact(
            item,
            f"$y[n+1] = {printed}$.",
            verify(delayed, holds=equal(delayed.step[0], delayed.expression(printed))),
            "One of the two factors $1 - mu2$ of $y[n]$ should be $1 - mu1$." * extraction,
            extraction=extraction,
        )


def persistence(audit):
    audit.exact(
        "Remark 4.1, polynomial",
        "The multipliers of the origin are the roots of {claim}, and one is above 1 if $R0 > 1$.",
        [
            verify(origin(HOLT), charpoly="lambda^2 - (2 - mu1 - mu2)*lambda - (P*F - (1 - mu1)*(1 - mu2))"),
            verify(HOLT, holds=origin(HOLT).charpoly.eval(1) < 0, iff="R0 > 1"),
        ],
    )
    audit.exact(
        "Remark 4.1, permanence",
        "If $R0 > 1$, each class stays away from zero.",
        [follows(model, permanence(model).each_class, "R0 > 1") for model in BOTH],
    )
    audit.exact(
        "Theorem 4.4, 4.11 to 4.15",
        "For Beverton–Holt with $R0 > 1$, the positive equilibrium is stable and attracts every positive "
        "start.",
        [verify(positive(HOLT), stable="R0 > 1"), settles()],
        "The paper's proof cites 4.3 and 4.4 where it uses 4.4 and 4.5.",
    )


def ricker(audit, quick):
    eq = positive(RICKER)
    audit.exact(
        "5.3",
        f"For Ricker it is locally stable just if $1 < R0 < K$, where $K = {K}$. So $beta1$ plays no part.",
        verify(eq, stable=f"1 < R0 < {K}"),
    )
    audit.exact(
        "Section 5.2, Hopf",
        "It is lost through a complex pair, at $R0 = K$.",
        verify(eq, neimark_sacker=f"R0 = {K}"),
    )
    rates = np.linspace(0.1, 0.99, 5 if quick else 30)
    mu = np.array(np.meshgrid(rates, rates, [0.5, 0.8, 0.95])).reshape(3, -1)
    values = {"mu1": mu[0], "mu2": mu[1], "P": 1, "beta1": 1}
    values["F"] = mu[0] * mu[1] * np.exp(mu[2] * (1 / mu[0] + 1 / mu[1]))
    starts = 10 ** np.random.default_rng(0).uniform(-3, 3, (2, 8 if quick else 30, 1))
    orbits = symstab.simulate(RICKER, values, {"x": starts[0], "y": starts[1]}, steps=10_000, keep=1)
    error = abs(orbits["y"] / orbits[eq.state[y]] - 1)
    audit.numerical(
        "Conjecture",
        "For Ricker, local stability implies global stability.",
        error.max() < 1e-3,
        f"Of {error.size:,} orbits at {mu.shape[1]:,} parameter points, with starts over six orders of "
        f"magnitude, {(error < 1e-3).sum():,} reached the equilibrium. A part is proved below.",
    )


def appendix(audit):
    audit.section("The appendix")
    rows = sp.Matrix(
        [[ABSTRACT.expression(e) for e in row] for row in (("1 - mu1", "F*h(y)"), ("P", "1 - mu2"))]
    )
    audit.exact(
        "7.1",
        [
            "The system is a product with the matrix ",
            sp.ImmutableMatrix(rows),
            ", which at the origin is the Jacobian.",
        ],
        [
            verify(ABSTRACT, holds=list(map(equal, rows * sp.Matrix([x, y]), ABSTRACT.step))),
            verify(origin(ABSTRACT), jacobian="[[1 - mu1, F], [P, 1 - mu2]]"),
        ],
    )
    audit.skip(
        "Definitions 7.1 to 7.5",
        "Permanence, dissipativity and sign patterns.",
        "They are definitions. In 7.3 the starts must be nonnegative; the mark that says so is missing in "
        "our copy.",
    )
    audit.skip(
        "Theorems 7.1 to 7.5",
        "Tests of irreducibility and permanence, and limiting sequences.",
        "They are general theorems, quoted from other works. What the paper takes from them is checked "
        "above.",
    )
