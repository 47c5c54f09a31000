//! Markov clustering of sparse graphs.

mod clustering;
mod error;
mod flow;
mod options;

pub use clustering::Clustering;
pub use error::Error;
pub use options::Mcl;
