//! Boolean operations and quantifiers.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::store::{FALSE, Id, TRUE};
use super::{Bdd, Diagrams, Kernel, Key, Operation};
use crate::effort::Bounded;

const AND: u32 = Operation::And as u32;
const OR: u32 = Operation::Or as u32;
const WITHOUT: u32 = Operation::Without as u32;
const XOR: u32 = Operation::Xor as u32;

/// The result of an operation where it is plain without looking at any node.
#[inline(always)]
fn shortcut<const OPERATION: u32>(f: Id, g: Id) -> Option<Id> {
    match (OPERATION, f, g) {
        (AND, FALSE, _) | (AND, _, FALSE) | (WITHOUT, FALSE, _) | (WITHOUT, _, TRUE) => Some(FALSE),
        (OR, TRUE, _) | (OR, _, TRUE) => Some(TRUE),
        (AND, TRUE, _) | (OR | XOR, FALSE, _) => Some(g),
        (AND, _, TRUE) | (OR | XOR | WITHOUT, _, FALSE) => Some(f),
        (AND | OR, ..) if f == g => Some(f),
        _ if f == g => Some(FALSE),
        _ => None,
    }
}

impl Diagrams {
    fn apply<const OPERATION: u32>(&self, f: &Bdd, g: &Bdd) -> Bounded<Bdd> {
        match shortcut::<OPERATION>(f.key(), g.key()) {
            Some(id) if id == f.key() => Ok(f.clone()),
            Some(id) if id == g.key() => Ok(g.clone()),
            Some(id) => Ok(Bdd::constant(id == TRUE)),
            None => self.build(|it| it.apply::<OPERATION>(f.key(), g.key())),
        }
    }

    pub(crate) fn and(&self, f: &Bdd, g: &Bdd) -> Bounded<Bdd> {
        self.apply::<AND>(f, g)
    }

    pub(crate) fn or(&self, f: &Bdd, g: &Bdd) -> Bounded<Bdd> {
        self.apply::<OR>(f, g)
    }

    /// `f` and not `g`.
    pub(crate) fn without(&self, f: &Bdd, g: &Bdd) -> Bounded<Bdd> {
        self.apply::<WITHOUT>(f, g)
    }

    pub(crate) fn xor(&self, f: &Bdd, g: &Bdd) -> Bounded<Bdd> {
        self.apply::<XOR>(f, g)
    }

    pub(crate) fn not(&self, f: &Bdd) -> Bounded<Bdd> {
        self.without(&Bdd::TRUE, f)
    }

    pub(crate) fn choose(&self, test: &Bdd, then: &Bdd, otherwise: &Bdd) -> Bounded<Bdd> {
        self.or(&self.and(test, then)?, &self.without(otherwise, test)?)
    }

    /// Folds from the lowest operand up, so that local operands cost linear time together.
    fn fold<const OPERATION: u32>(&self, neutral: Bdd, mut operands: Vec<Bdd>) -> Bounded<Bdd> {
        operands.sort_by_key(|operand| Reverse(operand.level()));
        operands.iter().try_fold(neutral, |result, it| self.apply::<OPERATION>(&result, it))
    }

    pub(crate) fn all(&self, operands: Vec<Bdd>) -> Bounded<Bdd> {
        self.fold::<AND>(Bdd::TRUE, operands)
    }

    pub(crate) fn any(&self, operands: Vec<Bdd>) -> Bounded<Bdd> {
        self.fold::<OR>(Bdd::FALSE, operands)
    }

    /// Whether `f` and `g` hold together anywhere. It makes no node.
    pub(crate) fn meets(&self, f: &Bdd, g: &Bdd) -> Bounded<bool> {
        self.run(|it| Ok(it.meets(f.key(), g.key())? == TRUE))
    }

    /// Whether `g` holds wherever `f` does. It makes no node.
    pub(crate) fn implies(&self, f: &Bdd, g: &Bdd) -> Bounded<bool> {
        self.run(|it| Ok(it.is_anywhere::<WITHOUT>(f.key(), g.key())? == FALSE))
    }

