"""The order in which a paper would write terms, factors and conditions.

Only the order changes: nothing is expanded, cancelled or moved across a relation. Expressions are taken
apart by their arguments and never rebuilt, since sympy would distribute `2*(1 - s)`.
"""

import re
from collections.abc import Iterator
from decimal import ROUND_DOWN, Context, Decimal
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.sorting import ordered

from ..algebra.rings import factored
from .document import DIGITS

LONGEST_NUMBER = 24
"""The digits of an exact number that are printed in full."""
_COUNTERS = frozenset("nmkjt")
_LARGEST_FACTORED = 120
_REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Product(NamedTuple):
    """A term as its sign, and the factors above and below the line."""

    negative: bool
    above: list[sp.Expr]
    below: list[sp.Expr]


class Chain(NamedTuple):
    """`sides[0] signs[0] sides[1] ...`, such as `0 < r < 2`."""

    sides: tuple[sp.Basic, ...]
    signs: tuple[str, ...]


def _flattened(expr: sp.Expr, kind: type[sp.Expr]) -> Iterator[sp.Expr]:
    if isinstance(expr, sp.UnevaluatedExpr):
        expr = expr.args[0]
    if isinstance(expr, kind):
        for argument in expr.args:
            yield from _flattened(argument, kind)
    else:
        yield expr


def natural(name: str) -> list[Any]:
    """A key that sorts x2 before x10."""
    return [piece.zfill(12) if piece.isdecimal() else piece for piece in re.split(r"(\d+)", name.lower())]


@lru_cache(maxsize=4096)
def _alphabetical(expr: sp.Basic) -> list[Any]:
    """Names in order. The terms of one sequence go from the latest to the earliest."""
    if isinstance(expr, sp.Indexed):
        return [(natural(expr.base.name), -float(expr.indices[0].as_coeff_Add()[0]))]
    if isinstance(expr, sp.Symbol):
        return [(natural(expr.name), 0)]
    return sorted(key for argument in expr.args for key in _alphabetical(argument))


@lru_cache(maxsize=4096)
def _factor_key(factor: sp.Expr) -> tuple[Any, ...]:
    base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
    if factor is sp.I or factor.is_Number:
        rank = 2 if factor is sp.I else 0
    elif not factor.free_symbols and not base.is_Add and not base.is_Function:
        rank = 1
    elif exponent.is_Rational and not exponent.is_Integer:
        rank = 7
    else:
        rank = 3 if base.is_Symbol and not base.is_Indexed else 6 if base.is_Add else 8
        rank = 4 if base.is_Indexed else 5 if base.is_Number else rank
    # In a model's equation, the coefficient comes before the state.
    timed = factor.has(sp.Indexed)
    return timed, rank, len(base.args), _alphabetical(base)


def is_reciprocal(expr: sp.Expr) -> bool:
    """Whether a power is set below the line, as `x^-2` and `(1 + x)^-b` are."""
    if not expr.is_Pow:
        return False
    coefficient, rest = expr.exp.as_coeff_Mul(rational=True)
    return bool(
        coefficient < 0
        and (rest == 1 or (expr.base.is_Add and rest.is_Symbol and rest.name not in _COUNTERS))
    )


def product(expr: sp.Expr) -> Product:
    """Numbers first, then names, brackets, roots and functions."""
    negative, above, below = False, [], []
    for factor in _flattened(expr, sp.Mul):
        if factor.is_Number and factor.is_extended_negative:
            negative, factor = not negative, -factor
        if factor.is_Rational and not is_long(factor):
            above.append(sp.Integer(factor.p))
            below.append(sp.Integer(factor.q))
        elif is_reciprocal(factor):
            below.append(
                factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False)
            )
        else:
            above.append(factor)
    above, below = (
        sorted((f for f in side if f is not sp.S.One), key=_factor_key) for side in (above, below)
    )
    return Product(negative, above, below)


def _powers(term: Product) -> list[tuple[sp.Expr, float]]:
    pairs = (f.args if f.is_Pow and f.exp.is_Rational else (f, 1) for f in term.above if f.free_symbols)
    return [(base, float(power)) for base, power in pairs]


def _degree(term: Product) -> float:
    return sum(power for _, power in _powers(term))


