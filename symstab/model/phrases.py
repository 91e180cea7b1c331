"""Expressions and conditions about a model that is already built, in that model's names."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .arithmetic import substitute
from .conditions import Reader
from .draft import Draft
from .expressions import reader_of
from .from_sympy import value_of
from .layout import Statement
from .symbols import CallerSymbols, exact
from .tokens import located
from .vocabulary import Vocabulary, suggestion


def reader_for(model: Any, text: str) -> tuple[Reader, Statement]:
    """`Model.reader`."""
    draft, states = model.draft, {state.name for state in model.states}
    abstract = {g.name: g for f in draft.functions for g in (f.function, f.inverse)}
    declared = {symbol.name for symbol in (*model.known_symbols(), *draft.named, *draft.fixed)} - states
    vocabulary = Vocabulary(draft.index.name, states, abstract | dict(draft.definitions), declared)
    if "pi" in declared | states:
        del vocabulary.constants["pi"]
    reader, tokens = reader_of(text, vocabulary)
    if "e" not in declared | states:
        vocabulary.constants["e"] = sp.E
    return reader, tokens


def expression_in(model: Any, item: Any) -> sp.Expr:
    """`Model.expression`."""
    if not isinstance(item, str):
        return _written_out(model, value_of(model.to_plain(item), CallerSymbols()), {})
    reader, tokens = reader_for(model, item)
    return _written_out(model, reader.expression(reader.tree(tokens)), reader.places)


def condition_in(model: Any, item: Any) -> Boolean:
    """`Model.condition`."""
    if not isinstance(item, str):
        return _written_out(model, _as_condition(CallerSymbols().adopt(model.to_plain(exact(item)))), {})
    reader, tokens = reader_for(model, item)
    return _written_out(model, sp.And(*(part for part, _ in reader.conditions(tokens))), reader.places)


def restricted(model: Any, conditions: Iterable[Any], symbols: CallerSymbols, strict: bool) -> Draft:
    """The draft with further constraints. If `strict`, one on parameters must use the model's names."""
    found: list[Boolean] = []
    places: dict[Any, Any] = {}
    for condition in conditions:
        if isinstance(condition, str):
            reader, tokens = reader_for(model, condition)
            read = reader.conditions(tokens[tokens[0].text.lower() == "where" and len(tokens) > 1 :])
            places |= reader.places | dict(read)
            found += [part for part, _ in read]
        else:
            found.append(_as_condition(symbols.adopt(condition)))
    draft: Draft = model.draft
    found = [substitute(condition, draft.fixed) for condition in found]
    for condition in found if strict else ():
        if not condition.free_symbols & set(model.plain.states):
            _check_names(model, condition, places)
    return replace(draft, constraints=(*draft.constraints, *found), places=places)


def _written_out(model: Any, expr: sp.Basic, places: Mapping[Any, Any]) -> Any:
    meanings = model.resolve()
    _check_names(model, expr.xreplace({at: x for at, x in meanings.items() if not at.is_Symbol}), places)
    return substitute(expr, meanings)


def _check_names(model: Any, expr: sp.Basic, places: Mapping[Any, Any]) -> None:
    known = model.known_symbols() | {*model.draft.named, *model.draft.fixed, *model.draft.seasons}
    for symbol in sorted(expr.free_symbols - known, key=str):
        with located(places.get(symbol)):
            raise ModelError(f"{symbol} is not a name of the model{suggestion(symbol.name, map(str, known))}")


def _as_condition(item: Any) -> Boolean:
    if not isinstance(item, Boolean) or isinstance(item, sp.Expr):
        raise ModelError(f"expected a condition such as r > 0, not {item!r:.80}")
    return item
