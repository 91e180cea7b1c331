"""Seeded damage to model texts, for the fuzz test and its benchmark."""

import random
import re
from collections.abc import Iterator

from symstab.model.parse import example_names, example_text

TEXTS = (
    r"x_{n+1} = \frac{\lambda x_n}{1 + \beta_1 x_{n-1}^2} e^{-x_n}",
    "(x, y) -> (1 - a x^2 + y, b x); where a, b > 0, a + b <= 2",
    "N(t+1) = r·N(t)(1 − N(t)/K); where K ∈ (0, ∞); seasons r = r₁, r₂",
    "[x; y]' = [0, f/(1 + y); s, p] * [x; y]\nstates nonnegative",
    "x' = piecewise((a*x, x < 1), (|b - x|, true)); latex a: \\hat{a}; x[0] = 1",
    "x' = a*x if x <= k else min(b, max(x, 0)); f(w) = w^2; y[n] = f'(x[n-2]) + cos(pi*n)",
    "x[n+1]*(1 + y[n+1]) = r*x[n]; y[n+1] - y[n] = sqrt(x[n-m]); parameters r; claim equilibrium (0, 0)",
    "function G(w): unimodal, G(0) = 1, G(oo) = 0, w*G(w) <= M\nx' = G^-1(x) + G'(x)\nclaim flip: x = 1",
)
PIECES = (
    *"()[]{}|,;:'^*/+-=<>!_.#%&\\\"\n ",
    *"λ₁²½√∞≤−×éß\0\ufeff\u0301٣",
    *("0", "1", "2", "-1", "0.5", "1e9", "1e-400", "999999", "9^9"),
    *("n", "m", "x", "y", "e", "pi", "oo", "E", "I", "true", "false", "otherwise"),
    *("[n]", "[n+1]", "[n-1]", "[n-m]", "[0]", "(n)", "_{n+1}", "->", "^-1", "!!"),
    *("\\frac", "\\sqrt", "\\begin{pmatrix}", "\\end{pmatrix}", "\\\\"),
    *(" and ", " or ", " not ", " in ", " if ", " else ", " iff ", " given "),
    *(" where ", " states ", " function ", " claim ", " seasons "),
    *("exp(", "log(", "sqrt(", "abs(", "min(", "max(", "mod(", "floor(", "sign(", "tan(", "acos("),
    *("piecewise(", "lambertw(", "G("),
)


def garbled(seed: int) -> Iterator[str]:
    """Endless texts, each a few edits away from a good one."""
    generator = random.Random(seed)
    sources = [*TEXTS * 3, *(re.sub("(?m)^(#|title).*\n", "", example_text(n)) for n in example_names())]
    sources = [re.findall(r"\w+|.", text, re.DOTALL) for text in sources]
    while True:
        parts = list(generator.choice(sources))
        for _ in range(generator.choice((1, 1, 1, 2, 2, 3, 6))):
            start, other = generator.randint(0, len(parts)), generator.choice(sources)
            at = generator.randrange(len(other))
            inserts = (
                [],
                [generator.choice(PIECES)],
                [generator.choice(PIECES)],
                other[at : at + 8],
                other[at : at + 1],
            )
            parts[start : start + generator.choice((0, 1, 1, 2, 5))] = generator.choice(inserts)
        yield "".join(parts)
