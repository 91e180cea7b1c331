"""The real solutions of polynomial equations with algebraic coefficients, as exact numbers.

Resultants give each variable a polynomial over the integers that vanishes at every solution. Each choice of
its real roots is then refuted by balls, or confirmed by Krawczyk's operator or by an exact zero test.
"""

import math
from collections.abc import Iterator, Sequence

import sympy as sp
from flint import arb, fmpz_poly

from . import intervals as iv
from .balls import balls, real_roots
from .enclosures import Box
from .factoring import factorise
from .krawczyk import RealPoint, System
from .real_roots import algebraic_number
from .rings import Poly, Ring, generators
from .truth import sign
from .zeros import is_algebraic

_Candidate = tuple[tuple[int, ...], int]
"""An irreducible polynomial, lowest power first, and the position of one of its real roots."""
_PREC = 512


def is_polynomial(equation: sp.Expr) -> bool:
    return all(g.is_Symbol or is_algebraic(g) for g in generators(equation))


def polynomial_solutions(
    equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol], box: Box
) -> list[RealPoint] | None:
    """Every real solution in `box`, and perhaps some others. None if they are not shown to be finitely many.

    >>> x = sp.Symbol("x")
    >>> [p.formulas[x] for p in polynomial_solutions([x**2 - sp.sqrt(8) * x + 2], [x], (iv.ENTIRE,))]
    [sqrt(2)]
    """
    constants = list(sp.ordered(set().union(*map(generators, equations)) - set(variables)))
    ring = Ring([*variables, *constants])
    polys = [ring.fraction(e)[0] for e in equations]
    choices = []
    for i, side in enumerate(box):
        eliminant = _eliminant(polys, [j for j in range(len(variables)) if j != i], ring, len(variables))
        if eliminant is None:
            return None
        choices.append(_candidates(eliminant, i, side))
    system = System(equations, variables) if len(equations) == len(variables) else None
    found = []
    for choice in _consistent(equations, variables, choices, ()):
        point = {x: algebraic_number(list(poly), k) for x, (poly, k) in zip(variables, choice, strict=True)}
        if not (system and _confirmed(system, choice, choices)):
            signs = [sign(e, point) for e in equations]
            if any(signs):
                continue
            if None in signs:
                return None
        found.append(RealPoint(point))
    return found


def _eliminant(polys: list[Poly], others: list[int], ring: Ring, first_constant: int) -> Poly | None:
    while others:
        j = min(others, key=lambda j: sum(p.degrees()[j] for p in polys))
        others.remove(j)
        present = sorted((p for p in polys if p.degrees()[j] > 0), key=lambda p: (p.degrees()[j], len(p)))
        polys = [p for p in polys if p.degrees()[j] <= 0]
        polys += [_squarefree(present[0].resultant(p, j)) for p in present[1:]]
    for poly in sorted(polys, key=len):
        for j in range(first_constant, len(ring.symbols)):
            if poly.degrees()[j] > 0:
                minimal = sp.minimal_polynomial(ring.symbols[j], polys=True).all_coeffs()[::-1]
                poly = poly.resultant(sum(int(c) * ring.gens[j] ** k for k, c in enumerate(minimal)), j)
        if not poly.is_zero():
            return poly
    return None


def _squarefree(poly: Poly) -> Poly:
    if poly.is_zero():
        return poly
    return math.prod((f for f, _ in factorise(poly)[1]), start=poly.context().constant(1))


def _candidates(eliminant: Poly, i: int, side: iv.Interval) -> list[_Candidate]:
    coefficients = [0] * (eliminant.degrees()[i] + 1)
    for powers, c in eliminant.terms():
        coefficients[powers[i]] = c
    factors = [tuple(map(int, f.coeffs())) for f, _ in fmpz_poly(coefficients).factor()[1]]
    return [(f, k) for f in factors for k, x in enumerate(real_roots(f)) if not (x < side[0] or x > side[1])]


def _ball(candidate: _Candidate) -> arb:
    return real_roots(candidate[0], _PREC)[candidate[1]]


def _consistent(
    equations: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    choices: list[list[_Candidate]],
    start: tuple[_Candidate, ...],
) -> Iterator[tuple[_Candidate, ...]]:
    values = dict(zip(variables, map(_ball, start), strict=False))
    if any(
        value != 0 for value in balls([e for e in equations if e.free_symbols <= set(values)], values, _PREC)
    ):
        return
    if len(start) == len(variables):
        yield start
        return
    for candidate in choices[len(start)]:
        yield from _consistent(equations, variables, choices, (*start, candidate))


def _confirmed(system: System, choice: tuple[_Candidate, ...], choices: list[list[_Candidate]]) -> bool:
    """Whether there is a solution whose coordinates can be no other roots of the eliminants than these."""
    root = system.root_near([_ball(c) for c in choice], _PREC)
    return root is not None and all(
        [c for c in candidates if _ball(c).overlaps(x)] == [chosen]
        for x, chosen, candidates in zip(root.region, choice, choices, strict=True)
    )
