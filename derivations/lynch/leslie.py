"""Section 2.2 and Exercises 3 to 6: the Leslie model."""

import random

import numpy as np
import sympy as sp

from symstab import Audit, MatrixModel, verify

SIZES = range(2, 7)
BIRDS = MatrixModel("[0 3 1; 0.3 0 0; 0 0.5 0]")
PEOPLE = MatrixModel("[0 1 0.5; 0.9 0 0; 0 0.8 0]")
CYCLING = MatrixModel("[0 0 6; 1/2 0 0; 0 1/3 0]")
AGEING = MatrixModel("[0 1 1.5 0 0; 0.9 0 0 0 0; 0 0.8 0 0 0; 0 0 0.7 0 0; 0 0 0 0.5 0]")
b, c, z = sp.symbols("b1:7"), sp.symbols("c1:6"), sp.Symbol("z")


def leslie(births: list, survival: list = c) -> MatrixModel:
    size = len(births)
    return MatrixModel([births, *([survival[i] * int(i == j) for j in range(size)] for i in range(size - 1))])


def polynomial(model: MatrixModel) -> sp.Expr:
    return model.charpoly.as_expr().subs(model.charpoly.gen, z)


def long_run(
    audit: Audit, item: str, policy: str, matrix: sp.Matrix, growth: sp.Expr, shares: sp.Matrix
) -> None:
    """A row for a growth rate and a distribution that symstab found, against plain iteration."""
    step, stock, lowest = np.array(matrix, dtype=float), np.array(shares, dtype=float).ravel().round(1), 0
    for _ in range(1000):
        stock = step @ (stock / stock.sum())
        lowest = min(lowest, stock.min())
    found = np.array([growth, *shares], dtype=float)
    listed = ", ".join(f"{share:.4f}" for share in found[1:])
    audit.numerical(
        item,
        f"{policy}, the population tends to grow by the factor {found[0]:.4f}, in the shares {listed}.",
        lowest >= 0 and np.allclose(found, [stock.sum(), *stock / stock.sum()], rtol=0, atol=1e-6),
        "Compared with 1000 steps.",
    )


def check(audit: Audit, quick: bool) -> None:
    audit.section("Section 2.2: the Leslie model")
    audit.say(
        "A Leslie matrix has the births $b1, b2$ and so on in its first row, and the survival rates "
        "$c1, c2$ and so on below its diagonal. We check general formulas for 2 to 6 classes. The birds of "
        "Examples 4 and 5 have"
    )
    audit.show(BIRDS.matrix, left="L")
    printed = {10: (5383, 2177, 712), 20: (7740, 2388, 1097), 50: (15695, 4603, 2249)}
    projected(audit, "Example 4", BIRDS, (1000, 2000, 3000), printed)
    theorem_3(audit, 12 if quick else 300)
    example_5(audit)
    audit.figure(
        "birds", BIRDS.project([1000, 2000, 3000], 50), "Example 4: the birds in each class, by year."
    )
    audit.section("Exercises 3 to 6")
    vital_rates(audit, {"3": PEOPLE, "4": CYCLING, "5": AGEING})
    answers = {
        15: (64932, 52799, 38156),
        50: (2271414, 1846842, 1334782),
        100: (364548328, 296406994, 214224560),
    }
    projected(audit, "Exercise 3", PEOPLE, (10000, 15000, 8000), answers)
    spectra(audit)
    exercise_6(audit)
    audit.figure("cycle", CYCLING.project([60, 10, 20], 12), "Exercise 4, from a start of our choosing.")


def vital_rates(audit: Audit, models: dict[str, MatrixModel]) -> None:
    rows = [
        [name, *(", ".join(map(str, rates)) for rates in (model.matrix.row(0), model.matrix.diagonal(-1)))]
        for name, model in models.items()
    ]
    audit.table(["Exercise", "Births", "Survival"], rows)


def projected(audit: Audit, item: str, model: MatrixModel, start: tuple, claims: dict) -> None:
    states = model.project(start, max(claims)).states
    for letter, (steps, claim) in zip("abc", claims.items(), strict=True):
        words = f"After {steps} steps from {start}, the numbers round down to {claim}."
        audit.exact(f"{item}({letter})", words, tuple(map(sp.floor, states[steps])) == claim)


