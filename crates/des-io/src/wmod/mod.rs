//! Modules of Supremica and Waters.

mod read;
mod write;

use des_core::{Comparison, Operator};
pub(crate) use read::read;
pub(crate) use write::write;

use crate::xml::Element;
use crate::{Note, listing};

/// The proposition of marked states.
const ACCEPTING: &str = ":accepting";
/// The proposition of states that must not be entered.
const FORBIDDEN: &str = ":forbidden";

const COMPARISONS: [(Comparison, &str); 6] = [
    (Comparison::Equal, "=="),
    (Comparison::NotEqual, "!="),
    (Comparison::Less, "<"),
    (Comparison::LessOrEqual, "<="),
    (Comparison::Greater, ">"),
    (Comparison::GreaterOrEqual, ">="),
];

const OPERATORS: [(Operator, &str); 5] = [
    (Operator::Add, "+"),
    (Operator::Subtract, "-"),
    (Operator::Multiply, "*"),
    (Operator::Divide, "/"),
    (Operator::Remainder, "%"),
];

/// A note that names the components of one `kind` that a reader passed over, if there are any.
pub(crate) fn left_out(kind: &str, components: &[(Element<'_>, String)]) -> Option<Note> {
    let (first, _) = components.first()?;
    let names: Vec<_> = components.iter().map(|it| &it.1).collect();
    Some(Note::info(format_args!("{kind} are left out: {}", listing(&names))).at(first.place()))
}
