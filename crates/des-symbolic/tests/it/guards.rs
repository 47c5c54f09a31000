//! Integers in models and in guards.

use des_core::{
    Comparison, Component, ComponentBuilder, ComponentId, Domain, EventId, ExprId, Exprs,
    Interpreter, Invariant, Model, ModelBuilder, Node, Operator, Role, StateId, Step, Update,
    Valuation,
};
use des_symbolic::{Analysis, Options, synthesize};
use des_testkit::{Sketch, naive, random};

use crate::controller;

fn with_constant(exprs: &mut Exprs, how: Operator, left: ExprId, right: i32) -> ExprId {
    let right = exprs.add(Node::Int(right)).unwrap();
    exprs.add(Node::Arithmetic(how, left, right)).unwrap()
}

/// A plant that performs `update` on every `event`.
fn repeating(event: EventId, update: Update) -> Component {
    let mut plant = ComponentBuilder::new("G", Role::Plant);
    let state = plant.state("only");
    plant.set_initial(state, true);
    plant.set_marked(state, true);
    plant.guarded_edge(state, event, state, ExprId::TRUE, vec![update]);
    plant.build()
}

/// A counter `x` that controllable events raise, and a requirement on it.
fn counter(
    domain: Domain,
    start: Option<i32>,
    rule: impl Fn(&mut Exprs, ExprId) -> ExprId,
) -> Model {
    let mut model = ModelBuilder::new("counter");
    let event = model.events_mut().add("up", true).unwrap();
    let exprs = model.exprs_mut();
    let variable = exprs.declare("x", domain, start).unwrap();
    let x = exprs.add(Node::Variable(variable)).unwrap();
    let (value, holds) = (with_constant(exprs, Operator::Add, x, 1), rule(exprs, x));
    model.add_component(repeating(event, Update { variable, value }));
    model.add_invariant(Invariant::specification("rule", holds));
    model.build().unwrap()
}

#[test]
fn a_bound_on_a_wide_integer_is_one_comparison() {
    let model = counter(Domain::Int(0, 2_000_000_000), Some(0), |exprs, x| {
        let bound = exprs.add(Node::Int(100)).unwrap();
        exprs.add(Node::Compare(Comparison::LessOrEqual, x, bound)).unwrap()
    });
    let guards = synthesize(&model, &Options::default()).unwrap().unwrap();
    let &[(_, guard)] = guards.guards() else { panic!("one event is restricted") };
    assert!(matches!(guards.exprs().node(guard), Node::Compare(..)));
    assert_eq!(guards.initial(), ExprId::TRUE);
    let closed = controller(&model, &Options::default()).unwrap().closed_loop(&model).unwrap();
    assert_eq!(Analysis::new(&closed, &Options::default()).unwrap().count(), Ok(101u8.into()));
}

#[test]
fn scattered_values_are_tested_bit_by_bit() {
    let model = counter(Domain::Int(-300, 700), None, |exprs, x| {
        let (rest, zero) =
            (with_constant(exprs, Operator::Remainder, x, 3), exprs.add(Node::Int(0)).unwrap());
        exprs.add(Node::Compare(Comparison::NotEqual, rest, zero)).unwrap()
    });
    let controller = controller(&model, &Options::default()).unwrap();
    assert_eq!(naive::check(&model, Some(&controller)), Ok(()));
    assert!(controller.exprs().node_count() < 600);
}

#[test]
fn arithmetic_on_two_variables_matches_the_definition() {
    use Operator::{Add, Divide, Multiply, Remainder, Subtract};
    for how in [Add, Subtract, Multiply, Divide, Remainder] {
        for ((low, high), bound) in [((1, 5), 0), ((-6, -2), 2), ((-4, -1), -1), ((2, 8), -2)] {
            let model = counter(Domain::Int(-9, 8), None, |exprs, x| {
                let y = exprs.declare("y", Domain::Int(low, high), None).unwrap();
                let y = exprs.add(Node::Variable(y)).unwrap();
                let result = exprs.add(Node::Arithmetic(how, x, y)).unwrap();
                let bound = exprs.add(Node::Int(bound)).unwrap();
                exprs.add(Node::Compare(Comparison::Less, result, bound)).unwrap()
            });
            let controller = controller(&model, &Options::default());
            assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{how:?} {low} {high}");
        }
    }
}

#[test]
fn an_overflow_that_cannot_be_reached_needs_no_guard() {
    let mut model = ModelBuilder::new("idle");
    let event = model.events_mut().add("double", true).unwrap();
    let exprs = model.exprs_mut();
    let variable = exprs.declare("x", Domain::Int(0, 3), Some(0)).unwrap();
    let x = exprs.add(Node::Variable(variable)).unwrap();
    let value = with_constant(exprs, Operator::Multiply, x, 2);
    model.add_component(repeating(event, Update { variable, value }));
    let guards = synthesize(&model.build().unwrap(), &Options::default()).unwrap().unwrap();
    assert_eq!(guards.guards(), []);
}

