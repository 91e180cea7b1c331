"""Syntax trees to conditions, each of which is false wherever it is undefined."""

import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import limits
from ..errors import ModelError
from .arithmetic import relation, visible_guards
from .formulas import INFINITY, FormulaReader
from .grammar import Node, first_token, rule
from .layout import Statement
from .tokens import Token

_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_SIGN_WORDS = {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt, "nonzero": sp.Ne, "real": None}


class Reader(FormulaReader):
    """Reads conditions as well as formulas."""

    _comparisons = 0

    def conditions(self, tokens: Statement) -> list[tuple[Boolean, Token]]:
        """A list of conditions, each with its place. `a, b > 0` constrains both names."""
        found: list[tuple[Boolean, Token]] = []
        waiting: list[Node] = []
        previous: Node = None
        for node in self.trees(tokens[:-1] if tokens[-1].type == "COMMA" and len(tokens) > 1 else tokens):
            if rule(node) == "NAME" and node.text.lower() not in ("true", "false"):
                waiting.append(node)
                continue
            shared = [*(self._about(node, name) for name in waiting), node]
            if _is_split_range(previous, node):
                shared = self._in_range([*previous.children, *waiting, *node.children], node)
            found += [(self._constraint(part), first_token(part)) for part in shared]
            waiting, previous = [], node
        if waiting:
            raise waiting[0].error(f"{waiting[0].text} needs a constraint, such as {waiting[0].text} > 0")
        return found

    def _in_range(self, parts: list[Token], comparison: Node) -> list[Node]:
        """Papers write `0 < a, b, c < 1` for one range. With two names it is as likely to be two bounds."""
        low, above, *names, below, high = parts
        listed = ", ".join(name.text for name in names)
        ends = "(["[above.text == "<="], ")]"[below.text == "<="]
        reading = f"{listed} in {ends[0]}{low.text}, {high.text}{ends[1]}"
        if len(names) == 2:
            apart = f"{low.text} {above.text} {names[0].text} and {names[1].text} {below.text} {high.text}"
            raise low.error(f"this has two readings; write '{reading}' if the range holds both, or '{apart}'")
        self.vocabulary.note(f"One range is read for each name: {reading}.")
        return [type(comparison)(comparison.data, [low, above, name, below, high]) for name in names]

    def _about(self, node: Node, name: Token) -> Node:
        if rule(node) not in ("comparison", "membership", "run") or rule(node.children[0]) != "NAME":
            raise name.error(f"{name.text} needs a constraint, such as {name.text} > 0")
        return type(node)(node.data, [name, *node.children[1:]])

    def _constraint(self, node: Node) -> Boolean:
        """A condition, or a name and a word: `r positive`."""
        if rule(node) == "run" and [rule(part) for part in node.children] == ["NAME", "NAME"]:
            name, word = node.children
            if word.text.lower() in _SIGN_WORDS:
                kind, symbol = _SIGN_WORDS[word.text.lower()], self.expression(name)
                return relation(kind, symbol, sp.S.Zero) if kind else sp.true
        return self.condition(node)

    def _on_either(self, *parts: Node) -> Boolean:
        if len(parts) > 2 * limits.ALTERNATIVES:
            raise ModelError(f"there are more alternatives than the limit of {limits.ALTERNATIVES}")
        options = [self.condition(node) for node in parts[::2]]
        either = sp.Or(*options)
        return _defined(*options) if either == sp.true and sp.true not in options else either

    def _on_both(self, *parts: Node) -> Boolean:
        return sp.And(*map(self.condition, parts[::2]))

    def _on_negation(self, _: Token, node: Node) -> Boolean:
        condition = self.condition(node)
        return sp.Not(sp.And(condition, _defined(condition)) if condition.is_Relational else condition)

    def _on_comparison(self, *parts: Node) -> Boolean:
        links = zip(parts[:-1:2], parts[1::2], parts[2::2], strict=True)
        return sp.And(*(self._compare(left, sign.text, right) for left, sign, right in links))

    def _on_membership(self, node: Node, _: Token, bracket: Node) -> Boolean:
        opening, items, *_, end = bracket.children
        ends = items.children[::2]
        if opening.text + end.text == "{}":
            return sp.Or(*(self._compare(node, "=", member) for member in ends))
        if len(ends) != 2 or len(bracket.children) > 3 or opening.text not in "([" or end.text not in ")]":
            raise opening.error("expected a range, such as (0, 1) or [0, 1)")
        above = self._compare(ends[0], "<" if opening.text == "(" else "<=", node)
        return sp.And(above, self._compare(node, "<" if end.text == ")" else "<=", ends[1]))

    def _compare(self, left: Node, sign: str, right: Node) -> Boolean:
        """A relation that is false wherever a side, as it was written, is undefined."""
        self._comparisons += 1
        if self._comparisons > limits.CONDITIONS:
            raise ModelError(f"there are more conditions than the limit of {limits.CONDITIONS}")
        outer, self.arithmetic.guards = self.arithmetic.guards, {}
        sides = [self._infinity(node) or self.expression(node) for node in (left, right)]
        if any(side in (sp.oo, -sp.oo) for side in sides):
            sides = [side if side.is_Number else sp.S.Zero for side in sides]
        compared = relation(_RELATIONS[sign], *sides)
        result = sp.And(compared, *self.arithmetic.forgotten(compared))
        self.arithmetic.guards = outer
        return result

    def _infinity(self, node: Node) -> sp.Expr | None:
        if rule(node) == "signed" and rule(node.children[1]) == "NAME" and self._infinity(node.children[1]):
            return -sp.oo if node.children[0].text == "-" else sp.oo
        return sp.oo if rule(node) == "NAME" and node.text.lower() in INFINITY else None


def _defined(*conditions: Boolean) -> Boolean:
    return sp.And(*(relation(kind, expr, sp.S.Zero) for kind, expr in visible_guards(*conditions)))


def _is_split_range(first: Node, second: Node) -> bool:
    """Whether they are like the `0 < a` and `b < 1` of `0 < a, b < 1`."""
    parts = [*getattr(first, "children", ()), *getattr(second, "children", ())]
    shape = [part.text[0] if rule(part) == "RELATION" else rule(part) for part in parts]
    return shape == ["NUMBER", "<", "NAME", "NAME", "<", "NUMBER"] and parts[2].text != parts[3].text
