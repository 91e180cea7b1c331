"""Section 2.1 and Exercises 1 and 2: recurrences."""

import sympy as sp
from sympy import E, I, Rational, cos, exp, pi, sin, sqrt

from symstab import Audit, solve_recurrence, verify

n, x, Y, G, a, b, c, k, m, r, t, z, x0, z1, z2 = sp.symbols("n x Y G a b c k m r t z x0 z1 z2")
GOLDEN = (1 + sqrt(5)) / 2
ECONOMY = "Y[n] = S[n] + P[n] + G; S[n+1] = s*Y[n]; P[n+1] = v*(S[n+1] - S[n])"

EXAMPLE_2 = {
    "(i)": ("x[n+2] = x[n+1] + 6*x[n]", {0: 1, 1: 2}, (4 * 3**n + (-2) ** n) / 5),
    "(ii)": ("x[n+2] = 4*x[n+1] - 4*x[n]", {0: 1, 1: 3}, (1 + n / 2) * 2**n),
    "(iii)": ("x[n+2] = x[n+1] - x[n]", {0: 1, 1: 2}, cos(n * pi / 3) + sqrt(3) * sin(n * pi / 3)),
}
EXERCISES = {
    "1": ("l[n+1] = l[n] + pi*(4 + 2*c*n)", {0: a}, a + pi * n * (4 + c * (n - 1))),
    "2(a)": ("x[n+2] = 5*x[n+1] - 6*x[n]", {0: 1, 1: 4}, 2 * 3**n - 2**n),
    "2(b)": ("x[n+2] = x[n+1] - x[n]/4", {0: 1, 1: 2}, (1 + 3 * n) / 2**n),
    "2(c)": ("x[n+2] = 2*x[n+1] - 2*x[n]", {0: 1, 1: 2}, sqrt(2) ** n * (cos(n * pi / 4) + sin(n * pi / 4))),
    "2(d)": ("F[n+2] = F[n+1] + F[n]", {1: 1, 2: 1}, (GOLDEN**n - (1 - GOLDEN) ** n) / sqrt(5)),
    "2(e)(i)": ("x[n+2] = x[n+1] + 2*x[n] - 2", {0: 2, 1: 3}, 2**n + 1),
    "2(e)(ii)": ("x[n+2] = x[n+1] + 2*x[n] - 2*n", {0: 2, 1: 3}, 2**n + n + (1 + (-1) ** n) / 2),
    "2(e)(iii)": (
        "x[n+2] = x[n+1] + 2*x[n] - exp(n)",
        {0: 2, 1: 3},
        (5 * E - 9) * 2**n / (3 * (E - 2)) + E * (-1) ** n / (3 * (E + 1)) - exp(n) / ((E - 2) * (E + 1)),
    ),
}


def same(ours: sp.Expr, printed: sp.Expr) -> bool | None:
    """True if two closed forms cancel. If they do not, nothing is proved."""
    return sp.cancel(sp.expand(ours - printed)) == 0 or None


def check(audit: Audit) -> None:
    audit.section("Section 2.1: recurrences")
    audit.say("Equation 2.3 is $a*x[n+2] = b*x[n+1] + c*x[n]$, and 2.4 is its characteristic equation.")
    first_order(audit)
    second_order(audit)
    national_income(audit)
    audit.section("Exercises 1 and 2")
    for name, problem in EXERCISES.items():
        solved(audit, f"Exercise {name}", *problem)


def solved(audit: Audit, item: str, text: str, initial: dict, answer: sp.Expr) -> None:
    start = ", ".join(f"${text[0]}[{index}] = {value}$" for index, value in initial.items())
    found = solve_recurrence(text, initial).solution
    audit.exact(item, [f"${text}$ with {start} has the solution ", answer, "."], same(found, answer))


def first_order(audit: Audit) -> None:
    account = "x[n+1] = (1 + 3/100)*x[n]"
    solved(audit, "Example 1", account, {0: 10000}, 10000 * Rational(103, 100) ** n)
    balance = solve_recurrence(account, {0: 10000}).solution.subs(n, 5)
    audit.compare("Example 1, balance", "The balance after five years.", "11592.74", balance)
    affine = "x[n+1] = m*x[n] + c"
    usual, special = (solve_recurrence(affine, {0: x0}, where=where) for where in ("m != 1", "m = 1"))
    audit.exact(
        "Theorem 1",
        f"Equation 2.2, ${affine}$, is solved by $m^n*x0 + c*(m^n - 1)/(m - 1)$, or by $x0 + n*c$ if "
        "$m = 1$.",
        [same(usual.solution, m**n * x0 + c * (m**n - 1) / (m - 1)), same(special.solution, x0 + n * c)],
    )
    audit.exact(
        "Theorem 1, limit",
        "If $abs(m) < 1$ the solution tends to $c/(1 - m)$.",
        [verify(holds=usual.limit_condition, given="abs(m) < 1"), same(usual.limit, c / (1 - m))],
    )


