//! The syntax of expressions.

use des_core::{
    Comparison, ComponentId, Condition, Domain, EventId, Invariant, Model, ModelBuilder, Node,
    Role, StateId,
};
use des_io::{Format, expression};

use crate::files::*;

fn with_invariant(text: &str) -> String {
    format!(
        "controllable = ['go']\ninvariants = [\"{text}\"]\n\
         [variables]\nx = {{ type = '-3..3' }}\np = {{ type = 'bool' }}\nmode = {{ type = ['eco', 'p'] }}\n\
         [definitions]\nsecond = 'first or p'\nfirst = 'x > 0'\n\
         [[plants]]\nname = 'cell.lamp'\ninitial = 'red'\nstates = ['red', 'not on', 0]"
    )
}

#[test]
fn reads_and_prints_with_the_usual_precedence() {
    for (written, printed) in [
        ("p or p and not p", "p or (p and not p)"),
        ("(p or p) or p", "(p or p) or p"),
        ("not x == 1", "not (x = 1)"),
        ("p => p => cell.lamp.red", "not p or (not p or cell.lamp.red)"),
        ("x - (x - 1) * 2 < (x - 1) - -2", "x - (x - 1) * 2 < x - 1 - -2"),
        ("-x % 2 != x / (2 * 1)", "(0 - x) % 2 != x / 2"),
        ("(if p then x else -2147483648) >= 0", "(if p then x else -2147483648) >= 0"),
        ("mode = eco or mode = #p or mode = #other", "mode = eco or mode = #p or mode = #other"),
        ("'cell.lamp'.'not on' and cell.lamp.0", "cell.lamp.'not on' and cell.lamp.0"),
        ("not second", "not second, where first = x > 0; second = first or p"),
    ] {
        let model = model("m.toml", with_invariant(written));
        assert_eq!(expression::to_string(&model, model.invariants()[0].holds()), printed);
    }
}

#[test]
fn faults_are_placed_inside_the_string() {
    for (written, spot, words) in [
        ("p and cell.lamp.rde", "cell.lamp.rde", "did you mean `red`?"),
        ("cell.lmap.red", "cell.lmap.red", "did you mean `cell.lamp`?"),
        ("mode = ecco", "ecco", "did you mean `eco`?"),
        ("p && p", "&", "write `and`"),
        ("p or x + p > 0", "x + p", "expected an integer, found a boolean"),
        ("x + 1", "x + 1", "expected a boolean"),
        ("1 / x = 0", "1 / x", "may be zero"),
        ("x < 99999999999", "99999999999", "32 bits"),
        ("0 < x < 2", "<", "expected an operator or the end"),
        ("(p", "", "expected `)`"),
        ("'p", "'p", "not closed"),
        (&"(".repeat(10_000), "(", "nests deeper"),
        (&"not ".repeat(10_000), "not", "nests deeper"),
    ] {
        let error = load("m.toml", with_invariant(written)).unwrap_err();
        assert_error(&error, Some(2), words);
        assert_eq!(error.place().unwrap().excerpt().unwrap()[1], spot);
    }
}

#[test]
fn any_name_stays_itself() {
    let mut model = awkward_model();
    let exprs = model.exprs_mut();
    let symbols = AWKWARD.map(|name| exprs.symbol(name));
    let mut tests = Vec::new();
    // The last is spelt like a state.
    for (at, name) in AWKWARD.into_iter().chain(["a_b.A_B"]).enumerate().skip(5) {
        let variable = exprs.declare(name, Domain::Enum(symbols.into()), None).unwrap();
        let [read, value] = [Node::Variable(variable), Node::Symbol(symbols[(at + 7) % 20])]
            .map(|it| exprs.add(it).unwrap());
        tests.push(exprs.add(Node::Compare(Comparison::Equal, read, value)).unwrap());
        exprs.set_name(tests[tests.len() - 1], AWKWARD[at % 7]);
    }
    for at in 0..AWKWARD.len() * AWKWARD.len() {
        tests.push(
            exprs.in_state(ComponentId::new(at / AWKWARD.len()), StateId::new(at % AWKWARD.len())),
        );
    }
    let any = exprs.or(tests);
    model.add_condition(Condition::new(
        "c",
        Role::Specification,
        (0..AWKWARD.len()).map(EventId::new),
        any,
    ));
    let model = model.build().unwrap();
    assert_eq!(description(&round_trip(&model, Format::Toml).unwrap()), description(&model));
}

#[test]
fn a_deep_graph_stays_linear() {
    let mut model = ModelBuilder::new("deep");
    let exprs = model.exprs_mut();
    let mut top = des_core::ExprId::TRUE;
    for level in 0..5_000 {
        let variable = exprs.declare(&format!("d{level}"), Domain::Bool, None).unwrap();
        let (read, other) = (exprs.has_value(variable, 1), exprs.not(top));
        top = exprs.add(Node::If(read, top, other)).unwrap();
    }
    model.add_invariant(Invariant::specification("parity", top));
    let model = model.build().unwrap();
    assert!(rendered(&model, Format::Json).len() < 5_000 * 150);
    let size = |model: &Model| model.exprs().subterms(model.all_exprs()).len();
    assert_eq!(size(&round_trip(&model, Format::Json).unwrap()), size(&model));
}
