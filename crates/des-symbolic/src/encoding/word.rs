//! Integer arithmetic on vectors of diagrams.

use crate::bdd::{Bdd, Diagrams};
use crate::effort::Bounded;

/// An integer in two's complement, least significant bit first. The last bit repeats for ever.
#[derive(Clone)]
pub(super) struct Word(Vec<Bdd>);

/// The bits that hold every integer between two bounds.
pub(super) fn width(low: i64, high: i64) -> usize {
    let of = |value: i64| 65 - (if value < 0 { !value } else { value }).leading_zeros() as usize;
    of(low).max(of(high))
}

impl Word {
    pub(super) fn constant(value: i64) -> Self {
        Self((0..width(value, value)).map(|bit| Bdd::constant(value >> bit & 1 == 1)).collect())
    }

    /// The number with these bits, least significant first.
    pub(super) fn unsigned(mut bits: Vec<Bdd>) -> Self {
        bits.push(Bdd::FALSE);
        Self(bits)
    }

    pub(super) fn bit(&self, position: usize) -> &Bdd {
        &self.0[position.min(self.0.len() - 1)]
    }

    fn sign(&self) -> &Bdd {
        self.bit(usize::MAX)
    }

    fn common_width(&self, other: &Self) -> usize {
        self.0.len().max(other.0.len())
    }

    /// The same number, given that it fits in `width` bits.
    pub(super) fn narrowed(mut self, width: usize) -> Self {
        self.0.truncate(width);
        self
    }

    fn add_with_carry(&self, other: &Self, mut carry: Bdd, dd: &Diagrams) -> Bounded<Self> {
        let mut bits = Vec::new();
        for position in 0..=self.common_width(other) {
            let differ = dd.xor(self.bit(position), other.bit(position))?;
            bits.push(dd.xor(&differ, &carry)?);
            carry = dd.choose(&differ, &carry, self.bit(position))?;
        }
        Ok(Self(bits))
    }

    pub(super) fn add(&self, other: &Self, dd: &Diagrams) -> Bounded<Self> {
        self.add_with_carry(other, Bdd::FALSE, dd)
    }

    pub(super) fn subtract(&self, other: &Self, dd: &Diagrams) -> Bounded<Self> {
        let inverse = Self(other.0.iter().map(|bit| dd.not(bit)).collect::<Bounded<_>>()?);
        self.add_with_carry(&inverse, Bdd::TRUE, dd)
    }

    /// The product, given that it fits in `width` bits.
    pub(super) fn multiply(&self, other: &Self, width: usize, dd: &Diagrams) -> Bounded<Self> {
        let mut product = Self::constant(0);
        for shift in (0..width).filter(|&shift| !other.bit(shift).is_false()) {
            let term = (0..width).map(|position| match position.checked_sub(shift) {
                Some(position) => dd.and(self.bit(position), other.bit(shift)),
                None => Ok(Bdd::FALSE),
            });
            product = product.add(&Self(term.collect::<Bounded<_>>()?), dd)?.narrowed(width);
        }
        Ok(product)
    }

    /// The quotient, rounded towards zero, and the remainder.
    pub(super) fn divide(&self, other: &Self, dd: &Diagrams) -> Bounded<(Self, Self)> {
        let dividend = self.negated_where(self.sign(), dd)?;
        let divisor = other.negated_where(other.sign(), dd)?;
        let (mut quotient, mut rest) = (Vec::new(), Self::constant(0));
        for bit in dividend.0.iter().rev() {
            rest.0.insert(0, bit.clone());
            let less = rest.subtract(&divisor, dd)?;
            quotient.push(dd.not(less.sign())?);
            rest = Self::choose(less.sign(), &rest, &less, dd)?.narrowed(divisor.0.len());
        }
        quotient.reverse();
        let signs_differ = dd.xor(self.sign(), other.sign())?;
        let quotient = Self::unsigned(quotient).negated_where(&signs_differ, dd)?;
        Ok((quotient, rest.negated_where(self.sign(), dd)?))
    }

    fn negated_where(&self, test: &Bdd, dd: &Diagrams) -> Bounded<Self> {
        if test.is_false() {
            return Ok(self.clone());
        }
        Self::choose(test, &Self::constant(0).subtract(self, dd)?, self, dd)
    }

    pub(super) fn choose(
        test: &Bdd,
        then: &Self,
        otherwise: &Self,
        dd: &Diagrams,
    ) -> Bounded<Self> {
        let bit = |position| dd.choose(test, then.bit(position), otherwise.bit(position));
        (0..then.common_width(otherwise)).map(bit).collect::<Bounded<_>>().map(Self)
    }

    pub(super) fn differs(&self, other: &Self, dd: &Diagrams) -> Bounded<Bdd> {
        (0..self.common_width(other)).try_fold(Bdd::FALSE, |differs, position| {
            dd.or(&differs, &dd.xor(self.bit(position), other.bit(position))?)
        })
    }

    pub(super) fn is_less(&self, other: &Self, dd: &Diagrams) -> Bounded<Bdd> {
        let sign = self.common_width(other) - 1;
        (0..=sign).try_fold(Bdd::FALSE, |less, position| {
            let (own, other) = (self.bit(position), other.bit(position));
            dd.choose(&dd.xor(own, other)?, if position == sign { own } else { other }, &less)
        })
    }
}
