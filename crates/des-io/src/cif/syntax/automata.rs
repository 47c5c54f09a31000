//! The grammar of automata: locations, edges and updates.

use super::parser::Parser;
use super::tree::{Body, Edge, Expr, Form, Item, Location, Name, Part, Update, Value};
use crate::Error;

/// The left side of an assignment.
enum Addressable<'a> {
    Variable(Name<'a>),
    Tuple(Vec<Addressable<'a>>),
}

impl<'a> Parser<'a> {
    /// Everything between the `:` and the `end`.
    pub(super) fn automaton_body(&mut self, body: &mut Body<'a>) -> Result<(), Error> {
        loop {
            self.skip_annotations()?;
            match self.token.text {
                "location" => body.locations.push(self.location()?),
                "end" if body.locations.is_empty() => return Err(self.expected("a location")),
                "end" => return Ok(()),
                word if word.starts_with("svg") || word.starts_with("print") => {
                    self.declaration(&mut body.items)?;
                }
                _ if !body.locations.is_empty() => {
                    return Err(self.expected("`edge`, `location` or `end`"));
                }
                "alphabet" => self.event_list(&mut body.alphabet)?,
                "monitor" => self.event_list(&mut body.monitored)?,
                "disc" => self.statement(|it| {
                    body.items.push(it.values(|it| it.start().map(Value::Discrete))?);
                    it.expect(";")
                })?,
                _ => self.declaration(&mut body.items)?,
            }
        }
    }

    fn event_list(&mut self, list: &mut Option<Vec<Name<'a>>>) -> Result<(), Error> {
        let keyword = self.advance()?;
        if list.is_some() {
            return Err(self.error(keyword, format_args!("this automaton has two `{keyword}`s")));
        }
        *list = Some(if self.token.text == ";" { Vec::new() } else { self.list(Self::name)? });
        self.expect(";")
    }

    fn location(&mut self) -> Result<Location<'a>, Error> {
        self.advance()?;
        let mut location = Location::default();
        if !matches!(self.token.text, ":" | ";") {
            location.name = Some(self.identifier()?);
        }
        if self.eat(";")? {
            return Ok(location);
        }
        self.expect(":")?;
        loop {
            self.skip_annotations()?;
            match self.token.text {
                "edge" => self.statement(|it| it.edge().map(|edge| location.edges.push(edge)))?,
                "initial" | "marked" => {
                    let is_initial = self.advance()? == "initial";
                    location.is_initial |= is_initial;
                    location.is_marked |= !is_initial;
                    if self.token.text != ";" {
                        let item = if is_initial { Item::Initial } else { Item::Marked };
                        location.items.push(item(self.expressions()?));
                    }
                    self.expect(";")?;
                }
                "plant" | "requirement" | "supervisor" | "invariant" | "equation" => {
                    self.declaration(&mut location.items)?;
                }
                // Urgency stops time, and synthesis has none.
                "urgent" => self.advance().and_then(|_| self.expect(";"))?,
                _ => {
                    location.edges.shrink_to_fit();
                    return Ok(location);
                }
            }
        }
    }

    fn edge(&mut self) -> Result<Edge<'a>, Error> {
        self.advance()?;
        let events = self.list(|it| {
            if matches!(it.token.text, "tau" | "when" | "do" | "now") {
                return Err(it.unsupported("edges without an event (`tau`)"));
            }
            Ok((it.name()?, it.part()?))
        })?;
        let guards = if self.eat("when")? { self.expressions()?.into() } else { Box::default() };
        self.eat("now")?;
        let updates = if self.eat("do")? { self.updates()?.into() } else { Box::default() };
        let target = if self.eat("goto")? { Some(self.identifier()?) } else { None };
        self.expect(";")?;
        Ok(Edge { events, guards, updates, target })
    }

    /// What follows the name of an event on an edge.
    fn part(&mut self) -> Result<Part<'a>, Error> {
        if self.eat("?")? {
            return Ok(Part::Receives);
        } else if !self.eat("!")? {
            return Ok(Part::Synchronizes);
        }
        let has_value = !matches!(self.token.text, "," | "when" | "now" | "do" | "goto" | ";");
        Ok(Part::Sends(has_value.then(|| self.expression().map(Box::new)).transpose()?))
    }

    fn updates(&mut self) -> Result<Vec<Update<'a>>, Error> {
        let mut updates = Vec::new();
        self.list(|it| {
            if it.eat("if")? {
                updates.push(it.nested(Self::conditional_update)?);
                return Ok(());
            }
            let left = it.addressable()?;
            it.expect(":=")?;
            let value = it.expression()?;
            it.pair_up(left, value, &mut updates)
        })?;
        Ok(updates)
    }

    fn conditional_update(&mut self) -> Result<Update<'a>, Error> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("elif")? {
            let guards = self.expressions()?;
            self.expect(":")?;
            branches.push((guards, self.updates()?));
        }
        if self.eat("else")? {
            branches.push((Vec::new(), self.updates()?));
        }
        self.expect("end").map(|()| Update::If(branches))
    }

    fn addressable(&mut self) -> Result<Addressable<'a>, Error> {
        if self.eat("(")? {
            let parts = self.nested(|it| it.list(Self::addressable))?;
            return self.expect(")").map(|()| Addressable::Tuple(parts));
        }
        let name = self.name()?;
        match self.token.text {
            "[" => Err(self.unsupported("assignments to a part of a variable")),
            _ => Ok(Addressable::Variable(name)),
        }
    }

    /// Splits a multi-assignment into single ones.
    fn pair_up(
        &self,
        left: Addressable<'a>,
        Expr { text, form }: Expr<'a>,
        updates: &mut Vec<Update<'a>>,
    ) -> Result<(), Error> {
        match (left, form) {
            (Addressable::Variable(name), form) => {
                updates.push(Update::Assign(name, Expr { text, form }));
                Ok(())
            }
            (Addressable::Tuple(parts), Form::Tuple(values)) if parts.len() == values.len() => {
                let mut pairs = parts.into_iter().zip(values);
                pairs.try_for_each(|(part, value)| self.pair_up(part, value, updates))
            }
            (Addressable::Tuple(parts), _) => {
                Err(self.error(text, format_args!("expected {} values in brackets", parts.len())))
            }
        }
    }
}
