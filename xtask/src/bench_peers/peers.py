"""Monolithic synthesis by libFAUDES or PiTCT on a folder with plants/ and specs/.

Usage: peers.py faudes|pitct FOLDER. The last line printed holds the number of states of the
supervisor and of the largest automaton.
"""

import sys
from pathlib import Path


def with_faudes(plants, specs):
    import faudes

    controllable, events = faudes.EventSet(), faudes.EventSet()

    def compose(paths):
        product = faudes.Generator()
        state = product.InsInitState()
        product.SetMarkedState(state)
        for path in paths:
            automaton, larger = faudes.System(str(path)), faudes.Generator()
            controllable.InsertSet(automaton.ControllableEvents())
            events.InsertSet(automaton.Alphabet())
            automaton.StateNamesEnabled(False)
            larger.StateNamesEnabled(False)
            faudes.Parallel(product, automaton, larger)
            product = larger
        return product

    plant, spec, supervisor = compose(plants), compose(specs), faudes.Generator()
    faudes.InvProject(plant, events)
    faudes.InvProject(spec, events)
    supervisor.StateNamesEnabled(False)
    faudes.SupCon(plant, controllable, spec, supervisor)
    return [it.Size() for it in (supervisor, plant, spec)]


def with_pitct(plants, specs):
    import pitct

    pitct.init("work", overwrite=True)
    for prefix, paths in (("p", plants), ("s", specs)):
        for number, path in enumerate(paths):
            Path(f"work/{prefix}{number}.DES").write_bytes(path.read_bytes())
            pitct.allevents(f"{prefix}{number}e", f"{prefix}{number}")

    def compose(name, parts):
        if len(parts) == 1:
            parts = parts * 2
        pitct.sync(name, *parts)

    own = [f"p{it}" for it in range(len(plants))], [f"s{it}" for it in range(len(specs))]
    # Each side loops on the events that only the other has.
    compose("all", [f"{it}e" for side in own for it in side])
    compose("plant", own[0] + ["all"])
    compose("spec", own[1] + ["all"])
    pitct.supcon("supervisor", "plant", "spec")
    return [pitct.statenum(it) for it in ("supervisor", "plant", "spec")]


peer, folder = sys.argv[1], Path(sys.argv[2])
pattern = {"faudes": "*.gen", "pitct": "*.DES"}[peer]
sides = [sorted((folder / side).glob(pattern)) for side in ("plants", "specs")]
sizes = {"faudes": with_faudes, "pitct": with_pitct}[peer](*sides)
print(f"\n{sizes[0]} {max(sizes)}")
