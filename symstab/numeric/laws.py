"""Probability laws for parameters: from text, from scipy.stats or from sympy.stats."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from .kernels import compile_expressions


@dataclass(frozen=True)
class _Family:
    """`frozen` takes scipy.stats and the arguments; `cdf` a point of the support and the arguments."""

    arguments: str
    valid: Callable[..., Any]
    support: Callable[..., tuple[Any, Any]]
    cdf: Callable[..., sp.Expr]
    frozen: Callable[..., Any]


def _normal(t: sp.Expr, mean: sp.Expr, deviation: sp.Expr) -> sp.Expr:
    return (1 + sp.erf((t - mean) / (deviation * sp.sqrt(2)))) / 2


def _triangle(t: sp.Expr, a: sp.Expr, mode: sp.Expr, b: sp.Expr) -> sp.Expr:
    rising, falling = (t - a) ** 2 / ((b - a) * (mode - a)), 1 - (b - t) ** 2 / ((b - a) * (b - mode))
    return (
        rising if mode == b else falling if mode == a else sp.Piecewise((rising, t <= mode), (falling, True))
    )


def _beta(t: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    if not (a.is_Integer and b.is_Integer and a + b <= 20):
        return sp.betainc_regularized(a, b, 0, t)
    n = a + b - 1
    return sp.Add(*(sp.binomial(n, k) * t**k * (1 - t) ** (n - k) for k in range(a, n + 1)))


def _general(stats: Any, low: float, high: float) -> Any:
    raise ModelError("a general law has no numbers to draw; it serves only for an exact distribution")


FAMILIES = {
    "uniform": _Family(
        "low, high", lambda a, b: a < b, lambda a, b: (a, b),
        lambda t, a, b: (t - a) / (b - a), lambda stats, a, b: stats.uniform(a, b - a),
    ),
    "normal": _Family(
        "mean, standard deviation", lambda m, s: s > 0, lambda m, s: (-sp.oo, sp.oo),
        _normal, lambda stats, m, s: stats.norm(m, s),
    ),
    "lognormal": _Family(
        "mean of the logarithm, its standard deviation", lambda m, s: s > 0, lambda m, s: (0, sp.oo),
        lambda t, m, s: _normal(sp.log(t), m, s), lambda stats, m, s: stats.lognorm(s, scale=np.exp(m)),
    ),
    "loguniform": _Family(
        "low, high", lambda a, b: (a > 0) & (a < b), lambda a, b: (a, b),
        lambda t, a, b: sp.log(t / a) / sp.log(b / a), lambda stats, a, b: stats.loguniform(a, b),
    ),
    "exponential": _Family(
        "rate", lambda r: r > 0, lambda r: (0, sp.oo),
        lambda t, r: 1 - sp.exp(-r * t), lambda stats, r: stats.expon(scale=1 / r),
    ),
    "gamma": _Family(
        "shape, scale", lambda k, s: (k > 0) & (s > 0), lambda k, s: (0, sp.oo),
        lambda t, k, s: sp.lowergamma(k, t / s) / sp.gamma(k), lambda stats, k, s: stats.gamma(k, scale=s),
    ),
    "beta": _Family(
        "alpha, beta", lambda a, b: (a > 0) & (b > 0), lambda a, b: (0, 1),
        _beta, lambda stats, a, b: stats.beta(a, b),
    ),
    "triangular": _Family(
        "low, mode, high", lambda a, m, b: (a <= m) & (m <= b) & (a < b), lambda a, m, b: (a, b),
        _triangle, lambda stats, a, m, b: stats.triang((m - a) / (b - a), a, b - a),
    ),
    "general": _Family(
        "low, high", lambda a, b: a < b, lambda a, b: (a, b), lambda t, a, b: sp.Function("G")(t), _general
    ),
}  # fmt: skip

_SYMPY_NAMES = ("Uniform", "Normal", "LogNormal", "Exponential", "Gamma", "Beta", "Triangular")
_TEXT = re.compile(r"\s*([A-Za-z]+)\s*\((.*?)\)(?:\s+in\s*[\[(](.*)[\])])?\s*", re.DOTALL)


@dataclass(frozen=True)
class Law:
    """One of `FAMILIES` with exact arguments, or any frozen scipy distribution. `bounds` truncate it."""

    family: str
    arguments: tuple[sp.Expr, ...]
    bounds: tuple[sp.Expr, sp.Expr] = (-sp.oo, sp.oo)
    _scipy: Any = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        if self._scipy is not None:
            keywords = (f"{name}={value}" for name, value in self._scipy.kwds.items())
            return f"scipy.stats.{self.family}({', '.join([*map(str, self._scipy.args), *keywords])})"
        low, high = self.bounds
        ends = f" in [{_decimal(low)}, {_decimal(high)}]" * (self.bounds != (-sp.oo, sp.oo))
        return f"{self.family}({', '.join(map(_decimal, self.arguments))}){ends}"

    @property
    def has_formula(self) -> bool:
        return self._scipy is None

    @property
    def is_discrete(self) -> bool:
        return hasattr(getattr(self._scipy, "dist", None), "pmf")

    @property
    def symbols(self) -> set[sp.Symbol]:
        return sp.Tuple(*self.arguments, *self.bounds).free_symbols

    @property
    def valid(self) -> sp.Basic:
        """What its symbols must satisfy."""
        low, high = self.support
        ordered = sp.true if low.is_infinite or high.is_infinite else low < high
        return sp.And(not self.has_formula or FAMILIES[self.family].valid(*self.arguments), ordered)

    def given(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Law":
        if not self.symbols:
            return self
        low, high, *arguments = sp.Tuple(*self.bounds, *self.arguments).xreplace(values)
        return replace(_checked(self.family, arguments), bounds=(low, high))

    @cached_property
    def frozen(self) -> Any:
        """The scipy distribution, before truncation."""
        import scipy.stats

        if self.symbols:
            raise ModelError(f"{self} needs a number for {min(map(str, self.symbols))}")
        return self._scipy or FAMILIES[self.family].frozen(scipy.stats, *map(float, self.arguments))

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        if self.has_formula:
            low, high = FAMILIES[self.family].support(*self.arguments)
        else:
            low, high = map(_exact, self._scipy.support())
        return sp.Max(low, self.bounds[0]), sp.Min(high, self.bounds[1])

    def cdf(self, t: sp.Expr) -> sp.Expr:
        """The distribution function before truncation, at a point of the support."""
        family = FAMILIES[self.family]
        ends = family.support(*self.arguments)
        return sp.Integer(ends.index(t)) if t in ends else family.cdf(t, *self.arguments)

    def density(self, p: sp.Symbol) -> sp.Expr:
        """Before truncation, within the support."""
        return sp.Function("G'")(p) if self.family == "general" else sp.expand_func(self.cdf(p).diff(p))

    def tail(self, low: float) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
        """The distribution function and its inverse; from above if `low` is high, to keep their digits."""
        frozen = self.frozen
        return (frozen.sf, frozen.isf) if frozen.cdf(low) > 0.5 else (frozen.cdf, frozen.ppf)

    def quantile(self, levels: Any, low: float, high: float) -> np.ndarray:
        """Of the law truncated to an interval."""
        forward, inverse = self.tail(low)
        if forward(low) == forward(high):
            raise ModelError(f"{self} has no probability between {low:g} and {high:g}")
        return np.clip(inverse(forward(low) + levels * (forward(high) - forward(low))), low, high)

    def sample(self, rng: np.random.Generator, shape: Any) -> np.ndarray:
        if self.bounds == (-sp.oo, sp.oo):
            return np.asarray(self.frozen.rvs(size=shape, random_state=rng), dtype=float)
        return self.quantile(rng.random(shape), *map(float, self.bounds))


def read_law(value: Any) -> Law | None:
    """The law that `value` stands for, or None if it is not meant as one."""
    if isinstance(value, Law):
        return value
    if isinstance(value, str):
        return _from_text(value)
    if hasattr(value, "rvs"):
        if not hasattr(value, "dist"):
            raise ModelError("give a scipy distribution its arguments, as in scipy.stats.norm(8, 3)")
        return _from_scipy(value)
    if isinstance(value, sp.Expr) and hasattr(value, "pspace"):
        law = value.pspace.distribution
        name = type(law).__name__.removesuffix("Distribution")
        if name not in _SYMPY_NAMES:
            raise ModelError(f"of sympy.stats, these can be used: {', '.join(_SYMPY_NAMES)}; try scipy.stats")
        order = (0, 2, 1) if name == "Triangular" else range(len(law.args))
        return _checked(name.lower(), [sp.nsimplify(law.args[i], rational=True) for i in order])
    return None


def _from_text(text: str) -> Law | None:
    found = _TEXT.fullmatch(text[:1000])
    name = found[1].lower() if found else ""
    if not found or name not in FAMILIES:
        if found and "," in found[2] and name not in ("min", "max", "log", "mod", "lambertw", "binomial"):
            raise ModelError(f"there is no law named {found[1]}; there are {', '.join(FAMILIES)}")
        return None
    law = _checked(name, _numbers(found[2]))
    if found[3] is None:
        return law
    bounds = _numbers(found[3])
    if len(bounds) != 2 or sp.Lt(*(law := replace(law, bounds=(bounds[0], bounds[-1]))).support) == sp.false:
        raise ModelError(f"{text.strip()}: the range must be [low, high], and overlap the law's support")
    return law


def _numbers(text: str) -> list[sp.Expr]:
    from ..model.expressions import read_expression

    endless = {"inf": sp.oo, "oo": sp.oo, "-inf": -sp.oo, "-oo": -sp.oo}
    return [endless.get(part.strip()) or read_expression(part) for part in text.split(",")]


def _from_scipy(frozen: Any) -> Law:
    name, (low, high) = frozen.dist.name, frozen.support()
    if np.ndim(low) or np.isnan(low):
        raise ModelError(f"the arguments of scipy.stats.{name} must be single numbers that it allows")
    if name == "uniform":
        return _checked(name, [_exact(low), _exact(high)])
    if name == "norm":
        return _checked("normal", [_exact(frozen.mean()), _exact(frozen.std())])
    return Law(name, (), _scipy=frozen)


def _checked(name: str, arguments: list[sp.Expr]) -> Law:
    family, law = FAMILIES[name], Law(name, tuple(arguments))
    unusable = any(a.is_number and not a.is_real for a in arguments)
    if len(arguments) != family.arguments.count(",") + 1 or unusable or family.valid(*arguments) == sp.false:
        raise ModelError(f"{law} is not a law; write {name}({family.arguments})")
    return law


def _exact(value: float) -> sp.Expr:
    return sp.Rational(f"{value:.15g}") if np.isfinite(value) else sp.oo * int(np.sign(value))


def _decimal(value: sp.Expr) -> str:
    short = value.is_Rational and abs(value) < 1e300 and sp.Rational(f"{float(value):g}") == value
    return f"{float(value):g}" if short else str(value)


def draw_parameters(
    model: Any, values: Mapping[str, Any], rng: np.random.Generator, shape: tuple[int, ...]
) -> tuple[np.ndarray, int]:
    """Values `[parameter, *shape]`, and how many points were drawn again because they missed the domain."""
    parameters = model.plain.parameters
    laws = {i: values[p.name] for i, p in enumerate(parameters) if isinstance(values[p.name], Law)}
    result = np.empty((len(parameters), *shape))
    for row in set(range(len(parameters))) - set(laws):
        result[row] = values[parameters[row].name]
    parts = [c for c in sp.And.make_args(model.plain.domain) if c.has(*(parameters[row] for row in laws))]
    inside = compile_expressions(parameters, [sp.And(*parts)])
    flat = result.reshape(len(parameters), int(np.prod(shape)))
    waiting, rejected = np.arange(flat.shape[1] if laws else 0), 0
    while waiting.size:
        for row, law in laws.items():
            flat[row, waiting] = law.sample(rng, waiting.size)
        waiting = waiting[~inside(*flat[:, waiting])[0]]
        rejected += waiting.size
        if rejected > 2000 * (flat.shape[1] - waiting.size + 5):
            raise ModelError(f"hardly any draw satisfies {sp.And(*parts)}; choose laws that fit the domain")
    return result, rejected
