"""Models, and their files."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _display, _native
from ._support import FilePath, Names, count, names, warn_of
from .automaton import Automata, Automaton, gallery, listed
from .errors import ModelWarning
from .limits import Limits, job

if TYPE_CHECKING:
    from typing_extensions import Unpack

Rules: TypeAlias = str | Iterable[str | Mapping[str, str]] | Mapping[str, str]
"""Rules in the language of model files: one, a list, or a dictionary by name."""

_AS_WRITTEN: dict[str, object] = {
    "controllable": [],
    "uncontrollable": [],
    "controllable_from": None,
    "supervisors": True,
}


@dataclass(frozen=True)
class Variable:
    """A variable of a model.

    Attributes:
        values: `bool`, a `range` of integers, or the names of its values.
        initial: The value that it starts with. By default it may start with any.
    """

    values: type[bool] | range | Sequence[str]
    initial: bool | int | str | None = None


@dataclass(frozen=True)
class Matrix:
    """A small matrix with named rows and columns. `numpy.array(matrix.values)` gives an array."""

    rows: list[str]
    columns: list[str]
    values: list[list[float]]

    def _repr_html_(self) -> str:
        cells = [
            [name, *(f"{it:.4g}" for it in row)]
            for name, row in zip(self.rows, self.values, strict=True)
        ]
        return _display.table(["", *self.columns], cells, len(cells))


def _as_json(value: object) -> object:
    """What a model file has for the objects that `json` does not know."""
    if isinstance(value, Automaton):
        return value.to_dict()
    if isinstance(value, Variable):
        values = value.values
        if isinstance(values, range) and values.step != 1:
            raise ValueError(f"the values of a variable must have no gaps, unlike {values}")
        kind: object = "bool" if values is bool else values
        if isinstance(values, range):
            kind = f"{values.start}..{values.stop - 1}"
        return {"type": kind} | ({} if value.initial is None else {"initial": value.initial})
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"a model cannot hold {value!r}")


class Model:
    """Plants, which say what can happen, and requirements, which say what may.

    The arguments are the keys of a model file, and rules are written as there. Each event is
    either controllable or uncontrollable; if only one list is given, the rest are in the other.

    Args:
        plants: Automata that say what can happen.
        specs: Automata that say what may.
        controllable: The events that a supervisor can disable.
        uncontrollable: Those that it cannot.
        unobservable: Those that it cannot see. Only `partial_observation=True` heeds them.
        name: What results and generated code call the model.
        variables: Variables by name.
        definitions: Named expressions, such as `{"room": "4 - cars"}`.
        conditions: Requirements such as `"open needs lamp.red"`.
        invariants: Predicates that must always hold.
        forbidden: Predicates that must never hold.
        reachable: Predicates that must stay reachable from every state.
        plant_conditions: Conditions that are facts about the plant.
        plant_invariants: Invariants that are facts about the plant.
        initial: Predicates that all hold in an initial state.
        marked: Predicates that all hold in a marked state.
    """

    _handle: _native.Model

    def __init__(
        self,
        plants: Automata = (),
        specs: Automata = (),
        *,
        controllable: Names | None = None,
        uncontrollable: Names | None = None,
        unobservable: Names = (),
        name: str = "model",
        variables: Mapping[str, Variable | Mapping[str, Any]] | None = None,
        definitions: Mapping[str, str] | None = None,
        conditions: Rules = (),
        invariants: Rules = (),
        forbidden: Rules = (),
        reachable: Rules = (),
        plant_conditions: Rules = (),
        plant_invariants: Rules = (),
        initial: str | Iterable[str] = (),
        marked: str | Iterable[str] = (),
    ) -> None:
        if controllable is None and uncontrollable is None:
            raise TypeError("give controllable=, uncontrollable= or both")
        sides = [listed(plants), listed(specs)]
        kinds = [None if it is None else names(it) for it in (controllable, uncontrollable)]
        given = {event for kind in kinds for event in kind or []}
        events = dict.fromkeys(event for side in sides for it in side for event in it.events)
        kinds = [
            [it for it in events if it not in given] if kind is None else kind for kind in kinds
        ]
        document = {
            "name": name,
            "controllable": kinds[0],
            "uncontrollable": kinds[1],
            "unobservable": names(unobservable),
            "plants": sides[0],
            "specs": sides[1],
            "variables": variables,
            "definitions": definitions,
            "conditions": conditions,
            "invariants": invariants,
            "forbidden": forbidden,
            "reachable": reachable,
            "plant_conditions": plant_conditions,
            "plant_invariants": plant_invariants,
            "initial": initial,
            "marked": marked,
        }
        self._handle = self.from_dict({key: it for key, it in document.items() if it})._handle

    @classmethod
    def _of(cls, native: _native.Model) -> Model:
        model = cls.__new__(cls)
        model._handle = native
        warn_of(native.notes())
        return model

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Model:
        """The model that has these keys of a model file. An `Automaton` may stand for its item."""
        # With each value on a line of its own, a message can quote the one at fault.
        lines = (",\n", ":\n")
        return _from_json(
            json.dumps(document, default=_as_json, ensure_ascii=False, separators=lines)
        )

    def to_dict(self) -> dict[str, Any]:
        """The keys of its model file."""
        document: dict[str, Any] = json.loads(self.to_text("json"))
        return document

    def replace(self, **changes: object) -> Model:
        """The model with other values for some keys: `model.replace(unobservable=["jam"])`."""
        document = {key: it for key, it in self.to_dict().items() if key != "format"}
        return self.from_dict(document | changes)

    @property
    def name(self) -> str:
        """Its name."""
        return self._handle.name()

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self.to_dict()

    def _automata(self, key: str) -> tuple[Automaton, ...]:
        return Automaton._all_of(self._handle.components(key), lambda: self._document[key])

    @cached_property
    def plants(self) -> tuple[Automaton, ...]:
        """The automata that say what can happen."""
        return self._automata("plants")

    @cached_property
    def specs(self) -> tuple[Automaton, ...]:
        """The automata that say what may happen."""
        return self._automata("specs")

    @cached_property
    def automata(self) -> tuple[Automaton, ...]:
        """The plants, the specifications, and in a closed loop the automata of the controller."""
        keys = ("enforced_specs", "supervisors", "coordinators", "observers")
        return self.plants + self.specs + tuple(it for key in keys for it in self._automata(key))

    def __getitem__(self, name: str) -> Automaton:
        """The automaton of this name."""
        for automaton in self.automata:
            if automaton.name == name:
                return automaton
        raise KeyError(name)

    @property
    def events(self) -> tuple[str, ...]:
        """All its events."""
        return tuple(name for name, _, _ in self._handle.events())

    @property
    def controllable(self) -> tuple[str, ...]:
        """The events that a supervisor can disable."""
        return tuple(name for name, is_controllable, _ in self._handle.events() if is_controllable)

    @property
    def uncontrollable(self) -> tuple[str, ...]:
        """The events that a supervisor cannot disable."""
        return tuple(
            name for name, is_controllable, _ in self._handle.events() if not is_controllable
        )

    @property
    def unobservable(self) -> tuple[str, ...]:
        """The events that a supervisor cannot see."""
        return tuple(name for name, _, is_observable in self._handle.events() if not is_observable)

    @property
    def notes(self) -> list[str]:
        """What the reader had to say of its files, such as a saved supervisor that was left out."""
        return [str(ModelWarning(*located)) for _, located in self._handle.notes()]

    def warnings(self) -> list[ModelWarning]:
        """The usual slips of modelling that it has. `synthesize` issues them."""
        return [ModelWarning(*it) for it in self._handle.warnings(False)]

    def dependencies(self) -> tuple[Matrix, Matrix]:
        """The two matrices that the hierarchy starts from.

        The first (the DMM) has 1 where a requirement touches a plant. The second (the DSM) counts
        the plants that two requirements both touch.
        """
        rows, plants, entries = self._handle.dependencies()
        matrices = [Matrix(rows, it, [[0.0] * len(it) for _ in rows]) for it in (plants, rows)]
        for matrix, cells in zip(matrices, entries, strict=True):
            for row, column, value in cells:
                matrix.values[row][column] = value
        return matrices[0], matrices[1]

    def to_files(self, format: str) -> dict[str, bytes]:
        """The files that hold it in a `format` such as `"cif"` or `"gen"`, by relative path."""
        files, remarks = self._handle.render(format, f"model.{format}")
        warn_of(remarks)
        return dict(files)

    def to_text(self, format: str = "toml") -> str:
        """The model in a text format that holds it in one file."""
        files = list(self.to_files(format).values())
        if len(files) != 1:
            raise ValueError(
                f"as {format} the model is {len(files)} files; use to_files() or write()"
            )
        return files[0].decode()

    def write(self, path: FilePath, format: str | None = None) -> None:
        """Writes it to `path`, entirely or not at all. By default the extension gives the format.

        In a format with one automaton a file, `path` becomes a folder.
        """
        warn_of(self._handle.write(Path(path), format))

    def __reduce__(self) -> tuple[Callable[[str], Model], tuple[str]]:
        return _from_json, (self.to_text("json"),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        mine, theirs = (
            {key: it for key, it in each._document.items() if key not in ("plants", "specs")}
            for each in (self, other)
        )
        return (mine, self.plants, self.specs) == (theirs, other.plants, other.specs)

    def __hash__(self) -> int:
        return hash((self.name, frozenset(self.events)))

    def _caption(self) -> str:
        sizes = [(self.plants, "plant"), (self.specs, "specification"), (self.events, "event")]
        return f"{self.name}: {', '.join(count(len(items), noun) for items, noun in sizes)}"

    def __repr__(self) -> str:
        return f"<Model {self._caption()}>"

    def _repr_html_(self) -> str:
        return _display.text(self._caption()) + gallery(self.automata)


def _from_json(text: str) -> Model:
    with job({}) as it:
        return Model._of(
            _native.Model.parse(text.encode(), Path("model.json"), False, _AS_WRITTEN, it)
        )


def _paths(paths: FilePath | Iterable[FilePath]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(it) for it in paths]


def read(
    *paths: FilePath,
    plants: FilePath | Iterable[FilePath] = (),
    specs: FilePath | Iterable[FilePath] = (),
    controllable: Names = (),
    uncontrollable: Names = (),
    controllable_from: FilePath | None = None,
    supervisors: bool = False,
    **limits: Unpack[Limits],
) -> Model:
    """Reads a model in any format that the `hsc` command reads.

    Args:
        paths: A file, or a folder with `plants/` and `specs/`. Several are merged. A lone
            automaton is the model's only plant.
        plants: Files of one automaton each, in place of `paths`.
        specs: The same for specifications.
        controllable: Events to make controllable, whatever the files say.
        uncontrollable: The same for uncontrollable events.
        controllable_from: A libFAUDES alphabet of exactly the controllable events.
        supervisors: Whether to keep the supervisors that a file has saved, for `verify`.

    Raises:
        InputError: With the `file` and the `line` at fault.
    """
    lists = _paths(plants), _paths(specs)
    if bool(paths) == any(lists):
        raise TypeError("give either a path, or plants= and specs=")
    reading = {
        "controllable": names(controllable),
        "uncontrollable": names(uncontrollable),
        "controllable_from": controllable_from,
        "supervisors": supervisors,
    }
    with job(limits) as it:
        return Model._of(_native.Model.read(_paths(paths), *lists, reading, it))


def parse(content: str | bytes, format: str = "toml") -> Model:
    """Reads a model from the `content` of a file in a `format` such as `"toml"` or `"cif"`."""
    data = content.encode() if isinstance(content, str) else content
    with job({}) as it:
        reading = _AS_WRITTEN | {"supervisors": False}
        return Model._of(_native.Model.parse(data, Path(f"model.{format}"), True, reading, it))


def example(name: str) -> Model:
    """One of the models of `hsc example`, such as `"agv"` or `"transfer-line"`."""
    return parse(_native.example(name))
