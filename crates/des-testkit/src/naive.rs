//! Textbook synthesis on whole state tuples. It shares no code with the engines or with the
//! interpreter: it only reads the model.

use std::collections::{BTreeMap, BTreeSet};

use des_core::{Comparison, Controller, EventId, ExprId, Model, Node, Operator, Role, StateId};

/// The state of each component, then the value of each variable.
pub type State = Vec<i32>;

/// The reachable part of a system.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    /// Where it starts.
    pub initial: BTreeSet<State>,
    /// Every state, with its transitions. Of several outcomes of an event it holds one.
    pub next: BTreeMap<State, BTreeMap<EventId, State>>,
    /// Every state, with every outcome of its transitions.
    pub outcomes: BTreeMap<State, BTreeSet<(EventId, State)>>,
    /// The marked states.
    pub marked: BTreeSet<State>,
}

fn value(model: &Model, expr: ExprId, state: &State) -> i32 {
    let of = |expr| value(model, expr, state);
    match *model.exprs().node(expr) {
        Node::Bool(constant) => constant.into(),
        Node::Int(constant) => constant,
        Node::Symbol(symbol) => symbol.index() as i32,
        Node::Variable(variable) => state[model.components().len() + variable.index()],
        Node::InState(component, at) => (state[component.index()] == at.index() as i32).into(),
        Node::Not(operand) => (of(operand) == 0).into(),
        Node::And(ref operands) => operands.iter().all(|&it| of(it) == 1).into(),
        Node::Or(ref operands) => operands.iter().any(|&it| of(it) == 1).into(),
        Node::Compare(Comparison::Equal, a, b) => (of(a) == of(b)).into(),
        Node::Compare(Comparison::NotEqual, a, b) => (of(a) != of(b)).into(),
        Node::Compare(Comparison::Less, a, b) => (of(a) < of(b)).into(),
        Node::Compare(Comparison::LessOrEqual, a, b) => (of(a) <= of(b)).into(),
        Node::Compare(Comparison::Greater, a, b) => (of(a) > of(b)).into(),
        Node::Compare(Comparison::GreaterOrEqual, a, b) => (of(a) >= of(b)).into(),
        Node::Arithmetic(Operator::Add, a, b) => of(a) + of(b),
        Node::Arithmetic(Operator::Subtract, a, b) => of(a) - of(b),
        Node::Arithmetic(Operator::Multiply, a, b) => of(a) * of(b),
        Node::Arithmetic(Operator::Divide, a, b) => of(a) / of(b),
        Node::Arithmetic(Operator::Remainder, a, b) => of(a) % of(b),
        Node::If(test, then, otherwise) => of(if of(test) == 1 { then } else { otherwise }),
    }
}

/// Whether the predicate `expr` holds in `state`.
pub fn holds(model: &Model, expr: ExprId, state: &State) -> bool {
    value(model, expr, state) == 1
}

fn location(state: &State, component: usize) -> StateId {
    StateId::new(state[component] as usize)
}

fn keeps_invariants(model: &Model, role: Role, state: &State) -> bool {
    model.invariants().iter().all(|it| it.role() != role || holds(model, it.holds(), state))
}

fn is_bad(model: &Model, state: &State) -> bool {
    let mut components = model.components().iter().enumerate();
    components.any(|(at, component)| component.is_forbidden(location(state, at)))
        || !keeps_invariants(model, Role::Specification, state)
}

fn is_marked(model: &Model, state: &State, ignored: Option<Role>) -> bool {
    let mut components = model.components().iter().enumerate();
    components.all(|(at, it)| {
        Some(it.role()) == ignored || holds(model, it.marking(location(state, at)), state)
    }) && model.marked_predicates().iter().all(|&it| holds(model, it, state))
}

