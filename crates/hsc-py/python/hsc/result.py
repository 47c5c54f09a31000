"""Synthesis, and what can be done with its result."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _display, _native
from ._support import FilePath, Names, expect, names, warn, warn_of
from .answers import Ownership, Verdict
from .automaton import Automaton, gallery
from .errors import InputError, ModelWarning
from .limits import Limits, job
from .model import Model

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Result:
    """A controller for one model, or the reason why none exists. `synthesize` gives one.

    Attributes:
        model: The model that it is for.
    """

    def __init__(self, model: Model, native: _native.Solution) -> None:
        self.model = model
        self._handle = native

    @classmethod
    def from_json(cls, model: Model, text: str) -> Result:
        """The result that `to_json` gave, read against `model`."""
        native, remarks = _native.Solution.read(
            expect(model, Model)._handle, Path("result.json"), text
        )
        warn_of(remarks)
        return cls(model, native)

    def _for(self, model: Model) -> _native.Solution:
        """The native result in the ids of `model`, which may be another than its own."""
        if model is self.model:
            return self._handle
        try:
            return self.from_json(model, self.to_json())._handle
        except InputError as error:
            message = f"the result of `{self.model.name}` does not fit the model: {error.message}"
            raise InputError(message, help=error.help) from None

    @cached_property
    def _json(self) -> str:
        return self._handle.json()

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self.to_dict()

    def to_json(self) -> str:
        """The text of its result file, as `hsc synth --json` prints it."""
        return self._json

    def to_dict(self) -> dict[str, Any]:
        """The keys of its result file."""
        document: dict[str, Any] = json.loads(self._json)
        return document

    @property
    def status(self) -> Literal["solved", "empty"]:
        """`"solved"`, or `"empty"` if no supervisor exists."""
        return "solved" if self.reason is None else "empty"

    @property
    def reason(self) -> str | None:
        """Why it is empty."""
        return self._handle.reason()

    @property
    def maximally_permissive(self) -> bool:
        """False only if an option gave up that guarantee."""
        return self._handle.is_maximally_permissive()

    def _automata(self, key: str) -> tuple[Automaton, ...]:
        return Automaton._all_of(self._handle.components(key), lambda: self._document[key])

    @cached_property
    def supervisors(self) -> tuple[Automaton, ...]:
        """The automata that enforce the specifications."""
        return self._automata("supervisors")

    @cached_property
    def coordinators(self) -> tuple[Automaton, ...]:
        """The automata that resolve conflicts between the supervisors."""
        return self._automata("coordinators")

    @cached_property
    def observers(self) -> tuple[Automaton, ...]:
        """The automata that follow events so that guards can read their state."""
        return self._automata("observers")

    @property
    def guards(self) -> list[tuple[str, str]]:
        """Pairs of an event and what it needs. Shared parts are in `to_dict()["definitions"]`."""
        return [(it["event"], it["guard"]) for it in self._document["guards"]]

    @property
    def levels(self) -> list[dict[str, Any]]:
        """The hierarchy from the bottom up, as in the result file."""
        return list(self._document["levels"])

    @property
    def dead_events(self) -> list[str]:
        """The events that never happen in the closed loop."""
        return list(self._document.get("dead_events", []))

    @property
    def dead_states(self) -> list[tuple[str, str]]:
        """Each plant with a state that the closed loop never reaches."""
        return [(plant, state) for plant, state in self._document.get("dead_states", [])]

    @property
    def reads_unobservable(self) -> list[str]:
        """The unobservable events that the controller needs to see."""
        return list(self._document.get("reads_unobservable", []))

    def ownership(self) -> Ownership:
        """For a localized result, what each plant must be told about the others."""
        parts = self.supervisors + self.coordinators
        if not all(it.owner or "_unowned" in it.name for it in parts):
            raise InputError("the result is not localized", help="synthesize with localize=True")
        return Ownership(self._handle.ownership())

    def closed_loop(self) -> Model:
        """The plants and the controller as one model, which any format can write."""
        return Model._of(self._handle.closed_loop())

    def emit(self, kinds: Names, *, io: FilePath | None = None) -> dict[str, str | bytes]:
        """The files of some `kinds` of `hsc synth --emit`, such as `"c"`, `"st"` or `"html"`.

        They stay in memory, by relative path, as text unless they are binary. `io` is an I/O table.
        """
        files = self._emit(names(kinds), io, None)
        return {
            name: data if name.lower().endswith(".des") else data.decode() for name, data in files
        }

    def write(self, folder: FilePath, emit: Names = (), *, io: FilePath | None = None) -> None:
        """Writes `result.json` and what `emit` names to `folder`, as `hsc synth --out` does."""
        self._emit(names(emit), io, Path(folder))

    def _emit(
        self, kinds: list[str], io: FilePath | None, folder: Path | None
    ) -> list[tuple[str, bytes]]:
        with job({}) as it:
            files, remarks = self._handle.emit(kinds, None if io is None else Path(io), folder, it)
        warn_of(remarks)
        return files

    def __reduce__(self) -> tuple[Callable[[Model, str], Result], tuple[Model, str]]:
        return _restore, (self.model, self._json)

    def __eq__(self, other: object) -> bool:
        return self._json == other._json if isinstance(other, Result) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._json)

    def __repr__(self) -> str:
        has_owners = any(it.owner for it in self.supervisors + self.coordinators)
        summary = self._handle.summary().rstrip()
        return f"{summary}\n\n{Ownership(self._handle.ownership())}" if has_owners else summary

    def _repr_svg_(self) -> str | None:
        return self._handle.hierarchy_svg()

    def _repr_html_(self) -> str:
        hierarchy = self._repr_svg_()
        picture = _display.figure("the hierarchy", hierarchy) if hierarchy else ""
        return _display.text(repr(self)) + picture + gallery(self.coordinators + self.supervisors)


def _restore(model: Model, text: str) -> Result:
    result = Result.from_json(model, text)
    result._json = text
    return result


def read_result(path: FilePath, model: Model) -> Result:
    """Reads a result file, or the folder that holds one, against the `model` that it is for."""
    file = Path(path, "result.json") if Path(path).is_dir() else Path(path)
    native, remarks = _native.Solution.read(expect(model, Model)._handle, file, None)
    warn_of(remarks)
    return Result(model, native)


def synthesize(
    model: Model,
    *,
    method: Literal["adaptive", "paper", "monolithic", "symbolic"] = "adaptive",
    localize: bool = False,
    partial_observation: bool = False,
    grouping: Literal["mcl", "shared-event", "sequential"] = "mcl",
    beta: float | None = None,
    alpha: int = 2,
    consistency: Literal["lcc", "occ", "none"] = "lcc",
    reduce: bool | None = None,
    automata_only: bool = False,
    proof: bool | None = None,
    **limits: Unpack[Limits],
) -> Result:
    """Finds a safe, controllable, nonblocking and maximally permissive controller for `model`.

    Args:
        model: The plants and the requirements.
        method: How to find it. Every method gives the same closed loop.
        localize: Split it by plant, so that each part disables the events of one plant only.
        partial_observation: Do without the unobservable events. The result may allow less.
        grouping: How a hierarchy groups its members.
        beta: The inflation of Markov clustering. Larger values give smaller clusters.
        alpha: The expansion of Markov clustering.
        consistency: What abstractions preserve. With `"none"` the result may allow less.
        reduce: Whether to reduce supervisors. By default all but the monolithic one are.
        automata_only: Give automata or fail, and never guards.
        proof: Whether to keep a proof, which `verify` checks in place of the closed loop. By
            default a large system gets one. A result that was localized, or changed for partial
            observation, has none.

    Raises:
        LimitError: If the work passes a limit. That no supervisor exists is the result's `status`.
    """
    for located in expect(model, Model)._handle.warnings(partial_observation):
        warn(ModelWarning(*located))
    tuning = {
        "method": method,
        "localize": localize,
        "partial_observation": partial_observation,
        "grouping": grouping,
        "beta": beta,
        "alpha": alpha,
        "consistency": consistency,
        "reduce": reduce,
        "automata_only": automata_only,
        "proof": proof,
    }
    with job(limits) as it:
        native = _native.Solution.synthesize(model._handle, tuning, it)
    if native.restricts_the_start():
        warn(
            ModelWarning(
                "the plant must not start in some of its initial states; "
                "`initial` in the result says which are safe"
            )
        )
    return Result(model, native)


def verify(
    model: Model,
    result: Result | None = None,
    *,
    scan: bool = False,
    strict: bool = False,
    count: bool = False,
    **limits: Unpack[Limits],
) -> Verdict:
    """Checks `result` against `model`, or with no result the specifications as they stand.

    Args:
        model: The plants and the requirements.
        result: The controller. It may have been made for another version of the model.
        scan: Also check that the controller can run in scans, as on a PLC.
        strict: Fail if an event can never happen.
        count: Count the states however long it takes. By default a proof makes that optional.
    """
    expect(model, Model)
    native = None if result is None else expect(result, Result)._for(model)
    with job(limits) as it:
        return Verdict(_native.Solution.verify(model._handle, native, scan, strict, count, it))
