//! Which slots have bits, and which share a place in the order.

use des_core::{Domain, ExprId, Model, Node, Type};

use super::derived::{Derivation, derivations};
use super::{Slot, Slots};

/// An integer of fewer bits is cheap to compare and to copy wherever it stands.
const LEAST_WIDE_BITS: u32 = 8;
/// To compare integers of more bits is hopeless unless they are interleaved.
const MOST_SEPARATE_BITS: u32 = 16;

/// How the slots of a model are stored, under any order.
///
/// An order is a list of *blocks*, each named by its first slot. Most blocks are one slot. Wide
/// integers that are compared or copied form one block, in which bits of equal weight stand together.
pub(crate) struct Storage {
    derivations: Vec<Option<Derivation>>,
    /// For each slot, the blocks that hold it: none if it has one value, several if it is derived.
    blocks: Vec<Vec<Slot>>,
    /// For each block, its slots.
    members: Vec<Vec<Slot>>,
}

impl Storage {
    pub(crate) fn new(model: &Model) -> Self {
        let (slots, derivations) = (Slots(model), derivations(model));
        let mut members = vec![Vec::new(); slots.len()];
        for (slot, partner) in partners(model).into_iter().enumerate() {
            if slots.bits(slot) > 0 && derivations.get(slot).is_none_or(Option::is_none) {
                members[partner].push(slot);
            }
        }
        for block in 0..members.len() {
            // Interleaving costs a factor for each member, and keeping apart one for each bit.
            let bits = members[block].iter().map(|&slot| slots.bits(slot)).max().unwrap_or(0);
            if bits <= MOST_SEPARATE_BITS && 2 * members[block].len() > bits as usize {
                std::mem::take(&mut members[block])
                    .into_iter()
                    .for_each(|it| members[it] = vec![it]);
            }
        }
        let mut blocks = vec![Vec::new(); slots.len()];
        for (block, members) in members.iter().enumerate() {
            members.iter().for_each(|&slot| blocks[slot] = vec![block]);
        }
        for (slot, derivation) in derivations.iter().enumerate() {
            if let Some(derivation) = derivation {
                blocks[slot] = derivation.sources().filter(|&it| slots.bits(it) > 0).collect();
            }
        }
        Self { derivations, blocks, members }
    }

    pub(crate) fn derivation(&self, slot: Slot) -> Option<&Derivation> {
        self.derivations.get(slot)?.as_ref()
    }

    /// The blocks that hold `slot`.
    pub(crate) fn blocks_of(&self, slot: Slot) -> &[Slot] {
        &self.blocks[slot]
    }

    /// The slots of `block`, which are none if it names no block.
    pub(crate) fn members(&self, block: Slot) -> &[Slot] {
        &self.members[block]
    }
}

/// For each slot, the first of the wide integers that it is computed with, or else itself.
fn partners(model: &Model) -> Vec<Slot> {
    let (slots, exprs) = (Slots(model), model.exprs());
    let mut firsts: Vec<Slot> = (0..slots.len()).collect();
    // Guards cannot name the bits of an integer whose offset from its lower bound passes 32 bits.
    let is_wide = |slot: &Slot| (LEAST_WIDE_BITS..32).contains(&slots.bits(*slot));
    let integers = (model.components().len()..).zip(exprs.variables());
    if integers.filter(|it| matches!(it.1.domain(), Domain::Int(..)) && is_wide(&it.0)).count() < 2
    {
        return firsts;
    }
    let mut join = |a: Option<Slot>, b: Option<Slot>| {
        let Some((a, b)) = a.zip(b) else { return a.or(b) };
        let [a, b] = [a, b].map(|slot| first_of(&mut firsts, slot));
        firsts[a.max(b)] = a.min(b);
        Some(a)
    };
    // For each integer expression, one of the wide variables that its value comes from.
    let mut origins = vec![None; exprs.node_count()];
    for expr in exprs.subterms(model.all_exprs()) {
        let of = |operand: ExprId| origins[operand.index()];
        let origin = match *exprs.node(expr) {
            Node::Variable(variable) => Some(slots.of_variable(variable)).filter(is_wide),
            Node::Compare(_, a, b) | Node::Arithmetic(_, a, b) | Node::If(_, a, b) => {
                join(of(a), of(b))
            }
            _ => None,
        };
        origins[expr.index()] = origin.filter(|_| matches!(exprs.type_of(expr), Type::Int(..)));
    }
    let assigning = model.components().iter().filter(|it| it.assigned().next().is_some());
    for update in assigning.flat_map(|it| it.edges()).flat_map(|edge| edge.updates) {
        join(
            Some(slots.of_variable(update.variable)).filter(is_wide),
            origins[update.value.index()],
        );
    }
    (0..slots.len()).map(|slot| first_of(&mut firsts, slot)).collect()
}

/// Follows `firsts` from `slot` to its end, and halves the way for next time.
fn first_of(firsts: &mut [Slot], mut slot: Slot) -> Slot {
    while firsts[slot] != slot {
        firsts[slot] = firsts[firsts[slot]];
        slot = firsts[slot];
    }
    slot
}
