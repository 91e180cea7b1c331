"""Results as JSON."""

import dataclasses
import inspect
import json
import math
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from .. import __version__
from ..errors import ModelError
from .latex_maths import latex_maths
from .lookup import check_options, find
from .text_maths import text_maths

FORMAT_VERSION = 1
"""Goes up when a field is removed or changes its meaning. Fields may be added at any time."""


def to_json(result: object, **options: Any) -> str:
    """A result as strict, ASCII-only JSON. Each expression is given in the model syntax and as LaTeX.

    Options that change only the wording of a report, such as `theorem`, are ignored.
    """
    page = find("pages", result, "data")
    if page is None and not isinstance(result, sp.Basic | sp.MatrixBase):
        raise ModelError(f"expected a result of symstab or a sympy expression, not {type(result).__name__}")
    options.pop("theorem", None)
    fields = {"expression": result}
    if page and (wording := find("pages", result, "document")):
        check_options(wording, options)
        taken = inspect.signature(page).parameters
        fields = page(result, **{name: value for name, value in options.items() if name in taken})
    head = {"format_version": FORMAT_VERSION, "symstab": __version__, "result": type(result).__name__}
    certainty = {"certainty": result.certainty} if hasattr(result, "certainty") else {}
    names = getattr(getattr(result, "model", result), "latex_names", {})
    return json.dumps(_plain({**head, **certainty, **fields}, names), indent=2, allow_nan=False)


def _plain(value: Any, names: Mapping[str, str]) -> Any:
    """`value` in the types that JSON has."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, complex):
        return {"re": _plain(value.real, names), "im": _plain(value.imag, names)}
    if page := find("pages", value, "data"):
        return _plain(page(value), names)
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), names)
    if isinstance(value, sp.Basic | Fraction) and not isinstance(value, sp.Tuple):
        return _expression(sp.Rational(value) if isinstance(value, Fraction) else value, names)
    if isinstance(value, Mapping):
        return {_key(key): _plain(item, names) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        public = (field.name for field in dataclasses.fields(value) if not field.name.startswith("_"))
        return {name: _plain(getattr(value, name), names) for name in public}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, Iterable):
        return [_plain(item, names) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _key(key: object) -> str:
    return text_maths(key, exact=True) if isinstance(key, sp.Basic) else str(key)


def _expression(expr: sp.Basic, names: Mapping[str, str]) -> dict[str, Any]:
    fields: dict[str, Any] = {"text": text_maths(expr, exact=True), "latex": latex_maths(expr, names)}
    if isinstance(expr, sp.Expr) and expr.is_number:
        decimal = expr.evalf(17)
        value = complex(decimal) if decimal.is_finite and not decimal.atoms(sp.Function) else math.nan
        fields["value"] = _plain(value if value.imag else value.real, names)
    return fields
