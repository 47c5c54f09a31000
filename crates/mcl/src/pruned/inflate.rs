//! Inflation, rounded as `mcl` rounds it.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use multiversion::multiversion;

use crate::entries::{Entries, sum_of};

/// Adding this to a small `f64` rounds it to a whole number, which then stands in the low bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Raises the values to a power and scales them to sum 1.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
pub(super) fn inflate(entries: &mut Entries, power: f64) {
    if let [only] = entries.values.as_mut_slice() {
        *only = 1.0;
        return;
    }
    normalise(entries);
    if power == 2.0 {
        entries.values.iter_mut().for_each(|value| *value *= *value);
    } else {
        let (power, top) = (power.min(f64::MAX), log2(entries.max()));
        // Under a high power even the largest value could underflow.
        let shift = if top * power < -66.0 { top } else { 0.0 };
        for value in &mut entries.values {
            let raised = exp2((log2(*value) - shift) * power) as f32;
            *value = if *value > 0.0 { raised } else { 0.0 };
        }
    }
    normalise(entries);
}

/// Scales the values to sum 1.
#[inline(always)]
pub(super) fn normalise(entries: &mut Entries) {
    let sum = sum_of(&entries.values, f64::from);
    entries.values.iter_mut().for_each(|value| *value = (f64::from(*value) / sum) as f32);
}

// `powf` cannot be turned into vector instructions, and differs between systems. The two series
// below are good to about 1e-15, so their result rounds to the same `f32`.

#[inline(always)]
fn log2(value: f32) -> f64 {
    // Splits the value into a power of two and a rest between √½ and √2.
    let bits = f64::from(value).to_bits();
    let biased = (bits + (1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let rest = f64::from_bits(bits + (1023 << 52) - (biased << 52));
    let exponent = f64::from_bits(ROUNDER.to_bits() + biased) - (ROUNDER + 1023.0);

    let ratio = (rest - 1.0) / (rest + 1.0);
    let odd =
        const { [1., 1. / 3., 0.2, 1. / 7., 1. / 9., 1. / 11., 1. / 13., 1. / 15., 1. / 17.] };
    exponent + 2.0 * LOG2_E * ratio * polynomial(odd, ratio * ratio)
}

/// For exponents up to 0.
#[inline(always)]
fn exp2(exponent: f64) -> f64 {
    const INVERSE_FACTORIALS: [f64; 13] = {
        let (mut terms, mut n) = ([1.0; 13], 1);
        while n < terms.len() {
            terms[n] = terms[n - 1] / n as f64;
            n += 1;
        }
        terms
    };
    // Much less would be subnormal as an `f32`, which is slow.
    let exponent = if exponent > -126.0 { exponent } else { -126.0 };
    let rounded = exponent + ROUNDER;
    let whole = f64::from_bits((rounded.to_bits() + 1023) << 52);
    whole * polynomial(INVERSE_FACTORIALS, (exponent - (rounded - ROUNDER)) * LN_2)
}

/// An odd number of coefficients, from the constant up. Even and odd powers are summed side by side.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: [f64; N], x: f64) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (coefficients[N - 1], coefficients[N - 2]);
    for pair in (1..N / 2).rev() {
        even = even * square + coefficients[2 * pair];
        odd = odd * square + coefficients[2 * pair - 1];
    }
    even * square + odd * x + coefficients[0]
}

#[test]
fn powers_round_as_those_of_the_standard_library() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100_000 {
        let (value, power) = (random.f32().powi(3).max(1e-6), 0.5 + 5.0 * random.f64());
        assert_eq!(exp2(log2(value) * power) as f32, f64::from(value).powf(power) as f32);
    }
}
