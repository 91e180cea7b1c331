"""Syntax trees to sympy expressions, conditions and matrices. Nothing is evaluated as Python."""

from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import limits
from ..errors import ModelError
from .arithmetic import Arithmetic, exact_number, relation, visible_guards
from .calculus import derivative
from .grammar import Node, first_token, rule, syntax_trees
from .layout import Statement, kind_at, phrase
from .tokens import Token, located
from .vocabulary import BUILT_IN, Vocabulary, join_subscripts, loose, respell

_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_INFINITY = frozenset({"oo", "inf", "infinity"})
_SIGN_WORDS = {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt, "nonzero": sp.Ne, "real": None}
_PAIRS = frozenset({"()", "[]", "{}", "||", "__", "matrix]"})


def read_expression(text: str, index: str | None = None) -> sp.Expr:
    """The expression that `text` spells, in plain Symbols. With an `index`, `x[n]` is read as x(n).

    >>> read_expression("2λ(1 − x)/K + 0.1")
    2*lambda*(1 - x)/K + 1/10
    """
    reader, tokens = reader_of(text, Vocabulary(index=index))
    return reader.expression(reader.tree(tokens))


def read_condition(text: str) -> Boolean:
    """The condition that `text` spells, in plain Symbols. Commas mean "and".

    >>> read_condition("a, b > 0, s in (0, 1]")
    (s <= 1) & (a > 0) & (b > 0) & (0 < s)
    """
    reader, tokens = reader_of(text, Vocabulary())
    return sp.And(*(condition for condition, _ in reader.conditions(tokens)))


def reader_of(text: str, vocabulary: Vocabulary) -> tuple["Reader", Statement]:
    """A reader for one phrase, and its tokens. Names take the spelling that the vocabulary has."""
    tokens = join_subscripts(phrase(text), vocabulary.index)
    if not tokens:
        raise ModelError("the text is empty")
    known = {loose(name): name for name in vocabulary.declared | vocabulary.states}
    tokens = [t.becomes("NAME", known.get(loose(t.text), t.text)) if t.type == "NAME" else t for t in tokens]
    vocabulary.used |= bare_names(tokens)
    if "e" not in known and not has_bare_e(tokens):
        vocabulary.constants["e"] = sp.E
    return Reader(vocabulary), tokens


def bare_names(tokens: Statement) -> set[str]:
    return {t.text for i, t in enumerate(tokens) if t.type == "NAME" and kind_at(tokens, i + 1) != "OPEN"}


def has_bare_e(tokens: Statement) -> bool:
    """Whether `e` occurs other than as the base of a power."""
    return any(t.text == "e" and kind_at(tokens, i + 1) != "POWER" for i, t in enumerate(tokens))


