//! Chores of the workspace. Run `cargo xtask --help`.

fn main() {}
