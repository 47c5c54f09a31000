//! Tests of every reader and writer.

mod behaviour;
mod cif;
mod supremica;
