//! Models that come in every size.

use std::collections::BTreeMap;

use des_core::Role::{Plant, Specification};
use des_core::{ComponentBuilder, Condition, EventId, Model, ModelBuilder, StateId};

use crate::Sketch;

const VEHICLES: [&str; 5] =
    ["11 10 13 12", "21 18 20 22 23 24 26 28", "33 34 31 32", "41 40 42 43 44 46", "51 50 53 52"];
const AGV_RULES: [(&str, &str); 9] = [
    ("Z1", "11 13 / 10 12 , 20 23 / 22 24"),
    ("Z2", "18 24 / 20 26 , 31 33 / 32 34"),
    ("Z3", "21 26 / 18 28 , 41 44 / 40 46"),
    ("Z4", "40 43 / 42 44 , 51 53 / 50 52"),
    ("WS13", "32 / 50"),
    ("WS14", "46 / 50"),
    ("WS2", "12 / 34"),
    ("WS3", "28 / 42"),
    ("IPS", "10 / 13 , 22 / 23"),
];

/// `count` linked copies of the AGV system of Wonham and Cai, *Supervisory Control of
/// Discrete-Event Systems*, section 4.7. A single copy has the book's names.
pub fn agv(count: usize) -> Model {
    let mut model = Sketch::new(&format!("agv-{count}"));
    for copy in 1..=count {
        let suffix = if count == 1 { String::new() } else { format!("_{copy}") };
        let renamed = |text: &str| {
            let rename = |word: &str| match word.parse::<u8>() {
                Ok(_) => format!("{word}{suffix} "),
                Err(_) => format!("{word} "),
            };
            text.split(' ').map(rename).collect::<String>()
        };
        model.controllable(&renamed("11 13 21 23 31 33 41 43 51 53"));
        for (events, number) in VEHICLES.iter().zip(1..) {
            model.cycle(&format!("AGV{number}{suffix}"), Plant, &renamed(events));
        }
        for (name, users) in AGV_RULES {
            model.resource(&format!("{name}{suffix}"), Specification, &renamed(users));
        }
        if copy > 1 {
            model.buffer(&format!("LINK{suffix}"), 1, &format!("52_{}", copy - 1), &renamed("10"));
        }
    }
    model.build()
}

/// A chain of `cells`, each with two machines, a tester and two buffers.
pub fn transfer_line(cells: usize) -> Model {
    let mut model = Sketch::new(&format!("transfer-line-{cells}"));
    for i in 1..=cells {
        let [start1, done1, start2, done2, test, accept, reject] =
            ["start1", "done1", "start2", "done2", "test", "accept", "reject"]
                .map(|event| format!("{event}_{i}"));
        model.controllable(&format!("{start1} {start2} {test}"));
        model.cycle(&format!("M1_{i}"), Plant, &format!("{start1} {done1}"));
        model.cycle(&format!("M2_{i}"), Plant, &format!("{start2} {done2}"));
        model.resource(&format!("TU_{i}"), Plant, &format!("{test} / {accept} {reject}"));
        model.buffer(&format!("B1_{i}"), 3, &format!("{done1} {reject}"), &start2);
        model.buffer(&format!("B2_{i}"), 1, &done2, &test);
        if i > 1 {
            model.buffer(&format!("LINK_{i}"), 1, &format!("accept_{}", i - 1), &start1);
        }
    }
    model.build()
}

/// A ring of `count` philosophers, at least two, who take their forks in either order.
pub fn philosophers(count: usize) -> Model {
    let mut model = Sketch::new(&format!("philosophers-{count}"));
    for i in 1..=count {
        model.controllable(&format!("left_{i} right_{i}"));
        let edges = format!(
            "thinking left_{i} has_left, thinking right_{i} has_right, has_left right_{i} eating, \
             has_right left_{i} eating, eating put_{i} thinking"
        );
        model.automaton(&format!("P_{i}"), Plant, &edges, "thinking");
    }
    for i in 1..=count {
        let next = i % count + 1;
        let users = format!("right_{i} / put_{i}, left_{next} / put_{next}");
        model.resource(&format!("FORK_{i}"), Specification, &users);
    }
    model.build()
}

