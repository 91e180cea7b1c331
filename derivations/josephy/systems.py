"""The cod model with each kind of recruitment, and the results that several sections share."""

from functools import cache

import sympy as sp

import symstab

BUDGET = 600
ABSTRACT, RICKER, HOLT = map(symstab.load, ("cod-abstract", "cod", "cod-beverton-holt"))
SCENARIOS = {
    name: {"beta1": 2.2951, "P": 0.8, "mu1": mu1, "mu2": mu2}
    for name, mu1, mu2 in (("stable", 0.2, 0.2), ("unstable", 0.99, 0.99), ("mixed", 0.6, 0.8))
}
"""Those of section 5.3, where F is uniform between 10 and 12."""
K = "exp(1/mu1 + 1/mu2)"
x, y, F, P, mu1, mu2, a, b = sp.symbols("x y F P mu1 mu2 a b")


def verify(*subject, **claims):
    return symstab.verify(*subject, budget=BUDGET, **claims)


def equal(ours, theirs):
    return sp.Eq(ours, theirs, evaluate=False)


@cache
def analysis(model):
    return symstab.analyze(model, budget=BUDGET)


def origin(model):
    return analysis(model).equilibrium("origin")


def positive(model):
    return analysis(model).equilibrium("positive")


@cache
def attraction(model, name):
    return symstab.global_stability(analysis(model).equilibrium(name), budget=BUDGET)


def follows(model, proved, given):
    """True if a condition that symstab proved sufficient covers `given`. Otherwise nothing is known."""
    return verify(model, holds=proved, given=given).status == "proved" or None


@cache
def uniform_law(of):
    """Of a state at the Ricker equilibrium, with F uniform between a and b."""
    return symstab.distribution(positive(RICKER), {"F": "uniform(a, b)"}, of=of, budget=BUDGET)


def number(expression, scenario, **more):
    return float(sp.S(expression).subs(SCENARIOS[scenario] | {"a": 10, "b": 12} | more))
