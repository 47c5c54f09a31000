//! The grammar of expressions.

use des_core::{Comparison, Operator};

use super::lexer::{Kind, is_library_function};
use super::parser::Parser;
use super::tree::{Binary, Expr, Form, Function};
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
        "+" => (4, Binary::Arithmetic(Operator::Add)),
        "-" => (4, Binary::Arithmetic(Operator::Subtract)),
        "*" => (5, Binary::Arithmetic(Operator::Multiply)),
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
        let form = self.nested(Self::form)?;
        match self.token.text {
            "'" => Err(self.unsupported("derivatives")),
            "[" => Err(self.unsupported("projections")),
            "(" => Err(self.unsupported("functions")),
            "/" => Err(self.unsupported("real numbers").with_help("`div` divides integers")),
            "in" | "sub" => Err(self.unsupported("sets and lists")),
            _ => Ok(Expr { text: self.since(first), form }),
        }
    }

    fn form(&mut self) -> Result<Form<'a>, Error> {
        let refused = match (self.token.kind, self.token.text) {
            (Kind::Identifier | Kind::Path, _) => return self.name().map(Form::Name),
            (Kind::Integer, digits) => {
                self.advance()?;
                let too_large = |_| self.error(digits, "this number does not fit in 32 bits");
                return digits.parse().map(Form::Int).map_err(too_large);
            }
            (_, "true" | "false" | "self" | "not" | "-" | "+" | "(" | "if" | "switch") => {
                return self.keyword_form();
            }
            (_, word) if is_library_function(word) => return self.call(),
            (Kind::Real, _) => "real numbers",
            (Kind::String, _) => "strings",
            (_, "time") => "timed models",
            (_, "[" | "{") => "sets and lists",
            (_, "<") => "casts",
            (_, "?") => "channels",
            (_, "sample") => "distributions",
            _ => return Err(self.expected("an expression")),
        };
        Err(self.unsupported(refused))
    }

    fn keyword_form(&mut self) -> Result<Form<'a>, Error> {
        Ok(match self.advance()? {
            "self" => Form::OwnAutomaton,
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

    fn call(&mut self) -> Result<Form<'a>, Error> {
        let name = self.token.text;
        let (function, arity) = match name {
            _ if self.peek(1)?.text != "(" => return self.name().map(Form::Name),
            "abs" => (Function::Abs, 1),
            "sign" => (Function::Sign, 1),
            "min" => (Function::Min, 2),
            "max" => (Function::Max, 2),
            "pow" => (Function::Pow, 2),
            _ => return Err(self.unsupported(format_args!("calls of `{name}`"))),
        };
        self.advance()?;
        self.expect("(")?;
        let operands = self.expressions()?;
        self.expect(")")?;
        if operands.len() != arity {
            let wanted = if arity == 1 { "one integer" } else { "two integers" };
            return Err(self.error(self.since(name), format_args!("`{name}` takes {wanted}")));
        }
        Ok(Form::Call(function, operands))
    }
}
