//! `@requirement:reachable`, and the other annotations.

use des_core::Model;
use des_io::{Format, expression};

use super::model;
use crate::behaviour::{load, text_of};
use crate::files::round_trip;

const CARTS: &str = "@@requirement:reachable(a.parked and b.parked)
@doc(\"A cart\") @requirement:reachable(running)
plant def Cart(): controllable go;
  location parked: initial; marked; edge go goto running;
  location running;
end
@requirement:reachable(parked) a: Cart();
group yard: @requirement:reachable(here) c: Cart(); alg bool here = c.parked or a.running; end
b: Cart();";

fn goals(model: &Model) -> Vec<String> {
    model.reachable().iter().map(|it| expression::to_string(model, it.predicate())).collect()
}

#[test]
fn each_annotation_becomes_a_goal_with_its_line() {
    let loaded = load(&[("m.cif", CARTS)]).unwrap();
    let names: Vec<_> = loaded.model().reachable().iter().map(|it| it.name()).collect();
    let expected = [
        "a.parked and b.parked",
        "a: parked",
        "a: running",
        "yard.c: here",
        "yard.c: running",
        "b: running",
    ];
    assert_eq!(names, expected);
    assert_eq!(goals(loaded.model())[..3], ["a.parked and b.parked", "a.parked", "a.running"]);
    let lines: Vec<_> = (0..6).filter_map(|at| loaded.place_of_reachable(at)?.line()).collect();
    assert_eq!(lines, [1, 7, 2, 8, 2, 2]);
    assert_eq!(loaded.notes(), []);
}

#[test]
fn a_name_that_an_instance_and_its_place_both_have_is_refused() {
    let error = load(&[("m.cif", &format!("{CARTS} input bool parked;"))]).unwrap_err();
    assert!(error.message().contains("inside the instance"), "{error}");
}

#[test]
fn every_writer_keeps_the_goals_or_refuses() {
    let carts = model(&CARTS.replace("(here)", "(c.parked)"));
    for format in [Format::Toml, Format::Json, Format::Cif] {
        assert_eq!(goals(&round_trip(&carts, format).unwrap()), goals(&carts), "{format}");
    }
    assert!(text_of(&carts, Format::Toml).unwrap().starts_with("format = 2\n"));
    assert!(text_of(&carts, Format::Dot).unwrap().contains("stays reachable: a.running"));
    for format in [Format::Wmod, Format::Gen, Format::Ads, Format::Des, Format::Fsm] {
        let error = des_io::render(&carts, format, "m").unwrap_err();
        assert!(error.message().contains("reachability requirement `a.parked and"), "{error}");
    }
}

#[test]
fn an_unknown_annotation_gets_a_warning() {
    let loaded = load(&[("m.cif", "@priority(3) plant P: location; end")]).unwrap();
    assert!(loaded.notes()[0].is_warning());
}
