//! Scan code in closed loop with a simulated plant, which now and then leaves its model.

use std::fmt::Write;

use des_core::{ComponentId, Domain, Interpreter, Model, Role, SymbolId, Valuation, VariableId};
use des_io::io_table::IoTable;
use des_testkit::random;
use fastrand::Rng;
use hsc_driver::{Method, Options, synthesize};
use hsc_emit::Scan;

use super::oracle::{Oracle, World};
use super::plc::{Answer, Plc};
use super::{IMPOSSIBLE, OK, STOPPED, UNSETTLED};
use crate::code::script::value_in;

/// A synthesized closed loop, its table, and the state that the table starts it in.
pub(super) struct Machine {
    pub(super) closed_loop: Model,
    pub(super) table: IoTable,
    pub(super) start: Valuation,
}

/// How many scans have ended in each way, and how many had several changes.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) outcomes: [usize; 8],
    pub(super) several_changes: usize,
}

impl Machine {
    /// A random model with a random table, if it has a controller.
    pub(super) fn random(seed: u64) -> Option<Self> {
        let model = [random::plain_model, random::extended_model, random::competing_model]
            [seed as usize % 3](seed);
        let method = if seed.is_multiple_of(2) { Method::Adaptive } else { Method::Symbolic };
        let solution = synthesize(&model, &Options::default().method(method)).unwrap();
        let closed_loop = solution.outcome.ok()?.closed_loop(&model).unwrap();
        let mut interpreter = Interpreter::new(&closed_loop);
        let starts = interpreter.initial_states(100, 10_000).unwrap();
        let start = starts
            .into_iter()
            .find(|it| interpreter.holds(closed_loop.controller_initial(), it))?;
        let text = random_table(&model, &start, &mut Rng::with_seed(seed));
        let table = IoTable::parse("io.toml".as_ref(), &text, &model, &[]).unwrap();
        Some(Self { closed_loop, table, start })
    }

    /// Whether the code is in `state`. It lacks some specifications, and has its timers last.
    fn shows(&self, deployed: &Model, answer: &Answer, state: &Valuation) -> bool {
        let model = &self.closed_loop;
        let automata = deployed.components().iter().zip(&answer.automata).all(|(kept, &shown)| {
            let is_it = |&id: &ComponentId| {
                let it = model.component(id);
                it.name() == kept.name()
                    && (it.role() != Role::Specification || kept.role() == Role::Observer)
            };
            state.state(model.component_ids().find(is_it).unwrap()).index() == shown as usize
        });
        let variables =
            deployed.exprs().variables().iter().zip(&answer.variables).all(|(kept, &shown)| {
                let id = model.exprs().find_variable(kept.name()).unwrap();
                kept.domain().position(shown)
                    == model.exprs().variable(id).domain().position(state.value(id))
            });
        automata && variables
    }

    fn initial_readings(&self) -> Vec<i32> {
        let reading = |input: &des_io::io_table::Input| match input.variable {
            None => value_in(self.table.exprs(), input.initial.unwrap(), &self.start),
            Some(id) => match self.closed_loop.exprs().variable(id).domain() {
                domain @ Domain::Enum(_) => domain.position(self.start.value(id)).unwrap() as i32,
                _ => self.start.value(id),
            },
        };
        self.table.inputs().iter().map(reading).collect()
    }

