"""What the numerical commands share: grids, starts, the back end, and data files.

Nothing here loads numpy or sympy until it is called, so that `--help` is quick.
"""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from .. import limits
from ..errors import ModelError
from .options import Command, Output, assignments_of, emit

DATA_SUFFIXES = (".npz", ".csv")
_COUNT = 201


class _Count(click.ParamType):
    """A whole number, which may be written as 1e6."""

    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number = click.FLOAT.convert(value, param, ctx)
        if not number.is_integer():
            self.fail(f"{value!r} is not a whole number", param, ctx)
        return int(number)


COUNT = _Count()
start_option = click.option(
    "--start",
    metavar="VALUES",
    help='One value for all states, a list such as 10,20,30, or "x=1, y=2".  [default: 0.1, 0.11, ...]',
)
vary_option = click.option(
    "--vary",
    multiple=True,
    metavar="NAME=LOW:HIGH[:COUNT[:log]]",
    callback=assignments_of,
    help=f"A range for a parameter or a start ({_COUNT} values by default), or a list such as d=0,1,10.",
)
seed_option = click.option("--seed", type=int, help="The seed of the random draws.  [default: 0]")


def rule_options(command: Command) -> Command:
    """How orbits are classified, and where the work is done."""
    for add in (
        click.option("--scheduler", metavar="ADDRESS", help="Share the work on this Dask cluster."),
        click.option("--workers", type=COUNT, help="Threads.  [default: one for each core]"),
        click.option("--backend", type=click.Choice(["auto", "numpy", "numba"]), help="[default: auto]"),
        click.option(
            "--tolerance", type=float, help="For states to count as equal; relative.  [default: 1e-6]"
        ),
        click.option("--max-period", type=COUNT, help="The longest period to look for.  [default: 32]"),
        click.option("--max-steps", type=COUNT, help="Let orbits that have not settled run this long."),
        click.option("--steps", type=COUNT, help="Steps of each orbit.  [default: 1000]"),
    ):
        command = add(command)
    return command


def given(options: Mapping[str, Any], allowed: Sequence[str] | None = None, use: str = "") -> dict[str, Any]:
    """The options that were set, so that the rest take their defaults from the Python interface."""
    chosen = {name: value for name, value in options.items() if value is not None and value != ()}
    for name in chosen:
        if allowed is not None and name not in allowed:
            raise click.UsageError(f"--{name.replace('_', '-')} does not go with {use}")
    return chosen


def read_start(text: str | None) -> Any:
    if text is None:
        return None
    if "=" in text:
        return assignments_of(click.get_current_context(), click.Option(["--start"]), [text])
    values = re.split(r",(?![^(\[]*[)\]])", text)
    return values if len(values) > 1 else text


def read_axes(vary: Mapping[str, str], settings: Mapping[str, str]) -> dict[str, Any]:
    """The values of each axis."""
    if twice := set(vary) & set(settings):
        raise click.UsageError(f"{min(twice)} is in both --vary and --set")
    return {name: _axis(name, text) for name, text in vary.items()}


def _axis(name: str, text: str) -> Any:
    import numpy as np

    from ..numeric.kernels import real_array

    parts = [part.strip() for part in text.split(":")]
    if len(parts) == 1:
        return real_array(text.split(","))
    logarithmic = parts[-1] == "log"
    numbers = real_array(parts[: len(parts) - logarithmic])
    low, high, count = [*numbers, _COUNT, 0][:3]
    if (
        len(numbers) not in (2, 3)
        or not -1e300 < low < high < 1e300
        or count % 1
        or (logarithmic and low <= 0)
    ):
        raise click.UsageError(f"--vary {name}={text} is not a range such as 0:4, 0:4:401 or 1:100:50:log")
    if not 2 <= count <= limits.AXIS_POINTS:
        raise ModelError(f"a range takes from 2 to {limits.AXIS_POINTS:,} values, not {count:,.0f}")
    return (np.geomspace if logarithmic else np.linspace)(low, high, int(count))


@contextlib.contextmanager
def placed(options: Mapping[str, Any], out: Output) -> Iterator[dict[str, Any]]:
    """The options, with a `client` in place of `scheduler`, and an `output` from which work can resume."""
    options = dict(options) | ({"output": out.path} if _suffix(out) == ".npz" else {})
    if (address := options.pop("scheduler", None)) is None:
        yield options
        return
    try:
        from distributed import Client
    except ImportError:
        raise ModelError("--scheduler needs Dask, which comes with pip install 'dask[distributed]'") from None
    try:
        client = Client(address)
    except (OSError, ValueError) as error:
        raise ModelError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield options | {"client": client}


def emit_run(result: Any, out: Output, figure: Mapping[str, Any] | None = None, saved: bool = False) -> None:
    """As `emit`. If -o names a data file, the numbers go there, unless they are `saved` already."""
    if _suffix(out) in DATA_SUFFIXES:
        if not hasattr(result, "save"):
            raise click.UsageError(f"this result is a formula, with no numbers for {out.path}; try .json")
        if not (saved and _suffix(out) == ".npz"):
            result.save(out.path)
        out = replace(out, path=None)
    emit(result, out, figure)


def _suffix(out: Output) -> str:
    return out.path.suffix.lower() if out.path else ""
