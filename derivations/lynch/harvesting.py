"""Section 2.3 and Exercises 7 to 10: harvesting."""

import sympy as sp
from sympy import Rational

from symstab import Audit, MatrixModel, solve_recurrence, verify

from .leslie import SIZES, b, c, leslie, long_run, polynomial, vital_rates

FISH = MatrixModel("[0 4 3; 0.5 0 0; 0 0.25 0]")
INSECTS = MatrixModel("[0 4 10; 0.4 0 0; 0 0.2 0]")
FISHERY = MatrixModel("[0 3 36; 1/3 0 0; 0 1/2 0]")
h = sp.symbols("h1:7")


def check(audit: Audit) -> None:
    audit.section("Section 2.3: harvesting")
    audit.say(
        "After each step's growth a fraction $d1$ of the first class is removed and $h1 = 1 - d1$ is kept, "
        "and so on for the others. That is how every formula in the chapter works; one sentence counts the "
        "classes from the second. Distributions are those just after a harvest. General formulas are again "
        "checked for 2 to 6 classes."
    )
    theory(audit)
    example_6(audit)
    audit.section("Exercises 7 to 10")
    vital_rates(audit, {"7 and 8": INSECTS, "9 and 10": FISHERY})
    audit.say(
        "Exercise 9(d) takes half of the whole population from the youngest class, which can be read in "
        "two ways. The rate may be fixed once, from the unharvested proportions, or set each year from "
        "that year's total."
    )
    exercises(audit)
    exercise_10(audit)


def sustainability(model: MatrixModel):
    return model.sustainability([1 - kept for kept in h[: len(model.stages)]])


def theory(audit: Audit) -> None:
    models = {size: leslie(b[:size]) for size in SIZES}
    found = {size: sustainability(model) for size, model in models.items()}
    stocks = {size: sp.Matrix([sp.Mul(*c[:i], *h[1 : i + 1]) for i in range(size)]) for size in SIZES}
    policy = FISH.single_class_harvest(2)
    removed = sp.diag(*policy.rates) * FISH.matrix * policy.distribution
    audit.exact(
        "2.6",
        "A sustainable stock is what remains of it after a step's growth and the catch. This is a "
        "definition, tried on Example 6(iii).",
        [FISH.matrix * policy.distribution - removed == policy.distribution, policy.catch == removed],
    )
    printed = h[0] * (b[0] + b[1] * c[0] * h[0] + b[2] * c[0] * c[1] * h[0] * h[1] * h[2])
    values = [*FISH.matrix.row(0), *FISH.matrix.diagonal(-1), *(1 - rate for rate in policy.rates)]
    left = printed.subs(dict(zip((*b[:3], *c[:2], *h[:3]), values, strict=True)))
    audit.exact(
        "2.7",
        ["With three classes, the growth rate is 1 just where ", sp.Eq(printed, 1), "."],
        (left == 1) == (policy.model.growth_rate == 1),
        [
            *("The policy of Example 6(iii) has the growth rate 1, yet makes the left side ", left, ". "),
            "Inside the bracket the first $h1$ should be $h2$, and the second should go. "
            "Example 6 uses the right form.",
        ],
        extraction=True,
    )
    audit.exact(
        "2.7, amended",
        "The growth rate is 1 just where $h1$ times the sum of $b1, b2*c1*h2, b3*c1*c2*h2*h3$ and so on is "
        "1.",
        [verify(holds=sp.Eq(found[k].condition.lhs, h[0] * stocks[k].dot(b[:k]))) for k in SIZES],
    )
    audit.exact(
        "Steady stock",
        "The stock is then in the proportions $1, c1*h2, c1*c2*h2*h3$ and so on.",
        [found[size].stock == stocks[size] for size in SIZES],
    )
    audit.exact(
        "Uniform harvest",
        "The fraction $d$ of every class is sustainable if the growth rate is $1/(1 - d)$.",
        [
            sp.cancel(1 / (1 - model.uniform_harvest().share) - model.growth_rate) == 0 or None
            for model in models.values()
        ],
    )
    youngest = {size: model.single_class_harvest(1) for size, model in models.items()}
    unharvested = {size: stocks[size].subs(dict.fromkeys(h, 1)) for size in SIZES}
    audit.exact(
        "Youngest class",
        "The fraction $d$ of the youngest is sustainable if $(1 - d)*R = 1$, with $R$ the sum of "
        "$b1, b2*c1$ and so on. The stock is in the proportions $1, c1, c1*c2$ and so on.",
        [
            *(sp.cancel((1 - youngest[k].rates[0]) * unharvested[k].dot(b[:k])) == 1 for k in SIZES),
            *(youngest[k].distribution / youngest[k].distribution[0] == unharvested[k] for k in SIZES),
        ],
    )


