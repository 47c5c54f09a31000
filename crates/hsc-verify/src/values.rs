//! The values of expressions in one state, kept so that guards with shared parts pay for them once.

use des_core::{ExprId, Exprs, Node, Valuation};

/// Evaluates on demand and on a heap stack, and remembers until it is told to forget.
pub(crate) struct Values<'a> {
    exprs: &'a Exprs,
    /// For each expression, the epoch in which it was computed and its value.
    cache: Vec<(u64, i32)>,
    epoch: u64,
    /// Expressions under way, with the number of their operands that are settled.
    stack: Vec<(ExprId, usize)>,
    /// The operators evaluated since the caller last took this.
    pub(crate) work: u64,
}

impl<'a> Values<'a> {
    pub(crate) fn new(exprs: &'a Exprs) -> Self {
        let cache = vec![(0, 0); exprs.node_count()];
        Self { exprs, cache, epoch: 1, stack: Vec::new(), work: 0 }
    }

    /// Call this when the state has changed.
    pub(crate) fn forget_all(&mut self) {
        self.epoch += 1;
    }

    /// Forgets the value of `expr` alone, and gives it if it was known.
    pub(crate) fn forget(&mut self, expr: ExprId) -> Option<i32> {
        let (epoch, value) = std::mem::take(&mut self.cache[expr.index()]);
        (epoch == self.epoch).then_some(value)
    }

    #[inline]
    fn known(&self, expr: ExprId) -> Option<i32> {
        let (epoch, value) = self.cache[expr.index()];
        (epoch == self.epoch).then_some(value)
    }

    #[inline]
    pub(crate) fn holds(&mut self, root: ExprId, state: &Valuation) -> bool {
        root == ExprId::TRUE || (root != ExprId::FALSE && self.of(root, state) != 0)
    }

    pub(crate) fn of(&mut self, root: ExprId, state: &Valuation) -> i32 {
        self.traced(root, state, |_, _, _| {})
    }

    /// The value in a state that is not the one remembered.
    pub(crate) fn afresh(&mut self, root: ExprId, state: &Valuation) -> i32 {
        self.forget_all();
        self.of(root, state)
    }

    /// The value of `root`. `on_read` gets each expression that is computed, with the position and
    /// the id of each operand that its value rests on.
    pub(crate) fn traced(
        &mut self,
        root: ExprId,
        state: &Valuation,
        mut on_read: impl FnMut(ExprId, usize, ExprId),
    ) -> i32 {
        if let Some(value) = self.known(root) {
            return value;
        }
        self.stack.push((root, 0));
        while let Some((expr, mut settled)) = self.stack.pop() {
            self.work += 1;
            let operand = |position, operand| {
                let value = self.known(operand).ok_or(operand)?;
                on_read(expr, position, operand);
                Ok(value)
            };
            let before = settled;
            match attempt(self.exprs.node(expr), &mut settled, state, operand) {
                Ok(value) => self.cache[expr.index()] = (self.epoch, value),
                Err(operand) => self.stack.extend([(expr, settled), (operand, 0)]),
            }
            self.work += (settled - before) as u64 / 4;
        }
        self.cache[root.index()].1
    }
}

/// The value of `node`, or the operand that must be evaluated first.
#[inline]
fn attempt(
    node: &Node,
    settled: &mut usize,
    state: &Valuation,
    mut operand: impl FnMut(usize, ExprId) -> Result<i32, ExprId>,
) -> Result<i32, ExprId> {
    Ok(match *node {
        Node::Bool(value) => value.into(),
        Node::Int(value) => value,
        Node::Symbol(symbol) => symbol.index() as i32,
        Node::Variable(variable) => state.value(variable),
        Node::InState(component, at) => (state.state(component) == at).into(),
        Node::Not(inner) => 1 - operand(0, inner)?,
        Node::And(ref operands) | Node::Or(ref operands) => {
            let neutral = i32::from(matches!(node, Node::And(_)));
            while let Some(&next) = operands.get(*settled) {
                if operand(*settled, next)? != neutral {
                    return Ok(1 - neutral);
                }
                *settled += 1;
            }
            neutral
        }
        Node::Compare(how, left, right) => how.holds(operand(0, left)?, operand(1, right)?).into(),
        Node::Arithmetic(how, left, right) => {
            how.apply(operand(0, left)?, operand(1, right)?).expect("the bounds were checked")
        }
        Node::If(test, then, otherwise) => match operand(0, test)? {
            0 => operand(2, otherwise)?,
            _ => operand(1, then)?,
        },
    })
}
