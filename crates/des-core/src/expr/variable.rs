//! Bounded variables.

use crate::{SymbolId, Type};

/// The values that a variable may hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// `false` (0) and `true` (1).
    Bool,
    /// The integers between two bounds, both included.
    Int(i32, i32),
    /// These literals. The value of one is the index of its id.
    Enum(Vec<SymbolId>),
}

impl Domain {
    /// The number of values.
    pub fn size(&self) -> u64 {
        match *self {
            Self::Bool => 2,
            Self::Int(low, high) => (i64::from(high) - i64::from(low) + 1).max(0) as u64,
            Self::Enum(ref symbols) => symbols.len() as u64,
        }
    }

    /// The value at `position`, which is below [`size`](Self::size).
    pub fn value(&self, position: u64) -> i32 {
        match *self {
            Self::Bool => position as i32,
            Self::Int(low, _) => (i64::from(low) + position as i64) as i32,
            Self::Enum(ref symbols) => symbols[position as usize].index() as i32,
        }
    }

    /// The position of `value`, if it belongs.
    pub fn position(&self, value: i32) -> Option<u64> {
        let position = match *self {
            Self::Bool => i64::from(value),
            Self::Int(low, _) => i64::from(value) - i64::from(low),
            Self::Enum(ref symbols) => {
                symbols.iter().position(|symbol| symbol.index() as i32 == value)? as i64
            }
        };
        u64::try_from(position).ok().filter(|&position| position < self.size())
    }

    pub(crate) fn as_type(&self) -> Type {
        match *self {
            Self::Bool => Type::Bool,
            Self::Int(low, high) => Type::Int(low, high),
            Self::Enum(_) => Type::Enum,
        }
    }
}

/// A variable of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub(super) name: String,
    pub(super) domain: Domain,
    pub(super) initial: Option<i32>,
}

impl Variable {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values it may hold.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The value it starts with, or `None` for any that the initial predicates allow.
    pub fn initial(&self) -> Option<i32> {
        self.initial
    }
}
