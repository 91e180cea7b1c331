"""Short ways to write a polynomial: collected, factored, and with signs as an author would choose them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from .factoring import factorise
from .rings import Poly, Ring, coefficients, lowest_terms

SEARCH_TERMS = 14
"""Polynomials with more terms are collected in fewer ways."""
FEW_TERMS = 5
"""Polynomials in many variables with no more terms are always collected in every way."""
MOST_TERMS = 400
MOST_WRITTEN = 400
"""After this many polynomials, each further one is collected in one way only."""


class Written(NamedTuple):
    """`sign * build()`, which takes about `length` characters."""

    length: float
    sign: int
    build: Callable[[], sp.Expr]
    depth: int = 0
    """How deep its brackets nest."""
    opposite: Callable[[], sp.Expr] | None = None
    """`-build()` with the minus inside a bracket, if it has one whose sign is not fixed."""

    def expr(self) -> sp.Expr:
        return self.opposite() if self.sign < 0 and self.opposite else self.sign * self.build()

    def negated(self) -> "Written":
        return self._replace(sign=-self.sign)


def _added(parts: list[Written], sign: int) -> Written:
    length = sum(part.length for part in parts) + 3 * (len(parts) - 1)
    depth = max(part.depth for part in parts)

    def build() -> sp.Expr:
        terms = [sign * part.sign * part.build() for part in parts]
        # Some term is to be positive, as in a*(r - 1) - b.
        turnable = [(at, part.opposite) for at, part in enumerate(parts) if part.opposite]
        if turnable and all(part.sign != sign for part in parts):
            terms[turnable[0][0]] = turnable[0][1]()
        return sp.Add(*terms)

    return Written(length, sign, build, depth)


def _product(powers: list[tuple[Written, int]], constant: int, length: float, depth: int = 0) -> Written:
    sign = (1 if constant > 0 else -1) * (-1) ** sum(k % 2 for part, k in powers if part.sign < 0)
    turned = next((at for at, (part, k) in enumerate(powers) if k % 2 and part.opposite), None)

    def build(turn: int | None = None) -> sp.Expr:
        builders = [
            part.opposite if at == turn and part.opposite else part.build
            for at, (part, _) in enumerate(powers)
        ]
        return sp.Mul(abs(constant), *(make() ** k for make, (_, k) in zip(builders, powers, strict=True)))

    return Written(length, sign, build, depth, None if turned is None else lambda: build(turned))


def _shortest(options: Iterator[Written]) -> Written:
    return min(options, key=lambda option: option.length)


class Typesetter:
    """Writes a ring's polynomials. `known_sign` gives 1 or -1 for a factor of fixed sign, and else 0."""

    def __init__(self, ring: Ring, known_sign: Callable[[Poly], int] = lambda poly: 0) -> None:
        self.ring, self.known_sign = ring, known_sign
        self._widths = [1 + sum(1 for _ in sp.preorder_traversal(symbol)) for symbol in ring.symbols]
        self._written: dict[str, Written] = {}

    def ratio(self, num: Poly, den: Poly) -> Written:
        top, bottom = self.write(num), self.write(den)
        whole = den == 1 or den == -1
        length = top.length + (
            0 if whole else bottom.length + 1 + 2 * (bottom.length > 1) + 2 * (len(num) > 1)
        )
        single = _product([(top, 1), (bottom, -1)], 1, length)
        if len(den) > 1 or den.is_constant() or not 1 < len(num) <= 3 or not num.term_content().is_constant():
            return single
        terms = [self.ratio(*lowest_terms(num.context().from_dict({m: c}), den)) for m, c in num.terms()]
        apart = _added(terms, single.sign)
        return apart if apart.length + 2 < single.length else single

    def write(self, poly: Poly) -> Written:
        if poly.is_zero():
            return Written(1, 1, lambda: sp.S.Zero)
        key = str(poly)
        if key not in self._written:
            self._written[key] = _shortest(self._products(poly))
        return self._written[key]

    def _products(self, poly: Poly) -> Iterator[Written]:
        content, factors = factorise(poly) if len(poly) > 1 else (1, [])
        if len(poly) == 1 or (abs(content) == 1 and [k for _, k in factors] == [1]):
            yield self._sum(poly)
            return
        parts = [(self.write(factor), int(power), len(factor) > 1) for factor, power in factors]
        length = sum(part.length + 2 * bracket + 2 * (power > 1) + 1 for part, power, bracket in parts)
        depth = max((part.depth + bracket for part, _, bracket in parts), default=0)
        length += length * 0.25 * (depth > 1)  # Nested brackets are short, but hard to read.
        length += (len(str(abs(content))) + 1) * (abs(content) != 1) - 1
        yield _product([(part, power) for part, power, _ in parts], int(content), length, depth)
        if all(power == 1 for _, power, _ in parts):
            whole = self._sum(poly, collect=False)
            yield whole._replace(length=whole.length + 3)

    def _sum(self, poly: Poly, collect: bool = True) -> Written:
        terms = list(poly.terms())
        # Most terms are to be positive; in a draw, the constant term, as in 1 - s.
        majority = sum(1 if c > 0 else -1 for _, c in terms)
        fixed = len(terms) > 1 and self.known_sign(poly)
        sign = fixed or (1 if (majority or terms[0 if any(terms[-1][0]) else -1][1]) > 0 else -1)
        length: float = 3 * (len(terms) - 1)
        for powers, c in terms:
            length += sum(w + 2 * (k > 1) for w, k in zip(self._widths, powers, strict=False) if k) - 1
            length += (len(str(abs(c))) + 1) * (abs(c) != 1 or not any(powers))
        best = Written(length, sign, lambda: self.ring.expr(sign * poly))
        for pieces in self.groupings(poly) if collect and 2 < len(terms) <= MOST_TERMS else ():
            parts = [self.write(piece) for piece in pieces]
            best = min(best, _added(parts, sign), key=lambda option: option.length)
        build = best.build
        return best if fixed or abs(majority) == len(terms) else best._replace(opposite=lambda: -build())

    def groupings(self, poly: Poly) -> Iterator[list[Poly]]:
        """Ways to cut a polynomial into sums that may factor."""
        degrees = poly.degrees()
        variables = [v for v in range(len(self.ring.gens)) if degrees[v] > 0]
        tired = len(self._written) > MOST_WRITTEN and (len(poly) > FEW_TERMS or len(variables) < 4)
        if len(variables) == 1 and len(poly) > FEW_TERMS:
            return  # A long polynomial in one variable reads best as it is.
        if tired or len(poly) > SEARCH_TERMS:
            variables.sort(key=lambda v: degrees[v])
            variables = variables[: 1 if tired or len(poly) >= 4 * SEARCH_TERMS else 2]
        if len(poly) == 4 and len(variables) > 1 and max(degrees) == 2:
            # A square and one more term, as in (x - a)^2 + 1.
            terms = (poly.context().from_dict({powers: c}) for powers, c in poly.terms())
            yield from ([poly - t, t] for t in terms if any(k > 1 for _, k in factorise(poly - t)[1]))
        for v in variables:
            gen = self.ring.gens[v]
            pieces = [c * gen**k for k, c in enumerate(coefficients(poly, v)) if not c.is_zero()]
            if len(pieces) > 1:
                yield pieces
            if len(pieces) > 2 and len(poly) <= SEARCH_TERMS and not tired:
                yield [pieces[0], poly - pieces[0]]


def tidy_expression(expr: sp.Expr, known_sign: Callable[[sp.Expr], int] = lambda expr: 0) -> sp.Expr:
    """A rational function of its atoms, cancelled, factored and collected.

    >>> c, s = sp.symbols("c s")
    >>> tidy_expression(1 - 2 * s + s**2 - c + 3 * c * s)
    -c*(1 - 3*s) + (1 - s)**2
    """
    if expr.is_Atom or expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return expr
    ring = Ring.of(expr)
    return Typesetter(ring, lambda poly: known_sign(ring.expr(poly))).ratio(*ring.fraction(expr)).expr()
