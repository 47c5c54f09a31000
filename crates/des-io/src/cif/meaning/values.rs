//! Constants and variables.

use des_core::{Comparison, Domain, Node, StateId, VariableId};

use super::Translator;
use super::data::Term;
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
    /// What it was merged with: a value or a location of another file.
    pub(super) same_as: Option<Symbol<'a>>,
    progress: Progress<'a>,
    pub(super) variable: Option<VariableId>,
}

enum Progress<'a> {
    Untouched,
    Waiting,
    Done(Result<Term<'a>, Error>),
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
            same_as: None,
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

    /// Translates a named value whether or not it is used. What a model cannot hold is an error
    /// only in a variable, or where something uses it.
    pub(super) fn check_value(&mut self, at: usize) -> Result<(), Error> {
        let NamedValue { name, declaration, .. } = self.values[at];
        self.value(at).map(drop).or_else(|error| match declaration {
            Some(Value::Discrete(_) | Value::Input) => Err(error),
            _ => self.forgive(name, error),
        })
    }

    /// What a named value stands for. Chains of values may be of any length, so those it depends on
    /// are translated first, from a stack on the heap.
    pub(super) fn value(&mut self, wanted: usize) -> Result<Term<'a>, Error> {
        if let Progress::Done(outcome) = &self.values[wanted].progress {
            return outcome.clone();
        }
        let mut pending = vec![(wanted, false)];
        while let Some((at, is_ready)) = pending.pop() {
            let name = self.values[at].name;
            self.values[at].progress = match self.values[at].progress {
                Progress::Done(_) => continue,
                Progress::Waiting if is_ready => Progress::Done(self.translate_value(at)),
                Progress::Waiting => Progress::Done(Err(
                    self.error(name, format_args!("`{name}` depends on itself"))
                )),
                Progress::Untouched => match self.needed_values(at) {
                    Ok(needed) => {
                        pending.push((at, true));
                        pending.extend(needed.into_iter().map(|it| (it, false)));
                        Progress::Waiting
                    }
                    Err(error) => {
                        self.errors.add(error.clone())?;
                        Progress::Done(Err(error))
                    }
                },
            };
        }
        self.value(wanted)
    }

    fn needed_values(&mut self, at: usize) -> Result<Vec<usize>, Error> {
        let (value, mut names, mut needed) = (&self.values[at], Vec::new(), Vec::new());
        value.sources.iter().for_each(|source| source.1.collect_names(&mut names));
        let (scope, same_as) = (value.source_scope, value.same_as);
        for symbol in names.into_iter().map(|name| self.resolve(scope, name)).chain(same_as.map(Ok))
        {
            if let Symbol::Value(at) = symbol? {
                needed.push(at);
            }
        }
        Ok(needed)
    }

    fn translate_value(&mut self, at: usize) -> Result<Term<'a>, Error> {
        match (self.values[at].same_as, self.values[at].declaration) {
            (Some(other), _) => self.merged_value(at, other),
            (None, Some(Value::Discrete(start))) => self.variable(at, start),
            (None, Some(Value::Input)) => self.variable(at, &Start::Any),
            (None, _) => self.defined_value(at),
        }
    }

    /// The value of `other`, once it is checked that the declaration `at` agrees with it.
    fn merged_value(&mut self, at: usize, other: Symbol<'a>) -> Result<Term<'a>, Error> {
        let NamedValue { scope, name, data_type, declaration, .. } = self.values[at];
        let (term, domain) = match other {
            Symbol::Value(other) => {
                let NamedValue { scope, data_type, .. } = self.values[other];
                (self.value(other)?, self.domain(scope, name, data_type).ok())
            }
            Symbol::Location(automaton, state) => {
                (Term::Scalar(self.in_location(automaton, state)), Some(Some(Domain::Bool)))
            }
            other => return Err(self.wrong_kind(name, other, "a value")),
        };
        if self.domain(scope, name, data_type).ok() != domain {
            return Err(self.clash(name, "another type"));
        } else if matches!(declaration, Some(Value::Constant(_)))
            && self.defined_value(at)?.order(&term).is_ne()
        {
            return Err(self.clash(name, "another value"));
        }
        Ok(term)
    }

    fn variable(&mut self, at: usize, start: &Start<'_>) -> Result<Term<'a>, Error> {
        let NamedValue { scope, name, data_type, .. } = self.values[at];
        let domain = self.domain(scope, name, data_type)?.ok_or_else(|| {
            let error = self.unsupported(name, "integer variables without a range");
            error.with_help("give it one, as in `int[0..9]`")
        })?;
        let mut starts = Vec::new();
        for (_, source) in std::mem::take(&mut self.values[at].sources) {
            starts.push(self.expression_in(scope, source, Some(&domain))?);
        }
        let initial = match (start, &starts[..]) {
            (Start::Default, _) => Some(match domain {
                Domain::Int(low, high) => 0.clamp(low, high),
                _ => domain.value(0),
            }),
            (_, &[only]) => self.model.exprs().constant(only),
            _ => None,
        };
        let absolute = self.absolute_name(scope, name)?;
        let declared =
            self.model.exprs_mut().declare(self.original_names.of(&absolute), domain, initial);
        let variable = declared.map_err(|cause| self.error(name, cause))?;
        self.values[at].variable = Some(variable);
        let read = self.add(name, Node::Variable(variable))?;
        if initial.is_none() && !starts.is_empty() {
            let equals = |start| self.add(name, Node::Compare(Comparison::Equal, read, start));
            let choices: Vec<_> = starts.into_iter().map(equals).collect::<Result<_, _>>()?;
            let predicate = self.model.exprs_mut().or(choices);
            self.model.add_initial_predicate(predicate);
        }
        Ok(Term::Scalar(read))
    }

    /// The value of a constant, an algebraic variable or a parameter.
    fn defined_value(&mut self, at: usize) -> Result<Term<'a>, Error> {
        let NamedValue { scope, name, data_type, declaration, source_scope, .. } = self.values[at];
        let sources = std::mem::take(&mut self.values[at].sources);
        let locations = self.scopes[scope].automaton.map_or(0, |it| it.locations.len());
        if !sources.last().is_some_and(|it| it.0.is_none() || sources.len() == locations) {
            let message = format!("`{name}` needs a value, or an equation in every location");
            return Err(self.error(name, message));
        }
        let mut terms = Vec::new();
        for (_, source) in sources {
            let term = self.term(source_scope, source)?;
            terms.push(self.conformed(scope, data_type, source.text, &term)?);
        }
        let mut term = terms.pop().expect("there is a source");
        for (at, then) in terms.iter().enumerate().rev() {
            let test = self.in_location(scope, StateId::new(at));
            let node = Node::If(test, self.scalar(name, then)?, self.scalar(name, &term)?);
            term = Term::Scalar(self.add(name, node)?);
        }
        if let (&Term::Scalar(value), Some(declaration)) = (&term, declaration) {
            let absolute = self.absolute_name(scope, name)?;
            match (self.model.exprs().constant(value), declaration) {
                (None, Value::Constant(_)) => {
                    return Err(
                        self.error(name, format_args!("the value of `{name}` is not constant"))
                    );
                }
                (None, _) => self.model.exprs_mut().set_name(value, &absolute),
                _ => {}
            }
            if self.values[at].same_as.is_none() {
                self.definitions.push((absolute, value));
            }
        }
        Ok(term)
    }
}
