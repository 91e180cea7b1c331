"""Long formulas made short by naming what recurs in them, as a paper writes Δ for a discriminant.

Only the display changes: results and their JSON keep every formula whole.
"""

import dataclasses
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.rings import polynomial
from .document import Block, Formula, Items, Paragraph, Section, Theorem, parts
from .phrases import equation, joined, punctuated
from .text_maths import text_maths

_LONG = 36
"""Nothing is named unless some formula has this many names and numbers in it."""
_SHORTEST, _LEAST_SAVING, _MOST_NAMES = 4, 14, 8
_INLINE = 16
_SEALED = (sp.Indexed, sp.CRootOf, sp.RootSum, sp.Sum)


def substituted(item: Any, names: Mapping[sp.Basic, sp.Basic]) -> Any:
    """Blocks, lines or mathematics with `names` put in. The rest is not evaluated, and stays as written."""
    if isinstance(item, sp.Poly):
        return polynomial(substituted(item.all_coeffs(), names), item.gen)
    if isinstance(item, sp.MatrixBase):
        return item.applyfunc(lambda entry: substituted(entry, names))
    if isinstance(item, sp.Basic):
        if item in names or not item.args or isinstance(item, _SEALED):
            return names.get(item, item)
        args = tuple(substituted(argument, names) for argument in item.args)
        if args == item.args:
            return item
        eager = isinstance(item, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel | sp.Not | sp.Min | sp.Max)
        return item.func(*args, evaluate=False) if eager else item.func(*args)
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        return dataclasses.replace(item, **{key: substituted(v, names) for key, v in vars(item).items()})
    return [substituted(part, names) for part in item] if isinstance(item, list | tuple) else item


def _formulas(item: Any) -> Iterator[sp.Basic]:
    if isinstance(item, sp.Poly):
        yield sp.Tuple(*item.all_coeffs())
    elif isinstance(item, sp.MatrixBase):
        yield from item
    elif isinstance(item, sp.Basic):
        yield item
    elif dataclasses.is_dataclass(item) or isinstance(item, list | tuple):
        for part in item if isinstance(item, list | tuple) else vars(item).values():
            yield from _formulas(part)


def _measure(expr: sp.Basic, counts: Counter[tuple[sp.Basic, int]]) -> int:
    """The length of a formula, in names and numbers. Its sums and function values are tallied with theirs."""
    if not expr.args or isinstance(expr, _SEALED):
        return int(expr is not sp.S.NegativeOne)
    length = sum(_measure(argument, counts) for argument in expr.args) + expr.is_Function
    if isinstance(expr, sp.Expr) and (expr.is_Add or expr.is_Function) and expr.free_symbols:
        counts[expr, length] += 1
    return length


def _most_repeated(formulas: Iterable[sp.Basic]) -> sp.Basic | None:
    counts: Counter[tuple[sp.Basic, int]] = Counter()
    for formula in formulas:
        _measure(formula, counts)
    # What lies under a root, or inside another function, is named before whatever holds it.
    inner = {p.base for e, _ in counts for p in e.atoms(sp.Pow) if p.exp is sp.S.Half}
    inner |= {a for e, _ in counts if e.is_Function for a in e.args if a.is_Function}
    savings = {e: (n - 1) * (size - 1) for (e, size), n in counts.items() if size >= _SHORTEST or e in inner}
    worthy = [e for e, saving in savings.items() if saving >= _LEAST_SAVING]
    return max(worthy, key=lambda e: (e in inner, savings[e]), default=None)


def _new_name(expr: sp.Basic, formulas: Sequence[sp.Basic], taken: set[str]) -> sp.Symbol:
    rooted = any(p.base == expr and p.exp is sp.S.Half for f in formulas for p in f.atoms(sp.Pow))
    letters = ["Delta"] * rooted + list(
        "Luvw"[not isinstance(expr, sp.log) :] if expr.is_Function else "ABCDHKMPQ"
    )
    numbered = (f"{letters[0]}{k}" for k in itertools.count(2))
    return sp.Symbol(next(name for name in itertools.chain(letters, numbered) if name not in taken))


def abbreviated(blocks: Sequence[Block], taken: Iterable[object]) -> list[Block]:
    """The blocks with their long recurring parts named, each defined after its first use.

    `taken` holds the names that the rest of the report uses.
    """
    if all(_measure(formula, Counter()) < _LONG for formula in _formulas(blocks)):
        return list(blocks)
    used = {*map(str, taken)} | {
        name for formula in _formulas(blocks) for name in re.findall(r"\w+", text_maths(formula))
    }
    meanings: dict[sp.Symbol, sp.Basic] = {}
    for _ in range(_MOST_NAMES):
        formulas = [*_formulas(blocks), *meanings.values()]
        if (expr := _most_repeated(formulas)) is None:
            break
        name = _new_name(expr, formulas, used)
        used.add(name.name)
        meanings = {old: substituted(meaning, {expr: name}) for old, meaning in meanings.items()} | {
            name: expr
        }
        blocks = substituted(blocks, {expr: name})
    return _with_definitions(blocks, meanings)


def _with_definitions(blocks: Sequence[Block], undefined: dict[sp.Symbol, sp.Basic]) -> list[Block]:
    """A definition waits until the end of the display or the list in which its name is first used."""
    found: list[Block] = []
    due: dict[sp.Symbol, sp.Basic] = {}

    def define(item: Any) -> None:
        for name in list(undefined):
            if name in undefined and any(formula.has(name) for formula in _formulas(item)):
                due[name] = undefined.pop(name)
                define(due[name])

    for block, following in itertools.pairwise([*blocks, None]):
        assert block is not None
        if isinstance(block, Section):
            block = Section(block.title, _with_definitions(block.blocks, undefined))
        elif isinstance(block, Theorem):
            statement, proof = (_with_definitions(part, undefined) for part in (block.statement, block.proof))
            block = Theorem(statement, proof, block.title)
        else:
            define(block)
        if due and not _runs_on(following):
            found += _defined(block, dict(sorted(due.items(), key=lambda pair: pair[0].name)))
            due.clear()
        else:
            found.append(block)
    return found


def _runs_on(block: Block | None) -> bool:
    if isinstance(block, Formula):
        return next(parts(block.label)) in ("", "where ")
    return isinstance(block, Items)


def _defined(block: Block, meanings: Mapping[sp.Symbol, sp.Basic]) -> list[Block]:
    lead, stop = "Here", "."
    if isinstance(block, Formula):
        lead, stop, block = "where", block.stop, dataclasses.replace(block, stop=",")
    if sum(_measure(meaning, Counter()) for meaning in meanings.values()) <= _INLINE:
        return [
            block,
            Paragraph([lead, " ", joined(map(equation, meanings, meanings.values()), last=" and "), stop]),
        ]
    return [block, Paragraph(lead), *punctuated([Formula(m, name) for name, m in meanings.items()], stop)]
