"""The `symstab` command: finds the subcommands, and turns every failure into a message and a status."""

import codecs
import contextlib
import difflib
import io
import os
import pkgutil
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from importlib import import_module

import click

from .. import __version__
from ..errors import ModelError, SelfCheckError
from . import commands
from .options import BAD_INPUT

FAULT, INTERRUPTED, CLOSED_PIPE = 4, 130, 141
_STAND_INS = {"≈": "~", "≤": "<=", "≥": ">=", "−": "-", "–": "-", "±": "+-"}


class _Commands(click.Group):
    """One command for each module in `commands`, loaded only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self._modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = self._modules().get(cmd_name)
        if not module and (close := difflib.get_close_matches(cmd_name, self._modules(), 1)):
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {close[0]!r}?")
        return import_module(f"{commands.__name__}.{module}").command if module else None

    def _modules(self) -> dict[str, str]:
        names = (module.name for module in pkgutil.iter_modules(commands.__path__))
        return {name.rstrip("_").replace("_", "-"): name for name in names}


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, message="symstab %(version)s")
def _symstab() -> None:
    """Exact stability analysis of difference equations.

    \b
    Try:  symstab analyze "x[n+1] = r*x[n]*(1 - x[n])" --where "r > 0"
    Exit status: 0 done, 1 a claim refuted, 2 bad input, 3 undecided or incomplete.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    _tolerate_any_terminal()
    try:
        with _stopping_cleanly():
            status = _run(list(sys.argv[1:] if arguments is None else arguments))
            sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except ModelError as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except SelfCheckError as error:
        advice = "This is a fault in symstab, so no result is given. Please report it, with the model."
        return _fail(f"SELF-CHECK FAILED: {error}\n{advice}", FAULT)
    except KeyboardInterrupt as stop:
        return _fail("interrupted", stop.args[0] if stop.args else INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        return CLOSED_PIPE
    except OSError as error:
        _discard_output()
        return _fail(f"error: {error.filename or 'output'}: {error.strerror or error}", BAD_INPUT)
    except Exception:
        # Python's own status for a crash is 1, which a script would take for a refuted claim.
        return _fail(f"internal error. Please report it, with the model.\n{traceback.format_exc()}", FAULT)
    return status


def _run(arguments: list[str]) -> int:
    try:
        with _symstab.make_context("symstab", arguments) as context:
            return _symstab.invoke(context) or 0
    except click.exceptions.Exit as stop:
        return stop.exit_code


def _fail(message: str, status: int) -> int:
    with contextlib.suppress(OSError):
        click.echo(f"symstab: {message}", err=True)
    return status


def _discard_output() -> None:
    """Keep Python from failing once more, as it flushes a broken stream on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextlib.contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Treat SIGTERM and a closed terminal as Ctrl-C, which ends the workers and removes unfinished files."""

    def stop(number: int, frame: object) -> None:
        raise KeyboardInterrupt(128 + number)

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (s for s in signal.Signals if s.name in ("SIGTERM", "SIGHUP")):
                if signal.getsignal(number) is not signal.SIG_IGN:  # As nohup leaves it.
                    stack.callback(signal.signal, number, signal.signal(number, stop))
        yield


def _tolerate_any_terminal() -> None:
    """Spell out the characters that the terminal's encoding lacks."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        missing = error.object[error.start : error.end]
        return "".join(_STAND_INS.get(c, ascii(c)[1:-1]) for c in missing), error.end

    codecs.register_error("symstab.spell", spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="symstab.spell")
