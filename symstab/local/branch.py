"""An equilibrium as the solver finds it, before anything is known of its stability."""

from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Branch:
    """One solution of the equilibrium equations.

    Everything is written in the parameters and the `unknowns`: those states that could not be
    eliminated. They satisfy `equations`. A radical or a Lambert W value also stays an unknown here, since
    the algebra is far simpler that way; `selector` picks its root and `closed_form` spells it out.
    """

    state: dict[sp.Symbol, sp.Expr]
    """A value for each of the model's states. An unknown stands for itself."""
    admissible: Boolean
    """True exactly where `state` is defined, is an equilibrium, and lies in the state space."""
    step: tuple[sp.Expr, ...]
    """The first-order map near this equilibrium: the model's own, or one smooth piece of it."""
    unknowns: tuple[sp.Symbol, ...] = ()
    equations: tuple[sp.Expr, ...] = ()
    """Each is zero. There are fewer than `unknowns` for a continuum of equilibria."""
    selector: Boolean = sp.true
    closed_form: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    real: Boolean = sp.true
    """Where `closed_form` is defined and real, in the parameters alone."""
    smooth: Boolean = sp.true
    """Where the equilibrium is off every kink, so that `step` is the map on a whole neighbourhood."""
    rules: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    """Values that the equilibrium equations give to exponentials, powers and abstract functions."""

    @property
    def context(self) -> Boolean:
        """What ties the unknowns to the parameters."""
        return sp.And(*(sp.Eq(e, 0, evaluate=False) for e in self.equations), self.selector)
