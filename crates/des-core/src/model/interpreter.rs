//! The meaning of a model, one step at a time.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::expr::Evaluator;
use crate::{
    ComponentId, EventId, ExprId, LimitExceeded, Model, Node, Role, StateId, Valuation, VariableId,
};

/// Why an event is impossible, a violation or disabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The event is in no alphabet.
    Unused,
    /// This component has the event, but no edge for it whose guard holds.
    Component(ComponentId),
    /// The condition at this position of [`Model::conditions`] does not hold.
    Condition(usize),
    /// The invariant at this position of [`Model::invariants`] would not hold.
    Invariant(usize),
    /// This component would be in a forbidden state.
    Forbidden(ComponentId),
    /// This variable would leave its domain.
    Range(VariableId),
}

/// What an event would do in one state. Reuse it between calls of [`Interpreter::step`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// The first reason why the plant cannot do it. If there is one, the other fields mean nothing.
    pub impossible: Option<Cause>,
    /// The requirements that it breaks.
    pub violations: Vec<Cause>,
    /// The parts of the controller that disable it.
    pub disabled_by: Vec<Cause>,
    /// The new states of the components that take an edge.
    pub moves: Vec<(ComponentId, StateId)>,
    /// The new values of the variables that are assigned.
    pub assignments: Vec<(VariableId, i32)>,
    /// The number of [outcomes](Interpreter::outcome) that the event has in this state, of which
    /// this step is one. It is at least 1. Some may be impossible, and some may be alike.
    pub outcomes: usize,
}

impl Step {
    /// Whether it can happen in the closed loop: it is possible and not disabled.
    pub fn is_enabled(&self) -> bool {
        self.impossible.is_none() && self.disabled_by.is_empty()
    }

    /// Takes the step.
    pub fn apply(&self, state: &mut Valuation) {
        self.moves.iter().for_each(|&(component, target)| state.set_state(component, target));
        self.assignments.iter().for_each(|&(variable, value)| state.set_value(variable, value));
    }

    fn object(&mut self, role: Role, cause: Cause) {
        if role == Role::Plant {
            self.impossible = Some(cause);
        }
        if role.is_specification() {
            self.violations.push(cause);
        }
        if role.is_controller() {
            self.disabled_by.push(cause);
        }
    }
}

/// Steps through a model. This is the definition that every engine follows.
///
/// On an event, each component that has it takes an edge whose guard holds, and all updates read
/// the old state. A component that has no such edge stays put and objects, as does a condition that
/// fails. A plant's objection makes the event *impossible*, a specification's makes it a
/// *violation*, and a controller's *disables* it.
///
/// On an uncontrollable event a component may have several such edges. Each way to choose one in
/// every component is an *outcome*, and any outcome may happen. A controllable event has one
/// outcome: the first edge counts, and synthesis refuses a model where another would differ.
///
/// Taking a variable out of its domain is a violation too. Otherwise the step is impossible if its
/// end breaks a plant invariant, and a violation if its end breaks a required invariant or has a
/// forbidden state.
#[derive(Clone, Debug)]
pub struct Interpreter<'a> {
    model: &'a Model,
    evaluator: Evaluator<'a>,
    rules: Rules<'a>,
}

/// A component or a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    State(ComponentId),
    Value(VariableId),
}

fn slots_read(model: &Model, expr: ExprId) -> impl Iterator<Item = Slot> + use<> {
    let support = model.exprs().support([expr]);
    let variables = support.variables.into_iter().map(Slot::Value);
    support.components.into_iter().map(Slot::State).chain(variables)
}

impl<'a> Interpreter<'a> {
    /// Prepares to step through `model`.
    pub fn new(model: &'a Model) -> Self {
        Self { model, evaluator: Evaluator::new(model.exprs()), rules: Rules::new(model) }
    }

    /// Whether `predicate` holds in `state`.
    pub fn holds(&mut self, predicate: ExprId, state: &Valuation) -> bool {
        self.evaluator.holds(predicate, state)
    }

    /// Works out what `event` would do in `state`, which is itself no violation. If it has several
    /// [outcomes](Self::outcome), this is the first.
    pub fn step(&mut self, state: &Valuation, event: EventId, step: &mut Step) {
        self.outcome(state, event, 0, step);
    }

    /// Works out one outcome of `event` in `state`. They are numbered from 0 up to
    /// [`Step::outcomes`], which every call sets.
    pub fn outcome(&mut self, state: &Valuation, event: EventId, number: usize, step: &mut Step) {
        let value = |expr, next: Option<&_>| self.evaluator.value(expr, next.unwrap_or(state));
        self.rules.outcome(state, event, number, step, value);
    }

    /// As [`outcome`](Self::outcome), for a caller that keeps the values of expressions between
    /// calls. `value` gives that of an expression in `state`, or in the successor if it gets one.
    #[inline]
    pub fn outcome_with(
        &mut self,
        state: &Valuation,
        event: EventId,
        number: usize,
        step: &mut Step,
        value: impl FnMut(ExprId, Option<&Valuation>) -> i32,
    ) {
        self.rules.outcome(state, event, number, step, value);
    }

