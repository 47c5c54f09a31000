//! Pictures in SVG. They set all text in a monospaced font, so its size is known without a font.

mod drawing;
mod heat_map;
mod hierarchy;
mod label;
mod layers;
mod matrices;
mod ordering;
mod parts;
mod state_diagram;
mod tree;

pub(crate) use drawing::{Drawing, STYLE};
pub(crate) use hierarchy::{Link, hierarchy};
pub(crate) use matrices::Matrices;
pub(crate) use state_diagram::{Room, state_diagram};
pub(crate) use tree::Tree;
