"""The processes behind the budget.

The caller's process may hold threads or lack a `__main__` guard, so it never forks and never uses
`multiprocessing`: it starts a fresh interpreter and keeps it for the next call. That worker has one
thread, so it can fork for its own steps, which takes milliseconds. Without `fork` it starts workers too.

A worker leads its own process group, which is ended as one. It also sets an alarm for each job and stops
at the end of its input, so it cannot outlive a caller that was killed.
"""

import atexit
import contextlib
import inspect
import math
import os
import pickle
import queue
import select
import signal
import struct
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any

from ..errors import ModelError

DEFAULT_MEMORY_MB = 4096
START_SECONDS = 60.0
_HEADER = struct.Struct("<Q")
_POSIX = os.name == "posix"

Message = tuple[str, Any]
Job = Callable[..., Any]

deadline = math.inf
"""When the running job will be stopped, on the `time.monotonic` clock."""
_may_fork = False


class Exhausted(Exception):
    """A job ran out of time or memory before it had any answer."""


def _send(stream: IO[bytes], message: Any) -> None:
    data = pickle.dumps(message)
    stream.write(_HEADER.pack(len(data)) + data)
    stream.flush()


def _read(stream: IO[bytes], size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        chunk = stream.read(size - len(data))
        if not chunk:
            raise EOFError
        data += chunk
    return bytes(data)


def _receive(stream: IO[bytes]) -> bytes:
    return _read(stream, _HEADER.unpack(_read(stream, _HEADER.size))[0])


def _sendable(error: Exception) -> Exception:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError("".join(traceback.format_exception(error)))


def _messages(job: Job, args: tuple[Any, ...]) -> Iterator[Message]:
    """What a job has to say: any number of answers, then how it ended."""
    try:
        outcome = job(*args)
        for answer in outcome if inspect.isgenerator(outcome) else [outcome]:
            yield "answer", pickle.dumps(answer)
    except (MemoryError, RecursionError, Exhausted):
        yield "stopped", None
    except Exception as error:
        if not isinstance(error, ModelError):
            error.add_note("In the worker:\n" + traceback.format_exc())
        yield "error", _sendable(error)
    else:
        yield "done", None


def _collect(next_message: Callable[[float], Message], seconds: float) -> tuple[Message, bytes | None]:
    """Wait for a job to end. Returns how it ended, and its last answer."""
    end, last = time.monotonic() + seconds, None
    while (message := next_message(max(0.0, end - time.monotonic())))[0] == "answer":
        last = message[1]
    return message, last


def _set_limits(seconds: float, processor_seconds: float) -> None:
    global deadline
    deadline = time.monotonic() + seconds
    if _POSIX:
        signal.setitimer(signal.ITIMER_REAL, seconds + 1 if seconds < math.inf else 0)
        signal.setitimer(signal.ITIMER_PROF, processor_seconds if processor_seconds < math.inf else 0)


def _in_fork(
    job: Job, args: tuple[Any, ...], seconds: float, processor_seconds: float
) -> tuple[Message, bytes | None]:
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.close(reading)
            _set_limits(seconds, processor_seconds)
            with open(writing, "wb") as pipe:
                for message in _messages(job, args):
                    _send(pipe, message)
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb", buffering=0) as replies:

        def next_message(wait: float) -> Message:
            with contextlib.suppress(EOFError):
                if select.select([replies], [], [], wait)[0]:
                    return pickle.loads(_receive(replies))
            return "stopped", None

        try:
            return _collect(next_message, seconds)
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _memory_cap() -> int:
    setting = os.environ.get("SYMSTAB_MEMORY_MB", str(DEFAULT_MEMORY_MB))
    if not setting.isdecimal() or int(setting) < 500:
        raise ModelError(f"SYMSTAB_MEMORY_MB must be a whole number, at least 500, not {setting!r}")
    return int(setting)


class _Worker:
    """A fresh interpreter that runs jobs one after another."""

    def __init__(self) -> None:
        self.memory = _memory_cap()
        # A fixed hash seed makes sympy's choices, and so every report, repeatable.
        fixed = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        path = os.pathsep.join([*sys.path, os.path.dirname(os.path.dirname(os.path.dirname(__file__)))])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({self.memory})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env={**os.environ, **fixed, "PYTHONPATH": path},
            start_new_session=True,
        )
        self.ready = False
        self.replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as stream, contextlib.suppress(EOFError, OSError):
            while True:
                self.replies.put(_receive(stream))
        self.replies.put(None)

    def _next_message(self, wait: float) -> Message:
        try:
            data = self.replies.get(timeout=wait)
        except queue.Empty:
            data = None
        return ("stopped", None) if data is None else pickle.loads(data)

    def run(
        self, job: Job, args: tuple[Any, ...], seconds: float, processor_seconds: float
    ) -> tuple[Message, bytes | None]:
        assert self.process.stdin
        request = pickle.dumps((job, args))
        if not self.ready and self._next_message(START_SECONDS)[0] != "ready":
            raise RuntimeError("symstab's worker process did not start")
        self.ready = True
        with contextlib.suppress(OSError), open(self.process.stdin.fileno(), "wb", closefd=False) as pipe:
            _send(pipe, (request, seconds, processor_seconds))
        return _collect(self._next_message, seconds)

    def end(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):
            if _POSIX and self.process.returncode is None:
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
            self.process.stdin.close()
        self.process.wait()


