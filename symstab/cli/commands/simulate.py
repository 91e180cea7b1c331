"""`symstab simulate`."""

from typing import Any

import click

from ..options import DONE, Output, model_options, output_options, plot_option, read_model
from ..runs import COUNT, emit_run, given, read_axes, read_start, seed_option, start_option, vary_option


@click.command()
@model_options
@start_option
@vary_option
@click.option("--steps", type=COUNT, help="[default: 100, or 10000 with --lyapunov]")
@click.option("--keep", type=COUNT, help="Keep only this many states, the last.")
@click.option("--runs", type=COUNT, help="Repeat a random orbit this many times.")
@seed_option
@click.option("--lyapunov", is_flag=True, help="Report the Lyapunov exponents of the orbit.")
@click.option("--transient", type=COUNT, help="Steps before the exponents are measured.  [default: 1000]")
@output_options
@plot_option
@click.option(
    "--kind", type=click.Choice(["series", "phase", "cobweb"]), help="The figure.  [default: series]"
)
@click.option("--of", multiple=True, metavar="EXPRESSION", help="What the figure shows. May be repeated.")
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    start: str | None,
    vary: dict[str, str],
    lyapunov: bool,
    out: Output,
    **options: Any,
) -> int:
    """Iterate the model, or find its Lyapunov exponents.

    Give every parameter a value with --set. One that is set to a law, such as "uniform(10, 12)", is drawn
    afresh at each step. --vary makes an ensemble. With -o, a .csv or .npz file takes the numbers.
    """
    import numpy as np

    from ...numeric import inputs
    from ...numeric.lyapunov import lyapunov as spectrum
    from ...numeric.orbits import simulate

    model, axes = read_model(source, where), read_axes(vary, settings)
    axes = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    starts = {name: axes.pop(name) for name in vary if inputs.variable_named(model, name)}
    origin = read_start(start)
    if starts:
        origin = inputs.named_start(model, origin) | starts
    if lyapunov:
        chosen = given(options, ("steps", "seed", "transient"), "--lyapunov")
        emit_run(spectrum(model, settings | axes, origin, **chosen), out)
        return DONE
    figure = given({name: options.pop(name) for name in ("kind", "of")})
    if figure and not out.plot:
        raise click.UsageError(f"--{min(figure)} describes a figure, so it needs --plot")
    chosen = given(options, ("steps", "keep", "runs", "seed"), "an orbit, but with --lyapunov")
    emit_run(simulate(model, settings | axes, origin, **chosen), out, figure)
    return DONE
