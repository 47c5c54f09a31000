//! A proof in linear time that events and states are dead, by looking at each automaton alone.
//!
//! Suppose that an event can happen as soon as each automaton that has it can be in some state with
//! an edge for it, and that an expression can have any value as soon as something it rests on can
//! change. That finds all that can happen, and more. So what it does not find is dead. This is
//! conditional constant propagation, as compilers do it.

use des_core::{ComponentId, Edge, EventId, ExprId, Model, Node, StateId, Valuation, VariableId};
use rustc_hash::FxHashMap;

use super::census::{Census, Status};
use crate::meter::{Bounded, Meter};
use crate::values::Values;

/// Something that has turned out to be possible.
#[derive(Clone, Copy)]
enum Fact<'a> {
    /// The component is in this state.
    Reaches(ComponentId, StateId),
    /// The component is in the source of this edge, and its guard holds.
    Offers(ComponentId, Edge<'a>),
    /// One more of the automata and conditions of this event allows it.
    Allows(EventId),
    /// One more of the things that keep this expression at its first value is gone.
    Loosens(ExprId),
    /// The variable has another value than its first.
    Changes(VariableId),
}

struct Propagation<'a> {
    model: &'a Model,
    /// One state with each part at one of its initial values, and what expressions are there.
    first: Valuation,
    values: Values<'a>,
    facts: Vec<Fact<'a>>,
    /// For each expression, the loosenings that it takes to vary. At 0 it does.
    ties: Vec<u32>,
    /// For each expression, what becomes possible when it varies.
    waiting: Vec<Vec<Fact<'a>>>,
    leaves: FxHashMap<&'a Node, ExprId>,
    reached: Vec<Vec<bool>>,
    /// For each component, and each event of its alphabet, whether it offers it.
    offered: Vec<Vec<bool>>,
    /// For each event, the parts that do not allow it yet. At 0 it happens.
    objections: Vec<u32>,
    /// For each event that does not happen yet, the edges that are on offer.
    offers: Vec<Vec<(ComponentId, Edge<'a>)>>,
}

/// Settles in `census` what is dead in `model`, given the events that are known to be.
pub(super) fn rule_out(model: &Model, census: &mut Census, meter: &Meter<'_>) -> Bounded<()> {
    let mut propagation = Propagation::new(model, census);
    while let Some(fact) = propagation.facts.pop() {
        meter.poll()?;
        propagation.learn(fact);
    }
    for event in model.events().ids().filter(|it| propagation.objections[it.index()] > 0) {
        census.settle_event(event, false);
    }
    for (id, reached) in model.component_ids().zip(&propagation.reached) {
        for state in model.component(id).states().filter(|it| !reached[it.index()]) {
            census.settle_state(id, state, false);
        }
    }
    Ok(())
}

impl<'a> Propagation<'a> {
    fn new(model: &'a Model, census: &Census) -> Self {
        let (components, exprs) = (model.components(), model.exprs());
        let mut objections = vec![0; model.events().len()];
        components.iter().flat_map(|it| it.alphabet()).for_each(|it| objections[it.index()] += 1);
        for event in model.events().ids() {
            let is_out = objections[event.index()] == 0 || census.of_event(event) == Status::Dead;
            objections[event.index()] += u32::from(is_out);
        }
        let mut this = Self {
            model,
            first: Valuation::first(model),
            values: Values::new(exprs),
            facts: Vec::new(),
            ties: vec![1; exprs.node_count()],
            waiting: vec![Vec::new(); exprs.node_count()],
            leaves: FxHashMap::default(),
            reached: components.iter().map(|it| vec![false; it.state_count()]).collect(),
            offered: components.iter().map(|it| vec![false; it.alphabet().len()]).collect(),
            offers: vec![Vec::new(); objections.len()],
            objections,
        };
        if components.iter().any(|it| it.initial_states().is_empty()) {
            return this;
        }
        for (id, component) in model.component_ids().zip(components) {
            this.first.set_state(id, component.initial_states()[0].0);
            this.facts.extend(component.initial_states().iter().map(|it| Fact::Reaches(id, it.0)));
        }
        for (at, variable) in exprs.variables().iter().enumerate() {
            match variable.initial() {
                Some(value) => this.first.set_value(VariableId::new(at), value),
                None => this.facts.push(Fact::Changes(VariableId::new(at))),
            }
        }
        exprs.subterms(model.all_exprs()).into_iter().for_each(|expr| this.tie(expr));
        for condition in model.conditions() {
            for event in condition.events() {
                this.objections[event.index()] += 1;
                this.unless_always(condition.needs(), 0, Fact::Allows(event));
            }
        }
        this
    }

