//! Writing a module. It has no geometry: Supremica lays the automata out when it opens them.

mod expressions;
mod names;
mod plan;

use des_core::{Component, Domain, Edge, EventSet, ExprId, Model, Role, SymbolId};
use names::Names;
use plan::Plan;

use super::{ACCEPTING, FORBIDDEN};
use crate::{Error, Note, Output};

/// How many operations writing out shared subterms may add to a module.
const MAX_GROWTH: usize = 2_000_000;

struct Writer<'a> {
    plan: &'a Plan,
    names: &'a Names,
    text: String,
    terms_left: usize,
}

/// Writes `model` as one file.
pub(crate) fn write(model: &Model, file_name: &str) -> Result<Output, Error> {
    let plan = Plan::new(model)?;
    let names = Names::new(&plan);
    let terms_left = MAX_GROWTH + plan.exprs.node_count() + 8 * model.all_exprs().count();
    let mut writer = Writer { plan: &plan, names: &names, text: String::new(), terms_left };
    writer.module(model.name())?;
    let mut output = Output::of_file(file_name, writer.text);
    if names.renamings.comment().is_some() {
        output.add_note(Note::info(
            "names that Supremica cannot spell are listed in the module's comment",
        ));
    }
    plan.notes.iter().for_each(|note| output.add_note(note.clone()));
    Ok(output)
}

/// Whether XML 1.0 has no way to hold `character` in an attribute as it is.
fn is_unwritable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}')
}

