"""Text files as editors and spreadsheets save them."""

import codecs
import os

from .. import limits
from ..errors import ModelError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, by `decode`."""
    try:
        with open(os.fspath(path), "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        raise ModelError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    return decode(data)


def decode(data: bytes) -> str:
    r"""Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending made "\n".

    >>> decode("r × x\r\n".encode("utf-16")) == decode("r × x\r".encode("cp1252")) == "r × x\n"
    True
    """
    if len(data) > limits.FILE_BYTES:
        raise ModelError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a")
    raise ModelError("this is not a text file; save it as plain text in UTF-8")


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")
