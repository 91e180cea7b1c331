"""Probabilities of events when the parameters are drawn at random."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ModelError
from ..model.model import Model
from . import inputs
from .archives import Columns, FilePath, Labels, Numerical, earlier_work
from .blocks import gather, in_order, progress_bar
from .events import Event, read_events
from .fates import Rules, fates
from .grids import fingerprint, read_rules
from .laws import Law, draw_parameters

BLOCK = 8192
"""Samples that share a random stream. To change it is to change every seeded result."""


@dataclass(frozen=True)
class Estimate:
    """A probability, within the interval of Clopper and Pearson (1934)."""

    probability: float
    low: float
    high: float
    count: int


@dataclass(frozen=True, eq=False)
class MonteCarlo(Numerical):
    _page = "monte_carlo"
    model: Model = field(repr=False)
    laws: dict[sp.Symbol, str]
    fixed: dict[sp.Symbol, float]
    samples: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    _labels: tuple[str, ...] = field(repr=False)
    _counts: np.ndarray = field(repr=False)
    """`[block, event]`, and last the draws that missed the domain; -1 while a block is pending."""
    _settings: str = field(repr=False)

    @property
    def estimates(self) -> dict[str, Estimate]:
        from scipy.special import betaincinv

        n, tail, result = self.samples, (1 - self.confidence) / 2, {}
        for label, k in zip(self._labels, self._counts.sum(axis=0).tolist(), strict=False):
            low = float(betaincinv(k, n - k + 1, tail)) if k else 0.0
            high = float(betaincinv(k + 1, n - k, 1 - tail)) if k < n else 1.0
            result[label] = Estimate(k / n, low, high, k)
        return result

    @property
    def rejected(self) -> int:
        """Draws that fell outside the domain, and were made again."""
        return int(self._counts[:, -1].sum())

    def __getitem__(self, label: str) -> Estimate:
        return self.estimates[label]

    def _archive(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {name: getattr(self, name) for name in ("samples", "seed", "confidence", "notes")}
        header |= {name: {p.name: v for p, v in getattr(self, name).items()} for name in ("laws", "fixed")}
        header |= {
            "events": self._labels,
            "settings": self._settings,
            "complete": bool(self._counts.min() >= 0),
        }
        return header, {"counts": self._counts}

    def _columns(self) -> Columns:
        estimates = self.estimates.values()
        columns: Columns = [("event", Labels(np.arange(len(estimates)), self._labels))]
        columns += [
            (n, np.array([getattr(e, n) for e in estimates])) for n in ("probability", "low", "high", "count")
        ]
        return [*columns, ("samples", np.array(self.samples))]


def monte_carlo(
    model: Any,
    values: Any,
    events: Any = None,
    samples: int = 100_000,
    *,
    seed: int = 0,
    confidence: float = 0.95,
    start: Any = None,
    steps: int = 1000,
    max_steps: int | None = None,
    max_period: int = 32,
    tolerance: float = 1e-6,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    output: FilePath | None = None,
    progress: bool | None = None,
) -> MonteCarlo:
    """Draw the parameters from their laws, truncated to the domain, and count how often each event occurs.

    `model` may be an Analysis or an Equilibrium. `events` is one event, a list, or a mapping from labels:

    - a condition. States in it stand for the Equilibrium if one was given, and else for the orbit's end;
    - an Equilibrium, ``"stable"``, ``"exists"`` or ``"positive stable"``, which use the exact conditions;
    - a kind of orbit as in `sweep`, such as ``"extinct"`` or ``"period 2"``, found by iterating from `start`.

    The result depends on `seed`, and not on `workers` or `client`. The other options are those of `sweep`.

    >>> import symstab
    >>> logistic = symstab.parse("x[n+1] = r*x[n]*(1 - x[n])")
    >>> estimate = monte_carlo(logistic, {"r": "uniform(0, 4)"}, "r < 1")["r < 1"]
    >>> estimate.low < 0.25 < estimate.high
    True
    """
    subject, (model, given) = model, inputs.read_values(model, values)
    starts, asked = inputs.read_start(model, start), read_events(subject, model, events)
    if any(isinstance(value, np.ndarray) and value.ndim for value in (*given.values(), *starts)):
        raise ModelError(
            "each parameter, and each start, needs a single value or a law such as uniform(0, 1)"
        )
    if not any(isinstance(value, Law) for value in (*given.values(), *starts)):
        raise ModelError("nothing is random: give a parameter a law, such as uniform(0, 1)")
    if not isinstance(confidence, float) or not 0 < confidence < 1:
        raise ModelError(f"the confidence must lie between 0 and 1, not {confidence!r}")
    samples, seed = (
        inputs.count(samples, "samples", 1, limits.STEPS),
        inputs.count(seed, "the seed", 0, 2**64),
    )
    notes, rules = inputs.check_domain(model, given), None
    if any(event.simulated for event in asked.values()):
        rules = read_rules(inputs.dynamics(model), samples, steps, max_steps, max_period, tolerance, backend)
        origin = ", ".join(f"{state} = {value}" for state, value in zip(model.states, starts, strict=False))
        notes.append(f"Orbits start from {origin}, and are judged after at most {rules.max_steps:,} steps.")
    if not getattr(subject, "complete", True):
        notes.append("The list of equilibria is not proved complete.")
    judged = rules and ([*map(str, starts)], replace(rules, backend=""))
    settings = fingerprint(model, ({k: str(v) for k, v in given.items()}, asked, samples, seed, judged), {})
    saved = earlier_work(output, settings)
    counts = saved["counts"] if saved else np.full((-(-samples // BLOCK), len(asked) + 1), -1)
    laws = {p: str(given[p.name]) for p in model.parameters if isinstance(given[p.name], Law)}
    fixed = {p: float(given[p.name]) for p in model.parameters if p not in laws}
    result = MonteCarlo(
        model, laws, fixed, samples, seed, confidence, tuple(notes), tuple(asked), counts, settings
    )

    sizes = {int(i): min(BLOCK, samples - int(i) * BLOCK) for i in np.flatnonzero(counts[:, 0] < 0)}
    job = partial(_count_block, model.plain, given, starts, list(asked.values()), rules, seed)
    blocks = iter(sizes.items())
    with progress_bar(samples, "samples", progress, samples - sum(sizes.values())) as advance:

        def store(found: list[int]) -> None:
            block, size = next(blocks)
            counts[block] = found
            advance(size)

        jobs = (partial(job, block, size) for block, size in sizes.items())
        gather(in_order(jobs, workers, client), store, partial(result.save, output) if output else None)
    return result


def _count_block(
    model: Model, values: dict[str, Any], starts: list[Any], events: list[Event], rules: Rules | None,
    seed: int, block: int, size: int,
) -> list[int]:  # fmt: skip
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(block,)))
    parameters, rejected = draw_parameters(model, values, rng, (size,))
    found = None
    if rules:
        start = inputs.start_arrays(model, starts, parameters, rng)
        inputs.check_start(model, start, parameters)
        found = fates(inputs.dynamics(model), start, parameters, rules)
    return [*(int(event.occurs(model, parameters, found).sum()) for event in events), rejected]
