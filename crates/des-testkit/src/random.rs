//! Small seeded random models that are quick to solve naively. They are deterministic and have no
//! goals, until [`with_outcomes`] and [`with_goals`] add those.

use des_core::Role::{Plant, Specification};
use des_core::{
    Automaton, AutomatonBuilder, Comparison, ComponentBuilder, ComponentId, Condition, Domain,
    Edge, EventId, EventSet, ExprId, Exprs, Invariant, Model, ModelBuilder, Node, Operator,
    Reachable, Role, StateId, Update, VariableId,
};
use fastrand::Rng;

use crate::Sketch;

fn chance(random: &mut Rng, probability: f64) -> bool {
    random.f64() < probability
}

/// An automaton of up to `max_states` states, perhaps none, over some of the first `events` ids.
pub fn automaton(random: &mut Rng, max_states: usize, events: usize) -> Automaton {
    let alphabet: EventSet =
        (0..events).map(EventId::new).filter(|_| chance(random, 0.7)).collect();
    let (states, density) = (random.usize(0..=max_states), 0.2 + 0.7 * random.f64());
    let mut builder = AutomatonBuilder::new(alphabet.clone());
    for _ in 0..states {
        for event in &alphabet {
            if chance(random, density) {
                builder.transition(event, StateId::new(random.usize(0..states)));
            }
        }
        builder.end_state(chance(random, 0.4));
    }
    builder.build((states > 0).then_some(StateId::new(0)))
}

fn with_events(random: &mut Rng, count: usize) -> ModelBuilder {
    let mut model = ModelBuilder::new("random");
    for event in 0..count {
        model.events_mut().add(&format!("e{event}"), chance(random, 0.65)).expect("a new name");
    }
    model
}

/// States and blocked events, but no edge yet.
fn skeleton(
    random: &mut Rng,
    at: usize,
    role: Role,
    events: usize,
) -> (ComponentBuilder, EventSet) {
    let letter = if role == Plant { 'G' } else { 'E' };
    let mut component = ComponentBuilder::new(&format!("{letter}{at}"), role);
    for number in 0..random.usize(1..=4) {
        let state = component.state(&format!("s{number}"));
        component.set_marked(state, chance(random, if number == 0 { 0.9 } else { 0.4 }));
        if number > 0 && chance(random, 0.04) {
            component.forbid(state);
        }
    }
    component.set_initial(StateId::new(0), true);
    let size = random.usize(1..=4);
    let alphabet: EventSet = (0..size).map(|_| EventId::new(random.usize(0..events))).collect();
    alphabet.iter().for_each(|event| component.add_event(event));
    (component, alphabet)
}

fn roles(random: &mut Rng, most: usize) -> Vec<Role> {
    let mut roles = vec![Plant; random.usize(1..=most)];
    roles.extend(vec![Specification; random.usize(0..=most)]);
    roles
}

/// Automata with no structure: plants share events, block, or meet no specification; events are
/// blocked or only in specifications; some states are forbidden; many models have no supervisor.
pub fn plain_model(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    let events = random.usize(2..=10);
    let mut model = with_events(random, events);
    for (at, role) in roles(random, 4).into_iter().enumerate() {
        let (mut component, alphabet) = skeleton(random, at, role, events);
        let states = component.state_count();
        for (source, event) in (0..states).flat_map(|it| alphabet.iter().map(move |e| (it, e))) {
            let lenient = role == Specification && !model.events().is_controllable(event);
            if chance(random, if lenient { 0.85 } else { 0.65 }) {
                component.edge(StateId::new(source), event, StateId::new(random.usize(0..states)));
            }
        }
        model.add_component(component.build());
    }
    model.build().expect("well formed")
}

/// Cyclic machines that compete for resources and fill buffers, so that supervisors often
/// conflict. Some machines share an event, and some resources are plants.
pub fn competing_model(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    let mut model = Sketch::new("competing");
    let mut machines: Vec<Vec<String>> = Vec::new();
    for at in 0..random.usize(2..=4) {
        let mut events: Vec<_> = (0..random.usize(2..=5)).map(|it| format!("m{at}e{it}")).collect();
        for (step, event) in events.iter().enumerate() {
            if step == 0 || chance(random, 0.55) {
                model.controllable(event);
            }
        }
        if at > 0 && chance(random, 0.2) {
            let shared = random.choice(&machines[at - 1]).expect("a machine has events").clone();
            events.insert(random.usize(1..=events.len()), shared);
        }
        model.cycle(&format!("M{at}"), Plant, &events.join(" "));
        machines.push(events);
    }
    for at in 0..random.usize(2..=5) {
        let first = random.usize(0..machines.len());
        let second = (first + random.usize(1..machines.len())) % machines.len();
        let [(take, free), (other_take, other_free)] = [first, second].map(|machine| {
            let events = &machines[machine];
            let take = random.usize(0..events.len() - 1);
            (&events[take], &events[random.usize(take + 1..events.len())])
        });
        if free == other_take || take == other_take {
            continue;
        } else if chance(random, 0.25) {
            model.buffer(&format!("B{at}"), random.usize(1..=2), free, other_take);
        } else {
            let role = if chance(random, 0.15) { Plant } else { Specification };
            let users = format!("{take} / {free}, {other_take} / {other_free}");
            model.resource(&format!("R{at}"), role, &users);
        }
    }
    model.build()
}

