//! Constants that a model cannot hold: reals, strings, lists, sets, dictionaries and tuples.
//!
//! They may stand anywhere in an expression, as long as it comes down to booleans, integers and
//! literals. Those are left to the model's pool of expressions, which folds their constants.

use std::cmp::Ordering;
use std::rc::Rc;

use des_core::{Comparison, ExprId, Node, Operator};

use super::Translator;
use super::scopes::ScopeId;
use crate::Error;
use crate::cif::syntax::tree::{Binary, Expr, Form, Identifier, Type};

/// What an expression comes to. Only a scalar that stands alone may depend on the state.
#[derive(Clone)]
pub(super) enum Term<'a> {
    /// A boolean, an integer or an enumeration value.
    Scalar(ExprId),
    /// Always finite.
    Real(f64),
    String(Rc<str>),
    List(Rc<[Self]>),
    /// Sorted, each once.
    Set(Rc<[Self]>),
    /// Sorted by key, each key once.
    Dictionary(Rc<[[Self; 2]]>),
    /// With the fields of its declared type, if it has one.
    Tuple(Rc<[Self]>, &'a [(Identifier<'a>, Rc<Type<'a>>)]),
}

impl Term<'_> {
    /// The terms directly inside it.
    fn parts(&self) -> &[Self] {
        match self {
            Self::List(items) | Self::Set(items) | Self::Tuple(items, _) => items,
            Self::Dictionary(pairs) => pairs.as_flattened(),
            _ => &[],
        }
    }

    /// What going through it costs against the limit on growth.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::String(text) => 1 + text.len(),
            _ => 1 + self.parts().iter().map(Self::size).sum::<usize>(),
        }
    }

    /// Some order on the constants of one type, in which equal ones are equal.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Scalar(one), Self::Scalar(other)) => one.cmp(other),
            (Self::Real(one), Self::Real(other)) => (one + 0.0).total_cmp(&(other + 0.0)),
            (Self::String(one), Self::String(other)) => one.cmp(other),
            _ => self.rank().cmp(&other.rank()).then_with(|| {
                let (one, other) = (self.parts(), other.parts());
                let difference =
                    one.iter().zip(other).map(|(a, b)| a.order(b)).find(|it| it.is_ne());
                difference.unwrap_or(one.len().cmp(&other.len()))
            }),
        }
    }

    /// Terms of different ranks never have one type. `{}` is both a set and a dictionary.
    fn rank(&self) -> u8 {
        match self {
            Self::Scalar(_) => 0,
            Self::Real(_) => 1,
            Self::String(_) => 2,
            Self::List(_) => 3,
            Self::Set(_) | Self::Dictionary(_) => 4,
            Self::Tuple(..) => 5,
        }
    }

    fn set(mut items: Vec<Self>) -> Self {
        items.sort_by(Self::order);
        items.dedup_by(|a, b| a.order(b).is_eq());
        Self::Set(items.into())
    }

    /// Of pairs with one key, the last counts.
    fn dictionary(mut pairs: Vec<[Self; 2]>) -> Self {
        pairs.reverse();
        pairs.sort_by(|a, b| a[0].order(&b[0]));
        pairs.dedup_by(|a, b| a[0].order(&b[0]).is_eq());
        Self::Dictionary(pairs.into())
    }

    /// The elements of a list or a set, or the keys of a dictionary.
    fn elements(&self) -> Option<Vec<Self>> {
        match self {
            Self::List(items) | Self::Set(items) => Some(items.to_vec()),
            Self::Dictionary(pairs) => Some(pairs.iter().map(|pair| pair[0].clone()).collect()),
            _ => None,
        }
    }
}

/// The position that `index` names among `length` items. A negative one counts from the end.
pub(super) fn position(index: i32, length: usize) -> Option<usize> {
    let at =
        if index < 0 { length.checked_sub(index.unsigned_abs() as usize)? } else { index as usize };
    (at < length).then_some(at)
}