    /// Records what keeps `expr` at its first value.
    fn tie(&mut self, expr: ExprId) {
        let node = self.model.exprs().node(expr);
        let mut value = |expr| self.values.of(expr, &self.first);
        let mut operands: Vec<_> = node.operands().collect();
        match *node {
            Node::InState(..) | Node::Variable(_) => _ = self.leaves.insert(node, expr),
            Node::If(test, then, otherwise) => {
                operands = vec![test, if value(test) != 0 { then } else { otherwise }];
            }
            // A false conjunction stays false until every false operand can vary.
            Node::And(_) | Node::Or(_) if (value(expr) == 0) == matches!(node, Node::And(_)) => {
                let deciding = value(expr);
                operands.retain(|&it| value(it) == deciding);
                self.ties[expr.index()] = operands.len() as u32;
            }
            _ => {}
        }
        operands.iter().for_each(|it| self.waiting[it.index()].push(Fact::Loosens(expr)));
    }

    /// Learns `fact` as soon as `expr` can have another value than `value`.
    fn unless_always(&mut self, expr: ExprId, value: i32, fact: Fact<'a>) {
        if self.ties[expr.index()] == 0 || self.values.of(expr, &self.first) != value {
            self.facts.push(fact);
        } else {
            self.waiting[expr.index()].push(fact);
        }
    }

    fn loosen(&mut self, leaf: &Node) {
        self.facts.extend(self.leaves.get(leaf).copied().map(Fact::Loosens));
    }

    fn learn(&mut self, fact: Fact<'a>) {
        match fact {
            Fact::Reaches(id, state) => {
                let component = self.model.component(id);
                if component.is_forbidden(state)
                    || std::mem::replace(&mut self.reached[id.index()][state.index()], true)
                {
                    return;
                } else if state != self.first.state(id) {
                    self.loosen(&Node::InState(id, state));
                    self.loosen(&Node::InState(id, self.first.state(id)));
                }
                for edge in
                    component.edges_from(state).filter(|it| !component.is_forbidden(it.target))
                {
                    self.unless_always(edge.guard, 0, Fact::Offers(id, edge));
                }
            }
            Fact::Offers(id, edge) if self.objections[edge.event.index()] == 0 => {
                self.take(id, edge)
            }
            Fact::Offers(id, edge) => {
                self.offers[edge.event.index()].push((id, edge));
                let at = self.model.component(id).alphabet().position(edge.event);
                let offered = &mut self.offered[id.index()][at.expect("it is in the alphabet")];
                if !std::mem::replace(offered, true) {
                    self.facts.push(Fact::Allows(edge.event));
                }
            }
            Fact::Allows(event) => {
                self.objections[event.index()] -= 1;
                if self.objections[event.index()] == 0 {
                    let offers = std::mem::take(&mut self.offers[event.index()]);
                    offers.into_iter().for_each(|(id, edge)| self.take(id, edge));
                }
            }
            Fact::Loosens(expr) if self.ties[expr.index()] > 0 => {
                self.ties[expr.index()] -= 1;
                if self.ties[expr.index()] == 0 {
                    self.facts.append(&mut self.waiting[expr.index()]);
                }
            }
            Fact::Loosens(_) => {}
            Fact::Changes(variable) => self.loosen(&Node::Variable(variable)),
        }
    }

    fn take(&mut self, id: ComponentId, edge: Edge<'a>) {
        self.facts.push(Fact::Reaches(id, edge.target));
        for update in edge.updates {
            let first = self.first.value(update.variable);
            self.unless_always(update.value, first, Fact::Changes(update.variable));
        }
    }
}
