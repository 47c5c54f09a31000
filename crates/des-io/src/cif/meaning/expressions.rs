//! Expressions.

use des_core::{Comparison, Domain, ExprError, ExprId, Node, Operator, StateId, Type};
use rustc_hash::FxHashSet;

use super::Translator;
use super::data::Term;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::string_value;
use crate::cif::syntax::tree::{Binary, Expr, Form};
use crate::terms::possible_literals;

type Cases<'a> = [(Option<Expr<'a>>, Expr<'a>)];

impl<'a> Translator<'a> {
    /// Adds `node`, blaming `text` if it makes no sense.
    pub(super) fn add(&mut self, text: &str, node: Node) -> Result<ExprId, Error> {
        self.model.exprs_mut().add(node).map_err(|cause| match cause {
            ExprError::Mismatch { .. } => self.error(text, cause),
            _ => self.error(text, cause).unsupported(),
        })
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
        let term = self.term(scope, expr)?;
        self.scalar_in(expr.text, &term, domain)
    }

    /// The same for `term`, which is the value of `text`.
    pub(super) fn scalar_in(
        &self,
        text: &str,
        term: &Term<'_>,
        domain: Option<&Domain>,
    ) -> Result<ExprId, Error> {
        let value = self.scalar(text, term)?;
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
        Err(self.error(text, format_args!("expected {wanted}")))
    }

    pub(super) fn scalar(&self, text: &str, term: &Term<'_>) -> Result<ExprId, Error> {
        let &Term::Scalar(value) = term else {
            let message = "expected a boolean, an integer or an enumeration value";
            let error = self.error(text, message).unsupported();
            return Err(match term {
                Term::Real(_) => {
                    error.with_help("this is a real; `div`, `floor` and `round` give integers")
                }
                _ => error,
            });
        };
        Ok(value)
    }

