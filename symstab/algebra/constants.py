"""Short exact forms and certified decimals for real constants.

A short form is guessed from the digits, and accepted only once it is proved equal.
"""

import math
from collections.abc import Iterator

import sympy as sp
from flint import arb, ctx, fmpz_mat

from .balls import ball, root_polynomial, to_rational
from .high_roots import Sealed, opened
from .real_roots import simplest
from .rings import Ring, to_fmpq, to_sympy
from .zeros import is_algebraic, is_zero, normal_form

DIGITS = 15


def guesses(x: arb) -> Iterator[sp.Expr]:
    """Numbers in a narrow ball that are too simple to be there by chance."""
    if not x.is_finite():
        return
    if x.contains(0):
        yield sp.S.Zero
        return
    bits = min(x.rel_accuracy_bits(), 1024)
    with ctx.workprec(max(bits, 0) + 64):
        forms = [(x, sp.S), (x / arb.pi(), lambda q: q * sp.pi), (x.exp(), sp.log), (x.log(), sp.exp)]
        fractions = [(_fraction(value, bits), form) for value, form in forms]
        quadratic = list(_quadratic(x, bits)) if bits > 60 and fractions[0][0] is None else []
    yield from (form(q) for q, form in fractions if q is not None)
    yield from quadratic


def tidy(number: sp.Expr) -> sp.Expr:
    """The shortest form that is found for a real constant.

    >>> tidy(1 / (1 + sp.sqrt(6)) + 1), tidy(sp.log(4) / sp.log(2))
    (sqrt(6)/5 + 4/5, 2)
    """
    number = opened(number)
    if number.is_Atom or isinstance(number, sp.CRootOf) or _is_costly(number):
        return number
    forms = [g for g in guesses(ball(number, prec=512)) if is_zero(number - g)][:1]
    if forms and is_algebraic(forms[0]):
        return forms[0]
    forms.append(number)
    if not number.has(sp.CRootOf, Sealed) and sp.count_ops(number) < 300:
        # Inside an exponential sympy turns k*log(q) into log(q^k), however large k is.
        nested = any(not p.exp.is_Integer and p.base.has(sp.log) for p in number.atoms(sp.Pow))
        for form in dict.fromkeys([number, number if nested else normal_form(number)]):
            ring = Ring.of(form)
            top, bottom = ring.fraction(form)
            forms += [form, ring.factored(top, bottom), ring.expr(top) / ring.expr(bottom)]
    return min((f for f in forms if ball(f, prec=512).is_finite()), key=sp.count_ops, default=number)


def _is_costly(number: sp.Expr) -> bool:
    """Whether a proof that it equals a short form would take long."""
    degrees = [len(root_polynomial(root)) - 1 for root in number.atoms(sp.CRootOf)]
    return (len(degrees) > 1 and math.prod(degrees) > 300) or (
        number.has(Sealed) and sp.count_ops(number) > 25
    )


def readable(number: sp.Expr) -> bool:
    """Whether an exact number is short enough to be shown in place of its decimal."""
    if number.has(sp.CRootOf, Sealed) or sp.count_ops(number) > 10:
        return False
    return all(max(abs(q.p), q.q) < 10**80 for q in number.atoms(sp.Rational)) and len(str(number)) <= 80


def decimal(x: arb, digits: int = DIGITS) -> sp.Expr:
    """A Float that is within one unit in its last place of all of `x`; it has fewer digits if `x` is wide."""
    if x.contains(0):
        return sp.Float(0)
    return sp.Float(to_rational(x), max(1, min(digits, int((x.rel_accuracy_bits() - 2) * math.log10(2)))))


def bracket(x: arb, digits: int = 2 * DIGITS) -> tuple[sp.Rational, sp.Rational]:
    """Terminating decimals below and above `x`."""
    middle, radius = to_rational(x), to_rational(x.rad())
    size = abs(middle) + radius
    unit = sp.Integer(10) ** (int((size.p.bit_length() - size.q.bit_length()) * math.log10(2)) - digits)
    return sp.floor((middle - radius) / unit) * unit, sp.ceiling((middle + radius) / unit) * unit


def _fraction(x: arb, bits: int) -> sp.Rational | None:
    if not x.is_finite() or not 2.0**-400 < abs(x) < 2.0**400:
        return None
    middle, radius = to_fmpq(to_rational(x)), to_fmpq(to_rational(x.rad()))
    q = to_sympy(simplest(middle - 2 * radius, middle + 2 * radius) if radius else middle)
    return q if (abs(q.p) * q.q).bit_length() < 0.7 * min(bits, x.rel_accuracy_bits()) else None


def _quadratic(x: arb, bits: int) -> Iterator[sp.Expr]:
    if not 2.0**-200 < abs(x) < 2.0**200:
        return
    scaled = [(x.mid() ** k * arb(2) ** (bits - 8)).mid().floor().unique_fmpz() for k in range(3)]
    if None in scaled:
        return
    rows = [[int(i == k) for i in range(3)] + [scaled[k]] for k in range(3)]
    c, b, a = map(int, fmpz_mat(rows).lll().tolist()[0][:3])
    if a and b * b > 4 * a * c and max(abs(a), abs(b), abs(c)).bit_length() < min(bits / 4, 100):
        middle = sp.Rational(-b, 2 * a)
        yield middle + (1 if x > ball(middle, prec=bits) else -1) * sp.sqrt(b * b - 4 * a * c) / abs(2 * a)