#[test]
fn a_guard_uses_the_definition_that_fits() {
    let mut sketch = Sketch::new("crane");
    sketch.controllable("move a_in a_out b_in b_out");
    let [crane, a, b] = [("CRANE", "move stop"), ("A", "a_in a_out"), ("B", "b_in b_out")]
        .map(|(name, events)| sketch.cycle(name, Role::Plant, events));
    let exprs = sketch.builder().exprs_mut();
    let [still, a_away, b_away] = [crane, a, b].map(|id| exprs.in_state(id, StateId::new(0)));
    let clear = exprs.and([a_away, b_away]);
    exprs.set_name(clear, "clear");
    let holds = exprs.or([still, clear]);
    sketch.builder().add_invariant(Invariant::specification("safe", holds));
    let guards = synthesize(&sketch.build(), &Options::default()).unwrap().unwrap();
    let &[(_, to_move), (_, to_enter), _] = guards.guards() else { panic!("three are restricted") };
    assert_eq!(guards.exprs().name(to_move), Some("clear"));
    assert_eq!(guards.exprs().support([to_enter]).components, [crane]);
}

#[test]
fn definitions_change_no_supervisor() {
    let mut used = 0;
    for seed in 0..150 {
        let (plain, random) = (random::competing_model(seed), &mut fastrand::Rng::with_seed(seed));
        let mut model = ModelBuilder::from(plain.clone());
        for at in 0..12 {
            let exprs = model.exprs_mut();
            let [a, b] = [(); 2].map(|()| {
                let id = random.choice(plain.component_ids()).unwrap();
                exprs.in_state(id, random.choice(plain.component(id).states()).unwrap())
            });
            let definition = if random.bool() { exprs.and([a, b]) } else { exprs.or([a, b]) };
            exprs.set_name(definition, &format!("d{at}"));
            if at < 2 {
                let holds = exprs.not(definition);
                let state = plain.component(ComponentId::new(at)).states().last().unwrap();
                let is_there = exprs.in_state(ComponentId::new(at), state);
                let is_elsewhere = exprs.not(is_there);
                let holds = exprs.or([is_elsewhere, holds]);
                model.add_invariant(Invariant::specification("rule", holds));
            }
        }
        let model = model.build().unwrap();
        let controller = controller(&model, &Options::default());
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{seed}");
        let Some(controller) = controller else { continue };
        let parts = controller.exprs().subterms(controller.guards().iter().map(|it| it.1));
        used += usize::from(parts.iter().any(|&it| controller.exprs().name(it).is_some()));
    }
    assert!(used >= 3, "{used}");
}

/// Cells that are each filled once, and marked when they spell one of `words`.
fn word_game(words: &[Vec<usize>], letters: usize) -> Model {
    let mut sketch = Sketch::new("words");
    let cell = |at| {
        (1..=letters).for_each(|it| sketch.controllable(&format!("put{at}_{it}")));
        let edges: String = (1..=letters).map(|it| format!("0 put{at}_{it} {it},")).collect();
        let all: String = (1..=letters).map(|it| format!("{it} ")).collect();
        sketch.automaton(&format!("C{at}"), Role::Plant, &edges, &all)
    };
    let cells: Vec<_> = (0..words[0].len()).map(cell).collect();
    let exprs = sketch.builder().exprs_mut();
    let spelt = |word: &Vec<usize>| {
        let tests: Vec<_> =
            cells.iter().zip(word).map(|(&id, &it)| exprs.in_state(id, StateId::new(it))).collect();
        exprs.and(tests)
    };
    let spelt: Vec<_> = words.iter().map(spelt).collect();
    let any = exprs.or(spelt);
    sketch.builder().add_marked_predicate(any);
    sketch.build()
}

#[test]
fn guards_of_a_puzzle_grow_with_its_solutions() {
    let random = &mut fastrand::Rng::with_seed(1);
    let words: Vec<Vec<_>> =
        (0..100).map(|_| (0..14).map(|_| random.usize(1..=2)).collect()).collect();
    let model = word_game(&words, 2);
    let guards = synthesize(&model, &Options::default()).unwrap().unwrap();
    assert!(guards.exprs().node_count() < 30_000, "{}", guards.exprs().node_count());

    // A letter may be put exactly if some word then still fits.
    let closed = crate::with_guards(&model, &guards).closed_loop(&model).unwrap();
    let (mut interpreter, mut step) = (Interpreter::new(&closed), Step::default());
    for _ in 0..60 {
        let (mut state, mut fitting) = (Valuation::first(&closed), words.clone());
        let mut cells: Vec<_> = (0..14).collect();
        random.shuffle(&mut cells);
        for at in cells {
            for letter in [1, 2] {
                let event = model.events().find(&format!("put{at}_{letter}")).unwrap();
                interpreter.step(&state, event, &mut step);
                assert_eq!(step.is_enabled(), fitting.iter().any(|word| word[at] == letter));
            }
            let letter = random.choice(&fitting).unwrap()[at];
            fitting.retain(|word| word[at] == letter);
            state.set_state(ComponentId::new(at), StateId::new(letter));
        }
    }
}
