"""`symstab verify`."""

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
    "--claim",
    "claims",
    multiple=True,
    metavar="CLAIM",
    help='A claim such as "stable iff 1 < r < 3", in place of those of the file. May be repeated.',
)
@budget_option
@output_options
@plot_option
@figure_options
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    claims: tuple[str, ...],
    budget: float,
    out: Output,
    figure: dict[str, Any],
) -> int:
    """Prove or refute the claims in a model file.

    MODEL is a file, - for standard input, a bundled example, or the equations themselves. The exit status
    is 1 if any claim is refuted, and otherwise 3 if any is undecided.
    """
    from ...proofs.verify import verify

    model = read_model(source, where, settings)
    check_figure(model, out, figure)
    result = verify(model, *claims, budget=budget)
    emit(result, out, figure)
    return REFUTED if result.status == "refuted" else status_of(result)
