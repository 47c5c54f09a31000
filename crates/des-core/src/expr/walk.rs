//! Walks over expressions. None recurses, since a guard can be thousands of levels deep.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ComponentId, ExprId, Exprs, Node, VariableId};

/// What some expressions read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Support {
    /// The components whose states they test, ascending.
    pub components: Vec<ComponentId>,
    /// The variables, ascending.
    pub variables: Vec<VariableId>,
}

/// A repeated expression of up to this many operations is clearer written out than named.
const MAX_REPEATED_SIZE: usize = 6;
/// Compilers limit nesting, and so do our readers.
const MAX_WRITTEN_DEPTH: usize = 12;

impl Exprs {
    /// `roots` and everything below them, once each, with operands before their users.
    pub fn subterms(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<_> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&expr) = found.get(next) {
            found.extend(self.node(expr).operands().filter(|&operand| seen.insert(operand)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// What `roots` read.
    pub fn support(&self, roots: impl IntoIterator<Item = ExprId>) -> Support {
        let mut support = Support::default();
        for expr in self.subterms(roots) {
            match *self.node(expr) {
                Node::InState(component, _) => support.components.push(component),
                Node::Variable(variable) => support.variables.push(variable),
                _ => {}
            }
        }
        support.components.sort_unstable();
        support.components.dedup();
        support.variables.sort_unstable();
        support
    }

    /// The subterms that a writer of `roots` must define under a name, with operands first.
    /// The rest can be written in place: the text then stays linear in the size of the graph, and
    /// nests at most 12 deep. List a root once for each place where it is written.
    pub fn definitions(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let roots: Vec<_> = roots.into_iter().collect();
        let subterms = self.subterms(roots.iter().copied());
        let mut uses: FxHashMap<ExprId, usize> = FxHashMap::default();
        for used in subterms.iter().flat_map(|&expr| self.node(expr).operands()).chain(roots) {
            *uses.entry(used).or_default() += 1;
        }
        let mut written: FxHashMap<ExprId, (usize, usize)> = FxHashMap::default();
        let mut defined = Vec::new();
        for expr in subterms {
            let (mut size, mut depth) = (1, 1);
            for operand in self.node(expr).operands() {
                let (operand_size, operand_depth) = written[&operand];
                (size, depth) = (size + operand_size, depth.max(operand_depth + 1));
            }
            if (uses[&expr] > 1 && size > MAX_REPEATED_SIZE) || depth >= MAX_WRITTEN_DEPTH {
                defined.push(expr);
                (size, depth) = (1, 1);
            }
            written.insert(expr, (size, depth));
        }
        defined
    }
}
