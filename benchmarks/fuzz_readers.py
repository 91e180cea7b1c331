"""Feed a reader damaged input. The only right outcomes are a result and a ModelError.

Each input is a few seeded edits away from a good model text or matrix file. The run ends after SECONDS of
processor time, or at Ctrl-C. An input that takes more than `SLOW_SECONDS` is stopped, and counts as a fault.

python -m benchmarks.fuzz_readers models|matrices [SECONDS [SEED]]
"""

import signal
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from symstab import MatrixModel, ModelError, parse
from symstab.linear.matrix_files import read_bytes
from tests.linear.garbling import garbled as garbled_files
from tests.model.garbling import garbled as garbled_texts

SLOW_SECONDS = 5
READERS = {
    "models": (garbled_texts, lambda text: str(parse(text))),
    "matrices": (garbled_files, lambda data: MatrixModel(read_bytes(data))),
}


class TooSlow(BaseException):
    """Not an Exception, so that no handler in a reader can take it for bad input."""


def stop(*_: object) -> None:
    raise TooSlow


def outcome(read: Callable[[Any], object], given: Any) -> str:
    signal.setitimer(signal.ITIMER_PROF, SLOW_SECONDS)
    try:
        read(given)
    except ModelError:
        return "refused"
    except (Exception, TooSlow) as error:
        own = [frame for frame in traceback.extract_tb(error.__traceback__) if "symstab" in frame.filename]
        return f"{type(error).__name__} at {own[-1].filename}:{own[-1].lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def main(reader: str, seconds: str = "600", seed: str = "0") -> int:
    signal.signal(signal.SIGPROF, stop)
    inputs, read = READERS[reader]
    counts: Counter[str] = Counter()
    with suppress(KeyboardInterrupt):
        for given in inputs(int(seed)):
            if time.process_time() > float(seconds):
                break
            counts[found := outcome(read, given)] += 1
            if found not in ("read", "refused") and counts[found] == 1:
                print(f"{found}: {given!r:.2000}", flush=True)
    faults = counts.total() - counts["read"] - counts["refused"]
    print("| Reader | Processor time | Inputs | Read | Refused | Faults |\n" + "| --- " * 6 + "|")
    row = (counts.total(), counts["read"], counts["refused"], faults)
    print(f"| {reader} | {time.process_time():.0f} s | {' | '.join(f'{count:,}' for count in row)} |")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
