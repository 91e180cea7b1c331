"""A report in any format, and as a file."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from ..atomic import replacing, write_text
from ..errors import ModelError
from .json_format import to_json
from .latex import latex
from .markdown import markdown
from .text import text

_FORMATS = {".tex": "latex", ".md": "markdown", ".json": "json"}
_PDFLATEX_SECONDS = 300


def render(result: object, format: str, document: bool = False, **options: Any) -> str:
    """The report as `text`, `latex`, `markdown` or `json`, ending in a newline."""
    if format == "latex":
        return latex(result, document=document, **options) + "\n"
    if format == "json":
        return to_json(result, **options) + "\n"
    return (markdown if format == "markdown" else text)(result, **options) + "\n"


def write(
    result: object,
    path: str | os.PathLike[str],
    format: str | None = None,
    document: bool = True,
    **options: Any,
) -> None:
    """Write a result or a Document, whole or not at all, in the format that the suffix names."""
    path = Path(path)
    if path.suffix.lower() != ".pdf":
        format = format or _FORMATS.get(path.suffix.lower(), "text")
        write_text(path, render(result, format, document, **options))
        return
    with tempfile.TemporaryDirectory() as folder, replacing(path) as temporary:
        shutil.copyfile(
            pdflatex(latex(result, document=True, **options), Path(folder), path.parent), temporary
        )


def pdflatex(source: str, folder: Path, figures: Path | None = None) -> Path:
    """Compile a document in `folder`, and return the PDF. Its log lies beside it."""
    if not shutil.which("pdflatex"):
        raise ModelError("a PDF report needs pdflatex, which is not installed")
    main = folder.resolve() / "report.tex"
    main.write_text(source, encoding="utf-8")
    flags = [
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        f"-output-directory={main.parent}",
    ]
    run = subprocess.run(
        ["pdflatex", *flags, str(main)],
        cwd=figures or folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=_PDFLATEX_SECONDS,
    )
    if run.returncode:
        said = run.stdout.decode(errors="replace")
        raise ModelError(f"pdflatex failed:\n{said[max(said.find(chr(10) + '!'), 0) :][:800].strip()}")
    return main.with_suffix(".pdf")
