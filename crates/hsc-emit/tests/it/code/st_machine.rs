//! An interpreter for the part of Structured Text that is generated. It is strict: it converts no
//! type, evaluates every operand, and panics on an overflow or an index out of bounds.

use std::collections::HashMap;
use std::rc::Rc;

use super::st_tokens::Tokens;

/// The values of each variable. A scalar has one.
pub(super) type Memory = Vec<Rc<Vec<i32>>>;
type Value = Box<dyn Fn(&Memory) -> i32>;
type Statement = Box<dyn Fn(&mut Memory) -> Result<(), Jump>>;

#[derive(Clone, Copy, PartialEq)]
enum Jump {
    Exit,
    Return,
}

/// The binary operators, loosest first.
const OPERATORS: [&[&str]; 6] =
    [&["OR"], &["AND"], &["=", "<>"], &["<", "<=", ">", ">="], &["+", "-"], &["*", "/", "MOD"]];

#[derive(Clone)]
pub(super) struct Symbol {
    pub(super) name: String,
    /// Its place in the memory, and among the symbols.
    pub(super) slot: usize,
    type_name: String,
    is_array: bool,
    /// `TYPE`, `CONSTANT`, `VAR`, `VAR_INPUT` or `VAR_OUTPUT`.
    pub(super) section: String,
}

pub(super) struct Block {
    pub(super) name: String,
    pub(super) symbols: Vec<Symbol>,
    pub(super) initial: Memory,
    body: Statement,
}

impl Block {
    pub(super) fn parse(text: &str) -> Self {
        let (symbols, slots, memory) = Default::default();
        let mut parser = Parser { tokens: Tokens::of(text), symbols, slots, memory };
        parser.types();
        parser.tokens.expect("FUNCTION_BLOCK");
        let name = parser.tokens.next();
        while parser.tokens.peek().split('_').next() == Some("VAR") {
            parser.section();
        }
        let body = parser.statements();
        parser.tokens.expect("END_FUNCTION_BLOCK");
        assert_eq!(parser.tokens.peek(), "");
        Self { name, symbols: parser.symbols, initial: parser.memory, body }
    }

    pub(super) fn call(&self, memory: &mut Memory) {
        assert!((self.body)(memory) != Err(Jump::Exit));
    }
}

struct Parser {
    tokens: Tokens,
    symbols: Vec<Symbol>,
    slots: HashMap<String, usize>,
    memory: Memory,
}

impl Parser {
    fn declare(&mut self, name: String, section: &str, shape: (&str, bool), values: Vec<i32>) {
        assert!(name.starts_with(|it: char| it.is_ascii_alphabetic()), "`{name}` is not legal");
        let slot = self.memory.len();
        assert!(self.slots.insert(name.clone(), slot).is_none(), "`{name}` is declared twice");
        let (type_name, section) = (shape.0.to_owned(), section.to_owned());
        self.symbols.push(Symbol { name, slot, type_name, is_array: shape.1, section });
        self.memory.push(Rc::new(values));
    }

    fn symbol(&self, name: &str) -> Symbol {
        self.symbols[*self.slots.get(name).unwrap_or_else(|| panic!("`{name}` is unknown"))].clone()
    }

    fn types(&mut self) {
        self.tokens.expect("TYPE");
        while !self.tokens.eat("END_TYPE") {
            let type_name = self.tokens.next();
            self.tokens.expect(": (");
            for (name, value) in self.tokens.list(Tokens::next).into_iter().zip(0..) {
                self.declare(name, "TYPE", (&type_name, false), vec![value]);
            }
            self.tokens.expect(") ;");
        }
    }

    fn section(&mut self) {
        let keyword = self.tokens.next();
        let section = if self.tokens.eat("CONSTANT") { "CONSTANT" } else { &keyword };
        while !self.tokens.eat("END_VAR") {
            let names = self.tokens.list(Tokens::next);
            self.tokens.expect(":");
            let (is_array, mut values) = (self.tokens.eat("ARRAY"), vec![0]);
            if is_array {
                self.tokens.expect("[ 0 ..");
                values.resize(usize::try_from(self.tokens.integer()).unwrap() + 1, 0);
                self.tokens.expect("] OF");
            }
            let type_name = self.tokens.next();
            if is_array && self.tokens.eat(":=") {
                self.tokens.expect("[");
                values.copy_from_slice(&self.tokens.list(Tokens::integer));
                self.tokens.expect("]");
            } else if self.tokens.eat(":=") {
                values[0] = self.typed(&type_name)(&self.memory);
            }
            self.tokens.expect(";");
            for name in names {
                self.declare(name, section, (&type_name, is_array), values.clone());
            }
        }
    }

    fn statements(&mut self) -> Statement {
        let mut all = Vec::new();
        while !["END_", "ELSE", "ELSIF"].iter().any(|it| self.tokens.peek().starts_with(it)) {
            all.push(self.statement());
        }
        assert!(!all.is_empty());
        Box::new(move |memory| all.iter().try_for_each(|statement| statement(memory)))
    }

