"""`symstab random`."""

import time
from typing import Any

import click

from ..options import (
    Output,
    budget_option,
    model_options,
    output_options,
    plot_option,
    read_model,
    status_of,
)
from ..runs import COUNT, emit_run, given, placed, read_start, rule_options, seed_option, start_option


@click.command()
@model_options
@click.option("--of", metavar="EXPRESSION", help="Find the exact law of this, with one random parameter.")
@click.option(
    "--event",
    multiple=True,
    help='To count: a condition, "stable", "positive stable", "extinct", "period 2", ... May be repeated.',
)
@click.option(
    "--equilibrium", metavar="NAME", help="The one that states refer to.  [default with --of: positive]"
)
@click.option("--samples", type=COUNT, help="[default: 100000]")
@seed_option
@click.option("--confidence", type=float, help="[default: 0.95]")
@start_option
@rule_options
@budget_option
@output_options
@plot_option
def command(
    source: str,
    where: tuple[str, ...],
    settings: dict[str, str],
    of: str | None,
    equilibrium: str | None,
    budget: float,
    out: Output,
    **options: Any,
) -> int:
    """Draw parameters at random: probabilities by Monte Carlo, or an exact law.

    Set parameters to laws, such as --set "r=uniform(2, 4)" or --set "r=normal(8, 3) in [0, 20]". With no
    --event, the orbits are counted by kind. With -o, a .csv or .npz file takes the counts, and the same
    command resumes from an unfinished .npz file.
    """
    from ...local.analyze import analyze
    from ...numeric.events import needs_equilibria
    from ...numeric.inputs import observable
    from ...numeric.laws import read_law
    from ...numeric.monte_carlo import monte_carlo
    from ...numeric.random_parameters import distribution

    chosen = given(options, () if of else None, "--of")
    model, end = read_model(source, where), time.monotonic() + budget
    laws = {name: text for name, text in settings.items() if read_law(text)}
    if of and not equilibrium and observable(model, of).has(*model.variables):
        equilibrium = "positive"
    events = list(chosen.pop("event", ()))
    if exact := of or equilibrium or any(map(needs_equilibria, events)):
        model = model.subs({name: text for name, text in settings.items() if name not in laws})
    subject: Any = model
    if equilibrium or any(map(needs_equilibria, events)):
        subject = analyze(model, budget=budget * (0.6 if of else 1))
        subject = subject.equilibrium(equilibrium) if equilibrium else subject
    if of:
        result: Any = distribution(subject, laws, of, budget=max(end - time.monotonic(), 0.4 * budget))
    else:
        with placed(chosen | {"start": read_start(chosen.get("start"))}, out) as placing:
            result = monte_carlo(subject, laws if exact else settings, events or None, **placing)
    emit_run(result, out, saved=True)
    return status_of(result)
