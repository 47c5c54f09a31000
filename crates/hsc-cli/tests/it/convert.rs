//! `hsc convert`

use crate::support::Scratch;

#[test]
fn the_agv_system_survives_each_format() {
    let scratch = Scratch::new();
    let sizes = |path: &str| {
        let mut sizes = scratch.hsc(&format!("info --json {path}")).exits(0).json()["automata"]
            .as_array()
            .unwrap()
            .clone();
        sizes.sort_by_key(|it| it["name"].to_string());
        sizes
    };
    for out in ["a.toml", "a.JSON", "a.gen", "a.ads", "a.des", "a.fsm"] {
        scratch.hsc(&format!("convert fixtures/agv.toml {out}")).exits(0);
        assert_eq!(sizes(out), sizes("fixtures/agv.toml"), "{out}");
    }
}

#[test]
fn writes_to_standard_output() {
    let scratch = Scratch::new();
    for format in ["toml", "json", "dot"] {
        let run = scratch.hsc(&format!("convert fixtures/car-park.toml - --to {format}")).exits(0);
        insta::assert_snapshot!(format!("car_park_{format}"), run.stdout);
    }
}

#[test]
fn the_target_may_follow_lists_of_files() {
    let scratch = Scratch::new();
    scratch.hsc("convert fixtures/two-machines.toml m --to ads").exits(0);
    scratch
        .hsc("convert --plant m/plants/M1.ads m/plants/M2.ads --spec m/specs/BUFFER.ads back.toml")
        .exits(0);
    assert!(scratch.read("back.toml").contains(r#"controllable = ["start1", "start2"]"#));
}

#[test]
fn a_refusal_leaves_the_target_alone() {
    let scratch = Scratch::new();
    scratch.write("out.gen", "mine");
    assert!(
        scratch
            .hsc("convert fixtures/car-park.toml out.gen")
            .exits(2)
            .stderr
            .contains("the variable `cars`")
    );
    assert_eq!(scratch.read("out.gen"), "mine");
}
