//! Automata and their variables as text.

use des_core::{
    Component, ComponentId, Domain, Edge, EventId, EventSet, ExprId, Node, StateId, Type, Update,
    VariableId,
};
use rustc_hash::FxHashMap;

use super::layout::{ScopeId, push_identifier};
use super::{Writer, end_statement, separated, start_line};

impl Writer<'_> {
    /// The declarations and locations of the automaton `scope`, at `depth`.
    pub(super) fn component(
        &self,
        text: &mut String,
        scope: ScopeId,
        depth: usize,
        id: ComponentId,
    ) {
        let component = self.model.component(id);
        let events = self.event_names(scope, component.alphabet());
        let on_edges: EventSet = component.edges().map(|edge| edge.event).collect();
        if on_edges != *component.alphabet() {
            start_line(text, depth, "alphabet ");
            separated(text, component.alphabet(), |text, event| text.push_str(&events[&event]));
            end_statement(text);
        }
        if component.state_count() == 0 {
            start_line(text, depth, "location;\n");
        }
        for &(state, predicate) in component.initial_states() {
            if self.reads_states(predicate) {
                start_line(text, depth, "initial ");
                self.node(text, scope, &Node::InState(id, state));
                text.push_str(" => (");
                self.expression(text, scope, predicate);
                text.push_str(");\n");
            }
        }
        let locations = &self.layout.scopes[scope].locations;
        for state in component.states() {
            start_line(text, depth, "location");
            if let Some(location) = locations.get(state.index()) {
                text.push(' ');
                push_identifier(text, location);
            }
            let heading_end = text.len();
            text.push_str(":\n");
            self.state_predicates(text, scope, depth + 1, component, state);
            for edge in component.edges_from(state) {
                start_line(text, depth + 1, "edge ");
                text.push_str(&events[&edge.event]);
                self.guard_and_updates(text, scope, edge);
                if edge.target != state {
                    text.push_str(" goto ");
                    push_identifier(text, &locations[edge.target.index()]);
                }
                end_statement(text);
            }
            if text.len() == heading_end + 2 {
                text.replace_range(heading_end.., ";\n");
            }
        }
    }

    /// ESCET takes the initial predicate of a location for circular if it reads locations, so
    /// such a one is stated on the automaton.
    fn reads_states(&self, predicate: ExprId) -> bool {
        predicate != ExprId::TRUE && !self.model.exprs().support([predicate]).components.is_empty()
    }

    fn event_names(&self, scope: ScopeId, events: &EventSet) -> FxHashMap<EventId, String> {
        let named = |event: EventId| {
            let mut name = String::new();
            self.member(&mut name, scope, &self.layout.events[event.index()]);
            (event, name)
        };
        events.iter().map(named).collect()
    }

    fn state_predicates(
        &self,
        text: &mut String,
        scope: ScopeId,
        depth: usize,
        component: &Component,
        state: StateId,
    ) {
        let starts = component.initial_states();
        let initial = starts.binary_search_by_key(&state, |it| it.0).map(|at| starts[at].1);
        let initial = initial.map(|it| if self.reads_states(it) { ExprId::TRUE } else { it });
        let predicates =
            [("initial", initial.unwrap_or(ExprId::FALSE)), ("marked", component.marking(state))];
        for (keyword, predicate) in predicates.into_iter().filter(|it| it.1 != ExprId::FALSE) {
            start_line(text, depth, keyword);
            if predicate != ExprId::TRUE {
                text.push(' ');
                self.expression(text, scope, predicate);
            }
            end_statement(text);
        }
        if component.is_forbidden(state) {
            start_line(text, depth, "requirement invariant false;\n");
        }
    }

    fn guard_and_updates(&self, text: &mut String, scope: ScopeId, edge: Edge<'_>) {
        if edge.guard != ExprId::TRUE {
            text.push_str(" when ");
            self.expression(text, scope, edge.guard);
        }
        let is_own = |it: &&Update| self.layout.variables[it.variable.index()].scope == scope;
        for (at, update) in edge.updates.iter().filter(is_own).enumerate() {
            text.push_str(if at == 0 { " do " } else { ", " });
            self.update(text, scope, update);
        }
    }

    fn update(&self, text: &mut String, scope: ScopeId, &Update { variable, value }: &Update) {
        let (exprs, member) = (self.model.exprs(), &self.layout.variables[variable.index()]);
        self.member(text, scope, member);
        text.push_str(" := ");
        // ESCET's type checker refuses a value that can never be in range, unless it is disguised.
        let never_fits = matches!((exprs.variable(variable).domain(), exprs.type_of(value)),
            (&Domain::Int(low, high), Type::Int(least, most)) if most < low || least > high);
        text.push_str(if never_fits { "if true: " } else { "" });
        self.expression(text, scope, value);
        if never_fits {
            text.push_str(" else ");
            self.member(text, scope, member);
            text.push_str(" end");
        }
    }

    /// The body of a monitor that makes the assignments to `variable` on behalf of its writers.
    pub(super) fn holder(
        &self,
        text: &mut String,
        scope: ScopeId,
        depth: usize,
        variable: VariableId,
    ) {
        let writers = &self.writers[variable.index()];
        if !writers.is_empty() {
            start_line(text, depth, "monitor;\n");
        }
        start_line(text, depth, "location:\n");
        start_line(text, depth + 1, "initial;\n");
        start_line(text, depth + 1, "marked;\n");
        for &id in writers {
            for edge in self.model.component(id).edges() {
                let Some(update) = edge.updates.iter().find(|it| it.variable == variable) else {
                    continue;
                };
                start_line(text, depth + 1, "edge ");
                self.member(text, scope, &self.layout.events[edge.event.index()]);
                text.push_str(" when ");
                self.node(text, scope, &Node::InState(id, edge.source));
                if edge.guard != ExprId::TRUE {
                    text.push_str(", ");
                    self.expression(text, scope, edge.guard);
                }
                text.push_str(" do ");
                self.update(text, scope, update);
                end_statement(text);
            }
        }
    }

    pub(super) fn variable(&self, text: &mut String, depth: usize, id: VariableId) {
        let (variable, member) =
            (self.model.exprs().variable(id), &self.layout.variables[id.index()]);
        let scope = member.scope;
        let mut narrower = None;
        start_line(text, depth, "disc ");
        match *variable.domain() {
            Domain::Bool => text.push_str("bool"),
            Domain::Int(low, high) => {
                for (word, bound) in [("int[", low), ("..", high)] {
                    text.push_str(word);
                    self.value(text, scope, id, bound);
                }
                text.push(']');
            }
            Domain::Enum(ref symbols) => {
                let (name, literals) = self.enums.type_of_literal(symbols[0]);
                self.member(text, scope, name);
                narrower = (symbols.len() < literals.len()).then_some(symbols);
            }
        }
        text.push(' ');
        self.member(text, scope, member);
        match (variable.initial(), narrower) {
            (Some(value), _) => {
                text.push_str(" = ");
                self.value(text, scope, id, value);
            }
            (None, None) => text.push_str(" in any"),
            (None, Some(symbols)) => {
                text.push_str(" in {");
                separated(text, symbols, |text, &it| self.node(text, scope, &Node::Symbol(it)));
                text.push('}');
            }
        }
        end_statement(text);
    }
}
