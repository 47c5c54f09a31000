//! Expressions. As in Supremica, a truth value is also the integer 0 or 1.

use std::rc::Rc;

use des_core::{Comparison, ComponentId, ExprId, Node, Operator, SymbolId, Type, VariableId};

use super::{Compiler, Component};
use crate::wmod::{COMPARISONS, OPERATORS};
use crate::xml::Element;
use crate::{Error, Note};

/// An element, and the scope to read it in.
pub(super) type Located<'a> = (Element<'a>, Scope<'a>);

/// An instance, and the values of the `foreach` blocks that are open in it.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    /// A position in [`Compiler::instances`].
    pub(super) instance: usize,
    innermost: Option<Rc<(&'a str, Value, Scope<'a>)>>,
}

impl<'a> Scope<'a> {
    pub(super) fn of_instance(instance: usize) -> Self {
        Self { instance, innermost: None }
    }

    pub(super) fn with(&self, name: &'a str, value: Value) -> Self {
        Self { instance: self.instance, innermost: Some(Rc::new((name, value, self.clone()))) }
    }

    pub(super) fn bound(&self, name: &str) -> Option<&Value> {
        let first = self.innermost.as_deref();
        let mut bindings = std::iter::successors(first, |it| it.2.innermost.as_deref());
        bindings.find(|it| it.0 == name).map(|it| &it.1)
    }
}

#[derive(Clone)]
pub(super) enum Value {
    Term(ExprId),
    /// A name in an instance. Its use tells whether it is a variable, an automaton, a state, an
    /// event or an enumeration literal.
    Name(usize, Rc<str>),
    Range(i32, i32),
    Names(Rc<[Rc<str>]>),
}

pub(super) fn is_binary(element: Element<'_>, operator: &str) -> bool {
    element.name() == "BinaryExpression" && element.attribute("Operator") == Some(operator)
}

/// The operands of a chain of `operator`, which may be far longer than anything may nest.
pub(super) fn chained<'a>(element: Element<'a>, operator: &str) -> Result<Vec<Element<'a>>, Error> {
    let (mut operands, mut pending) = (Vec::new(), vec![element]);
    while let Some(element) = pending.pop() {
        match is_binary(element, operator) {
            true => pending.extend(element.exactly::<2>()?.into_iter().rev()),
            false => operands.push(element),
        }
    }
    Ok(operands)
}

impl<'a> Compiler<'a> {
    pub(super) fn add(&mut self, at: Element<'_>, node: Node) -> Result<ExprId, Error> {
        self.model.exprs_mut().add(node).map_err(|cause| at.error(cause))
    }

    pub(super) fn symbol(&mut self, name: &str) -> SymbolId {
        self.model.exprs_mut().symbol(self.original_names.of(name))
    }

