//! Which parts of a model are tied to which, through events, states and variables.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use des_core::{ComponentId, EventId, EventSet, ExprId, Model, Node, Role};
use rustc_hash::FxHashSet;

/// A piece of a model that can be left out on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Component(ComponentId),
    /// Rules go by their positions in the model.
    Condition(usize),
    Invariant(usize),
    Reachable(usize),
    Initial(ExprId),
    Marked(ExprId),
}

impl Part {
    /// Its name, if it is a requirement.
    pub(super) fn requirement_name(self, model: &Model) -> Option<&str> {
        let (role, name) = match self {
            Self::Component(id) => (model.component(id).role(), model.component(id).name()),
            Self::Condition(at) => (model.conditions()[at].role(), model.conditions()[at].name()),
            Self::Invariant(at) => (model.invariants()[at].role(), model.invariants()[at].name()),
            Self::Reachable(at) => (Role::Specification, model.reachable()[at].name()),
            Self::Initial(_) | Self::Marked(_) => return None,
        };
        role.is_specification().then_some(name)
    }
}

/// How a part is tied to an event, to the state of an automaton or to a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tie {
    /// It has the event, or restricts it.
    Event,
    /// The state is its own, or it assigns the variable.
    Changes,
    Reads,
}

/// The parts that a question depends on.
pub(super) struct Slice {
    /// Ascending. Each is either in force, or a specification that is there only to be read.
    pub(super) parts: Vec<(usize, bool)>,
    /// The events that they are tied to, ascending.
    pub(super) events: Vec<EventId>,
}

/// What a [`Slice`] is about.
#[derive(Clone, Copy)]
pub(super) enum Focus {
    /// Everything that bears on this event.
    Event(EventId),
    /// Everything that bears on the chosen requirements.
    Requirements,
    /// The whole plant, and every event.
    Everything,
}

/// Parts are numbered, with the components first. So are *subjects*: the events, then the states of
/// the components, then the variables.
pub(super) struct Graph<'a> {
    pub(super) model: &'a Model,
    pub(super) parts: Vec<Part>,
    subjects_of: Vec<Vec<(usize, Tie)>>,
    parts_of: Vec<Vec<(usize, Tie)>>,
    /// Whether a part is of the plant, or is a specification that the plant reads.
    is_base: Vec<bool>,
}

