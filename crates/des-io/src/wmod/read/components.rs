//! Automata: their states, groups of states, and edges.

use std::collections::BTreeSet;

use des_core::{ComponentBuilder, Role, StateId};
use rustc_hash::FxHashMap;

use super::labels::{Edge, Label};
use super::values::Scope;
use super::{Compiler, Component, Draft};
use crate::xml::Element;
use crate::{Error, Note};

const MAX_NOTES: usize = 20;

/// The nodes of one graph, by their names in the file.
#[derive(Default)]
struct Nodes<'a> {
    states: FxHashMap<&'a str, StateId>,
    groups: FxHashMap<&'a str, Vec<StateId>>,
}

impl Nodes<'_> {
    /// The state, or the states of the group, that attribute `key` names.
    fn named(&self, element: Element<'_>, key: &str) -> Result<&[StateId], Error> {
        let name = element.required(key)?;
        let state = self.states.get(name).map(std::slice::from_ref);
        state.or_else(|| Some(self.groups.get(name)?)).ok_or_else(|| {
            let error = element.error(format_args!("state `{name}` is not declared"));
            error.suggesting(name, self.states.keys())
        })
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn add_component(
        &mut self,
        at: Element<'_>,
        name: &str,
        component: Component,
    ) -> Result<(), Error> {
        let earlier = self.components.insert(name.to_owned(), component);
        earlier.map_or(Ok(()), |_| Err(at.error(format_args!("`{name}` is declared twice"))))
    }

    pub(super) fn automaton(
        &mut self,
        element: Element<'a>,
        name: String,
        graph: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<(), Error> {
        let role = match element.required("Kind")? {
            "PLANT" => Role::Plant,
            "SPEC" => Role::Specification,
            "SUPERVISOR" if self.keeps_supervisors => Role::Supervisor,
            kind @ ("SUPERVISOR" | "PROPERTY") => {
                let list =
                    if kind == "PROPERTY" { &mut self.properties } else { &mut self.supervisors };
                list.push((element, name));
                return Ok(());
            }
            kind => return Err(element.error(format_args!("`{kind}` is no kind of component"))),
        };
        if graph.name() != "Graph" {
            return Err(graph.unsupported());
        }
        graph.allow(&["LabelBlock", "NodeList", "EdgeList"])?;
        self.add_component(element, &name, Component::Automaton(self.automata.len()))?;
        let builder = ComponentBuilder::new(self.original_names.of(&name), role);
        let mut draft = Draft { name, role, builder, origin: element.origin() };
        let nodes = self.nodes(&mut draft, graph)?;
        let blocked = self.mark_and_block(&mut draft.builder, &nodes, graph, scope)?;
        let mut inherited = FxHashMap::default();
        for edge in graph.listed("EdgeList") {
            let outcome = self.edge(edge, &nodes, scope, &mut inherited);
            self.errors.attempt(outcome)?;
        }
        for event in blocked {
            let first =
                self.events[event].edges_of(self.automata.len()).first().map(|it| it.element);
            if let Some(edge) = first.filter(|_| self.notes.len() < MAX_NOTES) {
                let (event, automaton) = (&self.events[event].name, &draft.name);
                let message = format!(
                    "`{event}` is both blocked in `{automaton}` and on an edge of it; the edge counts"
                );
                self.notes.push(Note::warning(message).at(edge.place()));
            }
        }
        self.automata.push(draft);
        Ok(())
    }

    fn nodes(&mut self, draft: &mut Draft, graph: Element<'a>) -> Result<Nodes<'a>, Error> {
        let (mut nodes, original) = (Nodes::default(), self.original_names.of_states(&draft.name));
        for node in graph.listed("NodeList").filter(|it| it.name() != "GroupNode") {
            if node.name() != "SimpleNode" {
                return Err(node.unsupported());
            }
            node.allow(&["EventList"])?;
            let name = node.required("Name")?;
            self.grow_named(node, name)?;
            let state = draft.builder.state(original(name));
            if state.index() < nodes.states.len() {
                return Err(node.error(format_args!("state `{name}` is declared twice")));
            } else if node.flag("Initial", false)? {
                draft.builder.set_initial(state, true);
            }
            nodes.states.insert(name, state);
        }
        for group in graph.listed("NodeList").filter(|it| it.name() == "GroupNode") {
            group.allow(&["EventList", "NodeRef"])?;
            let mut states = Vec::new();
            for member in group.children().filter(|it| it.name() == "NodeRef") {
                let more = nodes.named(member, "Name")?;
                self.grow(member, more.len())?;
                states.extend(more);
            }
            let name = group.required("Name")?;
            self.grow_named(group, name)?;
            if nodes.groups.insert(name, states).is_some() || nodes.states.contains_key(name) {
                return Err(group.error(format_args!("state `{name}` is declared twice")));
            }
        }
        Ok(nodes)
    }

    /// Reads the propositions of the states, and gives the events that are listed as blocked.
    fn mark_and_block(
        &mut self,
        builder: &mut ComponentBuilder,
        nodes: &Nodes<'_>,
        graph: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<BTreeSet<usize>, Error> {
        let (mut uses_accepting, mut blocked) = (false, BTreeSet::new());
        for list in graph.named("LabelBlock") {
            for label in self.labels(list, scope)? {
                uses_accepting |= label == Label::Accepting;
                if let Label::Event(event) = label {
                    self.events[event].edges_of(self.automata.len());
                    blocked.insert(event);
                }
            }
        }
        for node in graph.listed("NodeList") {
            for list in node.children().filter(|it| it.name() == "EventList") {
                let states = nodes.named(node, "Name")?;
                for label in self.labels(list, scope)? {
                    self.grow(list, states.len())?;
                    uses_accepting |= label == Label::Accepting;
                    match label {
                        Label::Accepting => {
                            states.iter().for_each(|&it| builder.set_marked(it, true))
                        }
                        Label::Forbidden => states.iter().for_each(|&it| builder.forbid(it)),
                        Label::OtherProposition => {}
                        Label::Event(_) => {
                            return Err(list.error("a state takes only propositions"));
                        }
                    }
                }
            }
        }
        if !uses_accepting {
            nodes.states.values().for_each(|&state| builder.set_marked(state, true));
        }
        Ok(blocked)
    }

    /// Where there are groups, `nodes_left` tells which node's edges each state and event has.
    fn edge(
        &mut self,
        element: Element<'a>,
        nodes: &Nodes<'a>,
        scope: &Scope<'a>,
        nodes_left: &mut FxHashMap<(StateId, usize), &'a str>,
    ) -> Result<(), Error> {
        if element.name() != "Edge" {
            return Err(element.unsupported());
        }
        element.allow(&["LabelBlock", "GuardActionBlock"])?;
        let (sources, targets) = (nodes.named(element, "Source")?, nodes.named(element, "Target")?);
        let mut shared = Vec::new();
        for list in element.listed("GuardActionBlock") {
            if !matches!(list.name(), "Guards" | "Actions") {
                return Err(list.unsupported());
            }
            shared.extend(list.children().map(|it| (it, scope.clone())));
        }
        let mut members = Vec::new();
        for child in element.listed("LabelBlock") {
            members.extend(self.members(child, scope, true)?);
        }
        if element.listed("LabelBlock").next().is_none() {
            return Err(element.error("this edge has no event"));
        }
        for ((member, scope), mut constraints) in members {
            constraints.extend(shared.iter().cloned());
            for label in self.labels(member, &scope)? {
                let Label::Event(event) = label else {
                    return Err(member.error("an edge takes events, not propositions"));
                };
                let edges = sources.len().saturating_mul(targets.len());
                self.grow(member, edges.saturating_mul(1 + constraints.len()))?;
                let edges = self.events[event].edges_of(self.automata.len());
                for &source in sources {
                    if !nodes.groups.is_empty() {
                        let node = element.required("Source")?;
                        if *nodes_left.entry((source, event)).or_insert(node) != node {
                            let message = "a group and a node in it with edges on one event are not supported";
                            return Err(member.error(message));
                        }
                    }
                    let edge = |&target| Edge {
                        element,
                        source,
                        target,
                        constraints: constraints.clone(),
                    };
                    edges.extend(targets.iter().map(edge));
                }
            }
        }
        Ok(())
    }
}
