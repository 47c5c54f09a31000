//! Expressions.

use des_core::{Comparison, Domain, ExprId, Node, Operator, StateId, Type};
use rustc_hash::FxHashSet;

use super::Translator;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::{Binary, Expr, Form, Function};
use crate::terms::possible_literals;

type Cases<'a> = [(Option<Expr<'a>>, Expr<'a>)];

impl<'a> Translator<'a> {
    /// Adds `node`, blaming `text` if it makes no sense.
    pub(super) fn add(&mut self, text: &str, node: Node) -> Result<ExprId, Error> {
        self.model.exprs_mut().add(node).map_err(|cause| self.error(text, cause))
    }

    pub(super) fn in_location(&mut self, automaton: ScopeId, state: StateId) -> ExprId {
        let component = self.scopes[automaton].component.expect("only automata have locations");
        self.model.exprs_mut().in_state(component, state)
    }

    /// The conjunction of `predicates`.
    pub(super) fn all(
        &mut self,
        scope: ScopeId,
        predicates: impl IntoIterator<Item = &'a Expr<'a>>,
    ) -> Result<ExprId, Error> {
        let operands = self.predicates(scope, predicates)?;
        Ok(if operands.is_empty() { ExprId::TRUE } else { self.model.exprs_mut().and(operands) })
    }

    fn predicates(
        &mut self,
        scope: ScopeId,
        predicates: impl IntoIterator<Item = &'a Expr<'a>>,
    ) -> Result<Vec<ExprId>, Error> {
        predicates.into_iter().map(|it| self.predicate(scope, it)).collect()
    }

    pub(super) fn predicate(
        &mut self,
        scope: ScopeId,
        expr: &'a Expr<'a>,
    ) -> Result<ExprId, Error> {
        self.expression_in(scope, expr, Some(&Domain::Bool))
    }

    /// An integer that is known without a state.
    pub(super) fn integer(&mut self, scope: ScopeId, expr: &'a Expr<'a>) -> Result<i32, Error> {
        let value = self.expression_in(scope, expr, None)?;
        self.model
            .exprs()
            .constant(value)
            .ok_or_else(|| self.error(expr.text, "expected a constant"))
    }

    /// An expression of the same kind as the values of `domain`. No domain stands for any integer.
    pub(super) fn expression_in(
        &mut self,
        scope: ScopeId,
        expr: &'a Expr<'a>,
        domain: Option<&Domain>,
    ) -> Result<ExprId, Error> {
        let value = self.expression(scope, expr)?;
        let wanted = match (domain, self.model.exprs().type_of(value)) {
            (Some(Domain::Bool), Type::Bool) | (None | Some(Domain::Int(..)), Type::Int(..)) => {
                return Ok(value);
            }
            (Some(domain @ Domain::Enum(_)), Type::Enum) => {
                let constant = self.model.exprs().constant(value);
                if constant.is_none_or(|it| domain.position(it).is_some()) {
                    return Ok(value);
                }
                "a literal of the declared enumeration"
            }
            (Some(Domain::Bool), _) => "a boolean",
            (Some(Domain::Enum(_)), _) => "an enumeration value",
            _ => "an integer",
        };
        Err(self.error(expr.text, format_args!("expected {wanted}")))
    }

    fn expression(&mut self, scope: ScopeId, expr: &'a Expr<'a>) -> Result<ExprId, Error> {
        self.nested(expr.text, |it| it.form(scope, expr))
    }

    fn form(&mut self, scope: ScopeId, expr: &'a Expr<'a>) -> Result<ExprId, Error> {
        let text = expr.text;
        let node = match &expr.form {
            Form::Bool(value) => Node::Bool(*value),
            Form::Int(value) => Node::Int(*value),
            Form::Name(name) => match self.resolve(scope, name)? {
                Symbol::Value(value) => return self.value(value),
                Symbol::Location(automaton, state) => return Ok(self.in_location(automaton, state)),
                Symbol::Literal(symbol) => Node::Symbol(symbol),
                other => return Err(self.wrong_kind(name, other, "a value")),
            },
            Form::Not(operand) => Node::Not(self.predicate(scope, operand)?),
            Form::Negate(operand) => {
                let operand = self.expression(scope, operand)?;
                Node::Arithmetic(Operator::Subtract, self.add(text, Node::Int(0))?, operand)
            }
            Form::Chain(first, rest) => return self.chain(scope, text, first, rest),
            Form::If(branches, otherwise) => {
                let mut value = self.expression(scope, otherwise)?;
                for (guards, then) in branches.iter().rev() {
                    let node =
                        Node::If(self.all(scope, guards)?, self.expression(scope, then)?, value);
                    value = self.add(then.text, node)?;
                }
                return Ok(value);
            }
            Form::Switch(subject, cases) => return self.switch(scope, subject, cases),
            Form::Call(function, operands) => self.call(scope, text, *function, operands)?,
            Form::OwnAutomaton => return Err(self.error(text, "`self` is not a value")),
            Form::Tuple(_) => return Err(self.error(text, "tuples are not supported")),
        };
        self.add(text, node)
    }

