//! What CIF means. ESCET gives the same counts wherever it takes the model, but for `disables` in
//! a location, where its synthesis departs from its own language manual.

use des_core::Role;

use super::{PLANT, model};
use crate::behaviour::{load, supervisor_size};

/// A description, a model, and the number of states of its supervisor.
const CASES: &[(&str, &str, usize)] = &[
    ("nothing is marked by default", "plant P: location: initial; end", 0),
    (
        "an alphabet blocks its extra events",
        "controllable a, b;
         plant P: location x: initial; marked; edge a goto y; edge b goto z;
                  location y: marked; location z: marked; end
         requirement R: alphabet b; location: initial; marked; end",
        2,
    ),
    (
        "an event that only a requirement has is always possible",
        "plant P: location: initial; marked; end
         requirement R: uncontrollable u; location x: initial; marked; edge u goto y;
                        location y: marked; end",
        0,
    ),
    (
        "a monitor stays put where no guard holds",
        "uncontrollable u;
         plant P: disc int[0..3] n; location: initial; marked; edge u when n < 3 do n := n + 1; end
         requirement M: monitor; location x: initial; marked; edge u when P.n = 1 goto y;
                        location y: marked; end",
        4,
    ),
    (
        "a monitor of some events still blocks the others",
        "controllable a, b;
         plant P: location x: initial; marked; edge a goto y; edge b goto z;
                  location y: marked; location z: marked; end
         requirement M: alphabet a, b; monitor a; location: initial; marked; end",
        2,
    ),
    (
        "an uncontrollable overflow must be prevented",
        "plant P: controllable c; uncontrollable u; disc int[0..3] n;
           location: initial; marked; edge c when n < 3 do n := n + 1; edge u when n > 1 do n := n + 1; end",
        2,
    ),
    (
        "a controllable underflow is disabled",
        "plant P: controllable c; disc int[0..3] n = 2; location: initial; marked; edge c do n := n - 1; end",
        3,
    ),
    (
        "a plant invariant stops an uncontrollable event",
        "plant P: uncontrollable u; disc int[0..5] n; location: initial; marked; edge u do n := n + 1; end
         plant invariant P.n < 3;",
        3,
    ),
    (
        "a required invariant does not",
        "plant P: uncontrollable u; disc int[0..5] n; location: initial; marked; edge u do n := n + 1; end
         requirement invariant P.n < 3;",
        0,
    ),
    (
        "invariants in a location hold only there",
        "plant P: controllable a, b; disc int[0..3] n;
           location x: initial; marked; plant a needs n < 2; edge a do n := n + 1; edge b goto y;
           location y: marked; requirement n != 0; edge a do n := n + 1; end",
        6,
    ),
    (
        "`disables` in a location disables only there",
        "plant P: controllable a, b; disc bool done;
           location x: initial; marked; requirement true disables a; edge a do done := true; edge b goto y;
           location y: marked; edge a do done := true; end",
        3,
    ),
    (
        "defaults are false, the first literal and the integer nearest to zero",
        "enum E = p, q; plant P: disc bool b; disc E e; disc int[2..5] n; location: initial; marked; end
         marked not P.b, P.e = p, P.n = 2;",
        1,
    ),
    (
        "the same below zero, where division rounds towards zero",
        "plant P: disc int[-9..-7] n; location: initial; marked; end
         marked P.n = -7, P.n div 2 = -3, P.n mod 4 = -3, abs(P.n) = 7, sign(P.n) = -1,
                min(P.n, 0) = -7, max(P.n, 1) = 1, pow(2, 3) = 8, 1 - 2 - 3 * 2 = -7;",
        1,
    ),
    (
        "several initial states and values",
        "plant P: disc int[0..9] a in {1, 2, 3}, b = a; disc bool c in any; initial a != 2;
           location x: initial; marked; location y: initial c; initial a = 1; marked; end",
        5,
    ),
    (
        "all assignments read the old values",
        "plant P: controllable c; disc int[0..3] a = 1, b = 2;
           location: initial; marked; edge c do (a, b) := (b, a); end
         requirement P.a != P.b;",
        2,
    ),
    (
        "conditional updates leave the other variables alone",
        "plant P: controllable c; disc int[0..3] a, b;
           location: initial; marked;
             edge c do if a < 2: a := a + 1 elif b < 1: b := 1 else if a = 2: a := 3 end end; end",
        5,
    ),
    (
        "equations by location, and a switch on an automaton",
        "plant P: controllable c; alg int[0..2] v; alg bool w; equation w = v < 2;
           location x: initial; marked; equation v = 0; edge c goto y;
           location y: marked; equation v = switch self: case y: 1 else 2 end; edge c goto z;
           location z: marked; equation v = 2; end
         requirement P.w; requirement switch P: case x: true case y: P.v = 1 case z: true end;",
        2,
    ),
    (
        "an input takes any value at any time",
        "input int[0..2] i; plant P: controllable c; location x: initial; marked; edge c when i = 2 goto y;
           location y: marked; end",
        6,
    ),
    (
        "so an invariant cannot rely on it",
        "input bool i; plant P: controllable c; location x: initial; marked; edge c goto y;
           location y: marked; end
         requirement P.y => i;",
        2,
    ),
    (
        "every kind of parameter, each used before it is declared",
        "w: Watch(a, a.y, a.go, 1 + 1); a: Step(); b: Step();
         plant def Step(): controllable go; location x: initial; marked; edge go goto y; location y: marked; end
         group def Watch(Step s; location l; controllable e; alg int n):
           requirement b.go needs l and s.y and n = 2; requirement e needs b.x; end",
        3,
    ),
    (
        "inner names hide outer ones, and a dot or a caret reaches past them",
        "const int n = 1;
         group def D(): const int n = 2;
           plant P: const int n = 3; location: initial; marked n = 3, .n = 2, ^n = 1; end end
         group G: const int n = 4; d: D(); marked .n = 1, n = 4, d.n = 2; end",
        1,
    ),
    (
        "a definition sees the names around itself, not those around its instance",
        "const bool ok = true; plant def D(): location: initial; marked ok; end
         group G: const bool ok = false; d: D(); end",
        1,
    ),
    (
        "keywords as names, comments, annotations and print declarations",
        "@@doc(\"(\") /* plant */ plant $plant: controllable $end; // edge
           @doc(\"a\", b: (1)) location $if: initial; marked; @@doc edge $end goto x; location x: marked; end
         print \"a;b\" for initial; requirement $plant.$end needs $plant.$if;",
        2,
    ),
];

#[test]
fn supervisors_have_the_right_size() {
    for &(description, text, size) in CASES {
        assert_eq!(supervisor_size(&model(text)), size, "{description}");
    }
    assert_eq!(supervisor_size(&model(PLANT)), 96);
}

#[test]
fn names_are_absolute_and_follow_the_text() {
    let model = model(PLANT);
    let components: Vec<_> = model.components().iter().map(|it| it.name()).collect();
    assert_eq!(components, ["left.motor", "right.motor", "Tank", "Turns", "stop_wanted"]);
    let controllable = |name| model.events().is_controllable(model.events().find(name).unwrap());
    assert!(controllable("left.motor.start") && !controllable("stop_wanted=true"));
    assert_eq!(model.invariants()[0].name(), "one_at_a_time");
    assert!(model.conditions().iter().any(|it| it.name() == "left: deliver needs motor.on"));
}

#[test]
fn automata_alone_are_plain() {
    let model = model(
        "const bool yes = true; controllable a;
         plant P: monitor; location x: initial yes; marked; edge a when yes goto y;
                  location y: requirement false; end
         requirement yes; marked true;",
    );
    assert!(model.is_plain() && model.components()[0].has_forbidden_states());
    assert_eq!(model.components()[0].edge_count(), 2);
}

#[test]
fn imports_may_form_cycles_and_groups_merge() {
    let loaded = load(&[
        ("main.cif", "import \"lib/a.cif\", \"lib/b.cif\"; group G: controllable e; end"),
        ("lib/a.cif", "import \"b.cif\"; namespace G; plant P: location: initial; edge e; end"),
        ("lib/b.cif", "import \"../main.cif\", \"a.cif\"; plant Q: location: edge G.e; end"),
    ]);
    let model = loaded.unwrap().into_model();
    let components: Vec<_> = model.components().iter().map(|it| it.name()).collect();
    assert_eq!((components, model.events().len()), (vec!["G.P", "Q"], 1));
}

#[test]
fn supervisors_and_kindless_invariants_get_a_role_and_a_note() {
    let text = "plant P: disc bool b; invariant b; location; end\nsupervisor S: location; end";
    let loaded = load(&[("model.cif", text)]).unwrap();
    assert_eq!(loaded.model().invariants()[0].role(), Role::Plant);
    assert_eq!(loaded.model().components()[1].role(), Role::Specification);
    let lines: Vec<_> = loaded.notes().iter().map(|it| it.place().unwrap().line()).collect();
    assert_eq!(lines, [Some(1), Some(2)]);
}

#[test]
fn long_chains_need_no_deep_stack() {
    let count = 20_000;
    let chain: String =
        (0..count).map(|at| format!("alg bool a{at} = not a{};\n", at + 1)).collect();
    let sum = " + 1".repeat(count);
    let text = format!(
        "{chain} alg bool a{count} = P.x; plant P: location x: initial; marked a0, 0{sum} = {count}; end"
    );
    assert_eq!(supervisor_size(&model(&text)), 1);
}
