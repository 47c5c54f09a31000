//! Events and propositions, their arrays and aliases.

use des_core::StateId;

use super::Compiler;
use super::values::{Located, Scope, Value};
use crate::wmod::{ACCEPTING, FORBIDDEN};
use crate::xml::Element;
use crate::{Error, Note};

/// What stands on an edge or a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    /// A position in [`Compiler::events`].
    Event(usize),
    Accepting,
    Forbidden,
    OtherProposition,
}

/// A declared event, with all that happens on it.
pub(super) struct Event<'a> {
    pub(super) declaration: Element<'a>,
    pub(super) name: String,
    pub(super) controllable: bool,
    pub(super) observable: bool,
    /// The automata that have it, each with its edges.
    pub(super) users: Vec<(usize, Vec<Edge<'a>>)>,
}

pub(super) struct Edge<'a> {
    pub(super) element: Element<'a>,
    pub(super) source: StateId,
    pub(super) target: StateId,
    /// Its guards and actions.
    pub(super) constraints: Vec<Located<'a>>,
}

impl<'a> Event<'a> {
    /// The edges of the automaton that is being read, which gets the event in its alphabet.
    pub(super) fn edges_of(&mut self, automaton: usize) -> &mut Vec<Edge<'a>> {
        if self.users.last().is_none_or(|it| it.0 != automaton) {
            self.users.push((automaton, Vec::new()));
        }
        &mut self.users.last_mut().expect("it was just added").1
    }
}

impl<'a> Compiler<'a> {
    /// Declares one event or proposition, or an array of them.
    pub(super) fn declare_events(
        &mut self,
        declaration: Element<'a>,
        name: &str,
        parts: &[Element<'a>],
        scope: &Scope<'a>,
    ) -> Result<(), Error> {
        if let Some(stranger) = parts.iter().find(|it| it.name() != "RangeList") {
            return Err(stranger.unsupported());
        } else if self.instances[scope.instance].labels.contains_key(name) {
            return Err(declaration.error(format_args!("event `{name}` is declared twice")));
        }
        let mut names = vec![name.to_owned()];
        for range in parts.iter().flat_map(|it| it.children()) {
            let mut longer = Vec::new();
            for index in self.values_in(range, scope)? {
                let index = self.index_text(&index, range)?;
                for stem in &names {
                    self.grow_named(range, stem)?;
                    longer.push([stem, &*index].concat());
                }
            }
            names = longer;
        }
        let kind = declaration.required("Kind")?;
        for name in names {
            let label = match (kind, &*name) {
                ("PROPOSITION", ACCEPTING) => Label::Accepting,
                ("PROPOSITION", FORBIDDEN) => Label::Forbidden,
                ("PROPOSITION", _) => {
                    let message =
                        "only the propositions `:accepting` and `:forbidden` have an effect";
                    self.note(declaration, Note::warning, message);
                    Label::OtherProposition
                }
                ("CONTROLLABLE" | "UNCONTROLLABLE", _) => {
                    let name = [&*self.instances[scope.instance].prefix, &name].concat();
                    self.grow_named(declaration, &name)?;
                    let controllable = kind == "CONTROLLABLE";
                    let (observable, users) = (declaration.flag("Observable", true)?, Vec::new());
                    self.events.push(Event { declaration, name, controllable, observable, users });
                    Label::Event(self.events.len() - 1)
                }
                _ => return Err(declaration.error(format_args!("`{kind}` is no kind of event"))),
            };
            self.add_labels(declaration, scope, &name, &[label])?;
        }
        Ok(())
    }

    /// Adds `labels` to `name` and to the arrays that it is a part of.
    fn add_labels(
        &mut self,
        at: Element<'_>,
        scope: &Scope<'_>,
        name: &str,
        labels: &[Label],
    ) -> Result<(), Error> {
        for end in name.match_indices('[').map(|it| it.0).chain([name.len()]) {
            self.grow(at, labels.len() + end / 16)?;
            let known = &mut self.instances[scope.instance].labels;
            known.entry(name[..end].to_owned()).or_default().extend(labels);
        }
        Ok(())
    }

    /// Makes `name` stand for what `list` gives in scope `from`. An array keeps its indexes.
    pub(super) fn alias(
        &mut self,
        name: &str,
        scope: &Scope<'a>,
        list: Element<'a>,
        from: &Scope<'a>,
    ) -> Result<(), Error> {
        let labels = self.labels(list, from)?;
        self.add_labels(list, scope, name, &labels)?;
        if list.name().ends_with("Identifier") {
            let array = self.label_name(list, from)?;
            let elements = self.instances[from.instance]
                .labels
                .range(format!("{array}[")..format!("{array}\\"));
            let renamed = |(key, labels): (&String, &Vec<_>)| {
                ([name, &key[array.len()..]].concat(), labels.clone())
            };
            for (key, labels) in elements.map(renamed).collect::<Vec<_>>() {
                self.grow(list, labels.len() + key.len() / 16)?;
                self.instances[scope.instance].labels.insert(key, labels);
            }
        }
        Ok(())
    }

    /// What an identifier or a list of them stands for.
    pub(super) fn labels(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<Vec<Label>, Error> {
        if matches!(element.name(), "EventListExpression" | "EventList" | "LabelBlock") {
            let mut found = Vec::new();
            for child in element.children() {
                for ((member, scope), _) in self.members(child, scope, false)? {
                    found.extend(self.nested(member, |it| it.labels(member, &scope))?);
                }
            }
            return Ok(found);
        }
        let name = self.label_name(element, scope)?;
        let known = &self.instances[scope.instance].labels;
        let found = match (known.get(&name), &*name) {
            (Some(labels), _) => labels.clone(),
            (None, ACCEPTING) => vec![Label::Accepting],
            (None, FORBIDDEN) => vec![Label::Forbidden],
            (None, _) => {
                let error = element.error(format_args!("event `{name}` is not declared"));
                return Err(error.suggesting(&name, known.keys()));
            }
        };
        self.grow(element, found.len()).map(|()| found)
    }

    /// A `foreach` may run over the names of events.
    fn label_name(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<String, Error> {
        let name = self.identifier(element, scope)?;
        Ok(match scope.bound(&name) {
            Some(Value::Name(_, bound)) => bound.to_string(),
            _ => name,
        })
    }
}
