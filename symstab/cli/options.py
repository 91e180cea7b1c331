"""What the commands share: their flags, reading the model, and writing the result.

Nothing here loads sympy until it is called, so that `--help` is quick.
"""

import difflib
import functools
import math
import os
import re
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import limits
from ..algebra import worker
from ..algebra.budget import DEFAULT_BUDGET
from ..errors import ModelError

if TYPE_CHECKING:
    from ..model.model import Model

DONE, REFUTED, BAD_INPUT, UNDECIDED = 0, 1, 2, 3
Command = Callable[..., Any]


class OutputPath(click.ParamType):
    """A file to be written. It is checked now, so that no work is lost to a mistyped folder."""

    name = "file"

    def __init__(self, suffixes: Sequence[str] = ()) -> None:
        self.suffixes = suffixes

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = Path(value)
        folder = Path(os.path.realpath(path)).parent
        if self.suffixes and path.suffix.lower() not in self.suffixes:
            self.fail(f"{value} must end in one of {', '.join(self.suffixes)}", param, ctx)
        if path.is_dir() or str(value).endswith(("/", os.sep)):
            self.fail(f"{value} is a folder", param, ctx)
        if path.exists() and not path.is_file():
            return path
        if not folder.is_dir():
            self.fail(f"there is no folder {path.parent}", param, ctx)
        if not os.access(folder, os.W_OK | os.X_OK) or (path.exists() and not os.access(path, os.W_OK)):
            self.fail(f"no permission to write {value}", param, ctx)
        return path


class _Range(click.ParamType):
    name = "low:high"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            ends = [end.partition("/") for end in value.split(":")]
            low, high = (float(above) / float(below or 1) for above, _, below in ends)
        except (ValueError, ZeroDivisionError):
            self.fail(f"{value!r} is not a range such as 0:4", param, ctx)
        if not -math.inf < low < high < math.inf:
            self.fail(f"{value!r} must go from a number to a larger one", param, ctx)
        return low, high


RANGE = _Range()


def assignments_of(ctx: click.Context, param: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    """The callback of a flag such as `--set c=2 --set "s=1/5, d=1"`."""
    values: dict[str, str] = {}
    for item in (item for text in given for item in re.split(r"[,;](?=[^=,;]*=)", text)):
        name, _, value = (side.strip() for side in item.partition("="))
        if not name or not value:
            raise click.BadParameter(f"{item!r} is not of the form NAME=VALUE", ctx, param)
        if values.setdefault(name, value) != value:
            raise click.BadParameter(f"{name} is given two values", ctx, param)
    return values


def model_options(command: Command) -> Command:
    """MODEL, --where and --set, as `source`, `where` and `settings`."""
    for add in (
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="NAME=VALUE",
            callback=assignments_of,
            help="Give a parameter a value, such as s=1/5. May be repeated.",
        ),
        click.option(
            "--where",
            multiple=True,
            metavar="CONDITION",
            help='A constraint, such as "r > 0". May be repeated.',
        ),
        click.argument("source", metavar="MODEL"),
    ):
        command = add(command)
    return command


def _start_worker(ctx: click.Context, param: click.Parameter, seconds: float) -> float:
    """A command with a budget needs a worker, which can load sympy while this process does."""
    if not seconds > 0:
        raise click.BadParameter("it must be a positive number of seconds", ctx, param)
    worker.start_early()
    return seconds


budget_option = click.option(
    "--budget",
    type=float,
    default=DEFAULT_BUDGET,
    metavar="SECONDS",
    callback=_start_worker,
    help=f"Stop after this long, and report what is known.  [default: {DEFAULT_BUDGET:g}]",
)
plot_option = click.option(
    "--plot", type=OutputPath((".pdf", ".svg", ".png")), help="Draw a figure, as .pdf, .svg or .png."
)


@dataclass(frozen=True)
class Output:
    """Where and how a result is written. With no `format`, the suffix of `path` chooses it."""

    format: str | None = None
    path: Path | None = None
    standalone: bool = False
    plot: Path | None = None


def output_options(command: Command) -> Command:
    """--format, -o and --standalone, and --plot if the command has it, gathered as `out`."""

    @click.option(
        "--format",
        type=click.Choice(["text", "latex", "markdown", "json"]),
        help="The report's format.  [default: by the suffix of -o, or text]",
    )
    @click.option(
        "-o",
        "--output",
        type=OutputPath(),
        help="Write the report to a file: .txt, .tex, .md, .json or .pdf.",
    )
    @click.option("--standalone", is_flag=True, help="LaTeX as a whole document, not a fragment.")
    @functools.wraps(command)
    def gathered(format: str | None, output: Path | None, standalone: bool, **others: Any) -> Any:
        path = None if output == Path("-") else output
        out = Output(format or ("latex" if standalone else None), path, standalone, others.pop("plot", None))
        _check_output(out, others.get("source"))
        return command(out=out, **others)

    return gathered


