//! Expressions over states and variables.

mod evaluate;
mod import;
mod node;
mod typing;
mod variable;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use evaluate::Evaluator;
pub use import::Importer;
pub use node::{Comparison, Node, Operator, Type};
pub use variable::{Domain, Variable};
pub use walk::Support;

use crate::{ComponentId, ExprError, ExprId, StateId, SymbolId, VariableId};

/// A pool of well-typed expressions, with the variables and literals that they use.
///
/// Equal expressions have equal ids, so an expression is a graph and not a tree: it may be very
/// deep, and exponentially larger when written out. Walk it with [`subterms`](Self::subterms),
/// and write it with [`definitions`](Self::definitions).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exprs {
    nodes: Vec<(Node, Type)>,
    ids: FxHashMap<Node, ExprId>,
    names: FxHashMap<ExprId, String>,
    variables: Vec<Variable>,
    variable_ids: FxHashMap<String, VariableId>,
    symbols: Vec<String>,
    symbol_ids: FxHashMap<String, SymbolId>,
}

impl Default for Exprs {
    fn default() -> Self {
        Self {
            nodes: vec![(Node::Bool(false), Type::Bool), (Node::Bool(true), Type::Bool)],
            ids: FxHashMap::default(),
            names: FxHashMap::default(),
            variables: Vec::new(),
            variable_ids: FxHashMap::default(),
            symbols: Vec::new(),
            symbol_ids: FxHashMap::default(),
        }
    }
}

impl Exprs {
    /// Adds an expression. Constant operands and double negations are folded away.
    ///
    /// # Errors
    /// If the operands have the wrong types, a divisor may be zero or a value may pass 32 bits.
    pub fn add(&mut self, node: Node) -> Result<ExprId, ExprError> {
        let node_type = self.infer(&node)?;
        let node = match node {
            Node::Bool(value) => return Ok(value.into()),
            Node::Not(operand) => match *self.node(operand) {
                Node::Bool(value) => return Ok((!value).into()),
                Node::Not(inner) => return Ok(inner),
                _ => node,
            },
            Node::And(operands) => return Ok(self.junction(&operands, true, Node::And)),
            Node::Or(operands) => return Ok(self.junction(&operands, false, Node::Or)),
            Node::Compare(comparison, left, right) => {
                match (self.constant(left), self.constant(right)) {
                    (Some(left), Some(right)) => return Ok(comparison.holds(left, right).into()),
                    _ => node,
                }
            }
            Node::Arithmetic(..) => match node_type {
                Type::Int(low, high) if low == high => Node::Int(low),
                _ => node,
            },
            Node::If(ExprId::TRUE, chosen, _) | Node::If(ExprId::FALSE, _, chosen) => {
                return Ok(chosen);
            }
            Node::If(_, then, otherwise) if then == otherwise => return Ok(then),
            _ => node,
        };
        Ok(self.intern(node, node_type))
    }

    fn junction(
        &mut self,
        operands: &[ExprId],
        neutral: bool,
        make: fn(Box<[ExprId]>) -> Node,
    ) -> ExprId {
        if operands.contains(&(!neutral).into()) {
            return (!neutral).into();
        }
        let kept: Vec<_> = operands.iter().copied().filter(|&it| it != neutral.into()).collect();
        match kept[..] {
            [] => neutral.into(),
            [only] => only,
            _ => self.intern(make(kept.into()), Type::Bool),
        }
    }

