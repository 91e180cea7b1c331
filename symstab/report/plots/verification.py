"""The stability diagram of the equilibrium that a claim is about, with the witness marked."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from ...errors import ModelError
from ...proofs.verification.results import Verification, Verifications
from ..plot import plot
from .frame import Name


def draw(
    result: Verification | Verifications,
    ax: Axes,
    x: Name | None = None,
    y: Name | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    fixed: Mapping[Name, Any] | None = None,
    points: bool = False,
) -> None:
    """Of several claims, the first refuted one is shown. Other parameters take the witness's values."""
    items = [result] if isinstance(result, Verification) else list(result)
    items = [item for item in items if item.equilibrium is not None]
    if not items:
        raise ModelError("there is no figure, since no claim is about an equilibrium")
    shown = next((item for item in items if item.witness), items[0])
    witness = {p: v for p, v in (shown.witness or {}).items() if p in shown.equilibrium.model.parameters}
    plot(shown.equilibrium, ax, x=x, y=y, xlim=xlim, ylim=ylim, fixed=fixed, points=points, witness=witness)
