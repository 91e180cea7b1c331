"""Section 5: the bobwhite quail."""

import sympy as sp

import symstab

from .models import (
    BUDGET,
    DELAY_CONDITION,
    QUAIL,
    QUOTED_BOUND,
    VIABLE,
    K,
    L,
    attraction,
    covers,
    equal,
    for_every_delay,
    k,
    lam,
    m,
    mu,
    positive,
    r,
    verify,
    x,
)

F = mu * x / (1 + x**k)
f = F / (1 - lam)
xbar = ((lam + mu - 1) / (1 - lam)) ** (1 / k)
y0 = (k - 1) ** (-1 / k)
HUMPED = [lam > 0, lam < 1, VIABLE, k > 1]


def check(audit):
    audit.section("Section 5: the bobwhite quail")
    audit.show(QUAIL)
    audit.say(
        "Write $r = mu/(1 - lambda)$ and $K = mu/(lambda + mu - 1)$. After the first row, $lambda + mu > "
        "1$. A claim of convergence is proved, with $m$ left as a symbol, if symstab checks the hypotheses "
        "of a theorem wherever the claim is made. The theorems themselves are not machine-checked, and "
        "some of them rest on the argument of this paper's Lemma 1."
    )
    shape(audit)
    schwarzian(audit)
    delay(audit)


def shape(audit):
    audit.exact(
        "Extinction",
        "If $lambda + mu <= 1$, every solution tends to 0.",
        covers(attraction(name="origin").condition, ~VIABLE),
    )
    audit.exact(
        "Persistence",
        "Otherwise every positive solution is persistent.",
        covers(symstab.permanence(QUAIL, BUDGET).each_class, VIABLE),
    )
    audit.exact(
        "Derivative",
        "$F'(x) = mu*(1 + (1 - k)*x^k)/(1 + x^k)^2$.",
        verify(holds=equal(F.diff(x), mu * (1 + (1 - k) * x**k) / (1 + x**k) ** 2), given=x > 0),
    )
    audit.exact(
        "Equilibrium", "The positive equilibrium is {claim}.", verify(positive(), equilibrium={"A": xbar})
    )
    audit.exact(
        "Rising case",
        "If $k <= 1$, then $F$ rises and every positive solution converges.",
        [
            verify(holds=F.diff(x) > 0, given="x > 0, 0 < k <= 1, mu > 0"),
            covers(for_every_delay(), VIABLE, k <= 1),
        ],
    )
    audit.exact(
        "Peak",
        "If $k > 1$, then $F$ peaks at $y0 = (k - 1)^(-1/k)$, with $F(y0) = (k - 1)*mu*y0/k$.",
        [
            verify(holds=F.diff(x) > 0, iff=x < y0, given="k > 1, x > 0, mu > 0"),
            verify(holds=equal(F.subs(x, y0), (k - 1) * mu * y0 / k), given=k > 1),
        ],
    )
    audit.exact(
        "Low peak",
        "If $1 < k <= K$, then $f(y0) <= y0$ and every positive solution converges.",
        [
            verify(holds=f.subs(x, y0) <= y0, iff=k <= K, given=HUMPED),
            covers(for_every_delay(), VIABLE, k <= K),
        ],
        "The text cites Theorem 4 here, and seems to mean Theorem 5.",
    )


