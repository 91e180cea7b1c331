"""The part of parameter space that a figure shows. Floats serve here, since they only place ink."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from ...errors import ModelError
from ...numeric.kernels import Compiled, compile_expressions

Limits = tuple[float, float]


@dataclass(frozen=True)
class Slice:
    """The parameters on the axes, and a value for each other one, which may depend on the axes."""

    axes: tuple[sp.Symbol, ...]
    fixed: Mapping[sp.Symbol, Any] = field(default_factory=dict)

    def compiled(self, expressions: Iterable[sp.Basic], unknowns: Sequence[sp.Symbol] = ()) -> Compiled:
        """The expressions as a function of one array for each axis, and then for each unknown."""
        expressions = list(expressions)
        symbols = [*self.fixed, *self.axes, *unknowns]
        if missing := {symbol.name for e in expressions for symbol in e.free_symbols - set(symbols)}:
            raise ModelError(f"the figure needs a value for {', '.join(sorted(missing))}")
        function = compile_expressions(symbols, expressions)
        values = [sp.sympify(value, strict=True) for value in self.fixed.values()]
        if any(value.free_symbols for value in values):
            others = compile_expressions(self.axes, values)
            return lambda *arrays: function(*others(*arrays[: len(self.axes)]), *arrays)
        numbers = [float(value) for value in values]
        return lambda *arrays: function(*numbers, *arrays)

    def unknowns(self, *expressions: sp.Basic) -> tuple[sp.Symbol, ...]:
        """The symbols that are not parameters: those states of an equilibrium that have no closed form."""
        symbols = {symbol for expression in expressions for symbol in expression.free_symbols}
        return tuple(sorted(symbols - {*self.axes, *self.fixed}, key=str))


@dataclass(frozen=True)
class Plane:
    """A rectangle in two parameters, with the others fixed."""

    x: sp.Symbol
    y: sp.Symbol
    xlim: Limits
    ylim: Limits
    fixed: Mapping[sp.Symbol, Any] = field(default_factory=dict)

    @property
    def slice(self) -> Slice:
        return Slice((self.x, self.y), self.fixed)


def with_interior(domain: sp.Basic) -> sp.Basic:
    """The domain without its equations, which the fixed values satisfy and floats would not."""
    return sp.And(*(part for part in sp.And.make_args(domain) if not isinstance(part, sp.Eq)))


def residuals(equations: Iterable[sp.Eq]) -> list[sp.Expr]:
    return [equation.lhs - equation.rhs for equation in equations]


def stretches(keep: np.ndarray) -> list[slice]:
    """The runs of true values."""
    edges = np.flatnonzero(np.diff(keep, prepend=False, append=False))
    return [slice(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]
