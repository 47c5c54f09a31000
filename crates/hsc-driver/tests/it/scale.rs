//! Sizes on the families, and shapes on which grouping could stall.

use des_core::Model;
use des_core::Role::{Plant, Specification};
use des_testkit::{Sketch, families};
use hsc_driver::{Method, Options, synthesize, verify};

fn verified_count(model: &Model, options: &Options) -> String {
    let verdict = verify(model, &crate::controller(model, options), &Options::default()).unwrap();
    assert!(verdict.passes(), "{}: {verdict:?}", model.name());
    verdict.states().to_string()
}

#[test]
fn the_families_have_their_reference_counts() {
    let small = [
        (families::transfer_line(1), "28"),
        (families::transfer_line(2), "1260"),
        (families::philosophers(5), "241"),
        (families::cluster_tool(2), "45"),
        (families::cluster_tool(3), "416"),
        (families::cluster_tool(4), "4128"),
        (families::grid(3), "2012"),
        (families::track(5, 2), "28"),
    ];
    for (model, count) in small {
        for method in [Method::Adaptive, Method::Paper, Method::Monolithic, Method::Symbolic] {
            assert_eq!(verified_count(&model, &Options::default().method(method)), count);
        }
    }
    let large = [
        (families::transfer_line(10), "21187057992187500"),
        (families::philosophers(50), "717897987691852588770247"),
        (families::cluster_tool(12), "669340890590"),
        (families::agv(2), "30564422"),
    ];
    for (model, count) in large {
        assert_eq!(verified_count(&model, &Options::default()), count);
    }
}

#[test]
fn small_members_of_the_families_get_coordinators_and_no_guards() {
    let models = [
        families::agv(3),
        families::cluster_tool(6),
        families::philosophers(8),
        families::track(8, 4),
    ];
    for model in models {
        let controller = crate::controller(&model, &Options::default());
        let largest = controller.coordinators().iter().map(|it| it.state_count()).max();
        assert!(controller.guards().is_empty() && largest.unwrap() <= 100, "{}", model.name());
    }
}

fn assert_steady(model: &Model, max_states: usize) {
    let solution = synthesize(model, &Options::default().automata_only()).unwrap();
    assert!(solution.outcome.is_ok());
    assert!(solution.peak_states <= max_states, "{} states", solution.peak_states);
    assert!(solution.levels.len() <= 40, "{} levels", solution.levels.len());
}

#[test]
fn a_long_chain_stays_small() {
    assert_steady(&families::transfer_line(300), 1000);
}

#[test]
fn a_token_ring_is_solved_in_few_levels() {
    let mut ring = Sketch::new("ring");
    for at in 0..200 {
        ring.controllable(&format!("start{at}"));
        ring.cycle(&format!("M{at}"), Plant, &format!("start{at} done{at}"));
        let (fill, take) = (format!("done{}", (at + 199) % 200), format!("start{at}"));
        let order = if at == 0 { [take, fill] } else { [fill, take] };
        ring.cycle(&format!("B{at}"), Specification, &order.join(" "));
    }
    // No stretch of the ring knows that there is only one token, so each must count them.
    assert_steady(&ring.build(), 10_000);
}

#[test]
fn a_ring_of_shared_resources_stays_small() {
    let mut ring = Sketch::new("ring");
    for at in 0..600 {
        let next = (at + 1) % 600;
        ring.controllable(&format!("start{at}"));
        ring.cycle(&format!("M{at}"), Plant, &format!("start{at} done{at}"));
        let users = format!("start{at} / done{at}, start{next} / done{next}");
        ring.resource(&format!("R{at}"), Specification, &users);
    }
    assert_steady(&ring.build(), 1000);
}

#[test]
fn a_hub_stays_small() {
    let mut hub = Sketch::new("hub");
    let (mut takes, mut frees) = (String::new(), String::new());
    for at in 0..300 {
        hub.controllable(&format!("start{at} take{at}"));
        hub.cycle(&format!("M{at}"), Plant, &format!("start{at} done{at} take{at} free{at}"));
        takes += &format!("take{at} ");
        frees += &format!("free{at} ");
    }
    hub.resource("ROBOT", Specification, &format!("{takes} / {frees}"));
    assert_steady(&hub.build(), 1000);
}

#[test]
fn an_event_that_everything_has_does_not_stall_the_grouping() {
    let mut line = Sketch::new("stop");
    line.controllable("reset");
    for at in 0..300 {
        line.controllable(&format!("start{at}"));
        line.automaton(
            &format!("M{at}"),
            Plant,
            &format!("0 start{at} 1, 1 done{at} 0, 0 reset 0"),
            "0",
        );
    }
    assert_steady(&line.build(), 100);
}

#[test]
fn a_large_robot_is_finished_with_automata() {
    let (mut cell, mut users) = (Sketch::new("cell"), Vec::new());
    for at in 0..450 {
        cell.controllable(&format!("start{at} pick{at}"));
        cell.cycle(&format!("M{at}"), Plant, &format!("start{at} done{at}"));
        cell.cycle(&format!("B{at}"), Specification, &format!("done{at} pick{at}"));
        users.push(format!("pick{at} / drop{at}"));
    }
    cell.resource("ROBOT", Plant, &users.join(","));
    let solution = synthesize(&cell.build(), &Options::default()).unwrap();
    assert!(solution.levels.iter().flat_map(|it| &it.clusters).all(|it| !it.symbolic));
    assert!(solution.outcome.is_ok_and(|it| it.guards().is_empty()));
    assert!(solution.peak_states <= 1000, "{} states", solution.peak_states);
}

#[test]
fn a_general_reset_leaves_the_supervisors_local() {
    for reset_is_controllable in [true, false] {
        let mut line = Sketch::new("line");
        if reset_is_controllable {
            line.controllable("reset");
        }
        for at in 0..20 {
            line.controllable(&format!("start{at}"));
            let machine = format!("0 start{at} 1, 1 done{at} 0, 0 reset 0, 1 reset 0");
            line.automaton(&format!("M{at}"), Plant, &machine, "0");
        }
        for at in 1..20 {
            let buffer = format!("0 done{} 1, 1 start{at} 0, 0 reset 0, 1 reset 0", at - 1);
            line.automaton(&format!("B{at}"), Specification, &buffer, "0");
        }
        let line = line.build();
        assert_eq!(crate::controller(&line, &Options::default()).coordinators().len(), 0);
        // A machine and the buffer after it are never both occupied, and the last has no buffer.
        let count = (2 * 3_u64.pow(19)).to_string();
        for method in [Method::Adaptive, Method::Symbolic] {
            assert_eq!(verified_count(&line, &Options::default().method(method)), count);
        }
    }
}

#[test]
fn a_part_that_needs_guards_does_not_take_its_neighbours_along() {
    let (ring, vehicles) = (families::philosophers(30), families::agv(1));
    let mut both = Sketch::new("both");
    for model in [&ring, &vehicles] {
        let events = model.events();
        events
            .ids()
            .filter(|&it| events.is_controllable(it))
            .for_each(|it| both.controllable(events.name(it)));
        for automaton in model.components() {
            let edge = |it: des_core::Edge<'_>| {
                format!("{} {} {},", it.source.index(), events.name(it.event), it.target.index())
            };
            both.automaton(
                automaton.name(),
                automaton.role(),
                &automaton.edges().map(edge).collect::<String>(),
                "0",
            );
        }
    }
    let controller = crate::controller(&both.build(), &Options::default());
    assert_eq!((controller.coordinators().len(), controller.guards().len()), (1, 60));
}
