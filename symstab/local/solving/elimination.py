"""Moves that remove an unknown, or lower its degree, by polynomial algebra.

A move gives cases with the same solutions in all, for generic parameters, or None if it does not apply.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import sympy as sp

from ...algebra.rings import Poly, Ring, coefficients
from .cases import Algebra, Case

QUICK_DIVISION = 2000
"""The largest product of the numbers of terms of two polynomials that are divided with no cap on time."""


class Pivot(NamedTuple):
    """`equation = slope*unknown + rest`."""

    equation: sp.Expr
    unknown: sp.Symbol
    slope: sp.Expr
    rest: sp.Expr


def in_powers_of(algebra: Algebra, equation: sp.Expr, generator: sp.Expr) -> list[sp.Expr]:
    """The coefficients, lowest first; none unless the equation is a polynomial in `generator`."""
    ring, [poly] = algebra.polynomials(equation)
    if not _is_free_generator(ring, generator):
        return []
    return [ring.expr(c) for c in coefficients(poly, ring.symbols.index(generator))]


def _is_free_generator(ring: Ring, generator: sp.Expr) -> bool:
    return generator in ring.symbols and not any(s.has(generator) for s in ring.symbols if s != generator)


def pivots(algebra: Algebra, case: Case, equation: sp.Expr) -> Iterator[Pivot]:
    ring, [poly] = algebra.polynomials(equation)
    for symbol, degree in zip(ring.symbols, poly.degrees(), strict=False):
        if degree == 1 and symbol in case.unknowns and (found := in_powers_of(algebra, equation, symbol)):
            yield Pivot(equation, symbol, found[1], found[0])


def solved(algebra: Algebra, case: Case, pivot: Pivot) -> list[Case]:
    """The unknown eliminated, and apart from that the case in which its coefficient vanishes."""
    generic, doubt = algebra.dividing(case, pivot.slope)
    value = algebra.rewriter.tidy(-pivot.rest / pivot.slope)
    degenerate = [] if doubt is None else [case.trading(pivot.equation, doubt, pivot.rest)]
    return [*degenerate, generic.trading(pivot.equation).eliminating(pivot.unknown, value)]


def _settled(case: Case) -> dict[sp.Symbol, sp.Expr]:
    """Unknowns that have a polynomial equation to themselves."""
    alone = (e for e in case.equations if len(case.unknowns_in(e)) == 1 and not case.live_atoms(e))
    return {case.unknowns_in(e)[0]: e for e in alone}


def linear_unknown(algebra: Algebra, case: Case, *, atoms: bool, splitting: bool) -> list[Case] | None:
    """Solve for the unknown with the plainest coefficient, among the equations with `atoms` or without."""
    settled, enclosed = (
        _settled(case),
        set().union(*(a.free_symbols for a in case.live_atoms(*case.equations))),
    )
    ranked = []
    for equation in case.equations:
        if bool(case.live_atoms(equation)) != atoms:
            continue
        alone = len(case.unknowns_in(equation)) == 1
        for pivot in pivots(algebra, case, equation):
            doubts = algebra.doubts(case, pivot.slope)
            splits = any(map(case.moves, doubts))
            if (alone or pivot.unknown not in settled) and (splitting or not splits):
                rank = not alone, splits, case.moves(pivot.slope), bool(doubts), pivot.unknown in enclosed
                size = len(equation.args), not pivot.slope.is_number, -case.unknowns.index(pivot.unknown)
                ranked.append((rank + size, pivot))
    return solved(algebra, case, min(ranked, key=lambda pair: pair[0])[1]) if ranked else None


def shared_atom(algebra: Algebra, case: Case) -> list[Case] | None:
    """Cancel the atoms between two equations, where that leaves a polynomial one."""
    for first, second in permutations(case.equations, 2):
        ring, [f, g] = algebra.polynomials(first, second)
        live = [at for at, s in enumerate(ring.symbols) if not s.is_Symbol and case.moves(s)]
        left, right = by_monomial(f, live), by_monomial(g, live)
        shared = [m for m in left if any(m)]
        if len(shared) == 1 and shared == [m for m in right if any(m)]:
            a, b = left[shared[0]], right[shared[0]]
            a, b = a / a.gcd(b), b / a.gcd(b)
            generic, doubt = algebra.dividing(case, ring.expr(a))
            degenerate = [] if doubt is None else [case.trading(None, doubt)]
            return [*degenerate, generic.trading(second, ring.expr(a * g - b * f))]
    return None


def by_monomial(poly: Poly, positions: list[int]) -> dict[tuple[int, ...], Poly]:
    """The coefficients of `poly` as a polynomial in some of its generators."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
    for powers, coefficient in poly.terms():
        others = tuple(0 if at in positions else k for at, k in enumerate(powers))
        groups.setdefault(tuple(int(powers[at]) for at in positions), {})[others] = coefficient
    return {monomial: poly.context().from_dict(terms) for monomial, terms in groups.items()}


