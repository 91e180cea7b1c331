"""What the thesis leaves open, and symstab settles."""

import sympy as sp

import symstab

from .figures import regions
from .systems import BUDGET, L, c, margins, p, positive, s, system, two_cycle, verify

FLIPPED = "c*(1 - 3*s) > (1 - s)^2"
STABLE = "c > 1 - s and c*(1 - 3*s) < (1 - s)^2"


def check(audit, quick):
    audit.section("Beyond the thesis: the two-cycle")
    cycle_of_three_classes(audit)
    audit.section("Beyond the thesis: any number of classes")
    sizes(audit, quick)
    audit.section("Beyond the thesis: general $d$")
    crowding(audit, quick)
    audit.section("Beyond the thesis: why two of Jury's conditions suffice")
    redundancy(audit)


def cycle_of_three_classes(audit):
    cycle = two_cycle("4.3")
    audit.require(
        f"System 4.3 has a positive two-cycle just if ${FLIPPED}$. It is unique, and is stable wherever it "
        "exists. Its two values of $x0$ are the roots of",
        verify(cycle, exists=FLIPPED, stable=FLIPPED),
    )
    audit.show(cycle.polynomial)
    audit.say("and its multipliers are the roots of")
    audit.show(cycle.charpoly)


def sizes(audit, quick):
    audit.require(
        "With two classes, the equilibrium of system 4.3 is stable wherever it is positive.",
        verify(positive("4.3", 2), stable="c > 1 - s"),
    )
    odd = (5,) if quick else (5, 7, 9)
    audit.require(
        ["For $k$ in ", sp.FiniteSet(*odd), f" it is stable just where it is for three classes: ${STABLE}$."],
        [verify(positive("4.3", k), stable=STABLE) for k in odd],
    )
    four = positive("4.3", 4)
    never_flips = verify(four, holds=p(four, -1) > 0)
    audit.require("With four classes it never flips. It is stable just if", never_flips)
    audit.show(four.stable)
    cubic = "s^3 - 3*s^2 + 4*s - 1"
    audit.require(
        f"The Neimark–Sacker curve has an asymptote at the real root of ${cubic}$, near 0.3177. Beyond that, "
        "every positive equilibrium is stable.",
        [
            verify(four, stable="c > 1 - s", given=f"{cubic} >= 0"),
            verify(four, stable=False, given=f"{cubic} < 0, c > 1, c*({cubic}) < -4"),
            verify(holds="0.31765 < s < 0.31775", given=f"{cubic} = 0"),
        ],
    )
    cycle = two_cycle("4.3", 5)
    second = "(1 - 2*s - 5*s^2)*c^2 + 2*(s^3 + 4*s^2 + s - 1)*c + (1 - s^2)^2"
    audit.require(
        f"With five classes the two-cycle exists where it does for three. It is stable until its own flip, "
        f"so just if also ${second} < 0$. That second doubling never happens if $s >= (sqrt(6) - 1)/5$.",
        [
            verify(cycle, exists=FLIPPED, stable=f"{FLIPPED} and {second} < 0", flip=f"{second} = 0"),
            verify(cycle, stable=FLIPPED, given="s >= (sqrt(6) - 1)/5"),
        ],
    )
    regions(audit, "four-classes", four, "The exact region for four classes, to compare with Figure 4.7.")
    regions(audit, "five-classes", cycle, "The exact region of the two-cycle for five classes.", right=0.4)
    audit.require(
        "The program cannot classify the line $s = 0$. There a lone cohort breeds while the last class is "
        "empty, so it grows by the factor $c$ every $k - 1$ steps, without bound if $c > 1$.",
        [lone_cohort(system("4.3", k)) == [c] + [0] * (k - 2) + [1] for k in (3, 4, 5)],
    )


def lone_cohort(model):
    """The state k - 1 steps after (1, 0, ..., 0), for s = 0."""
    state = [1] + [0] * (len(model.states) - 1)
    for _ in state[1:]:
        state = [after.subs({s: 0, **dict(zip(model.states, state, strict=True))}) for after in model.step]
    return state


def crowding(audit, quick):
    eq, model = positive("5.2"), system("5.2")
    audit.require(
        "The thesis only simulates system 5.2 for general $d$. Its equilibrium is stable for every $d$ if "
        "$1 - s < c <= 1$, and loses its stability only by a flip.",
        [
            verify(eq, stable="1 - s < c <= 1", mode="sufficient"),
            {b.kind for b in eq.boundaries} == {"transcritical", "flip"},
        ],
    )
    audit.show(eq)
    audit.say("Once $c$ and $s$ have values, the condition for stability is solved for $d$. For example:")
    points = [("9/4", "1/4"), ("2", "1/4"), ("2", "1/2"), ("2", "1/20")][: 1 if quick else None]
    special = [symstab.analyze(model.subs({c: x, s: y}), budget=BUDGET) for x, y in points]
    found = [analysis.equilibrium("positive").stable for analysis in special]
    rows = [
        [*map(sp.Rational, at), "never" if x == sp.false else x] for at, x in zip(points, found, strict=True)
    ]
    audit.table(["$c$", "$s$", "stable just if"], rows)
    view = {"x": "s", "y": "d", "xlim": (0, 1), "ylim": (0, 30), "fixed": {"c": 2}}
    audit.figure("crowding", eq, "The exact region of system 5.2 for $c = 2$.", **view)


def redundancy(audit):
    a, (A, B) = sp.symbols("a1:4"), sp.symbols("A B")
    general, own = margins(a), margins((-s, -A, B))
    audit.require(
        "For every real cubic, condition 5 of Theorem 4.2.1 follows from the other four.",
        verify(holds=general[5] > 0, given=[general[i] > 0 for i in (1, 2, 3, 4)]),
    )
    shapes = [positive(number).charpoly.all_coeffs()[1:] for number in ("4.3", "4.10", "5.13")]
    audit.require(
        [
            "Systems 4.3, 4.10 and 5.13 all have the polynomial ",
            sp.Poly(L**3 - s * L**2 - A * L + B, L),
            " with $A >= 0$ and $B <= A$. For such a cubic, conditions 3 and 4 follow from 1 and 2, so the "
            "equilibrium cannot lose its stability through a complex pair.",
        ],
        [
            verify(
                holds=[own[3] > 0, own[4] > 0], given=[own[1] > 0, own[2] > 0, "0 < s < 1, A >= 0, B <= A"]
            ),
            *(
                verify(positive(number), holds=[sp.Eq(a1, -s), a2 <= 0, a3 <= -a2])
                for number, (a1, a2, a3) in zip(("4.3", "4.10", "5.13"), shapes, strict=True)
            ),
        ],
    )
