"""Compares each operation with libFAUDES or PiTCT on random inputs. Usage: agreement.py COUNT."""

import random
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

import pitct
from peers import (
    event_set,
    faudes,
    faudes_result,
    fresh_name,
    from_pitct,
    in_a_process,
    pitct_result,
    scratch,
    silence,
    stop_after,
    to_faudes,
    to_pitct,
)

import hsc

EVENTS = ["1", "2", "3", "4", "5"]
CONTROLLABLE = EVENTS[::2]
#: The seconds that a slow peer gets for one input.
PATIENCE = 0.5


@dataclass
class Case:
    """Two trim automata that use all events, a third that uses some, and events to hide."""

    plant: hsc.Automaton
    spec: hsc.Automaton
    other: hsc.Automaton
    hidden: list[str]

    @property
    def seen(self) -> list[str]:
        return [it for it in EVENTS if it not in self.hidden]

    @property
    def null(self) -> list[int]:
        return [int(it) for it in self.hidden]

    @property
    def legal(self) -> hsc.Automaton:
        return hsc.trim(hsc.sync(self.plant, self.spec))

    @property
    def merged(self) -> hsc.Automaton:
        """The plant, made nondeterministic by giving the hidden events one name."""
        edges = [(s, "1" if e in self.hidden else e, t) for s, e, t in self.plant.transitions]
        return hsc.Automaton("G", edges, self.plant.initial, self.plant.marked)

    @property
    def best(self) -> hsc.Automaton:
        return hsc.supcon(self.plant, self.spec, controllable=CONTROLLABLE)


def random_automaton(
    rng: random.Random, events: list[str], density: tuple[float, float]
) -> hsc.Automaton:
    """A reachable one. A state has these shares of the uncontrollable and controllable events."""
    states = range(rng.randint(2, 6))
    edges = [
        (s, e, rng.choice(states))
        for s in states
        for e in events
        if rng.random() < density[int(e) % 2]
    ]
    return hsc.reachable(
        hsc.Automaton("G", edges, 0, [s for s in states if rng.random() < 0.6], states=states)
    )


def random_case(seed: int) -> Case:
    rng = random.Random(seed)
    while True:
        plant = hsc.trim(random_automaton(rng, EVENTS, (0.25, 0.6)))
        spec = hsc.trim(random_automaton(rng, EVENTS, (0.9, 0.8)))
        case = Case(
            plant,
            spec,
            random_automaton(rng, EVENTS[1:], (0.5, 0.5)),
            rng.sample(EVENTS, rng.randint(1, 2)),
        )
        if (
            all({edge[1] for edge in it.transitions} == set(EVENTS) for it in (plant, spec))
            and case.best.transitions
            and case.other.transitions
        ):
            return case


def same(ours: hsc.Automaton, theirs: hsc.Automaton) -> bool:
    """Whether both languages are equal. It asks nothing of hsc but the transitions."""
    if not ours.states or not theirs.states:
        return not ours.states and not theirs.states
    rows = [{(s, e): t for s, e, t in it.transitions} for it in (ours, theirs)]
    pending, seen = [(ours.initial, theirs.initial)], set()
    while pending:
        a, b = pair = pending.pop()
        if pair not in seen:
            seen.add(pair)
            if None in pair or (a in ours.marked) != (b in theirs.marked):
                return False
            nexts = [
                (rows[0].get((a, e)), rows[1].get((b, e))) for e in {*ours.events, *theirs.events}
            ]
            pending += [it for it in nexts if it != (None, None)]
    return True


def same_marked(ours: hsc.Automaton, theirs: hsc.Automaton) -> bool:
    return same(hsc.trim(ours), hsc.trim(theirs))


def control_data(c: Case) -> bool:
    best, name = c.best, fresh_name()
    pitct.condat(name, to_pitct(c.plant), to_pitct(best))
    # The parsed form of this table loses events, so it is read from the text.
    text = str(pitct.printdat(name, name, convert=False)).partition("control data:")[2]
    theirs, state = set(), ""
    for word in re.findall(r"\d+:?", text):
        if word.endswith(":"):
            state = word[:-1]
        else:
            theirs.add((state, word))
    ours = hsc.control_data(c.plant, best)
    return {(s, e) for s, events in ours.items() for e in events} == theirs


def relabelling(c: Case) -> bool | None:
    theirs = pitct_result(pitct.convert, P(c.plant), [(1, 3), (2, 6)])
    if len({edge[:2] for edge in theirs.transitions}) < len(theirs.transitions):
        return None
    return same(hsc.relabel(c.plant, {1: 3, 2: 6}), theirs)