    fn statement(&mut self) -> Statement {
        let statement: Statement = match &*self.tokens.next() {
            "EXIT" => Box::new(|_| Err(Jump::Exit)),
            "RETURN" => Box::new(|_| Err(Jump::Return)),
            "IF" => self.branches(),
            "CASE" => self.cases(),
            "WHILE" => {
                let test = self.typed("BOOL");
                self.tokens.expect("DO");
                let body = self.statements();
                self.tokens.expect("END_WHILE");
                Box::new(move |memory| {
                    while test(memory) != 0 && body(memory) != Err(Jump::Exit) {}
                    Ok(())
                })
            }
            name => {
                let (symbol, index) = self.place(name);
                assert!(["VAR", "VAR_OUTPUT"].contains(&&*symbol.section), "`{name}` is assigned");
                self.tokens.expect(":=");
                let value = self.typed(&symbol.type_name);
                Box::new(move |memory| {
                    let (index, value) = (index(memory) as usize, value(memory));
                    Rc::make_mut(&mut memory[symbol.slot])[index] = value;
                    Ok(())
                })
            }
        };
        self.tokens.expect(";");
        statement
    }

    fn branches(&mut self) -> Statement {
        let test = self.typed("BOOL");
        self.tokens.expect("THEN");
        let then = self.statements();
        let otherwise = if self.tokens.eat("ELSIF") {
            Some(self.branches())
        } else {
            let otherwise = self.tokens.eat("ELSE").then(|| self.statements());
            self.tokens.expect("END_IF");
            otherwise
        };
        Box::new(move |memory| match test(memory) {
            0 => otherwise.as_ref().map_or(Ok(()), |otherwise| otherwise(memory)),
            _ => then(memory),
        })
    }

    fn cases(&mut self) -> Statement {
        let (type_name, selector) = self.expression(0);
        self.tokens.expect("OF");
        let mut cases = HashMap::new();
        while cases.is_empty() || !self.tokens.eat("END_CASE") {
            let label = self.typed(&type_name)(&self.memory);
            self.tokens.expect(":");
            assert!(cases.insert(label, self.statement()).is_none());
        }
        Box::new(move |memory| cases.get(&selector(memory)).map_or(Ok(()), |case| case(memory)))
    }

    fn place(&mut self, name: &str) -> (Symbol, Value) {
        let symbol = self.symbol(name);
        let index =
            if symbol.is_array { self.enclosed("[", "DINT", "]") } else { Box::new(|_: &_| 0) };
        (symbol, index)
    }

    fn enclosed(&mut self, open: &str, type_name: &str, close: &str) -> Value {
        self.tokens.expect(open);
        let value = self.typed(type_name);
        self.tokens.expect(close);
        value
    }

    fn typed(&mut self, expected: &str) -> Value {
        let (type_name, value) = self.expression(0);
        assert_eq!(type_name, expected);
        value
    }

    fn expression(&mut self, level: usize) -> (String, Value) {
        let Some(operators) = OPERATORS.get(level) else { return self.primary() };
        let (mut type_name, mut left) = self.expression(level + 1);
        while operators.contains(&self.tokens.peek()) {
            let apply = operation(&self.tokens.next());
            let (right_type, right) = self.expression(level + 1);
            assert_eq!(type_name, right_type);
            assert!(level == 2 || type_name == if level < 2 { "BOOL" } else { "DINT" });
            type_name = if level < 4 { "BOOL" } else { "DINT" }.to_owned();
            left = Box::new(move |memory| apply(left(memory), right(memory)));
        }
        (type_name, left)
    }

    fn primary(&mut self) -> (String, Value) {
        let constant = |name: &str, value| (name.to_owned(), Box::new(move |_: &_| value) as Value);
        if self.tokens.peek().starts_with(|it: char| it == '-' || it.is_ascii_digit()) {
            return constant("DINT", self.tokens.integer());
        }
        match &*self.tokens.next() {
            "TRUE" => constant("BOOL", 1),
            "FALSE" => constant("BOOL", 0),
            "DINT" if self.tokens.eat("#") => constant("DINT", self.tokens.integer()),
            "BOOL_TO_DINT" => ("DINT".to_owned(), self.enclosed("(", "BOOL", ")")),
            "(" => {
                let inner = self.expression(0);
                self.tokens.expect(")");
                inner
            }
            "NOT" => {
                let (type_name, operand) = self.primary();
                assert_eq!(type_name, "BOOL");
                (type_name, Box::new(move |memory| 1 - operand(memory)))
            }
            "SEL" => {
                let test = self.enclosed("(", "BOOL", ",");
                let (type_name, first) = self.expression(0);
                let second = self.enclosed(",", &type_name, ")");
                (type_name, Box::new(move |it| [first(it), second(it)][test(it) as usize]))
            }
            name => {
                let (Symbol { slot, type_name, .. }, index) = self.place(name);
                (type_name, Box::new(move |memory| memory[slot][index(memory) as usize]))
            }
        }
    }
}

fn operation(operator: &str) -> fn(i32, i32) -> i32 {
    match operator {
        "OR" => |a, b| a | b,
        "AND" => |a, b| a & b,
        "=" => |a, b| (a == b).into(),
        "<>" => |a, b| (a != b).into(),
        "<" => |a, b| (a < b).into(),
        "<=" => |a, b| (a <= b).into(),
        ">" => |a, b| (a > b).into(),
        ">=" => |a, b| (a >= b).into(),
        "+" => i32::strict_add,
        "-" => i32::strict_sub,
        "*" => i32::strict_mul,
        "/" => i32::strict_div,
        _ => |a, b| a - a / b * b,
    }
}
