//! The table of events, and sets of them.

use rustc_hash::FxHashMap;

use crate::{EventId, ModelError};

/// The events of one model, with their names and attributes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Events {
    names: Vec<String>,
    controllable: Vec<bool>,
    observable: Vec<bool>,
    by_name: FxHashMap<String, EventId>,
}

impl Events {
    /// An empty table.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares an observable event.
    ///
    /// # Errors
    /// If the name is taken.
    pub fn add(&mut self, name: &str, controllable: bool) -> Result<EventId, ModelError> {
        if self.by_name.contains_key(name) {
            return Err(ModelError::RepeatedEvent(name.to_owned()));
        }
        let event = EventId::new(self.len());
        self.by_name.insert(name.to_owned(), event);
        self.names.push(name.to_owned());
        self.controllable.push(controllable);
        self.observable.push(true);
        Ok(event)
    }

    /// Changes whether a supervisor may disable `event`.
    pub fn set_controllable(&mut self, event: EventId, controllable: bool) {
        self.controllable[event.index()] = controllable;
    }

    /// Records whether the source calls `event` observable. Synthesis observes every event.
    pub fn set_observable(&mut self, event: EventId, observable: bool) {
        self.observable[event.index()] = observable;
    }

    /// The event called `name`.
    pub fn find(&self, name: &str) -> Option<EventId> {
        self.by_name.get(name).copied()
    }

    /// The name of `event`.
    pub fn name(&self, event: EventId) -> &str {
        &self.names[event.index()]
    }

    /// Whether a supervisor may disable `event`.
    #[inline]
    pub fn is_controllable(&self, event: EventId) -> bool {
        self.controllable[event.index()]
    }

    /// Whether the source calls `event` observable.
    pub fn is_observable(&self, event: EventId) -> bool {
        self.observable[event.index()]
    }

    /// The number of events.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there is no event.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Every event, in the order of declaration.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = EventId> + use<> {
        (0..self.len()).map(EventId::new)
    }
}

/// A set of events. It is a sorted list, so its cost follows its own size and not the model's.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct EventSet(Vec<EventId>);

impl EventSet {
    /// The empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether `event` is in the set.
    #[inline]
    pub fn contains(&self, event: EventId) -> bool {
        self.position(event).is_some()
    }

    /// The rank of `event` among the members.
    #[inline]
    pub fn position(&self, event: EventId) -> Option<usize> {
        self.0.binary_search(&event).ok()
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The members, ascending.
    pub fn iter(&self) -> std::iter::Copied<std::slice::Iter<'_, EventId>> {
        self.0.iter().copied()
    }

    /// The members, ascending.
    pub fn as_slice(&self) -> &[EventId] {
        &self.0
    }

    /// A table of [`position`](Self::position)s, for inner loops.
    pub fn ranks(&self) -> Ranks {
        let mut size = self.len().next_power_of_two();
        loop {
            let mut table = vec![u32::MAX; size];
            let mut members = self.iter().zip(0..);
            if members.all(|(event, rank)| {
                std::mem::replace(&mut table[event.index() & (size - 1)], rank) == u32::MAX
            }) {
                return Ranks(table);
            }
            size *= 2;
        }
    }

    /// The events in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other).collect()
    }

    /// The members that `keep` accepts.
    pub fn filter(&self, mut keep: impl FnMut(EventId) -> bool) -> Self {
        Self(self.iter().filter(|&event| keep(event)).collect())
    }
}

impl FromIterator<EventId> for EventSet {
    fn from_iter<I: IntoIterator<Item = EventId>>(events: I) -> Self {
        let mut events: Vec<_> = events.into_iter().collect();
        events.sort_unstable();
        events.dedup();
        events.shrink_to_fit();
        Self(events)
    }
}

impl<'a> IntoIterator for &'a EventSet {
    type Item = EventId;
    type IntoIter = std::iter::Copied<std::slice::Iter<'a, EventId>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The positions of the members of an [`EventSet`], indexed by the fewest low bits of an id that
/// tell the members apart.
#[derive(Clone, Debug)]
pub struct Ranks(Vec<u32>);

impl Ranks {
    /// The position of `event` if it is a member. For any other event it is some number, and the
    /// member at that position, if there is one, is a different event.
    #[inline]
    pub fn of(&self, event: EventId) -> usize {
        self.0[event.index() & (self.0.len() - 1)] as usize
    }
}
