//! What is wrong or unsupported is refused by name, at its line.

use super::notation::{automaton, foreach, instance, read, variable};
use crate::behaviour::load;

fn assert_refused(component: String, cause: &str) {
    let components =
        [variable("x", ".. 0 9999", "1"), automaton("PLANT", "P", "s", &[]), component];
    let error = read("go", &components).err().unwrap_or_else(|| panic!("not refused: {cause}"));
    assert!(error.to_string().contains(cause), "{cause}: {error}");
    assert_eq!(error.place().unwrap().line(), Some(2), "{error}");
}

fn with_edge(edge: &str) -> String {
    automaton("PLANT", "Q", "s", &[edge])
}

#[test]
fn mistakes_and_unsupported_constructs() {
    for (edge, cause) in [
        ("s s: goo", "did you mean `go`?"),
        ("s t: go", "state `t` is not declared"),
        ("s s:", "no event"),
        ("s s: go; y", "`y` is not declared"),
        ("s s: go; == P t", "`P` has no state `t`"),
        ("s s: go; == ' P s", "can only be compared with its states"),
        ("s s: go; / 1 x", "may be zero"),
        ("s s: go; ^ x 2", "operator `^`"),
        ("s s: go; \\gcd x 2", "function `\\gcd`"),
        ("s s: go; 99999999999", "32-bit"),
        ("s s: go; > ' x 1", "4096 next values"),
    ] {
        assert_refused(with_edge(edge), cause);
    }
    assert_refused("<Hologram/>".to_owned(), "element `Hologram` is not supported");
    assert_refused(automaton("ROBOT", "Q", "s", &[]), "no kind of component");
    assert_refused(automaton("PLANT", "x", "s", &[]), "`x` is declared twice");
    assert_refused(automaton("PLANT", "Q", "s s", &[]), "state `s` is declared twice");
    assert_refused(variable("y", ".. 0 1", "== y 2"), "initial value");
    assert_refused(instance("I", "absent", &[]), "no `absent.wmod`");
    let group = "<GroupNode Name=\"g\"><NodeRef Name=\"s\"/></GroupNode></NodeList>";
    let overriding = automaton("PLANT", "Q", "s t", &["s s: go", "g t: go"]);
    assert_refused(overriding.replace("</NodeList>", group), "a group and a node in it");
}

#[test]
fn cycles_and_explosions() {
    assert_refused(instance("I", "model", &[]), "instantiates itself");
    assert_refused(foreach("i", ".. -2147483648 2147483647", ""), "limit of 4 million");
    let nested = (0..9).fold(String::new(), |body, _| foreach("i", ".. 1 100", &body));
    assert_refused(nested, "limit of 4 million");
    assert_refused(with_edge(&format!("s s: go; {} x", "! ".repeat(300))), "limit of 200 levels");
    assert_refused("<a>".repeat(20_000), "limit of 10000 levels");
}

#[test]
fn broken_xml() {
    for (text, cause) in [
        ("", "no `Module` element"),
        ("<Automata/>", "expected `Module`"),
        ("<Module><ComponentList>", "ends before"),
        ("<Module></Modul>", "Modul"),
        ("<Module/><Module/>", "only one root"),
        ("<Module Name=\"a\" Name=\"b\"/>", "repeated"),
        ("<Module Name=\"&a;\"/>", "in `Name`"),
        ("<!DOCTYPE Module [<!ENTITY a \"b\">]><Module/>", "entity declarations"),
        ("<Module/>", "no plant and no specification"),
    ] {
        let error = load(&[("model.wmod", text)]).unwrap_err();
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
}