/// Every initial state of `model`, bad ones included.
pub fn initial_states(model: &Model) -> Vec<State> {
    let of_components = model.components().iter().map(|component| {
        component.initial_states().iter().map(|it| it.0.index() as i32).collect::<Vec<_>>()
    });
    let of_variables = model.exprs().variables().iter().map(|it| match it.initial() {
        Some(value) => vec![value],
        None => (0..it.domain().size()).map(|at| it.domain().value(at)).collect(),
    });
    let mut states = vec![State::new()];
    for choices in of_components.chain(of_variables) {
        let extend =
            |state: &State| choices.iter().map(|&it| [state, &[it][..]].concat()).collect();
        states = states.iter().flat_map::<Vec<_>, _>(extend).collect();
    }
    states.retain(|state| {
        let mut components = model.components().iter().enumerate();
        components.all(|(at, component)| {
            let mut starts = component.initial_states().iter();
            starts.any(|it| it.0 == location(state, at) && holds(model, it.1, state))
        }) && model.initial_predicates().iter().all(|&it| holds(model, it, state))
            && keeps_invariants(model, Role::Plant, state)
    });
    states
}

/// A step that the plant can take.
#[derive(Clone, Debug)]
pub struct Move {
    /// Where it leads.
    pub next: State,
    /// Whether it breaks a requirement.
    pub violates: bool,
    /// Whether the controller disables it.
    pub disabled: bool,
}

/// What `event` does in `state`, if the plant can do it: the first of its [`outcomes`].
pub fn step(model: &Model, state: &State, event: EventId) -> Option<Move> {
    outcomes(model, state, event).into_iter().next()
}

/// Every step that the plant can take on `event` in `state`. A controllable event has at most one.
pub fn outcomes(model: &Model, state: &State, event: EventId) -> Vec<Move> {
    // Each end has a flag for whether a variable left its domain.
    let mut ends = vec![(state.clone(), false)];
    let (mut used, mut objectors) = (false, Vec::new());
    for (at, component) in model.components().iter().enumerate() {
        if !component.alphabet().contains(event) {
            continue;
        }
        used = true;
        let mut edges: Vec<_> = component.edges_from(location(state, at)).collect();
        edges.retain(|edge| edge.event == event && holds(model, edge.guard, state));
        if edges.is_empty() {
            objectors.push(component.role());
            continue;
        } else if model.events().is_controllable(event) {
            edges.truncate(1);
        }
        let before = std::mem::take(&mut ends);
        for edge in edges {
            for (mut next, mut overflows) in before.iter().cloned() {
                next[at] = edge.target.index() as i32;
                for update in edge.updates {
                    let new = value(model, update.value, state);
                    let domain = model.exprs().variable(update.variable).domain();
                    overflows |= (0..domain.size()).all(|at| domain.value(at) != new);
                    next[model.components().len() + update.variable.index()] = new;
                }
                ends.push((next, overflows));
            }
        }
    }
    for condition in model.conditions() {
        if condition.events().contains(event) && !holds(model, condition.needs(), state) {
            objectors.push(condition.role());
        }
    }
    ends.retain(|(next, overflows)| {
        used && !objectors.contains(&Role::Plant)
            && (*overflows || keeps_invariants(model, Role::Plant, next))
    });
    let to_move = |(next, overflows)| Move {
        violates: overflows
            || objectors.iter().any(|role| role.is_specification())
            || is_bad(model, &next),
        disabled: objectors.iter().any(|role| role.is_controller()),
        next,
    };
    ends.into_iter().map(to_move).collect()
}

