"""The textbook operations on languages. Each gives a new automaton, or a `Check`.

Wherever an automaton is asked for, a list stands for its synchronous product.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeVar

from . import _native
from ._support import Name, Names, names, warn
from .automaton import Automata, Automaton, listed
from .errors import ModelWarning
from .limits import Limits, job

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")
Language: TypeAlias = Literal["both", "generated", "marked"]

_MAX_NAME_LENGTH = 60
#: The search for a misspelt event is quadratic, so it is left out past this many pairs.
_MAX_COMPARISONS = 10_000


@dataclass(frozen=True)
class Check:
    """The answer to a question. It is true or false, and if false it shows why.

    Attributes:
        holds: The answer.
        witness: If that is no, a shortest string that shows it.
        lookalike: For observability and normality, a string of the language that looks like the
            witness, which is not in it.
    """

    holds: bool
    witness: list[str] | None = None
    lookalike: list[str] | None = None

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        return (
            self.holds == other
            if isinstance(other, bool)
            else isinstance(other, Check) and vars(self) == vars(other)
        )

    def __hash__(self) -> int:
        return hash(self.holds)

    def __repr__(self) -> str:
        shown = [
            f"{key}={it!r}" for key, it in vars(self).items() if key != "holds" and it is not None
        ]
        return f"Check({', '.join([str(self.holds), *shown])})"


def flattened(groups: Iterable[Automata]) -> list[Automaton]:
    """The automata of `groups`, of which there must be at least one."""
    automata = [it for group in groups for it in listed(group)]
    if not automata:
        raise TypeError("expected at least one Automaton")
    return automata


def select(automata: Sequence[Automaton], **choices: Names | None) -> list[str]:
    """The events that the first of two keywords names, or that the second does not.

    A list may name events that these automata lack, since it often serves a larger system. A
    likely misspelling gets a warning.
    """
    (first, wanted), (second, unwanted) = choices.items()
    alphabet = list(dict.fromkeys(event for it in automata for event in it.events))
    inside, outside = (None if it is None else set(names(it)) for it in (wanted, unwanted))
    if inside is None and outside is None:
        raise TypeError(f"give either {first}= or {second}=")
    if inside is not None and outside is not None:
        for event in alphabet:
            if (event in inside) == (event in outside):
                raise ValueError(f"event `{event}` must be in exactly one of {first} and {second}")
    given = (inside or set()) | (outside or set())
    _warn_of_slips(given, alphabet, first if inside is not None else second)
    return [it for it in alphabet if (it in inside if inside is not None else it not in given)]


def _warn_of_slips(given: set[str], alphabet: list[str], keyword: str) -> None:
    unknown = sorted(given.difference(alphabet))
    unnamed = [it for it in alphabet if it not in given]
    # Taking every event for controllable or observable would give a supervisor that is unsafe.
    if keyword in ("uncontrollable", "unobservable") and unknown and len(unknown) == len(given):
        warn(ModelWarning(f"no automaton here has any {keyword} event, such as `{unknown[0]}`"))
    elif len(unknown) * len(unnamed) <= _MAX_COMPARISONS:
        for event in unknown:
            # Events that differ in a number belong to copies of one machine.
            others = [it for it in unnamed if re.findall(r"\d+", it) == re.findall(r"\d+", event)]
            for meant in difflib.get_close_matches(event, others, n=1, cutoff=0.8):
                warn(ModelWarning(f"no automaton here has `{event}`; did you mean `{meant}`?"))


def one(automata: Automata, limits: Limits) -> Automaton:
    """The automaton itself, or the product of several."""
    return automata if isinstance(automata, Automaton) else sync(automata, **limits)


def result(
    native: _native.Automaton, name: str | None, operation: str, automata: Sequence[Automaton]
) -> Automaton:
    """Names the result of an operation after its operands, unless the caller gave a `name`."""
    default = "_".join([operation, *(it.name for it in automata[:_MAX_NAME_LENGTH])])
    return Automaton._of(native.renamed(name or default[:_MAX_NAME_LENGTH]))


def _run(
    automata: Sequence[Automaton],
    limits: Limits,
    work: Callable[[_native.Languages], T],
    more_events: Iterable[str] = (),
) -> T:
    operands = [it._operand() for it in automata]
    with job(limits) as it:
        return work(_native.Languages(operands, list(more_events), it))


def _change(
    automata: Automata,
    limits: Limits,
    work: Callable[[_native.Languages], _native.Automaton],
    more_events: Iterable[str] = (),
) -> Automaton:
    automaton = one(automata, limits)
    return Automaton._of(_run([automaton], limits, work, more_events).renamed(automaton.name))


def sync(
    *automata: Automata,
    name: str | None = None,
    state_names: bool = False,
    **limits: Unpack[Limits],
) -> Automaton:
    """The synchronous product: an event happens when every automaton that has it can take it.

    Its states are numbered from 0, or with `state_names` called like `idle|busy`.
    """
    factors = flattened(automata)
    return result(
        _run(factors, limits, lambda it: it.product(False, state_names)), name, "sync", factors
    )


def meet(
    *automata: Automata,
    name: str | None = None,
    state_names: bool = False,
    **limits: Unpack[Limits],
) -> Automaton:
    """The intersection of the languages. Unlike in `sync`, an automaton blocks events it lacks."""
    factors = flattened(automata)
    return result(
        _run(factors, limits, lambda it: it.product(True, state_names)), name, "meet", factors
    )


def trim(automaton: Automata, **limits: Unpack[Limits]) -> Automaton:
    """The states that can be reached, and from which a marked state can. They keep their names."""
    return _change(automaton, limits, lambda it: it.trim())


def reachable(automaton: Automata, **limits: Unpack[Limits]) -> Automaton:
    """The states that can be reached. They keep their names."""
    return _change(automaton, limits, lambda it: it.reachable())


def mark_all(automaton: Automata, **limits: Unpack[Limits]) -> Automaton:
    """The automaton that marks all it generates. After `trim` this is the prefix closure."""
    return _change(automaton, limits, lambda it: it.mark_all())


def minimize(automaton: Automata, **limits: Unpack[Limits]) -> Automaton:
    """The smallest automaton with the same generated and marked languages."""
    return _change(automaton, limits, lambda it: it.minimize())


def determinize(automaton: Automata, **limits: Unpack[Limits]) -> Automaton:
    """A deterministic automaton with the same generated and marked languages."""
    return relabel(automaton, {}, **limits)


def project(
    automaton: Automata,
    keep: Names | None = None,
    *,
    hide: Names | None = None,
    **limits: Unpack[Limits],
) -> Automaton:
    """The natural projection, minimised. Give the events to `keep`, or those to `hide`."""
    automaton = one(automaton, limits)
    kept = select([automaton], keep=keep, hide=hide)
    return _change(automaton, limits, lambda it: it.project(kept))


def inverse_project(automaton: Automata, events: Names, **limits: Unpack[Limits]) -> Automaton:
    """The inverse projection: each of `events` that is new to it loops at every state."""
    automaton = one(automaton, limits)
    own = set(automaton.events)
    new = [event for event in names(events) if event not in own]
    return _change(automaton, limits, lambda it: it.self_loops(new), new)


def complement(automaton: Automata, events: Names = (), **limits: Unpack[Limits]) -> Automaton:
    """The automaton that marks every other string over its alphabet and the further `events`."""
    return _change(automaton, limits, lambda it: it.complement(), names(events))


def relabel(
    automaton: Automata, mapping: Mapping[str, Name] | Mapping[int, Name], **limits: Unpack[Limits]
) -> Automaton:
    """The automaton with events renamed, all at once. It is made deterministic if it must be."""
    automaton = one(automaton, limits)
    new = {str(old): str(it) for old, it in dict(mapping).items()}
    select([automaton], renamed=new, kept=None)
    return _change(automaton, limits, lambda it: it.relabel(new), new.values())


def _beyond(pairs: list[list[Automaton]], language: Language, limits: Limits) -> Check:
    kinds = {"both": [False, True], "generated": [False], "marked": [True]}.get(language)
    if kinds is None:
        raise ValueError(f"language is 'both', 'generated' or 'marked', not {language!r}")
    strings = [
        it
        for pair in pairs
        for it in _run(pair, limits, lambda it: [it.beyond(marked) for marked in kinds])
    ]
    witness = min((it for it in strings if it is not None), key=len, default=None)
    return Check(witness is None, witness)


def equal(
    first: Automata, second: Automata, *, language: Language = "both", **limits: Unpack[Limits]
) -> Check:
    """Whether the two have the same generated and marked languages, or the one `language`.

    The witness is a string that only one of them generates, or only one marks.
    """
    pair = [one(first, limits), one(second, limits)]
    return _beyond([pair, pair[::-1]], language, limits)


def is_sublanguage(
    part: Automata, whole: Automata, *, language: Language = "both", **limits: Unpack[Limits]
) -> Check:
    """Whether `whole` generates and marks all that `part` does. The witness is what it lacks."""
    return _beyond([[one(part, limits), one(whole, limits)]], language, limits)


def is_nonblocking(automaton: Automata, **limits: Unpack[Limits]) -> Check:
    """Whether a marked state can always be reached. The witness leads to where none can."""
    return is_nonconflicting(automaton, **limits)


def is_nonconflicting(*automata: Automata, **limits: Unpack[Limits]) -> Check:
    """Whether their synchronous product is nonblocking. The witness leads to where it blocks."""
    witness = _run(flattened(automata), limits, lambda it: it.blocking())
    return Check(witness is None, witness)
