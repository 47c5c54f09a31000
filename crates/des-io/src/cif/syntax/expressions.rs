//! The grammar of expressions.

use des_core::{Comparison, Operator};

use super::lexer::{Kind, is_library_function};
use super::parser::Parser;
use super::tree::{Binary, Expr, Form};
use crate::Error;

/// The precedence of `=>` and `<=>`, which cannot be chained.
const LOOSEST: u8 = 0;

fn binary(token: &str) -> Option<(u8, Binary)> {
    Some(match token {
        "=>" => (LOOSEST, Binary::Implies),
        "<=>" => (LOOSEST, Binary::Equivalent),
        "or" => (1, Binary::Or),
        "and" => (2, Binary::And),
        "=" => (3, Binary::Compare(Comparison::Equal)),
        "!=" => (3, Binary::Compare(Comparison::NotEqual)),
        "<" => (3, Binary::Compare(Comparison::Less)),
        "<=" => (3, Binary::Compare(Comparison::LessOrEqual)),
        ">" => (3, Binary::Compare(Comparison::Greater)),
        ">=" => (3, Binary::Compare(Comparison::GreaterOrEqual)),
        "in" => (3, Binary::Element),
        "sub" => (3, Binary::Subset),
        "+" => (4, Binary::Arithmetic(Operator::Add)),
        "-" => (4, Binary::Arithmetic(Operator::Subtract)),
        "*" => (5, Binary::Arithmetic(Operator::Multiply)),
        "/" => (5, Binary::Quotient),
        "div" => (5, Binary::Arithmetic(Operator::Divide)),
        "mod" => (5, Binary::Arithmetic(Operator::Remainder)),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub(super) fn expressions(&mut self) -> Result<Vec<Expr<'a>>, Error> {
        self.list(Self::expression)
    }

    pub(super) fn expression(&mut self) -> Result<Expr<'a>, Error> {
        self.operation(LOOSEST)
    }

    /// An expression whose operators have at least this precedence.
    fn operation(&mut self, loosest: u8) -> Result<Expr<'a>, Error> {
        let first = self.token.text;
        let mut left = self.operand()?;
        while let Some((level, _)) = binary(self.token.text).filter(|it| it.0 >= loosest) {
            let mut rest = Vec::new();
            while let Some((_, operator)) = binary(self.token.text).filter(|it| it.0 == level) {
                if level == LOOSEST && !rest.is_empty() {
                    let message = "a chain of `=>` or `<=>` needs brackets";
                    return Err(self.error(self.token.text, message));
                }
                self.advance()?;
                rest.push((operator, self.nested(|it| it.operation(level + 1))?));
            }
            left = Expr { text: self.since(first), form: Form::Chain(left.into(), rest) };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr<'a>, Error> {
        let first = self.token.text;
        let factor = self.factor()?;
        self.suffixes(first, factor)
    }

    /// Applies the projections, slices and calls that follow `whole`, which starts at `first`.
    fn suffixes(&mut self, first: &'a str, whole: Expr<'a>) -> Result<Expr<'a>, Error> {
        let form = match self.token.text {
            "[" => self.nested(|it| it.part_of(whole))?,
            "'" => self.advance().map(|_| Form::Unsupported("derivatives"))?,
            "(" => {
                self.advance()?;
                self.nested(|it| it.list_until(")", Self::expression))?;
                Form::Unsupported("calls of functions that the model defines")
            }
            _ => return Ok(whole),
        };
        self.nested(|it| it.suffixes(first, Expr { text: it.since(first), form }))
    }

    fn part_of(&mut self, whole: Expr<'a>) -> Result<Form<'a>, Error> {
        self.expect("[")?;
        let from = (self.token.text != ":").then(|| self.expression()).transpose()?;
        let form = match (from, self.eat(":")?) {
            (Some(index), false) => Form::Projection([whole, index].into()),
            (from, _) => {
                let to = (self.token.text != "]").then(|| self.expression()).transpose()?;
                Form::Slice(whole.into(), [from, to].into())
            }
        };
        self.expect("]").map(|()| form)
    }

    fn factor(&mut self) -> Result<Expr<'a>, Error> {
        let first = self.token.text;
        let form = self.nested(Self::form)?;
        Ok(Expr { text: self.since(first), form })
    }

    fn form(&mut self) -> Result<Form<'a>, Error> {
        match (self.token.kind, self.token.text) {
            (Kind::Identifier | Kind::Path, _) => self.name().map(Form::Name),
            (Kind::Integer, digits) => {
                self.advance()?;
                let too_large = |_| self.error(digits, "this number does not fit in 32 bits");
                digits.parse().map(Form::Int).map_err(too_large)
            }
            (Kind::Real, digits) => {
                self.advance()?;
                digits.parse().map(Form::Real).map_err(|_| self.error(digits, "this is no number"))
            }
            (Kind::String, _) => self.advance().map(Form::String),
            (_, "true" | "false" | "self" | "time" | "not" | "sample" | "if" | "switch")
            | (_, "-" | "+" | "(" | "[" | "{" | "<" | "?") => self.keyword_form(),
            (_, word) if is_library_function(word) => self.call(),
            _ => Err(self.expected("an expression")),
        }
    }

    fn keyword_form(&mut self) -> Result<Form<'a>, Error> {
        Ok(match self.advance()? {
            "self" => Form::OwnAutomaton,
            "?" => Form::Received,
            "time" => Form::Unsupported("timed models"),
            "sample" => self.operand().map(|_| Form::Unsupported("distributions"))?,
            "[" => Form::List(self.list_until("]", Self::expression)?),
            "{" => self.set_or_dictionary()?,
            "<" => {
                let target = self.data_type()?;
                self.expect(">")?;
                Form::Cast(target.into(), self.factor()?.into())
            }
            "not" => Form::Not(self.operand()?.into()),
            "-" => Form::Negate(self.operand()?.into()),
            "+" => self.operand()?.form,
            "if" => self.conditional()?,
            "switch" => self.switch()?,
            "(" => {
                let mut inside = self.expressions()?;
                self.expect(")")?;
                if inside.len() == 1 { inside.remove(0).form } else { Form::Tuple(inside) }
            }
            constant => Form::Bool(constant == "true"),
        })
    }

    fn conditional(&mut self) -> Result<Form<'a>, Error> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("elif")? {
            let guards = self.expressions()?;
            self.expect(":")?;
            branches.push((guards, self.expression()?));
        }
        self.expect("else")?;
        let otherwise = self.expression()?;
        self.expect("end").map(|()| Form::If(branches, otherwise.into()))
    }

    fn switch(&mut self) -> Result<Form<'a>, Error> {
        let subject = self.expression()?;
        self.expect(":")?;
        let mut cases = Vec::new();
        while self.eat("case")? {
            let key = self.expression()?;
            self.expect(":")?;
            cases.push((Some(key), self.expression()?));
        }
        if self.eat("else")? {
            cases.push((None, self.expression()?));
        } else if cases.is_empty() {
            return Err(self.expected("`case`"));
        }
        self.expect("end").map(|()| Form::Switch(subject.into(), cases))
    }

    /// What follows a `{`.
    fn set_or_dictionary(&mut self) -> Result<Form<'a>, Error> {
        let (mut elements, mut pairs) = (Vec::new(), Vec::new());
        self.list_until("}", |it| {
            let key = it.expression()?;
            if pairs.is_empty() && !(elements.is_empty() && it.token.text == ":") {
                elements.push(key);
            } else {
                it.expect(":")?;
                pairs.push([key, it.expression()?]);
            }
            Ok(())
        })?;
        Ok(if pairs.is_empty() { Form::Set(elements) } else { Form::Dictionary(pairs) })
    }

    fn call(&mut self) -> Result<Form<'a>, Error> {
        if self.peek(1)?.text != "(" {
            return self.name().map(Form::Name);
        }
        let name = self.advance()?;
        self.expect("(")?;
        Ok(Form::Call(name, self.list_until(")", Self::expression)?))
    }
}
