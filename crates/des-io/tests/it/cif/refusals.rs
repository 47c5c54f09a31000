//! What is wrong or unsupported is refused by name, at its line.

use super::PLANT;
use crate::behaviour::load;
use crate::mutations::survives_mutation;

/// Checks that `text`, after a sound first line, is refused with `cause` on its first line.
fn assert_refused(text: &str, cause: &str) {
    let first =
        "controllable c; uncontrollable u; plant Sound: disc int[0..2] n; location s; end\n";
    let error = load(&[("model.cif", &[first, text].concat())]).err();
    let error = error.unwrap_or_else(|| panic!("not refused: {text}"));
    assert!(error.to_string().contains(cause), "{text}: {error}");
    assert_eq!(error.place().unwrap().line(), Some(2), "{text}: {error}");
}

#[test]
fn unsupported_constructs() {
    for (text, cause) in [
        ("cont t der 1;", "continuous variables"),
        ("marked time > 1;", "timed models"),
        ("func int f(): return 1; end marked f() = 1;", "calls of functions"),
        ("plant P: location: edge tau; end", "`tau`"),
        ("plant P: location: edge when true; end", "`tau`"),
        ("input real r;", "`real`"),
        ("input list bool l;", "`list`"),
        ("marked Sound.n / 2 = 1;", "must be constant"),
        ("marked [1, 2, 3][Sound.n] = 1;", "must be constant"),
        ("marked sqrt(-1.0) = 2.0;", "undefined"),
        ("marked [1][1] = 1;", "no such element"),
        ("alg bool late = time > 1; marked late;", "timed models"),
        ("@requirement:reachable(Sound.s, from: true) group G: end", "the argument `from`"),
        ("@requirement:reachable(bound: 2, Sound.s) group G: end", "the argument `bound`"),
        ("@requirement:reachble(Sound.s) group G: end", "did you mean `requirement:reachable`"),
        ("@requirement:reachable(Sound.s) input bool b;", "cannot stand here"),
        ("group G: @@requirement:reachable(Sound.s) end", "cannot stand here"),
        ("plant P: @requirement:reachable(true) location; end", "cannot stand here"),
        ("input int[0..99999] i; plant invariant i mod 2 = 0;", "more than 65536 values"),
        ("plant P: disc int x; location; end", "without a range"),
    ] {
        assert_refused(text, cause);
    }
}

#[test]
fn mistakes() {
    for (text, cause) in [
        ("marked Sond.s;", "did you mean `Sound`?"),
        ("marked Sound.t;", "`t` is not declared in `Sound`"),
        ("marked Sound.n;", "expected a boolean"),
        ("marked c;", "`c` is an event, not a value"),
        ("marked 1 div Sound.n = 1;", "may be zero"),
        ("marked 2147483648 > 0;", "32 bits"),
        ("marked true => true => true;", "needs brackets"),
        ("marked switch Sound.n: case 0: true case 1: false end;", "lacks a case"),
        ("uncontrollable c;", "`c` is declared twice"),
        ("controllable end;", "`$end`"),
        ("event e; plant P: location: edge e; end", "neither controllable nor uncontrollable"),
        ("automaton A: location; end", "neither a plant nor a requirement"),
        ("invariant true;", "neither a plant nor a requirement"),
        ("plant P: alphabet u; location: edge c; end", "not in the alphabet"),
        ("plant P: monitor u; location: edge c; end", "not in the alphabet"),
        ("plant P: location; location x; end", "each needs a name"),
        ("plant P: location: edge c goto s; end", "`s` is not declared in `P`"),
        ("plant P: location: edge c do Sound.n := 1; end", "not a discrete variable of this"),
        ("plant P: disc bool b; location: edge c do b := true, b := true; end", "twice"),
        ("plant P: disc int[0..1] x = 2; location; end", "initial value"),
        ("plant P: alg bool b; location x: equation b = true; location y; end", "every location"),
        ("const int k = Sound.n;", "not constant"),
        ("enum A = a; enum B = b; const A k = b;", "the declared enumeration"),
        ("plant def D(controllable e): location; end d: D(u);", "needs a controllable event"),
        ("plant def D(): location; end group def G(D d): end g: G(Sound);", "an instance of `D`"),
        ("plant def D(): location; end d: D(1);", "0 parameters"),
        ("import \"missing.cif\";", "no such file"),
        ("const string unused = TYPO;", "`TYPO` is not declared"),
        ("marked false and typo;", "`typo` is not declared"),
        ("plant P: location: edge c!1; end", "not a channel"),
        ("controllable void e; plant P: location: edge e!1; end", "carries no value"),
        ("controllable bool e; plant P: location: edge e!; end", "needs a value"),
        ("controllable int[0..1] e; plant P: location: edge e!2; end", "out of range"),
        ("controllable void e; requirement R: location: edge e?; end", "only a plant"),
        ("controllable void e; plant P: location: edge e!, e?; end", "both sends and receives"),
        ("controllable void e; plant P: location: edge e!, e; end", "also synchronizes"),
        ("marked ? = 1;", "`?` stands only"),
        ("controllable missing comma;", "`missing` is not declared"),
        ("/* open", "never closed"),
        ("plant P: location:", "the file ends"),
    ] {
        assert_refused(text, cause);
    }
}

#[test]
fn cycles_and_explosions() {
    assert_refused("alg bool a = b, b = a;", "depends on itself");
    assert_refused("type a = b, b = a; input a i;", "refers to itself");
    assert_refused("const int[0..k] k = 1;", "depends on itself");
    assert_refused("group def D(): d: D(); end d: D();", "instantiates itself");
    assert_refused("d: d.D();", "refers to itself");
    assert_refused(&format!("marked {}true;", "(".repeat(100_000)), "limit of 200 levels");
    let leaning_left =
        format!("marked {}true{};", "(".repeat(190), " and true or true => true)".repeat(190));
    assert_refused(&leaning_left, "nests more than 400 deep");
    assert_refused(&"group g: ".repeat(100_000), "limit of 200 levels");
    let lists: String =
        (0..60).map(|at| format!("const list int L{} = L{at} + L{at}; ", at + 1)).collect();
    assert_refused(&format!("const list int L0 = [1]; {lists}"), "limit of 64 MiB");
    assert_refused(&format!("marked [1]{} = 1;", "[0]".repeat(100_000)), "limit of 200 levels");
    let doubling = |at| format!("group def D{at}(): a: D{0}(); b: D{0}(); end ", at + 1);
    let text: String = (0..60).map(doubling).collect();
    assert_refused(&format!("{text} group def D60(): end d: D0();"), "limit of 64 MiB");
}

#[test]
fn an_error_in_an_import_names_that_file() {
    let files =
        [("main.cif", "import \"part.cif\";"), ("part.cif", "\n\nplant P: location: edge e; end")];
    let error = load(&files).unwrap_err();
    let place = error.place().unwrap();
    assert!(place.file().ends_with("part.cif"));
    assert_eq!((place.line(), place.column()), (Some(3), Some(25)));
}

#[test]
fn mutations() {
    survives_mutation("model.cif", PLANT, &[]);
    survives_mutation("model.cif", super::constants::UNUSED, &[]);
    survives_mutation("model.cif", super::channels::BINS, &[]);
}
