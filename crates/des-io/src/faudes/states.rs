//! The states of a generator, each with an index and perhaps a name.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use des_core::{ComponentBuilder, StateId};
use rustc_hash::FxHashMap;

use crate::Error;

/// How a file refers to a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reference<'a> {
    Index(u32),
    Name(Cow<'a, str>),
}

pub(super) fn index(digits: &str) -> Result<u32, Error> {
    let index = digits.parse().ok().filter(|&index| index > 0);
    index.ok_or_else(|| {
        Error::new(format_args!("`{digits}` is not the index of a state, which counts from 1"))
            .with_help("to use a number as a name, put it in quotes")
    })
}

#[derive(Default)]
pub(super) struct StateTable<'a> {
    by_index: FxHashMap<u32, StateId>,
    by_name: FxHashMap<Cow<'a, str>, StateId>,
    highest: u32,
    /// Whether the states that transitions brought in came by name.
    introduced_by_name: Option<bool>,
}

impl<'a> StateTable<'a> {
    pub(super) fn declare(
        &mut self,
        builder: &mut ComponentBuilder,
        index: u32,
        name: Option<Cow<'a, str>>,
    ) -> Result<StateId, Error> {
        let state = StateId::new(builder.state_count());
        let Entry::Vacant(free) = self.by_index.entry(index) else {
            return Err(Error::new(format_args!("two states have the index {index}")));
        };
        free.insert(state);
        self.highest = self.highest.max(index);
        let mut shown = name.clone().unwrap_or_else(|| index.to_string().into());
        // The state named "7" and the unnamed state 7 differ.
        while builder.state(&shown) != state {
            shown = format!("{shown}#{index}").into();
        }
        match name.filter(|name| self.by_name.insert(name.clone(), state).is_some()) {
            Some(name) => Err(Error::new(format_args!("two states are named `{name}`"))),
            None => Ok(state),
        }
    }

    #[inline]
    fn get(&self, reference: &Reference<'a>) -> Option<StateId> {
        match reference {
            Reference::Index(index) => self.by_index.get(index).copied(),
            Reference::Name(name) => self.by_name.get(name).copied(),
        }
    }

    /// A state that must exist already.
    pub(super) fn find(&self, reference: &Reference<'a>) -> Result<StateId, Error> {
        self.get(reference).ok_or_else(|| match reference {
            Reference::Index(index) => Error::new(format_args!("there is no state {index}")),
            Reference::Name(name) => Error::new(format_args!("there is no state `{name}`"))
                .suggesting(name, self.by_name.keys()),
        })
    }

    /// A state of a transition, which may be new.
    #[inline]
    pub(super) fn introduce(
        &mut self,
        builder: &mut ComponentBuilder,
        reference: Reference<'a>,
    ) -> Result<StateId, Error> {
        if let Some(state) = self.get(&reference) {
            return Ok(state);
        }
        let by_name = matches!(reference, Reference::Name(_));
        if *self.introduced_by_name.get_or_insert(by_name) != by_name {
            return Err(Error::new(
                "states that `<States>` does not list must come all by name or all by index",
            ));
        }
        match reference {
            Reference::Index(index) => self.declare(builder, index, None),
            Reference::Name(name) => {
                self.declare(builder, self.highest.saturating_add(1), Some(name))
            }
        }
    }
}