def figure_options(command: Command) -> Command:
    """The axes and ranges of a stability diagram, gathered as `figure`: the options of `plot`."""

    @click.option("--x", metavar="NAME", help="The parameter across the figure.")
    @click.option("--y", metavar="NAME", help="The parameter up the figure, or a state for a branch diagram.")
    @click.option("--xlim", type=RANGE, help="The range across the figure, such as 0:4.")
    @click.option("--ylim", type=RANGE, help="The range up the figure.")
    @click.option(
        "--fix",
        "fixed",
        multiple=True,
        metavar="NAME=VALUE",
        callback=assignments_of,
        help="Give a parameter a value in the figure only.",
    )
    @click.option("--points", is_flag=True, help="Show the points of the self-check in the figure.")
    @functools.wraps(command)
    def gathered(**others: Any) -> Any:
        given = {name: others.pop(name) for name in ("x", "y", "xlim", "ylim", "fixed", "points")}
        return command(figure={name: value for name, value in given.items() if value}, **others)

    return gathered


def check_figure(model: "Model", out: Output, figure: Mapping[str, Any]) -> None:
    """Refuse, before the work, a figure that cannot be drawn for this model."""
    if figure and not out.plot:
        raise click.UsageError(
            f"--{next(iter(figure)).removesuffix('ed')} describes a figure, so it needs --plot"
        )
    if out.plot:
        from ..report.plots.analysis import frame_of

        frame_of(model, [], **figure)


def _check_output(out: Output, source: str | None) -> None:
    if out.standalone and out.format != "latex":
        raise click.UsageError("--standalone is for --format latex")
    if out.path is None:
        return
    if out.path.suffix.lower() == ".pdf" and out.format not in (None, "latex"):
        raise click.UsageError(f"{out.path} cannot hold --format {out.format}")
    if out.path.suffix.lower() == ".pdf" and not shutil.which("pdflatex"):
        raise click.UsageError("a PDF report needs pdflatex; use --standalone -o report.tex for its source")
    if out.plot and out.plot.resolve() == out.path.resolve():
        raise click.UsageError("-o and --plot name the same file")
    if source and os.path.isfile(source) and out.path.exists() and out.path.samefile(source):
        raise click.UsageError(f"-o would overwrite the input, {source}")


def source_text(source: str, examples: Sequence[str] = ()) -> str:
    """The text of a file, of standard input for `-`, of one of the `examples`, or `source` itself."""
    from ..model.text_files import decode, read_text

    if source == "-":
        return decode(sys.stdin.buffer.read(limits.FILE_BYTES + 1))
    if os.path.exists(source) and not os.path.isdir(source):
        return read_text(source)
    if source in examples:
        from ..model.parse import example_text

        return example_text(source)
    if re.search("=|->|→|↦|<-|←", source):
        return source
    raise ModelError(_not_found(source, examples))


def _not_found(source: str, examples: Sequence[str]) -> str:
    if os.path.isdir(source):
        return f"{source} is a folder, not a file"
    if re.search(r"[\[(*^+]", source) or not source.strip():
        return f'{source!r} is neither a file nor an equation such as "x[n+1] = r*x[n]*(1 - x[n])"'
    folder = os.path.dirname(source)
    readable = os.path.isdir(folder or ".") and os.access(folder or ".", os.R_OK)
    nearby = [os.path.join(folder, name) for name in os.listdir(folder or ".")] if readable else []
    close = difflib.get_close_matches(source, [*nearby, *examples], 1, 0.7)
    hint = f"; did you mean {close[0]!r}?" if close else "; `symstab examples` lists them" * bool(examples)
    return f"there is no file{' or bundled example' * bool(examples)} named {source!r}{hint}"


def read_model(source: str, where: Sequence[str] = (), settings: Mapping[str, str] | None = None) -> "Model":
    """The model in a file, on standard input, among the examples or in `source` itself."""
    from ..model.parse import example_names, parse

    return parse(source_text(source, example_names()), where).subs(settings or {})


def emit(result: object, out: Output, plot_options: Mapping[str, Any] | None = None, **options: Any) -> None:
    """Write the report, with the page's `options`, and then the figure."""
    from ..report.files import render, write

    if out.path:
        write(result, out.path, out.format, document=out.standalone, **options)
    else:
        sys.stdout.write(render(result, out.format or "text", document=out.standalone, **options))
        sys.stdout.flush()
    if out.plot:
        from ..report.plot import plot, save

        save(plot(result, **(plot_options or {})), out.plot)


def status_of(result: Any) -> int:
    """The exit status for a result: `UNDECIDED` if it is undecided or incomplete."""
    return UNDECIDED if result.certainty == "undecided" or not getattr(result, "complete", True) else DONE
