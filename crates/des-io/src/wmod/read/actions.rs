//! The guards and actions of one edge.
//!
//! Both are constraints on the present and the next values of variables: the action `x += 1` says
//! what the guard `x' == x + 1` says. Where no next values in range satisfy them, there is no step.

use std::collections::BTreeSet;

use des_core::{Comparison, ExprId, Node, Operator, Update, VariableId};

use super::Compiler;
use super::values::{Located, Scope, Value, chained, is_binary};
use crate::Error;
use crate::terms::in_domain;
use crate::xml::Element;

/// How many combinations of next values one edge may leave open.
const MAX_OPEN_VALUES: u64 = 4096;

pub(super) fn is_assignment(element: Element<'_>) -> bool {
    ["=", "+=", "-=", "|=", "&="].iter().any(|operator| is_binary(element, operator))
}

fn is_primed(element: Element<'_>) -> bool {
    element.name() == "UnaryExpression" && element.attribute("Operator") == Some("'")
}

impl<'a> Compiler<'a> {
    /// The variables whose next values `element` speaks of.
    pub(super) fn changed_by(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<BTreeSet<VariableId>, Error> {
        self.grow(element, element.subtree().count())?;
        let speakers = element.subtree().filter(|&it| is_primed(it) || is_assignment(it));
        let names = speakers.filter_map(|it| it.children().next());
        names.map(|name| self.variable_named(name, scope)).collect()
    }

    /// The value that an assignment gives its variable.
    pub(super) fn assigned_value(
        &mut self,
        assignment: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<ExprId, Error> {
        let [left, right] = assignment.exactly()?;
        let operator = assignment.required("Operator")?;
        if let "|=" | "&=" = operator {
            let operands = [self.predicate(left, scope)?, self.predicate(right, scope)?].into();
            let node = if operator == "|=" { Node::Or(operands) } else { Node::And(operands) };
            let holds = self.add(assignment, node)?;
            return self.as_number(&Value::Term(holds), assignment);
        }
        let value = self.number(right, scope)?;
        let how = match operator {
            "+=" => Operator::Add,
            "-=" => Operator::Subtract,
            _ => return Ok(value),
        };
        let old = self.number(left, scope)?;
        self.add(assignment, Node::Arithmetic(how, old, value))
    }

    /// A guard and updates for each way to satisfy `constraints`. The next values that are
    /// `settled` by other automata only lead to guards.
    pub(super) fn outcomes(
        &mut self,
        constraints: &[Located<'a>],
        settled: &[Update],
    ) -> Result<Vec<(ExprId, Vec<Update>)>, Error> {
        self.next_values = settled.iter().map(|it| (it.variable, it.value)).collect();
        let (mut updates, mut tests, mut open) = (Vec::new(), Vec::new(), BTreeSet::new());
        for (constraint, scope) in constraints {
            self.grow(*constraint, settled.len())?;
            for part in chained(*constraint, "&")? {
                match self.definition(part, scope)? {
                    Some(update) => {
                        self.next_values.insert(update.variable, update.value);
                        updates.push((part, update));
                    }
                    None => {
                        open.extend(self.changed_by(part, scope)?);
                        tests.push((part, scope));
                    }
                }
            }
        }
        open.retain(|variable| !self.next_values.contains_key(variable));
        let mut ranges = Vec::new();
        for &(part, Update { variable, value }) in &updates {
            let fits = in_domain(self.model.exprs_mut(), variable, value);
            ranges.push(fits.map_err(|cause| part.error(cause))?);
        }
        let mut outcomes = Vec::new();
        for mut chosen in self.choices(&open, constraints)? {
            self.next_values.extend(chosen.iter().map(|it| (it.variable, it.value)));
            let holds = tests.iter().map(|&(test, scope)| self.predicate(test, scope));
            let holds: Vec<_> = holds.collect::<Result<_, _>>()?;
            let guard = self.model.exprs_mut().and(holds.into_iter().chain(ranges.iter().copied()));
            chosen.extend(updates.iter().map(|it| it.1));
            chosen.sort_unstable();
            self.grow(constraints[0].0, chosen.len())?;
            outcomes.extend((guard != ExprId::FALSE).then_some((guard, chosen)));
        }
        Ok(outcomes)
    }

    /// The update that `part` amounts to, if it gives an open next value in terms of known ones.
    fn definition(
        &mut self,
        part: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<Option<Update>, Error> {
        if !is_assignment(part) && !is_binary(part, "==") {
            return Ok(None);
        }
        let (name, source) = match part.exactly()? {
            [left, right] if is_assignment(part) => (left, right),
            [primed, other] | [other, primed] if is_primed(primed) => {
                (primed.exactly::<1>()?[0], other)
            }
            _ => return Ok(None),
        };
        let variable = self.variable_named(name, scope)?;
        let needed = self.changed_by(source, scope)?;
        let is_known = |variable| self.next_values.contains_key(variable);
        if is_known(&variable) || !needed.iter().all(is_known) {
            return Ok(None);
        }
        let value = match is_assignment(part) {
            true => self.assigned_value(part, scope)?,
            false => self.number(source, scope)?,
        };
        // The comparison checks the type.
        let old = self.add(part, Node::Variable(variable))?;
        self.add(part, Node::Compare(Comparison::Equal, old, value))?;
        Ok(Some(Update { variable, value }))
    }

    /// Every way to give the `open` variables values.
    fn choices(
        &mut self,
        open: &BTreeSet<VariableId>,
        constraints: &[Located<'a>],
    ) -> Result<Vec<Vec<Update>>, Error> {
        let mut choices = vec![Vec::new()];
        for &variable in open {
            let domain = self.model.exprs().variable(variable).domain().clone();
            if choices.len() as u64 * domain.size() > MAX_OPEN_VALUES {
                let message =
                    format!("this edge leaves more than {MAX_OPEN_VALUES} next values open");
                return Err(constraints[0].0.error(message));
            }
            self.grow(constraints[0].0, choices.len() * domain.size() as usize * open.len())?;
            let exprs = self.model.exprs_mut();
            let values = (0..domain.size()).map(|at| exprs.literal(variable, domain.value(at)));
            let updates: Vec<_> = values.map(|value| Update { variable, value }).collect();
            let extend =
                |chosen: &Vec<_>| updates.iter().map(|&it| [chosen, &[it][..]].concat()).collect();
            choices = choices.iter().flat_map::<Vec<_>, _>(extend).collect();
        }
        Ok(choices)
    }
}