    pub(super) fn term(&mut self, scope: ScopeId, expr: &'a Expr<'a>) -> Result<Term<'a>, Error> {
        self.nested(expr.text, |it| it.form(scope, expr))
    }

    fn form(&mut self, scope: ScopeId, expr: &'a Expr<'a>) -> Result<Term<'a>, Error> {
        let text = expr.text;
        match &expr.form {
            &Form::Bool(value) => Ok(Term::Scalar(value.into())),
            &Form::Int(value) => self.add(text, Node::Int(value)).map(Term::Scalar),
            &Form::Real(value) => self.finite(text, value),
            Form::String(literal) => Ok(Term::String(string_value(literal).into())),
            Form::Name(name) => self.named(scope, name),
            Form::Received => (self.received.map(Term::Scalar)).ok_or_else(|| {
                self.error(text, "`?` stands only in the updates of an edge that receives a value")
            }),
            Form::Not(operand) => self.negation(scope, operand),
            Form::Negate(operand) => self.opposite(scope, text, operand),
            Form::Chain(first, rest) => self.chain(scope, text, first, rest),
            Form::If(branches, otherwise) => self.conditional_term(scope, branches, otherwise),
            Form::Switch(subject, cases) => self.switch(scope, subject, cases),
            Form::Call(name, operands) => self.call(scope, text, name, operands),
            Form::Cast(target, operand) => self.cast(scope, text, target, operand),
            Form::Tuple(items) => {
                self.constants(scope, items).map(|it| Term::Tuple(it.into(), &[]))
            }
            Form::List(items) => self.constants(scope, items).map(|it| Term::List(it.into())),
            Form::Set(items) => self.set(scope, items),
            Form::Dictionary(pairs) => self.dictionary(scope, pairs),
            Form::Projection(parts) => self.projection(scope, text, parts),
            Form::Slice(whole, bounds) => self.slice(scope, text, whole, bounds),
            Form::OwnAutomaton => Err(self.unsupported(text, "automata as values")),
            Form::Unsupported(what) => Err(self.unsupported(text, what)),
        }
    }

    fn named(&mut self, scope: ScopeId, name: &'a str) -> Result<Term<'a>, Error> {
        match self.resolve(scope, name)? {
            Symbol::Value(value) => self.value(value),
            Symbol::Location(automaton, state) => {
                Ok(Term::Scalar(self.in_location(automaton, state)))
            }
            Symbol::Literal(symbol) => self.add(name, Node::Symbol(symbol)).map(Term::Scalar),
            Symbol::Function => Err(self.unsupported(name, "functions as values")),
            other => Err(self.wrong_kind(name, other, "a value")),
        }
    }

    fn negation(&mut self, scope: ScopeId, operand: &'a Expr<'a>) -> Result<Term<'a>, Error> {
        let operand = self.predicate(scope, operand)?;
        Ok(Term::Scalar(self.model.exprs_mut().not(operand)))
    }

    fn opposite(
        &mut self,
        scope: ScopeId,
        text: &str,
        operand: &'a Expr<'a>,
    ) -> Result<Term<'a>, Error> {
        let operand = self.term(scope, operand)?;
        let zero = Term::Scalar(self.add(text, Node::Int(0))?);
        self.binary(text, Binary::Arithmetic(Operator::Subtract), &zero, &operand)
    }

    fn binary(
        &mut self,
        text: &str,
        operator: Binary,
        left: &Term<'a>,
        right: &Term<'a>,
    ) -> Result<Term<'a>, Error> {
        let node = match (operator, left, right) {
            (Binary::Compare(how), &Term::Scalar(left), &Term::Scalar(right)) => {
                Node::Compare(how, left, right)
            }
            (Binary::Arithmetic(how), &Term::Scalar(left), &Term::Scalar(right)) => {
                Node::Arithmetic(how, left, right)
            }
            _ => return self.operation(text, operator, left, right),
        };
        self.add(text, node).map(Term::Scalar)
    }

    /// Checks an expression that is never evaluated, because a constant before it decides. It may
    /// divide by zero, say, but it must not be misspelt.
    fn pass_over(&mut self, scope: ScopeId, expr: &'a Expr<'a>) -> Result<(), Error> {
        self.term(scope, expr).map(drop).or_else(|error| self.forgive(expr.text, error))
    }

    /// Drops `error` if it is only about something that a model cannot hold.
    pub(super) fn forgive(&mut self, text: &str, error: Error) -> Result<(), Error> {
        // Finding its column took a pass over its line.
        let cost = error.place().and_then(|it| it.column()).unwrap_or(0) / 64;
        if error.is_unsupported() { self.grow(text, cost) } else { Err(error) }
    }

    fn chain(
        &mut self,
        scope: ScopeId,
        text: &str,
        first: &'a Expr<'a>,
        rest: &'a [(Binary, Expr<'a>)],
    ) -> Result<Term<'a>, Error> {
        let mut left = self.term(scope, first)?;
        if let (Binary::And | Binary::Or | Binary::Implies | Binary::Equivalent, Term::Scalar(_)) =
            (rest[0].0, &left)
        {
            let left = self.scalar_in(first.text, &left, Some(&Domain::Bool))?;
            return self.junction(scope, text, left, rest).map(Term::Scalar);
        }
        for (operator, right) in rest {
            let right = self.term(scope, right)?;
            left = self.binary(text, *operator, &left, &right)?;
        }
        Ok(left)
    }

    fn junction(
        &mut self,
        scope: ScopeId,
        text: &str,
        first: ExprId,
        rest: &'a [(Binary, Expr<'a>)],
    ) -> Result<ExprId, Error> {
        let operator = rest[0].0;
        if operator == Binary::Equivalent {
            let node = Node::Compare(Comparison::Equal, first, self.predicate(scope, &rest[0].1)?);
            return self.add(text, node);
        }
        let deciding = ExprId::from(operator != Binary::And);
        let mut operands = vec![if operator == Binary::Implies {
            self.model.exprs_mut().not(first)
        } else {
            first
        }];
        for (_, operand) in rest {
            match operands.last() == Some(&deciding) {
                true => self.pass_over(scope, operand)?,
                false => operands.push(self.predicate(scope, operand)?),
            }
        }
        self.add(
            text,
            if operator == Binary::And {
                Node::And(operands.into())
            } else {
                Node::Or(operands.into())
            },
        )
    }

    fn conditional_term(
        &mut self,
        scope: ScopeId,
        branches: &'a [(Vec<Expr<'a>>, Expr<'a>)],
        otherwise: &'a Expr<'a>,
    ) -> Result<Term<'a>, Error> {
        let mut tested = Vec::new();
        for (guards, then) in branches {
            tested.push((self.all(scope, guards)?, then));
        }
        tested.push((ExprId::TRUE, otherwise));
        self.first_that_holds(scope, &tested)
    }

    /// The value of the first branch whose test holds. That of the last always does.
    fn first_that_holds(
        &mut self,
        scope: ScopeId,
        branches: &[(ExprId, &'a Expr<'a>)],
    ) -> Result<Term<'a>, Error> {
        let last = branches.iter().position(|it| it.0 == ExprId::TRUE).expect("the last one holds");
        branches[last + 1..].iter().try_for_each(|it| self.pass_over(scope, it.1))?;
        let mut value = self.term(scope, branches[last].1)?;
        for &(test, then) in branches[..last].iter().rev() {
            if test == ExprId::FALSE {
                self.pass_over(scope, then)?;
                continue;
            }
            let (Term::Scalar(chosen), Term::Scalar(otherwise)) = (self.term(scope, then)?, value)
            else {
                return Err(self.unfit(then.text));
            };
            value = Term::Scalar(self.add(then.text, Node::If(test, chosen, otherwise))?);
        }
        Ok(value)
    }

    fn switch(
        &mut self,
        scope: ScopeId,
        subject: &'a Expr<'a>,
        cases: &'a Cases<'a>,
    ) -> Result<Term<'a>, Error> {
        let keys: Vec<_> = cases.iter().filter_map(|case| case.0.as_ref()).collect();
        let named = match subject.form {
            Form::OwnAutomaton => Some(Symbol::Scope(scope)),
            Form::Name(name) => Some(self.resolve(scope, name)?),
            _ => None,
        };
        let (mut tests, is_complete) = match named {
            Some(Symbol::Scope(automaton)) => self.location_tests(automaton, subject, &keys)?,
            _ => self.value_tests(scope, subject, &keys)?,
        };
        if !is_complete && keys.len() == cases.len() {
            return Err(self.error(subject.text, "this `switch` lacks a case, and has no `else`"));
        }
        tests.truncate(cases.len() - 1);
        let tests = tests.into_iter().chain([ExprId::TRUE]);
        self.first_that_holds(scope, &tests.zip(cases.iter().map(|it| &it.1)).collect::<Vec<_>>())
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
            let Form::Name(name) = key.form else {
                return Err(self.error(key.text, "expected a location"));
            };
            tests.push(match self.member(automaton, name.trim_start_matches('$'))? {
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
        let term = self.term(scope, subject)?;
        let (mut tests, mut covered) = (Vec::new(), FxHashSet::default());
        for key in keys {
            let key_term = self.term(scope, key)?;
            if let Term::Scalar(value) = key_term {
                covered.extend(self.model.exprs().constant(value));
            }
            let test =
                self.binary(key.text, Binary::Compare(Comparison::Equal), &term, &key_term)?;
            tests.push(self.scalar(key.text, &test)?);
        }
        let (exprs, is_decided) = (self.model.exprs(), tests.contains(&ExprId::TRUE));
        let Term::Scalar(value) = term else { return Ok((tests, is_decided)) };
        let is_complete = match exprs.type_of(value) {
            Type::Bool => covered.len() == 2,
            Type::Int(low, high) => (low..=high).all(|it| covered.contains(&it)),
            Type::Enum => possible_literals(exprs, value)
                .into_iter()
                .all(|symbol| covered.contains(&(symbol.index() as i32))),
        };
        Ok((tests, is_complete || is_decided))
    }
}
