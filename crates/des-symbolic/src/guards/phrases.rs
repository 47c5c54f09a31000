//! What a guard can say beyond tests on one slot: the model's own definitions, and bounds on the
//! sum or the difference of two integers.

use des_core::{Comparison, ExprId, Exprs, Node, Operator, Type, VariableId};
use rustc_hash::FxHashMap;

use super::values::{integer, typed};
use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};

/// A definition that reads more slots than this is not tried.
const MOST_SLOTS: usize = 24;
/// Of the definitions that read a slot, this many are tried.
const MOST_DEFINITIONS: usize = 32;
/// Integers of more bits are related only if they are interleaved.
const MOST_SEPARATE_BITS: u32 = 8;

/// A predicate on several slots, or its negation.
pub(super) struct Phrase {
    wording: Wording,
    is_negated: bool,
    /// Where it holds, among the codes in use.
    pub(super) set: Bdd,
    /// The slots that it reads, ascending.
    pub(super) slots: Vec<Slot>,
}

enum Wording {
    Definition(ExprId),
    /// `left operator right <= bound`
    AtMost {
        operator: Operator,
        left: VariableId,
        right: VariableId,
        bound: i32,
    },
}

impl Phrase {
    pub(super) fn write(&self, is_negated: bool, exprs: &mut Exprs) -> ExprId {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let is_negated = is_negated != self.is_negated;
        match self.wording {
            Wording::Definition(expr) if is_negated => exprs.not(expr),
            Wording::Definition(expr) => expr,
            Wording::AtMost { operator, left, right, bound } => {
                let [left, right] = [left, right].map(|it| typed(exprs, Node::Variable(it)));
                let node = match (operator, bound) {
                    (Operator::Subtract, 0) => {
                        Node::Compare(if is_negated { Greater } else { LessOrEqual }, left, right)
                    }
                    (Operator::Subtract, -1) => {
                        Node::Compare(if is_negated { GreaterOrEqual } else { Less }, left, right)
                    }
                    _ => {
                        let value = typed(exprs, Node::Arithmetic(operator, left, right));
                        let bound = typed(exprs, Node::Int(bound));
                        Node::Compare(if is_negated { Greater } else { LessOrEqual }, value, bound)
                    }
                };
                typed(exprs, node)
            }
        }
    }
}

/// The named predicates of a model, by the slots that they read.
pub(super) struct Definitions {
    /// Each with its slots, those that read the most first.
    all: Vec<(ExprId, Vec<Slot>)>,
    by_slot: FxHashMap<Slot, Vec<usize>>,
}

impl Definitions {
    pub(super) fn new(encoding: &Encoding<'_>) -> Self {
        let exprs = encoding.model.exprs();
        let is_definition = |&expr: &ExprId| {
            exprs.type_of(expr) == Type::Bool
                && exprs.name(expr).is_some()
                && exprs.node(expr).operands().next().is_some()
        };
        let named: Vec<_> =
            (0..exprs.node_count()).map(ExprId::new).filter(is_definition).collect();
        // What each subterm reads. One that reads too much has no entry.
        let mut reads: FxHashMap<ExprId, Vec<Slot>> = FxHashMap::default();
        for expr in exprs.subterms(named.iter().copied()) {
            let slots = match *exprs.node(expr) {
                Node::InState(id, _) => Some(encoding.holders(id.index())),
                Node::Variable(id) => Some(vec![encoding.slots.of_variable(id)]),
                ref node => node
                    .operands()
                    .map(|it| reads.get(&it).cloned())
                    .collect::<Option<Vec<_>>>()
                    .map(|it| it.concat()),
            };
            if let Some(mut slots) = slots {
                slots.sort_unstable();
                slots.dedup();
                reads.extend((slots.len() <= MOST_SLOTS).then_some((expr, slots)));
            }
        }
        let mut all: Vec<_> =
            named.into_iter().filter_map(|it| Some((it, reads.remove(&it)?))).collect();
        all.sort_by_key(|it| MOST_SLOTS - it.1.len());
        let mut by_slot: FxHashMap<Slot, Vec<usize>> = FxHashMap::default();
        for (at, (_, slots)) in all.iter().enumerate() {
            slots.iter().for_each(|&slot| by_slot.entry(slot).or_default().push(at));
        }
        Self { all, by_slot }
    }