/// Draws expressions over the components and variables of one model.
struct Vocabulary {
    state_counts: Vec<usize>,
    variables: Vec<VariableId>,
}

impl Vocabulary {
    fn of(model: &Model) -> Self {
        Self {
            state_counts: model.components().iter().map(|it| it.state_count()).collect(),
            variables: (0..model.exprs().variables().len()).map(VariableId::new).collect(),
        }
    }

    fn predicate(&self, random: &mut Rng, exprs: &mut Exprs, depth: u32) -> ExprId {
        let variable = random.choice(&self.variables).copied();
        match (random.u32(0..if depth == 0 { 3 } else { 8 }), variable) {
            (0, Some(variable)) => {
                use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
                let all = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
                let ordered = matches!(exprs.variable(variable).domain(), Domain::Int(..));
                let how = all[random.usize(0..if ordered { 6 } else { 2 })];
                let left = exprs.add(Node::Variable(variable)).expect("a variable");
                let right = self.value(random, exprs, variable, depth.saturating_sub(1));
                exprs.add(Node::Compare(how, left, right)).expect("one type")
            }
            (0..=2, _) => {
                let component = random.usize(0..self.state_counts.len());
                let state = StateId::new(random.usize(0..self.state_counts[component]));
                exprs.in_state(ComponentId::new(component), state)
            }
            (form, _) => {
                let [a, b] = [(); 2].map(|()| self.predicate(random, exprs, depth - 1));
                match form {
                    3 | 4 => exprs.not(a),
                    5 => exprs.and([a, b]),
                    _ => exprs.or([a, b]),
                }
            }
        }
    }

    /// A value of the type of `variable`, which an integer may take out of its domain.
    fn value(
        &self,
        random: &mut Rng,
        exprs: &mut Exprs,
        variable: VariableId,
        depth: u32,
    ) -> ExprId {
        let domain = exprs.variable(variable).domain().clone();
        let node = match (random.u32(0..if depth == 0 { 1 } else { 4 }), &domain) {
            (1 | 2, Domain::Int(..)) => {
                use Operator::{Add, Divide, Multiply, Remainder, Subtract};
                let how = [Add, Add, Subtract, Multiply, Divide, Remainder][random.usize(0..6)];
                let left = exprs.add(Node::Variable(variable)).expect("a variable");
                let right = exprs.add(Node::Int(random.i32(1..=2))).expect("a constant");
                Node::Arithmetic(how, left, right)
            }
            (1 | 2, Domain::Bool) => return self.predicate(random, exprs, depth - 1),
            (3, _) => {
                let [a, b] = [(); 2].map(|()| self.value(random, exprs, variable, depth - 1));
                Node::If(self.predicate(random, exprs, 0), a, b)
            }
            _ => return exprs.literal(variable, domain.value(random.u64(0..domain.size()))),
        };
        exprs.add(node).expect("well typed")
    }

    /// A predicate that holds more often than not.
    fn lenient(&self, random: &mut Rng, exprs: &mut Exprs) -> ExprId {
        let [a, b] = [(); 2].map(|()| self.predicate(random, exprs, 1));
        let not_a = exprs.not(a);
        exprs.or([not_a, b])
    }
}

fn variables(random: &mut Rng, exprs: &mut Exprs) -> Vec<VariableId> {
    let count = random.usize(0..=2);
    let declare = |at| {
        let domain = match random.u32(0..3) {
            0 => Domain::Bool,
            1 => Domain::Int(random.i32(-2..=1), random.i32(1..=3)),
            _ => Domain::Enum(["red", "amber", "green"].map(|it| exprs.symbol(it)).into()),
        };
        let initial = chance(random, 0.85).then(|| domain.value(random.u64(0..domain.size())));
        exprs.declare(&format!("v{at}"), domain, initial).expect("a new name")
    };
    (0..count).map(declare).collect()
}