def normal_by_faudes(c: Case, language: hsc.Automaton) -> list[bool]:
    """libFAUDES asks it of the marked strings only, so the prefixes are a second question."""
    pairs = [(c.plant, language), (hsc.mark_all(c.plant), hsc.mark_all(language))]
    return [faudes.IsNormal(F(plant), event_set(c.seen), F(it)) for plant, it in pairs]


def normality(c: Case) -> bool:
    marked, prefixes = normal_by_faudes(c, c.legal)
    ours = [hsc.is_normal(c.plant, c.spec, c.hidden, marking=it) for it in (False, True)]
    return ours == [prefixes, prefixes and marked]


def reduction(c: Case) -> bool:
    """Reduced supervisors differ, but both give one closed loop."""
    plant, best, data = to_pitct(c.plant), to_pitct(c.best), fresh_name()
    pitct.condat(data, plant, best)
    theirs = pitct_result(pitct.supreduce, plant, best, data)
    return same(hsc.sync(c.plant, hsc.reduce(c.plant, c.best)), hsc.meet(c.plant, theirs))


def localization(c: Case) -> bool:
    """The same for local supervisors, of two plants that share no event."""
    plants = [hsc.project(c.plant, keep=it).renamed(f"P{it[0]}") for it in (EVENTS[:2], EVENTS[2:])]
    plant = hsc.sync(plants)
    best = hsc.supcon(plant, c.spec, controllable=CONTROLLABLE)
    if not best.transitions:
        return True
    names = [fresh_name(), fresh_name()]
    pitct.localize(names, to_pitct(plant), to_pitct(best), [to_pitct(it) for it in plants])
    ours = hsc.localize(plants, best, controllable=CONTROLLABLE).values()
    # A file of PiTCT has no alphabet, so it cannot say that an event is always disabled.
    unused = set(CONTROLLABLE) - {edge[1] for edge in best.transitions}
    never = hsc.Automaton("Never", initial=0, events=unused)
    return same(hsc.sync(plant, ours), hsc.sync(plant, never, map(from_pitct, names)))


def relatively_observable(c: Case, controllable: bool) -> bool | None:
    """PiTCT takes minutes on a few inputs, so it gets a limit."""
    operation, spec = (pitct.supconrobs, c.best) if controllable else (pitct.suprobs, c.legal)
    uncontrollable = [it for it in EVENTS if controllable and it not in CONTROLLABLE]
    ours = hsc.supremal_relatively_observable(
        c.plant, c.spec, c.hidden, uncontrollable=uncontrollable
    )
    name = fresh_name()
    arguments = name, P(c.plant), P(spec), c.null
    if not in_a_process(lambda: (stop_after(PATIENCE), operation(*arguments))):
        return None
    theirs = from_pitct(name)
    # `supconrobs` does not hold its ambient language fixed, so it may keep more.
    return same_marked(ours, hsc.meet(ours, theirs) if controllable else theirs)


def supremal_normal(c: Case) -> bool | None:
    ours = hsc.supremal_normal(c.plant, c.spec, c.hidden, controllable=CONTROLLABLE)
    theirs = pitct_result(pitct.supscop, P(c.plant), P(c.spec), c.null)
    if same_marked(ours, theirs):
        return True
    # That of PiTCT is not supremal if libFAUDES accepts a larger one.
    is_valid = (
        all(normal_by_faudes(c, ours))
        and faudes.IsControllable(F(c.plant), event_set(CONTROLLABLE), F(ours))
        and faudes.LanguageInclusion(F(ours), F(c.legal))
    )
    return None if is_valid and same_marked(theirs, hsc.meet(ours, theirs)) else False


