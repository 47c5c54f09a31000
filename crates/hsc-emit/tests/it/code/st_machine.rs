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

/// The standard timer. Its input `NOW`, which only tests set, stands for the system's clock.
const TON: &str = "
    FUNCTION_BLOCK TON
        VAR_INPUT IN : BOOL; PT, NOW : TIME; END_VAR
        VAR_OUTPUT ET : TIME; END_VAR
        VAR since : TIME; wasOn : BOOL; END_VAR
        since := SEL(IN AND wasOn, NOW, since);
        wasOn := IN;
        ET := SEL(NOW - since < PT, PT, NOW - since);
    END_FUNCTION_BLOCK";

#[derive(Clone)]
pub(super) struct Symbol {
    pub(super) name: String,
    /// The function block or program that declares it. Each has one instance.
    pub(super) unit: String,
    /// Its place in the memory, and among the symbols.
    pub(super) slot: usize,
    type_name: String,
    is_array: bool,
    /// `TYPE`, `CONSTANT`, `VAR`, `VAR_INPUT` or `VAR_OUTPUT`; or for a located variable, its area.
    pub(super) section: String,
}

/// The last function block or program of a text, with all that it uses.
pub(super) struct Block {
    pub(super) name: String,
    pub(super) symbols: Vec<Symbol>,
    pub(super) initial: Memory,
    body: Rc<Statement>,
}

impl Block {
    pub(super) fn parse(text: &str) -> Self {
        let (symbols, slots, memory, unit, bodies) = Default::default();
        let mut parser = Parser { tokens: Tokens::of(TON), symbols, slots, memory, unit, bodies };
        parser.unit();
        (parser.tokens, parser.unit) = (Tokens::of(text), String::new());
        parser.types();
        while !parser.tokens.peek().is_empty() {
            parser.unit();
        }
        let body = parser.bodies[&parser.unit].clone();
        Self { name: parser.unit, symbols: parser.symbols, initial: parser.memory, body }
    }

    pub(super) fn call(&self, memory: &mut Memory) {
        assert!((self.body)(memory) != Err(Jump::Exit));
    }

    /// The slot of `name` in the unit whose name ends with `unit`.
    pub(super) fn slot(&self, unit: &str, name: &str) -> Option<usize> {
        self.symbols.iter().position(|it| it.name == name && it.unit.ends_with(unit))
    }
}

struct Parser {
    tokens: Tokens,
    symbols: Vec<Symbol>,
    /// By unit and name. Types belong to the unit with no name.
    slots: HashMap<(String, String), usize>,
    memory: Memory,
    unit: String,
    bodies: HashMap<String, Rc<Statement>>,
}

impl Parser {
    fn declare(&mut self, name: String, section: &str, shape: (&str, bool), values: Vec<i32>) {
        assert!(name.starts_with(|it: char| it.is_ascii_alphabetic()), "`{name}` is not legal");
        assert!(self.find(&self.unit, &name).is_none(), "`{name}` is declared twice");
        let (slot, unit) = (self.memory.len(), self.unit.clone());
        self.slots.insert((unit.clone(), name.clone()), slot);
        let (type_name, section) = (shape.0.to_owned(), section.to_owned());
        self.symbols.push(Symbol { name, unit, slot, type_name, is_array: shape.1, section });
        self.memory.push(Rc::new(values));
    }

    fn find(&self, unit: &str, name: &str) -> Option<Symbol> {
        let slot = [unit, ""].iter().find_map(|&unit| self.slots.get(&(unit.into(), name.into())));
        slot.map(|&slot| self.symbols[slot].clone())
    }

    fn symbol(&self, unit: &str, name: &str) -> Symbol {
        self.find(unit, name).unwrap_or_else(|| panic!("`{name}` is unknown"))
    }

    fn unit(&mut self) {
        let keyword = self.tokens.next();
        assert!(["FUNCTION_BLOCK", "PROGRAM"].contains(&&*keyword));
        self.unit = self.tokens.next();
        while self.tokens.peek().split('_').next() == Some("VAR") {
            self.section();
        }
        let body = self.statements();
        self.tokens.expect(&format!("END_{keyword}"));
        self.bodies.insert(self.unit.clone(), Rc::new(body));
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
            let address = self.tokens.eat("AT").then(|| self.tokens.address());
            let section = address.as_ref().map_or(section, |it| &it[..2]);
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
            name if self.tokens.eat("(") => self.invocation(name),
            name => {
                let (symbol, index) = self.place(name);
                let is_writable = ["VAR", "VAR_OUTPUT", "%Q", "%M"].contains(&&*symbol.section);
                assert!(is_writable && symbol.unit == self.unit, "`{name}` is assigned");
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

    fn invocation(&mut self, instance: &str) -> Statement {
        let (unit, mut arguments) = (self.symbol(&self.unit, instance).type_name, Vec::new());
        while arguments.is_empty() || self.tokens.eat(",") {
            let name = self.tokens.next();
            let input = self.symbol(&unit, &name);
            assert_eq!(input.section, "VAR_INPUT");
            self.tokens.expect(":=");
            arguments.push((input.slot, self.typed(&input.type_name)));
        }
        self.tokens.expect(")");
        let body = self.bodies[&unit].clone();
        Box::new(move |memory| {
            for (slot, value) in &arguments {
                let value = value(memory);
                Rc::make_mut(&mut memory[*slot])[0] = value;
            }
            assert!(body(memory) != Err(Jump::Exit));
            Ok(())
        })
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
        let mut symbol = self.symbol(&self.unit, name);
        if self.tokens.eat(".") {
            let output = self.tokens.next();
            symbol = self.symbol(&symbol.type_name, &output);
            assert_eq!(symbol.section, "VAR_OUTPUT");
        }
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
            let is_time = type_name == "TIME" && level != 5;
            let expected = if level < 2 {
                "BOOL"
            } else if is_time {
                "TIME"
            } else {
                "DINT"
            };
            assert!(level == 2 || type_name == expected);
            type_name = if level < 4 { "BOOL" } else { expected }.to_owned();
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
            "T" if self.tokens.eat("#") => constant("TIME", self.tokens.milliseconds()),
            name if name.contains("_TO_") && self.tokens.peek() == "(" => {
                let (from, to) = name.split_once("_TO_").unwrap();
                let value = self.enclosed("(", from, ")");
                let range = match to {
                    "USINT" => 0..=255,
                    "SINT" => -128..=127,
                    "UINT" => 0..=65_535,
                    "INT" => -32_768..=32_767,
                    _ => i32::MIN..=i32::MAX,
                };
                let convert =
                    move |it: &_| Some(value(it)).filter(|it| range.contains(it)).unwrap();
                (to.to_owned(), Box::new(convert))
            }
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
