//! Model families, random models and naive reference algorithms for tests and benchmarks.

pub mod families;
pub mod languages;
pub mod naive;
pub mod random;
mod sketch;

pub use sketch::Sketch;
