//! What a reader returns: the model, remarks on it, and where its parts stand in the source.

use std::fmt;
use std::ops::Range;

use des_core::{ComponentId, EventId, ExprId, Model, StateId};
use rustc_hash::FxHashMap;

use crate::Place;
use crate::source::Source;

/// A remark of a reader or a writer that does not stop it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    message: String,
    place: Option<Place>,
    is_warning: bool,
}

impl Note {
    /// Something worth knowing, such as a saved supervisor that was left out.
    pub fn info(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), place: None, is_warning: false }
    }

    /// Something that may be a mistake.
    pub(crate) fn warning(message: impl fmt::Display) -> Self {
        Self { is_warning: true, ..Self::info(message) }
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// What it says.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What it is about.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// Whether it may point at a mistake, and does not only inform.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

/// Where a rule, or a component and its edges, stand in their file.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    source: Source,
    span: Range<usize>,
    /// Source, event and the start and end of the span, in the order of the file.
    edges: Vec<(StateId, EventId, [u32; 2])>,
}

impl Origin {
    /// Something that is declared at `span`.
    pub(crate) fn new(source: &Source, span: Range<usize>) -> Self {
        Self { source: source.clone(), span, edges: Vec::new() }
    }

    /// Records that an edge stands at `span` of the same file.
    pub(crate) fn edge(&mut self, state: StateId, event: EventId, span: Range<usize>) {
        let span = [span.start, span.end].map(|at| u32::try_from(at).unwrap_or(u32::MAX));
        self.edges.push((state, event, span));
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    fn place(&self) -> Place {
        self.source.place(self.span.clone())
    }

    /// The place of the last edge from `state` on `event`, or failing that of the component.
    pub(crate) fn place_of_edge(&self, state: StateId, event: EventId) -> Place {
        let edge = self.edges.iter().rfind(|edge| (edge.0, edge.1) == (state, event));
        let span = edge.map(|&(_, _, [start, end])| start as usize..end as usize);
        self.source.place(span.unwrap_or_else(|| self.span.clone()))
    }
}

/// Where the rules of a model stand, each list in the order of the model's.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleOrigins {
    pub(crate) conditions: Vec<Origin>,
    pub(crate) invariants: Vec<Origin>,
    pub(crate) reachable: Vec<Origin>,
}

/// A model that was read from files.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub(crate) model: Model,
    pub(crate) notes: Vec<Note>,
    pub(crate) origins: FxHashMap<ComponentId, Origin>,
    pub(crate) rules: RuleOrigins,
    pub(crate) definitions: Vec<(String, ExprId)>,
    /// Events whose edges have the meaning of the file only as long as they are controllable.
    pub(crate) must_stay_controllable: Vec<EventId>,
    pub(crate) is_from_tct: bool,
}

impl Loaded {
    pub(crate) fn new(model: Model) -> Self {
        let (notes, origins, rules, definitions, must_stay_controllable) = Default::default();
        Self {
            model,
            notes,
            origins,
            rules,
            definitions,
            must_stay_controllable,
            is_from_tct: false,
        }
    }

    pub(crate) fn with_rules(self, rules: RuleOrigins) -> Self {
        Self { rules, ..self }
    }

    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = Note>) -> Self {
        self.notes.extend(notes);
        self
    }

    pub(crate) fn with_definitions(self, definitions: Vec<(String, ExprId)>) -> Self {
        Self { definitions, ..self }
    }

    /// Records where components stand. Edges are remembered only where there is a choice.
    pub(crate) fn with_origins(
        mut self,
        origins: impl IntoIterator<Item = (ComponentId, Origin)>,
    ) -> Self {
        for (id, mut origin) in origins {
            if self.model.component(id).choices().next().is_none() {
                origin.edges = Vec::new();
            }
            self.origins.insert(id, origin);
        }
        self
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model alone, which frees the text of its files.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// What the reader has to say.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The expressions that its files give a name, whether they are used or not: `definitions`, or
    /// the algebraic variables and constants of CIF that are booleans, integers or literals.
    pub fn definitions(&self) -> &[(String, ExprId)] {
        &self.definitions
    }

    /// Where `component` is declared.
    pub fn place_of(&self, component: ComponentId) -> Option<Place> {
        self.origins.get(&component).map(Origin::place)
    }

    /// Where the condition at this position of [`Model::conditions`] stands.
    pub fn place_of_condition(&self, at: usize) -> Option<Place> {
        self.rules.conditions.get(at).map(Origin::place)
    }

    /// Where the invariant at this position of [`Model::invariants`] stands.
    pub fn place_of_invariant(&self, at: usize) -> Option<Place> {
        self.rules.invariants.get(at).map(Origin::place)
    }

    /// Where the requirement at this position of [`Model::reachable`] stands.
    pub fn place_of_reachable(&self, at: usize) -> Option<Place> {
        self.rules.reachable.get(at).map(Origin::place)
    }

    /// Whether any of its files is TCT's or PiTCT's. Those tools block an event that only
    /// specifications have, which in a model is always possible.
    pub fn is_from_tct(&self) -> bool {
        self.is_from_tct
    }

    /// Where `component` has a second edge from `state` on `event`. If the reader does not know,
    /// this is the place of the component.
    pub fn place_of_choice(
        &self,
        component: ComponentId,
        state: StateId,
        event: EventId,
    ) -> Option<Place> {
        self.origins.get(&component).map(|origin| origin.place_of_edge(state, event))
    }
}