def second_order(audit: Audit) -> None:
    forms = {
        "distinct roots": (z1 + z2, z1 * z2, "z1 != z2", [z1**n, z2**n]),
        "a double root": (2 * z1, z1**2, "z1 != 0", [z1**n, n * z1**n]),
        "complex roots": (2 * r * cos(t), r**2, "r > 0, 0 < t < pi", [r**n * cos(n * t), r**n * sin(n * t)]),
    }
    for name, (total, product, where, basis) in forms.items():
        general = solve_recurrence(f"x[n+2] = ({total})*x[n+1] - {product}*x[n]", where=where)
        found = {general.solution.diff(constant) for constant in general.constants}
        words = [f"With {name} of 2.4, where ${where}$, the solutions of 2.3 are spanned by ", basis[0]]
        audit.exact(f"Theorem 2, {name}", [*words, " and ", basis[1], "."], found == set(basis) or None)
    trial = k * n * z**n
    residual = a * trial.subs(n, n + 2) - b * trial.subs(n, n + 1) - c * trial
    printed = trial * (a * z**2 - b * z - c) + k * z * (2 * a * z - b)
    audit.exact(
        "Theorem 2, proof",
        ["Put into 2.3, ", trial, " leaves ", printed, "."],
        verify(holds=sp.Eq(residual, printed).subs(n, 1)),
        "This is the case $n = 1$. The term with $2*a*z - b$ lacks a factor $z^n$. It is zero at a double "
        "root either way.",
        extraction=True,
    )
    for name, problem in EXAMPLE_2.items():
        solved(audit, f"Example 2{name}", *problem)
    root, constant = (1 + sqrt(3) * I) / 2, Rational(1, 2) - I / (2 * sqrt(3))
    second = 2 * sp.re(constant * root)
    solution = solve_recurrence(*EXAMPLE_2["(iii)"][:2]).solution
    right = (solution.coeff(cos(n * pi / 3)) - I * solution.coeff(sin(n * pi / 3))) / 2
    audit.exact(
        "Example 2(iii), constants",
        ["In complex form, the constant before the powers of ", root, " is ", constant, "."],
        second == solution.subs(n, 1),
        ["With its conjugate it gives ", second, " for $x[1]$, which is 2. The constant is ", right, "."],
    )
    audit.require(
        "Theorem 2 leaves out one degenerate case. If $b$ and $c$ are 0 the double root is 0, and the "
        "printed form forces $x[1] = 0$, although that value is free.",
        solve_recurrence("a*x[n+2] = b*x[n+1] + c*x[n]", {0: 1, 1: 7}).solution.subs({b: 0, c: 0, n: 1}) == 7,
    )


def national_income(audit: Audit) -> None:
    audit.say(
        "In Example 3, income $Y$ is spending $S$ plus investment $P$ plus a constant $G$. Spending is a "
        "sixth of last year's income, and investment is the rise in spending. Income starts at $G$, and is "
        "$3*G/2$ a year later."
    )
    printed = solve_recurrence("Y[n+2] = 5*Y[n+1]/6 - Y[n]/6 + G", {0: G, 1: 3 * G / 2})
    described = solve_recurrence(f"{ECONOMY}; s = 1/6; v = 1", {"Y[0]": G, "Y[1]": 3 * G / 2})
    ours, theirs = sp.expand(described.solutions[Y].subs(n, 2), trig=True), printed.solution.subs(n, 2)
    audit.exact(
        "2.5",
        "These assumptions give $Y[n+2] = 5*Y[n+1]/6 - Y[n]/6 + G$.",
        ours == sp.expand(theirs),
        [
            *("The assumptions make $Y[2]$ equal to ", ours, ", and 2.5 makes it ", theirs),
            *(". The coefficient $5/6$ should be $1/3$, and income then tends to ", described.limits[Y], "."),
        ],
    )
    general = solve_recurrence("Y[n+2] = 5*Y[n+1]/6 - Y[n]/6 + G")
    audit.exact(
        "Example 3(i)",
        "Every solution of 2.5 is $k1/2^n + k2/3^n + 3*G$.",
        {general.solution.diff(s) for s in (*general.constants, G)} == {1 / 2**n, 1 / 3**n, 3} or None,
    )
    audit.exact(
        "Example 3(ii)",
        "In units of $G$, the start gives $k1 = -5$ and $k2 = 3$.",
        same(printed.solution, G * (3 - 5 / 2**n + 3 / 3**n)),
    )
    fifth = printed.solution.subs({n: 5, G: 1})
    audit.compare("Example 3(ii), year 5", "$Y[5]$, in units of $G$.", "2.856", fifth)
    audit.exact("Example 3(iii)", "Under 2.5, income tends to $3*G$.", same(printed.limit, 3 * G))
    corrected = solve_recurrence("Y[n+2] = Y[n+1]/3 - Y[n]/6 + G", {0: G, 1: 3 * G / 2}).solution
    audit.require(
        "The model as described, which is 2.5 with $1/3$ for $5/6$, oscillates on its way to the limit. In "
        "units of $G$,",
        same(corrected, described.solutions[Y]),
    )
    audit.show(5 * corrected.subs(G, 1), left=5 * sp.IndexedBase("Y")[n])
