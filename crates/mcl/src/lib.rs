#![doc = include_str!("../README.md")]

mod clustering;
mod entries;
mod error;
mod exact;
mod flow;
mod graph;
mod interpret;
mod locality;
mod matrix;
mod options;
mod progress;
mod pruned;
mod pruning;
mod run;
mod start;
mod sums;
mod transform;

pub use clustering::{Clustering, LabelledClustering};
pub use error::Error;
pub use graph::Graph;
pub use options::{Mcl, Overlap, SelfLoops};
pub use progress::Progress;
pub use pruning::Pruning;
pub use transform::Transform;
