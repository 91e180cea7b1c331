"""The caller's numbers and Symbols, and the exact, assumption-free ones that the algebra works on."""

import dataclasses
import decimal
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .arithmetic import exact_number, real_parts

_SIGNS = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le, "nonzero": sp.Ne}


def exact(value: Any) -> Any:
    """A number or a sympy object, with every float read as the decimal or small fraction that it shows.

    >>> exact(0.1), exact(1 / 3), exact(0.1 * sp.Symbol("x") * 3)
    (1/10, 1/3, 3*x/10)
    """
    if isinstance(value, sp.Basic | sp.MatrixBase):
        slack = 0 if isinstance(value, sp.Float) else 2
        return replace_in(value, {number: _exact_float(number, slack) for number in value.atoms(sp.Float)})
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | decimal.Decimal) and math.isfinite(value):
        return _exact_float(sp.Float(value), 0) if isinstance(value, float) else exact_number(str(value))
    if isinstance(value, float) and math.isinf(value):
        return sp.oo if value > 0 else -sp.oo
    raise ModelError(f"expected a real number or a sympy expression, not {value!r:.80}")


def _exact_float(number: sp.Float, slack: int) -> sp.Rational:
    """`slack` is the rounding error, in last places, that sympy's own arithmetic may have added."""
    value = float(number)
    if number._prec != 53 or not math.isfinite(value) or (value == 0) != number.is_zero:
        return exact_number(str(number))
    short = Fraction(f"{value:.15g}")
    for candidate in (short, Fraction(value).limit_denominator(10_000)):
        error = abs(float(candidate) - value)
        if error == 0 or (error <= slack * math.ulp(value) and len(f"{value:.15g}") < 14):
            return sp.Rational(candidate)
    return exact_number(repr(value))


def replace_in(item: Any, mapping: Mapping[Any, Any]) -> Any:
    """`xreplace` through containers and dataclasses. Relations are never evaluated: `r > 0` stays."""
    if not mapping:
        return item
    if isinstance(item, sp.MatrixBase):
        return item.applyfunc(lambda entry: replace_in(entry, mapping))
    if isinstance(item, sp.Poly):
        terms = {powers: replace_in(c, mapping) for powers, c in item.as_dict(native=False).items()}
        return sp.Poly.from_dict(
            terms, *replace_in(item.gens, mapping), domain=sp.EX if item.domain.is_EX else None
        )
    if isinstance(item, sp.Basic):
        return _replace_in_expression(item, dict(mapping))
    if hasattr(item, "_replace_symbols"):
        return item._replace_symbols(mapping)
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        copy = object.__new__(type(item))
        for name in (field.name for field in dataclasses.fields(item)):
            value = getattr(item, name)
            object.__setattr__(copy, name, value if name.startswith("_") else replace_in(value, mapping))
        return copy
    if isinstance(item, Mapping):
        return {replace_in(key, mapping): replace_in(value, mapping) for key, value in item.items()}
    if isinstance(item, tuple | list | set | frozenset):
        parts = [replace_in(part, mapping) for part in item]
        return type(item)(*parts) if hasattr(item, "_fields") else type(item)(parts)
    return item


def _replace_in_expression(expr: Any, done: dict[Any, Any]) -> Any:
    if expr not in done:
        args = (
            () if isinstance(expr, sp.CRootOf) else tuple(_replace_in_expression(a, done) for a in expr.args)
        )
        if not args or args == expr.args:
            done[expr] = expr
        elif isinstance(expr, Relational | sp.Piecewise | sp.Not | sp.Abs):
            done[expr] = expr.func(*args, evaluate=False)
        else:
            done[expr] = expr.func(*args)
    return done[expr]


def unused_symbol(choices: Sequence[str], taken: Iterable[sp.Symbol]) -> sp.Symbol:
    """The first of `choices` that none of `taken` is named, or else the first with primes."""
    names = {symbol.name for symbol in taken}
    primed = (choices[0] + "'" * k for k in range(1, len(names) + 2))
    return sp.Symbol(next(name for name in (*choices, *primed) if name not in names))


class CallerSymbols:
    """Collects the Symbols that a caller uses, one for each name."""

    def __init__(self, known: Mapping[sp.Symbol, sp.Symbol] | None = None) -> None:
        self.by_plain = dict(known or {})

    def adopt(self, value: Any) -> Any:
        """`value`, exact and in plain Symbols. Indexed values become applied Functions."""
        expr = exact(value)
        timed = {i: sp.Function(i.base.name)(*i.indices) for i in expr.atoms(sp.Indexed)}
        expr = replace_in(expr, timed)
        symbols = expr.atoms(sp.Symbol)
        for symbol in sorted(symbols, key=sp.default_sort_key):
            if symbol.is_extended_real is False or not symbol.is_commutative:
                raise ModelError(f"{symbol} is declared not to be real, but every symbol of a model is real")
            if self.by_plain.setdefault(sp.Symbol(symbol.name), symbol) != symbol:
                raise ModelError(
                    f"two different symbols are both named {symbol.name}; "
                    "create it once, with one set of assumptions"
                )
        expr = replace_in(expr, {s: sp.Symbol(s.name) for s in symbols if s != sp.Symbol(s.name)})
        return real_parts(expr.replace(lambda e: isinstance(e, AppliedUndef), _plain_call))

    def assumptions(self, states: set[sp.Symbol]) -> list[Boolean]:
        """Sign assumptions as constraints. A positive state may be zero, so that the origin is kept."""
        found = []
        for plain, symbol in self.by_plain.items():
            kind = next((kind for sign, kind in _SIGNS.items() if getattr(symbol, f"is_{sign}")), None)
            if kind is not None:
                found.append(
                    ({sp.Gt: sp.Ge, sp.Lt: sp.Le}.get(kind, kind) if plain in states else kind)(plain, 0)
                )
        return found


def _plain_call(call: AppliedUndef) -> sp.Expr:
    return sp.Function(call.name)(*call.args)
