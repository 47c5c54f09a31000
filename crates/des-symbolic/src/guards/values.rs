//! Tests on the value of one slot.

use std::ops::Range;

use des_core::{Comparison, Domain, ExprId, Exprs, Node, Operator, StateId, VariableId};

use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Content, Encoding, Slot, Slots};

/// An integer whose values fall into more runs than this is tested bit by bit.
const MOST_RUNS: usize = 64;

/// Codes in use of one slot, as ascending runs that do not touch.
pub(super) type Codes = Vec<Range<u64>>;

/// The codes that lead to each different rest of `f`, which reads nothing above `slot`.
/// `None` for an integer whose runs are too many.
pub(super) fn branches(
    encoding: &Encoding<'_>,
    f: &Bdd,
    slot: Slot,
) -> Bounded<Option<Vec<(Codes, Bdd)>>> {
    let size = encoding.slots.size(slot);
    // The offset of a wider integer from its lower bound would pass 32 bits.
    let has_digits = integer(encoding.slots, slot).is_some() && size <= 1 << 31;
    let most = if has_digits { MOST_RUNS } else { usize::MAX };
    let Some(runs) = encoding.diagrams.branches(f, encoding.levels(slot), most)? else {
        return Ok(None);
    };
    let (mut branches, mut positions) = (Vec::new(), rustc_hash::FxHashMap::default());
    for (run, rest) in runs.into_iter().filter(|it| it.0.start < size) {
        let position = *positions.entry(rest.key()).or_insert(branches.len());
        if position == branches.len() {
            branches.push((Codes::new(), rest));
        }
        branches[position].0.push(run.start..run.end.min(size));
    }
    Ok(Some(branches))
}

/// The variable of `slot` and its lower bound, if it is an integer.
pub(super) fn integer(slots: Slots<'_>, slot: Slot) -> Option<(VariableId, i32)> {
    let Content::Value(variable) = slots.content(slot) else { return None };
    match *slots.0.exprs().variable(variable).domain() {
        Domain::Int(low, _) => Some((variable, low)),
        _ => None,
    }
}

pub(super) fn complement(codes: &Codes, size: u64) -> Codes {
    let starts = [0].into_iter().chain(codes.iter().map(|run| run.end));
    let ends = codes.iter().map(|run| run.start).chain([size]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|run| !run.is_empty()).collect()
}

pub(super) fn united(a: &Codes, b: &Codes) -> Codes {
    let mut runs = [&a[..], &b[..]].concat();
    runs.sort_by_key(|run| run.start);
    runs.dedup_by(|next, run| {
        let touches = next.start <= run.end;
        if touches {
            run.end = run.end.max(next.end);
        }
        touches
    });
    runs
}

fn count(codes: &Codes) -> u64 {
    codes.iter().map(|run| run.end - run.start).sum()
}

/// A test that holds on some codes of a slot and fails on others.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Test {
    pub(super) slot: Slot,
    /// The codes on which it holds.
    pub(super) codes: Codes,
}

impl Test {
    /// The simplest test that holds on `wanted` and fails on `unwanted`, which are disjoint.
    pub(super) fn between(slots: Slots<'_>, slot: Slot, wanted: Codes, unwanted: &Codes) -> Self {
        let widest = complement(unwanted, slots.size(slot));
        let codes = if integer(slots, slot).is_some() && count(&wanted).min(count(unwanted)) > 1 {
            let is_wanted = |run: &Range<u64>| wanted.iter().any(|it| run.contains(&it.start));
            widest.into_iter().filter(is_wanted).collect()
        } else if count(&wanted) <= count(unwanted) {
            wanted
        } else {
            widest
        };
        Self { slot, codes }
    }

    pub(super) fn negated(&self, slots: Slots<'_>) -> Self {
        Self { slot: self.slot, codes: complement(&self.codes, slots.size(self.slot)) }
    }

    /// About the number of comparisons that it takes to write.
    pub(super) fn length(&self, slots: Slots<'_>) -> u64 {
        match integer(slots, self.slot) {
            Some(_) => self.codes.len() as u64,
            None => count(&self.codes).min(slots.size(self.slot) - count(&self.codes)),
        }
    }

    pub(super) fn diagram(&self, encoding: &Encoding<'_>) -> Bounded<Bdd> {
        let (dd, size) = (&encoding.diagrams, encoding.slots.size(self.slot));
        let at_least = |code| dd.at_least(encoding.levels(self.slot), code);
        let within = |run: &Range<u64>| match run.end == size {
            true => at_least(run.start),
            false => dd.without(&at_least(run.start)?, &at_least(run.end)?),
        };
        dd.any(self.codes.iter().map(within).collect::<Bounded<_>>()?)
    }

    pub(super) fn write(&self, slots: Slots<'_>, exprs: &mut Exprs) -> ExprId {
        let others = self.negated(slots).codes;
        if let Some((variable, low)) = integer(slots, self.slot) {
            return self.write_ranges(&others, variable, low, exprs);
        }
        let is_negated = count(&others) < count(&self.codes);
        let listed = if is_negated { others } else { self.codes.clone() };
        let cases = listed.into_iter().flatten().map(|code| match slots.content(self.slot) {
            Content::State(id) => exprs.in_state(id, StateId::new(code as usize)),
            Content::Value(id) => exprs.has_value(id, exprs.variable(id).domain().value(code)),
        });
        let cases: Vec<_> = cases.collect();
        let any = exprs.or(cases);
        if is_negated { exprs.not(any) } else { any }
    }

    fn write_ranges(&self, others: &Codes, id: VariableId, low: i32, exprs: &mut Exprs) -> ExprId {
        let size = exprs.variable(id).domain().size();
        let read = typed(exprs, Node::Variable(id));
        let compare = |exprs: &mut Exprs, how, code: u64| {
            let bound = typed(exprs, Node::Int((i64::from(low) + code as i64) as i32));
            typed(exprs, Node::Compare(how, read, bound))
        };
        if count(others) == 1 && count(&self.codes) > 1 {
            return compare(exprs, Comparison::NotEqual, others[0].start);
        }
        let cases = self.codes.iter().map(|run| {
            if run.start + 1 == run.end {
                return compare(exprs, Comparison::Equal, run.start);
            }
            let from =
                (run.start > 0).then(|| compare(exprs, Comparison::GreaterOrEqual, run.start));
            let to = (run.end < size).then(|| compare(exprs, Comparison::LessOrEqual, run.end - 1));
            exprs.and(from.into_iter().chain(to))
        });
        let cases: Vec<_> = cases.collect();
        exprs.or(cases)
    }
}

/// Whether bit `position` of the code of `slot`, for which [`branches`] gave up, is 1.
pub(super) fn digit(slots: Slots<'_>, slot: Slot, position: u32, exprs: &mut Exprs) -> ExprId {
    let (variable, low) = integer(slots, slot).expect("only integers are tested bit by bit");
    let mut value = typed(exprs, Node::Variable(variable));
    let steps =
        [(Operator::Subtract, low), (Operator::Divide, 1 << position), (Operator::Remainder, 2)];
    for (how, operand) in steps {
        if !matches!((how, operand), (Operator::Subtract, 0) | (Operator::Divide, 1)) {
            let operand = typed(exprs, Node::Int(operand));
            value = typed(exprs, Node::Arithmetic(how, value, operand));
        }
    }
    let one = typed(exprs, Node::Int(1));
    typed(exprs, Node::Compare(Comparison::Equal, value, one))
}

pub(super) fn typed(exprs: &mut Exprs, node: Node) -> ExprId {
    exprs.add(node).expect("the types and bounds come from the variable's domain")
}
