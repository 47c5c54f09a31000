//! Expressions as XML. A module has no way to name a subterm, so each is written out in full.

use des_core::{ExprId, Node, Operator, SymbolId, Type};

use super::Writer;
use crate::Error;
use crate::wmod::{COMPARISONS, OPERATORS};

/// How deep an expression may nest. It stays within what the reader takes.
const MAX_DEPTH: usize = 180;

impl Writer<'_> {
    pub(super) fn identifier(&mut self, name: &str) {
        self.put(&["<SimpleIdentifier Name=\"", name, "\"/>"]);
    }

    pub(super) fn integer(&mut self, value: i32) {
        self.put(&["<IntConstant Value=\"", &value.to_string(), "\"/>"]);
    }

    pub(super) fn literal(&mut self, symbol: SymbolId) {
        self.identifier(&self.names.literals[&symbol]);
    }

    /// `operator` on what `operands` writes.
    pub(super) fn binary(
        &mut self,
        operator: &str,
        operands: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.put(&["<BinaryExpression Operator=\"", &quick_xml::escape::escape(operator), "\">"]);
        operands(self)?;
        self.put(&["</BinaryExpression>"]);
        Ok(())
    }

    pub(super) fn expression(&mut self, expr: ExprId) -> Result<(), Error> {
        self.term(expr, 0)
    }

    /// Joins one or more operands in a balanced tree.
    fn junction(&mut self, operator: &str, operands: &[ExprId], depth: usize) -> Result<(), Error> {
        if let [only] = *operands {
            return self.term(only, depth);
        }
        let halves: [_; 2] = operands.split_at(operands.len().div_ceil(2)).into();
        self.binary(operator, |it| {
            halves.iter().try_for_each(|half| it.junction(operator, half, depth))
        })
    }

    pub(super) fn conjunction(&mut self, operands: &[ExprId]) -> Result<(), Error> {
        self.junction("&", if operands.is_empty() { &[ExprId::TRUE] } else { operands }, 0)
    }

    fn term(&mut self, expr: ExprId, depth: usize) -> Result<(), Error> {
        if depth > MAX_DEPTH || self.terms_left == 0 {
            let message = "written out in full, the guards are too large for a Supremica module";
            return Err(Error::new(message).with_help("CIF can name their shared parts"));
        }
        self.terms_left -= 1;
        let (exprs, names, depth) = (&self.plan.exprs, self.names, depth + 1);
        let node = exprs.node(expr);
        let operands =
            |it: &mut Self| node.operands().try_for_each(|operand| it.term(operand, depth));
        match *node {
            Node::Bool(value) => self.integer(value.into()),
            Node::Int(value) => self.integer(value),
            Node::Symbol(symbol) => self.literal(symbol),
            Node::Variable(variable) => self.identifier(&names.variables[variable.index()]),
            Node::InState(component, state) => self.binary("==", |it| {
                it.identifier(&names.components[component.index()]);
                it.identifier(&names.states[component.index()][state.index()]);
                Ok(())
            })?,
            Node::Not(_) => {
                self.put(&["<UnaryExpression Operator=\"!\">"]);
                operands(self)?;
                self.put(&["</UnaryExpression>"]);
            }
            Node::If(..) => {
                self.put(&["<FunctionCallExpression FunctionName=\"\\ite\">"]);
                operands(self)?;
                self.put(&["</FunctionCallExpression>"]);
            }
            Node::And(ref all) => self.junction("&", all, depth)?,
            Node::Or(ref any) => self.junction("|", any, depth)?,
            Node::Compare(how, ..) => self.binary(spelling(&COMPARISONS, how), operands)?,
            // Languages differ on the remainder of a negative number, so it is spelt out.
            Node::Arithmetic(Operator::Remainder, left, right)
                if matches!(exprs.type_of(left), Type::Int(..0, _)) =>
            {
                self.binary("-", |it| {
                    it.term(left, depth)?;
                    it.binary("*", |it| {
                        it.term(right, depth + 1)?;
                        it.binary("/", |it| {
                            [left, right].into_iter().try_for_each(|side| it.term(side, depth + 2))
                        })
                    })
                })?;
            }
            Node::Arithmetic(how, ..) => self.binary(spelling(&OPERATORS, how), operands)?,
        }
        Ok(())
    }
}

fn spelling<T: PartialEq>(table: &[(T, &'static str)], operation: T) -> &'static str {
    table.iter().find(|it| it.0 == operation).expect("the table is complete").1
}
