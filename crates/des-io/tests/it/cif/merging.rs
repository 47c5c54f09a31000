//! Several files that are joined, and imports in another letter case.

use des_core::Model;
use des_io::{Error, Reader};

use crate::behaviour::{load, supervisor_size};
use crate::files::put;

const OVEN: &str = "plant oven:
  controllable load; uncontrollable done;
  disc int[0..3] batches;
  location idle: initial; marked; edge load when batches < 3 goto baking;
  location baking: edge done do batches := batches + 1 goto idle;
end
const int LIMIT = 2;
requirement oven.batches <= 3;";

/// Joins the files whose names do not start with `_`.
fn merged(files: &[(&str, &str)]) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    let paths = files.iter().map(|(name, text)| (name, put(folder.path(), name, text)));
    let named: Vec<_> = paths.filter(|it| !it.0.starts_with('_')).map(|it| it.1).collect();
    Ok(Reader::new().read_merged(&named)?.into_model())
}

#[test]
fn placeholders_stand_for_what_another_file_declares() {
    let rules = "group oven: controllable load; input int[0..3] batches; input bool idle; end
        const int LIMIT = 2;
        requirement oven.load needs oven.idle and oven.batches < LIMIT;";
    for files in [[("a.cif", OVEN), ("b.cif", rules)], [("b.cif", rules), ("a.cif", OVEN)]] {
        let model = merged(&files).unwrap();
        assert_eq!((model.components().len(), model.events().len()), (1, 2));
        assert_eq!(supervisor_size(&model), 5);
    }
}

#[test]
fn a_file_that_several_import_counts_once() {
    let rule = |limit| format!("import \"_oven.cif\"; requirement oven.batches <= {limit};");
    let model = merged(&[("a.cif", &rule(2)), ("b.cif", &rule(1)), ("_oven.cif", OVEN)]).unwrap();
    assert_eq!((model.components().len(), model.invariants().len()), (1, 3));
    assert_eq!(supervisor_size(&model), 3);
}

#[test]
fn names_keep_the_meaning_that_they_have_in_their_own_file() {
    let one = "const int N = 1; plant def D(): location: initial; marked; end one: D();
        group G: plant P: controllable c; disc int[0..5] x;
          location: initial; marked; edge c when x < N do x := x + 1; end end";
    let other = "group G: const int N = 4; end
        plant def D(): location a: initial; marked; location b: initial; marked; end other: D();";
    assert_eq!(supervisor_size(&merged(&[("a.cif", one), ("b.cif", other)]).unwrap()), 4);
}

#[test]
fn files_that_contradict_each_other_are_refused() {
    for (text, cause) in [
        ("plant oven: location; end", "cannot be merged"),
        ("alg int LIMIT = 2;", "cannot be merged"),
        ("const int LIMIT = 3;", "another value"),
        ("group oven: uncontrollable load; end", "another controllability"),
        ("group oven: input int[0..9] batches; end", "another type"),
        ("group oven: input int[0..1] idle; end", "another type"),
    ] {
        let error = merged(&[("a.cif", OVEN), ("b.cif", text)]).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
        assert!(error.place().unwrap().file().ends_with("b.cif"), "{error}");
    }
    let error = merged(&[("a.cif", OVEN), ("b.fsm", "0")]).unwrap_err();
    assert!(error.message().contains("only CIF files"), "{error}");
}

#[test]
fn an_import_may_differ_in_letter_case() {
    let main = ("m.cif", r#"import "Parts\\OVEN.cif", "parts/oven.cif";"#);
    assert_eq!(load(&[main, ("parts/oven.cif", OVEN)]).unwrap().model().components().len(), 1);
    if cfg!(target_os = "linux") {
        let error = load(&[main, ("parts/oven.cif", OVEN), ("parts/Oven.cif", OVEN)]).unwrap_err();
        assert!(error.message().contains("differ only in letter case"), "{error}");
    }
}
