//! From diagrams back to expressions.

use des_core::{ExprId, Exprs, Node};
use rustc_hash::FxHashMap;

use super::cover::{Term, cover, length};
use super::separate::Dilemma;
use super::values::{Test, branches, digit};
use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};

/// Past this many comparisons a flat formula reads no better than a decision graph.
const MOST_COMPARISONS: u64 = 24;
/// What each polishing step may spend on one guard.
const POLISH_BUDGET: u64 = 30_000;

/// Writes guards into one pool, where they share their parts.
pub(super) struct Writer<'a> {
    encoding: &'a Encoding<'a>,
    exprs: Exprs,
    /// The diagram is held so that its key stays its own.
    written: FxHashMap<u32, (Bdd, ExprId)>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(encoding: &'a Encoding<'a>) -> Self {
        Self { encoding, exprs: encoding.model.exprs().clone(), written: FxHashMap::default() }
    }

    pub(super) fn finish(self) -> Exprs {
        self.exprs
    }

    /// A small predicate that decides `dilemma`.
    pub(super) fn separator(&mut self, mut dilemma: Dilemma) -> Bounded<ExprId> {
        let (encoding, dd) = (self.encoding, &self.encoding.diagrams);
        if dilemma.refuse.is_false() || dilemma.allow.is_false() {
            return Ok(dilemma.refuse.is_false().into());
        }
        dilemma.drop_tail(encoding)?;
        dd.effort().optional(POLISH_BUDGET, || dilemma.drop_slots(encoding))?;
        if let Some(formula) = self.formula(&dilemma)? {
            return Ok(formula);
        }
        self.graph(&dd.restrict(&dilemma.allow, &dd.or(&dilemma.allow, &dilemma.refuse)?)?)
    }

    /// The shorter of a list of cases to allow and a list of cases to avoid, if either is short.
    fn formula(&mut self, dilemma: &Dilemma) -> Bounded<Option<ExprId>> {
        let (encoding, dd) = (self.encoding, &self.encoding.diagrams);
        let slots = dilemma.slots(encoding)?;
        if slots.len() as u64 > MOST_COMPARISONS {
            return Ok(None);
        }
        // States with aliases would make a term that covers nothing new.
        let in_use =
            dd.all(slots.iter().map(|&it| encoding.in_use(it)).collect::<Bounded<_>>()?)?;
        let (allow, refuse) = (dd.and(&dilemma.allow, &in_use)?, dd.and(&dilemma.refuse, &in_use)?);
        let (mut best, mut most) = (None, MOST_COMPARISONS);
        for (sets, is_negated) in [([&refuse, &allow], true), ([&allow, &refuse], false)] {
            let found =
                dd.effort().optional(POLISH_BUDGET, || cover(encoding, sets, &slots, most))?;
            if let Some(terms) = found.flatten() {
                most = length(encoding, &terms).saturating_sub(1);
                best = Some((terms, is_negated));
            }
        }
        Ok(best.map(|(terms, is_negated)| self.terms(&terms, is_negated)))
    }

    fn terms(&mut self, terms: &[Term], is_negated: bool) -> ExprId {
        let slots = self.encoding.slots;
        let write_term = |term: &Term| {
            let write = |test: &Test| match is_negated {
                true => test.negated(slots).write(slots, &mut self.exprs),
                false => test.write(slots, &mut self.exprs),
            };
            let tests = term.iter().map(write).collect();
            self.join(!is_negated, tests)
        };
        let terms = terms.iter().map(write_term).collect();
        self.join(is_negated, terms)
    }

    /// A conjunction or a disjunction, into which short ones of its kind are merged.
    fn join(&mut self, is_and: bool, operands: Vec<ExprId>) -> ExprId {
        let mut flat = Vec::new();
        for operand in operands {
            match (self.exprs.node(operand), is_and) {
                (Node::And(inner), true) | (Node::Or(inner), false) if inner.len() <= 8 => {
                    flat.extend(inner);
                }
                _ => flat.push(operand),
            }
        }
        if is_and { self.exprs.and(flat) } else { self.exprs.or(flat) }
    }

    /// `f` as a decision graph, with one case distinction for each slot that a path reads.
    fn graph(&mut self, f: &Bdd) -> Bounded<ExprId> {
        if f.is_true() || f.is_false() {
            return Ok(f.is_true().into());
        } else if let Some(known) = self.written.get(&f.key()) {
            return Ok(known.1);
        }
        let slot = self.encoding.slot_at(f.level());
        let expr = match branches(self.encoding, f, slot)? {
            Some(branches) => {
                let mut cases = Vec::new();
                for (codes, rest) in branches.into_iter().filter(|it| !it.1.is_false()) {
                    let test = Test { slot, codes }.write(self.encoding.slots, &mut self.exprs);
                    cases.push([test, self.graph(&rest)?]);
                }
                self.cases(cases)
            }
            None => self.digits(f, slot)?,
        };
        self.written.insert(f.key(), (f.clone(), expr));
        Ok(expr)
    }

    fn digits(&mut self, f: &Bdd, slot: Slot) -> Bounded<ExprId> {
        let halves =
            self.encoding.diagrams.branches(f, &[f.level()], 2)?.expect("a bit has two values");
        let position = (self.encoding.span(slot).end - f.level()) / 2 - 1;
        let is_one = digit(self.encoding.slots, slot, position, &mut self.exprs);
        let is_zero = self.exprs.not(is_one);
        let cases = vec![[is_zero, self.graph(&halves[0].1)?], [is_one, self.graph(&halves[1].1)?]];
        Ok(self.cases(cases))
    }

    /// Whether any pair holds. The first members of the pairs exclude each other.
    fn cases(&mut self, cases: Vec<[ExprId; 2]>) -> ExprId {
        let cases = cases.into_iter().map(|pair| self.exprs.and(pair)).collect::<Vec<_>>();
        self.exprs.or(cases)
    }
}