    /// A function that equals `f` where `care` holds, reads no other bits, and is usually smaller
    /// (the operator of Coudert and Madre).
    pub(crate) fn restrict(&self, f: &Bdd, care: &Bdd) -> Bounded<Bdd> {
        self.build(|it| it.restrict(f.key(), care.key()))
    }

    /// Quantifies away the levels above `end` that `is_hidden` picks.
    pub(crate) fn exists(
        &self,
        f: &Bdd,
        end: u32,
        is_hidden: impl Fn(u32) -> bool,
    ) -> Bounded<Bdd> {
        self.build(|it| {
            it.labels(1)?;
            it.exists(f.key(), end, &is_hidden)
        })
    }

    /// `f` on the next values of the bits whose levels `is_written` picks.
    pub(crate) fn primed(&self, f: &Bdd, is_written: impl Fn(u32) -> bool) -> Bounded<Bdd> {
        self.build(|it| {
            it.labels(1)?;
            it.primed(f.key(), &is_written)
        })
    }

    /// Quantifies away `start` and every level below it.
    pub(crate) fn truncate(&self, f: &Bdd, start: u32) -> Bounded<Bdd> {
        self.build(|it| it.truncate(f.key(), start))
    }

    /// The function that holds where the bits at `levels`, most significant first, spell one of
    /// `numbers`. Both lists ascend.
    pub(crate) fn numbers(&self, levels: &[u32], numbers: &[u64]) -> Bounded<Bdd> {
        self.build(|it| it.numbers(levels, numbers))
    }

    /// The function that holds where the bits at `levels` spell `least` or more.
    pub(crate) fn at_least(&self, levels: &[u32], least: u64) -> Bounded<Bdd> {
        if least >> levels.len() != 0 {
            return Ok(Bdd::FALSE);
        }
        self.build(|it| {
            levels.iter().rev().enumerate().try_fold(TRUE, |rest, (bit, &level)| {
                it.make(level, if least >> bit & 1 == 1 { [FALSE, rest] } else { [rest, TRUE] })
            })
        })
    }

    /// Where the weights of the bits that are 1 add up to at most `bound`. Each has its level.
    pub(crate) fn sum_at_most(&self, weights: &[(u32, i64)], bound: i64) -> Bounded<Bdd> {
        let mut weights = weights.to_vec();
        weights.sort_unstable();
        self.build(|it| it.sum_at_most(&weights, bound, &mut FxHashMap::default()))
    }
}

impl Kernel {
    #[inline(always)]
    pub(super) fn and(&mut self, f: Id, g: Id) -> Bounded<Id> {
        self.apply::<AND>(f, g)
    }

    #[inline(always)]
    pub(super) fn or(&mut self, f: Id, g: Id) -> Bounded<Id> {
        self.apply::<OR>(f, g)
    }

    #[inline(always)]
    fn apply<const OPERATION: u32>(&mut self, f: Id, g: Id) -> Bounded<Id> {
        match shortcut::<OPERATION>(f, g) {
            Some(result) => Ok(result),
            None if OPERATION != WITHOUT && f > g => self.combine::<OPERATION>(g, f),
            None => self.combine::<OPERATION>(f, g),
        }
    }

    fn combine<const OPERATION: u32>(&mut self, f: Id, g: Id) -> Bounded<Id> {
        self.cached(Key::new(OPERATION, f, g, 0), |it| {
            let (f, g) = (it.view(f), it.view(g));
            let level = f.level.min(g.level);
            let ([f0, f1], [g0, g1]) = (f.split(level), g.split(level));
            let children = [it.apply::<OPERATION>(f0, g0)?, it.apply::<OPERATION>(f1, g1)?];
            it.remake(level, children, [f, g])
        })
    }

    pub(super) fn meets(&mut self, f: Id, g: Id) -> Bounded<Id> {
        self.is_anywhere::<AND>(f, g)
    }

    /// Whether the result of an operation would hold anywhere.
    fn is_anywhere<const OPERATION: u32>(&mut self, f: Id, g: Id) -> Bounded<Id> {
        if let Some(result) = shortcut::<OPERATION>(f, g) {
            return Ok(result.min(TRUE));
        }
        let (f, g) = if OPERATION == AND { (f.min(g), f.max(g)) } else { (f, g) };
        self.cached(Key::new(Operation::Anywhere as u32, f, g, u32::from(OPERATION == AND)), |it| {
            let (f, g) = (it.view(f), it.view(g));
            let level = f.level.min(g.level);
            let ([f0, f1], [g0, g1]) = (f.split(level), g.split(level));
            match it.is_anywhere::<OPERATION>(f0, g0)? {
                FALSE => it.is_anywhere::<OPERATION>(f1, g1),
                _ => Ok(TRUE),
            }
        })
    }

