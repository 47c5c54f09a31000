//! Supremica's modules, and its older XML.

mod modules;
mod notation;
pub(crate) mod older_xml;
mod refusals;
mod writing;
