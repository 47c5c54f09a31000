//! Writing CIF.

mod automata;
mod definitions;
mod enums;
mod expressions;
mod layout;

use definitions::Definitions;
use des_core::{ComponentId, EventSet, ExprId, Model, Role, Type};
use enums::Enums;
use layout::{Content, Layout, ROOT, ScopeId, is_path, push_identifier};
use rustc_hash::FxHashMap;

use crate::terms::Search;
use crate::{Error, Note, Output};

struct Writer<'a> {
    model: &'a Model,
    layout: Layout,
    enums: Enums,
    /// For each variable, the components that assign it.
    writers: Vec<Vec<ComponentId>>,
    definitions: Definitions,
    rules: FxHashMap<ScopeId, Vec<Rule<'a>>>,
}

/// A condition, or with no events an invariant.
struct Rule<'a> {
    name: &'a str,
    identifier: Option<String>,
    role: Role,
    events: Option<&'a EventSet>,
    predicate: ExprId,
}

/// Writes `model` as one file.
pub(crate) fn write(model: &Model, file_name: &str) -> Result<Output, Error> {
    let writer = Writer::new(model)?;
    let mut text = String::new();
    writer.reachable(&mut text);
    writer.values(&mut text);
    writer.body(&mut text, ROOT, 0);
    writer.predicates(&mut text);
    let renamings = writer.layout.renamings.comment();
    text.extend(renamings.iter().flat_map(|comment| ["\n", comment]));

    let mut output = Output::of_file(file_name, text.trim_start());
    if renamings.is_some() {
        output
            .add_note(Note::info("names that CIF cannot spell are listed at the end of the file"));
    }
    let events = model.events();
    if let Some(hidden) = events.ids().find(|&it| !events.is_observable(it)) {
        let name = events.name(hidden);
        output
            .add_note(Note::warning(format_args!("CIF cannot say that `{name}` is unobservable")));
    }
    Ok(output)
}

fn start_line(text: &mut String, depth: usize, start: &str) {
    text.extend(std::iter::repeat_n("  ", depth));
    text.push_str(start);
}

fn end_statement(text: &mut String) {
    text.push_str(";\n");
}

fn separated<T>(
    text: &mut String,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    for (at, item) in items.into_iter().enumerate() {
        text.push_str(if at == 0 { "" } else { ", " });
        write(text, item);
    }
}

fn keyword(role: Role) -> &'static str {
    match role {
        Role::Plant => "plant",
        Role::Specification => "requirement",
        _ => "supervisor",
    }
}

