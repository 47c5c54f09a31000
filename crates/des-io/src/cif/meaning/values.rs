//! Constants, variables and their types.

use des_core::{Comparison, Domain, ExprId, Node, StateId, VariableId};

use super::Translator;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::{Expr, Identifier, Item, Start, Type, Value};

/// A constant, a variable or an algebraic parameter.
pub(super) struct NamedValue<'a> {
    pub(super) scope: ScopeId,
    pub(super) name: Identifier<'a>,
    data_type: &'a Type<'a>,
    /// None for a parameter.
    pub(super) declaration: Option<&'a Value<'a>>,
    /// The expressions that give its value or its initial values, each perhaps for one location.
    sources: Vec<(Option<StateId>, &'a Expr<'a>)>,
    /// Where `sources` are read.
    source_scope: ScopeId,
    progress: Progress,
    pub(super) variable: Option<VariableId>,
}

#[derive(Clone, Copy)]
enum Progress {
    Untouched,
    Waiting,
    Known(ExprId),
}

impl<'a> NamedValue<'a> {
    pub(super) fn new(
        scope: ScopeId,
        name: Identifier<'a>,
        data_type: &'a Type<'a>,
        value: &'a Value<'a>,
    ) -> Self {
        let sources = match value {
            Value::Constant(source) | Value::Algebraic(Some(source)) => {
                std::slice::from_ref(source)
            }
            Value::Discrete(Start::OneOf(sources)) => sources,
            _ => &[],
        };
        Self { declaration: Some(value), ..Self::of_sources(scope, name, data_type, sources) }
    }

    pub(super) fn parameter(
        scope: ScopeId,
        name: Identifier<'a>,
        data_type: &'a Type<'a>,
        source_scope: ScopeId,
        argument: &'a Expr<'a>,
    ) -> Self {
        let sources = std::slice::from_ref(argument);
        Self { source_scope, ..Self::of_sources(scope, name, data_type, sources) }
    }

    fn of_sources(
        scope: ScopeId,
        name: Identifier<'a>,
        data_type: &'a Type<'a>,
        sources: &'a [Expr<'a>],
    ) -> Self {
        Self {
            scope,
            name,
            data_type,
            declaration: None,
            sources: sources.iter().map(|it| (None, it)).collect(),
            source_scope: scope,
            progress: Progress::Untouched,
            variable: None,
        }
    }
}

