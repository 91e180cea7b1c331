"""`symstab sweep`."""

from typing import Any

import click

from ..options import (
    DONE,
    Output,
    assignments_of,
    model_options,
    output_options,
    plot_option,
    read_model,
    status_of,
)
from ..runs import (
    COUNT,
    emit_run,
    given,
    placed,
    read_axes,
    read_start,
    rule_options,
    start_option,
    vary_option,
)


@click.command()
@model_options
@vary_option
@start_option
@rule_options
@click.option("--of", metavar="EXPRESSION", help="Keep its last values. A bifurcation diagram shows them.")
@click.option("--keep", type=COUNT, help="How many of those values.  [default: 50; 100 for a diagram]")
@output_options
@plot_option
@click.option("--no-exact", is_flag=True, help="Leave the exact boundaries or branches out of the figure.")
@click.option(
    "--fix",
    multiple=True,
    metavar="NAME=VALUE",
    callback=assignments_of,
    help="A third axis's value in the figure.",
)
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    vary: dict[str, str],
    start: str | None,
    no_exact: bool,
    fix: dict[str, str],
    out: Output,
    **options: Any,
) -> int:
    """Say what the orbit does at each point of a grid.

    Varying one parameter gives a bifurcation diagram, and varying only states gives basins of attraction.
    With -o, a .csv or .npz file takes the numbers. The same command resumes from an unfinished .npz file, and
    a saved one may stand for MODEL, to report, plot or convert it.
    """
    from ...numeric.basins import basins
    from ...numeric.bifurcation import bifurcation_diagram
    from ...numeric.inputs import variable_named
    from ...numeric.sweep import sweep
    from ...numeric.sweep_files import load_sweep

    figure = given({"exact": False if no_exact else None, "fixed": fix or None})
    if source.lower().endswith(".npz"):
        given(
            {"where": where, "set": settings or None, "vary": vary or None, "start": start, **options},
            (),
            "a saved sweep",
        )
        emit_run(saved := load_sweep(source), out, figure)
        return status_of(saved)
    if not vary:
        raise click.UsageError("say what varies, as in --vary r=0:4:401")
    if out.plot and len(set(vary) - set(fix)) > 2:
        raise click.UsageError("a figure shows two axes; choose a value on each other one with --fix")
    model, grid = read_model(source, where), read_axes(vary, settings) | settings
    states = [name for name in vary if variable_named(model, name)]
    with placed(given(options), out) as chosen:
        if len(vary) == 1 and not states:
            result: Any = bifurcation_diagram(model, grid, read_start(start), **chosen)
        elif len(states) == len(vary) and "of" not in chosen:
            result, figure = basins(model, grid, read_start(start), **chosen), {}
        else:
            result = sweep(model, grid, read_start(start), tail=chosen.pop("of", None), **chosen)
    emit_run(result, out, figure, saved=not hasattr(result, "attractors"))
    return DONE
