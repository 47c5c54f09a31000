//! A terse way to write plain models.

use des_core::{ComponentBuilder, ComponentId, EventId, Model, ModelBuilder, Role};

/// A plain model under construction. Lists are strings of names with spaces between them.
///
/// ```
/// use des_core::Role;
/// use des_testkit::Sketch;
///
/// let mut sketch = Sketch::new("tiny");
/// sketch.controllable("c");
/// sketch.automaton("G", Role::Plant, "0 c 1, 1 u 2", "0 1");
/// assert_eq!(sketch.build().components()[0].state_count(), 3);
/// ```
#[derive(Debug)]
pub struct Sketch(ModelBuilder);

impl Sketch {
    /// Starts a model.
    pub fn new(name: &str) -> Self {
        Self(ModelBuilder::new(name))
    }

    /// Declares controllable events. Any other event is uncontrollable.
    pub fn controllable(&mut self, names: &str) {
        for name in names.split_whitespace() {
            let event = self.event(name);
            self.0.events_mut().set_controllable(event, true);
        }
    }

    /// The event called `name`.
    pub fn event(&mut self, name: &str) -> EventId {
        let known = self.0.events().find(name);
        known.unwrap_or_else(|| self.0.events_mut().add(name, false).expect("the name is new"))
    }

    /// Adds an automaton from `source event target` triples with commas between them. The first
    /// source is initial, and an event on its own is blocked.
    pub fn automaton(&mut self, name: &str, role: Role, edges: &str, marked: &str) -> ComponentId {
        let mut automaton = ComponentBuilder::new(name, role);
        for edge in edges.split(',') {
            match edge.split_whitespace().collect::<Vec<_>>()[..] {
                [] => {}
                [blocked] => automaton.add_event(self.event(blocked)),
                [source, event, target] => {
                    let (source, target) = (automaton.state(source), automaton.state(target));
                    automaton.edge(source, self.event(event), target);
                }
                _ => panic!("`{edge}` is not a transition"),
            }
        }
        for state in marked.split_whitespace() {
            let state = automaton.state(state);
            automaton.set_marked(state, true);
        }
        automaton.set_initial(des_core::StateId::new(0), true);
        self.0.add_component(automaton.build())
    }

    /// Adds an automaton that repeats `events` in order.
    pub fn cycle(&mut self, name: &str, role: Role, events: &str) -> ComponentId {
        let events: Vec<_> = events.split_whitespace().collect();
        let edge = |(at, event)| format!("{at} {event} {},", (at + 1) % events.len());
        self.automaton(name, role, &events.iter().enumerate().map(edge).collect::<String>(), "0")
    }

    /// Adds an automaton with a free state and one held state for each user. A user is written
    /// `events that take / events that free`, with commas between users.
    pub fn resource(&mut self, name: &str, role: Role, users: &str) -> ComponentId {
        let mut edges = String::new();
        for (user, number) in users.split(',').zip(1..) {
            let (take, free) = user.split_once('/').expect("a user takes and frees");
            edges.extend(take.split_whitespace().map(|it| format!("free {it} held{number},")));
            edges.extend(free.split_whitespace().map(|it| format!("held{number} {it} free,")));
        }
        self.automaton(name, role, &edges, "free")
    }

    /// Adds a specification that counts up and down from empty.
    pub fn buffer(&mut self, name: &str, slots: usize, up: &str, down: &str) -> ComponentId {
        let mut edges = String::new();
        for (low, high) in (0..slots).zip(1..) {
            edges.extend(up.split_whitespace().map(|it| format!("{low} {it} {high},")));
            edges.extend(down.split_whitespace().map(|it| format!("{high} {it} {low},")));
        }
        self.automaton(name, Role::Specification, &edges, "0")
    }

    /// The builder underneath, for conditions and the like.
    pub fn builder(&mut self) -> &mut ModelBuilder {
        &mut self.0
    }

    /// Finishes the model.
    pub fn build(self) -> Model {
        self.0.build().expect("a sketch is well formed")
    }
}