impl<'a> Translator<'a> {
    /// Gives the equations of `scope` and of its locations to their algebraic variables.
    pub(super) fn attach_equations(&mut self, scope: ScopeId) -> Result<(), Error> {
        for (location, item) in self.items_of(scope) {
            let Item::Equation(name, source) = item else { continue };
            let is_open = |value: &NamedValue<'_>| {
                matches!(value.declaration, Some(Value::Algebraic(_)))
                    && value.sources.last().is_none_or(|it| it.0.is_some() && it.0 < location)
            };
            match self.member(scope, name)? {
                Symbol::Value(at) if is_open(&self.values[at]) => {
                    self.values[at].sources.push((location, source));
                }
                Symbol::Value(_) => {
                    return Err(self.error(name, format_args!("`{name}` has a value already")));
                }
                other => return Err(self.wrong_kind(name, other, "an algebraic variable")),
            }
        }
        Ok(())
    }

    /// The expression that a named value stands for. Chains of values may be of any length, so
    /// those it depends on are translated first, from a stack on the heap.
    pub(super) fn value(&mut self, wanted: usize) -> Result<ExprId, Error> {
        if let Progress::Known(expr) = self.values[wanted].progress {
            return Ok(expr);
        }
        let mut pending = vec![(wanted, false)];
        while let Some((at, is_ready)) = pending.pop() {
            match self.values[at].progress {
                Progress::Known(_) => {}
                Progress::Waiting if is_ready => {
                    self.values[at].progress = Progress::Known(self.translate_value(at)?);
                }
                Progress::Waiting => {
                    let name = self.values[at].name;
                    return Err(self.error(name, format_args!("`{name}` depends on itself")));
                }
                Progress::Untouched => {
                    pending.push((at, true));
                    let value = &mut self.values[at];
                    value.progress = Progress::Waiting;
                    let (scope, mut names) = (value.source_scope, Vec::new());
                    value.sources.iter().for_each(|source| source.1.collect_names(&mut names));
                    for name in names {
                        if let Symbol::Value(needed) = self.resolve(scope, name)? {
                            pending.push((needed, false));
                        }
                    }
                }
            }
        }
        self.value(wanted)
    }

    fn translate_value(&mut self, at: usize) -> Result<ExprId, Error> {
        let NamedValue { scope, name, data_type, declaration, source_scope, .. } = self.values[at];
        let domain = self.domain(scope, data_type)?;
        let mut sources = Vec::new();
        for (location, source) in std::mem::take(&mut self.values[at].sources) {
            sources.push((location, self.expression_in(source_scope, source, domain.as_ref())?));
        }
        let start = match declaration {
            Some(Value::Discrete(start)) => start,
            Some(Value::Input) => &Start::Any,
            _ => return self.defined_value(at, domain.as_ref(), &sources),
        };
        let domain = domain.ok_or_else(|| {
            let error = self.error(name, "integer variables without a range are not supported");
            error.with_help("give it one, as in `int[0..9]`")
        })?;
        let initial = match (start, &sources[..]) {
            (Start::Default, _) => Some(match domain {
                Domain::Int(low, high) => 0.clamp(low, high),
                _ => domain.value(0),
            }),
            (_, &[(_, only)]) => self.model.exprs().constant(only),
            _ => None,
        };
        let absolute = self.absolute_name(scope, name)?;
        let declared =
            self.model.exprs_mut().declare(self.original_names.of(&absolute), domain, initial);
        let variable = declared.map_err(|cause| self.error(name, cause))?;
        self.values[at].variable = Some(variable);
        let read = self.add(name, Node::Variable(variable))?;
        if initial.is_none() && !sources.is_empty() {
            let equals = |it: &(_, _)| self.add(name, Node::Compare(Comparison::Equal, read, it.1));
            let choices: Vec<_> = sources.iter().map(equals).collect::<Result<_, _>>()?;
            let predicate = self.model.exprs_mut().or(choices);
            self.model.add_initial_predicate(predicate);
        }
        Ok(read)
    }

    /// The value of a constant, an algebraic variable or a parameter.
    fn defined_value(
        &mut self,
        at: usize,
        domain: Option<&Domain>,
        sources: &[(Option<StateId>, ExprId)],
    ) -> Result<ExprId, Error> {
        let NamedValue { scope, name, declaration, .. } = self.values[at];
        let locations = self.scopes[scope].automaton.map_or(0, |it| it.locations.len());
        let Some((&(_, mut value), others)) =
            sources.split_last().filter(|it| it.0.0.is_none() || sources.len() == locations)
        else {
            let message = format!("`{name}` needs a value, or an equation in every location");
            return Err(self.error(name, message));
        };
        for (at, &(_, then)) in others.iter().enumerate().rev() {
            let test = self.in_location(scope, StateId::new(at));
            value = self.add(name, Node::If(test, then, value))?;
        }
        match self.model.exprs().constant(value) {
            Some(constant) if domain.is_some_and(|it| it.position(constant).is_none()) => {
                return Err(self.error(name, format_args!("the value of `{name}` is out of range")));
            }
            None if matches!(declaration, Some(Value::Constant(_))) => {
                return Err(self.error(name, format_args!("the value of `{name}` is not constant")));
            }
            constant if declaration.is_some() => {
                let absolute = self.absolute_name(scope, name)?;
                if constant.is_none() {
                    self.model.exprs_mut().set_name(value, &absolute);
                }
                self.definitions.push((absolute, value));
            }
            _ => {}
        }
        Ok(value)
    }

    /// The values of a type, or none for an `int` without a range.
    fn domain(&mut self, scope: ScopeId, data_type: &'a Type<'a>) -> Result<Option<Domain>, Error> {
        Ok(Some(match data_type {
            Type::Bool => Domain::Bool,
            Type::Int(None) => return Ok(None),
            Type::Int(Some([first, last])) => {
                let (low, high) = (self.integer(scope, first)?, self.integer(scope, last)?);
                if low > high {
                    let message = format!("the range {low}..{high} is empty");
                    return Err(self.error(first.text, message));
                }
                Domain::Int(low, high)
            }
            Type::Named(name) => match self.resolve(scope, name)? {
                Symbol::Type(scope, named) => {
                    return self.nested(name, |it| it.domain(scope, named));
                }
                Symbol::Enum(scope, literals) => {
                    self.grow(name, literals.len())?;
                    let symbol = |literal| match self.scopes[scope].symbols.get(literal) {
                        Some(&Symbol::Literal(symbol)) => Some(symbol),
                        _ => None,
                    };
                    Domain::Enum(literals.iter().filter_map(symbol).collect())
                }
                other => return Err(self.wrong_kind(name, other, "a type")),
            },
        }))
    }
}
