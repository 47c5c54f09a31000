//! From diagrams back to expressions.

use std::rc::Rc;

use des_core::{ExprId, Exprs, Node};
use rustc_hash::FxHashMap;

use super::cover::Term;
use super::dilemma::top;
use super::factors::Factors;
use super::simplify::Form;
use super::values::{Codes, Test, branches, digit};
use crate::bdd::{Bdd, Direction};
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};
use crate::system::Transition;

/// Writes guards into one pool, where they share their parts.
pub(super) struct Writer<'a> {
    encoding: &'a Encoding<'a>,
    exprs: Exprs,
    /// The diagram is held so that its key stays its own.
    written: FxHashMap<u32, (Bdd, ExprId)>,
    tests: FxHashMap<Test, ExprId>,
    /// A shorter way to write some diagrams.
    factors: Option<Rc<Factors>>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(encoding: &'a Encoding<'a>) -> Self {
        Self {
            encoding,
            exprs: encoding.model.exprs().clone(),
            written: FxHashMap::default(),
            tests: FxHashMap::default(),
            factors: None,
        }
    }

    pub(super) fn finish(self) -> Exprs {
        self.exprs
    }

    pub(super) fn write(&mut self, form: &Form<'_>) -> Bounded<ExprId> {
        match form {
            Form::AnyOf(terms) => Ok(self.terms(terms, false)),
            Form::NoneOf(terms) => Ok(self.terms(terms, true)),
            Form::Diagram(f) => self.graph(f),
            Form::EndsIn(transition, set, factors) => {
                self.factors = Some(Rc::clone(factors));
                self.ends_in(transition, set, factors, &mut FxHashMap::default())
            }
        }
    }

    fn terms(&mut self, terms: &[Term], is_negated: bool) -> ExprId {
        let slots = self.encoding.slots;
        let write_term = |term: &Term| {
            let write = |test: &Test| match is_negated {
                true => test.negated(slots).write(slots, &mut self.exprs),
                false => test.write(slots, &mut self.exprs),
            };
            let mut tests: Vec<_> = term.tests.iter().map(write).collect();
            tests.extend(term.phrases.iter().map(|it| it.write(is_negated, &mut self.exprs)));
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

    /// Whether a step of `transition` ends in `set`, a node of `factors`.
    fn ends_in(
        &mut self,
        transition: &Transition,
        set: &Bdd,
        factors: &Factors,
        known: &mut FxHashMap<u32, ExprId>,
    ) -> Bounded<ExprId> {
        if let Some(&expr) = known.get(&set.key()) {
            return Ok(expr);
        }
        let (encoding, dd) = (self.encoding, &self.encoding.diagrams);
        let is_above = |_: &_| encoding.span(encoding.slot_at(set.level())).end <= top(transition);
        let expr = if let Some(cases) = factors.cases(set).filter(is_above) {
            self.overlapping(set, cases, |this, rest| {
                this.ends_in(transition, rest, factors, known)
            })?
        } else {
            let sources = dd.image(set, &transition.relation, Direction::Backward, &Bdd::TRUE)?;
            self.graph(&dd.restrict(&sources, &transition.permitted)?)?
        };
        known.insert(set.key(), expr);
        Ok(expr)
    }

    /// Whether any of the `cases` of `f` holds, with what `write` makes of its rest.
    fn overlapping(
        &mut self,
        f: &Bdd,
        cases: &[(Codes, Bdd)],
        mut write: impl FnMut(&mut Self, &Bdd) -> Bounded<ExprId>,
    ) -> Bounded<ExprId> {
        let (slot, mut pairs) = (self.encoding.slot_at(f.level()), Vec::new());
        for (codes, rest) in cases {
            pairs.push([self.test(Test { slot, codes: codes.clone() }), write(self, rest)?]);
        }
        Ok(self.cases(pairs))
    }

    /// `f` as a decision graph, with one case distinction for each slot that a path reads.
    fn graph(&mut self, f: &Bdd) -> Bounded<ExprId> {
        if f.is_true() || f.is_false() {
            return Ok(f.is_true().into());
        } else if let Some(known) = self.written.get(&f.key()) {
            return Ok(known.1);
        }
        let factors = self.factors.clone();
        let expr = match factors.as_ref().and_then(|it| it.cases(f)) {
            Some(cases) => self.overlapping(f, cases, Self::graph)?,
            None => self.decision(f)?,
        };
        self.written.insert(f.key(), (f.clone(), expr));
        Ok(expr)
    }

    /// `f` by the values of its first slot.
    fn decision(&mut self, f: &Bdd) -> Bounded<ExprId> {
        let slot = self.encoding.slot_at(f.level());
        Ok(match branches(self.encoding, f, slot)? {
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
        })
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
        let position = self.encoding.weight_at(f.level());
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
