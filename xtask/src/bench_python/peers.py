"""Automata to and from libFAUDES and PiTCT. Events are numbers, and odd ones are controllable."""

import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pitct

import hsc

with contextlib.redirect_stdout(None):
    import faudes

_numbers = itertools.count()


@contextlib.contextmanager
def scratch() -> Iterator[None]:
    """A folder for the files of PiTCT, which works in the current one."""
    before = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            pitct.init("work")
            yield
        finally:
            os.chdir(before)


@contextlib.contextmanager
def silence() -> Iterator[None]:
    """Keeps what the peers print from C out of the tables."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def in_a_process(work: Callable[[], object]) -> bool:
    """Runs `work` in a process of its own. False if `stop_after` ended that."""
    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    process.join()
    if process.exitcode not in (0, -signal.SIGPROF):
        raise SystemExit("a peer failed")
    return process.exitcode == 0


def stop_after(seconds: float) -> None:
    """Ends this process after so many more processor seconds, or with 0 never."""
    signal.setitimer(signal.ITIMER_PROF, seconds)


def event_set(events: Iterable[str]) -> Any:
    result = faudes.EventSet()
    for event in events:
        result.Insert(f"e{event}")
    return result


def to_faudes(automaton: hsc.Automaton) -> Any:
    result = faudes.Generator()
    result.StateNamesEnabled(False)
    events = {event: result.InsEvent(f"e{event}") for event in automaton.events}
    states = {state: result.InsState() for state in automaton.states}
    for source, event, target in automaton.transitions:
        result.SetTransition(states[source], events[event], states[target])
    for state in automaton.marked:
        result.SetMarkedState(states[state])
    if isinstance(automaton.initial, str):
        result.SetInitState(states[automaton.initial])
    return result


def from_faudes(generator: Any) -> hsc.Automaton:
    return (
        hsc.parse(generator.ToString(), "gen").plants[0] if generator.Size() else hsc.Automaton("G")
    )


def faudes_result(operation: Any, *arguments: Any) -> hsc.Automaton:
    """What an operation writes into its last argument."""
    result = faudes.Generator()
    result.StateNamesEnabled(False)
    operation(*arguments, result)
    automaton = from_faudes(result)
    return hsc.relabel(automaton, {event: event[1:] for event in automaton.events})


def fresh_name() -> str:
    return f"g{next(_numbers)}"


def to_pitct(automaton: hsc.Automaton) -> str:
    """The name of its file. The first state must be the initial one."""
    name, states = fresh_name(), {state: at for at, state in enumerate(automaton.states)}
    transitions = [
        (states[source], int(event), states[target])
        for source, event, target in automaton.transitions
    ]
    pitct.create(name, len(states), transitions, [states[it] for it in automaton.marked])
    return name


def from_pitct(name: str) -> hsc.Automaton:
    states = range(pitct.statenum(name))
    if not states:
        return hsc.Automaton("G")
    return hsc.Automaton(
        "G", pitct.trans(name, convert=False), 0, pitct.marker(name, convert=False), states=states
    )


def pitct_result(operation: Any, *arguments: Any) -> hsc.Automaton:
    """What an operation writes into the file that its first argument names."""
    name = fresh_name()
    operation(name, *arguments)
    return from_pitct(name)
