//! The updates of an edge.

use std::collections::BTreeMap;

use des_core::{ExprId, Node, VariableId};

use super::Translator;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::{Expr, Name, Update, Value};

/// The new value of each variable, and a place where it is assigned.
type Assignments<'a> = BTreeMap<VariableId, (Name<'a>, ExprId)>;

/// What one branch of one conditional value costs against the limit on growth.
const BRANCH_SIZE: usize = 32;

impl<'a> Translator<'a> {
    pub(super) fn updates(
        &mut self,
        automaton: ScopeId,
        updates: &'a [Update<'a>],
    ) -> Result<Vec<des_core::Update>, Error> {
        let assignments = self.assignments(automaton, updates)?.into_iter();
        Ok(assignments.map(|(variable, (_, value))| des_core::Update { variable, value }).collect())
    }

    fn assignments(
        &mut self,
        scope: ScopeId,
        updates: &'a [Update<'a>],
    ) -> Result<Assignments<'a>, Error> {
        let mut all = Assignments::new();
        for update in updates {
            let more = match update {
                Update::Assign(name, value) => self.assignment(scope, name, value)?,
                Update::If(branches) => self.conditional(scope, branches)?,
            };
            for (variable, (name, value)) in more {
                if all.insert(variable, (name, value)).is_some() {
                    return Err(self.error(name, format_args!("this edge assigns `{name}` twice")));
                }
            }
        }
        Ok(all)
    }

    fn assignment(
        &mut self,
        scope: ScopeId,
        name: Name<'a>,
        value: &'a Expr<'a>,
    ) -> Result<Assignments<'a>, Error> {
        let named = match self.resolve(scope, name)? {
            Symbol::Value(at) => self.value(at).map(|_| &self.values[at])?,
            other => return Err(self.wrong_kind(name, other, "a variable")),
        };
        let is_own = named.scope == scope && matches!(named.declaration, Some(Value::Discrete(_)));
        let Some(variable) = named.variable.filter(|_| is_own) else {
            let message = format!("`{name}` is not a discrete variable of this automaton");
            return Err(self.error(name, message));
        };
        let domain = self.model.exprs().variable(variable).domain().clone();
        Ok([(variable, (name, self.expression_in(scope, value, Some(&domain))?))].into())
    }

    /// Each variable gets a conditional value, which is its old one where a branch leaves it alone.
    fn conditional(
        &mut self,
        scope: ScopeId,
        branches: &'a [(Vec<Expr<'a>>, Vec<Update<'a>>)],
    ) -> Result<Assignments<'a>, Error> {
        let mut later = Assignments::new();
        for (guards, updates) in branches.iter().rev() {
            let (test, taken) = (self.all(scope, guards)?, self.assignments(scope, updates)?);
            for (&variable, &(name, _)) in &taken {
                let old = self.add(name, Node::Variable(variable))?;
                later.entry(variable).or_insert((name, old));
            }
            for (&variable, (name, value)) in &mut later {
                self.grow(name, BRANCH_SIZE)?;
                let old = self.add(name, Node::Variable(variable))?;
                let then = taken.get(&variable).map_or(old, |it| it.1);
                *value = self.add(name, Node::If(test, then, *value))?;
            }
        }
        Ok(later)
    }
}
