"""What `verify` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...model.claims import Claim
from ...model.model import Model
from ...result import Certainty, Result, weakest

Status = Literal["proved", "refuted", "undecided"]
Words = tuple[str | sp.Basic, ...]
"""Running text, with mathematics left as sympy objects."""


@dataclass(frozen=True)
class Verification(Result):
    """The verdict on one claim. `proved` covers the whole domain, its boundary and thin sets included."""

    _page = "verification"
    claim: Claim
    status: Status
    witness: dict[sp.Symbol, sp.Expr] | None = None
    """Exact values at which a refuted claim fails."""
    claimed: sp.Basic | None = None
    """What the claim says at the witness: a truth value, or the number in question (`nan` if undefined)."""
    actual: sp.Basic | None = None
    """What is true at the witness."""
    fails_where: Boolean | None = None
    """All the points at which a refuted claim fails, among those it speaks of. None if not worked out."""
    correction: Any = None
    """The true statement, in the form of the refuted one: a condition, a state, a matrix or a formula."""
    model: Model | None = field(default=None, repr=False)
    equilibrium: Any = field(default=None, repr=False)
    """The equilibrium or cycle that the claim is about, if any."""
    _words: Words = field(default=(), repr=False)

    @property
    def certainty(self) -> Certainty:
        return "undecided" if self.status == "undecided" else "exact"

    @property
    def reason(self) -> str:
        """The finding, in a few sentences."""
        maths = import_module("symstab.report.text_maths").text_maths
        return "".join(part if isinstance(part, str) else maths(part) for part in self._words)


@dataclass(frozen=True)
class Verifications(Result):
    """The verdicts on several claims, in their order. It can be indexed and iterated over."""

    _page = "verification"
    model: Model | None
    verifications: tuple[Verification, ...]

    @property
    def status(self) -> Status:
        """`refuted` if any claim is, and `proved` if all are."""
        found = {item.status for item in self}
        return "refuted" if "refuted" in found else "undecided" if "undecided" in found else "proved"

    @property
    def certainty(self) -> Certainty:
        return weakest(*(item.certainty for item in self))

    def __iter__(self) -> Iterator[Verification]:
        return iter(self.verifications)

    def __len__(self) -> int:
        return len(self.verifications)

    def __getitem__(self, position: int) -> Verification:
        return self.verifications[position]
