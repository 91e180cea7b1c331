"""The two errors that symstab raises on purpose."""


class ModelError(ValueError):
    """Bad or unsupported input. Where it came from text, `line` and `column` count from 1."""

    def __init__(
        self, cause: str, line: int | None = None, column: int | None = None, source: str | None = None
    ) -> None:
        super().__init__(cause, line, column, source)
        self.cause, self.line, self.column, self.source = cause, line, column, source

    def __str__(self) -> str:
        if self.line is None:
            return self.cause
        place = f"line {self.line}" + (f", column {self.column}" if self.column else "")
        if self.source is None:
            return f"{place}: {self.cause}"
        start = max(0, (self.column or 1) - 60)
        excerpt = "".join(c if c.isprintable() else " " for c in self.source[start : start + 100])
        pointer = f"\n  {' ' * (self.column - 1 - start)}^" if self.column else ""
        return f"{place}: {self.cause}\n  {excerpt}{pointer}"


class SelfCheckError(RuntimeError):
    """An exact result disagrees with an independent check. This is a fault in symstab."""