class Reader:
    """Builds sympy objects from tokens. Each `_on_` method handles the grammar's rule of that name."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.arithmetic = Arithmetic()
        self.places: dict[Any, Token] = {}
        """Where each name and each timed value first occurs."""
        self._depth = self._comparisons = 0

    def trees(self, tokens: Statement) -> list[Node]:
        return syntax_trees(respell(tokens, self.vocabulary))

    def tree(self, tokens: Statement) -> Node:
        first, *others = self.trees(tokens)
        if others:
            raise first_token(others[0]).error("expected one value, not a list (decimals take a point: 0.5)")
        return first

    def value(self, node: Node) -> Any:
        """An expression, a condition or a matrix."""
        token = first_token(node)
        if self._depth > limits.DEPTH:
            raise token.error(f"operations are nested deeper than the limit of {limits.DEPTH}")
        self._depth += 1
        try:
            with located(token):
                handler = getattr(self, f"_on_{rule(node).lower()}")
                return handler(node) if node is token else handler(*node.children)
        finally:
            self._depth -= 1

    def expression(self, node: Node) -> sp.Expr:
        value = self.value(node)
        if isinstance(value, sp.MatrixBase):
            raise first_token(node).error("expected one value, not a list (decimals take a point: 0.5)")
        if not isinstance(value, sp.Expr):
            raise first_token(node).error("expected a value, not a condition")
        return value

    def condition(self, node: Node) -> Boolean:
        value = self.value(node)
        if isinstance(value, sp.Expr | sp.MatrixBase):
            raise first_token(node).error("expected a condition, such as r > 0")
        return value

    def conditions(self, tokens: Statement) -> list[tuple[Boolean, Token]]:
        """A list of conditions, each with its place. `a, b > 0` constrains both names."""
        found: list[tuple[Boolean, Token]] = []
        waiting: list[Node] = []
        previous = None
        for node in self.trees(tokens[:-1] if tokens[-1].type == "COMMA" and len(tokens) > 1 else tokens):
            if rule(node) == "NAME" and node.text.lower() not in ("true", "false"):
                waiting.append(node)
                continue
            _check_split_range(previous, node)
            shared = [*(self._about(node, name) for name in waiting), node]
            found += [(self._constraint(part), first_token(part)) for part in shared]
            waiting, previous = [], node
        if waiting:
            raise waiting[0].error(f"{waiting[0].text} needs a constraint, such as {waiting[0].text} > 0")
        return found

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

    def _on_number(self, token: Token) -> sp.Expr:
        return exact_number(token.text)

    def _on_name(self, token: Token) -> Any:
        name = token.text
        if name in self.vocabulary.constants:
            if name == "e":
                self.vocabulary.note("e is read as the base of the exponential.")
            return self.vocabulary.constants[name]
        if name.lower() in ("true", "false"):
            return sp.true if name.lower() == "true" else sp.false
        if name in _INFINITY and name not in self.vocabulary.states:
            raise token.error("infinity can only be the end of a range")
        self.places.setdefault(sp.Symbol(name), token)
        return sp.Symbol(name)

    def _on_timed(self, token: Token, bracket: Node) -> sp.Expr:
        value = sp.Function(token.text)(self.expression(bracket))
        self.places.setdefault(value, token)
        return value

    def _on_bracket(self, opening: Token, *rest: Node) -> Any:
        rows, end = [row.children[::2] for row in rest[:-1:2]], rest[-1]
        if opening.text + end.text not in _PAIRS:
            raise end.error(
                f"this '{end.text}' does not match the '{opening.text}' in column {opening.column}"
            )
        if opening.text == "|":
            return self.arithmetic.apply(sp.Abs, self.expression(self._single(rows, opening)))
        if len(rows) == len(rows[0]) == 1:
            return self.value(rows[0][0])
        entries = [[self.value(node) for node in row] for row in rows]
        if len(rows) == 1:
            entries = [list(e) if isinstance(e, sp.MatrixBase) and e.cols == 1 else [e] for e in entries[0]]
        if not all(isinstance(e, sp.Expr) and not e.is_Matrix for row in entries for e in row):
            raise opening.error("the entries of a list or matrix must be single values")
        if len({len(row) for row in entries}) > 1:
            raise opening.error("the rows of this matrix differ in length; put commas between its entries")
        return sp.ImmutableMatrix(entries)

    def _single(self, rows: list[list[Node]], token: Token) -> Node:
        if len(rows) > 1 or len(rows[0]) > 1:
            raise token.error("expected one value, not a list")
        return rows[0][0]

    def _on_fraction(self, _: Token, top: Node, bottom: Node) -> sp.Expr:
        return self._product([self.expression(top), self._reciprocal(bottom)])

    def _reciprocal(self, node: Node) -> sp.Expr:
        with located(first_token(node)):
            return self.arithmetic.apply(sp.Pow, self.expression(node), sp.S.NegativeOne)

    def _on_factorial(self, node: Node, _: Token) -> sp.Expr:
        return self.arithmetic.apply(sp.factorial, self.expression(node))

    def _on_power(self, base: Node, sign: Token, exponent: Node) -> sp.Expr:
        bottom, top = self.expression(base), self.expression(exponent)
        with located(sign):
            return self.arithmetic.apply(*((sp.exp, top) if bottom is sp.E else (sp.Pow, bottom, top)))

    def _on_run(self, *factors: Node) -> Any:
        for left, right in pairwise(factors):
            token = first_token(right)
            if token.type == "NUMBER":
                raise token.error(f"an operator is missing before {token.text}")
            if rule(left) == "power" and rule(left.children[2]) in ("NAME", "NUMBER", "signed"):
                base, exponent = first_token(left), left.children[2]
                exponential = base.text == "e" and (rule(exponent) == "signed" or not token.spaced)
                if exponential or (rule(exponent) != "NUMBER" and not token.spaced):
                    raise token.error("it is unclear where the exponent ends; write a^(b*c) or a^b*c")
        return self._product([self._operand(node) for node in factors])

    def _on_signed(self, sign: Token, node: Node) -> Any:
        return -self._operand(node) if sign.text == "-" else self._operand(node)

    def _on_term(self, first: Node, *rest: Node) -> Any:
        factors = [self._operand(first)]
        for sign, node in zip(rest[::2], rest[1::2], strict=True):
            divisor = node.children[1] if rule(node) == "signed" else node
            if sign.text == "/" and rule(divisor) == "run":
                raise first_token(divisor.children[1]).error(
                    "it is unclear whether this is part of the denominator; write a/(b*c) or a/b*c"
                )
            factors.append(self._reciprocal(node) if sign.text == "/" else self._operand(node))
        return self._product(factors)

    def _on_sum(self, first: Node, *rest: Node) -> Any:
        terms = [self._operand(first), *map(self._on_signed, rest[::2], rest[1::2])]
        shapes = {term.shape if term.is_Matrix else None for term in terms}
        if len(shapes) > 1:
            raise ModelError("these terms are not of the same shape")
        return self.arithmetic.apply(sp.Add, *terms) if shapes == {None} else sum(terms[1:], terms[0])

    def _operand(self, node: Node) -> Any:
        value = self.value(node)
        if not isinstance(value, sp.Expr | sp.MatrixBase):
            raise first_token(node).error("expected a value, not a condition")
        return value

    def _product(self, factors: list[Any]) -> Any:
        result = self.arithmetic.apply(sp.Mul, *(factor for factor in factors if not factor.is_Matrix))
        for matrix in (factor for factor in factors if factor.is_Matrix):
            if result.is_Matrix and result.cols != matrix.rows:
                raise ModelError(
                    f"a {result.rows} x {result.cols} matrix cannot multiply a {matrix.rows} x {matrix.cols} "
                    "one; write rows as [a, b; c, d]"
                )
            result = result * matrix
            for entry in result:
                self.arithmetic.check(entry)
        return result

    def _on_call(self, token: Token, bracket: Node) -> sp.Expr:
        name, apply = token.text, self.arithmetic.apply
        opening, items, *_, end = bracket.children
        if len(bracket.children) > 3 or opening.text + end.text not in _PAIRS or opening.text == "|":
            nodes = [bracket]
        else:
            nodes = items.children[::2]
        if name == "piecewise":
            return self._piecewise(nodes)
        args = [self.expression(node) for node in nodes]
        function = BUILT_IN.get(name) if name.rstrip("'") not in self.vocabulary.functions else None
        function = function or self._own_function(token)
        counts = {sp.Min: [len(args)], sp.Max: [len(args)], sp.Mod: [2], sp.binomial: [2]}.get(function, [1])
        if isinstance(function, sp.Lambda):
            counts = [len(function.variables)]
        if len(args) not in ([1, 2] if name in ("log", "lambertw") else counts):
            raise token.error(f"{name} takes {counts[0]} argument{'s' * (counts[0] > 1)}, not {len(args)}")
        if isinstance(function, sp.Lambda):
            return self.arithmetic.substitute(function.expr, dict(zip(function.variables, args, strict=True)))
        if function in (sp.sqrt, sp.cbrt):
            return apply(sp.Pow, args[0], sp.Rational(1, 2 if function is sp.sqrt else 3))
        if function is sp.log and (len(args) == 2 or name[3:]):
            base = apply(sp.log, args[1] if len(args) == 2 else sp.Integer(name[3:]))
            return self._product([apply(sp.log, args[0]), apply(sp.Pow, base, sp.S.NegativeOne)])
        return apply(function, *args)

    def _own_function(self, token: Token) -> Any:
        name = token.text.rstrip("'")
        function, order = self.vocabulary.functions.get(name), len(token.text) - len(name)
        if function is None:
            known = name in self.vocabulary.functions
            raise token.error(f"{name} is used before it is defined" if known else f"unknown function {name}")
        if not isinstance(function, sp.Lambda):
            return sp.Function(token.text)
        if order > 3 or (order and len(function.variables) > 1):
            raise token.error("primes give up to three derivatives, of a function of one variable")
        for _ in range(order):
            function = sp.Lambda(function.variables, derivative(function.expr, function.variables[0]))
        return function

    def _piecewise(self, nodes: list[Node]) -> sp.Expr:
        """piecewise((a, x < 1), (b, true)), or piecewise(a, x < 1, b)."""
        flat: list[Node] = []
        for node in nodes:
            pair = rule(node) == "bracket" and len(node.children[1].children) == 3
            flat += node.children[1].children[::2] if pair else [node]
        conditions = [
            sp.true if rule(node) == "NAME" and node.text == "otherwise" else self.condition(node)
            for node in flat[1::2]
        ]
        return self.arithmetic.piecewise(
            list(zip(flat[::2], [*conditions, sp.true], strict=False)), self.expression
        )

    def _on_choice(self, *parts: Node) -> sp.Expr:
        flat = [parts[0], parts[2]]
        while rule(parts[4]) == "choice":
            parts = parts[4].children
            flat += [parts[0], parts[2]]
        return self._piecewise([*flat, parts[4]])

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
        return sp.oo if rule(node) == "NAME" and node.text.lower() in _INFINITY else None


def _defined(*conditions: Boolean) -> Boolean:
    return sp.And(*(relation(kind, expr, sp.S.Zero) for kind, expr in visible_guards(*conditions)))


def _check_split_range(first: Node, second: Node) -> None:
    """Papers write `0 < a, b < 1` for two parameters in one range, but it is also a list of two bounds."""
    parts = [*getattr(first, "children", ()), *getattr(second, "children", ())]
    shape = [part.text[0] if rule(part) == "RELATION" else rule(part) for part in parts]
    if shape == ["NUMBER", "<", "NAME", "NAME", "<", "NUMBER"] and parts[2].text != parts[3].text:
        low, above, a, b, below, high = (part.text for part in parts)
        interval = f"{'(' if above == '<' else '['}{low}, {high}{')' if below == '<' else ']'}"
        raise parts[0].error(
            f"this has two readings; write '{a}, {b} in {interval}' if the range holds both, "
            f"or '{low} {above} {a} and {b} {below} {high}'"
        )
