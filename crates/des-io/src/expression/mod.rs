//! Expressions as the model file writes them, such as `lamp.red and count < 3`.

mod definitions;
mod lexer;
mod parser;
mod printer;
mod scope;

use des_core::{ExprId, Model};

pub(crate) use definitions::position_in_name;
pub(crate) use parser::{Fault, Parser};
pub use printer::Printer;
pub(crate) use scope::Scope;

/// One expression of `model` as text. Parts that have names, or that are too large to repeat,
/// follow it: `safe or door.shut, where safe = lamp.red and count < 3`.
pub fn to_string(model: &Model, expr: ExprId) -> String {
    let printer = Printer::new(model, [expr]);
    let parts: Vec<_> =
        printer.definitions().map(|(name, text)| format!("{name} = {text}")).collect();
    match parts.is_empty() {
        true => printer.text(expr),
        false => format!("{}, where {}", printer.text(expr), parts.join("; ")),
    }
}