    fn restrict(&mut self, f: Id, care: Id) -> Bounded<Id> {
        if f <= TRUE || care <= TRUE {
            return Ok(f);
        } else if f == care {
            return Ok(TRUE);
        }
        self.cached(Key::new(Operation::Restrict as u32, f, care, 0), |it| {
            let (f, care) = (it.view(f), it.view(care));
            if care.level < f.level {
                let either = it.or(care.children[0], care.children[1])?;
                return it.restrict(f.id, either);
            }
            match (f.children, care.split(f.level)) {
                ([_, only], [FALSE, care]) | ([only, _], [care, FALSE]) => it.restrict(only, care),
                ([f0, f1], [care0, care1]) => {
                    let children = [it.restrict(f0, care0)?, it.restrict(f1, care1)?];
                    it.remake(f.level, children, [f])
                }
            }
        })
    }

    fn exists(&mut self, f: Id, end: u32, is_hidden: &impl Fn(u32) -> bool) -> Bounded<Id> {
        let (f, call) = (self.view(f), self.last_label);
        if f.level >= end {
            return Ok(f.id);
        }
        self.cached(Key::new(Operation::Rewrite as u32, f.id, call, 0), |it| {
            let low = it.exists(f.children[0], end, is_hidden)?;
            let high = it.exists(f.children[1], end, is_hidden)?;
            if is_hidden(f.level) { it.or(low, high) } else { it.remake(f.level, [low, high], [f]) }
        })
    }

    fn primed(&mut self, f: Id, is_written: &impl Fn(u32) -> bool) -> Bounded<Id> {
        if f <= TRUE {
            return Ok(f);
        }
        self.cached(Key::new(Operation::Rewrite as u32, f, self.last_label, 0), |it| {
            let f = it.view(f);
            let low = it.primed(f.children[0], is_written)?;
            let high = it.primed(f.children[1], is_written)?;
            it.make(f.level + u32::from(is_written(f.level)), [low, high])
        })
    }

    fn truncate(&mut self, f: Id, start: u32) -> Bounded<Id> {
        let f = self.view(f);
        if f.level >= start {
            return Ok(f.id.min(TRUE));
        }
        self.cached(Key::new(Operation::Truncate as u32, f.id, start, 0), |it| {
            let children = [it.truncate(f.children[0], start)?, it.truncate(f.children[1], start)?];
            it.make(f.level, children)
        })
    }

    fn sum_at_most(
        &mut self,
        weights: &[(u32, i64)],
        bound: i64,
        known: &mut FxHashMap<(usize, i64), Id>,
    ) -> Bounded<Id> {
        if bound < weights.iter().map(|it| it.1.min(0)).sum() {
            return Ok(FALSE);
        } else if bound >= weights.iter().map(|it| it.1.max(0)).sum() {
            return Ok(TRUE);
        } else if let Some(&result) = known.get(&(weights.len(), bound)) {
            return Ok(result);
        }
        self.step()?;
        let ((level, weight), rest) = (weights[0], &weights[1..]);
        let children =
            [self.sum_at_most(rest, bound, known)?, self.sum_at_most(rest, bound - weight, known)?];
        let result = self.make(level, children)?;
        known.insert((weights.len(), bound), result);
        Ok(result)
    }

    fn numbers(&mut self, levels: &[u32], numbers: &[u64]) -> Bounded<Id> {
        let ([level, rest @ ..], [_, ..]) = (levels, numbers) else {
            return Ok(if numbers.is_empty() { FALSE } else { TRUE });
        };
        self.step()?;
        let (low, high) = numbers.split_at(numbers.partition_point(|it| it >> rest.len() & 1 == 0));
        let children = [self.numbers(rest, low)?, self.numbers(rest, high)?];
        self.make(*level, children)
    }
}
