"""Times `supcon` beside libFAUDES and PiTCT, and the building of a large automaton.

Each tool gets the same plant and the same specification, already in its own form, so only the call
is timed. The times are those of the processor, for all threads, and the least of several runs.
"""

import time
from collections.abc import Callable

import pitct
from peers import event_set, faudes, scratch, silence, to_faudes, to_pitct

import hsc

Problem = tuple[list[hsc.Automaton], list[hsc.Automaton], list[str]]
"""Plants, specifications and controllable events."""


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


def philosophers(count: int) -> Problem:
    plants, forks = [], []
    for n in range(count):
        left, right, put, other = f"left{n}", f"right{n}", f"put{n}", (n + 1) % count
        plants.append(
            hsc.Automaton(
                "P", [(0, left, 1), (0, right, 2), (1, right, 3), (2, left, 3), (3, put, 0)], 0, [0]
            )
        )
        forks.append(
            hsc.Automaton(
                "F",
                [(0, right, 1), (1, put, 0), (0, f"left{other}", 2), (2, f"put{other}", 0)],
                0,
                [0],
            )
        )
    return plants, forks, [f"{side}{n}" for n in range(count) for side in ("left", "right")]


def seconds(call: Callable[[], object], runs: int) -> float:
    def once() -> float:
        start = time.process_time()
        call()
        return time.process_time() - start

    return min(once() for _ in range(runs))


def compare(name: str, problem: Problem) -> None:
    plants, specs, controllable = problem
    plant = hsc.sync(plants)
    numbers = {e: str(2 * at + (e in controllable)) for at, e in enumerate(plant.events)}
    spec = hsc.relabel(hsc.inverse_project(hsc.sync(specs), plant.events), numbers)
    plant, odd = hsc.relabel(plant, numbers), [numbers[it] for it in controllable]

    states = hsc.supcon(plant, spec, controllable=odd).state_count
    ours = seconds(lambda: hsc.supcon(plant, spec, controllable=odd), 10)
    with scratch(), silence():
        arguments, result = (to_faudes(plant), event_set(odd), to_faudes(spec)), faudes.Generator()
        result.StateNamesEnabled(False)
        times = [seconds(lambda: faudes.SupCon(*arguments, result), 1)]
        files = to_pitct(plant), to_pitct(spec)
        times.append(seconds(lambda: pitct.supcon("result", *files), 1))
        if not states == result.Size() == pitct.statenum("result"):
            raise SystemExit(f"{name}: the supervisors differ in size")
    cells = [f"{it:.2f} s | {it / ours:.0f}" for it in times]
    sizes = [f"{it:,}" for it in (plant.state_count, spec.state_count, states)]
    print(f"| {' | '.join([name, *sizes, f'{ours * 1e3:.1f} ms', *cells])} |")


def main() -> None:
    print("\n| model | plant | specification | supervisor | hsc | faudes | ratio | pitct | ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    compare("agv", linked("agv", 1, "52", "10"))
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
