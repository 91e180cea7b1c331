"""A model text to a `Draft`: one function for each kind of line."""

import re
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .abstract import CURVATURES, SHAPES, AbstractFunction
from .arithmetic import Arithmetic
from .claims import claim_of
from .conditions import Reader
from .draft import Draft, Equation, in_order, write_out
from .latex_names import checked_latex
from .layout import Statement, closing, kind_at, outermost, phrase, sides, split
from .survey import survey
from .tokens import Token, located
from .vocabulary import BUILT_IN, join_subscripts, loose, suggestion


def read_draft(text: str, where: tuple[str, ...] = ()) -> Draft:
    """What `text` says, with no check that it is an autonomous map. `where` holds further constraints.

    >>> draft = read_draft("u_n = 3u_{n-1} + n 3^n; u_0 = 1")
    >>> draft.expanded(), draft.initial
    ((Eq(u(n), 3**n*n + 3*u(n - 1)),), {u(0): 1})
    """
    seen = survey(text, where)
    lines, reader = seen.lines, Reader(seen.vocabulary)
    named, provisos = _definitions(lines["definition"], reader)
    equations: list[Equation] = []
    for statement in lines["equation"]:
        found = _equations(statement, reader)
        provisos += reader.arithmetic.forgotten(*(side for equation in found for side in equation))
        equations += found
    draft = Draft(
        equations=tuple(equations),
        index=sp.Symbol(seen.vocabulary.index),
        constraints=tuple(c for statement in lines["where"] for c in _constraints(statement, reader)),
        nonnegative=_nonnegative(lines["states"], reader),
        provisos=tuple(provisos),
        named=named,
        seasons=dict(_seasons(statement, reader) for statement in lines["seasons"]),
        functions=tuple(_abstract(statement, reader) for statement in lines["function"]),
        definitions={name: f for name, f in seen.vocabulary.functions.items() if isinstance(f, sp.Lambda)},
        initial=_initial(lines["initial"], reader),
        title=" ".join(statement[0].text.strip('"') for statement in lines["title"]),
        latex_names=dict(_latex_name(statement[0], reader) for statement in lines["latex"]),
        places=reader.places,
    )
    draft = replace(draft, notes=tuple(seen.vocabulary.notes))
    return replace(draft, claims=tuple(_claim(statement, reader, draft) for statement in lines["claim"]))


def _rest(statement: Statement, example: str) -> Statement:
    if len(statement) < 2:
        raise statement[0].error(f"this line is unfinished; write, say: {example}")
    return statement[1:]


def _equations(statement: Statement, reader: Reader) -> list[Equation]:
    """One equation, or one for each entry of a vector."""
    if extra := [token for _, token in outermost(split(sides(statement)[1], "IF")[0]) if token.text == "="]:
        raise extra[0].error("a second '='; put each equation on its own line, or join them with ';'")
    values = [reader.value(reader.tree(side)) for side in sides(statement)]
    left, right = (list(value) if isinstance(value, sp.MatrixBase) else [value] for value in values)
    if not all(isinstance(value, sp.Expr) for value in left + right):
        raise statement[0].error("each side of an equation is a value; a constraint goes after 'where'")
    if len(left) != len(right) or any(value.is_Matrix and value.cols > 1 for value in values):
        raise statement[0].error(
            f"the left side has {len(left)} entries and the right side {len(right)} "
            "(decimals take a point: 0.5)"
        )
    equations = list(zip(left, right, strict=True))
    reader.places.update(dict.fromkeys(equations, statement[0]))
    return equations


def _definitions(lines: list[Statement], reader: Reader) -> tuple[dict[sp.Symbol, sp.Expr], list[Boolean]]:
    """Named subexpressions stay names; defined functions and named matrices are written out where used."""
    vocabulary, by_name = reader.vocabulary, {}
    for statement in lines:
        name = statement[0]
        reserved = name.text in (*BUILT_IN, vocabulary.index) or vocabulary.functions.get(name.text)
        if name.text in by_name or reserved:
            raise name.error(f"{name.text} already has a meaning")
        by_name[name.text] = statement
    needs = {
        name: {t.text for t in sides(s)[1]} - {t.text for t in sides(s)[0][1:]} for name, s in by_name.items()
    }
    named, provisos = {}, []
    for name in in_order(needs, {name: statement[0] for name, statement in by_name.items()}):
        left, right = sides(by_name[name])
        arguments = _arguments(left) if len(left) > 1 else []
        vocabulary.used |= {argument.name for argument in arguments}
        tree = reader.tree(right)
        value = reader.value(tree)
        value = value if isinstance(value, sp.MatrixBase) else reader.expression(tree)
        lost = reader.arithmetic.forgotten(value)
        if arguments:
            if lost:
                raise left[0].error(f"a factor cancels, though it needs {lost[0]}; write {name} without it")
            vocabulary.functions[name] = sp.Lambda(tuple(arguments), value)
        elif value.is_Matrix:
            vocabulary.constants[name] = value
        else:
            named[sp.Symbol(name)], reader.places[sp.Symbol(name)] = value, left[0]
        provisos += lost
    return {symbol: named[symbol] for name in by_name if (symbol := sp.Symbol(name)) in named}, provisos