_idle: list[_Worker] = []


def _take() -> _Worker:
    with contextlib.suppress(IndexError):
        while True:
            worker = _idle.pop()
            if worker.process.poll() is None and worker.memory == _memory_cap():
                return worker
            worker.end()
    return _Worker()


def start_early() -> None:
    """Start a worker now, so that it loads sympy while the caller does the same."""
    _idle.append(_take())


@atexit.register
def end_idle() -> None:
    """End the workers that wait for a job."""
    while _idle:
        _idle.pop().end()


if _POSIX:
    os.register_at_fork(after_in_child=_idle.clear)


def run(job: Job, args: tuple[Any, ...], seconds: float, processor_seconds: float) -> Any:
    """The last answer of a job that is stopped at either limit. Its exceptions are raised here."""
    if min(seconds, processor_seconds) <= 0:
        raise Exhausted
    if _may_fork:
        (ending, error), last = _in_fork(job, args, seconds, processor_seconds)
    else:
        worker, ending = _take(), "stopped"
        try:
            (ending, error), last = worker.run(job, args, seconds, processor_seconds)
        finally:
            if ending == "stopped":
                worker.end()
            else:
                _idle.append(worker)
    if ending == "error":
        raise error
    if last is None:
        raise Exhausted
    return pickle.loads(last)


def _unpickle_and_run(request: bytes) -> Any:
    job, args = pickle.loads(request)
    return job(*args)


def serve(memory_mb: int) -> None:
    """The worker's main loop."""
    global _may_fork
    _may_fork = _POSIX
    replies = os.fdopen(os.dup(1), "wb")
    # FLINT prints to standard output before it aborts for want of memory.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if _POSIX:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # A lower cap is in force, or the system has none.
            resource.setrlimit(resource.RLIMIT_AS, (memory_mb << 20, memory_mb << 20))
    # Loaded once here, and not again in every fork. sympy's first sum loads more of sympy.
    import flint  # noqa: F401
    import sympy

    sympy.Symbol("x") + 1
    with contextlib.suppress(EOFError, BrokenPipeError):
        _send(replies, ("ready", None))
        while True:
            request, seconds, processor_seconds = pickle.loads(_receive(sys.stdin.buffer))
            _set_limits(seconds, processor_seconds)
            for message in _messages(_unpickle_and_run, (request,)):
                _send(replies, message)
            _set_limits(math.inf, math.inf)
    os._exit(0)
