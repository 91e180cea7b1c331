"""Published models by name: those in literature.txt, and the bundled examples.

A `claim` line gives the condition that a textbook prints.
"""

from pathlib import Path

from symstab.model.parse import example_names, example_text

_BLOCKS = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").split("\n\n")
TEXTS = {name: example_text(name) for name in example_names()}
TEXTS |= {block.partition("\n")[0].removeprefix("# "): block for block in _BLOCKS}
