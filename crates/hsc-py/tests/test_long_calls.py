"""Work that would take far longer than a test may, if it were not stopped."""

import _thread
import multiprocessing
import threading

import pytest

import hsc

MACHINES = [hsc.Automaton(f"M{n}", [(0, f"up{n}", 1), (1, f"down{n}", 0)]) for n in range(40)]
#: It marks the strings whose 40th visible event from the end is `a`.
GUESSER = hsc.Automaton(
    "G",
    [(0, "a", 0), (0, "b", 0), (0, "guess", 1), (1, "a", 2)]
    + [(n, e, n + 1) for n in range(2, 41) for e in "ab"],
    marked=[41],
)
CALLS = {
    "sync": lambda **limits: hsc.sync(MACHINES, **limits),
    "supcon": lambda **limits: hsc.supcon(MACHINES, MACHINES[0], [], **limits),
    "project": lambda **limits: hsc.project(GUESSER, hide="guess", **limits),
    "normal": lambda **limits: hsc.supremal_normal(GUESSER, GUESSER, "guess", **limits),
    "synthesize": lambda **limits: hsc.synthesize(
        hsc.Model(MACHINES, uncontrollable=[]), method="monolithic", max_states=1_000_000, **limits
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_another_thread_runs_and_can_interrupt(name):
    is_working = threading.Event()
    thread = threading.Thread(target=lambda: is_working.wait(60) and _thread.interrupt_main())
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        CALLS[name](progress=lambda _: is_working.set())
    thread.join()


def test_progress_is_reported_and_may_stop_the_work():
    def report(text):
        if text:
            raise TimeoutError(text)

    with pytest.raises(TimeoutError, match=r"\d+ states"):
        hsc.sync(MACHINES, progress=report)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_process_can_go_on_working(agv):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(hsc.synthesize, (agv[0],)).get(60).status == "solved"
