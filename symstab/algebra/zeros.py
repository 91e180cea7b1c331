"""Proofs that a real constant is exactly zero.

Algebraic numbers are decided: by arithmetic modulo the minimal polynomial when there is one generator,
and otherwise by the separation bound of Burnikel, Funke, Mehlhorn, Schirra and Schmitt (2009). For other
constants the usual identities of exp, log, Lambert W, sine and cosine are applied, and what is left is
treated as indeterminate. That can prove a zero, but never disprove one.
"""

import math
from functools import lru_cache, reduce
from operator import add, mul

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from .balls import ball, root_polynomial, to_rational

MAX_BITS = 1 << 21


@lru_cache(maxsize=4096)
def is_zero(number: sp.Expr) -> bool | None:
    """Whether a constant, all of whose parts are defined and real, is zero. None if that is unknown.

    >>> is_zero(sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3)), is_zero(sp.log(6) - sp.log(2))
    (True, False)
    """
    if number.is_Rational:
        return bool(number == 0)
    if any(ball(number, prec=prec) != 0 for prec in (64, 512)):
        return False
    if is_algebraic(number):
        return _algebraic_zero(number)
    if identically_zero(number):
        return True
    return False if any(ball(number, prec=prec) != 0 for prec in (4096, 32768)) else None


def is_algebraic(number: sp.Expr) -> bool:
    """Whether it is built from rationals, roots, and sines and cosines of rational angles."""
    if number.is_Rational or isinstance(number, sp.CRootOf) or _angle(number) is not None:
        return True
    if number.is_Pow:
        return number.exp.is_Rational and is_algebraic(number.base)
    return (number.is_Add or number.is_Mul) and all(map(is_algebraic, number.args))


def modulo(expr: sp.Expr, known: dict[sp.Expr, fmpq_poly], modulus: fmpq_poly) -> fmpq_poly | None:
    """A rational function of the keys of `known`, in the field with this irreducible `modulus`.

    None if it is no such function; ZeroDivisionError at a pole. `known` gains the subexpressions.
    """
    if expr.is_Rational:
        return fmpq_poly([fmpq(expr.p, expr.q)])
    if expr in known:
        return known[expr]
    if expr.is_Pow and expr.exp.is_Integer:
        base = modulo(expr.base, known, modulus)
        if base is None:
            return None
        if expr.exp < 0:
            if base.is_zero():
                raise ZeroDivisionError
            base = base.xgcd(modulus)[1]
        value = fmpq_poly([1])
        for bit in bin(abs(expr.exp.p))[2:]:
            value = value * value * (base if bit == "1" else 1) % modulus
    elif expr.is_Add or expr.is_Mul:
        parts = [modulo(a, known, modulus) for a in expr.args]
        if any(part is None for part in parts):
            return None
        value = reduce(add if expr.is_Add else mul, parts) % modulus
    else:
        return None
    known[expr] = value
    return value


def _angle(number: sp.Expr) -> sp.Rational | None:
    if isinstance(number, sp.sin | sp.cos) and (turns := number.args[0] / sp.pi).is_Rational:
        return turns
    return None


def _algebraic_zero(number: sp.Expr) -> bool | None:
    roots = number.atoms(sp.CRootOf)
    if len(roots) == 1:
        (root,) = roots
        value = modulo(number, {root: fmpq_poly([0, 1])}, fmpq_poly(list(root_polynomial(root))))
        if value is not None:
            return bool(value.is_zero())
    degrees: dict[object, int] = {}
    upper, lower = _size(number, degrees)
    bits = (math.prod(degrees.values()) - 1) * math.ceil(upper + 1) + math.ceil(lower + 1)
    prec = 1024
    while prec <= MAX_BITS:
        value = ball(number, prec=prec)
        if value != 0:
            return False
        if abs(value) < arb(2) ** -bits:
            return True
        prec *= 2
    return None


