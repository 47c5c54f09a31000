"""Automata."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from functools import cached_property
from typing import Any, TypeAlias

from . import _display, _native
from ._support import Name, Names, count, expect, names
from .errors import InputError

State: TypeAlias = Name | Mapping[str, Name]
"""A state, or `{"state": ..., "when": predicate}` for one that depends on others."""


def _states(items: Iterable[State]) -> list[Any]:
    states = [
        {key: str(it) for key, it in item.items()} if isinstance(item, Mapping) else str(item)
        for item in items
    ]
    return sorted(states, key=str) if isinstance(items, AbstractSet) else states


def _plain(items: list[Any]) -> list[str]:
    return [item if isinstance(item, str) else item["state"] for item in items]


class Automaton:
    """A finite automaton. It never changes: each operation gives a new one.

    >>> lamp = Automaton("Lamp", [("off", "up", "on"), ("on", "down", "off")], marked=["off"])
    >>> len(lamp.states), lamp.marks(["up", "down"])
    (2, True)

    States and events are strings. Anything else, such as an integer or a tuple, stands for its
    `str()`. Events with one name are the same event in all automata.

    Args:
        name: What models, expressions and pictures call it.
        transitions: `(source, event, target)` triples. In a `Model`, a fourth item may give a
            guard and updates: `"when cars < 4 do cars := cars + 1"`.
        initial: The initial state, or a list of them; by default the first state.
        marked: The states where work may rest; by default all.
        events: Events of its alphabet, beyond those of the transitions. One with none is blocked.
        states: All states, in order. With this list, any other state is an error.
        forbidden: States that must never be entered. They are not marked, and have no way out.
    """

    _handle: _native.Automaton
    #: The automaton as a model file has it, if it has guards, updates or predicates.
    _extended: dict[str, Any] | None

    def __init__(
        self,
        name: str,
        transitions: Iterable[Sequence[Name]] = (),
        initial: State | list[State] | AbstractSet[Name] | None = None,
        marked: str | int | Iterable[State] | None = None,
        *,
        events: Names = (),
        states: Names | None = None,
        forbidden: Names = (),
    ) -> None:
        if not isinstance(name, str):
            raise TypeError("the first argument of an Automaton is its name, a string")
        if hasattr(transitions, "tolist"):
            transitions = transitions.tolist()
        elif isinstance(transitions, AbstractSet):
            transitions = sorted(transitions, key=str)
        edges = transitions if isinstance(transitions, Sequence) else list(transitions)
        declared = None if states is None else names(states)
        if initial is None:
            # What is no transition is reported below.
            sources = [str(it[0]) for it in edges[:1] if isinstance(it, Sequence) and it]
            starts = declared[:1] if declared else sources
        else:
            starts = _states(initial if isinstance(initial, list | AbstractSet) else [initial])
        if marked is None:
            ends = None
        elif isinstance(marked, str | Mapping) or not isinstance(marked, Iterable):
            ends = _states([marked])
        else:
            ends = _states(marked)
        outline = {
            "states": declared,
            "initial": _plain(starts),
            "marked": None if ends is None else _plain(ends),
            "forbidden": names(forbidden),
            "events": names(events),
            "controllable": [],
        }
        self._handle, has_actions = _native.Automaton.build(name, edges, outline)
        self._extended = None
        if has_actions or outline["initial"] != starts or outline["marked"] != ends:
            rows = [[str(part) for part in edge] for edge in edges]
            given = {
                "transitions": rows,
                "initial": starts,
                "marked": list(self.marked) if ends is None else ends,
            }
            self._extended = self.to_dict() | given

    @classmethod
    def _of(cls, native: _native.Automaton, extended: dict[str, Any] | None = None) -> Automaton:
        automaton = cls.__new__(cls)
        automaton._handle, automaton._extended = native, extended
        return automaton

    @classmethod
    def _all_of(
        cls, found: list[tuple[_native.Automaton, bool]], items: Callable[[], list[dict[str, Any]]]
    ) -> tuple[Automaton, ...]:
        """Wraps the automata of a file, whose `items` are asked for only if one is not plain."""
        return tuple(
            cls._of(native, None if is_plain else items()[at])
            for at, (native, is_plain) in enumerate(found)
        )

    def _operand(self) -> _native.Automaton:
        if self._extended is not None:
            message = (
                f"`{self.name}` has guards, updates or predicates, which only a Model can take"
            )
            raise InputError(
                message, help='synthesize(model, method="monolithic") gives an automaton'
            )
        return self._handle

    @property
    def name(self) -> str:
        """Its name."""
        return self._handle.name()

    @cached_property
    def states(self) -> tuple[str, ...]:
        """Its states."""
        return tuple(self._handle.states())

    @cached_property
    def events(self) -> tuple[str, ...]:
        """Its alphabet."""
        return tuple(event for event, _ in self._handle.events())

    @cached_property
    def transitions(self) -> tuple[tuple[str, ...], ...]:
        """Its `(source, event, target)` triples. One with a guard or updates has a fourth item."""
        if self._extended is not None:
            return tuple(tuple(map(str, row)) for row in self._extended.get("transitions", []))
        return self._handle.transitions()

    @cached_property
    def marked(self) -> tuple[str, ...]:
        """The states that are marked, perhaps under a predicate."""
        return tuple(self._handle.marked())

    @property
    def forbidden(self) -> tuple[str, ...]:
        """The states that must never be entered."""
        return tuple(self._handle.forbidden())

    @property
    def initial(self) -> str | list[str] | None:
        """Its initial state: `None` if it has none, and a list if it has several."""
        states = self._handle.initial()
        return states[0] if len(states) == 1 else states or None

    @property
    def state_count(self) -> int:
        """`len(self.states)`, without making the list."""
        return self._handle.state_count()

    @property
    def transition_count(self) -> int:
        """`len(self.transitions)`, without making the list."""
        return self._handle.transition_count() if self._extended is None else len(self.transitions)

    @property
    def owner(self) -> str | None:
        """For a localized supervisor, the plant whose controllable events alone it disables."""
        return self._handle.owner()

    @property
    def disabled(self) -> dict[str, list[str]]:
        """For a reduced or synthesized supervisor, what it is there to disable, by state."""
        return by_state(self._handle.disabled())

    def renamed(self, name: str) -> Automaton:
        """The same automaton under another name."""
        extended = None if self._extended is None else self._extended | {"name": name}
        return self._of(self._handle.renamed(name), extended)

    def generates(self, string: Names) -> bool:
        """Whether these events can happen one after another from the start."""
        return self._operand().marks(names(string)) is not None

    def marks(self, string: Names) -> bool:
        """Whether these events can lead from the start to a marked state."""
        return bool(self._operand().marks(names(string)))

    def to_dict(self) -> dict[str, Any]:
        """The automaton as an item of `plants` or `specs` in a model file."""
        if self._extended is not None:
            return copy.deepcopy(self._extended) | {"states": list(self.states)}
        return {
            "name": self.name,
            "states": list(self.states),
            "initial": self._handle.initial(),
            "marked": list(self.marked),
            **({"forbidden": list(self.forbidden)} if self.forbidden else {}),
            "alphabet": list(self.events),
            "transitions": list(self._handle.transitions()),
        }

    def to_svg(self) -> str | None:
        """Its picture, or `None` if it is too large to read as one."""
        if self._extended is None:
            return self._handle.svg()
        controllable = set(self._controllable())
        edges = [(row[0], " ".join(row[1:2] + row[3:]), row[2]) for row in self.transitions]
        labels = [
            edge[1]
            for edge, row in zip(edges, self.transitions, strict=True)
            if row[1] in controllable
        ]
        outline = self._outline() | {"controllable": labels}
        return _native.Automaton.build(self.name, edges, outline)[0].svg()

    def _controllable(self) -> list[str]:
        return [event for event, is_controllable in self._handle.events() if is_controllable]

    def _outline(self) -> dict[str, Any]:
        return {
            "states": list(self.states),
            "initial": self._handle.initial(),
            "marked": list(self.marked),
            "forbidden": list(self.forbidden),
            "events": list(self.events),
            "controllable": self._controllable(),
        }

    def __reduce__(self) -> tuple[Callable[..., Automaton], tuple[object, ...]]:
        native = self._handle
        record = (self.owner, native.disabled())
        return _restore, (self.name, native.transitions(), self._outline(), record, self._extended)

    def __eq__(self, other: object) -> bool:
        """Whether the two are the same, name for name. To compare languages use `equal`."""
        if not isinstance(other, Automaton):
            return NotImplemented
        return self._content() == other._content()

    def __hash__(self) -> int:
        return hash((self.name, self.state_count, self.transition_count))

    def _content(self) -> dict[str, object]:
        rows = self.to_dict() | {"transitions": self.transitions}
        return {
            key: it if isinstance(it, str) else frozenset(map(str, it)) for key, it in rows.items()
        }

    def _caption(self) -> str:
        sizes = count(self.state_count, "state"), count(self.transition_count, "transition")
        return f"{self.name}: {', '.join(sizes)}"

    def __repr__(self) -> str:
        return f"<Automaton {self._caption()}>"

    def _repr_svg_(self) -> str | None:
        return self.to_svg()

    def _repr_html_(self) -> str:
        if svg := self.to_svg():
            return _display.figure(self._caption(), svg)
        rows = (
            self._handle.transitions(_display.MAX_ROWS)
            if self._extended is None
            else self.transitions
        )
        return _display.text(self._caption()) + _display.table(
            ("source", "event", "target"), rows, self.transition_count
        )


def _restore(
    name: str,
    transitions: Sequence[Sequence[str]],
    outline: dict[str, Any],
    record: tuple[str | None, list[tuple[str, str]]],
    extended: dict[str, Any] | None,
) -> Automaton:
    native = _native.Automaton.build(name, transitions, outline)[0]
    return Automaton._of(native.with_record(*record), extended)


Automata: TypeAlias = Automaton | Iterable[Automaton]
"""One automaton, or several that stand for their synchronous product."""


def listed(automata: Automata) -> list[Automaton]:
    """The automata as a list."""
    if isinstance(automata, Iterable):
        return [expect(it, Automaton) for it in automata]
    return [expect(automata, Automaton)]


def by_state(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """The events of `(state, event)` pairs, by state."""
    events: dict[str, list[str]] = {}
    for state, event in pairs:
        events.setdefault(state, []).append(event)
    return events


def gallery(automata: Sequence[Automaton]) -> str:
    """The pictures of the first few, as HTML."""
    shown = automata[: _display.MAX_PICTURES]
    return _display.gallery(
        [_display.figure(it._caption(), it.to_svg()) for it in shown], len(automata)
    )
