"""The keyword arguments that every long call takes."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypedDict

from . import _native

_MAX_THREADS = 1024
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 0.25


class Limits(TypedDict, total=False):
    """The keyword arguments that every long call takes.

    Attributes:
        max_states: The largest automaton to build; 20 million by default, which take about 3 GB.
        max_nodes: The most nodes of decision diagrams to hold; 50 million by default.
        max_memory: Bytes to plan with. It lowers the other two limits.
        threads: Threads to use; by default one for each core.
        progress: A function that is called often with a few words on what is under way. `True`
            shows them on standard error after a second, and `False` never. The default is `True`
            in a notebook or a terminal.
    """

    max_states: int
    max_nodes: int
    max_memory: int
    threads: int
    progress: bool | Callable[[str], object]


class _StatusLine:
    """One line of standard error that is written over."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = self._start + _QUIET_SECONDS
        self._width = 0

    def __call__(self, text: str) -> None:
        now = time.monotonic()
        if now >= self._next:
            self._next = now + _SECONDS_BETWEEN_LINES
            self._show(f"hsc: {now - self._start:.0f} s  {text}"[:79])

    def _show(self, line: str) -> None:
        print(f"\r{line:{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            self._show("")


def _is_watched() -> bool:
    stream = sys.stderr
    return stream is not None and (
        type(stream).__module__.startswith("ipykernel") or stream.isatty()
    )


@contextmanager
def job(limits: Limits) -> Iterator[_native.Job]:
    """The native form of `limits`, for the length of one call."""
    for key in limits.keys() - Limits.__optional_keys__:
        raise TypeError(f"got an unexpected keyword argument {key!r}")
    for key, value in limits.items():
        most = _MAX_THREADS if key == "threads" else sys.maxsize
        if key != "progress" and not (isinstance(value, int) and 0 < value <= most):
            raise ValueError(f"{key} must be an integer from 1 to {most}, not {value!r}")
    progress, line = limits.get("progress", _is_watched()), _StatusLine()
    try:
        yield _native.Job(
            limits.get("max_states"),
            limits.get("max_nodes"),
            limits.get("max_memory"),
            limits.get("threads"),
            progress if callable(progress) else line if progress else None,
        )
    finally:
        line.clear()
