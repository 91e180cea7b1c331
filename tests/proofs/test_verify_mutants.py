"""True stability conditions are mutated. No mutant that changes the set is proved, and every witness holds.

The judge shares nothing with symstab: a hand-derived characteristic polynomial, tested by Schur's recursion
in exact numbers, and the mutant evaluated by sympy.
"""

import operator
import random

import pytest
import sympy as sp

import symstab

BUDGET = 200
MUTANTS_OF_EACH_KIND = 3
a, b = sp.symbols("a b")

# The model and its domain; the domain again; expressions that are all positive just where the equilibrium
# is stable; and its polynomial, or None where it does not exist.
CASES = {
    "second order": (
        "x[n+1] = a*x[n] - b*x[n-1]",
        lambda a, b: True,
        [1 - b, 1 + b - a, 1 + b + a],
        lambda a, b: [1, -a, b],
    ),
    "Clark": (
        "x[n+1] = a*x[n] + b*x[n-2]; where 0 < a < 1",
        lambda a, b: 0 < a < 1,
        [1 - a - b, 1 + a * b - b**2],
        lambda a, b: [1, -a, 0, -b],
    ),
    "Luedeker": (
        "x[n+1] = a*(y[n] + b*z[n])/(1 + z[n]); y[n+1] = x[n]; z[n+1] = y[n] + b*z[n]; "
        "where a > 0, 0 < b < 1; states nonnegative",
        lambda a, b: a > 0 and 0 < b < 1,
        [a + b - 1, 1 - 2 * b + b**2 - a + 3 * a * b],
        lambda a, b: [1, -b, b - 1, (1 - b) * (a + b - 1) / a] if a + b >= 1 else None,
    ),
    "delayed logistic with survivors": (
        "x[n+1] = b*x[n] + a*x[n]*(1 - x[n-1]); where a > 0, 0 <= b < 1; states nonnegative",
        lambda a, b: a > 0 and 0 <= b < 1,
        [a + b - 1, 2 - a - b],
        lambda a, b: [1, -1, a + b - 1] if a + b >= 1 else None,
    ),
    "punctured disc": (
        "x[n+1] = (a^2 + b^2 - 1)*x[n-1]",
        lambda a, b: True,
        [a**2 + b**2, 2 - a**2 - b**2],
        lambda a, b: [1, 0, 1 - a**2 - b**2],
    ),
}


def is_schur(polynomial):
    while polynomial and len(polynomial) > 1:
        first, last = polynomial[0], polynomial[-1]
        if not sp.expand(first**2 - last**2) > 0:
            return False
        polynomial = [first * p - last * q for p, q in zip(polynomial, polynomial[::-1], strict=True)][:-1]
    return polynomial is not None


def mutants(margins, rng):
    """Lists of (expression, comparison with 0)."""
    true = [(margin, operator.gt) for margin in margins]
    terms = [(i, term) for i, margin in enumerate(margins) for term in margin.as_ordered_terms()]

    def changed(i, *new):
        return [*true[:i], *new, *true[i + 1 :]]

    for i, term in rng.sample(terms, MUTANTS_OF_EACH_KIND):
        yield changed(i, (margins[i] - 2 * term, operator.gt))
    for i, term in rng.sample(terms, MUTANTS_OF_EACH_KIND):
        yield changed(i, (margins[i] + term * sp.Rational(rng.choice((-1, 1)), 10**6), operator.gt))
    for i, margin in enumerate(margins):
        yield changed(i)
        yield changed(i, (margin, operator.ge))


@pytest.mark.parametrize("name", CASES)
def test_no_mutant_that_changes_the_set_is_proved(name):
    text, in_domain, margins, polynomial = CASES[name]
    analysis = symstab.analyze(symstab.parse(text), budget=BUDGET)
    assert symstab.verify(analysis, stable=[m > 0 for m in margins], budget=BUDGET).status == "proved"
    harmless = 0
    for mutant in mutants(margins, random.Random(name)):
        claim = sp.And(*(compare(margin, 0) for margin, compare in mutant))
        verdict = symstab.verify(analysis, stable=claim, budget=BUDGET)
        if verdict.status == "proved":
            # Only the disc has such mutants: a^2 + b^2 > 0 does not depend on the size of its coefficients.
            assert name == "punctured disc", claim
            (term, _), rest = mutant
            assert rest == (margins[1], operator.gt), claim
            assert min(term.coeff(a**2), term.coeff(b**2)) > 0, claim
            assert mutant[0][1] is operator.gt, claim
            harmless += 1
            continue
        assert verdict.status == "refuted", claim
        at = verdict.witness
        claimed = all(compare(sp.expand(margin.subs(at)), 0) for margin, compare in mutant)
        assert in_domain(at[a], at[b]), (claim, at)
        assert claimed != is_schur(polynomial(at[a], at[b])), (claim, at)
        assert (verdict.claimed, verdict.actual) == (claimed, not claimed)
    assert harmless <= MUTANTS_OF_EACH_KIND