def pseudo_remainder(f: Poly, g: Poly, at: int) -> tuple[Poly, Poly]:
    """`r` and `m` with `m*f = r` modulo `g`, where `m` divides a power of the leading coefficient of `g`."""
    degree, lead, gen = g.degrees()[at], coefficients(g, at)[-1], g.context().gen(at)
    multiplier = g.context().constant(1)
    while f.degrees()[at] >= degree:
        top = f // gen ** f.degrees()[at]
        shared = top.gcd(lead)
        f = f * (lead / shared) - g * (top / shared) * gen ** (f.degrees()[at] - degree)
        multiplier *= lead / shared
    return f, multiplier


def _divided(algebra: Algebra, case: Case, dividend: sp.Expr, divisor: sp.Expr, x: sp.Symbol) -> list[Case]:
    ring, [f, g] = algebra.polynomials(dividend, divisor)
    at = ring.symbols.index(x)
    if case.unknowns_in(dividend) == [x] == case.unknowns_in(divisor):
        return [case.trading(dividend, ring.expr(f.resultant(g, at)))]
    lead = coefficients(g, at)[-1]
    generic, doubt = algebra.dividing(case, ring.expr(lead))
    tail = ring.expr(g - lead * ring.gens[at] ** g.degrees()[at])
    degenerate = [] if doubt is None else [case.trading(divisor, doubt, tail)]
    return [*degenerate, generic.trading(dividend, ring.expr(pseudo_remainder(f, g, at)[0]))]


def _degree(algebra: Algebra, equation: sp.Expr, x: sp.Symbol) -> int:
    """Zero unless the equation is a polynomial in `x`."""
    ring, [poly] = algebra.polynomials(equation)
    return int(poly.degrees()[ring.symbols.index(x)]) if _is_free_generator(ring, x) else 0


def settled_unknown(algebra: Algebra, case: Case) -> list[Case] | None:
    """Reduce the other equations by one that has a single unknown."""
    for x, divisor in _settled(case).items():
        for other in case.equations:
            degree = _degree(algebra, other, x) if other != divisor else 0
            if degree and (degree >= _degree(algebra, divisor, x) or case.unknowns_in(other) == [x]):
                return _divided(algebra, case, other, divisor, x)
    return None


def pseudo_division(algebra: Algebra, case: Case, *, quick: bool) -> list[Case] | None:
    """Lower the degree of an unknown that several equations share (Wu, 1978)."""
    core, settled, options = case.layers()[1], _settled(case), []
    for position, x in enumerate(case.unknowns):
        holders = sorted(((_degree(algebra, e, x), len(e.args), at) for at, e in enumerate(core) if e.has(x)))
        holders = [h for h in holders if h[0]]
        if len(holders) > 1 and x not in settled:
            options.append((x != case.main, holders[0][0], holders[1][0], position, holders[:2]))
    if not options:
        return None
    *_, position, (divisor, dividend) = min(options)
    if quick and divisor[1] * dividend[1] > QUICK_DIVISION:
        return None
    x = case.unknowns[position]
    return _divided(algebra, replace(case, main=x), core[dividend[2]], core[divisor[2]], x)
