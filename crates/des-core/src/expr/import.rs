//! Copying expressions from one pool to another.

use rustc_hash::FxHashMap;

use crate::{ComponentId, Domain, ExprId, Exprs, Node, SymbolId, VariableId};

/// Copies expressions between pools. Variables and literals are matched by name, and declared
/// where they are missing; a variable that both pools have must have one domain in both.
#[derive(Debug)]
pub struct Importer<'a> {
    source: &'a Exprs,
    components: FxHashMap<ComponentId, ComponentId>,
    copies: FxHashMap<ExprId, ExprId>,
}

impl<'a> Importer<'a> {
    /// Copies from `source`. Each pair gives a component's id there, then its id in the target.
    pub fn new(
        source: &'a Exprs,
        components: impl IntoIterator<Item = (ComponentId, ComponentId)>,
    ) -> Self {
        Self { source, components: components.into_iter().collect(), copies: FxHashMap::default() }
    }

    /// Copies `root` into `target`, which must be the same pool in every call.
    ///
    /// # Panics
    /// If it reads a component that was not paired.
    pub fn expr(&mut self, root: ExprId, target: &mut Exprs) -> ExprId {
        let mut pending = vec![root];
        while let Some(&expr) = pending.last() {
            let node = self.source.node(expr);
            let waiting = pending.len();
            if !self.copies.contains_key(&expr) {
                pending.extend(node.operands().rev().filter(|it| !self.copies.contains_key(it)));
                if pending.len() > waiting {
                    continue;
                }
                let node = self.node(node, target);
                let copy = target.add(node).expect("a copy has the types of its original");
                if let Some(name) = self.source.name(expr) {
                    target.set_name(copy, name);
                }
                self.copies.insert(expr, copy);
            }
            pending.pop();
        }
        self.copies[&root]
    }

    fn node(&self, node: &Node, target: &mut Exprs) -> Node {
        match *node {
            Node::Symbol(symbol) => Node::Symbol(self.symbol(symbol, target)),
            Node::Variable(variable) => Node::Variable(self.variable(variable, target)),
            Node::InState(component, state) => Node::InState(self.components[&component], state),
            _ => node.map_operands(|operand| self.copies[&operand]),
        }
    }

    fn symbol(&self, symbol: SymbolId, target: &mut Exprs) -> SymbolId {
        target.symbol(self.source.symbol_name(symbol))
    }

    pub(crate) fn variable(&self, variable: VariableId, target: &mut Exprs) -> VariableId {
        let original = self.source.variable(variable);
        target.find_variable(original.name()).unwrap_or_else(|| {
            let domain = match original.domain() {
                Domain::Enum(symbols) => {
                    Domain::Enum(symbols.iter().map(|&it| self.symbol(it, target)).collect())
                }
                other => other.clone(),
            };
            let position = original.initial().and_then(|it| original.domain().position(it));
            let initial = position.map(|position| domain.value(position));
            target.declare(original.name(), domain, initial).expect("the original was valid")
        })
    }
}
