"""What symstab settles that the chapter does not ask."""

import sympy as sp
from sympy import Rational

from symstab import Audit, solve_recurrence, verify

from .harvesting import FISH
from .recurrences import ECONOMY, G, Y, n, same


def check(audit: Audit) -> None:
    audit.section("Beyond the chapter")
    economy, s = solve_recurrence(ECONOMY, where="0 < s < 1, v > 0"), sp.Symbol("s")
    audit.require(
        "In Example 3, let spending be the fraction $s < 1$ of income, and investment $v$ times its rise. "
        "Income then tends to $G/(1 - s)$ from every start if $s*v < 1$.",
        [
            verify(holds=economy.limit_condition, iff="s*v < 1", given=economy.domain),
            same(economy.limits[Y], G / (1 - s)),
        ],
    )
    other = solve_recurrence(f"{ECONOMY}; s = 2/3; v = 1/4", {"Y[0]": G, "Y[1]": 3 * G / 2})
    audit.require(
        "The printed equation 2.5 is the case $s = 2/3$, $v = 1/4$.",
        same(other.solutions[Y], G * (3 - 5 / 2**n + 3 / 3**n)),
    )
    best, weighted = FISH.optimal_harvest(), FISH.optimal_harvest(values=[1, 5, 20])
    audit.require(
        "Example 6 compares four policies. Of all sustainable policies, taking the youngest alone catches "
        "the largest share of the fish, $11/24$.",
        [best.rates == FISH.single_class_harvest(1).rates, best.share == Rational(11, 24)],
    )
    audit.require(
        "If the three classes are worth 1, 5 and 20 a fish, the best policy is another. It has the shape of "
        "Definition 2: it takes half of the youngest, and all of the oldest.",
        list(weighted.rates) == [Rational(1, 2), 0, 1],
    )
    audit.say(
        "The elasticities show why the oldest class cannot hold the stock down: little growth passes "
        "through it."
    )
    audit.figure(
        "elasticities",
        FISH,
        "Example 6: the elasticity of the growth rate to each entry.",
        kind="elasticities",
    )
