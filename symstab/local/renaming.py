"""A whole analysis in terms of named quantities, such as R0."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, within_budget
from ..algebra.rings import polynomial
from ..model.model import Model
from ..model.naming import Naming, with_name
from ..model.reproduction import reproduction_number
from ..model.vocabulary import loose
from .results import Analysis, Boundary, Equilibrium


def in_terms_of(analysis: Analysis, *texts: str, budget: float = DEFAULT_BUDGET) -> Analysis:
    """The same results, written in these quantities wherever that is no longer.

    A text is a definition, or a name that the model defines. "R0" is derived if the model lacks it. With
    no text, the model's own names are used. The result's `model` holds the definitions.
    """
    model, names = analysis.model.plain, []
    for text in texts:
        if isinstance(text, str) and loose(text.strip()) == "R0" == model.unused_name(["R0", ""]).name:
            value = reproduction_number(model, budget=budget).value
            model = model.rebuilt(
                replace(model.draft, named={**model.draft.named, sp.Symbol(text.strip()): value})
            )
        model, name = with_name(model, text)
        names.append(name)
    own = [name for name, value in model.named.items() if value.free_symbols <= set(model.parameters)]
    definitions = {name: model.named[name] for name in names or own if model.named[name].free_symbols}
    if not definitions:
        return analysis
    found = _with_model(analysis.model.to_plain(analysis), model)
    with suppress(Exhausted):
        found = within_budget(_renamed, found, definitions, budget=budget)
    return analysis.model.restore(found)


def _with_model(analysis: Analysis, model: Model) -> Analysis:
    return replace(
        analysis, model=model, equilibria=tuple(replace(e, model=model) for e in analysis.equilibria)
    )


def _renamed(analysis: Analysis, definitions: dict[sp.Symbol, sp.Expr]) -> Iterator[Analysis]:
    """The answers of every equilibrium come before the linearisations, in case time runs out."""
    model, found = analysis.model, list(analysis.equilibria)
    naming = Naming(definitions, model.domain)
    unused = [name for name in definitions if name not in naming.definitions]
    notes = tuple(
        f"{name} is not used, since it may be undefined somewhere in the domain." for name in unused
    )
    analysis = replace(analysis, notes=tuple(dict.fromkeys(analysis.notes + notes)))
    for stage in (_answers, _linearisation):
        for at, equilibrium in enumerate(found):
            found[at] = stage(equilibrium, naming)
            yield replace(analysis, equilibria=tuple(found))
    cases = (
        replace(
            case, where=naming.condition(case.where), states=tuple(_state(s, naming) for s in case.states)
        )
        for case in analysis.exceptions
    )
    yield replace(analysis, equilibria=tuple(found), exceptions=tuple(cases))


def _state(state: dict[sp.Symbol, sp.Expr], naming: Naming) -> dict[sp.Symbol, sp.Expr]:
    return {x: naming.expression(value) for x, value in state.items()}


def _answers(equilibrium: Equilibrium, naming: Naming) -> Equilibrium:
    return replace(
        equilibrium,
        state=_state(equilibrium.state, naming),
        defined_by=tuple(map(naming.condition, equilibrium.defined_by)),
        exists=naming.condition(equilibrium.exists),
        stable=None if equilibrium.stable is None else naming.condition(equilibrium.stable),
        boundaries=tuple(_boundary(boundary, naming) for boundary in equilibrium.boundaries),
    )


def _boundary(boundary: Boundary, naming: Naming) -> Boundary:
    """Solved forms give a parameter its value, so they stay in the parameters."""
    return replace(
        boundary, equation=naming.condition(boundary.equation), where=naming.condition(boundary.where)
    )


def _linearisation(equilibrium: Equilibrium, naming: Naming) -> Equilibrium:
    jacobian, charpoly = equilibrium.jacobian, equilibrium.charpoly
    if jacobian is None or charpoly is None:
        return equilibrium
    renamed = polynomial(list(map(naming.expression, charpoly.all_coeffs())), charpoly.gen)
    return replace(equilibrium, jacobian=jacobian.applyfunc(naming.expression), charpoly=renamed)
