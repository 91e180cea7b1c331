"""Irreducible factors of integer polynomials."""

from typing import Any

import flint


def factorise(poly: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """The content and the factors of a `flint.fmpz_mpoly`, like its own method.

    python-flint 0.9 overflows when it sorts factors that differ first in a long coefficient. Its rational
    polynomials do not, and their factors are also primitive and over the integers.

    >>> (x,) = flint.fmpz_mpoly_ctx.get(("x",), "lex").gens()
    >>> factorise(-2 * (x + 10**20) * (x + 1))
    (-2, [(x + 1, 1), (x + 100000000000000000000, 1)])
    """
    try:
        return poly.factor()
    except OverflowError:
        context = poly.context()
        rational = flint.fmpq_mpoly_ctx.get(context.names(), context.ordering())
        content, factors = rational.from_dict(poly.to_dict()).factor()
        return content.p, [(context.from_dict({m: c.p for m, c in f.terms()}), k) for f, k in factors]
