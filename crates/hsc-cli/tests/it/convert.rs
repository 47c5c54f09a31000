//! `hsc convert`

use crate::support::{Run, Scratch};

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

#[test]
fn a_dash_reads_standard_input() {
    let scratch = Scratch::new();
    for file in ["fixtures/car-park.toml", "fixtures/pump-station.cif"] {
        let stdin = std::fs::File::open(scratch.path(file)).unwrap();
        let piped = Run::of(scratch.command("convert - - --to cif").stdin(stdin)).exits(0);
        assert_eq!(piped.stdout, scratch.hsc(&format!("convert {file} - --to cif")).stdout);
    }
}

#[test]
fn the_folder_of_a_result_stands_for_it() {
    let scratch = Scratch::new();
    scratch.hsc("synth fixtures/two-machines.toml --out out --emit gen").exits(0);
    assert!(scratch.hsc("convert out - --to toml").exits(0).stdout.contains("[[supervisors]]"));
}

#[test]
fn several_cif_files_may_come_before_a_result_or_a_target() {
    let scratch = Scratch::new();
    let lamp = "plant lamp: controllable on; location dark: initial; marked; edge on goto lit;
        location lit: marked; end";
    scratch.write("plant.cif", lamp);
    scratch.write("rules.cif", "group lamp: input bool lit; end requirement not lamp.lit;");
    scratch.hsc("synth plant.cif rules.cif --out out").exits(0);
    assert_eq!(scratch.hsc("verify plant.cif rules.cif out --json").exits(0).json()["states"], "1");
    scratch.hsc("verify plant.cif rules.cif").exits(1);
    scratch.hsc("convert plant.cif rules.cif both.cif").exits(0);
    scratch.hsc("verify both.cif out/result.json").exits(0);
}
