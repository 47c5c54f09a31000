//! The syntax of expressions.

use des_core::{
    Comparison, ComponentId, Condition, Controller, Domain, EventId, ExprId, Exprs, Importer,
    Invariant, Model, ModelBuilder, Node, Role, Solution, StateId,
};
use des_io::{Format, expression};

use crate::files::*;
use crate::result_file;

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

/// A deep graph of integer choices, as large systems have for guards. Some parts have names that a
/// writer would also give.
fn layered_guard(exprs: &mut Exprs, width: usize, random: &mut fastrand::Rng) -> ExprId {
    let mut layer: Vec<_> =
        (0..width as i32).map(|it| exprs.add(Node::Int(it - 3)).unwrap()).collect();
    for _ in 0..60 {
        let mut choice = || {
            let [one, other, third] = [(); 3].map(|()| layer[random.usize(0..width)]);
            let is_there = exprs.in_state(ComponentId::new(0), StateId::new(random.usize(0..3)));
            let is_less = exprs.add(Node::Compare(Comparison::Less, one, third)).unwrap();
            let tests = [is_there, exprs.and([is_there, is_less]), exprs.not(is_less)];
            let test = exprs.or([tests[random.usize(0..3)], tests[random.usize(0..3)]]);
            let value = exprs.add(Node::If(test, one, other)).unwrap();
            if random.usize(0..50) == 0 {
                exprs.set_name(value, ["d1", "d7", "x", "a b"][random.usize(0..4)]);
            }
            value
        };
        layer = (0..width).map(|_| choice()).collect();
    }
    exprs.add(Node::Compare(Comparison::Less, layer[0], layer[1])).unwrap()
}

#[test]
fn a_large_guard_reads_back_as_the_same_graph() {
    let model = model("m.toml", with_invariant("true"));
    for width in [5, 500] {
        let mut controller = Controller::new(&model);
        let guard = layered_guard(controller.exprs_mut(), width, &mut fastrand::Rng::with_seed(3));
        controller.add_guard(EventId::new(0), guard);
        let text = result_file::written(&model, &Solution::new("test", Ok(controller.clone())));
        let back = result_file::read(&model, text).unwrap().0.outcome.unwrap();
        let closed_loop = controller.closed_loop(&model).unwrap();
        let through_cif = round_trip(&closed_loop, Format::Cif).unwrap();
        for (exprs, root) in [
            (back.exprs(), back.guards()[0].1),
            (through_cif.exprs(), through_cif.conditions()[0].needs()),
        ] {
            // In one pool, equal graphs have equal ids.
            let mut importer = Importer::new(exprs, [(ComponentId::new(0), ComponentId::new(0))]);
            assert_eq!(importer.expr(root, controller.exprs_mut()), guard, "{width}");
        }
    }
}
