"""A model's map, ready to be iterated from many starts and at many parameter points."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from importlib.util import find_spec
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from . import derivatives
from .array_functions import ArrayFunction, array_function
from .kernels import compile_expressions
from .loops import Loop, Value, choose, largest, smallest
from .program import ZERO, Program

STRIDE = 24
"""Orbits are examined for overflow and underflow once in this many steps."""
TINY = 1e-300
"""Anything smaller is then set to zero, since subnormal numbers are slow and stop shrinking."""


class Dynamics:
    """The work that depends on the parameters alone is split off, as `constants`, and done once.

    Arrays have one column for each orbit. The loops call the state ``x`` and the constants ``c``.
    """

    def __init__(self, variables: tuple, parameters: tuple, expressions: tuple) -> None:
        self.variables, self.parameters, self.expressions = variables, parameters, expressions
        self.size = len(variables)
        self.program = Program(strict=False)
        self._state = [f"x{i}" for i in range(self.size)]
        self._inputs = [f"p{i}" for i in range(len(parameters))]
        known = dict(zip((*variables, *parameters), self._state + self._inputs, strict=True))
        self._outputs = [self.program.lower(e, known) for e in expressions]
        moving, used = set(self._state), list(self._outputs)
        for name, (_, *arguments) in self.program.operations.items():
            if moving.intersection(arguments):
                moving.add(name)
                used += arguments
        fixed = {*self._inputs, *self.program.operations} - moving
        self._constants = [name for name in dict.fromkeys(used) if name in fixed]
        self._work = self.program.needed(self._outputs, self._constants)
        self.operations = [self.program.operations[name][0] for name in self._work]
        self.is_differentiable = "gamma" not in self.operations

    def __reduce__(self) -> tuple:
        return dynamics_of, (self.variables, self.parameters, self.expressions)

    def backend(self, wanted: str, steps: float, orbits: float) -> str:
        """numba if it is asked for, or if it is installed and numpy would need more than about a second."""
        if wanted not in ("auto", "numpy", "numba"):
            raise ModelError(f"the back end is auto, numpy or numba, not {wanted!r}")
        obstacle = ""
        if "lambert" in self.operations:
            obstacle = "numba cannot compile Lambert's W; use the numpy back end"
        elif wanted != "numpy" and not find_spec("numba"):
            obstacle = "numba is not installed; add it with pip install numba"
        if wanted == "numba" and obstacle:
            raise ModelError(obstacle)
        if wanted != "auto":
            return wanted
        work = steps * (orbits + 1000) * (len(self.operations) + 2)
        return (
            "numba" if not obstacle and work > max(5e8, 1e7 * (self.size + len(self.operations))) else "numpy"
        )

    def constants(self, parameters: np.ndarray) -> np.ndarray:
        result = np.empty((len(self._constants), *parameters.shape[1:]))
        with np.errstate(all="ignore"):
            for row, value in enumerate(self._prepare(*parameters)):
                result[row] = value
        return result

    @cached_property
    def _prepare(self) -> ArrayFunction:
        return array_function(self.program, self._inputs, self._constants)

    @cached_property
    def step(self) -> ArrayFunction:
        """The next state, from the variables and then the constants. The caller silences warnings."""
        return array_function(self.program, self._state + self._constants, self._outputs)

    def careful_step(self, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """The next state, which is NaN at a pole and infinite only through overflow."""
        compiled = compile_expressions((*self.variables, *self.parameters), self.expressions)
        return np.array(compiled(*state, *parameters))

    def image(self, x: Sequence[Value], c: Sequence[Value]) -> list[Any]:
        """One step, inside the body of a loop."""
        program = x[0].program
        names = dict(zip(self._state, (v.name for v in x), strict=True))
        for name, value in zip(self._constants, c, strict=True):
            boolean = self.program.is_condition(name)
            names[name] = (value > 0).name if boolean else value.name
        for name in self._work:
            operation, *arguments = self.program.operations[name]
            names[name] = program.apply(operation, *(names.get(a, a) for a in arguments))
        return [Value(program, names.get(name, name)) for name in self._outputs]

    def loop(self, step: Any, pause: Any = None, stride: int = STRIDE, **sizes: int | None) -> Loop:
        return Loop.trace({"x": self.size, "c": len(self._constants), **sizes}, step, pause, stride)

    @cached_property
    def advance(self) -> Loop:
        """Iterate. An orbit that stops being finite is `broken`, and is held at its last `sound` state.

        After a pole the next state may be finite again, so `passed` sums the values between two pauses.
        """

        def step(now: SimpleNamespace) -> dict[str, Any]:
            image = self.image(now.x, now.c)
            singular = [x for x, name in zip(image, self._outputs, strict=True) if self._has_pole(name)]
            return {"x": image, "passed": sum(singular, now.passed)} if singular else {"x": image}

        def pause(now: SimpleNamespace) -> dict[str, Any]:
            finite = sum(map(abs, now.x), abs(now.passed)) < np.inf
            x = [choose(finite, _flushed(new), old) for new, old in zip(now.x, now.sound, strict=True)]
            passed = Value(finite.program, ZERO)
            return {"x": x, "sound": x, "broken": choose(finite, now.broken, 1), "passed": passed}

        return self.loop(step, pause, sound=self.size, broken=None, passed=None)

    def _has_pole(self, name: str) -> bool:
        """Whether a finite state may give this value a pole."""
        moving = {*self._state, *self._work}
        operations = (self.program.operations[n] for n in self.program.needed([name], self._constants))
        return any(o[0] in ("log", "power") or (o[0] == "div" and o[2] in moving) for o in operations)

    @cached_property
    def extent(self) -> Loop:
        """Iterate, and raise `size` to the largest absolute value of any variable."""

        def step(now: SimpleNamespace) -> dict[str, Any]:
            return {"x": self.image(now.x, now.c), "size": largest([now.size, *map(abs, now.x)])}

        return self.loop(step, lambda now: {"x": list(map(_flushed, now.x))}, size=None)

    @cached_property
    def stretch(self) -> Loop:
        """Iterate with a tangent vector `v`, and add the logarithm of its stretching to `growth`.

        `low` and `high` follow the range of a generic linear function of the state.
        """

        def step(now: SimpleNamespace) -> dict[str, Any]:
            image = self.image(now.x, now.c)
            weights = generic_direction(min(self.size, 4))
            seen = sum((w * x for w, x in zip(weights[1:], now.x[1:], strict=False)), now.x[0])
            return {
                "x": image,
                "v": carried(now.v, now.x, image),
                "low": smallest([now.low, seen]),
                "high": largest([now.high, seen]),
            }

        def pause(now: SimpleNamespace) -> dict[str, Any]:
            length = sum(map(abs, now.v[1:]), abs(now.v[0]))
            scale = 1 / (length + TINY)
            return {"v": [v * scale for v in now.v], "growth": now.growth + np.log(length)}

        return self.loop(step, pause, 16, v=self.size, growth=None, low=None, high=None)


@lru_cache(maxsize=32)
def dynamics_of(
    variables: tuple[sp.Symbol, ...], parameters: tuple[sp.Symbol, ...], expressions: tuple[sp.Expr, ...]
) -> Dynamics:
    return Dynamics(variables, parameters, expressions)


def carried(vector: Sequence[Value], x: Sequence[Value], image: Sequence[Value]) -> list[Any]:
    """The Jacobian of `image` in `x`, times `vector`."""
    program = x[0].program
    direction = {variable.name: rate.name for variable, rate in zip(x, vector, strict=True)}
    return [Value(program, rate) for rate in derivatives.tangent(program, [v.name for v in image], direction)]


def generic_direction(size: int) -> np.ndarray:
    """A vector that no symmetry of a model is likely to single out. Its first entry is 1."""
    return 1 + np.arange(size) * (np.sqrt(5) - 1) / 2 % 1


def _flushed(value: Any) -> Any:
    return choose(abs(value) < TINY, 0, value)
