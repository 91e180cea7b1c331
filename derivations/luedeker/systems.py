"""The thesis's systems, and the few checks that it repeats for each."""

import re
from functools import cache, partial

import sympy as sp

import symstab

c, s, g, d, L = sp.symbols("c s g d lambda")
BUDGET = 120
"""Over ten times the seconds that anything here needs, so that a busy machine finds the same verdicts."""
verify = partial(symstab.verify, budget=BUDGET)

# The births, the next number of adults, and the domain. W is the last class of young, and Y the adults.
SYSTEMS = {
    "3.4": ("c*s*Y/(1 + Y)", "W + s*Y", "0 < s < 1"),
    "3.14": ("c*s*Y/(1 + Y)", "W + s*Y/(1 + Y)", "0 < s <= 1"),
    "4.3": ("c*(W + s*Y)/(1 + Y)", "W + s*Y", "0 < s < 1"),
    "4.10": ("c*(W + g*s*Y)/(1 + Y)", "W + s*Y", "0 < s < 1, g >= 0"),
    "5.2": ("c*W/(1 + Y) + c*s*Y/(1 + d*Y)", "W + s*Y", "0 < s < 1, d > 0"),
    "5.5": ("c*W + c*s*Y/(1 + Y)", "W + s*Y", "0 < s < 1"),
    "5.13": ("c*W/(1 + Y) + c*s*Y", "W + s*Y", "0 < s < 1"),
}


def _chain(name, k, births, adults, where, survival=lambda i: ""):
    """k classes, each of which feeds the next."""
    middle = [f"{survival(i)}{name}{i}[n]" for i in range(k - 2)]
    text = "\n".join(f"{name}{i}[n+1] = {value}" for i, value in enumerate([births, *middle, adults]))
    text = text.replace("W", f"{survival(k - 2)}{name}{k - 2}[n]").replace("Y", f"{name}{k - 1}[n]")
    return symstab.parse(text, where, nonnegative=True)


def once(function):
    """Computed once for each system and number of classes, which is 3 unless it is given."""
    cached = cache(function)
    return lambda number, k=3: cached(number, k)


@once
def system(number, k):
    births, adults, where = SYSTEMS[number]
    return _chain("x", k, births, adults, ["c > 0", where])


@once
def analysis(number, k):
    return symstab.analyze(system(number, k), budget=BUDGET)


def positive(number, k=3):
    return analysis(number, k).equilibrium("positive")


def origin(number, k=3):
    return analysis(number, k).equilibrium("origin")


@once
def two_cycle(number, k):
    """The only cycle of period two."""
    found = symstab.cycles(system(number, k), period=2, budget=BUDGET)
    if not found.complete or len(found.cycles) != 1:
        raise RuntimeError(f"expected system {number} to have exactly one two-cycle:\n{found}")
    return found.cycles[0]


def printed(audit, subject, text, note="", **marks):
    """A row for each claim in the text. A claim starts a line with its label, and may run over several."""
    claims = [" ".join(claim.split()) for claim in re.split(r'\n\s*(?=")', text.strip())]
    audit.claims(verify(subject, *claims), note, **marks)


def total(model):
    return sum(model.states)


def p(equilibrium, at=L):
    """The monic characteristic polynomial at a point."""
    return equilibrium.charpoly.as_expr().xreplace({equilibrium.charpoly.gen: sp.S(at)})


def equal(ours, theirs):
    return sp.Eq(ours, theirs, evaluate=False)


def rescales(number, k, births, adults, constants, parameters):
    """Whether the units of 3.3 turn an unscaled system into the numbered one, with these parameters."""
    shares, a = sp.symbols(f"p:{k - 1}"), sp.Symbol("a")
    where = [f"{name} > 0" for name in (*shares, *constants.split())]
    unscaled = _chain("N", k, births, adults, [*where, SYSTEMS[number][2].split(",")[0]], lambda i: f"p{i}*")
    ours, theirs = symstab.rescale(unscaled, remove=[a, *shares]), system(number, k)
    units = [a * sp.Mul(*shares[i:]) * size for i, size in enumerate(unscaled.states)]
    given = dict(zip(theirs.states, units, strict=True))
    given |= {name: unscaled.expression(value) for name, value in parameters.items()}
    given[c] *= sp.Mul(*shares)
    pairs = zip((*ours.model.states, *ours.model.step), (*theirs.states, *theirs.step), strict=True)
    same = [equal(x.xreplace(ours.definitions), y.xreplace(given)) for x, y in pairs]
    return verify(unscaled, holds=same)


def dies_out(number, condition, k=3):
    """True if the origin is proved to attract every start where the condition holds, and otherwise None."""
    proved = symstab.global_stability(origin(number, k), budget=BUDGET).condition
    return verify(system(number, k), holds=proved, given=condition).status == "proved" or None


def grows(audit, item, statement, number, points):
    """A row for unbounded growth, which is only simulated."""
    model = system(number)
    runs = [symstab.sweep(model, {"c": [at[0]], "s": [at[1]]}, start=1) for at in points]
    places = "; ".join(f"$c = {at[0]}, s = {at[1]}$" for at in points)
    audit.numerical(
        item, statement, all(run.kind.item() == "unbounded" for run in runs), f"Simulated at {places}."
    )


def jury(a1, a2, a3):
    """The larger and the smaller side of conditions 1 to 5 of Theorem 4.2.1."""
    b3, b2, b1 = 1 - a3**2, a1 - a3 * a2, a2 - a3 * a1
    c3, c2 = b3**2 - b1**2, b3 * b2 - b1 * b2
    return {1: (1 + a1 + a2 + a3, 0), 2: (1 - a1 + a2 - a3, 0), 3: (1, a3), 4: (b3, b1), 5: (c3, c2)}


def margins(coefficients):
    """For each condition, an expression that is positive just where it holds."""
    return {i: x if i < 3 else (x - y) * (x + y) for i, (x, y) in jury(*coefficients).items()}


def margins_at(equilibrium):
    return margins(equilibrium.charpoly.all_coeffs()[1:])


def follow(equilibrium, later, earlier=(1, 2)):
    """The check that some of the conditions follow from others, wherever the equilibrium exists."""
    margin = margins_at(equilibrium)
    return verify(equilibrium, holds=[margin[i] > 0 for i in later], given=[margin[i] > 0 for i in earlier])
