//! Small integer ids. Every cast between an id and an index lives here.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id at position `index`.
            ///
            /// # Panics
            /// If `index` does not fit in 32 bits.
            #[inline]
            pub const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize, "an id must fit in 32 bits");
                Self(index as u32)
            }

            /// The position that this id stands for.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id!(
    /// An event of an [`Events`](crate::Events) table.
    EventId
);
id!(
    /// A state of one automaton or component.
    StateId
);
id!(
    /// A component of a [`Model`](crate::Model), in the order they were added.
    ComponentId
);
id!(
    /// A variable of an [`Exprs`](crate::Exprs) pool.
    VariableId
);
id!(
    /// An enumeration literal of an [`Exprs`](crate::Exprs) pool.
    SymbolId
);
id!(
    /// An expression of an [`Exprs`](crate::Exprs) pool. Operands have smaller ids than their users.
    ExprId
);

impl ExprId {
    /// The constant `false`, in every pool.
    pub const FALSE: Self = Self(0);
    /// The constant `true`, in every pool.
    pub const TRUE: Self = Self(1);
}

impl From<bool> for ExprId {
    fn from(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}
