"""`symstab criticality`."""

import time

import click

from ..options import Output, budget_option, emit, model_options, output_options, read_model, status_of


@click.command()
@model_options
@budget_option
@output_options
def command(source: str, where: tuple[str, ...], settings: dict[str, str], budget: float, out: Output) -> int:
    """Say where each bifurcation is supercritical, subcritical or degenerate.

    It gives the exact normal form along every boundary that `symstab analyze` finds.
    """
    from ...local.analyze import analyze
    from ...local.criticality import criticality

    model, end = read_model(source, where, settings), time.monotonic() + budget
    analysis = analyze(model, budget=budget / 2)
    result = criticality(analysis, budget=max(end - time.monotonic(), budget / 4))
    emit(result, out)
    return status_of(result)