def _arguments(left: Statement) -> list[sp.Symbol]:
    parts = split(left[2:-1], "COMMA")
    names = [part[0].text for part in parts if len(part) == 1 and part[0].type == "NAME"]
    if len(set(names)) < len(parts) or {"e", "pi"} & set(names):
        raise left[0].error(f"expected a function and its arguments, such as {left[0].text}(w) = 1/(1 + w)")
    return [sp.Symbol(name) for name in names]


def _constraints(statement: Statement, reader: Reader) -> list[Boolean]:
    found = reader.conditions(_rest(statement, "where r > 0"))
    for condition, place in found:
        reader.places.update(dict.fromkeys((condition, *sp.And.make_args(condition)), place))
    return [condition for condition, _ in found]


def _nonnegative(lines: list[Statement], reader: Reader) -> bool:
    meanings = {
        "nonnegative": True,
        "non-negative": True,
        ">=0": True,
        "positive": True,
        ">0": True,
        "real": False,
    }
    found = set()
    for statement in lines:
        word = (
            "".join(token.text for token in _rest(statement, "states nonnegative"))
            .lower()
            .removeprefix("are")
        )
        if word not in meanings:
            raise statement[1].error(
                "write 'states nonnegative' or 'states real'; 'where' can constrain one state"
            )
        if word in ("positive", ">0"):
            reader.vocabulary.note(
                "Positive states are read as nonnegative, to keep equilibria on the boundary."
            )
        found.add(meanings[word])
        if len(found) > 1:
            raise statement[1].error("the states are said to be both real and nonnegative")
    return True in found


def _seasons(statement: Statement, reader: Reader) -> tuple[sp.Symbol, tuple[sp.Expr, ...]]:
    left, right = sides(statement[1:])
    if len(left) != 1 or left[0].type != "NAME" or not right:
        raise statement[0].error("expected a name and its values in turn, such as: seasons r = r1, r2")
    listed = right[0].type == "OPEN" and closing(right, 0) == len(right) - 1 and len(right) > 2
    values = tuple(
        map(reader.expression, reader.trees(right[1:-1] if listed and right[0].text != "|" else right))
    )
    reader.places[sp.Symbol(left[0].text)] = left[0]
    return sp.Symbol(left[0].text), values


def _initial(lines: list[Statement], reader: Reader) -> dict[sp.Expr, sp.Expr]:
    found = {}
    for left, right in (pair for statement in lines for pair in _chain(statement)):
        name, _, start = left[0].text.rpartition("_")
        at = sp.Function(name)(int(start[:9])) if len(left) == 1 else reader.expression(reader.tree(left))
        if not isinstance(at, AppliedUndef) or not at.args[0].is_Integer:
            index = reader.vocabulary.index
            raise left[0].error(
                f"expected {left[0].text}[{index}+1] = ..., or an initial value {left[0].text}[0] = ..."
            )
        if at in found:
            raise left[0].error("this initial value is given twice")
        found[at] = reader.expression(reader.tree(right))
    return found


def _chain(statement: Statement) -> list[tuple[Statement, Statement]]:
    """`x[0] = x[1] = 1` gives both the value."""
    pairs, (left, right) = [], sides(statement)
    while all(sides(right)):
        pairs.append(left)
        left, right = sides(right)
    return [(target, right) for target in (*pairs, left)]


def _latex_name(token: Token, reader: Reader) -> tuple[str, str]:
    match = re.fullmatch(r"([^\s:=]+)\s*[:=]?\s*(.*?)\s*(#.*)?", token.text)
    if match is None:
        raise token.error(r"expected a name and its LaTeX, such as: latex R0: \mathcal{R}_0")
    vocabulary = reader.vocabulary
    known = {loose(name): name for name in (*vocabulary.used, *vocabulary.declared, *vocabulary.states)}
    try:
        name = "".join(part.text for part in join_subscripts(phrase(match[1]), None))
        return known.get(loose(name), name), checked_latex(name, match[2])
    except ModelError as error:
        raise token.error(error.cause) from None


