"""`symstab examples`."""

import re

import click


@click.command()
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the bundled models, or print one to start your own from."""
    from ...model.parse import example_names, example_text

    if name is not None:
        click.echo(example_text(name), nl=False)
        return
    names = example_names()
    for name in names:
        title = re.search(r"^title: *(.*)", example_text(name), re.MULTILINE)
        click.echo(f"{name:{max(map(len, names))}}  {title[1] if title else ''}".rstrip())
