"""Statements about a model that are to be proved or refuted.

claim ["label"] [equilibrium] KIND [iff | if | only if] [:] VALUE [given CONDITION]
claim ["label"] [equilibrium] holds [:] CONDITION [iff CONDITION] [given CONDITION]
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .arithmetic import Arithmetic, substitute
from .expressions import Reader, reader_of
from .layout import Statement, kind_at, split
from .symbols import CallerSymbols, exact
from .tokens import Token, located
from .vocabulary import Vocabulary, suggestion

BOUNDARY_KINDS = (
    "fold",
    "transcritical",
    "pitchfork",
    "flip",
    "neimark-sacker",
    "border",
    "escape",
    "degenerate",
)
VALUE_KINDS = ("equilibrium", "jacobian", "charpoly")
STABILITY_KINDS = ("stable", "unstable", "saddle", "source", "nonhyperbolic")
KINDS = (*VALUE_KINDS, "exists", *STABILITY_KINDS, "holds", *BOUNDARY_KINDS)
_SPELLINGS = {kind: kind for kind in KINDS} | {
    "sink": "stable",
    "repeller": "source",
    "non-hyperbolic": "nonhyperbolic",
    "period-doubling": "flip",
    "saddle-node": "fold",
    "hopf": "neimark-sacker",
}
_MODES = {"if and only if": "equivalent", "iff": "equivalent", "only if": "necessary", "if": "sufficient"}


@dataclass(frozen=True)
class Claim:
    """In plain Symbols, with named subexpressions written out. A state stands for its equilibrium value."""

    kind: str
    value: Any
    """A Dict of states (equilibrium), a matrix (jacobian), an expression (charpoly), or else a Boolean.

    A Tuple of two Booleans (holds) says that they are equivalent.
    """
    mode: Literal["equivalent", "sufficient", "necessary"] = "equivalent"
    about: str | int | None = None
    """The equilibrium: a name, or its number in the report."""
    given: Boolean = sp.true
    defined: Boolean = sp.true
    """Where `value` was defined as written, if cancelled terms hide it. A Boolean value includes this."""
    variable: sp.Symbol | None = None
    """The variable of a characteristic polynomial."""
    label: str = ""
    line: int | None = None
    text: str = ""

    def substituted(self, values: Mapping[Any, Any]) -> "Claim":
        given, defined = substitute(self.given, values), substitute(self.defined, values)
        if isinstance(self.value, sp.Tuple):
            return replace(self, value=sp.Tuple(*(substitute(v, values) for v in self.value)), given=given)
        if self.kind not in VALUE_KINDS:
            return replace(self, value=substitute(self.value, values), given=given)
        arithmetic = Arithmetic()
        value = arithmetic.substitute(self.value, values)
        return replace(self, value=value, given=given, defined=sp.And(defined, *arithmetic.forgotten(value)))


def read_claim(model: Any, text: str) -> Claim:
    """The claim that `text` makes about a Model, or about real numbers if `model` is None.

    The word `claim` may be left out.
    """
    reader, tokens = reader_of(text, Vocabulary()) if model is None else model.plain.reader(text)
    tokens = tokens[tokens[0].text.lower() == "claim" and len(tokens) > 1 :]
    if model is None:
        return claim_of(tokens, reader, (), lambda _: {})
    claim = claim_of(tokens, reader, model.plain.states, model.plain.resolve)
    return checked_names(claim, model.known_symbols(), reader.places)


def stated_claim(model: Any, keyword: str, value: Any, symbols: CallerSymbols) -> Claim:
    """The claim `keyword=value` of a call, where the value is text or sympy."""
    kind = _SPELLINGS.get(keyword.replace("_", "-"))
    if kind is None:
        known = [kind.replace("-", "_") for kind in KINDS]
        raise ModelError(
            f"{keyword} is no kind of claim{suggestion(keyword, known) or ': ' + ', '.join(known)}"
        )
    if isinstance(value, str):
        return replace(read_claim(model, f"{kind}: {value}"), text="")
    claim = Claim(kind, None, "sufficient" if kind in BOUNDARY_KINDS else "equivalent")
    if kind not in VALUE_KINDS:
        condition = stated_condition(model, value, symbols)
        return replace(claim, value=_curve(kind, condition) if kind in BOUNDARY_KINDS else condition)
    if model is None:
        raise ModelError(f"a claim of the kind '{kind}' needs a model or an equilibrium")
    if kind == "charpoly":
        polynomial = value.lhs - value.rhs if isinstance(value, sp.Eq) else value
        polynomial = symbols.adopt(model.to_plain(exact(polynomial).as_expr()))
        claim = replace(claim, value=polynomial).substituted(model.resolve())
        return checked_names(claim, model.known_symbols(), {})
    return replace(claim, value=(_stated_state if kind == "equilibrium" else _stated_matrix)(model, value))


def stated_condition(model: Any, condition: Any, symbols: CallerSymbols) -> Boolean:
    """A condition as text or sympy, or a list of them, in plain Symbols."""
    if isinstance(condition, list | tuple):
        return sp.And(*(stated_condition(model, part, symbols) for part in condition))
    if model is not None:
        return model.condition(condition)
    if isinstance(condition, str):
        reader, tokens = reader_of(condition, Vocabulary())
        return _condition(tokens, reader)
    if not isinstance(found := symbols.adopt(condition), Boolean) or isinstance(found, sp.Expr):
        raise ModelError(f"expected a condition such as r > 0, not {condition!r:.80}")
    return found


def _stated_state(model: Any, value: Any) -> sp.Dict:
    names = {state.name: state for state in model.plain.states}
    if not isinstance(value, Mapping | sp.Dict):
        values = list(value) if isinstance(value, Sequence | sp.Tuple | sp.MatrixBase) else [value]
        if len(values) != len(names):
            raise ModelError(f"expected a value for each of {', '.join(names)}")
        value = dict(zip(names, values, strict=True))
    if not value or not {str(key) for key in value} <= set(names):
        raise ModelError(f"expected values for some of the states {', '.join(names)}")
    return sp.Dict({names[str(key)]: model.expression(item) for key, item in value.items()})


def _stated_matrix(model: Any, value: Any) -> sp.ImmutableMatrix:
    rows = value.tolist() if hasattr(value, "tolist") else value if isinstance(value, Sequence) else [[value]]
    if not all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows):
        raise ModelError("expected a square matrix")
    return sp.ImmutableMatrix([[model.expression(entry) for entry in row] for row in rows])


def claim_of(
    tokens: Statement,
    reader: Reader,
    states: Sequence[sp.Symbol],
    resolve: Callable[[Any], Mapping[Any, Any]],
) -> Claim:
    """`resolve(value)` gives what to put for the named subexpressions and timed values in it."""
    start = tokens[0]
    tokens, *hypotheses = split(tokens, "GIVEN")
    header, body = _header(tokens, start)
    if not body or not all(hypotheses):
        raise start.error("this claim is unfinished; write, say: claim stable iff r < 3")
    reader.arithmetic.guards = {}
    value = _value(header["kind"], body, reader, states)
    claim = Claim(
        value=value,
        defined=sp.And(*reader.arithmetic.forgotten(value)),
        given=sp.And(*(_condition(part, reader) for part in hypotheses)),
        line=start.line,
        text=start.source[start.column - 1 :].partition("#")[0].strip(),
        **header,
    )
    with located(start):
        return claim.substituted(resolve(sp.Tuple(claim.value, claim.given, claim.defined)))


def checked_names(claim: Claim, known: set[sp.Symbol], places: Mapping[Any, Token]) -> Claim:
    """Every name must be the model's, except the variable of a polynomial, and e for exp(1)."""
    e = sp.Symbol("e")
    claim = claim if e in known else claim.substituted({e: sp.E})
    unknown = sorted(sp.Tuple(claim.value, claim.given).free_symbols - known, key=str)
    if claim.kind == "charpoly":
        usual = [symbol for symbol in unknown if symbol.name in ("z", "lambda", "lam", "L", "mu", "x")]
        if not unknown:
            raise ModelError("the polynomial needs a variable that is not a name of the model", claim.line)
        claim = replace(claim, variable=(usual or unknown)[0])
        unknown.remove(claim.variable)
    for symbol in unknown:
        cause = f"{symbol} is not a name of the model{suggestion(symbol.name, map(str, known))}"
        raise places[symbol].error(cause) if symbol in places else ModelError(cause, claim.line)
    return claim


