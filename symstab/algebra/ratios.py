"""Arithmetic on rational functions, and on their extension by a point of the unit circle."""

from collections.abc import Sequence
from typing import Any

from .rings import Poly, lowest_terms, substitute


class Ratio:
    """A quotient of FLINT polynomials in lowest terms. It mixes with integers."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Poly, bottom: Poly) -> None:
        self.top, self.bottom = lowest_terms(top, bottom)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: Any) -> Any:
        if isinstance(other, int):
            return Ratio(self.top + other * self.bottom, self.bottom) if other else self
        if not isinstance(other, Ratio):
            return NotImplemented
        shared = self.bottom.gcd(other.bottom)
        left, right = self.bottom / shared, other.bottom / shared
        return Ratio(self.top * right + other.top * left, self.bottom * right)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, int):
            return Ratio(self.top * other, self.bottom)
        if not isinstance(other, Ratio):
            return NotImplemented
        (a, d), (c, b) = lowest_terms(self.top, other.bottom), lowest_terms(other.top, self.bottom)
        product = Ratio.__new__(Ratio)
        product.top, product.bottom = a * c, b * d
        return product

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __truediv__(self, other: Any) -> Any:
        return Ratio(self.top, self.bottom * other) if isinstance(other, int) else self * other.inverse()

    def inverse(self) -> "Ratio":
        return Ratio(self.bottom, self.top)

    def conjugate(self) -> "Ratio":
        return self

    @property
    def real(self) -> "Ratio":
        return self

    @property
    def size(self) -> int:
        return len(self.top) + len(self.bottom)

    def substituted(self, variable: int, value: "Ratio") -> "Ratio":
        """With `value` for one generator. Raises `ZeroDivisionError` at a pole."""
        degree = max(self.top.degrees()[variable], self.bottom.degrees()[variable])
        if degree <= 0:
            return self
        return Ratio(
            *(substitute(p, variable, value.top, value.bottom, degree) for p in (self.top, self.bottom))
        )


class Complex:
    """`plain + turned*z`, where `z = exp(i*theta)` is a root of `z^2 - 2*cosine*z + 1`."""

    __slots__ = ("cosine", "plain", "turned")

    def __init__(self, plain: Ratio, turned: Ratio, cosine: Ratio) -> None:
        self.plain, self.turned, self.cosine = plain, turned, cosine

    def __bool__(self) -> bool:
        return bool(self.plain or self.turned)

    def __add__(self, other: Any) -> "Complex":
        if isinstance(other, Complex):
            return Complex(self.plain + other.plain, self.turned + other.turned, self.cosine)
        return Complex(self.plain + other, self.turned, self.cosine)

    def __mul__(self, other: Any) -> "Complex":
        if not isinstance(other, Complex):
            return Complex(self.plain * other, self.turned * other, self.cosine)
        square = self.turned * other.turned
        turned = self.plain * other.turned + self.turned * other.plain + square * self.cosine * 2
        return Complex(self.plain * other.plain - square, turned, self.cosine)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> "Complex":
        return self + other * -1

    def __truediv__(self, other: Any) -> "Complex":
        if isinstance(other, int):
            return Complex(self.plain / other, self.turned / other, self.cosine)
        return self * other.inverse()

    def inverse(self) -> "Complex":
        return self.conjugate() * (self * self.conjugate()).plain.inverse()

    def conjugate(self) -> "Complex":
        return Complex(self.plain + self.turned * self.cosine * 2, self.turned * -1, self.cosine)

    @property
    def real(self) -> Ratio:
        return self.plain + self.turned * self.cosine


def horner(coefficients: Sequence[Any], x: Any) -> Any:
    """A polynomial, highest power first."""
    total = x * 0
    for c in coefficients:
        total = total * x + c
    return total


def slope(coefficients: Sequence[Any]) -> list[Any]:
    return [c * (len(coefficients) - 1 - i) for i, c in enumerate(coefficients[:-1])]


def unit_pair(p: Sequence[Ratio]) -> Complex:
    """`exp(i*theta)`, for a polynomial whose only roots with product 1 are `exp(±i*theta)`.

    Both coefficients of its remainder by `z^2 - 2*c*z + 1` vanish at `c = cos(theta)`, and at no other `c`.
    So Euclid's algorithm on them passes through their first subresultant, which is linear in `c`.
    Raises `ZeroDivisionError` if it does not.
    """
    zero = p[0] * 0
    turned, plain = [zero], [zero]
    for c in p:
        doubled, padded = [t * 2 for t in turned] + [zero], [zero] * (len(turned) + 1 - len(plain)) + plain
        plain = [t * -1 for t in turned[:-1]] + [c - turned[-1]]
        turned = [a + b for a, b in zip(doubled, padded, strict=True)]
    first, second = _monic(turned), _monic(plain)
    while len(first) > 2 and second:
        while len(first) >= len(second):
            first = _monic([a - (second[i] if i < len(second) else 0) for i, a in enumerate(first)])
        first, second = second, first
    if len(first) != 2:
        raise ZeroDivisionError
    return Complex(zero, zero + 1, first[1] * -1)


def _monic(p: list[Ratio]) -> list[Ratio]:
    start = next((i for i, c in enumerate(p) if c), len(p))
    return [c / p[start] for c in p[start:]]
