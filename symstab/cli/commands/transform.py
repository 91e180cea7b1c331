"""`symstab transform`."""

from typing import Any

import click

from ..options import (
    Output,
    assignments_of,
    budget_option,
    emit,
    model_options,
    output_options,
    read_model,
    status_of,
)

_FLAGS = {"rescale": ("remove",), "delay": ("state",), "r0": ("classes", "births", "at")}


def _names(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> list[str]:
    return [name for text in given for name in text.replace(",", " ").split()]


def _names_option(flag: str, words: str) -> Any:
    return click.option(flag, multiple=True, metavar="NAMES", callback=_names, help=words)


@click.command()
@click.argument("move", type=click.Choice(list(_FLAGS), case_sensitive=False))
@model_options
@_names_option("--remove", "rescale: parameters that should set the units.")
@click.option("--state", metavar="NAME", help="delay: the state to keep.")
@_names_option("--classes", "r0: the states that are rare, such as the infected.")
@_names_option("--births", "r0: the parameters that mark births or new infections.")
@click.option(
    "--at", multiple=True, metavar="NAME=VALUE", callback=assignments_of, help="r0: a state that is not rare."
)
@budget_option
@output_options
def command(
    move: str,
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    budget: float,
    out: Output,
    **flags: Any,
) -> int:
    """Rescale a model, reduce it to one delay equation, or derive R0.

    MODEL is a file, - for standard input, a bundled example, or the equations themselves.
    """
    for name in (name for name, value in flags.items() if value and name not in _FLAGS[move]):
        raise click.UsageError(f"--{name} does not go with {move}")

    from ...model.delay_form import reduce_to_delay
    from ...model.reproduction import reproduction_number
    from ...model.rescale import rescale

    moves: dict[str, Any] = {"rescale": rescale, "delay": reduce_to_delay, "r0": reproduction_number}
    chosen = {name: flags[name] for name in _FLAGS[move]}
    result = moves[move](read_model(source, where, settings), **chosen, budget=budget)
    emit(result, out)
    return status_of(result)