    fn intern(&mut self, node: Node, node_type: Type) -> ExprId {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push((node.clone(), node_type));
            ExprId::new(self.nodes.len() - 1)
        })
    }

    fn add_well_typed(&mut self, node: Node) -> ExprId {
        self.add(node).expect("the operands must be booleans")
    }

    /// The negation of a boolean.
    ///
    /// # Panics
    /// On another type, as do [`and`](Self::and) and [`or`](Self::or).
    pub fn not(&mut self, operand: ExprId) -> ExprId {
        self.add_well_typed(Node::Not(operand))
    }

    /// The conjunction of booleans.
    pub fn and(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.add_well_typed(Node::And(operands.into_iter().collect()))
    }

    /// The disjunction of booleans.
    pub fn or(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.add_well_typed(Node::Or(operands.into_iter().collect()))
    }

    /// Whether `component` is in `state`.
    pub fn in_state(&mut self, component: ComponentId, state: StateId) -> ExprId {
        self.intern(Node::InState(component, state), Type::Bool)
    }

    /// The constant that stands for `value` in the type of `variable`.
    pub fn literal(&mut self, variable: VariableId, value: i32) -> ExprId {
        self.add_well_typed(match self.variable(variable).domain() {
            Domain::Bool => Node::Bool(value != 0),
            Domain::Int(..) => Node::Int(value),
            Domain::Enum(_) => Node::Symbol(SymbolId::new(value as usize)),
        })
    }

    /// Whether `variable` holds `value`.
    pub fn has_value(&mut self, variable: VariableId, value: i32) -> ExprId {
        let read = self.add_well_typed(Node::Variable(variable));
        match self.literal(variable, value) {
            ExprId::TRUE => read,
            ExprId::FALSE => self.not(read),
            literal => self.add_well_typed(Node::Compare(Comparison::Equal, read, literal)),
        }
    }

    /// The top operation of `expr`.
    pub fn node(&self, expr: ExprId) -> &Node {
        &self.nodes[expr.index()].0
    }

    /// The type of `expr`.
    pub fn type_of(&self, expr: ExprId) -> Type {
        self.nodes[expr.index()].1
    }

    /// The value of `expr`, if it is a constant.
    pub fn constant(&self, expr: ExprId) -> Option<i32> {
        match *self.node(expr) {
            Node::Bool(value) => Some(value.into()),
            Node::Int(value) => Some(value),
            Node::Symbol(symbol) => Some(symbol.index() as i32),
            _ => None,
        }
    }

    /// One more than the largest id in use.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Records what the source calls `expr`, as a hint for writers. The first name stays.
    pub fn set_name(&mut self, expr: ExprId, name: &str) {
        self.names.entry(expr).or_insert_with(|| name.to_owned());
    }

    /// What the source calls `expr`.
    pub fn name(&self, expr: ExprId) -> Option<&str> {
        self.names.get(&expr).map(String::as_str)
    }

    /// Declares a variable. With no `initial` value it may start with any.
    ///
    /// # Errors
    /// If the name is taken, or the domain is empty, repeats a literal or lacks `initial`.
    pub fn declare(
        &mut self,
        name: &str,
        domain: Domain,
        initial: Option<i32>,
    ) -> Result<VariableId, ExprError> {
        let repeats = matches!(&domain, Domain::Enum(symbols)
            if symbols.iter().collect::<FxHashSet<_>>().len() < symbols.len());
        if self.variable_ids.contains_key(name) {
            return Err(ExprError::RepeatedVariable(name.to_owned()));
        } else if domain.size() == 0 || repeats {
            return Err(ExprError::BadDomain(name.to_owned()));
        } else if initial.is_some_and(|value| domain.position(value).is_none()) {
            return Err(ExprError::BadInitialValue(name.to_owned()));
        }
        let id = VariableId::new(self.variables.len());
        self.variable_ids.insert(name.to_owned(), id);
        self.variables.push(Variable { name: name.to_owned(), domain, initial });
        Ok(id)
    }

    /// Every variable, in the order of their ids.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// One variable.
    pub fn variable(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.index()]
    }

    /// The variable called `name`.
    pub fn find_variable(&self, name: &str) -> Option<VariableId> {
        self.variable_ids.get(name).copied()
    }

    /// The enumeration literal called `name`, added if it is new. Enumerations share literals.
    pub fn symbol(&mut self, name: &str) -> SymbolId {
        *self.symbol_ids.entry(name.to_owned()).or_insert_with(|| {
            self.symbols.push(name.to_owned());
            SymbolId::new(self.symbols.len() - 1)
        })
    }

    /// The enumeration literal called `name`.
    pub fn find_symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbol_ids.get(name).copied()
    }

    /// The name of an enumeration literal.
    pub fn symbol_name(&self, symbol: SymbolId) -> &str {
        &self.symbols[symbol.index()]
    }
}