def _header(tokens: Statement, start: Token) -> tuple[dict[str, Any], Statement]:
    header: dict[str, Any] = {}
    if kind_at(tokens, 0) == "STRING":
        header["label"], tokens = tokens[0].text, tokens[2 if kind_at(tokens, 1) == "COLON" else 1 :]
    words = [token.text.lower() for token in tokens[:12]]
    for position in range(2):
        length = 3 if "".join(words[position : position + 3]) in _SPELLINGS else 1
        if kind := _SPELLINGS.get("".join(words[position : position + length])):
            break
    else:
        hint = suggestion(words[0], KINDS) if words else ""
        raise start.error(f"a claim starts with its kind: {', '.join(KINDS)}{hint}")
    header["kind"], end = kind, position + length
    if kind in BOUNDARY_KINDS:
        header["mode"] = "sufficient"
    subject = tokens[0].text if position else None
    if words[end : end + 1] == ["at"] and kind_at(tokens, end + 1) in ("NAME", "NUMBER"):
        subject, end = tokens[end + 1].text, end + 2
    if subject is not None:
        header["about"] = int(subject) if subject.isdigit() and len(subject) < 9 else subject.lower()
    for phrase, mode in _MODES.items():
        if words[end : end + len(phrase.split())] == phrase.split():
            if kind in (*VALUE_KINDS, "holds"):
                raise tokens[end].error(f"'{phrase}' does not go with '{kind}'; write '{kind}: ...'")
            header["mode"], end = mode, end + len(phrase.split())
            break
    return header, tokens[end + (words[end : end + 1] in ([":"], ["="])) :]


