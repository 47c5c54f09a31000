//! Numbered states with their moves, and searches on them.

use des_core::{StateId, Transition};

use crate::meter::{Bounded, Meter};

/// A set of states: one flag for each.
pub(super) type States = Vec<bool>;

/// The moves of each state, sorted by event. An event may have several.
pub(super) struct Graph {
    /// The moves of state `s` are `moves[offsets[s]..offsets[s + 1]]`.
    offsets: Vec<u32>,
    pub(super) moves: Vec<Transition>,
}

/// Moves that follow one another.
pub(super) struct Path {
    pub(super) start: StateId,
    pub(super) moves: Vec<Transition>,
}

impl Path {
    pub(super) fn end(&self) -> StateId {
        self.moves.last().map_or(self.start, |it| it.target)
    }
}

impl Graph {
    pub(super) fn new() -> Self {
        Self { offsets: vec![0], moves: Vec::new() }
    }

    /// Adds a state with the moves pushed since the last call.
    pub(super) fn end_state(&mut self) {
        self.offsets.push(self.moves.len() as u32);
    }

    pub(super) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(super) fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.len()).map(StateId::new)
    }

    pub(super) fn row(&self, state: StateId) -> &[Transition] {
        &self.moves[self.offsets[state.index()] as usize..self.offsets[state.index() + 1] as usize]
    }

    /// The moves that `counts`, read backwards.
    pub(super) fn reversed(
        &self,
        counts: impl Fn(StateId, Transition) -> bool,
        meter: &Meter<'_>,
    ) -> Bounded<Reversed> {
        let mut offsets = vec![0u32; self.len() + 1];
        for state in self.states() {
            meter.poll()?;
            for it in self.row(state).iter().filter(|&&it| counts(state, it)) {
                offsets[it.target.index()] += 1;
            }
        }
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }
        let mut sources = vec![StateId::new(0); total as usize];
        for state in self.states() {
            meter.poll()?;
            for it in self.row(state).iter().filter(|&&it| counts(state, it)) {
                offsets[it.target.index()] -= 1;
                sources[offsets[it.target.index()] as usize] = state;
            }
        }
        Ok(Reversed { offsets, sources })
    }

    /// A shortest path from one of `starts`, along moves that are `passable`, to a state that
    /// `is_end`.
    pub(super) fn shortest(
        &self,
        starts: impl IntoIterator<Item = StateId>,
        passable: impl Fn(Transition) -> bool,
        is_end: impl Fn(StateId) -> bool,
        meter: &Meter<'_>,
    ) -> Bounded<Option<Path>> {
        let mut seen = vec![false; self.len()];
        let mut is_new = |state: StateId| !std::mem::replace(&mut seen[state.index()], true);
        // Each state that was found, with the position here of its parent and the event from it.
        let mut queue: Vec<_> =
            starts.into_iter().filter(|&it| is_new(it)).map(|it| (it, None)).collect();
        let mut at = 0;
        while let Some(&(state, _)) = queue.get(at) {
            meter.poll()?;
            if is_end(state) {
                let mut moves = Vec::new();
                while let (target, Some((parent, event))) = queue[at] {
                    moves.push(Transition { event, target });
                    at = parent as usize;
                }
                moves.reverse();
                return Ok(Some(Path { start: queue[at].0, moves }));
            }
            let found = self.row(state).iter().filter(|&&it| passable(it) && is_new(it.target));
            queue.extend(found.map(|it| (it.target, Some((at as u32, it.event)))));
            at += 1;
        }
        Ok(None)
    }
}

/// The sources of the moves into each state.
pub(super) struct Reversed {
    offsets: Vec<u32>,
    sources: Vec<StateId>,
}

impl Reversed {
    pub(super) fn sources(&self, state: usize) -> &[StateId] {
        &self.sources[self.offsets[state] as usize..self.offsets[state + 1] as usize]
    }

    /// The `passable` states from which a path through such states leads to one that `is_end`.
    pub(super) fn reaching(
        &self,
        is_end: impl Fn(usize) -> bool,
        passable: impl Fn(usize) -> bool,
        meter: &Meter<'_>,
    ) -> Bounded<States> {
        let states = 0..self.offsets.len() - 1;
        let mut found: States = states.clone().map(|it| is_end(it) && passable(it)).collect();
        let mut queue: Vec<_> = states.filter(|&it| found[it]).map(StateId::new).collect();
        let mut at = 0;
        while let Some(&state) = queue.get(at) {
            meter.poll()?;
            at += 1;
            for &source in self.sources(state.index()) {
                if !found[source.index()] && passable(source.index()) {
                    found[source.index()] = true;
                    queue.push(source);
                }
            }
        }
        Ok(found)
    }
}
