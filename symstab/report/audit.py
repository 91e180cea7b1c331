"""A check of a whole paper: a computed verdict on each of its results, with prose and figures."""

import io
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
import sympy as sp

from ..atomic import replacing
from ..errors import ModelError
from ..model.model import Model
from ..proofs.verification.results import Verification, Verifications
from ..result import Result
from . import files
from .document import Block, Document, Figure, Formula, Line, Paragraph, Section, Table, parts
from .lookup import document_of
from .pages import model as model_page
from .pages import verification as verification_page
from .phrases import joined
from .plot import plot
from .prose import prose

Verdict = Literal["proved", "refuted", "agrees", "disagrees", "not checked"]
_DPI = 130
_COLOURS = 64


class Marks(TypedDict, total=False):
    extraction: bool
    reconstructed: bool


@dataclass(frozen=True)
class Row:
    """One result of the paper, and the verdict on it."""

    item: str
    statement: Line
    verdict: Verdict
    evidence: Line = ""
    correction: tuple[Block, ...] = ()
    extraction: bool = False
    reconstructed: bool = False


class Audit(Result):
    """Collects verdicts on the results of a paper, in order, and writes them as a page or a PDF.

    Wherever it takes words, it takes a string, or a list of strings, numbers and sympy objects. Mathematics
    in a string stands between dollar signs, in the syntax of a model file: "stable for $r < 3$".

    Each row names the paper's `item`, with no mathematics, and gives its `statement`. `extraction=True` marks
    one whose fault may lie in the copy that was read, and `reconstructed=True` one that it states in part.

    >>> import symstab
    >>> logistic = symstab.parse("x[n+1] = r*x[n]*(1 - x[n])", where="r > 0", nonnegative=True)
    >>> audit = Audit("The logistic map")
    >>> audit.exact("Theorem 1", "Stable just for {claim}.", symstab.verify(logistic, stable="1 < r < 4"))
    >>> audit.compare("Table 1", "The first doubling of the two-cycle.", "3.449", 1 + sp.sqrt(6))
    >>> [(row.item, row.verdict) for row in audit.rows]
    [('Theorem 1', 'refuted'), ('Table 1', 'agrees')]
    """

    _page = "audit"

    def __init__(self, title: str, latex_names: Mapping[str, str] | None = None) -> None:
        self.title, self.latex_names = title, dict(latex_names or {})
        self.failures: list[str] = []
        """Those of the author's own statements, given to `require`, that did not hold."""
        self._sections: list[tuple[Line, list[Block | Row]]] = [("", [])]
        self._pictures: dict[str, bytes] = {}

    @property
    def rows(self) -> list[Row]:
        return [entry for _, entries in self._sections for entry in entries if isinstance(entry, Row)]

    def section(self, title: Line) -> None:
        self._sections.append((prose(title), []))

    def say(self, *words: Line) -> None:
        """A paragraph."""
        self._add(Paragraph(prose(words)))

    def show(self, item: Any, left: Any = None, **options: Any) -> None:
        """A formula (as `left = item`), a model's equations, or the whole report on a result."""
        if isinstance(item, sp.Basic | sp.MatrixBase):
            self._add(Formula(item, sp.Symbol(left) if isinstance(left, str) else left))
            return
        report = document_of(item, **options)
        self.latex_names = report.latex_names | self.latex_names
        blocks = model_page.blocks(item, notes=False) if isinstance(item, Model) else report.blocks
        self._add(*(block for block in blocks if not (isinstance(block, Section) and block.title == "Model")))

    def table(self, header: Sequence[Line], rows: Iterable[Sequence[Line]]) -> None:
        self._add(Table([*map(prose, header)], [[*map(prose, row)] for row in rows]))

    def figure(self, name: str, subject: Any, caption: Line, **options: Any) -> None:
        """A matplotlib Figure or Axes, or `symstab.plot(subject, **options)`, as figures/NAME.png."""
        from PIL import Image

        if not re.fullmatch(r"[\w-]+", name) or name in self._pictures:
            raise ModelError(f"each figure needs its own name, of letters, digits, - and _, not {name!r}")
        drawn: Any = plot(subject, **options) if isinstance(subject, Result) else subject
        full, small = io.BytesIO(), io.BytesIO()
        drawn.figure.savefig(full, format="png", dpi=_DPI)
        picture = Image.open(full).convert("RGB")
        picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
            small, "png", optimize=True
        )
        self._pictures[name] = small.getvalue()
        self._add(Figure(f"figures/{name}.png", prose(caption)))

    def exact(
        self, item: str, statement: Line, outcome: Any, evidence: Line = "", **marks: Unpack[Marks]
    ) -> None:
        """A row that is proved or refuted by `verify`, an exact computation (a bool), or a list of these.

        `{claim}` in the statement stands for the formula that was verified. What is undecided is not checked.
        """
        outcomes = _outcomes(outcome)
        status = _status(outcomes)
        checks = [part for part in outcomes if isinstance(part, Verification)]
        shown = next((check for check in checks if check.status == status), None)
        example = shown or next(iter(checks), None)
        words = prose(statement, example and verification_page.claimed(example.claim))
        reason = shown._words if shown and status != "proved" else ""
        correction = verification_page.correction(shown) if shown else []
        verdict: Verdict = "not checked" if status == "undecided" else status
        found = joined(filter(None, [reason, prose(evidence)]), " ")
        self._add(Row(item, words, verdict, found, tuple(correction), **marks))

    def claims(
        self, outcome: Verification | Verifications, evidence: Line = "", **marks: Unpack[Marks]
    ) -> None:
        """A row for each claim that `verify` checked, under its label and in symstab's own words."""
        for check in _outcomes(outcome):
            if not isinstance(check, Verification) or not check.claim.label:
                raise ModelError(
                    'expected verified claims with labels, as in: claim "Theorem 1" stable iff r < 3'
                )
            first, *rest = filter(lambda part: part != "", parts(verification_page.statement(check)))
            first = first[0].upper() + first[1:] if isinstance(first, str) else first
            self.exact(check.claim.label, [first, *rest, "."], check, evidence, **marks)

    def numerical(
        self, item: str, statement: Line, agrees: bool, evidence: Line, **marks: Unpack[Marks]
    ) -> None:
        """A row that agrees or disagrees with a simulation or a sample, which `evidence` describes."""
        if not isinstance(agrees, bool | np.bool_):
            raise ModelError(f"expected True or False for {item}, not {agrees!r:.60}")
        self._add(Row(item, prose(statement), "agrees" if agrees else "disagrees", prose(evidence), **marks))

    def compare(
        self,
        item: str,
        statement: Line,
        printed: str,
        computed: Any,
        within: float = 0,
        note: Line = "",
        **marks: Unpack[Marks],
    ) -> None:
        """A row for numbers as printed: "0.72, 0.24". Each agrees if the computed one rounds to it.

        `within` allows a larger difference.
        """
        try:
            numbers = [Decimal(text.strip()) for text in printed.split(",")]
        except InvalidOperation:
            raise ModelError(f"expected decimals with commas between them, not {printed!r}") from None
        values = [float(value) for value in np.ravel(np.array(computed, dtype=object))]
        if len(values) != len(numbers):
            raise ModelError(f"{item} has {len(numbers)} printed numbers and {len(values)} computed ones")
        places = [-int(number.as_tuple().exponent) for number in numbers]
        agrees = all(
            abs(value - float(number)) <= max(within, 0.5000001 * 10.0**-k)
            for value, number, k in zip(values, numbers, places, strict=True)
        )
        found = ", ".join(
            f"{value:.{max(k + 1, 0) * (not value.is_integer())}f}"
            for value, k in zip(values, places, strict=True)
        )
        allowed = f" (allowing {within:g})" if within else ""
        self.numerical(
            item,
            statement,
            agrees,
            [f"Printed {printed}; computed {found}{allowed}.", note and " ", note],
            **marks,
        )

    def skip(self, item: str, statement: Line, reason: Line, **marks: Unpack[Marks]) -> None:
        """A row that is not checked, and why."""
        self._add(Row(item, prose(statement), "not checked", prose(reason), **marks))

    def require(self, statement: Line, outcome: Any) -> None:
        """A paragraph of one's own, which joins `failures` unless `outcome` (see `exact`) bears it out."""
        status = _status(_outcomes(outcome))
        self.say(statement, "" if status == "proved" else f" [This statement is {status.upper()}.]")
        if status != "proved":
            self.failures.append(files.render(_bare(prose(statement)), "text").strip())

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a .pdf; or a .md, .tex, .txt or .json file, with the figures in a folder beside it."""
        path = Path(path)
        if path.suffix.lower() != ".pdf":
            self._write(path)
            return
        with tempfile.TemporaryDirectory() as folder, replacing(path) as temporary:
            self._write(Path(folder) / "audit.pdf")
            shutil.copyfile(Path(folder) / "audit.pdf", temporary)

    def _write(self, path: Path) -> None:
        for name, picture in self._pictures.items() if path.suffix.lower() != ".json" else ():
            (path.parent / "figures").mkdir(exist_ok=True)
            (path.parent / "figures" / f"{name}.png").write_bytes(picture)
        files.write(self, path)

    def _add(self, *entries: Block | Row) -> None:
        self._sections[-1][1].extend(entries)


def _bare(line: Line) -> Document:
    return Document("", [Paragraph(line)])


def _outcomes(outcome: Any) -> list[Verification | bool | None]:
    if isinstance(outcome, Verifications | list | tuple) and len(outcome):
        return [part for item in outcome for part in _outcomes(item)]
    if isinstance(outcome, Verification) or outcome is None:
        return [outcome]
    if isinstance(outcome, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        return [bool(outcome)]
    raise ModelError(f"expected the result of verify, True or False, or a list of these, not {outcome!r:.60}")


def _status(outcomes: list[Verification | bool | None]) -> Literal["proved", "refuted", "undecided"]:
    names = {True: "proved", False: "refuted", None: "undecided"}
    found = {part.status if isinstance(part, Verification) else names[part] for part in outcomes}
    return "refuted" if "refuted" in found else "undecided" if "undecided" in found else "proved"
