"""Answers that have the keys of the command's JSON, and its text."""

from __future__ import annotations

import copy
import json
from typing import Any

from . import _display


class Answer:
    """Each key of the command's `--json` is an attribute, and `print` gives its text."""

    def __init__(self, answer: tuple[str, str]) -> None:
        self._data: dict[str, Any] = json.loads(answer[0])
        self._text = answer[1].strip("\n")

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._data:
            raise AttributeError(f"{type(self).__name__} has no attribute {key!r}")
        return self._data[key]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._data})

    def to_dict(self) -> dict[str, Any]:
        """All its keys."""
        return copy.deepcopy(self._data)

    def __eq__(self, other: object) -> bool:
        return self._data == other._data if isinstance(other, Answer) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._data))

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return _display.text(self._text)


class Verdict(Answer):
    """What `verify` found. It is true if the result passes. A property is `None` if not judged."""

    #: Whether all that the result claims is true.
    passes: bool
    controllable: bool | None
    nonblocking: bool | None
    meets_specs: bool | None
    maximally_permissive: bool | None
    #: The states of the closed loop, where they could be counted.
    states: int | None
    #: The events of a shortest run that goes wrong.
    counterexample: list[str] | None
    faults: list[dict[str, Any]]
    dead_events: list[str]
    dead_states: list[list[str]]
    reads_unobservable: list[str]

    def __init__(self, answer: tuple[str, str]) -> None:
        super().__init__(answer)
        if digits := self._data["states"]:
            self._data["states"] = _integer(digits)

    def __bool__(self) -> bool:
        return self.passes


def _integer(digits: str) -> int:
    """`int(digits)`, which by itself refuses more than a few thousand."""
    number, step = 0, 600
    for start in range(0, len(digits), step):
        part = digits[start : start + step]
        number = number * 10 ** len(part) + int(part)
    return number


class Explanation(Answer):
    """What `explain` found."""

    #: Requirements that together leave nothing, or keep the event from ever happening.
    causes: list[str] | None
    #: Runs that go wrong.
    runs: list[dict[str, Any]]


class Ownership(Answer):
    """How a localized controller is spread over the plants."""

    #: Each with a `name`, `automata`, `guarded_events`, `foreign_events` and `foreign_states`.
    plants: list[dict[str, Any]]
    #: For each controllable event of several plants, the `event`, its `owner` and the `others`.
    shared_events: list[dict[str, Any]]
    #: The supervisors of events that no plant has.
    unowned: list[str]
