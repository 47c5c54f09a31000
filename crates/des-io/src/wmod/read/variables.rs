//! Variables: their ranges, and their initial and marked values.

use des_core::{Domain, ExprId, Invariant, VariableId};

use super::labels::Label;
use super::values::{Scope, Value, is_binary};
use super::{Compiler, Component};
use crate::Error;
use crate::xml::Element;

impl<'a> Compiler<'a> {
    pub(super) fn variable(
        &mut self,
        element: Element<'a>,
        name: String,
        parts: &[Element<'a>],
        scope: &Scope<'a>,
    ) -> Result<(), Error> {
        let (range, initial) = match *parts {
            [range, initial, ..]
                if [range.name(), initial.name()] == ["VariableRange", "VariableInitial"] =>
            {
                (range.exactly::<1>()?[0], initial.exactly::<1>()?[0])
            }
            _ => {
                return Err(element.error("a variable needs a range and then an initial predicate"));
            }
        };
        if let Some(stranger) = parts[2..].iter().find(|it| it.name() != "VariableMarking") {
            return Err(stranger.unsupported());
        }
        let domain = match self.value(range, scope)? {
            Value::Range(low, high) => Domain::Int(low, high),
            Value::Names(names) => {
                self.grow(range, names.len())?;
                Domain::Enum(names.iter().map(|it| self.symbol(it)).collect())
            }
            _ => return Err(range.error("expected a range")),
        };
        let start = self.sole_initial_value(initial, &name, &domain, scope);
        let declared = self.model.exprs_mut().declare(self.original_names.of(&name), domain, start);
        let variable = declared.map_err(|cause| element.error(cause))?;
        self.variables.push((variable, element, scope.clone()));
        self.add_component(element, &name, Component::Variable(variable))
    }

    /// The value of the variable `name`, if `predicate` has the usual form `name == constant`.
    fn sole_initial_value(
        &mut self,
        predicate: Element<'a>,
        name: &str,
        domain: &Domain,
        scope: &Scope<'a>,
    ) -> Option<i32> {
        // An error costs a search for its line, so only what is likely to succeed is tried.
        let [left, right] = is_binary(predicate, "==").then(|| predicate.exactly().ok())??;
        let Ok(Value::Name(instance, local)) = self.value(left, scope) else { return None };
        if name.strip_prefix(&self.instances[instance].prefix) != Some(&local) {
            return None;
        }
        match (self.value(right, scope).ok()?, domain) {
            (Value::Term(term), Domain::Int(..)) => self.model.exprs().constant(term),
            (Value::Name(_, literal), Domain::Enum(_)) => {
                let symbol = self.model.exprs().find_symbol(self.original_names.of(&literal))?;
                Some(symbol.index() as i32)
            }
            _ => None,
        }
    }

    pub(super) fn variable_predicates(
        &mut self,
        variable: VariableId,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<(), Error> {
        let declared = self.model.exprs().variable(variable).clone();
        for initial in element.listed("VariableInitial").filter(|_| declared.initial().is_none()) {
            match self.predicate(initial, scope)? {
                ExprId::TRUE => {}
                predicate => self.model.add_initial_predicate(predicate),
            }
        }
        let mut accepted = Vec::new();
        for marking in element.children().filter(|it| it.name() == "VariableMarking") {
            let [proposition, predicate] = marking.exactly()?;
            let holds = self.predicate(predicate, scope)?;
            for label in self.labels(proposition, scope)? {
                match label {
                    Label::Accepting => accepted.push(holds),
                    Label::Forbidden => {
                        let name = format!("forbidden values of {}", declared.name());
                        let allowed = self.model.exprs_mut().not(holds);
                        self.model.add_invariant(Invariant::specification(&name, allowed));
                        self.rules.invariants.push(marking.origin());
                    }
                    Label::OtherProposition => {}
                    Label::Event(_) => return Err(proposition.error("expected a proposition")),
                }
            }
        }
        if !accepted.is_empty() && !accepted.contains(&ExprId::TRUE) {
            let marked = self.model.exprs_mut().or(accepted);
            self.model.add_marked_predicate(marked);
        }
        Ok(())
    }
}
