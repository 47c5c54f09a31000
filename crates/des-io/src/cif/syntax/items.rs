//! The grammar of files, groups, definitions and declarations.

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{
    Body, Definition, File, Identifier, Instance, Invariant, Item, Parameter, Start,
    SupervisoryKind, Type, Value,
};
use crate::Error;

impl<'a> Parser<'a> {
    pub(super) fn file(&mut self) -> Result<File<'a>, Error> {
        let mut file = File { namespace: None, items: Vec::new() };
        loop {
            self.skip_annotations()?;
            match self.token.text {
                "" => return Ok(file),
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
                _ => self.group_item(&mut file.items)?,
            }
        }
    }

    fn group_item(&mut self, items: &mut Vec<Item<'a>>) -> Result<(), Error> {
        let second = self.peek(1)?;
        let starts_component = match self.token.text {
            "group" | "automaton" => true,
            "plant" | "requirement" | "supervisor" if second.kind == Kind::Identifier => {
                self.peek(2)?.text == ":" && starts_automaton_body(self.peek(3)?.text)
            }
            "plant" | "requirement" | "supervisor" => matches!(second.text, "automaton" | "def"),
            _ => false,
        };
        if starts_component {
            items.push(self.nested(Self::component)?);
        } else if self.token.kind == Kind::Identifier && second.text == ":" {
            items.push(Item::Instance(self.instance()?));
        } else {
            self.declaration(items)?;
        }
        Ok(())
    }

    fn component(&mut self) -> Result<Item<'a>, Error> {
        let first = self.token.text;
        let is_group = self.eat("group")?;
        let mut body = Body::default();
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
                self.skip_annotations()?;
                if self.token.text == "end" {
                    break;
                }
                self.group_item(&mut body.items)?;
            }
        } else {
            self.automaton_body(&mut body)?;
        }
        self.expect("end")?;
        let size = self.since(first).len();
        Ok(match parameters {
            Some(parameters) => Item::Definition(Definition { name, parameters, body, size }),
            None => Item::Component(name, body),
        })
    }

    fn instance(&mut self) -> Result<Instance<'a>, Error> {
        let name = self.identifier()?;
        self.expect(":")?;
        let definition = self.name()?;
        self.expect("(")?;
        let arguments = if self.token.text == ")" { Vec::new() } else { self.expressions()? };
        self.expect(")")?;
        self.expect(";")?;
        Ok(Instance { name, definition, arguments })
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
                "event" | "controllable" | "uncontrollable" => Parameter::Event(self.event_head()?),
                _ if self.eat("location")? => Parameter::Location,
                _ if self.eat("alg")? => Parameter::Algebraic(self.data_type()?.into()),
                _ if self.at_name() => Parameter::Component(self.name()?),
                _ => return Err(self.expected("a parameter")),
            };
            let names = self.list(|it| {
                let name = it.identifier()?;
                it.eat("~")?;
                it.refuse_communication().map(|()| name)
            })?;
            parameters.extend(names.into_iter().map(|name| (name, parameter.clone())));
        }
        Ok(parameters)
    }

    /// What comes before the names of events. It says whether they are controllable.
    fn event_head(&mut self) -> Result<Option<bool>, Error> {
        let controllable = match self.advance()? {
            "event" => None,
            stated => self.eat("event").map(|_| Some(stated == "controllable"))?,
        };
        let second = self.peek(1)?;
        let is_type = self.at_name() && second.kind == Kind::Identifier
            || self.token.kind == Kind::Keyword && !matches!(second.text, "," | ";" | ")");
        if is_type { Err(self.unsupported("channels")) } else { Ok(controllable) }
    }

    pub(super) fn refuse_communication(&self) -> Result<(), Error> {
        match self.token.text {
            "!" | "?" => Err(self.unsupported("channels")),
            _ => Ok(()),
        }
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
        let first = self.token.text;
        match first {
            "event" | "controllable" | "uncontrollable" => {
                let controllable = self.event_head()?;
                items.extend(self.list(|it| Ok(Item::Event(it.identifier()?, controllable)))?);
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
            "func" => return Err(self.unsupported("functions")),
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
        self.expect(";")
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
        if self.token.text == "{" || self.peek(1)?.text == "needs" {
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

    pub(super) fn data_type(&mut self) -> Result<Type<'a>, Error> {
        let word = self.token.text;
        match word {
            "real" | "string" | "list" | "set" | "dict" | "tuple" | "func" | "dist" => {
                Err(self.unsupported(format_args!("values of type `{word}`")))
            }
            _ if self.eat("bool")? => Ok(Type::Bool),
            _ if self.eat("int")? => {
                if !self.eat("[")? {
                    return Ok(Type::Int(None));
                }
                let low = self.expression()?;
                self.expect("..")?;
                let high = self.expression()?;
                self.expect("]").map(|()| Type::Int(Some([low, high])))
            }
            _ if self.at_name() => self.name().map(Type::Named),
            _ => Err(self.expected("a type")),
        }
    }
}

/// Tells `plant P: location...` from `plant P: x > 0;`, which is a named invariant.
fn starts_automaton_body(token: &str) -> bool {
    let starts_expression = matches!(token, "true" | "false" | "not" | "if" | "switch" | "time")
        || super::lexer::is_library_function(token);
    token.starts_with('@') || super::lexer::is_keyword(token) && !starts_expression
}
