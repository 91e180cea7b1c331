"""`symstab cycles`."""

from typing import Any

import click

from ..options import (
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
@click.option("--period", type=click.IntRange(min=1), default=2, show_default=True, help="The least period.")
@budget_option
@output_options
@plot_option
@figure_options
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    period: int,
    budget: float,
    out: Output,
    figure: dict[str, Any],
) -> int:
    """Find the cycles of one period, and exactly where each is stable.

    If --set gives every parameter a value, the cycles of any map are found and certified, and the figure
    shows their multipliers.
    """
    from ...local.cycles import cycles

    model = read_model(source, where)
    if (fixed := model.subs(settings)).parameters or fixed.functions:
        check_figure(fixed, out, figure)
    elif figure:
        raise click.UsageError("with every parameter set, the figure has no axes to choose")
    result = cycles(model, period, settings, budget)
    emit(result, out, figure)
    return status_of(result)