/// A line of `robots`, each with a chamber, and a slot between neighbours.
pub fn cluster_tool(robots: usize) -> Model {
    let mut model = Sketch::new(&format!("cluster-tool-{robots}"));
    for i in 1..=robots {
        model.controllable(&format!("pickL_{i} pickC_{i} start_{i}"));
        let inwards = if i < robots {
            model.controllable(&format!("pickR_{i}"));
            format!("pickL_{i} / dropR_{i}, pickR_{i} / dropC_{i}")
        } else {
            format!("pickL_{i} / dropC_{i}")
        };
        model.resource(&format!("ROBOT_{i}"), Plant, &format!("{inwards}, pickC_{i} / dropL_{i}"));
        model.cycle(&format!("CHAMBER_{i}"), Plant, &format!("start_{i} done_{i}"));
        let process = format!("dropC_{i} start_{i} done_{i} pickC_{i}");
        model.cycle(&format!("PROCESS_{i}"), Specification, &process);
        if i < robots {
            let users = format!("dropR_{i} / pickL_{next}, dropL_{next} / pickR_{i}", next = i + 1);
            model.resource(&format!("SLOT_{i}"), Specification, &users);
        }
    }
    model.build()
}

/// `devices` sensors and actuators along a road tunnel, half of each, with two conditions for
/// each device. Most tie neighbours together; some read one of a few far-off sensors.
pub fn tunnel(devices: usize) -> Model {
    let mut model = Sketch::new(&format!("tunnel-{devices}"));
    let pairs = devices.div_ceil(2);
    let (mut sensors, mut actuators) = (Vec::new(), Vec::new());
    for i in 0..pairs {
        model.controllable(&format!("on_{i} off_{i}"));
        let edges = format!("low rise_{i} high, high fall_{i} low");
        sensors.push(model.automaton(&format!("SENSOR_{i}"), Plant, &edges, "low"));
        let edges = format!("off on_{i} on, on off_{i} off");
        actuators.push(model.automaton(&format!("ACTUATOR_{i}"), Plant, &edges, "off"));
    }
    let mut random = fastrand::Rng::with_seed(devices as u64);
    let (rest, active) = (StateId::new(0), StateId::new(1));
    for i in 0..pairs {
        let near = |random: &mut fastrand::Rng| random.usize(i.saturating_sub(3)..pairs.min(i + 4));
        let (on, off) = (model.event(&format!("on_{i}")), model.event(&format!("off_{i}")));
        let exprs = model.builder().exprs_mut();
        let alarm = exprs.in_state(sensors[i], active);
        let zone_alarm = exprs.in_state(sensors[i / 50 * 50], active);
        let any_alarm = if alarm == zone_alarm { alarm } else { exprs.or([alarm, zone_alarm]) };
        let rival_off = exprs.in_state(actuators[near(&mut random)], rest);
        let calm = exprs.in_state(sensors[near(&mut random)], rest);
        let next_off = match actuators.get(i + 1 + random.usize(0..3)) {
            Some(&next) => exprs.in_state(next, rest),
            None => exprs.in_state(sensors[i], rest),
        };
        let rules = [(on, any_alarm), (on, rival_off), (off, calm), (off, next_off)];
        for ((event, needs), number) in rules.into_iter().zip(1..) {
            let name = format!("RULE_{i}_{number}");
            model.builder().add_condition(Condition::new(&name, Specification, [event], needs));
        }
    }
    model.build()
}

/// Users that each walk a route of exclusive resources, taking the next before freeing the last.
fn routes(name: &str, routes: &[Vec<String>]) -> Model {
    let mut model = Sketch::new(name);
    let mut users: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (route, user) in routes.iter().zip(1..) {
        let moves: Vec<_> = (0..=route.len()).map(|at| format!("move_{user}_{at}")).collect();
        model.controllable(&moves[..route.len()].join(" "));
        model.cycle(&format!("USER_{user}"), Plant, &moves.join(" "));
        for (resource, pair) in route.iter().zip(moves.windows(2)) {
            users.entry(resource).or_default().push(pair.join(" / "));
        }
    }
    for (resource, users) in users.into_iter().filter(|it| it.1.len() > 1) {
        model.resource(resource, Specification, &users.join(","));
    }
    model.build()
}

