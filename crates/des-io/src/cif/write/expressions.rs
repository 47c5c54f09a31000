//! Expressions as text.

use des_core::{Comparison, Domain, ExprId, Node, Operator, SymbolId, VariableId};

use super::Writer;
use super::layout::{Member, ScopeId};

/// How tightly an operation binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Compare,
    Sum,
    Product,
    Operand,
}

fn level_of(node: &Node) -> Level {
    match node {
        Node::Or(_) => Level::Or,
        Node::And(_) => Level::And,
        Node::Compare(..) => Level::Compare,
        Node::Arithmetic(Operator::Add | Operator::Subtract, ..) => Level::Sum,
        Node::Arithmetic(..) => Level::Product,
        _ => Level::Operand,
    }
}

impl Writer<'_> {
    pub(super) fn member(&self, text: &mut String, from: ScopeId, member: &Member) {
        self.layout.refer(text, from, member.scope, &member.identifier);
    }

    /// Adds `expr` as it reads in scope `from`.
    pub(super) fn expression(&self, text: &mut String, from: ScopeId, expr: ExprId) {
        self.operand(text, from, expr, Level::Or);
    }

    /// Adds the constant `value` of `variable`.
    pub(super) fn value(&self, text: &mut String, from: ScopeId, variable: VariableId, value: i32) {
        let node = match self.model.exprs().variable(variable).domain() {
            Domain::Bool => Node::Bool(value != 0),
            Domain::Int(..) => Node::Int(value),
            Domain::Enum(_) => Node::Symbol(SymbolId::new(value as usize)),
        };
        self.node(text, from, &node);
    }

    fn operand(&self, text: &mut String, from: ScopeId, expr: ExprId, loosest: Level) {
        if let Some(defined) = self.definitions.members.get(&expr) {
            return self.member(text, from, defined);
        }
        let node = self.model.exprs().node(expr);
        let needs_brackets = level_of(node) < loosest;
        text.extend(needs_brackets.then_some('('));
        self.node(text, from, node);
        text.extend(needs_brackets.then_some(')'));
    }

    pub(super) fn node(&self, text: &mut String, from: ScopeId, node: &Node) {
        let (operator, first, later) = match *node {
            Node::Bool(value) => return text.push_str(&value.to_string()),
            // The digits alone would not fit.
            Node::Int(i32::MIN) => return text.push_str("(-2147483647 - 1)"),
            Node::Int(value) => return text.push_str(&value.to_string()),
            Node::Symbol(symbol) => {
                return self.member(text, from, &self.enums.literals[&symbol].1);
            }
            Node::Variable(it) => {
                return self.member(text, from, &self.layout.variables[it.index()]);
            }
            Node::InState(component, state) => {
                let scope = self.layout.components[component.index()];
                return match self.layout.scopes[scope].locations.get(state.index()) {
                    Some(location) => self.layout.refer(text, from, scope, location),
                    None => text.push_str("true"),
                };
            }
            Node::Not(operand) => {
                text.push_str("not ");
                return self.operand(text, from, operand, Level::Operand);
            }
            Node::If(test, then, otherwise) => {
                for (word, operand) in [("if ", test), (": ", then), (" else ", otherwise)] {
                    text.push_str(word);
                    self.expression(text, from, operand);
                }
                return text.push_str(" end");
            }
            Node::Or(_) if self.definitions.saves_space => (" or ", Level::And, Level::And),
            // Brackets around a conjunction are for the reader.
            Node::Or(_) => (" or ", Level::Compare, Level::Compare),
            Node::And(_) => (" and ", Level::Compare, Level::Compare),
            Node::Compare(how, ..) => (comparison(how), Level::Sum, Level::Sum),
            Node::Arithmetic(Operator::Add, ..) => (" + ", Level::Sum, Level::Product),
            Node::Arithmetic(Operator::Subtract, ..) => (" - ", Level::Sum, Level::Product),
            Node::Arithmetic(Operator::Multiply, ..) => (" * ", Level::Product, Level::Operand),
            Node::Arithmetic(Operator::Divide, ..) => (" div ", Level::Product, Level::Operand),
            Node::Arithmetic(Operator::Remainder, ..) => (" mod ", Level::Product, Level::Operand),
        };
        for (at, operand) in node.operands().enumerate() {
            text.push_str(if at == 0 { "" } else { operator });
            self.operand(text, from, operand, if at == 0 { first } else { later });
        }
    }
}

fn comparison(how: Comparison) -> &'static str {
    match how {
        Comparison::Equal => " = ",
        Comparison::NotEqual => " != ",
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Greater => " > ",
        Comparison::GreaterOrEqual => " >= ",
    }
}
