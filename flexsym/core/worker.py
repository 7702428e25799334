"""A child process that can be stopped: the last guard against a call that hangs or eats memory.

Budgets end almost every search long before this does. The child is a fresh interpreter, so it needs neither `fork`
nor signals, and works alike in a notebook, on Windows and on macOS. Its hash seed is fixed, so results repeat.
"""

from __future__ import annotations

import atexit
import gc
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, NamedTuple

from flexsym.core.errors import FlexsymError

MAX_MEMORY = 2 * 2**30  # bytes
_PATIENCE = 12  # a limit counts processor time; on a busy machine, clock time may be this many times longer
_GLANCE = 0.05  # seconds between looks at a call that is under way
_SELDOM = 0.5  # and at a conversation
_UNSENDABLE = (pickle.PickleError, AttributeError, RecursionError, TypeError)
_START = "import sys; sys.path[:] = sys.argv[1:]; from flexsym.core.worker import serve; serve()"
_READY = b"\0the worker is ready\n"  # what comes before this was printed while Python started, and is no answer


class Stopped(FlexsymError):
    """The call was stopped before it answered."""


def _pump(source: IO[bytes], messages: queue.SimpleQueue[Any]) -> None:
    with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError), source:
        while True:
            messages.put(pickle.load(source))
    messages.put(None)


def _read_answers(source: IO[bytes], answers: queue.SimpleQueue[Any]) -> None:
    with suppress(OSError, ValueError):
        for line in source:
            if line.endswith(_READY):
                break
    _pump(source, answers)


class _Meter:
    """What a call has used since the first glance at it. Most calls end before that, and then psutil is not loaded."""

    def __init__(self, pid: int) -> None:
        import psutil

        self._ended, self._family = psutil.Error, []
        with suppress(self._ended):
            child = psutil.Process(pid)
            self._family = [child, *child.children()] if os.name == "nt" else [child]  # a venv starts a launcher there
        self._began, self._used = time.monotonic() - _GLANCE, self._usage()[0]

    def _usage(self) -> tuple[float, int]:
        """Processor time and memory. If the child has ended, its closed pipe says so."""
        with suppress(self._ended):
            seconds = sum(sum(member.cpu_times()[:2]) for member in self._family)
            return seconds, sum(member.memory_info().rss for member in self._family)
        return 0, 0

    def check(self, limit: float | None) -> None:
        seconds, memory = self._usage()
        if limit is not None and max(seconds - self._used, (time.monotonic() - self._began) / _PATIENCE) > limit:
            raise Stopped(f"stopped at the time limit of {limit:g} s")
        if memory > MAX_MEMORY:
            raise Stopped(f"stopped at the memory limit of {MAX_MEMORY // 2**30} GiB")


def collect_seldom() -> None:
    """Terms are many and long-lived, so at Python's own pace the collector takes a seventh of the time."""
    gc.set_threshold(200_000, 60, 4)


class Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._owner, self._lock = os.getpid(), threading.RLock()
        self._loaded: set[str] = set()
        self._cancelled = False

    def _started(self) -> subprocess.Popen[bytes]:
        if self._cancelled:
            raise KeyboardInterrupt
        if self._process is None or self._owner != os.getpid() or self._process.poll() is not None:
            environment = {
                **os.environ,
                "PYTHONHASHSEED": "0",
                "OPENBLAS_NUM_THREADS": "1",
                "SYMPY_CACHE_SIZE": "20000",
            }
            command = [sys.executable, "-c", _START, *(str(path) or os.getcwd() for path in sys.path)]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
            self._owner, self._loaded = os.getpid(), set()
            self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
            threading.Thread(target=_read_answers, args=(self._process.stdout, self._answers), daemon=True).start()
        return self._process

    def prepare(self, module: str) -> None:
        """Start the child and let it import a module, while this process goes on."""
        with self._lock, suppress(OSError):
            self._started()
            self._send(module)

    def call(self, target: str, *args: Any, limit: float | None = None) -> Any:
        """Run `module:function` in the child. Raises Stopped after `limit` seconds of processor time."""
        with self._lock:
            try:
                self._started()
                if target not in self._loaded:  # importing does not count against the limit
                    self._exchange(target, None, None)
                    self._loaded.add(target)
                error, value = self._exchange(target, args, limit)
            except BaseException:
                self.close()
                raise
        if error:
            raise value
        return value

    def _send(self, request: object) -> subprocess.Popen[bytes]:
        process = self._process
        if process is None or process.stdin is None:
            raise Stopped("the worker was closed")
        process.stdin.write(pickle.dumps(request))
        process.stdin.flush()
        return process

    def _exchange(self, target: str, args: tuple[Any, ...] | None, limit: float | None) -> tuple[bool, Any]:
        with suppress(OSError, ValueError):
            process, meter = self._send((target, args)), None
            while True:
                with suppress(queue.Empty):
                    if (answer := self._answers.get(timeout=_GLANCE)) is None:
                        break
                    return answer  # type: ignore[no-any-return]
                if args is not None:
                    meter = meter or _Meter(process.pid)
                    meter.check(limit)
        raise Stopped("the worker process ended without an answer")

    def cancel(self) -> None:
        """From another thread: end the call under way, and refuse any more."""
        self._cancelled = True
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None and self._owner == os.getpid():
            process.kill()
            process.wait()
            with suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]


