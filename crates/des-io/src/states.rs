//! Finding states by name, quickly where the names are numbers.

use des_core::{ComponentBuilder, StateId};

/// A component under construction. Large automata number their states, and a table of numbers
/// spares them the hashing and its cache misses.
pub(crate) struct States {
    pub(crate) builder: ComponentBuilder,
    by_number: Vec<Option<StateId>>,
}

impl States {
    pub(crate) fn new(builder: ComponentBuilder) -> Self {
        Self { builder, by_number: Vec::new() }
    }

    pub(crate) fn count(&self) -> usize {
        self.builder.state_count()
    }

    /// The state called `name`, added if it is new.
    pub(crate) fn named(&mut self, name: &str) -> StateId {
        let is_canonical = name == "0" || name.starts_with(|it| ('1'..='9').contains(&it));
        // The table stays in proportion to the states, whatever the numbers.
        let number =
            name.parse::<usize>().ok().filter(|&it| is_canonical && it < 4 * self.count() + 64);
        let Some(number) = number else { return self.builder.state(name) };
        if number >= self.by_number.len() {
            self.by_number.resize(number + 1, None);
        }
        *self.by_number[number].get_or_insert_with(|| self.builder.state(name))
    }
}

/// Adds a state of a file that refers to its states by `id`, so that names may be missing or repeat.
pub(crate) fn add_listed(builder: &mut ComponentBuilder, name: Option<&str>, id: &str) -> StateId {
    let mut name = name.unwrap_or(id).to_owned();
    while builder.find_state(&name).is_some() {
        name = format!("{name} (id {id})");
    }
    builder.state(&name)
}
