//! Integers in models and in guards.

use des_core::{
    Comparison, Component, ComponentBuilder, Domain, EventId, ExprId, Exprs, Invariant, Model,
    ModelBuilder, Node, Operator, Role, Update,
};
use des_symbolic::{Analysis, Options, synthesize};
use des_testkit::naive;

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
