//! `hsc schema`, held to the files that `hsc` writes.

use serde_json::{Value, json};

use crate::support::Scratch;

/// Whether `value` fits `schema`, a part of `root`. Unlike an editor, this takes no key that the
/// schema does not name, so that a new key cannot go undescribed.
fn fits(root: &Value, schema: &Value, value: &Value) -> bool {
    let Some(keywords) = schema.as_object() else { return schema == true };
    let list = |it: &Value| it.as_array().cloned().unwrap_or_else(|| vec![it.clone()]);
    let (items, entries) = (value.as_array(), value.as_object());
    keywords.iter().all(|(keyword, argument)| match keyword.as_str() {
        "$ref" => fits(root, root.pointer(&argument.as_str().unwrap()[1..]).unwrap(), value),
        "anyOf" => list(argument).iter().any(|it| fits(root, it, value)),
        "allOf" => list(argument).iter().all(|it| fits(root, it, value)),
        "enum" => list(argument).contains(value),
        "type" => list(argument).iter().any(|it| match value {
            Value::Null => it == "null",
            Value::Bool(_) => it == "boolean",
            Value::Number(number) => it == "number" || it == "integer" && !number.is_f64(),
            Value::String(_) => it == "string",
            Value::Array(_) => it == "array",
            Value::Object(_) => it == "object",
        }),
        "items" => items.into_iter().flatten().all(|it| fits(root, argument, it)),
        "minItems" => items.is_none_or(|it| it.len() as u64 >= argument.as_u64().unwrap()),
        "maxItems" => items.is_none_or(|it| it.len() as u64 <= argument.as_u64().unwrap()),
        "minimum" => value.as_f64().is_none_or(|it| it >= argument.as_f64().unwrap()),
        "maximum" => value.as_f64().is_none_or(|it| it <= argument.as_f64().unwrap()),
        "required" => {
            entries.is_none()
                || list(argument).iter().all(|it| value.get(it.as_str().unwrap()).is_some())
        }
        "properties" => {
            entries.into_iter().flatten().all(|(key, it)| fits(root, &argument[key], it))
        }
        "additionalProperties" if keywords.contains_key("properties") => true,
        "additionalProperties" => {
            entries.into_iter().flatten().all(|it| fits(root, argument, it.1))
        }
        "$schema" | "definitions" | "title" | "description" | "format" | "pattern" => true,
        other => panic!("the keyword `{other}` is not checked"),
    })
}

#[test]
fn what_hsc_writes_fits_the_schemas() {
    let scratch = Scratch::new();
    let [models, results] = ["schema", "schema result"].map(|it| scratch.hsc(it).exits(0).json());
    scratch.write(
        "empty.cif",
        "@@requirement:reachable(false) plant P: location: initial; marked; end",
    );
    for (model, options) in [
        ("fixtures/agv.toml", ""),
        ("fixtures/agv.toml", "--method symbolic"),
        ("fixtures/transfer-line.toml", "--localize"),
        ("fixtures/car-park.toml", ""),
        ("fixtures/pump-station.cif", ""),
        ("empty.cif", ""),
    ] {
        let synthesis = scratch.hsc(&format!("synth {model} --json {options}"));
        assert!(fits(&results, &results, &synthesis.json()), "{}", synthesis.stdout);
        scratch.write("result.json", &synthesis.stdout);
        for closing in
            [""].into_iter().chain((synthesis.status == 0).then_some("--result result.json"))
        {
            let written = scratch.hsc(&format!("convert {model} - --to json {closing}")).exits(0);
            assert!(fits(&models, &models, &written.json()), "{}", written.stdout);
        }
    }
}

#[test]
fn the_schema_and_the_reader_agree_on_models_that_people_write() {
    let scratch = Scratch::new();
    let schema = scratch.hsc("schema model").exits(0).json();
    let plant = json!({ "name": 1, "initial": 0, "marked": [{ "state": 0, "when": true }] });
    for (model, is_sound) in [
        (json!({ "$schema": "hsc.schema.json", "controllable": "go", "plants": plant }), true),
        (json!({ "format": 2, "reachable": { "goal": "true" }, "forbidden": "false" }), true),
        (json!({ "invariants": [{ "name": "n", "rule": "true" }], "name": null }), true),
        (json!({ "variables": { "x": { "type": ["a", "b"], "initial": "a" } } }), true),
        (json!({ "format": 3 }), false),
        (json!({ "plant": [] }), false),
        (json!({ "plants": [{ "initial": 0 }] }), false),
        (json!({ "plants": [{ "name": "P", "initial": 0, "transitions": [[0, 0]] }] }), false),
        (json!({ "variables": { "x": { "initial": 0 } } }), false),
    ] {
        scratch.write("m.json", model.to_string());
        let is_read = scratch.hsc("convert m.json m.toml").status == 0;
        assert_eq!((fits(&schema, &schema, &model), is_read), (is_sound, is_sound), "{model}");
    }
}