impl<'a> Translator<'a> {
    /// The error for operands that do not suit their operation, or that are not constant.
    pub(super) fn unfit(&self, text: &str) -> Error {
        let help = "reals, strings, lists, sets, dictionaries and tuples must be constant";
        self.error(text, "this has no value that hsc can work out").with_help(help).unsupported()
    }

    /// The value of a constant integer.
    pub(super) fn whole(&self, term: &Term<'_>) -> Option<i32> {
        let &Term::Scalar(value) = term else { return None };
        let &Node::Int(value) = self.model.exprs().node(value) else { return None };
        Some(value)
    }

    /// The value of a constant number.
    pub(super) fn real(&self, text: &str, term: &Term<'_>) -> Result<f64, Error> {
        match term {
            &Term::Real(value) => Ok(value),
            _ => self.whole(term).map(f64::from).ok_or_else(|| self.unfit(text)),
        }
    }

    pub(super) fn finite(&self, text: &str, value: f64) -> Result<Term<'a>, Error> {
        let undefined = || self.error(text, "this is too large, or is undefined").unsupported();
        value.is_finite().then_some(Term::Real(value)).ok_or_else(undefined)
    }

    pub(super) fn constants(
        &mut self,
        scope: ScopeId,
        exprs: impl IntoIterator<Item = &'a Expr<'a>>,
    ) -> Result<Vec<Term<'a>>, Error> {
        let constant = |expr: &'a Expr<'a>| match self.term(scope, expr)? {
            Term::Scalar(value) if self.model.exprs().constant(value).is_none() => {
                Err(self.unfit(expr.text))
            }
            term => self.grow(expr.text, term.size()).map(|()| term),
        };
        exprs.into_iter().map(constant).collect()
    }

    pub(super) fn set(&mut self, scope: ScopeId, items: &'a [Expr<'a>]) -> Result<Term<'a>, Error> {
        self.constants(scope, items).map(Term::set)
    }

    pub(super) fn dictionary(
        &mut self,
        scope: ScopeId,
        pairs: &'a [[Expr<'a>; 2]],
    ) -> Result<Term<'a>, Error> {
        Ok(Term::dictionary(self.constants(scope, pairs.as_flattened())?.as_chunks().0.to_vec()))
    }

    /// A binary operation that is not one on two scalars.
    pub(super) fn operation(
        &mut self,
        text: &str,
        operator: Binary,
        left: &Term<'a>,
        right: &Term<'a>,
    ) -> Result<Term<'a>, Error> {
        use {Comparison::*, Operator::*};
        self.grow(text, 8 * (left.size() + right.size()))?;
        let truth = |holds: bool| Term::Scalar(holds.into());
        let is_in =
            |set: &[Term<'_>], item: &Term<'_>| set.binary_search_by(|it| it.order(item)).is_ok();
        let elements = |term: &Term<'a>| term.elements().ok_or_else(|| self.unfit(text));
        Ok(match (operator, left, right) {
            (Binary::Element, &Term::Scalar(value), _) => {
                let mut tests = Vec::new();
                for element in elements(right)? {
                    let element = self.scalar(text, &element)?;
                    tests.push(self.add(text, Node::Compare(Equal, value, element))?);
                }
                Term::Scalar(self.model.exprs_mut().or(tests))
            }
            (Binary::Element, ..) => {
                truth(elements(right)?.iter().any(|it| it.order(left).is_eq()))
            }
            (_, Term::Scalar(_) | Term::Real(_), Term::Scalar(_) | Term::Real(_)) => {
                let (left, right) = (self.real(text, left)?, self.real(text, right)?);
                match operator {
                    Binary::Compare(how) => {
                        truth(how.holds((left + 0.0).total_cmp(&(right + 0.0)) as i32, 0))
                    }
                    Binary::Arithmetic(Add) => self.finite(text, left + right)?,
                    Binary::Arithmetic(Subtract) => self.finite(text, left - right)?,
                    Binary::Arithmetic(Multiply) => self.finite(text, left * right)?,
                    Binary::Quotient => self.finite(text, left / right)?,
                    _ => return Err(self.unfit(text)),
                }
            }
            (Binary::Compare(how @ (Equal | NotEqual)), ..) if left.rank() == right.rank() => {
                truth(how.holds(left.order(right) as i32, 0))
            }
            (Binary::Arithmetic(Add), Term::String(one), Term::String(other)) => {
                Term::String([&**one, other].concat().into())
            }
            (Binary::Arithmetic(Add), Term::List(one), Term::List(other)) => {
                Term::List([&**one, other].concat().into())
            }
            (Binary::Arithmetic(Add), ..) if [left.rank(), right.rank()] == [4, 4] => {
                let is_set = |it: &Term<'_>| matches!(it, Term::Set(items) if !items.is_empty());
                if is_set(left) || is_set(right) {
                    return Err(self.unfit(text));
                }
                Term::dictionary([left.parts(), right.parts()].concat().as_chunks().0.to_vec())
            }
            (Binary::Arithmetic(Subtract), Term::Dictionary(pairs), _) => {
                let removed = Term::set(elements(right)?);
                Term::Dictionary(
                    pairs.iter().filter(|it| !is_in(removed.parts(), &it[0])).cloned().collect(),
                )
            }
            (Binary::Subset, Term::Set(one), Term::Set(other)) => {
                truth(one.iter().all(|it| is_in(other, it)))
            }
            (Binary::Or, Term::Set(one), Term::Set(other)) => Term::set([&**one, other].concat()),
            (Binary::And | Binary::Arithmetic(Subtract), Term::Set(one), Term::Set(other)) => {
                let is_kept = |it: &&Term<'_>| is_in(other, it) == (operator == Binary::And);
                Term::Set(one.iter().filter(is_kept).cloned().collect())
            }
            _ => return Err(self.unfit(text)),
        })
    }

    /// `whole[index]`
    pub(super) fn projection(
        &mut self,
        scope: ScopeId,
        text: &str,
        [whole, index]: &'a [Expr<'a>; 2],
    ) -> Result<Term<'a>, Error> {
        let whole = self.term(scope, whole)?;
        if let (Term::Tuple(items, fields), Form::Name(name)) = (&whole, &index.form)
            && let Some(at) = fields.iter().position(|it| it.0 == name.trim_start_matches('$'))
        {
            return Ok(items[at].clone());
        }
        let index = self.constants(scope, [index])?.remove(0);
        let found = match (&whole, self.whole(&index)) {
            (Term::Dictionary(pairs), _) => {
                pairs.binary_search_by(|it| it[0].order(&index)).ok().map(|at| pairs[at][1].clone())
            }
            (Term::List(items) | Term::Tuple(items, _), Some(index)) => {
                position(index, items.len()).map(|at| items[at].clone())
            }
            (Term::String(string), Some(index)) => position(index, string.len())
                .and_then(|at| string.get(at..=at))
                .map(|it| Term::String(it.into())),
            _ => return Err(self.unfit(text)),
        };
        found.ok_or_else(|| self.error(text, "there is no such element").unsupported())
    }

    /// `whole[from:to]`. A bound past an end stands for that end.
    pub(super) fn slice(
        &mut self,
        scope: ScopeId,
        text: &str,
        whole: &'a Expr<'a>,
        bounds: &'a [Option<Expr<'a>>; 2],
    ) -> Result<Term<'a>, Error> {
        let whole = self.constants(scope, [whole])?.remove(0);
        let length =
            if let Term::String(string) = &whole { string.len() } else { whole.parts().len() };
        let mut range = [0, length];
        for (at, bound) in bounds.iter().enumerate() {
            if let Some(index) = self.constants(scope, bound)?.first() {
                let index = self.whole(index).ok_or_else(|| self.unfit(text))?;
                range[at] = position(index, length).unwrap_or(if index < 0 { 0 } else { length });
            }
        }
        let range = range[0].min(range[1])..range[1];
        let part = match &whole {
            Term::List(items) => Some(Term::List(items[range].into())),
            Term::String(string) => string.get(range).map(|it| Term::String(it.into())),
            _ => None,
        };
        part.ok_or_else(|| self.unfit(text))
    }
}
