"""Opening a saved sweep. docs/numerics.md defines the format."""

import os
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from ..model.expressions import read_expression
from .archives import FilePath, read_archive
from .fates import KINDS
from .model_records import recorded_model
from .sweep import SAVED_AS_THEY_ARE, Sweep


def load_sweep(path: FilePath) -> Sweep:
    """The sweep in a .npz file from this or an earlier release. Nothing in the file is run as code."""
    header, arrays = read_archive(path)
    if header.get("result") not in ("sweep", "bifurcation", "basins"):
        raise ModelError(f"{os.fspath(path)} does not hold a sweep; numpy.load opens any saved result")
    try:
        return _sweep(header, arrays)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise ModelError(f"{os.fspath(path)} is damaged: its entries do not fit together") from None


def _sweep(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Sweep:
    axes = {name: arrays[f"axis_{i}"].astype(float) for i, name in enumerate(header["axes"])}
    shape, tail = tuple(map(len, axes.values())), arrays.get("tail")
    shapes = {arrays[name].shape for name in ("kind", "period", "lyapunov")}
    if shapes != {shape} or not all(shape) or (tail is not None and tail.shape[: len(shape)] != shape):
        raise ValueError
    codes = np.array([KINDS.index(kind) for kind in header["kinds"]], np.int8)
    return Sweep(
        recorded_model(header["model"]),
        axes,
        start={name: _start(text, axes) for name, text in header["start"].items()},
        period=arrays["period"].astype(np.int32, casting="same_kind", copy=False),
        lyapunov=arrays["lyapunov"],
        notes=tuple(header["notes"]),
        _code=codes[arrays["kind"]],
        _tail=tail,
        _settings=header["settings"],
        **{name: header[name] for name in SAVED_AS_THEY_ARE},
    )


def _start(text: str, axes: dict[str, np.ndarray]) -> sp.Expr:
    """A start is the name of an axis or an expression. One that cannot be read back is kept as a name."""
    try:
        return sp.Symbol(text) if text in axes else read_expression(text)
    except ModelError:
        return sp.Symbol(text)
