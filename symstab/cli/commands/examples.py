"""`symstab examples`."""

import difflib
import re
from importlib.resources import files

import click

from ...errors import ModelError


@click.command()
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the bundled models, or print one to start your own from."""
    texts = _texts()
    if name is None:
        width = max(map(len, texts))
        for key, text in texts.items():
            title = re.search(r"^title: *(.*)", text, re.MULTILINE) or re.search(
                r"^# *(.*)", text, re.MULTILINE
            )
            click.echo(f"{key:{width}}  {title[1] if title else ''}".rstrip())
    elif name in texts:
        click.echo(texts[name], nl=False)
    else:
        close = difflib.get_close_matches(name, texts, 1)
        hint = f"did you mean {close[0]!r}?" if close else "`symstab examples` lists them"
        raise ModelError(f"there is no example named {name!r}; {hint}")


def _texts() -> dict[str, str]:
    """The files are read as text, which is instant and shows their comments."""
    entries = (entry for entry in files("symstab").joinpath("examples").iterdir() if entry.is_file())
    return dict(
        sorted(
            (e.name.rpartition(".")[0], e.read_text("utf-8")) for e in entries if not e.name.endswith(".py")
        )
    )
