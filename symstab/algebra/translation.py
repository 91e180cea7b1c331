"""sympy conditions as polynomial formulas, with one new variable for each root or function value.

A relation is true only where both its sides are defined and real, so each comes with its guards.
"""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from .clock import GaveUp
from .formulas import Formula, every, has_sign, negated, signed_product, some
from .rings import factored, generators
from .root_counts import count_is
from .schur_cohn import unstable_count
from .space import NEGATIVE, NONZERO, POSITIVE, ZERO, Space

MASKS = {
    "<": NEGATIVE, "<=": NEGATIVE | ZERO, "==": ZERO, "!=": NONZERO, ">=": POSITIVE | ZERO, ">": POSITIVE,
}  # fmt: skip
_KINKS = (sp.Abs, sp.Min, sp.Max, sp.Piecewise, sp.sign, sp.Heaviside)
_BY_EXP = (sp.sinh, sp.cosh, sp.tanh)
_TOTAL = (sp.exp, sp.sin, sp.cos, sp.atan, sp.asinh, sp.erf, sp.floor, sp.ceiling, AppliedUndef)

Later = Callable[[], Formula]
"""A formula that can be built once every variable is known."""


def _relation(left: sp.Expr, op: str, right: Any = 0) -> Boolean:
    return sp.Rel(left, right, op, evaluate=False)


def _cases(kink: sp.Expr) -> Iterator[tuple[sp.Expr, list[Boolean], list[Boolean]]]:
    """Each value of a piecewise expression, with the conditions that hold and those that fail there."""
    if isinstance(kink, sp.Piecewise):
        for at, (value, condition) in enumerate(kink.args):
            yield value, [condition], [earlier.cond for earlier in kink.args[:at]]
    elif isinstance(kink, sp.Min | sp.Max):
        op = "<=" if isinstance(kink, sp.Min) else ">="
        for value in kink.args:
            yield value, [_relation(value, op, other) for other in kink.args if other != value], []
    elif isinstance(kink, sp.Abs):
        yield from ((side * kink.args[0], [_relation(side * kink.args[0], ">=")], []) for side in (1, -1))
    else:
        for side, op in ((-1, "<"), (0, "=="), (1, ">")):
            yield kink.func(side, *kink.args[1:]), [_relation(kink.args[0], op)], []


