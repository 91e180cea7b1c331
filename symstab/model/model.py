"""The Model: a difference equation with its parameter domain and state space."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NoReturn

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from ..result import Result
from . import calculus, phrases
from .abstract import AbstractFunction
from .claims import Claim, checked_names
from .conditions import Reader
from .constraints import Space, space_of
from .draft import Draft
from .first_order import FirstOrder, first_order
from .from_sympy import draft_of, listed, name_of, value_of
from .latex_names import checked_latex
from .layout import Statement
from .symbols import CallerSymbols, replace_in
from .values import parameter_values, with_values
from .vocabulary import loose


class Model(Result):
    """A map, or a system of difference equations with delays. It is immutable.

    `equations` is a dict from each state to its next value, or holds applied Functions as in `rsolve`,
    in a dict or a list of Eq. Floats are made exact, and the signs assumed of Symbols become constraints.

    >>> x, r = sp.symbols("x r")
    >>> model = Model({x: r * x * (1 - x)}, where=[r > 0], nonnegative=True)
    >>> model.states, model.parameters, model.domain
    ((x,), (r,), r > 0)
    >>> n, y = sp.Symbol("n"), sp.Function("y")
    >>> Model({y(n + 1): r * y(n) * (1 - y(n - 1))}).variables
    (y, y[n-1])
    """

    _page = "model"
    draft: Draft
    """The model as written, in plain Symbols. Transformations make a new one and call `rebuilt`."""
    _system: FirstOrder
    _space: Space
    _symbols: dict[sp.Symbol, sp.Symbol]
    """The caller's Symbol for each plain one, where they differ."""

    def __init__(
        self,
        equations: Any,
        where: Any = (),
        nonnegative: bool = False,
        *,
        named: Mapping[Any, Any] | None = None,
        functions: Iterable[AbstractFunction] = (),
        seasons: Mapping[Any, Iterable[Any]] | None = None,
        title: str = "",
        latex_names: Mapping[Any, str] | None = None,
    ) -> None:
        symbols = CallerSymbols()
        draft = draft_of(equations, named or {}, seasons or {}, functions, symbols)
        names = {str(name): checked_latex(str(name), latex) for name, latex in (latex_names or {}).items()}
        self._build(
            replace(draft, nonnegative=bool(nonnegative), title=str(title), latex_names=names), symbols
        )
        self._build(phrases.restricted(self, listed(where), symbols, strict=False), symbols)

    @classmethod
    def from_matrix(cls, matrix: Any, states: Iterable[Any], *args: Any, **options: Any) -> "Model":
        """The model x' = A(x) x. The other arguments are those of `Model`."""
        rows = matrix.tolist() if hasattr(matrix, "tolist") else listed(matrix)
        rows, names = [listed(row) for row in rows], listed(states)
        if any(len(row) != len(names) for row in [rows, *rows]):
            raise ModelError(f"the matrix must be {len(names)} x {len(names)}, with a row for each state")
        symbols = CallerSymbols()
        vector = [name_of(name, symbols) for name in names]
        sums = [sp.Add(*(value_of(a, symbols) * x for a, x in zip(row, vector, strict=True))) for row in rows]
        return cls(replace_in(list(zip(vector, sums, strict=True)), symbols.by_plain), *args, **options)

    @classmethod
    def from_draft(cls, draft: Draft, symbols: CallerSymbols | None = None) -> "Model":
        model = cls.__new__(cls)
        model._build(draft, symbols or CallerSymbols())
        return model

    def rebuilt(self, draft: Draft) -> "Model":
        """The model of another draft, in the same caller's Symbols."""
        return self.from_draft(draft)._with_symbols(self._symbols)

    def _build(self, draft: Draft, symbols: CallerSymbols) -> None:
        system = first_order(draft)
        assumed = [c for c in symbols.assumptions(set(system.states)) if not c.has(draft.index, *draft.fixed)]
        draft = replace(draft, constraints=tuple(dict.fromkeys((*draft.constraints, *assumed))))
        own = {plain: symbol for plain, symbol in symbols.by_plain.items() if plain != symbol}
        vars(self).update(draft=draft, _system=system, _space=space_of(draft, system), _symbols=own)
        claims = tuple(checked_names(claim, self.known_symbols(), draft.places) for claim in draft.claims)
        vars(self)["draft"] = replace(draft, claims=claims, places={})

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Model is immutable; subs and restrict make changed copies")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self.draft, self._symbols) == (other.draft, other._symbols)

    def __hash__(self) -> int:
        return hash((self.draft.equations, self.draft.constraints))

    def __repr__(self) -> str:
        return f"<Model {'; '.join(f'{left} = {right}' for left, right in self.equations)}>"

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        return self.restore(self._system.states)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return self.restore(self._space.parameters)

    @property
    def domain(self) -> Boolean:
        return self.restore(self._space.domain)

    @property
    def state_space(self) -> Boolean:
        """What the states satisfy at every time, so their lags too."""
        return self.restore(self._space.state_space)

    @property
    def index(self) -> sp.Symbol:
        return self.restore(self.draft.index)

    @property
    def equations(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """The model as understood, for display: (left, right), with Indexed values such as x[n + 1]."""
        return self.restore(tuple(tuple(map(self.indexed, sides)) for sides in self._system.equations))

    def indexed(self, expr: sp.Basic) -> Any:
        """`expr` with x[n] in place of x(n), for display."""
        return replace_in(
            expr, {call: sp.IndexedBase(call.name)[call.args] for call in self.draft.timed(expr)}
        )

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        """Those of the first-order system: the states, then their lags."""
        return self.restore(tuple(self._system.lags))

    @property
    def step(self) -> tuple[sp.Expr, ...]:
        """The next value of each variable; with periodic coefficients, its value one period later."""
        return self.restore(self._system.step)

    @property
    def following(self) -> dict[sp.Symbol, sp.Expr]:
        """Each state at time n + 1, written out in applied Functions such as x(n) and x(n - 1)."""
        return self.restore(dict(self._system.following))

    @property
    def lags(self) -> dict[sp.Symbol, tuple[sp.Symbol, Any]]:
        """The state and the lag of each variable."""
        return self.restore(dict(self._system.lags))

    @property
    def delay(self) -> sp.Symbol | None:
        """The m of x[n-m]. That value counts as one variable, so `step` has the right equilibria only."""
        return self.restore(self._system.delay)

    @property
    def period(self) -> int:
        return self._system.period

    @property
    def seasons(self) -> dict[sp.Symbol, tuple[sp.Expr, ...]]:
        return self.restore(dict(self.draft.seasons))

    @property
    def named(self) -> dict[sp.Symbol, sp.Expr]:
        """Named subexpressions such as R0, written out in parameters and variables."""
        if not self.draft.named:
            return {}
        named = self.draft.written_out()
        timed = self._timed_variables()
        return self.restore({name: value.xreplace(timed) for name, value in named.items()})

    @property
    def eliminated(self) -> dict[sp.Symbol, sp.Expr]:
        """States that a conservation law removed, in terms of the others."""
        return self.restore(dict(self.draft.eliminated))

    @property
    def initial(self) -> dict[sp.Expr, sp.Expr]:
        return self.restore(dict(self.draft.initial))

    @property
    def functions(self) -> tuple[AbstractFunction, ...]:
        return self.restore(self.draft.functions)

    @property
    def claims(self) -> tuple[Claim, ...]:
        return self.restore(self.draft.claims)

    @property
    def title(self) -> str:
        return self.draft.title

    @property
    def notes(self) -> tuple[str, ...]:
        """The readings that were taken, where the input had more than one."""
        return (*self.draft.notes, *self._system.notes, *self._space.notes)

    @property
    def latex_names(self) -> dict[str, str]:
        return dict(self.draft.latex_names)

    @property
    def plain(self) -> "Model":
        """The same model on Symbols with no assumptions. All algebra runs on this."""
        return self._with_symbols({})

    def restore(self, result: Any) -> Any:
        """Any result, from plain Symbols to the caller's."""
        return replace_in(result, self._symbols)

    def to_plain(self, item: Any) -> Any:
        """Any result, from the caller's Symbols to plain ones, with names such as R0 written out."""
        plain = replace_in(item, {symbol: plain for plain, symbol in self._symbols.items()})
        return replace_in(plain, self.plain.named)

    def _with_symbols(self, symbols: Mapping[sp.Symbol, sp.Symbol]) -> "Model":
        if symbols == self._symbols:
            return self
        model = copy.copy(self)
        vars(model)["_symbols"] = dict(symbols)
        return model

    def _replace_symbols(self, mapping: Mapping[sp.Symbol, sp.Symbol]) -> "Model":
        """What `restore` and `to_plain` do to a Model inside a result."""
        renamed = self._symbols | {
            sp.Symbol(old.name): new for old, new in mapping.items() if str(new) == str(old)
        }
        return self._with_symbols({plain: symbol for plain, symbol in renamed.items() if plain != symbol})

    def values(self, mapping: Mapping[Any, Any], partial: bool = False) -> dict[sp.Symbol, sp.Expr]:
        """Exact values for the parameters (for some, if `partial`), checked against the domain.

        Keys are names or Symbols. Values are numbers, sympy expressions or text such as "1/5".
        """
        return self.restore(parameter_values(self.plain, mapping, partial))

    def subs(self, mapping: Mapping[Any, Any]) -> "Model":
        """Fix some parameters or the delay, or specialise an abstract function: {"G": "exp(-w)"}."""
        symbols = CallerSymbols(self._symbols)
        return self.from_draft(with_values(self.plain, mapping, symbols), symbols) if mapping else self

    def restrict(self, *conditions: Any) -> "Model":
        """The model with further `where` constraints, each a text or a Boolean."""
        symbols = CallerSymbols(self._symbols)
        if not conditions:
            return self
        return self.from_draft(phrases.restricted(self, conditions, symbols, strict=True), symbols)

    def expression(self, item: Any) -> sp.Expr:
        """A text, a number or a sympy expression in the model's names, in plain Symbols and written out."""
        return phrases.expression_in(self, item)

    def condition(self, item: Any) -> Boolean:
        """As `expression`, for a condition."""
        return phrases.condition_in(self, item)

    def derivative(self, expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        """The derivative of a real expression where it is smooth. That of an abstract G is named G'."""
        return self.restore(calculus.derivative(*self.to_plain((expr, variable))))

    def facts(self, *exprs: sp.Basic) -> Boolean:
        """The hypotheses on the abstract functions, at the arguments that occur in `exprs`."""
        plain = self.to_plain(exprs)
        return self.restore(sp.And(*(function.facts(plain) for function in self.draft.functions)))

    def reader(self, text: str) -> tuple[Reader, Statement]:
        """A reader that knows the model's names, and the tokens of `text`."""
        return phrases.reader_for(self, text)

    def known_symbols(self) -> set[sp.Symbol]:
        """The plain Symbols that a written-out statement about the model may hold."""
        known = {*self._system.lags, *self._space.parameters, *self.draft.eliminated, self._system.delay}
        for function in self.draft.functions:
            known |= {function.peak, *(function.bound.free_symbols if function.bound is not None else ())}
        return known - {None}

    def unused_name(self, choices: Iterable[str]) -> sp.Symbol:
        """The first of these names that means nothing in the model."""
        draft = self.draft
        taken = {*self.known_symbols(), *draft.named, *draft.fixed, *draft.seasons, draft.index}
        names = {loose(item.name) for item in (*taken, *draft.functions)} | set(draft.definitions)
        return sp.Symbol(next(name for name in choices if loose(name) not in names))

    def resolve(self, _: sp.Basic | None = None) -> dict[Any, Any]:
        """What to put for fixed parameters, named subexpressions and timed values."""
        return {**self.draft.fixed, **self.plain.named, **self._timed_variables()}

    def _timed_variables(self) -> dict[sp.Expr, sp.Symbol]:
        lags = self._system.lags.items()
        return {sp.Function(state.name)(self.draft.index - lag): variable for variable, (state, lag) in lags}
