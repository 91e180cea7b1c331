"""The paper's model with each of its three choices of G, and what is derived from them more than once."""

from functools import cache, partial

import sympy as sp

import symstab

Phi, gamma, sigma, c1, c2, x, y, z, L = sp.symbols("Phi gamma sigma c1 c2 x y z lambda")
PARAMETERS = Phi, gamma, sigma, c1, c2
BUDGET = 120
"""Over ten times the seconds that anything here needs, so that a busy machine finds the same verdicts."""
verify = partial(symstab.verify, budget=BUDGET)

TEXT = """
x[n+1] = Phi*z[n]*G(c1*x[n] + c2*y[n] + z[n])
y[n+1] = gamma*x[n]
z[n+1] = gamma*y[n] + sigma*z[n]
function G(w): decreasing, positive, G(0) = 1, w*G(w) <= M
R0 = Phi*gamma^2/(1 - sigma)
where Phi > 0, 0 < gamma < 1, 0 <= sigma < 1, 0 <= c1 < 1, 0 <= c2 < 1
states nonnegative
"""
GENERAL = symstab.parse(TEXT)
EXPONENTIAL = GENERAL.subs({"G": "exp(-w)"})
RATIONAL = GENERAL.subs({"G": "1/(1 + w)"})
NAMED = {"exponential": EXPONENTIAL, "rational": RATIONAL}
START = {"x": 10, "y": 20, "z": 30}


@cache
def analysis(model):
    """For any G no short condition is needed, and a larger budget would be spent in seeking one."""
    return symstab.analyze(model, budget=60 if model is GENERAL else BUDGET)


def positive(model):
    return analysis(model).equilibrium("positive")


def origin(model):
    return analysis(model).equilibrium("origin")


def exponential(result):
    """A result for any G, in the exponential model."""
    (G,) = GENERAL.functions
    return result.replace(G.prime(), lambda w: -sp.exp(-w)).replace(G.inverse, lambda v: sp.log(1 / v))


@cache
def attraction(model, name):
    return symstab.global_stability(analysis(model).equilibrium(name), budget=BUDGET)


def covers(proved, hypotheses):
    """True if a sufficient condition holds under the hypotheses. If not, nothing follows, so None."""
    return verify(GENERAL, holds=proved, given=hypotheses).status == "proved" or None


def equal(ours, theirs):
    return sp.Eq(ours, theirs, evaluate=False)


def point(text):
    """Exact values of Phi, gamma, sigma, c1 and c2."""
    return dict(zip(PARAMETERS, map(sp.Rational, text.split(", ")), strict=True))


def at(text):
    return "${}$".format(
        ", ".join(f"{name} = {value}" for name, value in zip(PARAMETERS, text.split(", "), strict=True))
    )


def classified(model, text):
    """The positive equilibrium at a point."""
    return max(symstab.classify(model, point(text), budget=BUDGET).equilibria, key=lambda e: e.state[x])
