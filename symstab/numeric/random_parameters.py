"""The law of an equilibrium, or of any expression, that is monotone in one random parameter."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, within_budget
from ..errors import ModelError
from ..model.model import Model
from ..result import Certainty, Result
from . import inputs
from .events import Case, case_of
from .exact_laws import Fields, exact_fields
from .implicit_states import defining_equation
from .kernels import real_array
from .laws import Law, read_law
from .monotone import Ends, fails_near
from .quantities import Quantity

_WORDS = {
    "cdf": "the distribution function",
    "support": "the support",
    "mean": "the mean",
    "variance": "the variance",
    "exists": "the probability of existence",
    "stable": "the probability of stability",
}


@dataclass(frozen=True)
class Distribution(Result):
    """The law of `of`, which equals `expression`, given that the equilibrium exists.

    A Float came from floating point, and makes the whole `numerical`. None stands for what was not found.
    """

    _page = "distribution"
    model: Model = field(repr=False)
    parameter: sp.Symbol
    law: str
    fixed: dict[sp.Symbol, sp.Expr]
    of: sp.Expr
    expression: sp.Expr
    variable: sp.Symbol
    """The argument of `cdf`."""
    cdf: sp.Expr | None = None
    """The probability of a value up to `variable`, for a `variable` within the support."""
    support: Ends | None = None
    mean: sp.Expr | None = None
    variance: sp.Expr | None = None
    exists: sp.Expr | None = None
    """The probability that the equilibrium exists."""
    stable: sp.Expr | None = None
    """The probability that it exists and is stable."""
    certainty: Certainty = "undecided"
    notes: tuple[str, ...] = ()
    _quantity: Quantity = field(kw_only=True, repr=False, compare=False)

    def at_most(self, t: Any) -> Any:
        """The distribution function at any number or array, in floating point. It needs no closed form."""
        return self._numbers().cdf(real_array(t))[()]

    def quantile(self, level: Any) -> Any:
        """The inverse of `at_most`."""
        levels = real_array(level)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise ModelError("a level must lie between 0 and 1")
        return self._numbers().quantile(levels)[()]

    def _numbers(self) -> Quantity:
        if not self._quantity.is_numeric:
            raise ModelError("this needs a number for each other parameter, and a law with numbers")
        return self._quantity


def distribution(
    subject: Any, values: Any, of: Any = None, *, budget: float = DEFAULT_BUDGET
) -> Distribution:
    """The distribution function, support, mean and variance of `of`, when one parameter is drawn once.

    `subject` is an Equilibrium, an Analysis (for its positive equilibrium) or a Model. `values` gives that
    parameter a law, which is truncated to the domain. Other parameters, and the law's arguments, may be left
    as symbols. `of` is an expression in the parameters and the equilibrium's states; by default, their sum.

    The method is that of Josephy, Predescu and Woolford (2011): a monotone function is inverted. Its
    monotonicity and its inverse are proved, and each closed-form moment is checked by quadrature.

    >>> import symstab
    >>> logistic = symstab.analyze(symstab.load("logistic"))
    >>> law = distribution(logistic, {"r": "uniform(2, 4)"})
    >>> law.support, law.mean, law.stable
    ((1/2, 3/4), 1 - log(2)/2, 1/2)
    """
    if hasattr(subject, "equilibria"):
        subject = subject.equilibrium("positive")
    model = inputs.model_of(subject)
    blank = _unanswered(subject, model, values, of)
    try:
        return model.restore(within_budget(_answers, blank, hasattr(subject, "exists"), budget=budget))
    except Exhausted:
        return model.restore(replace(blank, notes=("Time ran out; raise the budget.",)))


def _unanswered(subject: Any, model: Model, values: Any, of: Any) -> Distribution:
    plain, given = model.plain, inputs.by_name(values)
    laws = {name: law for name, value in given.items() if (law := read_law(value))}
    if len(laws) != 1:
        raise ModelError(
            "exactly one parameter needs a law, such as uniform(0, 1); monte_carlo takes several"
        )
    ((name, law),) = laws.items()
    if (p := sp.Symbol(name)) not in plain.parameters:
        raise ModelError(f"{name} is not a parameter; they are {', '.join(map(str, plain.parameters))}")
    fixed = plain.values({key: value for key, value in given.items() if key != name}, partial=True)
    if law.is_discrete or law.symbols & {p, *plain.variables}:
        raise ModelError(f"the law must be continuous, and depend neither on {p} nor on a state")
    if law.family == "general" and "G" in [function.name for function in plain.functions]:
        raise ModelError("G names the distribution function of a general law; rename the model's function")
    formula = inputs.observable(model, of)
    quantity = _quantity(subject, model, p, law, formula).given(fixed)
    if not quantity.value.has(p, *plain.variables):
        raise ModelError(f"{formula} does not vary with {p}: it is {quantity.value}")
    taken = {symbol.name for symbol in (*plain.known_symbols(), *plain.named, *law.symbols)}
    t = sp.Symbol(next(name for name in (*"tuvw", *("t" * k for k in range(2, 99))) if name not in taken))
    shown = next((name for name, value in plain.named.items() if value == formula), formula)
    return Distribution(plain, p, str(quantity.law), fixed, shown, quantity.value, t, _quantity=quantity)


def _quantity(subject: Any, model: Model, p: sp.Symbol, law: Law, formula: sp.Expr) -> Quantity:
    plain = model.plain
    if not hasattr(subject, "exists"):
        if formula.has(*plain.variables):
            raise ModelError("with a model, `of` must be in the parameters; for states, pass an equilibrium")
        return Quantity(p, law, formula, plain.domain, Case(sp.true), None)
    state = model.to_plain(subject.state)
    value = formula.xreplace({variable: state[lag[0]] for variable, lag in plain.lags.items()})
    exists = replace(case_of(subject, "exists"), equation=defining_equation(subject))
    stable = None if subject.stable is None else case_of(subject, "stable")
    return Quantity(p, law, value, plain.domain, exists, stable)


def _answers(result: Distribution, of_equilibrium: bool) -> Iterator[Distribution]:
    """First in floating point, if every symbol has a number; then with one exact field after another."""
    quantity = result._quantity
    asked = {"cdf", "support", "mean", "variance", *("exists", "stable") * of_equilibrium}

    def with_field(name: str, value: Any) -> Distribution:
        changed = replace(result, **{name: value}) if name in asked else result
        return _judged(changed, quantity, asked)

    if quantity.is_numeric:
        for name, value in _in_floats(quantity):
            result = with_field(name, value)
    elif quantity.exists.equation:
        raise ModelError("this equilibrium has no closed form, so every other symbol needs a number")
    else:
        p, law = quantity.parameter, quantity.law
        if any(fails_near(quantity.present.condition, p, end, law.valid) for end in law.support):
            raise ModelError(
                f"{law} reaches values of {p} outside the domain, or with no equilibrium; give every other "
                f"symbol a number, or truncate the law, as in normal(8, 3) in [low, high]"
            )
    yield _judged(result, quantity, asked)
    for name, value in exact_fields(quantity, result.variable, result.model.functions):
        yield (result := with_field(name, value))


def _in_floats(quantity: Quantity) -> Fields:
    if (support := quantity.support()) is not None:
        yield "support", tuple(map(sp.Float, support))
    numbers = {"mean": quantity.mean, "variance": quantity.variance}
    numbers["exists"] = quantity.probability(quantity.exists)
    numbers["stable"] = quantity.probability(quantity.stable) if quantity.stable else None
    yield from ((name, sp.Float(number)) for name, number in numbers.items() if number is not None)


def _judged(result: Distribution, quantity: Quantity, asked: set[str]) -> Distribution:
    """With the certainty and the notes that its fields call for."""
    fields = {name: getattr(result, name) for name in _WORDS if name in asked}
    missing = [name for name, value in fields.items() if value is None]
    floats = [name for name, value in fields.items() if value is not None and sp.Tuple(value).has(sp.Float)]
    notes = []
    if not quantity.is_numeric:
        also = ", and the equilibrium exists," * ("exists" in asked)
        notes.append(
            f"It is assumed that the model is defined{also} for every {result.parameter} of the law."
        )
    elif result.exists is not None and result.exists != 1 and float(result.exists) < 1:
        notes.append("The law, the mean and the variance are conditional on the equilibrium existing.")
    if quantity.is_numeric and "cdf" in missing:
        floats.insert(0, missing.pop(0))
    for words, names in (("Found in floating point", floats), ("Not found", missing)):
        notes += [f"{words}: {', '.join(_WORDS[name] for name in names)}."] * bool(names)
    if quantity.is_numeric and "variance" in missing:
        notes.append("Quadrature did not converge, so a moment may be infinite.")
    certainty: Certainty = "undecided" if missing else "numerical" if floats else "exact"
    return replace(result, certainty=certainty, notes=tuple(notes))
