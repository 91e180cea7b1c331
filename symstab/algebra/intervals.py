"""Intervals with floating-point ends, rounded outwards (Moore, 1966).

Unlike balls they can be wide, one-sided or unbounded. An operation encloses its values at those points where
it is defined, and raises `Empty` if there are none. Elementary functions take their end values from Arb.
"""

import math
from collections.abc import Callable
from math import inf, nextafter

from flint import arb

Interval = tuple[float, float]
ENTIRE, NONNEGATIVE, ZERO, ONE = (-inf, inf), (0.0, inf), (0.0, 0.0), (1.0, 1.0)


class Empty(ArithmeticError):
    """No point is left."""


def from_ball(x: arb) -> Interval:
    if not x.is_finite():
        return ENTIRE
    low, high = float(x.lower()), float(x.upper())
    return low if x >= low else nextafter(low, -inf), high if x <= high else nextafter(high, inf)


def to_ball(x: Interval) -> arb:
    return arb(x[0]).union(x[1]) if bounded(x) else arb("nan")


def bounded(x: Interval) -> bool:
    return x[0] > -inf and x[1] < inf


def strict_sign(x: Interval) -> int | None:
    return 1 if x[0] > 0 else -1 if x[1] < 0 else None


def meet(x: Interval, y: Interval) -> Interval:
    low, high = max(x[0], y[0]), min(x[1], y[1])
    if low > high:
        raise Empty
    return low, high


def hull(x: Interval, y: Interval) -> Interval:
    return min(x[0], y[0]), max(x[1], y[1])


def negative(x: Interval) -> Interval:
    return -x[1], -x[0]


def absolute(x: Interval) -> Interval:
    return max(x[0], -x[1], 0.0), max(-x[0], x[1])


def add(x: Interval, y: Interval) -> Interval:
    low, high = x[0] + y[0], x[1] + y[1]
    return (
        nextafter(low, -inf) if low and x[0] and y[0] else low,
        nextafter(high, inf) if high and x[1] and y[1] else high,
    )


def subtract(x: Interval, y: Interval) -> Interval:
    return add(x, (-y[1], -y[0]))


def _product(a: float, b: float, towards: float) -> float:
    if not (a and b):
        return 0.0
    p = a * b
    if abs(a) == 1 or abs(b) == 1 or (p == 0 and ((a > 0) == (b > 0)) == (towards < 0)):
        return p
    return nextafter(p, towards)


def multiply(x: Interval, y: Interval) -> Interval:
    (a, b), (c, d) = x, y
    if a >= 0:
        return _product(a if c >= 0 else b, c, -inf), _product(b if d >= 0 else a, d, inf)
    if b <= 0:
        return _product(a if d >= 0 else b, d, -inf), _product(b if c >= 0 else a, c, inf)
    return min(_product(a, d, -inf), _product(b, c, -inf)), max(_product(a, c, inf), _product(b, d, inf))


def reciprocal(x: Interval) -> Interval:
    if x == ZERO:
        raise Empty
    if x[1] <= 0:
        return negative(reciprocal(negative(x)))
    if x[0] < 0:
        return ENTIRE
    return nextafter(1 / x[1], 0.0), nextafter(1 / x[0], inf) if x[0] else inf


def integer_power(x: Interval, n: int) -> Interval:
    if n < 0:
        return reciprocal(integer_power(x, -n))
    if n % 2 == 0 or x[0] >= 0:
        x, total = absolute(x), ONE
        for bit in bin(n)[2:]:
            total = multiply(multiply(total, total), x if bit == "1" else ONE)
        return total
    if x[1] <= 0:
        return negative(integer_power(negative(x), n))
    return -integer_power((0.0, -x[0]), n)[1], integer_power((0.0, x[1]), n)[1]


def increasing(
    function: Callable[[arb], arb], domain: Interval = ENTIRE, values: Interval = ENTIRE
) -> Callable[[Interval], Interval]:
    """The interval form of a function that increases on `domain` and stays within `values`."""

    def enclose(x: Interval) -> Interval:
        low, high = meet(x, domain)
        return (
            max(values[0], from_ball(function(arb(low)))[0]) if low > -inf else values[0],
            min(values[1], from_ball(function(arb(high)))[1]) if high < inf else values[1],
        )

    return enclose


_exp = increasing(arb.exp, values=NONNEGATIVE)
_log = increasing(arb.log, NONNEGATIVE)


def exp(x: Interval) -> Interval:
    return _exp((min(x[0], 1000.0), max(x[1], -1000.0)))


def log(x: Interval) -> Interval:
    if x[1] <= 0:
        raise Empty
    return _log(x)


def real_power(x: Interval, exponent: Interval) -> Interval:
    """The power of the part of `x` that is not negative."""
    x = meet(x, NONNEGATIVE)
    if x == ZERO:
        if exponent[1] < 0:
            raise Empty
        return ZERO if exponent[0] > 0 else (0.0, 1.0)
    return exp(multiply(exponent, _log(x)))


def cos(x: Interval) -> Interval:
    return _wave(x, arb.cos, 0.0)


def sin(x: Interval) -> Interval:
    return _wave(x, arb.sin, 0.5)


def _wave(x: Interval, function: Callable[[arb], arb], peak: float) -> Interval:
    """A sine or cosine, which has a maximum at `peak*pi`."""
    if not x[1] - x[0] < 7 or abs(x[0]) > 1e14:
        return -1.0, 1.0
    low, high = hull(*(from_ball(function(arb(end))) for end in x))
    first, last = (from_ball(arb(end) / arb.pi() - peak) for end in x)
    turns = {k % 2 for k in range(math.ceil(first[0]), math.floor(last[1]) + 1)}
    return -1.0 if 1 in turns else max(low, -1.0), 1.0 if 0 in turns else min(high, 1.0)


def split(x: Interval) -> tuple[Interval, Interval]:
    """Two halves: of the width, or of the orders of magnitude if there are many."""
    low, high = x
    if high <= 0:
        right, left = split(negative(x))
        return negative(left), negative(right)
    if low < 0:
        middle = 0.0 if high - low > 16 else (low + high) / 2
    elif high == inf:
        middle = max(4.0, min(low * low, 1e300))
    elif high > 64 * max(low, 1e-3 if low == 0 else 0):
        middle = math.sqrt(low) * math.sqrt(high) if low else min(1.0, high / 2)
    else:
        middle = low / 2 + high / 2
    middle = min(max(middle, low), high)
    return (low, middle), (middle, high)
