//! What the report says, and how large it gets.

use des_core::{ComponentId, Controller, Solution, StateId};
use des_testkit::families;
use hsc_driver::{Method, Options};

use super::{grouped, page, solved};
use crate::models;

#[test]
fn shows_each_supervisor_and_coordinator_with_what_it_disables() {
    let case = solved(families::agv(1), &Options::default().method(Method::Paper));
    let (page, controller) = (page(&case), case.1.outcome.as_ref().unwrap());
    assert!(page.contains("nonblocking and maximally permissive"));
    for automaton in controller.supervisors().iter().chain(controller.coordinators()) {
        let card = page.split(&format!("<h3>{}</h3>", automaton.name())).nth(1).unwrap();
        let card = card.split("</article>").next().unwrap();
        assert!(card.contains(&format!(">{} states, ", automaton.state_count())));
        assert!(!automaton.disabled().is_empty());
        for &(state, event) in automaton.disabled() {
            let row = format!(">{}</b></td><td>", case.0.events().name(event));
            let states = card.split(&row).nth(1).unwrap().split("</td>").next().unwrap();
            let is_listed = states.split([',', ' ']).any(|it| it == automaton.state_name(state));
            assert!(is_listed || states.ends_with("more</i>"), "{states}");
        }
    }
}

#[test]
fn the_verdict_claims_no_more_than_the_solution() {
    let mut case = grouped(families::transfer_line(1), 2, false);
    case.1.maximally_permissive = false;
    assert!(page(&case).contains("perhaps too restrictive"));
    assert!(!page(&case).contains("must not start"));
    let controller = case.1.outcome.as_mut().unwrap();
    let is_idle = controller.exprs_mut().in_state(ComponentId::new(0), StateId::new(0));
    controller.restrict_initial(is_idle);
    assert!(page(&case).contains("must not start") && page(&case).contains("The start needs"));

    let empty = page(&super::empty());
    assert!(empty.contains("No supervisor exists") && !empty.contains("Solved"));
    assert!(empty.contains("<h3>&lt;b&gt;Dry&lt;/b&gt;</h3>") && !empty.contains("<b>Dry"));
}

#[test]
fn guards_and_conditions_are_written_out() {
    let model = families::tunnel(4);
    let mut controller = Controller::of_specifications(&model);
    controller.add_guard(model.events().find("off_1").unwrap(), model.conditions()[2].needs());
    let page = page(&(model, Solution::new("symbolic", Ok(controller))));
    assert!(page.contains("<tr><td>off_1</td><td>SENSOR_"));
    assert!(page.contains("<td>on_1</td><td>SENSOR_1.high <em>or</em> SENSOR_0.high</td>"));
}

#[test]
fn hostile_names_make_no_markup() {
    let page = page(&super::hostile());
    assert!(page.contains("&lt;b&gt;&quot;x&quot;&lt;/b&gt;"));
    assert_eq!(page.matches("<script").count(), 1);
    assert!(
        !page.contains("<img") && !page.contains("<b>\"") && !page.contains(['\0', '\u{202e}'])
    );
}

#[test]
fn the_size_is_bounded() {
    let (guarded, guards) = models::deep_guards(10_000);
    let cases = [
        (grouped(families::transfer_line(1000), 3, false), 9_000_000),
        (grouped(models::large_specification(10_000), 2, false), 100_000),
        ((guarded, Solution::new("symbolic", Ok(guards))), 1_200_000),
    ];
    for (case, most) in &cases {
        let page = page(case);
        assert!(page.len() < *most, "{} has {} bytes", case.0.name(), page.len());
        assert!(page.contains("Left out for size") || page.contains("with their sizes alone"));
    }
}

#[test]
fn a_solution_for_another_model_is_refused() {
    let (_, solution) = grouped(families::agv(1), 2, false);
    assert!(hsc_emit::html(&families::transfer_line(1), &solution).is_err());
}

#[test]
fn dead_behaviour_comes_first_and_the_verdict_is_not_green() {
    let page = page(&super::dead());
    let at = |text: &str| page.find(text).unwrap_or_else(|| panic!("no {text}"));
    assert!(at("verdict partly") < at("2 events can never happen"));
    assert!(at("<div class=\"disabled\">paint</div>") < at("id=\"sizes\""));
    assert!(page.contains("<td>paint, painted</td><td>Painter.busy</td>"));
}

#[test]
fn what_is_undecided_is_in_the_verdict_and_a_long_list_is_folded() {
    let mut case = solved(families::agv(1), &Options::default());
    let mut dead = des_core::DeadBehaviour::default();
    dead.undecided_events = case.0.events().ids().collect();
    case.1.dead = Some(dead);
    let page = page(&case);
    assert!(page.contains(">undecided</a>") && page.contains("<summary>16 more</summary>"));
}

#[test]
fn the_hierarchy_is_shown_only_where_it_did_the_work() {
    let has_hierarchy = |method| {
        page(&solved(families::agv(1), &Options::default().method(method)))
            .contains("id=\"hierarchy\"")
    };
    assert!(has_hierarchy(Method::Paper) && !has_hierarchy(Method::Symbolic));
}

#[test]
fn thousands_of_levels_give_a_page_of_bounded_size() {
    let page = page(&grouped(families::transfer_line(1000), 2, true));
    assert!(page.len() < 9_000_000 && page.contains("further parts"), "{}", page.len());
}
