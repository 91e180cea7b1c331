"""`symstab analyze`."""

import time
from typing import Any

import click

from ..options import (
    UNDECIDED,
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
@budget_option
@click.option("--work", is_flag=True, help="Show the Jury table, each condition binding or proved redundant.")
@click.option("--saddles", is_flag=True, help="Give the regions by the number of unstable multipliers.")
@click.option(
    "--in-terms-of",
    multiple=True,
    metavar="NAME[=FORMULA]",
    help="Write the result in a quantity such as R0.",
)
@click.option("--theorem", is_flag=True, help="State the result as a theorem.")
@output_options
@plot_option
@figure_options
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    budget: float,
    work: bool,
    saddles: bool,
    in_terms_of: tuple[str, ...],
    theorem: bool,
    out: Output,
    figure: dict[str, Any],
) -> int:
    """Find every equilibrium, and exactly where each is stable.

    MODEL is a file, - for standard input, a bundled example, or the equations themselves.
    """
    from ...local.analyze import analyze
    from ...report.details import details_of

    model = read_model(source, where, settings)
    check_figure(model, out, figure)
    end = time.monotonic() + budget
    analysis = analyze(model, budget=budget * (0.7 if work or saddles or in_terms_of else 1))
    analysis = analysis.in_terms_of(*in_terms_of, budget=max(end - time.monotonic(), 1))
    details = details_of(analysis.equilibria, work, saddles, end - time.monotonic())
    emit(analysis, out, figure, theorem=theorem, details=details)
    return status_of(analysis) if all(more.decided for more in details) else UNDECIDED
