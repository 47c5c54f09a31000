//! Model families, random models and naive reference algorithms for tests and benchmarks.

pub mod families;
pub mod languages;
pub mod naive;
pub mod random;
mod sketch;

pub use sketch::Sketch;

/// The seeds of a property test. `HSC_SEEDS=50` multiplies their number, for a longer hunt.
///
/// # Panics
/// If that variable is not a number.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("HSC_SEEDS").map_or(1, |it| it.parse().expect("a number"))
}