def example_6(audit: Audit) -> None:
    audit.say("The fish of Example 6 have")
    audit.show(FISH.matrix, left="L")
    audit.exact(
        "Example 6, polynomial",
        "The characteristic equation is $-z^3 + 2*z + 0.375 = 0$.",
        verify(holds=f"{-polynomial(FISH)} = -z^3 + 2*z + 0.375"),
    )
    audit.compare(
        "Example 6, roots", "The eigenvalues.", "1.5, -0.191, -1.309", sorted(FISH.eigenvalues)[::-1]
    )
    audit.compare(
        "Example 6, shares",
        "The stable age distribution with no harvest.",
        "0.529, 0.177, 0.294",
        list(FISH.stable_distribution),
        note="The printed shares are close to 18 : 6 : 10; the right ones are 18 : 6 : 1, as in part (i).",
    )
    audit.exact(
        "2.8",
        "A harvest is sustainable just where $h1*h2*(2 + 0.375*h3) = 1$.",
        verify(holds=sustainability(FISH).condition, iff="h1*h2*(2 + 0.375*h3) = 1"),
    )
    policies = {
        "(i)": ("every class", FISH.uniform_harvest(), "0.333, 0.720, 0.240, 0.040", 0),
        "(ii)": ("the youngest", FISH.single_class_harvest(1), "0.579, 0.615, 0.308, 0.077", 0),
        "(iii)": ("the middle class", FISH.single_class_harvest(2), "0.579, 0.791, 0.167, 0.042", 0.001),
    }
    for part, (name, policy, printed, within) in policies.items():
        words = f"The sustainable fraction of {name}, and the distribution."
        audit.compare(f"Example 6{part}", words, printed, [max(policy.rates), *policy.distribution], within)
    oldest = FISH.single_class_harvest(3)
    young = {name: policy.distribution[0] for name, policy, _, _ in policies.values()}
    audit.exact(
        "Example 6(iv)",
        "No harvest of the oldest class alone is sustainable.",
        not oldest.sustainable,
        ["Taking them all leaves the growth rate ", oldest.growth_rate, "."],
    )
    audit.exact(
        "Example 6, choice",
        "Of the sustainable policies, harvesting the middle class leaves the largest share in the youngest.",
        max(young, key=young.get) == "the middle class",
    )


def harvested(audit: Audit, item: str, model: MatrixModel, rates: str) -> None:
    policy = model.harvest(rates.split(", "))
    step = sp.diag(*(1 - Rational(rate) for rate in rates.split(", "))) * model.matrix
    words = f"With the fractions {rates} removed"
    long_run(audit, f"Exercise {item}", words, step, policy.growth_rate, policy.distribution)


def exercises(audit: Audit) -> None:
    harvested(audit, "7, untreated", INSECTS, "0, 0, 0")
    harvested(audit, "7, treated", INSECTS, "0.5, 0, 0")
    harvested(audit, "8", INSECTS, "0.1, 0.4, 0.6")
    stable, halved = sp.Matrix([24, 4, 1]) / 29, FISHERY.harvest("1/2")
    audit.exact(
        "Exercise 9",
        "Left alone, the stock tends to the proportions 24 : 4 : 1, in which it doubles each year.",
        [FISHERY.primitive, FISHERY.growth_rate == 2, FISHERY.stable_distribution == stable],
    )
    audit.exact(
        "Exercise 9(a)",
        "Taking half of every class is sustainable, in the same proportions.",
        [halved.sustainable, halved.distribution == stable],
    )
    youngest = FISHERY.single_class_harvest(1)
    audit.exact(
        "Exercise 9(b)",
        "The sustainable fraction of the youngest is $6/7$, and leaves the proportions 6 : 2 : 1.",
        [youngest.rates[0] == Rational(6, 7), youngest.distribution == sp.Matrix([6, 2, 1]) / 9],
    )
    harvested(audit, "9(c)", FISHERY, "0.5, 0, 0")
    harvested(audit, "9(d), fixed rate", FISHERY, f"{1 / (2 * stable[0])}, 0, 0")
    half_of_each_total(audit)
    harvested(audit, "9(e)", FISHERY, "0, 0, 0.5")


def half_of_each_total(audit: Audit) -> None:
    """This policy's matrix has a negative entry, so it is solved as a recurrence."""
    system = "x[n+1] = (3*y[n] + 36*w[n] - x[n]/3 - y[n]/2)/2; y[n+1] = x[n]/3; w[n+1] = y[n]/2"
    result = solve_recurrence(system, {"x[0]": 24, "y[0]": 4, "w[0]": 1})
    stock = sp.Matrix([result.solutions[name] for name in sp.symbols("x y w")])
    before, after = (stock.subs(result.index, k) for k in (499, 500))
    step = FISHERY.matrix - sp.Matrix([1, 0, 0]) * sp.ones(1, 3) * FISHERY.matrix / 2
    words = "With half of each year's total taken from the youngest"
    long_run(audit, "Exercise 9(d), yearly rate", words, step, sum(after) / sum(before), after / sum(after))


def exercise_10(audit: Audit) -> None:
    best, other = FISHERY.optimal_harvest(protected=[1]), FISHERY.single_class_harvest(3)
    audit.exact(
        "Exercise 10",
        "With the youngest spared, the largest sustainable share of the fish is $4/19$. It takes $6/7$ of "
        "the middle class, and leaves the proportions 42 : 2 : 1.",
        [
            best.share == Rational(4, 19),
            list(best.rates) == [0, Rational(6, 7), 0],
            best.distribution == sp.Matrix([42, 2, 1]) / 45,
        ],
    )
    audit.require(
        "Definition 2 gives the shape of an optimal policy, but not what it maximises. Taking all of the "
        "oldest class has that shape too, and is sustainable. It yields only $1/9$ of the fish, and from "
        "most starts the stock ends in a cycle of two years.",
        [other.sustainable, other.rates[2] == 1, other.share == Rational(1, 9), other.model.period == 2],
    )
    audit.figure("optimum", best, "Exercise 10: what the best policy leaves and takes.")
