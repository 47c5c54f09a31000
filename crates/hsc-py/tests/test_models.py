import json
import pickle
import subprocess
import sys

import pytest

import hsc


def test_the_agv_system(agv):
    model, result = agv
    assert (result.status, len(result.supervisors)) == ("solved", 9)
    assert [len(it.states) for it in result.coordinators] == [7]
    verdict = hsc.verify(model, result)
    assert verdict
    assert verdict.states == 4406
    assert "<svg" in result._repr_html_()
    assert result._repr_svg_().startswith("<svg")

    unaided = hsc.verify(model)
    assert not unaided
    assert unaided.counterexample
    (run,) = hsc.explain(model, result).runs
    stuck = hsc.simulate(model, result, run["events"], without=result.coordinators[0].name)
    assert stuck.end in ("blocking", "deadlock")


def test_the_package_and_its_command_agree(root, agv):
    command = [sys.executable, "-m", "hsc", "synth", root / "fixtures/agv.toml", "--json"]
    printed = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    assert json.loads(printed) == agv[1].to_dict()
    assert subprocess.run([*command[:4], "missing.toml"], capture_output=True).returncode == 2


@pytest.mark.parametrize("format", ["toml", "json", "cif", "wmod", "gen", "ads", "des", "fsm"])
def test_every_format_goes_there_and_back(format, line, tmp_path):
    line.write(tmp_path / f"line.{format}")
    model = hsc.read(tmp_path / f"line.{format}")
    assert hsc.verify(model, hsc.synthesize(model)).states == 28


def test_an_error_carries_its_place(tmp_path):
    path = tmp_path / "bad.toml"
    path.write_text(
        'controllable = ["go"]\n\n[[plants]]\n'
        'name = "M"\ninitial = "a"\ntransitions = [["a", "og", "a"]]\n'
    )
    with pytest.raises(hsc.InputError) as caught:
        hsc.read(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line) == (path, 6)
    assert str(error).startswith(f"{path}:6:")


def car_park(**rules):
    edges = [
        ("open", "enter", "open", "do cars := cars + 1"),
        ("open", "leave", "open", "when cars > 0 do cars := cars - 1"),
    ]
    lamp = hsc.Automaton("lamp", [("red", "go", "green"), ("green", "stop", "red")], marked="red")
    variables = {"cars": hsc.Variable(range(4), initial=0)}
    return hsc.Model(
        [hsc.Automaton("gate", edges), lamp], uncontrollable="leave", variables=variables, **rules
    )


def test_a_model_with_variables_and_conditions():
    model = car_park(conditions=["enter needs lamp.green"], forbidden="cars = 3")
    result = hsc.synthesize(model)
    assert hsc.verify(model, result).states == 6
    run = hsc.simulate(model, result, ["go", "enter", "enter"])
    assert run.state == {"gate": "open", "lamp": "green", "cars": "2"}
    assert not run.step("enter")
    assert run.why("enter").ruling == "disabled"
    assert run.step("leave")
    assert pickle.loads(pickle.dumps(run)).events == run.events == ["go", "enter", "enter", "leave"]
    assert len(run.back(2).walk(10, seed=1).events) == 12
    assert len(model["gate"].transitions[0]) == 4
    assert model.replace(plants=model.plants) == model
    with pytest.raises(hsc.InputError, match="disabled"):
        hsc.simulate(model, result, ["enter"])


def test_a_bad_rule_is_shown_but_has_no_file():
    with pytest.raises(hsc.InputError, match="in `enter needs lamp.gren`") as caught:
        car_park(conditions="enter needs lamp.gren")
    assert caught.value.file is None


def test_the_wrong_kind_of_argument_is_named(factory, agv):
    result = hsc.synthesize(factory)
    for call, arguments in [
        (hsc.synthesize, ["model.toml"]),
        (hsc.verify, [result]),
        (hsc.verify, [factory, factory.specs[0]]),
        (hsc.simulate, [result]),
        (hsc.explain, [result, factory]),
    ]:
        with pytest.raises(TypeError, match="expected a (Model|Result), got"):
            call(*arguments)
    with pytest.raises(hsc.InputError, match="^the result of `model` does not fit"):
        hsc.verify(agv[0], result)
    with pytest.raises(hsc.InputError, match="not localized"):
        result.ownership()


def test_a_supervisor_made_by_hand_can_be_verified(factory):
    best = hsc.supcon(factory.plants, factory.specs, factory.uncontrollable)
    assert hsc.verify(factory.replace(supervisors=[best])).states == 6
    assert not hsc.verify(factory.replace(supervisors=[factory.specs[0]])).controllable


def test_an_empty_result_has_causes(factory):
    stuck = hsc.Automaton("Never", [(0, "start1", 1)], marked=[1], events=["done1"])
    model = factory.replace(specs=[*factory.specs, stuck])
    with pytest.warns(hsc.ModelWarning):
        result = hsc.synthesize(model)
    assert (result.status, result.supervisors) == ("empty", ())
    assert hsc.explain(model, result).causes == ["Never"]
    with pytest.raises(hsc.InputError, match="no controller"):
        result.closed_loop()


def test_a_result_is_matched_to_another_model_by_name(line):
    result = hsc.synthesize(line)
    shuffled = line.replace(plants=line.plants[::-1], controllable=line.controllable[::-1])
    assert hsc.verify(shuffled, result).states == 28


def test_models_and_answers_survive_pickling(agv, root):
    for model in [agv[0], hsc.example("car-park"), hsc.read(root / "fixtures/pump-station.cif")]:
        result = hsc.synthesize(model)
        verdict = hsc.verify(model, result)
        twins = pickle.loads(pickle.dumps((model, result, verdict)))
        assert twins == (model, result, verdict)
        assert hsc.verify(twins[0], twins[1]).states == verdict.states


def test_localization_and_partial_observation(line):
    model = line.replace(unobservable=["reject"])
    with pytest.warns(hsc.ModelWarning, match="reject"):
        assert hsc.synthesize(model).reads_unobservable == ["reject"]
    result = hsc.synthesize(model, localize=True, partial_observation=True)
    assert {it.owner for it in result.supervisors} == {"M1", "M2", "TU"}
    assert all("reject" not in it["foreign_events"] for it in result.ownership().plants)
    verdict = hsc.verify(model, result)
    assert (verdict.passes, verdict.maximally_permissive, verdict.reads_unobservable) == (
        True,
        False,
        [],
    )


def test_a_proof_does_not_outlive_its_controller(line):
    hidden = line.replace(unobservable=["reject"])
    proved = hsc.synthesize(line, proof=True)
    assert "proof" in proved.to_dict()
    assert hsc.verify(line, proved, count=True).states == 28
    assert "proof" not in hsc.synthesize(line, proof=True, localize=True).to_dict()
    assert "proof" not in hsc.synthesize(hidden, proof=True, partial_observation=True).to_dict()


def test_files_appear_only_when_asked_for(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = hsc.synthesize(line)
    assert "transfer_line" in result.emit("c")["controller.h"]
    assert not list(tmp_path.iterdir())
    result.write("out", emit=["st", "html"])
    assert hsc.read_result("out", line).supervisors == result.supervisors
    assert (tmp_path / "out/controller.st").exists()
    with pytest.raises(hsc.InputError, match="unknown format"):
        result.emit("rust")
