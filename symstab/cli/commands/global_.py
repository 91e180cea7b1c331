"""`symstab global`."""

import time
from typing import Any

import click

from ..options import (
    REFUTED,
    Output,
    budget_option,
    check_figure,
    emit,
    figure_options,
    model_options,
    output_options,
    plot_option,
    read_model,
    status_of,
)


@click.command()
@model_options
@click.option(
    "--equilibrium", "name", metavar="NAME", help="Study only this one, such as origin or positive."
)
@budget_option
@output_options
@plot_option
@figure_options
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    name: str | None,
    budget: float,
    out: Output,
    figure: dict[str, Any],
) -> int:
    """Prove global stability and permanence.

    Where it is locally stable and nothing is proved, a second attractor is looked for. The status is 1 if
    global stability is refuted somewhere, and otherwise 3 if it is left open somewhere.
    """
    import sympy as sp

    from ...local.analyze import analyze
    from ...proofs.global_results import GlobalReport
    from ...proofs.global_stability import global_stability
    from ...proofs.invariant_sets import state_space
    from ...proofs.permanence import permanence
    from ...result import weakest

    model = read_model(source, where, settings)
    if "points" in figure:
        raise click.UsageError("--points is for the figures of a local analysis")
    if out.plot and model.delay is not None:
        raise click.UsageError(f"a figure needs a value for the delay, such as --set {model.delay}=2")
    check_figure(model, out, figure)
    end = time.monotonic() + budget

    def share(parts: float) -> float:
        return max((end - time.monotonic()) / parts, 0.01)

    analysis = analyze(model, budget=share(3))
    chosen = (
        [analysis.equilibrium(name)] if name else [e for e in analysis.equilibria if e.exists != sp.false]
    )
    space = state_space(model)
    is_population = space is not None and set(model.states) <= set(space.sides)
    persists = permanence(model, budget=share(5)) if is_population and not name else None
    # The last equilibrium is most often the hard one, and gets whatever time the others leave.
    results = tuple(global_stability(e, budget=share(len(chosen) - i)) for i, e in enumerate(chosen))
    certainty = weakest(*(result.certainty for result in results))
    report = GlobalReport(model, results, persists, analysis.complete or bool(name), certainty)
    emit(report, out, figure)
    refuted = any(result.refuted != sp.false or result.counterexamples for result in results)
    return REFUTED if refuted else status_of(report)