    /// The required invariants that `state` breaks, and its forbidden states.
    pub fn violations_in(&mut self, state: &Valuation) -> Vec<Cause> {
        let model = self.model;
        let forbidden = (model.component_ids())
            .filter(|&id| model.component(id).is_forbidden(state.state(id)))
            .map(Cause::Forbidden);
        let broken = (model.invariants().iter().enumerate())
            .filter(|(_, it)| it.role() != Role::Plant && !self.holds(it.holds(), state))
            .map(|(at, _)| Cause::Invariant(at));
        forbidden.chain(broken).collect()
    }

    /// Whether the closed loop marks `state`: the marking predicates hold, and the plants and the
    /// controller are in marked states.
    pub fn is_marked(&mut self, state: &Valuation) -> bool {
        self.is_marked_by(state, |role| role != Role::Specification)
    }

    /// Whether the marking predicates hold and every component whose role `counts` is marked.
    pub fn is_marked_by(&mut self, state: &Valuation, counts: impl Fn(Role) -> bool) -> bool {
        let model = self.model;
        (model.component_ids().filter(|&id| counts(model.component(id).role())))
            .map(|id| model.component(id).marking(state.state(id)))
            .chain(model.marked_predicates().iter().copied())
            .all(|marking| self.holds(marking, state))
    }

    /// The first `wanted` initial states: every component in an initial state, every variable at
    /// an initial value, and the initial predicates and plant invariants true. Violations and
    /// states that [`Model::controller_initial`] rejects are among them.
    ///
    /// # Errors
    /// If finding them takes more than `max_attempts` choices of a value.
    pub fn initial_states(
        &mut self,
        wanted: usize,
        max_attempts: usize,
    ) -> Result<Vec<Valuation>, LimitExceeded> {
        let model = self.model;
        let mut state = Valuation::first(model);
        let mut open = Vec::new();
        for id in model.component_ids() {
            match model.component(id).initial_states() {
                [] => return Ok(Vec::new()),
                [(only, _)] => state.set_state(id, *only),
                several => open.push((Slot::State(id), several.len() as u64)),
            }
        }
        for (at, variable) in model.exprs().variables().iter().enumerate() {
            match variable.initial() {
                Some(value) => state.set_value(VariableId::new(at), value),
                None => open.push((Slot::Value(VariableId::new(at)), variable.domain().size())),
            }
        }
        let checks = initial_checks(model, &open);

        // Backtracking: `tried[d]` counts the values that slot `d` has had.
        let (mut found, mut tried, mut attempts) = (Vec::new(), Vec::new(), 0);
        loop {
            let passes = checks[tried.len()].iter().all(|&(only_in, predicate)| {
                only_in.is_some_and(|(id, start)| state.state(id) != start)
                    || self.evaluator.holds(predicate, &state)
            });
            if passes && tried.len() == open.len() {
                found.push(state.clone());
            } else if passes {
                tried.push(0);
            }
            while tried.last().is_some_and(|&count| count == open[tried.len() - 1].1) {
                tried.pop();
            }
            let depth = tried.len();
            let Some(count) = tried.last_mut().filter(|_| found.len() < wanted) else {
                return Ok(found);
            };
            attempts += 1;
            if attempts > max_attempts {
                return Err(LimitExceeded::new(max_attempts));
            }
            match open[depth - 1].0 {
                Slot::State(id) => {
                    state.set_state(id, model.component(id).initial_states()[*count as usize].0);
                }
                Slot::Value(id) => {
                    state.set_value(id, model.exprs().variable(id).domain().value(*count));
                }
            }
            *count += 1;
        }
    }
}

/// What concerns each event.
#[derive(Clone, Debug)]
struct Rules<'a> {
    model: &'a Model,
    /// For each event, the components that have it, plants first.
    components: Vec<Vec<ComponentId>>,
    /// For each event, the positions of its conditions.
    conditions: Vec<Vec<usize>>,
    /// For each event, the positions of the invariants that read something it can change.
    invariants: Vec<Vec<usize>>,
    /// Room for the successor, in which the invariants are read.
    next: Valuation,
}

