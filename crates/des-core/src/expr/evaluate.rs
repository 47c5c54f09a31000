//! The value of an expression in one state.

use crate::{ExprId, Exprs, Node, Valuation};

/// Evaluates on a heap stack, and each shared subterm once a call.
#[derive(Clone, Debug)]
pub(crate) struct Evaluator<'a> {
    exprs: &'a Exprs,
    /// For each expression, the call that last computed it and the value.
    cache: Vec<(u64, i32)>,
    call: u64,
    /// Expressions under way, with the number of their operands that are settled.
    stack: Vec<(ExprId, usize)>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(exprs: &'a Exprs) -> Self {
        Self { exprs, cache: vec![(0, 0); exprs.node_count()], call: 0, stack: Vec::new() }
    }

    #[inline]
    pub(crate) fn holds(&mut self, root: ExprId, at: &Valuation) -> bool {
        root == ExprId::TRUE || (root != ExprId::FALSE && self.value(root, at) != 0)
    }

    pub(crate) fn value(&mut self, root: ExprId, at: &Valuation) -> i32 {
        self.call += 1;
        self.stack.push((root, 0));
        while let Some((expr, mut settled)) = self.stack.pop() {
            match self.attempt(expr, &mut settled, at) {
                Ok(value) => self.cache[expr.index()] = (self.call, value),
                Err(operand) => self.stack.extend([(expr, settled), (operand, 0)]),
            }
        }
        self.cache[root.index()].1
    }

    /// The value of `expr`, or the operand that must be evaluated first.
    fn attempt(&self, expr: ExprId, settled: &mut usize, at: &Valuation) -> Result<i32, ExprId> {
        let known = |operand: ExprId| match self.cache[operand.index()] {
            (call, value) if call == self.call => Ok(value),
            _ => Err(operand),
        };
        let mut junction = |operands: &[ExprId], neutral: i32| -> Result<i32, ExprId> {
            while let Some(&operand) = operands.get(*settled) {
                if known(operand)? != neutral {
                    return Ok(1 - neutral);
                }
                *settled += 1;
            }
            Ok(neutral)
        };
        Ok(match *self.exprs.node(expr) {
            Node::Bool(value) => value.into(),
            Node::Int(value) => value,
            Node::Symbol(symbol) => symbol.index() as i32,
            Node::Variable(variable) => at.value(variable),
            Node::InState(component, state) => (at.state(component) == state).into(),
            Node::Not(operand) => 1 - known(operand)?,
            Node::And(ref operands) => junction(operands, 1)?,
            Node::Or(ref operands) => junction(operands, 0)?,
            Node::Compare(how, left, right) => how.holds(known(left)?, known(right)?).into(),
            Node::Arithmetic(how, left, right) => {
                how.apply(known(left)?, known(right)?).expect("the bounds were checked")
            }
            Node::If(test, then, otherwise) => {
                known(if known(test)? != 0 { then } else { otherwise })?
            }
        })
    }
}
