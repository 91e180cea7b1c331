"""One case of a triangular decomposition by splitting (Wang, 1993), and the steps that all moves share."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.factoring import factorise
from ...algebra.rings import Poly, Ring
from ...algebra.truth import Undefined
from .known_signs import Signs, is_power
from .lattice import by_size
from .rewriting import Rewriter, atoms_of

LONGEST_SIGNED = 200
"""No sign is sought for a factor with more terms."""


@dataclass(frozen=True)
class Case:
    """The solutions of `equations` at which nothing in `nonzero` vanishes and `conditions` hold."""

    unknowns: tuple[sp.Symbol, ...]
    equations: tuple[sp.Expr, ...]
    values: dict[sp.Symbol, sp.Expr]
    """Every state, in terms of the unknowns."""
    nonzero: frozenset[sp.Expr] = frozenset()
    """Where one of these vanishes, either the map is undefined or another case has the solution."""
    conditions: tuple[Boolean, ...] = ()
    """In the states, whether or not they have been eliminated since."""
    rules: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    """Atoms that have been inverted, with their values; also in the states."""
    main: sp.Symbol | None = None
    """The unknown that pseudo-division is removing."""
    zero_base: bool = False
    """The base of some power is zero, so that the map may have no derivative."""
    notes: tuple[str, ...] = ()

    def moves(self, expr: sp.Expr) -> bool:
        return not expr.free_symbols.isdisjoint(self.unknowns)

    def unknowns_in(self, expr: sp.Expr) -> list[sp.Symbol]:
        symbols = expr.free_symbols
        return [x for x in self.unknowns if x in symbols]

    def live_atoms(self, *exprs: sp.Expr) -> list[sp.Expr]:
        return [atom for atom in atoms_of(*exprs) if self.moves(atom)]

    def trading(self, old: sp.Expr | None, *new: sp.Expr) -> "Case":
        return replace(self, equations=(*(e for e in self.equations if e != old), *new))

    def avoiding(self, *exprs: sp.Expr) -> "Case":
        return replace(self, nonzero=self.nonzero.union(exprs))

    def requiring(self, *conditions: Boolean) -> "Case":
        return replace(self, conditions=self.conditions + conditions)

    def eliminating(self, unknown: sp.Symbol, value: sp.Expr) -> "Case":
        change = {unknown: value}
        return replace(
            self,
            unknowns=tuple(x for x in self.unknowns if x != unknown),
            equations=tuple(e.xreplace(change) for e in self.equations),
            values={x: v.xreplace(change) for x, v in self.values.items()},
            nonzero=frozenset(e.xreplace(change) for e in self.nonzero),
        )

    def layers(self) -> tuple[list[tuple[sp.Symbol, sp.Expr]], list[sp.Expr]]:
        """Equations that each bring in one more unknown, lowest first, and the core that lies below them."""
        core = list(self.equations)
        peeled: list[tuple[sp.Symbol, sp.Expr]] = []
        while True:
            holders = {x: [e for e in core if e.has(x)] for x in self.unknowns}
            private = next((x for x, found in holders.items() if len(found) == 1), None)
            if private is None:
                return peeled[::-1], core
            peeled.append((private, holders[private][0]))
            core.remove(holders[private][0])


@dataclass
class Algebra:
    """What the cases of one system share."""

    rewriter: Rewriter
    suspects: set[sp.Expr] = field(default_factory=set)
    """Factors in the parameters alone that were taken to be nonzero without proof."""
    corners: set[sp.Expr] = field(default_factory=set)
    """Where one of these is zero, a power of zero has a derivative that is neither zero nor infinite."""
    _factors: dict[sp.Expr, list[sp.Expr] | None] = field(default_factory=dict)

    @property
    def signs(self) -> Signs:
        return self.rewriter.signs

    def polynomials(self, *exprs: sp.Expr) -> tuple[Ring, list[Poly]]:
        ring, fractions = self.rewriter.freeze(*exprs)
        return ring, [num for num, _ in fractions]

    def factors(self, expr: sp.Expr) -> list[sp.Expr] | None:
        """The numerator's irreducible factors that are not evidently nonzero; None if it is zero."""
        if expr not in self._factors:
            ring, [poly] = self.polynomials(expr)
            parts: list[list[sp.Expr] | None] = [None] if poly.is_zero() else []
            for factor in (ring.expr(f) for f, _ in factorise(poly)[1]):
                if len(factor.args) > LONGEST_SIGNED or not self.signs(factor):
                    plainer = _vanishing_part(factor)
                    parts.append([factor] if plainer == factor else self.factors(plainer))
            self._factors[expr] = None if None in parts else by_size({f for p in parts for f in p or ()})
        return self._factors[expr]

    def doubts(self, case: Case, expr: sp.Expr) -> list[sp.Expr]:
        """The factors through which `expr` may vanish in this case."""
        factors = self.factors(expr)
        if factors is None:
            return [sp.S.Zero]
        return [f for f in factors if f not in case.nonzero and -f not in case.nonzero]

    def dividing(self, case: Case, expr: sp.Expr) -> tuple[Case, sp.Expr | None]:
        """The case with `expr` nonzero, and the product of its factors with unknowns that may yet vanish."""
        moving, fixed = sp.sift(self.doubts(case, expr), case.moves, binary=True)
        self.suspects.update(fixed)
        return case.avoiding(*moving), sp.Mul(*moving) if moving else None

    def normalised(self, case: Case) -> list[Case]:
        """Cases with the same solutions, whose equations are irreducible and hold unknowns."""
        try:
            found = [self.factors(e) for e in case.nonzero]
            if None in found:
                return []
            case = replace(case, nonzero=frozenset(f for factors in found for f in factors or ()))
            doubts = [
                self.doubts(case, e) for e in self._terms(case.equations) if self.factors(e) is not None
            ]
        except Undefined:
            return []
        if impossible := [d for d in doubts if not any(map(case.moves, d))]:
            shortest: list[sp.Expr] = min(impossible, key=len)
            self.suspects.update(shortest)
            return []
        self.suspects.update(f for d in doubts for f in d if not case.moves(f))
        choices = list(dict.fromkeys(tuple(dict.fromkeys(filter(case.moves, d))) for d in doubts))
        several = min((c for c in choices if len(c) > 1), key=lambda c: len(c[0].args), default=None)
        rest = replace(case, equations=tuple(sp.Mul(*c) for c in choices if c != several))
        if several is None:
            return [rest] if rest.equations == case.equations else self.normalised(rest)
        return [
            found
            for at, factor in enumerate(several)
            for found in self.normalised(rest.trading(None, factor).avoiding(*several[:at]))
        ]

    def _terms(self, equations: Iterable[sp.Expr]) -> Iterable[sp.Expr]:
        """A sum of terms that are never negative is zero only if each is."""
        for equation in equations:
            yield from equation.args if equation.is_Add and self.signs.weak(equation) else (equation,)


def _vanishing_part(factor: sp.Expr) -> sp.Expr:
    """What must be zero for a factor to be."""
    if is_power(factor) and factor.is_Pow and factor.base != 0:
        return factor.base
    ones, powers = sp.sift(sp.Add.make_args(factor), lambda term: term == -1, binary=True)
    if ones and len(powers) == 1 and is_power(powers[0]) and powers[0].as_base_exp()[0] != 0:
        base, exponent = powers[0].as_base_exp()
        return exponent if base is sp.E else exponent * (base - 1)
    return factor.args[0] - 1 if factor.func is sp.log else factor