fn explore(
    model: &Model,
    initial: BTreeSet<State>,
    unmarking: Option<Role>,
    mut takes: impl FnMut(&State, EventId, &Move) -> bool,
) -> Behaviour {
    let mut pending: Vec<_> = initial.iter().cloned().collect();
    let mut found = Behaviour { initial, ..Behaviour::default() };
    while let Some(state) = pending.pop() {
        if found.next.contains_key(&state) {
            continue;
        }
        let row: BTreeSet<_> = (model.events().ids())
            .flat_map(|event| outcomes(model, &state, event).into_iter().map(move |it| (event, it)))
            .filter(|(event, it)| takes(&state, *event, it))
            .map(|(event, it)| (event, it.next))
            .collect();
        pending.extend(row.iter().map(|it| it.1.clone()));
        if is_marked(model, &state, unmarking) {
            found.marked.insert(state.clone());
        }
        found.next.insert(state.clone(), row.iter().cloned().collect());
        found.outcomes.insert(state, row);
    }
    found
}

/// The monolithic supervisor of `model`, which holds no controller. Every outcome of an
/// uncontrollable event is safe, and the marked states and each goal stay reachable.
pub fn supervisor(model: &Model) -> Behaviour {
    let starts = || initial_states(model).into_iter().filter(|state| !is_bad(model, state));
    let mut doomed = BTreeSet::new();
    let legal = explore(model, starts().collect(), None, |state, event, it| {
        if it.violates && !model.events().is_controllable(event) {
            doomed.insert(state.clone());
        }
        !it.violates
    });
    let mut good: BTreeSet<_> = legal.next.keys().filter(|it| !doomed.contains(*it)).collect();
    let mut goals = vec![legal.marked.iter().collect::<BTreeSet<_>>()];
    for goal in model.reachable() {
        goals.push(legal.next.keys().filter(|it| holds(model, goal.predicate(), it)).collect());
    }
    loop {
        let mut finishing = good.clone();
        for goal in &goals {
            let mut reaching = goal & &good;
            loop {
                let before = reaching.len();
                for &state in &good {
                    if legal.outcomes[state].iter().any(|it| reaching.contains(&it.1)) {
                        reaching.insert(state);
                    }
                }
                if reaching.len() == before {
                    break;
                }
            }
            finishing.retain(|state| reaching.contains(state));
        }
        finishing.retain(|state| {
            let mut row = legal.outcomes[*state].iter();
            row.all(|(event, next)| model.events().is_controllable(*event) || good.contains(next))
        });
        if finishing == good {
            let initial = starts().filter(|state| good.contains(state)).collect();
            return explore(model, initial, None, |_, _, it| {
                !it.violates && good.contains(&it.next)
            });
        }
        good = finishing;
    }
}

/// Checks that `controller`, or its absence, is exactly the monolithic supervisor of `model`.
///
/// # Errors
/// The first difference, in words.
pub fn check(model: &Model, controller: Option<&Controller>) -> Result<(), String> {
    let expected = supervisor(model);
    let Some(controller) = controller else {
        let exists = !expected.initial.is_empty();
        return if exists { Err("a supervisor exists".to_owned()) } else { Ok(()) };
    };
    if expected.initial.is_empty() {
        return Err("no supervisor exists".to_owned());
    }
    let closed = controller.closed_loop(model).map_err(|error| error.to_string())?;
    let project = |state: &State| {
        [&state[..model.components().len()], &state[closed.components().len()..]].concat()
    };
    let mut initial: BTreeSet<_> = initial_states(&closed).into_iter().collect();
    initial.retain(|state| holds(&closed, closed.controller_initial(), state));
    if initial.iter().map(project).collect::<BTreeSet<_>>() != expected.initial {
        return Err("the initial states differ".to_owned());
    }
    let mut difference = None;
    let found = explore(&closed, initial, Some(Role::Specification), |state, event, it| {
        let allowed = expected.next[&project(state)].contains_key(&event);
        if allowed == it.disabled {
            let name = model.events().name(event);
            difference = Some(format!("in {state:?}, `{name}` should be allowed: {allowed}"));
        }
        allowed && !it.disabled
    });
    for state in found.next.keys() {
        if found.marked.contains(state) != expected.marked.contains(&project(state)) {
            difference = Some(format!("the marking of {state:?} differs"));
        }
    }
    difference.map_or(Ok(()), Err)
}
