"""numpy functions for a model's map and Jacobian, and for an equilibrium's formulas and conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ModelError
from . import derivatives
from .array_functions import array_function
from .program import Program

if TYPE_CHECKING:
    from ..model.model import Model

Compiled = Callable[..., tuple[np.ndarray, ...]]


def compile_expressions(symbols: Iterable[sp.Symbol], expressions: Iterable[Any]) -> Compiled:
    """A function of one array for each symbol, which returns one array for each expression or condition.

    The results all have the shape to which the arguments broadcast. Where an expression is undefined or not
    real it is NaN, and a relation that holds it is false. Nothing warns.

    >>> e, x = sp.symbols("e x")
    >>> value, test = compile_expressions([x, e], [e * x + sp.E, sp.sqrt(x - 4) > 1])(1, 5)
    >>> round(float(value), 5), bool(test)
    (7.71828, False)
    """
    return _compile(tuple(symbols), tuple(sp.sympify(e, strict=True) for e in expressions), False)


@lru_cache(maxsize=256)
def _compile(symbols: tuple[sp.Symbol, ...], expressions: tuple[sp.Basic, ...], jacobian: bool) -> Compiled:
    """With `jacobian`, the derivatives in as many leading symbols as there are expressions, row by row."""
    program = Program(strict=True)
    inputs = [f"v{i}" for i in range(len(symbols))]
    known: dict[sp.Basic, str] = dict(zip(symbols, inputs, strict=True))
    outputs = [program.lower(e, known) for e in expressions]
    if jacobian:
        outputs = [e for row in derivatives.jacobian(program, outputs, inputs[: len(outputs)]) for e in row]
    kernel = array_function(program, inputs, outputs)

    def compiled(*arguments: Any) -> tuple[np.ndarray, ...]:
        arrays = [real_array(argument) for argument in arguments]
        try:
            shape = np.broadcast_shapes(*{array.shape for array in arrays})
        except ValueError:
            shapes = ", ".join(f"{s} has shape {a.shape}" for s, a in zip(symbols, arrays, strict=True))
            raise ModelError(f"the arrays do not broadcast: {shapes}") from None
        with np.errstate(all="ignore"):
            return tuple(np.array(np.broadcast_to(value, shape)) for value in kernel(*arrays))

    return compiled


def real_array(value: Any) -> np.ndarray:
    """Numbers of any kind, or text such as ``"1/5"``, as an array of floats."""
    if isinstance(value, str):
        from ..model.expressions import read_expression

        value = read_expression(value)
    if isinstance(value, range) and value[limits.STORED_NUMBERS :]:
        raise ModelError(f"{value} is past the limit of {limits.STORED_NUMBERS:,} numbers")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "US":
            return np.array([real_array(str(item)) for item in array.flat]).reshape(array.shape)
        if array.dtype.kind != "c" and value is not None:
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ModelError(f"expected real numbers, not {str(value)[:60]}")


@dataclass(frozen=True)
class Kernels:
    """The map and its Jacobian, as functions that broadcast over arrays.

    A `state` has one entry for each of ``model.variables``, which are the states and then their lags.
    `parameters` has one for each of ``model.parameters``. Either is a sequence in that order, or a mapping
    from names or Symbols. Each entry is a number or an array.
    """

    model: Model

    def map(self, state: Any, parameters: Any = ()) -> np.ndarray:
        """The next state, with the variables on the first axis."""
        return np.array(self._at(state, parameters, jacobian=False))

    def jacobian(self, state: Any, parameters: Any = ()) -> np.ndarray:
        """The Jacobian, on the last two axes, as `numpy.linalg` expects."""
        entries = np.stack(self._at(state, parameters, jacobian=True), axis=-1)
        size = len(self.model.variables)
        return entries.reshape(*entries.shape[:-1], size, size)

    def _at(self, state: Any, parameters: Any, jacobian: bool) -> tuple[np.ndarray, ...]:
        model = self.model
        compiled = _compile((*model.variables, *model.parameters), tuple(model.step), jacobian)
        return compiled(*_in_order(state, model.variables), *_in_order(parameters, model.parameters))


@dataclass(frozen=True)
class EquilibriumKernels(Kernels):
    """Also an equilibrium's state and conditions, as functions of the parameters.

    If it has no closed form, `parameters` must also give the states that its formulas still hold.
    """

    equilibrium: Any

    def state(self, parameters: Any = ()) -> np.ndarray:
        """The value of each of ``model.variables``, on the first axis; NaN where it is not real."""
        values, lags = self.equilibrium.state, self.model.lags
        return np.array(self._evaluate([values[lags[v][0]] for v in self.model.variables], parameters))

    def exists(self, parameters: Any = ()) -> np.ndarray:
        """Whether it exists. This has a meaning only in the model's domain."""
        return self._evaluate([self.equilibrium.exists], parameters)[0]

    def stable(self, parameters: Any = ()) -> np.ndarray:
        """Whether it exists and is stable. This has a meaning only in the model's domain."""
        if self.equilibrium.stable is None:
            raise ModelError("the stable region of this equilibrium is undecided")
        return self._evaluate([self.equilibrium.stable], parameters)[0]

    def _evaluate(self, expressions: list[sp.Basic], parameters: Any) -> tuple[np.ndarray, ...]:
        used = set().union(*(sp.sympify(e, strict=True).free_symbols for e in expressions))
        symbols = (*self.model.parameters, *(s for s in self.model.states if s in used))
        return compile_expressions(symbols, expressions)(*_in_order(parameters, symbols))


def kernels(subject: Any) -> Any:
    """`Kernels` for a model, or `EquilibriumKernels` for an equilibrium."""
    if hasattr(subject, "step"):
        return Kernels(subject)
    if hasattr(subject, "state") and hasattr(subject, "exists"):
        return EquilibriumKernels(subject.model, subject)
    raise ModelError(f"kernels needs a model or an equilibrium, not {type(subject).__name__}")


def _in_order(values: Any, symbols: Sequence[sp.Symbol]) -> list[Any]:
    names = [symbol.name for symbol in symbols]
    if isinstance(values, Mapping):
        given = {getattr(key, "name", key): value for key, value in values.items()}
        if missing := [name for name in names if name not in given]:
            raise ModelError(f"no value for {', '.join(missing)}")
        return [given[name] for name in names]
    listed = isinstance(values, list | tuple | sp.MatrixBase) or np.ndim(values) > 0
    if listed and len(values) == len(names):
        return list(values)
    if len(names) == 1 and not (listed and len(values) == 0):
        return [values]
    raise ModelError(f"expected one value for each of ({', '.join(names)})")