def theorem_3(audit: Audit, samples: int) -> None:
    generator, failures = random.Random(0), 0
    for _ in range(samples):
        size = generator.randint(2, 8)
        first = generator.randrange(size - 1)
        births = [generator.randint(i in (first, first + 1), 3) for i in range(size)]
        model = leslie(births, [sp.Rational(generator.randint(1, 10), 10) for _ in range(size - 1)])
        positive = [value for value in map(complex, model.eigenvalues) if value.imag == 0 < value.real]
        failures += not (
            len(positive) == 1 and model.damping_ratio > 1 and min(model.stable_distribution) > 0
        )
    audit.numerical(
        "Theorem 3",
        "If two adjacent classes breed, one eigenvalue is positive. It is simple and strictly dominant, "
        "and has a positive eigenvector.",
        failures == 0,
        f"{failures} failures in {samples} random matrices with 2 to 8 classes.",
    )
    vectors = {size: leslie(b[:size]).euler_lotka()[1].subs("lambda", z) for size in SIZES}
    audit.exact(
        "Eigenvector",
        "The eigenvector of $z$ has the entries $1, c1/z, c1*c2/z^2$ and so on.",
        [list(vectors[size]) == [sp.Mul(*c[:i]) / z**i for i in range(size)] for size in SIZES],
    )
    model = leslie([1, 1, 0], [1, 1])
    audit.exact(
        "Long-run law",
        "Under Theorem 3, and with a full set of eigenvectors, the age distribution tends to the dominant "
        "one.",
        not (len(model.eigenvectors()) == 3 and model.project([0, 0, 1], 1).final.is_zero_matrix),
        "Take births (1, 1, 0) and survival (1, 1), so that the three eigenvalues differ. The start (0, 0, "
        "1) is gone in one step. The law needs a start with some individual not past breeding age.",
    )


def example_5(audit: Audit) -> None:
    audit.exact(
        "Example 5, polynomial",
        "The characteristic equation is $-z^3 + 0.9*z + 0.15 = 0$.",
        verify(holds=f"{-polynomial(BIRDS)} = -z^3 + 0.9*z + 0.15"),
    )
    audit.compare("Example 5, roots", "The eigenvalues.", "1.023, -0.851, -0.172", BIRDS.eigenvalues)
    shares = BIRDS.stable_distribution
    audit.compare(
        "Example 5, eigenvector",
        "The dominant eigenvector, scaled to the printed first entry.",
        "2.929, 0.855, 0.420",
        list(shares * 2.929 / shares[0]),
    )
    audit.compare("Example 5, shares", "The stable age distribution.", "0.696, 0.204, 0.1", list(shares))
    audit.compare(
        "Example 5, growth", "The yearly growth, in per cent.", "2.3", 100 * (BIRDS.growth_rate - 1)
    )


def spectra(audit: Audit) -> None:
    spaces = CYCLING.eigenvectors()
    audit.exact(
        "Exercise 4",
        "The eigenvalues are the three roots of $z^3 = 1$, with eigenvectors whose entries are "
        "$6, 3/z, z$. None is dominant, and every population repeats after three steps.",
        [
            polynomial(CYCLING) == z**3 - 1,
            *(sp.expand(6 * v[0] * w - sp.Matrix([6 * w, 3, w**2])).is_zero_matrix for w, _, v in spaces),
            CYCLING.project(b[:3], 3).final == sp.Matrix(b[:3]),
        ],
    )
    audit.exact(
        "Exercise 5",
        "The eigenvalues are the roots of $z^2*(z^3 - 0.9*z - 1.08)$. The double root 0 has only the "
        "eigenvector (0, 0, 0, 0, 1).",
        [
            verify(holds=f"{polynomial(AGEING)} = z^2*(z^3 - 0.9*z - 1.08)"),
            AGEING.eigenvectors()[-1] == (0, 2, (sp.Matrix([0, 0, 0, 0, 1]),)),
        ],
    )
    long_run(
        audit,
        "Exercise 5, long run",
        "Left alone",
        AGEING.matrix,
        AGEING.growth_rate,
        AGEING.stable_distribution,
    )


def exercise_6(audit: Audit) -> None:
    models = [leslie(b[:size]) for size in SIZES]
    sums = [sum(b[i] * sp.Mul(*c[:i]) / z ** (i + 1) for i in range(size)) for size in SIZES]
    audit.exact(
        "Exercise 6",
        "Every eigenvalue has $p(z) = 1$, where $p(z)$ is $b1/z + b2*c1/z^2$ and so on.",
        0 not in AGEING.eigenvalues,
        "The matrix of Exercise 5 meets the hypotheses and has the eigenvalue 0, where $p$ is undefined.",
    )
    audit.exact(
        "Exercise 6, amended",
        "For $k$ classes the characteristic polynomial is $z^k*(1 - p(z))$, so this is true if $z != 0$.",
        [
            verify(holds=sp.Eq(polynomial(model), z ** len(model.stages) * (1 - p)), given="z != 0")
            for model, p in zip(models, sums, strict=True)
        ],
    )
    signs = sp.And(z > 0, *(birth >= 0 for birth in b), *(rate > 0 for rate in c))
    audit.exact(
        "Exercise 6(a) to (c)",
        "If some class breeds then $z*p(z)$ is positive and does not rise for $z > 0$. So $p$ falls from "
        "infinity to 0, and exactly one eigenvalue is positive.",
        [
            verify(holds=(p > 0) & (sp.expand(z * p).diff(z) <= 0), given=signs & (sum(b[:size]) > 0))
            for size, p in zip(SIZES, sums, strict=True)
        ],
    )
