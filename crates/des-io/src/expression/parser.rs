//! Reading expressions, conditions and the actions of transitions.

use std::borrow::Cow;
use std::fmt::Display;
use std::mem::discriminant;
use std::ops::Range;

use des_core::{Comparison, EventId, Events, ExprId, Exprs, Node, Operator, Update};

use super::Scope;
use super::lexer::{Token, tokens};
use crate::Error;
use crate::names::find_event;

/// The deepest nesting that is read.
const MAX_DEPTH: usize = 64;

pub(super) const COMPARISONS: [(&str, Comparison); 7] = [
    ("=", Comparison::Equal),
    ("==", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];
pub(super) const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
pub(super) const PRODUCTS: [(&str, Operator); 3] =
    [("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)];

/// An error, and the bytes of the expression that it is about.
pub(crate) struct Fault {
    pub(crate) span: Range<usize>,
    pub(crate) error: Error,
}

type Parsed<T = ExprId> = Result<T, Fault>;

/// Reads one text into a pool.
pub(crate) struct Parser<'a> {
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    scope: &'a Scope<'a>,
    exprs: &'a mut Exprs,
}

impl<'a> Parser<'a> {
    /// Reads all of `text` with `rule`, which is one of the methods below.
    pub(crate) fn run<T>(
        text: &'a str,
        scope: &'a Scope<'a>,
        exprs: &'a mut Exprs,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let mut parser = Self { tokens: tokens(text)?, next: 0, depth: 0, scope, exprs };
        let parsed = rule(&mut parser)?;
        match parser.peek() {
            Token::End => Ok(parsed),
            _ => Err(parser.expected("an operator or the end")),
        }
    }

    /// The names in `text` that may be definitions.
    pub(crate) fn names_in(text: &str) -> impl Iterator<Item = Cow<'_, str>> {
        tokens(text).unwrap_or_default().into_iter().filter_map(|(token, _)| match token {
            Token::Name(name) if !name.is_state => Some(name.text),
            _ => None,
        })
    }

    /// An expression of any type.
    pub(crate) fn expression(&mut self) -> Parsed {
        self.nested(|parser| {
            let start = parser.next;
            if parser.eat("if") {
                let test = parser.predicate()?;
                parser.expect("then")?;
                let then = parser.expression()?;
                parser.expect("else")?;
                let otherwise = parser.expression()?;
                return parser.add(start, Node::If(test, then, otherwise));
            }
            let left = parser
                .junction("or", Node::Or, |it| it.junction("and", Node::And, Self::negation))?;
            if !parser.eat("=>") {
                return Ok(left);
            }
            let operands = [parser.add(start, Node::Not(left))?, parser.expression()?];
            parser.add(start, Node::Or(operands.into()))
        })
    }

    /// A boolean expression.
    pub(crate) fn predicate(&mut self) -> Parsed {
        let (start, expr) = (self.next, self.expression()?);
        self.exprs.expect_bool(expr).map_err(|cause| self.fault(start, Error::new(cause)))?;
        Ok(expr)
    }

    /// `EVENTS needs PREDICATE` or `PREDICATE disables EVENTS`: the events and what they need.
    pub(crate) fn condition(&mut self, events: &Events) -> Parsed<(Vec<EventId>, ExprId)> {
        let has = |keyword| self.tokens.iter().any(|it| it.0 == Token::Fixed(keyword));
        if has("needs") {
            let events = self.events(events)?;
            self.expect("needs")?;
            Ok((events, self.predicate()?))
        } else if has("disables") {
            let disabling = self.predicate()?;
            self.expect("disables")?;
            Ok((self.events(events)?, self.exprs.not(disabling)))
        } else {
            let error = Error::new("this condition has neither `needs` nor `disables`")
                .with_help("write `EVENT needs PREDICATE` or `PREDICATE disables EVENT`");
            self.next = self.tokens.len() - 1;
            Err(self.fault(0, error))
        }
    }

    /// `when GUARD`, `do x := VALUE, y := VALUE`, or both.
    pub(crate) fn action(&mut self) -> Parsed<(ExprId, Vec<Update>)> {
        if !matches!(self.peek(), Token::Fixed("when" | "do")) {
            return Err(self.expected("`when` or `do`"));
        }
        let guard = if self.eat("when") { self.predicate()? } else { ExprId::TRUE };
        let mut updates = Vec::new();
        while self.eat(if updates.is_empty() { "do" } else { "," }) {
            updates.push(self.update()?);
        }
        Ok((guard, updates))
    }

    fn update(&mut self) -> Parsed<Update> {
        let (start, name) = (self.next, self.name("a variable")?);
        let Some(variable) = self.exprs.find_variable(&name) else {
            let error = Error::new(format_args!("there is no variable `{name}`"));
            let known = self.exprs.variables().iter().map(|it| it.name());
            let error =
                self.scope.error_of(&name).unwrap_or_else(|| error.suggesting(&name, known));
            return Err(self.fault(start, error));
        };
        self.expect(":=")?;
        let (read, value) = (self.add(start, Node::Variable(variable))?, self.expression()?);
        if discriminant(&self.exprs.type_of(read)) != discriminant(&self.exprs.type_of(value)) {
            return Err(self.fault(
                start,
                Error::new(format_args!("`{name}` cannot hold a value of this type")),
            ));
        }
        Ok(Update { variable, value })
    }

    fn events(&mut self, events: &Events) -> Parsed<Vec<EventId>> {
        let mut found = Vec::new();
        while found.is_empty() || self.eat(",") {
            let (start, name) = (self.next, self.name("an event")?);
            found.push(find_event(events, &name).map_err(|error| self.fault(start, error))?);
        }
        Ok(found)
    }

    fn junction(
        &mut self,
        keyword: &str,
        make: fn(Box<[ExprId]>) -> Node,
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let (start, first) = (self.next, operand(self)?);
        if !self.eat(keyword) {
            return Ok(first);
        }
        let mut operands = vec![first, operand(self)?];
        while self.eat(keyword) {
            operands.push(operand(self)?);
        }
        self.add(start, make(operands.into()))
    }

    fn negation(&mut self) -> Parsed {
        let start = self.next;
        if self.eat("not") {
            let operand = self.nested(Self::negation)?;
            return self.add(start, Node::Not(operand));
        }
        let sum =
            |parser: &mut Self| parser.arithmetic(&SUMS, |it| it.arithmetic(&PRODUCTS, Self::atom));
        let left = sum(self)?;
        let Some(comparison) = self.eat_one_of(&COMPARISONS) else { return Ok(left) };
        let right = sum(self)?;
        self.add(start, Node::Compare(comparison, left, right))
    }

    fn arithmetic(
        &mut self,
        signs: &[(&str, Operator)],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let (start, mut left) = (self.next, operand(self)?);
        while let Some(operator) = self.eat_one_of(signs) {
            let right = operand(self)?;
            left = self.add(start, Node::Arithmetic(operator, left, right))?;
        }
        Ok(left)
    }

    fn atom(&mut self) -> Parsed {
        let start = self.next;
        let sign = if self.eat("-") { "-" } else { "" };
        let node = match self.peek().clone() {
            Token::Digits(digits) => {
                self.next += 1;
                let too_large =
                    |_| self.fault(start, Error::new("this number does not fit in 32 bits"));
                Node::Int(format!("{sign}{digits}").parse().map_err(too_large)?)
            }
            _ if !sign.is_empty() => {
                let operand = self.nested(Self::atom)?;
                Node::Arithmetic(Operator::Subtract, self.add(start, Node::Int(0))?, operand)
            }
            Token::Name(name) => {
                self.next += 1;
                return self.scope.resolve(&name, self.exprs).map_err(|it| self.fault(start, it));
            }
            _ if self.eat("(") => {
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
            _ if self.eat("#") => {
                let name = self.name("the name of a value")?;
                Node::Symbol(self.exprs.symbol(&name))
            }
            _ => match self.eat_one_of(&[("true", true), ("false", false)]) {
                Some(value) => Node::Bool(value),
                None => return Err(self.expected("a state, a variable or a value")),
            },
        };
        self.add(start, node)
    }

    fn name(&mut self, what: &str) -> Parsed<String> {
        let name = match self.peek() {
            Token::Name(name) => name.text.to_string(),
            Token::Digits(digits) => (*digits).to_owned(),
            _ => return Err(self.expected(what)),
        };
        self.next += 1;
        Ok(name)
    }

    fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            let error = Error::new(format_args!(
                "this expression nests deeper than the limit of {MAX_DEPTH}"
            ));
            return Err(
                self.fault(self.next, error.with_help("name its parts under `definitions`"))
            );
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    fn add(&mut self, start: usize, node: Node) -> Parsed {
        self.exprs.add(node).map_err(|cause| self.fault(start, Error::new(cause)))
    }

    fn peek(&self) -> &Token<'a> {
        &self.tokens[self.next].0
    }

    #[inline]
    fn eat(&mut self, fixed: &str) -> bool {
        let found = matches!(self.peek(), Token::Fixed(it) if *it == fixed);
        self.next += usize::from(found);
        found
    }

    #[inline]
    fn eat_one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        let &Token::Fixed(fixed) = self.peek() else { return None };
        let found = choices.iter().find(|choice| choice.0 == fixed)?;
        self.next += 1;
        Some(found.1)
    }

    fn expect(&mut self, fixed: &str) -> Parsed<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(format_args!("`{fixed}`"))) }
    }

    fn expected(&self, what: impl Display) -> Fault {
        self.fault(self.next, Error::new(format_args!("expected {what}")))
    }

    /// A fault from the token `start` up to the last that was read.
    fn fault(&self, start: usize, error: Error) -> Fault {
        let last = self.next.saturating_sub(1).max(start);
        Fault { span: self.tokens[start].1.start..self.tokens[last].1.end, error }
    }
}