    fn chain(
        &mut self,
        scope: ScopeId,
        text: &str,
        first: &'a Expr<'a>,
        rest: &'a [(Binary, Expr<'a>)],
    ) -> Result<ExprId, Error> {
        let operands = [first].into_iter().chain(rest.iter().map(|it| &it.1));
        let operator = rest[0].0;
        if let Binary::And | Binary::Or | Binary::Implies | Binary::Equivalent = operator {
            let operands = self.predicates(scope, operands)?;
            let node = match operator {
                Binary::And => Node::And(operands.into()),
                Binary::Or => Node::Or(operands.into()),
                Binary::Equivalent => Node::Compare(Comparison::Equal, operands[0], operands[1]),
                _ => Node::Or([self.model.exprs_mut().not(operands[0]), operands[1]].into()),
            };
            return self.add(text, node);
        }
        let mut left = self.expression(scope, first)?;
        for (operator, right) in rest {
            let right = self.expression(scope, right)?;
            left = match *operator {
                Binary::Compare(how) => self.add(text, Node::Compare(how, left, right))?,
                Binary::Arithmetic(how) => self.add(text, Node::Arithmetic(how, left, right))?,
                _ => unreachable!("a chain has operators of one precedence"),
            };
        }
        Ok(left)
    }

    fn switch(
        &mut self,
        scope: ScopeId,
        subject: &'a Expr<'a>,
        cases: &'a Cases<'a>,
    ) -> Result<ExprId, Error> {
        let keys: Vec<_> = cases.iter().filter_map(|case| case.0.as_ref()).collect();
        let named = match subject.form {
            Form::OwnAutomaton => Some(Symbol::Scope(scope)),
            Form::Name(name) => Some(self.resolve(scope, name)?),
            _ => None,
        };
        let (tests, is_complete) = match named {
            Some(Symbol::Scope(automaton)) => self.location_tests(automaton, subject, &keys)?,
            _ => self.value_tests(scope, subject, &keys)?,
        };
        if !is_complete && keys.len() == cases.len() {
            return Err(self.error(subject.text, "this `switch` lacks a case, and has no `else`"));
        }
        let ((_, last), others) = cases.split_last().expect("a switch has a case");
        let mut value = self.expression(scope, last)?;
        for ((_, then), test) in others.iter().zip(tests).rev() {
            let node = Node::If(test, self.expression(scope, then)?, value);
            value = self.add(then.text, node)?;
        }
        Ok(value)
    }

    /// A test for each key, and whether one of them always holds.
    fn location_tests(
        &mut self,
        automaton: ScopeId,
        subject: &Expr<'_>,
        keys: &[&'a Expr<'a>],
    ) -> Result<(Vec<ExprId>, bool), Error> {
        let Some(body) = self.scopes[automaton].automaton else {
            return Err(self.error(subject.text, "expected an automaton or a value"));
        };
        let mut tests = Vec::new();
        for key in keys {
            tests.push(match self.member(automaton, key.text.trim_start_matches('$'))? {
                Symbol::Location(_, state) => self.in_location(automaton, state),
                other => return Err(self.wrong_kind(key.text, other, "a location")),
            });
        }
        let is_complete = tests.iter().collect::<FxHashSet<_>>().len() == body.locations.len();
        Ok((tests, is_complete))
    }

    /// The same for a switch on a value.
    fn value_tests(
        &mut self,
        scope: ScopeId,
        subject: &'a Expr<'a>,
        keys: &[&'a Expr<'a>],
    ) -> Result<(Vec<ExprId>, bool), Error> {
        let value = self.expression(scope, subject)?;
        let (mut tests, mut covered) = (Vec::new(), FxHashSet::default());
        for key in keys {
            let key_value = self.expression(scope, key)?;
            covered.extend(self.model.exprs().constant(key_value));
            tests.push(self.add(key.text, Node::Compare(Comparison::Equal, value, key_value))?);
        }
        let exprs = self.model.exprs();
        let is_complete = match exprs.type_of(value) {
            Type::Bool => covered.len() == 2,
            Type::Int(low, high) => (low..=high).all(|it| covered.contains(&it)),
            Type::Enum => possible_literals(exprs, value)
                .into_iter()
                .all(|symbol| covered.contains(&(symbol.index() as i32))),
        };
        Ok((tests, is_complete))
    }

    fn call(
        &mut self,
        scope: ScopeId,
        text: &str,
        function: Function,
        operands: &'a [Expr<'a>],
    ) -> Result<Node, Error> {
        let left = self.expression_in(scope, &operands[0], None)?;
        let right = match operands.get(1) {
            Some(second) => self.expression_in(scope, second, None)?,
            None => self.add(text, Node::Int(0))?,
        };
        let is_less = self.add(text, Node::Compare(Comparison::Less, left, right))?;
        Ok(match function {
            Function::Min => Node::If(is_less, left, right),
            Function::Max => Node::If(is_less, right, left),
            Function::Abs => {
                let negated = self.add(text, Node::Arithmetic(Operator::Subtract, right, left))?;
                Node::If(is_less, negated, left)
            }
            Function::Sign => {
                let is_more = self.add(text, Node::Compare(Comparison::Greater, left, right))?;
                let one = self.add(text, Node::Int(1))?;
                let not_negative = self.add(text, Node::If(is_more, one, right))?;
                Node::If(is_less, self.add(text, Node::Int(-1))?, not_negative)
            }
            Function::Pow => {
                let [base, exponent] = [left, right].map(|it| self.model.exprs().constant(it));
                let power = || base?.checked_pow(exponent?.try_into().ok()?);
                let message = "`pow` is supported only where it gives a constant integer";
                Node::Int(power().ok_or_else(|| self.error(text, message))?)
            }
        })
    }
}
