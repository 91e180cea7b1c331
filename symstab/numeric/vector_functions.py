"""Each operation of a program, as LLVM instructions on a vector of doubles.

`exp`, `log` and `power` are spelt out without branches, because the C library takes one number at a time.
The first two are within two units in the last place, except that `exp` gives zero below 4e-308.
"""

import math
from typing import Any

from llvmlite import ir

_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)
_INSTRUCTIONS = {
    "add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv", "and": "and_", "or": "or_", "xor": "xor",
    "where": "select",
}  # fmt: skip
_INTRINSICS = {"sqrt", "fabs", "floor", "ceil", "minimum", "maximum"}
_C_NAMES = {"gamma": "tgamma"}

_LOG2_HIGH, _LOG2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52 + 1022
"""Adding this rounds to an integer k, and leaves the exponent field of 2**(k - 1) in the lowest bits."""
_EXP = (
    2.510038549551032e-08, 2.7620088445409746e-07, 2.7557268459997064e-06, 2.4801521295954376e-05,
    0.00019841269863053618, 0.0013888888917213717, 0.008333333333330062, 0.04166666666662413,
    0.16666666666666669, 0.5000000000000001, 1.0, 1.0,
)  # fmt: skip
"""A Chebyshev fit to exp(r) for abs(r) <= log(2)/2, highest power first."""
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD


class Vectors:
    """Writes instructions on vectors of `lanes` numbers. A Python float stands for a constant vector."""

    def __init__(self, builder: Any, lanes: int) -> None:
        self.builder, self.lanes = builder, lanes
        self.floats = ir.VectorType(_DOUBLE, lanes)
        self.integers = ir.VectorType(ir.IntType(64), lanes)
        self.flags = ir.VectorType(ir.IntType(1), lanes)

    def __call__(self, operation: str, *arguments: Any) -> Any:
        values = [self.vector(argument) for argument in arguments]
        if operation in _INSTRUCTIONS:
            return getattr(self.builder, _INSTRUCTIONS[operation])(*values)
        if operation in ("<", "<=", "=="):
            return self.builder.fcmp_ordered(operation, *values)
        if operation in _INTRINSICS or operation == "fmuladd":
            return self.call(f"llvm.{operation}.v{self.lanes}f64", self.floats, *values)
        if hasattr(self, f"_{operation}"):
            return getattr(self, f"_{operation}")(*values)
        return self._lane_by_lane(_C_NAMES.get(operation, operation.replace("arc", "a")), values)

    def vector(self, value: Any) -> Any:
        kind = {float: self.floats, int: self.integers, bool: self.flags}.get(type(value))
        return ir.Constant(kind, [value] * self.lanes) if kind else value

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        module = self.builder.module
        if name not in module.globals:
            ir.Function(module, ir.FunctionType(result, [a.type for a in arguments]), name)
        return self.builder.call(module.globals[name], arguments)

    def _lane_by_lane(self, name: str, values: list[Any]) -> Any:
        result = self.vector(0.0)
        for lane in map(_INDEX, range(self.lanes)):
            value = self.call(name, _DOUBLE, *(self.builder.extract_element(v, lane) for v in values))
            result = self.builder.insert_element(result, value, lane)
        return result

    def _larger(self, a: Any, b: Any) -> Any:
        return self("where", self("<", a, b), b, a)

    def _smaller(self, a: Any, b: Any) -> Any:
        return self("where", self("<", b, a), b, a)

    def _heaviside(self, x: Any, middle: Any, below: float = 0.0) -> Any:
        rest = self("where", self("<", x, 0.0), below, self("where", self("==", x, 0.0), middle, x))
        return self("where", self("<", 0.0, x), 1.0, rest)

    def _sign(self, x: Any) -> Any:
        return self._heaviside(x, 0.0, below=-1.0)

    def _mod(self, x: Any, y: Any) -> Any:
        remainder = self.builder.frem(x, y)
        return self("where", self("<", self("mul", remainder, y), 0.0), self("add", remainder, y), remainder)

    def _polynomial(self, coefficients: list[float], x: Any) -> Any:
        value = coefficients[0]
        for coefficient in coefficients[1:]:
            value = self("fmuladd", value, x, coefficient)
        return value

    def _exp_parts(self, x: Any) -> tuple[Any, Any, Any]:
        """q, r and a power of two, such that exp(x) = (q*r + 2)*power."""
        x = self("smaller", self("larger", x, -708.5), 710.0)
        rounded = self("fmuladd", x, 1 / math.log(2), _ROUNDER)
        k = self("sub", rounded, _ROUNDER)
        r = self("fmuladd", k, -_LOG2_LOW, self("fmuladd", k, -_LOG2_HIGH, x))
        power = self.builder.shl(self.builder.bitcast(rounded, self.integers), self.vector(52))
        return self._polynomial([2 * c for c in _EXP[:-1]], r), r, self.builder.bitcast(power, self.floats)

    def _exp(self, x: Any) -> Any:
        q, r, power = self._exp_parts(x)
        return self("mul", self("fmuladd", q, r, 2.0), power)

    def _expm1(self, x: Any) -> Any:
        q, r, power = self._exp_parts(x)
        near = self("fmuladd", self("mul", q, r), power, self("fmuladd", power, 2.0, -1.0))
        return self("where", self("<", x, 40.0), near, self._exp(x))

    def _log(self, x: Any) -> Any:
        """With x = 2**k * (1 + f) and s = f/(2 + f), the logarithm is k*log(2) + 2*atanh(s)."""
        b, tiny = self.builder, self("<", x, 2.0**-1000)
        bits = b.bitcast(self("where", tiny, self("mul", x, 2.0**60), x), self.integers)
        exponent = b.ashr(b.sub(bits, self.vector(_ROOT_HALF_BITS)), self.vector(52))
        k = b.sitofp(b.trunc(exponent, ir.VectorType(_INDEX, self.lanes)), self.floats)
        k = self("sub", k, self("where", tiny, 60.0, 0.0))
        f = self("sub", b.bitcast(b.sub(bits, b.shl(exponent, self.vector(52))), self.floats), 1.0)
        s = self("div", f, self("add", 2.0, f))
        z = self("mul", s, s)
        series = self("fmuladd", self._polynomial([-2 / n for n in range(21, 1, -2)], z), z, f)
        small = self("sub", f, self("fmuladd", k, -_LOG2_LOW, self("mul", s, series)))
        value = self("where", self("<", x, math.inf), self("fmuladd", k, _LOG2_HIGH, small), x)
        return self("where", self("<", 0.0, x), value, self("where", self("==", x, 0.0), -math.inf, math.nan))

    def _power(self, base: Any, exponent: Any) -> Any:
        magnitude, half = self("fabs", base), self("mul", exponent, 0.5)
        one = self("or", self("==", exponent, 0.0), self("==", magnitude, 1.0))
        size = self("where", one, 1.0, self._exp(self("mul", exponent, self._log(magnitude))))
        odd = self("where", self("==", self("floor", exponent), exponent), -1.0, math.nan)
        sign = self("where", self("==", self("floor", half), half), 1.0, odd)
        return self("where", self("<", base, 0.0), self("mul", sign, size), size)
