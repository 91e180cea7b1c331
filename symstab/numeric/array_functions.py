"""Running a straight-line program on numpy arrays."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .program import UNARY, Program

ArrayFunction = Callable[..., tuple[Any, ...]]


def array_function(program: Program, inputs: Sequence[str], outputs: Sequence[str]) -> ArrayFunction:
    """A function of float64 arrays or scalars. The caller silences warnings and broadcasts the results."""
    namespace = _FUNCTIONS | {name: _where_finite(f) for name, f in program.foreign.items()}
    exec(program.source(inputs, outputs), namespace)
    return namespace["kernel"]


def _nonzero(x: Any) -> Any:
    return np.where(x == 0, np.nan, x)


def _real_power(base: Any, exponent: Any) -> Any:
    undefined = np.isnan(base) | np.isnan(exponent) | ((base == 0) & (exponent < 0))
    return np.where(undefined, np.nan, np.power(base, exponent))


def _lambert(x: Any, branch: float) -> Any:
    from scipy.special import lambertw

    value = lambertw(x, int(branch))
    real = np.where((value.imag == 0) & np.isfinite(value), value.real, np.nan)
    return np.where((x == -math.exp(-1)) & (branch in (0, -1)), -1.0, real)


def _special(name: str) -> Callable[[Any], Any]:
    def function(x: Any) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(x)

    return function


def _where_finite(function: Callable[..., Any]) -> Callable[..., Any]:
    """A sympy Function's ``_imp_``, which may or may not take arrays, spared any infinity or NaN."""

    def guarded(*arguments: Any) -> Any:
        arrays = np.broadcast_arrays(*arguments)
        finite = np.isfinite(arrays).all(axis=0)
        result = np.full(finite.shape, np.nan)
        if finite.any():
            values = [array[finite] for array in arrays]
            try:
                result[finite] = function(*values)
            except (TypeError, ValueError):
                result[finite] = [function(*point) for point in zip(*values, strict=True)]
        return result

    return guarded


_NUMPY = [
    "sqrt",
    "power",
    "expm1",
    "where",
    "minimum",
    "maximum",
    "heaviside",
    "mod",
    "arctan2",
    "inf",
    "nan",
]
_FUNCTIONS: dict[str, Any] = {
    **{name: getattr(np, name, None) or _special(name) for name in [*UNARY.values(), *_NUMPY]},
    "fabs": np.abs,
    "larger": np.maximum,
    "smaller": np.minimum,
    "nonzero": _nonzero,
    "real_power": _real_power,
    "lambert": _lambert,
}
