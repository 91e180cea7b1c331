"""`symstab solve`: the closed form of a linear recurrence."""

import click

from ..options import (
    Output,
    assignments_of,
    budget_option,
    emit,
    model_options,
    output_options,
    source_text,
    status_of,
)


@click.command()
@model_options
@click.option(
    "--initial",
    multiple=True,
    metavar="TERM=VALUE",
    callback=assignments_of,
    help='Initial values, such as "x[0]=1, x[1]=2". They may also stand in MODEL.',
)
@click.option("--steps", is_flag=True, help="Show the working.")
@budget_option
@output_options
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    initial: dict[str, str],
    steps: bool,
    budget: float,
    out: Output,
) -> int:
    """Solve a linear recurrence, or a system, in closed form.

    MODEL is a file, -, or the recurrence itself, such as "x[n+2] = x[n+1] + x[n]; x[0] = 0; x[1] = 1".
    """
    from ...linear.recurrence import solve
    from ...linear.recurrences.equations import read_recurrence
    from ...model.symbols import CallerSymbols

    result = solve(read_recurrence(source_text(source), initial, where, settings, CallerSymbols()), budget)
    emit(result, out, steps=steps)
    return status_of(result)
