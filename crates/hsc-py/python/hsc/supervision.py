"""The textbook operations of supervisory control.

Wherever a plant or a specification is asked for, a list stands for its synchronous product. A
specification need not have every event of the plant, and an event that only it has is always
possible. Say which events cannot be disabled with either `uncontrollable=` or `controllable=`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, TypeVar

from . import _native
from ._support import Names
from .automaton import Automata, Automaton, by_state
from .limits import Limits, job
from .operations import Check, flattened, one, result, select

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")


class _Problem:
    """Plants, other automata, and the events that cannot be disabled."""

    def __init__(
        self,
        plant: Automata,
        others: Sequence[Automata],
        uncontrollable: Names | None,
        controllable: Names | None = None,
    ) -> None:
        self.plants = flattened([plant])
        self.others = flattened(others) if others else []
        self.uncontrollable = self.select(uncontrollable=uncontrollable, controllable=controllable)

    def select(self, **choices: Names | None) -> list[str]:
        return select(self.plants + self.others, **choices)

    def run(self, limits: Limits, work: Callable[[_native.Supervision], T]) -> T:
        plants, others = ([it._operand() for it in side] for side in (self.plants, self.others))
        with job(limits) as it:
            return work(_native.Supervision(plants, others, self.uncontrollable, it))


def _by_default(uncontrollable: Names | None, controllable: Names | None) -> Names | None:
    """The uncontrollable events of a call in which both lists may be left out."""
    return () if uncontrollable is None and controllable is None else uncontrollable


def supcon(
    plant: Automata,
    spec: Automata,
    uncontrollable: Names | None = None,
    *,
    controllable: Names | None = None,
    name: str | None = None,
    **limits: Unpack[Limits],
) -> Automaton:
    """The supremal controllable sublanguage of what `plant` and `spec` mark in step.

    This is the monolithic supervisor: trim, with numbered states, and with none if no supervisor
    exists. Lists are quicker than their products, since bad states are never expanded.
    """
    problem = _Problem(plant, [spec], uncontrollable, controllable)
    return result(problem.run(limits, lambda it: it.supcon()), name, "supcon", problem.others)


def is_controllable(
    plant: Automata,
    supervisor: Automata,
    uncontrollable: Names | None = None,
    *,
    controllable: Names | None = None,
    **limits: Unpack[Limits],
) -> Check:
    """Whether `supervisor` never disables an uncontrollable event that `plant` can do.

    The witness is a string of the plant that ends in such an event.
    """
    problem = _Problem(plant, [one(supervisor, limits)], uncontrollable, controllable)
    witness = problem.run(limits, lambda it: it.uncontrollable_string())
    return Check(witness is None, witness)


def control_data(
    plant: Automata, supervisor: Automata, **limits: Unpack[Limits]
) -> dict[str, list[str]]:
    """For each state of `supervisor` that disables any, the events that `plant` could do there."""
    return by_state(
        _Problem(plant, [one(supervisor, limits)], ()).run(limits, lambda it: it.disabled())
    )


def reduce(
    plant: Automata, supervisor: Automata, *, name: str | None = None, **limits: Unpack[Limits]
) -> Automaton:
    """A small supervisor that gives the same closed loop with `plant` (Su and Wonham).

    It drops the events that it has no use for. It is not always the smallest, which is NP-hard.
    """
    supervisor = one(supervisor, limits)
    problem = _Problem(plant, [supervisor], None, supervisor._controllable())
    of_plants = {event for it in problem.plants for event in it.events}
    kept = [event for event in supervisor.events if event not in of_plants]
    return result(problem.run(limits, lambda it: it.reduce(kept)), name, "reduced", [supervisor])


def localize(
    plants: Automata,
    supervisor: Automata,
    uncontrollable: Names | None = None,
    *,
    controllable: Names | None = None,
    **limits: Unpack[Limits],
) -> dict[str, Automaton]:
    """For each of `plants` by name, a supervisor that disables only its events (Cai and Wonham).

    Together they give the same closed loop as `supervisor`, which must be controllable. An event
    that plants share belongs to the first of them. For a large system use
    `synthesize(model, localize=True)`, which needs no monolithic supervisor.
    """
    problem = _Problem(plants, [one(supervisor, limits)], uncontrollable, controllable)
    owners = [it.name for it in problem.plants]
    if len(set(owners)) < len(owners):
        raise ValueError("the plants need distinct names")
    of_plants = {event for it in problem.plants for event in it.events}
    for event in problem.others[0].events:
        if event not in of_plants:
            raise ValueError(f"no plant has the supervisor's event `{event}`")
    local = problem.run(limits, lambda it: it.localize())
    return {
        owner: Automaton._of(it.renamed(f"{problem.others[0].name}_{owner}"))
        for owner, it in zip(owners, local, strict=True)
    }


def is_observer(
    automaton: Automata,
    keep: Names | None = None,
    *,
    hide: Names | None = None,
    **limits: Unpack[Limits],
) -> bool:
    """Whether the projection onto `keep` is a natural observer.

    That is, whatever the projection can do next (an event, or ending in a marked state), the
    automaton can do after hidden events alone.
    """
    problem = _Problem(one(automaton, limits), [], ())
    kept = problem.select(keep=keep, hide=hide)
    return problem.run(limits, lambda it: it.is_observer(kept))


def is_control_consistent(
    automaton: Automata,
    keep: Names | None = None,
    *,
    hide: Names | None = None,
    uncontrollable: Names | None = None,
    controllable: Names | None = None,
    kind: Literal["lcc", "occ"] = "lcc",
    **limits: Unpack[Limits],
) -> bool:
    """Whether the projection has local (`lcc`) or output (`occ`) control consistency."""
    problem = _Problem(one(automaton, limits), [], uncontrollable, controllable)
    kept = problem.select(keep=keep, hide=hide)
    return problem.run(limits, lambda it: it.is_consistent(kept, kind))


def abstract(
    automaton: Automata,
    keep: Names,
    *,
    uncontrollable: Names | None = None,
    controllable: Names | None = None,
    **limits: Unpack[Limits],
) -> Automaton:
    """The projection onto `keep` and as few more events as make it a natural observer.

    If told which events are uncontrollable, it also has local control consistency.
    """
    automaton = one(automaton, limits)
    is_told = uncontrollable is not None or controllable is not None
    problem = _Problem(automaton, [], _by_default(uncontrollable, controllable), controllable)
    kept = problem.select(keep=keep, hide=None)
    found = problem.run(limits, lambda it: it.abstraction(kept, "lcc" if is_told else "none"))
    return Automaton._of(found.renamed(automaton.name))


def _check(
    problem: _Problem, hidden: list[str], normal: bool, marking: bool, limits: Limits
) -> Check:
    strings = problem.run(limits, lambda it: it.confusion(hidden, normal, marking))
    return Check(True) if strings is None else Check(False, strings[1], strings[0])


def is_observable(
    plant: Automata,
    spec: Automata,
    unobservable: Names | None = None,
    *,
    observable: Names | None = None,
    marking: bool = True,
    **limits: Unpack[Limits],
) -> Check:
    """Whether strings that look alike need the same decisions, in what `plant` and `spec` mark.

    With `marking=False`, whether a string is marked counts as no decision.
    """
    problem = _Problem(plant, [spec], ())
    hidden = problem.select(unobservable=unobservable, observable=observable)
    return _check(problem, hidden, False, marking, limits)


def is_normal(
    plant: Automata,
    spec: Automata,
    unobservable: Names | None = None,
    *,
    observable: Names | None = None,
    marking: bool = True,
    **limits: Unpack[Limits],
) -> Check:
    """Whether what `plant` and `spec` mark holds each string of the plant that looks like its own.

    This is asked of the prefixes, and unless `marking=False` of the marked strings too.
    """
    problem = _Problem(plant, [spec], ())
    hidden = problem.select(unobservable=unobservable, observable=observable)
    return _check(problem, hidden, True, marking, limits)


def _supremal(
    problem: _Problem,
    hidden: list[str],
    normal: bool,
    marking: bool,
    name: str | None,
    limits: Limits,
) -> Automaton:
    found = problem.run(limits, lambda it: it.supremal(hidden, normal, marking))
    return result(found, name, "normal" if normal else "observable", problem.others)


def supremal_normal(
    plant: Automata,
    spec: Automata,
    unobservable: Names | None = None,
    *,
    observable: Names | None = None,
    uncontrollable: Names | None = None,
    controllable: Names | None = None,
    marking: bool = True,
    name: str | None = None,
    **limits: Unpack[Limits],
) -> Automaton:
    """The largest sublanguage of what `plant` and `spec` mark that `is_normal`, minimised.

    If told which events are uncontrollable, the largest that is controllable too.
    """
    problem = _Problem(plant, [spec], _by_default(uncontrollable, controllable), controllable)
    hidden = problem.select(unobservable=unobservable, observable=observable)
    return _supremal(problem, hidden, True, marking, name, limits)


def supremal_relatively_observable(
    plant: Automata,
    spec: Automata,
    unobservable: Names | None = None,
    *,
    observable: Names | None = None,
    uncontrollable: Names | None = None,
    controllable: Names | None = None,
    marking: bool = True,
    name: str | None = None,
    **limits: Unpack[Limits],
) -> Automaton:
    """The largest relatively observable sublanguage (Cai, Zhang and Wonham), minimised.

    It is observable, holds the normal one, and may disable unobservable events. If told which
    events are uncontrollable, it is controllable too. The ambient language is `supcon`'s.
    """
    problem = _Problem(plant, [spec], _by_default(uncontrollable, controllable), controllable)
    hidden = problem.select(unobservable=unobservable, observable=observable)
    return _supremal(problem, hidden, False, marking, name, limits)
