//! Models that are hard on a writer.

use des_core::Role::{Plant, Specification};
use des_core::{
    Comparison, ComponentBuilder, ComponentId, Condition, Controller, Domain, EventId, ExprId,
    Model, ModelBuilder, Node, Operator, StateId, Update,
};
use des_testkit::families;

/// Names that mean something in one of the languages, or that clash once they are made legal.
pub(crate) const HOSTILE: [&str; 34] = [
    "<b>\"x\"</b>",
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "'&amp;]]>",
    "*/",
    "/*",
    "(*",
    "*)",
    "{pragma}",
    "??/",
    "???=",
    "back\\",
    "two\nlines",
    "nul\0bell\x07\u{ffff}",
    "\u{202e}reversed",
    "%s%n",
    "${prefix}",
    "@end",
    "",
    " ",
    "_",
    "int",
    "END_IF",
    "Go",
    "go",
    "GO",
    "go_2",
    "a b",
    "a__b_",
    "11",
    "größe",
    "机器",
    "COUNT",
    "a,b",
];

/// Every event, automaton, state, variable, literal and condition has a hostile name.
pub(crate) fn hostile(name: &str) -> Model {
    let mut model = ModelBuilder::new(name);
    let long = "long ".repeat(1000);
    let names: Vec<&str> = HOSTILE.into_iter().chain([&*long]).collect();
    let events: Vec<_> = names.iter().map(|it| model.events_mut().add(it, true).unwrap()).collect();
    let literals: Vec<_> = names.iter().map(|it| model.exprs_mut().symbol(it)).collect();
    for (at, name) in names.iter().enumerate() {
        let next = (at + 1) % names.len();
        let exprs = model.exprs_mut();
        let values = [literals[at], literals[next]];
        let initial = (at > 0).then_some(values[0].index() as i32);
        let variable = exprs.declare(name, Domain::Enum(values.into()), initial).unwrap();
        let value = exprs.literal(variable, values[1].index() as i32);
        let is_set = exprs.has_value(variable, values[1].index() as i32);
        let neighbour_rests = exprs.in_state(ComponentId::new(next), StateId::new(0));
        let needs = exprs.or([is_set, neighbour_rests]);
        exprs.set_name(needs, name);

        let mut automaton = ComponentBuilder::new(name, [Plant, Specification][at % 2]);
        let (rest, busy) = (automaton.state(name), automaton.state(names[next]));
        automaton.set_initial(rest, true);
        automaton.set_marked(rest, true);
        automaton.guarded_edge(
            rest,
            events[at],
            busy,
            ExprId::TRUE,
            vec![Update { variable, value }],
        );
        automaton.edge(rest, events[next], rest);
        automaton.edge(busy, events[next], rest);
        model.add_component(automaton.build());
        model.add_condition(Condition::new(name, Specification, [events[at]], needs));
    }
    model.build().unwrap()
}

/// Guards that are `depth` deep and would have 2^`depth` operations if they were written out.
pub(crate) fn deep_guards(depth: usize) -> (Model, Controller) {
    let model = families::transfer_line(3);
    let mut controller = Controller::of_specifications(&model);
    let random = &mut fastrand::Rng::with_seed(1);
    let exprs = controller.exprs_mut();
    let [mut even, mut odd] = [ExprId::TRUE, ExprId::FALSE];
    let mut tests = Vec::new();
    for _ in 0..depth {
        let id = ComponentId::new(random.usize(0..model.components().len()));
        let test = exprs.in_state(id, StateId::new(random.usize(0..2)));
        [even, odd] = [(odd, even), (even, odd)]
            .map(|(then, otherwise)| exprs.add(Node::If(test, then, otherwise)).unwrap());
        tests.push(test);
    }
    let wide = exprs.or(tests);
    for (event, guard) in [("start1_1", even), ("start2_2", odd), ("test_1", wide)] {
        controller.add_guard(model.events().find(event).unwrap(), guard);
    }
    (model, controller)
}

/// Arithmetic at the ends of 32 bits and below zero, comparisons whose sides are equal, and
/// updates that read what they swap.
pub(crate) fn arithmetic() -> Model {
    use Operator::{Add, Divide, Multiply, Remainder, Subtract};
    let mut model = ModelBuilder::new("arithmetic");
    let exprs = model.exprs_mut();
    let x = exprs.declare("x", Domain::Int(-9, 9), None).unwrap();
    let y = exprs.declare("y", Domain::Int(-9, 9), Some(-7)).unwrap();
    let wide = exprs.declare("wide", Domain::Int(i32::MIN, i32::MAX), None).unwrap();
    let mut add = |node| exprs.add(node).unwrap();
    let [read_x, read_y, read_wide] = [x, y, wide].map(|it| add(Node::Variable(it)));
    let [least, most, minus_three, two, large] =
        [i32::MIN, i32::MAX, -3, 2, 40_000].map(|it| add(Node::Int(it)));
    let [sum, same_sum] =
        [(read_x, read_y), (read_y, read_x)].map(|(a, b)| add(Node::Arithmetic(Add, a, b)));
    let is_less = add(Node::Compare(Comparison::Less, read_x, read_y));
    let extreme = add(Node::If(is_less, least, most));
    let factor = add(Node::If(is_less, large, minus_three));
    let always = [(sum, same_sum), (read_x, read_x), (is_less, is_less)]
        .map(|(a, b)| add(Node::Compare(Comparison::Equal, a, b)));
    let actions = [
        (always[0], vec![(x, read_y), (y, read_x)]),
        (always[1], vec![(x, add(Node::Arithmetic(Subtract, read_x, minus_three)))]),
        (always[2], vec![(y, add(Node::Arithmetic(Remainder, read_wide, minus_three)))]),
        (ExprId::TRUE, vec![(x, add(Node::Arithmetic(Divide, sum, minus_three)))]),
        (ExprId::TRUE, vec![(y, add(Node::Arithmetic(Subtract, read_y, two)))]),
        (ExprId::TRUE, vec![(wide, extreme)]),
        (ExprId::TRUE, vec![(wide, add(Node::Arithmetic(Multiply, factor, factor)))]),
        (add(Node::Compare(Comparison::Greater, read_wide, least)), vec![(wide, least)]),
    ];
    let mut machine = ComponentBuilder::new("Machine", Plant);
    let state = machine.state("on");
    machine.set_initial(state, true);
    for (at, (guard, updates)) in actions.into_iter().enumerate() {
        model.events_mut().add(&format!("op{at}"), true).unwrap();
        let updates = updates.into_iter().map(|(variable, value)| Update { variable, value });
        machine.guarded_edge(state, EventId::new(at), state, guard, updates.collect());
    }
    model.add_component(machine.build());
    model.build().unwrap()
}

/// A specification of `states` states, which each event takes far away.
pub(crate) fn large_specification(states: usize) -> Model {
    let mut sketch = des_testkit::Sketch::new("large");
    sketch.controllable("a b");
    sketch.automaton("G", Plant, "0 a 0, 0 b 0, 0 c 0", "0");
    let edges = (0..states).map(|at| {
        let blocked =
            if at % 3 == 0 { String::new() } else { format!("{at} b {},", at * 7 % states) };
        format!("{at} a {}, {blocked} {at} c {},", (at + 1) % states, (at * 31 + 5) % states)
    });
    sketch.automaton("E", Specification, &edges.collect::<String>(), "0");
    sketch.build()
}
