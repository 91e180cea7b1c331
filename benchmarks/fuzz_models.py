"""Feed the model reader damaged texts. The only right outcomes are a Model and a ModelError.

Run from the repository's root:  python -m benchmarks.fuzz_models [SECONDS] [SEED]
"""

import sys
import time
import traceback
from collections import Counter

import symstab
from tests.model.garbling import garbled

SLOW_SECONDS = 2.0


def outcome(text: str) -> str:
    try:
        str(symstab.parse(text))
    except symstab.ModelError:
        return "refused"
    except Exception as error:
        own = [frame for frame in traceback.extract_tb(error.__traceback__) if "symstab" in frame.filename]
        return f"FAULT {type(error).__name__} at {own[-1].filename}:{own[-1].lineno}"
    return "read"


def main(seconds: float = 600, seed: float = 0) -> int:
    counts: Counter[str] = Counter()
    slowest = 0.0
    for text in garbled(int(seed)):
        if (start := time.process_time()) > seconds:
            break
        counts[found := outcome(text)] += 1
        slowest = max(slowest, spent := time.process_time() - start)
        if (found.startswith("FAULT") and counts[found] == 1) or spent > SLOW_SECONDS:
            print(f"{found} ({spent:.1f} s): {text!r}", flush=True)
    print(f"{counts.total():,} texts: {dict(counts)}; the slowest took {slowest:.2f} s")
    return int(any(found.startswith("FAULT") for found in counts))


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
