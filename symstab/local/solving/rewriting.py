"""A normal form for expressions with exponentials, logarithms, powers and abstract functions.

Such an expression is a ratio of polynomials in its atoms, once the atoms' arguments are in normal form and
the relations among the atoms have been used. Every step is an identity wherever the expression is defined,
with the base of a power that is not a whole one taken to be nonnegative.
"""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.factoring import factorise
from ...algebra.rings import Fraction, Poly, Ring, coefficients, generators
from ...algebra.truth import Undefined
from .known_signs import Signs, is_power
from .lattice import bases_of, by_size, combinations, independent

_NOT_REAL = {sp.zoo, sp.nan, sp.I, sp.oo, -sp.oo}


def atoms_of(*exprs: sp.Expr) -> list[sp.Expr]:
    """The generators that are not symbols, smallest first."""
    return by_size({g for e in exprs for g in generators(e) if not g.is_Symbol})


def split_powers(product: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
    """The other factors of a product, and its exponentials and powers."""
    powers, rest = sp.sift(sp.Mul.make_args(product), is_power, binary=True)
    return (sp.Mul(*rest) if powers else product), powers


class Rewriter:
    """Normal forms, remembered. Its methods raise `Undefined` for what is nowhere real."""

    def __init__(self, signs: Signs) -> None:
        self.signs = signs
        self.rules: dict[sp.Expr, sp.Expr] = {}
        self._logs: set[sp.Expr] = set()
        self._atoms: dict[sp.Expr, sp.Expr] = {}
        self._tidy: dict[sp.Expr, sp.Expr] = {}
        self._frozen: dict[tuple[sp.Expr, ...], tuple[Ring, list[Fraction]]] = {}

    def knowing(self, rules: Iterable[tuple[sp.Expr, sp.Expr]], seen: Iterable[sp.Expr] = ()) -> "Rewriter":
        """One that replaces atoms and products of powers by values, and keeps the logarithms in `seen`."""
        known: dict[sp.Expr, sp.Expr] = {}
        logs = self._logs | {atom.args[0] for expr in seen for atom in expr.atoms(sp.log)}

        def rewriter() -> Rewriter:
            found = Rewriter(self.signs)
            found.rules, found._logs = dict(known), set(logs)
            return found

        for key, value in sorted(rules, key=lambda rule: sp.count_ops(rule[0])):
            so_far = rewriter()
            rest, powers = split_powers(tidied := so_far.tidy(key))
            if powers:
                known[sp.Mul(*powers)] = so_far.tidy(value / rest)
            elif tidied.func == key.func and tidied.is_Function:
                known[tidied] = so_far.tidy(value)
        return rewriter()

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        """The normal form, factored."""
        if expr.is_Symbol or expr.is_Rational:
            return expr
        if expr not in self._tidy:
            ring, [fraction] = self.freeze(expr)
            self._tidy[expr] = self.factored(ring, *fraction)
        return self._tidy[expr]

    def factored(self, ring: Ring, num: Poly, den: Poly) -> sp.Expr:
        """A product of irreducible factors, each turned so as to be positive where that is evident."""
        constant, parts = sp.S.One, []
        for poly, side in ((num, 1), (den, -1)):
            content, factors = factorise(poly)
            constant *= sp.Integer(int(content)) ** side
            for factor, power in factors:
                part = ring.expr(factor)
                if part.is_Add and len(factor) < 40 and self.signs(part) == -1:
                    part, constant = -part, constant * (-1) ** int(power)
                parts.append((part, side * int(power)))
        for at, (part, power) in enumerate(parts):
            mixed = part.is_Add and any(term.could_extract_minus_sign() for term in part.args)
            if constant < 0 and power % 2 and mixed and len(part.args) < 40 and not self.signs(part):
                parts[at], constant = (-part, power), -constant
        return self._merged(sp.Mul(constant, *(part**power for part, power in parts)))

    def _merged(self, product: sp.Expr) -> sp.Expr:
        """With one power for each base."""
        rest, powers = split_powers(product)
        if len(powers) < 2:
            return product
        exponents: dict[sp.Expr, list[sp.Expr]] = {}
        for base, exponent in (power.as_base_exp() for power in powers):
            exponents.setdefault(base, []).append(exponent)
        if len(exponents) == len(powers) or 0 in exponents:
            return product
        return sp.Mul(rest, *(base ** self.tidy(sp.Add(*parts)) for base, parts in exponents.items()))

    def freeze(self, *exprs: sp.Expr) -> tuple[Ring, list[Fraction]]:
        """A ring whose generators are symbols and independent atoms, and each expression in it."""
        if exprs not in self._frozen:
            try:
                self._frozen[exprs] = self._freeze(exprs)
            except ZeroDivisionError:
                raise Undefined("division by zero") from None
        return self._frozen[exprs]

    def _freeze(self, exprs: Sequence[sp.Expr]) -> tuple[Ring, list[Fraction]]:
        if atoms := atoms_of(*exprs):
            exprs = _replaced(exprs, {atom: self._atom(atom) for atom in atoms})
            exprs = _replaced(exprs, self._ruled(atoms_of(*exprs)))
            exprs = _replaced(exprs, _related_logs(atoms_of(*exprs)))
        ring, fractions = _in_independent_atoms(exprs)
        if any(_holds_whole_power(ring, poly) for fraction in fractions for poly in fraction):
            return _in_independent_atoms([ring.expr(num) / ring.expr(den) for num, den in fractions])
        return ring, fractions

    def _ruled(self, atoms: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
        found = {atom: self.rules[atom] for atom in atoms if atom in self.rules}
        keys = [key for key in self.rules if split_powers(key)[1]]
        powers = [atom for atom in atoms if _is_nonzero_power(atom)]
        if keys and powers:
            columns = (
                *keys,
                *bases_of([*powers, *(p for key in keys for p in split_powers(key)[1])]),
                *powers,
            )
            for atom, combination in zip(powers, combinations(columns)[-len(powers) :], strict=True):
                if any(j < len(keys) for j in combination) and all(
                    q.is_Integer for q in combination.values()
                ):
                    parts = (self.rules.get(columns[j], columns[j]) ** q for j, q in combination.items())
                    found[atom] = sp.Mul(*parts)
        return found

    def _atom(self, atom: sp.Expr) -> sp.Expr:
        if atom not in self._atoms:
            if atom in _NOT_REAL:
                raise Undefined(f"{atom} is not a real number")
            self._atoms[atom] = self._rewritten(atom)
        return self._atoms[atom]

    def _rewritten(self, atom: sp.Expr) -> sp.Expr:
        if not (atom.is_Function or atom.is_Pow) or not all(isinstance(a, sp.Expr) for a in atom.args):
            return atom
        args = [self.tidy(a) for a in atom.args]
        if atom.func is sp.exp:
            return self._exp(args[0])
        if atom.is_Pow:
            return self._power(*args)
        if atom.func is sp.log:
            return self._log(args[0])
        if isinstance(atom, AppliedUndef) and len(args) == 1:
            return self._abstract(atom.func(*args))
        if atom.func is sp.tanh and args[0].has(sp.log):
            square = self._exp(self.tidy(2 * args[0]))
            return (square - 1) / (square + 1)
        if atom.func is sp.Abs and (sign := self.signs(args[0])):
            return sign * args[0]
        return atom.func(*args)

    def _exp(self, exponent: sp.Expr) -> sp.Expr:
        ring, [(num, den)] = self.freeze(exponent)
        for at, symbol in enumerate(ring.symbols):
            if symbol.func is sp.log and num.degrees()[at] == 1 and den.degrees()[at] == 0:
                rest, slope = (self.factored(ring, c, den) for c in coefficients(num, at))
                if not slope.has(sp.log):
                    return self._power(symbol.args[0], self.tidy(slope)) * self._exp(self.tidy(rest))
        return sp.exp(exponent)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if exponent.is_Integer or base == 0:
            return base**exponent
        rest, powers = split_powers(base)
        if rest.is_Rational and rest < 0 and (powers or exponent.is_Rational):
            raise Undefined("a power of a negative number")
        parts = []
        for power in powers:
            inner, times = power.as_base_exp()
            times = self.tidy(times * exponent)
            parts.append(self._exp(times) if inner is sp.E else self._power(inner, times))
        if exponent.is_Rational:
            outside, rest = self._perfect_power(rest, exponent.q)
            parts.append(outside**exponent.p)
        elif rest.is_Pow and rest.exp == -1:
            rest, exponent = rest.base, self.tidy(-exponent)
        return sp.Mul(rest**exponent, *parts)

    def _perfect_power(self, product: sp.Expr, degree: int) -> tuple[sp.Expr, sp.Expr]:
        """`outside` and `inside` with `product = outside**degree * inside` and `outside > 0`."""
        outside = inside = sp.S.One
        for factor in sp.Mul.make_args(product):
            base, power = factor.as_base_exp()
            if power.is_Integer and abs(power) >= degree and not base.is_number and self.signs(base) == 1:
                whole = int(power / degree)
                outside, power = outside * base**whole, power - whole * degree
            inside *= base**power
        return outside, inside

    def _log(self, argument: sp.Expr) -> sp.Expr:
        rest, powers = split_powers(argument)
        if rest.is_Rational and rest <= 0:
            raise Undefined("the logarithm of a number that is not positive")
        pairs = (power.as_base_exp() for power in powers)
        total = sp.Add(*(times * (1 if base is sp.E else self._log(base)) for base, times in pairs))
        inverse = self.tidy(1 / rest)
        if rest not in self._logs and (inverse in self._logs or rest.as_numer_denom()[0] == 1):
            return total - sp.log(inverse)
        self._logs.add(rest)
        return total + sp.log(rest)

    def _abstract(self, call: AppliedUndef) -> sp.Expr:
        argument = call.args[0]
        for function in self.signs.functions:
            values = dict(function.values)
            if call.func == function.function:
                return argument.args[0] if argument.func == function.inverse else values.get(argument, call)
            if call.func == function.inverse:
                return next((sp.S(at) for at, value in values.items() if value == argument), call)
        return call


def _is_nonzero_power(atom: sp.Expr) -> bool:
    """Of a base that may be positive."""
    return is_power(atom) and not (atom.is_Pow and atom.base.is_Rational and atom.base <= 0)


def _replaced(exprs: Sequence[sp.Expr], changes: dict[sp.Expr, sp.Expr]) -> Sequence[sp.Expr]:
    if all(old == new for old, new in changes.items()):
        return exprs
    changed = [e.xreplace(changes) for e in exprs]
    if any(_NOT_REAL & generators(e) for e in changed):
        raise Undefined("a value is not a real number")
    return changed


def _related_logs(atoms: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    logs = [atom for atom in atoms if atom.func is sp.log]
    if len(logs) < 2:
        return {}
    found = combinations(tuple(log.args[0] for log in logs))
    return {log: sp.Add(*(q * logs[j] for j, q in c.items())) for log, c in zip(logs, found, strict=True)}


def _in_independent_atoms(exprs: Sequence[sp.Expr]) -> tuple[Ring, list[Fraction]]:
    """Placeholders stand for the atoms meanwhile, since sympy would merge their powers again."""
    powers = [atom for atom in atoms_of(*exprs) if _is_nonzero_power(atom)]
    if len(powers) < 2 and not any(p.is_Pow and p.exp.is_Rational and p.exp.p != 1 for p in powers):
        ring = Ring.of(*exprs)
        return ring, [ring.fraction(e) for e in exprs]
    products = dict(zip(powers, independent(powers), strict=True))
    others = set().union(*map(generators, exprs)) - set(powers)
    symbols = by_size(others.union(*(generators(part) for p in products.values() for part, _ in p)))
    holders = {s: s if s.is_Symbol else sp.Dummy() for s in symbols}
    changes = holders | {
        atom: sp.Mul(*(part.xreplace(holders) ** k for part, k in product))
        for atom, product in products.items()
    }
    inner = Ring(holders.values())
    return Ring(symbols), [inner.fraction(e.xreplace(changes)) for e in exprs]


def _holds_whole_power(ring: Ring, poly: Poly) -> bool:
    """Whether some radical occurs to a power that is rational."""
    degrees = zip(ring.symbols, poly.degrees(), strict=False)
    return any(s.is_Pow and s.exp.is_Rational and degree >= s.exp.q for s, degree in degrees)
