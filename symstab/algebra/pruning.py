"""Dropping the parts of a formula that the rest of it implies."""

from collections.abc import Callable

from .clock import Clock
from .formulas import (
    Atom,
    Every,
    Formula,
    Some,
    conjuncts,
    every,
    negated,
    product_has,
    restricted,
    size,
    some,
)
from .space import NEGATIVE, POSITIVE, ZERO

EmptinessTest = Callable[[Formula, Clock], bool]


class _Pruner:
    def __init__(self, is_empty: EmptinessTest, clock: Clock, seconds_each: float) -> None:
        self.is_empty, self.clock, self.seconds_each = is_empty, clock, seconds_each

    def impossible(self, context: Formula, case: Formula) -> bool:
        """Try first without the premises that are larger than the case: they seldom help, and cost most."""
        small = every(*(part for part in conjuncts(context) if size(part) <= max(size(case), 30)))
        for premise in dict.fromkeys((small, context)):
            seconds = min(self.seconds_each, self.clock.left())
            if seconds > 0 and self.is_empty(every(premise, case), Clock(seconds)):
                return True
        return False

    def prune(self, formula: Formula, context: Formula) -> Formula:
        if isinstance(formula, Atom) and len(formula.factors) > 1:
            return self._split(formula, context)
        if not isinstance(formula, Every | Some):
            return formula
        conjunction = isinstance(formula, Every)
        parts = sorted(formula.parts, key=size)
        for at, part in enumerate(parts if conjunction else ()):
            parts[at] = self._strict(part, every(context, *parts))
        for at in reversed(range(len(parts))):
            others = parts[:at] + parts[at + 1 :]
            around = every(context, *(others if conjunction else map(negated, others)))
            if self.impossible(around, negated(parts[at]) if conjunction else parts[at]):
                parts[at] = conjunction
            else:
                parts[at] = self.prune(parts[at], around)
        return every(*parts) if conjunction else some(*parts)

    def _strict(self, part: Formula, context: Formula) -> Formula:
        """A weak inequality as a strict one, if the context never makes it tight."""
        weak = isinstance(part, Atom) and part.mask in (POSITIVE | ZERO, NEGATIVE | ZERO)
        if isinstance(part, Atom) and weak and self.impossible(context, product_has(part.factors, ZERO)):
            return Atom(part.factors, part.mask ^ ZERO)
        return part

    def _split(self, atom: Atom, context: Formula) -> Formula:
        """A product's condition as one for each factor, where a factor can only have one sign."""
        for factor in atom.factors:
            for sign, other in ((POSITIVE, NEGATIVE), (NEGATIVE, POSITIVE)):
                if self.impossible(context, every(atom, Atom((factor,), other))):
                    side = Atom((factor,), sign | ZERO)
                    return self.prune(every(side, restricted(atom, {factor: side.mask})), context)
        return atom


def pruned(formula: Formula, context: Formula, is_empty: EmptinessTest, clock: Clock) -> Formula:
    """An equivalent formula within `context`. The quick questions are all asked before any slow one."""
    for fraction in (0.03, 0.3):
        pruner = _Pruner(is_empty, clock, fraction * clock.left())
        if pruner.impossible(context, formula):
            return False
        formula = pruner.prune(formula, context)
        if not isinstance(formula, bool | Every) and pruner.impossible(context, negated(formula)):
            return True
    return formula