def _value(kind: str, body: Statement, reader: Reader, states: Sequence[sp.Symbol]) -> Any:
    if kind == "equilibrium":
        return _equilibrium(body, reader, states)
    if kind == "jacobian":
        matrix = reader.value(reader.tree(body))
        matrix = sp.ImmutableMatrix([matrix]) if isinstance(matrix, sp.Expr) else matrix
        if not isinstance(matrix, sp.MatrixBase) or not matrix.is_square:
            raise body[0].error("expected a square matrix, such as [a, b; c, d]")
        return matrix
    if kind == "charpoly":
        zero = [token.text for token in body[-2:]] == ["=", "0"] and len(body) > 2
        return reader.expression(reader.tree(body[:-2] if zero else body))
    cut = next((at for at, token in enumerate(body[:-1]) if at and token.text.lower() == "iff"), None)
    if kind == "holds" and cut:
        return sp.Tuple(_condition(body[:cut], reader), _condition(body[cut + 1 :], reader))
    with located(body[0]):
        return _curve(kind, _condition(body, reader)) if kind in BOUNDARY_KINDS else _condition(body, reader)


def _condition(tokens: Statement, reader: Reader) -> Boolean:
    return sp.And(*(condition for condition, _ in reader.conditions(tokens)))


def _curve(kind: str, condition: Boolean) -> Boolean:
    if not condition.has(sp.Eq):
        raise ModelError(f"a boundary is an equation, such as '{kind}: r = 3'")
    return condition


def _equilibrium(body: Statement, reader: Reader, states: Sequence[sp.Symbol]) -> sp.Dict:
    """`x = 1, y = 2`, or the values in order: `(1, 2)`."""
    names = {state.name: state for state in states}
    parts = [part for part in split(body, "COMMA", "AND") if part]
    if not any(token.text == "=" for token in body):
        values = [reader.value(node) for node in reader.trees(body)]
        values = list(values[0]) if len(values) == 1 and isinstance(values[0], sp.MatrixBase) else values
        if len(values) != len(states) or not all(isinstance(v, sp.Expr) and not v.is_Matrix for v in values):
            raise body[0].error(f"expected a value for each of {', '.join(names)}")
        return sp.Dict(dict(zip(states, values, strict=True)))
    found = {}
    for part in parts:
        *targets, value = split(part, "RELATION")
        if (
            not targets
            or not value
            or any(t.type == "RELATION" and t.text != "=" for t in part[: -len(value)])
        ):
            raise part[0].error(f"expected a state and its value, such as {states[0]} = 1")
        for target in targets:
            name = "".join(token.text for token in target).removesuffix("*").removesuffix("^")
            if name not in names or names[name] in found:
                raise part[0].error(
                    f"expected each of the states {', '.join(names)} at most once, not {name}"
                )
            found[names[name]] = reader.expression(reader.tree(value))
    return sp.Dict(found)