/// `0..count`, backwards if `is_reversed`.
fn directed(count: usize, is_reversed: bool) -> impl Iterator<Item = usize> {
    (0..count).map(move |at| if is_reversed { count - 1 - at } else { at })
}

/// `size` vehicles that cross `size` others. Neighbours run in opposite directions.
pub fn grid(size: usize) -> Model {
    let crossing = |row, column| format!("CROSSING_{row}_{column}");
    let row = |row| directed(size, row % 2 == 0).map(|it| crossing(row, it)).collect();
    let column = |column| directed(size, column % 2 == 1).map(|it| crossing(it, column)).collect();
    let all: Vec<_> = (0..size).map(row).chain((0..size).map(column)).collect();
    routes(&format!("grid-{size}"), &all)
}

/// `trains` that run a single line of `sections` in alternate directions. Every third section has
/// one track for each direction.
pub fn track(sections: usize, trains: usize) -> Model {
    let route = |train: usize| {
        let section = |at: usize| match at % 3 {
            2 => format!("SECTION_{at}_{}", train % 2),
            _ => format!("SECTION_{at}"),
        };
        directed(sections, train % 2 == 1).map(section).collect()
    };
    routes(&format!("track-{sections}-{trains}"), &(0..trains).map(route).collect::<Vec<_>>())
}

/// `jobs` jobs and as many machines in a ring, at least five. Each job visits three of the five
/// machines from its own on, in a random order.
pub fn shop(jobs: usize) -> Model {
    let mut random = fastrand::Rng::with_seed(jobs as u64);
    let route = |job: usize| {
        let mut offsets = [0, 1, 2, 3, 4];
        random.shuffle(&mut offsets);
        offsets[..3].iter().map(|offset| format!("MACHINE_{}", (job + offset) % jobs)).collect()
    };
    routes(&format!("shop-{jobs}"), &(0..jobs).map(route).collect::<Vec<_>>())
}

/// A binary tree of `machines`. Each fills a buffer of two slots, and starts by taking one part
/// from the buffer of each of its children.
pub fn tree(machines: usize) -> Model {
    let mut model = Sketch::new(&format!("tree-{machines}"));
    for i in 1..=machines {
        model.controllable(&format!("start_{i}"));
        model.cycle(&format!("M_{i}"), Plant, &format!("start_{i} done_{i}"));
        if i > 1 {
            model.buffer(&format!("B_{i}"), 2, &format!("done_{i}"), &format!("start_{}", i / 2));
        }
    }
    model.build()
}

/// The plain `model` with its automata and events in a random order, under new names.
pub fn shuffled(model: &Model, seed: u64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut builder = ModelBuilder::new(model.name());
    let mut events: Vec<_> = model.events().ids().collect();
    random.shuffle(&mut events);
    let mut renamed = vec![EventId::new(0); events.len()];
    for (at, &event) in events.iter().enumerate() {
        let is_controllable = model.events().is_controllable(event);
        let added = builder.events_mut().add(&format!("e{at}"), is_controllable);
        renamed[event.index()] = added.expect("the name is new");
    }
    let mut components: Vec<_> = model.components().iter().collect();
    random.shuffle(&mut components);
    for (at, component) in components.into_iter().enumerate() {
        let mut copy = ComponentBuilder::new(&format!("A{at}"), component.role());
        for state in component.states() {
            copy.state(&format!("s{}", state.index()));
            copy.set_marked(state, component.marking(state));
            if component.is_forbidden(state) {
                copy.forbid(state);
            }
        }
        component.initial_states().iter().for_each(|&(state, when)| copy.set_initial(state, when));
        component.alphabet().iter().for_each(|event| copy.add_event(renamed[event.index()]));
        component.edges().for_each(|it| copy.edge(it.source, renamed[it.event.index()], it.target));
        builder.add_component(copy.build());
    }
    builder.build().expect("the original was well formed")
}
