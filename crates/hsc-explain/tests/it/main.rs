//! Tests of `hsc-explain`. The texts are tested through the `hsc` command.

mod causes;
mod simulation;