/// For each variable, the components that assign it. If there are several, a holder repeats
/// their guards, so these must tell which edge is taken.
fn writers_of_variables(model: &Model) -> Result<Vec<Vec<ComponentId>>, Error> {
    let writers = model.writers();
    let mut search = Search::default();
    for component in model.components() {
        for (state, event) in component.choices() {
            let edges: Vec<_> = component.edges_on(state, event).collect();
            let mut updates = edges.iter().flat_map(|edge| edge.updates);
            let Some(shared) = updates.find(|it| writers[it.variable.index()].len() > 1) else {
                continue;
            };
            let mut pairs = (0..edges.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            if pairs.any(|(a, b)| search.may_conflict(model.exprs(), &edges[a], &edges[b])) {
                return Err(Error::new(format_args!(
                    "CIF cannot hold `{}`: several automata assign it, and `{}` may have a choice on `{}`",
                    model.exprs().variable(shared.variable).name(),
                    component.name(),
                    model.events().name(event),
                )));
            }
        }
    }
    Ok(writers)
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Result<Self, Error> {
        let writers = writers_of_variables(model)?;
        let mut layout = Layout::new(model, &writers);
        let enums = Enums::new(model, &mut layout)?;
        let conditions = model.conditions().iter().filter(|it| !it.events().is_empty());
        let conditions = conditions.map(|it| (it.name(), it.role(), Some(it.events()), it.needs()));
        let invariants =
            model.invariants().iter().map(|it| (it.name(), it.role(), None, it.holds()));
        let mut rules: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (name, role, events, predicate) in conditions.chain(invariants) {
            // CIF has no name for a rule on several events, and a controller's rules need none.
            let is_named =
                is_path(name) && !role.is_controller() && events.is_none_or(|it| it.len() == 1);
            let member = is_named.then(|| layout.declare(name, true));
            let scope = member.as_ref().map_or(ROOT, |it| it.scope);
            let identifier = member.map(|it| it.identifier);
            rules.entry(scope).or_default().push(Rule {
                name,
                identifier,
                role,
                events,
                predicate,
            });
        }
        let definitions = Definitions::new(model, &mut layout);
        Ok(Self { model, layout, enums, writers, definitions, rules })
    }

    fn reachable(&self, text: &mut String) {
        for goal in self.model.reachable() {
            text.push_str("@@requirement:reachable(");
            self.expression(text, ROOT, goal.predicate());
            text.push_str(")\n");
        }
    }

    /// Enumerations and algebraic variables.
    fn values(&self, text: &mut String) {
        for (name, literals) in &self.enums.types {
            text.push_str("enum ");
            self.member(text, ROOT, name);
            text.push_str(" = ");
            separated(text, literals, |text, it| {
                self.member(text, ROOT, &self.enums.literals[it].1)
            });
            end_statement(text);
        }
        let (exprs, Definitions { order, members, saves_space }) =
            (self.model.exprs(), &self.definitions);
        let share_statement = |&one: &ExprId, &other: &ExprId| {
            let types = (exprs.type_of(one), exprs.type_of(other));
            *saves_space
                && matches!(types, (Type::Bool, Type::Bool) | (Type::Int(..), Type::Int(..)))
        };
        for statement in order.chunk_by(share_statement).flat_map(|run| run.chunks(100)) {
            text.push_str("alg ");
            match exprs.type_of(statement[0]) {
                Type::Bool => text.push_str("bool"),
                Type::Int(..) => text.push_str("int"),
                Type::Enum => self.member(text, ROOT, self.enums.type_of(statement[0])),
            }
            for (at, expr) in statement.iter().enumerate() {
                text.push_str(if at == 0 { " " } else { ",\n" });
                self.member(text, ROOT, &members[expr]);
                text.push_str(" = ");
                self.node(text, ROOT, exprs.node(*expr));
            }
            end_statement(text);
        }
    }

    fn body(&self, text: &mut String, id: ScopeId, depth: usize) {
        let scope = &self.layout.scopes[id];
        let is_controllable = |&event: &_| self.model.events().is_controllable(event);
        let alike = scope.events.chunk_by(|a, b| is_controllable(a) == is_controllable(b));
        for events in alike.flat_map(|events| events.chunks(8)) {
            let controllable = is_controllable(&events[0]);
            start_line(text, depth, if controllable { "controllable " } else { "uncontrollable " });
            separated(text, events, |text, it| {
                self.member(text, id, &self.layout.events[it.index()])
            });
            end_statement(text);
        }
        scope.variables.iter().for_each(|&variable| self.variable(text, depth, variable));
        scope.children.iter().for_each(|&child| self.child(text, child, depth));
        if let Some(rules) = self.rules.get(&id) {
            text.extend((id == ROOT).then_some('\n'));
            rules.iter().for_each(|rule| self.rule(text, id, depth, rule));
        }
        match scope.content {
            Content::Group => {}
            Content::Component(it) => self.component(text, id, depth, it),
            Content::Holder(variable) => self.holder(text, id, depth, variable),
        }
    }

    fn child(&self, text: &mut String, id: ScopeId, depth: usize) {
        let scope = &self.layout.scopes[id];
        let words = match scope.content {
            Content::Group => ["group", " "],
            Content::Component(it) => [keyword(self.model.component(it).role()), " automaton "],
            Content::Holder(_) => [keyword(Role::Plant), " automaton "],
        };
        text.extend((!text.ends_with(":\n")).then_some('\n'));
        start_line(text, depth, &words.concat());
        push_identifier(text, &scope.member.identifier);
        text.push_str(":\n");
        self.body(text, id, depth + 1);
        start_line(text, depth, "end\n");
    }

    fn rule(&self, text: &mut String, scope: ScopeId, depth: usize, rule: &Rule<'_>) {
        start_line(text, depth, keyword(rule.role));
        text.push_str(" invariant ");
        let start = text.len();
        if let Some(identifier) = &rule.identifier {
            push_identifier(text, identifier);
            text.push_str(": ");
        }
        if let Some(events) = rule.events {
            text.extend((events.len() > 1).then_some('{'));
            separated(text, events, |text, it| {
                self.member(text, scope, &self.layout.events[it.index()])
            });
            text.extend((events.len() > 1).then_some('}'));
            text.push_str(" needs ");
        }
        self.expression(text, scope, rule.predicate);
        let is_name_written = rule.identifier.is_some() || text[start..].contains(rule.name);
        text.push(';');
        if !is_name_written {
            text.push_str(" // ");
            text.extend(rule.name.chars().map(|it| if it.is_control() { ' ' } else { it }));
        }
        text.push('\n');
    }

    fn predicates(&self, text: &mut String) {
        let initial = self.model.initial_predicates().iter().copied();
        let initial = initial.chain([self.model.controller_initial()]).map(|it| ("initial ", it));
        let marked = self.model.marked_predicates().iter().map(|&it| ("marked ", it));
        for (keyword, predicate) in initial.chain(marked).filter(|it| it.1 != ExprId::TRUE) {
            text.push_str(keyword);
            self.expression(text, ROOT, predicate);
            end_statement(text);
        }
    }
}
