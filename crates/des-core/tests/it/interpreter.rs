use std::collections::BTreeSet;

use des_core::{
    Controller, Domain, ExprError, Exprs, Interpreter, Model, ModelBuilder, Node, Operator, Step,
    Valuation, Valuations, VariableId,
};
use des_testkit::{naive, random};

fn flat(model: &Model, valuation: &Valuation) -> naive::State {
    let states = model.component_ids().map(|id| valuation.state(id).index() as i32);
    let variables = (0..model.exprs().variables().len()).map(VariableId::new);
    states.chain(variables.map(|id| valuation.value(id))).collect()
}

#[test]
fn the_interpreter_agrees_with_the_naive_semantics() {
    let mut steps = 0;
    for seed in 0..1500 {
        let open = random::extended_model(seed);
        let closed = Controller::of_specifications(&open).closed_loop(&open).unwrap();
        let model = if seed % 2 == 0 { &open } else { &closed };
        let mut interpreter = Interpreter::new(model);
        let mut pending = interpreter.initial_states(usize::MAX, usize::MAX).unwrap();
        let starts: BTreeSet<_> = pending.iter().map(|it| flat(model, it)).collect();
        assert_eq!(starts, naive::initial_states(model).into_iter().collect(), "seed {seed}");
        pending.retain(|start| interpreter.violations_in(start).is_empty());

        let (mut seen, mut step) = (Valuations::new(model), Step::default());
        while let Some(state) = pending.pop() {
            let (count, id) = (seen.count(), seen.add(&state));
            let mut loaded = Valuation::first(model);
            seen.load(id, &mut loaded);
            assert_eq!(loaded, state);
            for event in model.events().ids().filter(|_| seen.count() > count) {
                interpreter.step(&state, event, &mut step);
                let expected = naive::step(model, &flat(model, &state), event);
                assert_eq!(step.impossible.is_none(), expected.is_some(), "seed {seed}");
                let Some(expected) = expected else { continue };
                assert_eq!(!step.violations.is_empty(), expected.violates, "seed {seed}");
                assert_eq!(!step.disabled_by.is_empty(), expected.disabled, "seed {seed}");
                if !expected.violates {
                    let mut next = state.clone();
                    step.apply(&mut next);
                    assert_eq!(flat(model, &next), expected.next, "seed {seed}");
                    pending.push(next);
                    steps += 1;
                }
            }
        }
    }
    assert!(steps > 10_000, "only {steps} steps");
}

#[test]
fn a_very_deep_shared_expression_costs_only_its_graph() {
    let mut model = ModelBuilder::new("deep");
    let exprs = model.exprs_mut();
    let flag = exprs.declare("flag", Domain::Bool, Some(1)).unwrap();
    let mut expr = exprs.has_value(flag, 1);
    for _ in 0..100_000 {
        expr = exprs.and([expr, expr]);
    }
    model.add_marked_predicate(expr);
    let model = model.build().unwrap().deployed();
    let mut interpreter = Interpreter::new(&model);
    let starts = interpreter.initial_states(2, 10).unwrap();
    assert!(interpreter.is_marked(&starts[0]));
    assert_eq!(model.exprs().definitions(model.all_exprs()).len(), 49_999);
}

#[test]
fn arithmetic_that_could_fail_is_refused() {
    let mut exprs = Exprs::default();
    let wide = exprs.declare("x", Domain::Int(-1, 100_000), None).unwrap();
    let x = exprs.add(Node::Variable(wide)).unwrap();
    assert_eq!(exprs.add(Node::Arithmetic(Operator::Divide, x, x)), Err(ExprError::DivisionByZero));
    assert_eq!(exprs.add(Node::Arithmetic(Operator::Multiply, x, x)), Err(ExprError::Overflow));
    assert!(matches!(exprs.add(Node::Not(x)), Err(ExprError::Mismatch { .. })));
}
