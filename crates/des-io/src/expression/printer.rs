//! Writing expressions so that they read back as the very same ones.

use std::borrow::Cow;
use std::cell::OnceCell;

use des_core::{
    Component, ComponentId, Condition, Controller, Domain, Edge, Events, ExprId, Exprs, Model,
    Node, StateId, SymbolId,
};
use rustc_hash::{FxHashMap, FxHashSet};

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
    /// Ascending, so that each comes after those it uses.
    defined: Vec<ExprId>,
    names: FxHashMap<ExprId, String>,
    taken: FxHashSet<String>,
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
        let mut identifiers = Identifiers::new(str::to_owned);
        let mut names = FxHashMap::default();
        for &expr in &defined {
            let hint =
                exprs.name(expr).map_or_else(|| format!("d{}", names.len() + 1), str::to_owned);
            let mut candidates = std::iter::repeat_with(|| identifiers.assign(&hint));
            names.extend(
                candidates.find(|it| exprs.find_variable(it).is_none()).map(|it| (expr, it)),
            );
        }
        Self {
            events: model.events(),
            exprs,
            components: model.components(),
            observers,
            defined,
            taken: names.values().cloned().collect(),
            names,
            declared_symbols: OnceCell::new(),
        }
    }

    /// The name and the text of each part that is written apart: those that the source named,
    /// and those too large to repeat or to nest. Each comes after those it uses.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = (&str, String)> {
        self.defined.iter().map(|expr| (self.names[expr].as_str(), self.body(*expr)))
    }

    /// One of the roots.
    pub fn text(&self, expr: ExprId) -> String {
        self.names.get(&expr).map_or_else(|| self.body(expr), |name| spelled(name).into_owned())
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

    fn body(&self, root: ExprId) -> String {
        let mut text = String::new();
        let mut pending = self.spell(root, &mut text).1;
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(fixed) => text += fixed,
                Piece::Operand(expr, _) if self.names.contains_key(&expr) => {
                    text += &self.text(expr)
                }
                Piece::Operand(expr, least) => {
                    let (binding, pieces) = self.spell(expr, &mut text);
                    if binding < least {
                        text.push('(');
                        pending.push(Piece::Text(")"));
                    }
                    pending.extend(pieces.into_iter().rev());
                }
            }
        }
        text
    }

    /// Writes a leaf, or gives the pieces of anything else.
    fn spell(&self, expr: ExprId, text: &mut String) -> (Binding, Vec<Piece>) {
        use Piece::{Operand, Text};
        let infix = |left, sign, right| vec![left, Text(" "), Text(sign), Text(" "), right];
        let junction = |keyword, operands: &[ExprId]| {
            let pieces =
                operands.iter().flat_map(|&it| [Text(keyword), Operand(it, Binding::Negation)]);
            (Binding::Junction, pieces.skip(1).collect())
        };
        match *self.exprs.node(expr) {
            Node::Bool(value) => *text += &value.to_string(),
            Node::Int(value) => *text += &value.to_string(),
            Node::Symbol(symbol) => *text += &self.symbol(symbol),
            Node::Variable(variable) => *text += &spelled(self.exprs.variable(variable).name()),
            Node::InState(component, state) => *text += &self.state(component, state),
            Node::Not(operand) => {
                return (Binding::Negation, vec![Text("not "), Operand(operand, Binding::Atom)]);
            }
            Node::And(ref operands) => return junction(" and ", operands),
            Node::Or(ref operands) => return junction(" or ", operands),
            Node::Compare(how, left, right) => {
                let [left, right] = [left, right].map(|it| Operand(it, Binding::Sum));
                let sign = sign_of(&COMPARISONS, how).expect("every comparison has a sign");
                return (Binding::Comparison, infix(left, sign, right));
            }
            Node::Arithmetic(how, left, right) => {
                let (sign, binding, tighter) = match sign_of(&SUMS, how) {
                    Some(sign) => (Some(sign), Binding::Sum, Binding::Product),
                    None => (sign_of(&PRODUCTS, how), Binding::Product, Binding::Atom),
                };
                let sign = sign.expect("every operator has a sign");
                return (binding, infix(Operand(left, binding), sign, Operand(right, tighter)));
            }
            Node::If(test, then, otherwise) => {
                let [test, then] = [test, then].map(|it| Operand(it, Binding::Junction));
                let otherwise = Operand(otherwise, Binding::Choice);
                let pieces =
                    vec![Text("if "), test, Text(" then "), then, Text(" else "), otherwise];
                return (Binding::Choice, pieces);
            }
        }
        (Binding::Atom, Vec::new())
    }

    /// Whether a variable or a definition would capture `name`.
    fn is_shadowed(&self, name: &str) -> bool {
        self.taken.contains(name) || self.exprs.find_variable(name).is_some()
    }

    fn symbol(&self, symbol: SymbolId) -> String {
        let name = self.exprs.symbol_name(symbol);
        let declared = self.declared_symbols.get_or_init(|| declared_symbols(self.exprs).collect());
        let is_plain = declared.contains(&symbol) && !self.is_shadowed(name) && !name.contains('.');
        format!("{}{}", if is_plain { "" } else { "#" }, spelled(name))
    }

    fn state(&self, component: ComponentId, state: StateId) -> String {
        let component = (self.components.get(component.index()))
            .unwrap_or_else(|| &self.observers[component.index() - self.components.len()]);
        let (automaton, state) = (spelled(component.name()), component.state_name(state));
        let plain = format!("{automaton}.{state}");
        match is_word(&state) && !self.is_shadowed(&plain) {
            true => plain,
            false => format!("{automaton}.{}", quoted(&state)),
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
