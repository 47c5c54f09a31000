//! Tests of `des-core`.

mod automata;
mod interpreter;
mod languages;
