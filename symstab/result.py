"""What every result shares: a certainty, and a report that is loaded only when it is shown."""

from importlib import import_module
from typing import Any, ClassVar, Literal

Certainty = Literal["exact", "numerical", "undecided"]


def weakest(*certainties: Certainty) -> Certainty:
    """The certainty of a result that rests on all of these."""
    return min(certainties, key=("undecided", "numerical", "exact").index, default="exact")


class Result:
    """Mixin for the frozen dataclasses that symstab returns.

    `_page` names the module in `symstab.report.pages` that describes the result, and the one in
    `symstab.report.plots` that draws it.
    """

    _page: ClassVar[str]

    def __str__(self) -> str:
        return str(import_module("symstab.report.text").text(self))

    def _repr_markdown_(self) -> str:
        return str(import_module("symstab.report.markdown").markdown(self, level=3))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
