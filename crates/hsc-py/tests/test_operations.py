"""The operations against their definitions, on strings of a bounded length."""

import contextlib
import itertools
import random

import pytest

import hsc

EVENTS = "abcd"
LENGTH = 4


def random_automaton(rng):
    """Each has its events in an order of its own, so that names must be matched."""
    events, states = rng.sample(EVENTS, rng.randint(1, 4)), rng.randint(1, 4)
    transitions = [
        (s, e, rng.randrange(states)) for s in range(states) for e in events if rng.random() < 0.7
    ]
    marked = [s for s in range(states) if rng.random() < 0.5]
    return hsc.Automaton("G", transitions, 0, marked, events=events, states=range(states))


def pairs():
    for seed in range(150):
        rng = random.Random(seed)
        yield random_automaton(rng), random_automaton(rng)


def strings(automaton, length=LENGTH):
    """Each generated string, and whether it is marked."""
    found, level = {}, [("", automaton.initial)] if automaton.states else []
    for _ in range(length + 1):
        found |= {string: state in automaton.marked for string, state in level}
        level = [(w + e, t) for w, at in level for s, e, t in automaton.transitions if s == at]
    return found


def marked(automaton, length=LENGTH):
    return {string for string, is_marked in strings(automaton, length).items() if is_marked}


def all_strings(events):
    return [
        "".join(it) for n in range(LENGTH + 1) for it in itertools.product(set(events), repeat=n)
    ]


def only(string, events):
    return "".join(event for event in string if event in events)


def test_products():
    for a, b in pairs():
        of_a, of_b = strings(a), strings(b)
        parts = {
            w: (only(w, a.events), only(w, b.events)) for w in all_strings(a.events + b.events)
        }
        expected = {
            w: of_a[x] and of_b[y] for w, (x, y) in parts.items() if x in of_a and y in of_b
        }
        assert strings(hsc.sync(a, b)) == strings(hsc.sync([b, a], state_names=True)) == expected
        assert strings(hsc.meet(a, b)) == {w: of_a[w] and of_b[w] for w in of_a if w in of_b}


def test_operations_on_one_automaton():
    for a, _ in pairs():
        own = strings(a)
        assert strings(hsc.minimize(a)) == strings(hsc.reachable(a)) == own
        assert marked(hsc.mark_all(a)) == set(own)
        assert marked(hsc.trim(a)) == marked(a)
        assert set(hsc.trim(a).transitions) <= set(a.transitions)
        assert marked(hsc.complement(a, "z")) == set(all_strings((*a.events, "z"))) - marked(a)
        lifted = {w for w in all_strings((*a.events, "z")) if own.get(only(w, a.events))}
        assert marked(hsc.inverse_project(a, ["z", *a.events])) == lifted
        names = {"a": "b", "b": "a", "c": "a"}
        assert marked(hsc.relabel(a, names)) == {
            w.translate(str.maketrans(names)) for w in marked(a)
        }
        # A step of the projection hides at most three transitions.
        projected = {only(w, "abc") for w in marked(a, 7)}
        assert marked(hsc.project(a, keep=list("abc")), 1) == {w for w in projected if len(w) <= 1}


def test_witnesses():
    for a, b in pairs():
        of_a, of_b = strings(a), strings(b)
        lacking = [w for w in of_a if w not in of_b or of_a[w] > of_b[w]]
        check = hsc.is_sublanguage(a, b)
        if lacking:
            assert "".join(check.witness) in lacking
            assert len(check.witness) == min(map(len, lacking))
        assert hsc.equal(a, hsc.minimize(a))
        assert hsc.equal(a, hsc.trim(a), language="marked")
        assert bool(hsc.equal(a, hsc.trim(a))) == bool(hsc.is_nonblocking(a))
        assert of_a == of_b or not hsc.equal(a, b)


@pytest.mark.filterwarnings("ignore:no automaton here")
def test_supcon_is_the_closed_loop_of_synthesis():
    solved = 0
    for plant, spec in pairs():
        best = hsc.supcon(plant, spec, uncontrollable=["a"])
        model = hsc.Model(plant, spec.renamed("E"), uncontrollable=["a"])
        assert hsc.is_controllable(plant, best, ["a"])
        assert hsc.is_nonblocking(best)
        with pytest.warns(hsc.ModelWarning) if model.warnings() else contextlib.nullcontext():
            result = hsc.synthesize(model)
        assert (result.status == "solved") == bool(best.states)
        if best.states:
            assert hsc.equal(best, hsc.sync(result.closed_loop().automata))
            assert hsc.equal(best, hsc.sync(plant, hsc.reduce(plant, best)))
            solved += 1
    assert solved > 40