def _abstract(statement: Statement, reader: Reader) -> AbstractFunction:
    """function G(w): decreasing, positive, G(0) = 1, G(oo) = 0, w*G(w) <= M"""
    name, *rest = _rest(statement, "function G(w): decreasing, G(0) = 1")
    fields: dict[str, Any] = {"values": [], "conditions": [], "argument": sp.Symbol("w")}
    if kind_at(rest, 0) == "OPEN":
        arguments = _arguments([name, *rest[: closing(rest, 0) + 1]])
        if len(arguments) > 1:
            raise name.error("an abstract function has one argument")
        fields["argument"], rest = arguments[0], rest[3:]
    if (
        name.text in (*BUILT_IN, *reader.vocabulary.states, *reader.vocabulary.declared)
        or name.text in reader.places
    ):
        raise name.error(f"{name.text} already has a meaning")
    reader.places[name.text] = name
    if rest[:1] and rest[0].text == "=":
        raise statement[0].error(f"to define {name.text}, leave out the word 'function'")
    reader.vocabulary.used.add(fields["argument"].name)
    for part in filter(None, split(rest, "COMMA", "COLON", "AND")):
        _hypothesis(part, sp.Function(name.text), fields, reader)
    with located(name):
        return AbstractFunction(name.text, **fields)


def _hypothesis(part: Statement, function: Any, fields: dict[str, Any], reader: Reader) -> None:
    words, w = [token.text.lower() for token in part if token.text.lower() != "strictly"], fields["argument"]
    adjectives = {"positive": ("positive", True), "on reals": ("on_reals", True)}
    adjectives |= {shape: ("shape", shape) for shape in SHAPES}  # type: ignore[misc]
    adjectives |= {bend: ("curvature", bend) for bend in CURVATURES}  # type: ignore[misc]
    if words == ["nonnegative"]:
        fields["conditions"].append(function(w) >= 0)
    elif " ".join(words) in adjectives:
        field, value = adjectives[" ".join(words)]
        if fields.setdefault(field, value) != value:
            raise part[0].error(f"{function} cannot be both {fields[field]} and {value}")
    elif (
        part[0].text == function.name
        and words[1:5] in (["(", "oo", ")", "="], ["(", "inf", ")", "="])
        and part[5:]
    ):
        infinite = {"oo": sp.oo, "inf": sp.oo, "-oo": -sp.oo, "-inf": -sp.oo}.get("".join(words[5:]))
        fields["limit"] = infinite or reader.expression(reader.tree(part[5:]))
    elif not any(token.type in ("RELATION", "IN") for token in part):
        known = [*adjectives, "nonnegative"]
        hint = suggestion(" ".join(words), known) or f"; use {', '.join(known)}, or an inequality"
        raise part[0].error(f"unknown hypothesis{hint}")
    else:
        for condition in sp.And.make_args(reader.condition(reader.tree(part))):
            with located(part[0]):
                _file_condition(condition, function, fields)


def _file_condition(condition: Boolean, function: Any, fields: dict[str, Any]) -> None:
    """Put a relation under the field that says the same, if there is one."""
    w = fields["argument"]
    if not any(call.name.rstrip("'") == function.name for call in condition.atoms(AppliedUndef)):
        raise ModelError(f"this says nothing about {function}; constrain parameters with 'where'")
    ordered = isinstance(condition, sp.Lt | sp.Gt | sp.Le | sp.Ge)
    low, high = (condition.lts, condition.gts) if ordered else (sp.nan, sp.nan)
    strict, slope = isinstance(condition, sp.Lt | sp.Gt), sp.Function(function.name + "'")(w)
    if isinstance(condition, sp.Eq) and condition.lhs.func == function and not condition.has(w):
        fields["values"].append((condition.lhs.args[0], condition.rhs))
    elif strict and (low, high) == (0, function(w)):
        fields["positive"] = True
    elif ordered and not strict and low == w * function(w) and not high.has(w) and "bound" not in fields:
        fields["bound"] = high
    else:
        if strict and {low, high} == {0, slope}:
            fields.setdefault("shape", "decreasing" if low == slope else "increasing")
        fields["conditions"].append(condition)


def _claim(statement: Statement, reader: Reader, draft: Draft) -> Any:
    lefts = (call.name for left, _ in draft.equations for call in draft.timed(left))
    states = [sp.Symbol(name) for name in dict.fromkeys(lefts)]
    named = write_out(draft.named, draft.places, Arithmetic())

    def resolve(value: sp.Basic) -> dict[Any, Any]:
        at_rest = {call: sp.Symbol(call.name) for call in draft.timed(value, *named.values())}
        return at_rest | {name: expr.xreplace(at_rest) for name, expr in named.items()}

    return claim_of(_rest(statement, "claim stable iff r < 3"), reader, states, resolve)
