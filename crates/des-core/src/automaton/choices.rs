//! Automata with choices: several transitions on one event from one state.

use crate::{Automaton, AutomatonBuilder, EventId, EventSet, Events, StateId, Transition};

impl AutomatonBuilder {
    /// Adds a transition whose event is no lower than the last, and may be the same.
    #[inline]
    pub(crate) fn choice(&mut self, event: EventId, target: StateId) {
        debug_assert!(self.table.open_row().last().is_none_or(|last| last.event <= event));
        self.table.push_choice(Transition { event, target });
    }
}

impl Automaton {
    /// Whether some state has two transitions on one event.
    ///
    /// Only [`merged`](Self::merged) and
    /// [`Component::to_automaton_with_choices`](crate::Component::to_automaton_with_choices) make
    /// such an automaton. Products, restriction and the search for winning states keep its meaning.
    /// Operations on languages do not take it.
    pub fn has_choices(&self) -> bool {
        self.table.has_choices()
    }

    /// The automaton whose states are the classes of this one: `classes` gives the class of each
    /// state, and uses every number up to its largest. A class has the transitions and the marking
    /// of all its states together, so the result may have choices.
    ///
    /// The events that are not `visible` become *silent*: the first controllable one stands for all
    /// controllable ones, and likewise for the others. A silent transition within a class is left
    /// out, and so is a silent event with no transition left.
    pub fn merged(&self, classes: &[u32], visible: &EventSet, events: &Events) -> Self {
        let mut silent = [None; 2];
        let label = |event| match visible.contains(event) {
            true => (event, false),
            false => {
                (*silent[usize::from(events.is_controllable(event))].get_or_insert(event), true)
            }
        };
        let labels: Vec<_> = self.alphabet.iter().map(label).collect();
        let ranks = self.alphabet.ranks();
        let class = |state: StateId| StateId::new(classes[state.index()] as usize);
        let mut by_class: Vec<_> = self.states().collect();
        by_class.sort_unstable_by_key(|&state| class(state));

        let (mut builder, mut row) = (AutomatonBuilder::new(EventSet::new()), Vec::new());
        let mut is_used: Vec<_> = labels.iter().map(|&(_, is_silent)| !is_silent).collect();
        for members in by_class.chunk_by(|&a, &b| class(a) == class(b)) {
            for it in members.iter().flat_map(|&state| self.transitions(state)) {
                let ((event, is_silent), target) = (labels[ranks.of(it.event)], class(it.target));
                if !is_silent || target != class(members[0]) {
                    row.push(Transition { event, target });
                }
            }
            row.sort_unstable();
            row.dedup();
            for it in row.drain(..) {
                is_used[ranks.of(it.event)] = true;
                builder.choice(it.event, it.target);
            }
            let marked = members.iter().find(|&&state| self.is_marked(state));
            builder.end_state_like(self, *marked.unwrap_or(&members[0]));
        }
        builder.alphabet = self.alphabet.filter(|event| is_used[ranks.of(event)]);
        builder.build(self.initial.map(class))
    }
}
