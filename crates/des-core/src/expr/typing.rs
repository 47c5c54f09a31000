//! Type checking, with bounds on integers so that evaluation can never fail.

use crate::{Comparison, ExprError, ExprId, Exprs, Node, Operator, Type};

impl Type {
    fn describe(self) -> &'static str {
        match self {
            Self::Bool => "a boolean",
            Self::Int(..) => "an integer",
            Self::Enum => "an enumeration value",
        }
    }

    fn mismatch(self, expected: Self) -> ExprError {
        ExprError::Mismatch { expected: expected.describe(), found: self.describe() }
    }

    /// The type that holds the values of both.
    pub(crate) fn join(self, other: Self) -> Result<Self, ExprError> {
        match (self, other) {
            (Self::Int(a, b), Self::Int(c, d)) => Ok(Self::Int(a.min(c), b.max(d))),
            _ if self == other => Ok(self),
            _ => Err(other.mismatch(self)),
        }
    }

    fn bounds(self) -> Result<(i32, i32), ExprError> {
        match self {
            Self::Int(low, high) => Ok((low, high)),
            _ => Err(self.mismatch(Self::Int(0, 0))),
        }
    }
}

impl Exprs {
    /// Checks that `expr` is a boolean.
    ///
    /// # Errors
    /// If it has another type.
    pub fn expect_bool(&self, expr: ExprId) -> Result<(), ExprError> {
        Type::Bool.join(self.type_of(expr)).map(drop)
    }

    pub(super) fn infer(&self, node: &Node) -> Result<Type, ExprError> {
        match *node {
            Node::Bool(_) | Node::InState(..) => Ok(Type::Bool),
            Node::Int(value) => Ok(Type::Int(value, value)),
            Node::Symbol(_) => Ok(Type::Enum),
            Node::Variable(variable) => Ok(self.variable(variable).domain().as_type()),
            Node::Not(_) | Node::And(_) | Node::Or(_) => {
                node.operands().try_for_each(|operand| self.expect_bool(operand))?;
                Ok(Type::Bool)
            }
            Node::Compare(comparison, left, right) => {
                let both = self.type_of(left).join(self.type_of(right))?;
                if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
                    both.bounds()?;
                }
                Ok(Type::Bool)
            }
            Node::Arithmetic(operator, left, right) => {
                result_bounds(operator, self.type_of(left).bounds()?, self.type_of(right).bounds()?)
            }
            Node::If(test, then, otherwise) => {
                self.expect_bool(test)?;
                self.type_of(then).join(self.type_of(otherwise))
            }
        }
    }
}

fn result_bounds(
    operator: Operator,
    (a, b): (i32, i32),
    (c, d): (i32, i32),
) -> Result<Type, ExprError> {
    if matches!(operator, Operator::Divide | Operator::Remainder) && (c..=d).contains(&0) {
        return Err(ExprError::DivisionByZero);
    }
    // All but the remainder take their extremes at the corners.
    let (mut low, mut high) = (i32::MAX, i32::MIN);
    for (left, right) in [(a, c), (a, d), (b, c), (b, d)] {
        let corner = operator.apply(left, right).ok_or(ExprError::Overflow)?;
        (low, high) = (low.min(corner), high.max(corner));
    }
    if operator == Operator::Remainder && (a, c) != (b, d) {
        let largest = (c.unsigned_abs().max(d.unsigned_abs()) - 1) as i32;
        (low, high) = (a.clamp(-largest, 0), b.clamp(0, largest));
    }
    Ok(Type::Int(low, high))
}
