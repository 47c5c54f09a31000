//! The `hsc` binary at the limits of memory, and under signals.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Output, Stdio};

const HSC: &str = env!("CARGO_BIN_EXE_hsc");

/// Runs `script` in `folder`, where `hsc` is the binary.
fn shell(folder: &Path, script: &str) -> Output {
    let script = format!("hsc() {{ \"$0\" \"$@\"; }}; {script}");
    Command::new("sh").args(["-c", &script, HSC]).current_dir(folder).output().unwrap()
}

#[track_caller]
fn exits(output: &Output, status: i32) -> String {
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    stderr
}

/// Writes `machines.cif`, whose `count` machines of two states are tied by one reset.
fn write_machines(folder: &Path, count: usize) {
    let machine = |at| {
        format!(
            "plant M{at}: controllable on; location idle: initial; marked; edge on goto busy; \
             edge reset; location busy: edge reset goto idle; end\n"
        )
    };
    let text = "controllable reset;\n".to_owned() + &(0..count).map(machine).collect::<String>();
    fs::write(folder.join("machines.cif"), text).unwrap();
}

fn hidden_drafts(folder: &Path) -> usize {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".hsc-")).count()
}

#[test]
fn a_small_model_is_solved_in_a_small_address_space() {
    let folder = tempfile::tempdir().unwrap();
    let script = "hsc example agv > m.toml; ulimit -v 200000; \
        hsc synth m.toml --out o && hsc verify m.toml o && hsc synth m.toml --method symbolic --threads 1";
    exits(&shell(folder.path(), script), 0);
}

#[test]
fn a_product_that_outgrows_the_memory_exits_3() {
    let folder = tempfile::tempdir().unwrap();
    write_machines(folder.path(), 40);
    let synth = "hsc synth machines.cif --method monolithic";
    let stderr = exits(&shell(folder.path(), &format!("{synth} --max-memory 12M")), 3);
    assert!(stderr.contains("out of memory") && stderr.contains("raise --max-memory"), "{stderr}");
    let stderr = exits(&shell(folder.path(), &format!("ulimit -d 20000; {synth} --threads 1")), 3);
    assert!(stderr.contains("out of memory") && stderr.contains("ulimit"), "{stderr}");
}

#[test]
fn the_limit_covers_commands_without_an_engine() {
    let folder = tempfile::tempdir().unwrap();
    let edges: String = (0..200_000).map(|at| format!("a{at} b{at}\n")).collect();
    fs::write(folder.path().join("graph"), edges).unwrap();
    let stderr = exits(&shell(folder.path(), "hsc cluster graph -o out --max-memory 8M"), 3);
    assert!(stderr.contains("the 8 MB that --max-memory allows"), "{stderr}");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    exits(&shell(folder.path(), "hsc example agv --max-memory lots"), 2);
}

#[test]
fn a_signal_during_writing_leaves_no_draft_and_the_earlier_output() {
    let folder = tempfile::tempdir().unwrap();
    write_machines(folder.path(), 1);
    exits(&shell(folder.path(), "hsc convert machines.cif out --to gen"), 0);
    write_machines(folder.path(), 2000);
    let mut child = Command::new(HSC)
        .args(["convert", "machines.cif", "out", "--to", "gen"])
        .current_dir(folder.path())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while hidden_drafts(folder.path()) == 0 && child.try_wait().unwrap().is_none() {}
    shell(folder.path(), &format!("kill -TERM {}", child.id()));
    let status = child.wait().unwrap();
    assert!(status.signal() == Some(15) || status.success(), "{status}");
    assert_eq!(hidden_drafts(folder.path()), 0);
    let files = fs::read_dir(folder.path().join("out/plants")).unwrap().count();
    assert!(files == 1 || files == 2000, "{files}");
}

#[test]
fn a_file_past_the_size_limit_is_an_error_and_leaves_no_draft() {
    let folder = tempfile::tempdir().unwrap();
    write_machines(folder.path(), 100);
    exits(&shell(folder.path(), "ulimit -f 1; hsc convert machines.cif out.json"), 2);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