    /// Runs the Structured Text for `length` scans, and holds each to the oracle.
    pub(super) fn run(&self, length: usize, tally: &mut Tally) -> Plc {
        let (model, table) = (&self.closed_loop, &self.table);
        let (deployed, random) = (model.deployed(), &mut Rng::with_seed(length as u64));
        let mut plc = Plc::new(Scan::new(model, table).unwrap());
        let (interpreter, max_events) = (Interpreter::new(model), plc.scan.max_events());
        let oracle = &mut Oracle { model, table, interpreter, max_events };
        let safe: Vec<_> = table.outputs().iter().map(|it| it.safe).collect();
        let (mut running, mut readings) = (None, Vec::new());
        for at in 0..length {
            let (mut elapsed, mut changes) = (random.i32(0..40), Vec::new());
            match &running {
                Some(world) => changes = pick_changes(oracle, world, &readings, random),
                None => {
                    plc.restart();
                    (readings, elapsed) = (self.initial_readings(), 0);
                }
            }
            changes.iter().for_each(|&(at, reading)| readings[at] = reading);
            let answer = plc.scan(&readings, elapsed);
            let world = running.take().unwrap_or_else(|| self.first_world(&plc));
            tally.outcomes[answer.outcome as usize] += 1;
            tally.several_changes += usize::from(changes.len() > 1);
            match oracle.scan(world, &changes, elapsed) {
                Ok(ends) => {
                    let is_it = |(outcome, end): &(i32, World)| {
                        let timers = &answer.variables
                            [answer.variables.len().saturating_sub(end.timers.len())..];
                        *outcome == answer.outcome
                            && self.shows(&deployed, &answer, &end.state)
                            && end
                                .timers
                                .iter()
                                .map(|it| it.unwrap_or(-1))
                                .eq(timers.iter().copied())
                    };
                    let end = ends.iter().find(|it| is_it(it));
                    let end = &end
                        .unwrap_or_else(|| panic!("scan {at}: {answer:?} is not in {ends:?}"))
                        .1;
                    let outputs = table
                        .outputs()
                        .iter()
                        .map(|it| value_in(table.exprs(), it.value, &end.state));
                    assert_eq!(answer.outputs, outputs.collect::<Vec<_>>(), "scan {at}");
                    running = Some(end.clone());
                }
                Err(outcomes) => {
                    assert!(outcomes.contains(&answer.outcome), "scan {at}: {answer:?}");
                    assert!(changes.iter().any(|it| it.0 + 1 == answer.culprit as usize));
                    let next = plc.scan(&readings, elapsed);
                    assert_eq!((next.outcome, next.culprit), (STOPPED, answer.culprit));
                    assert_eq!([&answer.outputs, &next.outputs], [&safe; 2]);
                }
            }
        }
        plc
    }

    /// Whether a timer runs from the start has a test of its own, so here it is read from the code.
    fn first_world(&self, plc: &Plc) -> World {
        let timers = plc.initial_values().iter().rev().take(self.table.timers().len()).rev();
        World {
            state: self.start.clone(),
            timers: timers.map(|&it| (it >= 0).then_some(it)).collect(),
        }
    }
}

/// Up to four changes that the plant can make one after the other, and rarely one that it cannot.
fn pick_changes(
    oracle: &mut Oracle<'_>,
    world: &World,
    readings: &[i32],
    random: &mut Rng,
) -> Vec<(usize, i32)> {
    let (mut world, mut changes) = (world.clone(), Vec::<(usize, i32)>::new());
    let wanted = random.usize(0..=4);
    for _ in 0..readings.len().min(6) * 2 {
        let at = random.usize(0..readings.len());
        let variable = oracle.table.inputs()[at].variable;
        let reading = match variable.map(|it| oracle.model.exprs().variable(it).domain()) {
            Some(&Domain::Int(low, high)) => random.i32(low - 1..=high + 1),
            Some(Domain::Enum(all)) => random.i32(0..=all.len() as i32),
            _ => 1 - readings[at],
        };
        if changes.len() == wanted || reading == readings[at] || changes.iter().any(|it| it.0 == at)
        {
            continue;
        }
        match oracle.after_change(&world, at, reading) {
            Some(next) => world = next,
            None if random.usize(0..40) > 0 => continue,
            None => {}
        }
        changes.push((at, reading));
    }
    changes
}

