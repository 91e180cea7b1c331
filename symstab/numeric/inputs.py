"""Reading what the numerical functions have in common: parameter values, starts and counts."""

import numbers
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from ..model.model import Model
from .dynamics import Dynamics, dynamics_of
from .kernels import compile_expressions, real_array
from .laws import Law, read_law
from .model_records import written

_SLACK = sp.Rational(1, 10**12)


def count(value: Any, name: str, least: int, most: int) -> int:
    """A whole number within its limits. 1e6 will do."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most or value % 1:
        raise ModelError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def by_name(values: Any, what: str = "the parameter values") -> dict[str, Any]:
    if values is None:
        return {}
    if not isinstance(values, Mapping):
        raise ModelError(f'{what} must be a mapping such as {{"r": 2}}, not a {type(values).__name__}')
    return {str(getattr(key, "name", key)): value for key, value in values.items()}


def model_of(subject: Any) -> Model:
    """`subject` is a model, or a result that has one."""
    if not isinstance(model := getattr(subject, "model", subject), Model):
        raise ModelError(f"expected a Model, not a {type(subject).__name__}; symstab.parse reads one")
    return model


def read_values(subject: Any, values: Any, states: bool = False) -> tuple[Model, dict[str, Any]]:
    """The model to iterate, and an array of floats or a Law for each parameter, in the order given.

    With `states`, variables may be given values too.
    """
    model, given = model_of(subject), by_name(values)
    if model.delay is not None:
        if np.ndim(delay := given.pop(model.delay.name, [])):
            raise ModelError(f"the delay {model.delay} needs a single whole number as its value")
        model = model.subs({model.delay: delay})
    defined = [*(function.name for function in model.functions), *(name.name for name in model.named)]
    model = model.subs({name: given.pop(name) for name in defined if name in given})
    names = [parameter.name for parameter in model.parameters]
    result = {}
    for name, value in given.items():
        if name not in names and not (states and variable_named(model, name)):
            known = f"the parameters are {', '.join(names)}" if names else "the model has none"
            raise ModelError(f"{name} is not a parameter; {known}")
        result[name] = read_law(value) or _finite(name, value)
    if missing := [name for name in names if name not in given]:
        raise ModelError(f"no value for {', '.join(missing)}")
    return model, result


def dynamics(model: Model) -> Dynamics:
    plain = model.plain
    return dynamics_of(tuple(plain.variables), tuple(plain.parameters), tuple(plain.step))


def read_start(model: Model, start: Any, overrides: Mapping[str, Any] | None = None) -> list[Any]:
    """For each variable: an array of floats, a Law, or an expression in the parameters.

    `start` is one value for all, a sequence with one for each state or for each variable, or a mapping. A
    lag, such as ``x[-1]``, that is not given repeats its state. With no `start`, a state takes the value that
    the model's text gives it, or else 0.1, 0.11, 0.12, ... `overrides` are put in as they are.
    """
    variables, size = model.plain.variables, len(model.states)
    given = {}
    for name, value in [*named_start(model, start).items(), *(overrides or {}).items()]:
        if (variable := variable_named(model, name)) is None:
            raise ModelError(f"{name} is not a variable; they are {', '.join(v.name for v in variables)}")
        given[variable] = value if name in (overrides or {}) else _start_value(model, name, value)
    if missing := [state.name for state in variables[:size] if state not in given]:
        raise ModelError(f"no start for {', '.join(missing)}")
    return [given.get(variable, given[model.plain.lags[variable][0]]) for variable in variables]


def named_start(model: Model, start: Any) -> dict[str, Any]:
    """A start in any of its forms, by name."""
    variables, size = model.plain.variables, len(model.states)
    if start is None:
        return {state.name: (10 + i) / 100 for i, state in enumerate(model.states)} | _written_start(model)
    if isinstance(start, Mapping):
        return by_name(start)
    listed = isinstance(start, list | tuple | range | sp.MatrixBase) or np.ndim(start) > 0
    if not listed or (len(variables) == 1 and len(start) != 1):
        start = [start] * size
    if len(start) not in (size, len(variables)):
        names = ", ".join(variable.name for variable in variables)
        raise ModelError(f"the start has {len(start)} values, but the variables are {names}")
    return {variable.name: value for variable, value in zip(variables, start, strict=False)}


def written_time(model: Model) -> int:
    """The time of the latest initial value in the model's text."""
    return int(max((term.args[0] for term in model.plain.initial), default=0))


def _written_start(model: Model) -> dict[str, Any]:
    """The initial values in the model's text, with the latest taken as the present."""
    written, now = model.plain.initial, written_time(model)
    named = {f"{term.func.__name__}[{term.args[0] - now}]": value for term, value in written.items()}
    return {name: value for name, value in named.items() if variable_named(model, name)}


