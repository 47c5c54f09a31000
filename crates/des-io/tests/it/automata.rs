//! What the formats of one automaton a file have in common, and dot.

use std::collections::BTreeMap;

use des_core::{Controller, Model, ModelBuilder, Role};
use des_io::Format;
use des_testkit::{Sketch, families, naive, random};

use crate::files::*;

const FORMATS: [Format; 4] = [Format::Gen, Format::Ads, Format::Des, Format::Fsm];

/// The monolithic supervisor, with its states numbered as a search by event names finds them.
fn supervisor(model: &Model) -> Vec<(bool, Vec<(String, usize)>)> {
    let behaviour = naive::supervisor(model);
    let mut found: Vec<_> = behaviour.initial.iter().collect();
    let mut rows = Vec::new();
    while let Some(&state) = found.get(rows.len()) {
        let by_name: BTreeMap<_, _> = behaviour.next[state]
            .iter()
            .map(|(&event, next)| (model.events().name(event), next))
            .collect();
        let row = by_name.into_iter().map(|(event, next)| {
            if !found.contains(&next) {
                found.push(next);
            }
            (event.to_owned(), found.iter().position(|&it| it == next).unwrap())
        });
        rows.push((behaviour.marked.contains(state), row.collect()));
    }
    rows
}

#[test]
fn random_models_keep_their_supervisor() {
    let (mut solvable, mut with_forbidden) = (0, 0);
    for model in (0..300).map(random::plain_model) {
        let expected = supervisor(&model);
        solvable += usize::from(expected.len() > 1);
        with_forbidden +=
            usize::from(model.components().iter().any(|it| it.has_forbidden_states()));
        for format in FORMATS {
            assert_eq!(supervisor(&round_trip(&model, format).unwrap()), expected, "{format}");
        }
    }
    assert!(solvable > 30 && with_forbidden > 30, "{solvable} {with_forbidden}");
}

#[test]
fn gen_and_fsm_keep_every_name_and_flag() {
    for seed in 0..100 {
        let mut model = ModelBuilder::from(random::competing_model(seed));
        model.events_mut().set_observable(des_core::EventId::new(0), false);
        let model = model.build().unwrap();
        for format in [Format::Gen, Format::Fsm] {
            assert_eq!(description(&round_trip(&model, format).unwrap()), description(&model));
        }
    }
}

#[test]
fn the_initial_state_need_not_be_the_first_or_exist() {
    for initial in ["'c'", "[]"] {
        let text = format!(
            "controllable = ['x']\n[plants]\nname = 'G'\nstates = ['a', 'b', 'c']\ninitial = {initial}\nmarked = 'b'\ntransitions = [['c', 'x', 'a'], ['a', 'x', 'b']]"
        );
        let model = model("m.toml", text);
        for format in FORMATS {
            assert_eq!(supervisor(&round_trip(&model, format).unwrap()), supervisor(&model));
        }
    }
}

#[test]
fn awkward_names_stay_distinct() {
    let model = awkward_model().build().unwrap();
    let sizes = |model: &Model| -> Vec<_> {
        model
            .components()
            .iter()
            .map(|it| (it.state_count(), it.edge_count(), it.alphabet().len()))
            .collect()
    };
    for format in FORMATS {
        let back = round_trip(&model, format).unwrap();
        assert_eq!((sizes(&back), back.events().len()), (sizes(&model), AWKWARD.len()), "{format}");
        assert!(!des_io::render(&model, format, "").unwrap().notes().is_empty());
        if matches!(format, Format::Ads | Format::Des) {
            assert!(AWKWARD.iter().all(|name| back.events().find(name).is_some()));
        }
    }
    let dot = String::from_utf8(rendered(&model, Format::Dot)).unwrap();
    for label in [r#""<b>\"x\"</b>""#, r#""&amp;amp;""#, r#""back\\slash ""#, r#""tab here\n""#] {
        assert!(dot.contains(&format!("[label={label}")), "{label}");
    }
}

#[test]
fn a_closed_loop_keeps_its_roles() {
    let model = families::transfer_line(1);
    let deployed = Controller::of_specifications(&model).closed_loop(&model).unwrap().deployed();
    assert_eq!(description(&round_trip(&deployed, Format::Gen).unwrap()), description(&deployed));
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let two_starts = model("m.toml", "[plants]\nname = 'G'\ninitial = [0, 1]");
    let mut wide = Sketch::new("wide");
    wide.cycle("G", Role::Plant, &(0..501).map(|it| format!("e{it} ")).collect::<String>());
    let wide = wide.build();
    for format in FORMATS {
        assert!(
            round_trip(&families::tunnel(2), format).unwrap_err().message().contains("conditions")
        );
        assert_eq!(round_trip(&two_starts, format).is_ok(), format == Format::Gen);
        assert_eq!(round_trip(&wide, format).is_ok(), matches!(format, Format::Gen | Format::Fsm));
    }
}

#[test]
fn a_folder_is_read_in_natural_order_without_litter_or_earlier_results() {
    let folder = tempfile::tempdir().unwrap();
    for name in [
        "Plants/M10.fsm",
        "Plants/M2.FSM",
        "Plants/M2.fsm~",
        "Plants/.hidden",
        "Plants/events.tsv",
        "specs/M2.fsm",
        "supervisors/S.fsm",
    ] {
        put(folder.path(), name, "1\ns 1 0");
    }
    let loaded = des_io::read(folder.path()).unwrap();
    let found: Vec<_> =
        loaded.model().components().iter().map(|it| (it.name(), it.role())).collect();
    assert_eq!(found, [("M2", Role::Plant), ("M10", Role::Plant), ("M2_2", Role::Specification)]);
    assert!(loaded.notes()[0].message().contains("left out"));
    put(folder.path(), "specs/whole.toml", fixture("agv.toml"));
    assert!(
        des_io::read(folder.path()).unwrap_err().message().contains("one automaton among others")
    );
}
