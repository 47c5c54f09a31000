//! What all commands share, and the small commands.

use crate::support::Scratch;

#[test]
fn every_listed_example_is_a_fixture_with_no_warning() {
    let scratch = Scratch::new();
    let list = scratch.hsc("example").exits(0).stdout;
    assert_eq!(list.lines().count(), 4);
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        let file = format!("fixtures/{name}.toml");
        assert_eq!(scratch.hsc(&format!("example {name}")).exits(0).stdout, scratch.read(&file));
        assert_eq!(scratch.hsc(&format!("info {file}")).exits(0).stderr, "");
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            Scratch::new().hsc(&format!("completions {shell}")).exits(0).stdout.contains("convert")
        );
    }
}

#[test]
fn bad_usage_exits_2() {
    let scratch = Scratch::new();
    for arguments in [
        "",
        "info",
        "info missing.toml",
        "info fixtures",
        "info fixtures/agv.toml --threads 0",
        "info fixtures/agv.toml --plant a.gen",
        "info fixtures/agv.toml --controllable 99",
        "info fixtures/agv.toml --controllable 10 --uncontrollable 10",
        "example nothing",
        "convert fixtures/agv.toml",
        "convert fixtures/agv.toml out.txt",
        "convert fixtures/agv.toml missing/out.json",
    ] {
        let run = scratch.hsc(arguments).exits(2);
        assert!(run.stdout.is_empty() && !run.stderr.is_empty(), "{arguments}");
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    for arguments in ["example agv", "completions bash", "info fixtures/agv.toml --json"] {
        let (scratch, (reader, writer)) = (Scratch::new(), std::io::pipe().unwrap());
        drop(reader);
        let output = scratch.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn an_error_points_at_its_place() {
    let scratch = Scratch::new();
    let model = scratch.read("fixtures/two-machines.toml");
    scratch.write("slip.toml", model.replace(r#""empty", "done1""#, r#""empty", "dnoe1""#));
    insta::assert_snapshot!(scratch.hsc("info slip.toml").exits(2).stderr);
}

#[test]
fn every_error_of_a_file_is_shown_with_its_true_column() {
    let scratch = Scratch::new();
    let far = format!("{}\"dnoe2\"", " ".repeat(200));
    let model = (scratch.read("fixtures/two-machines.toml"))
        .replace(r#""busy", "done2""#, &format!("\"busy\",{far}"))
        .replace(r#""empty", "done1""#, r#""empty", "dnoe1""#);
    scratch.write("slips.toml", model);
    let errors = scratch.hsc("info slips.toml").exits(2).stderr;
    assert_eq!(errors.matches("error: ").count(), 2, "{errors}");
    assert!(errors.contains(":211\n"), "{errors}");
}