impl Writer<'_> {
    fn put(&mut self, parts: &[&str]) {
        self.text.extend(parts.iter().copied());
    }

    fn module(&mut self, name: &str) -> Result<(), Error> {
        self.put(&[
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
            "<Module xmlns=\"http://waters.sourceforge.net/xsd/module\"",
            " xmlns:B=\"http://waters.sourceforge.net/xsd/base\" Name=\"",
            &quick_xml::escape::escape(name.replace(is_unwritable, " ")),
            "\">\n",
        ]);
        if let Some(comment) = self.names.renamings.comment() {
            // Such characters stand only in JSON strings, which have their own escapes.
            let escape = |it: char| match it {
                '<' | '>' | '&' | '\u{fffe}' | '\u{ffff}' => format!("\\u{:04x}", u32::from(it)),
                _ => it.to_string(),
            };
            self.put(&[
                "<B:Comment>",
                &comment.chars().map(escape).collect::<String>(),
                "</B:Comment>\n",
            ]);
        }
        self.events();
        self.put(&["<ComponentList>\n"]);
        (0..self.names.variables.len()).try_for_each(|variable| self.variable(variable))?;
        (0..self.plan.components.len()).try_for_each(|component| self.component(component))?;
        self.put(&["</ComponentList>\n</Module>\n"]);
        Ok(())
    }

    fn events(&mut self) {
        let (plan, names) = (self.plan, self.names);
        self.put(&["<EventDeclList>\n"]);
        let forbids = plan.components.iter().any(Component::has_forbidden_states);
        for proposition in [ACCEPTING].into_iter().chain(forbids.then_some(FORBIDDEN)) {
            self.put(&["<EventDecl Kind=\"PROPOSITION\" Name=\"", proposition, "\"/>\n"]);
        }
        for event in plan.events.ids() {
            let prefix = if plan.events.is_controllable(event) { "" } else { "UN" };
            let hidden =
                if plan.events.is_observable(event) { "" } else { " Observable=\"false\"" };
            let name = &names.events[event.index()];
            self.put(&[
                "<EventDecl Kind=\"",
                prefix,
                "CONTROLLABLE\" Name=\"",
                name,
                "\"",
                hidden,
                "/>\n",
            ]);
        }
        self.put(&["</EventDeclList>\n"]);
    }

    fn variable(&mut self, at: usize) -> Result<(), Error> {
        let (plan, name) = (self.plan, &self.names.variables[at]);
        let variable = &plan.exprs.variables()[at];
        self.put(&["<VariableComponent Name=\"", name, "\">\n<VariableRange>"]);
        let domain = variable.domain();
        if let Domain::Enum(symbols) = domain {
            self.put(&["<EnumSetExpression>"]);
            symbols.iter().for_each(|&symbol| self.literal(symbol));
            self.put(&["</EnumSetExpression>"]);
        } else {
            self.binary("..", |it| {
                [0, domain.size() - 1].into_iter().for_each(|at| it.integer(domain.value(at)));
                Ok(())
            })?;
        }
        self.put(&["</VariableRange>\n<VariableInitial>"]);
        let has_value = |it: &mut Self, value: i32| {
            it.binary("==", |it| {
                it.identifier(name);
                match domain {
                    Domain::Enum(_) => it.literal(SymbolId::new(value as usize)),
                    _ => it.integer(value),
                }
                Ok(())
            })
        };
        match (variable.initial(), &plan.initial[at][..]) {
            (None, predicates) => self.conjunction(predicates)?,
            (Some(value), []) => has_value(self, value)?,
            (Some(value), predicates) => {
                self.binary("&", |it| {
                    has_value(it, value).and_then(|()| it.conjunction(predicates))
                })?;
            }
        }
        self.put(&["</VariableInitial>\n"]);
        if !plan.marked[at].is_empty() {
            self.put(&["<VariableMarking>"]);
            self.identifier(ACCEPTING);
            self.conjunction(&plan.marked[at])?;
            self.put(&["</VariableMarking>\n"]);
        }
        self.put(&["</VariableComponent>\n"]);
        Ok(())
    }

    fn component(&mut self, at: usize) -> Result<(), Error> {
        let (component, names) = (&self.plan.components[at], self.names);
        let kind = match component.role() {
            Role::Plant => "PLANT",
            Role::Specification => "SPEC",
            _ => "SUPERVISOR",
        };
        self.put(&["<SimpleComponent Kind=\"", kind, "\" Name=\"", &names.components[at], "\">\n"]);
        let is_deterministic =
            component.initial_states().len() == 1 && component.choices().next().is_none();
        self.put(&[if is_deterministic {
            "<Graph>\n"
        } else {
            "<Graph Deterministic=\"false\">\n"
        }]);

        // An automaton that never mentions `:accepting` would be marked everywhere.
        let marks_nothing = component.states().all(|it| component.marking(it) == ExprId::FALSE);
        let on_edges: EventSet = component.edges().map(|edge| edge.event).collect();
        let blocked = component.alphabet().iter().filter(|&it| !on_edges.contains(it));
        let blocked =
            blocked.map(|it| &*names.events[it.index()]).chain(marks_nothing.then_some(ACCEPTING));
        self.labels("LabelBlock", blocked);
        self.nodes(component, &names.states[at]);
        if component.edge_count() > 0 {
            self.put(&["<EdgeList>\n"]);
            component.edges().try_for_each(|edge| self.edge(edge, &names.states[at]))?;
            self.put(&["</EdgeList>\n"]);
        }
        self.put(&["</Graph>\n</SimpleComponent>\n"]);
        Ok(())
    }

    /// The element `list` with `labels` in it, unless there are none.
    fn labels<'s>(&mut self, list: &str, labels: impl IntoIterator<Item = &'s str>) {
        let mut labels = labels.into_iter().peekable();
        if labels.peek().is_some() {
            self.put(&["<", list, ">"]);
            labels.for_each(|label| self.identifier(label));
            self.put(&["</", list, ">"]);
        }
    }

    fn nodes(&mut self, component: &Component, names: &[String]) {
        self.put(&["<NodeList>\n"]);
        for (state, name) in component.states().zip(names) {
            let is_initial =
                component.initial_states().binary_search_by_key(&state, |it| it.0).is_ok();
            let initial = if is_initial { " Initial=\"true\"" } else { "" };
            self.put(&["<SimpleNode", initial, " Name=\"", name, "\">"]);
            let accepting = (component.marking(state) == ExprId::TRUE).then_some(ACCEPTING);
            let forbidden = component.is_forbidden(state).then_some(FORBIDDEN);
            self.labels("EventList", accepting.into_iter().chain(forbidden));
            self.put(&["</SimpleNode>\n"]);
        }
        self.put(&["</NodeList>\n"]);
    }

    fn edge(&mut self, edge: Edge<'_>, states: &[String]) -> Result<(), Error> {
        let names = self.names;
        let [source, target] = [edge.source, edge.target].map(|it| &states[it.index()]);
        self.put(&["<Edge Source=\"", source, "\" Target=\"", target, "\">"]);
        self.labels("LabelBlock", [&*names.events[edge.event.index()]]);
        if edge.guard != ExprId::TRUE || !edge.updates.is_empty() {
            self.put(&["<GuardActionBlock>"]);
            if edge.guard != ExprId::TRUE {
                self.put(&["<Guards>"]);
                self.expression(edge.guard)?;
                self.put(&["</Guards>"]);
            }
            if !edge.updates.is_empty() {
                self.put(&["<Actions>"]);
                for update in edge.updates {
                    self.binary("=", |it| {
                        it.identifier(&names.variables[update.variable.index()]);
                        it.expression(update.value)
                    })?;
                }
                self.put(&["</Actions>"]);
            }
            self.put(&["</GuardActionBlock>"]);
        }
        self.put(&["</Edge>\n"]);
        Ok(())
    }
}
