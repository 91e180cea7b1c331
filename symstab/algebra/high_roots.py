"""Roots of high order, such as `x^2.3471`, treated as powers with a transcendental exponent.

As algebraic numbers they have a degree that no exact method can bear. sympy itself takes the whole powers
out of a root of a rational number, which leaves a radicand with about as many digits as the root's order.
It has no switch for that, and closed forms meet such roots at every turn, as in `exp(0.1234*log(12))`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import sympy as sp

HIGHEST_ORDER = 24


class Sealed(sp.NumberSymbol):
    """A rational number between 0 and 1 that sympy takes for a constant like `pi`."""

    __slots__ = ("value",)
    is_real = is_positive = True
    is_integer = False

    def __new__(cls, value: sp.Rational) -> Any:
        number = sp.AtomicExpr.__new__(cls)
        number.value = value
        return number

    def __getnewargs__(self) -> tuple[sp.Rational]:
        return (self.value,)

    _hashable_content = __getnewargs__
    __eq__, __hash__ = sp.AtomicExpr.__eq__, sp.AtomicExpr.__hash__

    def _as_mpf_val(self, prec: int) -> Any:
        return self.value._as_mpf_val(prec)

    def _sympystr(self, _: Any) -> str:
        return f"({self.value})"


def is_high(exponent: sp.Expr) -> bool:
    return bool(exponent.is_Rational and exponent.q > HIGHEST_ORDER)


def sealed(exponent: sp.Rational) -> sp.Expr:
    """The same number. Exponents such as `a`, `a - 1` and `1 - a` get the same `Sealed` part."""
    whole = sp.floor(exponent + sp.S.Half)
    return whole + sp.sign(exponent - whole) * Sealed(abs(exponent - whole))


def opened(expr: sp.Expr) -> sp.Expr:
    """With rational numbers again, except in exponents."""
    if not expr.has(Sealed):
        return expr
    if isinstance(expr, Sealed):
        return expr.value
    return opened(expr.base) ** expr.exp if expr.is_Pow else expr.func(*map(opened, expr.args))


@contextmanager
def high_roots_sealed() -> Iterator[None]:
    """Meanwhile sympy seals the exponent of a high root of a number. This is for the worker process only."""
    rules = {kind: kind._eval_power for kind in (sp.Integer, sp.Rational)}
    for kind, rule in rules.items():
        kind._eval_power = _guarded(rule)
    try:
        yield
    finally:
        for kind, rule in rules.items():
            kind._eval_power = rule


def _guarded(rule: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda base, power: base ** sealed(power) if base.p > 0 and is_high(power) else rule(base, power)