class Line:
    """One end of a talk between two processes. An object is sent only once, so none may change."""

    def __init__(self, send: Callable[[bytes], object], received: queue.SimpleQueue[Any]) -> None:
        self._send, self._received, self.is_open = send, received, True
        self._outgoing, self._incoming = io.BytesIO(), io.BytesIO()
        self._pickler, self._unpickler = pickle.Pickler(self._outgoing), pickle.Unpickler(self._incoming)

    def tell(self, message: object) -> None:
        self._pickler.dump(message)
        self._send(self._outgoing.getvalue())
        self._outgoing.seek(0)
        self._outgoing.truncate()

    def hear(self, timeout: float = 0) -> Any:
        """The next message, or None if none comes in time or the talk is over."""
        try:
            data = self._received.get(timeout=max(timeout, 0)) if self.is_open else None
        except queue.Empty:
            return None
        if not isinstance(data, bytes):
            self.is_open = False
            return None
        self._incoming.__init__(data)  # type: ignore[misc]
        return self._unpickler.load()


class Conversation:
    """A worker whose one function runs beside this process, and talks with it over a `Line`, its first argument.

    Nothing that goes wrong with it raises an error here. It only falls silent.
    """

    def __init__(self) -> None:
        self._worker = Worker()
        self._line: Line | None = None
        self._closed = threading.Event()

    @property
    def is_open(self) -> bool:
        return self._line is not None and self._line.is_open

    def start(self, target: str, *args: Any) -> None:
        with suppress(OSError):
            process = self._worker._started()
            self._worker._send(_Talk(target, args))
            self._line = Line(self._worker._send, self._worker._answers)
            threading.Thread(target=self._guard, args=(process.pid,), daemon=True).start()

    def _guard(self, pid: int) -> None:
        """Against a child that eats memory while this process is busy with something else."""
        meter = None
        while not self._closed.wait(_SELDOM):
            meter = meter or _Meter(pid)
            try:
                meter.check(None)
            except Stopped:
                self._worker.close()

    def tell(self, message: object) -> None:
        try:
            if self._line is not None and self._line.is_open:
                self._line.tell(message)
        except (OSError, ValueError, Stopped, *_UNSENDABLE):
            self.close()

    def hear(self, timeout: float = 0) -> Any:
        try:
            return None if self._line is None else self._line.hear(timeout)
        except (FlexsymError, *_UNSENDABLE):
            self.close()
            return None

    def close(self) -> None:
        self._line = None
        self._closed.set()
        self._worker.close()


class _Talk(NamedTuple):
    target: str
    args: tuple[Any, ...]


def serve() -> None:
    """The child's loop. It ends as soon as the parent's pipe closes, even in the middle of a call."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt means
    gc.set_threshold(2_000_000, 6, 4)  # a proof's terms are many, and few are in cycles, so collecting finds little
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    answers.write(_READY)  # sent with the first answer
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        _pump(source, requests)
        os._exit(0)

    def send(data: bytes) -> None:
        with suppress(OSError):
            answers.write(data)
            answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    while (request := requests.get()) is not None:
        if isinstance(request, str):
            with suppress(Exception):  # the call that needs the module will report it
                import_module(request)
            continue
        target, args = request
        if isinstance(request, _Talk):
            args = (Line(lambda data: send(pickle.dumps(data)), requests), *args)
        try:
            module, name = target.split(":")
            function = getattr(import_module(module), name)
            answer = pickle.dumps((False, None if args is None else function(*args)))
        except FlexsymError as error:
            answer = pickle.dumps((True, error))
        except Exception as error:
            failure = Stopped(f"an internal error, {type(error).__name__}: {error}")
            failure.add_note(traceback.format_exc())
            answer = pickle.dumps((True, failure))
        send(answer)


SHARED = Worker()
atexit.register(SHARED.close)
