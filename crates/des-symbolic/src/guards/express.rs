//! From diagrams back to expressions.

use des_core::{ExprId, Exprs, Node};
use rustc_hash::FxHashMap;

use super::cover::Term;
use super::simplify::Form;
use super::values::{Test, branches, digit};
use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};

/// Writes guards into one pool, where they share their parts.
pub(super) struct Writer<'a> {
    encoding: &'a Encoding<'a>,
    exprs: Exprs,
    /// The diagram is held so that its key stays its own.
    written: FxHashMap<u32, (Bdd, ExprId)>,
    tests: FxHashMap<Test, ExprId>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(encoding: &'a Encoding<'a>) -> Self {
        Self {
            encoding,
            exprs: encoding.model.exprs().clone(),
            written: FxHashMap::default(),
            tests: FxHashMap::default(),
        }
    }

    pub(super) fn finish(self) -> Exprs {
        self.exprs
    }

    pub(super) fn write(&mut self, form: &Form) -> Bounded<ExprId> {
        match form {
            Form::AnyOf(terms) => Ok(self.terms(terms, false)),
            Form::NoneOf(terms) => Ok(self.terms(terms, true)),
            Form::Diagram(f) => self.graph(f),
        }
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
                let is_either = branches.len() == 2 && branches.iter().any(|it| it.1.is_true());
                let mut cases = Vec::new();
                for (codes, rest) in branches.into_iter().filter(|it| !it.1.is_false()) {
                    // `a or (not a and b)` is `a or b`.
                    let test = match is_either && !rest.is_true() {
                        true => ExprId::TRUE,
                        false => self.test(Test { slot, codes }),
                    };
                    cases.push([test, self.graph(&rest)?]);
                }
                self.cases(cases)
            }
            None => self.digits(f, slot)?,
        };
        self.written.insert(f.key(), (f.clone(), expr));
        Ok(expr)
    }

    fn test(&mut self, test: Test) -> ExprId {
        *self
            .tests
            .entry(test)
            .or_insert_with_key(|test| test.write(self.encoding.slots, &mut self.exprs))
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

    /// Whether both members of any pair hold.
    fn cases(&mut self, cases: Vec<[ExprId; 2]>) -> ExprId {
        let cases = cases.into_iter().map(|pair| self.exprs.and(pair)).collect::<Vec<_>>();
        self.exprs.or(cases)
    }
}
