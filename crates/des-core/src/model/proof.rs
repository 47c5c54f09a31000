//! The evidence that a synthesis leaves for verification.

/// The steps by which a controller was found, as lines of text. A checker can follow them on a
/// system that is too large to explore. The crate `hsc-proof` says what they mean.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof(Vec<String>);

impl Proof {
    /// The proof that consists of `lines`.
    pub fn new(lines: Vec<String>) -> Self {
        Self(lines)
    }

    /// Its lines.
    pub fn lines(&self) -> &[String] {
        &self.0
    }
}