def _term_key(term: Product) -> tuple[Any, ...]:
    """Falling degree, then the alphabet. Roots and functions follow the polynomial part."""
    factors = term.above + term.below
    late = any(f.is_Function or (f.is_Pow and not f.exp.is_Integer) for f in factors)
    names = [(_alphabetical(base), -power) for base, power in _powers(term)]
    return sp.I in factors, late, -_degree(term), not all(f.is_Number for f in factors), names


def _sequence_key(term: Product) -> tuple[Any, ...]:
    """In a model's equation: the constant, the linear terms by name and lag, then the others."""
    factors = [f for f in term.above + term.below if f.has(sp.Indexed)]
    return (
        sum(1 if f.is_Indexed else 2 for f in factors),
        [_alphabetical(f) for f in factors],
        _term_key(term),
    )


@lru_cache(maxsize=4096)
def terms(expr: sp.Expr) -> list[Product]:
    """The terms of a sum, led by a positive one: `1 - s`, `1 + a*x`, `n + 1`, `z^2 - t*z + 1`.

    The list is shared between calls, since a long formula repeats its sums many times.
    """
    if (fraction := _over_common_denominator(expr)) is not None:
        return [product(fraction)]
    found = [product(term) for term in _flattened(expr, sp.Add)]
    if expr.has(sp.Indexed):
        found.sort(key=_sequence_key)
    else:
        found.sort(key=_term_key)
        counts = all(s.is_integer or s.name in _COUNTERS for s in expr.free_symbols)
        if len(found) == 2 and found[1] == (False, [], []) and not counts:
            found.reverse()
        elif found[0].negative and expr.free_symbols:
            rising = sorted(found, key=lambda term: (_term_key(term)[:2], _degree(term)))
            found = found if rising[0].negative else rising
    if not expr.has(sp.I):
        found.insert(0, found.pop(next((i for i, term in enumerate(found) if not term.negative), 0)))
    return found


def _over_common_denominator(expr: sp.Expr) -> sp.Expr | None:
    """`(1 + sqrt(5))/2` for `1/2 + sqrt(5)/2`, into which sympy turns it. None for any other sum."""
    coefficients = [term.as_coeff_Mul()[0] for term in expr.args]
    if not all(c.is_Rational and not is_long(c) for c in coefficients):
        return None
    largest = max(c.q for c in coefficients)
    surd = expr.is_number and all(largest % c.q == 0 < c.q - 1 for c in coefficients)
    if largest == 1 or not (surd or all(c.q == largest for c in coefficients)):
        return None
    denominator = -largest if all(c < 0 for c in coefficients) else largest
    numerator = sp.Add(*(denominator * term for term in expr.args), evaluate=False)
    return sp.Mul(sp.Rational(1, denominator), numerator, evaluate=False)


def root_decimal(root: sp.CRootOf) -> sp.Expr:
    """The first digits of an algebraic number."""
    return root.eval_approx(15).evalf(DIGITS)


def function_name(call: sp.Expr) -> str:
    """The name of a function. The inverse of an abstract function G is called Ginv, and shown as G^-1."""
    name = str(call.func.__name__)
    return re.sub(r"(?<=.)inv$", "^-1", name) if isinstance(call, AppliedUndef) else name


def _length(expr: sp.Expr) -> int:
    """The names and numbers in an expression. A change of sign alone leaves it the same."""
    return sum(part.is_Atom and part not in (1, -1) for part in sp.preorder_traversal(expr))


def polynomial_terms(poly: sp.Poly) -> list[Product]:
    """The terms by falling power of the variable, with short coefficients factored."""
    found = []
    for powers, coefficient in poly.terms():
        if sp.count_ops(coefficient) <= _LARGEST_FACTORED and not coefficient.has(sp.Float, sp.nan, sp.zoo):
            coefficient = min(coefficient, factored(coefficient), key=_length)
        variables = [gen**power for gen, power in zip(poly.gens, powers, strict=True) if power]
        if coefficient.is_Add and not variables:
            found += terms(coefficient)
            continue
        negative, above, below = product(coefficient)
        for at, factor in enumerate(above):
            if factor.is_Add and all(term.negative for term in terms(factor)):
                negative, above[at] = not negative, -factor
        if below and variables:
            above, below = (
                [sp.Mul(*above, *(sp.Pow(f, -1, evaluate=False) for f in below), evaluate=False)],
                [],
            )
        found.append(Product(negative, above + variables, below))
    return found


def chain(relation: sp.Rel) -> Chain:
    """A relation as it stands, but for a lone number, which goes on the right of an inequality."""
    left, right = relation.args
    if left.is_Number and not right.is_number:
        return Chain((right, left), (_REVERSED[relation.rel_op],))
    return Chain((left, right), (relation.rel_op,))


