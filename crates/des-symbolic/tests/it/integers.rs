//! Wide integers: counting, comparing and copying.

use des_core::{
    Comparison, ComponentBuilder, Domain, ExprId, Exprs, Invariant, Model, ModelBuilder, Node,
    Operator, Role, StateId, Update, VariableId,
};
use des_symbolic::{Analysis, Options, synthesize};
use des_testkit::naive;
use fastrand::Rng;

use crate::controller;

/// Integers that start at their lower bounds, and one plant whose edges are added one by one.
struct Machine {
    model: ModelBuilder,
    plant: ComponentBuilder,
}

impl Machine {
    fn new(states: usize, domains: &[(i32, i32)]) -> Self {
        let (mut model, mut plant) =
            (ModelBuilder::new("integers"), ComponentBuilder::new("G", Role::Plant));
        for (at, &(low, high)) in domains.iter().enumerate() {
            model
                .exprs_mut()
                .declare(&format!("x{at}"), Domain::Int(low, high), Some(low))
                .unwrap();
        }
        (0..states).for_each(|at| _ = plant.state(&format!("s{at}")));
        plant.set_initial(StateId::new(0), true);
        plant.set_marked(StateId::new(0), true);
        Self { model, plant }
    }

    fn add(&mut self, node: Node) -> ExprId {
        self.model.exprs_mut().add(node).unwrap()
    }

    /// The variable numbered `at`, plus `offset`.
    fn read(&mut self, at: usize, offset: i32) -> ExprId {
        let [read, offset] =
            [Node::Variable(VariableId::new(at)), Node::Int(offset)].map(|it| self.add(it));
        self.add(Node::Arithmetic(Operator::Add, read, offset))
    }

    fn compare(&mut self, left: ExprId, how: Comparison, right: i32) -> ExprId {
        let right = self.add(Node::Int(right));
        self.add(Node::Compare(how, left, right))
    }

    fn edge(
        &mut self,
        is_controllable: bool,
        ends: [usize; 2],
        guard: ExprId,
        at: usize,
        value: ExprId,
    ) {
        let name = format!("e{}", self.model.events().len());
        let event = self.model.events_mut().add(&name, is_controllable).unwrap();
        let [source, target] = ends.map(StateId::new);
        let update = Update { variable: VariableId::new(at), value };
        self.plant.guarded_edge(source, event, target, guard, vec![update]);
    }

    fn build(mut self) -> Model {
        self.model.add_component(self.plant.build());
        self.model.build().unwrap()
    }
}

fn count_with_little_work(model: &Model) -> String {
    let options = Options::default().max_work(3_000_000);
    let closed = controller(model, &options).unwrap().closed_loop(model).unwrap();
    Analysis::new(&closed, &options).unwrap().count().unwrap().to_string()
}

#[test]
fn a_counter_takes_work_for_its_bits_and_not_its_values() {
    for states in [1, 2] {
        let mut machine = Machine::new(states, &[(0, 1_000_000_000)]);
        let [same, more, less] = [0, 1, -1].map(|offset| machine.read(0, offset));
        machine.edge(true, [0, states - 1], ExprId::TRUE, 0, more);
        machine.edge(true, [states - 1, 0], ExprId::TRUE, 0, same);
        machine.edge(true, [0, 0], ExprId::TRUE, 0, less);
        let is_zero = machine.compare(same, Comparison::Equal, 0);
        machine.model.add_marked_predicate(is_zero);
        let expected = 1 + 1_000_000_000 * states as u64;
        assert_eq!(count_with_little_work(&machine.build()), expected.to_string());
    }
}

#[test]
fn wide_integers_are_compared_and_copied_with_little_work() {
    let mut machine = Machine::new(1, &[(0, 1_000_000), (0, 1_000_000)]);
    let [x, y] = [0, 1].map(|at| machine.read(at, 0));
    for at in [0, 1] {
        let more = machine.read(at, 1);
        machine.edge(true, [0, 0], ExprId::TRUE, at, more);
    }
    machine.edge(false, [0, 0], ExprId::TRUE, 0, y);
    let holds = machine.add(Node::Compare(Comparison::LessOrEqual, x, y));
    machine.model.add_invariant(Invariant::specification("order", holds));
    let model = machine.build();
    assert_eq!(count_with_little_work(&model), (1_000_001u64 * 1_000_002 / 2).to_string());

    let guards = synthesize(&model, &Options::default()).unwrap().unwrap();
    let exprs: &mut Exprs = &mut guards.exprs().clone();
    let [x, y] = [0, 1].map(|at| exprs.add(Node::Variable(VariableId::new(at))).unwrap());
    assert_eq!(guards.guards()[0].1, exprs.add(Node::Compare(Comparison::Less, x, y)).unwrap());
}

/// Two integers that stay close together, so that they have few states however wide they are.
fn random_pair(random: &mut Rng) -> Model {
    let lows = [(); 2].map(|()| random.i32(-3..=0));
    let states = random.usize(1..=2);
    let mut machine = Machine::new(states, &lows.map(|low| (low, random.i32(130..=270))));
    let [x, y] = [0, 1].map(|at| machine.read(at, 0));
    let difference = machine.add(Node::Arithmetic(Operator::Subtract, x, y));
    for (how, bound) in [(Comparison::LessOrEqual, random.i32(3..=4)), (Comparison::Greater, -4)] {
        let holds = machine.compare(difference, how, bound);
        machine.model.add_invariant(Invariant::specification("near", holds));
    }
    for number in 0..random.usize(3..=5) {
        let (at, is_controllable) = (number % 2, number < 2 || random.bool());
        let value = match number {
            0 | 1 => machine.read(at, random.i32(1..=2)),
            _ => machine.read(random.usize(0..2), random.i32(-2..=1)),
        };
        let sum = machine.add(Node::Arithmetic(Operator::Add, x, y));
        let guard = machine.compare(
            sum,
            Comparison::Greater,
            if number < 2 { -9 } else { random.i32(0..300) },
        );
        let ends = if number < 2 { [0, 0] } else { [(); 2].map(|()| random.usize(0..states)) };
        machine.edge(is_controllable, ends, guard, at, value);
    }
    machine.build()
}

#[test]
fn interleaved_counters_give_the_monolithic_supervisor() {
    let mut long_runs = 0;
    for seed in 0..16 {
        let model = random_pair(&mut Rng::with_seed(seed));
        let controller = controller(&model, &Options::default());
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{seed}");
        let Some(controller) = controller else { continue };
        let (closed, states) =
            (controller.closed_loop(&model).unwrap(), naive::supervisor(&model).next.len());
        assert_eq!(Analysis::new(&closed, &Options::default()).unwrap().count(), Ok(states.into()));
        long_runs += usize::from(states > 500);
    }
    assert!(long_runs >= 5, "{long_runs}");
}
