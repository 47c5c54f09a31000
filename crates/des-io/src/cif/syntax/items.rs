//! The grammar of files, groups, definitions and declarations.

use std::rc::Rc;

use super::annotations::Goal;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::tree::{
    Body, Definition, Expr, File, Identifier, Instance, Invariant, Item, Parameter, Start,
    SupervisoryKind, Type, Value,
};
use super::types::starts_type;
use crate::Error;

impl<'a> Parser<'a> {
    pub(super) fn file(&mut self) -> Result<File<'a>, Error> {
        let mut file = File { namespace: None, items: Vec::new(), unknown_annotation: None };
        loop {
            let (own, goals): (Vec<_>, _) =
                self.annotations()?.into_iter().partition(Goal::is_on_file);
            file.items.extend(own.into_iter().map(|it| Item::Reachable(it.predicate)));
            if matches!(self.token.text, "" | "import" | "namespace") {
                self.refuse_goals(&goals)?;
            }
            match self.token.text {
                "" => return Ok(File { unknown_annotation: self.unknown_annotation, ..file }),
                "import" => {
                    self.advance()?;
                    self.list(|it| match it.token.kind {
                        Kind::String => it.advance(),
                        _ => Err(it.expected("a file name in quotes")),
                    })?;
                    self.expect(";")?;
                }
                "namespace" if file.namespace.is_none() => {
                    self.advance()?;
                    if self.token.text.starts_with(['.', '^']) {
                        return Err(self.expected("a relative name"));
                    }
                    file.namespace = Some(self.name()?);
                    self.expect(";")?;
                }
                _ => self.group_item(&mut file.items, goals)?,
            }
        }
    }

    /// Reads the item that has `goals` in its annotations.
    fn group_item(&mut self, items: &mut Vec<Item<'a>>, goals: Vec<Goal<'a>>) -> Result<(), Error> {
        let second = self.peek(1)?;
        let starts_component = match self.token.text {
            "group" | "automaton" => true,
            "plant" | "requirement" | "supervisor" if second.kind == Kind::Identifier => {
                self.peek(2)?.text == ":" && starts_automaton_body(self.peek(3)?.text)
            }
            "plant" | "requirement" | "supervisor" => matches!(second.text, "automaton" | "def"),
            _ => false,
        };
        let starts_instance = self.token.kind == Kind::Identifier && second.text == ":";
        let misplaced =
            goals.iter().position(|it| it.is_on_file() || !(starts_component || starts_instance));
        self.refuse_goals(&goals[misplaced.unwrap_or(goals.len())..])?;
        let reachable = goals.into_iter().map(|it| it.predicate).collect();
        if starts_component {
            items.push(self.nested(|it| it.component(reachable))?);
        } else if starts_instance {
            self.statement(|it| it.instance(reachable).map(|it| items.push(Item::Instance(it))))?;
        } else if self.token.text == "func" {
            items.push(Item::Function(self.function()?));
        } else {
            self.declaration(items)?;
        }
        Ok(())
    }

    fn component(&mut self, reachable: Vec<Expr<'a>>) -> Result<Item<'a>, Error> {
        let first = self.token.text;
        let is_group = self.eat("group")?;
        let annotated: usize = reachable.iter().map(|it| it.text.len()).sum();
        let items = reachable.into_iter().map(Item::Reachable).collect();
        let mut body = Body { items, ..Body::default() };
        if !is_group {
            body.kind = self.supervisory_kind()?;
            self.eat("automaton")?;
        }
        let is_definition = self.eat("def")?;
        let name = self.identifier()?;
        let parameters = if is_definition { Some(self.parameters()?) } else { None };
        self.expect(":")?;
        if is_group {
            loop {
                let goals = self.annotations()?;
                if self.token.text == "end" {
                    break self.refuse_goals(&goals)?;
                }
                self.group_item(&mut body.items, goals)?;
            }
        } else {
            self.automaton_body(&mut body)?;
        }
        self.expect("end")?;
        let size = annotated + self.since(first).len();
        Ok(match parameters {
            Some(parameters) => Item::Definition(Definition { name, parameters, body, size }),
            None => Item::Component(name, body),
        })
    }

    fn instance(&mut self, reachable: Vec<Expr<'a>>) -> Result<Instance<'a>, Error> {
        let name = self.identifier()?;
        self.expect(":")?;
        let definition = self.name()?;
        self.expect("(")?;
        let arguments = self.list_until(")", Self::expression)?;
        self.expect(";")?;
        Ok(Instance { name, definition, arguments, reachable })
    }

    fn parameters(&mut self) -> Result<Vec<(Identifier<'a>, Parameter<'a>)>, Error> {
        let mut parameters = Vec::new();
        self.expect("(")?;
        while !self.eat(")")? {
            if !parameters.is_empty() {
                self.expect(";")?;
            }
            self.skip_annotations()?;
            let first = self.token.text;
            let parameter = match first {
                "event" | "controllable" | "uncontrollable" => {
                    Parameter::Event(self.event_head()?.0)
                }
                _ if self.eat("location")? => Parameter::Location,
                _ if self.eat("alg")? => Parameter::Algebraic(self.data_type()?.into()),
                _ if self.at_name() => Parameter::Component(self.name()?),
                _ => return Err(self.expected("a parameter")),
            };
            let names = self.list(|it| {
                let name = it.identifier()?;
                // These only limit how the definition may use an event.
                while it.eat("~")? || it.eat("!")? || it.eat("?")? {}
                Ok(name)
            })?;
            parameters.extend(names.into_iter().map(|name| (name, parameter.clone())));
        }
        Ok(parameters)
    }

    /// What comes before the names of events: whether they are controllable, and their type.
    fn event_head(&mut self) -> Result<(Option<bool>, Option<Rc<Type<'a>>>), Error> {
        let controllable = match self.advance()? {
            "event" => None,
            stated => self.eat("event").map(|_| Some(stated == "controllable"))?,
        };
        let second = self.peek(1)?;
        let is_type = self.at_name() && second.kind == Kind::Identifier
            || starts_type(self.token.text) && !matches!(second.text, "," | ";" | ")");
        let data_type = match self.eat("void")? {
            true => Some(Type::Void),
            false => is_type.then(|| self.data_type()).transpose()?,
        };
        Ok((controllable, data_type.map(Rc::new)))
    }

    fn supervisory_kind(&mut self) -> Result<Option<SupervisoryKind>, Error> {
        let kind = match self.token.text {
            "plant" => SupervisoryKind::Plant,
            "requirement" => SupervisoryKind::Requirement,
            "supervisor" => SupervisoryKind::Supervisor,
            _ => return Ok(None),
        };
        self.advance().map(|_| Some(kind))
    }

    /// A declaration that may stand in a group or an automaton, with its `;`.
    pub(super) fn declaration(&mut self, items: &mut Vec<Item<'a>>) -> Result<(), Error> {
        self.statement(|it| it.declared_items(items).and_then(|()| it.expect(";")))
    }

    fn declared_items(&mut self, items: &mut Vec<Item<'a>>) -> Result<(), Error> {
        let first = self.token.text;
        match first {
            "event" | "controllable" | "uncontrollable" => {
                let (controllable, data) = self.event_head()?;
                items.extend(
                    self.list(|it| Ok(Item::Event(it.identifier()?, controllable, data.clone())))?,
                );
            }
            "plant" | "requirement" | "supervisor" | "invariant" => {
                let kind = self.supervisory_kind()?;
                self.eat("invariant")?;
                items.extend(self.list(|it| it.invariant(kind).map(Item::Invariant))?);
            }
            "const" => items.push(self.values(|it| {
                it.expect("=")?;
                it.expression().map(Value::Constant)
            })?),
            "alg" => items.push(self.values(|it| {
                Ok(Value::Algebraic(if it.eat("=")? { Some(it.expression()?) } else { None }))
            })?),
            "input" => items.push(self.values(|_| Ok(Value::Input))?),
            "print" | "printfile" | "svgfile" | "svgcopy" | "svgmove" | "svgout" | "svgin" => {
                items.push(Item::InputOutput(self.token.text));
                while !matches!(self.token.text, ";" | "") {
                    self.advance()?;
                }
            }
            "cont" => return Err(self.unsupported("continuous variables")),
            _ if self.eat("type")? => items.extend(self.list(|it| {
                let name = it.identifier()?;
                it.expect("=")?;
                Ok(Item::Type(name, it.data_type()?))
            })?),
            _ if self.eat("enum")? => {
                let name = self.identifier()?;
                self.expect("=")?;
                let literals = self.list(|it| it.skip_annotations().and_then(|()| it.identifier()));
                items.push(Item::Enum(name, literals?));
            }
            _ if self.eat("equation")? => items.extend(self.list(|it| {
                let name = it.identifier()?;
                if it.token.text == "'" {
                    return Err(it.unsupported("derivatives"));
                }
                it.expect("=")?;
                Ok(Item::Equation(name, it.expression()?))
            })?),
            _ if self.eat("initial")? => items.push(Item::Initial(self.expressions()?)),
            _ if self.eat("marked")? => items.push(Item::Marked(self.expressions()?)),
            _ => return Err(self.expected("a declaration")),
        }
        Ok(())
    }

    /// A keyword, a type, and names that each have what `value` reads.
    pub(super) fn values(
        &mut self,
        value: impl Fn(&mut Self) -> Result<Value<'a>, Error>,
    ) -> Result<Item<'a>, Error> {
        self.advance()?;
        Ok(Item::Values(self.data_type()?, self.list(|it| Ok((it.identifier()?, value(it)?)))?))
    }

    pub(super) fn start(&mut self) -> Result<Start<'a>, Error> {
        if self.eat("=")? {
            Ok(Start::OneOf(vec![self.expression()?]))
        } else if !self.eat("in")? {
            Ok(Start::Default)
        } else if self.eat("any")? {
            Ok(Start::Any)
        } else {
            self.braced(Self::expression).map(Start::OneOf)
        }
    }

    fn braced<T>(&mut self, rule: fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.expect("{")?;
        let found = self.list(rule)?;
        self.expect("}").map(|()| found)
    }

    fn invariant(&mut self, kind: Option<SupervisoryKind>) -> Result<Invariant<'a>, Error> {
        let first = self.token.text;
        let mut name = None;
        if self.token.kind == Kind::Identifier && self.peek(1)?.text == ":" {
            name = Some(self.identifier()?);
            self.advance()?;
        }
        let mut events = Vec::new();
        let is_in_set =
            |it: &Token<'_>| matches!(it.kind, Kind::Identifier | Kind::Path) || it.text == ",";
        let after_events = match self.token.text {
            "{" => self.upcoming().skip_while(is_in_set).nth(1),
            _ => self.upcoming().next(),
        };
        if after_events.is_some_and(|it| it.text == "needs") {
            events = self.event_set()?;
            self.expect("needs")?;
        }
        let predicate = self.expression()?;
        let disables = events.is_empty() && self.eat("disables")?;
        if disables {
            events = self.event_set()?;
        }
        Ok(Invariant { text: self.since(first), name, kind, events, disables, predicate })
    }

    fn event_set(&mut self) -> Result<Vec<&'a str>, Error> {
        if self.token.text == "{" { self.braced(Self::name) } else { Ok(vec![self.name()?]) }
    }
}

/// Tells `plant P: location...` from `plant P: x > 0;`, which is a named invariant.
fn starts_automaton_body(token: &str) -> bool {
    let starts_expression = matches!(token, "true" | "false" | "not" | "if" | "switch" | "time")
        || super::lexer::is_library_function(token);
    token.starts_with('@') || super::lexer::is_keyword(token) && !starts_expression
}
