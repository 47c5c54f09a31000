//! A table while it is read, and the checks on each row. Both file formats fill one.

use std::fmt::Display;
use std::ops::Range;

use des_core::{ComponentId, Domain, EventId, ExprId, Exprs, Model, Node, Type, VariableId};
use rustc_hash::FxHashMap;

use super::port::Address;
use super::{Input, IoTable, Output, PlcType, Port, Settings, Signal, Timer};
use crate::expression::Scope;
use crate::source::Source;
use crate::{Error, find_event};

/// A text, and where it stands in the file.
pub(crate) type Spanned = (String, Range<usize>);

/// What every input and output has.
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) address: Spanned,
    pub(crate) plc_type: Option<Spanned>,
}

pub(crate) struct Draft<'a> {
    pub(crate) source: &'a Source,
    pub(crate) model: &'a Model,
    pub(crate) scope: Scope<'a>,
    pub(crate) exprs: Exprs,
    pub(crate) timers: Vec<Timer>,
    pub(crate) settings: Settings,
    /// Where a missing input belongs.
    pub(crate) inputs_span: Range<usize>,
    pub(super) inputs: Vec<Input>,
    pub(super) outputs: Vec<Output>,
    /// ESCET lets an address and a type disagree in size, and finds some sources by itself.
    pub(super) is_escet: bool,
    /// Each input variable, with the plant that changes it.
    pub(super) input_plants: FxHashMap<VariableId, ComponentId>,
    /// For each event that the table causes or leaves alone: under which key, and where.
    pub(super) claims: FxHashMap<EventId, (&'static str, Range<usize>)>,
    addresses: FxHashMap<Address, Range<usize>>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(
        source: &'a Source,
        model: &'a Model,
        definitions: &[(String, ExprId)],
        is_escet: bool,
    ) -> Self {
        let mut scope = Scope::new(model.components());
        definitions.iter().for_each(|(name, expr)| scope.define(name, Ok(*expr)));
        Self {
            source,
            model,
            scope,
            exprs: model.exprs().clone(),
            timers: Vec::new(),
            settings: Settings::default(),
            inputs_span: 0..0,
            inputs: Vec::new(),
            outputs: Vec::new(),
            is_escet,
            input_plants: crate::inputs(model).into_iter().collect(),
            claims: FxHashMap::default(),
            addresses: FxHashMap::default(),
        }
    }

    pub(super) fn finish(mut self) -> Result<IoTable, Error> {
        self.check_sources()?;
        self.check_outcomes()?;
        let Self { model, exprs, inputs, outputs, timers, settings, .. } = self;
        let automata = model.components().iter().map(|it| (it.name().to_owned(), it.state_count()));
        let (events, automata) = (model.events().clone(), automata.collect());
        Ok(IoTable { events, automata, exprs, inputs, outputs, timers, settings })
    }

    pub(super) fn error(&self, span: &Range<usize>, message: impl Display) -> Error {
        self.source.error(span.clone(), message)
    }

    fn line(&self, span: &Range<usize>) -> usize {
        self.source.place(span.clone()).line().unwrap_or(1)
    }

    pub(crate) fn event(&self, (name, span): &Spanned) -> Result<EventId, Error> {
        find_event(self.model.events(), name).map_err(|it| it.at(self.source.place(span.clone())))
    }

    /// The event `name`, which the table lists under `key`. Only inputs may share an event.
    pub(crate) fn claim(&mut self, key: &'static str, name: &Spanned) -> Result<EventId, Error> {
        let event = self.event(name)?;
        let is_controllable = self.model.events().is_controllable(event);
        if key != "external" && is_controllable != (key == "order") {
            let [is, needs] = match is_controllable {
                true => ["controllable", "an uncontrollable"],
                false => ["uncontrollable", "a controllable"],
            };
            let message = format!("`{}` is {is}, but `{key}` needs {needs} event", name.0);
            return Err(self.error(&name.1, message));
        }
        self.record(key, event, name).map(|()| event)
    }

    fn record(&mut self, key: &'static str, event: EventId, name: &Spanned) -> Result<(), Error> {
        let is_edge = |key| matches!(key, "rise" | "fall");
        match self.claims.insert(event, (key, name.1.clone())) {
            Some((earlier, span)) if !(is_edge(key) && is_edge(earlier)) => {
                let (name, at, line) = (&name.0, &name.1, self.line(&span));
                Err(self.error(
                    at,
                    format_args!("`{name}` already stands as `{earlier}` on line {line}"),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Adds an event or an input variable to those that a scan leaves alone.
    pub(crate) fn add_external(&mut self, name: &Spanned) -> Result<(), Error> {
        if self.model.events().find(&name.0).is_none() && self.is_input_variable(&name.0) {
            return self.claim_variable("external", name).map(drop);
        }
        let event = self.claim("external", name)?;
        self.settings.external.push(event);
        Ok(())
    }

    pub(super) fn is_input_variable(&self, name: &str) -> bool {
        self.exprs.find_variable(name).is_some_and(|it| self.input_plants.contains_key(&it))
    }

    fn claim_variable(&mut self, key: &'static str, name: &Spanned) -> Result<VariableId, Error> {
        let (text, span) = name;
        let Some(variable) = self.exprs.find_variable(text) else {
            let error = self.error(span, format_args!("the model has no variable `{text}`"));
            return Err(error.suggesting(text, self.exprs.variables().iter().map(|it| it.name())));
        };
        let Some(&plant) = self.input_plants.get(&variable) else {
            let message = format!("`{text}` is not an input variable, so an input cannot set it");
            let help = "the controller is only safe for values that the model lets it take; \
                        declare it with `input` in CIF, or report its events with `rise` and `fall`";
            return Err(self.error(span, message).with_help(help));
        };
        let events = self.model.component(plant).alphabet();
        events.iter().try_for_each(|event| self.record(key, event, name)).map(|()| variable)
    }

    pub(crate) fn add_variable_input(&mut self, row: Row, name: &Spanned) -> Result<(), Error> {
        let variable = self.claim_variable("variable", name)?;
        let bounds = match *self.exprs.variable(variable).domain() {
            Domain::Bool => None,
            Domain::Int(low, high) => Some((low, high)),
            Domain::Enum(ref symbols) => Some((0, symbols.len() as i32 - 1)),
        };
        let (port, variable) = (self.port(row, 'I', &name.0, bounds)?, Some(variable));
        self.inputs.push(Input { port, variable, rise: None, fall: None, initial: None });
        Ok(())
    }

    pub(crate) fn add_switch(
        &mut self,
        row: Row,
        [rise, fall]: [Option<Signal>; 2],
        initial: Option<ExprId>,
    ) -> Result<(), Error> {
        let name = row.name.clone();
        let port = self.port(row, 'I', &name, None)?;
        self.inputs.push(Input { port, variable: None, rise, fall, initial });
        Ok(())
    }

    /// Adds an output whose `value` is written as `text`. Its safe value is `false` or 0.
    pub(crate) fn add_output(
        &mut self,
        row: Row,
        value: ExprId,
        text: &Spanned,
    ) -> Result<&mut Output, Error> {
        let value = self.as_position(value);
        let bounds = match self.exprs.type_of(value) {
            Type::Bool => None,
            Type::Int(low, high) => Some((low, high)),
            Type::Enum => {
                let message = "an output is a boolean, an integer or a variable of an enumeration";
                return Err(self.error(&text.1, message));
            }
        };
        let port = self.port(row, 'Q', &text.0, bounds)?;
        self.outputs.push(Output { port, value, safe: 0 });
        Ok(self.outputs.last_mut().expect("one was just added"))
    }

    /// For a variable of an enumeration, the position of its value. Anything else stays.
    fn as_position(&mut self, value: ExprId) -> ExprId {
        let Node::Variable(variable) = *self.exprs.node(value) else { return value };
        let Domain::Enum(symbols) = self.exprs.variable(variable).domain().clone() else {
            return value;
        };
        let mut position = self.exprs.add(Node::Int(0)).expect("an integer has a type");
        for (symbol, at) in symbols.iter().zip(0..).skip(1) {
            let has_it = self.exprs.has_value(variable, symbol.index() as i32);
            let at = self.exprs.add(Node::Int(at)).expect("an integer has a type");
            position = self.exprs.add(Node::If(has_it, at, position)).expect("both are integers");
        }
        position
    }

    /// The port of `row` in `area`. It carries `what`: a boolean, or an integer within `bounds`.
    fn port(
        &mut self,
        row: Row,
        area: char,
        what: &str,
        bounds: Option<(i32, i32)>,
    ) -> Result<Port, Error> {
        let (text, span) = (row.address.0.trim().to_ascii_uppercase(), &row.address.1);
        let Some((address, has_size)) = Address::parse(&text) else {
            let error = self.error(span, format_args!("`{}` is not an address", row.address.0));
            return Err(error.with_help("write it as `%IX0.1`, `%IW2`, `%QX0.1` or `%MD4`"));
        };
        if address.area != area && address.area != 'M' {
            let kind = if area == 'I' { "an input" } else { "an output" };
            let message =
                format!("`{what}` is {kind}, so its address starts with `%{area}` or `%M`");
            return Err(self.error(span, message));
        }
        if let Some(earlier) = self.addresses.insert(address.clone(), span.clone()) {
            let line = self.line(&earlier);
            let message = format!("the address `{text}` is used twice: first on line {line}");
            return Err(self.error(span, message));
        }
        let plc_type = match &row.plc_type {
            Some((name, span)) => {
                PlcType::parse(name).map_err(|it| it.at(self.source.place(span.clone())))?
            }
            None if self.is_escet && !has_size && bounds.is_some() => PlcType::of_size(32, (0, 0)),
            None => PlcType::of_size(address.bits, bounds.unwrap_or_default()),
        };
        let is_size_free = self.is_escet && (!has_size || address.bits.min(plc_type.bits) > 1);
        let problem = match bounds {
            None if plc_type.bits > 1 => {
                format!("`{what}` is a boolean, but `{text}` is {plc_type}")
            }
            Some(_) if plc_type.bits == 1 => format!("`{what}` is a number, but `{text}` is BOOL"),
            _ if address.bits != plc_type.bits && !is_size_free => {
                format!("`{text}` does not have the size of {plc_type}")
            }
            // In ESCET an input is often a plain `int`, and narrow values do it no harm.
            Some(bounds) if !(plc_type.holds(bounds) || (self.is_escet && area == 'I')) => {
                let (low, high) = bounds;
                format!("`{what}` goes from {low} to {high}, which does not fit in {plc_type}")
            }
            _ => return Ok(Port { name: row.name, address: text, plc_type }),
        };
        let help = "the letter after `%I` or `%Q` gives the size: X a bit, B 8, W 16 and D 32 bits";
        let span = row.plc_type.as_ref().map_or(span, |it| &it.1);
        Err(self.error(span, format_args!("wrong type: {problem}")).with_help(help))
    }
}
