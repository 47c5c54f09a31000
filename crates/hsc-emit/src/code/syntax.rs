//! Statements and comments, in the spelling of one language.

use std::fmt::Write;

use des_core::{Comparison, ExprId, Node, Operator, Type};

use super::names::Constant;
use super::program::Program;
use super::start::Choice;
use super::tables::Table;
use super::terms::Terms;

const LINE_WIDTH: usize = 100;
const MAX_COMMENT_LENGTH: usize = 200;

/// The texts that fill a template, by name.
pub(super) type Parts = Vec<(&'static str, String)>;

pub(super) fn filled(template: &str, flags: &[(&str, bool)], parts: &[Parts]) -> String {
    let parts: Vec<_> = parts.iter().flatten().map(|(name, text)| (*name, text.as_str())).collect();
    crate::template::fill(template, flags, &parts)
}

/// What a scan adds to the code for a controller.
#[derive(Default)]
pub(super) struct Addition {
    /// What follows the template of the controller.
    pub(super) template: &'static str,
    pub(super) flags: Vec<(&'static str, bool)>,
    pub(super) tables: Vec<Table>,
    pub(super) parts: Parts,
}

/// How a language writes what both have.
pub(super) struct Syntax {
    pub(super) comment: [&'static str; 2],
    pub(super) assign: &'static str,
    pub(super) truth: [&'static str; 2],
    pub(super) not: &'static str,
    pub(super) and: &'static str,
    pub(super) or: &'static str,
    pub(super) equal: &'static str,
    pub(super) not_equal: &'static str,
    pub(super) remainder: &'static str,
    /// What makes an integer literal 32 bits wide.
    pub(super) wide: &'static str,
    /// What stands around a boolean to make it 0 or 1.
    pub(super) to_number: [&'static str; 2],
    /// A conditional expression, from its test and its two values.
    pub(super) select: fn(&str, &str, &str) -> String,
    /// The identifier of a constant, from the model's prefix, its kind and its name.
    pub(super) constant: fn(&str, &str, &str) -> String,
}

impl Syntax {
    /// A comment that shows `text` and cannot end early, nest, or start a trigraph or a pragma.
    pub(super) fn comment(&self, text: &str) -> String {
        format!("{} {} {}", self.comment[0], harmless(text), self.comment[1])
    }

    /// A comment with `original`, unless the identifier `name` shows it already.
    pub(super) fn remark(&self, name: &str, original: &str) -> String {
        let is_shown =
            name.strip_suffix(original).is_some_and(|it| it.is_empty() || it.ends_with('_'));
        if is_shown { String::new() } else { format!(" {}", self.comment(original)) }
    }

    pub(super) fn identifier(&self, program: &Program, constant: &Constant) -> String {
        (self.constant)(&program.names.prefix, constant.kind, &constant.name)
    }

    /// The predicate that `input` lies outside the bounds of `choice`, if it can.
    pub(super) fn is_outside(&self, input: &str, choice: &Choice) -> Option<String> {
        let (low, high) = choice.bounds;
        let below = (low > i32::MIN).then(|| format!("({input} < {low})"));
        let above = (high < i32::MAX).then(|| format!("({input} > {})", integer(high)));
        below.into_iter().chain(above).reduce(|a, b| format!("{a} {} {b}", self.or))
    }
}

/// `text` with the characters that could mean something in a comment written as `<U+002A>`.
pub(super) fn harmless(text: &str) -> String {
    let mut safe = String::new();
    for letter in text.chars().take(MAX_COMMENT_LENGTH) {
        let is_special = "*\\{}".contains(letter) || (letter == '?' && safe.ends_with('?'));
        if letter.is_alphanumeric() || (matches!(letter, ' '..='~') && !is_special) {
            safe.push(letter);
        } else {
            _ = write!(safe, "<U+{:04X}>", u32::from(letter));
        }
    }
    if text.chars().nth(MAX_COMMENT_LENGTH).is_some() {
        safe.push_str("...");
    }
    safe
}

/// An integer literal. The least one is the negation of a number that does not fit.
pub(super) fn integer(value: i32) -> String {
    if value == i32::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

/// `words` in lines that start with `first`, and with `indent` after that.
pub(super) fn wrapped<S: AsRef<str>>(
    first: &str,
    indent: &str,
    words: impl IntoIterator<Item = S>,
) -> String {
    let (mut text, mut line_start) = (first.to_owned(), 0);
    for (at, word) in words.into_iter().enumerate() {
        if at > 0 && text.len() - line_start + word.as_ref().len() >= LINE_WIDTH {
            line_start = text.len() + 1;
            text.extend(["\n", indent]);
        } else if at > 0 {
            text.push(' ');
        }
        text.push_str(word.as_ref());
    }
    text
}

/// `items` with commas between them, in lines that start with `indent`.
pub(super) fn list(indent: &str, items: impl ExactSizeIterator<Item = String>) -> String {
    let count = items.len();
    let words = items.zip(1..).map(|(item, number)| if number < count { item + "," } else { item });
    wrapped(indent, indent, words)
}

/// Writes the statements that evaluate some terms.
pub(super) struct Evaluation<'a> {
    pub(super) syntax: &'a Syntax,
    pub(super) program: &'a Program,
    pub(super) terms: &'a Terms,
    /// The arrays with the states, with the values of variables, and for the terms.
    pub(super) arrays: [&'a str; 3],
}

impl Evaluation<'_> {
    /// One assignment for each term, in order.
    pub(super) fn assignments(&self, indent: &str) -> Vec<String> {
        let (array, assign) = (self.arrays[2], self.syntax.assign);
        self.statements(indent, |at| format!("{array}[{at}] {assign}"))
    }

    /// One statement for each term, in order: what `head` makes of its number, then its value.
    pub(super) fn statements(&self, indent: &str, head: impl Fn(usize) -> String) -> Vec<String> {
        let (exprs, syntax) = (&self.program.exprs, self.syntax);
        let statement = |(at, &expr): (usize, &ExprId)| {
            let value = match *exprs.node(expr) {
                Node::Bool(value) => u8::from(value).to_string(),
                _ if exprs.type_of(expr) != Type::Bool => self.operation(expr),
                _ => syntax.to_number.join(&self.operation(expr)),
            };
            let code = format!("{} {value};", head(at));
            let code = wrapped(indent, &format!("{indent}    "), code.split(' '));
            let purpose = exprs.name(expr).or(self.terms.purpose(expr));
            match purpose.filter(|_| exprs.constant(expr).is_none()) {
                Some(purpose) => format!("{indent}{}\n{code}", syntax.comment(purpose)),
                None => code,
            }
        };
        self.terms.exprs().iter().enumerate().map(statement).collect()
    }

    /// `expr` as part of a larger expression. Terms bound the depth of this recursion.
    fn operand(&self, expr: ExprId) -> String {
        let node = self.program.exprs.node(expr);
        match (node, self.terms.as_operand(&self.program.exprs, expr)) {
            (_, Some(at)) => {
                let read = format!("{}[{at}]", self.arrays[2]);
                if self.is_bool(expr) { format!("({})", self.is_set(&read)) } else { read }
            }
            (Node::Variable(_), _) if !self.is_bool(expr) => self.operation(expr),
            (Node::Bool(_) | Node::Symbol(_) | Node::Int(0..), _) => self.operation(expr),
            _ => format!("({})", self.operation(expr)),
        }
    }

    /// The top operation of `expr`, even if it is a term.
    fn operation(&self, expr: ExprId) -> String {
        let (syntax, names) = (self.syntax, &self.program.names);
        let constant = |kind, name| (syntax.constant)(&names.prefix, kind, name);
        let infix = |sign: &str, operands: &[ExprId]| {
            let operands: Vec<_> = operands.iter().map(|&it| self.operand(it)).collect();
            operands.join(&format!(" {sign} "))
        };
        match *self.program.exprs.node(expr) {
            Node::Bool(value) => syntax.truth[usize::from(value)].to_owned(),
            Node::Int(value) => integer(value),
            Node::Symbol(symbol) => constant("value", &names.literals[&symbol]),
            Node::Variable(id) => {
                let variable = constant("variable", &names.variables[id.index()]);
                let read = format!("{}[{variable}]", self.arrays[1]);
                if self.is_bool(expr) { self.is_set(&read) } else { read }
            }
            Node::InState(id, state) => {
                let automaton = constant("automaton", &names.automata[id.index()]);
                let state = constant("state", &names.states[&(id, state)]);
                format!("{}[{automaton}] {} {state}", self.arrays[0], syntax.equal)
            }
            Node::Not(operand) => format!("{}{}", syntax.not, self.operand(operand)),
            Node::And(ref operands) => infix(syntax.and, operands),
            Node::Or(ref operands) => infix(syntax.or, operands),
            Node::Compare(how, left, right) if left == right => {
                syntax.truth[usize::from(how.holds(0, 0))].to_owned()
            }
            Node::Compare(how, left, right) => infix(self.comparison(how), &[left, right]),
            Node::Arithmetic(how, left, right) => infix(self.operator(how), &[left, right]),
            Node::If(test, then, otherwise) => {
                (syntax.select)(&self.operand(test), &self.branch(then), &self.branch(otherwise))
            }
        }
    }

    /// A value of a conditional. Between two bare literals a compiler may pick a narrow type.
    fn branch(&self, expr: ExprId) -> String {
        match *self.program.exprs.node(expr) {
            Node::Int(value) if value > i32::MIN => format!("{}{value}", self.syntax.wide),
            _ => self.operand(expr),
        }
    }

    fn is_bool(&self, expr: ExprId) -> bool {
        self.program.exprs.type_of(expr) == Type::Bool
    }

    fn is_set(&self, number: &str) -> String {
        format!("{number} {} 0", self.syntax.not_equal)
    }

    fn comparison(&self, how: Comparison) -> &'static str {
        match how {
            Comparison::Equal => self.syntax.equal,
            Comparison::NotEqual => self.syntax.not_equal,
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        }
    }

    fn operator(&self, how: Operator) -> &'static str {
        match how {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => self.syntax.remainder,
        }
    }
}
