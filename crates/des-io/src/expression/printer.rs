//! Writing expressions so that they read back as the very same ones.

use std::borrow::Cow;
use std::cell::OnceCell;

use des_core::{
    Component, ComponentId, Condition, Controller, Domain, Edge, Events, ExprId, Exprs, Model,
    Node, StateId, SymbolId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{numbered_name, position_in_name};
use super::lexer::{is_bare, is_number, is_word};
use super::parser::{COMPARISONS, PRODUCTS, SUMS};
use crate::Identifiers;

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Junction,
    Negation,
    Comparison,
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    /// An operand, in parentheses if it binds less tightly than this.
    Operand(ExprId, Binding),
}

/// Writes a set of expressions that share their [definitions](Self::definitions).
#[derive(Debug)]
pub struct Printer<'a> {
    events: &'a Events,
    exprs: &'a Exprs,
    components: &'a [Component],
    observers: &'a [Component],
    /// Ascending, so that each comes after those it uses, and each with its name.
    defined: Vec<(ExprId, String)>,
    /// The position of each in `defined`.
    positions: FxHashMap<ExprId, usize>,
    /// The names in `defined` that are not [numbered](numbered_name).
    own_names: FxHashSet<String>,
    declared_symbols: OnceCell<FxHashSet<SymbolId>>,
}

impl<'a> Printer<'a> {
    /// Prepares to write `roots`, each listed once for each place where it will stand. For the
    /// guards of a controller, pass its closed loop as the model.
    pub fn new(model: &'a Model, roots: impl IntoIterator<Item = ExprId>) -> Self {
        Self::over(model, model.exprs(), &[], roots.into_iter().collect())
    }

    pub(crate) fn for_controller(model: &'a Model, controller: &'a Controller) -> Self {
        let parts = [controller.observers(), controller.supervisors(), controller.coordinators()];
        let roots = (parts.into_iter().flatten().flat_map(Component::exprs))
            .chain(controller.conditions().iter().map(Condition::needs))
            .chain(controller.guards().iter().map(|guard| guard.1))
            .chain([controller.initial()]);
        Self::over(model, controller.exprs(), controller.observers(), roots.collect())
    }

    fn over(
        model: &'a Model,
        exprs: &'a Exprs,
        observers: &'a [Component],
        roots: Vec<ExprId>,
    ) -> Self {
        let is_named = |&expr: &ExprId| {
            exprs.name(expr).is_some() && exprs.node(expr).operands().next().is_some()
        };
        let mut defined = exprs.definitions(roots.iter().copied());
        defined.extend(exprs.subterms(roots).into_iter().filter(is_named));
        defined.sort_unstable();
        defined.dedup();
        let (mut identifiers, mut own_names) =
            (Identifiers::new(str::to_owned), FxHashSet::default());
        let count = defined.len();
        let name = |(at, &expr): (usize, &ExprId)| {
            let numbered = numbered_name(at);
            let hint = exprs.name(expr).unwrap_or(&numbered);
            let is_free = |name: &str| exprs.find_variable(name).is_none();
            if hint == numbered && is_free(hint) {
                return (expr, numbered);
            }
            let is_reserved = |name: &str| position_in_name(name).is_some_and(|it| it < count);
            let mut candidates = std::iter::repeat_with(|| identifiers.assign(hint));
            let own =
                candidates.find(|it| is_free(it) && !is_reserved(it)).expect("they never end");
            own_names.insert(own.clone());
            (expr, own)
        };
        Self {
            events: model.events(),
            exprs,
            components: model.components(),
            observers,
            positions: defined.iter().copied().zip(0..).collect(),
            defined: defined.iter().enumerate().map(name).collect(),
            own_names,
            declared_symbols: OnceCell::new(),
        }
    }

