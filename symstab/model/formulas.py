"""Syntax trees to sympy expressions and matrices. Nothing is evaluated as Python."""

from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import limits
from ..errors import ModelError
from .arithmetic import Arithmetic, exact_number
from .calculus import derivative
from .grammar import Node, first_token, rule, syntax_trees
from .layout import Statement
from .tokens import Token, located
from .vocabulary import BUILT_IN, Vocabulary, respell

INFINITY = frozenset({"oo", "inf", "infinity"})
_PAIRS = frozenset({"()", "[]", "{}", "||", "__", "matrix]"})


class FormulaReader:
    """Builds sympy objects from tokens. Each `_on_` method handles the grammar's rule of that name."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.arithmetic = Arithmetic()
        self.places: dict[Any, Token] = {}
        """Where each name and each timed value first occurs."""
        self._depth = 0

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
        if name in INFINITY and name not in self.vocabulary.states:
            raise token.error("infinity can only be the end of a range")
        self.places.setdefault(sp.Symbol(name), token)
        return sp.Symbol(name)

    def _on_timed(self, token: Token, bracket: Node) -> sp.Expr:
        index = sp.Symbol(self.vocabulary.index or "")
        seen = index in self.places
        value = sp.Function(token.text)(self.expression(bracket))
        if not seen:
            self.places.pop(index, None)  # the n of x[n] is not where the map depends on time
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
            if token.type == "NUMBER" and (rule(right) != "power" or rule(left) == "NUMBER"):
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
