"""`symstab matrix`: growth, projection and harvesting of a matrix population model."""

import os
import re
import sys
from dataclasses import replace
from typing import Any

import click

from ...errors import ModelError
from ..options import Output, assignments_of, budget_option, emit, output_options, plot_option, status_of


@click.command()
@click.argument("source", metavar="[MATRIX]", required=False)
@click.option("--survival", metavar="MATRIX", help="The survival part of the matrix.")
@click.option("--fertility", metavar="MATRIX", help="The fertility part.  [default: the first row]")
@click.option("--sheet", help="The sheet of a workbook that has several.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if the file is ambiguous.")
@click.option("--where", multiple=True, metavar="CONDITION", help="A constraint on the parameters.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    callback=assignments_of,
    help="Give a parameter a value.",
)
@click.option("--start", metavar="NUMBERS", help="Project from these numbers, such as 100,50,10 or adult=10.")
@click.option("--steps", type=click.IntRange(min=0), help="Steps of the projection.  [default: 20]")
@click.option(
    "--harvest",
    multiple=True,
    metavar="POLICY",
    help="condition, uniform, each (every stage alone), optimal, a stage, "
    "or fractions such as 0.1,0.4,0. May be repeated.",
)
@click.option("--values", metavar="NUMBERS", help="The worth of each stage, for --harvest optimal.")
@click.option("--protect", multiple=True, metavar="STAGE", help="A stage that --harvest optimal spares.")
@budget_option
@output_options
@plot_option
@click.option(
    "--figure",
    type=click.Choice(["life-cycle", "distribution", "elasticities", "projection", "harvest"]),
    help="What --plot draws.  [default: projection with --start, or else life-cycle]",
)
def command(
    source: str | None,
    survival: str | None,
    fertility: str | None,
    sheet: str | None,
    decimal: str | None,
    where: tuple[str, ...],
    settings: dict[str, str],
    start: str | None,
    steps: int | None,
    harvest: tuple[str, ...],
    values: str | None,
    protect: tuple[str, ...],
    budget: float,
    figure: str | None,
    out: Output,
) -> int:
    """Analyse, project or harvest a Leslie or stage matrix.

    MATRIX is a CSV, TSV or .xlsx file, -, or the matrix itself, such as "[0 2; 0.5 0]".
    """
    figure = figure or ("projection" if start else "life-cycle")
    if (steps is not None or figure == "projection") and not start:
        raise click.UsageError("a projection needs --start")
    if figure == "harvest" and set(harvest) <= {"condition"}:
        raise click.UsageError("--figure harvest needs a policy from --harvest")
    if (values or protect) and "optimal" not in harvest:
        raise click.UsageError("--values and --protect are for --harvest optimal")
    from ...linear.matrix_model import MatrixModel

    whole, u, f = (
        None if given is None else _read(given, sheet, decimal) for given in (source, survival, fertility)
    )
    model = MatrixModel(whole, survival=u, fertility=f, where=where, budget=budget)
    model = model.subs(settings) if settings else model
    projections = [model.project(_numbers(start), 20 if steps is None else steps)] if start else []
    harvests = [result for policy in harvest for result in _harvests(model, policy, values, protect)]
    emit(model, replace(out, plot=None), also=[*projections, *harvests])
    if out.plot:
        from ...report.plot import plot, save

        drawn = {"projection": projections, "harvest": [h for h in harvests if hasattr(h, "policy")]}.get(
            figure
        )
        save(plot(drawn[-1]) if drawn else plot(model, kind=figure), out.plot)
    return max(map(status_of, [model, *projections, *harvests]))


def _read(source: str, sheet: str | None, decimal: str | None) -> Any:
    from ...linear.matrix_files import read_bytes, read_file
    from ...linear.matrix_text import read_matrix

    if source == "-":
        return read_bytes(sys.stdin.buffer.read(1 << 25), sheet, decimal)
    if os.path.exists(source) or not re.search(r"[\[;\n]", source):
        return read_file(source, sheet, decimal)
    return read_matrix(source, decimal)


def _numbers(text: str) -> list[str] | dict[str, str]:
    """`1,2,3`, `[1 2 3]` or `adult=3, young=1`."""
    items = [item.strip() for item in re.split("[,;]", text.strip("[] "))]
    if "=" not in text:
        return items if len(items) > 1 else items[0].split()
    pairs = [item.rpartition("=") for item in items]
    if len({name.strip() for name, _, _ in pairs if name}) < len(pairs):
        raise ModelError(f"{text!r} must name a different stage before each value, as in adult=3, young=1")
    return {name.strip(): value for name, _, value in pairs}


def _harvests(model: Any, policy: str, values: str | None, protect: tuple[str, ...]) -> list[Any]:
    if policy == "condition":
        return [model.sustainability()]
    if policy == "uniform":
        return [model.uniform_harvest()]
    if policy == "each":
        return [model.single_class_harvest(stage) for stage in model.stages]
    if policy == "optimal":
        return [model.optimal_harvest(_numbers(values) if values else None, protect)]
    if policy not in model.stages and re.search(r"[,;=]|\d \d", policy):
        return [model.harvest(_numbers(policy))]
    if policy not in model.stages and re.fullmatch(r"0|0?\.\d+|\d+/\d+", policy):
        return [model.harvest(policy)]
    return [model.single_class_harvest(policy)]