/// Automata with guards, updates, conditions, invariants and predicates; some have several
/// initial states. Each variable is assigned by one component.
pub fn extended_model(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    let events = random.usize(2..=7);
    let mut model = with_events(random, events);
    let skeletons: Vec<_> = (roles(random, 3).into_iter().enumerate())
        .map(|(at, role)| skeleton(random, at, role, events))
        .collect();
    let exprs = model.exprs_mut();
    let words = Vocabulary {
        state_counts: skeletons.iter().map(|it| it.0.state_count()).collect(),
        variables: variables(random, exprs),
    };
    let owners: Vec<_> = words.variables.iter().map(|_| random.usize(0..skeletons.len())).collect();
    let mut components = Vec::new();
    for (at, (mut component, alphabet)) in skeletons.into_iter().enumerate() {
        let states = component.state_count();
        let guarded = if random.bool() { 0.3 } else { 0.0 };
        for source in (0..states).map(StateId::new) {
            for event in &alphabet {
                let guards = match chance(random, guarded) {
                    true => {
                        let guard = words.predicate(random, exprs, 2);
                        vec![guard, exprs.not(guard)]
                    }
                    false => vec![ExprId::TRUE],
                };
                for guard in guards {
                    let mut updates = Vec::new();
                    for (&variable, &owner) in words.variables.iter().zip(&owners) {
                        if owner == at && chance(random, 0.4) {
                            let value = words.value(random, exprs, variable, 2);
                            updates.push(Update { variable, value });
                        }
                    }
                    let target = StateId::new(random.usize(0..states));
                    if chance(random, 0.8) {
                        component.guarded_edge(source, event, target, guard, updates);
                    }
                }
            }
            if chance(random, guarded / 3.0) {
                component.set_marked(source, words.lenient(random, exprs));
            }
            if source.index() > 0 && chance(random, 0.04) {
                let when = if random.bool() { ExprId::TRUE } else { words.lenient(random, exprs) };
                component.set_initial(source, when);
            }
        }
        components.push(component.build());
    }
    for component in components {
        model.add_component(component);
    }
    for at in 0..random.usize(0..=4) {
        let (name, predicate) = (format!("rule{at}"), words.lenient(random, model.exprs_mut()));
        let restricted = [(); 2].map(|()| EventId::new(random.usize(0..events)));
        let condition =
            |role, count| Condition::new(&name, role, restricted[..count].to_vec(), predicate);
        match random.u32(0..12) {
            0..=3 => model.add_condition(condition(Specification, 1)),
            4 => model.add_condition(condition(Specification, 2)),
            5 | 6 => model.add_condition(condition(Plant, 1)),
            7 | 8 => model.add_invariant(Invariant::specification(&name, predicate)),
            9 => model.add_invariant(Invariant::plant(&name, predicate)),
            10 => model.add_marked_predicate(predicate),
            _ => model.add_initial_predicate(predicate),
        }
    }
    model.build().expect("well formed")
}

/// `model` with one to three predicates that must stay reachable.
pub fn with_goals(model: &Model, seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed ^ 0x60a1);
    let words = Vocabulary::of(model);
    let mut model = ModelBuilder::from(model.clone());
    for at in 0..[1, 1, 2, 3][random.usize(0..4)] {
        let depth = random.u32(0..=2);
        // A way back to the start is a goal that often restricts, and seldom leaves nothing.
        let component = ComponentId::new(random.usize(0..words.state_counts.len()));
        let predicate = match chance(random, 0.6) {
            true => model.exprs_mut().in_state(component, StateId::new(0)),
            false => words.predicate(random, model.exprs_mut(), depth),
        };
        model.add_reachable(Reachable::new(&format!("goal{at}"), predicate));
    }
    model.build().expect("well formed")
}

/// `model` with more edges beside some of those on uncontrollable events, in plants and in
/// specifications. A plain model stays plain.
pub fn with_outcomes(model: &Model, seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed ^ 0x07c0);
    let words = Vocabulary::of(model);
    let mut result = ModelBuilder::over_events_of(model);
    *result.exprs_mut() = model.exprs().clone();
    for old in model.components() {
        let mut new = ComponentBuilder::new(old.name(), old.role());
        for state in old.states() {
            new.state(&old.state_name(state));
            new.set_marked(state, old.marking(state));
            if old.is_forbidden(state) {
                new.forbid(state);
            }
        }
        old.initial_states().iter().for_each(|&(state, when)| new.set_initial(state, when));
        old.alphabet().iter().for_each(|event| new.add_event(event));
        let likelihood = if old.role() == Plant { 0.35 } else { 0.1 };
        for Edge { source, event, target, guard, updates, .. } in old.edges() {
            new.guarded_edge(source, event, target, guard, updates.to_vec());
            while !model.events().is_controllable(event) && chance(random, likelihood) {
                let (exprs, mut updates) = (result.exprs_mut(), updates.to_vec());
                updates.retain(|_| chance(random, 0.8));
                for update in &mut updates {
                    update.value = words.value(random, exprs, update.variable, 1);
                }
                let is_guarded = !old.is_plain() && chance(random, 0.3);
                let guard = if is_guarded { words.predicate(random, exprs, 1) } else { guard };
                let target = StateId::new(random.usize(0..old.state_count()));
                new.guarded_edge(source, event, target, guard, updates);
            }
        }
        result.add_component(new.build());
    }
    model.conditions().iter().for_each(|it| result.add_condition(it.clone()));
    model.invariants().iter().for_each(|it| result.add_invariant(it.clone()));
    model.reachable().iter().for_each(|it| result.add_reachable(it.clone()));
    model.initial_predicates().iter().for_each(|&it| result.add_initial_predicate(it));
    model.marked_predicates().iter().for_each(|&it| result.add_marked_predicate(it));
    result.build().expect("well formed")
}
