"""`symstab classify`."""

import click

from ..options import (
    DONE,
    Output,
    assignments_of,
    budget_option,
    emit,
    model_options,
    output_options,
    plot_option,
    read_model,
    status_of,
)


@click.command()
@model_options
@click.option(
    "--box",
    multiple=True,
    metavar="STATE=LOW:HIGH",
    callback=assignments_of,
    help="Look only in this range of a state, such as x=0:2*pi. May be repeated.",
)
@budget_option
@output_options
@plot_option
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    box: dict[str, str],
    budget: float,
    out: Output,
) -> int:
    """Find every equilibrium at one parameter point, and say whether it is stable.

    Give every parameter a value with --set. The figure shows the multipliers and the unit circle.
    """
    from ...local.classify import classify

    for name, text in box.items():
        if text.count(":") != 1:
            raise click.BadParameter(f"{name}={text} is not a range such as x=0:4", param_hint="--box")
    ranges = {name: text.partition(":")[::2] for name, text in box.items()}
    result = classify(read_model(source, where), settings, budget=budget, box=ranges)
    emit(result, out)
    answered = (
        box
        and result.complete_in_box
        and result.certainty == "exact"
        and set(box) >= {x.name for x in result.model.states}
    )
    return DONE if answered else status_of(result)
