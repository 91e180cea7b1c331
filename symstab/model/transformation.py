"""What a change of variables returns, and what its makers share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import Exhausted, within_budget
from ..errors import ModelError
from ..result import Certainty, Result
from .from_sympy import listed
from .model import Model
from .vocabulary import suggestion


@dataclass(frozen=True)
class Transformation(Result):
    """`model` is `original` in other variables, wherever `where` holds."""

    _page = "transformation"
    kind: Literal["rescaling", "delay form"]
    original: Model
    model: Model
    definitions: dict[sp.Expr, sp.Expr]
    """The new names in terms of the old; or, for a delay form, the other states in terms of the one kept."""
    where: Boolean = sp.true
    notes: tuple[str, ...] = ()
    certainty: Certainty = "exact"

    def checked(self, confirmed: bool) -> "Transformation":
        """The result after the check by substitution."""
        notes = (*self.notes, "Substitution did not confirm this.")
        return self if confirmed else replace(self, certainty="undecided", notes=notes)


def transformed(job: Callable[..., Any], model: Model, *args: Any, budget: float) -> Any:
    """The result of `job` on the plain model, within the budget, in the caller's Symbols."""
    try:
        return model.restore(within_budget(job, model.plain, *args, budget=budget))
    except Exhausted:
        raise ModelError(f"this model is too large to transform within the budget of {budget:g} s") from None


def checked_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise ModelError(f"expected a Model, not {type(model).__name__}; symstab.parse reads one from text")
    return model


def chosen(names: Any, among: Iterable[sp.Symbol], role: str) -> list[sp.Symbol]:
    """The plain Symbols for one name or Symbol, or for several."""
    known = {symbol.name: sp.Symbol(symbol.name) for symbol in among}
    names = [str(name) for name in listed(names)]
    for name in (name for name in names if name not in known):
        hint = suggestion(name, known) or f"; the model has {', '.join(known) or 'none'}"
        raise ModelError(f"{name} is not a {role}{hint}")
    return [known[name] for name in dict.fromkeys(names)]