def parity(relation: Chain) -> str:
    """`is even` for `Mod(m, 2) = 0`, `is odd` for `Mod(m, 2) = 1`, and nothing for any other relation."""
    left, right = relation.sides[:2]
    halved = relation.signs == ("==",) and isinstance(left, sp.Mod) and left.args[1] == 2
    return {0: "is even", 1: "is odd"}.get(right, "") if halved else ""


def _size(expr: sp.Basic) -> int:
    return sum(1 for _ in sp.preorder_traversal(expr))


def _condition_key(item: Chain | sp.Basic) -> tuple[Any, ...]:
    if not isinstance(item, Chain):
        return 3, _size(item), _alphabetical(item)
    subject = item.sides[len(item.sides) - 2]
    rank = {"==": 0, "!=": 2}.get(item.signs[0], 1)
    return rank, _size(subject), sum(map(_size, item.sides)) > len(item.sides), _alphabetical(subject)


def _arranged(condition: sp.Basic) -> list[tuple[Chain | sp.Basic, sp.Basic]]:
    """The parts of a conjunction, simplest first, each as it is printed and as a condition."""
    parts = sp.And.make_args(condition)
    bounds = [part for part in ordered(parts) if part.is_Relational and part.rel_op[0] in "<>"]
    others = [part for part in ordered(parts) if part not in bounds]
    found: list[tuple[Chain | sp.Basic, sp.Basic]] = []
    links = [(a, b) for a in bounds for b in bounds if a != b and a.gts == b.lts and a.gts.free_symbols]
    for lower, upper in sorted(links, key=lambda pair: _size(pair[0]) + _size(pair[1])):
        if lower in bounds and upper in bounds:
            bounds = [bound for bound in bounds if bound not in (lower, upper)]
            signs = tuple(bound.rel_op.replace(">", "<") for bound in (lower, upper))
            found.append((Chain((lower.lts, lower.gts, upper.gts), signs), lower & upper))
    found += [(chain(part) if part.is_Relational else part, part) for part in bounds + others]
    return sorted(found, key=lambda pair: _condition_key(pair[0]))


def conjuncts(condition: sp.And) -> list[Chain | sp.Basic]:
    """The parts of a conjunction, simplest first, with two bounds on one quantity made a chain."""
    return [printed for printed, _ in _arranged(condition)]


def clauses(condition: sp.Basic) -> list[sp.Basic]:
    """The same parts as conditions, for a sentence to list."""
    return [part for _, part in _arranged(condition)]


def alternatives(condition: sp.Or) -> list[sp.Basic]:
    """The parts of a disjunction, simplest first."""
    return sorted(condition.args, key=_size)


def is_long(number: sp.Rational) -> bool:
    """Whether a number has too many digits to be read."""
    return bool(max(abs(number.p), number.q) >= 10**LONGEST_NUMBER)


def leading_digits(number: sp.Rational) -> tuple[str, int]:
    """A number as digits and a power of ten. It is cut, never rounded, and `...` marks the cut."""
    context = Context(prec=12, rounding=ROUND_DOWN, Emax=10**9, Emin=-(10**9))
    value = context.divide(Decimal(number.p), Decimal(number.q))
    cut = any(context.flags.values()) and sp.Rational(*value.as_integer_ratio()) != number
    value = value if cut else value.normalize(context)
    power = value.adjusted() if abs(value.adjusted()) > 4 else 0
    return f"{value.scaleb(-power, context):f}" + "..." * cut, power


def float_digits(number: sp.Float) -> tuple[str, int]:
    """A float as digits and a power of ten, without trailing zeros."""
    digits, _, power = sp.sstr(number, full_prec=False, min=-5, max=7).partition("e")
    return digits.removesuffix(".0"), int(power or 0)


def is_tight(expr: sp.Expr) -> bool:
    """Whether an expression needs no brackets as a base or an exponent."""
    if expr.is_Number:
        return bool(expr.is_Integer and expr >= 0 and not is_long(expr))
    return bool(expr.is_Atom or expr.is_Indexed or (expr.is_Function and not isinstance(expr, sp.exp)))


def is_compound(condition: sp.Basic) -> bool:
    """Whether a condition is written with `and`."""
    return isinstance(condition, sp.And) and len(conjuncts(condition)) > 1
