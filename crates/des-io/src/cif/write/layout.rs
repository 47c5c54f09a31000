//! Where each thing is declared, and what it is called. Dots in a name become groups.

use des_core::{ComponentId, EventId, Model, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Identifiers;
use crate::cif::syntax::is_keyword;
use crate::original_names::{Renamings, state_identifiers};

/// A position in [`Layout::scopes`].
pub(super) type ScopeId = usize;

pub(super) const ROOT: ScopeId = 0;

/// A name with more dots is written as one identifier.
const MAX_GROUP_DEPTH: usize = 16;

/// Something that is declared.
#[derive(Clone, Default)]
pub(super) struct Member {
    pub(super) scope: ScopeId,
    pub(super) identifier: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Group,
    Component(ComponentId),
    /// An automaton that is only there to own a variable.
    Holder(VariableId),
}

pub(super) struct Scope {
    pub(super) member: Member,
    pub(super) content: Content,
    pub(super) children: Vec<ScopeId>,
    pub(super) events: Vec<EventId>,
    pub(super) variables: Vec<VariableId>,
    pub(super) locations: Vec<String>,
    identifiers: Identifiers,
    /// The groups and the automata in it, by the names they have in the model.
    groups: FxHashMap<String, ScopeId>,
    automata: FxHashMap<String, ScopeId>,
}

pub(super) struct Layout {
    pub(super) scopes: Vec<Scope>,
    pub(super) components: Vec<ScopeId>,
    pub(super) events: Vec<Member>,
    pub(super) variables: Vec<Member>,
    pub(super) renamings: Renamings,
}

/// Whether `name` is identifiers with dots between them.
pub(super) fn is_path(name: &str) -> bool {
    let is_identifier = |part: &str| {
        part.starts_with(|it: char| !it.is_ascii_digit())
            && part.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
    };
    name.split('.').all(is_identifier) && name.matches('.').count() <= MAX_GROUP_DEPTH
}

/// Adds `identifier` to `text`, with a `$` if it is a keyword.
pub(super) fn push_identifier(text: &mut String, identifier: &str) {
    if is_keyword(identifier) {
        text.push('$');
    }
    text.push_str(identifier);
}

impl Scope {
    fn new(member: Member, content: Content) -> Self {
        let (children, events, variables, locations, groups, automata) = Default::default();
        let identifiers = Identifiers::ascii();
        Self {
            member,
            content,
            children,
            events,
            variables,
            locations,
            identifiers,
            groups,
            automata,
        }
    }
}

impl Layout {
    /// `writers` lists, for each variable, the components that assign it.
    pub(super) fn new(model: &Model, writers: &[Vec<ComponentId>]) -> Self {
        let mut layout = Self {
            scopes: vec![Scope::new(Member::default(), Content::Group)],
            components: vec![ROOT; model.components().len()],
            events: vec![Member::default(); model.events().len()],
            variables: Vec::new(),
            renamings: Renamings::default(),
        };
        let mut names = FxHashSet::default();
        // Names that are legal have the first pick.
        for legal in [true, false] {
            for id in model.component_ids() {
                let name = model.component(id).name();
                if is_path(name) == legal {
                    layout.add_component(model, id, names.insert(name));
                }
            }
            for event in model.events().ids() {
                let name = model.events().name(event);
                if is_path(name) == legal {
                    layout.events[event.index()] = layout.declare(name, true);
                }
            }
        }
        for event in model.events().ids() {
            layout.scopes[layout.events[event.index()].scope].events.push(event);
        }
        for (at, writers) in writers.iter().enumerate() {
            layout.add_variable(model, VariableId::new(at), writers);
        }
        layout.order_children();
        layout
    }

    /// A supervisor may share the name of a specification, and then cannot get it back.
    fn add_component(&mut self, model: &Model, id: ComponentId, is_first_of_name: bool) {
        let component = model.component(id);
        let scope = self.add_automaton(component.name(), Content::Component(id));
        self.components[id.index()] = scope;
        let absolute = self.absolute_name(&self.scopes[scope].member);
        if is_first_of_name {
            self.renamings.add(&absolute, component.name());
        }
        let needs_no_name = component.state_count() == 1
            && component.states().all(|state| component.state_name(state) == "0");
        if !needs_no_name {
            let scope = &mut self.scopes[scope];
            scope.locations = state_identifiers(component, &mut scope.identifiers);
            self.renamings.add_states(&absolute, component, &scope.locations);
        }
    }

    /// Only the automaton that declares a variable may assign it.
    fn add_variable(&mut self, model: &Model, variable: VariableId, writers: &[ComponentId]) {
        let name = model.exprs().variable(variable).name();
        let (prefix, local) = name.rsplit_once('.').unwrap_or(("", name));
        let owner = match writers {
            [] => self.find_automaton(prefix),
            [only] => Some(self.components[only.index()]),
            _ => None,
        };
        let scope = owner.unwrap_or_else(|| {
            self.add_automaton(&format!("{name}_holder"), Content::Holder(variable))
        });
        let member = Member { scope, identifier: self.scopes[scope].identifiers.assign(local) };
        self.renamings.add(&self.absolute_name(&member), name);
        self.scopes[scope].variables.push(variable);
        self.variables.push(member);
    }

    fn find_automaton(&self, name: &str) -> Option<ScopeId> {
        let mut parts = name.split('.');
        let last = parts.next_back()?;
        let group =
            parts.try_fold(ROOT, |scope, part| self.scopes[scope].groups.get(part).copied());
        self.scopes[group?].automata.get(last).copied()
    }

    /// Declares what the model calls `name`: where its dots say if `follows_dots`, else at the top.
    pub(super) fn declare(&mut self, name: &str, follows_dots: bool) -> Member {
        let (scope, local) = match name.rsplit_once('.').filter(|_| follows_dots && is_path(name)) {
            Some((prefix, local)) => {
                (self.find_automaton(prefix).unwrap_or_else(|| self.group(prefix)), local)
            }
            None => (ROOT, name),
        };
        let member = Member { scope, identifier: self.scopes[scope].identifiers.assign(local) };
        self.renamings.add(&self.absolute_name(&member), name);
        member
    }

    /// Declares, at the top, something that the model has no name for.
    pub(super) fn invent(&mut self, hint: &str) -> Member {
        Member { scope: ROOT, identifier: self.scopes[ROOT].identifiers.assign(hint) }
    }

    /// A member at the top called `identifier`, unless that is taken. Nothing may be declared later.
    pub(super) fn unclaimed(&self, identifier: String) -> Option<Member> {
        (!self.scopes[ROOT].identifiers.contains(&identifier))
            .then_some(Member { scope: ROOT, identifier })
    }

    fn group(&mut self, path: &str) -> ScopeId {
        path.split('.').fold(ROOT, |parent, part| {
            self.scopes[parent].groups.get(part).copied().unwrap_or_else(|| {
                let scope = self.add_scope(parent, part, Content::Group);
                self.scopes[parent].groups.insert(part.to_owned(), scope);
                scope
            })
        })
    }

    fn add_automaton(&mut self, name: &str, content: Content) -> ScopeId {
        let (parent, local) = match name.rsplit_once('.').filter(|_| is_path(name)) {
            Some((prefix, local)) => (self.group(prefix), local),
            None => (ROOT, name),
        };
        let scope = self.add_scope(parent, local, content);
        self.scopes[parent].automata.entry(local.to_owned()).or_insert(scope);
        scope
    }

    fn add_scope(&mut self, parent: ScopeId, name: &str, content: Content) -> ScopeId {
        let (scope, identifier) = (self.scopes.len(), self.scopes[parent].identifiers.assign(name));
        self.scopes[parent].children.push(scope);
        self.scopes.push(Scope::new(Member { scope: parent, identifier }, content));
        scope
    }

    /// Keeps the components in the model's order, as far as groups allow.
    fn order_children(&mut self) {
        let mut first = vec![usize::MAX; self.scopes.len()];
        for (at, scope) in self.scopes.iter_mut().enumerate().rev() {
            scope.children.sort_by_key(|&child| first[child]);
            first[at] = match scope.content {
                Content::Component(id) => id.index(),
                _ => scope.children.first().map_or(usize::MAX, |&child| first[child]),
            };
        }
    }

    /// `scope` and the scopes around it, the top aside.
    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = &Scope> {
        let ids = std::iter::successors(Some(scope), |&it| Some(self.scopes[it].member.scope));
        ids.take_while(|&it| it != ROOT).map(|it| &self.scopes[it])
    }

    fn path<'s>(&'s self, scope: ScopeId, identifier: &'s str) -> Vec<&'s str> {
        let around = self.outwards(scope).map(|it| it.member.identifier.as_str());
        let mut path: Vec<_> = [identifier].into_iter().chain(around).collect();
        path.reverse();
        path
    }

    fn absolute_name(&self, member: &Member) -> String {
        self.path(member.scope, &member.identifier).join(".")
    }

    /// Adds to `text` a name that, in scope `from`, refers to the member `identifier` of `scope`.
    pub(super) fn refer(&self, text: &mut String, from: ScopeId, scope: ScopeId, identifier: &str) {
        if scope == from {
            return push_identifier(text, identifier);
        }
        let path = self.path(scope, identifier);
        let is_hidden = self.outwards(from).any(|it| it.identifiers.contains(path[0]));
        for (at, part) in path.iter().enumerate() {
            if at > 0 || is_hidden {
                text.push('.');
            }
            push_identifier(text, part);
        }
    }
}
