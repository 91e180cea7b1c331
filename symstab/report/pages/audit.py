"""An audit as a page: each run of rows is a table, followed by the findings against the paper."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, get_args

from ..audit import Audit, Row, Verdict
from ..document import Block, Document, Items, Line, Paragraph, Section, Table
from ..markdown import markdown
from ..phrases import counted

_AGAINST = ("refuted", "disagrees")
_MEANINGS = {
    "proved": "proved, in exact arithmetic and on the whole of the domain stated",
    "refuted": "refuted, by an exact witness",
    "agrees": "in agreement with a numerical computation, which is no proof",
    "disagrees": "in disagreement with a numerical computation",
    "not checked": "not checked, for the reason given",
}
_MARKS = {
    "extraction": "A row marked (extraction?) may owe its fault to the text extracted from the original.",
    "reconstructed": "A row marked (reconstructed) is our reading of a statement that our copy lacks "
    "in part, so a fault in it is not the authors'.",
}


def document(audit: Audit) -> Document:
    (_, opening), *sections = audit._sections
    blocks = [*_blocks(opening), *_summary(audit.rows)]
    blocks += [Section(title, list(_blocks(entries))) for title, entries in sections]
    return Document(audit.title, blocks, audit.latex_names)


def _counts(rows: Sequence[Row]) -> dict[str, int]:
    return {verdict: sum(row.verdict == verdict for row in rows) for verdict in get_args(Verdict)}


def _summary(rows: Sequence[Row]) -> Iterator[Block]:
    if rows:
        yield Paragraph(f"Of the {counted(len(rows), 'row')} below:")
        yield Items(
            [f"{n} {'is' if n == 1 else 'are'} {_MEANINGS[v]}." for v, n in _counts(rows).items() if n]
        )
    if marks := [words for mark, words in _MARKS.items() if any(getattr(row, mark) for row in rows)]:
        yield Paragraph(" ".join(marks))


def _blocks(entries: Sequence[Block | Row]) -> Iterator[Block]:
    for are_rows, run in groupby(entries, lambda entry: isinstance(entry, Row)):
        rows: list[Any] = list(run)
        if not are_rows:
            yield from rows
            continue
        yield Table(["Item", "Statement", "Verdict"], [[row.item, _cell(row), _verdict(row)] for row in rows])
        for row in rows:
            if row.verdict in _AGAINST:
                yield Paragraph([f"{row.item}: {row.verdict}. ", row.evidence])
                yield from row.correction


def _cell(row: Row) -> Line:
    return (
        [row.statement, " — ", row.evidence]
        if row.evidence and row.verdict not in _AGAINST
        else row.statement
    )


def _verdict(row: Row) -> str:
    verdict = row.verdict.upper() if row.verdict in _AGAINST else row.verdict
    return verdict + " (extraction?)" * row.extraction + " (reconstructed)" * row.reconstructed


def data(audit: Audit) -> dict[str, Any]:
    """Statements, and the evidence against them, are given as Markdown."""

    def written(line: Line) -> str:
        return markdown(Document("", [Paragraph(line)], audit.latex_names))

    rows = [
        {"item": row.item, "verdict": row.verdict}
        | {mark: True for mark in _MARKS if getattr(row, mark)}
        | (
            {"statement": written(row.statement), "evidence": written(row.evidence)}
            if row.verdict in _AGAINST
            else {}
        )
        for row in audit.rows
    ]
    return {"title": audit.title, "counts": _counts(audit.rows), "failures": audit.failures, "rows": rows}
