//! libFAUDES generators, in the token, XML and legacy dialects, and their vectors and alphabets.

mod alphabet;
mod generator;
mod lexer;
mod read;
mod states;
mod write;

pub(crate) use read::{read, read_controllable};
pub(crate) use write::write;
