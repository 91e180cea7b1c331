"""True statements that tie a function value's variable to the function's arguments.

With any such statements added, a formula that is empty in the variables is empty for the real functions.
`exp`, `log` and symbolic powers are all pairs `(u, l)` with `u = exp(l)`.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import flint
import sympy as sp
from sympy.core.function import AppliedUndef

from .balls import ball
from .formulas import Formula, every, negated, some
from .real_roots import simplest
from .rings import to_sympy
from .space import NEGATIVE, POSITIVE, ZERO, Point, is_rational
from .translation import Translation
from .zeros import is_algebraic

AT_LEAST, AT_MOST = POSITIVE | ZERO, NEGATIVE | ZERO


class Pair(NamedTuple):
    """`value = exp(logarithm)` wherever `valid` holds."""

    value: sp.Expr
    logarithm: sp.Expr
    valid: Formula


def _unevaluated_sum(*terms: tuple[Any, sp.Expr]) -> sp.Expr:
    return sp.Add(*(_product((sp.S(weight), 1), (term, 1)) for weight, term in terms), evaluate=False)


def _product(*powers: tuple[sp.Expr, int]) -> sp.Expr:
    """A product that sympy leaves alone, so that each function value keeps its variable."""
    return sp.Mul(*(e if k == 1 else sp.Pow(e, k, evaluate=False) for e, k in powers if k), evaluate=False)


def enclosure(number: sp.Expr, bits: int) -> tuple[sp.Expr, sp.Expr]:
    """Simple rationals strictly on either side of a real constant."""
    value = ball(number, prec=bits + 64)
    ends = []
    for end in (value.lower(), value.upper()):
        mantissa, exponent = end.man_exp()
        ends.append(mantissa * flint.fmpq(2) ** exponent)
    gap = (abs(ends[0]) + abs(ends[1]) or flint.fmpq(1)) / 2**bits
    return to_sympy(simplest(ends[0] - gap, ends[0])), to_sympy(simplest(ends[1], ends[1] + gap))


def _integer_relations(rows: list[dict[Any, Any]]) -> Iterator[list[int]]:
    """A basis of the integer vectors that combine the rows to zero, if their entries are small."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    matrix = flint.fmpz_mat([[row.get(key, 0) for row in rows] for key in keys] or [[0] * len(rows)])
    basis, nullity = matrix.nullspace()
    for j in range(nullity):
        vector = flint.fmpz_poly([basis[i, j] for i in range(len(rows))])
        weights = [int(vector[i] // vector.content()) for i in range(len(rows))]
        if max(map(abs, weights)) <= 12:
            yield weights


class Links:
    """The `facts` that are always added, and further lemmas for when a point turns out to be unreal."""

    def __init__(self, translation: Translation) -> None:
        self.translation, self.space = translation, translation.space
        self.pairs = [pair for atom in translation.atoms if (pair := self._pair(atom))]
        self.facts = {atom: self._facts(atom) for atom in translation.atoms}

    def _pair(self, atom: sp.Expr) -> Pair | None:
        defined = self.translation.defined
        if isinstance(atom, sp.exp) or atom is sp.E:
            return Pair(atom, atom.args[0] if atom.args else sp.S.One, defined(atom))
        if isinstance(atom, sp.log):
            return Pair(atom.args[0], atom, defined(atom))
        if atom.is_Pow and not atom.exp.is_Rational:
            logarithm = sp.log(atom.base)
            return Pair(
                atom, _product((atom.exp, 1), (logarithm, 1)), every(defined(atom), defined(logarithm))
            )
        return None

    def _compare(self, left: Any, mask: int, right: Any) -> Formula:
        return self.translation.sign(_unevaluated_sum((1, sp.S(left)), (-1, sp.S(right))), mask)

    def _same_order(self, first: tuple[Any, Any], second: tuple[Any, Any]) -> Formula:
        return some(*(
            every(self._compare(first[0], mask, first[1]), self._compare(second[0], mask, second[1]))
            for mask in (NEGATIVE, ZERO, POSITIVE)
        ))  # fmt: skip

    def _between(self, atom: sp.Expr, bits: int) -> Formula:
        low, high = enclosure(atom, bits)
        return every(self._compare(atom, POSITIVE, low), self._compare(atom, NEGATIVE, high))

    def _facts(self, atom: sp.Expr) -> Formula:
        compare, x = self._compare, atom.args[0] if atom.args else None
        if atom.is_Pow and atom.exp.is_Rational:
            fact = every(compare(atom, AT_LEAST, 0), compare(_product((atom, atom.exp.q)), ZERO, x))
            return some(compare(x, NEGATIVE, 0), fact)
        if _is_constant(atom):
            return self._constant_facts(atom)
        if pair := self._pair(atom):
            fact = every(
                compare(pair.value, POSITIVE, 0), self._same_order((pair.value, 1), (pair.logarithm, 0))
            )
            at_zero: Formula = True
            if atom.is_Pow:
                cases = ((POSITIVE, 0), (AT_MOST, 1))
                value = some(
                    *(every(compare(atom.exp, mask, 0), compare(atom, ZERO, v)) for mask, v in cases)
                )
                at_zero = some(negated(compare(x, ZERO, 0)), value)
            return every(some(negated(pair.valid), fact), at_zero)
        if isinstance(atom, sp.LambertW):
            inverse = compare(_product((atom, 1), (sp.exp(atom, evaluate=False), 1)), ZERO, x)
            side = compare(atom, AT_MOST if -1 in atom.args[1:] else AT_LEAST, -1)
            return some(
                negated(self.translation.defined(atom)),
                every(inverse, side, self._same_order((atom, 0), (x, 0))),
            )
        if isinstance(atom, sp.sin | sp.cos):
            partner = sp.cos(x)
            if isinstance(atom, sp.sin) and partner in self.translation.atoms:
                return compare(atom**2 + partner**2, ZERO, 1)
            return every(compare(atom, AT_LEAST, -1), compare(atom, AT_MOST, 1))
        if isinstance(atom, sp.atan | sp.asinh | sp.erf):
            return some(negated(self.translation.defined(atom)), self._same_order((atom, 0), (x, 0)))
        return True

    def _constant_facts(self, atom: sp.Expr) -> Formula:
        if not ball(atom).is_finite():
            return True
        if not is_algebraic(atom):
            return self._between(atom, 10)
        poly, bits = sp.minimal_polynomial(atom, polys=True), 10
        while poly.count_roots(*enclosure(atom, bits)) > 1:
            bits *= 2
        value = _unevaluated_sum(*((c, _product((atom, k))) for (k,), c in poly.terms()))
        return every(self._between(atom, bits), self._compare(value, ZERO, 0))

    def identities(self, pairs: Sequence[Pair]) -> Formula:
        """`exp(a + b) = exp(a)*exp(b)`, wherever the pairs' sums or products allow it."""
        if len(pairs) < 2:
            return True
        sums = self.space.cleared(pair.logarithm for pair in pairs)[0]
        found, signs = [], []
        for weights in _integer_relations([dict(poly.terms()) for poly in sums]):
            product = _product(*((pair.value, k) for pair, k in zip(pairs, weights, strict=True)))
            found.append((weights, self._compare(product, ZERO, 1)))
        for pair in pairs:
            powers: dict[Any, int] = {}
            for poly, side in zip(self.space.fraction(pair.value), (1, -1), strict=True):
                primes = poly.content().factor_smooth(16) if not poly.is_zero() else []
                powers |= {key: side * int(k) for key, k in [*primes, *self.space.split(poly)[1]]}
            signs.append(powers)
        for weights in _integer_relations(signs):
            total = _unevaluated_sum(*((k, pair.logarithm) for pair, k in zip(pairs, weights, strict=True)))
            found.append((weights, self._compare(total, ZERO, 0)))
        return every(*(
            some(*(negated(pair.valid) for pair, k in zip(pairs, weights, strict=True) if k), identity)
            for weights, identity in found
        ))  # fmt: skip

    def lemmas(
        self, atoms: Sequence[sp.Expr], pairs: Sequence[Pair], point: Point, bits: int
    ) -> Iterator[Formula]:
        """Ever sharper statements; the last ones are made to rule out `point`."""
        compare = self._compare
        for first, second in combinations(pairs, 2):
            invalid = negated(every(first.valid, second.valid))
            yield some(
                invalid, self._same_order((first.value, second.value), (first.logarithm, second.logarithm))
            )
            both = _product((first.value, 1), (second.value, 1)), 1
            yield some(
                invalid, self._same_order(both, (first.logarithm, _unevaluated_sum((-1, second.logarithm))))
            )
        for atom in atoms:
            if atom.is_Pow and not atom.exp.is_Rational:
                yield from self._bernoulli(atom)
            if _is_constant(atom) and ball(atom).is_finite():
                yield self._between(atom, bits)
            elif isinstance(atom, sp.sin | sp.atan):
                yield some(
                    negated(self.translation.defined(atom)),
                    self._same_order((atom.args[0], atom), (atom.args[0], 0)),
                )
        for u, log, valid in pairs:
            less, more = _unevaluated_sum((1, u), (-1, sp.S.One)), _unevaluated_sum((1, u), (1, sp.S.One))
            for bound, mask in ((_product((less, 1), (u, -1)), POSITIVE), (less, NEGATIVE)):
                yield some(negated(valid), compare(u, ZERO, 1), compare(log, mask, bound))
            # Two Padé approximants, one on each side of the logarithm.
            near, far = (
                _product((2, 1), (less, 1), (more, -1)),
                _product((less, 1), (more, 1), (u, -1), (sp.S.Half, 1)),
            )
            yield some(negated(valid), self._same_order((log, near), (u, 1)))
            yield some(negated(valid), self._same_order((far, log), (u, 1)))
        for pair in pairs if is_rational(point) else ():
            yield from self._tangents(pair, point, bits)

    def _bernoulli(self, power: sp.Expr) -> Iterator[Formula]:
        """`b**e` lies above its tangent at `b = 1` exactly if `e*(e - 1) > 0`. Likewise with `1/b`."""
        base, exponent = power.args
        for side in (1, -1):
            tangent = _unevaluated_sum((1, 1 - exponent), (1, _product((exponent, 1), (base, side))))
            order = self._same_order((_product((power, side)), tangent), (exponent * (exponent - 1), 0))
            invalid = negated(every(self.translation.defined(power), self._compare(base, POSITIVE, 0)))
            yield some(invalid, self._compare(base, ZERO, 1), order)

    def _tangents(self, pair: Pair, point: Point, bits: int) -> Iterator[Formula]:
        """`1 - c/u <= log(u/c) <= u/c - 1`, for a constant `c` near the point's `u`."""
        (u, log, valid), (num, den) = (
            pair,
            (self.space.value(p, point) for p in self.space.fraction(pair.value)),
        )
        if num * den > 0:
            touch = to_sympy(num / den)
            low, high = enclosure(sp.log(touch), bits)
            below = _unevaluated_sum((low + 1, sp.S.One), (-touch, _product((u, -1))))
            yield some(negated(valid), self._compare(log, POSITIVE, below))
            yield some(
                negated(valid),
                self._compare(log, NEGATIVE, _unevaluated_sum((high - 1, sp.S.One), (1 / touch, u))),
            )


def _is_constant(atom: sp.Expr) -> bool:
    return not atom.free_symbols and not atom.has(AppliedUndef)
