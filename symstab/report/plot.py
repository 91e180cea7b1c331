"""Figures of results."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..atomic import replacing
from ..errors import ModelError
from .lookup import check_options, find

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Without dates, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}


def plot(result: object, ax: "Axes | None" = None, **options: Any) -> "Axes":
    """Draw a result on `ax`, or on a new figure, and return the Axes. No display is needed.

    The options depend on the result. Save the figure with `ax.figure.savefig(path)`.
    """
    draw = find("plots", result, "draw")
    if draw is None:
        raise ModelError(f"there is no figure for a {type(result).__name__}")
    check_options(draw, options)
    ax = new_axes() if ax is None else ax
    draw(result, ax, **options)
    return ax


def new_axes() -> "Axes":
    """Axes on a new figure. In a notebook, or once pyplot is in use, the figure is pyplot's to show."""
    if "matplotlib.pyplot" in sys.modules or "ipykernel" in sys.modules:
        from matplotlib.pyplot import figure
    else:
        from matplotlib.figure import Figure as figure  # type: ignore[assignment]
    return figure(figsize=(6.4, 4.8), layout="constrained").add_subplot()


def save(ax: "Axes", path: str | os.PathLike[str], dpi: int = 200) -> None:
    """Write the figure as PDF, SVG or PNG, whole or not at all."""
    import matplotlib

    suffix = Path(path).suffix.lower()
    if suffix not in _METADATA:
        raise ModelError(f"a figure is saved as .pdf, .svg or .png, not as {os.fspath(path)!r}")
    figure: Any = ax.figure
    # Journals refuse Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "symstab"}), replacing(path) as temporary:
        figure.savefig(temporary, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
