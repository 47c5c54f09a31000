"""Following a run, and asking why."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from . import _display, _native
from ._support import Name, Names, expect, names
from .answers import Explanation
from .errors import InputError
from .limits import Limits, job
from .model import Model
from .result import Result, synthesize

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Simulation:
    """One run of a closed loop, which `simulate` starts. It is followed up to its first fault."""

    def __init__(
        self, model: Model, result: Result | None, start: list[str], without: list[str]
    ) -> None:
        self._setting = (model, result, start, without)
        expect(model, Model)
        solution = None if result is None else expect(result, Result)._for(model)
        self._handle = _native.Simulation(model._handle, solution, start, without)

    def step(self, event: Name) -> bool:
        """Lets `event` happen if it can, and says whether it did. `"e#2"` names an outcome."""
        return self._handle.step(str(event))

    def run(self, events: Names) -> Simulation:
        """Lets `events` happen one after another.

        Raises:
            InputError: At the first that cannot. The earlier ones have happened.
        """
        for event in names(events):
            if not self.step(event):
                raise InputError(self._handle.refusal(event))
        return self

    def walk(self, steps: int, seed: int = 0) -> Simulation:
        """Takes up to so many `steps` at random."""
        with job({}) as it:
            self._handle.walk(steps, seed, it)
        return self

    def back(self, steps: int = 1) -> Simulation:
        """Undoes the last `steps`."""
        self._handle.back(steps)
        return self

    def why(self, event: Name, **limits: Unpack[Limits]) -> Explanation:
        """Who disables `event` now, and if it can never happen, which requirements cause that."""
        with job(limits) as it:
            return Explanation(self._handle.why(str(event), it))

    @property
    def enabled(self) -> list[str]:
        """The events that can happen now, and break nothing."""
        return self._handle.enabled()

    def to_dict(self) -> dict[str, Any]:
        """Where it stands, as `hsc simulate --json` prints it."""
        document: dict[str, Any] = json.loads(self._handle.snapshot()[0])
        return document

    @property
    def events(self) -> list[str]:
        """The events that have happened."""
        return list(self.to_dict()["events"])

    @property
    def state(self) -> dict[str, str]:
        """The state of each plant and specification, and the value of each variable."""
        groups = self.to_dict()["state"]
        return {
            name: it
            for key in ("plants", "specifications", "variables")
            for name, it in groups.get(key, {}).items()
        }

    @property
    def end(self) -> str:
        """What kind of state it is in, such as `"marked"`, `"blocking"` or `"violation"`."""
        return str(self.to_dict()["end"])

    def __reduce__(self) -> tuple[Callable[..., Simulation], tuple[object, ...]]:
        return _restore, (*self._setting, self.to_dict()["moves"])

    def __repr__(self) -> str:
        return self._handle.snapshot()[1].strip("\n")

    def _repr_html_(self) -> str:
        return _display.text(repr(self))


def _restore(
    model: Model, result: Result | None, start: list[str], without: list[str], moves: list[str]
) -> Simulation:
    return Simulation(model, result, start, without).run(moves)


def simulate(
    model: Model,
    result: Result | None = None,
    events: Names = (),
    *,
    start: Mapping[str, object] | None = None,
    without: Names = (),
) -> Simulation:
    """Starts a run of `model` under `result`, or with none under its specifications as they stand.

    Args:
        model: The plants and the requirements.
        result: The controller.
        events: Events that happen first.
        start: Where there are several initial states, states of automata and values of variables.
        without: Coordinators to leave out, or `"guards"`.
    """
    values = [
        f"{name}={str(it).lower() if isinstance(it, bool) else it}"
        for name, it in (start or {}).items()
    ]
    return Simulation(model, result, values, names(without)).run(events)


def explain(
    model: Model,
    result: Result | None = None,
    *,
    why: Name | None = None,
    events: Names = (),
    only: Names = (),
    **limits: Unpack[Limits],
) -> Explanation:
    """Shows what each coordinator prevents, or why no supervisor exists.

    Args:
        model: The plants and the requirements.
        result: The controller; by default what `synthesize` gives.
        why: Ask instead who disables this event, and if it never happens, for what `causes`.
        events: The run after which `why` is asked.
        only: The coordinators to explain, or `"guards"`.
    """
    if why is None and names(events):
        raise TypeError("events= needs why=; to replay a run use simulate()")
    result = synthesize(model, **limits) if result is None else expect(result, Result)
    if why is not None and result.status == "solved":
        return simulate(model, result, events).why(why, **limits)
    with job(limits) as it:
        return Explanation(result._for(model).explain(names(only), it))