    /// An identifier as text, with its indexes worked out.
    pub(super) fn identifier(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<String, Error> {
        let text = match element.name() {
            "SimpleIdentifier" => element.required("Name")?.to_owned(),
            "IndexedIdentifier" => {
                let mut text = element.required("Name")?.to_owned();
                for index in element.children() {
                    let value = self.value(index, scope)?;
                    text += &self.index_text(&value, index)?;
                }
                text
            }
            "QualifiedIdentifier" => {
                let mut part = |part| self.nested(part, |it| it.identifier(part, scope));
                let [base, member] = element.exactly()?;
                [part(base)?, part(member)?].join(".")
            }
            _ => return Err(element.unsupported()),
        };
        self.grow(element, text.len() / 16).map(|()| text)
    }

    pub(super) fn index_text(&mut self, index: &Value, at: Element<'_>) -> Result<String, Error> {
        let text = match index {
            Value::Name(instance, name) if self.component(*instance, name).is_none() => {
                format!("[{name}]")
            }
            other => format!("[{}]", self.constant(other, at)?),
        };
        self.grow(at, text.len() / 16).map(|()| text)
    }

    /// The members of a range.
    pub(super) fn values_in(
        &mut self,
        range: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<Vec<Value>, Error> {
        match self.value(range, scope)? {
            Value::Range(low, high) => {
                self.grow(range, (low..=high).size_hint().0.saturating_mul(2))?;
                (low..=high).map(|it| self.add(range, Node::Int(it)).map(Value::Term)).collect()
            }
            Value::Names(names) => {
                self.grow(range, names.len())?;
                Ok(names.iter().map(|it| Value::Name(scope.instance, Rc::clone(it))).collect())
            }
            _ => Err(range.error("expected a range")),
        }
    }

    pub(super) fn value(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<Value, Error> {
        self.nested(element, |it| it.evaluate(element, scope))
    }

    fn evaluate(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<Value, Error> {
        let term = match element.name() {
            "IntConstant" => {
                let digits = element.required("Value")?;
                let unreadable = |_| element.error(format!("`{digits}` is not a 32-bit integer"));
                self.add(element, Node::Int(digits.trim().parse().map_err(unreadable)?))?
            }
            "EnumSetExpression" => {
                let mut names = Vec::new();
                for member in element.children() {
                    let name = self.nested(member, |it| it.identifier(member, scope))?;
                    self.symbol(&name);
                    names.push(name.into());
                }
                return Ok(Value::Names(names.into()));
            }
            "BinaryExpression" if is_binary(element, "..") => {
                let [low, high] = element.exactly()?;
                let (first, last) = (self.value(low, scope)?, self.value(high, scope)?);
                return Ok(Value::Range(self.constant(&first, low)?, self.constant(&last, high)?));
            }
            "BinaryExpression" => self.binary(element, scope)?,
            "UnaryExpression" => self.unary(element, scope)?,
            "FunctionCallExpression" => self.call(element, scope)?,
            _ => {
                let name = self.identifier(element, scope)?;
                let known =
                    scope.bound(&name).or(self.instances[scope.instance].constants.get(&name));
                return Ok(known
                    .cloned()
                    .unwrap_or_else(|| Value::Name(scope.instance, name.into())));
            }
        };
        Ok(Value::Term(term))
    }

    fn component(&self, instance: usize, name: &str) -> Option<Component> {
        self.components.get(&[&*self.instances[instance].prefix, name].concat()).copied()
    }

    fn term(&mut self, value: &Value, at: Element<'_>) -> Result<ExprId, Error> {
        let (instance, name) = match value {
            Value::Term(term) => return Ok(*term),
            Value::Name(instance, name) => (*instance, name),
            _ => return Err(at.error("expected a value, found a range")),
        };
        let symbol = self.model.exprs().find_symbol(self.original_names.of(name));
        match (self.component(instance, name), symbol) {
            (Some(Component::Variable(variable)), _) => self.add(at, Node::Variable(variable)),
            (_, Some(symbol)) => self.add(at, Node::Symbol(symbol)),
            (Some(_), _) => Err(at.error(format!("`{name}` can only be compared with its states"))),
            _ if matches!(&**name, "true" | "false") => Ok((&**name == "true").into()),
            _ => {
                let known = self.components.keys().chain(self.instances[instance].constants.keys());
                Err(at.error(format!("`{name}` is not declared")).suggesting(name, known))
            }
        }
    }

    fn constant(&mut self, value: &Value, at: Element<'_>) -> Result<i32, Error> {
        let term = self.term(value, at)?;
        let exprs = self.model.exprs();
        let constant = exprs.constant(term).filter(|_| exprs.type_of(term) != Type::Enum);
        constant.ok_or_else(|| at.error("expected a constant integer"))
    }

    /// An integer or an enumeration value.
    pub(super) fn number(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<ExprId, Error> {
        let value = self.value(element, scope)?;
        self.as_number(&value, element)
    }

    pub(super) fn as_number(&mut self, value: &Value, at: Element<'_>) -> Result<ExprId, Error> {
        let term = self.term(value, at)?;
        if self.model.exprs().type_of(term) != Type::Bool {
            return Ok(term);
        }
        let node = Node::If(term, self.add(at, Node::Int(1))?, self.add(at, Node::Int(0))?);
        self.add(at, node)
    }

    fn term_of(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<ExprId, Error> {
        let value = self.value(element, scope)?;
        self.term(&value, element)
    }

    pub(super) fn predicate(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<ExprId, Error> {
        let term = self.term_of(element, scope)?;
        if self.model.exprs().type_of(term) == Type::Bool {
            return Ok(term);
        }
        let zero = self.add(element, Node::Int(0))?;
        self.add(element, Node::Compare(Comparison::NotEqual, zero, term))
    }

    /// The variable that `element` names.
    pub(super) fn variable_named(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<VariableId, Error> {
        let term = self.term_of(element, scope)?;
        match *self.model.exprs().node(term) {
            Node::Variable(variable) => Ok(variable),
            _ => Err(element.error("expected a variable")),
        }
    }

    fn next_value(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<ExprId, Error> {
        let variable = self.variable_named(element, scope)?;
        let next = self.next_values.get(&variable).copied();
        next.ok_or_else(|| element.error("only an edge can speak of the next value of a variable"))
    }

    fn unary(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<ExprId, Error> {
        let [operand] = element.exactly()?;
        let node = match element.required("Operator")? {
            "'" => return self.next_value(operand, scope),
            "!" => Node::Not(self.predicate(operand, scope)?),
            "-" => {
                let zero = self.add(element, Node::Int(0))?;
                Node::Arithmetic(Operator::Subtract, zero, self.number(operand, scope)?)
            }
            other => return Err(element.error(format!("operator `{other}` is not supported"))),
        };
        self.add(element, node)
    }

    fn binary(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<ExprId, Error> {
        let (operator, [left, right]) = (element.required("Operator")?, element.exactly()?);
        let node = if let "&" | "|" = operator {
            let operands = chained(element, operator)?.into_iter();
            let operands =
                operands.map(|it| self.predicate(it, scope)).collect::<Result<_, _>>()?;
            if operator == "&" { Node::And(operands) } else { Node::Or(operands) }
        } else if super::actions::is_assignment(element) {
            let next = self.next_value(left, scope)?;
            Node::Compare(Comparison::Equal, next, self.assigned_value(element, scope)?)
        } else if let Some(&(how, _)) = COMPARISONS.iter().find(|it| it.1 == operator) {
            return self.comparison(element, how, [left, right], scope);
        } else if let Some(&(how, _)) = OPERATORS.iter().find(|it| it.1 == operator) {
            let (left, right) = (self.number(left, scope)?, self.number(right, scope)?);
            let may_be_negative = matches!(self.model.exprs().type_of(left), Type::Int(..0, _));
            if how == Operator::Remainder && may_be_negative {
                let message = "the left side of `%` may be negative, and then so is the result";
                self.note(element, Note::warning, message);
            }
            Node::Arithmetic(how, left, right)
        } else {
            return Err(element.error(format!("operator `{operator}` is not supported")));
        };
        self.add(element, node)
    }

    fn comparison(
        &mut self,
        element: Element<'a>,
        how: Comparison,
        [left, right]: [Element<'a>; 2],
        scope: &Scope<'a>,
    ) -> Result<ExprId, Error> {
        let (first, second) = (self.value(left, scope)?, self.value(right, scope)?);
        let on_state = self.automaton_in(&first).map(|it| (it, &second, right));
        let on_state = on_state.or_else(|| Some((self.automaton_in(&second)?, &first, left)));
        if let (
            Some((automaton, Value::Name(_, state), at)),
            Comparison::Equal | Comparison::NotEqual,
        ) = (on_state, how)
        {
            let draft = &self.automata[automaton];
            let found = draft.builder.find_state(self.original_names.of_states(&draft.name)(state));
            let state = found
                .ok_or_else(|| at.error(format!("`{}` has no state `{state}`", draft.name)))?;
            let exprs = self.model.exprs_mut();
            let is_there = exprs.in_state(ComponentId::new(automaton), state);
            return Ok(if how == Comparison::Equal { is_there } else { exprs.not(is_there) });
        }
        let node =
            Node::Compare(how, self.as_number(&first, left)?, self.as_number(&second, right)?);
        self.add(element, node)
    }

    fn automaton_in(&self, value: &Value) -> Option<usize> {
        let Value::Name(instance, name) = value else { return None };
        match self.component(*instance, name)? {
            Component::Automaton(automaton) => Some(automaton),
            Component::Variable(_) => None,
        }
    }

    fn call(&mut self, element: Element<'a>, scope: &Scope<'a>) -> Result<ExprId, Error> {
        let keeps_first = match element.required("FunctionName")? {
            "\\ite" => {
                let [test, then, otherwise] = element.exactly()?;
                let test = self.predicate(test, scope)?;
                let node =
                    Node::If(test, self.number(then, scope)?, self.number(otherwise, scope)?);
                return self.add(element, node);
            }
            "\\min" => Comparison::Less,
            "\\max" => Comparison::Greater,
            other => return Err(element.error(format!("function `{other}` is not supported"))),
        };
        let mut operands = element.children();
        let first = operands.next().ok_or_else(|| element.error("this call needs an argument"))?;
        operands.try_fold(self.number(first, scope)?, |best, operand| {
            let other = self.number(operand, scope)?;
            let is_better = self.add(operand, Node::Compare(keeps_first, best, other))?;
            self.add(operand, Node::If(is_better, best, other))
        })
    }
}