def _partial_parts(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The quotients, roots and logarithms that are evaluated whichever piece applies."""
    if isinstance(expr, sp.log) or (expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0)):
        yield expr
    if not isinstance(expr, sp.Piecewise | sp.CRootOf):
        yield from (part for arg in expr.args for part in _partial_parts(arg))


def _canonical(expr: sp.Expr) -> sp.Expr:
    """One form for equal rational functions."""
    try:
        return factored(expr)
    except ZeroDivisionError:
        return expr


def _requirements(atom: sp.Expr) -> Boolean:
    """Where a function value is real, given that its arguments are."""
    if isinstance(atom, (*_TOTAL, sp.NumberSymbol)) or (isinstance(atom, sp.CRootOf) and atom.is_real):
        return sp.true
    if not atom.args:
        raise GaveUp(f"{atom} is not a real number")
    x = atom.args[0]
    if atom.is_Pow and atom.exp.is_Rational:
        return _relation(x, ">=" if atom.exp > 0 else ">")
    if atom.is_Pow:
        at_zero = sp.And(_relation(x, "=="), _relation(atom.exp, ">="))
        whole = sp.And(_relation(x, "<"), _relation(sp.sin(sp.pi * atom.exp), "=="))
        return sp.Or(_relation(x, ">"), at_zero, whole)
    if isinstance(atom, sp.log):
        return _relation(x, ">")
    if isinstance(atom, sp.tan):
        return _relation(sp.cos(x), "!=")
    if isinstance(atom, sp.asin | sp.acos):
        return _relation(x**2, "<=", 1)
    if isinstance(atom, sp.LambertW) and atom.args[1:] in ((), (0,), (-1,)):
        return sp.And(_relation(x, ">=", -sp.exp(-1)), _relation(x, "<") if -1 in atom.args[1:] else True)
    raise GaveUp(f"nothing is known about {atom.func.__name__}")


class Translation:
    """Some conditions as `formulas` in one `space`, whose symbols are the `plain` ones and then `atoms`.

    Raises `GaveUp`, with the reason, for a condition that it cannot read.
    """

    def __init__(self, *conditions: Boolean) -> None:
        self.atoms: list[sp.Expr] = []
        """Inner ones come before those that contain them."""
        self._canonical: dict[Any, sp.Expr] = {}
        self._aliases: dict[sp.Expr, tuple[sp.Expr, int]] = {}
        self._guards: dict[sp.Expr, Later] = {}
        conditions = tuple(sp.sympify(c, strict=True) for c in conditions)
        pending = [self._read(c) for c in conditions]
        self.plain = list(sp.ordered(set().union(*(c.free_symbols for c in conditions))))
        self.space = Space([*self.plain, *self.atoms])
        for expr, (atom, power) in self._aliases.items():
            self.space.alias(expr, atom, power)
        self.formulas = [build() for build in pending]

    def defined(self, expr: sp.Expr) -> Formula:
        """Where an expression of the conditions is defined and real."""
        return self._guard(expr)()

    def sign(self, expr: sp.Expr, mask: int) -> Formula:
        """A rational function of the space's symbols has a sign in `mask`, wherever it is defined."""
        try:
            num, den = self.space.fraction(expr)
        except ZeroDivisionError:
            return False
        if mask in (ZERO, NONZERO):
            return has_sign(self.space, num, mask)
        return signed_product(self.space, [num, den], mask)

    def _read(self, condition: Boolean) -> Later:
        if condition in (sp.true, sp.false):
            return lambda: bool(condition)
        if condition.is_Relational:
            return self._read_relation(condition)
        if isinstance(condition, sp.Implies | sp.Equivalent | sp.Xor | sp.ITE):
            parts = [self._read(part) for part in condition.args]
            return lambda: _connective(type(condition), [part() for part in parts])
        if not isinstance(condition, sp.And | sp.Or | sp.Not):
            raise GaveUp(f"{condition} is not a condition on real numbers")
        join = {sp.And: every, sp.Or: some, sp.Not: negated}[type(condition)]
        return self._joined(join, [self._read(part) for part in condition.args])

    @staticmethod
    def _joined(join: Any, parts: list[Later]) -> Later:
        return lambda: join(*(part() for part in parts))

    def _read_relation(self, relation: Any) -> Later:
        def replaced(old: sp.Expr, new: sp.Expr) -> Later:
            left, right = (side.xreplace({old: new}) for side in relation.args)
            # What cancels once `new` is in place, as the pole of abs(x)/x does, must still be defined.
            needed = (p for side in (*relation.args, new) for p in _partial_parts(side))
            lost = {p.xreplace({old: new}) for p in needed} - sp.Tuple(left, right).atoms(sp.Pow, sp.log)
            defined = (_relation(p, "==", p) for p in sp.ordered(lost) if not p.is_Rational)
            parts = _relation(left, relation.rel_op, right), *defined
            return self._joined(every, [*map(self._read_relation, parts)])

        for part in sp.preorder_traversal(relation):
            if part.is_Float:
                return replaced(part, sp.Rational(str(part)))
            if isinstance(part, _BY_EXP):
                return replaced(part, part.rewrite(sp.exp))
            if isinstance(part, _KINKS):
                cases = [
                    [replaced(part, value), *map(self._read, true)]
                    + [self._joined(negated, [self._read(c)]) for c in false]
                    for value, true, false in _cases(part)
                ]
                return self._joined(some, [self._joined(every, case) for case in cases])
        if relation.has(sp.nan, sp.zoo):
            return lambda: False
        (left, right), mask = relation.args, MASKS[relation.rel_op]
        if isinstance(right, unstable_count):
            return self._read_relation(relation.reversed)
        if isinstance(left, unstable_count):
            return self._read_count(left.args, right, mask)
        if right.is_infinite:
            finite = self._guard(left)
            return lambda: every(finite(), bool(mask & (NEGATIVE if right > 0 else POSITIVE)))
        if left.is_infinite:
            return self._read_relation(relation.reversed)
        difference = sp.Add(left, sp.Mul(-1, right, evaluate=False), evaluate=False)
        return self._joined(
            every, [self._guard(left), self._guard(right), lambda: self.sign(difference, mask)]
        )

    def _read_count(self, polys: tuple[sp.Expr, ...], outside: sp.Expr, mask: int) -> Later:
        if not outside.is_Integer or outside < 0 or mask not in (ZERO, NONZERO):
            raise GaveUp("a root count can only be compared with a whole number")

        def build() -> Formula:
            count = count_is(self.space, self.space.cleared(polys)[0], int(outside))
            return count if mask == ZERO else negated(count)

        return self._joined(every, [*map(self._guard, polys), build])

    def _guard(self, expr: sp.Expr) -> Later:
        if expr.is_Rational or expr.is_Symbol:
            return lambda: True
        if expr not in self._guards:
            parts = [] if isinstance(expr, sp.CRootOf) else [self._guard(arg) for arg in expr.args]
            if generators(expr) == {expr}:
                parts.append(self._read(_requirements(expr)))
                self._register(expr)
            elif expr.is_Pow and expr.exp < 0:
                parts.append(lambda: self.sign(expr.base, NONZERO))
            build = self._joined(every, parts)
            self._guards[expr] = lambda: self.space.remember(("guard", expr), build)
            if isinstance(expr, sp.LambertW):
                self._guard(sp.exp(expr, evaluate=False))
        return self._guards[expr]

    def _register(self, expr: sp.Expr) -> None:
        """Give a function value its variable, and one to each value that its facts will speak of."""
        atom, power = expr, 1
        if expr.is_Pow and expr.exp.is_Rational:
            atom, power = sp.Pow(expr.base, sp.Rational(1, expr.exp.q), evaluate=False), expr.exp.p
        elif expr.is_Pow:
            self._guard(sp.log(expr.base))
        key = expr if isinstance(expr, sp.CRootOf) else (atom.func, *map(_canonical, atom.args))
        if key not in self._canonical:
            self._canonical[key] = atom
            self.atoms.append(atom)
        self._aliases[expr] = self._canonical[key], power


def _connective(kind: type, parts: list[Formula]) -> Formula:
    if kind is sp.Implies:
        return some(negated(parts[0]), parts[1])
    if kind is sp.ITE:
        return some(every(parts[0], parts[1]), every(negated(parts[0]), parts[2]))
    if kind is sp.Equivalent:
        return some(every(*parts), every(*map(negated, parts)))
    first, rest = parts[0], _connective(kind, parts[1:]) if parts[1:] else False
    return some(every(first, negated(rest)), every(negated(first), rest))
