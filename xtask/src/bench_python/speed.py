"""Times `supcon` beside libFAUDES and PiTCT, and the building of a large automaton.

Each tool gets the same plant and the same specification, already in its own form, so only the call
is timed. The times are those of the processor, for all threads, and the least of several runs.
"""

import multiprocessing
import time
from collections.abc import Callable

import pitct
from peers import event_set, faudes, in_a_process, scratch, silence, stop_after, to_faudes, to_pitct

import hsc

Problem = tuple[list[hsc.Automaton], list[hsc.Automaton], list[str]]
"""Plants, specifications and controllable events."""
Peer = tuple[Callable[[], object], Callable[[], int]]
"""The call to time, and the states of its result."""

#: The seconds after which a peer is stopped.
LIMIT = 20.0


def linked(name: str, copies: int, leaving: str, entering: str) -> Problem:
    """Copies of an example, with a buffer of one slot between each and the next."""
    model = hsc.example(name)

    def copied(automata: tuple[hsc.Automaton, ...]) -> list[hsc.Automaton]:
        return [
            hsc.relabel(it, {e: f"{e}_{n}" for e in it.events})
            for n in range(copies)
            for it in automata
        ]

    links = [
        hsc.Automaton("L", [(0, f"{leaving}_{n - 1}", 1), (1, f"{entering}_{n}", 0)], 0, [0])
        for n in range(1, copies)
    ]
    return (
        copied(model.plants),
        copied(model.specs) + links,
        [f"{e}_{n}" for e in model.controllable for n in range(copies)],
    )


def factory(machines: int, slots: int) -> Problem:
    """Machines in a row, with a buffer of so many `slots` between each and the next."""
    plants = [
        hsc.Automaton("M", [(0, f"start{n}", 1), (1, f"done{n}", 0)], 0, [0])
        for n in range(machines)
    ]
    buffers = []
    for n in range(1, machines):
        ups = [(k, f"done{n - 1}", k + 1) for k in range(slots)]
        downs = [(k + 1, f"start{n}", k) for k in range(slots)]
        buffers.append(hsc.Automaton("B", ups + downs, 0, [0]))
    return plants, buffers, [f"start{n}" for n in range(machines)]


def philosophers(count: int) -> Problem:
    """Philosophers round a table, who take their two forks in either order."""
    plants, forks = [], []
    for n in range(count):
        left, right, put, other = f"left{n}", f"right{n}", f"put{n}", (n + 1) % count
        meal = [(0, left, 1), (0, right, 2), (1, right, 3), (2, left, 3), (3, put, 0)]
        uses = [(0, right, 1), (1, put, 0), (0, f"left{other}", 2), (2, f"put{other}", 0)]
        plants.append(hsc.Automaton("P", meal, 0, [0]))
        forks.append(hsc.Automaton("F", uses, 0, [0]))
    return plants, forks, [f"{side}{n}" for n in range(count) for side in ("left", "right")]


def seconds(call: Callable[[], object], runs: int) -> float:
    def once() -> float:
        start = time.process_time()
        call()
        return time.process_time() - start

    return min(once() for _ in range(runs))


def by_faudes(plant: hsc.Automaton, spec: hsc.Automaton, controllable: list[str]) -> Peer:
    arguments = to_faudes(plant), event_set(controllable), to_faudes(spec)
    result = faudes.Generator()
    result.StateNamesEnabled(False)
    return lambda: faudes.SupCon(*arguments, result), result.Size


def by_pitct(plant: hsc.Automaton, spec: hsc.Automaton, _: list[str]) -> Peer:
    files = to_pitct(plant), to_pitct(spec)
    return lambda: pitct.supcon("result", *files), lambda: pitct.statenum("result")


def within_limit(
    peer: Callable[[hsc.Automaton, hsc.Automaton, list[str]], Peer],
    plant: hsc.Automaton,
    spec: hsc.Automaton,
    controllable: list[str],
    states: int,
) -> float:
    """The seconds of a peer, or `LIMIT`."""
    taken = multiprocessing.Value("d", LIMIT)

    def work() -> None:
        call, size = peer(plant, spec, controllable)
        stop_after(LIMIT)
        first = seconds(call, 1)
        taken.value = min(first, seconds(call, 2)) if first < 1 else first
        stop_after(0)
        if size() != states:
            raise SystemExit("the supervisors differ in size")

    with scratch(), silence():
        in_a_process(work)
    return float(taken.value)


def compare(name: str, problem: Problem) -> None:
    plants, specs, controllable = problem
    plant = hsc.sync(plants)
    numbers = {e: str(2 * at + (e in controllable)) for at, e in enumerate(plant.events)}
    spec = hsc.relabel(hsc.inverse_project(hsc.sync(specs), plant.events), numbers)
    plant, odd = hsc.relabel(plant, numbers), [numbers[it] for it in controllable]

    states = hsc.supcon(plant, spec, controllable=odd).state_count
    ours = seconds(lambda: hsc.supcon(plant, spec, controllable=odd), 10)
    cells = []
    for peer in (by_faudes, by_pitct):
        theirs = within_limit(peer, plant, spec, odd, states)
        more = "over " if theirs == LIMIT else ""
        cells.append(f"{more}{theirs:.2f} s | {more}{theirs / ours:,.0f}")
    sizes = [f"{it:,}" for it in (plant.state_count, spec.state_count, states)]
    print(f"| {' | '.join([name, *sizes, f'{ours * 1e3:.1f} ms', *cells])} |", flush=True)


def main() -> None:
    print("\n| model | plant | specification | supervisor | hsc | faudes | ratio | pitct | ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    compare("5 machines, buffers of 4", factory(5, 4))
    compare("6 machines, buffers of 4", factory(6, 4))
    compare("transfer-line-3", linked("transfer-line", 3, "accept", "start1"))
    compare("philosophers-9", philosophers(9))

    states = 100_000
    numbered = [(s, e, (s * 7919 + e * 104_729) % states) for s in range(states) for e in range(10)]
    named = [(f"s{s}", f"e{e}", f"s{t}") for s, e, t in numbered]
    print("\n| a million transitions | built in |\n|---|--:|")
    for kind, edges in [("integers", numbered), ("strings", named)]:
        print(f"| {kind} | {seconds(lambda edges=edges: hsc.Automaton('G', edges), 3):.2f} s |")


if __name__ == "__main__":
    main()