impl<'a> Graph<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        let conjuncts = |predicates: &'a [ExprId]| {
            predicates.iter().flat_map(|&predicate| match model.exprs().node(predicate) {
                Node::And(operands) => operands.to_vec(),
                _ => vec![predicate],
            })
        };
        let parts: Vec<_> = (model.component_ids().map(Part::Component))
            .chain((0..model.conditions().len()).map(Part::Condition))
            .chain((0..model.invariants().len()).map(Part::Invariant))
            .chain((0..model.reachable().len()).map(Part::Reachable))
            .chain(conjuncts(model.initial_predicates()).map(Part::Initial))
            .chain(conjuncts(model.marked_predicates()).map(Part::Marked))
            .collect();
        let subjects_of: Vec<_> = parts.iter().map(|&part| ties(model, part)).collect();
        let subjects =
            model.events().len() + model.components().len() + model.exprs().variables().len();
        let mut parts_of = vec![Vec::new(); subjects];
        for (part, ties) in subjects_of.iter().enumerate() {
            ties.iter().for_each(|&(subject, tie)| parts_of[subject].push((part, tie)));
        }
        let mut is_base = vec![false; parts.len()];
        let mut pending: Vec<_> =
            (0..parts.len()).filter(|&at| parts[at].requirement_name(model).is_none()).collect();
        let mut is_seen = vec![false; subjects];
        while let Some(part) = pending.pop() {
            is_base[part] = true;
            for &(subject, _) in &subjects_of[part] {
                if !std::mem::replace(&mut is_seen[subject], true) {
                    let changers = parts_of[subject].iter().filter(|it| it.1 == Tie::Changes);
                    pending.extend(changers.map(|it| it.0));
                }
            }
        }
        Self { model, parts, subjects_of, parts_of, is_base }
    }

    /// The numbers of the parts that are requirements.
    pub(super) fn requirements(&self) -> Vec<usize> {
        (0..self.parts.len()).filter(|&at| self.name(at).is_some()).collect()
    }

    /// The name of a part that is a requirement.
    pub(super) fn name(&self, part: usize) -> Option<&'a str> {
        self.parts[part].requirement_name(self.model)
    }

    /// Whether any automaton has `event`.
    pub(super) fn is_in_an_alphabet(&self, event: EventId) -> bool {
        self.parts_of[event.index()].first().is_some_and(|it| it.0 < self.model.components().len())
    }

    /// What `focus` depends on when only the `chosen` requirements are in force. The rest of the
    /// model shares nothing with it, and so runs beside it.
    pub(super) fn slice(&self, chosen: &[usize], focus: Focus) -> Slice {
        let is_chosen: FxHashSet<_> = chosen.iter().copied().collect();
        let (mut parts, mut subjects): (Vec<_>, Vec<_>) = match focus {
            Focus::Event(event) => (Vec::new(), vec![event.index()]),
            Focus::Requirements => (chosen.to_vec(), Vec::new()),
            Focus::Everything => {
                let base = (0..self.parts.len()).filter(|&at| self.is_base[at]);
                (
                    base.chain(chosen.iter().copied()).collect(),
                    (0..self.model.events().len()).collect(),
                )
            }
        };
        let (mut found, mut seen) = (FxHashSet::default(), FxHashSet::default());
        loop {
            for part in parts.drain(..).filter(|&part| found.insert(part)) {
                subjects.extend(self.subjects_of[part].iter().map(|it| it.0));
            }
            if subjects.is_empty() {
                break;
            }
            for subject in subjects.drain(..).filter(|&subject| seen.insert(subject)) {
                let matters = |&&(part, tie): &&(usize, Tie)| {
                    self.is_base[part] || tie == Tie::Changes || is_chosen.contains(&part)
                };
                parts.extend(self.parts_of[subject].iter().filter(matters).map(|it| it.0));
            }
        }
        let in_force = |part| (part, is_chosen.contains(&part) || self.name(part).is_none());
        let mut parts: Vec<_> = found.into_iter().map(in_force).collect();
        let events = seen.into_iter().filter(|&subject| subject < self.model.events().len());
        let mut events: Vec<_> = events.map(EventId::new).collect();
        parts.sort_unstable();
        events.sort_unstable();
        Slice { parts, events }
    }

    /// For each part, how far it is from `parts` and `event`, as a guess at how likely it is to
    /// blame. Blame tends to pass through `dead` events, and from a rule to what it reads.
    pub(super) fn distances(
        &self,
        parts: &[usize],
        event: Option<EventId>,
        dead: &EventSet,
    ) -> Vec<usize> {
        let mut distances = vec![usize::MAX; self.parts.len()];
        let mut is_seen = vec![false; self.parts_of.len()];
        let mut queue: BinaryHeap<_> = parts.iter().map(|&part| Reverse((0, part))).collect();
        if let Some(event) = event {
            queue.extend(self.parts_of[event.index()].iter().map(|it| Reverse((0, it.0))));
        }
        while let Some(Reverse((distance, part))) = queue.pop() {
            if distances[part] != usize::MAX {
                continue;
            }
            distances[part] = distance;
            for &(subject, _) in &self.subjects_of[part] {
                if std::mem::replace(&mut is_seen[subject], true) {
                    continue;
                }
                let length = |tie| match tie {
                    Tie::Event if dead.contains(EventId::new(subject)) => 1,
                    Tie::Changes => 1,
                    Tie::Event => 4,
                    Tie::Reads => 6,
                };
                let next = self.parts_of[subject].iter();
                queue.extend(next.map(|&(part, tie)| Reverse((distance + length(tie), part))));
            }
        }
        distances
    }
}

fn ties(model: &Model, part: Part) -> Vec<(usize, Tie)> {
    let first_state = model.events().len();
    let first_variable = first_state + model.components().len();
    let mut ties = Vec::new();
    let roots = match part {
        Part::Component(id) => {
            let component = model.component(id);
            ties.extend(component.alphabet().iter().map(|it| (it.index(), Tie::Event)));
            ties.push((first_state + id.index(), Tie::Changes));
            ties.extend(component.assigned().map(|it| (first_variable + it.index(), Tie::Changes)));
            component.exprs().collect()
        }
        Part::Condition(at) => {
            let condition = &model.conditions()[at];
            ties.extend(condition.events().iter().map(|it| (it.index(), Tie::Event)));
            vec![condition.needs()]
        }
        Part::Invariant(at) => vec![model.invariants()[at].holds()],
        Part::Reachable(at) => vec![model.reachable()[at].predicate()],
        Part::Initial(predicate) | Part::Marked(predicate) => vec![predicate],
    };
    let support = model.exprs().support(roots);
    ties.extend(support.components.iter().map(|it| (first_state + it.index(), Tie::Reads)));
    ties.extend(support.variables.iter().map(|it| (first_variable + it.index(), Tie::Reads)));
    // The sort is stable, so a part that changes and reads a subject counts as changing it.
    ties.sort_by_key(|it| it.0);
    ties.dedup_by_key(|it| it.0);
    ties
}