F, P = to_faudes, to_pitct
#: Whether the answers agree, or `None` if that of the peer is late, or shown to be wrong.
COMPARISONS: dict[tuple[str, str], Callable[[Case], bool | None]] = {
    ("sync", "faudes"): lambda c: same(
        hsc.sync(c.plant, c.other), faudes_result(faudes.Parallel, F(c.plant), F(c.other))
    ),
    ("sync", "pitct"): lambda c: same(
        hsc.sync(c.plant, c.spec), pitct_result(pitct.sync, P(c.plant), P(c.spec))
    ),
    ("meet", "faudes"): lambda c: same(
        hsc.meet(c.plant, c.other), faudes_result(faudes.Product, F(c.plant), F(c.other))
    ),
    ("trim", "pitct"): lambda c: same(hsc.trim(c.other), pitct_result(pitct.trim, P(c.other))),
    ("project", "faudes"): lambda c: same(
        hsc.project(c.plant, c.seen), faudes_result(faudes.Project, F(c.plant), event_set(c.seen))
    ),
    ("project", "pitct"): lambda c: same(
        hsc.project(c.plant, c.seen), pitct_result(pitct.project, P(c.plant), c.null)
    ),
    ("inverse_project", "faudes"): lambda c: same(
        hsc.inverse_project(c.other, EVENTS),
        faudes_result(faudes.InvProject, F(c.other), event_set(EVENTS)),
    ),
    ("complement", "pitct"): lambda c: same_marked(
        hsc.complement(c.plant), pitct_result(pitct.complement, P(c.plant))
    ),
    ("relabel", "pitct"): relabelling,
    ("minimize", "faudes"): lambda c: (
        hsc.minimize(c.legal).state_count == faudes_result(faudes.StateMin, F(c.legal)).state_count
    ),
    ("equal", "faudes"): lambda c: (
        hsc.equal(c.legal, c.best, language="marked")
        == faudes.LanguageEquality(F(c.legal), F(c.best))
    ),
    ("is_sublanguage", "faudes"): lambda c: (
        hsc.is_sublanguage(c.legal, c.best, language="marked")
        == faudes.LanguageInclusion(F(c.legal), F(c.best))
    ),
    ("is_nonconflicting", "pitct"): lambda c: (
        hsc.is_nonconflicting(c.plant, c.spec) == pitct.nonconflict(P(c.plant), P(c.spec))
    ),
    ("is_controllable", "faudes"): lambda c: (
        hsc.is_controllable(c.plant, c.spec, controllable=CONTROLLABLE)
        == faudes.IsControllable(F(c.plant), event_set(CONTROLLABLE), F(c.spec))
    ),
    ("supcon", "faudes"): lambda c: same(
        c.best, faudes_result(faudes.SupCon, F(c.plant), event_set(CONTROLLABLE), F(c.spec))
    ),
    ("supcon", "pitct"): lambda c: same(c.best, pitct_result(pitct.supcon, P(c.plant), P(c.spec))),
    ("control_data", "pitct"): control_data,
    ("reduce", "pitct"): reduction,
    ("localize", "pitct"): localization,
    ("is_observer", "faudes"): lambda c: (
        hsc.is_observer(c.plant, c.seen) == faudes.IsNaturalObserver(F(c.plant), event_set(c.seen))
    ),
    ("is_control_consistent", "faudes"): lambda c: (
        hsc.is_control_consistent(c.plant, c.seen, controllable=CONTROLLABLE)
        == faudes.IsLocallyControlConsistent(F(c.plant), event_set(CONTROLLABLE), event_set(c.seen))
    ),
    ("is_control_consistent, OCC", "faudes"): lambda c: (
        hsc.is_control_consistent(c.plant, c.seen, controllable=CONTROLLABLE, kind="occ")
        == faudes.IsOutputControlConsistent(F(c.plant), event_set(CONTROLLABLE), event_set(c.seen))
    ),
    ("is_observable", "pitct"): lambda c: (
        hsc.is_observable(c.plant, c.spec, c.hidden)
        == pitct.observable(P(c.plant), P(c.legal), "o", c.null)
    ),
    ("is_normal", "faudes"): normality,
    ("supremal_normal", "faudes"): lambda c: same_marked(
        hsc.supremal_normal(c.plant, c.spec, c.hidden, controllable=CONTROLLABLE, marking=False),
        faudes_result(
            faudes.SupConNorm, F(c.plant), event_set(CONTROLLABLE), event_set(c.seen), F(c.spec)
        ),
    ),
    ("supremal_normal", "pitct"): supremal_normal,
    ("determinize", "faudes"): lambda c: same(
        hsc.determinize(c.merged), faudes_result(faudes.Deterministic, F(c.merged))
    ),
    ("supremal_relatively_observable", "pitct"): lambda c: relatively_observable(c, False),
    ("the same, controllable: inclusion", "pitct"): lambda c: relatively_observable(c, True),
}


def main(count: int) -> None:
    cases = [random_case(seed) for seed in range(count)]
    print("| operation | peer | agree | no usable answer of the peer | first seeds that differ |")
    print("|---|---|--:|--:|---|")
    agree = True
    for (operation, peer), compare in COMPARISONS.items():
        with scratch(), silence():
            answers = [compare(case) for case in cases]
        differing = [str(seed) for seed, it in enumerate(answers) if it is False]
        cells = [answers.count(True), answers.count(None), " ".join(differing[:5])]
        print(f"| {operation} | {peer} | {' | '.join(map(str, cells))} |", flush=True)
        agree &= not differing
    sys.exit(0 if agree else "some answers differ")


if __name__ == "__main__":
    main(int(sys.argv[1]))
