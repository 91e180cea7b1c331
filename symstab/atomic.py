"""Files that are written whole or not at all."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path with the same name, which takes the place of `path` if the block succeeds.

    A link is followed. A device or a pipe, such as /dev/stdout, cannot be replaced and is written directly.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        yield Path(path)
        return
    target = Path(os.path.realpath(path))
    try:
        with tempfile.TemporaryDirectory(prefix=".symstab-", dir=target.parent) as folder:
            temporary = Path(folder, Path(path).name)
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())  # Some file systems report a full disk only now.
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` as UTF-8. If that fails, the file is left as it was."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
