//! Tests of `hsc-control`.

mod localize;
mod partial;

use des_core::Model;
use des_testkit::random;

/// Small random models of every kind, each with its seed.
fn models(count: u64) -> impl Iterator<Item = (u64, Model)> {
    let factor = std::env::var("HSC_SEEDS").map_or(1, |it| it.parse().expect("a number"));
    (0..count * factor).map(|seed| {
        let model = [random::plain_model, random::competing_model, random::extended_model]
            [seed as usize % 3](seed);
        (seed, model)
    })
}
