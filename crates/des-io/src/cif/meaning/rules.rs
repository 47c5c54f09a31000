//! Invariants, reachability requirements, and the initial and marker predicates of groups and automata.

use des_core::{Condition, ExprId, Reachable, Role, StateId};

use super::Translator;
use super::scopes::ScopeId;
use crate::cif::syntax::tree::{Expr, Form, Invariant, Item, SupervisoryKind};
use crate::{Error, Note};

/// A rule without a name goes by this many bytes of its text.
const NAME_LENGTH: usize = 80;

/// Whether `item` is `requirement invariant false`, which makes its location a forbidden state.
pub(super) fn forbids_location(item: &Item<'_>) -> bool {
    matches!(item, Item::Invariant(it) if it.kind == Some(SupervisoryKind::Requirement)
        && it.events.is_empty()
        && matches!(it.predicate.form, Form::Bool(false)))
}

impl<'a> Translator<'a> {
    /// The items of `scope`, then those of its locations, each with the location it stands in.
    pub(super) fn items_of(&self, scope: ScopeId) -> Vec<(Option<StateId>, &'a Item<'a>)> {
        let scope = &self.scopes[scope];
        let locations = scope.automaton.into_iter().flat_map(|it| it.locations.iter().enumerate());
        (scope.items.iter().map(|&items| (None, items)))
            .chain(locations.map(|(at, it)| (Some(StateId::new(at)), &it.items[..])))
            .flat_map(|(location, items)| items.iter().map(move |item| (location, item)))
            .collect()
    }

    pub(super) fn add_rules(&mut self, scope: ScopeId) -> Result<(), Error> {
        for goal in self.scopes[scope].instance.into_iter().flat_map(|it| &it.reachable) {
            if self.is_new_rule(scope, goal) {
                self.attempt(|it| it.add_goal_of_instance(scope, goal))?;
            }
        }
        for (location, item) in self.items_of(scope) {
            if self.is_new_rule(scope, item) {
                self.attempt(|it| it.add_rule(scope, location, item))?;
            }
        }
        Ok(())
    }

    fn is_new_rule<T>(&mut self, scope: ScopeId, rule: &T) -> bool {
        !self.is_merging() || self.stated_rules.insert(self.identity(scope, rule))
    }

    fn add_rule(
        &mut self,
        scope: ScopeId,
        location: Option<StateId>,
        item: &'a Item<'a>,
    ) -> Result<(), Error> {
        match (location, item) {
            (Some(_), _) if forbids_location(item) => {}
            (_, Item::Invariant(invariant)) => self.add_invariant(scope, location, invariant)?,
            (_, Item::Reachable(goal)) => {
                let holds = self.predicate(scope, goal)?;
                self.add_goal(scope, goal, holds)?;
            }
            (None, Item::Initial(predicates) | Item::Marked(predicates)) => {
                for predicate in predicates {
                    match (self.predicate(scope, predicate)?, item) {
                        (ExprId::TRUE, _) => {}
                        (holds, Item::Initial(_)) => self.model.add_initial_predicate(holds),
                        (holds, _) => self.model.add_marked_predicate(holds),
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Its names may be those inside the instance, or those of the place where that stands.
    fn add_goal_of_instance(&mut self, scope: ScopeId, goal: &'a Expr<'a>) -> Result<(), Error> {
        let around = self.scopes[scope].parent.expect("an instance is declared somewhere");
        self.grow(goal.text, self.scopes[scope].symbols.len() + self.scopes[around].symbols.len())?;
        let holds = match (self.predicate(scope, goal), self.predicate(around, goal)) {
            (Ok(inside), Ok(outside)) if inside != outside => {
                let message = "this means one thing inside the instance, and another outside it";
                return Err(self
                    .error(goal.text, message)
                    .with_help("use absolute names, as in `^a.b`"));
            }
            (Ok(holds), _) | (_, Ok(holds)) => holds,
            (Err(error), _) => return Err(error),
        };
        self.add_goal(scope, goal, holds)
    }

    fn add_goal(&mut self, scope: ScopeId, goal: &Expr<'_>, holds: ExprId) -> Result<(), Error> {
        if holds != ExprId::TRUE {
            let name = self.name_by_text(scope, goal.text)?;
            self.model.add_reachable(Reachable::new(&name, holds));
            self.rules.reachable.push(self.files.origin(goal.text));
        }
        Ok(())
    }

    fn add_invariant(
        &mut self,
        scope: ScopeId,
        location: Option<StateId>,
        invariant: &'a Invariant<'a>,
    ) -> Result<(), Error> {
        let role = self.invariant_role(scope, invariant)?;
        let name = self.invariant_name(scope, invariant)?;
        let events = self.events(scope, &invariant.events)?;
        let mut holds = self.predicate(scope, &invariant.predicate)?;
        let applies = location.map_or(ExprId::TRUE, |state| self.in_location(scope, state));
        let exprs = self.model.exprs_mut();
        if invariant.disables {
            holds = exprs.not(holds);
        }
        let elsewhere = exprs.not(applies);
        holds = exprs.or([elsewhere, holds]);
        let origin = self.files.origin(invariant.text);
        match (events.is_empty(), role) {
            _ if holds == ExprId::TRUE => {}
            (false, _) => {
                self.model.add_condition(Condition::new(&name, role, &events, holds));
                self.rules.conditions.push(origin);
            }
            (true, Role::Plant) => {
                self.model.add_invariant(des_core::Invariant::plant(&name, holds));
                self.rules.invariants.push(origin);
                self.plant_invariants.push(holds);
            }
            (true, _) => {
                self.model.add_invariant(des_core::Invariant::specification(&name, holds));
                self.rules.invariants.push(origin);
            }
        }
        Ok(())
    }

    fn invariant_role(&mut self, scope: ScopeId, invariant: &Invariant<'_>) -> Result<Role, Error> {
        let inherited = self.scopes[scope].automaton.and_then(|it| it.kind);
        let kind = invariant.kind.or(inherited).ok_or_else(|| {
            self.error(invariant.text, "this invariant is neither a plant nor a requirement")
                .with_help("write `plant` or `requirement` before `invariant`")
        })?;
        if invariant.kind.is_none() {
            let message = "an invariant without a kind takes its automaton's, as in older CIF";
            self.note(invariant.text, Note::warning, message);
        }
        Ok(self.role(invariant.text, kind))
    }

    fn invariant_name(
        &mut self,
        scope: ScopeId,
        invariant: &Invariant<'_>,
    ) -> Result<String, Error> {
        if let Some(name) = invariant.name {
            return Ok(self.original_names.of(&self.absolute_name(scope, name)?).to_owned());
        }
        self.name_by_text(scope, invariant.text)
    }

    fn name_by_text(&mut self, scope: ScopeId, text: &str) -> Result<String, Error> {
        let code = text.lines().filter_map(|line| line.split("//").next());
        let words: Vec<_> = code.flat_map(str::split_whitespace).take(NAME_LENGTH).collect();
        let mut name = words.join(" ");
        if name.len() > NAME_LENGTH {
            name.replace_range(name.floor_char_boundary(NAME_LENGTH).., "...");
        }
        self.grow(text, self.scopes[scope].absolute_name.len())?;
        Ok(match self.scopes[scope].parent {
            None => name,
            _ => format!("{}: {name}", self.scopes[scope].absolute_name),
        })
    }
}