/// Uncontrollable events become pulses, the two edges of switches, timeouts or immediate.
fn random_table(model: &Model, start: &Valuation, random: &mut Rng) -> String {
    let (events, exprs) = (model.events(), model.exprs());
    let names = |controllable| {
        events
            .ids()
            .filter(move |&it| events.is_controllable(it) == controllable)
            .map(|it| events.name(it))
    };
    let (mut inputs, mut timers, mut immediate) = (String::new(), String::new(), Vec::new());
    let (mut open, all): (Vec<_>, Vec<_>) =
        (names(false).collect(), names(false).chain(names(true)).collect());
    while let Some(event) = open.pop() {
        let (at, initial) = (format!("{event} = {{ at = '%IX0.{}'", open.len()), random.bool());
        let [begin, cancel] = [(); 2].map(|()| random.choice(&all).unwrap());
        _ = match (random.usize(0..10), open.last()) {
            (0..2, _) if begin != cancel => {
                writeln!(
                    timers,
                    "{event} = {{ start = '{begin}', cancel = '{cancel}', timeout = '{event}', ms = 50 }}"
                )
            }
            (2, _) => {
                immediate.push(event);
                continue;
            }
            (3..5, Some(_)) => {
                writeln!(
                    inputs,
                    "{at}, rise = '{event}', fall = '{}', initial = {initial} }}",
                    open.pop().unwrap()
                )
            }
            (5, _) => writeln!(inputs, "{at}, fall = '{event}', initial = {initial} }}"),
            _ => writeln!(inputs, "{at}, rise = '{event}', initial = {initial} }}"),
        };
    }
    let (mut outputs, mut facts) = (String::new(), vec!["true".to_owned()]);
    let deployed = model.deployed();
    for id in model.component_ids() {
        let (automaton, at) = (model.component(id), id.index());
        let is_there =
            format!("'{}'.'{}'", automaton.name(), automaton.state_name(start.state(id)));
        if automaton.role() == Role::Plant {
            _ = writeln!(
                outputs,
                "a{at} = {{ at = '%QX0.{at}', value = \"{is_there}\", safe = {} }}",
                random.bool()
            );
        }
        if automaton.initial_states().len() > 1 {
            facts.push(is_there);
        }
    }
    for (at, variable) in exprs.variables().iter().enumerate() {
        let (name, value) = (variable.name(), start.value(VariableId::new(at)));
        facts.push(match variable.domain() {
            Domain::Bool => format!("{}{name}", if value == 0 { "not " } else { "" }),
            Domain::Int(..) => format!("{name} = {value}"),
            Domain::Enum(_) => {
                format!("{name} = #{}", exprs.symbol_name(SymbolId::new(value as usize)))
            }
        });
        if *variable.domain() != Domain::Bool && deployed.exprs().find_variable(name).is_some() {
            _ = writeln!(outputs, "v{at} = {{ at = '%QW{at}', value = '{name}', safe = -7 }}");
        }
    }
    let mut order: Vec<_> = names(true).filter(|_| random.bool()).collect();
    random.shuffle(&mut order);
    let external = Vec::from_iter(order.pop().filter(|_| random.usize(0..4) == 0));
    format!(
        "[inputs]\n{inputs}[outputs]\n{outputs}[timers]\n{timers}[scan]\norder = {order:?}\n\
         immediate = {immediate:?}\nexternal = {external:?}\nmax_events = 7\nstart = \"{}\"",
        facts.join(" and ")
    )
}

#[test]
fn structured_text_breaks_no_requirement_and_finds_every_order() {
    let mut tally = Tally::default();
    (0..300).filter_map(Machine::random).for_each(|it| _ = it.run(40, &mut tally));
    let met = [OK, IMPOSSIBLE, UNSETTLED].map(|it| tally.outcomes[it as usize]);
    assert!(met.iter().all(|&it| it > 50) && tally.several_changes > 300, "{tally:?}");
}

#[test]
fn c_answers_as_the_structured_text() {
    for machine in (300..345).filter_map(Machine::random) {
        machine.run(150, &mut Tally::default()).replay_in_c(&[]);
    }
}