impl<'a> Rules<'a> {
    fn new(model: &'a Model) -> Self {
        let event_count = model.events().len();
        let mut components = vec![Vec::new(); event_count];
        let mut changed_by: FxHashMap<Slot, Vec<EventId>> = FxHashMap::default();
        let mut ids: Vec<_> = model.component_ids().collect();
        ids.sort_by_key(|&id| model.component(id).role() != Role::Plant);
        for id in ids {
            let component = model.component(id);
            component.alphabet().iter().for_each(|event| components[event.index()].push(id));
            if !model.invariants().is_empty() {
                changed_by.insert(Slot::State(id), component.alphabet().iter().collect());
                for edge in component.edges() {
                    for update in edge.updates {
                        let events = changed_by.entry(Slot::Value(update.variable)).or_default();
                        events.push(edge.event);
                    }
                }
            }
        }
        let mut conditions = vec![Vec::new(); event_count];
        for (at, condition) in model.conditions().iter().enumerate() {
            condition.events().iter().for_each(|event| conditions[event.index()].push(at));
        }
        let mut invariants = vec![Vec::new(); event_count];
        for (at, invariant) in model.invariants().iter().enumerate() {
            let slots = slots_read(model, invariant.holds());
            for event in slots.filter_map(|slot| changed_by.get(&slot)).flatten() {
                if invariants[event.index()].last() != Some(&at) {
                    invariants[event.index()].push(at);
                }
            }
        }
        Self { model, components, conditions, invariants, next: Valuation::first(model) }
    }

    fn outcome(
        &mut self,
        state: &Valuation,
        event: EventId,
        number: usize,
        step: &mut Step,
        mut value: impl FnMut(ExprId, Option<&Valuation>) -> i32,
    ) {
        let model = self.model;
        step.outcomes = 1;
        let components = &self.components[event.index()];
        step.impossible = components.is_empty().then_some(Cause::Unused);
        step.violations.clear();
        step.disabled_by.clear();
        step.moves.clear();
        step.assignments.clear();
        let mut in_range = true;
        for &id in components {
            let component = model.component(id);
            let edges = component.edges_on(state.state(id), event);
            let has_choice = edges.len() > 1 && !model.events().is_controllable(event);
            let mut enabled =
                edges.filter(|edge| edge.guard == ExprId::TRUE || value(edge.guard, None) != 0);
            let Some(mut edge) = enabled.next() else {
                step.object(component.role(), Cause::Component(id));
                if step.impossible.is_some() {
                    step.outcomes = 1;
                    return;
                }
                continue;
            };
            if has_choice {
                let enabled: SmallVec<[_; 4]> = [edge].into_iter().chain(enabled).collect();
                edge = enabled[number / step.outcomes % enabled.len()];
                step.outcomes = step.outcomes.saturating_mul(enabled.len());
            }
            step.moves.push((id, edge.target));
            if component.is_forbidden(edge.target) {
                step.violations.push(Cause::Forbidden(id));
            }
            for update in edge.updates {
                let value = value(update.value, None);
                if model.exprs().variable(update.variable).domain().position(value).is_some() {
                    step.assignments.push((update.variable, value));
                } else {
                    step.violations.push(Cause::Range(update.variable));
                    in_range = false;
                }
            }
        }
        for &at in &self.conditions[event.index()] {
            let condition = &model.conditions()[at];
            if step.impossible.is_none() && value(condition.needs(), None) == 0 {
                step.object(condition.role(), Cause::Condition(at));
            }
        }
        let invariants = &self.invariants[event.index()];
        if in_range && step.impossible.is_none() && !invariants.is_empty() {
            self.next.copy_from(state);
            step.apply(&mut self.next);
            for &at in invariants {
                let invariant = &model.invariants()[at];
                if step.impossible.is_none() && value(invariant.holds(), Some(&self.next)) == 0 {
                    step.object(invariant.role(), Cause::Invariant(at));
                }
            }
        }
    }
}

/// A predicate on initial states, perhaps only for those with a component in a given state.
type InitialCheck = (Option<(ComponentId, StateId)>, ExprId);

/// The checks that can be made once the first 0, 1, 2... open slots have values.
fn initial_checks(model: &Model, open: &[(Slot, u64)]) -> Vec<Vec<InitialCheck>> {
    let depths: FxHashMap<_, _> = open.iter().zip(1..).map(|(it, depth)| (it.0, depth)).collect();
    let of_states = model.component_ids().flat_map(|id| {
        let initial = model.component(id).initial_states().iter();
        initial.map(move |&(state, predicate)| (Some((id, state)), predicate))
    });
    let of_plant = model.invariants().iter().filter(|it| it.role() == Role::Plant);
    let of_model = model.initial_predicates().iter().copied().chain(of_plant.map(|it| it.holds()));
    let mut checks = vec![Vec::new(); open.len() + 1];
    let mut pending: Vec<_> =
        of_states.chain(of_model.map(|predicate| (None, predicate))).collect();
    let mut seen = FxHashSet::default();
    while let Some((only_in, predicate)) = pending.pop() {
        // Each operand of a conjunction is checked as soon as it can be.
        if predicate == ExprId::TRUE || !seen.insert((only_in, predicate)) {
            continue;
        } else if let Node::And(operands) = model.exprs().node(predicate) {
            pending.extend(operands.iter().map(|&it| (only_in, it)));
            continue;
        }
        let slots = slots_read(model, predicate).chain(only_in.map(|(id, _)| Slot::State(id)));
        let depth = slots.filter_map(|slot| depths.get(&slot).copied()).max().unwrap_or(0);
        checks[depth].push((only_in, predicate));
    }
    checks
}