    pub(super) fn read_any(&self, slots: &[Slot]) -> bool {
        slots.iter().any(|slot| self.by_slot.contains_key(slot))
    }

    /// The definitions that read one of `slots`, each negated if it fails throughout `set`.
    pub(super) fn holding_in(
        &self,
        encoding: &Encoding<'_>,
        slots: &[Slot],
        set: &Bdd,
    ) -> Bounded<Vec<Phrase>> {
        let readers = slots.iter().filter_map(|slot| self.by_slot.get(slot));
        let mut positions: Vec<_> =
            readers.flat_map(|it| it.iter().take(MOST_DEFINITIONS)).collect();
        positions.sort_unstable();
        positions.dedup();
        let phrase = |&at: &usize| {
            let (dd, (expr, slots)) = (&encoding.diagrams, &self.all[at]);
            let holds = encoding.predicate(*expr)?;
            let is_negated = !dd.meets(&holds, set)?;
            let set = if is_negated { dd.not(&holds)? } else { holds };
            Ok(Phrase {
                wording: Wording::Definition(*expr),
                is_negated,
                set,
                slots: slots.clone(),
            })
        };
        positions.into_iter().map(phrase).collect()
    }
}

/// Whether a bound on the two slots together has a small diagram.
pub(super) fn can_be_related(encoding: &Encoding<'_>, pair: [Slot; 2]) -> bool {
    pair.iter().all(|&slot| integer(encoding.slots, slot).is_some())
        && (encoding.span(pair[0]) == encoding.span(pair[1])
            || pair.iter().all(|&slot| encoding.slots.bits(slot) <= MOST_SEPARATE_BITS))
}

/// The widest bounds on the sum and the difference of the integers in `pair` that hold for `codes`
/// and nowhere in `unwanted`.
pub(super) fn bounds(
    encoding: &Encoding<'_>,
    pair: [Slot; 2],
    codes: &[u64],
    unwanted: &Bdd,
) -> Bounded<Vec<Phrase>> {
    let (dd, mut found) = (&encoding.diagrams, Vec::new());
    let [(left, left_low), (right, right_low)] =
        pair.map(|it| integer(encoding.slots, it).expect("they can be related"));
    let lasts = pair.map(|slot| encoding.slots.size(slot) as i64 - 1);
    for (operator, sign) in [(Operator::Subtract, -1), (Operator::Add, 1)] {
        // These are sums of codes. The sum of the values is `offset` more.
        let (least, most) = (lasts[1] * sign.min(0), lasts[0] + lasts[1] * sign.max(0));
        let offset = i64::from(left_low) + sign * i64::from(right_low);
        if [least, most].iter().any(|it| i32::try_from(it + offset).is_err()) {
            continue;
        }
        let weights_of = |slot: Slot, sign: i64| {
            encoding
                .levels(slot)
                .iter()
                .rev()
                .enumerate()
                .map(move |(bit, &level)| (level, sign << bit))
        };
        let weights: Vec<_> = weights_of(pair[0], 1).chain(weights_of(pair[1], sign)).collect();
        let here = codes[pair[0]] as i64 + sign * codes[pair[1]] as i64;
        for is_negated in [false, true] {
            let set_for = |bound| {
                let at_most = dd.sum_at_most(&weights, bound)?;
                if is_negated { dd.not(&at_most) } else { Ok(at_most) }
            };
            let (mut fits, mut fails) =
                if is_negated { (here - 1, least - 1) } else { (here, most) };
            if fits == fails || dd.meets(&set_for(fits)?, unwanted)? {
                continue;
            }
            while fits.abs_diff(fails) > 1 {
                let middle = fits.midpoint(fails);
                *if dd.meets(&set_for(middle)?, unwanted)? { &mut fails } else { &mut fits } =
                    middle;
            }
            let wording = Wording::AtMost { operator, left, right, bound: (fits + offset) as i32 };
            found.push(Phrase { wording, is_negated, set: set_for(fits)?, slots: pair.to_vec() });
        }
    }
    Ok(found)
}
