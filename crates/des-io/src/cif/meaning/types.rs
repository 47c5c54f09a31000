//! Types: the domains of variables, and whether a value suits its declaration.

use des_core::{Domain, ExprId};

use super::Translator;
use super::data::Term;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::Type;

impl<'a> Translator<'a> {
    /// `data_type` with the names of types followed, so that only that of an enumeration is left.
    pub(super) fn unaliased(
        &mut self,
        scope: ScopeId,
        data_type: &'a Type<'a>,
    ) -> Result<(ScopeId, &'a Type<'a>), Error> {
        let Type::Named(name) = data_type else { return Ok((scope, data_type)) };
        match self.resolve(scope, name)? {
            Symbol::Type(scope, named) => self.nested(name, |it| it.unaliased(scope, named)),
            _ => Ok((scope, data_type)),
        }
    }

    /// The values of the type of `owner`, or none for an `int` without a range.
    pub(super) fn domain(
        &mut self,
        scope: ScopeId,
        owner: &str,
        data_type: &'a Type<'a>,
    ) -> Result<Option<Domain>, Error> {
        let (scope, data_type) = self.unaliased(scope, data_type)?;
        let refused = match data_type {
            Type::Bool => return Ok(Some(Domain::Bool)),
            Type::Int(None) => return Ok(None),
            Type::Int(Some([first, last])) => {
                let (low, high) = (self.integer(scope, first)?, self.integer(scope, last)?);
                if low > high {
                    return Err(self.error(first.text, format!("the range {low}..{high} is empty")));
                }
                return Ok(Some(Domain::Int(low, high)));
            }
            Type::Named(name) => return self.enumeration(scope, name).map(Some),
            Type::Collection(_) => "list` or `set",
            Type::Dictionary(_) => "dict",
            Type::Tuple(_) => "tuple",
            Type::Void => "void",
            Type::Other(keyword) => keyword,
        };
        Err(self.unsupported(owner, format_args!("variables and channels of type `{refused}`")))
    }

    fn enumeration(&mut self, scope: ScopeId, name: &'a str) -> Result<Domain, Error> {
        let (scope, literals) = match self.resolve(scope, name)? {
            Symbol::Enum(scope, literals) => (scope, literals),
            other => return Err(self.wrong_kind(name, other, "a type")),
        };
        self.grow(name, literals.len())?;
        let symbol = |literal| match self.scopes[scope].symbols.get(literal) {
            Some(&Symbol::Literal(symbol)) => Some(symbol),
            _ => None,
        };
        Ok(Domain::Enum(literals.iter().filter_map(symbol).collect()))
    }

    /// Refuses a constant that lies outside `domain`.
    pub(super) fn check_range(
        &self,
        text: &str,
        value: ExprId,
        domain: Option<&Domain>,
    ) -> Result<(), Error> {
        match self.model.exprs().constant(value).zip(domain) {
            Some((constant, domain)) if domain.position(constant).is_none() => {
                Err(self.error(text, format_args!("the value of `{text}` is out of range")))
            }
            _ => Ok(()),
        }
    }

    /// Checks that `term`, the value of `text`, has this type, and gives its tuples their fields.
    /// Since every named value passes here, none nests deeper than a type may.
    pub(super) fn conformed(
        &mut self,
        scope: ScopeId,
        data_type: &'a Type<'a>,
        text: &str,
        term: &Term<'a>,
    ) -> Result<Term<'a>, Error> {
        self.grow(text, 1)?;
        let (scope, data_type) = self.unaliased(scope, data_type)?;
        let inner = |it: &mut Self, data_type, term| {
            it.nested(text, |it| it.conformed(scope, data_type, text, term))
        };
        let all = |it: &mut Self, data_type, terms: &'_ [Term<'a>]| {
            let each = |term| it.nested(text, |it| it.conformed(scope, data_type, text, term));
            terms.iter().map(each).collect::<Result<_, _>>()
        };
        Ok(match (data_type, term) {
            (Type::Bool | Type::Int(_) | Type::Named(_), _) => {
                let domain = self.domain(scope, text, data_type)?;
                let value = self.scalar_in(text, term, domain.as_ref())?;
                self.check_range(text, value, domain.as_ref())?;
                Term::Scalar(value)
            }
            (Type::Collection(element), Term::List(items)) => {
                Term::List(all(self, element, items)?)
            }
            (Type::Collection(element), Term::Set(items)) => Term::Set(all(self, element, items)?),
            (Type::Dictionary(_), Term::Set(items)) if items.is_empty() => {
                Term::Dictionary([].into())
            }
            (Type::Dictionary(types), Term::Dictionary(pairs)) => {
                let pair = |[key, value]: &'_ [Term<'a>; 2]| {
                    let mut part = |at: usize, term| {
                        self.nested(text, |it| it.conformed(scope, &types[at], text, term))
                    };
                    Ok([part(0, key)?, part(1, value)?])
                };
                Term::Dictionary(pairs.iter().map(pair).collect::<Result<_, Error>>()?)
            }
            (Type::Tuple(fields), Term::Tuple(items, _)) if fields.len() == items.len() => {
                let items =
                    fields.iter().zip(&**items).map(|(field, item)| inner(self, &field.1, item));
                Term::Tuple(items.collect::<Result<_, _>>()?, fields)
            }
            (Type::Other("real"), _) => Term::Real(self.real(text, term)?),
            (Type::Other("string"), Term::String(_)) => term.clone(),
            _ => return Err(self.unfit(text)),
        })
    }
}
