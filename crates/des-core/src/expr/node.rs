//! The forms of an expression. The set is closed on purpose: every engine and every writer must
//! handle all of it, and the compiler checks that they do.

use smallvec::{SmallVec, smallvec};

use crate::{ComponentId, ExprId, StateId, SymbolId, VariableId};

/// One operation of an expression. Values are integers: a boolean is 0 or 1, and an enumeration
/// literal is the index of its [`SymbolId`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(i32),
    /// An enumeration literal.
    Symbol(SymbolId),
    /// The value of a variable.
    Variable(VariableId),
    /// Whether a component is in a state.
    InState(ComponentId, StateId),
    /// Negation.
    Not(ExprId),
    /// Whether all operands hold.
    And(Box<[ExprId]>),
    /// Whether any operand holds.
    Or(Box<[ExprId]>),
    /// A comparison of two values of one type. Only integers are ordered.
    Compare(Comparison, ExprId, ExprId),
    /// An operation on two integers.
    Arithmetic(Operator, ExprId, ExprId),
    /// The second operand where the first holds, otherwise the third.
    If(ExprId, ExprId, ExprId),
}

impl Node {
    /// The operands, in order.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        let operands: SmallVec<[ExprId; 4]> = match *self {
            Self::Bool(_) | Self::Int(_) | Self::Symbol(_) => smallvec![],
            Self::Variable(_) | Self::InState(..) => smallvec![],
            Self::Not(operand) => smallvec![operand],
            Self::And(ref operands) | Self::Or(ref operands) => SmallVec::from_slice(operands),
            Self::Compare(_, left, right) | Self::Arithmetic(_, left, right) => {
                smallvec![left, right]
            }
            Self::If(test, then, otherwise) => smallvec![test, then, otherwise],
        };
        operands.into_iter()
    }

    /// The same operation on other operands.
    pub(super) fn map_operands(&self, mut map: impl FnMut(ExprId) -> ExprId) -> Self {
        match *self {
            Self::Not(operand) => Self::Not(map(operand)),
            Self::And(_) => Self::And(self.operands().map(map).collect()),
            Self::Or(_) => Self::Or(self.operands().map(map).collect()),
            Self::Compare(how, left, right) => Self::Compare(how, map(left), map(right)),
            Self::Arithmetic(how, left, right) => Self::Arithmetic(how, map(left), map(right)),
            Self::If(test, then, otherwise) => Self::If(map(test), map(then), map(otherwise)),
            _ => self.clone(),
        }
    }
}

/// How two values are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparison {
    /// Compares two values.
    pub fn holds(self, left: i32, right: i32) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }
}

/// An operation on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// The sum.
    Add,
    /// The difference.
    Subtract,
    /// The product.
    Multiply,
    /// The quotient, rounded towards zero.
    Divide,
    /// The remainder of [`Divide`](Self::Divide), which has the sign of the dividend.
    Remainder,
}

impl Operator {
    /// The result, or `None` for a zero divisor or a result past 32 bits. Neither can happen on
    /// values within the [`Type`]s of an expression's operands.
    pub fn apply(self, left: i32, right: i32) -> Option<i32> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
        }
    }
}

/// The type of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// True or false.
    Bool,
    /// An integer that never leaves these bounds, both included.
    Int(i32, i32),
    /// An enumeration literal.
    Enum,
}
