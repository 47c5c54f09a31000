//! `hsc synth --emit html,svg,c,st`

use crate::support::Scratch;

#[test]
fn writes_the_same_report_pictures_and_code_on_any_number_of_threads() {
    let scratch = Scratch::new();
    for threads in [1, 3] {
        let flags = format!("--emit html,svg,c,st --threads {threads} --out {threads}");
        scratch.hsc(&format!("synth fixtures/agv.toml {flags}")).exits(0);
    }
    for file in ["report.html", "svg/supervisors/Z1.svg", "controller.c", "controller.st"] {
        let [one, three] = [1, 3].map(|threads| scratch.read(&format!("{threads}/{file}")));
        assert!(one.contains("Z1") || one.contains("agv"), "{file}");
        assert_eq!(one, three);
    }
}

#[test]
fn an_empty_result_has_a_report_but_no_code() {
    let scratch = Scratch::new();
    let run = scratch
        .hsc("synth fixtures/two-machines.toml --uncontrollable start1 --emit html,c --out out")
        .exits(1);
    assert!(scratch.read("out/report.html").contains("No supervisor exists"));
    assert!(run.stderr.contains("no controller") && !scratch.path("out/controller.c").exists());
}
