//! What every stage of one synthesis shares.

use std::sync::atomic::{AtomicUsize, Ordering};

use des_core::{Events, LimitExceeded, Model, Product, ProductBuilder};
use rustc_hash::FxHashSet;

use crate::{Error, Options};

pub(crate) struct Job<'a> {
    pub(crate) model: &'a Model,
    pub(crate) options: &'a Options,
    peak_states: AtomicUsize,
}

impl<'a> Job<'a> {
    pub(crate) fn new(model: &'a Model, options: &'a Options) -> Self {
        Self { model, options, peak_states: AtomicUsize::new(0) }
    }

    pub(crate) fn events(&self) -> &'a Events {
        self.model.events()
    }

    pub(crate) fn peak_states(&self) -> usize {
        self.peak_states.load(Ordering::Relaxed)
    }

    pub(crate) fn count_states(&self, states: usize) {
        self.peak_states.fetch_max(states, Ordering::Relaxed);
    }

    /// Builds a product of at most `budget` states. One that is abandoned counts towards the peak
    /// as far as it got.
    pub(crate) fn product(
        &self,
        product: ProductBuilder<'_>,
        budget: usize,
    ) -> Result<Product, LimitExceeded> {
        let budget = budget.min(self.options.max_states);
        let product = product.max_states(budget).build();
        self.count_states(product.as_ref().map_or(budget, |it| it.automaton().state_count()));
        product
    }

    pub(crate) fn state_limit(&self, what: String, members: Vec<String>) -> Error {
        Error::StateLimit { what, members, limit: self.options.max_states }
    }
}

/// Hands out names that differ from each other and from those of the model's components.
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    pub(crate) fn beside(model: &Model) -> Self {
        let variables = model.exprs().variables().iter().map(|it| it.name());
        Self(
            model
                .components()
                .iter()
                .map(|it| it.name())
                .chain(variables)
                .map(String::from)
                .collect(),
        )
    }

    pub(crate) fn fresh(&mut self, wanted: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let mut candidates = std::iter::once(wanted.to_owned()).chain(numbered);
        candidates.find(|name| self.0.insert(name.clone())).expect("the numbers never run out")
    }
}
