from pathlib import Path

import pytest

import hsc


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[3]


@pytest.fixture(scope="session")
def agv():
    model = hsc.example("agv")
    return model, hsc.synthesize(model)


@pytest.fixture(scope="session")
def line():
    return hsc.example("transfer-line")


@pytest.fixture
def factory():
    m1, m2 = (
        hsc.Automaton(
            f"M{n}",
            [("idle", f"start{n}", "busy"), ("busy", f"done{n}", "idle")],
            initial="idle",
            marked=["idle"],
        )
        for n in (1, 2)
    )
    buffer = hsc.Automaton("B", [(0, "done1", 1), (1, "start2", 0)], initial=0, marked=0)
    return hsc.Model(
        plants=[m1, m2],
        specs=[buffer],
        controllable=["start1", "start2"],
        uncontrollable=["done1", "done2"],
    )
