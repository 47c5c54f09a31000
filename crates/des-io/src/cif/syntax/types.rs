//! The grammar of types, and of the functions that synthesis never calls.

use std::rc::Rc;

use super::parser::Parser;
use super::tree::{Expr, Identifier, Type};
use crate::Error;

impl<'a> Parser<'a> {
    pub(super) fn data_type(&mut self) -> Result<Type<'a>, Error> {
        match self.token.text {
            _ if self.at_name() => self.name().map(Type::Named),
            word if starts_type(word) => self.nested(Self::keyword_type),
            _ => Err(self.expected("a type")),
        }
    }

    fn keyword_type(&mut self) -> Result<Type<'a>, Error> {
        let keyword = self.advance()?;
        Ok(match keyword {
            "bool" => Type::Bool,
            "int" => Type::Int(self.eat("[")?.then(|| self.range()).transpose()?),
            "list" | "set" => {
                // The bounds on the size of a list say nothing about a constant.
                if keyword == "list" && self.eat("[")? {
                    self.expression()?;
                    self.eat("..")?.then(|| self.expression()).transpose()?;
                    self.expect("]")?;
                }
                Type::Collection(self.data_type()?.into())
            }
            "dict" => {
                self.expect("(")?;
                let key = self.data_type()?;
                self.expect(":")?;
                let value = self.data_type()?;
                self.expect(")").map(|()| Type::Dictionary([key, value].into()))?
            }
            "tuple" => Type::Tuple(self.typed_names()?),
            "func" => {
                self.data_type()?;
                self.expect("(")?;
                self.list_until(")", Self::data_type).map(|_| Type::Other(keyword))?
            }
            "dist" => self.data_type().map(|_| Type::Other(keyword))?,
            _ => Type::Other(keyword),
        })
    }

    fn range(&mut self) -> Result<[Expr<'a>; 2], Error> {
        let low = self.expression()?;
        self.expect("..")?;
        let high = self.expression()?;
        self.expect("]").map(|()| [low, high])
    }

    /// `(int a, b; bool c)`
    fn typed_names(&mut self) -> Result<Vec<(Identifier<'a>, Rc<Type<'a>>)>, Error> {
        let mut found = Vec::new();
        self.expect("(")?;
        while !self.eat(")")? {
            if !found.is_empty() {
                self.expect(";")?;
            }
            self.skip_annotations()?;
            let shared = Rc::new(self.data_type()?);
            found.extend(self.list(|it| Ok((it.identifier()?, Rc::clone(&shared))))?);
        }
        Ok(found)
    }

    /// Passes a function, and gives its name.
    pub(super) fn function(&mut self) -> Result<Identifier<'a>, Error> {
        self.expect("func")?;
        self.list(Self::data_type)?;
        let name = self.identifier()?;
        self.typed_names()?;
        self.expect(":")?;
        if self.token.kind == super::Kind::String {
            self.advance()?;
            return self.expect(";").map(|()| name);
        }
        let mut open = 1;
        while open > 0 {
            match self.token.text {
                "if" | "switch" | "while" => open += 1,
                "end" => open -= 1,
                "" | "location" | "automaton" | "group" | "plant" | "requirement" => {
                    return Err(self.expected(format_args!("the `end` of `{name}`")));
                }
                _ => {}
            }
            self.advance()?;
        }
        Ok(name)
    }
}

pub(super) fn starts_type(keyword: &str) -> bool {
    matches!(
        keyword,
        "bool" | "int" | "real" | "string" | "list" | "set" | "dict" | "tuple" | "func" | "dist"
    )
}
