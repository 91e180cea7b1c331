"""`python -m derivations [NAME]...` builds reproductions and compares their verdicts with those recorded."""

import json
import pkgutil
import re
import shutil
import time
from collections import Counter
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import symstab

HERE = Path(__file__).parent
BUILD = HERE.parent / "build" / "derivations"
NAMES = sorted(module.name for module in pkgutil.iter_modules([str(HERE)]) if module.ispkg)
RECORD = "verdicts.json"


def recorded(name: str) -> dict[str, Any]:
    path = HERE / name / RECORD
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {"rows": []}


def differences(audit: symstab.Audit, rows: list[dict[str, Any]]) -> list[str]:
    """How the verdicts differ from the recorded ones."""
    if not rows:
        return ["no verdicts are recorded yet; accept them with --record"]
    now = Counter((row.item, row.verdict) for row in audit.rows)
    before = Counter((row["item"], row["verdict"]) for row in rows)
    found = [f"{item}: '{verdict}' is recorded, but was not found" for item, verdict in before - now]
    return found + [f"{item}: '{verdict}' was found, but is not recorded" for item, verdict in now - before]


def build(name: str, quick: bool, record: bool, output: Path) -> list[str]:
    """Run one derivation, and return what is wrong with it.

    The PDF goes to `output`. So does the page, unless this is a sound run at full size into the usual place.
    """
    audit = import_module(f"derivations.{name}").derive(quick)
    problems = [f"our statement fails: {statement}" for statement in audit.failures]
    problems += [] if record else differences(audit, recorded(name)["rows"])
    folder = (output if quick or problems or output != BUILD else HERE) / name
    for made in (folder, output):
        made.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(folder / "figures", ignore_errors=True)
    audit.write(folder / "README.md")
    audit.write(folder / RECORD)
    if shutil.which("pdflatex"):
        audit.write(output / f"{name}.pdf")
    else:
        click.echo(f"{name}: no PDF, since pdflatex is not installed", err=True)
    return problems


def _table(header: list[str], rows: list[list[Any]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def index(text: str) -> str:
    """The text of README.md, with its two tables made afresh from the records."""
    records = {name: record for name in NAMES if (record := recorded(name))["rows"]}
    sources = {
        name: f"[{record['title'].partition(':')[0]}]({name}/README.md)" for name, record in records.items()
    }
    verdicts = list(next(iter(records.values()))["counts"]) if records else []
    counts = [
        [sources[name], len(record["rows"]), *record["counts"].values()] for name, record in records.items()
    ]
    errata = [
        [sources[name], row["item"], row["statement"], row["verdict"] + _marks(row), row["evidence"]]
        for name, record in records.items()
        for row in record["rows"]
        if "evidence" in row
    ]
    tables = {
        "sources": _table(["Source", "Rows", *map(str.capitalize, verdicts)], counts),
        "errata": _table(["Source", "Item", "Statement", "Verdict", "Evidence"], errata),
    }
    pattern = r"(<!-- (\w+) -->\n).*?(<!-- end -->)"
    return re.sub(
        pattern, lambda found: f"{found[1]}\n{tables[found[2]]}\n\n{found[3]}", text, flags=re.DOTALL
    )


def _marks(row: dict[str, Any]) -> str:
    return " (extraction?)" * ("extraction" in row) + " (reconstructed)" * ("reconstructed" in row)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--quick", is_flag=True, help="Use small samples, and leave the committed pages alone.")
@click.option("--record", is_flag=True, help="Accept the verdicts found as the recorded ones.")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default=BUILD,
    help="Write everything here, and leave the committed pages alone.",
)
def main(names: tuple[str, ...], quick: bool, record: bool, output: Path) -> None:
    """Build the named derivations, or all. Exits with 1 if a verdict changed or our statement fails."""
    if record and (quick or output != BUILD):
        raise click.UsageError("--record needs a run at full size, without --output")
    failed = False
    for name in names or NAMES:
        start = time.monotonic()
        problems = build(name, quick, record, output)
        click.echo(f"{name}: {'FAILED' if problems else 'built'} in {time.monotonic() - start:.0f} s")
        for problem in problems:
            click.echo(f"  {problem}")
        failed |= bool(problems)
    if not quick and output == BUILD:
        page = HERE / "README.md"
        page.write_text(index(page.read_text(encoding="utf-8")), encoding="utf-8")
    raise SystemExit(failed)


if __name__ == "__main__":
    main()
