"""Seeded damage to matrix files, for the fuzz test and its benchmark."""

import io
import random
import zipfile
from collections.abc import Iterator

import openpyxl

TEXTS = [
    "0,4,3\n0.5,0,0\n0,0.25,0\n",
    "Salmon, 1998\n\n,fry,smolt,adult\nfry,0,4,3\nsmolt,1/2,0,0\nadult,0,25%,0\nSource: counts\n",
    "sep=;\r\nstage;young;old\r\nyoung;0;1.200,5\r\nold;0,5;0,25\r\n",
    'young\told\n0\t"2"\n5e-1\t0\n',
    "     [,1] [,2]\n[1,]  0.0    2\n[2,]  0.5    0\n",
    "A = [0 f*s; s (1 - g) * p];",
    "np.array([[0, 2.5], [exp(-m), sqrt(2)/3]])",
    "[0 0 6 0.5 0 0 0 0.333 0]",
    "| 0 | 2 |\n| 0.5 | 0 |\n",
]
PIECES = [
    *",;\t\n\r |\"'[](){}#%/*^-+.=\\_!<>\0\ufeff\xa0−×²λ٣",
    *("NA", "nan", "inf", "1e999", "1e-999", "1/0", "0/0", "9^9^9^9", "1-Feb", "#DIV/0!", "sep=", "..."),
    *("x[n]", "sqrt(-1)", "log(0)", "min(a,b)", "1000!", "a<b", "1,234", "1 000", "stage", "exp(999)"),
    "9" * 70,
]


def workbook() -> dict[str, bytes]:
    """The members of a small .xlsx archive, less the one that holds the time of writing."""
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in ([None, "young", "old"], ["young", 0, 2], ["old", 0.5, "1/3"]):
        book.active.append(row)
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name != "docProps/core.xml"}


def damaged(text: str, generator: random.Random) -> str:
    for _ in range(generator.choice((1, 1, 2, 3, 8))):
        start = generator.randrange(len(text) + 1)
        end = start + generator.choice((0, 0, 1, 1, 3, 12))
        piece, other = generator.choice(PIECES), generator.choice(TEXTS)
        repeated = (text[start:end] or piece) * generator.choice((2, 5, 60, 3000))
        spliced = other[generator.randrange(len(other)) :]
        text = text[:start] + generator.choice((piece, piece, piece, "", repeated, spliced)) + text[end:]
    return text


def garbled(seed: int) -> Iterator[bytes]:
    """Damaged text in several encodings, workbooks with a damaged member, and damaged bytes."""
    generator, members = random.Random(seed), workbook()
    while True:
        if generator.random() < 0.05:
            broken, packed = generator.choice(["xl/worksheets/sheet1.xml", *members]), io.BytesIO()
            with zipfile.ZipFile(packed, "w") as archive:
                for name, member in members.items():
                    content = damaged(member.decode(), generator).encode() if name == broken else member
                    archive.writestr(zipfile.ZipInfo(name), content)
            data = bytearray(packed.getvalue())
        else:
            encoding = generator.choice(("utf-8", "utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"))
            data = bytearray(damaged(generator.choice(TEXTS), generator).encode(encoding, "replace"))
        if data and generator.random() < 0.1:
            data[generator.randrange(len(data))] = generator.randrange(256)
        yield bytes(data)
