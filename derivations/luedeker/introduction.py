"""Chapters 1 and 2: maps of one class, and the theorems that are quoted."""

import numpy as np
import sympy as sp

import symstab

from .figures import panels
from .systems import equal, verify

BEVERTON_HOLT = "N[n+1] = lambda*N[n]/(1 + (lambda - 1)*N[n]/K); where lambda > 1, K > 0"
QUOTED = "It is quoted from other work."
RICKER = "N[n+1] = N[n]*exp(r*(1 - N[n]/K)); where r > 0, K > 0"


def check(audit):
    audit.section("Chapters 1 and 2: background")
    linear = symstab.solve_recurrence("N[n+1] = lambda*N[n]", initial={0: "N0"})
    growth, start = sp.symbols("lambda N0")
    audit.exact(
        "1.1, 1.2",
        "Growth by the factor $lambda$ gives the size {claim} after $n$ steps.",
        verify(holds=equal(linear.solution, start * growth**linear.index), given="lambda > 0"),
    )
    audit.skip("1.3, 1.4", "The same in continuous time.", "It is not a difference equation.")
    maps = {
        name: symstab.parse(text, nonnegative=True)
        for name, text in {"Beverton–Holt": BEVERTON_HOLT, "Ricker": RICKER}.items()
    }
    for item, (name, model) in zip(("1.5, 1.6", "1.7"), maps.items(), strict=True):
        audit.exact(
            item, f"The {name} map has the fixed point {{claim}}.", verify(model, equilibrium="N = K")
        )
    audit.skip("Theorems 1.0.2, 1.0.3", "The Perron–Frobenius theory of nonnegative matrices.", QUOTED)
    audit.skip("Theorem 2.1.1", "The age distribution of a nonlinear model converges.", QUOTED)
    audit.skip("Theorem 3.1.3", "The Hartman–Grobman theorem.", QUOTED)

    biennial = symstab.MatrixModel(matrix := sp.Matrix([[0, 2], [sp.Rational(1, 2), 0]]))
    audit.require(
        [
            "The text after Theorem 1.0.3 names reducibility as a cause of several eigenvalues of the "
            "largest modulus. It is not the only one: ",
            matrix,
            " is irreducible but not primitive, and has the eigenvalues 1 and $-1$.",
        ],
        [biennial.irreducible, not biennial.primitive, set(matrix.eigenvals()) == {1, -1}],
    )

    sizes, axes = np.linspace(0, 3, 200), panels(2)
    for ax, (name, model), values in zip(axes, maps.items(), ({"lambda": 4}, {"r": 2}), strict=True):
        ax.plot(sizes, symstab.simulate(model, values | {"K": 1}, start={"N": sizes}, steps=1)["N"][1])
        ax.plot(sizes, sizes, ":", color="black")
        ax.set(title=name, xlabel="$N_n$", ylabel="$N_{n+1}$", ylim=(0, 2))
    audit.figure(
        "1-1", axes[0], "Figure 1.1. The thesis gives no values; we chose $K = 1, lambda = 4, r = 2$."
    )