def test_the_transfer_line_has_its_textbook_sizes(line):
    plant, given = hsc.sync(line.plants), {"uncontrollable": line.uncontrollable}
    best = hsc.supcon(plant, line.specs, **given)
    assert (len(best.states), len(best.transitions)) == (28, 65)
    assert (
        hsc.supcon(
            line.plants, hsc.sync(line.specs), controllable=line.controllable, name=best.name
        )
        == best
    )
    assert len(hsc.reduce(plant, best).states) <= 8
    assert {e for events in hsc.control_data(plant, best).values() for e in events} == set(
        line.controllable
    )

    local = hsc.localize(line.plants, best, **given)
    assert all(len(local[name].states) <= most for name, most in [("M1", 4), ("M2", 7), ("TU", 7)])
    assert hsc.equal(hsc.sync(plant, local.values()), best)

    normal = hsc.supremal_normal(plant, line.specs, ["reject"], **given)
    assert (len(normal.states), len(normal.transitions)) == (30, 67)
    assert hsc.is_normal(plant, normal, ["reject"])
    assert hsc.equal(
        normal, hsc.supremal_relatively_observable(plant, line.specs, ["reject"], **given)
    )
    check = hsc.is_observable(plant, best, ["reject"])
    assert not check
    assert best.generates(check.lookalike)
    assert plant.generates(check.witness)
    assert not best.generates(check.witness)


def test_an_uncontrollable_specification_has_a_witness(factory):
    check = hsc.is_controllable(factory.plants, factory.specs, factory.uncontrollable)
    assert check.witness == ["start1", "done1", "start1", "done1"]
    with pytest.raises(hsc.InputError, match="not controllable"):
        hsc.localize(factory.plants, factory.specs[0], factory.uncontrollable)


def test_the_agv_supervisors_conflict(agv):
    model, result = agv
    assert hsc.is_nonconflicting(model.plants, result.supervisors).witness
    assert hsc.is_nonconflicting(model.plants, result.supervisors, result.coordinators)


def test_observers():
    choice = hsc.Automaton("G", [(0, "c", 1), (0, "a", 0), (1, "u", 0)], marked=[0, 1])
    trap = hsc.Automaton("G", [(0, "c", 1), (0, "a", 0), (1, "u", 1)])
    assert hsc.is_observer(choice, hide=["c", "u"])
    assert not hsc.is_observer(trap, keep=["a", "u"])
    assert not hsc.is_control_consistent(choice, keep="u", uncontrollable="u")
    assert hsc.is_control_consistent(choice, keep="a", uncontrollable="u", kind="occ")
    assert set(hsc.abstract(trap, keep="a").events) == {"a", "c"}


@pytest.mark.parametrize(
    "operation",
    [
        hsc.trim,
        hsc.minimize,
        hsc.complement,
        hsc.is_nonblocking,
        lambda it: hsc.project(it, list("ab")),
        lambda it: hsc.inverse_project(it, list("az")),
        lambda it: hsc.relabel(it, {"a": "b"}),
        lambda it: hsc.equal(it, hsc.sync(it)),
        lambda it: hsc.is_sublanguage(hsc.mark_all(it), it),
        lambda it: hsc.is_observer(it, list("ab")),
        lambda it: hsc.is_control_consistent(it, list("ab"), controllable="c"),
        lambda it: hsc.abstract(it, "a"),
    ],
)
def test_a_list_stands_for_its_product(operation):
    for pair in itertools.islice(pairs(), 30):
        assert operation(pair) == operation(hsc.sync(pair))


def test_a_forbidden_state_is_unmarked_and_final():
    trap = hsc.Automaton("T", [(0, "a", 1), (1, "b", 0)], forbidden=1)
    for each in (trap, hsc.sync(trap)):
        assert each.marked == ("0",)
        assert each.generates("a")
        assert not each.marks("a")
        assert not each.generates(["a", "b"])


def test_arguments_are_checked(factory):
    plants, specs = factory.plants, factory.specs
    with pytest.warns(hsc.ModelWarning, match="any uncontrollable event"):
        hsc.supcon(plants, specs, "done1 done2")
    assert hsc.project(plants[0], hide=["start2", "done1"]).events == ("start1",)
    with pytest.raises(TypeError, match="uncontrollable= or controllable="):
        hsc.supcon(plants, specs)
    with pytest.warns(hsc.ModelWarning, match="did you mean `done2`"):
        hsc.supcon(plants, specs, ["done1", "done_2"])
    with pytest.raises(ValueError, match="exactly one"):
        hsc.supcon(plants, specs, ["done1"], controllable=["start1", "start2"])
    with pytest.raises(TypeError, match="max_sates"):
        hsc.sync(plants, max_sates=3)
    with pytest.raises(TypeError, match="expected an Automaton"):
        hsc.sync("M1", "M2")
    with pytest.raises(hsc.LimitError, match="3 states"):
        hsc.sync(plants, max_states=3)