def schwarzian(audit):
    slope = (mu - k * (lam + mu - 1)) / mu
    audit.exact(
        "Slope",
        "$f'(xbar) = 1 - k/K$, which is at most 1 in size just if $k <= 2*K$.",
        [
            verify(positive(0), jacobian=sp.Matrix([[lam + (1 - lam) * slope]])),
            verify(holds=abs(slope) <= 1, iff=k <= 2 * K, given=HUMPED),
        ],
    )
    first, second, third = (F.diff(x, order) for order in (1, 2, 3))
    printed = -k * (k - 1) * x**k * ((k - 1) * (k - 2) * x**k + 2 * (k + 1))
    printed /= 2 * x**2 * ((k - 1) * x**k - 1) ** 2
    regular = "mu > 0, k > 1, x > 0, (k - 1)*x^k != 1"
    audit.exact(
        "Schwarzian",
        ["The Schwarzian of $f$ is ", printed, "."],
        verify(holds=equal(third / first - 3 * (second / first) ** 2 / 2, printed), given=regular),
    )
    audit.exact(
        "Sign of the Schwarzian",
        "It is negative for $x > 0$, away from $y0$, if $k >= 2$.",
        verify(holds=printed < 0, given=[regular, k >= 2]),
    )
    audit.exact(
        "Range for every delay",
        "Every positive solution converges if $k <= K$ or $2 <= k <= 2*K$.",
        covers(for_every_delay(), VIABLE, (k <= K) | ((k >= 2) & (k <= 2 * K))),
    )
    extra = mu / (1 - lam) <= (2 * (k + 1) / (2 - k)) ** (1 / k) * k / (k - 1)
    extra = extra.subs({lam: sp.S.Half, k: sp.Rational(3, 2)})
    converges = covers(for_every_delay(), VIABLE, k > 1, k < 2)
    audit.exact(
        "Extra condition, enough",
        "For $1 < k < 2$ it converges if $r <= (2*(k + 1)/(2 - k))^(1/k)*k/(k - 1)$.",
        converges,
    )
    audit.exact(
        "Extra condition, needed",
        "For $1 < k < 2$ that condition must be added.",
        converges and verify(holds=extra, given="mu > 1/2"),
        "That is the condition for $lambda = 1/2, k = 3/2$. Yet every positive solution converges there, "
        "as for all $k <= 2$. The claim is fair if it means only that the argument by the Schwarzian needs "
        "it.",
    )


def delay(audit):
    audit.exact(
        "Constant L",
        "The steepest fall of $f$ is $L = r*(k - 1)^2/(4*k)$, which serves as $L1$ and $L2$.",
        [
            verify(holds=-f.diff(x) <= L, given=[*HUMPED, x > 0]),
            verify(holds=equal(-f.diff(x), L), given=[*HUMPED, "x > 0, x^k = (k + 1)/(k - 1)"]),
        ],
    )
    estimate, at = abs(f - xbar) <= L * abs(x - xbar), {lam: sp.S.Half, mu: 1, k: 3}
    audit.exact(
        "Estimate by L",
        "$abs(f(x) - xbar) <= L*abs(x - xbar)$ for all $x$ from 0 to $f(y0)$.",
        verify(holds=estimate.subs(at), given=[x >= 0, x <= f.subs(x, y0).subs(at)]),
        "That is for $lambda = 1/2, mu = 1, k = 3$. The estimate needs $L >= 1$.",
    )
    audit.require(
        "That slip is harmless, since $L > 1$ if $k > 2*K$, which is the only case in which it is used.",
        verify(holds=L > 1, given=[*HUMPED, k > 2 * K]),
    )
    share, point = sp.Symbol("q"), (r - 1) ** (1 / k)
    audit.exact(
        "Side condition",
        "$f(q*xbar) >= xbar$ just if $r - 1 >= (1 - q)/(q - q^k)$.",
        verify(
            holds=F.subs({mu: r, x: share * point}) >= point,
            iff=r - 1 >= (1 - share) / (share - share**k),
            given="k > 1, r > 1, 0 < q < 1",
        ),
    )
    audit.exact(
        "Delay condition",
        "If also $q > 1 - 1/L$, every positive solution converges.",
        covers(attraction().condition, *HUMPED, m >= 0, DELAY_CONDITION),
        "The side condition is not needed.",
    )
    quoted = "$k < 2*K/(1 - lambda)$ gives local stability. The paper credits this to Milton and Belair"
    audit.exact(
        "Local bound, no delay", f"For $m = 0$, {quoted}.", verify(positive(0), stable=VIABLE & QUOTED_BOUND)
    )
    audit.exact(
        "Local bound, with delay",
        "The same, for which the paper puts no limit on $m$. We take $m = 1$.",
        verify(positive(1), stable=VIABLE & QUOTED_BOUND, mode="sufficient"),
        "We did not consult the cited paper.",
    )
