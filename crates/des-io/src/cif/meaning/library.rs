//! The functions of CIF's standard library, and casts.

use des_core::{Comparison, ExprId, Node, Operator};

use super::Translator;
use super::data::{Term, position};
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::{Expr, Form, Type};

/// A function from one real to another.
fn real_function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "abs" => f64::abs,
        "sqrt" => f64::sqrt,
        "cbrt" => f64::cbrt,
        "exp" => f64::exp,
        "ln" => f64::ln,
        "log" => f64::log10,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "asinh" => f64::asinh,
        "acosh" => f64::acosh,
        "atanh" => f64::atanh,
        _ => return None,
    })
}

/// A function from a real to a whole number.
fn rounding(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "ceil" => f64::ceil,
        "floor" => f64::floor,
        // CIF rounds halves upwards, also below zero.
        "round" => |it| if it - it.floor() < 0.5 { it.floor() } else { it.ceil() },
        "sign" => |it| if it == 0.0 { 0.0 } else { it.signum() },
        _ => return None,
    })
}

impl<'a> Translator<'a> {
    pub(super) fn call(
        &mut self,
        scope: ScopeId,
        text: &str,
        name: &str,
        operands: &'a [Expr<'a>],
    ) -> Result<Term<'a>, Error> {
        let terms: Vec<_> =
            operands.iter().map(|it| self.term(scope, it)).collect::<Result<_, _>>()?;
        let length = |term: &Term<'_>| match term {
            Term::String(string) => Some(string.len()),
            Term::List(items) | Term::Set(items) => Some(items.len()),
            Term::Dictionary(pairs) => Some(pairs.len()),
            _ => None,
        };
        match (name, &terms[..]) {
            ("abs" | "sign", &[Term::Scalar(value)]) => {
                let zero = self.add(text, Node::Int(0))?;
                self.choice(text, name, value, zero).map(Term::Scalar)
            }
            ("min" | "max", &[Term::Scalar(left), Term::Scalar(right)]) => {
                self.choice(text, name, left, right).map(Term::Scalar)
            }
            ("size", [term]) => {
                let length = length(term).ok_or_else(|| self.unfit(text))?;
                self.rounded(text, length as f64)
            }
            ("empty", [term]) => length(term)
                .map(|it| Term::Scalar((it == 0).into()))
                .ok_or_else(|| self.unfit(text)),
            ("pop", [Term::List(items)]) if !items.is_empty() => {
                self.grow(text, items.len())?;
                Ok(Term::Tuple([items[0].clone(), Term::List(items[1..].into())].into(), &[]))
            }
            ("del", [Term::List(items), index]) => {
                self.grow(text, items.len())?;
                let at = self.whole(index).and_then(|it| position(it, items.len()));
                let at = at.ok_or_else(|| self.unfit(text))?;
                Ok(Term::List([&items[..at], &items[at + 1..]].concat().into()))
            }
            ("fmt", [Term::String(pattern), values @ ..]) => {
                let formatted = self.formatted(pattern, values).ok_or_else(|| self.unfit(text))?;
                self.grow(text, formatted.len()).map(|()| Term::String(formatted.into()))
            }
            _ => self.numeric_call(text, name, &terms),
        }
    }

    fn numeric_call(
        &mut self,
        text: &str,
        name: &str,
        terms: &[Term<'a>],
    ) -> Result<Term<'a>, Error> {
        if let ("pow", [base, exponent]) = (name, terms)
            && let Some(power) =
                (|| self.whole(base)?.checked_pow(self.whole(exponent)?.try_into().ok()?))()
        {
            return self.add(text, Node::Int(power)).map(Term::Scalar);
        }
        let refused =
            || self.unsupported(text, format_args!("calls of `{name}` with these arguments"));
        let reals: Vec<_> = terms.iter().map(|it| self.real(text, it)).collect::<Result<_, _>>()?;
        let value = match (name, &reals[..]) {
            ("min", &[left, right]) => left.min(right),
            ("max", &[left, right]) => left.max(right),
            ("pow", &[base, exponent]) => base.powf(exponent),
            ("scale", &[value, from_low, from_high, to_low, to_high]) => {
                to_low + (value - from_low) / (from_high - from_low) * (to_high - to_low)
            }
            (_, &[value]) => match rounding(name) {
                Some(round) => return self.rounded(text, round(value)),
                None => real_function(name).ok_or_else(refused)?(value),
            },
            _ => return Err(refused()),
        };
        self.finite(text, value)
    }

    /// The integer of a real that has no fraction.
    fn rounded(&mut self, text: &str, value: f64) -> Result<Term<'a>, Error> {
        if f64::from(value as i32) != value {
            return Err(self.error(text, "this number does not fit in 32 bits").unsupported());
        }
        self.add(text, Node::Int(value as i32)).map(Term::Scalar)
    }

    /// `min` or `max` of two integers that may depend on the state, or with `right` zero the `abs` or
    /// `sign` of one.
    fn choice(
        &mut self,
        text: &str,
        name: &str,
        left: ExprId,
        right: ExprId,
    ) -> Result<ExprId, Error> {
        let is_less = self.add(text, Node::Compare(Comparison::Less, left, right))?;
        let (then, otherwise) = match name {
            "min" => (left, right),
            "max" => (right, left),
            "abs" => (self.add(text, Node::Arithmetic(Operator::Subtract, right, left))?, left),
            _ => {
                let is_more = self.add(text, Node::Compare(Comparison::Greater, left, right))?;
                let one = self.add(text, Node::Int(1))?;
                let not_negative = self.add(text, Node::If(is_more, one, right))?;
                (self.add(text, Node::Int(-1))?, not_negative)
            }
        };
        self.add(text, Node::If(is_less, then, otherwise))
    }

    /// What `fmt` gives, if `pattern` has no widths and no reals.
    fn formatted(&self, pattern: &str, values: &[Term<'_>]) -> Option<String> {
        let (mut text, mut rest, mut values) = (String::new(), pattern, values.iter());
        while let Some((plain, after)) = rest.split_once('%') {
            let letter;
            (letter, rest) = after.split_at_checked(1)?;
            text += plain;
            text += &match letter {
                "%" => letter.to_owned(),
                "s" | "d" | "b" => self.shown(values.next()?)?,
                _ => return None,
            };
        }
        Some(text + rest)
    }

    fn shown(&self, term: &Term<'_>) -> Option<String> {
        match term {
            Term::String(string) => Some(string.to_string()),
            &Term::Scalar(value) => match *self.model.exprs().node(value) {
                Node::Bool(value) => Some(value.to_string()),
                Node::Int(value) => Some(value.to_string()),
                Node::Symbol(symbol) => Some(self.model.exprs().symbol_name(symbol).to_owned()),
                _ => None,
            },
            _ => None,
        }
    }

    /// `<target>operand`
    pub(super) fn cast(
        &mut self,
        scope: ScopeId,
        text: &str,
        target: &'a Type<'a>,
        operand: &'a Expr<'a>,
    ) -> Result<Term<'a>, Error> {
        let is_automaton = match operand.form {
            Form::Name(name) => matches!(self.resolve(scope, name)?, Symbol::Scope(_)),
            ref other => matches!(other, Form::OwnAutomaton),
        };
        if is_automaton {
            return Err(self.unsupported(text, "casts of automata"));
        }
        let term = self.term(scope, operand)?;
        let (home, target) = self.unaliased(scope, target)?;
        let converted = match (target, &term) {
            (Type::Other("string"), _) => self.shown(&term).map(|it| Term::String(it.into())),
            (Type::Bool, Term::String(string)) => {
                string.parse().ok().map(|it: bool| Term::Scalar(it.into()))
            }
            (Type::Int(_), Term::String(string)) => string
                .parse()
                .ok()
                .map(|it| self.add(text, Node::Int(it)))
                .transpose()?
                .map(Term::Scalar),
            (Type::Other("real"), Term::String(string)) => {
                string.parse().ok().map(|it| self.finite(text, it)).transpose()?
            }
            _ => Some(self.conformed(home, target, text, &term)?),
        };
        converted.ok_or_else(|| self.unfit(text))
    }
}
