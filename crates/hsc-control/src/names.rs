//! Names for new automata, and lists of names.

use des_core::{Component, Model};
use rustc_hash::FxHashSet;

/// The names that are taken.
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    pub(crate) fn beside<'a>(
        model: &'a Model,
        others: impl IntoIterator<Item = &'a Component>,
    ) -> Self {
        let components = model.components().iter().chain(others).map(Component::name);
        let variables = model.exprs().variables().iter().map(|it| it.name());
        Self(components.chain(variables).map(String::from).collect())
    }

    /// Takes `wanted`, with as many underscores after it as make it new.
    pub(crate) fn fresh(&mut self, mut wanted: String) -> String {
        while !self.0.insert(wanted.clone()) {
            wanted.push('_');
        }
        wanted
    }
}

/// The first few of `names`, and how many more there are.
pub(crate) fn listed(names: &[String]) -> String {
    const SHOWN: usize = 10;
    match names.split_at_checked(SHOWN) {
        Some((first, rest)) if rest.len() > 1 => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
