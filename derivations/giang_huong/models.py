"""The quail model, its results from symstab, and the paper's shorthand."""

from functools import cache, partial

import sympy as sp

import symstab

BUDGET = 180
"""Over ten times the seconds that anything here needs, so that a busy machine finds the same verdicts."""
verify = partial(symstab.verify, budget=BUDGET)
equal = partial(sp.Eq, evaluate=False)

lam, mu, k, m, r, x = sp.symbols("lambda mu k m r x")
QUAIL = symstab.parse(
    "A[n+1] = lambda*A[n] + mu*A[n-m]/(1 + A[n-m]^k)", "0 < lambda < 1, mu > 0, k > 0", nonnegative=True
)
VIABLE = lam + mu > 1
K = mu / (lam + mu - 1)
q = lam ** (m + 1)
L = mu / (1 - lam) * (k - 1) ** 2 / (4 * k)
DELAY_CONDITION = q > 1 - 1 / L
SIDE_CONDITION = (lam + mu - 1) / (1 - lam) >= (1 - q) / (q - q**k)
QUOTED_BOUND = k < 2 * K / (1 - lam)


@cache
def analysis(delay=None):
    """For one delay, or for all at once."""
    return symstab.analyze(QUAIL if delay is None else QUAIL.subs({m: delay}), budget=BUDGET)


def positive(delay=None):
    return analysis(delay).equilibrium("positive")


@cache
def attraction(delay=None, name="positive"):
    return symstab.global_stability(analysis(delay).equilibrium(name), budget=BUDGET)


def for_every_delay():
    """Where the positive equilibrium is proved to attract, by theorems that never ask for the delay."""
    return sp.Or(*(proof.condition for proof in attraction().proofs if not proof.condition.has(m)))


def covers(proved, *given):
    """True if a sufficient condition holds throughout `given`. Otherwise nothing is known, so None."""
    return verify(QUAIL, holds=proved, given=list(given)).status == "proved" or None
