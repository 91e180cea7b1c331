"""The numba back end. Orbits are taken a few dozen at a time, as vectors that stay in registers.

The loop is handed to numba as an intrinsic, already in vector form. That compiles far sooner than the same
loop in Python, and leaves nothing to the compiler's judgement. Machine code is cached on disk, in the folder
``SYMSTAB_CACHE`` if that variable is set.
"""

from __future__ import annotations

import hashlib
import inspect
import os
import sys
import threading
import types
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

from ..atomic import write_text
from . import vector_functions
from .vector_functions import Vectors

if TYPE_CHECKING:
    from .loops import Loop

_SOURCE = "def run(steps, arrays):\n    iterate(steps, arrays)\n"
_compiling = threading.Lock()
_compiled: dict[str, Callable[..., None]] = {}


def compile_loop(loop: Loop) -> Callable[..., None]:
    """A function of the number of steps and a C-ordered array for each group. It releases the GIL."""
    generator = "".join(inspect.getsource(module) for module in (sys.modules[__name__], vector_functions))
    content = (
        generator,
        loop.program.operations,
        loop.groups,
        loop.step,
        loop.pause,
        loop.stride,
        loop.until,
    )
    name = "symstab_loop_" + hashlib.sha256(repr(content).encode()).hexdigest()[:32]
    with _compiling:
        if name not in _compiled:
            _compiled[name] = _compile(name, loop)
        return _compiled[name]


def cache_folder() -> Path:
    if chosen := os.environ.get("SYMSTAB_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(base, "symstab")


def _compile(name: str, loop: Loop) -> Callable[..., None]:
    """numba keys its cache by a source file, so one is written for each loop. It is never read."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        packed = zip(signature.args[1], cgutils.unpack_tuple(builder, arguments[1]), strict=True)
        arrays = [context.make_array(kind)(context, builder, array) for kind, array in packed]
        _Writer(builder, loop).write(arguments[0], arrays)
        return context.get_dummy_value()

    module = sys.modules[name] = types.ModuleType(name)
    vars(module)["iterate"] = intrinsic(lambda context, steps, arrays: (numba.void(steps, arrays), generate))
    arrays = numba.types.UniTuple(numba.float64[:, ::1], len(loop.groups))

    def build(filename: str, cache: bool) -> Callable[..., None]:
        exec(compile(_SOURCE, filename, "exec"), vars(module))
        return numba.njit([(numba.int64, arrays)], nogil=True, cache=cache)(module.run)

    try:
        path = cache_folder() / f"{name}.py"
        if not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_text(path, _SOURCE)
        return build(str(path), cache=True)
    except Exception:  # The cache is read-only, full or damaged. Any other fault recurs below.
        return build(f"<{name}>", cache=False)


def _has_wide_registers() -> bool:
    """AVX-512 has room for four times as many numbers as AVX2."""
    return "+avx512f" in get_host_cpu_features()


class _Writer:
    """Writes one loop as LLVM instructions."""

    def __init__(self, builder: Any, loop: Loop) -> None:
        self.builder, self.loop = builder, loop
        # Enough independent vectors to hide the latency of a step, and few enough to fit the registers.
        changing = len(loop.step)
        widest = 64 if changing == 1 and not loop.is_arithmetic else 32
        roomy = changing <= 16 and (_has_wide_registers() or not loop.is_arithmetic)
        self.vectors = Vectors(builder, widest if changing <= 4 else 16 if roomy else 8)
        # A short step spends much of its time moving values between registers, unless it is unrolled.
        self.unrolled = 4 if loop.cost <= 40 and loop.is_arithmetic else 1
        self.slots = {row: cgutils.alloca_once(builder, self.vectors.floats) for row in loop.rows}

    def write(self, steps: Any, arrays: list[Any]) -> None:
        b, vectors, whole = self.builder, self.vectors, steps.type
        count = b.extract_value(arrays[0].shape, 1)
        with cgutils.for_range_slice(b, whole(0), count, whole(vectors.lanes)) as (first, _):
            left = b.insert_element(vectors.vector(0), b.sub(count, first), ir.IntType(32)(0))
            left = b.shuffle_vector(
                left, left, ir.Constant(ir.VectorType(ir.IntType(32), vectors.lanes), None)
            )
            present = b.icmp_signed("<", ir.Constant(vectors.integers, list(range(vectors.lanes))), left)
            places = {
                row: b.gep(array.data, [b.add(first, b.mul(count, whole(index)))])
                for array, rows in zip(arrays, self.loop.groups.values(), strict=True)
                for index, row in enumerate(rows)
            }
            suffix, alignment = f"v{vectors.lanes}f64.p0", ir.IntType(32)(8)
            for row, place in places.items():
                arguments = (place, alignment, present, vectors.vector(0.0))
                b.store(
                    vectors.call(f"llvm.masked.load.{suffix}", vectors.floats, *arguments), self.slots[row]
                )
            self._iterate(steps, present)
            for row in self.loop.step | self.loop.pause:
                arguments = (b.load(self.slots[row]), places[row], alignment, present)
                vectors.call(f"llvm.masked.store.{suffix}", ir.VoidType(), *arguments)

    def _iterate(self, steps: Any, present: Any) -> None:
        """Once a whole stride changes nothing in any orbit, no later one can, so they are skipped."""
        b, stride, zero = self.builder, steps.type(self.loop.stride), steps.type(0)
        left = cgutils.alloca_once_value(b, steps)
        again, done = b.append_basic_block(), b.append_basic_block()
        b.branch(again)
        b.position_at_end(again)
        before = {row: b.load(self.slots[row]) for row in self.loop.step | self.loop.pause}
        length = b.select(b.icmp_signed("<", b.load(left), stride), b.load(left), stride)
        self._repeat(b.sdiv(length, steps.type(self.unrolled)), self.unrolled)
        if self.unrolled > 1:
            self._repeat(b.srem(length, steps.type(self.unrolled)), 1)
        self._update(self.loop.pause)
        rest = b.sub(b.load(left), length)
        moved = self.vectors.vector(False)
        for row, old in before.items():
            moved = b.or_(moved, b.fcmp_unordered("!=", old, b.load(self.slots[row])))
        if self.loop.until:
            moved = b.and_(moved, self.vectors("<=", b.load(self.slots[self.loop.until]), 0.0))
        mask = b.bitcast(b.and_(moved, present), ir.IntType(self.vectors.lanes))
        rest = b.select(b.icmp_unsigned("==", mask, mask.type(0)), b.srem(rest, stride), rest)
        b.store(rest, left)
        b.cbranch(b.icmp_signed(">", rest, zero), again, done)
        b.position_at_end(done)

    def _repeat(self, times: Any, steps: int) -> None:
        with cgutils.for_range(self.builder, times):
            for _ in range(steps):
                self._update(self.loop.step)

    def _update(self, updates: dict[str, str]) -> None:
        program = self.loop.program
        values = {row: self.builder.load(slot) for row, slot in self.slots.items()}
        values |= {"True": True, "False": False}

        def value(name: str) -> Any:
            return self.vectors.vector(values[name] if name in values else float(name.strip("()")))

        for name in program.needed(updates.values()):
            operation, *arguments = program.operations[name]
            values[name] = self.vectors(operation, *map(value, arguments))
        for row, name in updates.items():
            self.builder.store(value(name), self.slots[row])