def _size(number: sp.Expr, degrees: dict[object, int]) -> tuple[int, int]:
    """Bits that bound all conjugates of two algebraic integers whose quotient is `number`.

    The product of `degrees` comes to bound the degree of a field that holds both.
    """
    if number.is_Rational:
        return abs(number.p).bit_length(), (number.q - 1).bit_length()
    if isinstance(number, sp.CRootOf):
        coefficients = root_polynomial(number)
        degrees[number] = len(coefficients) - 1
        return max(map(abs, coefficients)).bit_length() + 1, abs(coefficients[-1]).bit_length()
    if (turns := _angle(number)) is not None:
        degrees["angles"] = math.lcm(degrees.get("angles", 1), 2 * turns.q)
        return 1, 1
    if number.is_Pow:
        (upper, lower), p, q = _size(number.base, degrees), number.exp.p, number.exp.q
        degrees[number.base, "root"] = math.lcm(degrees.get((number.base, "root"), 1), q)
        upper = -(-(upper + (q - 1) * lower) // q)
        return (p * upper, p * lower) if p > 0 else (-p * lower, -p * upper)
    sizes = [_size(a, degrees) for a in number.args]
    lower = sum(size[1] for size in sizes)
    if number.is_Mul:
        return sum(size[0] for size in sizes), lower
    return lower + max(u - d for u, d in sizes) + len(sizes).bit_length(), lower


def identically_zero(number: sp.Expr) -> bool:
    """Whether the usual identities prove a constant, or an expression wherever it is defined, to be zero."""
    normal = normal_form(number)
    if _vanishes(normal):
        return True
    terms = [t.as_coeff_Mul() for t in sp.Add.make_args(sp.expand_mul(normal))]
    if all(isinstance(f, sp.log) and abs(c.p) * c.q < 10**4 for c, f in terms):
        return _vanishes(sp.Mul(*(f.args[0] ** c for c, f in terms)) - 1)
    return False


def normal_form(number: sp.Expr) -> sp.Expr:
    """The same number, with logarithms split and exponentials of sums turned into products."""
    if is_algebraic(number):
        return number
    number = number.func(*map(normal_form, number.args)) if number.args else number
    if isinstance(number, sp.log):
        return _logarithm(number.args[0])
    if isinstance(number, sp.exp):
        return _exponential(number.args[0])
    if number.is_Pow and not number.exp.is_Integer and ball(number.base) > 0:
        return _exponential(number.exp * _logarithm(number.base))
    if isinstance(number, sp.LambertW):
        return _lambert(number)
    if isinstance(number, sp.sinh | sp.cosh | sp.tanh):
        return number.rewrite(sp.exp).replace(sp.exp, _exponential)
    if isinstance(number, sp.tan):
        return normal_form(sp.sin(number.args[0])) / normal_form(sp.cos(number.args[0]))
    if isinstance(number, sp.sin | sp.cos) and all(abs(c.p) <= 24 for c in number.args[0].atoms(sp.Rational)):
        return sp.expand_trig(number)  # Its degree is the multiple of the angle.
    return number


def _logarithm(x: sp.Expr) -> sp.Expr:
    if x.is_Rational:
        return sp.Add(*(k * sp.log(p) for p, k in sp.factorrat(x, limit=10**4).items()))
    if isinstance(x, sp.exp):
        return x.args[0]
    if x.is_Add and not is_algebraic(x):
        x = sp.factor_terms(sp.cancel(x))
    if x.is_Mul or x.is_Pow or isinstance(x, sp.exp):
        powers = [f.as_base_exp() for f in sp.Mul.make_args(x)]
        if all(ball(base) != 0 for base, _ in powers) and powers != [(x, 1)]:
            return sp.Add(*(k * _logarithm(base if ball(base) > 0 else -base) for base, k in powers))
    w = x if isinstance(x, sp.LambertW) else -x
    if isinstance(w, sp.LambertW):
        return _logarithm(w.args[0] if w is x else -w.args[0]) - w
    return sp.log(x)


def _exponential(x: sp.Expr) -> sp.Expr:
    factors = []
    for term in sp.Add.make_args(sp.expand_mul(sp.cancel(x) if x.has(sp.log, sp.LambertW) else x)):
        k, w = term.as_coeff_Mul()
        is_lambert = isinstance(w, sp.LambertW) and ball(w) != 0
        factors.append((w.args[0] / w) ** k if is_lambert else sp.exp(term))
    return sp.Mul(*factors)


def _lambert(w: sp.LambertW) -> sp.Expr:
    """`u`, if the argument is recognised as `u*exp(u)` with `u` on the same branch."""
    enclosure = ball(w, prec=256)
    guesses = [sign * g for e in w.args[0].atoms(sp.exp, sp.log) for g in (e, e.args[0]) for sign in (1, -1)]
    guesses += [k * w.args[0] for k in range(2, 10)]
    if enclosure.is_finite():
        guesses.append(to_rational(enclosure).limit_denominator(10**6))
    for u in guesses if enclosure != -1 else ():
        if ball(u, prec=256).overlaps(enclosure) and _vanishes(u * _exponential(u) - w.args[0]):
            return u
    return w


def _vanishes(number: sp.Expr) -> bool:
    """Whether the numerator is the zero polynomial in the transcendental parts."""
    top = sp.expand(number.as_numer_denom()[0], log=False, power_base=False)
    top = top.replace(
        lambda e: e.is_Pow and isinstance(e.base, sp.sin) and e.exp.is_Integer and e.exp > 1,
        lambda e: (1 - sp.cos(e.base.args[0]) ** 2) ** (e.exp // 2) * e.base ** (e.exp % 2),
    )
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(sp.expand_mul(sp.expand_multinomial(top))):
        algebraic, rest = sp.sift(sp.Mul.make_args(term), is_algebraic, binary=True)
        groups.setdefault(sp.Mul(*rest), []).append(sp.Mul(*algebraic))
    return all(is_zero(sp.Add(*coefficients)) for coefficients in groups.values())
