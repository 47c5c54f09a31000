//! The evidence that a synthesis leaves for verification.

/// The steps by which a controller was found, for a checker to follow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {}
