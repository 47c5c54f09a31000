//! The subterms that become algebraic variables.

use des_core::{ExprId, Model, Type};
use rustc_hash::FxHashMap;

use super::layout::{Layout, Member};

/// With more than this many nobody reads the guards, so they are written to save space.
const MAX_READABLE: usize = 1000;
/// There, a predicate that is used this often is shorter under a name, however small it is.
const OFTEN: u32 = 3;

pub(super) struct Definitions {
    /// Each comes after those it uses.
    pub(super) order: Vec<ExprId>,
    pub(super) members: FxHashMap<ExprId, Member>,
    pub(super) saves_space: bool,
}

impl Definitions {
    pub(super) fn new(model: &Model, layout: &mut Layout) -> Self {
        let exprs = model.exprs();
        let (mut order, subterms) =
            (exprs.definitions(model.all_exprs()), exprs.subterms(model.all_exprs()));
        let saves_space = order.len() > MAX_READABLE;
        let mut uses = vec![0_u32; exprs.node_count()];
        subterms
            .iter()
            .flat_map(|&it| exprs.node(it).operands())
            .for_each(|it| uses[it.index()] += 1);
        // ESCET's synthesis takes some arithmetic only where it is written in place.
        let predicates = subterms.into_iter().filter(|&it| exprs.type_of(it) == Type::Bool);
        order.extend(predicates.filter(|&it| match saves_space {
            true => uses[it.index()] >= OFTEN && exprs.constant(it).is_none(),
            false => exprs.name(it).is_some() && exprs.node(it).operands().next().is_some(),
        }));
        order.sort_unstable();
        order.dedup();
        if !saves_space {
            let member = |&expr| (expr, layout.invent(exprs.name(expr).unwrap_or("term")));
            return Self { members: order.iter().map(member).collect(), order, saves_space };
        }
        let mut by_use = order.clone();
        by_use.sort_by_key(|it| std::cmp::Reverse(uses[it.index()]));
        let free = (0..).map(short_name).filter_map(|name| layout.unclaimed(name));
        Self { members: by_use.into_iter().zip(free).collect(), order, saves_space }
    }
}

/// `A`, `B`... `Z`, `A0`, `B0`... The capital keeps them apart from keywords.
fn short_name(number: usize) -> String {
    const LATER: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    let (mut name, mut rest) = (String::from(char::from(b'A' + (number % 26) as u8)), number / 26);
    while rest > 0 {
        name.push(LATER[(rest - 1) % LATER.len()].into());
        rest = (rest - 1) / LATER.len();
    }
    name
}