def variable_named(model: Model, name: str) -> sp.Symbol | None:
    """The variable called ``x``, ``x[0]``, ``x[-1]`` or ``x[n-1]``."""
    timed = re.fullmatch(r"(.+?)[\[(]\s*[a-z]?\s*(?:-\s*(\d{1,6})|0?)\s*[\])]", name)
    wanted = (timed[1], int(timed[2] or 0)) if timed else (name, 0)
    lags = model.plain.lags.items()
    return next((v for v, (state, lag) in lags if v.name == name or (state.name, lag) == wanted), None)


def _start_value(model: Model, name: str, value: Any) -> Any:
    if law := read_law(value):
        return law
    if isinstance(value, str | sp.Expr):
        value = model.expression(value)
        if value.free_symbols - set(model.plain.parameters):
            raise ModelError(f"the start of {name} may depend only on the parameters")
        if value.free_symbols:
            return value
    return _finite(name, value)


def _finite(name: str, value: Any) -> np.ndarray:
    try:
        array = real_array(value)
    except ModelError as error:
        raise ModelError(f"the value of {name}: {error.cause}") from None
    if not array.size or not np.isfinite(array).all():
        raise ModelError(f"the values of {name} must be finite numbers" + ", at least one" * (not array.size))
    return array


def start_arrays(model: Model, start: list[Any], parameters: np.ndarray, rng: Any = None) -> np.ndarray:
    """The result of `read_start` as `[variable, ...]`, at the points `parameters[parameter, ...]`."""
    result = np.empty((len(start), *parameters.shape[1:]))
    for row, value in enumerate(start):
        if isinstance(value, Law):
            state = model.plain.variables.index(model.plain.lags[model.plain.variables[row]][0])
            repeated = state != row and start[state] is value
            value = result[state] if repeated else value.sample(rng, result.shape[1:])
        elif isinstance(value, sp.Expr):
            value = compile_expressions(model.plain.parameters, [value])(*parameters)[0]
        result[row] = value
    return result


def check_start(model: Model, start: np.ndarray, parameters: np.ndarray) -> None:
    plain = model.plain
    inside = compile_expressions((*plain.variables, *plain.parameters), [closure(plain.state_space)])
    if not np.isfinite(start).all():
        raise ModelError("the start is undefined at these parameter values")
    if not inside(*start, *parameters)[0].all():
        raise ModelError(f"the start is outside the state space, which needs {written(plain.state_space)}")


def observable(model: Model, of: Any) -> sp.Expr:
    """An expression in the states and parameters, in plain Symbols. By default, the sum of the states."""
    plain = model.plain
    return sp.Add(*plain.states) if of is None else model.expression(of).xreplace(plain.eliminated)


@lru_cache(maxsize=256)
def closure(condition: sp.Basic) -> sp.Basic:
    """The condition with its edge included, and with room for rounding there."""
    if isinstance(condition, sp.Ne):
        return sp.true
    if isinstance(condition, sp.Rel):
        left, right = condition.args if isinstance(condition, sp.Eq) else (condition.lts, condition.gts)
        terms = [*sp.Add.make_args(left), *sp.Add.make_args(right)]
        slack = _SLACK * sp.Add(*(sp.Abs(term, evaluate=False) for term in terms))
        gap = sp.Abs(left - right, evaluate=False) if isinstance(condition, sp.Eq) else left - right
        return sp.Le(gap, slack, evaluate=False)
    normal = sp.to_nnf(condition, simplify=False)
    return normal.func(*map(closure, normal.args)) if isinstance(normal, sp.And | sp.Or) else normal


def check_domain(model: Model, values: Mapping[str, Any]) -> list[str]:
    """Refuse values beyond the domain, where they decide it. Returns a note if some are on its edge."""
    known = [p for p in model.plain.parameters if isinstance(values.get(p.name), np.ndarray)]
    notes = []
    for part in sp.And.make_args(model.plain.domain):
        symbols = [p for p in known if part.has(p)]
        if part.free_symbols <= set(symbols):
            arrays = [values[p.name] for p in symbols]
            within, allowed = compile_expressions(symbols, [part, closure(part)])(*arrays)
            if not allowed.all():
                bad = [array[~allowed][0] for array in np.broadcast_arrays(*arrays)]
                shown = ", ".join(f"{p} = {value:g}" for p, value in zip(symbols, bad, strict=True))
                raise ModelError(f"{shown} is outside the domain, which needs {written(part)}")
            if not within.all() and not isinstance(part, sp.Eq):
                notes.append(f"The values are on the edge of the domain, where {written(part)} just fails.")
    return notes
