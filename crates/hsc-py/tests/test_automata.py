import copy
import pickle
import xml.dom.minidom

import numpy
import pytest

import hsc


def test_names_may_be_anything_with_a_str():
    grid = hsc.Automaton("G", (((x, 0), x + 10, (x + 1, 0)) for x in range(2)), (0, 0), [(2, 0)])
    assert grid.states == ("(0, 0)", "(1, 0)", "(2, 0)")
    assert grid.events == ("10", "11")
    assert grid.marks([10, 11])
    assert grid.generates([10])
    assert not grid.marks([10])
    assert not grid.generates([11])


def test_the_first_state_is_initial_and_all_are_marked_by_default():
    lamp = hsc.Automaton("L", [("off", "up", "on")], events=["down"])
    assert (lamp.initial, lamp.marked, lamp.events) == ("off", ("off", "on"), ("down", "up"))
    assert hsc.Automaton("none").initial is None
    assert hsc.Automaton("one", initial="s").states == ("s",)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"initial": "idel"}, "the initial state `idel` is not a state of `M`"),
        ({"marked": ["idel"]}, "the marked state `idel`"),
        ({"forbidden": "x"}, "the forbidden state `x`"),
        ({"states": ["idle"]}, "`busy` is not among the states"),
    ],
)
def test_a_misspelt_state_is_an_error(arguments, message):
    with pytest.raises(hsc.InputError, match=message):
        hsc.Automaton("M", [("idle", "go", "busy")], **arguments)


@pytest.mark.parametrize("item", [("a", "b"), "abc", None, ("a", "b", "c", "d", "e")])
def test_a_transition_must_be_a_triple(item):
    with pytest.raises(TypeError, match="item 1"):
        hsc.Automaton("M", [("a", "b", "c"), item])


def test_transitions_may_be_an_array():
    ring = hsc.Automaton("R", numpy.array([[0, 1, 1], [1, 2, 0]]), marked=numpy.int64(0))
    assert (ring.transitions, ring.marked) == ((("0", "1", "1"), ("1", "2", "0")), ("0",))


def test_automata_survive_pickling(line):
    guarded = hsc.Automaton("G", [("s", "e", "s", "when x < 2 do x := x + 1")])
    local = hsc.synthesize(line, localize=True).supervisors[0]
    for automaton in [*line.automata, guarded, local, hsc.Automaton("none"), hsc.sync(line.plants)]:
        twin = pickle.loads(pickle.dumps(automaton))
        assert twin == automaton == copy.deepcopy(automaton)
        assert (twin.transitions, twin.owner, twin.disabled) == (
            automaton.transitions,
            automaton.owner,
            automaton.disabled,
        )
    assert local.owner
    assert local.disabled
    assert line.plants[0] != line.plants[1].renamed("M1")


def test_pictures_keep_names_as_text():
    hostile = hsc.Automaton("<script>", [("<b>", "a&b", "</svg>", "when x < 1")])
    xml.dom.minidom.parseString(hostile._repr_svg_())
    assert "<script>" not in hostile._repr_html_()
    large = hsc.Automaton("<i>", [(n, "<e>", n + 1) for n in range(500)])
    assert large._repr_svg_() is None
    assert "470 more" in large._repr_html_()
    assert "<e>" not in large._repr_html_()


def test_operations_refuse_guards_and_choices():
    with pytest.raises(hsc.InputError, match="has guards"):
        hsc.trim(hsc.Automaton("G", [("s", "e", "s", "when x")]))
    coin = hsc.Automaton("C", [(0, "toss", 1), (0, "toss", 2), (2, "win", 0)], marked=[1])
    with pytest.raises(hsc.InputError, match="state `0` has two transitions on `toss`"):
        hsc.sync(coin)
    assert hsc.determinize(coin).marks(["toss", "win", "toss"])
    assert hsc.project(coin, hide="toss").marks(["win"])