    /// The name and the text of each part that is written apart: those that the source named,
    /// and those too large to repeat or to nest. Each comes after those it uses.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = (&str, String)> {
        let mut pending = Vec::new();
        self.defined.iter().map(move |(expr, name)| (name.as_str(), self.body(*expr, &mut pending)))
    }

    /// One of the roots.
    pub fn text(&self, expr: ExprId) -> String {
        self.reference(expr).map_or_else(|| self.body(expr, &mut Vec::new()), Cow::into_owned)
    }

    /// How to refer to `expr`, if it is written apart.
    fn reference(&self, expr: ExprId) -> Option<Cow<'_, str>> {
        let name = &self.defined[*self.positions.get(&expr)?].1;
        Some(if self.own_names.is_empty() { name.into() } else { spelled(name) })
    }

    /// `EVENTS needs PREDICATE`, for a condition whose predicate is among the roots.
    pub fn condition(&self, condition: &Condition) -> String {
        let names = condition.events().iter().map(|event| self.events.name(event));
        let names: Vec<_> =
            names.map(|it| if is_number(it) { it.into() } else { spelled(it) }).collect();
        format!("{} needs {}", names.join(", "), self.text(condition.needs()))
    }

    /// `when GUARD do UPDATES`, for an edge whose expressions are among the roots. It is empty for
    /// a plain edge.
    pub fn action(&self, edge: &Edge<'_>) -> String {
        let mut text = String::new();
        if edge.guard != ExprId::TRUE {
            text = format!("when {}", self.text(edge.guard));
        }
        for (at, update) in edge.updates.iter().enumerate() {
            let lead = if at > 0 {
                ","
            } else if text.is_empty() {
                "do"
            } else {
                " do"
            };
            let variable = spelled(self.exprs.variable(update.variable).name());
            text += &format!("{lead} {variable} := {}", self.text(update.value));
        }
        text
    }

    /// `pending` is an empty stack to work with.
    fn body(&self, root: ExprId, pending: &mut Vec<Piece>) -> String {
        let mut text = String::with_capacity(128);
        self.spell(root, Binding::Choice, &mut text, pending);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(fixed) => text += fixed,
                Piece::Operand(expr, least) => match self.reference(expr) {
                    Some(name) => text += &name,
                    None => self.spell(expr, least, &mut text, pending),
                },
            }
        }
        text
    }

    /// Writes a leaf, or stacks the pieces of anything else, in parentheses if it binds less tightly
    /// than `least`.
    fn spell(&self, expr: ExprId, least: Binding, text: &mut String, pending: &mut Vec<Piece>) {
        use Piece::{Operand, Text};
        let first = pending.len();
        let mut add = |binding, pieces: &[Piece]| {
            pending.extend_from_slice(pieces);
            binding
        };
        let infix = |left, sign, right| [left, Text(" "), Text(sign), Text(" "), right];
        let binding = match *self.exprs.node(expr) {
            Node::Bool(value) => return *text += &value.to_string(),
            Node::Int(value) => return *text += &value.to_string(),
            Node::Symbol(symbol) => return *text += &self.symbol(symbol),
            Node::Variable(variable) => {
                return *text += &spelled(self.exprs.variable(variable).name());
            }
            Node::InState(component, state) => return self.state(component, state, text),
            Node::Not(operand) => {
                add(Binding::Negation, &[Text("not "), Operand(operand, Binding::Atom)])
            }
            ref node @ (Node::And(ref operands) | Node::Or(ref operands)) => {
                let keyword = Text(if matches!(node, Node::And(_)) { " and " } else { " or " });
                let pieces =
                    operands.iter().flat_map(|&it| [keyword, Operand(it, Binding::Negation)]);
                pending.extend(pieces.skip(1));
                Binding::Junction
            }
            Node::Compare(how, left, right) => {
                let [left, right] = [left, right].map(|it| Operand(it, Binding::Sum));
                let sign = sign_of(&COMPARISONS, how).expect("every comparison has a sign");
                add(Binding::Comparison, &infix(left, sign, right))
            }
            Node::Arithmetic(how, left, right) => {
                let (sign, binding, tighter) = match sign_of(&SUMS, how) {
                    Some(sign) => (Some(sign), Binding::Sum, Binding::Product),
                    None => (sign_of(&PRODUCTS, how), Binding::Product, Binding::Atom),
                };
                let sign = sign.expect("every operator has a sign");
                add(binding, &infix(Operand(left, binding), sign, Operand(right, tighter)))
            }
            Node::If(test, then, otherwise) => {
                let [test, then] = [test, then].map(|it| Operand(it, Binding::Junction));
                let otherwise = Operand(otherwise, Binding::Choice);
                add(
                    Binding::Choice,
                    &[Text("if "), test, Text(" then "), then, Text(" else "), otherwise],
                )
            }
        };
        if binding < least {
            text.push('(');
            pending.push(Text(")"));
        }
        pending[first..].reverse();
    }

    /// Whether a variable or a definition may capture `name`.
    fn is_shadowed(&self, name: &str) -> bool {
        position_in_name(name).is_some_and(|at| at < self.defined.len())
            || self.own_names.contains(name)
            || self.exprs.find_variable(name).is_some()
    }

    fn symbol(&self, symbol: SymbolId) -> String {
        let name = self.exprs.symbol_name(symbol);
        let declared = self.declared_symbols.get_or_init(|| declared_symbols(self.exprs).collect());
        let is_plain = declared.contains(&symbol) && !self.is_shadowed(name) && !name.contains('.');
        format!("{}{}", if is_plain { "" } else { "#" }, spelled(name))
    }

    fn state(&self, component: ComponentId, state: StateId, text: &mut String) {
        let component = (self.components.get(component.index()))
            .unwrap_or_else(|| &self.observers[component.index() - self.components.len()]);
        let (automaton, state) = (spelled(component.name()), component.state_name(state));
        let start = text.len();
        text.extend([&*automaton, ".", &state]);
        if !is_word(&state) || self.is_shadowed(&text[start..]) {
            text.replace_range(text.len() - state.len().., &quoted(&state));
        }
    }
}

/// The values of the enumerated variables.
pub(super) fn declared_symbols(exprs: &Exprs) -> impl Iterator<Item = SymbolId> {
    exprs.variables().iter().flat_map(|variable| match variable.domain() {
        Domain::Enum(symbols) => symbols.iter().copied(),
        _ => [].iter().copied(),
    })
}

fn sign_of<T: PartialEq>(signs: &[(&'static str, T)], wanted: T) -> Option<&'static str> {
    signs.iter().find(|sign| sign.1 == wanted).map(|sign| sign.0)
}

fn spelled(name: &str) -> Cow<'_, str> {
    if is_bare(name) { name.into() } else { quoted(name).into() }
}

fn quoted(name: &str) -> String {
    format!("'{}'", name.replace('\'', "''"))
}
